//! Small operations on matrices and on rows of loadings.

use ndarray::{Array2, ArrayView2, Axis};

/// Scales each row to length one. A row that the columns miss altogether has no direction, and goes on the last.
pub(crate) fn unit_rows(rows: Array2<f64>) -> Array2<f64> {
    let mut rows = rows.as_standard_layout().into_owned();
    for mut row in rows.rows_mut() {
        let length = row.dot(&row).sqrt();
        if length > 1e-10 {
            row /= length;
        } else if let Some(last) = row.len().checked_sub(1) {
            row.fill(0.0);
            row[last] = 1.0;
        }
    }
    rows
}

/// The products of each row with each row.
pub(crate) fn gram(rows: &Array2<f64>) -> Array2<f64> {
    rows.dot(&rows.t())
}

/// The largest difference between matching entries.
pub(crate) fn largest_change(from: &Array2<f64>, to: &Array2<f64>) -> f64 {
    from.iter().zip(to).fold(0.0, |largest, (a, b)| (a - b).abs().max(largest))
}

/// The products of unit rows, with the rounding taken off the diagonal and the bounds.
pub(crate) fn correlation_of(rows: &Array2<f64>) -> Array2<f64> {
    let mut matrix = gram(rows).mapv_into(within_one);
    matrix.diag_mut().fill(1.0);
    matrix
}

/// A product of unit vectors passes ±1 only by rounding, but that would make a caller's `√(1 − ρ²)` NaN.
pub(crate) fn within_one(product: f64) -> f64 {
    product.clamp(-1.0, 1.0)
}

/// The first `count` columns.
pub(crate) fn first_columns(matrix: &Array2<f64>, count: usize) -> Array2<f64> {
    Array2::from_shape_fn((matrix.nrows(), count), |at| matrix[at])
}

/// Pads the rows with zeros to `count` columns.
pub(crate) fn widened(matrix: &Array2<f64>, count: usize) -> Array2<f64> {
    beside(matrix, &Array2::zeros((matrix.nrows(), count - matrix.ncols())))
}

/// The columns of `left`, then those of `right`.
pub(crate) fn beside(left: &Array2<f64>, right: &Array2<f64>) -> Array2<f64> {
    let (rows, split) = left.dim();
    Array2::from_shape_fn(
        (rows, split + right.ncols()),
        |(i, k)| if k < split { left[[i, k]] } else { right[[i, k - split]] },
    )
}

/// `[[ρ, φ], [φᵀ, θ]]`.
pub(crate) fn from_blocks(rho: &Array2<f64>, phi: &Array2<f64>, theta: &Array2<f64>) -> Array2<f64> {
    let (n, m) = phi.dim();
    Array2::from_shape_fn((n + m, n + m), |(i, j)| match (i < n, j < n) {
        (true, true) => rho[[i, j]],
        (true, false) => phi[[i, j - n]],
        (false, true) => phi[[j, i - n]],
        (false, false) => theta[[i - n, j - n]],
    })
}

/// The blocks `ρ`, `φ` and `θ` of a `2N × 2N` joint matrix.
pub(crate) fn to_blocks(joint: &Array2<f64>) -> [ArrayView2<'_, f64>; 3] {
    let n = joint.nrows() / 2;
    let (top, bottom) = joint.view().split_at(Axis(0), n);
    let (rho, phi) = top.split_at(Axis(1), n);
    [rho, phi, bottom.split_at(Axis(1), n).1]
}

/// Runs two jobs at once, if a thread can be had. No thread outlives them, so a process may fork afterwards.
pub(crate) fn side_by_side<A: Send, B>(first: impl Fn() -> A + Sync, second: impl FnOnce() -> B) -> (A, B) {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, &first);
        let second = second();
        (thread.ok().and_then(|thread| thread.join().ok()).unwrap_or_else(&first), second)
    })
}
