//! What to fit, and how.

mod checks;
mod parameter;

pub use parameter::Parameter;

use core_types::{Error, Result, Time, document};
use correlation::Form;
use lmm_mc::Settings;
use lmm_models::{Kind, Model};
use std::{fmt, str::FromStr};

/// The quotes to fit. Parses from and prints as `caps`, `swaptions`, `joint` and `coterminal:20Y`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fit {
    /// Caps and caplets.
    Caps,
    /// Swaptions.
    Swaptions,
    /// Both, with a compromise where they disagree.
    Joint,
    /// The swaptions, and then exactly the at-the-money ones whose swaps end at this time.
    Coterminal(Time),
}

impl FromStr for Fit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match (text, text.split_once(':')) {
            (_, Some(("coterminal", end))) => end.parse().map(Self::Coterminal),
            ("caps", _) => Ok(Self::Caps),
            ("swaptions", _) => Ok(Self::Swaptions),
            ("joint", _) => Ok(Self::Joint),
            _ => Err(document::unknown("fit", text, ["caps", "swaptions", "joint", "coterminal:END"])),
        }
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Caps => f.write_str("caps"),
            Self::Swaptions => f.write_str("swaptions"),
            Self::Joint => f.write_str("joint"),
            Self::Coterminal(end) => write!(f, "coterminal:{end}"),
        }
    }
}

/// How a fit to caps turns each caplet's `ν` into `h` and `ξ`. Parses from `weighted` and `rms`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum VolOfVolFit {
    /// Rebonato and White (2007, eq. 32), which weighs `h` by the variance that it can still affect.
    #[default]
    Weighted,
    /// Rebonato's (2007, eq. 31) plain root mean square.
    RootMeanSquare,
}

impl FromStr for VolOfVolFit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        document::named(
            "volatility-of-volatility fit",
            text,
            &[("weighted", Self::Weighted), ("rms", Self::RootMeanSquare)],
        )
    }
}

/// The options of a calibration. The defaults need no tuning.
#[derive(Clone, Debug)]
#[must_use]
pub struct CalibrationOptions {
    pub(crate) kind: Option<Kind>,
    pub(crate) fit: Option<Fit>,
    pub(crate) horizon: Option<Time>,
    pub(crate) beta: Option<f64>,
    pub(crate) shift: Option<f64>,
    pub(crate) factors: Option<usize>,
    pub(crate) square_root_factors: Option<usize>,
    pub(crate) paper: bool,
    pub(crate) start: Option<Model>,
    pub(crate) fixed: Vec<Parameter>,
    pub(crate) smoothness: f64,
    pub(crate) cap_weight: f64,
    pub(crate) strike_range: f64,
    pub(crate) rate_correlation: Option<Form>,
    pub(crate) mean_reversion: Option<f64>,
    pub(crate) vol_ceiling: Option<f64>,
    pub(crate) vol_of_vol_fit: VolOfVolFit,
    pub(crate) piecewise_g: bool,
    pub(crate) only_d_stochastic: bool,
    pub(crate) simulation: Settings,
}

impl Default for CalibrationOptions {
    fn default() -> Self {
        Self {
            kind: None,
            fit: None,
            horizon: None,
            beta: None,
            shift: None,
            factors: None,
            square_root_factors: None,
            paper: false,
            start: None,
            fixed: Vec::new(),
            smoothness: 1.0,
            cap_weight: 1.0,
            strike_range: 0.02,
            rate_correlation: None,
            mean_reversion: None,
            vol_ceiling: None,
            vol_of_vol_fit: VolOfVolFit::default(),
            piecewise_g: false,
            only_d_stochastic: false,
            simulation: Settings::default(),
        }
    }
}

