//! What a leg pays.

use super::Leg;
use crate::features::{Features, Right};
use crate::linear::LinearFlows;
use crate::plausibility::checked_rate;
use crate::schedule::{Period, Timetable, period_at};
use crate::statement::{Coupon, unpaid};
use crate::swap_legs::SwapLegs;
use crate::{Index, Payoff, Piece};
use core_types::{Error, OptionType, Result, ensure};
use lmm_mc::{Script, Value};

/// A leg on a curve.
struct Resolved {
    periods: Vec<Period>,
    /// These two are by period. The notionals are signed for the holder.
    notionals: Vec<f64>,
    spreads: Vec<f64>,
    /// The funding periods that are still to be paid, each with the coupon period in which it starts.
    funding: Vec<(usize, Period)>,
    rights: Vec<Right>,
}

/// What earlier coupons leave for the next.
#[derive(Clone, Copy)]
struct Memory<'s> {
    /// 1 until the target is met.
    live: Value<'s>,
    /// What is left of the target.
    room: Option<Value<'s>>,
    previous_rate: Option<Value<'s>>,
}

impl Leg {
    pub(crate) fn periods(&self, timetable: &Timetable) -> Result<Vec<Period>> {
        match timetable.dated {
            Some(_) if self.gearing == 0.0 && self.index == Index::Floating && !self.range.is_set() => {
                timetable.fixed_periods(self.period)
            }
            _ => timetable.coupon_periods(self.period),
        }
    }

    fn check(&self) -> Result<()> {
        ensure::within("gearing", self.gearing, -1000.0, 1000.0)?;
        let rates = [
            ("spread", Some(self.spread)),
            ("floor", self.floor),
            ("cap", self.cap),
            ("funding_spread", self.funding_spread),
            ("previous_coupon", self.previous_coupon),
        ];
        rates.into_iter().try_for_each(|(name, rate)| checked_rate(name, rate.unwrap_or(0.0)).map(drop))?;
        self.target.map(|target| ensure::positive("target", target)).transpose()?;
        match (self.floor, self.cap) {
            (Some(floor), Some(cap)) if floor > cap => {
                Err(Error::invalid(format!("the floor of {floor} is above the cap of {cap}")))
            }
            _ => self.range.check(),
        }
    }

    fn resolve(&self, timetable: &Timetable, features: &Features) -> Result<Resolved> {
        self.check()?;
        let periods = self.periods(timetable)?;
        let sign = -self.side.option_type().sign();
        let notionals = features.notionals(periods.len())?.into_iter().map(|notional| sign * notional).collect();
        let spreads = features.strikes(self.spread, periods.len())?;
        let floating = self.funding_spread.map_or(Ok(Vec::new()), |_| timetable.floating_periods(&periods))?;
        let funding = unpaid(timetable, &floating).map(|(_, it)| (period_at(&periods, it.start), *it)).collect();
        let rights = if self.callable { features.rights(timetable, &periods, 1)? } else { Vec::new() };
        let splits_the_funding = |right: &Right| {
            let start = periods[right.first].start;
            floating.iter().any(|period| period.start < start && start < period.end)
        };
        if rights.iter().any(splits_the_funding) {
            return Err(Error::invalid("a call date falls inside a funding period; give a shorter floating_period"));
        }
        Ok(Resolved { periods, notionals, spreads, funding, rights })
    }

    /// Whether each coupon depends on its own index alone.
    fn is_plain(&self) -> bool {
        self.target.is_none() && self.previous_coupon.is_none() && !self.range.is_set()
    }

    fn is_linear(&self) -> bool {
        let is_a_floater = self.index == Index::Floating && self.floor.is_none() && self.cap.is_none();
        self.is_plain() && (self.gearing == 0.0 || is_a_floater)
    }

    fn bounded(&self, rate: f64) -> f64 {
        rate.max(self.floor.unwrap_or(rate)).min(self.cap.unwrap_or(f64::MAX))
    }

