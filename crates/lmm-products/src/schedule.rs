//! A trade's dates as it states them, and as times on a curve.
//!
//! A trade on the grid and a dated one both become [`Period`]s here, so each payoff is written once.

use crate::linear::LinearFlows;
use core_types::{Date, Error, ForwardCurve, Result, Time};
use lmm_mc::{Script, Value};
use schedules::{DayCount, Fixings, Rules, TradeConventions};
use std::sync::Arc;

/// The years in which a dated trade may start and end.
const YEARS: std::ops::RangeInclusive<i32> = 1950..=2190;

/// A trade's dates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Schedule {
    pub start: Time,
    pub end: Time,
    /// The fixed leg's period in any swap that the trade holds or reads.
    pub fixed_period: Option<Time>,
    /// With these, `start` and `end` are the effective date and the maturity.
    pub conventions: Option<Arc<TradeConventions>>,
    pub fixings: Fixings,
}

/// A coupon period, in years from today. Those of a dated trade may be negative.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Period {
    pub start: f64,
    pub end: f64,
    pub paid: f64,
    pub accrual: f64,
    pub dates: Option<schedules::Period>,
}

/// A schedule on a curve.
pub(crate) struct Timetable<'a> {
    pub curve: &'a ForwardCurve,
    pub schedule: &'a Schedule,
    pub dated: Option<Dated>,
}

#[derive(Clone)]
pub(crate) struct Dated {
    pub today: Date,
    /// Unadjusted.
    pub effective: Date,
    pub maturity: Date,
    pub rules: Rules,
    /// The index's own, which its swap rates follow.
    pub standard: Rules,
}

impl Schedule {
    pub fn new(start: impl Into<Time>, end: impl Into<Time>) -> Self {
        Self {
            start: start.into(),
            end: end.into(),
            fixed_period: None,
            conventions: None,
            fixings: Fixings::default(),
        }
    }

    pub fn on<'a>(&'a self, curve: &'a ForwardCurve) -> Result<Timetable<'a>> {
        let dated = self.conventions.as_ref().map(|conventions| self.dated(conventions, curve)).transpose()?;
        Ok(Timetable { curve, schedule: self, dated })
    }

    pub fn dated(&self, conventions: &TradeConventions, curve: &ForwardCurve) -> Result<Dated> {
        let today = curve.today()?;
        let mut standard = conventions.index_rules(curve)?;
        if let Some(period) = self.fixed_period {
            standard.fixed_months = Rules::months_in("fixed_period", period)?;
        }
        let mut rules = standard.clone().with(conventions)?;
        if curve.fixing() == core_types::Fixing::InArrears && conventions.stated_floating_period().is_none() {
            rules.floating_months = rules.fixed_months;
        }
        let effective = date_after(rules.spot(today)?, self.start).map_err(|error| error.at("effective"))?;
        let maturity = date_after(effective, self.end).map_err(|error| error.at("maturity"))?;
        Ok(Dated { today, effective, maturity, rules, standard })
    }
}

/// A date, or a label that counts from `origin`.
fn date_after(origin: Date, time: Time) -> Result<Date> {
    let date = match (time, time.whole_months()) {
        (Time::Date(date), _) => date,
        (_, Some(months)) => origin.add_months(months as i32)?,
        _ => return Err(Error::invalid(format!("expected a date or whole months, such as \"18M\", found {time}"))),
    };
    if !YEARS.contains(&date.ymd().0) {
        return Err(Error::invalid(format!("{date} is outside the years {} to {}", YEARS.start(), YEARS.end())));
    }
    Ok(date)
}

impl Period {
    /// The periods of the grid between two of its dates.
    pub fn on_grid(curve: &ForwardCurve, (from, to): (usize, usize), accruals: &[f64]) -> Self {
        let (start, end) = (curve.times()[from], curve.times()[to]);
        Self { start, end, paid: end, accrual: accruals[from..to].iter().sum(), dates: None }
    }
}

impl Dated {
    /// Years from today; negative for the past.
    pub fn time(&self, curve: &ForwardCurve, date: Date) -> Result<f64> {
        if date <= self.today { Ok(self.today.years_until(date)) } else { curve.time_of(date) }
    }

    pub fn periods(&self, curve: &ForwardCurve, months: Option<u32>, count: DayCount) -> Result<Vec<Period>> {
        let Self { effective, maturity, .. } = *self;
        if maturity <= effective {
            return Err(Error::invalid(format!("maturity ({maturity}) must come after effective ({effective})")));
        }
        // The maturity goes first, so that an error names it and not some coupon.
        let timed = |dates| self.timed(curve, dates);
        let periods = self.time(curve, maturity).and_then(|_| self.rules.periods(effective, maturity, months, count));
        periods.and_then(|periods| periods.into_iter().map(timed).collect()).map_err(|error| error.at("maturity"))
    }

    pub fn timed(&self, curve: &ForwardCurve, dates: schedules::Period) -> Result<Period> {
        let [start, end, paid] = [dates.start, dates.end, dates.payment].map(|date| self.time(curve, date));
        Ok(Period { start: start?, end: end?, paid: paid?, accrual: dates.accrual, dates: Some(dates) })
    }
}

