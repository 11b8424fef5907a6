//! A trade as a sum of pieces that formulas can price.

use core_types::{OptionType, RateFlows, Swap};

/// What a [`Piece`] is written on.
#[derive(Clone, Debug, PartialEq)]
pub enum Underlying {
    /// One unit, paid at a time.
    Cash(f64),
    /// A rate on any dates, paid on its annuity.
    Flows(RateFlows),
    /// A forward's fixing, paid at the end of its period.
    Forward(usize),
    /// A swap's rate at its start, paid on its annuity.
    Swap(Swap),
    /// A swap's rate at its start, paid once.
    Cms {
        /// The swap.
        swap: Swap,
        /// The grid date of payment.
        paid: usize,
    },
}

/// What a [`Piece`] pays on its underlying.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Payoff {
    /// The rate itself.
    Linear,
    /// A call or a put at a strike.
    Option(OptionType, f64),
    /// One unit if that call or put ends in the money.
    Digital(OptionType, f64),
}

/// `amount` times a payoff on an underlying.
#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    /// How many.
    pub amount: f64,
    /// On what.
    pub underlying: Underlying,
    /// Of what.
    pub payoff: Payoff,
}

impl Piece {
    pub(crate) fn new(amount: f64, underlying: Underlying, payoff: Payoff) -> Self {
        Self { amount, underlying, payoff }
    }

    pub(crate) fn cash(amount: f64, time: f64) -> Self {
        Self::new(amount, Underlying::Cash(time), Payoff::Linear)
    }
}
