//! Prices, exercise and risk.

use super::block::{Block, Cell, Table};
use super::format::{counted, decimals_for, fixed};
use super::risk;
use crate::{BadTrade, Control, ExerciseDate, Method, Prices, TradePrice};
use core_types::wording::by_finding;
use core_types::{BP, Estimate};

pub(super) fn blocks(prices: &Prices) -> Vec<Block> {
    let trades = &prices.trades;
    let mut blocks = vec![Block::Text(how(prices)), values("Values today", "trade", trades), total(prices)];
    blocks.push(values("Values by group", "group", &prices.groups));
    blocks.push(skipped(&prices.skipped));
    blocks.push(unquoted(trades));
    blocks.extend(risk::blocks(prices));
    blocks.extend(trades.iter().map(|trade| exercise(trade).detail()));
    blocks
}

pub(super) fn skipped(trades: &[BadTrade]) -> Block {
    let rows = trades.iter().map(|it| [Cell::words(&it.id), Cell::words(&it.reason)]);
    Table::block("Trades that could not be priced", ["trade", "why"], rows)
}

fn unquoted(trades: &[TradePrice]) -> Block {
    const MOST_NAMED: usize = 10;
    let parts = trades.iter().flat_map(|trade| trade.rests_on_prior.iter().map(|part| (&trade.id, part.explanation())));
    let findings = parts.map(|(id, explanation)| (format!("{id:?}"), explanation.to_owned()));
    Block::List("Prices that no quote fixes".to_owned(), by_finding(findings, MOST_NAMED))
}

fn how(prices: &Prices) -> String {
    let trades = counted(prices.trades.len(), "trade");
    if prices.method == Method::Formula {
        return format!("{trades} by formula.");
    }
    let control = |control: &Control| match control {
        Control::Bonds => " Bonds serve as controls.",
        Control::Sabr => " Vanilla options serve as controls, which ties each price to the formula.",
        Control::Hedges => " Hedges serve as controls for the trades with exercise rights.",
    };
    let controls: String = prices.controls.iter().map(control).collect();
    format!("{trades} on {} paths, in {:.2} s.{controls}", fixed(prices.paths as f64, 0), prices.seconds)
}

fn total(prices: &Prices) -> Block {
    let Estimate { value, std_error, .. } = prices.total;
    let [value, error] = [value, std_error].map(|it| fixed(it, decimals_for(value.abs().max(std_error), 6)));
    Block::Text(if prices.trades.len() > 1 { format!("The book is worth {value} ± {error}.") } else { String::new() })
}

fn values(caption: &str, noun: &str, trades: &[TradePrice]) -> Block {
    let has_vols = trades.iter().any(|trade| trade.normal_vol.is_some());
    let row = |it: &TradePrice| {
        let decimals = decimals_for(it.price.abs().max(it.std_error), 6);
        let bounds = [it.upper_bound, it.upper_bound_std_error, it.gap, it.gap_std_error].into_iter().flatten();
        let numbers = [it.price, it.std_error].into_iter().chain(bounds).map(|value| Cell::fixed(value, decimals));
        let vol = has_vols.then(|| it.normal_vol.map_or(Cell::default(), |vol| Cell::fixed(vol / BP, 2)));
        [Cell::words(risk::name_of(it))].into_iter().chain(numbers).chain(vol).collect::<Vec<_>>()
    };
    let rows: Vec<_> = trades.iter().map(row).collect();
    let headings = [noun, "price", "std error", "upper bound", "std error", "gap", "std error"];
    let count = rows.first().map_or(0, |row| row.len() - usize::from(has_vols));
    Table::block(caption, headings.into_iter().take(count).chain(has_vols.then_some("normal vol, bp")), rows)
}

fn exercise(trade: &TradePrice) -> Block {
    let row = |it: &ExerciseDate| {
        [Cell::words(it.date.as_deref().unwrap_or("")), Cell::fixed(it.time, 2), Cell::fixed(100.0 * it.probability, 1)]
    };
    Table::block(format!("Exercise of {}", trade.id), ["date", "years", "chance %"], trade.exercise.iter().map(row))
}
