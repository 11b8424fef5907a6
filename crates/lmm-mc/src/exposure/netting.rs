//! A netting set's value, its collateral and its exposure, as arithmetic in a script.

use super::NettingSet;
use super::dates::{SetDates, place_of};
use super::fits::{Fits, TradeId};
use crate::engine::trade_name;
use crate::script::{Case, Life, Script, State, Value};
use core_types::Result;

/// Added to a deflator that divides, since that of a path that has exploded is zero.
pub(super) const TINY: f64 = 1e-200;

/// A two-way agreement, in cash.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Collateral {
    /// What either side may owe without posting any.
    pub threshold: f64,
    /// A smaller call is not made.
    pub minimum_transfer: f64,
    /// The years from the last call that is met to the close-out.
    pub margin_period: f64,
}

pub(super) struct Netting<'s> {
    script: &'s Script,
    pub number: usize,
    pub lives: Vec<Life<'s>>,
    fits: &'s Fits,
    pub collateral: Option<Collateral>,
}

/// A set at one time, after that day's payments and exercises.
pub(super) struct Valued<'s> {
    pub time: f64,
    pub deflator: Value<'s>,
    pub value: Value<'s>,
    /// All that has been paid since today, deflated.
    pub paid: Value<'s>,
    /// What the regressions miss: the deflated worth that the open amounts turn out to have, less their estimates.
    pub residual: Value<'s>,
    /// For each trade, its share of that, if any amount of it is open.
    pub residuals: Vec<Option<Value<'s>>>,
    /// For each trade, the values that depend on an exercise or a trigger.
    pub cases: Vec<Vec<Case<'s>>>,
}

/// A set on a date of the profile.
pub(super) struct Exposed<'v, 's> {
    pub now: &'v Valued<'s>,
    pub at_the_call: &'v Valued<'s>,
    /// The value less the collateral.
    pub net: Value<'s>,
    /// 1 where some transfer has been made. From then on the collateral is within a minimum transfer of what is due.
    pub has_begun: Value<'s>,
    /// 1 where the collateral that is held follows the value at the call, and the same for what is posted.
    pub secured: [Value<'s>; 2],
}

impl<'s> Netting<'s> {
    pub fn new(script: &'s Script, number: usize, set: &NettingSet, fits: &'s Fits) -> Result<Self> {
        let mut lives = Vec::new();
        for (place, product) in set.products.iter().enumerate() {
            let life = script.life_of(*product, |right| fits.margin(TradeId { set: number, place }, right));
            lives.push(life.map_err(|error| error.at(format_args!("trade {}", trade_name(*product, place))))?);
            script.check_size()?;
        }
        Ok(Self { script, number, lives, fits, collateral: set.collateral })
    }

    /// The time of its last payment.
    pub fn end(&self) -> f64 {
        self.lives.iter().map(Life::end).fold(0.0, f64::max)
    }

    pub fn largest_notional(&self) -> f64 {
        self.lives.iter().map(|life| life.notional.abs()).fold(0.0, f64::max)
    }

    /// Those that need a regression, each with whether it has exercise rights.
    pub fn open_trades(&self) -> impl Iterator<Item = (TradeId, bool)> {
        let open = self.lives.iter().enumerate().filter(|(_, life)| life.is_open(0.0) || life.has_rights());
        open.map(|(place, life)| (TradeId { set: self.number, place }, life.has_rights()))
    }

    /// At some times, which start today.
    pub fn valued(&self, times: &[f64]) -> Result<Vec<Valued<'s>>> {
        let script = self.script;
        let outcomes: Vec<Vec<Value>> = self.lives.iter().map(|life| outcomes(life, times)).collect();
        let (mut all, mut paid, mut since) = (Vec::new(), script.constant(0.0), f64::NEG_INFINITY);
        for (n, &time) in times.iter().enumerate() {
            let deflator = script.deflator(time).timeless();
            paid = paid + self.total(|life| life.paid_between(since, time));
            since = time;

            let (mut cases, mut residuals) = (Vec::new(), Vec::new());
            for (place, (life, outcomes)) in self.lives.iter().zip(&outcomes).enumerate() {
                let open = life.is_open(time).then(|| self.open_value(place, time));
                residuals.push(open.map(|open| (outcomes[n] - open.value * open.holds * deflator) * life.notional));
                let own = life.entered_values(time).into_iter().chain(open);
                cases.push(own.map(|case| Case { value: case.value * life.notional, ..case }).collect::<Vec<_>>());
            }
            let exact = script.outright_value(&self.lives, time) + self.total(|life| life.known_value(time));
            let value = exact + script.sum(cases.iter().map(|cases| self.value_of(cases)));
            let residual = script.sum(residuals.iter().flatten().copied());
            all.push(Valued { time, deflator, value, paid, residual, residuals, cases });
            script.check_size()?;
        }
        Ok(all)
    }

