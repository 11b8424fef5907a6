//! A trade through its life: at any time, what it has paid, what the curve alone values, and what is still open.
//!
//! Exercise rules are part of the graph here, so a trade is a plain list of amounts, each known at some time.

mod anatomy;
mod exercise;
mod ledger;
mod state;

pub(super) use ledger::Ledger;
pub use ledger::LinearCoupon;
pub(crate) use state::State;

use super::graph::{Linear, Node, Op, Right};
use super::known::Known;
use super::{Fitted, Number, Product, Script, Value};
use anatomy::Anatomy;
use core_types::{IndexLoan, Result};
use exercise::Decisions;
use ledger::{Coupon, Entry, Payment};
use std::collections::{BTreeMap, HashMap};

/// Whatever happens this soon after a time has happened by then.
const INSTANT: f64 = 1e-9;

/// All its values are for one unit of the notional.
pub(crate) struct Life<'s> {
    script: &'s Script,
    pub notional: f64,
    coupons: Vec<Coupon>,
    payments: Vec<Event<'s>>,
    /// The amount of each is 1 where the holder enters.
    entries: Vec<Event<'s>>,
    /// The sums of the first none, one, two and so on of those amounts.
    entered: Vec<Value<'s>>,
    rights: Vec<Right>,
    anatomy: Anatomy,
}

#[derive(Clone, Copy)]
struct Event<'s> {
    amount: Value<'s>,
    /// When the amount is known, and when it takes effect.
    known: f64,
    time: f64,
}

/// A value that a trade has on the paths where `holds` is 1.
#[derive(Clone, Copy)]
pub(crate) struct Case<'s> {
    pub holds: Value<'s>,
    pub value: Value<'s>,
}

impl Script {
    /// Runs a product. `margin(n)` is what using its `n`-th right gains over waiting, given that right's features.
    pub(crate) fn life_of(&self, product: &dyn Product, margin: impl Fn(usize) -> Fitted) -> Result<Life<'_>> {
        let outer_trade = self.trade.take();
        self.ledger.replace(Some(Ledger::default()));
        let written = product.cash_flows(self);
        let (trade, ledger) = (self.trade.replace(outer_trade), self.ledger.take().unwrap_or_default());
        written.and(self.take_mistake())?;
        Ok(Life::new(self, ledger, trade.rights().cloned().collect(), trade.notional, margin))
    }

    /// Has every path seen at these very times.
    pub(crate) fn stop_at(&self, times: &[f64]) {
        self.stops.replace(times.to_vec());
    }

    pub(crate) fn weighted_sum<'s>(&'s self, terms: impl IntoIterator<Item = (f64, Value<'s>)>) -> Value<'s> {
        self.recorder.combination(terms.into_iter().collect())
    }

    pub(crate) fn sum<'s>(&'s self, terms: impl IntoIterator<Item = Value<'s>>) -> Value<'s> {
        self.weighted_sum(terms.into_iter().map(|term| (1.0, term)))
    }

    pub(crate) fn fitted<'s>(&'s self, function: &Fitted, operands: &[Value<'s>]) -> Value<'s> {
        self.recorder.fitted(function, operands.iter().copied())
    }

    /// The value at `time` of the coupons that some trades hold outright, with their notionals.
    pub(crate) fn outright_value<'s>(&'s self, lives: &[Life<'s>], time: f64) -> Value<'s> {
        let coupons = lives.iter().flat_map(|life| life.coupons.iter().map(|coupon| (life.notional, coupon)));
        self.value_of(coupons.filter(|(_, coupon)| coupon.entries == 0 && is_after(coupon.paid, time)), time)
    }

    /// The value at `time` of so many of each coupon. Those that have not started make one question between them.
    fn value_of<'c>(&self, coupons: impl Iterator<Item = (f64, &'c Coupon)>, time: f64) -> Value<'_> {
        let (mut flows, mut loans, mut values) = (BTreeMap::<Number, f64>::new(), Vec::new(), Vec::new());
        for (count, coupon) in coupons {
            if is_after(time, coupon.starts) {
                let amount = self.value(coupon.amount).seen_at(time);
                values.push((count, amount * self.bond_at(time, coupon.paid.max(time))));
                continue;
            }
            for (paid, amount) in &coupon.flows {
                *flows.entry(Number(paid.max(time))).or_default() += count * amount;
            }
            loans.extend(coupon.loans.iter().map(|loan| IndexLoan { amount: count * loan.amount, ..*loan }));
        }
        let flows = flows.into_iter().map(|(paid, amount)| (paid.0, amount));
        values.push((1.0, self.floating_value_at(time, flows, loans)));
        self.weighted_sum(values)
    }

    fn value(&self, linear: Linear) -> Value<'_> {
        Value::new(&self.recorder, linear, Known::TODAY)
    }

    fn value_of_node(&self, node: Node) -> Value<'_> {
        self.value(Linear { node, scale: 1.0, offset: 0.0 })
    }
}

