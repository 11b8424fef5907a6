//! The tenor grid and today's forward rates on it.

use crate::between::SAME_TIME;
use crate::{Date, Error, Pillars, Result, Time, ensure};
use std::sync::Arc;

/// When a period's rate becomes known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fixing {
    /// At the start of the period, as a term rate does.
    #[default]
    InAdvance,
    /// At its end, as a compounded overnight rate does (Lyashenko and Mercurio, 2019).
    InArrears,
}

#[doc(hidden)]
impl Fixing {
    /// As files and flags spell them.
    pub const NAMES: [(&str, Self); 2] = [("in-advance", Self::InAdvance), ("in-arrears", Self::InArrears)];

    /// Its own spelling.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// A curve's index: a preset's name or the user's own, and the conventions that are stated for it, as keys and values.
#[derive(Clone, Debug, PartialEq)]
pub struct IndexTerms {
    /// Such as `USD-SOFR`.
    pub name: String,
    /// They take the place of a preset's.
    pub stated: Vec<(String, String)>,
}

/// One number for every forward, or a list with one each. Made by `into()` from an `f64`, a `Vec` or a slice.
#[derive(Clone, Debug, PartialEq)]
pub struct PerForward(Values);

#[derive(Clone, Debug, PartialEq)]
enum Values {
    Same(f64),
    Each(Vec<f64>),
}

impl PerForward {
    /// The list for `count` forwards, each value in `[low, high]`.
    #[doc(hidden)]
    pub fn expand(&self, name: &str, count: usize, low: f64, high: f64) -> Result<Vec<f64>> {
        match &self.0 {
            Values::Same(value) => Ok(vec![ensure::within(name, *value, low, high)?; count]),
            Values::Each(values) if values.len() == count => {
                let checked =
                    |(i, value): (usize, &f64)| ensure::within(format_args!("{name}[{i}]"), *value, low, high);
                values.iter().enumerate().map(checked).collect()
            }
            Values::Each(values) => Err(Error::invalid(format!(
                "{name} has {} values; give one number, or one for each of the {count} forwards",
                values.len()
            ))),
        }
    }
}

impl From<f64> for PerForward {
    fn from(value: f64) -> Self {
        Self(Values::Same(value))
    }
}

impl From<Vec<f64>> for PerForward {
    fn from(values: Vec<f64>) -> Self {
        Self(Values::Each(values))
    }
}

impl From<&[f64]> for PerForward {
    fn from(values: &[f64]) -> Self {
        values.to_vec().into()
    }
}

/// Grid dates `0 = T_0 < … < T_N` and the `N` forwards between them.
///
/// Forward `i` spans `[T_i, T_i+1]`. Cash is discounted at that forward less a deterministic basis.
/// Throughout the workspace a `usize` date is an index into this grid.
#[derive(Clone, Debug, PartialEq)]
pub struct ForwardCurve {
    times: Vec<f64>,
    forwards: Vec<f64>,
    accruals: Vec<f64>,
    fixed_accruals: Vec<f64>,
    basis: Vec<f64>,
    discounts: Vec<f64>,
    fixing: Fixing,
    calendar: Option<(Date, u32)>,
    fixed_period: f64,
    pillars: Option<Arc<Pillars>>,
    index: Option<Arc<IndexTerms>>,
}

/// The optional parts of a [`ForwardCurve`].
#[derive(Clone, Debug)]
#[must_use]
pub struct CurveBuilder {
    times: Vec<f64>,
    forwards: PerForward,
    accruals: Option<PerForward>,
    fixed_accruals: Option<PerForward>,
    basis: PerForward,
    fixing: Fixing,
    calendar: Option<(Date, u32)>,
    fixed_period: f64,
    pillars: Option<Arc<Pillars>>,
    index: Option<Arc<IndexTerms>>,
}

impl CurveBuilder {
    /// Replaces the forwards.
    pub fn forwards(self, forwards: impl Into<PerForward>) -> Self {
        Self { forwards: forwards.into(), ..self }
    }

    /// The floating leg's year fractions. Default: the gaps between the times.
    pub fn accruals(self, accruals: impl Into<PerForward>) -> Self {
        Self { accruals: Some(accruals.into()), ..self }
    }

    /// What each period adds to a fixed coupon's year fraction. Default: the floating accruals.
    pub fn fixed_accruals(self, accruals: impl Into<PerForward>) -> Self {
        Self { fixed_accruals: Some(accruals.into()), ..self }
    }

    /// Each forward less its discounting forward. Default: 0.
    pub fn basis(self, basis: impl Into<PerForward>) -> Self {
        Self { basis: basis.into(), ..self }
    }

    /// When rates fix. Default: in advance.
    pub fn fixing(self, fixing: Fixing) -> Self {
        Self { fixing, ..self }
    }

