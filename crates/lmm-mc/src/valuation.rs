//! What a simulation returns.

use crate::tally::Replicates;
use core_types::{Error, Estimate, Result};

/// A priced book.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Valuation {
    /// The trades, in the order given.
    pub trades: Vec<TradeValue>,
    /// The sum of their prices, with an error that allows for their sharing the paths.
    pub total: Estimate,
    /// The number of paths.
    pub paths: u64,
    /// Paths that ever had a rate or a volatility held at the cap of a million, where it would have exploded.
    pub capped_paths: u64,
}

/// One priced trade.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TradeValue {
    /// Today's value. With exercise rights it is a lower bound on the holder's.
    pub price: Estimate,
    /// For a trade with exercise rights.
    pub exercise: Option<Exercise>,
    /// If the settings ask for them.
    pub greeks: Option<Greeks>,
    pub(crate) replicates: Replicates,
}

impl TradeValue {
    /// This price less the same trade's in another run. When both runs met the same draws, most of the error cancels.
    pub fn minus(&self, other: &Self) -> Estimate {
        let mut difference = self.replicates;
        difference.add_scaled(-1.0, &other.replicates);
        difference.estimate()
    }
}

/// How a trade's rights are used.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exercise {
    /// The grid date of each right, or the last one before it.
    pub dates: Vec<usize>,
    /// The years from today to each right.
    pub times: Vec<f64>,
    /// The chance that the trade ends at each, under the simulation's measure.
    pub probabilities: Vec<f64>,
    /// The most that a better rule could add, if the settings ask for the upper bound.
    pub gap: Option<Estimate>,
    /// The price plus the gap. For a negative notional both are the holder's with the sign changed.
    pub upper_bound: Option<Estimate>,
}

/// A price's derivatives, by pathwise adjoints. Any exercise rule is held fixed.
#[derive(Clone, Debug, PartialEq)]
pub struct Greeks {
    pub(crate) deltas: Vec<Replicates>,
    pub(crate) vegas: Vec<Replicates>,
    pub(crate) smoothed: bool,
}

impl Greeks {
    /// By each forward today, with the basis, the shift and `k` held.
    pub fn deltas(&self) -> Vec<Estimate> {
        self.deltas.iter().map(Replicates::estimate).collect()
    }

    /// By each forward's `k` today.
    pub fn vegas(&self) -> Vec<Estimate> {
        self.vegas.iter().map(Replicates::estimate).collect()
    }

    /// Whether the payoff jumps, so that the derivatives spread each jump over a narrow band.
    pub fn is_smoothed(&self) -> bool {
        self.smoothed
    }

    /// The change in price for these moves of every forward and every `k`, with an error that allows for the
    /// Greeks sharing their paths.
    pub fn along(&self, forward_moves: &[f64], k_moves: &[f64]) -> Result<Estimate> {
        let moves = || forward_moves.iter().chain(k_moves);
        if forward_moves.len() != self.deltas.len()
            || k_moves.len() != self.vegas.len()
            || !moves().all(|it| it.is_finite())
        {
            return Err(Error::invalid(format!("expected {} finite moves of each sort", self.deltas.len())));
        }
        let mut total = Replicates::default();
        moves().zip(self.deltas.iter().chain(&self.vegas)).for_each(|(size, greek)| total.add_scaled(*size, greek));
        Ok(total.estimate())
    }
}
