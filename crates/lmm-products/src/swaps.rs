//! Fixed-for-floating swaps, and the options and triggers on them.

use crate::index::Schedule;
use crate::options::{checked_rate, checked_strike};
use crate::{Payoff, Piece, Underlying};
use core_types::{Error, ForwardCurve, OptionType, Result, Strike, Swap, Time};
use lmm_mc::{Script, Value};

/// Whether the holder pays or receives the fixed rate, or a leg's coupon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Pays it.
    Payer,
    /// Receives it.
    Receiver,
}

impl Side {
    /// A payer gains when rates rise, as a call does.
    pub(crate) fn option_type(self) -> OptionType {
        match self {
            Self::Payer => OptionType::Call,
            Self::Receiver => OptionType::Put,
        }
    }
}

/// What happens to a trigger swap when the floating rate is first seen beyond a barrier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trigger {
    /// Above the barrier, the rest of the swap comes to life.
    UpAndIn,
    /// Above the barrier, the rest of the swap is cancelled.
    UpAndOut,
    /// Below the barrier, the rest of the swap comes to life.
    DownAndIn,
    /// Below the barrier, the rest of the swap is cancelled.
    DownAndOut,
}

/// What the holder has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Holding {
    Outright,
    European,
    Bermudan,
    Triggered(Trigger, f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SwapTerms {
    pub schedule: Schedule,
    pub side: Side,
    pub strike: Strike,
    pub holding: Holding,
}

impl SwapTerms {
    fn resolve(&self, curve: &ForwardCurve) -> Result<(Swap, f64)> {
        let swap = self.schedule.swap(curve)?;
        Ok((swap, checked_strike(self.strike, curve.swap_rate(swap)?)?))
    }

    pub fn cash_flows(&self, script: &Script, non_call: Option<Time>) -> Result<()> {
        let (swap, strike) = self.resolve(script.curve())?;
        let sign = self.side.option_type().sign();
        // What is left of the swap at one of its fixed dates: its annuity, and the holder's gain on each unit of that.
        let rest = |date: usize| {
            let rest = Swap::new(date, swap.end(), swap.fixed_every())?;
            Ok((script.annuity(rest, date), (script.swap_rate(rest, date) - strike) * sign))
        };
        let exchange = |(from, to): (usize, usize), live: Value| {
            let curve = script.curve();
            (from..to).for_each(|i| script.pay(i + 1, live * script.fixing(i) * (sign * curve.accruals()[i])));
            script.pay(to, live * (-sign * strike * curve.fixed_accruals()[from..to].iter().sum::<f64>()));
        };
        match self.holding {
            Holding::Outright => swap.fixed_periods().for_each(|period| exchange(period, script.constant(1.0))),
            Holding::European => {
                let (annuity, gain) = rest(swap.start())?;
                script.pay(swap.start(), annuity * gain.positive_part());
            }
            Holding::Bermudan => {
                let dates: Vec<usize> = swap.fixed_periods().map(|(from, _)| from).collect();
                for &date in &dates[first_call(script.curve(), &dates, non_call)?..] {
                    let (annuity, gain) = rest(date)?;
                    let state = state_of(script, Swap::new(date, swap.end(), swap.fixed_every())?)?;
                    script.exercise_right(date, annuity * gain, &state);
                }
            }
            Holding::Triggered(trigger, barrier) => {
                let barrier = checked_rate("barrier", barrier)?;
                let direction = if matches!(trigger, Trigger::UpAndIn | Trigger::UpAndOut) { 1.0 } else { -1.0 };
                let mut untouched = script.constant(1.0);
                for (from, to) in swap.fixed_periods() {
                    untouched = untouched * (1.0 - ((script.forward(from, from) - barrier) * direction).is_positive());
                    let live = if matches!(trigger, Trigger::UpAndIn | Trigger::DownAndIn) {
                        1.0 - untouched
                    } else {
                        untouched
                    };
                    exchange((from, to), live);
                }
            }
        }
        Ok(())
    }

    pub fn pieces(&self, curve: &ForwardCurve) -> Result<Option<Vec<Piece>>> {
        let ((swap, strike), option_type) = (self.resolve(curve)?, self.side.option_type());
        Ok(match self.holding {
            Holding::Outright => {
                let value = option_type.sign() * curve.annuity(swap)? * (curve.swap_rate(swap)? - strike);
                Some(vec![Piece::cash(value, 0)])
            }
            Holding::European => {
                Some(vec![Piece::new(1.0, Underlying::Swap(swap), Payoff::Option(option_type, strike))])
            }
            Holding::Bermudan | Holding::Triggered(..) => None,
        })
    }
}

/// The first of `dates` that is not before the end of the non-call period.
pub(crate) fn first_call(curve: &ForwardCurve, dates: &[usize], non_call: Option<Time>) -> Result<usize> {
    let earliest = non_call.map_or(Ok(0), |time| curve.index_of(time)).map_err(|error| error.at("non_call"))?;
    dates
        .iter()
        .position(|date| *date >= earliest)
        .ok_or_else(|| Error::invalid("non_call leaves no date to exercise at"))
}

/// What decides the worth of waiting at a swap's start: the level and the slope of the curve, and the volatility
/// of the forwards that are still to fix.
pub(crate) fn state_of(script: &Script, swap: Swap) -> Result<Vec<Value<'_>>> {
    let (date, end, every) = (swap.start(), swap.end(), swap.fixed_every());
    let dates: Vec<usize> = swap.fixed_periods().map(|(from, _)| from).collect();
    let rate = |from: usize| Ok(script.swap_rate(Swap::new(from, end, every)?, date));
    let (next, middle) = (dates[1.min(dates.len() - 1)], dates[dates.len() / 2]);
    let volatility = |forward: usize| script.volatility(forward, date);
    Ok(vec![rate(date)?, rate(next)?, rate(middle)?, volatility((next + middle) / 2), volatility((middle + end) / 2)])
}
