//! What a recorded payoff reads, by the very code that the built-in trades use.
//!
//! A calendar date makes a rate follow the conventions, as `effective` does. Any other time is on the grid, as `start` is.

use crate::Index;
use crate::schedule::{Period, Schedule, Timetable};
use crate::swap_legs::SwapLegs;
use core_types::{Error, Result, Time};
use lmm_mc::{Script, Value};
use schedules::TradeConventions;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Observation {
    /// The index over one of its periods, or compounded until `end`. With no `at`, once it has fixed.
    Fixing {
        start: Time,
        end: Option<Time>,
        at: Option<Time>,
    },
    /// The year fraction of that.
    Accrual {
        start: Time,
        end: Option<Time>,
    },
    /// These two are seen at the swap's start, unless `at` is given.
    SwapRate {
        start: Time,
        end: Time,
        at: Option<Time>,
    },
    Annuity {
        start: Time,
        end: Time,
        at: Option<Time>,
    },
    Bond {
        at: Time,
        maturity: Time,
    },
    Volatility {
        at: Time,
        maturity: Time,
    },
}

impl Observation {
    pub fn times(self) -> Vec<Time> {
        match self {
            Self::Fixing { start, end, at } => [Some(start), end, at].into_iter().flatten().collect(),
            Self::Accrual { start, end } => [start].into_iter().chain(end).collect(),
            Self::SwapRate { start, end, at } | Self::Annuity { start, end, at } => {
                [start, end].into_iter().chain(at).collect()
            }
            Self::Bond { at, maturity } | Self::Volatility { at, maturity } => vec![at, maturity],
        }
    }
}

pub(super) struct Market<'a> {
    pub timetable: &'a Timetable<'a>,
    pub conventions: &'a Arc<TradeConventions>,
}