    /// Says that grid date `i` lies `i × period_months` after `today`, so that labels and dates can name it.
    pub fn calendar(self, today: Date, period_months: u32) -> Self {
        Self { calendar: Some((today, period_months)), ..self }
    }

    /// The years between a swap's fixed coupons when it names none. Default: 1.
    pub fn fixed_period(self, years: f64) -> Self {
        Self { fixed_period: years, ..self }
    }

    /// Names the index, whose conventions dated trades follow.
    #[doc(hidden)]
    pub fn index(self, index: IndexTerms) -> Self {
        Self { index: Some(Arc::new(index)), ..self }
    }

    /// Shapes the curve between its grid dates.
    #[doc(hidden)]
    pub fn pillars(self, pillars: Pillars) -> Self {
        Self { pillars: Some(Arc::new(pillars)), ..self }
    }

    /// Checks the values and makes the curve.
    pub fn build(self) -> Result<ForwardCurve> {
        let Self { times, fixing, calendar, pillars, index, .. } = self;
        let count = times.len().saturating_sub(1);
        if !(1..=ForwardCurve::MAX_FORWARDS).contains(&count) {
            let limit = ForwardCurve::MAX_FORWARDS;
            return Err(Error::invalid(format!("times gives {count} forwards; the limit is 1 to {limit}")));
        }
        if times[0] != 0.0 {
            return Err(Error::invalid(format!("times must start at 0, not {}", times[0])));
        }
        for i in 1..=count {
            ensure::within(format_args!("times[{i}]"), times[i], 0.0, ForwardCurve::MAX_YEARS)?;
            if times[i] < times[i - 1] + 1e-4 {
                let (before, time) = (times[i - 1], times[i]);
                return Err(Error::invalid(format!("times must increase, but times[{i}] is {time} after {before}")));
            }
        }
        if let Some((_, months)) = calendar {
            let drifts = |(i, time): (usize, &f64)| (time - i as f64 * f64::from(months) / 12.0).abs() > 0.12;
            if months == 0 || times.iter().enumerate().any(drifts) {
                return Err(Error::invalid(format!("period is {months} months, but the times are not that far apart")));
            }
        }
        let forwards = self.forwards.expand("forwards", count, -1.0, 1.0)?;
        let basis = self.basis.expand("basis", count, -1.0, 1.0)?;
        let fractions = |name, given: Option<PerForward>, default: Vec<f64>| match given {
            Some(given) => given.expand(name, count, 1e-6, 2.0 * ForwardCurve::MAX_YEARS),
            None => Ok(default),
        };
        let accruals = fractions("accruals", self.accruals, times.windows(2).map(|t| t[1] - t[0]).collect())?;
        let fixed_accruals = fractions("fixed_accruals", self.fixed_accruals, accruals.clone())?;
        let mut discounts = vec![1.0];
        for i in 0..count {
            let growth = 1.0 + accruals[i] * (forwards[i] - basis[i]);
            discounts.push(ensure::positive(
                format_args!("the discount factor after forwards[{i}]"),
                discounts[i] / growth,
            )?);
        }
        let fixed_period = ensure::positive("fixed_period", self.fixed_period)?;
        Ok(ForwardCurve {
            times,
            forwards,
            accruals,
            fixed_accruals,
            basis,
            discounts,
            fixing,
            calendar,
            fixed_period,
            pillars,
            index,
        })
    }
}

impl ForwardCurve {
    /// The most forwards that a curve may hold.
    pub const MAX_FORWARDS: usize = 720;
    /// The latest time that a curve may hold.
    pub const MAX_YEARS: f64 = 120.0;

    /// Starts a curve from its `N + 1` times, in years from 0, and its simple forward rates.
    pub fn builder(times: impl Into<Vec<f64>>, forwards: impl Into<PerForward>) -> CurveBuilder {
        CurveBuilder {
            times: times.into(),
            forwards: forwards.into(),
            accruals: None,
            fixed_accruals: None,
            basis: 0.0.into(),
            fixing: Fixing::default(),
            calendar: None,
            fixed_period: 1.0,
            pillars: None,
            index: None,
        }
    }

    /// `count` equal forwards of `period` years each.
    pub fn flat(rate: f64, period: f64, count: usize) -> Result<Self> {
        ensure::within("the number of forwards", count as f64, 1.0, Self::MAX_FORWARDS as f64)?;
        Self::builder((0..=count).map(|i| i as f64 * period).collect::<Vec<_>>(), rate).build()
    }

    /// A builder that holds this curve's values.
    pub fn to_builder(&self) -> CurveBuilder {
        self.head(self.count())
    }

    /// The curve as far as grid date `end`.
    pub fn truncated(&self, end: usize) -> Result<Self> {
        ensure::within("the end date's index", end as f64, 1.0, self.count() as f64)?;
        self.head(end).build()
    }

