//! A rate that is a ratio of fixed cash flows, as any swap rate or forward is.

use crate::{Error, Fixing, ForwardCurve, Result, Swap};

/// A time, and the amount that is paid then.
pub type Flow = (f64, f64);

/// An amount that is lent at the index's own rate, among fixed flows that stand for floating coupons.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct IndexLoan {
    /// When it is lent.
    pub start: f64,
    /// When it is paid back.
    pub end: f64,
    /// How much is lent.
    pub amount: f64,
}

/// The value of `floating` over that of `annuity`, on any dates.
#[derive(Clone, Debug, PartialEq)]
pub struct RateFlows {
    /// The time over which a constant volatility gives its variance.
    pub expiry: f64,
    /// When it is known; later than `expiry` for a rate that compounds.
    pub fixes: f64,
    /// Fixed amounts that are worth what its floating leg is.
    pub floating: Vec<Flow>,
    /// Its fixed leg at a rate of one.
    pub annuity: Vec<Flow>,
}

impl ForwardCurve {
    /// Today's value of flows at checked times.
    #[doc(hidden)]
    pub fn value_of(&self, flows: &[Flow]) -> f64 {
        flows.iter().map(|(time, amount)| amount * self.discount_to(*time)).sum()
    }

    /// One of the grid's forwards.
    #[doc(hidden)]
    pub fn forward_flows(&self, forward: usize) -> Result<RateFlows> {
        if forward >= self.count() {
            return Err(Error::invalid(format!("forward {forward} is past the model's {} forwards", self.count())));
        }
        let (start, end) = (self.times()[forward], self.times()[forward + 1]);
        let (fixes, accrual) = (self.times()[self.fixing_date(forward)], self.accruals()[forward]);
        Ok(RateFlows {
            expiry: start + (fixes - start) / 3.0,
            fixes,
            floating: vec![(start, 1.0), (end, accrual * self.basis()[forward] - 1.0)],
            annuity: vec![(end, accrual)],
        })
    }

    /// The rate of a swap on the grid, at its start.
    #[doc(hidden)]
    pub fn swap_flows(&self, swap: Swap) -> Result<RateFlows> {
        self.annuity(swap)?;
        let times = self.times();
        let expiry = times[swap.start()];
        let basis = (swap.start()..swap.end()).map(|i| (times[i + 1], self.accruals()[i] * self.basis()[i]));
        let ends = [(expiry, 1.0), (times[swap.end()], -1.0)];
        let coupon = |(from, to): (usize, usize)| (times[to], self.fixed_accruals()[from..to].iter().sum());
        Ok(RateFlows {
            expiry,
            fixes: expiry,
            floating: ends.into_iter().chain(basis.filter(|(_, amount)| *amount != 0.0)).collect(),
            annuity: swap.fixed_periods().map(coupon).collect(),
        })
    }

    /// A quoted caplet's rate, whose period need not be one of the grid's; and the time at which that period starts.
    #[doc(hidden)]
    pub fn quoted_caplet(&self, expiry_months: u32) -> Result<(RateFlows, f64)> {
        let swap = self.quoted_swap(expiry_months, self.period_months().unwrap_or(12))?;
        let (start, end) = (swap.expiry, swap.floating[1].0);
        let fixes = if self.fixing() == Fixing::InArrears { end } else { start };
        let annuity = vec![(end, self.accrual_between(start, end))];
        Ok((RateFlows { expiry: start + (fixes - start) / 3.0, fixes, annuity, ..swap }, start))
    }

    /// A quoted swaption's swap, whose start need not be a grid date. Like one on the grid it has no holidays or lags.
    #[doc(hidden)]
    pub fn quoted_swap(&self, expiry_months: u32, tenor_months: u32) -> Result<RateFlows> {
        let (today, end) = (self.today()?, expiry_months.saturating_add(tenor_months));
        if tenor_months == 0 || f64::from(end) > 12.0 * Self::MAX_YEARS {
            return Err(Error::invalid(format!("a swap from {expiry_months} to {end} months has no place on a curve")));
        }
        let time = |months: u32| self.time_of(today.add_months(months as i32)?);
        // Periods count back from the end, so only the first may be short.
        let periods = |length: u32| {
            let ends = (expiry_months + 1..=end).rev().step_by(length.max(1) as usize);
            ends.map(move |to| Ok((time(to.saturating_sub(length).max(expiry_months))?, time(to)?)))
        };
        let expiry = time(expiry_months)?;
        let mut swap =
            RateFlows { expiry, fixes: expiry, floating: vec![(expiry, 1.0), (time(end)?, -1.0)], annuity: Vec::new() };
        for period in periods(self.period_months().unwrap_or(12)) {
            let (from, to): (f64, f64) = period?;
            let basis = self.interest_between(from, to) - (self.discount_to(from) / self.discount_to(to) - 1.0);
            swap.floating.push((to, basis));
        }
        for period in periods((12.0 * self.fixed_period()).round() as u32) {
            let (from, to): (f64, f64) = period?;
            swap.annuity.push((to, self.summed_between(self.fixed_accruals(), from, to)));
        }
        Ok(swap)
    }
}
