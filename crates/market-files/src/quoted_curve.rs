//! One curve as it is quoted, and the spline through it.

use crate::bootstrap::{ParSwap, bootstrap};
use crate::notes::Notes;
use crate::{Compounding, CurveType};
use core_types::spline::{LogSpline, SLACK};
use core_types::{Date, Error, ForwardCurve, Result, Time, ensure};
use schedules::Rules;

/// Room for a daily curve over the whole grid.
const MAX_PILLARS: usize = 40_000;
const MAX_PAR_RATES: usize = 250;

/// One number of a curve, in decimals.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Point {
    pub place: String,
    pub date: Date,
    pub value: f64,
    /// What it is the rate of, if it is a par rate.
    pub instrument: Instrument,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Instrument {
    Swap,
    /// It pays once, whatever its length.
    Deposit,
    /// A loan from this date.
    Forward(Date),
    /// The same, until its convexity is taken off.
    Future(Date),
}

/// A curve as it is quoted.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct QuotedCurve {
    pub place: String,
    pub kind: CurveType,
    pub compounding: Compounding,
    pub points: Vec<Point>,
    /// The business days to its swaps' start, if its file says.
    pub spot_lag: Option<i32>,
}

impl QuotedCurve {
    /// Checks the points, and leaves those after today, in order and once each.
    pub fn tidy(&mut self, today: Date, notes: &mut Notes) -> Result<()> {
        let limit = if self.kind == CurveType::ParRate { MAX_PAR_RATES } else { MAX_PILLARS };
        if self.points.len() > limit {
            let cause = format!("the curve has {} pillars; the limit is {limit}", self.points.len());
            return Err(Error::invalid(cause).at(&self.place));
        }
        self.pass_over_odd_forwards(today, notes);
        for point in &self.points {
            self.check(point, today).map_err(|error| error.at(&point.place))?;
        }
        self.points.sort_by_key(|point| point.date);
        for pair in self.points.windows(2).filter(|pair| pair[0].date == pair[1].date) {
            let (first, Point { place, date, value, .. }) = (&pair[0], &pair[1]);
            if first.value != *value {
                let cause = format!("{date} has {value} here and {} at {}; keep one", first.value, first.place);
                return Err(Error::invalid(cause).at(place));
            }
            notes.infer(place, format_args!("passed over a repeat of the pillar {date}"));
        }
        self.points.dedup_by_key(|point| point.date);
        match self.points.first() {
            Some(first) if self.kind == CurveType::Discount && first.value == 1.0 && first.date > today => notes.warn(
                &first.place,
                format_args!("the discount factor is 1 on {}, but the market's date is {today}", first.date),
            ),
            _ => self.points.retain(|point| point.date > today),
        }
        if self.points.is_empty() {
            return Err(Error::invalid(format!("the curve has no pillar after {today}")).at(&self.place));
        }
        Ok(())
    }

    /// A period that has begun needs fixings, and one that ends beside a swap would only bend the spline.
    fn pass_over_odd_forwards(&mut self, today: Date, notes: &mut Notes) {
        let start = |point: &Point| if let Instrument::Forward(start) = point.instrument { Some(start) } else { None };
        let others: Vec<Date> =
            self.points.iter().filter(|point| start(point).is_none()).map(|point| point.date).collect();
        self.points.retain(|point| {
            let why = match start(point) {
                Some(start) if start < today => "its period has begun",
                Some(start) if start >= point.date => "its period has no length",
                Some(_) if others.iter().any(|other| other.days_until(point.date).abs() <= 10) => {
                    "another rate ends beside it"
                }
                _ => return true,
            };
            notes.pass_over(&point.place, format_args!(" this future or FRA, as {why}"));
            false
        });
    }

    fn check(&self, &Point { date, value, .. }: &Point, today: Date) -> Result<()> {
        let time = today.years_until(date);
        if time < 0.0 {
            return Err(Error::invalid(format!("{date} is before the market's date, {today}")));
        } else if time > ForwardCurve::MAX_YEARS {
            return Err(Error::invalid(format!("{date} is past the limit of {} years", ForwardCurve::MAX_YEARS)));
        } else if self.kind != CurveType::Discount {
            return ensure::within("a rate, in decimals,", value, -0.2, 1.0).map(drop);
        }
        let log = ensure::positive("a discount factor", value)?.ln();
        if time == 0.0 && log.abs() > 1e-9 {
            return Err(Error::invalid(format!("the discount factor on the market's date must be 1, not {value}")));
        } else if time > 0.0 && !(-0.2..=1.0).contains(&(-log / time)) {
            let cause = format!("a discount factor of {value} on {date} means a rate outside -20% to 100% a year");
            return Err(Error::invalid(cause));
        }
        Ok(())
    }

    fn starting(&self, rules: &Rules) -> Rules {
        Rules { spot_lag: self.spot_lag.unwrap_or(rules.spot_lag), ..rules.clone() }
    }

    pub fn note_bootstrap(&self, today: Date, swaps: &Rules, notes: &mut Notes) -> Result<()> {
        if self.kind == CurveType::ParRate {
            let Rules { fixed_day_count, calendar, payment_lag, .. } = swaps;
            let (spot, period) = (self.starting(swaps).spot(today)?, Time::Months(swaps.fixed_months));
            let what = format!(
                "bootstrapped as swaps that start on {spot} and pay fixed every {period} on {fixed_day_count}, \
                 {payment_lag} business days late, on the calendar {calendar}"
            );
            notes.infer(&self.place, what);
        }
        Ok(())
    }

    /// The smooth curve through the points. Par rates are those of swaps with `rules`.
    pub fn fit(&self, today: Date, rules: &Rules, discounting: Option<&LogSpline>) -> Result<LogSpline> {
        if self.kind == CurveType::ParRate {
            let reach = discounting.map_or(f64::INFINITY, |curve| curve.end() + SLACK);
            let (within, beyond): (Vec<&Point>, _) =
                self.points.iter().partition(|point| today.years_until(point.date) <= reach);
            if let (true, Some(point)) = (within.is_empty(), beyond.first()) {
                return Err(Error::invalid("the discount curve ends before this first swap does").at(&point.place));
            }
            let rules = &self.starting(rules);
            let mut swaps = within.iter().map(|point| ParSwap::new(point, today, rules)).collect::<Result<Vec<_>>>()?;
            swaps.sort_by(|a, b| a.end.total_cmp(&b.end));
            // Neighbouring days can roll to one end, which the spline has one knot for.
            swaps.dedup_by(|later, earlier| later.end == earlier.end);
            return bootstrap(&swaps, discounting);
        }
        let knots = self.points.iter().map(|point| {
            let time = today.years_until(point.date);
            let log = match self.kind {
                CurveType::Discount => point.value.ln(),
                _ => -time * self.compounding.to_continuous(point.value, time),
            };
            let cause =
                || Error::invalid(format!("the rate {} gives no discount factor", point.value)).at(&point.place);
            if log.is_finite() { Ok((time, log)) } else { Err(cause()) }
        });
        Ok(LogSpline::new(knots.collect::<Result<Vec<_>>>()?))
    }

    /// The discount factor on `date`: the very number that was read, if there is one.
    pub fn discount(&self, fitted: &LogSpline, date: Date, time: f64) -> f64 {
        match self.points.binary_search_by_key(&date, |point| point.date) {
            Ok(i) if self.kind == CurveType::Discount => self.points[i].value,
            _ => fitted.discount(time),
        }
    }
}
