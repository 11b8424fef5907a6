//! The groups of parameters, by their names in a model file.

use core_types::{Error, Result, document};
use std::{fmt, str::FromStr};

/// A group of parameters that a fit can be told to leave alone. Parses from and prints as its key in the model file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameter {
    /// `g`; in Joshi and Rebonato's model, the coefficients' initial values.
    G,
    /// `k`, or `sigma`.
    K,
    /// `h`, or `vol_of_vol`; in Joshi and Rebonato's model, the coefficients' volatilities and speeds.
    H,
    /// `xi`.
    Xi,
    /// `skew`.
    Skew,
    /// `calendar`.
    Calendar,
    /// `h_calendar`.
    HCalendar,
    /// `rates`, the correlation between forwards.
    RateCorrelation,
    /// `vols`, the correlation between volatilities.
    VolCorrelation,
    /// `beta`, which only a `cev` fit moves.
    Beta,
    /// `shift`, which only the lognormal kinds' fits move.
    Shift,
    /// `g_surface`. Fixing [`Self::Calendar`] fixes it too.
    GSurface,
    /// `h_surface`. Fixing [`Self::HCalendar`] fixes it too.
    HSurface,
    /// `skew_surface`. Fixing [`Self::Skew`] or [`Self::HCalendar`] fixes it too.
    SkewSurface,
    /// `vol_ceiling`, which only a fit to CMS quotes moves.
    VolCeiling,
    /// The `speed` of each factor of a short-rate model.
    Speed,
    /// Their `vol`.
    Vol,
    /// The `initial` of each square-root or squared factor.
    Initial,
    /// Their `level`.
    Level,
    /// The `correlation` of the Gaussian factors.
    FactorCorrelation,
}

impl Parameter {
    pub(super) const NAMES: [(&str, Self); 22] = [
        ("g", Self::G),
        ("k", Self::K),
        ("h", Self::H),
        ("xi", Self::Xi),
        ("skew", Self::Skew),
        ("calendar", Self::Calendar),
        ("h_calendar", Self::HCalendar),
        ("rates", Self::RateCorrelation),
        ("vols", Self::VolCorrelation),
        ("beta", Self::Beta),
        ("shift", Self::Shift),
        ("g_surface", Self::GSurface),
        ("h_surface", Self::HSurface),
        ("skew_surface", Self::SkewSurface),
        ("vol_ceiling", Self::VolCeiling),
        ("speed", Self::Speed),
        ("vol", Self::Vol),
        ("initial", Self::Initial),
        ("level", Self::Level),
        ("correlation", Self::FactorCorrelation),
        ("sigma", Self::K),
        ("vol_of_vol", Self::H),
    ];

    pub(crate) const OF_FACTORS: [Self; 5] =
        [Self::Speed, Self::Vol, Self::Initial, Self::Level, Self::FactorCorrelation];
}

impl FromStr for Parameter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        document::named("parameter", text, &Self::NAMES)
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES.iter().find(|(_, parameter)| parameter == self).map_or("", |(name, _)| name))
    }
}
