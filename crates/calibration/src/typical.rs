//! The values that a fit starts from and that its prior is centred on.

use crate::CalibrationOptions;
use core_types::ForwardCurve;
use correlation::Form;
use lmm_models::{Factor, FactorKind, Model};

/// `[a, b, c, d]`, for a normal volatility of 100 bp in [`vol_unit`]s.
pub(crate) const TYPICAL_G: [f64; 4] = [0.0, 0.3, 0.5, 0.85];
pub(crate) const TYPICAL_H: [f64; 4] = [0.35, 0.0, 0.5, 0.15];
/// The volatilities of Joshi and Rebonato's coefficients, and their speed.
pub(crate) const TYPICAL_NOISE: [f64; 4] = [0.2, 0.2, 0.2, 0.3];
pub(crate) const TYPICAL_SPEED: f64 = 0.3;
pub(crate) const TYPICAL_RATE_CORRELATION: Form = Form::Exponential { long_run: 0.5, decay: 0.1 };
pub(crate) const TYPICAL_VOL_CORRELATION: Form = Form::Exponential { long_run: 0.7, decay: 0.1 };

/// The model volatility that gives an average forward a normal volatility of 100 bp. Fitting in this unit keeps the
/// level apart from the shift and the exponent.
pub(crate) fn vol_unit(curve: &ForwardCurve, shift: f64, beta: f64) -> f64 {
    0.01 / (curve.forwards().iter().sum::<f64>() / curve.count() as f64 + shift).powf(beta)
}

/// Factors that share a normal volatility of about 100 bp, with speeds from slow to fast so that each has its own work.
pub(crate) fn typical_factors(kinds: &[FactorKind]) -> Vec<Factor> {
    const SPEEDS: [f64; 2] = [0.03, 1.0];
    const RATE: f64 = 0.04;
    let normal_vol = 0.01 / (kinds.len() as f64).sqrt();
    let factor = |(n, &kind): (usize, &FactorKind)| {
        let speed = SPEEDS[0] * (SPEEDS[1] / SPEEDS[0]).powf(n as f64 / (kinds.len() - 1).max(1) as f64);
        let (state, vol) = match kind {
            FactorKind::SquareRoot => (RATE, normal_vol / RATE.sqrt()),
            FactorKind::Squared => (RATE.sqrt(), 0.5 * normal_vol / RATE.sqrt()),
            _ => (0.0, normal_vol),
        };
        Factor::new(kind, vol).with_speed(speed).with_initial(state).with_level(state)
    };
    kinds.iter().enumerate().map(factor).collect()
}

/// The part of the prior that a user can choose, and that a model file therefore records.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Beliefs {
    pub rates: Form,
    pub vols: Form,
}

impl Beliefs {
    /// The user's correlation, else the one that yesterday's fit believed, else typical values of the model's forms.
    pub fn new(model: &Model, options: &CalibrationOptions, recorded: Option<&Self>) -> Self {
        let belief = |form: Option<&Form>, recorded: Option<&Form>, typical: Form| match form {
            None => typical,
            Some(form) => match recorded.filter(|recorded| has_parameters_of(recorded, form)) {
                Some(recorded) => recorded.clone(),
                None if form.name() == typical.name() => typical,
                // A form with numbers for each forward has no typical values.
                None => Form::named(form.name()).unwrap_or_else(|_| form.clone()),
            },
        };
        let rates = belief(model.rate_correlation(), recorded.map(|it| &it.rates), TYPICAL_RATE_CORRELATION);
        Self {
            rates: options.rate_correlation.clone().unwrap_or(rates),
            vols: belief(model.vol_correlation(), recorded.map(|it| &it.vols), TYPICAL_VOL_CORRELATION),
        }
    }
}

fn has_parameters_of(form: &Form, other: &Form) -> bool {
    form.name() == other.name() && form.parameters().len() == other.parameters().len() && !form.parameters().is_empty()
}
