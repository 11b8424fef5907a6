//! Today's curve between its grid dates.
//!
//! The forwards fix the curve at the grid dates. Between them the logarithm of a discount factor is linear, plus the
//! bend of a spline through the market's pillars if the curve has those. Moving a forward therefore keeps the bend.

use crate::spline::LogSpline;
use crate::{Date, Error, ForwardCurve, Result, ensure};

/// A time this near to a grid date names it: four typed decimals are, and a day's error is not.
pub(crate) const SAME_TIME: f64 = 6e-5;

/// How far the last period is stretched, so that lags and rolls do not take a trade that ends with the model past it.
const OVERHANG: f64 = 14.5 / 365.0;

/// The discount factors that shape a curve between its grid dates.
#[derive(Clone, Debug, PartialEq)]
pub struct Pillars {
    /// Years from today, increasing.
    pub times: Vec<f64>,
    /// On the curve that discounts.
    pub discounts: Vec<f64>,
    /// On the curve that gives the index's forwards, if that is another.
    pub projections: Option<Vec<f64>>,
    discounting: LogSpline,
    projecting: LogSpline,
}

impl Pillars {
    /// The most pillars that a curve keeps.
    pub const MAX: usize = 1000;

    /// Checks the values.
    pub fn new(times: Vec<f64>, discounts: Vec<f64>, projections: Option<Vec<f64>>) -> Result<Self> {
        ensure::within("the number of pillars", times.len() as f64, 1.0, Self::MAX as f64)?;
        for (before, time) in [0.0].iter().chain(&times).zip(&times) {
            ensure::within("each of the pillars' times", *time, before + 1e-4, 2.0 * ForwardCurve::MAX_YEARS)?;
        }
        let spline = |factors: &[f64]| {
            if factors.len() != times.len() {
                return Err(Error::invalid("the pillars need one discount factor for each time"));
            }
            let knot = |(time, factor): (&f64, &f64)| {
                let log = ensure::positive("a pillar's discount factor", *factor)?.ln();
                ensure::within("a pillar's zero rate", -log / time, -1.0, 2.0).map(|_| (*time, log))
            };
            Ok(LogSpline::new(times.iter().zip(factors).map(knot).collect::<Result<Vec<_>>>()?))
        };
        let discounting = spline(&discounts)?;
        let projecting = spline(projections.as_ref().unwrap_or(&discounts))?;
        Ok(Self { times, discounts, projections, discounting, projecting })
    }
}

/// Where a time lies on the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// The last grid date that is not after it.
    pub date: usize,
    /// The share of the period from that date which has gone by; above one just past the horizon.
    pub elapsed: f64,
}

impl Place {
    /// Whether the time is a grid date.
    pub fn is_on_the_grid(self) -> bool {
        self.elapsed == 0.0
    }

    /// The first grid date that is not before it.
    pub fn next_date(self) -> usize {
        self.date + usize::from(!self.is_on_the_grid())
    }
}

impl ForwardCurve {
    /// Today's discount factor to any time up to the horizon, or two weeks past it.
    pub fn discount_at(&self, time: f64) -> Result<f64> {
        Ok(self.discount_to(self.checked_time(time)?))
    }

    /// Act/365 years from today to a date up to the horizon, or two weeks past it. The curve must know its own date.
    pub fn time_of(&self, date: Date) -> Result<f64> {
        let today = self.today()?;
        self.checked_time(today.years_until(date)).map_err(|_| match self.day_at(self.horizon()) {
            Some(last) if date > today => Error::invalid(format!("{date} is past the model's horizon, {last}")),
            _ => Error::invalid(format!("{date} is before the model's date, {today}")),
        })
    }

    /// Today's date, which dated trades cannot do without.
    #[doc(hidden)]
    pub fn today(&self) -> Result<Date> {
        self.date().ok_or_else(|| Error::invalid("the model has no date; give its [curve] a `date` and a `period`"))
    }

    /// The last grid time.
    #[doc(hidden)]
    pub fn horizon(&self) -> f64 {
        self.times()[self.count()]
    }

    /// The day on which a time falls, if the curve has a date.
    #[doc(hidden)]
    pub fn day_at(&self, time: f64) -> Option<Date> {
        let (today, months) = self.date().zip(self.period_months())?;
        match self.place_of(time) {
            place if place.is_on_the_grid() => today.add_months(place.date as i32 * months as i32).ok(),
            _ => today.add_days((time * 365.0).round() as i32).ok(),
        }
    }

