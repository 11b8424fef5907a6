//! How likely each side is to default, and what collateral passes between them.

use super::dates::time_of_length;
use core_types::{Error, Result, Time, ensure};
use lmm_mc::Collateral;

/// The market's convention for senior debt.
const USUAL_RECOVERY: f64 = 0.4;
/// Ten business days, which is the Basel floor for a daily call.
const USUAL_MARGIN_PERIOD: f64 = 14.0 / 365.0;
/// A mean life of five weeks. More was typed in basis points.
const MOST_HAZARD: f64 = 10.0;

/// The terms of a netting set. It has collateral if a threshold, a minimum transfer or a margin period is set.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Credit {
    pub(super) counterparty: Party,
    pub(super) own: Party,
    pub(super) threshold: Option<f64>,
    pub(super) minimum_transfer: Option<f64>,
    pub(super) margin_period: Option<Time>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Party {
    /// Each rate, after the time that it holds until.
    pub hazards: Vec<(Option<Time>, f64)>,
    pub recovery: Option<f64>,
}

impl Credit {
    /// The counterparty's hazard rate, which gives the CVA: at all times, or after any that [`Self::hazard_until`] sets.
    pub fn hazard(mut self, rate: f64) -> Self {
        self.counterparty.hazards.push((None, rate));
        self
    }

    /// Its hazard rate from the previous such time to this one. The last goes on.
    pub fn hazard_until(mut self, time: impl Into<Time>, rate: f64) -> Self {
        self.counterparty.hazards.push((Some(time.into()), rate));
        self
    }

    /// The share of a claim that it pays in default. Default: 0.4.
    pub fn recovery(mut self, share: f64) -> Self {
        self.counterparty.recovery = Some(share);
        self
    }

    /// The holder's own hazard rate, which gives the DVA.
    pub fn own_hazard(mut self, rate: f64) -> Self {
        self.own.hazards.push((None, rate));
        self
    }

    /// The same up to a time.
    pub fn own_hazard_until(mut self, time: impl Into<Time>, rate: f64) -> Self {
        self.own.hazards.push((Some(time.into()), rate));
        self
    }

    /// The holder's own recovery. Default: 0.4.
    pub fn own_recovery(mut self, share: f64) -> Self {
        self.own.recovery = Some(share);
        self
    }

    /// What either side may owe without posting collateral. Default: 0.
    pub fn threshold(self, amount: f64) -> Self {
        Self { threshold: Some(amount), ..self }
    }

    /// The least call that is made. Default: 0.
    pub fn minimum_transfer(self, amount: f64) -> Self {
        Self { minimum_transfer: Some(amount), ..self }
    }

    /// The margin period of risk: from the last call that is met to the close-out. Default: 14 days.
    pub fn margin_period(self, length: impl Into<Time>) -> Self {
        Self { margin_period: Some(length.into()), ..self }
    }

    /// With the terms of `usual` where it has none.
    pub(super) fn or(&self, usual: &Self) -> Self {
        Self {
            counterparty: self.counterparty.or(&usual.counterparty),
            own: self.own.or(&usual.own),
            threshold: self.threshold.or(usual.threshold),
            minimum_transfer: self.minimum_transfer.or(usual.minimum_transfer),
            margin_period: self.margin_period.or(usual.margin_period),
        }
    }

    /// Checks each number by itself.
    pub(super) fn check(&self) -> Result<()> {
        self.counterparty.check("")?;
        self.own.check("own ")?;
        self.collateral().map(drop)
    }

    pub(super) fn collateral(&self) -> Result<Option<Collateral>> {
        let Self { threshold, minimum_transfer, margin_period, .. } = *self;
        let amount = |name, amount: Option<f64>| {
            ensure::within(name, ensure::non_negative(name, amount.unwrap_or(0.0))?, 0.0, 1e100)
        };
        let years =
            margin_period.map_or(Ok(USUAL_MARGIN_PERIOD), |length| time_of_length("the margin period", length))?;
        let collateral = Collateral {
            threshold: amount("the threshold", threshold)?,
            minimum_transfer: amount("the minimum transfer", minimum_transfer)?,
            margin_period: ensure::within("the margin period in years (write days as 14D)", years, 0.0, 1.0)?,
        };
        Ok((threshold.is_some() || minimum_transfer.is_some() || margin_period.is_some()).then_some(collateral))
    }
}

impl Party {
    fn or(&self, usual: &Self) -> Self {
        let hazards = if self.hazards.is_empty() { &usual.hazards } else { &self.hazards };
        Self { hazards: hazards.clone(), recovery: self.recovery.or(usual.recovery) }
    }

    fn check(&self, whose: &str) -> Result<()> {
        for (_, rate) in &self.hazards {
            ensure::non_negative(format_args!("the {whose}hazard rate"), *rate)?;
            ensure::within(format_args!("the {whose}hazard rate"), *rate, 0.0, MOST_HAZARD)?;
        }
        ensure::within(format_args!("the {whose}recovery"), self.recovery.unwrap_or(USUAL_RECOVERY), 0.0, 1.0).map(drop)
    }

    /// None if it has no hazard rate. A date counts from `today`.
    pub fn curve(&self, today: Option<core_types::Date>) -> Result<Option<DefaultCurve>> {
        let years = |until: Option<Time>| match (until, today) {
            (None, _) => Ok(f64::INFINITY),
            (Some(Time::Date(date)), Some(today)) if date <= today => {
                Err(Error::invalid(format!("a hazard rate holds until {date}, which has passed; leave it out")))
            }
            (Some(Time::Date(date)), Some(today)) => Ok(today.years_until(date)),
            (Some(time), _) => ensure::positive("`until`", time_of_length("`until`, in a model with no date,", time)?),
        };
        let mut hazards: Vec<(f64, f64)> =
            self.hazards.iter().map(|&(until, rate)| Ok((years(until)?, rate))).collect::<Result<_>>()?;
        hazards.sort_by(|a, b| a.0.total_cmp(&b.0));
        if hazards.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(Error::invalid("two hazard rates hold until the same time; give each its own `until`"));
        }
        let Some(last) = hazards.last_mut() else { return Ok(None) };
        last.0 = f64::INFINITY;
        Ok(Some(DefaultCurve { hazards, loss: 1.0 - self.recovery.unwrap_or(USUAL_RECOVERY) }))
    }
}

/// Piecewise constant hazard rates, each after the time that it holds until.
pub(super) struct DefaultCurve {
    hazards: Vec<(f64, f64)>,
    loss: f64,
}

impl DefaultCurve {
    /// What each time's discounted exposure counts for in the expected loss, by the trapezoid rule.
    pub fn weights(&self, times: &[f64]) -> Vec<f64> {
        let weight = |n: usize| {
            let (before, after) = (times[n.saturating_sub(1)], times[(n + 1).min(times.len() - 1)]);
            0.5 * self.loss * (self.survival(before) - self.survival(after))
        };
        (0..times.len()).map(weight).collect()
    }

    fn survival(&self, time: f64) -> f64 {
        let (mut from, mut exponent) = (0.0, 0.0);
        for &(until, rate) in &self.hazards {
            exponent += rate * (until.min(time) - from).max(0.0);
            from = until;
        }
        (-exponent).exp()
    }
}
