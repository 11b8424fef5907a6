//! Each forward's coefficients in each slice of time.

use crate::exposure::Exposure;
use crate::integrals::Slice;
use core_types::ForwardCurve;
use lmm_models::Model;
use ndarray::{Array2, Axis};

/// The tables are by slice and forward, and the volatilities are for a whole slice: times the root of its length.
pub(super) struct Cells {
    pub curve: ForwardCurve,
    pub slices: Vec<Slice>,
    /// Without `k`, and unfaded.
    pub g: Array2<f64>,
    pub h: Array2<f64>,
    /// The share of a volatility's driver that is its forward's, `φ`, and the share that is not, `√(1 − φ²)`.
    pub skew: Array2<f64>,
    pub unskewed: Array2<f64>,
    /// The loadings of those two parts, by forward and driver.
    pub rate_loadings: Array2<f64>,
    pub vol_loadings: Array2<f64>,
}

impl Cells {
    pub fn new(model: &Model, exposures: &[Exposure], coarse: bool) -> Self {
        let last_date = exposures.iter().map(|exposure| exposure.date).max().unwrap_or(0);
        let count = exposures.iter().map(|exposure| exposure.forwards().end).max().unwrap_or(0);
        let slices = slices(model.curve(), last_date, coarse);
        let loadings = model.loadings();
        // A common volatility's loadings already hold the skews.
        let apart = loadings.vols_apart_from_rates();

        let mut g = Array2::zeros((slices.len(), count));
        let mut h = g.clone();
        let mut skew = g.clone();
        for (n, slice) in slices.iter().enumerate() {
            let time = slice.middle();
            let root = (slice.to - slice.from).sqrt();
            let factors = model.time_factors(slice.from, slice.to);
            for i in slice.period..count {
                g[[n, i]] = root * factors.vol * model.unfaded_g_between(i, slice.period, time, time);
                h[[n, i]] = root * factors.vol_of_vol * model.h_between(i, time, time);
                skew[[n, i]] = apart.map_or(0.0, |_| model.skew_at(i, time));
            }
        }
        let mut rate_loadings = Array2::zeros((model.curve().count(), loadings.factors()));
        rate_loadings.slice_axis_mut(Axis(1), (..loadings.rates().ncols()).into()).assign(&loadings.rates());
        let vol_loadings = apart.or(loadings.vols()).map_or(rate_loadings.clone(), |vols| vols.to_owned());
        let unskewed = skew.mapv(|skew| ((1.0 - skew) * (1.0 + skew)).sqrt());
        Self { curve: model.curve().clone(), slices, g, h, skew, unskewed, rate_loadings, vol_loadings }
    }
}

/// Slices that lengthen with time, so that every expiry has several. No rate's slices depend on the other rates.
fn slices(curve: &ForwardCurve, last_date: usize, coarse: bool) -> Vec<Slice> {
    let (shortest, growth, longest) = if coarse { (1.0 / 48.0, 0.3, 0.55) } else { (1.0 / 730.0, 0.1, 0.13) };
    let mut slices = Vec::new();
    for period in 0..last_date {
        let end = curve.times()[period + 1];
        let mut from = curve.times()[period];
        while from < end {
            let length = (growth * from).clamp(shortest, longest);
            let to = if from + 1.4 * length > end { end } else { from + length };
            slices.push(Slice { period, from, to });
            from = to;
        }
    }
    slices
}
