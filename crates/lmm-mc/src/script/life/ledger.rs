//! What a product writes when its trade is to be valued on later dates, and not only today.
//!
//! A price can take a swap as today's value of a few bonds, and an option as its payoff. Exposure needs the coupons
//! themselves, and the swap that an option lives on as. A product that says nothing of those is still valued, by regression.

use crate::script::graph::Linear;
use crate::script::{Script, Value};
use core_types::{Flow, IndexLoan};

/// A payment that the curve alone values, and that no exercise right cancels.
#[allow(missing_docs)]
pub struct LinearCoupon<'s> {
    pub amount: Value<'s>,
    pub paid: f64,
    /// Until this time it is worth what `flows` are, which stand for `loans`. Afterwards it is its amount as far as known.
    pub starts: f64,
    pub flows: Vec<Flow>,
    pub loans: Vec<IndexLoan>,
}

pub(super) struct Payment {
    pub time: f64,
    pub amount: Linear,
    /// How many rights were written before it. Each of them cancels it.
    pub rights: usize,
}

pub(super) struct Coupon {
    pub amount: Linear,
    pub paid: f64,
    pub starts: f64,
    pub flows: Vec<Flow>,
    pub loans: Vec<IndexLoan>,
    /// How many entries were written before it. Each of them gives it, and with none it is held outright.
    pub entries: usize,
}

pub(super) enum Entry {
    Quantity(Linear),
    /// The exercise of the right with this number.
    Exercise(usize),
}

#[derive(Default)]
pub(in crate::script) struct Ledger {
    pub(super) payments: Vec<Payment>,
    pub(super) coupons: Vec<Coupon>,
    pub(super) entries: Vec<Entry>,
}

impl Ledger {
    pub fn pay(&mut self, time: f64, amount: Value<'_>, rights: usize) {
        self.payments.push(Payment { time, amount: amount.linear(), rights });
    }
}

#[doc(hidden)]
impl Script {
    /// Whether the trade is to be valued on later dates. The methods below do nothing otherwise.
    pub fn follows_coupons(&self) -> bool {
        self.ledger.borrow().is_some() && self.control.borrow().is_none()
    }

    /// Pays a coupon to the holder; after an entry, only to a holder who has entered.
    pub fn pay_coupon(&self, LinearCoupon { amount, paid, starts, flows, loans }: LinearCoupon<'_>) {
        let Some(paid) = self.checked("a payment", paid) else { return };
        if let Some(ledger) = &mut *self.ledger.borrow_mut() {
            let (amount, entries) = (amount.linear(), ledger.entries.len());
            ledger.coupons.push(Coupon { amount, paid, starts, flows, loans, entries });
        }
    }

    /// Where `has_entered` is 1, and from when that is known, the holder has every coupon that is written after this call.
    pub fn enter(&self, has_entered: Value<'_>) {
        self.add_entry(Entry::Quantity(has_entered.linear()));
    }

    /// The same where the last right is used. The coupons take the place of its payoff.
    pub fn enter_on_exercise(&self) {
        let last_right = self.trade.borrow().rights().count().checked_sub(1);
        last_right.into_iter().for_each(|right| self.add_entry(Entry::Exercise(right)));
    }

    fn add_entry(&self, entry: Entry) {
        if let Some(ledger) = &mut *self.ledger.borrow_mut() {
            ledger.entries.push(entry);
        }
    }
}
