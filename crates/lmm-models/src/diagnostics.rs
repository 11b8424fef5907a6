//! Measures of a model that the papers use to judge it.

use crate::Model;
use core_types::{Error, ForwardCurve, Result, Swap, ensure};
use ndarray::Array2;

/// The positions in a term structure of caplet volatilities at which the total variance falls.
/// No volatility that depends only on time to expiry can fit those (Nawalkha, eq. 25-26).
pub fn inhomogeneous_expiries(expiries: &[f64], vols: &[f64]) -> Result<Vec<usize>> {
    if expiries.len() != vols.len() || !expiries.is_sorted() {
        return Err(Error::invalid("give increasing expiries, and one volatility for each"));
    }
    let variance = |(expiry, vol): (&f64, &f64)| {
        Ok(ensure::non_negative("an expiry", *expiry)? * ensure::non_negative("a volatility", *vol)?.powi(2))
    };
    let variances = expiries.iter().zip(vols).map(variance).collect::<Result<Vec<f64>>>()?;
    Ok((1..variances.len()).filter(|&i| variances[i] < variances[i - 1]).collect())
}

/// The cells `[forward][period]` of the volatility matrix that an option on these periods depends on: a cap
/// if `expiry` is `None`, else a swaption that expires at that grid date (Lesniewski, 2015, tables 2 and 3).
pub fn volatility_domain(curve: &ForwardCurve, periods: Swap, expiry: Option<usize>) -> Result<Array2<bool>> {
    curve.annuity(periods)?;
    Ok(Array2::from_shape_fn((curve.count(), curve.count()), |(forward, period)| {
        let last = curve.fixing_date(forward).min(expiry.unwrap_or(usize::MAX));
        (periods.start()..periods.end()).contains(&forward) && period < last
    }))
}

impl Model {
    /// What the user should know of the model itself, wherever it is used.
    pub fn warnings(&self) -> Vec<String> {
        let repair = |change: f64| {
            let decimals = (1.0 - change.max(1e-12).log10().floor()) as usize;
            format!(
                "the model's correlations are not a valid matrix; the repaired one that is used differs by up to \
                 {change:.decimals$}"
            )
        };
        self.loadings.repair().map(repair).into_iter().collect()
    }

    /// For each forward, the standard deviation of `ln k` when it fixes, under its own measure.
    pub fn log_k_deviations(&self) -> Vec<f64> {
        (0..self.curve.count()).map(|forward| self.log_k_deviation(forward, 1)).collect()
    }

    /// One of those, summed over `stride` periods at a time.
    #[doc(hidden)]
    pub fn log_k_deviation(&self, forward: usize, stride: usize) -> f64 {
        let (times, speed) = (self.curve.times(), self.mean_reversion.map_or(0.0, |reversion| reversion.speed));
        let end = self.curve.fixing_date(forward);
        let grow = |variance: f64, period: usize| {
            let (from, to) = (times[period], times[end.min(period + stride)]);
            let half_decay = (-speed * (to - from)).exp();
            let h = self.h_between(forward, from, to) * self.time_factors(from, to).vol_of_vol;
            (variance * half_decay + h * h * (to - from)) * half_decay
        };
        (0..end).step_by(stride).fold(0.0, grow).sqrt()
    }
}
