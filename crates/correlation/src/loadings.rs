//! The reduced matrix that formulas and simulation share.

use crate::arrays::{
    beside, correlation_of, first_columns, from_blocks, largest_change, unit_rows, widened, within_one,
};
use crate::cross::Joint;
use crate::frame::Frame;
use crate::spectrum::{Spectrum, is_indefinite};
use crate::{Cross, Form, check, joint};
use core_types::{Error, ForwardCurve, Result, ensure};
use ndarray::{Array2, ArrayView2};
use std::sync::Arc;

/// How each forward and each volatility loads on independent Brownian drivers.
///
/// Every row has length one, and each `corr(W_i, Z_i)` is its skew, whatever was repaired or dropped. Rows are
/// contiguous in memory. The forwards' drivers come first, then those that only volatilities use; within each group the
/// most important is first. The columns move continuously with the forms' parameters, except where two components tie
/// in importance and change places.
///
/// In the constructors, `factors` limits the number of drivers in all. Without it only eigenvalues that are zero to
/// rounding are dropped, and a semi-definite matrix comes back to about 1e-10.
#[derive(Clone, Debug, PartialEq)]
pub struct Loadings {
    rates: Array2<f64>,
    vols: Option<Array2<f64>>,
    skews: Vec<f64>,
    source: Arc<Source>,
    /// Whether the requested matrix was indefinite when these were factored.
    was_repaired: bool,
}

/// What was asked for, and the frame that stays fixed when the skews change.
#[derive(Debug, PartialEq)]
enum Source {
    Rows,
    Rates(Array2<f64>),
    /// `Z_i = skew_i W_i + √(1 − skew_i²) U_i`.
    Joint {
        requested: Joint,
        frame: Frame,
    },
    /// `W_i = skew_i Z + √(1 − skew_i²) U_i`.
    CommonVol {
        requested: Array2<f64>,
        frame: Frame,
    },
}

/// How the correlation that [`Loadings`] deliver differs from the one requested.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Adjustment {
    /// The least eigenvalue of the requested matrix.
    pub least_eigenvalue: f64,
    /// Whether that is negative by more than rounding, so that no drivers could give the matrix.
    pub repaired: bool,
    /// The largest change in any one correlation, from repair and reduction together.
    pub largest_change: f64,
}

impl Loadings {
    /// Forwards alone, by principal components with the rows scaled back to length one.
    pub fn of_rates(times: &[f64], rates: &Form, factors: Option<usize>) -> Result<Self> {
        let requested = rate_matrix(times, rates)?;
        let rows = unit_rows(Spectrum::leading(requested.view(), check::factors(factors)?).root());
        let was_repaired = rates.needs_repair(&requested);
        Ok(Self {
            rates: rows,
            vols: None,
            skews: Vec::new(),
            source: Arc::new(Source::Rates(requested)),
            was_repaired,
        })
    }

    /// Forwards alone, from a row of loadings for each. The rows are scaled to length one.
    pub fn from_rate_rows(mut rows: Array2<f64>) -> Result<Self> {
        let most = ForwardCurve::MAX_FORWARDS as f64;
        ensure::within("the number of rows of loadings", rows.nrows() as f64, 1.0, most)?;
        ensure::within("the number of factors", rows.ncols() as f64, 1.0, most)?;
        for (i, mut row) in rows.rows_mut().into_iter().enumerate() {
            let mut largest = 0.0;
            for (k, &entry) in row.iter().enumerate() {
                largest = ensure::finite(format_args!("loadings[{i}][{k}]"), entry)?.abs().max(largest);
            }
            if largest == 0.0 {
                return Err(Error::invalid(format!("loadings[{i}] is all zeros, so it gives no correlation")));
            }
            // Keeps the squares from overflowing or vanishing.
            row /= largest;
        }
        Ok(Self {
            rates: unit_rows(rows),
            vols: None,
            skews: Vec::new(),
            source: Arc::new(Source::Rows),
            was_repaired: false,
        })
    }

