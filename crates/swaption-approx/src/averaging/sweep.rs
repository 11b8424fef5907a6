//! From the forwards' coefficients to one rate's variances in each slice of time, and back.

use super::cells::Cells;
use super::moments::{Moments, sum_after, sum_before};
use crate::exposure::Exposure;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

/// Tables have a row for each slice, and a column for each of the rate's forwards or for each driver.
pub(super) struct Sweep<'c> {
    h: ArrayView2<'c, f64>,
    skew: ArrayView2<'c, f64>,
    unskewed: ArrayView2<'c, f64>,
    rate_loadings: ArrayView2<'c, f64>,
    vol_loadings: ArrayView2<'c, f64>,
    /// The share of each slice that lies before the expiry, under a root.
    lived: Array2<f64>,
    /// Each forward's volatility, times its weight in the rate.
    vols: Array2<f64>,
    /// The covariance of each forward's driver with the rate.
    alignment: Array2<f64>,
    /// What each forward has yet to add to the rate's variance, times its volatility of volatility.
    vol_exposure: Array2<f64>,
    /// By driver.
    rate_shock: Array2<f64>,
    variance_shock: Array2<f64>,
    pub moments: Moments,
}

impl<'c> Sweep<'c> {
    pub fn new(cells: &'c Cells, exposure: &Exposure) -> Self {
        let slices = &cells.slices[..cells.slices.partition_point(|slice| slice.from < exposure.time - 1e-9)];
        let window = |table: &'c Array2<f64>| {
            let until_expiry = table.slice_axis(Axis(0), (..slices.len()).into());
            until_expiry.slice_axis_move(Axis(1), exposure.forwards().into())
        };
        let rate_loadings = cells.rate_loadings.slice_axis(Axis(0), exposure.forwards().into());
        let vol_loadings = cells.vol_loadings.slice_axis(Axis(0), exposure.forwards().into());
        let (h, skew, unskewed) = (window(&cells.h), window(&cells.skew), window(&cells.unskewed));

        let lived = slices.iter().map(|slice| ((exposure.time - slice.from) / (slice.to - slice.from)).min(1.0).sqrt());
        let lived = Array1::from_iter(lived).insert_axis(Axis(1));
        let mut vols = &window(&cells.g) * &ArrayView1::from(&exposure.loads) * &lived;
        for (n, slice) in slices.iter().enumerate().filter(|(_, it)| exposure.fades && it.period == exposure.first) {
            vols[[n, 0]] *= cells.curve.fading(slice.period, slice.from, slice.to);
        }

        let rate_shock = vols.dot(&rate_loadings);
        let alignment = rate_shock.dot(&rate_loadings.t());
        let vol_exposure = sum_after(&(&vols * &alignment)) * h * &lived;
        let variance_shock =
            (&vol_exposure * &skew).dot(&rate_loadings) + (&vol_exposure * &unskewed).dot(&vol_loadings);
        let moments = Moments {
            variance: row_products(&rate_shock, &rate_shock),
            vol_variance: row_products(&variance_shock, &variance_shock),
            covariance: row_products(&rate_shock, &variance_shock),
        };
        Self {
            h,
            skew,
            unskewed,
            rate_loadings,
            vol_loadings,
            lived,
            vols,
            alignment,
            vol_exposure,
            rate_shock,
            variance_shock,
            moments,
        }
    }

    /// From a quantity's derivatives by the moments to those by each [`Field`](super::Field) of each cell.
    pub fn back(&self, by: &Moments) -> [Array2<f64>; 3] {
        let column = |by_slice: &Array1<f64>| by_slice.clone().insert_axis(Axis(1));
        let by_covariance = column(&by.covariance);
        let by_variance_shock =
            &self.variance_shock * column(&by.vol_variance) * 2.0 + &self.rate_shock * &by_covariance;
        let by_rate_shock = &self.rate_shock * column(&by.variance) * 2.0 + &self.variance_shock * &by_covariance;

        let along_rate = by_variance_shock.dot(&self.rate_loadings.t());
        let apart_from_rate = by_variance_shock.dot(&self.vol_loadings.t());
        let by_vol_exposure = &along_rate * &self.skew + &apart_from_rate * &self.unskewed;
        let by_ln_h = &by_vol_exposure * &self.vol_exposure;
        let by_skew = (along_rate * self.unskewed - apart_from_rate * self.skew) * self.unskewed * &self.vol_exposure;

        let by_contribution = sum_before(&(by_vol_exposure * self.h * &self.lived));
        let by_rate_shock = by_rate_shock + (&by_contribution * &self.vols).dot(&self.rate_loadings);
        let by_ln_vol = (by_contribution * &self.alignment + by_rate_shock.dot(&self.rate_loadings.t())) * &self.vols;
        [by_ln_vol, by_ln_h, by_skew]
    }
}

fn row_products(a: &Array2<f64>, b: &Array2<f64>) -> Array1<f64> {
    (a * b).sum_axis(Axis(1))
}
