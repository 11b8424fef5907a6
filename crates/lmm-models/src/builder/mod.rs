//! Collects a model's parameters and checks them.

mod checks;

use crate::model::{CorrelationSpec, Surfaces};
use crate::{Kind, MeanReversion, Mixing, Model};
use core_types::{Error, ForwardCurve, PerForward, Result, ensure};
use correlation::{Cross, Form, Loadings};
use ndarray::Array2;
use short_rate::ShortRate;
use std::sync::Arc;
use vol_functions::{Piecewise, StochasticAbcd, Surface, VolFunction};

/// The parameters of a [`Model`]. [`build`](Self::build) refuses one that the kind lacks, and names one that it needs.
#[derive(Clone, Debug)]
#[must_use]
pub struct ModelBuilder {
    kind: Kind,
    curve: ForwardCurve,
    shift: f64,
    beta: Option<PerForward>,
    g: Option<VolFunction>,
    k: Option<PerForward>,
    h: Option<VolFunction>,
    xi: Option<PerForward>,
    skew: Option<PerForward>,
    calendar: Option<Piecewise>,
    h_calendar: Option<Piecewise>,
    surfaces: Surfaces,
    vol_ceiling: Option<f64>,
    mean_reversion: Option<MeanReversion>,
    stochastic_abcd: Option<StochasticAbcd>,
    factor_loadings: Option<Vec<Vec<f64>>>,
    mixing: Option<Mixing>,
    short_rate: Option<ShortRate>,
    risk_prices: Vec<f64>,
    correlation: CorrelationSpec,
    /// The model that this one is a change of, whose factorisation may still serve.
    source: Option<Source>,
}

#[derive(Clone, Debug)]
struct Source {
    times: Vec<f64>,
    skew: Vec<f64>,
    correlation: CorrelationSpec,
    loadings: Arc<Loadings>,
}

impl ModelBuilder {
    pub(crate) fn new(kind: Kind, curve: ForwardCurve) -> Self {
        Self {
            kind,
            curve,
            shift: 0.0,
            beta: None,
            g: None,
            k: None,
            h: None,
            xi: None,
            skew: None,
            calendar: None,
            h_calendar: None,
            surfaces: Surfaces::default(),
            vol_ceiling: None,
            mean_reversion: None,
            stochastic_abcd: None,
            factor_loadings: None,
            mixing: None,
            short_rate: None,
            risk_prices: Vec::new(),
            correlation: CorrelationSpec::default(),
            source: None,
        }
    }

    pub(crate) fn from_model(model: &Model) -> Self {
        let takes = |key| model.kind.keys().contains(&key);
        let Model { kind, curve, shift, beta, g, k, h, xi, skew, correlation, loadings, .. } = model.clone();
        let times = curve.times().to_vec();
        Self {
            kind,
            curve,
            shift,
            beta: takes("beta").then(|| beta.into()),
            g: (takes("g") && model.factor_loadings.is_none()).then_some(g),
            k: (!kind.is_short_rate()).then(|| k.into()),
            h: kind.is_sabr().then_some(h),
            xi: takes("xi").then(|| xi.into()),
            skew: takes("skew").then(|| skew.clone().into()),
            calendar: model.calendar.clone(),
            h_calendar: model.h_calendar.clone(),
            surfaces: model.surfaces.clone(),
            vol_ceiling: model.vol_ceiling,
            mean_reversion: model.mean_reversion,
            stochastic_abcd: model.stochastic_abcd,
            factor_loadings: model.factor_loadings.clone(),
            mixing: model.mixing.clone(),
            short_rate: model.short_rate.clone(),
            risk_prices: model.risk_prices.clone(),
            correlation: correlation.clone(),
            source: Some(Source { times, skew, correlation, loadings }),
        }
    }

    /// Replaces the curve.
    pub fn curve(self, curve: ForwardCurve) -> Self {
        Self { curve, ..self }
    }

    /// Added to every forward. Default: 0.
    pub fn shift(self, shift: f64) -> Self {
        Self { shift, ..self }
    }

    /// The exponent, from 0 to 1.
    pub fn beta(self, beta: impl Into<PerForward>) -> Self {
        Self { beta: Some(beta.into()), ..self }
    }

    /// The volatility's shape by time to expiry.
    pub fn g(self, g: impl Into<VolFunction>) -> Self {
        Self { g: Some(g.into()), ..self }
    }