    /// The rate of period `n`, as far as it is known at `time`, and before any range counts.
    fn coupon_rate<'s>(
        &self,
        (script, timetable): (&'s Script, &Timetable),
        (leg, n): (&Resolved, usize),
        memory: &Memory<'s>,
        time: f64,
    ) -> Result<Value<'s>> {
        let mut rate = memory.previous_rate.unwrap_or(script.constant(0.0)) + leg.spreads[n];
        if self.gearing != 0.0 {
            rate = rate + self.index.in_period(timetable, &leg.periods[n])?.seen_at(script, time) * self.gearing;
        }
        let floored = self.floor.map_or(rate, |floor| rate.max(script.constant(floor)));
        Ok(self.cap.map_or(floored, |cap| floored.min(script.constant(cap))))
    }

    pub(crate) fn cash_flows(&self, script: &Script, timetable: &Timetable, features: &Features) -> Result<()> {
        let leg = self.resolve(timetable, features)?;
        if self.is_linear() && leg.rights.is_empty() {
            self.linear_flows(timetable, &leg)?.pay(script);
            return Ok(());
        }
        let count = leg.periods.len();
        let first_cancellable = leg.rights.first().map_or(count, |right| right.first);
        let swap = SwapLegs::new(timetable, leg.periods.clone(), vec![1.0; count], first_cancellable)?;
        // What the coupons before each period leave for it.
        let mut memories = vec![Memory {
            live: script.constant(1.0),
            room: self.target.map(|target| script.constant(target)),
            previous_rate: self.previous_coupon.map(|rate| script.constant(rate)),
        }];
        for (n, period) in leg.periods.iter().enumerate() {
            for right in leg.rights.iter().filter(|right| right.first == n) {
                let regressors = self.regressors((script, timetable), &leg, &swap, &memories, *right)?;
                script.exercise_right_at(right.time, script.constant(0.0), &regressors);
            }
            let memory = memories[n];
            let pay = |time: f64, amount: Value| match n < first_cancellable {
                true => timetable.pay(script, time, amount),
                false => script.pay_at(time, amount),
            };
            for (_, funding) in leg.funding.iter().filter(|(within, _)| *within == n) {
                if script.follows_coupons() && n < first_cancellable && memory.live.as_constant() == Some(1.0) {
                    self.funding_flows(timetable, &leg, &[(n, *funding)])?.pay(script);
                    continue;
                }
                let rate = timetable.floating_rate(funding)?.fixing(script) + self.funding_spread.unwrap_or(0.0);
                pay(funding.paid, memory.live * rate * (-leg.notionals[n] * funding.accrual));
            }
            if timetable.has_passed(period.paid) && memory.is_empty() {
                memories.push(memory);
                continue;
            }
            if script.follows_coupons() && n < first_cancellable && self.is_linear() {
                self.with_linear_coupon(timetable, (&leg, n), LinearFlows::default())?.pay(script);
                memories.push(memory);
                continue;
            }
            let rate = self.coupon_rate((script, timetable), (&leg, n), &memory, f64::INFINITY)?;
            let mut coupon = rate * period.accrual;
            if self.range.is_set() {
                coupon = coupon * self.range.share(script, timetable, self.index, period)?;
            }
            pay(period.paid, memory.live * memory.room.map_or(coupon, |room| coupon.min(room)) * leg.notionals[n]);
            memories.push(memory.after(rate, coupon));
        }
        Ok(())
    }

    /// The state of the curve, the next coupon, and what is left of any target.
    fn regressors<'s>(
        &self,
        (script, timetable): (&'s Script, &Timetable),
        leg: &Resolved,
        swap: &SwapLegs,
        memories: &[Memory<'s>],
        Right { time, first }: Right,
    ) -> Result<Vec<Value<'s>>> {
        // A compounded rate has not quite fixed when notice is due, so a period that is running counts as it is seen.
        let running = leg.periods.partition_point(|period| period.end <= time).min(first);
        let mut memory = memories[running];
        for n in (running..first).filter(|_| !memories[0].is_empty()) {
            let rate = self.coupon_rate((script, timetable), (leg, n), &memory, time)?;
            memory = memory.after(rate, rate * leg.periods[n].accrual);
        }
        let mut regressors = swap.state(script, first, time);
        regressors.push(match self.range.is_set() {
            true => self.index.in_period(timetable, &leg.periods[first])?.seen_at(script, time),
            false => self.coupon_rate((script, timetable), (leg, first), &memory, time)?,
        });
        regressors.extend(memory.room.map(Value::positive_part));
        Ok(regressors)
    }

    /// All of a linear leg.
    fn linear_flows(&self, timetable: &Timetable, leg: &Resolved) -> Result<LinearFlows> {
        let funding = self.funding_flows(timetable, leg, &leg.funding)?;
        unpaid(timetable, &leg.periods)
            .try_fold(funding, |flows, (n, _)| self.with_linear_coupon(timetable, (leg, n), flows))
    }

    fn with_linear_coupon(
        &self,
        timetable: &Timetable,
        (leg, n): (&Resolved, usize),
        mut flows: LinearFlows,
    ) -> Result<LinearFlows> {
        let period = &leg.periods[n];
        let amount = leg.notionals[n] * period.accrual;
        flows.fixed.push((period.paid, amount * self.bounded(leg.spreads[n])));
        if self.gearing != 0.0 {
            flows.floating.push(((period.paid, amount * self.gearing), timetable.floating_rate(period)?));
        }
        Ok(flows)
    }

    fn funding_flows(&self, timetable: &Timetable, leg: &Resolved, periods: &[(usize, Period)]) -> Result<LinearFlows> {
        let mut flows = LinearFlows::default();
        for (n, period) in periods {
            let amount = -leg.notionals[*n] * period.accrual;
            flows.floating.push(((period.paid, amount), timetable.floating_rate(period)?));
            flows.fixed.push((period.paid, amount * self.funding_spread.unwrap_or(0.0)));
        }
        Ok(flows)
    }

    pub(crate) fn pieces(&self, timetable: &Timetable, features: &Features) -> Result<Option<Vec<Piece>>> {
        let leg = self.resolve(timetable, features)?;
        let today = |coupons: LinearFlows| Piece::cash(coupons.value_today(timetable.curve), 0.0);
        if !self.is_plain() || !leg.rights.is_empty() {
            return Ok(None);
        } else if self.is_linear() {
            return Ok(Some(vec![today(self.linear_flows(timetable, &leg)?)]));
        }
        let mut pieces = vec![today(self.funding_flows(timetable, &leg, &leg.funding)?)];
        for (n, period) in unpaid(timetable, &leg.periods) {
            let (amount, spread) = (leg.notionals[n] * period.accrual, leg.spreads[n]);
            let Some(rate) = self.index.underlying(timetable, period)? else { return Ok(None) };
            pieces.push(Piece::new(amount * self.gearing, rate.clone(), Payoff::Linear));
            pieces.push(Piece::cash(amount * spread, period.paid));
            // A floor on the coupon is a put that is bought, and a cap a call that is sold; a negative gearing swaps the types.
            for (level, sign) in [(self.floor, 1.0), (self.cap, -1.0)] {
                let option_type = if sign * self.gearing > 0.0 { OptionType::Put } else { OptionType::Call };
                let payoff = level.map(|level| Payoff::Option(option_type, (level - spread) / self.gearing));
                pieces
                    .extend(payoff.map(|payoff| Piece::new(sign * amount * self.gearing.abs(), rate.clone(), payoff)));
            }
        }
        Ok(Some(pieces))
    }

    pub(crate) fn coupons(&self, timetable: &Timetable, features: &Features) -> Result<Vec<Coupon>> {
        let leg = self.resolve(timetable, features)?;
        let is_contingent =
            |n: usize| self.target.is_some() || leg.rights.first().is_some_and(|right| right.first <= n);
        let mut coupons = Vec::new();
        for (n, period) in unpaid(timetable, &leg.periods) {
            let coupon = Coupon::new(timetable, "coupon", period, leg.notionals[n]).contingent(is_contingent(n));
            let paid_rate = |index: f64| self.is_plain().then(|| self.bounded(self.gearing * index + leg.spreads[n]));
            coupons.push(match paid_rate(0.0) {
                Some(fixed) if self.gearing == 0.0 => coupon.at(fixed),
                _ => coupon.on(self.index.in_period(timetable, period), paid_rate),
            });
        }
        for (n, period) in &leg.funding {
            let coupon = Coupon::new(timetable, "funding", period, -leg.notionals[*n]).contingent(is_contingent(*n));
            let paid_rate = |index: f64| self.funding_spread.map(|spread| index + spread);
            coupons.push(coupon.on(Index::Floating.in_period(timetable, period), paid_rate));
        }
        Ok(coupons)
    }
}

impl<'s> Memory<'s> {
    fn is_empty(&self) -> bool {
        self.room.is_none() && self.previous_rate.is_none()
    }

    fn after(self, rate: Value<'s>, coupon: Value<'s>) -> Self {
        let room = self.room.map(|room| room - coupon);
        let live = room.map_or(self.live, |room| self.live * room.is_positive());
        Self { live, room, previous_rate: self.previous_rate.map(|_| rate) }
    }
}
