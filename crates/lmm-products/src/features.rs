//! The terms that several sorts of trade share: notionals and strikes by period, and exercise dates.

use crate::Settlement;
use crate::plausibility::checked_rate;
use crate::schedule::{Period, Timetable};
use core_types::{Error, Result, Time, ensure};

/// A start that is rolled back over a long weekend still counts as its unadjusted date.
const LONGEST_ROLL: f64 = 4.5 / 365.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Features {
    pub notionals: Option<Vec<f64>>,
    pub strikes: Option<Vec<f64>>,
    pub non_call: Option<Time>,
    pub expiry: Option<Time>,
    pub exercise_dates: Option<Vec<Time>>,
    pub settlement: Option<Settlement>,
}

/// A chance to enter, or to cancel, every period from `first` on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Right {
    pub time: f64,
    pub first: usize,
}

impl Features {
    /// The keys of those that are set.
    pub fn keys(&self) -> impl Iterator<Item = &'static str> {
        let set = [
            ("notionals", self.notionals.is_some()),
            ("strikes", self.strikes.is_some()),
            ("non_call", self.non_call.is_some()),
            ("expiry", self.expiry.is_some()),
            ("exercise_dates", self.exercise_dates.is_some()),
            ("settlement", self.settlement.is_some()),
        ];
        set.into_iter().filter_map(|(key, is_set)| is_set.then_some(key))
    }

    /// The factor on the trade's notional in each period.
    pub fn notionals(&self, count: usize) -> Result<Vec<f64>> {
        let notionals = Timetable::for_each_period("notionals", self.notionals.as_deref(), 1.0, count)?;
        notionals.into_iter().map(|notional| ensure::within("each of notionals", notional, 0.0, 1e18)).collect()
    }

    /// Each period's strike: the listed one, or else `strike`.
    pub fn strikes(&self, strike: f64, count: usize) -> Result<Vec<f64>> {
        let strikes = Timetable::for_each_period("strikes", self.strikes.as_deref(), strike, count)?;
        strikes.into_iter().map(|strike| checked_rate("each of strikes", strike)).collect()
    }

    /// The one right of a European option. It may have passed.
    pub fn european_right(&self, timetable: &Timetable, periods: &[Period]) -> Result<Right> {
        let Some(expiry) = self.expiry else {
            return Ok(Right { time: timetable.notice_before(&periods[0])?, first: 0 });
        };
        match stated_right(timetable, periods, "expiry", expiry)? {
            right if right.first == 0 => Ok(right),
            _ => Err(Error::invalid(format!("expiry ({expiry}) is after the swap's start"))),
        }
    }

    /// The rights that are still to come. Unless dates are stated, there is one before each period from `earliest`.
    pub fn rights(&self, timetable: &Timetable, periods: &[Period], earliest: usize) -> Result<Vec<Right>> {
        let mut rights: Vec<Right> = match &self.exercise_dates {
            Some(dates) if dates.is_empty() => return Err(Error::invalid("exercise_dates is empty")),
            Some(dates) => dates
                .iter()
                .map(|date| stated_right(timetable, periods, "exercise_dates", *date))
                .collect::<Result<_>>()?,
            None if periods.len() <= earliest => return Err(Error::invalid("one period has no date to be called at")),
            None => {
                let before = |first: usize| Ok(Right { time: timetable.notice_before(&periods[first])?, first });
                (earliest..periods.len()).map(before).collect::<Result<_>>()?
            }
        };
        if rights.windows(2).any(|pair| pair[1].time <= pair[0].time) {
            return Err(Error::invalid("exercise_dates must be different business days, in order"));
        }
        let slack = if timetable.dated.is_some() { LONGEST_ROLL } else { 0.0 };
        let non_call = self.non_call.map(|time| timetable.time_of("non_call", time)).transpose()?;
        rights.retain(|right| non_call.is_none_or(|until| periods[right.first].start >= until - slack));
        if rights.is_empty() {
            return Err(Error::invalid("non_call leaves no date to exercise at"));
        }
        rights.retain(|right| !timetable.has_passed(right.time));
        Ok(rights)
    }
}

/// A right on a stated date is to the periods that start then or later. Any stated notice is kept to as well.
fn stated_right(timetable: &Timetable, periods: &[Period], key: &str, date: Time) -> Result<Right> {
    let time = timetable.exercise_time(key, date)?;
    let first = periods.iter().position(|period| period.start >= time);
    let first = first.ok_or_else(|| Error::invalid(format!("{key}: no period starts on or after {date}")))?;
    let has_notice = timetable.schedule.conventions.as_ref().is_some_and(|it| it.states_notice());
    let time = if has_notice { time.min(timetable.notice_before(&periods[first])?) } else { time };
    Ok(Right { time, first })
}
