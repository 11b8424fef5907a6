//! The rate that a coupon or an option is written on, and its periods.

use crate::Underlying;
use core_types::{Error, ForwardCurve, Result, Swap, Time};
use lmm_mc::{Script, Value};

/// A rate that fixes once in each coupon period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Index {
    /// The model's own rate; over several grid periods, their compounded rate.
    Floating,
    /// The rate of the swap of this tenor that starts with the period.
    Cms(Time),
    /// The swap rate of the first tenor less that of the second.
    CmsSpread(Time, Time),
}

/// A coupon period, as grid dates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Period {
    pub start: usize,
    pub end: usize,
    pub accrual: f64,
}

/// A trade's dates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Schedule {
    pub start: Time,
    pub end: Time,
    /// The fixed leg's period in any swap that the trade holds or reads.
    pub fixed_period: Option<Time>,
}

impl Schedule {
    pub fn new(start: impl Into<Time>, end: impl Into<Time>) -> Self {
        Self { start: start.into(), end: end.into(), fixed_period: None }
    }

    pub fn swap(&self, curve: &ForwardCurve) -> Result<Swap> {
        curve.swap(self.start, self.end, self.fixed_period)
    }

    /// Every grid period, or periods of a given length that count back from the end.
    pub fn periods(&self, curve: &ForwardCurve, length: Option<Time>) -> Result<Vec<Period>> {
        let span = curve.span(self.start, self.end)?;
        let span = match length {
            Some(_) => curve.swap_between(span.start(), span.end(), length).map_err(|error| error.at("period"))?,
            None => span,
        };
        Ok(span.fixed_periods().map(|(start, end)| Period::new(curve, start, end)).collect())
    }

    fn cms(&self, curve: &ForwardCurve, period: Period, tenor: Time) -> Result<Swap> {
        if tenor.years().is_none_or(|years| years <= 0.0) {
            return Err(Error::invalid(format!("a swap's tenor must be a positive length, not {tenor}")));
        }
        let end = curve.index_after(period.start, tenor).map_err(|error| error.at("the end of the swap rate"))?;
        curve.swap_between(period.start, end, self.fixed_period)
    }
}

impl Period {
    pub fn new(curve: &ForwardCurve, start: usize, end: usize) -> Self {
        Self { start, end, accrual: curve.accruals()[start..end].iter().sum() }
    }
}

impl Index {
    /// The index's fixing for a period, as far as it is known at grid date `seen_at`.
    pub(crate) fn rate<'s>(
        self,
        script: &'s Script,
        schedule: &Schedule,
        period: Period,
        seen_at: usize,
    ) -> Result<Value<'s>> {
        let cms = |tenor| Ok(script.swap_rate(schedule.cms(script.curve(), period, tenor)?, period.start.min(seen_at)));
        match self {
            Self::Floating if period.end == period.start + 1 => Ok(script.forward(period.start, seen_at)),
            Self::Floating => {
                let growth = |i: usize| script.forward(i, seen_at) * script.curve().accruals()[i] + 1.0;
                Ok(((period.start..period.end).fold(script.constant(1.0), |total, i| total * growth(i)) - 1.0)
                    / period.accrual)
            }
            Self::Cms(tenor) => cms(tenor),
            Self::CmsSpread(long, short) => Ok(cms(long)? - cms(short)?),
        }
    }

    /// The index's fixing for a period.
    pub(crate) fn fixing<'s>(self, script: &'s Script, schedule: &Schedule, period: Period) -> Result<Value<'s>> {
        self.rate(script, schedule, period, period.end)
    }

    /// The index's forward for a period, without convexity.
    pub(crate) fn today(self, curve: &ForwardCurve, schedule: &Schedule, period: Period) -> Result<f64> {
        let cms = |tenor| curve.swap_rate(schedule.cms(curve, period, tenor)?);
        match self {
            Self::Floating if period.end == period.start + 1 => Ok(curve.forwards()[period.start]),
            Self::Floating => {
                let growth: f64 =
                    (period.start..period.end).map(|i| 1.0 + curve.accruals()[i] * curve.forwards()[i]).product();
                Ok((growth - 1.0) / period.accrual)
            }
            Self::Cms(tenor) => cms(tenor),
            Self::CmsSpread(long, short) => Ok(cms(long)? - cms(short)?),
        }
    }

    /// The rate as formulas know it, if they do.
    pub(crate) fn underlying(
        self,
        curve: &ForwardCurve,
        schedule: &Schedule,
        period: Period,
    ) -> Result<Option<Underlying>> {
        Ok(match self {
            Self::Floating => (period.end == period.start + 1).then_some(Underlying::Forward(period.start)),
            Self::Cms(tenor) => Some(Underlying::Cms { swap: schedule.cms(curve, period, tenor)?, paid: period.end }),
            Self::CmsSpread(..) => None,
        })
    }
}
