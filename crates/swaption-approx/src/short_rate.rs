//! A short-rate model's smiles.

use crate::smile::Law;
use crate::{Rate, Smile};
use core_types::{ForwardCurve, RateFlows, Result};
use sabr_formulas::Sabr;
use short_rate::{Precision, RateOptions, ShortRate};
use std::sync::Arc;

/// Keeps the barrier of the other laws out of the way.
const SHIFT: f64 = 1.0;

pub(crate) struct ShortRateSmiles<'m> {
    pub model: &'m ShortRate,
    pub curve: &'m ForwardCurve,
    pub precision: Precision,
    /// Whether swaptions take the cumulant series.
    pub series: bool,
}

impl ShortRateSmiles<'_> {
    pub fn of_rate(&self, rate: Rate) -> Result<Smile> {
        let curve = self.curve;
        match rate {
            Rate::Forward(forward) => self.of_flows(&curve.forward_flows(forward)?, false),
            Rate::ForwardOffGrid { expiry_months } => self.of_flows(&curve.quoted_caplet(expiry_months)?.0, false),
            Rate::Swap(swap) => self.of_flows(&curve.swap_flows(swap)?, true),
            Rate::SwapOffGrid { expiry_months, tenor_months } => {
                self.of_flows(&curve.quoted_swap(expiry_months, tenor_months)?, true)
            }
            Rate::Spread { long, short } => self.of_spread(&curve.swap_flows(long)?, &curve.swap_flows(short)?),
        }
    }

    pub fn of_flows(&self, rate: &RateFlows, is_a_swap: bool) -> Result<Smile> {
        let options = Arc::new(RateOptions::new(self.model, self.curve, rate, self.precision)?);
        let (forward, annuity) = (options.forward(), options.annuity());
        let law = if self.series && is_a_swap { Law::Series(options) } else { Law::ShortRate(options) };
        Ok(Smile::new(forward, annuity, rate.expiry, SHIFT, law))
    }

    /// Normal, on an annuity of one. Only a fit asks for it, and corrects it by simulation.
    fn of_spread(&self, long: &RateFlows, short: &RateFlows) -> Result<Smile> {
        let options = |rate| RateOptions::new(self.model, self.curve, rate, Precision::Full);
        let (expiry, long, short) = (long.expiry, options(long)?, options(short)?);
        let law = match long.spread_variance(&short) {
            ..=0.0 => Law::Lognormal(vec![0.0]),
            variance => Law::NormalSabr(Sabr::new((variance / expiry).sqrt(), 0.0).shift(SHIFT)),
        };
        Ok(Smile::new(long.forward() - short.forward(), 1.0, expiry, SHIFT, law))
    }
}
