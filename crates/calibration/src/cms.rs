//! Puts each CMS quote on the curve, and prices it by simulation.

use crate::targets::PAST_THE_HORIZON;
use crate::{SkipCause, Skipped};
use core_types::{BP, CmsPayoff, CmsQuote, Error, Estimate, ForwardCurve, Result, Swap, Time};
use lmm_mc::{Product, Script};
use serde::Serialize;

/// A CMS quote beside the model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CmsFit {
    /// The quote, in words.
    pub quote: String,
    /// The summary that counts it: `CMS swap spreads`, `CMS caps and floors` or `CMS spread options`.
    pub set: &'static str,
    /// The market's spread, or its premium in bp of notional.
    pub market_bp: f64,
    /// The model's.
    pub model_bp: f64,
    /// The standard error of the model's.
    pub std_error_bp: f64,
    /// What divides those into bp a year, in which summaries count: 1 for a spread, and the annuity for a premium.
    pub annuity: f64,
}

/// One period of a CMS trade. It fixes as its swaps start, and is paid a grid date later.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coupon {
    pub long: Swap,
    pub short: Option<Swap>,
}

/// A CMS quote that a model can be held against.
#[derive(Clone, Debug)]
pub(crate) struct CmsTarget {
    pub quote: CmsQuote,
    pub coupons: Vec<Coupon>,
    /// Today's value of one a year over those.
    annuity: f64,
    /// Today's value of the index that a swap pays against them.
    funding: f64,
}

/// The quotes whose last swap ends by the curve's horizon, and the others.
pub(crate) fn targets(quotes: &[CmsQuote], curve: &ForwardCurve) -> (Vec<CmsTarget>, Vec<Skipped>) {
    let (mut kept, mut skipped) = (Vec::new(), Vec::new());
    let months = |date: usize| (12.0 * curve.times()[date]).round() as u32;
    for quote in quotes {
        if quote.end.saturating_add(quote.swap_tenor) > months(curve.count()) + months(1) {
            skipped.push(Skipped::new(quote, SkipCause::Horizon, PAST_THE_HORIZON));
            continue;
        }
        match CmsTarget::new(*quote, curve) {
            Ok(target) => kept.push(target),
            Err(cause) => skipped.push(Skipped::new(quote, SkipCause::Unpriceable, cause)),
        }
    }
    (kept, skipped)
}

impl CmsTarget {
    pub fn new(quote: CmsQuote, curve: &ForwardCurve) -> Result<Self> {
        let date = |months: u32| curve.index_of(Time::Months(months));
        let has_fixed = quote.start == 0 && quote.payoff != CmsPayoff::Swap;
        let periods = date(quote.start)? + usize::from(has_fixed)..date(quote.end)?;
        if periods.end <= periods.start.max(1) {
            return Err(Error::invalid("it holds no rate that has yet to fix"));
        }
        let (long, short) = (date(quote.swap_tenor)?, quote.short_tenor.map(date).transpose()?);
        let coupon = |start: usize| {
            let swap = |length: usize| curve.swap_between(start, start + length, None);
            Ok(Coupon { long: swap(long)?, short: short.map(swap).transpose()? })
        };
        let paid = |i: usize| curve.accruals()[i] * curve.discounts()[i + 1];
        let index = |i: usize| if quote.payoff == CmsPayoff::Swap { paid(i) * curve.forwards()[i] } else { 0.0 };
        Ok(Self {
            quote,
            coupons: periods.clone().map(coupon).collect::<Result<_>>()?,
            annuity: periods.clone().map(paid).sum(),
            funding: periods.map(index).sum(),
        })
    }

    pub fn set(&self) -> &'static str {
        match (self.quote.payoff, self.quote.short_tenor) {
            (CmsPayoff::Swap, _) => "CMS swap spreads",
            (_, None) => "CMS caps and floors",
            (_, Some(_)) => "CMS spread options",
        }
    }

    /// Today's value of a quote of one.
    fn unit(&self) -> f64 {
        if self.quote.payoff == CmsPayoff::Swap { self.annuity } else { 1.0 }
    }

    /// The same, quoted `by` higher.
    pub fn moved_by(&self, by: f64) -> Self {
        let mut moved = self.clone();
        moved.quote.value += by;
        moved
    }

    /// In bp a year, for this value of the coupons.
    pub fn error_bp(&self, value: f64) -> f64 {
        (value - self.funding - self.quote.value * self.unit()) * self.error_slope()
    }

    /// Its derivative by that value.
    pub fn error_slope(&self) -> f64 {
        1.0 / (self.annuity * BP)
    }

    /// The quote beside a model's value of the coupons.
    pub fn beside(&self, value: Estimate) -> CmsFit {
        CmsFit {
            quote: self.quote.to_string(),
            set: self.set(),
            market_bp: self.quote.value / BP,
            model_bp: (value.value - self.funding) / self.unit() / BP,
            std_error_bp: value.std_error / self.unit() / BP,
            annuity: self.annuity / self.unit(),
        }
    }
}

impl Product for CmsTarget {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        let curve = script.curve();
        for &Coupon { long, short } in &self.coupons {
            let date = long.start();
            let long_rate = script.swap_rate(long, date);
            let rate = short.map_or(long_rate, |short| long_rate - script.swap_rate(short, date));
            if let CmsPayoff::Option(option_type, strike) = self.quote.payoff {
                script.pay(date + 1, ((rate - strike) * option_type.sign()).positive_part() * curve.accruals()[date]);
                continue;
            }
            script.pay(date + 1, rate * curve.accruals()[date]);
            // A swap at today's rate is worth nothing, and hedges all but the convexity.
            let amount = curve.accruals()[date] * curve.discounts()[date + 1] / curve.annuity(long)?;
            script.pay(date, script.annuity(long, date) * (rate - curve.swap_rate(long)?) * -amount);
        }
        Ok(())
    }
}
