//! Prices, exercise and risk.

use super::block::{Block, Cell, Table};
use super::format::{counted, decimals_for, fixed};
use crate::{Bucket, Control, ExerciseDate, Method, Prices, Risk, TradePrice};
use core_types::wording::by_finding;
use core_types::{BP, Estimate};

pub(super) fn blocks(prices: &Prices) -> Vec<Block> {
    let trades = &prices.trades;
    let mut blocks = vec![Block::Text(how(prices)), values(trades), total(prices)];
    let skipped = prices.skipped.iter().map(|it| [Cell::words(&it.id), Cell::words(&it.error)]);
    blocks.push(Table::block("Trades that could not be priced", ["trade", "why"], skipped));
    blocks.push(unquoted(trades));
    let risks: Vec<(&str, &Risk)> = trades.iter().filter_map(|it| Some((it.id.as_str(), it.risk.as_ref()?))).collect();
    blocks.push(buckets("Curve risk: the change in price for 1 bp of each par rate", &risks, |it| &it.curve_risk));
    let caption = "Volatility risk: for 1 bp of at-the-money normal volatility in the caplets up to each pillar";
    blocks.push(buckets(caption, &risks, |it| &it.vol_risk));
    let smoothed = risks.iter().filter(|(_, risk)| risk.smoothed).map(|(id, _)| id.to_string()).collect();
    blocks.push(Block::List(
        "These payoffs jump, so their risk spreads each jump over a narrow band".to_owned(),
        smoothed,
    ));
    blocks.push(smile_risk(trades));
    blocks.extend(trades.iter().map(|trade| exercise(trade).detail()));
    blocks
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
    };
    let controls: String = prices.controls.iter().map(control).collect();
    format!("{trades} on {} paths, in {:.2} s.{controls}", fixed(prices.paths as f64, 0), prices.seconds)
}

fn total(prices: &Prices) -> Block {
    let Estimate { value, std_error, .. } = prices.total;
    let [value, error] = [value, std_error].map(|it| fixed(it, decimals_for(value.abs().max(std_error), 6)));
    Block::Text(if prices.trades.len() > 1 { format!("The book is worth {value} ± {error}.") } else { String::new() })
}

fn values(trades: &[TradePrice]) -> Block {
    let has_vols = trades.iter().any(|trade| trade.normal_vol.is_some());
    let row = |it: &TradePrice| {
        let decimals = decimals_for(it.price.abs().max(it.std_error), 6);
        let bounds = [it.upper_bound, it.upper_bound_std_error, it.gap, it.gap_std_error].into_iter().flatten();
        let numbers = [it.price, it.std_error].into_iter().chain(bounds).map(|value| Cell::fixed(value, decimals));
        let vol = has_vols.then(|| it.normal_vol.map_or(Cell::default(), |vol| Cell::fixed(vol / BP, 2)));
        [Cell::words(&it.id)].into_iter().chain(numbers).chain(vol).collect::<Vec<_>>()
    };
    let rows: Vec<_> = trades.iter().map(row).collect();
    let headings = ["trade", "price", "std error", "upper bound", "std error", "gap", "std error"];
    let count = rows.first().map_or(0, |row| row.len() - usize::from(has_vols));
    Table::block("Values today", headings.into_iter().take(count).chain(has_vols.then_some("normal vol, bp")), rows)
}

fn buckets(caption: &str, risks: &[(&str, &Risk)], of: fn(&Risk) -> &Vec<Bucket>) -> Block {
    // The last pillars are left out while no trade reads them.
    let reach = |(_, risk): &(&str, &Risk)| of(risk).iter().rposition(|bucket| bucket.value != 0.0);
    let count = risks.iter().filter_map(reach).max().map_or(1, |last| last + 1);
    let row = |(id, risk): &(&str, &Risk)| {
        let largest = |part: fn(&Bucket) -> f64| of(risk).iter().map(part).fold(0.0, f64::max);
        let (size, error) = (largest(|it| it.value.abs()), largest(|it| it.std_error));
        let (total, decimals) = (of(risk).iter().map(|it| it.value).sum(), decimals_for(size, 3));
        let mut row = vec![Cell::words(id), Cell::fixed(total, decimals)];
        // Noise alone must not light up a row.
        row.extend(of(risk)[..count].iter().map(|it| Cell::heated(it.value, decimals, size.max(20.0 * error))));
        row.push(Cell::fixed(error, decimals));
        row
    };
    let pillars = risks.iter().take(1).flat_map(|(_, risk)| &of(risk)[..count]).map(|bucket| bucket.pillar.as_str());
    Table::block(caption, ["trade", "total"].into_iter().chain(pillars).chain(["largest error"]), risks.iter().map(row))
}

fn smile_risk(trades: &[TradePrice]) -> Block {
    let cells = |risk: Option<Estimate>| match risk {
        Some(it) => [it.value, it.std_error].map(|x| Cell::fixed(x, decimals_for(it.value.abs().max(it.std_error), 3))),
        None => Default::default(),
    };
    let row = |it: &TradePrice| [&[Cell::words(&it.id)][..], &cells(it.skew_risk), &cells(it.vol_of_vol_risk)].concat();
    let rows = trades.iter().filter(|it| it.skew_risk.or(it.vol_of_vol_risk).is_some()).map(row);
    let caption = "Smile risk: for 0.01 more skew, and for 1% more volatility of volatility";
    Table::block(caption, ["trade", "skew", "std error", "vol of vol", "std error"], rows)
}

fn exercise(trade: &TradePrice) -> Block {
    let row = |it: &ExerciseDate| {
        [Cell::words(it.date.as_deref().unwrap_or("")), Cell::fixed(it.time, 2), Cell::fixed(100.0 * it.probability, 1)]
    };
    Table::block(format!("Exercise of {}", trade.id), ["date", "years", "chance %"], trade.exercise.iter().map(row))
}