impl Market<'_> {
    pub fn observe<'s>(&self, script: &'s Script, observation: Observation) -> Result<Value<'s>> {
        Ok(match observation {
            Observation::Fixing { start, end, at } => {
                let rate = self.in_period(start, end, |timetable, period| timetable.floating_rate(period))?;
                rate.seen_at(script, at.map_or(Ok(f64::INFINITY), |at| self.time_from_today(at))?)
            }
            Observation::Accrual { start, end } => script.constant(self.in_period(start, end, |_, it| Ok(it.accrual))?),
            Observation::SwapRate { start, end, at } => match self.published_swap_rate(start, end, at)? {
                Some(rate) => script.constant(rate),
                None => self.swap_at(script, start, end, at)?.1,
            },
            Observation::Annuity { start, end, at } => self.swap_at(script, start, end, at)?.0,
            Observation::Bond { at, maturity } => {
                script.bond_at(self.time_from_today(at)?, self.payment_time(maturity)?)
            }
            Observation::Volatility { at, maturity } => {
                script.volatility_at(self.time_from_today(at)?, self.time_from_today(maturity)?)
            }
        })
    }

    /// The last time on the curve that an observation depends on.
    pub fn reach(&self, observation: Observation) -> Result<f64> {
        match observation {
            Observation::Fixing { start, end, .. } | Observation::Accrual { start, end } => {
                self.in_period(start, end, |_, period| Ok(period.end))
            }
            Observation::SwapRate { start, end, .. } | Observation::Annuity { start, end, .. } => {
                self.in_period(start, Some(end), |_, period| Ok(period.end))
            }
            Observation::Bond { maturity, .. } | Observation::Volatility { maturity, .. } => {
                self.payment_time(maturity)
            }
        }
    }

    /// The regressors that a Bermudan has at a right: on a `swap`, or else on the grid's periods up to `end`.
    pub fn state<'s>(
        &self,
        script: &'s Script,
        time: f64,
        swap: Option<(Time, Time)>,
        end: f64,
    ) -> Result<Vec<Value<'s>>> {
        if let Some((start, end)) = swap {
            return Ok(self.swap(start, end)?.state(script, 0, time));
        }
        let curve = self.timetable.curve;
        let dates = curve.place_of(time).next_date()..curve.place_of(end).next_date();
        let periods: Vec<Period> = dates.map(|i| Period::on_grid(curve, (i, i + 1), curve.accruals())).collect();
        if periods.is_empty() {
            return Ok(vec![script.bond_at(time, end)]);
        }
        let notionals = vec![1.0; periods.len()];
        Ok(SwapLegs::of_periods(self.timetable, periods.clone(), periods, notionals, 0)?.state(script, 0, time))
    }

    /// A date rolls as a period's end does. One that has passed is negative.
    pub fn payment_time(&self, time: Time) -> Result<f64> {
        let Time::Date(date) = time else { return self.on_the_curve(time) };
        let dated = self.schedule(time, time).dated(self.conventions, self.timetable.curve)?;
        dated.time(self.timetable.curve, dated.rules.rolled(date)?)
    }

    /// A date that is no business day rolls back, as an exercise date does.
    pub fn observation_time(&self, time: Time) -> Result<f64> {
        let Time::Date(_) = time else { return self.on_the_curve(time) };
        self.schedule(time, time).on(self.timetable.curve)?.exercise_time("at", time)
    }

    fn time_from_today(&self, time: Time) -> Result<f64> {
        match self.observation_time(time)? {
            years if years < 0.0 => Err(Error::invalid(format!(
                "{time} has passed, and only the index and swap rates from spot have past fixings"
            ))),
            years => Ok(years),
        }
    }

    /// Years may lie between the grid's dates.
    fn on_the_curve(&self, time: Time) -> Result<f64> {
        let curve = self.timetable.curve;
        match (curve.index_of(time), time) {
            (Ok(date), _) => Ok(curve.times()[date]),
            (Err(_), Time::Years(years)) => curve.checked_time(years),
            (Err(error), _) => Err(error),
        }
    }

    fn schedule(&self, start: Time, end: Time) -> Schedule {
        let conventions = matches!(start, Time::Date(_)).then(|| self.conventions.clone());
        Schedule { start, end, conventions, ..self.timetable.schedule.clone() }
    }

    fn in_period<T>(
        &self,
        start: Time,
        end: Option<Time>,
        read: impl Fn(&Timetable, &Period) -> Result<T>,
    ) -> Result<T> {
        let curve = self.timetable.curve;
        let end = match (end, start) {
            (Some(end), _) => end,
            (None, Time::Date(_)) => Time::Months(self.conventions.index_rules(curve)?.index.months),
            (None, _) => {
                let date = curve.index_of(start)?;
                if date == curve.count() {
                    return Err(Error::invalid(format!("the period from {start} is past the horizon")));
                }
                return read(self.timetable, &Period::on_grid(curve, (date, date + 1), curve.accruals()));
            }
        };
        let schedule = self.schedule(start, end);
        let timetable = schedule.on(curve)?;
        read(&timetable, &timetable.whole()?)
    }

    fn swap(&self, start: Time, end: Time) -> Result<SwapLegs> {
        let schedule = self.schedule(start, end);
        let timetable = schedule.on(self.timetable.curve)?;
        let fixed = timetable.fixed_periods(None)?;
        let notionals = vec![1.0; fixed.len()];
        SwapLegs::new(&timetable, fixed, notionals, 0)
    }

    /// The past fixing of a swap from spot, as a CMS coupon takes it.
    fn published_swap_rate(&self, start: Time, tenor: Time, at: Option<Time>) -> Result<Option<f64>> {
        const LONGEST_SPOT_LAG: f64 = 7.0 / 365.0;
        let seen = self.observation_time(at.unwrap_or(start))?;
        if seen >= 0.0 || self.observation_time(start)? > seen + LONGEST_SPOT_LAG {
            return Ok(None);
        }
        let schedule = self.schedule(start, tenor);
        let timetable = schedule.on(self.timetable.curve)?;
        let rate = match (at, &timetable.dated) {
            (Some(Time::Date(day)), Some(dated)) => Index::Cms(tenor).on_day(&timetable, dated, day)?,
            _ => Index::Cms(tenor).in_period(&timetable, &timetable.whole()?)?,
        };
        Ok(rate.is_known().then(|| rate.forecast()))
    }

    /// The annuity and the par rate.
    fn swap_at<'s>(
        &self,
        script: &'s Script,
        start: Time,
        end: Time,
        at: Option<Time>,
    ) -> Result<(Value<'s>, Value<'s>)> {
        let (at, time) = (at.unwrap_or(start), self.time_from_today(at.unwrap_or(start))?);
        let legs = self.swap(start, end)?;
        if time > legs.fixed[0].start {
            return Err(Error::invalid(format!("the swap from {start} has already started at {at}")));
        }
        Ok(legs.seen_at(script, 0, time))
    }
}
