//! A short-rate model's factors.

use super::block::{Block, Cell, Table};
use super::format::counted;
use super::model::{by_forward, matrices};
use core_types::BP;
use lmm_models::{Factor, FactorKind, Model, ShortRate};

pub(super) fn blocks(model: &Model, factors: &ShortRate) -> Vec<Block> {
    let curve = model.curve();
    let (count, forwards) = (counted(factors.factors().len(), "factor"), counted(curve.count(), "forward"));
    let facts = format!("The {} model, with {count}, on {forwards} to {:.2} years.", model.kind(), curve.horizon());
    let normal_vol = |(period, accrual): (&[f64], &f64)| {
        let variance = factors.variance_rate(&factors.growth_slopes(period[0], period[1]));
        variance.at(factors.factors().iter().map(|factor| factor.initial)).abs().sqrt() / accrual / BP
    };
    let vols: Vec<f64> = curve.times().windows(2).zip(curve.accruals()).map(normal_vol).collect();
    let percents: Vec<f64> = curve.forwards().iter().map(|forward| 100.0 * forward).collect();
    let charts =
        vec![by_forward(curve, "forward, %", &percents), by_forward(curve, "normal volatility today, bp", &vols)];
    vec![
        Block::Text(facts),
        parameters(factors),
        correlation(factors),
        Block::Figures("Curve and volatility".to_owned(), charts),
        Block::Figures("Correlations today".to_owned(), matrices(model)),
    ]
}

fn parameters(model: &ShortRate) -> Block {
    let row = |(n, it): (usize, &Factor)| {
        let state = |value| if it.kind == FactorKind::Gaussian { Cell::default() } else { Cell::fixed(value, 5) };
        [
            Cell::words(model.name_of(n)),
            state(it.initial),
            Cell::fixed(it.speed, 4),
            state(it.level),
            Cell::fixed(it.vol, 5),
        ]
    };
    Table::block("Factors", ["", "initial", "speed", "level", "vol"], model.factors().iter().enumerate().map(row))
}

fn correlation(model: &ShortRate) -> Block {
    let matrix = model.correlation();
    let names: Vec<String> = (0..matrix.len()).map(|n| format!("gaussian[{n}]")).collect();
    let row = |(name, entries): (&String, &Vec<f64>)| {
        [Cell::words(name)].into_iter().chain(entries.iter().map(|entry| Cell::fixed(*entry, 3))).collect::<Vec<_>>()
    };
    let rows = names.iter().zip(matrix).filter(|_| matrix.len() > 1).map(row);
    Table::block("Correlation", [""].into_iter().chain(names.iter().map(String::as_str)), rows)
}
