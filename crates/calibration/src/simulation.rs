//! Prices targets by simulation.

use crate::cms::CmsTarget;
use crate::targets::{Optionlet, Target};
use core_types::{Estimate, Result};
use lmm_mc::{Pricer, Product, Script, Settings};
use lmm_models::Model;
use swaption_approx::Rate;

/// Quotes that end within this many years cost little, and their wings need many paths,
const SHORT: f64 = 2.1;
/// so they get this many times more.
const SHORT_PATHS: u64 = 8;
/// CMS quotes are few, so their noise passes into the model where that of many quotes would average out.
const CMS_PATHS: u64 = 4;

/// A mean over fewer paying paths than this has no error that can be trusted.
const FEWEST_PAYING_PATHS: f64 = 30.0;

/// By simulation, a cap's or a swaption's time value, or the value of CMS coupons.
#[derive(Clone, Copy, Default)]
pub(crate) struct Value {
    pub estimate: Estimate,
    pub is_measured: bool,
}

impl Value {
    /// The market's price counts beside the model's: a model that reaches no strike which the market does is measured,
    /// and misses.
    fn new(estimate: Estimate, target: &Target, paths: u64) -> Self {
        // An option that ends in the money far out pays about a third of a standard deviation.
        let payment = |part: &Optionlet| part.annuity * target.normal_vol * part.option.expiry().sqrt() / 3.0;
        let payment = target.optionlets.iter().map(payment).fold(0.0, f64::max);
        let largest = estimate.value.max(target.time_value);
        // In a far wing only the hedge is left, and it can fall on either side of zero.
        let stands_out = estimate.value > 3.0 * estimate.std_error || target.time_value > 6.0 * estimate.std_error;
        Self { estimate, is_measured: stands_out && largest * paths as f64 > FEWEST_PAYING_PATHS * payment }
    }
}

/// A target's options, each hedged with its own forward or swap. The hedge's price is known, so it only removes noise.
struct Hedged<'a> {
    target: &'a Target,
    deltas: Vec<f64>,
}

impl<'a> Hedged<'a> {
    fn new(target: &'a Target) -> Result<Self> {
        let deltas = target.optionlets.iter().map(|part| part.option.bachelier_delta(target.normal_vol));
        Ok(Self { target, deltas: deltas.collect::<Result<_>>()? })
    }
}

impl Product for Hedged<'_> {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        let (strike, curve) = (self.target.strike, script.curve());
        for (part, delta) in self.target.optionlets.iter().zip(&self.deltas) {
            let (paid, rate, annuity) = match part.rate {
                Rate::Swap(swap) => {
                    let start = swap.start();
                    (curve.times()[start], script.swap_rate(swap, start), script.annuity(swap, start))
                }
                Rate::ForwardOffGrid { expiry_months } => {
                    let (caplet, start) = curve.quoted_caplet(expiry_months)?;
                    let (end, accrual) = caplet.annuity[0];
                    (end, script.rate_at(end, start, end), script.constant(accrual))
                }
                Rate::SwapOffGrid { expiry_months, tenor_months } => {
                    let swap = curve.quoted_swap(expiry_months, tenor_months)?;
                    let annuity = script.value_at(swap.expiry, swap.annuity);
                    (swap.expiry, script.value_at(swap.expiry, swap.floating) / annuity, annuity)
                }
                Rate::Forward(i) => (curve.times()[i + 1], script.fixing(i), script.constant(curve.accruals()[i])),
                _ => continue,
            };
            script.pay_at(paid, annuity * ((rate - strike) * part.option.option_type().sign()).positive_part());
            script.pay_at(paid, annuity * ((rate - part.option.forward()) * -delta));
        }
        Ok(())
    }
}

/// Some quotes by simulation, with the caps and swaptions first.
pub(crate) struct Simulated {
    pub values: Vec<Value>,
    /// The number of paths that hit the engine's cap.
    pub capped_paths: u64,
}

pub(crate) fn values(
    model: &Model,
    targets: &[Target],
    cms: &[CmsTarget],
    settings: &Settings,
    paths: u64,
) -> Result<Simulated> {
    let hedged = targets.iter().map(Hedged::new).collect::<Result<Vec<_>>>()?;
    let book: Vec<&dyn Product> = hedged.iter().map(|it| it as _).chain(cms.iter().map(|it| it as _)).collect();
    let multiple_of = |n: usize| match targets.get(n) {
        Some(target) if model.curve().times()[target.end] < SHORT => SHORT_PATHS,
        Some(_) => 1,
        None => CMS_PATHS,
    };

    let mut simulated = Simulated { values: vec![Value::default(); book.len()], capped_paths: 0 };
    for multiple in [SHORT_PATHS, 1, CMS_PATHS] {
        let chosen: Vec<usize> = (0..book.len()).filter(|n| multiple_of(*n) == multiple).collect();
        if chosen.is_empty() {
            continue;
        }
        let paths = paths.saturating_mul(multiple).min(Settings::MAX_PATHS.max(paths));
        let products: Vec<&dyn Product> = chosen.iter().map(|n| book[*n]).collect();
        let settings = settings.clone().paths(paths).greeks(false).upper_bound(false);
        let valuation = Pricer::new(model, &products, &settings)?.run()?;
        for (n, trade) in chosen.into_iter().zip(&valuation.trades) {
            simulated.values[n] = match targets.get(n) {
                Some(target) => Value::new(trade.price, target, paths),
                None => Value { estimate: trade.price, is_measured: true },
            };
        }
        simulated.capped_paths += valuation.capped_paths;
    }
    Ok(simulated)
}
