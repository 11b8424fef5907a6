//! A leg's coupon periods.

use crate::{DayCount, Roll, Rules};
use core_types::{Date, Error, Result};

/// Where an odd period goes. Parses from its name, such as `short-first`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stub {
    /// Periods count back from the maturity, and what is left comes first.
    #[default]
    ShortFirst,
    /// Periods count on from the effective date, and what is left comes last.
    ShortLast,
    /// What is left joins the first whole period.
    LongFirst,
    /// What is left joins the last whole period.
    LongLast,
}

crate::spelled!(
    Stub,
    "stub",
    "short-first" = ShortFirst,
    "short-last" = ShortLast,
    "long-first" = LongFirst,
    "long-last" = LongLast
);

/// One coupon's dates, rolled to business days.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    /// The first day of interest.
    pub start: Date,
    /// The day after the last.
    pub end: Date,
    /// When it is paid.
    pub payment: Date,
    /// Its year fraction.
    pub accrual: f64,
    /// The length of the leg's whole periods; none if the leg is one period.
    pub months: Option<u32>,
}

impl Rules {
    /// The periods between two unadjusted dates; a single one if they have no length.
    pub fn periods(
        &self,
        effective: Date,
        maturity: Date,
        months: Option<u32>,
        count: DayCount,
    ) -> Result<Vec<Period>> {
        let unadjusted = match months {
            Some(months) => self.boundaries(effective, maturity, months)?,
            None => vec![effective, maturity],
        };
        let mut dates: Vec<Date> = unadjusted.into_iter().map(|date| self.rolled(date)).collect::<Result<_>>()?;
        dates.dedup();
        if dates.len() < 2 {
            return Err(Error::invalid(format!("{effective} and {maturity} roll to the same business day")));
        }
        let period = |pair: &[Date]| {
            let (start, end) = (pair[0], pair[1]);
            let payment = self.calendar.roll(self.calendar.advance(end, self.payment_lag)?, Roll::Following)?;
            Ok(Period { start, end, payment, accrual: count.year_fraction(start, end), months })
        };
        dates.windows(2).map(period).collect()
    }

    /// A date on a business day.
    pub fn rolled(&self, date: Date) -> Result<Date> {
        self.calendar.roll(date, self.roll)
    }

    /// The day on which a swap that is dealt on `date` starts.
    pub fn spot(&self, date: Date) -> Result<Date> {
        self.calendar.advance(self.calendar.roll(date, Roll::Following)?, self.spot_lag)
    }

    /// The unadjusted dates, in order.
    fn boundaries(&self, effective: Date, maturity: Date, months: u32) -> Result<Vec<Date>> {
        let counts_back = matches!(self.stub, Stub::ShortFirst | Stub::LongFirst);
        let (anchor, far, step) =
            if counts_back { (maturity, effective, -(months as i32)) } else { (effective, maturity, months as i32) };
        let on_month_ends = self.end_of_month && self.calendar.advance(anchor, 1)? > end_of_month(anchor)?;
        let mut dates = vec![anchor];
        let has_stub = loop {
            let date = anchor.add_months(step * dates.len() as i32)?;
            let date = if on_month_ends { end_of_month(date)? } else { date };
            if self.rolled(date)? == self.rolled(far)? {
                break false;
            } else if (date < far) == counts_back {
                break true;
            }
            dates.push(date);
        };
        if has_stub && dates.len() > 1 && matches!(self.stub, Stub::LongFirst | Stub::LongLast) {
            dates.pop();
        }
        dates.push(far);
        dates.sort();
        Ok(dates)
    }
}

fn end_of_month(date: Date) -> Result<Date> {
    let (year, month, _) = date.ymd();
    Date::new(year, month, 1)?.add_months(1)?.add_days(-1)
}
