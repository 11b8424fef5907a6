//! From a curve's pillars to forwards on the index's grid.

use crate::basis::BasisSwaps;
use crate::notes::Notes;
use crate::quoted_curve::QuotedCurve;
use crate::{Conventions, CurveType, DayCount, ReadOptions, conventions, futures};
use core_types::spline::{LogSpline, SLACK};
use core_types::{CurveBuilder, Date, Error, ForwardCurve, Pillars, Result, Time, ensure};
use schedules::Rules;

const MAX_GRID_YEARS: u32 = 60;

/// A date of the curve as it was read or bootstrapped.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pillar {
    /// Act/365 years from the market's date.
    pub time: f64,
    /// The date.
    pub date: Date,
    /// The discount factor.
    pub discount: f64,
    /// The discount factor of the curve that gives the index's forwards, if that is another curve.
    pub projection: Option<f64>,
}

/// All that a market says of its rates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curves {
    pub discount: QuotedCurve,
    /// The curve of the index's forwards or, with `basis`, of the other leg's.
    pub projection: Option<QuotedCurve>,
    pub basis: Option<BasisSwaps>,
}

impl Curves {
    pub fn new(discount: QuotedCurve, projection: Option<QuotedCurve>) -> Self {
        Self { discount, projection, basis: None }
    }

    pub fn quoted(&self) -> impl Iterator<Item = &QuotedCurve> {
        [&self.discount].into_iter().chain(&self.projection)
    }

    /// The curve of the index's own rates, if it is quoted by them.
    pub fn of_the_index(&mut self) -> Option<&mut QuotedCurve> {
        let curve = self.projection.as_mut().unwrap_or(&mut self.discount);
        (self.basis.is_none() && curve.kind == CurveType::ParRate).then_some(curve)
    }

    /// Checks each curve's points, and leaves those that count.
    pub fn tidy(&mut self, today: Date, notes: &mut Notes) -> Result<()> {
        [&mut self.discount].into_iter().chain(&mut self.projection).try_for_each(|curve| curve.tidy(today, notes))
    }

    /// Turns futures into forward rates.
    pub fn take_off_convexity(&mut self, today: Date, options: &ReadOptions, notes: &mut Notes) -> Result<()> {
        let mut curves = self.projection.iter_mut().chain([&mut self.discount]);
        curves.try_for_each(|curve| futures::take_off_convexity(&mut curve.points, today, options, notes))
    }
}

/// The date that `time` names. Whole months count along the calendar, and other years are Act/365.
pub(crate) fn date_of(today: Date, time: Time) -> Result<Date> {
    if let Time::Date(date) = time {
        return Ok(date);
    }
    let years = ensure::within("a term in years", time.years().unwrap_or(f64::NAN), 0.0, ForwardCurve::MAX_YEARS)?;
    match time.whole_months() {
        Some(months) => today.add_months(months as i32),
        None => today.add_days((years * 365.0).round() as i32),
    }
}

