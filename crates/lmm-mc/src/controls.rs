//! Fits control variates on paths of their own, so that using them adds no bias.

use crate::Settings;
use crate::engine::{Block, Engine};
use crate::exercise::Strategy;
use crate::lanes::LANES;
use crate::parallel::{Split, in_order};
use crate::script::{Term, Trade};
use crate::settings::Purpose;
use core_types::Result;
use numerics::NormalEquations;

const PILOT_PATHS: u64 = 4096;

/// Sets each control's share to the slope of the trade on it.
pub(crate) fn fit(engine: &mut Engine, strategies: &[Strategy], settings: &Settings) -> Result<()> {
    let trades = &engine.program.trades;
    if trades.iter().all(|trade| trade.controls.is_empty()) {
        return Ok(());
    }
    let empty = || trades.iter().map(|trade| NormalEquations::new(trade.controls.len() + 1)).collect::<Vec<_>>();
    let (split, mut totals) = (Split::new(PILOT_PATHS, settings.seed_for(Purpose::Pilot)), empty());
    let work = |block: &mut Block, part, pulse: &dyn Fn() -> Result<()>| {
        let mut sums = empty();
        for (id, _) in split.blocks(part) {
            engine.run(id, block);
            for ((trade, strategy), sums) in trades.iter().zip(strategies).zip(&mut sums) {
                add_block(engine, block, trade, strategy, sums);
            }
        }
        pulse().map(|()| sums)
    };
    in_order(
        settings,
        "fitting controls",
        0..split.parts(),
        || engine.block(),
        work,
        |_, sums| {
            totals.iter_mut().zip(&sums).for_each(|(total, sums)| total.merge(sums));
        },
    )?;
    for (trade, total) in engine.program.trades.iter_mut().zip(totals) {
        trade.controls.iter_mut().zip(total.solve()).for_each(|(control, share)| control.share = share);
    }
    Ok(())
}

fn add_block(engine: &Engine, block: &Block, trade: &Trade, strategy: &Strategy, sums: &mut NormalEquations) {
    let value = strategy.value(engine.level, trade, 0, &block.rows, |_, _, _| ());
    let controls: Vec<_> =
        trade.controls.iter().map(|it| (Term::total(engine.level, &it.terms, &block.rows), it.price)).collect();
    let mut regressors = vec![1.0; controls.len() + 1];
    for lane in 0..LANES {
        for (regressor, (row, price)) in regressors.iter_mut().zip(&controls) {
            // A control that is the same on every path must not turn its rounding into a regressor.
            *regressor = Some(row[lane] - price).filter(|error| error.abs() > 1e-13 * price.abs()).unwrap_or(0.0);
        }
        sums.add(&regressors, value[lane], 1.0);
    }
}
