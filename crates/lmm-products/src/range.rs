//! The share of a period in which an index lies in a range.

use crate::Index;
use crate::plausibility::checked_rate;
use crate::schedule::{Period, Timetable};
use core_types::{Error, Result};
use lmm_mc::{Script, Value};

/// Both ends belong to it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Range {
    pub lower: Option<f64>,
    pub upper: Option<f64>,
}

impl Range {
    pub fn is_set(self) -> bool {
        self != Self::default()
    }

    pub fn check(self) -> Result<()> {
        let lower = checked_rate("lower", self.lower.unwrap_or(-1.0))?;
        let upper = checked_rate("upper", self.upper.unwrap_or(1.0))?;
        if lower >= upper {
            return Err(Error::invalid(format!("lower ({lower}) must be below upper ({upper})")));
        }
        Ok(())
    }

    /// Each calendar day of a dated period counts with the last fixing up to it. On the grid, which has no days, the
    /// index is seen at the start of each grid period.
    pub fn share<'s>(
        self,
        script: &'s Script,
        timetable: &Timetable,
        index: Index,
        period: &Period,
    ) -> Result<Value<'s>> {
        let mut share = script.constant(0.0);
        if let Some((dated, dates)) = timetable.dated.as_ref().zip(period.dates) {
            let (mut day, all_days) = (dates.start, f64::from(dates.start.days_until(dates.end)));
            while day < dates.end {
                let next = dated.rules.index.calendar.advance(day, 1)?.min(dates.end);
                let fixing = index.on_day(timetable, dated, day)?.fixing(script);
                share = share + self.holds(script, fixing) * (f64::from(day.days_until(next)) / all_days);
                day = next;
            }
            return Ok(share);
        }
        let curve = timetable.curve;
        for i in curve.place_of(period.start).date..curve.place_of(period.end).date {
            let part = Period::on_grid(curve, (i, i + 1), curve.accruals());
            let seen = index.in_period(timetable, &part)?.seen_at(script, part.start);
            share = share + self.holds(script, seen) * (part.accrual / period.accrual);
        }
        Ok(share)
    }

    fn holds<'s>(self, script: &'s Script, rate: Value<'s>) -> Value<'s> {
        let below = self.lower.map(|lower| (lower - rate).is_positive());
        let above = self.upper.map(|upper| (rate - upper).is_positive());
        below.into_iter().chain(above).fold(script.constant(1.0), |inside, outside| inside - outside)
    }
}