impl<'s> Life<'s> {
    fn new(
        script: &'s Script,
        ledger: Ledger,
        rights: Vec<Right>,
        notional: f64,
        margin: impl Fn(usize) -> Fitted,
    ) -> Self {
        let Decisions { reached, used } = Decisions::new(script, &ledger, &rights, margin);
        let payment = |it: &Payment| (it.time, reached[it.rights] * script.value(it.amount));
        let mut payments: Vec<(f64, Value)> = ledger.payments.iter().map(payment).collect();
        for (n, right) in rights.iter().enumerate() {
            if !ledger.entries.iter().any(|entry| matches!(entry, Entry::Exercise(right) if *right == n)) {
                payments.push((right.time, used[n] * script.value_of_node(right.payoff)));
            }
        }
        let quantity = |entry: &Entry| match *entry {
            Entry::Quantity(quantity) => script.value(quantity),
            Entry::Exercise(right) => used[right],
        };
        let quantities: Vec<Value> = ledger.entries.iter().map(quantity).collect();

        let amounts = payments.iter().map(|(_, amount)| amount).chain(&quantities).map(|amount| amount.linear());
        let anatomy = Anatomy::new(&script.recorder.graph.borrow(), amounts.collect(), script.curve());
        let payments = payments.into_iter().map(|(time, amount)| Event { amount, known: anatomy.known(amount), time });
        let (mut entries, mut entered) = (Vec::<Event>::new(), vec![script.constant(0.0)]);
        for (n, amount) in quantities.into_iter().enumerate() {
            let known = anatomy.known(amount).max(entries.last().map_or(0.0, |last| last.known));
            entries.push(Event { amount, known, time: known });
            entered.push(entered[n] + amount);
        }
        let payments = payments.collect();
        Self { script, notional, coupons: ledger.coupons, payments, entries, entered, rights, anatomy }
    }

    /// The time of its last payment.
    pub fn end(&self) -> f64 {
        let times = self.coupons.iter().map(|coupon| coupon.paid).chain(self.payments.iter().map(|it| it.time));
        times.fold(0.0, f64::max)
    }

    pub fn has_rights(&self) -> bool {
        !self.rights.is_empty()
    }

    /// Whether some amount, or some entry, is not yet known at a time.
    pub fn is_open(&self, time: f64) -> bool {
        self.payments.iter().chain(&self.entries).any(|event| is_after(event.known, time))
    }

