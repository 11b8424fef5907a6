//! Swap terms on a grid, and their value today.

use crate::{Error, ForwardCurve, Result, Time};

/// A swap's dates on a [`ForwardCurve`]'s grid. The floating leg pays every period.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Swap {
    start: usize,
    end: usize,
    fixed_every: usize,
}

impl Swap {
    /// The swap from grid date `start` to `end` whose fixed leg pays every `fixed_every` periods.
    /// Fixed periods count back from the end, so an odd one comes first.
    pub fn new(start: usize, end: usize, fixed_every: usize) -> Result<Self> {
        if start >= end || end > ForwardCurve::MAX_FORWARDS || fixed_every == 0 {
            return Err(Error::invalid(format!(
                "a swap needs start < end and a fixed period, not grid dates {start} to {end}, fixed every {fixed_every}"
            )));
        }
        Ok(Self { start, end, fixed_every })
    }

    /// The first grid date.
    pub fn start(self) -> usize {
        self.start
    }

    /// The last grid date.
    pub fn end(self) -> usize {
        self.end
    }

    /// Floating periods to a fixed one.
    pub fn fixed_every(self) -> usize {
        self.fixed_every
    }

    /// The grid dates at which each fixed period starts and pays.
    pub fn fixed_periods(self) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        (0..(self.end - self.start).div_ceil(self.fixed_every)).rev().map(move |back| {
            let pays = self.end - back * self.fixed_every;
            (pays.saturating_sub(self.fixed_every).max(self.start), pays)
        })
    }
}

impl ForwardCurve {
    /// The swap between two times. Without a `fixed_period` it follows the curve's own.
    pub fn swap(&self, start: impl Into<Time>, end: impl Into<Time>, fixed_period: Option<Time>) -> Result<Swap> {
        let span = self.span(start, end)?;
        self.swap_between(span.start, span.end, fixed_period)
    }

    /// The grid periods between two times, as a swap whose fixed leg pays in each.
    pub fn span(&self, start: impl Into<Time>, end: impl Into<Time>) -> Result<Swap> {
        let (start, end) = (start.into(), end.into());
        let first = self.index_of(start).map_err(|error| error.at("start"))?;
        let last = self.index_of(end).map_err(|error| error.at("end"))?;
        Swap::new(first, last, 1).map_err(|_| Error::invalid(format!("end ({end}) must come after start ({start})")))
    }

    /// The swap between two grid dates. Without a `fixed_period` it follows the curve's own.
    pub fn swap_between(&self, start: usize, end: usize, fixed_period: Option<Time>) -> Result<Swap> {
        self.holds(Swap::new(start, end, 1)?)?;
        let wanted = fixed_period.map_or(Some(self.fixed_period()), Time::years).filter(|years| *years > 0.0);
        let wanted = wanted.ok_or_else(|| Error::invalid("fixed_period must be a positive length, such as \"1Y\""))?;
        let time = |date: usize| {
            self.period_months().map_or(self.times()[date], |months| f64::from(months) * date as f64 / 12.0)
        };
        // Fixed periods count back from the end, so only the first may be short.
        let last = time(end) - time(end - 1);
        let slack = (0.1 * last).min(0.04);
        let every = match (start..end).rev().find(|date| time(end) - time(*date) > wanted - slack) {
            Some(date) => end - date,
            None => (end - start).max(((wanted / last).round() as usize).min(Self::MAX_FORWARDS)),
        };
        let swap = Swap::new(start, end, every)?;
        let misfits = |&(from, to): &(usize, usize)| {
            let excess = time(to) - time(from) - wanted;
            excess > slack || (excess < -slack && from > start)
        };
        match swap.fixed_periods().find(misfits) {
            Some((from, to)) => Err(Error::invalid(format!(
                "fixed_period of {wanted} years is not a whole number of the grid's periods, the same all along \
                 the swap: the nearest is from {:.4} to {:.4} years",
                time(from),
                time(to)
            ))),
            None => Ok(swap),
        }
    }

    /// Today's value of the fixed leg at a rate of one.
    pub fn annuity(&self, swap: Swap) -> Result<f64> {
        self.holds(swap)?;
        let coupon =
            |(from, to): (usize, usize)| self.fixed_accruals()[from..to].iter().sum::<f64>() * self.discounts()[to];
        Ok(swap.fixed_periods().map(coupon).sum())
    }

    /// The fixed rate at which the swap is worth nothing today.
    pub fn swap_rate(&self, swap: Swap) -> Result<f64> {
        let annuity = self.annuity(swap)?;
        Ok(self.floating_leg(swap, |i| self.forwards()[i]) / annuity)
    }

    /// The strike at which the cap and the floor between two grid dates are worth the same.
    pub fn cap_rate(&self, start: usize, end: usize) -> Result<f64> {
        let periods = self.holds(Swap::new(start, end, 1)?)?;
        Ok(self.floating_leg(periods, |i| self.forwards()[i]) / self.floating_leg(periods, |_| 1.0))
    }

    fn floating_leg(&self, swap: Swap, rate: impl Fn(usize) -> f64) -> f64 {
        (swap.start..swap.end).map(|i| self.accruals()[i] * rate(i) * self.discounts()[i + 1]).sum()
    }

    fn holds(&self, swap: Swap) -> Result<Swap> {
        if swap.end > self.count() {
            let (end, last) = (swap.end, self.count());
            return Err(Error::invalid(format!("grid date {end} is past the horizon, which is grid date {last}")));
        }
        Ok(swap)
    }
}
