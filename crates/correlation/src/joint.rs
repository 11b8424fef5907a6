//! Shares the drivers between forwards and volatilities, and repairs the joint matrix on the way.

use crate::Cross;
use crate::arrays::{beside, first_columns, gram, to_blocks, unit_rows};
use crate::cross::Joint;
use crate::spectrum::Spectrum;
use ndarray::Array2;

/// Unit rows for the forwards `W_i`, and for the parts `U_i` of the volatilities that are orthogonal to them.
#[derive(Debug, PartialEq)]
pub(crate) struct Frame {
    pub rates: Array2<f64>,
    pub own: Array2<f64>,
}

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
    Frame { rates: unit_rows(rates.root()), own: beside(&unloaded, &unit_rows(own.root())) }
}

/// The forwards' drivers are their principal components. The volatilities load on those by regression, and on the
/// principal components of what the regression leaves.
fn regressed(joint: &Joint, skews: &[f64], limit: usize, share: usize) -> Frame {
    let n = skews.len();
    let components = Spectrum::leading(joint.rates.view(), n);
    let (slopes, theta) = regression(&joint.matrix(skews), &components);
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
        vols = beside(&vols, &Array2::zeros((n, 1)));
    }
    Frame { own: perpendicular(vols, &rates), rates }
}

/// The volatilities' loadings on the forwards' principal components, and a correlation `θ` that can hold them.
fn regression(joint: &Array2<f64>, components: &Spectrum) -> (Array2<f64>, Array2<f64>) {
    let spectrum = Spectrum::of(joint.view());
    if !spectrum.is_indefinite() {
        let [_, phi, theta] = to_blocks(joint);
        return (phi.t().dot(&components.inverse_root()), theta.to_owned());
    }
    // Regressing an inconsistent φ would divide it by the smallest eigenvalues of ρ. So repair first, and regress on
    // the repaired forwards W' = ρ'^½ ξ, which cannot explain more than all the variance. Then give the same ξ to the
    // forwards that were asked for, W = ρ^½ ξ.
    let repaired = gram(&unit_rows(spectrum.positive(usize::MAX).root()));
    let [rho, phi, theta] = to_blocks(&repaired);
    let moved = Spectrum::leading(rho, usize::MAX);
    (phi.t().dot(&moved.inverse_root()).dot(&moved.vectors.t().dot(&components.vectors)), theta.to_owned())
}

/// The direction of each row of `vols` once its part along its own forward is taken out.
fn perpendicular(mut vols: Array2<f64>, rates: &Array2<f64>) -> Array2<f64> {
    let rates = beside(rates, &Array2::zeros((vols.nrows(), vols.ncols() - rates.ncols())));
    for (mut own, rate) in vols.rows_mut().into_iter().zip(rates.rows()) {
        let along = own.dot(&rate);
        own.scaled_add(-along, &rate);
        if own.dot(&own) < 1e-20 {
            // The volatility lies along its forward, so any other direction will do: take the least used driver.
            let spare = (0..rate.len()).rev().min_by(|&a, &b| rate[a].abs().total_cmp(&rate[b].abs())).unwrap_or(0);
            own.fill(0.0);
            own[spare] = 1.0;
        }
        // A second pass removes what cancellation left of the forward.
        let along = own.dot(&rate);
        own.scaled_add(-along, &rate);
        let length = own.dot(&own).sqrt();
        if length > 0.0 {
            own /= length;
        }
    }
    vols
}
