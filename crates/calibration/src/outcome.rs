//! What a calibration returns.

use crate::{CmsFit, Congruence, Diagnostics, ErrorSummary, Fit, QuoteFit, Skipped, Unused};
use lmm_models::Model;
use serde::{Deserialize, Serialize, Serializer};

/// A calibrated model, and the evidence on it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The model. Its file records the fit.
    #[serde(skip)]
    pub model: Model,
    /// What it was fitted to.
    #[serde(serialize_with = "as_text")]
    pub fit: Fit,
    /// Whether `stop` is [`Stop::Stationary`].
    pub converged: bool,
    /// Why the fit ended.
    pub stop: Stop,
    /// The closed loop's rounds of simulation; 0 for the published method, and for a short-rate model without CMS quotes.
    pub rounds: usize,
    /// The errors of every set that was fitted.
    pub summary: Vec<ErrorSummary>,
    /// How many quotes those leave out.
    pub unused: Unused,
    /// The fitted caps and swaptions, by the formulas plus their simulated corrections. [`check`](crate::check) is the
    /// independent test.
    pub quotes: Vec<QuoteFit>,
    /// The fitted CMS quotes, in the same way.
    pub cms_quotes: Vec<CmsFit>,
    /// Every other quote.
    pub skipped: Vec<Skipped>,
    /// The parameters that ended on a bound.
    pub on_bounds: Vec<String>,
    /// What no quote of the fit could fix.
    pub rests_on_prior: Vec<Unquoted>,
    /// Nawalkha's measures of the model.
    pub diagnostics: Diagnostics,
    /// By how much the caps and the swaptions disagree, if the market has both.
    pub congruence: Vec<Congruence>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

fn as_text<S: Serializer>(fit: &Fit, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(fit)
}

/// Why a fit ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// The gradient vanishes, but for parameters that it presses against their bounds, and the closed loop settled.
    Stationary,
    /// The gradient vanishes, but the simulated corrections were still moving.
    Unsettled,
    /// The gradient does not vanish, and yet no step improves the fit.
    Stalled,
    /// The fit was still improving at the limit on its steps.
    OutOfSteps,
}

#[doc(hidden)]
impl From<numerics::Stop> for Stop {
    fn from(stop: numerics::Stop) -> Self {
        match stop {
            numerics::Stop::Stationary => Self::Stationary,
            numerics::Stop::Stalled => Self::Stalled,
            numerics::Stop::OutOfSteps => Self::OutOfSteps,
        }
    }
}

/// A part of a model that caps and swaptions hardly see, and that only CMS quotes can fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Unquoted {
    /// The rates' far tails, which CMS coupons, caps and floors lean on.
    Tails,
    /// The correlation between forwards, which options on spreads lean on.
    Correlation,
}

#[doc(hidden)]
impl Unquoted {
    /// What a calibrated model's file says rests on the prior; nothing, for a model that no calibration wrote.
    pub fn of(model: &Model) -> Vec<Self> {
        let recorded = model.record().and_then(|record| record.get("rests_on_prior"));
        recorded.and_then(|list| Vec::deserialize(list).ok()).unwrap_or_default()
    }

    /// Which prices rest on it, and which quotes would fix it.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Tails => {
                "CMS coupons, caps and floors rest on the prior's tails; \
                 those are fitted only to CMS swaps, caps or floors in cms.csv"
            }
            Self::Correlation => {
                "options on CMS spreads rest on the prior's correlation; that is fitted to them only if cms.csv quotes some"
            }
        }
    }
}
