//! Checks on the inputs that several modules share.

use core_types::{Error, ForwardCurve, Result, ensure};
use ndarray::{Array2, ArrayView2};

/// How far a given entry may stray from symmetry, a unit diagonal or its skew, and still count as rounding.
pub(crate) const ROUNDING: f64 = 1e-9;

/// From one to `most` times, which rise strictly from zero or later.
pub(crate) fn rising(name: &str, times: &[f64], most: usize) -> Result<()> {
    ensure::within(format_args!("the length of {name}"), times.len() as f64, 1.0, most as f64)?;
    for (i, &time) in times.iter().enumerate() {
        ensure::within(format_args!("{name}[{i}]"), time, 0.0, ForwardCurve::MAX_YEARS)?;
        if i > 0 && time <= times[i - 1] {
            return Err(Error::invalid(format!("{name} must rise, but {name}[{i}] = {time} follows {}", times[i - 1])));
        }
    }
    Ok(())
}

/// The forwards' start times.
pub(crate) fn times(times: &[f64]) -> Result<()> {
    rising("times", times, ForwardCurve::MAX_FORWARDS)
}

/// One correlation for each of `count` forwards.
pub(crate) fn skews(skews: &[f64], count: usize) -> Result<()> {
    if skews.len() != count {
        return Err(Error::invalid(format!("{count} forwards need {count} skews, not {}", skews.len())));
    }
    each_within("skew", skews, -1.0, 1.0)
}

pub(crate) fn each_within(name: &str, values: &[f64], low: f64, high: f64) -> Result<()> {
    values
        .iter()
        .enumerate()
        .try_for_each(|(i, &x)| ensure::within(format_args!("{name}[{i}]"), x, low, high).map(drop))
}

/// The most drivers that may be used.
pub(crate) fn factors(factors: Option<usize>) -> Result<usize> {
    match factors {
        Some(0) => Err(Error::invalid("factors must be 1 or more, not 0")),
        _ => Ok(factors.unwrap_or(usize::MAX)),
    }
}

/// Rows of correlations as a `count` × `count` array.
pub(crate) fn square(rows: &[Vec<f64>], count: usize) -> Result<Array2<f64>> {
    if rows.len() != count {
        return Err(Error::invalid(format!("matrix must have {count} rows, one per forward, not {}", rows.len())));
    }
    for (i, row) in rows.iter().enumerate() {
        if row.len() != count {
            return Err(Error::invalid(format!("matrix[{i}] must have {count} entries, not {}", row.len())));
        }
        for (j, &entry) in row.iter().enumerate() {
            entry_in_range(i, j, entry)?;
        }
    }
    Ok(Array2::from_shape_fn((count, count), |(i, j)| rows[i][j]))
}

fn entry_in_range(i: usize, j: usize, entry: f64) -> Result<()> {
    if entry.abs() <= 1.0 + ROUNDING {
        return Ok(());
    }
    ensure::within(format_args!("matrix[{i}][{j}]"), entry, -1.0, 1.0).map(drop)
}

/// Square, no larger than a joint matrix can be, and with entries whose products cannot overflow.
fn finite_square(matrix: ArrayView2<f64>) -> Result<()> {
    let (rows, columns) = matrix.dim();
    if rows != columns {
        return Err(Error::invalid(format!("matrix must be square, not {rows} × {columns}")));
    }
    ensure::within("the number of rows", rows as f64, 1.0, 2.0 * ForwardCurve::MAX_FORWARDS as f64)?;
    matrix
        .indexed_iter()
        .try_for_each(|((i, j), &x)| ensure::within(format_args!("matrix[{i}][{j}]"), x, -1e9, 1e9).map(drop))
}

/// A matrix that is symmetric to rounding, made exactly so.
pub(crate) fn symmetric(matrix: ArrayView2<f64>) -> Result<Array2<f64>> {
    finite_square(matrix)?;
    for ((i, j), &entry) in matrix.indexed_iter() {
        let mirror = matrix[[j, i]];
        if (entry - mirror).abs() > ROUNDING * entry.abs().max(1.0) {
            return Err(Error::invalid(format!(
                "matrix must be symmetric, but [{i}][{j}] is {entry} and [{j}][{i}] is {mirror}"
            )));
        }
    }
    Ok((&matrix + &matrix.t()) / 2.0)
}

/// Symmetric, with a unit diagonal.
pub(crate) fn unit_diagonal(matrix: ArrayView2<f64>) -> Result<Array2<f64>> {
    let mut matrix = symmetric(matrix)?;
    if let Some((i, entry)) = matrix.diag().iter().enumerate().find(|(_, entry)| (*entry - 1.0).abs() > ROUNDING) {
        return Err(Error::invalid(format!("matrix[{i}][{i}] is on the diagonal, so must be 1, not {entry}")));
    }
    matrix.diag_mut().fill(1.0);
    Ok(matrix)
}

/// Symmetric, with a unit diagonal and entries in `[−1, 1]`. It need not be semi-definite.
pub(crate) fn correlations(matrix: ArrayView2<f64>) -> Result<Array2<f64>> {
    let matrix = unit_diagonal(matrix)?;
    matrix.indexed_iter().try_for_each(|((i, j), &entry)| entry_in_range(i, j, entry))?;
    Ok(matrix)
}

/// A finite matrix with a row and a column for each of the forwards that start at `starts`.
pub(crate) fn on_grid(matrix: ArrayView2<f64>, starts: &[f64]) -> Result<()> {
    times(starts)?;
    finite_square(matrix)?;
    let (count, rows) = (starts.len(), matrix.nrows());
    if rows != count {
        return Err(Error::invalid(format!("matrix must have {count} rows, one per forward, not {rows}")));
    }
    Ok(())
}
