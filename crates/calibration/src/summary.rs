//! What a fit or a check comes to: the errors by set, and the quotes that it left out.

use crate::sets::Set;
use crate::{CmsFit, QuoteFit, QuoteKind};
use core_types::Quote;
use serde::Serialize;
use std::fmt::Display;

/// Why a quote was not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SkipCause {
    /// Its strike is outside the range that is fitted.
    StrikeRange,
    /// It ends after the model, or the curve, does.
    Horizon,
    /// Too few paths reach its strike to give a volatility.
    NotMeasured,
    /// A rule found it to be filler or an outlier.
    SetAside,
    /// The user left it out, by its weight or by the choice of fit.
    NotChosen,
    /// The model cannot price it: it is off the grid, has fixed or is struck past the barrier.
    Unpriceable,
}

/// A quote that was not used, and why.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// The quote, in words.
    pub quote: String,
    /// The cause, in words.
    pub reason: String,
    /// True if a rule found it to be filler or an outlier; false if it only lies outside the grid or the fit.
    pub set_aside: bool,
    /// The cause, for programs.
    pub cause: SkipCause,
    #[serde(skip)]
    pub(crate) kind: Option<QuoteKind>,
}

impl Skipped {
    pub(crate) fn new(quote: impl Display, cause: SkipCause, reason: impl Display) -> Self {
        Self {
            quote: quote.to_string(),
            reason: reason.to_string(),
            set_aside: cause == SkipCause::SetAside,
            cause,
            kind: None,
        }
    }

    /// For a cap or a swaption.
    pub(crate) fn of(quote: &Quote, cause: SkipCause, reason: impl Display) -> Self {
        Self { kind: Some(QuoteKind::of(quote)), ..Self::new(quote, cause, reason) }
    }
}

/// How many quotes a summary leaves out, by cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Unused {
    /// Struck outside the range that is fitted.
    pub strike_range: usize,
    /// Ending after the horizon.
    pub horizon: usize,
    /// Reached by too few paths.
    pub not_measured: usize,
    /// Filler and outliers.
    pub set_aside: usize,
    /// For any other cause.
    pub other: usize,
}

impl Unused {
    pub(crate) fn of(skipped: &[Skipped], quotes: &[QuoteFit]) -> Self {
        let mut counts =
            Self { not_measured: quotes.iter().filter(|quote| !quote.measured).count(), ..Self::default() };
        for quote in skipped {
            *match quote.cause {
                SkipCause::StrikeRange => &mut counts.strike_range,
                SkipCause::Horizon => &mut counts.horizon,
                SkipCause::NotMeasured => &mut counts.not_measured,
                SkipCause::SetAside => &mut counts.set_aside,
                SkipCause::NotChosen | SkipCause::Unpriceable => &mut counts.other,
            } += 1;
        }
        counts
    }

    /// A warning for each cause that leaves out more quotes than the `counted` ones.
    pub(crate) fn warnings(self, counted: usize) -> Vec<String> {
        let causes = [
            (self.strike_range, "lie outside the strike range, which --strike-range widens"),
            (self.horizon, "end past the horizon, which --horizon and the curve's last pillar set"),
            (self.not_measured, "are not measured, as too few paths reach their strikes"),
        ];
        let many = causes.into_iter().filter(|(count, _)| *count > counted);
        many.map(|(count, cause)| format!("only {counted} of the quotes are usable, and {count} {cause}")).collect()
    }
}

/// The errors over one set of quotes that were measured.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ErrorSummary {
    /// `caps`, `swaptions` or `at-the-money swaptions`, from a year and within 200 bp of the money; one of those
    /// followed by ` under a year`; `swaptions under a year, within two deviations`; `caps beyond 200 bp` or
    /// `swaptions beyond 200 bp`; or the set of a [`CmsFit`], whose errors are in bp a year.
    pub set: &'static str,
    /// How many quotes.
    pub count: usize,
    /// The root mean square of their errors.
    pub rms_bp: f64,
    /// The largest error, without its sign.
    pub max_bp: f64,
    /// The root mean square of their standard errors: the part of `rms_bp` that is noise.
    pub noise_bp: f64,
}

impl ErrorSummary {
    /// The sets within 200 bp of the money.
    pub(crate) fn of_core(quotes: &[QuoteFit]) -> Vec<Self> {
        Set::of_core(quotes).iter().filter_map(Set::summary).collect()
    }

    /// The sets beyond that.
    pub(crate) fn of_wings(quotes: &[QuoteFit]) -> Vec<Self> {
        Set::of_wings(quotes).iter().filter_map(Set::summary).collect()
    }

    pub(crate) fn of_cms(quotes: &[CmsFit]) -> Vec<Self> {
        Set::of_cms(quotes, 0).iter().filter_map(Set::summary).collect()
    }
}