    /// Forwards with a volatility each, from the matrix of [`joint_matrix`](crate::joint_matrix).
    ///
    /// Of `F` factors the forwards take `min(⌈5F/8⌉, F − 1)`, and either side takes what the other cannot use. If the
    /// joint matrix is indefinite, the volatilities give way: a valid matrix of the forwards is kept.
    pub fn joint(
        times: &[f64],
        rates: &Form,
        vols: &Form,
        cross: &Cross,
        skews: &[f64],
        factors: Option<usize>,
    ) -> Result<Self> {
        let requested = Joint::new(times, rates, vols, cross, skews)?;
        let limit = check::factors(factors)?;
        let was_repaired = match cross {
            Cross::Orthogonal => rates.needs_repair(&requested.rates) || vols.needs_repair(&requested.vols),
            _ => is_indefinite(requested.matrix(skews).view()),
        };
        let frame = joint::factor(&requested, skews, limit, was_repaired);
        Self::turned(Arc::new(Source::Joint { requested, frame }), skews, was_repaired)
    }

    /// Forwards that share one volatility, as in Mercurio and Morini's model. The first driver is that volatility's.
    pub fn with_common_vol(times: &[f64], rates: &Form, skews: &[f64], factors: Option<usize>) -> Result<Self> {
        let requested = rate_matrix(times, rates)?;
        check::skews(skews, times.len())?;
        let spare = check::factors(factors)? - 1;
        // Components of the residual covariance, since its correlation is undefined at a skew of ±1.
        let residual = Array2::from_shape_fn(requested.dim(), |(i, j)| requested[[i, j]] - skews[i] * skews[j]);
        let mut own = Spectrum::leading(residual.view(), spare).root();
        if own.is_empty() && spare > 0 && skews.iter().any(|skew| skew.abs() < 1.0) {
            // A skew within rounding of ±1 leaves no residual, but still needs a second driver.
            own = Array2::ones((times.len(), 1));
        }
        let own = beside(&Array2::zeros((times.len(), 1)), &unit_rows(own));
        let axes = widened(&Array2::ones((times.len(), 1)), own.ncols());
        let source = Arc::new(Source::CommonVol { requested, frame: Frame { axes, own } });
        Self::turned(source, skews, is_indefinite(residual.view()))
    }

    /// The same loadings with other skews, in O(N F).
    ///
    /// Each `Z_i` turns in the plane that it spans with `W_i`; under a common volatility, `W_i` turns instead. For
    /// [`Cross::Orthogonal`] that equals a fresh build. Otherwise it drifts from the requested forms as the skews move,
    /// by as much as [`adjustment`](Self::adjustment) then reports.
    pub fn with_skews(&self, skews: &[f64]) -> Result<Self> {
        check::skews(skews, self.rates.nrows())?;
        Self::turned(Arc::clone(&self.source), skews, self.was_repaired)
    }

    fn turned(source: Arc<Source>, skews: &[f64], was_repaired: bool) -> Result<Self> {
        let (rates, vols) = match &*source {
            Source::Joint { frame, .. } => (frame.axes.clone(), turn(frame, skews)?),
            Source::CommonVol { frame, .. } => (turn(frame, skews)?, frame.axes.clone()),
            Source::Rows | Source::Rates(_) => {
                return Err(Error::invalid("these loadings have no volatilities, and so no skews"));
            }
        };
        Ok(Self { rates, vols: Some(vols), skews: skews.to_vec(), source, was_repaired })
    }

