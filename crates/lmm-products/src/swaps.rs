//! Fixed-for-floating swaps, and the options and triggers on them.

use crate::features::{Features, Right};
use crate::floating::Replication;
use crate::plausibility::{checked_rate, checked_strike};
use crate::schedule::{Period, Schedule, Timetable, period_at};
use crate::statement::{Coupon, unpaid};
use crate::swap_legs::SwapLegs;
use crate::{Index, Payoff, Piece, Underlying};
use core_types::{Error, Flow, IndexLoan, OptionType, RateFlows, Result, Strike};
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

/// What the holder of a swaption gets on exercise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Settlement {
    /// The swap.
    #[default]
    Physical,
    /// The swap's collateralised price, which is worth the same.
    Cash,
    /// Its gain on an annuity that is discounted at the swap's own rate, paid as the swap would have started.
    CashParYield,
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

/// A swap on a curve.
struct Resolved {
    legs: SwapLegs,
    /// None for a swap that is held outright.
    rights: Vec<Right>,
    /// What the legs' steps add to.
    strike: f64,
}

impl SwapTerms {
    /// The holder's gain when rates rise.
    fn sign(&self) -> f64 {
        self.side.option_type().sign()
    }

    /// The rights that are still to come; none at all if the swap is no option.
    pub fn rights(&self, timetable: &Timetable, features: &Features, fixed: &[Period]) -> Result<Option<Vec<Right>>> {
        Ok(match self.holding {
            Holding::Outright | Holding::Triggered(..) => None,
            Holding::Bermudan => Some(features.rights(timetable, fixed, 0)?),
            Holding::European => {
                let right = features.european_right(timetable, fixed)?;
                Some(if timetable.has_passed(right.time) { Vec::new() } else { vec![right] })
            }
        })
    }

    fn resolve(&self, timetable: &Timetable, features: &Features) -> Result<Resolved> {
        let fixed = timetable.fixed_periods(None)?;
        let (count, notionals) = (fixed.len(), features.notionals(fixed.len())?);
        let mut rights = self.rights(timetable, features, &fixed)?.unwrap_or_default();
        let first = rights.first().map_or(0, |right| right.first);
        let has_notional = |first: usize| unpaid(timetable, &fixed).any(|(n, _)| n >= first && notionals[n] > 0.0);
        if !has_notional(first) {
            return Err(Error::invalid("notionals: all that are left are zero"));
        }
        rights.retain(|right| has_notional(right.first));
        let mut legs = SwapLegs::new(timetable, fixed, notionals, first)?;
        let strike = checked_strike(self.strike, legs.rate_today(timetable.curve, first))?;
        legs.steps = features.strikes(strike, count)?.into_iter().map(|own| own - strike).collect();
        Ok(Resolved { legs, rights, strike })
    }

    /// The strike as a rate.
    pub fn strike_today(&self, timetable: &Timetable, features: &Features) -> Result<f64> {
        Ok(self.resolve(timetable, features)?.strike)
    }

    pub fn cash_flows(&self, script: &Script, timetable: &Timetable, features: &Features) -> Result<()> {
        let Resolved { legs, rights, strike } = self.resolve(timetable, features)?;
        // The annuity that a right is settled on, and the holder's gain on each unit of that.
        let exercised = |right: Right| {
            let (annuity, rate) = legs.seen_at(script, right.first, right.time);
            let is_par_yield = features.settlement == Some(Settlement::CashParYield);
            let annuity = if is_par_yield { par_yield_annuity(script, &legs, right, rate) } else { annuity };
            (annuity, (rate - strike) * self.sign())
        };
        match self.holding {
            Holding::Outright => {
                let loans = legs.loans(0).map(|loan| IndexLoan { amount: self.sign() * loan.amount, ..loan });
                Replication { flows: self.net_flows(&legs, strike), loans: loans.collect() }.pay_today(script);
            }
            Holding::European => {
                for right in rights {
                    let (annuity, gain) = exercised(right);
                    script.pay_at(right.time, annuity * gain.positive_part());
                }
            }
            Holding::Bermudan => {
                for right in rights {
                    let (annuity, gain) = exercised(right);
                    script.exercise_right_at(right.time, annuity * gain, &legs.state(script, right.first, right.time));
                }
            }
            Holding::Triggered(trigger, barrier) => {
                let lives = lives(script, timetable, &legs.fixed, trigger, checked_rate("barrier", barrier)?)?;
                for (n, period) in unpaid(timetable, &legs.fixed) {
                    let amount = -self.sign() * (strike + legs.steps[n]) * legs.notionals[n] * period.accrual;
                    timetable.pay(script, period.paid, lives[n] * amount);
                }
                for coupon in &legs.floating {
                    let amount = self.sign() * legs.notionals[coupon.within] * coupon.period.accrual;
                    timetable.pay(
                        script,
                        coupon.period.paid,
                        lives[coupon.within] * coupon.rate.fixing(script) * amount,
                    );
                }
            }
        }
        Ok(())
    }

