//! Bonds, caplets and swaptions on a curve's grid.

use crate::{Precision, RateOptions, ShortRate};
use core_types::{Error, ForwardCurve, OptionType, Result, Swap, ensure};

impl ShortRate {
    /// The price at `time` of one unit paid at `maturity`, when the [factors](Self::factors) have these values.
    pub fn bond(&self, curve: &ForwardCurve, time: f64, maturity: f64, state: &[f64]) -> Result<f64> {
        let shift = |time: f64| curve.discount_at(time).map(|discount| self.integrated_shift(time, discount));
        let shift_between = shift(maturity)? - shift(time)?;
        if maturity < time {
            return Err(Error::invalid(format!("a bond that pays at {maturity} has no price at {time}")));
        } else if state.len() != self.factors().len() {
            return Err(Error::invalid(format!("expected {} values, one for each factor", self.factors().len())));
        }
        ensure::finite("the bond", (self.ln_bond(maturity - time).at(state.iter().copied()) - shift_between).exp())
    }

    /// Today's price of a caplet (a call) or a floorlet (a put) on one of the curve's forwards, in advance or in arrears.
    pub fn caplet(&self, curve: &ForwardCurve, forward: usize, option_type: OptionType, strike: f64) -> Result<f64> {
        RateOptions::new(self, curve, &curve.forward_flows(forward)?, Precision::Full)?.price(option_type, strike)
    }

    /// Today's price of a payer (a call) or a receiver (a put) swaption, by one integral at most.
    pub fn swaption(&self, curve: &ForwardCurve, swap: Swap, option_type: OptionType, strike: f64) -> Result<f64> {
        RateOptions::new(self, curve, &curve.swap_flows(swap)?, Precision::Full)?.price(option_type, strike)
    }
}
