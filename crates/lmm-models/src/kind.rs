//! The named models, and the parameters that each takes.

use core_types::{Error, Result, document};
use std::{fmt, str::FromStr};

/// A model from the literature. Parses from and prints as its name in a model file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Rebonato (2007): `df = (f + shift)^β k g dW`, `dk = k ξ h dZ`, optionally with mean reversion in `ln k`.
    #[default]
    Rebonato,
    /// Lesniewski (2015, eq. 29): `df = (f + shift)^β σ dW`, `dσ = σ ξ h dZ`.
    HaganLesniewski,
    /// Lesniewski (2015, eq. 30): `df = (f + shift)^β σ v dW`, with one `dv = ν v dZ` under the spot measure.
    MercurioMorini,
    /// Nawalkha (eq. 41): `df = (f + shift)^β k g dW`, with a constant `k`.
    Cev,
    /// Nawalkha (eq. 47): `df = (f + shift) k g dW`. Without a shift it is the lognormal model.
    Displaced,
    /// Joshi and Rebonato (2003): displaced, with the coefficients of an abcd `g` mean-reverting at random.
    JoshiRebonato,
    /// `A_M(N)++` (Nawalkha, section 5): a short rate that is a sum of square-root and Gaussian factors.
    Affine,
    /// `Q(N)++`: a short rate that is a sum of squared Gaussian factors.
    Quadratic,
}

impl Kind {
    /// Every kind of market model.
    pub const ALL: &[Self] =
        &[Self::Rebonato, Self::HaganLesniewski, Self::MercurioMorini, Self::Cev, Self::Displaced, Self::JoshiRebonato];

    /// Every kind of short-rate model.
    pub const SHORT_RATE: &[Self] = &[Self::Affine, Self::Quadratic];

    /// Its name in a model file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rebonato => "rebonato",
            Self::HaganLesniewski => "hagan-lesniewski",
            Self::MercurioMorini => "mercurio-morini",
            Self::Cev => "cev",
            Self::Displaced => "displaced",
            Self::JoshiRebonato => "joshi-rebonato",
            Self::Affine => "affine",
            Self::Quadratic => "quadratic",
        }
    }

    /// Such as "an affine model".
    #[doc(hidden)]
    pub fn described(self) -> String {
        format!("{} {self} model", if self == Self::Affine { "an" } else { "a" })
    }

    /// Whether it models the short rate, and not the forwards.
    pub fn is_short_rate(self) -> bool {
        Self::SHORT_RATE.contains(&self)
    }

    /// Whether `k` is a lognormal process, as in SABR.
    pub fn is_sabr(self) -> bool {
        matches!(self, Self::Rebonato | Self::HaganLesniewski | Self::MercurioMorini)
    }

    /// Whether the shifted forwards are lognormal once the volatility's path is given.
    pub fn is_lognormal(self) -> bool {
        matches!(self, Self::Displaced | Self::JoshiRebonato)
    }

    /// The keys of its `[model]` table.
    pub(crate) fn file_keys(self) -> Vec<&'static str> {
        let common: &[&str] = if self.is_short_rate() { &["kind"] } else { &["kind", "shift", "calendar"] };
        let physical: &[&str] = if self.is_short_rate() { &[] } else { &["risk_price"] };
        [common, self.keys(), physical].concat()
    }

    /// Those that only some kinds have.
    pub(crate) fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Rebonato => &[
                "beta",
                "g",
                "k",
                "h",
                "xi",
                "h_calendar",
                "skew",
                "mean_reversion",
                "vol_ceiling",
                "g_surface",
                "h_surface",
                "skew_surface",
            ],
            Self::HaganLesniewski => &[
                "beta",
                "sigma",
                "h",
                "xi",
                "h_calendar",
                "skew",
                "vol_ceiling",
                "g_surface",
                "h_surface",
                "skew_surface",
            ],
            Self::MercurioMorini => &["beta", "sigma", "vol_of_vol", "h_calendar", "skew", "vol_ceiling"],
            Self::Cev => &["beta", "g", "k", "vol_ceiling"],
            Self::Displaced => &["g", "loadings", "k", "mixing"],
            Self::JoshiRebonato => &["a", "b", "c", "d", "k", "mixing"],
            Self::Affine => &["square_root", "gaussian", "correlation"],
            Self::Quadratic => &["factors"],
        }
    }

    /// What its file calls `k`.
    pub(crate) fn k_key(self) -> &'static str {
        if self.keys().contains(&"sigma") { "sigma" } else { "k" }
    }

    /// What its file calls `h`.
    pub(crate) fn h_key(self) -> &'static str {
        if self == Self::MercurioMorini { "vol_of_vol" } else { "h" }
    }

    /// Whether each forward has a volatility driver of its own.
    #[doc(hidden)]
    pub fn has_vol_per_forward(self) -> bool {
        self.keys().contains(&"xi")
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let kinds = Self::ALL.iter().chain(Self::SHORT_RATE);
        document::named("model kind", text, &kinds.map(|kind| (kind.name(), *kind)).collect::<Vec<_>>())
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
