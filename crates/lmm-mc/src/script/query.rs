//! What a script can ask of any model.

use crate::timeline::Demand;
use core_types::ForwardCurve;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// A finite number that can be part of a key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Number(pub f64);

impl Eq for Number {}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.0 + 0.0).total_cmp(&(other.0 + 0.0))
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Adding zero turns −0 into 0, which compares equal to it.
        (self.0 + 0.0).to_bits().hash(state);
    }
}

/// Each is known at the time `seen`. Times are years from today, checked against the curve.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Query {
    /// The index's rate over a grid period, no later than it fixes.
    Forward { forward: usize, seen: Number },
    /// The random part of that rate's volatility.
    Volatility { forward: usize, seen: Number },
    /// The value of fixed amounts, each with its time of payment. `loans` has the start, the end and the amount of
    /// each [`IndexLoan`](core_types::IndexLoan) that they stand for.
    Flows { flows: Vec<(Number, Number)>, loans: Vec<[Number; 3]>, seen: Number },
    /// What one unit at `start` grows to by `end`, on the discounting curve: the days gone by at their own rates, and
    /// the rest at the forward rate.
    Growth { start: Number, end: Number, seen: Number },
    /// Today's value, on this path, of one unit paid at `seen`.
    Deflator { seen: Number },
    /// What a hedge of `sort` on a grid period's rate gains since `from`. Its mean, given all up to then, is zero.
    Surprise { sort: Surprise, forward: usize, from: Number, seen: Number },
}

/// What no bond hedges. Each is made from the draws themselves, so its mean is zero whatever the step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Surprise {
    /// The volatility's relative move.
    Vega,
    /// The square of the rate's shock, less its variance.
    Gamma,
    /// The rate's shock times the part of the volatility's that is apart from it.
    Vanna,
}

impl Query {
    pub fn seen(&self) -> f64 {
        let (Self::Forward { seen, .. }
        | Self::Volatility { seen, .. }
        | Self::Flows { seen, .. }
        | Self::Growth { seen, .. }
        | Self::Deflator { seen }
        | Self::Surprise { seen, .. }) = self;
        seen.0
    }

    /// Asks it at `time`, if that is sooner.
    pub fn bring_forward(&mut self, time: f64) {
        let (Self::Forward { seen, .. }
        | Self::Volatility { seen, .. }
        | Self::Flows { seen, .. }
        | Self::Growth { seen, .. }
        | Self::Deflator { seen }
        | Self::Surprise { seen, .. }) = self;
        seen.0 = seen.0.min(time);
    }

    /// The last time on the curve that it depends on.
    pub fn reach(&self, curve: &ForwardCurve) -> f64 {
        match self {
            Self::Forward { forward, .. } | Self::Volatility { forward, .. } | Self::Surprise { forward, .. } => {
                curve.times()[forward + 1]
            }
            Self::Flows { flows, seen, .. } => flows.iter().fold(seen.0, |last, (paid, _)| last.max(paid.0)),
            Self::Growth { end, .. } => end.0,
            Self::Deflator { seen } => seen.0,
        }
    }

    /// What it needs of the steps.
    pub fn demand(&self, curve: &ForwardCurve) -> Option<Demand> {
        let is_off_the_grid = |time: &Number| !curve.place_of(time.0).is_on_the_grid();
        match self {
            Self::Deflator { .. } => None,
            Self::Growth { start, end, seen } if seen.0 > start.0 => {
                [start, end, seen].into_iter().any(is_off_the_grid).then(|| Demand::for_compounding(start.0, seen.0))
            }
            _ => is_off_the_grid(&Number(self.seen())).then(|| Demand::for_an_expiry(self.seen())),
        }
    }
}

/// A part of a model's state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Variable {
    Rate,
    Volatility,
    /// The standard normal that drove the rate in the step to the stop.
    RateDraw,
    /// One that drove its volatility, and is independent of that; zero if there is none.
    VolDraw,
    /// The factor of mean one that the volatility's own draw gave it in that step.
    VolFactor,
    /// In a short-rate model, the bond that pays at a time.
    Bond(Number),
    /// In a short-rate model, one over the bank account.
    Discount,
}

/// A part of a model's state at a stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Reading {
    pub variable: Variable,
    pub forward: usize,
    pub stop: usize,
}

impl Reading {
    /// All that tells it from another.
    pub fn numbers(self) -> [f64; 3] {
        let variable = match self.variable {
            Variable::Bond(Number(maturity)) => maturity,
            Variable::Rate => -1.0,
            Variable::Volatility => -2.0,
            Variable::RateDraw => -3.0,
            Variable::VolDraw => -4.0,
            Variable::VolFactor => -5.0,
            Variable::Discount => -6.0,
        };
        [variable, self.forward as f64, self.stop as f64]
    }

    pub fn rate(forward: usize, stop: usize) -> Self {
        Self { variable: Variable::Rate, forward, stop }
    }

    pub fn volatility(forward: usize, stop: usize) -> Self {
        Self { variable: Variable::Volatility, forward, stop }
    }
}
