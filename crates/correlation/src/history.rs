//! Correlation from a history of zero curves.

use crate::arrays::{correlation_of, unit_rows};
use crate::check;
use core_types::{Error, ForwardCurve, Result, ensure};
use ndarray::{Array1, Array2, ArrayView2, Axis};

/// What [`estimate`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Historical {
    /// The `N × N` sample correlation. Its rank is at most the number of pillars.
    pub matrix: Array2<f64>,
    /// The number of changes behind it: one fewer than the number of curves.
    pub changes: usize,
    /// How many forwards, all at the end, lie mostly past the last pillar. They move as one for want of data, so leave
    /// them out of a fit.
    pub extrapolated: usize,
}

/// The correlation of changes in the forwards between consecutive `times_with_end`, which are `N + 1` years from each
/// curve's own date.
///
/// `zero_rates` has a row for each date, in order, and a column of continuously compounded decimal rates for each of
/// `pillar_times`. Changes are absolute, so rates may be negative. Pass every fifth row for weekly changes.
///
/// Log discount factors are interpolated by a natural cubic spline. A straight line would make all the forwards between
/// two pillars move as one, and then break the correlation at each pillar. Past the last pillar the forward is flat.
pub fn estimate(pillar_times: &[f64], zero_rates: ArrayView2<f64>, times_with_end: &[f64]) -> Result<Historical> {
    validate(pillar_times, zero_rates, times_with_end)?;
    let changes = zero_rates.nrows() - 1;
    let mut moves = Array2::from_shape_fn((changes, pillar_times.len()), |(day, p)| {
        zero_rates[[day + 1, p]] - zero_rates[[day, p]]
    });
    moves -= &(moves.sum_axis(Axis(0)) / changes as f64);

    // Forwards are linear in the zero rates, and so are their changes.
    let mut deviations = forward_weights(pillar_times, times_with_end).dot(&moves.t());
    for (i, mut row) in deviations.rows_mut().into_iter().enumerate() {
        let spread = (row.dot(&row) / changes as f64).sqrt();
        if !(spread.is_finite() && spread > 1e-12) {
            let (start, end) = (times_with_end[i], times_with_end[i + 1]);
            return Err(Error::invalid(format!(
                "the changes in the forward from {start} to {end} years do not vary, so it has no correlation"
            )));
        }
        row /= spread;
    }
    let last_pillar = pillar_times[pillar_times.len() - 1];
    let extrapolated = times_with_end.windows(2).filter(|span| span[0] + span[1] > 2.0 * last_pillar).count();
    Ok(Historical { matrix: correlation_of(&unit_rows(deviations)), changes, extrapolated })
}

fn validate(pillar_times: &[f64], zero_rates: ArrayView2<f64>, times_with_end: &[f64]) -> Result<()> {
    check::rising("pillar_times", pillar_times, 2000)?;
    check::rising("times", times_with_end, ForwardCurve::MAX_FORWARDS + 1)?;
    ensure::positive("pillar_times[0]", pillar_times[0])?;
    if times_with_end.len() < 2 {
        return Err(Error::invalid("times must hold each forward's start and the last one's end: 2 or more, not 1"));
    }
    let (days, columns) = zero_rates.dim();
    if columns != pillar_times.len() {
        let pillars = pillar_times.len();
        return Err(Error::invalid(format!("{pillars} pillars need {pillars} columns of zero rates, not {columns}")));
    }
    if days < 3 {
        return Err(Error::invalid(format!("a correlation of changes needs 3 or more curves, not {days}")));
    }
    zero_rates.indexed_iter().try_for_each(|((day, p), &rate)| {
        let pillar = pillar_times[p];
        ensure::within(format_args!("the {pillar}-year zero rate of curve {}", day + 1), rate, -100.0, 100.0).map(drop)
    })
}

/// The continuously compounded forwards' weights on the pillars' zero rates, `N × pillars`.
fn forward_weights(pillar_times: &[f64], times: &[f64]) -> Array2<f64> {
    let knots: Vec<f64> = std::iter::once(0.0).chain(pillar_times.iter().copied()).collect();
    let mut weights = Array2::zeros((times.len() - 1, pillar_times.len()));
    for (p, mut column) in weights.columns_mut().into_iter().enumerate() {
        // −ln P is rate × time, so a unit rate at this pillar alone lifts it by the pillar's time.
        let mut heights = vec![0.0; knots.len()];
        heights[p + 1] = pillar_times[p];
        let spline = Spline::natural(&knots, heights);
        let forwards = times.windows(2).map(|span| (spline.at(span[1]) - spline.at(span[0])) / (span[1] - span[0]));
        column.assign(&Array1::from_iter(forwards));
    }
    weights
}

/// A cubic spline with no curvature at its ends, which runs straight on past the last knot.
struct Spline<'a> {
    knots: &'a [f64],
    heights: Vec<f64>,
    curvatures: Vec<f64>,
}

impl<'a> Spline<'a> {
    fn natural(knots: &'a [f64], heights: Vec<f64>) -> Self {
        let last = knots.len() - 1;
        let width = |k: usize| knots[k + 1] - knots[k];
        let slope = |k: usize| (heights[k + 1] - heights[k]) / width(k);
        // Matching slopes at the inner knots gives a tridiagonal system: eliminate forwards, substitute back.
        let (mut upper, mut curvatures) = (vec![0.0; last + 1], vec![0.0; last + 1]);
        for k in 1..last {
            let pivot = 2.0 * (width(k - 1) + width(k)) - width(k - 1) * upper[k - 1];
            upper[k] = width(k) / pivot;
            curvatures[k] = (6.0 * (slope(k) - slope(k - 1)) - width(k - 1) * curvatures[k - 1]) / pivot;
        }
        for k in (1..last).rev() {
            curvatures[k] -= upper[k] * curvatures[k + 1];
        }
        Self { knots, heights, curvatures }
    }

    fn at(&self, time: f64) -> f64 {
        let k = self.knots.partition_point(|&knot| knot <= time).min(self.knots.len() - 1) - 1;
        let width = self.knots[k + 1] - self.knots[k];
        let after = (time - self.knots[k]) / width;
        let before = 1.0 - after;
        let bend = |share: f64| share.max(0.0).powi(3) - share;
        before * self.heights[k]
            + after * self.heights[k + 1]
            + (bend(before) * self.curvatures[k] + bend(after) * self.curvatures[k + 1]) * width * width / 6.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spline_matches_its_closed_form() {
        // Through (0, 0), (1, 1), (2, 0) it is (3t − t³)/2, mirrored, and leaves with slope −3/2.
        let spline = Spline::natural(&[0.0, 1.0, 2.0], vec![0.0, 1.0, 0.0]);
        for (time, height) in [(0.0, 0.0), (0.5, 0.6875), (1.0, 1.0), (1.5, 0.6875), (2.0, 0.0), (4.0, -3.0)] {
            assert!((spline.at(time) - height).abs() < 1e-15, "{time}");
        }
    }

    #[test]
    fn the_spline_has_no_kinks_on_uneven_knots() {
        let knots = [0.0, 0.25, 1.0, 2.0, 5.0, 12.0];
        let spline = Spline::natural(&knots, vec![0.0, 0.1, -0.2, 0.4, 1.0, 0.3]);
        for knot in &knots[1..] {
            let kink = (spline.at(knot + 1e-7) - 2.0 * spline.at(*knot) + spline.at(knot - 1e-7)) / 1e-7;
            assert!(kink.abs() < 1e-5, "{knot}");
        }
    }
}