    /// Each forward's factor on `g` today (default: 1); `sigma`, in the kinds without a `g`.
    pub fn k(self, k: impl Into<PerForward>) -> Self {
        Self { k: Some(k.into()), ..self }
    }

    /// The volatility of volatility by time to expiry; a constant in Mercurio and Morini's model.
    pub fn h(self, h: impl Into<VolFunction>) -> Self {
        Self { h: Some(h.into()), ..self }
    }

    /// Each forward's factor on `h`. Default: 1.
    pub fn xi(self, xi: impl Into<PerForward>) -> Self {
        Self { xi: Some(xi.into()), ..self }
    }

    /// Each forward's correlation with its own volatility.
    pub fn skew(self, skew: impl Into<PerForward>) -> Self {
        Self { skew: Some(skew.into()), ..self }
    }

    /// A factor on every forward's volatility, by time from today.
    pub fn calendar(self, factor: Piecewise) -> Self {
        Self { calendar: Some(factor), ..self }
    }

    /// A factor on every volatility of volatility, by time from today.
    pub fn h_calendar(self, factor: Piecewise) -> Self {
        Self { h_calendar: Some(factor), ..self }
    }

    /// Multiplies each volatility by the exponential of this surface.
    pub fn g_surface(mut self, surface: Surface) -> Self {
        self.surfaces.g = Some(surface);
        self
    }

    /// Multiplies each volatility of volatility by the exponential of this surface.
    pub fn h_surface(mut self, surface: Surface) -> Self {
        self.surfaces.h = Some(surface);
        self
    }

    /// Makes each skew `tanh(atanh(skew) + surface)`.
    pub fn skew_surface(mut self, surface: Surface) -> Self {
        self.surfaces.skew = Some(surface);
        self
    }

    /// Holds each forward's `k (f + shift)^β` at no more than this many times its value today. Default: no ceiling.
    pub fn vol_ceiling(self, multiple: f64) -> Self {
        Self { vol_ceiling: Some(multiple), ..self }
    }

    /// Makes `ln k` mean-revert.
    pub fn mean_reversion(self, reversion: MeanReversion) -> Self {
        Self { mean_reversion: Some(reversion), ..self }
    }

    /// Joshi and Rebonato's coefficient processes.
    pub fn stochastic_abcd(self, coefficients: StochasticAbcd) -> Self {
        Self { stochastic_abcd: Some(coefficients), ..self }
    }

    /// Volatilities by factor, in place of `g` and a correlation. Row `n` applies while `n` whole periods lie
    /// between the next reset and the forward's own.
    pub fn factor_loadings(self, rows: Vec<Vec<f64>>) -> Self {
        Self { factor_loadings: Some(rows), source: None, ..self }
    }

    /// Rescales the co-terminal swap rates.
    pub fn mixing(self, mixing: Mixing) -> Self {
        Self { mixing: Some(mixing), ..self }
    }

    /// The factors of an affine or a quadratic model, which takes nothing else.
    pub fn short_rate(self, factors: ShortRate) -> Self {
        Self { short_rate: Some(factors), ..self }
    }

    /// The correlation between forwards.
    pub fn rate_correlation(mut self, form: Form) -> Self {
        self.correlation.rates = Some(form);
        self
    }

    /// The correlation between volatilities. Default: the forwards' form.
    pub fn vol_correlation(mut self, form: Form) -> Self {
        self.correlation.vols = Some(form);
        self
    }

    /// The correlation between forwards and other forwards' volatilities. Default: [`Cross::Orthogonal`].
    pub fn cross_correlation(mut self, form: Cross) -> Self {
        self.correlation.cross = Some(form);
        self
    }

    /// Limits the number of Brownian drivers. Default: the matrix keeps its rank.
    pub fn factors(mut self, factors: usize) -> Self {
        self.correlation.factors = Some(factors);
        self
    }