/// The forwards on the index's grid, and the pillars that they come from, for tidy curves.
pub(crate) fn build(
    conventions: &Conventions,
    options: &ReadOptions,
    Curves { discount, mut projection, basis }: Curves,
    notes: &mut Notes,
) -> Result<(ForwardCurve, Vec<Pillar>)> {
    let (today, rules) = (conventions.date, &conventions::rules(options)?);

    // Beside a projection curve, par rates to discount with are those of overnight swaps.
    let overnight =
        Rules { fixed_months: 12, floating_months: 12, fixed_day_count: rules.floating_day_count, ..rules.clone() };
    let other_leg = basis.as_ref().map(|basis| basis.other_leg(rules));
    let discount_swaps = match (&projection, &other_leg) {
        (Some(other), Some(other_leg)) if other.place == discount.place => other_leg,
        (None, None) => rules,
        _ => &overnight,
    };
    discount.note_bootstrap(today, discount_swaps, notes)?;
    let discounting = discount.fit(today, discount_swaps, None)?;
    if let Some((basis, other_leg)) = basis.zip(other_leg) {
        let other = projection.map(|curve| curve.fit(today, &other_leg, Some(&discounting))).transpose()?;
        let mut par_rates = basis.par_rates(today, rules, other.as_ref().unwrap_or(&discounting), &discounting)?;
        par_rates.tidy(today, notes)?;
        projection = Some(par_rates);
    }
    projection.iter().try_for_each(|curve| curve.note_bootstrap(today, rules, notes))?;
    let projecting = projection.as_ref().map(|curve| curve.fit(today, rules, Some(&discounting))).transpose()?;

    let end = discounting.end().min(projecting.as_ref().map_or(f64::INFINITY, LogSpline::end));
    let mut dates: Vec<Date> = projection.iter().chain([&discount]).flat_map(|c| &c.points).map(|p| p.date).collect();
    dates.extend([today]);
    dates.sort();
    dates.dedup();
    let (within, beyond): (Vec<Date>, Vec<Date>) =
        dates.into_iter().partition(|d| today.years_until(*d) <= end + SLACK);
    if let Some(first) = beyond.first() {
        notes.pass_over(&discount.place, format_args!(" the pillars from {first}, which only one curve reaches"));
    }
    let pillars = within.into_iter().map(|date| {
        let time = today.years_until(date);
        let projection = projection.as_ref().zip(projecting.as_ref()).map(|(c, fitted)| c.discount(fitted, date, time));
        Pillar { time, date, discount: discount.discount(&discounting, date, time), projection }
    });

    let curve = || {
        let builder = on_grid(conventions, &discounting, projecting.as_ref(), end)?;
        builder
            .index(conventions::index_terms(options)?)
            .pillars(shape(&discounting, projecting.as_ref(), end)?)
            .build()
    };
    let curve = curve().map_err(|error| error.at(&discount.place))?;
    if end > f64::from(MAX_GRID_YEARS + 1) {
        notes.infer(&discount.place, format_args!("the grid stops at its limit of {MAX_GRID_YEARS} years"));
    }
    if let Some(i) = curve.forwards().windows(2).position(|f| (f[1] - f[0]).abs() > 0.02) {
        let (time, from, to) = (curve.times()[i + 1], 100.0 * curve.forwards()[i], 100.0 * curve.forwards()[i + 1]);
        let what = format!("forwards jump from {from:.2}% to {to:.2}% at {time:.2} years; check the pillars near it");
        notes.warn(&discount.place, what);
    }
    Ok((curve, pillars.collect()))
}

/// The splines' knots, which give a model the same curve between its grid dates. A daily curve's are thinned.
fn shape(discounting: &LogSpline, projecting: Option<&LogSpline>, end: f64) -> Result<Pillars> {
    let knots = projecting.into_iter().chain([discounting]).flat_map(LogSpline::knots);
    let mut times: Vec<f64> = knots.copied().filter(|time| *time <= end + SLACK).collect();
    times.sort_by(|a, b| b.total_cmp(a));
    times.dedup();
    let every = times.len().div_ceil(Pillars::MAX).max(1);
    let times: Vec<f64> = times.into_iter().step_by(every).rev().collect();
    let discounts = |curve: &LogSpline| times.iter().map(|time| curve.discount(*time)).collect::<Vec<f64>>();
    Pillars::new(times.clone(), discounts(discounting), projecting.map(discounts))
}

fn on_grid(
    conventions: &Conventions,
    discounting: &LogSpline,
    projecting: Option<&LogSpline>,
    end: f64,
) -> Result<CurveBuilder> {
    let (today, period) = (conventions.date, conventions.floating_months);
    let mut dates = (0..=12 * MAX_GRID_YEARS / period)
        .map(|i| today.add_months((i * period) as i32))
        .collect::<Result<Vec<_>>>()?;
    dates.retain(|date| today.years_until(*date) <= end + SLACK);
    if dates.len() < 2 {
        return Err(Error::invalid(format!("the curve ends before the first period of {}", Time::Months(period))));
    }
    let times: Vec<f64> = dates.iter().map(|date| today.years_until(*date)).collect();
    let fractions =
        |count: DayCount| -> Vec<f64> { dates.windows(2).map(|d| count.year_fraction(d[0], d[1])).collect() };
    let accruals = fractions(conventions.floating_day_count);
    let rates = |curve: &LogSpline| -> Vec<f64> {
        times.windows(2).zip(&accruals).map(|(t, accrual)| curve.interest(t[0], t[1]) / accrual).collect()
    };
    let forwards = rates(projecting.unwrap_or(discounting));
    let basis: Vec<f64> =
        forwards.iter().zip(rates(discounting)).map(|(forward, discount)| forward - discount).collect();
    // Differences from today, so that on 30/360 a year's periods add up to one at month ends too.
    let since_today = |date| conventions.fixed_day_count.year_fraction(today, date);
    let fixed_accruals = match conventions.fixed_day_count {
        count @ (DayCount::Act360 | DayCount::Act365) => fractions(count),
        _ => dates.windows(2).map(|d| since_today(d[1]) - since_today(d[0])).collect(),
    };
    Ok(ForwardCurve::builder(times, forwards)
        .accruals(accruals)
        .fixed_accruals(fixed_accruals)
        .basis(basis)
        .fixing(conventions.fixing)
        .calendar(today, period)
        .fixed_period(f64::from(conventions.fixed_months) / 12.0))
}
