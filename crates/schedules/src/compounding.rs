//! Which fixings make a period's floating rate, and what is known of them.

use crate::{Fixings, Period, Roll, Rules};
use core_types::{Date, Error, Fixing, Result};

/// One rate in a coupon: the index from `from` to `to`, earned for `weight` years.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Observation {
    /// The date under which it is published.
    pub fixing: Date,
    /// The start of the loan that it is for.
    pub from: Date,
    /// Its end.
    pub to: Date,
    /// On the index's day count.
    pub weight: f64,
}

/// A floating rate: `(known_growth · Π (1 + weight · rate) − 1) / accrual`, over the rates that are pending.
#[derive(Clone, Debug, PartialEq)]
pub struct Accrued {
    /// What the published fixings have compounded to.
    pub known_growth: f64,
    /// Overnight rates that compound to one forward are joined into one.
    pub pending: Vec<Observation>,
    /// The sum of all the weights.
    pub accrual: f64,
}

impl Rules {
    /// A period's floating rate, as far as it is known `today`.
    pub fn accrued(&self, period: &Period, today: Date, fixings: &Fixings) -> Result<Accrued> {
        let observations = match self.index.fixing {
            Fixing::InArrears => self.overnight_observations(period, today)?,
            _ => self.term_observations(period)?,
        };
        self.split(observations, today, fixings)
    }

    /// The index as it is fixed on a day, or on the last business day before it.
    pub fn fixed_on(&self, day: Date, today: Date, fixings: &Fixings) -> Result<Accrued> {
        let calendar = &self.index.calendar;
        let fixing = calendar.roll(day, Roll::Preceding)?;
        let (from, to) = match self.index.fixing {
            Fixing::InArrears => (fixing, calendar.advance(fixing, 1)?),
            _ => {
                let from = calendar.advance(fixing, self.fixing_lag)?;
                (from, self.tenor_after(from, 1)?)
            }
        };
        self.split(vec![Observation { fixing, from, to, weight: self.weight(from, to) }], today, fixings)
    }

    /// The day on which a term rate for a loan from `start` is fixed.
    pub fn fixing_date(&self, start: Date) -> Result<Date> {
        let calendar = &self.index.calendar;
        let lag = if self.index.fixing == Fixing::InArrears { 0 } else { self.fixing_lag };
        calendar.roll(calendar.advance(start, -lag)?, Roll::Preceding)
    }

    fn split(&self, observations: Vec<Observation>, today: Date, fixings: &Fixings) -> Result<Accrued> {
        let mut accrued = Accrued { known_growth: 1.0, pending: Vec::new(), accrual: 0.0 };
        for observation in observations {
            accrued.accrual += observation.weight;
            match fixings.known(&self.index.name, None, observation.fixing, today)? {
                Some(rate) => accrued.known_growth *= 1.0 + observation.weight * rate,
                None => accrued.pending.push(observation),
            }
        }
        if accrued.accrual <= 0.0 {
            return Err(Error::invalid("a period is too short to earn the index"));
        }
        Ok(accrued)
    }

    /// A stub earns the rate for its own length. A leg that pays less often than the index's tenor compounds it.
    fn term_observations(&self, period: &Period) -> Result<Vec<Observation>> {
        let (tenor, days) = (self.index.months, period.start.days_until(period.end));
        let months = period.months.unwrap_or(tenor);
        let count = if months > tenor { (f64::from(days) / (30.44 * f64::from(tenor))).round() as u32 } else { 1 };
        let mut dates = vec![period.start];
        dates.extend((1..count).map(|n| self.tenor_after(period.start, n)).collect::<Result<Vec<_>>>()?);
        dates.push(period.end);
        let observation = |pair: &[Date]| {
            let to = if months < tenor { self.tenor_after(pair[0], 1)? } else { pair[1] };
            Ok(Observation {
                fixing: self.fixing_date(pair[0])?,
                from: pair[0],
                to,
                weight: self.weight(pair[0], pair[1]),
            })
        };
        dates.windows(2).map(observation).collect()
    }

    /// A rate for each business day (ISDA, 2021, section 7.3).
    fn overnight_observations(&self, period: &Period, today: Date) -> Result<Vec<Observation>> {
        let calendar = &self.index.calendar;
        let looked_back = |day: Date| calendar.advance(day, -self.lookback);
        let (mut day, end, lookback) = match self.observation_shift {
            true => (looked_back(period.start)?, looked_back(period.end)?, 0),
            false => (period.start, period.end, self.lookback),
        };
        let last_fresh_day = calendar.advance(end, -self.lockout - 1)?;
        let mut observations = Vec::new();
        while day < end {
            if lookback == 0 && self.lockout == 0 && day > today {
                observations.push(Observation { fixing: day, from: day, to: end, weight: self.weight(day, end) });
                break;
            }
            let next = calendar.advance(day, 1)?.min(end);
            let fixing = calendar.advance(calendar.roll(day.min(last_fresh_day), Roll::Preceding)?, -lookback)?;
            let to = calendar.advance(fixing, 1)?;
            observations.push(Observation { fixing, from: fixing, to, weight: self.weight(day, next) });
            day = next;
        }
        Ok(observations)
    }

    fn tenor_after(&self, start: Date, count: u32) -> Result<Date> {
        self.index.calendar.roll(start.add_months((count * self.index.months) as i32)?, Roll::ModifiedFollowing)
    }

    fn weight(&self, from: Date, to: Date) -> f64 {
        self.index.day_count.year_fraction(from, to)
    }
}
