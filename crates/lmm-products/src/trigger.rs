//! Swaps that a barrier brings to life or ends.

use crate::plausibility::checked_rate;
use crate::schedule::Timetable;
use crate::statement::unpaid;
use crate::swap_legs::SwapLegs;
use core_types::Result;
use lmm_mc::{Script, Value};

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

pub(crate) struct TriggerSwap<'a> {
    pub legs: &'a SwapLegs,
    pub strike: f64,
    /// The holder's gain when rates rise.
    pub sign: f64,
    pub trigger: Trigger,
    pub barrier: f64,
}

impl TriggerSwap<'_> {
    pub fn cash_flows(&self, script: &Script, timetable: &Timetable) -> Result<()> {
        let Self { legs, strike, sign, .. } = *self;
        let untouched = self.untouched(script, timetable)?;
        let knocks_in = matches!(self.trigger, Trigger::UpAndIn | Trigger::DownAndIn);
        if script.follows_coupons() {
            // A knock-out is the whole swap, and a knock-in of the opposite one.
            if !knocks_in {
                legs.coupons(0..legs.fixed.len(), strike, sign).pay(script);
            }
            for (n, ends) in untouched.windows(2).enumerate() {
                script.enter(ends[0] - ends[1]);
                legs.coupons(n..n + 1, strike, if knocks_in { sign } else { -sign }).pay(script);
            }
            return Ok(());
        }
        let lives = |n: usize| if knocks_in { 1.0 - untouched[n + 1] } else { untouched[n + 1] };
        for (n, period) in unpaid(timetable, &legs.fixed) {
            let amount = -sign * (strike + legs.steps[n]) * legs.notionals[n] * period.accrual;
            timetable.pay(script, period.paid, lives(n) * amount);
        }
        for coupon in &legs.floating {
            let amount = sign * legs.notionals[coupon.within] * coupon.period.accrual;
            timetable.pay(script, coupon.period.paid, lives(coupon.within) * coupon.rate.fixing(script) * amount);
        }
        Ok(())
    }

    /// 1 until the barrier is passed: before the first fixed period, and then at the start of each.
    fn untouched<'s>(&self, script: &'s Script, timetable: &Timetable) -> Result<Vec<Value<'s>>> {
        let barrier = checked_rate("barrier", self.barrier)?;
        let direction = if matches!(self.trigger, Trigger::UpAndIn | Trigger::UpAndOut) { 1.0 } else { -1.0 };
        let mut untouched = vec![script.constant(1.0)];
        for (n, period) in self.legs.fixed.iter().enumerate() {
            let seen = match timetable.dated.as_ref().zip(period.dates) {
                Some((dated, dates)) => {
                    timetable.fixed_on(dated, dated.rules.fixing_date(dates.start)?)?.fixing(script)
                }
                None => {
                    let date = timetable.curve.place_of(period.start).date;
                    script.forward(date, date)
                }
            };
            untouched.push(untouched[n] * (1.0 - ((seen - barrier) * direction).is_positive()));
        }
        Ok(untouched)
    }
}