    /// A time from today to the horizon, moved onto the grid date that it names if it names one.
    #[doc(hidden)]
    pub fn checked_time(&self, time: f64) -> Result<f64> {
        let horizon = self.horizon();
        if ensure::finite("a time", time)? > horizon + OVERHANG {
            return Err(Error::invalid(format!("{time:.4} years is past the horizon of {horizon:.4} years")));
        } else if time < -SAME_TIME {
            return Err(Error::invalid(format!("{time:.4} years is in the past")));
        }
        let place = self.place_of(time);
        Ok(if place.is_on_the_grid() { self.times()[place.date] } else { time })
    }

    /// Where a checked time lies.
    #[doc(hidden)]
    pub fn place_of(&self, time: f64) -> Place {
        let times = self.times();
        let date = times.partition_point(|grid| *grid <= time + SAME_TIME).saturating_sub(1);
        let date = if time > self.horizon() + SAME_TIME { date - 1 } else { date };
        match times.get(date + 1) {
            Some(next) if time > times[date] + SAME_TIME => {
                Place { date, elapsed: (time - times[date]) / (next - times[date]) }
            }
            _ => Place { date, elapsed: 0.0 },
        }
    }

    /// The root mean square, between two times inside a period, of the share of it that is left. A compounded rate's
    /// volatility fades by that share (Lyashenko and Mercurio, 2019).
    #[doc(hidden)]
    #[inline]
    pub fn fading(&self, period: usize, from: f64, to: f64) -> f64 {
        let (start, end) = (self.times()[period], self.times()[period + 1]);
        let (first, last) = ((end - from) / (end - start), (end - to) / (end - start));
        ((first * first + first * last + last * last) / 3.0).sqrt()
    }

    /// The discount factor to a checked time.
    #[doc(hidden)]
    pub fn discount_to(&self, time: f64) -> f64 {
        let place = self.place_of(time);
        let at_the_date = self.discounts()[place.date];
        if place.is_on_the_grid() {
            return at_the_date;
        }
        let bend = self.bend(place, |pillars| &pillars.discounting);
        at_the_date * (self.discounts()[place.date + 1] / at_the_date).powf(place.elapsed) * bend.exp()
    }

    /// The interest that the index's own curve gives one unit between two checked times.
    #[doc(hidden)]
    pub fn interest_between(&self, start: f64, end: f64) -> f64 {
        let (first, last) = (self.place_of(start), self.place_of(end));
        let log_growth = |period: usize| (self.accruals()[period] * self.forwards()[period]).ln_1p();
        let into_its_period = |place: Place| match place.is_on_the_grid() {
            true => 0.0,
            false => place.elapsed * log_growth(place.date) - self.bend(place, |pillars| &pillars.projecting),
        };
        let whole_periods: f64 = (first.date..last.date).map(log_growth).sum();
        (whole_periods + into_its_period(last) - into_its_period(first)).exp_m1()
    }

    /// The floating leg's year fraction between two checked times.
    #[doc(hidden)]
    pub fn accrual_between(&self, start: f64, end: f64) -> f64 {
        self.summed_between(self.accruals(), start, end)
    }

    /// The sum of something that each period adds evenly.
    pub(crate) fn summed_between(&self, by_period: &[f64], start: f64, end: f64) -> f64 {
        let (first, last) = (self.place_of(start), self.place_of(end));
        let into_its_period = |place: Place| by_period.get(place.date).map_or(0.0, |it| place.elapsed * it);
        by_period[first.date..last.date].iter().sum::<f64>() + into_its_period(last) - into_its_period(first)
    }

    /// How far a spline's logarithm is from its chord over a period.
    fn bend(&self, Place { date, elapsed }: Place, choose: fn(&Pillars) -> &LogSpline) -> f64 {
        let (from, to) = (self.times()[date], self.times()[date + 1]);
        let Some(spline) = self.pillars().map(choose).filter(|spline| spline.reaches(to)) else { return 0.0 };
        let chord = (1.0 - elapsed) * spline.log_discount(from) + elapsed * spline.log_discount(to);
        spline.log_discount(from + elapsed * (to - from)) - chord
    }
}
