//! The constant SABR parameters that give a rate the smile of coefficients that change with time.
//!
//! They match the rate's variance, skewness and kurtosis to second order in the volatility of volatility (Bergomi and
//! Guyon, 2012; Hagan, Lesniewski and Woodward, 2018). Rebonato and White's formulas match the variance alone, which
//! is not enough where `h` and the skew change within an option's life. The derivatives are exact, by an adjoint.

mod cells;
mod moments;
mod saturation;
mod sweep;

use crate::exposure::Exposure;
use crate::smile::Law;
use crate::{Rate, Smile, Weights};
use cells::Cells;
use core_types::{Error, Result};
use lmm_models::Model;
use ndarray::Array2;
use sabr_formulas::Sabr;
use sweep::Sweep;

/// `[ln α² T, ν² T, ρ ν √T]`, in which a smile is smooth even where `ν` vanishes.
pub type Averages = [f64; 3];

/// The derivatives of one of a rate's [`Averages`], by slices of time from today and by forwards.
pub struct Slopes {
    /// The forward of the first column.
    pub first_forward: usize,
    /// In the order of `Field::ALL`.
    pub by_field: [Array2<f64>; 3],
}

/// A model's coefficients on slices of time, and the rates that are averaged over them.
pub struct Averaging<'m> {
    model: &'m Model,
    cells: Cells,
    exposures: Vec<Exposure>,
}

impl<'m> Averaging<'m> {
    /// On the coarse slices that serve a fit. The model must have no mean reversion, mixing, stochastic abcd or
    /// explicit loadings.
    pub fn new(model: &'m Model, rates: &[Rate]) -> Result<Self> {
        let caplet_times = model.curve().caplet_times();
        let exposures = rates.iter().map(|rate| Exposure::new(model, *rate, Weights::Exact, &caplet_times));
        Ok(Self::of(model, exposures.collect::<Result<_>>()?, true))
    }

    pub(crate) fn of(model: &'m Model, exposures: Vec<Exposure>, coarse: bool) -> Self {
        Self { model, cells: Cells::new(model, &exposures, coarse), exposures }
    }

    /// Whether it serves a model.
    pub fn serves(model: &Model) -> bool {
        let has_own_form = model.mean_reversion().is_some() || model.stochastic_abcd().is_some();
        !has_own_form && model.mixing().is_none() && model.rate_correlation().is_some()
    }

    /// The time at which each slice reads the model.
    pub fn times(&self) -> impl Iterator<Item = f64> {
        self.cells.slices.iter().map(|slice| slice.middle())
    }

    /// Those of the `n`-th rate.
    pub fn averages(&self, n: usize) -> Averages {
        Sweep::new(&self.cells, &self.exposures[n]).moments.averages()
    }

    /// Those, each with its derivatives.
    pub fn averages_and_slopes(&self, n: usize) -> (Averages, [Slopes; 3]) {
        let exposure = &self.exposures[n];
        let sweep = Sweep::new(&self.cells, exposure);
        let slopes = |seeds| Slopes { first_forward: exposure.first, by_field: sweep.back(&seeds) };
        (sweep.moments.averages(), sweep.moments.seeds().map(slopes))
    }

    /// The `n`-th rate's smile by Hagan's normal expansion, at any averages.
    pub fn smile(&self, n: usize, averages: Averages) -> Result<Smile> {
        let exposure = &self.exposures[n];
        if !averages.iter().all(|average| average.is_finite()) {
            return Err(Error::numerical("the model's variance overflows"));
        } else if exposure.expiry == 0.0 {
            return Ok(exposure.smile(Law::Lognormal(vec![0.0])));
        }
        let [ln_variance, kurtosis, skewness] = averages;
        // A burst of volatility of volatility can skew a rate more than any constant ρ does. This keeps |ρ| under one.
        let kurtosis = (kurtosis.powi(8) + (1.02 * skewness).powi(16)).powf(0.125);
        let alpha = (ln_variance.exp() / exposure.expiry).sqrt();
        let rho = if kurtosis > 0.0 { skewness / kurtosis.sqrt() } else { 0.0 };
        let sabr = Sabr::new(alpha, exposure.beta).nu((kurtosis / exposure.expiry).sqrt()).rho(rho);
        Ok(exposure.smile(if self.model.kind().is_lognormal() && exposure.beta == 1.0 {
            Law::Lognormal(vec![alpha])
        } else {
            Law::BoundedSabr(sabr.shift(exposure.shift))
        }))
    }
}
