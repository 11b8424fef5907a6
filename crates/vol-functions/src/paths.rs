//! Samples the paths of the stochastic abcd coefficients.

use crate::{StochasticAbcd, Transition};
use quasi_random::{Bridge, by_importance};

/// Draws the state `[a, b, ln c, ln d]` at the middle of each of a row of steps, which makes the sum of
/// Joshi and Rebonato (2003, eq. 17) a midpoint rule.
#[derive(Clone, Debug)]
pub struct CoefficientPaths {
    initial: [f64; 4],
    transitions: Vec<[Transition; 4]>,
    bridge: Bridge,
    dimensions: Vec<Vec<usize>>,
}

impl CoefficientPaths {
    /// How little each coefficient matters: `d` moves prices most (section 2 of the paper).
    pub const RANKS: [f64; 4] = [4.0, 2.5, 8.0, 1.0];

    /// The sampler for consecutive steps of these positive lengths, from today.
    pub fn new(process: &StochasticAbcd, steps: &[f64]) -> Self {
        let gaps: Vec<f64> =
            (0..steps.len()).map(|n| (steps[n] + if n == 0 { 0.0 } else { steps[n - 1] }) / 2.0).collect();
        Self {
            initial: process.initial_state(),
            transitions: gaps.iter().map(|gap| process.transitions(*gap)).collect(),
            bridge: Bridge::new(&gaps),
            dimensions: by_importance(&Self::RANKS, steps.len()),
        }
    }

    /// The exact move into the middle of a step.
    pub fn transitions(&self, step: usize) -> &[Transition; 4] {
        &self.transitions[step]
    }

    /// One path, from `normal(dimension)`; the lower the dimension, the more it matters.
    pub fn path(&self, mut normal: impl FnMut(usize) -> f64) -> Vec<[f64; 4]> {
        let mut path = vec![self.initial; self.transitions.len()];
        for (c, dimensions) in self.dimensions.iter().enumerate() {
            let mut x = self.initial[c];
            for (step, draw) in self.bridge.increments(|n| normal(dimensions[n])).into_iter().enumerate() {
                x = self.transitions[step][c].apply(x, draw);
                path[step][c] = x;
            }
        }
        path
    }
}
