//! Moves repaired volatilities back towards the requested `φ` and `θ`, with the forwards and the skews held.

use crate::arrays::{beside, to_blocks, unit_rows, widened};
use crate::backend::SMALL;
use crate::frame::Frame;
use crate::spectrum::Spectrum;
use ndarray::{Array2, ArrayView2, Axis};

/// It is fixed, because a stopping rule would make the result jump as the parameters move.
const STEPS: u32 = 50;
/// In a large model, how many of the forwards' drivers the steps move the volatilities along, and as many of their own.
const LEADING: usize = 64;

/// `vols` loads on the forwards' `components` and then on drivers of its own, the most important first.
pub(crate) fn refined(joint: &Array2<f64>, components: &Spectrum, skews: &[f64], vols: Array2<f64>) -> Array2<f64> {
    let leading = if skews.len() > SMALL { LEADING } else { usize::MAX };
    refined_along(leading, joint, components, skews, vols)
}

/// A step moves a driver's loadings in proportion to its variance, so the minor drivers hardly move. Yet they are most of
/// the work. So they are left out of the gradient, and change only as each row is put back to its length and its skew.
fn refined_along(
    leading: usize,
    joint: &Array2<f64>,
    components: &Spectrum,
    skews: &[f64],
    mut vols: Array2<f64>,
) -> Array2<f64> {
    let [_, phi, theta] = to_blocks(joint);
    let rates = widened(&unit_rows(components.root()), vols.ncols());
    let curvature = components.values[0] + 2.0 * Spectrum::leading(theta, 1).values[0];
    let place_in_its_group = |driver: usize| driver.checked_sub(components.len()).unwrap_or(driver);
    let (major, minor): (Vec<usize>, Vec<usize>) = (0..vols.ncols()).partition(|it| place_in_its_group(*it) < leading);
    if minor.is_empty() {
        return descend(Descent { phi, theta, rates: &rates, moving: vols.ncols(), curvature, skews }, vols);
    }

    // What the minor drivers give is taken off the targets, and in each row two numbers stand for them.
    let (minor_rates, minor_vols) = (columns(&rates, &minor), columns(&vols, &minor));
    let phi = &phi - &minor_rates.dot(&minor_vols.t());
    let theta = &theta - &minor_vols.dot(&minor_vols.t());
    let plane = Frame::around(unit_rows(minor_rates.clone()), minor_vols.clone());
    let short_rates = beside(&columns(&rates, &major), &plane.coordinates_of(&minor_rates));
    let short_vols = beside(&columns(&vols, &major), &plane.coordinates_of(&minor_vols));

    let (phi, theta, moving) = (phi.view(), theta.view(), major.len());
    let moved = descend(Descent { phi, theta, rates: &short_rates, moving, curvature, skews }, short_vols);
    let moved_minor = plane.rows_at(moved.slice_axis(Axis(1), (moving..).into()));
    for (drivers, loadings) in [(major, &moved), (minor, &moved_minor)] {
        for (driver, column) in drivers.into_iter().zip(loadings.columns()) {
            vols.column_mut(driver).assign(&column);
        }
    }
    vols
}

fn columns(matrix: &Array2<f64>, chosen: &[usize]) -> Array2<f64> {
    Array2::from_shape_fn((matrix.len_of(Axis(0)), chosen.len()), |(i, k)| matrix[[i, chosen[k]]])
}

struct Descent<'a> {
    phi: ArrayView2<'a, f64>,
    theta: ArrayView2<'a, f64>,
    rates: &'a Array2<f64>,
    /// The first this many columns follow the gradient.
    moving: usize,
    curvature: f64,
    skews: &'a [f64],
}

/// Nesterov's accelerated gradient descent in the Frobenius norm.
fn descend(Descent { phi, theta, rates, moving, curvature, skews }: Descent, mut vols: Array2<f64>) -> Array2<f64> {
    let moving_rates = rates.slice_axis(Axis(1), (..moving).into());
    let rates_squared = moving_rates.t().dot(&moving_rates);
    let towards_phi = phi.t().dot(&moving_rates);
    let mut previous = vols.clone();
    for step in (0..STEPS).map(f64::from) {
        let mut ahead = &vols + &((&vols - &previous) * (step / (step + 3.0)));
        let mut loadings = ahead.slice_axis_mut(Axis(1), (..moving).into());
        let squares = loadings.t().dot(&loadings) + &rates_squared;
        let gradient = loadings.dot(&squares) - &towards_phi - theta.dot(&loadings);
        loadings.scaled_add(-curvature.recip(), &gradient);
        previous = vols;
        vols = Frame::around(rates.clone(), ahead).turned(skews);
    }
    vols
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arrays::{gram, largest_change};
    use crate::joint::roughly_repaired;
    use crate::{Cross, Form, joint_matrix};

    #[test]
    fn leaving_out_the_minor_drivers_changes_little() {
        let times: Vec<f64> = (0..150).map(|n| f64::from(n) / 5.0).collect();
        let skews: Vec<f64> = times.iter().map(|time| 0.01 * time - 0.7).collect();
        let [rates, vols] = [(0.5, 0.2), (0.7, 0.1)].map(|(long_run, decay)| Form::Exponential { long_run, decay });
        let joint = joint_matrix(&times, &rates, &vols, &Cross::Lesniewski { decay: 0.5 }, &skews).unwrap();
        let components = Spectrum::leading(to_blocks(&joint)[0], usize::MAX);
        let start = roughly_repaired(crate::spectrum::positive_part(&joint), &components);
        let [short, full] =
            [LEADING, usize::MAX].map(|it| refined_along(it, &joint, &components, &skews, start.clone()));

        assert!(largest_change(&gram(&start), &gram(&full)) > 0.05);
        assert!(largest_change(&gram(&short), &gram(&full)) < 0.002);
        let own_skews = (&widened(&unit_rows(components.root()), short.ncols()) * &short).sum_axis(Axis(1));
        assert!(own_skews.iter().zip(&skews).all(|(found, skew)| (found - skew).abs() < 1e-12));
    }
}