    /// The value at `time` of the payments that are known and not yet made.
    pub fn known_value(&self, time: f64) -> Value<'s> {
        let due = self.payments.iter().filter(|it| !is_after(it.known, time) && is_after(it.time, time));
        self.script.sum(due.map(|payment| payment.amount * self.script.bond_at(time, payment.time)))
    }

    /// The values at `time` of the coupons that may have been entered into.
    pub fn entered_values(&self, time: f64) -> Vec<Case<'s>> {
        let mut by_entries = BTreeMap::<usize, Vec<_>>::new();
        for coupon in self.coupons.iter().filter(|coupon| is_after(coupon.paid, time)) {
            if let entries @ 1.. = self.entries_into(coupon, time) {
                by_entries.entry(entries).or_default().push((1.0, coupon));
            }
        }
        let case = |(entries, coupons): (usize, Vec<_>)| Case {
            holds: self.entered[entries],
            value: self.script.value_of(coupons.into_iter(), time),
        };
        by_entries.into_iter().map(case).collect()
    }

    /// What it pays after one time and up to another, deflated.
    pub fn paid_between(&self, from: f64, to: f64) -> Value<'s> {
        let (script, is_inside) = (self.script, |time: f64| is_after(time, from) && !is_after(time, to));
        let coupon = |coupon: &Coupon| {
            let amount = script.value(coupon.amount) * script.deflator(coupon.paid);
            if coupon.entries == 0 { amount } else { amount * self.entered[self.entries_into(coupon, coupon.paid)] }
        };
        let coupons = self.coupons.iter().filter(|coupon| is_inside(coupon.paid)).map(coupon);
        let payments = self.payments.iter().filter(|payment| is_inside(payment.time));
        script.sum(coupons.chain(payments.map(|payment| payment.amount * script.deflator(payment.time))))
    }

    /// The deflated worth of all that is open at one time and known at another.
    pub fn settled_between(&self, from: f64, to: f64) -> Value<'s> {
        let is_inside = |event: &Event| is_after(event.known, from) && !is_after(event.known, to);
        let payments = self.payments.iter().filter(|it| is_inside(it)).map(|it| (it.time, it.amount));
        let entries = self.entries.iter().enumerate().filter(|(_, it)| is_inside(it));
        let worths = payments.chain(entries.map(|(n, entry)| (entry.time, self.worth_of_entry(n))));
        self.script.sum(worths.map(|(time, worth)| worth * self.script.deflator(time)))
    }

    /// What the `n`-th entry brings, at its own time.
    fn worth_of_entry(&self, n: usize) -> Value<'s> {
        let Event { amount, time, .. } = self.entries[n];
        let coupons = self.coupons.iter().filter(|coupon| coupon.entries > n && !is_after(time, coupon.paid));
        amount * self.script.value_of(coupons.map(|coupon| (1.0, coupon)), time)
    }

    /// Where a case holds, with derivatives only through what is decided after a time.
    pub fn held_until(&self, holds: Value<'s>, time: f64) -> Value<'s> {
        let is_open = |op: &Op| matches!(op, Op::Sum(..) | Op::Product(..));
        let nodes = self.script.recorder.graph.borrow().ancestors_through([holds.linear().node], is_open);
        let mut values = HashMap::<Node, Value>::new();
        let of = |it: Linear, values: &HashMap<Node, Value<'s>>| values[&it.node] * it.scale + it.offset;
        for node in nodes {
            let (op, value) =
                (self.script.recorder.graph.borrow().ops[node as usize].clone(), self.script.value_of_node(node));
            let rebuilt = match op {
                Op::Sum(a, b) => of(a, &values) + of(b, &values),
                Op::Product(a, b) => of(a, &values) * of(b, &values),
                Op::Step(_) if is_after(self.anatomy.known(value), time) => value,
                _ => value.held(),
            };
            values.insert(node, rebuilt);
        }
        of(holds.linear(), &values)
    }

    /// How many of the entries that give a coupon lie at or before a time.
    fn entries_into(&self, coupon: &Coupon, time: f64) -> usize {
        self.entries[..coupon.entries].partition_point(|entry| !is_after(entry.time, time))
    }
}

fn is_after(later: f64, earlier: f64) -> bool {
    later > earlier + INSTANT
}
