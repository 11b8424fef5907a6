//! From a rate's variances in each slice of time to its averages, and back.

use super::Averages;
use super::saturation::{Expansion, saturated, saturation_slopes};
use ndarray::{Array, Array1, Axis, RemoveAxis, Zip};

/// Keeps a rate that has no variance from dividing by zero.
const TINY: f64 = 1e-60;

/// By slice. The shock to the variance is half of that to all the variance which is still to come.
pub(super) struct Moments {
    /// The variance of the rate's shock.
    pub variance: Array1<f64>,
    /// The variance of the shock to the variance.
    pub vol_variance: Array1<f64>,
    /// The covariance of the two shocks.
    pub covariance: Array1<f64>,
}

/// The sums that the averages are made of. With constant parameters they are what each comment says.
struct Sums {
    /// `α² T`.
    total: f64,
    /// `α² (T − t)`, by slice.
    remaining: Array1<f64>,
    /// `ρ ν α t`, by slice: how far the volatility has moved with the rate.
    leverage: Array1<f64>,
    /// `½ ν² T`: what the volatility's own variance adds to the rate's.
    growth: f64,
    /// `ν² T`.
    dispersion: f64,
    /// `ρ ν √T`.
    skewness: f64,
    /// `ρ² ν² T`: how the skewness itself moves with the rate.
    feedback: f64,
}

impl Sums {
    fn expansion(&self) -> Expansion {
        let Self { total, growth, dispersion, skewness, feedback, .. } = *self;
        [total.ln(), growth, dispersion + 3.0 * (feedback - skewness * skewness), skewness]
    }
}

impl Moments {
    fn sums(&self) -> Sums {
        let total = self.variance.sum() + TINY;
        let remaining = sum_after(&self.variance) + TINY;
        let leverage = sum_before(&(&self.covariance / &remaining));
        Sums {
            total,
            growth: (&self.vol_variance / &remaining).sum() / total,
            dispersion: 3.0 * self.vol_variance.sum() / total.powi(2),
            skewness: 2.0 * self.covariance.sum() / total.powf(1.5),
            feedback: 6.0 * self.covariance.dot(&leverage) / total.powi(2),
            remaining,
            leverage,
        }
    }

    pub fn averages(&self) -> Averages {
        saturated(self.sums().expansion())
    }

    /// The derivatives of each average by these moments.
    pub fn seeds(&self) -> [Self; 3] {
        let sums = self.sums();
        let slopes = saturation_slopes(sums.expansion());
        let seeds = self.seeds_of_expansion(sums);
        slopes.map(|slopes| {
            let mixed = |part: fn(&Self) -> &Array1<f64>| {
                let terms = seeds.iter().zip(slopes).map(|(seed, slope)| part(seed) * slope);
                terms.fold(Array1::zeros(self.variance.len()), |sum, term| sum + term)
            };
            Self {
                variance: mixed(|it| &it.variance),
                vol_variance: mixed(|it| &it.vol_variance),
                covariance: mixed(|it| &it.covariance),
            }
        })
    }

    fn seeds_of_expansion(&self, sums: Sums) -> [Self; 4] {
        let Sums { total, remaining, leverage, growth, dispersion, skewness, feedback } = sums;
        let constant = |value: f64| Array1::from_elem(remaining.len(), value);
        let squares = &remaining * &remaining;

        let of_total = Self { variance: constant(1.0 / total), vol_variance: constant(0.0), covariance: constant(0.0) };
        let of_growth = Self {
            variance: sum_before(&(&self.vol_variance / &squares)) / -total - growth / total,
            vol_variance: 1.0 / total / &remaining,
            covariance: constant(0.0),
        };
        let later = sum_after(&self.covariance);
        let scale = 18.0 / total.powi(2);
        let by_total = (9.0 * skewness * skewness - 2.0 * dispersion - 6.0 * feedback) / total;
        let of_kurtosis = Self {
            variance: sum_before(&(&later * &self.covariance / &squares)) * -scale + by_total,
            vol_variance: constant(3.0 / total.powi(2)),
            covariance: (later / &remaining + leverage) * scale - 12.0 * skewness / total.powf(1.5),
        };
        let of_skewness = Self {
            variance: constant(-1.5 * skewness / total),
            vol_variance: constant(0.0),
            covariance: constant(2.0 / total.powf(1.5)),
        };
        [of_total, of_growth, of_kurtosis, of_skewness]
    }
}

/// For each slice, the sum from today to its middle. It is the adjoint of [`sum_after`].
pub(super) fn sum_before<D: RemoveAxis>(by_slice: &Array<f64, D>) -> Array<f64, D> {
    let mut sums = by_slice.clone();
    sums.accumulate_axis_inplace(Axis(0), |earlier, sum| *sum += earlier);
    Zip::from(&mut sums).and(by_slice).for_each(|sum, own| *sum -= 0.5 * own);
    sums
}

/// For each slice, the sum from its middle to the expiry.
pub(super) fn sum_after<D: RemoveAxis>(by_slice: &Array<f64, D>) -> Array<f64, D> {
    let mut sums = by_slice.clone();
    let mut backwards = sums.view_mut();
    backwards.invert_axis(Axis(0));
    backwards.accumulate_axis_inplace(Axis(0), |later, sum| *sum += later);
    Zip::from(&mut sums).and(by_slice).for_each(|sum, own| *sum -= 0.5 * own);
    sums
}
