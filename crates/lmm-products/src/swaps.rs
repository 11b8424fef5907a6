//! Fixed-for-floating swaps, and the options and triggers on them.

use crate::features::{Features, Right};
use crate::plausibility::checked_strike;
use crate::schedule::{Period, Schedule, Timetable, period_at};
use crate::statement::{Coupon, unpaid};
use crate::swap_legs::SwapLegs;
use crate::trigger::{Trigger, TriggerSwap};
use crate::{Index, Payoff, Piece, Underlying};
use core_types::{Error, OptionType, Result, Strike};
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
        let is_par_yield = features.settlement == Some(Settlement::CashParYield);
        // The annuity that a right is settled on, and the holder's gain on each unit of that.
        let exercised = |right: Right| {
            let (annuity, rate) = legs.seen_at(script, right.first, right.time);
            let annuity = if is_par_yield { par_yield_annuity(script, &legs, right, rate) } else { annuity };
            (annuity, (rate - strike) * self.sign())
        };
        let count = legs.fixed.len();
        let lives_on = script.follows_coupons() && features.settlement.unwrap_or_default() == Settlement::Physical;
        match self.holding {
            Holding::Outright => legs.coupons(0..count, strike, self.sign()).pay(script),
            Holding::European => {
                for right in rights {
                    let (annuity, gain) = exercised(right);
                    if lives_on {
                        script.enter(gain.is_positive());
                        legs.coupons(right.first..count, strike, self.sign()).pay(script);
                    } else if script.follows_coupons() && is_par_yield {
                        let paid = legs.fixed[right.first].start.max(right.time);
                        script.pay_at(paid, annuity * gain.positive_part() / script.bond_at(right.time, paid));
                    } else {
                        script.pay_at(right.time, annuity * gain.positive_part());
                    }
                }
            }
            Holding::Bermudan => {
                for (n, &right) in rights.iter().enumerate() {
                    let (annuity, gain) = exercised(right);
                    script.exercise_right_at(right.time, annuity * gain, &legs.state(script, right.first, right.time));
                    if lives_on {
                        let until_the_next = right.first..rights.get(n + 1).map_or(count, |next| next.first);
                        script.enter_on_exercise();
                        legs.coupons(until_the_next, strike, self.sign()).pay(script);
                    }
                }
            }
            Holding::Triggered(trigger, barrier) => {
                let swap = TriggerSwap { legs: &legs, strike, sign: self.sign(), trigger, barrier };
                swap.cash_flows(script, timetable)?;
            }
        }
        Ok(())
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
            Holding::Outright => Ok(Some(vec![Piece::cash(
                legs.coupons(0..legs.fixed.len(), strike, self.sign()).value_today(curve),
                0.0,
            )])),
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