impl Timetable<'_> {
    /// Every period of the index, or periods of a given length.
    pub fn coupon_periods(&self, length: Option<Time>) -> Result<Vec<Period>> {
        let curve = self.curve;
        if let Some(dated) = &self.dated {
            let months = length.map_or(Ok(dated.rules.index.months), |length| Rules::months_in("period", length))?;
            return dated.periods(curve, Some(months), dated.rules.floating_day_count);
        }
        let span = curve.span(self.schedule.start, self.schedule.end)?;
        let span = match length {
            Some(_) => curve.swap_between(span.start(), span.end(), length).map_err(|error| error.at("period"))?,
            None => span,
        };
        Ok(span.fixed_periods().map(|dates| Period::on_grid(curve, dates, curve.accruals())).collect())
    }

    /// The trade's whole life as one period.
    pub fn whole(&self) -> Result<Period> {
        let curve = self.curve;
        match &self.dated {
            Some(dated) => Ok(dated.periods(curve, None, dated.rules.floating_day_count)?[0]),
            None => {
                let span = curve.span(self.schedule.start, self.schedule.end)?;
                Ok(Period::on_grid(curve, (span.start(), span.end()), curve.accruals()))
            }
        }
    }

    /// The periods of a swap's fixed leg, or of a given length on its day count.
    pub fn fixed_periods(&self, length: Option<Time>) -> Result<Vec<Period>> {
        let (curve, Schedule { start, end, fixed_period, .. }) = (self.curve, self.schedule);
        if let Some(dated) = &self.dated {
            let months = length.map_or(Ok(dated.rules.fixed_months), |length| Rules::months_in("period", length))?;
            return dated.periods(curve, Some(months), dated.rules.fixed_day_count);
        }
        let swap = curve.swap(*start, *end, length.or(*fixed_period))?;
        Ok(swap.fixed_periods().map(|dates| Period::on_grid(curve, dates, curve.fixed_accruals())).collect())
    }

    /// The periods of a floating leg against coupons in `coupons`. None straddles two of those.
    pub fn floating_periods(&self, coupons: &[Period]) -> Result<Vec<Period>> {
        let Some(dated) = &self.dated else { return self.coupon_periods(None) };
        let Rules { floating_months, floating_day_count, .. } = dated.rules;
        let coupon_months = coupons.first().and_then(|period| period.dates?.months).unwrap_or(floating_months);
        let is_stated = self.schedule.conventions.as_ref().is_some_and(|it| it.stated_floating_period().is_some());
        let follows = !is_stated && self.curve.fixing() == core_types::Fixing::InArrears;
        let months = if follows { floating_months.min(coupon_months) } else { floating_months };
        dated.periods(self.curve, Some(months), floating_day_count)
    }

    /// Whether a payment or an exercise is gone. On the grid, today's are not.
    pub fn has_passed(&self, time: f64) -> bool {
        self.dated.is_some() && time <= 0.0
    }

    /// The time that a key of the trade names: a date, or a label from today.
    pub fn time_of(&self, key: &str, time: Time) -> Result<f64> {
        let curve = self.curve;
        let found = match &self.dated {
            Some(dated) => date_after(dated.today, time).and_then(|date| dated.time(curve, date)),
            None => curve.index_of(time).map(|date| curve.times()[date]),
        };
        found.map_err(|error| error.at(key))
    }

    /// The same for an exercise, which is on a business day.
    pub fn exercise_time(&self, key: &str, time: Time) -> Result<f64> {
        let Some(dated) = &self.dated else { return self.time_of(key, time) };
        let roll = if let Time::Date(_) = time { schedules::Roll::Preceding } else { schedules::Roll::Following };
        let date = date_after(dated.today, time).and_then(|date| dated.rules.calendar.roll(date, roll));
        date.and_then(|date| dated.time(self.curve, date)).map_err(|error| error.at(key))
    }

    /// The last time at which a period can be entered or cancelled.
    pub fn notice_before(&self, period: &Period) -> Result<f64> {
        match self.dated.as_ref().zip(period.dates) {
            Some((dated, dates)) => {
                dated.time(self.curve, dated.rules.calendar.advance(dates.start, -dated.rules.notice)?)
            }
            None => Ok(period.start),
        }
    }

    /// Pays an amount that no right can cancel, unless it is gone. A dated trade's known amounts are valued exactly.
    pub fn pay(&self, script: &Script, time: f64, amount: Value) {
        match amount.as_constant().filter(|_| self.dated.is_some()) {
            _ if self.has_passed(time) => {}
            Some(known) => LinearFlows::known(time, known).pay(script),
            None => script.pay_at(time, amount),
        }
    }

    /// One value for each period, from a key's list or else all `default`.
    pub fn for_each_period(key: &str, list: Option<&[f64]>, default: f64, count: usize) -> Result<Vec<f64>> {
        match list {
            Some(list) if list.len() != count => {
                Err(Error::invalid(format!("{key} has {} values, but the leg has {count} periods", list.len())))
            }
            _ => Ok(list.map_or(vec![default; count], <[f64]>::to_vec)),
        }
    }
}

/// The coupon period in which a time falls.
pub(crate) fn period_at(periods: &[Period], time: f64) -> usize {
    periods.partition_point(|period| period.start <= time).saturating_sub(1)
}
