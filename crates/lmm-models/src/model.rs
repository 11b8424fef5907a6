//! The model as a value.

use crate::{Kind, Mixing, ModelBuilder};
use core_types::{ForwardCurve, Result, ensure};
use correlation::{Cross, Form, Loadings};
use serde_json::Value;
use short_rate::ShortRate;
use std::sync::Arc;
use vol_functions::{Piecewise, StochasticAbcd, Surface, VolFunction};

/// Adds `(drift − speed · ln k) dt` to `dk / k`, which draws `k` back to one (Rebonato, 2007, eq. 12-14).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeanReversion {
    /// The paper's `a`.
    pub speed: f64,
    /// The paper's `ε`.
    pub drift: f64,
}

impl MeanReversion {
    /// Reversion at this speed, with no further drift.
    pub fn new(speed: f64) -> Self {
        Self { speed, drift: 0.0 }
    }

    /// Sets `ε`.
    #[must_use]
    pub fn with_drift(self, drift: f64) -> Self {
        Self { drift, ..self }
    }

    pub(crate) fn checked(self) -> Result<Self> {
        ensure::within("mean_reversion.speed", self.speed, 0.0, 10.0)?;
        ensure::within("mean_reversion.drift", self.drift, -1.0, 1.0)?;
        Ok(self)
    }
}

/// How the drivers are correlated, as the user gave it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct CorrelationSpec {
    pub rates: Option<Form>,
    pub vols: Option<Form>,
    pub cross: Option<Cross>,
    pub factors: Option<usize>,
}

/// The corrections to the time-homogeneous form.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Surfaces {
    pub g: Option<Surface>,
    pub h: Option<Surface>,
    pub skew: Option<Surface>,
}

/// A market model, or a short-rate model, on a curve. Made by [`Model::builder`], or read from a file, and checked once.
///
/// A kind that lacks a parameter reports its neutral value: `β = 1`, `g = 1`, `h = 0`, `ξ = 1`, `k = 1`, no skew.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub(crate) kind: Kind,
    pub(crate) curve: ForwardCurve,
    pub(crate) shift: f64,
    pub(crate) beta: Vec<f64>,
    pub(crate) g: VolFunction,
    pub(crate) k: Vec<f64>,
    pub(crate) h: VolFunction,
    pub(crate) xi: Vec<f64>,
    pub(crate) skew: Vec<f64>,
    pub(crate) calendar: Option<Piecewise>,
    pub(crate) h_calendar: Option<Piecewise>,
    pub(crate) surfaces: Surfaces,
    pub(crate) vol_ceiling: Option<f64>,
    pub(crate) mean_reversion: Option<MeanReversion>,
    pub(crate) stochastic_abcd: Option<StochasticAbcd>,
    pub(crate) factor_loadings: Option<Vec<Vec<f64>>>,
    pub(crate) mixing: Option<Mixing>,
    pub(crate) short_rate: Option<ShortRate>,
    /// A market model's, without the zeros at their end.
    pub(crate) risk_prices: Vec<f64>,
    pub(crate) correlation: CorrelationSpec,
    pub(crate) loadings: Arc<Loadings>,
    pub(crate) record: Option<Arc<Value>>,
}

impl Model {
    /// Starts a model of a kind on a curve.
    pub fn builder(kind: Kind, curve: ForwardCurve) -> ModelBuilder {
        ModelBuilder::new(kind, curve)
    }

    /// A builder that holds this model's values, to make a changed copy.
    pub fn to_builder(&self) -> ModelBuilder {
        ModelBuilder::from_model(self)
    }

    /// Which model it is.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The grid and today's forwards.
    pub fn curve(&self) -> &ForwardCurve {
        &self.curve
    }

    /// Added to every forward. Rates cannot fall below `−shift`.
    pub fn shift(&self) -> f64 {
        self.shift
    }

    /// Each forward's exponent.
    pub fn beta(&self) -> &[f64] {
        &self.beta
    }

    /// The volatility's shape by time to expiry.
    pub fn g(&self) -> &VolFunction {
        &self.g
    }

    /// Each forward's `k` today; `sigma`, in the kinds without a `g`.
    pub fn k(&self) -> &[f64] {
        &self.k
    }

    /// The volatility of volatility by time to expiry; `vol_of_vol`, in Mercurio and Morini's model.
    pub fn h(&self) -> &VolFunction {
        &self.h
    }

    /// Each forward's factor on `h`.
    pub fn xi(&self) -> &[f64] {
        &self.xi
    }

    /// Each forward's correlation with its own volatility.
    pub fn skew(&self) -> &[f64] {
        &self.skew
    }

    /// A factor on every forward's volatility, by time from today.
    pub fn calendar(&self) -> Option<&Piecewise> {
        self.calendar.as_ref()
    }

    /// A factor on every volatility of volatility, by time from today.
    pub fn h_calendar(&self) -> Option<&Piecewise> {
        self.h_calendar.as_ref()
    }

    /// What is added to the logarithm of each volatility, by time from today and time to expiry.
    pub fn g_surface(&self) -> Option<&Surface> {
        self.surfaces.g.as_ref()
    }

    /// The same for each volatility of volatility.
    pub fn h_surface(&self) -> Option<&Surface> {
        self.surfaces.h.as_ref()
    }

    /// What is added to the inverse hyperbolic tangent of each skew.
    pub fn skew_surface(&self) -> Option<&Surface> {
        self.surfaces.skew.as_ref()
    }

    /// The most that `k (f + shift)^β` counts for, as a multiple of its value today.
    pub fn vol_ceiling(&self) -> Option<f64> {
        self.vol_ceiling
    }

    /// The mean reversion of `ln k`.
    pub fn mean_reversion(&self) -> Option<MeanReversion> {
        self.mean_reversion
    }

    /// Joshi and Rebonato's coefficient processes.
    pub fn stochastic_abcd(&self) -> Option<&StochasticAbcd> {
        self.stochastic_abcd.as_ref()
    }

    /// The rescaling of co-terminal swap rates.
    pub fn mixing(&self) -> Option<&Mixing> {
        self.mixing.as_ref()
    }

    /// The factors of an affine or a quadratic model.
    pub fn short_rate(&self) -> Option<&ShortRate> {
        self.short_rate.as_ref()
    }

    /// The form of the correlation between forwards; none with explicit factor loadings, or in a short-rate model.
    pub fn rate_correlation(&self) -> Option<&Form> {
        self.correlation.rates.as_ref()
    }

    /// The form of the correlation between volatilities.
    pub fn vol_correlation(&self) -> Option<&Form> {
        self.correlation.vols.as_ref()
    }

    /// The form of the correlation between forwards and volatilities.
    pub fn cross_correlation(&self) -> Option<&Cross> {
        self.correlation.cross.as_ref()
    }

    /// The limit on the number of Brownian drivers.
    pub fn factors(&self) -> Option<usize> {
        self.correlation.factors
    }

    /// The correlations after repair and rank reduction, which formulas and simulation both read.
    /// With explicit factor loadings, row `n` is for the forward that starts `n` grid dates after the current period.
    /// A short-rate model's are those of its forwards' moves today.
    pub fn loadings(&self) -> &Loadings {
        &self.loadings
    }

    /// The `[calibration]` table of its file, which a calibration writes and reads. A changed copy has none.
    #[doc(hidden)]
    pub fn record(&self) -> Option<&Value> {
        self.record.as_deref()
    }

    /// The same model with that table.
    #[doc(hidden)]
    pub fn with_record(self, record: Value) -> Self {
        Self { record: Some(Arc::new(record)), ..self }
    }
}
