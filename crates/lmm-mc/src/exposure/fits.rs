//! The fitted functions of a book, which every recording of it shares.

use crate::script::{Fitted, Number};
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

/// A trade, by the number of its netting set and its place in that.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TradeId {
    pub set: usize,
    pub place: usize,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Margin(usize),
    Value(Number),
}

#[derive(Default)]
pub(super) struct Fits(Mutex<HashMap<(TradeId, Key), Fitted>>);

impl Fits {
    /// What using a trade's right gains over waiting.
    pub fn margin(&self, trade: TradeId, right: usize) -> Fitted {
        self.get(trade, Key::Margin(right))
    }

    /// What all that is open of a trade is worth at a time, if it is alive.
    pub fn value(&self, trade: TradeId, time: f64) -> Fitted {
        self.get(trade, Key::Value(Number(time)))
    }

    fn get(&self, trade: TradeId, key: Key) -> Fitted {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry((trade, key)).or_default().clone()
    }
}
