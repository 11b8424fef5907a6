//! Shares the drivers between forwards and volatilities, and repairs the joint matrix on the way.

use crate::Cross;
use crate::arrays::{beside, first_columns, gram, to_blocks, unit_rows, widened};
use crate::cross::Joint;
use crate::frame::Frame;
use crate::spectrum::Spectrum;
use ndarray::Array2;

/// Factors `joint` on at most `limit` drivers.
pub(crate) fn factor(joint: &Joint, skews: &[f64], limit: usize) -> Frame {
    let limit = limit.min(2 * skews.len());
    // Swaptions depend far more on the forwards' correlation than on the volatilities', so forwards get more drivers.
    let share = (5 * limit).div_ceil(8).min(limit - 1).max(1);
    match joint.cross {
        Cross::Orthogonal => orthogonal(joint, limit, share),
        _ => regressed(joint, skews, limit, share),
    }
}

/// The `W`s and `U`s have drivers of their own, so each matrix is reduced alone and the skews play no part.
fn orthogonal(joint: &Joint, limit: usize, share: usize) -> Frame {
    let mut rates = Spectrum::leading(joint.rates.view(), share);
    let own = Spectrum::leading(joint.vols.view(), limit - rates.len());
    if rates.len() == share && share + own.len() < limit {
        rates = Spectrum::leading(joint.rates.view(), limit - own.len());
    }
    let unloaded = Array2::zeros(rates.vectors.dim());
    Frame { axes: unit_rows(rates.root()), own: beside(&unloaded, &unit_rows(own.root())) }
}

/// The forwards' drivers are their principal components. The volatilities load on those by regression, and on the
/// principal components of what the regression leaves.
fn regressed(joint: &Joint, skews: &[f64], limit: usize, share: usize) -> Frame {
    let n = skews.len();
    let components = Spectrum::leading(joint.rates.view(), n);
    let (slopes, theta) = regression(&joint.matrix(skews), &components, skews);
    let residual_after = |count: usize| {
        let explained = gram(&first_columns(&slopes, count));
        Spectrum::leading((&theta - &explained).view(), limit.saturating_sub(count))
    };

    let mut count = share.min(components.len());
    let mut residual = residual_after(count);
    if limit > 1 && count < components.len() {
        // Drivers that the volatilities would leave unused go to the forwards.
        let needed = Spectrum::leading((&theta - &gram(&slopes)).view(), limit - count).len();
        if count + needed < limit {
            count = components.len().min(limit - needed);
            residual = residual_after(count);
        }
    }

    let rates = unit_rows(components.positive(count).root());
    let mut vols = beside(&first_columns(&slopes, count), &residual.root());
    if vols.ncols() == 1 && limit > 1 && skews.iter().any(|skew| skew.abs() < 1.0) {
        // A skew within rounding of ±1 leaves no residual, but still needs a second driver.
        vols = widened(&vols, 2);
    }
    Frame::around(rates, vols)
}

/// The volatilities' loadings on the forwards' principal components, and a correlation `θ` that can hold them.
fn regression(joint: &Array2<f64>, components: &Spectrum, skews: &[f64]) -> (Array2<f64>, Array2<f64>) {
    let spectrum = Spectrum::of(joint.view());
    if spectrum.is_indefinite() {
        let vols = refined(joint, components, skews, roughly_repaired(&spectrum, components));
        return (first_columns(&vols, components.len()), gram(&vols));
    }
    let [_, phi, theta] = to_blocks(joint);
    (phi.t().dot(&components.inverse_root()), theta.to_owned())
}

/// Full-rank rows for the volatilities, from the spectral repair of an indefinite joint matrix.
///
/// Regressing an inconsistent `φ` would divide it by the smallest eigenvalues of `ρ`. So regress on the repaired
/// forwards `W' = ρ'^½ ξ`, which cannot explain more than all the variance, and then give the same `ξ` to the forwards
/// that were asked for, `W = ρ^½ ξ`.
fn roughly_repaired(joint: &Spectrum, components: &Spectrum) -> Array2<f64> {
    let repaired = gram(&unit_rows(joint.positive(usize::MAX).root()));
    let [rho, phi, theta] = to_blocks(&repaired);
    let moved = Spectrum::leading(rho, usize::MAX);
    let slopes = phi.t().dot(&moved.inverse_root()).dot(&moved.vectors.t().dot(&components.vectors));
    let residual = Spectrum::leading((&theta - &gram(&slopes)).view(), usize::MAX).root();
    // The empty column is room for a volatility that has to turn away from its forward.
    widened(&beside(&slopes, &residual), slopes.ncols() + residual.ncols() + 1)
}

/// Moves the rows `vols` towards the requested `φ` and `θ` in the Frobenius norm, with the forwards and skews held.
///
/// This is Nesterov's accelerated gradient descent. The number of steps is fixed, because a stopping rule would make
/// the result jump as the parameters move.
fn refined(joint: &Array2<f64>, components: &Spectrum, skews: &[f64], mut vols: Array2<f64>) -> Array2<f64> {
    let [_, phi, theta] = to_blocks(joint);
    let rates = widened(&unit_rows(components.root()), vols.ncols());
    let curvature = components.values[0] + 2.0 * Spectrum::leading(theta, 1).values[0];
    let mut previous = vols.clone();
    for step in 0..50 {
        let ahead = &vols + &((&vols - &previous) * (step as f64 / (step as f64 + 3.0)));
        let gradient = (ahead.dot(&rates.t()) - phi.t()).dot(&rates) + (gram(&ahead) - theta).dot(&ahead);
        previous = vols;
        vols = Frame::around(rates.clone(), ahead - gradient / curvature).turned(skews);
    }
    vols
}