impl CalibrationOptions {
    /// The model. Default: the starting model's, else Rebonato's.
    pub fn kind(self, kind: Kind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// The quotes to fit. Default: all that the market has.
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit: Some(fit), ..self }
    }

    /// The model's last date. Default: 30 years, or the end of the curve if that comes first.
    pub fn horizon(self, horizon: impl Into<Time>) -> Self {
        Self { horizon: Some(horizon.into()), ..self }
    }

    /// Sets the exponent. Default: ½ for the SABR kinds; fitted for `cev`.
    pub fn beta(self, beta: f64) -> Self {
        Self { beta: Some(beta), ..self }
    }

    /// Sets the shift. Default: ½% more than that of Black quotes; for normal ones 3%, or 2% below the lowest forward
    /// if that is more. The lognormal kinds fit it.
    pub fn shift(self, shift: f64) -> Self {
        Self { shift: Some(shift), ..self }
    }

    /// The number of Brownian drivers. Default: 8 where each forward has its own volatility, 3 in a short-rate model,
    /// else 5.
    pub fn factors(self, factors: usize) -> Self {
        Self { factors: Some(factors), ..self }
    }

    /// How many of an affine model's factors are square roots, the others being Gaussian. Default: one, unless that is all.
    pub fn square_root_factors(self, count: usize) -> Self {
        Self { square_root_factors: Some(count), ..self }
    }

    /// Keeps to the published method: formulas with frozen weights, and no correction by simulation.
    pub fn paper(self, paper: bool) -> Self {
        Self { paper, ..self }
    }

    /// Starts from another day's model, whose parameters carry over by time to expiry.
    pub fn start_from(self, model: Model) -> Self {
        Self { start: Some(model), ..self }
    }

    /// Leaves a group of parameters at its starting value. Fixing [`Parameter::Calendar`] and
    /// [`Parameter::HCalendar`] without a starting model leaves out those factors and the surfaces.
    pub fn fix(mut self, parameter: Parameter) -> Self {
        self.fixed.push(parameter);
        self
    }

    /// Multiplies the penalties that keep the model near time-homogeneous, and its surfaces smooth. Default: 1.
    pub fn smoothness(self, smoothness: f64) -> Self {
        Self { smoothness, ..self }
    }

    /// The caps' weight against the swaptions' in a joint fit. Default: 1.
    pub fn cap_weight(self, cap_weight: f64) -> Self {
        Self { cap_weight, ..self }
    }

    /// Fits the strikes within this distance of the money, in decimals. Default: 0.02.
    pub fn strike_range(self, strike_range: f64) -> Self {
        Self { strike_range, ..self }
    }

    /// The form of the correlation between forwards, with the values that the prior gives it.
    pub fn rate_correlation(self, form: Form) -> Self {
        Self { rate_correlation: Some(form), ..self }
    }

    /// Makes `ln k` revert at this speed in Rebonato's model.
    pub fn mean_reversion(self, speed: f64) -> Self {
        Self { mean_reversion: Some(speed), ..self }
    }

    /// How the published fit to caps turns each caplet's `ν` into `h` and `ξ`.
    pub fn vol_of_vol_fit(self, method: VolOfVolFit) -> Self {
        Self { vol_of_vol_fit: method, ..self }
    }

    /// Sets the most that a forward's `k (f + shift)^β` counts for, as a multiple of its value today; infinity sets
    /// none. Default, for the SABR kinds outside the published method: fitted to CMS quotes, or else 6, or the one that
    /// was set for the starting model.
    pub fn vol_ceiling(self, multiple: f64) -> Self {
        Self { vol_ceiling: Some(multiple), ..self }
    }

    /// Makes `g` piecewise constant in place of abcd.
    pub fn piecewise_g(self, wanted: bool) -> Self {
        Self { piecewise_g: wanted, ..self }
    }

    /// In Joshi and Rebonato's model, keeps `a`, `b` and `c` deterministic.
    pub fn only_d_stochastic(self, wanted: bool) -> Self {
        Self { only_d_stochastic: wanted, ..self }
    }

    /// The threads, the monitor, and the closed loop's simulation. Its paths are those of the largest round.
    pub fn simulation(self, simulation: Settings) -> Self {
        Self { simulation, ..self }
    }

    /// The kind that will be fitted.
    #[doc(hidden)]
    pub fn chosen_kind(&self) -> Kind {
        self.kind.or(self.start.as_ref().map(Model::kind)).unwrap_or_default()
    }

    /// Whether a fit may move this group.
    pub(crate) fn moves(&self, parameter: Parameter) -> bool {
        let is_fixed = |parameter| self.fixed.contains(&parameter);
        let is_held = match parameter {
            Parameter::Beta => self.beta.is_some(),
            Parameter::Shift => self.shift.is_some(),
            Parameter::VolCeiling => self.vol_ceiling.is_some(),
            Parameter::GSurface => is_fixed(Parameter::Calendar),
            Parameter::HSurface => is_fixed(Parameter::HCalendar),
            Parameter::SkewSurface => is_fixed(Parameter::HCalendar) || is_fixed(Parameter::Skew),
            _ => false,
        };
        !is_held && !is_fixed(parameter)
    }

    /// The groups that it may not.
    pub(crate) fn held(&self) -> Vec<Parameter> {
        let named = Parameter::NAMES.into_iter().filter(|(name, parameter)| *name == parameter.to_string());
        named.map(|(_, parameter)| parameter).filter(|parameter| !self.moves(*parameter)).collect()
    }
}
