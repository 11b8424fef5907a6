//! The planes in which skews are set, so that no repair or reduction can move them.

use crate::arrays::widened;
use crate::cross::sine;
use ndarray::{Array2, ArrayView2, Axis};

/// For each forward, two orthogonal rows of length one. `own` may have more columns than `axes`; with one column, it is
/// zero.
#[derive(Debug, PartialEq)]
pub(crate) struct Frame {
    pub axes: Array2<f64>,
    pub own: Array2<f64>,
}

impl Frame {
    /// The planes that each of `rows` spans with its axis.
    pub fn around(axes: Array2<f64>, mut rows: Array2<f64>) -> Self {
        let wide = widened(&axes, rows.ncols());
        for (mut own, axis) in rows.rows_mut().into_iter().zip(wide.rows()) {
            let along = own.dot(&axis);
            own.scaled_add(-along, &axis);
            if own.dot(&own) < 1e-20 {
                // The row lies along its axis, so any other direction will do: take the least used driver.
                let spare = (0..axis.len()).rev().min_by(|&a, &b| axis[a].abs().total_cmp(&axis[b].abs()));
                own.fill(0.0);
                own[spare.unwrap_or(0)] = 1.0;
            }
            // A second pass removes what cancellation left of the axis.
            let along = own.dot(&axis);
            own.scaled_add(-along, &axis);
            let length = own.dot(&own).sqrt();
            if length > 0.0 {
                own /= length;
            }
        }
        Self { axes, own: rows }
    }

    /// Each row's two coordinates in its plane.
    pub fn coordinates_of(&self, rows: &Array2<f64>) -> Array2<f64> {
        let along = [&self.axes, &self.own].map(|directions| (directions * rows).sum_axis(Axis(1)));
        Array2::from_shape_fn((rows.nrows(), 2), |(i, k)| along[k][i])
    }

    /// The rows that have these coordinates.
    pub fn rows_at(&self, coordinates: ArrayView2<f64>) -> Array2<f64> {
        let (along_axes, along_own) = coordinates.split_at(Axis(1), 1);
        &self.axes * &along_axes + &self.own * &along_own
    }

    /// The rows `skew_i · axis_i + √(1 − skew_i²) · own_i`.
    pub fn turned(&self, skews: &[f64]) -> Array2<f64> {
        let mut rows = self.own.clone();
        for ((mut row, axis), &skew) in rows.rows_mut().into_iter().zip(self.axes.rows()).zip(skews) {
            row *= sine(skew);
            row.iter_mut().zip(axis).for_each(|(entry, along)| *entry += skew * along);
        }
        rows
    }
}
