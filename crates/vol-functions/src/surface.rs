//! A function of calendar time and of time to expiry.

use core_types::{Error, Result, ensure};

/// Bilinear between its knots and flat beyond them: a smooth form of Lesniewski's (2015) volatility matrix.
///
/// ```
/// use vol_functions::Surface;
///
/// let surface = Surface::new([0.0, 2.0], [0.0, 10.0], vec![vec![0.0, 0.25], vec![0.5, 0.75]])?;
/// assert_eq!(surface.value(1.0, 30.0), 0.5);
/// # Ok::<(), core_types::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    times: Vec<f64>,
    to_expiry: Vec<f64>,
    /// Row by row.
    values: Vec<f64>,
}

impl Surface {
    const MAX_KNOTS: usize = 200;

    /// From knots in years from today and in years to expiry. `values` has a row for each of `times`, with a number
    /// from −10 to 10 for each of `to_expiry`.
    pub fn new(times: impl Into<Vec<f64>>, to_expiry: impl Into<Vec<f64>>, values: Vec<Vec<f64>>) -> Result<Self> {
        let times = checked_knots("times", times.into())?;
        let to_expiry = checked_knots("to_expiry", to_expiry.into())?;
        if values.len() != times.len() || values.iter().any(|row| row.len() != to_expiry.len()) {
            return Err(Error::invalid(format!(
                "values needs a row for each of the {} times, with a number for each of the {} times to expiry",
                times.len(),
                to_expiry.len()
            )));
        }
        for (i, row) in values.iter().enumerate() {
            for (j, value) in row.iter().enumerate() {
                ensure::within(format_args!("values[{i}][{j}]"), *value, -10.0, 10.0)?;
            }
        }
        Ok(Self { times, to_expiry, values: values.concat() })
    }

    /// The knots in years from today.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The knots in years to expiry.
    pub fn to_expiry(&self) -> &[f64] {
        &self.to_expiry
    }

    /// The values at the knots, a row for each of [`Self::times`].
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks(self.to_expiry.len())
    }

    /// The value `time` years from today, for a forward that then has `to_expiry` years left.
    #[inline]
    pub fn value(&self, time: f64, to_expiry: f64) -> f64 {
        let [(left, left_share), (right, right_share)] = linear_shares(&self.to_expiry, to_expiry);
        let along_row = |(row, share): (usize, f64)| {
            let values = &self.values[row * self.to_expiry.len()..];
            share * (left_share * values[left] + right_share * values[right])
        };
        linear_shares(&self.times, time).map(along_row).iter().sum()
    }
}

/// The two knots around `at`, each with its share in a line that is flat beyond the ends.
#[inline]
pub fn linear_shares(knots: &[f64], at: f64) -> [(usize, f64); 2] {
    match knots.partition_point(|knot| *knot <= at) {
        0 => [(0, 1.0), (0, 0.0)],
        above if above == knots.len() => [(above - 1, 1.0), (above - 1, 0.0)],
        above => {
            let share = (at - knots[above - 1]) / (knots[above] - knots[above - 1]);
            [(above - 1, 1.0 - share), (above, share)]
        }
    }
}

fn checked_knots(name: &str, knots: Vec<f64>) -> Result<Vec<f64>> {
    ensure::within(format_args!("the number of {name}"), knots.len() as f64, 1.0, Surface::MAX_KNOTS as f64)?;
    if !(knots[0] >= 0.0 && knots.is_sorted_by(|a, b| a < b) && knots[knots.len() - 1].is_finite()) {
        return Err(Error::invalid(format!("{name} must start at 0 or later, and increase")));
    }
    Ok(knots)
}
