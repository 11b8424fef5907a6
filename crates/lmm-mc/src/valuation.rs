//! What a simulation returns.

use crate::tally::Replicates;
use core_types::{Error, Estimate, Result};

/// A priced book.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Valuation {
    /// The trades, in the order given.
    pub trades: Vec<TradeValue>,
    /// The sum of each book's trades, with its risk, if the trades were put in books.
    #[doc(hidden)]
    pub books: Vec<TradeValue>,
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
    /// The price in each group of paths.
    #[doc(hidden)]
    pub replicates: Replicates,
    /// Its derivative along each move that was asked for.
    #[doc(hidden)]
    pub by_move: Vec<Replicates>,
}

impl TradeValue {
    /// Some values of one run together, with whatever risk they all have.
    #[doc(hidden)]
    pub fn sum(values: &[Self]) -> Self {
        let add = |sums: &mut [Replicates], more: &[Replicates]| {
            sums.iter_mut().zip(more).for_each(|(sum, more)| sum.add_scaled(1.0, more));
        };
        let (greeks, by_move) = values.first().map(|first| (first.greeks.clone(), first.by_move.clone())).unzip();
        let (mut greeks, mut by_move) = (greeks.flatten(), by_move.unwrap_or_default());
        for value in values.iter().skip(1) {
            add(&mut by_move, &value.by_move);
            if let Some((sum, more)) = greeks.as_mut().zip(value.greeks.as_ref()) {
                add(&mut sum.deltas_and_vegas, &more.deltas_and_vegas);
                sum.smoothed |= more.smoothed;
            }
        }
        Self { greeks, by_move, ..Self::sum_of_prices(values) }
    }

    /// The same without the risk.
    #[doc(hidden)]
    pub fn sum_of_prices<'a>(values: impl IntoIterator<Item = &'a Self>) -> Self {
        let replicates = Replicates::combination(values.into_iter().map(|value| (1.0, &value.replicates)));
        Self { price: replicates.estimate(), exercise: None, greeks: None, replicates, by_move: Vec::new() }
    }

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
    pub(crate) deltas_and_vegas: Vec<Replicates>,
    pub(crate) forwards: usize,
    pub(crate) smoothed: bool,
}

impl Greeks {
    /// By each forward today, with the basis, the shift and `k` held.
    pub fn deltas(&self) -> Vec<Estimate> {
        self.deltas_and_vegas[..self.forwards].iter().map(Replicates::estimate).collect()
    }

    /// By each forward's `k` today; in a short-rate model, by each factor's `vol`.
    pub fn vegas(&self) -> Vec<Estimate> {
        self.deltas_and_vegas[self.forwards..].iter().map(Replicates::estimate).collect()
    }

    /// Whether the payoff jumps, so that the derivatives spread each jump over a narrow band.
    pub fn is_smoothed(&self) -> bool {
        self.smoothed
    }

    /// The change in price for these moves of every forward and of every volatility that has a vega, with an error that allows for the
    /// Greeks sharing their paths.
    pub fn along(&self, forward_moves: &[f64], k_moves: &[f64]) -> Result<Estimate> {
        let (forwards, vegas) = (self.forwards, self.deltas_and_vegas.len() - self.forwards);
        let fits = |moves: &[f64], count: usize| moves.len() == count && moves.iter().all(|size| size.is_finite());
        if !fits(forward_moves, forwards) || !fits(k_moves, vegas) {
            return Err(Error::invalid(format!(
                "expected {forwards} finite moves of forwards and {vegas} of volatilities"
            )));
        }
        Ok(self.replicates_along(&[forward_moves, k_moves].concat()).estimate())
    }

    /// The same in each group of paths, for moves of the forwards and then of any `k`.
    #[doc(hidden)]
    pub fn replicates_along(&self, moves: &[f64]) -> Replicates {
        Replicates::combination(moves.iter().copied().zip(&self.deltas_and_vegas))
    }
}
