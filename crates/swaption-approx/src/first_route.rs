//! Rebonato and White's first attempts at `V` and `Φ` (2007, eq. 70, 72 and 73), kept for comparison.
//! Unlike the second route they do not give a one-period swaption its caplet's smile.

use crate::Route;
use crate::exposure::Exposure;
use crate::integrals::Slice;
use core_types::{Error, Result};
use correlation::Loadings;
use lmm_models::Model;
use ndarray::{Array1, Array2, Axis};
use numerics::Rule;

/// `(V, Φ)` of a rate whose `Σ₀` is `alpha`.
pub(crate) fn nu_and_rho(model: &Model, exposure: &Exposure, alpha: f64, route: Route) -> Result<(f64, f64)> {
    let (loadings, forwards) = (model.loadings(), Vec::from_iter(exposure.forwards()));
    let block = |matrix: Array2<f64>| matrix.select(Axis(0), &forwards).select(Axis(1), &forwards);
    let vol_blocks = |loadings: &Loadings| {
        let both = loadings.vol_correlation().zip(loadings.cross_correlation()).map(<[_; 2]>::from);
        let both = both.filter(|_| model.mean_reversion().is_none()).map(|both| both.map(block));
        both.ok_or_else(|| Error::invalid("the first route needs a SABR model without mean reversion"))
    };
    let rho = block(loadings.rate_correlation());
    let [mut theta, mut phi] = vol_blocks(loadings)?;
    // `W_k k_k g_k`, and each forward's share `Σ_m W_k W_m Ψ_k Ψ_m ρ_km` in the rate's variance (eq. 68).
    let vols = |slice: &Slice, time: f64| -> Array1<f64> {
        let factor = model.time_factors(slice.from, slice.to).vol;
        forwards
            .iter()
            .zip(&exposure.loads)
            .map(|(&i, load)| load * factor * model.g_between(i, slice.period, time, time))
            .collect()
    };
    let shares = |vols: &Array1<f64>| vols * &rho.dot(vols) / (alpha * alpha);

    let (slices, rule) = (Slice::up_to(model, exposure.date, |_| 1.0), Rule::<6>::default());
    let up_to_its_time = |slice: Slice| Slice { to: slice.to.min(exposure.time), ..slice };
    let slices: Vec<Slice> = slices.into_iter().map(up_to_its_time).filter(|slice| slice.from < slice.to).collect();
    let shares_today = shares(&vols(&slices[0], 0.0));
    let (mut variance, mut covariance) = (0.0, 0.0);
    for slice in &slices {
        if model.skew_surface().is_some() {
            let skews: Vec<f64> = (0..model.curve().count()).map(|i| model.skew_at(i, slice.middle())).collect();
            [theta, phi] = vol_blocks(&loadings.with_skews(&skews)?)?;
        }
        for (time, weight) in rule.points(slice.from, slice.to) {
            let factor = model.time_factors(slice.from, slice.to).vol_of_vol;
            let h: Array1<f64> = forwards.iter().map(|&i| factor * model.h_between(i, time, time)).collect();
            let (vols, frozen) = (vols(slice, time), &shares_today * &h);
            variance += weight * frozen.dot(&theta.dot(&frozen));
            covariance +=
                weight * vols.dot(&phi.dot(&if route == Route::FirstFrozen { frozen } else { shares(&vols) * h }));
        }
    }
    let nu = (variance / exposure.expiry).sqrt();
    let correlation = if nu > 0.0 { covariance / (exposure.expiry * alpha * nu) } else { 0.0 };
    if correlation.abs() > 1.0 {
        return Err(Error::numerical(format!("the first route gives a correlation of {correlation}; use the second")));
    }
    Ok((nu, correlation))
}