    /// Checks the parameters and factors the correlation matrix.
    pub fn build(mut self) -> Result<Model> {
        self.check_keys()?;
        self.check_short_rate()?;
        let (kind, count) = (self.kind, self.curve.count());
        let list = |name, given: &Option<PerForward>, default: f64, low, high| {
            given.as_ref().unwrap_or(&default.into()).expand(name, count, low, high)
        };
        let beta = list("beta", &self.beta, 1.0, 0.0, 1.0)?;
        let k = list(kind.k_key(), &self.k, 1.0, 0.0, 100.0)?;
        let xi = list("xi", &self.xi, 1.0, 0.0, 100.0)?;
        let skew = list("skew", &self.skew, 0.0, -1.0, 1.0)?;
        let g = self.shape("g", &self.g, 1.0)?;
        let h = self.shape(kind.h_key(), &self.h, 0.0)?;
        if !kind.is_short_rate() {
            self.check_shift()?;
        }
        self.vol_ceiling.map(|multiple| ensure::within("vol_ceiling", multiple, 1.5, 1e4)).transpose()?;
        if kind.has_vol_per_forward() {
            let CorrelationSpec { rates, vols, cross, .. } = &mut self.correlation;
            *vols = vols.take().or_else(|| rates.clone());
            cross.get_or_insert(Cross::Orthogonal);
        }
        let loadings = self.factorise(&skew)?;
        let model = Model {
            kind,
            curve: self.curve,
            shift: self.shift,
            beta,
            g,
            k,
            h,
            xi,
            skew,
            calendar: self.calendar,
            h_calendar: self.h_calendar,
            surfaces: self.surfaces,
            vol_ceiling: self.vol_ceiling,
            mean_reversion: self.mean_reversion.map(MeanReversion::checked).transpose()?,
            stochastic_abcd: self.stochastic_abcd,
            factor_loadings: self.factor_loadings,
            mixing: self.mixing,
            short_rate: self.short_rate,
            risk_prices: self.risk_prices,
            correlation: self.correlation,
            loadings,
            record: None,
        };
        model.check_risk_prices(&model.risk_prices).map(|()| model)
    }

    fn factorise(&self, skew: &[f64]) -> Result<Arc<Loadings>> {
        let CorrelationSpec { rates, vols, cross, factors } = &self.correlation;
        if let Some(factors) = &self.short_rate {
            return self.directions_today(factors).map(Arc::new);
        }
        if let Some(source) = &self.source
            && source.correlation == self.correlation
            && source.times == self.curve.times()
        {
            if source.skew == skew {
                return Ok(source.loadings.clone());
            } else if *cross == Some(Cross::Orthogonal) {
                return source.loadings.with_skews(skew).map(Arc::new);
            }
        }
        if let Some(rows) = &self.factor_loadings {
            return self.directions(rows).map(Arc::new).map_err(|error| error.at("loadings"));
        }
        let starts = &self.curve.times()[..self.curve.count()];
        let rates = rates.as_ref().ok_or_else(|| Error::invalid("the model needs correlation.rates"))?;
        match (vols, cross) {
            (Some(vols), Some(cross)) => Loadings::joint(starts, rates, vols, cross, skew, *factors),
            _ if self.kind == Kind::MercurioMorini => Loadings::with_common_vol(starts, rates, skew, *factors),
            _ => Loadings::of_rates(starts, rates, *factors),
        }
        .map(Arc::new)
        .map_err(|error| error.at("correlation"))
    }

    /// The first row comes twice, since it also serves a compounded rate inside its own period.
    fn directions(&self, rows: &[Vec<f64>]) -> Result<Loadings> {
        let (needed, width) = ((self.curve.count() - 1).max(1), rows.first().map_or(0, Vec::len));
        if rows.len() < needed || width == 0 || rows.iter().any(|row| row.len() != width) {
            return Err(Error::invalid(format!("expected at least {needed} rows, all of one length")));
        }
        ensure::within("the number of factors", width as f64, 1.0, ForwardCurve::MAX_FORWARDS as f64)?;
        for (n, row) in rows.iter().enumerate() {
            let length = row.iter().map(|x| x * x).sum::<f64>().sqrt();
            ensure::within(format_args!("the length of row {n}"), length, 1e-12, 100.0)?;
        }
        Loadings::from_rate_rows(Array2::from_shape_fn((needed + 1, width), |(n, f)| rows[n.saturating_sub(1)][f]))
    }

    fn directions_today(&self, factors: &ShortRate) -> Result<Loadings> {
        let direction = |period: &[f64]| factors.direction(&factors.growth_slopes(period[0], period[1]));
        let rows: Vec<Vec<f64>> = self.curve.times().windows(2).map(direction).collect();
        Loadings::from_rate_rows(Array2::from_shape_fn((rows.len(), rows[0].len()), |(i, driver)| rows[i][driver]))
    }
}