    /// The forwards' loadings, `N × R`. They do not load on the other `F − R` drivers.
    pub fn rates(&self) -> ArrayView2<'_, f64> {
        self.rates.view()
    }

    /// The volatilities' loadings, `N × F`. The first `R` columns are the same drivers as the forwards'.
    pub fn vols(&self) -> Option<ArrayView2<'_, f64>> {
        self.vols.as_ref().map(|vols| vols.view())
    }

    /// With a volatility for each forward, the loadings of `U_i` in `Z_i = skew_i W_i + √(1 − skew_i²) U_i`, `N × F`.
    #[doc(hidden)]
    pub fn vols_apart_from_rates(&self) -> Option<ArrayView2<'_, f64>> {
        let Source::Joint { frame, .. } = &*self.source else { return None };
        Some(frame.own.view())
    }

    /// The number of drivers in all: `F`, or `R` without volatilities.
    pub fn factors(&self) -> usize {
        self.vols.as_ref().unwrap_or(&self.rates).ncols()
    }

    /// `ρ_ij = corr(W_i, W_j)`, as delivered.
    pub fn rate_correlation(&self) -> Array2<f64> {
        correlation_of(&self.rates)
    }

    /// `θ_ij = corr(Z_i, Z_j)`, as delivered.
    pub fn vol_correlation(&self) -> Option<Array2<f64>> {
        self.vols.as_ref().map(correlation_of)
    }

    /// `φ_ij = corr(W_i, Z_j)`, as delivered.
    pub fn cross_correlation(&self) -> Option<Array2<f64>> {
        let shared = first_columns(self.vols.as_ref()?, self.rates.ncols());
        let mut phi = self.rates.dot(&shared.t()).mapv_into(within_one);
        phi.diag_mut().assign(&ndarray::aview1(&self.skews));
        Some(phi)
    }

    /// If the requested matrix was not valid, the largest change in any one correlation, from repair and reduction
    /// together. Whether it was is found once, when the loadings are factored.
    #[doc(hidden)]
    pub fn repair(&self) -> Option<f64> {
        self.was_repaired.then(|| self.largest_change())
    }

    /// That change, whether or not there was a repair.
    #[doc(hidden)]
    pub fn largest_change(&self) -> f64 {
        let (requested, delivered) = self.requested_and_delivered();
        largest_change(&requested, &delivered)
    }

    /// What repair and reduction changed. Each call finds the eigenvalues of the requested matrix, in O(N³).
    pub fn adjustment(&self) -> Adjustment {
        let (requested, delivered) = self.requested_and_delivered();
        let spectrum = Spectrum::of(requested.view());
        Adjustment {
            least_eigenvalue: spectrum.values[spectrum.len() - 1],
            repaired: spectrum.is_indefinite(),
            largest_change: largest_change(&requested, &delivered),
        }
    }

    fn requested_and_delivered(&self) -> (Array2<f64>, Array2<f64>) {
        let rho = self.rate_correlation();
        match (&*self.source, self.cross_correlation().zip(self.vol_correlation())) {
            (Source::Joint { requested, .. }, Some((phi, theta))) => {
                (requested.matrix(&self.skews), from_blocks(&rho, &phi, &theta))
            }
            (Source::CommonVol { requested, .. }, _) => {
                let phi = Array2::from_shape_fn((self.skews.len(), 1), |(i, _)| self.skews[i]);
                (from_blocks(requested, &phi, &Array2::eye(1)), from_blocks(&rho, &phi, &Array2::eye(1)))
            }
            (Source::Rates(requested), _) => (requested.clone(), rho),
            _ => (rho.clone(), rho),
        }
    }
}

fn rate_matrix(times: &[f64], rates: &Form) -> Result<Array2<f64>> {
    check::times(times)?;
    rates.matrix(times).map_err(|error| error.at("rates"))
}

fn turn(frame: &Frame, skews: &[f64]) -> Result<Array2<f64>> {
    match skews.iter().position(|skew| skew.abs() < 1.0) {
        Some(i) if frame.own.ncols() == 1 => Err(Error::invalid(format!(
            "skew[{i}] is {}, but one factor can only give a skew of 1 or -1; use 2 or more factors",
            skews[i]
        ))),
        _ => Ok(frame.turned(skews)),
    }
}
