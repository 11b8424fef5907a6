//! Prices targets by simulation.

use crate::targets::Target;
use core_types::{Estimate, Result};
use lmm_mc::{Pricer, Product, Script, Settings};
use lmm_models::Model;
use swaption_approx::Rate;

/// Quotes that end within this many years cost little, and their wings need many paths,
const SHORT: f64 = 2.1;
/// so they get this many times more.
const SHORT_PATHS: u64 = 8;

/// A target's options, each hedged with its own forward or swap. The hedge's price is known, so it only removes noise.
struct Hedged<'a> {
    target: &'a Target,
    deltas: Vec<f64>,
}

impl Product for Hedged<'_> {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        let strike = self.target.strike;
        for (part, delta) in self.target.optionlets.iter().zip(&self.deltas) {
            let (date, rate, annuity) = match part.rate {
                Rate::Swap(swap) => {
                    (swap.start(), script.swap_rate(swap, swap.start()), script.annuity(swap, swap.start()))
                }
                Rate::Forward(i) => (i + 1, script.fixing(i), script.constant(script.curve().accruals()[i])),
                _ => continue,
            };
            script.pay(date, annuity * ((rate - strike) * part.option.option_type().sign()).positive_part());
            script.pay(date, annuity * ((rate - part.option.forward()) * -delta));
        }
        Ok(())
    }
}

/// Each target's time value, and the number of paths that hit the engine's cap.
pub(crate) fn time_values(
    model: &Model,
    targets: &[Target],
    settings: &Settings,
    paths: u64,
) -> Result<(Vec<Estimate>, u64)> {
    let (mut values, mut capped_paths) = (vec![Estimate::default(); targets.len()], 0);
    for (short, paths) in
        [(true, paths.saturating_mul(SHORT_PATHS).min(Settings::MAX_PATHS.max(paths))), (false, paths)]
    {
        let chosen: Vec<usize> =
            (0..targets.len()).filter(|n| (model.curve().times()[targets[*n].end] < SHORT) == short).collect();
        if chosen.is_empty() {
            continue;
        }
        let hedged = |n: &usize| {
            let target = &targets[*n];
            let deltas = target.optionlets.iter().map(|part| part.option.bachelier_delta(target.normal_vol));
            Ok(Hedged { target, deltas: deltas.collect::<Result<_>>()? })
        };
        let book = chosen.iter().map(hedged).collect::<Result<Vec<_>>>()?;
        let products: Vec<&dyn Product> = book.iter().map(|product| product as _).collect();
        let settings = settings.clone().paths(paths).greeks(false).upper_bound(false);
        let valuation = Pricer::new(model, &products, &settings)?.run()?;
        chosen.iter().zip(&valuation.trades).for_each(|(n, trade)| values[*n] = trade.price);
        capped_paths += valuation.capped_paths;
    }
    Ok((values, capped_paths))
}
