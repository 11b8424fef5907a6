//! The measures by which Nawalkha's critique judges a calibrated model.

use core_types::Result;
use lmm_models::{Kind, Model, inhomogeneous_expiries};
use sabr_formulas::{inverse_normal_cdf, normal_cdf};
use serde::Serialize;
use swaption_approx::{Approximation, Rate};

/// How far some factors are from one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// The least.
    pub min: f64,
    /// The greatest.
    pub max: f64,
    /// The root mean square of their distances from one.
    pub rms_from_one: f64,
}

impl Spread {
    fn of(factors: &[f64]) -> Option<Self> {
        let rms_from_one =
            (factors.iter().map(|factor| (factor - 1.0).powi(2)).sum::<f64>() / factors.len() as f64).sqrt();
        Some(Self {
            min: factors.iter().copied().reduce(f64::min)?,
            max: factors.iter().copied().reduce(f64::max)?,
            rms_from_one,
        })
    }
}

/// How far the coefficients are from depending on time to expiry alone: the root mean square, over every forward in
/// every period, of each one's distance from the mean of those with as many periods left.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Inhomogeneity {
    /// Of the logarithm of the volatility, so that 0.1 is about 10%. It takes in `k`, the calendar and the surface.
    pub vol: f64,
    /// The same for the volatility of volatility.
    pub vol_of_vol: f64,
    /// Of the skew itself.
    pub skew: f64,
}

impl Inhomogeneity {
    fn of(model: &Model) -> Self {
        let times = model.curve().times();
        let count = model.curve().count();
        let distance = |coefficient: &dyn Fn(usize, usize, f64) -> f64| {
            let (mut squares, mut cells) = (0.0, 0);
            for left in model.first_live(0)..count {
                let middle = |period: usize| 0.5 * (times[period] + times[period + 1]);
                let values = (0..count - left).map(|period| coefficient(period + left, period, middle(period)));
                let values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
                let mean = values.iter().sum::<f64>() / values.len().max(1) as f64;
                squares += values.iter().map(|value| (value - mean).powi(2)).sum::<f64>();
                cells += values.len();
            }
            (squares / cells.max(1) as f64).sqrt()
        };
        let factors = |period: usize| model.time_factors(times[period], times[period + 1]);
        Self {
            vol: distance(&|i, period, time| {
                (model.k()[i] * factors(period).vol * model.unfaded_g_between(i, period, time, time)).ln()
            }),
            vol_of_vol: distance(&|i, period, time| (factors(period).vol_of_vol * model.h_between(i, time, time)).ln()),
            skew: distance(&|i, _, time| model.skew_at(i, time)),
        }
    }
}

/// How time-homogeneous a model is, and how much it leans on extreme paths.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Diagnostics {
    /// How far from time-homogeneous it is, all told.
    pub inhomogeneity: Inhomogeneity,
    /// Of `k`, in the kinds that have a `g` for it to correct (Nawalkha, section 2.3.2).
    pub k: Option<Spread>,
    /// Of `ξ`, in the kinds that have it.
    pub xi: Option<Spread>,
    /// Of the calendar factor on `g`, if there is one.
    pub calendar: Option<Spread>,
    /// Of the factors on the co-terminal swap rates, if they are rescaled.
    pub coterminal_scales: Option<Spread>,
    /// The expiries, in years, at which the caplets' total variance falls, so that no volatility that depends only
    /// on time to expiry can fit them (eq. 25).
    pub inhomogeneous_expiries: Vec<f64>,
    /// The share of `E[k²]` at its fixing that comes from the highest 1% of a forward's volatility paths, for the
    /// forward where that is greatest (section 4.1). It is 0.01 if `k` does not move.
    pub explosive_share: f64,
}

impl Diagnostics {
    /// A short-rate model has no coefficient that depends on the date, and no `k`.
    const TIME_HOMOGENEOUS: Self = Self {
        inhomogeneity: Inhomogeneity { vol: 0.0, vol_of_vol: 0.0, skew: 0.0 },
        k: None,
        xi: None,
        calendar: None,
        coterminal_scales: None,
        inhomogeneous_expiries: Vec::new(),
        explosive_share: 0.01,
    };

    /// The diagnostics of any model.
    pub fn of(model: &Model) -> Result<Self> {
        if model.kind().is_short_rate() {
            return Ok(Self::TIME_HOMOGENEOUS);
        }
        let live = model.first_live(0);
        let rates: Vec<Rate> = (live..model.curve().count()).map(Rate::Forward).collect();
        let smiles = Approximation::new(model).coarse().normal_expansion().vol_paths(64).smiles(&rates)?;
        // Each volatility is in the model's own units, in which time-homogeneity is defined.
        let own_vol =
            |smile: &swaption_approx::Smile| match smile.sabr().map(|sabr| sabr.alpha).or(smile.lognormal_vol()) {
                Some(vol) => Ok(vol),
                None => smile.black_vol(smile.forward(), model.shift()),
            };
        let vols = smiles.iter().map(own_vol).collect::<Result<Vec<f64>>>()?;
        let falling = inhomogeneous_expiries(&smiles.iter().map(|smile| smile.expiry()).collect::<Vec<_>>(), &vols)?;
        let widest = model.log_k_deviations().into_iter().fold(0.0, f64::max);
        let has_g = !matches!(model.kind(), Kind::HaganLesniewski | Kind::MercurioMorini);
        Ok(Self {
            inhomogeneity: Inhomogeneity::of(model),
            k: Spread::of(&model.k()[live..]).filter(|_| has_g),
            xi: model.vol_correlation().and_then(|_| Spread::of(&model.xi()[live..])),
            calendar: model.calendar().and_then(|factor| Spread::of(factor.values())),
            coterminal_scales: model.mixing().and_then(|mixing| Spread::of(mixing.scales())),
            inhomogeneous_expiries: falling.into_iter().map(|n| model.curve().times()[live + n]).collect(),
            explosive_share: normal_cdf(2.0 * widest - inverse_normal_cdf(0.99)),
        })
    }
}
