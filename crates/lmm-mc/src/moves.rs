//! The risk that a pricer can find beside its deltas and vegas. Shared by the workspace's crates; not a stable interface.

use core_types::{Error, ForwardCurve, Result};
use lmm_models::{Cell, Field, Model};
use std::sync::Arc;

/// Appends the derivatives of one coefficient of a cell by some moves, each with its place among them.
pub type CellSlopes = Arc<dyn Fn(Field, Cell, &mut Vec<(usize, f64)>) + Send + Sync>;

/// A direction in which a price is differentiated, with any exercise rule held.
///
/// A moved model or curve is a small step of `size` away. All but [`Self::Model`] need the Greeks.
#[derive(Clone)]
#[allow(missing_docs)]
pub enum Move {
    /// `count` directions, each of which moves coefficients cell by cell.
    Cells { count: usize, slopes: CellSlopes },
    /// To a model that differs only in its loadings and, under one common volatility, its skews.
    Correlations { moved: Model, size: f64 },
    /// To any model on the same curve. The adjoint stops at the payoff, and the paths are simulated once more.
    Model { moved: Model, size: f64 },
    /// To another curve on the same grid, with the model's parameters held.
    Curve { moved: ForwardCurve, size: f64 },
    /// A year of time passing, in which neither a forward nor a `k` moves and nothing earns interest.
    Time,
}

/// What to find beside the prices.
#[derive(Clone, Default)]
pub struct RiskRequest {
    /// The derivatives come back in this order.
    pub moves: Vec<Move>,
    /// For each trade, the number of the book whose risk takes it in. Without them each trade has its own.
    pub books: Option<Vec<usize>>,
}

impl RiskRequest {
    /// Adds a move, and returns the places of its derivatives.
    pub fn add(&mut self, direction: Move) -> std::ops::Range<usize> {
        let first = self.count();
        self.moves.push(direction);
        first..self.count()
    }

    /// The number of derivatives.
    pub(crate) fn count(&self) -> usize {
        self.moves.iter().map(Move::count).sum()
    }

    /// The trades of each backward pass.
    pub(crate) fn positions(&self, trades: usize) -> Result<Vec<Vec<usize>>> {
        let Some(books) = &self.books else { return Ok((0..trades).map(|trade| vec![trade]).collect()) };
        if books.len() != trades || books.iter().any(|book| *book >= trades) {
            return Err(Error::invalid("each trade needs a book, and books are counted from zero"));
        }
        let mut positions = vec![Vec::new(); books.iter().max().map_or(0, |last| last + 1)];
        books.iter().enumerate().for_each(|(trade, book)| positions[*book].push(trade));
        Ok(positions)
    }

    pub(crate) fn moves_the_curve(&self) -> bool {
        self.moves.iter().any(|direction| matches!(direction, Move::Curve { .. }))
    }

    /// Each move, after the place of its first derivative.
    pub(crate) fn placed(&self) -> impl Iterator<Item = (usize, &Move)> {
        self.moves
            .iter()
            .scan(0, |next, direction| Some((std::mem::replace(next, *next + direction.count()), direction)))
    }
}

impl Move {
    fn count(&self) -> usize {
        if let Self::Cells { count, .. } = self { *count } else { 1 }
    }
}