    /// Fixed amounts that are worth what the whole swap is.
    fn net_flows(&self, legs: &SwapLegs, strike: f64) -> Vec<Flow> {
        let RateFlows { floating, annuity, .. } = legs.rest(0, 0.0);
        let fixed = annuity.into_iter().map(|(paid, amount)| (paid, -strike * amount));
        floating.into_iter().chain(fixed).map(|(paid, amount)| (paid, self.sign() * amount)).collect()
    }

    /// A par-yield swaption's is the market's formula, which has no convexity.
    pub fn pieces(&self, timetable: &Timetable, features: &Features) -> Result<Option<Vec<Piece>>> {
        let (Resolved { legs, rights, strike }, curve) = (self.resolve(timetable, features)?, timetable.curve);
        let piece = |right: Right| {
            let payoff = Payoff::Option(self.side.option_type(), strike);
            if timetable.dated.is_none() && features.keys().next().is_none() {
                let swap = curve.swap(self.schedule.start, self.schedule.end, self.schedule.fixed_period)?;
                return Ok(Piece::new(1.0, Underlying::Swap(swap), payoff));
            }
            let rest = legs.rest(right.first, right.time);
            let mut amount = 1.0;
            if features.settlement == Some(Settlement::CashParYield) {
                let cash = at_par_yield(&legs, right.first, legs.rate_today(curve, right.first), 0.0);
                amount = cash * curve.discount_to(legs.fixed[right.first].start) / curve.value_of(&rest.annuity);
            }
            Ok(Piece::new(amount, Underlying::Flows(rest), payoff))
        };
        match self.holding {
            Holding::Outright => Ok(Some(vec![Piece::cash(curve.value_of(&self.net_flows(&legs, strike)), 0.0)])),
            Holding::European => rights.into_iter().map(piece).collect::<Result<_>>().map(Some),
            Holding::Bermudan | Holding::Triggered(..) => Ok(None),
        }
    }

    /// Of an option, those of the longest swap that can still be entered.
    pub fn coupons(&self, timetable: &Timetable, features: &Features) -> Result<Vec<Coupon>> {
        let fixed = timetable.fixed_periods(None)?;
        let first = self.rights(timetable, features, &fixed)?.iter().flatten().next().map_or(0, |right| right.first);
        let strike = match self.strike {
            Strike::Rate(strike) => strike,
            _ => self.resolve(timetable, features)?.strike,
        };
        let (notionals, strikes) = (features.notionals(fixed.len())?, features.strikes(strike, fixed.len())?);
        let mut coupons = Vec::new();
        for (n, period) in unpaid(timetable, &fixed).filter(|(n, _)| *n >= first) {
            coupons.push(Coupon::new(timetable, "fixed", period, -self.sign() * notionals[n]).at(strikes[n]));
        }
        for (_, period) in unpaid(timetable, &timetable.floating_periods(&fixed)?) {
            let n = period_at(&fixed, period.start);
            let coupon = Coupon::new(timetable, "floating", period, self.sign() * notionals[n]);
            coupons.extend((n >= first).then(|| coupon.on(Index::Floating.in_period(timetable, period), Some)));
        }
        Ok(coupons.into_iter().map(|coupon| coupon.contingent(self.holding != Holding::Outright)).collect())
    }
}

/// The fixed leg from period `first` at a rate of one, discounted to its start at `rate`.
fn at_par_yield<T>(legs: &SwapLegs, first: usize, rate: T, zero: T) -> T
where
    T: Copy + std::ops::Add<f64, Output = T> + std::ops::Mul<f64, Output = T> + std::ops::Div<Output = T>,
{
    let coupons = legs.fixed.iter().zip(&legs.notionals).skip(first).rev();
    coupons.fold(zero, |later, (period, notional)| (later + notional * period.accrual) / (rate * period.accrual + 1.0))
}

fn par_yield_annuity<'s>(script: &'s Script, legs: &SwapLegs, right: Right, rate: Value<'s>) -> Value<'s> {
    at_par_yield(legs, right.first, rate, script.constant(0.0))
        * script.bond_at(right.time, legs.fixed[right.first].start)
}

/// For each fixed period of a trigger swap, 1 if it is exchanged and 0 if not.
fn lives<'s>(
    script: &'s Script,
    timetable: &Timetable,
    fixed: &[Period],
    trigger: Trigger,
    barrier: f64,
) -> Result<Vec<Value<'s>>> {
    let direction = if matches!(trigger, Trigger::UpAndIn | Trigger::UpAndOut) { 1.0 } else { -1.0 };
    let knocks_in = matches!(trigger, Trigger::UpAndIn | Trigger::DownAndIn);
    let (mut untouched, mut lives) = (script.constant(1.0), Vec::new());
    for period in fixed {
        let seen = match timetable.dated.as_ref().zip(period.dates) {
            Some((dated, dates)) => timetable.fixed_on(dated, dated.rules.fixing_date(dates.start)?)?.fixing(script),
            None => {
                let date = timetable.curve.place_of(period.start).date;
                script.forward(date, date)
            }
        };
        untouched = untouched * (1.0 - ((seen - barrier) * direction).is_positive());
        lives.push(if knocks_in { 1.0 - untouched } else { untouched });
    }
    Ok(lives)
}