    /// A trade's value in its cases. No derivative passes through which of them holds: [`super::cva`] adds that.
    pub fn value_of(&self, cases: &[Case<'s>]) -> Value<'s> {
        self.script.sum(cases.iter().map(|case| case.holds.held() * case.value))
    }

    fn open_value(&self, place: usize, time: f64) -> Case<'s> {
        let State { is_alive, features } = self.lives[place].state(time);
        let fit = self.fits.value(TradeId { set: self.number, place }, time);
        Case { holds: is_alive, value: self.script.fitted(&fit, &features) }
    }

    fn total(&self, of_a_unit: impl Fn(&Life<'s>) -> Value<'s>) -> Value<'s> {
        self.script.weighted_sum(self.lives.iter().map(|life| (life.notional, of_a_unit(life))))
    }

    /// On each of the profile's dates.
    pub fn exposed<'v>(&self, valued: &'v [Valued<'s>], profile: &[f64], dates: &SetDates) -> Vec<Exposed<'v, 's>> {
        let at = |time: f64| &valued[place_of(&dates.valued, time)];
        let zero = self.script.constant(0.0);
        let (mut balance, mut has_begun, mut all) = (zero, zero, Vec::new());
        for (&time, &call) in profile.iter().zip(&dates.calls) {
            let (now, at_the_call, mut secured) = (at(time), at(call), [zero; 2]);
            if let Some(collateral) = self.collateral {
                let value = value_called_on(at_the_call.value, at_the_call, now);
                let due = collateral.due_on(value);
                if collateral.minimum_transfer == 0.0 {
                    (balance, has_begun) = (due, self.script.constant(1.0));
                } else {
                    let transfer = due - balance;
                    let is_made = (transfer * transfer - collateral.minimum_transfer.powi(2)).is_positive().held();
                    has_begun = has_begun + (1.0 - has_begun) * is_made;
                    // The Greeks hold what is left untransferred, whose own moves the jumps of later calls mostly undo.
                    balance = (balance + is_made * transfer).moving_as(has_begun * due);
                }
                secured = [value, -value].map(|owed| has_begun * (owed - collateral.threshold).is_positive().held());
            }
            all.push(Exposed { now, at_the_call, net: now.value - balance, has_begun, secured });
        }
        all
    }
}

impl Collateral {
    /// What is to be held against a value; negative, if it is to be posted.
    pub(super) fn due_on<'s>(&self, value: Value<'s>) -> Value<'s> {
        (value - self.threshold).positive_part() - (-value - self.threshold).positive_part()
    }
}

/// A set's `value` at a margin call, with interest until `now`. What is paid in between is settled against the collateral,
/// or every date of a profile that follows a payment would stand for its whole period with a spike of a few days.
pub(super) fn value_called_on<'s>(value: Value<'s>, at_the_call: &Valued<'s>, now: &Valued<'s>) -> Value<'s> {
    if std::ptr::eq(at_the_call, now) {
        return value;
    }
    (value * at_the_call.deflator - (now.paid - at_the_call.paid)) / (now.deflator + TINY)
}

/// For each time, the deflated worth that all that is open then turns out to have.
fn outcomes<'s>(life: &Life<'s>, times: &[f64]) -> Vec<Value<'s>> {
    let (mut outcomes, mut until) = (Vec::<Value>::new(), f64::INFINITY);
    for &time in times.iter().rev() {
        let settled = life.settled_between(time, until);
        outcomes.push(outcomes.last().map_or(settled, |later| settled + *later));
        until = time;
    }
    outcomes.reverse();
    outcomes
}
