//! The two legs of a swap, and their values at any time.

use crate::floating::{FloatingRate, Replication};
use crate::linear::LinearFlows;
use crate::schedule::{Period, Timetable, period_at};
use core_types::{Flow, ForwardCurve, IndexLoan, RateFlows, Result};
use lmm_mc::{Script, Value};
use std::ops::Range;

pub(crate) struct FloatingCoupon {
    pub period: Period,
    /// The fixed period in which it starts.
    pub within: usize,
    pub rate: FloatingRate,
    replication: Replication,
}

pub(crate) struct SwapLegs {
    pub fixed: Vec<Period>,
    /// These two are by fixed period. A step is what a period's fixed rate has over the swap's own.
    pub notionals: Vec<f64>,
    pub steps: Vec<f64>,
    /// Those that are still to be paid, from the first fixed period that matters.
    pub floating: Vec<FloatingCoupon>,
    /// The first fixed coupon that is still to be paid.
    first_unpaid: usize,
}

impl SwapLegs {
    /// The floating coupons before fixed period `first` are left out, so their fixings are not asked for.
    pub fn new(timetable: &Timetable, fixed: Vec<Period>, notionals: Vec<f64>, first: usize) -> Result<Self> {
        let floating = timetable.floating_periods(&fixed)?;
        Self::of_periods(timetable, fixed, floating, notionals, first)
    }

    pub fn of_periods(
        timetable: &Timetable,
        fixed: Vec<Period>,
        floating: Vec<Period>,
        notionals: Vec<f64>,
        first: usize,
    ) -> Result<Self> {
        let coupon = |period: Period| {
            let (within, rate) = (period_at(&fixed, period.start), timetable.floating_rate(&period)?);
            let replication = rate.replicated(timetable.curve, notionals[within] * period.accrual, period.paid);
            Ok(FloatingCoupon { period, within, rate, replication })
        };
        let matters = |period: &Period| !timetable.has_passed(period.paid) && period_at(&fixed, period.start) >= first;
        let floating = floating.into_iter().filter(matters).map(coupon).collect::<Result<_>>()?;
        let first_unpaid = fixed.partition_point(|period| timetable.has_passed(period.paid));
        Ok(Self { steps: vec![0.0; fixed.len()], fixed, notionals, floating, first_unpaid })
    }

    /// What is left from fixed period `first`, as a rate that is observed at `time`. The steps count against it.
    pub fn rest(&self, first: usize, time: f64) -> RateFlows {
        let coupons = first.max(self.first_unpaid)..self.fixed.len();
        let coupon = |n: usize, rate: f64| (self.fixed[n].paid, rate * self.notionals[n] * self.fixed[n].accrual);
        let flows =
            self.floating.iter().filter(|coupon| coupon.within >= first).flat_map(|coupon| &coupon.replication.flows);
        // A rate that looks back may have started a few days before an exercise.
        let mut floating: Vec<Flow> = flows.map(|&(paid, amount)| (paid.max(time), amount)).collect();
        floating.dedup_by(|next, kept| {
            let is_same_time = next.0 == kept.0;
            kept.1 += if is_same_time { next.1 } else { 0.0 };
            is_same_time
        });
        floating.extend(coupons.clone().filter(|n| self.steps[*n] != 0.0).map(|n| coupon(n, -self.steps[n])));
        RateFlows { expiry: time, fixes: time, floating, annuity: coupons.map(|n| coupon(n, 1.0)).collect() }
    }

    /// What is still to be paid of some fixed periods, to one who pays `strike` on `size` times the notionals.
    pub fn coupons(&self, periods: Range<usize>, strike: f64, size: f64) -> LinearFlows {
        let fixed = |n: usize| {
            (self.fixed[n].paid, -size * (strike + self.steps[n]) * self.notionals[n] * self.fixed[n].accrual)
        };
        let floating = |it: &FloatingCoupon| {
            ((it.period.paid, size * self.notionals[it.within] * it.period.accrual), it.rate.clone())
        };
        LinearFlows {
            fixed: (periods.start.max(self.first_unpaid)..periods.end).map(fixed).collect(),
            floating: self.floating.iter().filter(|coupon| periods.contains(&coupon.within)).map(floating).collect(),
        }
    }

    /// The annuity and the par rate at `time` of what is left from fixed period `first`.
    pub fn seen_at<'s>(&self, script: &'s Script, first: usize, time: f64) -> (Value<'s>, Value<'s>) {
        let RateFlows { floating, annuity, .. } = self.rest(first, time);
        let annuity = script.value_at(time, annuity);
        (annuity, script.floating_value_at(time, floating, self.loans(first)) / annuity)
    }

    /// Those of the floating coupons from fixed period `first`.
    fn loans(&self, first: usize) -> impl Iterator<Item = IndexLoan> {
        let coupons = self.floating.iter().filter(move |coupon| coupon.within >= first);
        coupons.flat_map(|coupon| coupon.replication.loans.iter().copied())
    }

    /// The same par rate, by today's curve.
    pub fn rate_today(&self, curve: &ForwardCurve, first: usize) -> f64 {
        let rest = self.rest(first, 0.0);
        curve.value_of(&rest.floating) / curve.value_of(&rest.annuity)
    }

    /// What decides the worth of waiting to enter at fixed period `first`: the level and the slope of the curve, and
    /// the volatility of the forwards that are still to fix.
    pub fn state<'s>(&self, script: &'s Script, first: usize, time: f64) -> Vec<Value<'s>> {
        let (curve, last) = (script.curve(), self.fixed.len() - 1);
        let (next, middle) = ((first + 1).min(last), first + (last + 1 - first) / 2);
        let has_notional = |from: &usize| self.notionals[*from..].iter().any(|notional| *notional > 0.0);
        let rates =
            [first, next, middle].into_iter().filter(has_notional).map(|from| self.seen_at(script, from, time).1);
        let grid_date = |time: f64| curve.place_of(time).date;
        let [next, middle, end] =
            [self.fixed[next].start, self.fixed[middle].start, self.fixed[last].end].map(grid_date);
        let volatility = |forward: usize| script.volatility_at(time, curve.times()[forward]);
        rates.chain([volatility((next + middle) / 2), volatility((middle + end) / 2)]).collect()
    }
}
