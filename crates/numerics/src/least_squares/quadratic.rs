//! The Gauss-Newton model of a sum of squares, and its minimum within bounds.
//!
//! Fits often rest on their bounds. Mapping those away for an unbounded solver would flatten the problem just there.

use super::Variable;
use crate::solve_positive_definite;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

/// After a step `s`, the sum of squares has risen by about `2 gradient · s + s · curvature · s`.
#[derive(Clone, Debug)]
pub struct Quadratic {
    /// `Jᵀ r`.
    pub gradient: Array1<f64>,
    /// `Jᵀ J`.
    pub curvature: Array2<f64>,
}

impl Quadratic {
    /// From a Jacobian with a row for each residual.
    pub fn of(jacobian: ArrayView2<f64>, residuals: ArrayView1<f64>) -> Self {
        Self { gradient: residuals.dot(&jacobian), curvature: jacobian.t().dot(&jacobian) }
    }

    /// That of both sums together.
    #[must_use]
    pub fn plus(self, other: &Self) -> Self {
        Self { gradient: self.gradient + &other.gradient, curvature: self.curvature + &other.curvature }
    }

    /// By how much the sum should fall between two points.
    pub(super) fn promised_fall(&self, from: &[f64], to: &[f64]) -> f64 {
        let step = &ArrayView1::from(to) - &ArrayView1::from(from);
        -(2.0 * self.gradient.dot(&step) + step.dot(&self.curvature.dot(&step)))
    }

    /// The best point within the bounds, when a step also costs `damping` times its square.
    ///
    /// By an active set: walk towards the minimum over the free variables, hold the first to meet a bound, and at the
    /// minimum free the one that the slope draws most strongly off its bound.
    pub(super) fn best_point(&self, from: &[f64], variables: &[Variable], damping: f64) -> Option<Vec<f64>> {
        let largest = self.curvature.diag().fold(f64::MIN_POSITIVE, |largest, entry| entry.max(largest));
        let mut damped = self.curvature.clone();
        damped.diag_mut().mapv_inplace(|entry| entry + damping + 1e-14 * largest);
        let slope_at =
            |point: &[f64]| &self.gradient + &damped.dot(&(&ArrayView1::from(point) - &ArrayView1::from(from)));

        let mut point = from.to_vec();
        let mut held: Vec<bool> = variables.iter().zip(from).map(|(variable, at)| variable.is_bound_at(*at)).collect();
        for _ in 0..10 * from.len() {
            let free: Vec<usize> = (0..from.len()).filter(|n| !held[*n]).collect();
            let among_free = Array2::from_shape_fn((free.len(), free.len()), |(i, j)| damped[[free[i], free[j]]]);
            let step = -solve_positive_definite(among_free.view(), slope_at(&point).select(Axis(0), &free).view())?;
            if let Some(blocked) = walk(&mut point, &free, &step, variables) {
                held[blocked] = true;
                continue;
            }
            let slope = slope_at(&point);
            let inward = |n: usize| if point[n] <= variables[n].low { -slope[n] } else { slope[n] };
            let urge = |n: usize| inward(n) / damped[[n, n]].sqrt();
            let restless = (0..from.len()).filter(|n| held[*n] && urge(*n) > 1e-14);
            match restless.max_by(|a, b| urge(*a).total_cmp(&urge(*b))) {
                Some(n) => held[n] = false,
                None => break,
            }
        }
        Some(point)
    }
}

/// Takes the step in the free variables, or as much of it as brings the one that is returned to its bound.
fn walk(point: &mut [f64], free: &[usize], step: &Array1<f64>, variables: &[Variable]) -> Option<usize> {
    let mut share = 1.0;
    let mut blocked = None;
    for (&n, &step) in free.iter().zip(step).filter(|(_, step)| **step != 0.0) {
        let bound = if step > 0.0 { variables[n].high } else { variables[n].low };
        if (bound - point[n]) / step < share {
            share = (bound - point[n]) / step;
            blocked = Some((n, bound));
        }
    }
    for (&n, step) in free.iter().zip(step) {
        point[n] = (point[n] + share * step).clamp(variables[n].low, variables[n].high);
    }
    let (n, bound) = blocked?;
    point[n] = bound;
    Some(n)
}
