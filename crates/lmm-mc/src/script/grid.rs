//! A script's questions by grid date, as thin wrappers over those by time.

use super::{Script, Value};
use core_types::{Error, IndexLoan, Swap};

impl Script {
    /// A forward as seen at a grid date; its fixing, if that has passed.
    pub fn forward(&self, forward: usize, date: usize) -> Value<'_> {
        match self.period(forward, date) {
            Some((start, end, seen)) => self.rate_at(seen, start, end),
            None => self.constant(0.0),
        }
    }

    /// The rate that a period pays: known at the period's start or, if rates fix in arrears, at its end.
    pub fn fixing(&self, forward: usize) -> Value<'_> {
        self.forward(forward, self.curve().fixing_date(forward))
    }

    /// The random part of a forward's volatility at a grid date: its `k`, times the abcd function in Joshi and
    /// Rebonato's model. In a short-rate model it is the forward's whole normal volatility.
    pub fn volatility(&self, forward: usize, date: usize) -> Value<'_> {
        match self.period(forward, date) {
            Some((start, _, seen)) => self.volatility_at(seen, start),
            None => self.constant(0.0),
        }
    }

    /// The price at a grid date of one unit paid at grid date `maturity`.
    pub fn bond(&self, date: usize, maturity: usize) -> Value<'_> {
        if !self.in_order("a bond", date, maturity) {
            return self.constant(1.0);
        }
        let times = self.curve().times();
        self.bond_at(times[date], times[maturity])
    }

    /// The value of a swap's fixed leg at a rate of one, at a grid date no later than its start.
    pub fn annuity(&self, swap: Swap, date: usize) -> Value<'_> {
        if !self.has_yet_to_start(swap, date) {
            return self.constant(1.0);
        }
        let (curve, times) = (self.curve(), self.curve().times());
        let coupon = |(from, to): (usize, usize)| (times[to], curve.fixed_accruals()[from..to].iter().sum());
        self.value_at(times[date], swap.fixed_periods().map(coupon))
    }

    /// A swap's par rate at a grid date no later than its start.
    pub fn swap_rate(&self, swap: Swap, date: usize) -> Value<'_> {
        if !self.has_yet_to_start(swap, date) {
            return self.constant(0.0);
        }
        let (curve, times) = (self.curve(), self.curve().times());
        // The discounting forwards telescope, which leaves only the basis to add up.
        let ends = [(times[swap.start()], 1.0), (times[swap.end()], -1.0)];
        let basis = (swap.start()..swap.end()).map(|i| (times[i + 1], curve.accruals()[i] * curve.basis()[i]));
        let loans = (swap.start()..swap.end()).map(|i| IndexLoan { start: times[i], end: times[i + 1], amount: 1.0 });
        self.floating_value_at(times[date], ends.into_iter().chain(basis), loans) / self.annuity(swap, date)
    }

    /// [`Self::pay_at`] a grid date.
    pub fn pay(&self, date: usize, amount: Value<'_>) {
        if self.in_order("a payment", 0, date) {
            self.pay_at(self.curve().times()[date], amount);
        }
    }

    /// [`Self::exercise_right_at`] a grid date.
    pub fn exercise_right(&self, date: usize, payoff: Value<'_>, regressors: &[Value<'_>]) {
        if self.in_order("an exercise right", 0, date) {
            self.exercise_right_at(self.curve().times()[date], payoff, regressors);
        }
    }

    /// The times of a forward's start and end, and of `date` or its fixing, whichever is first.
    fn period(&self, forward: usize, date: usize) -> Option<(f64, f64, f64)> {
        let (times, seen) = (self.curve().times(), date.min(self.curve().fixing_date(forward)));
        self.in_order("a forward", 0, forward.saturating_add(1))
            .then(|| (times[forward], times[forward + 1], times[seen]))
    }

    fn has_yet_to_start(&self, swap: Swap, date: usize) -> bool {
        self.in_order("a swap", 0, swap.end()) && self.in_order("a swap that starts", date, swap.start())
    }

    fn in_order(&self, what: &str, earlier: usize, later: usize) -> bool {
        let last = self.curve().count();
        if later > last {
            self.fail(Error::invalid(format!(
                "{what} reaches grid date {later}, past the horizon at grid date {last}"
            )));
        } else if earlier > later {
            self.fail(Error::invalid(format!(
                "{what} at grid date {later} needs what is known only at grid date {earlier}"
            )));
        }
        earlier <= later && later <= last
    }
}
