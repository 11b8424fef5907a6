//! The curvature that Gauss and Newton leave out, `Σ r ∇²r`, learnt from the steps (Dennis, Gay and Welsch, 1981).
//!
//! Where residuals stay large at the minimum, as they do when quotes conflict, the search would crawl without it.

use super::Quadratic;
use ndarray::{Array1, Array2, ArrayView1, Axis, linalg::general_mat_mul};

/// A step that was taken.
struct Step {
    moved: Array1<f64>,
    gradient_before: Array1<f64>,
}

pub(super) struct Secant {
    curvature: Array2<f64>,
    last: Option<Step>,
    /// Whether it foretold the last step's fall better than Gauss and Newton did.
    is_trusted: bool,
}

impl Secant {
    pub fn new(size: usize) -> Self {
        Self { curvature: Array2::zeros((size, size)), last: None, is_trusted: false }
    }

    /// The quadratic with this curvature, if that is trusted.
    pub fn added_to(&self, quadratic: &Quadratic) -> Option<Quadratic> {
        let added =
            || Quadratic { gradient: quadratic.gradient.clone(), curvature: &quadratic.curvature + &self.curvature };
        self.is_trusted.then(added)
    }

    /// Notes a step from where `quadratic` holds, over which the sum of squares fell by `fall`.
    pub fn note(&mut self, quadratic: &Quadratic, from: &[f64], to: &[f64], fall: f64) {
        let moved = &ArrayView1::from(to) - &ArrayView1::from(from);
        let without = quadratic.promised_fall(from, to);
        let with = without - moved.dot(&self.curvature.dot(&moved));
        self.is_trusted = (with - fall).abs() < (without - fall).abs();
        self.last = Some(Step { moved, gradient_before: quadratic.gradient.clone() });
    }

    /// Makes the least change with which the quadratic at the last step's end explains that step's change of gradient.
    pub fn learn(&mut self, quadratic: &Quadratic) {
        let Some(Step { moved, gradient_before }) = self.last.take() else { return };
        let change = &quadratic.gradient - &gradient_before;
        let along = change.dot(&moved);
        if along <= 0.0 {
            return;
        }
        let unexplained = &change - &quadratic.curvature.dot(&moved);
        // What was learnt far from here, among larger residuals, shrinks to the size that this step shows.
        let believed = moved.dot(&self.curvature.dot(&moved)).abs();
        self.curvature *= (unexplained.dot(&moved).abs() / (believed + f64::MIN_POSITIVE)).min(1.0);
        let miss = unexplained - self.curvature.dot(&moved);
        let direction = change / along;
        let balanced = &miss - &(&direction * (0.5 * miss.dot(&moved)));
        for (left, right) in [(&balanced, &direction), (&direction, &balanced)] {
            let (column, row) = (left.view().insert_axis(Axis(1)), right.view().insert_axis(Axis(0)));
            general_mat_mul(1.0, &column, &row, 1.0, &mut self.curvature);
        }
    }
}
