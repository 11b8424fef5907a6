//! From a history of curves to the correlation that a calibration holds fixed.

use calibration::{CalibrationOptions, Parameter};
use core_types::{Error, Market, Result, Time};
use correlation::{Form, estimate};
use market_files::History;
use ndarray::{Array2, Slice};
use serde::{Serialize, Serializer};

/// A correlation form fitted to history.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HistoryFit {
    /// The fitted form.
    #[serde(serialize_with = "as_in_a_model")]
    pub form: Form,
    /// The root-mean-square error of its correlations.
    pub rms_error: f64,
    /// The number of changes in the curve behind them.
    pub changes: usize,
    /// What the user should know.
    pub warnings: Vec<String>,
}

impl HistoryFit {
    /// The options with this correlation between the forwards, held fixed.
    pub fn hold_in(&self, options: CalibrationOptions) -> CalibrationOptions {
        options.rate_correlation(self.form.clone()).fix(Parameter::RateCorrelation)
    }
}

fn as_in_a_model<S: Serializer>(form: &Form, serializer: S) -> Result<S::Ok, S::Error> {
    form.to_value().serialize(serializer)
}

/// Fits `form` (default: Doust's) to the historical correlation of a market's forwards, as far as the calibration's
/// `horizon` (default: 30 years).
pub fn fit_history(
    history: &History,
    form: Option<&Form>,
    market: &Market,
    horizon: Option<Time>,
) -> Result<HistoryFit> {
    let (curve, form) = (market.curve(), form.cloned().map_or_else(|| Form::named("doust"), Ok)?);
    let end = match horizon {
        Some(horizon) => curve.index_of(horizon).map_err(|error| error.at("the horizon"))?,
        None => curve.times().partition_point(|time| *time < 30.05) - 1,
    };
    let rates = Array2::from_shape_vec((history.rates.len(), history.times.len()), history.rates.concat())
        .map_err(|_| Error::invalid("each day of a history needs one rate for each term"))?;
    let sample = estimate(&history.times, rates.view(), &curve.times()[..=end])?;
    let covered = end - sample.extrapolated;
    if covered < 2 {
        return Err(Error::invalid("the history's terms cover fewer than two forwards; add longer ones"));
    }
    let fit = form.fit(&curve.times()[..covered], sample.matrix.slice_each_axis(|_| Slice::from(..covered)))?;
    let mut warnings = Vec::new();
    if sample.extrapolated > 0 {
        warnings.push(format!("the history covers {covered} of the {end} forwards; the form is extended to the rest"));
    }
    if !fit.converged {
        warnings.push("the fit to the historical correlation did not converge".to_owned());
    }
    for parameter in fit.on_bounds {
        warnings.push(format!("the fit to the historical correlation ended on a bound of {}", parameter.name));
    }
    Ok(HistoryFit { form: fit.form, rms_error: fit.rms_error, changes: sample.changes, warnings })
}