    fn head(&self, end: usize) -> CurveBuilder {
        CurveBuilder {
            times: self.times[..=end].to_vec(),
            forwards: self.forwards[..end].into(),
            accruals: Some(self.accruals[..end].into()),
            fixed_accruals: Some(self.fixed_accruals[..end].into()),
            basis: self.basis[..end].into(),
            fixing: self.fixing,
            calendar: self.calendar,
            fixed_period: self.fixed_period,
            pillars: self.pillars.clone(),
            index: self.index.clone(),
        }
    }

    /// The number of forwards, `N`.
    pub fn count(&self) -> usize {
        self.forwards.len()
    }

    /// The `N + 1` grid times in years.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// Today's forwards.
    pub fn forwards(&self) -> &[f64] {
        &self.forwards
    }

    /// The floating leg's year fractions.
    pub fn accruals(&self) -> &[f64] {
        &self.accruals
    }

    /// What each period adds to a fixed coupon's year fraction.
    pub fn fixed_accruals(&self) -> &[f64] {
        &self.fixed_accruals
    }

    /// Each forward less its discounting forward.
    pub fn basis(&self) -> &[f64] {
        &self.basis
    }

    /// Today's discount factors to the `N + 1` grid dates.
    pub fn discounts(&self) -> &[f64] {
        &self.discounts
    }

    /// When rates fix.
    pub fn fixing(&self) -> Fixing {
        self.fixing
    }

    /// Today's date, if the curve has a calendar.
    pub fn date(&self) -> Option<Date> {
        self.calendar.map(|(today, _)| today)
    }

    /// The months in each period, if the curve has a calendar.
    pub fn period_months(&self) -> Option<u32> {
        self.calendar.map(|(_, months)| months)
    }

    /// The years between a swap's fixed coupons when it names none.
    pub fn fixed_period(&self) -> f64 {
        self.fixed_period
    }

    /// The index, if the curve names one.
    #[doc(hidden)]
    pub fn index(&self) -> Option<&IndexTerms> {
        self.index.as_deref()
    }

    /// What shapes the curve between its grid dates.
    #[doc(hidden)]
    pub fn pillars(&self) -> Option<&Pillars> {
        self.pillars.as_deref()
    }

    /// The grid date at which `forward` becomes known.
    pub fn fixing_date(&self, forward: usize) -> usize {
        forward.saturating_add(usize::from(self.fixing == Fixing::InArrears))
    }

    /// For each forward, the time over which a constant volatility gives its caplet's variance:
    /// the start of its period, plus a third of the period in arrears.
    pub fn caplet_times(&self) -> Vec<f64> {
        let share = if self.fixing == Fixing::InArrears { 1.0 / 3.0 } else { 0.0 };
        self.times.windows(2).map(|t| t[0] + share * (t[1] - t[0])).collect()
    }

    /// The grid date that `time` names. With a calendar, whole months and years count along it.
    pub fn index_of(&self, time: impl Into<Time>) -> Result<usize> {
        self.index_after(0, time.into())
    }

    /// The grid date that lies `length` after grid date `start`, or that a calendar date names.
    pub fn index_after(&self, start: usize, length: impl Into<Time>) -> Result<usize> {
        let (time, last) = (length.into(), self.times[self.count()]);
        ensure::within("the start date's index", start as f64, 0.0, self.count() as f64)?;
        let label = if start == 0 { time.to_string() } else { format!("{time} after {:.4}", self.times[start]) };
        let past_horizon = || Error::invalid(format!("{label} is past the horizon of {last:.4} years"));
        let years = match (time, self.calendar) {
            (Time::Date(date), Some((today, _))) => today.years_until(date),
            (Time::Date(date), None) => {
                return Err(Error::invalid(format!("the curve has no date, so {date} names no time; give years")));
            }
            _ => self.times[start] + ensure::non_negative("a time", time.years().unwrap_or(f64::NAN))?,
        };
        if let (Some(months), Some((_, period))) = (time.whole_months(), self.calendar)
            && months % period == 0
        {
            return Some(start + (months / period) as usize).filter(|i| *i <= self.count()).ok_or_else(past_horizon);
        }
        let above = self.times.partition_point(|grid| *grid < years - SAME_TIME);
        match self.times.get(above) {
            None => Err(past_horizon()),
            Some(grid) if *grid <= years + SAME_TIME => Ok(above),
            Some(_) if above == 0 => Err(Error::invalid(format!("{label} is in the past"))),
            Some(_) => Err(Error::invalid(format!(
                "{label} is off the grid; the nearest grid dates are {} and {}",
                self.name_of(above - 1),
                self.name_of(above)
            ))),
        }
    }

    fn name_of(&self, date: usize) -> String {
        let Some((today, period)) = self.calendar else { return self.times[date].to_string() };
        let months = date as u32 * period;
        let day = today.add_months(months as i32).map(|day| format!(" ({day})"));
        format!("{}{}", Time::Months(months), day.unwrap_or_default())
    }
}
