//! Shares the drivers between forwards and volatilities, and repairs the joint matrix on the way.

use crate::Cross;
use crate::arrays::{beside, first_columns, gram, side_by_side, to_blocks, unit_rows, widened};
use crate::backend::SMALL;
use crate::cross::Joint;
use crate::frame::Frame;
use crate::refine::refined;
use crate::spectrum::{Spectrum, positive_part};
use ndarray::{Array2, Axis};

/// Factors `joint` on at most `limit` drivers.
pub(crate) fn factor(joint: &Joint, skews: &[f64], limit: usize, is_indefinite: bool) -> Frame {
    let limit = limit.min(2 * skews.len());
    // Swaptions depend far more on the forwards' correlation than on the volatilities', so forwards get more drivers.
    let share = (5 * limit).div_ceil(8).min(limit - 1).max(1);
    match joint.cross {
        Cross::Orthogonal => orthogonal(joint, limit, share),
        _ => regressed(joint, skews, is_indefinite, limit, share),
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
fn regressed(joint: &Joint, skews: &[f64], is_indefinite: bool, limit: usize, share: usize) -> Frame {
    let n = skews.len();
    let matrix = joint.matrix(skews);
    let of_the_rates = || Spectrum::leading(joint.rates.view(), n);
    let (components, slopes, theta) = if is_indefinite {
        let repair = || positive_part(&matrix);
        let (components, positive) =
            if n > SMALL { side_by_side(of_the_rates, repair) } else { (of_the_rates(), repair()) };
        let vols = refined(&matrix, &components, skews, roughly_repaired(positive, &components));
        let slopes = first_columns(&vols, components.len());
        (components, slopes, gram(&vols))
    } else {
        let (components, [_, phi, theta]) = (of_the_rates(), to_blocks(&matrix));
        let slopes = phi.t().dot(&components.inverse_root());
        (components, slopes, theta.to_owned())
    };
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

/// Full-rank rows for the volatilities, from the `positive` part of an indefinite joint matrix.
///
/// Regressing an inconsistent `φ` would divide it by the smallest eigenvalues of `ρ`. So regress on the repaired
/// forwards `W' = ρ'^½ ξ`, which cannot explain more than all the variance, and then give the same `ξ` to the forwards
/// that were asked for, `W = ρ^½ ξ`.
pub(crate) fn roughly_repaired(positive: Array2<f64>, components: &Spectrum) -> Array2<f64> {
    let lengths = positive.diag().mapv(f64::sqrt);
    let repaired = positive / &lengths / lengths.view().insert_axis(Axis(1));
    let [rho, phi, theta] = to_blocks(&repaired);
    let moved = Spectrum::leading(rho, usize::MAX);
    let slopes = phi.t().dot(&moved.inverse_root()).dot(&moved.vectors.t().dot(&components.vectors));
    let residual = Spectrum::leading((&theta - &gram(&slopes)).view(), usize::MAX).root();
    // The empty column is room for a volatility that has to turn away from its forward.
    widened(&beside(&slopes, &residual), slopes.ncols() + residual.ncols() + 1)
}
