//! Holds a model against a market, quote by quote.

use crate::{simulation, targets};
use core_types::{Error, ForwardCurve, Market, Result};
use lmm_mc::Settings;
use lmm_models::Model;
use serde::Serialize;
use std::fmt::Display;

/// Which market a quote belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum QuoteKind {
    /// A cap, or a single caplet.
    Cap,
    /// A swaption.
    Swaption,
}

/// A quote beside the model, both in bp of normal volatility; a flat one, for a cap.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct QuoteFit {
    /// Cap or swaption.
    pub kind: QuoteKind,
    /// Years to the expiry; 0 for a cap that starts today.
    pub expiry: f64,
    /// Years from there to the end: a cap's term, or a swap's tenor.
    pub tenor: f64,
    /// The strike, in decimals.
    pub strike: f64,
    /// Its distance from the money.
    pub offset_bp: f64,
    /// The market's volatility.
    pub market_bp: f64,
    /// The model's.
    pub model_bp: f64,
    /// The standard error of the model's.
    pub std_error_bp: f64,
}

impl QuoteFit {
    /// The model's volatility less the market's.
    pub fn error_bp(&self) -> f64 {
        self.model_bp - self.market_bp
    }
}

/// A quote that was not used, and why.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// The quote, in words.
    pub quote: String,
    /// The cause.
    pub reason: String,
    /// True if a rule found it to be filler or an outlier; false if it only lies outside the grid or the fit.
    pub set_aside: bool,
}

impl Skipped {
    pub(crate) fn unused(quote: impl Display, reason: impl Display) -> Self {
        Self { quote: quote.to_string(), reason: reason.to_string(), set_aside: false }
    }

    pub(crate) fn set_aside(quote: impl Display, reason: impl Display) -> Self {
        Self { set_aside: true, ..Self::unused(quote, reason) }
    }
}

/// The errors over one set of quotes, of those with an expiry or term of at least a year and a strike within 200 bp
/// of the money.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ErrorSummary {
    /// `caps`, `swaptions` or `at-the-money swaptions`.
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
    pub(crate) fn of(quotes: &[QuoteFit]) -> Vec<Self> {
        let sets = [
            ("caps", QuoteKind::Cap, 200.0),
            ("swaptions", QuoteKind::Swaption, 200.0),
            ("at-the-money swaptions", QuoteKind::Swaption, 0.5),
        ];
        let summary = |(set, kind, range): (&'static str, QuoteKind, f64)| {
            let length = |quote: &QuoteFit| if quote.expiry == 0.0 { quote.tenor } else { quote.expiry };
            let counted: Vec<_> = quotes
                .iter()
                .filter(|it| it.kind == kind && it.offset_bp.abs() <= range && length(it) >= 1.0)
                .collect();
            let rms = |of: fn(&QuoteFit) -> f64| {
                (counted.iter().map(|it| of(it).powi(2)).sum::<f64>() / counted.len() as f64).sqrt()
            };
            let max_bp = counted.iter().map(|it| it.error_bp().abs()).reduce(f64::max)?;
            Some(Self {
                set,
                count: counted.len(),
                rms_bp: rms(QuoteFit::error_bp),
                max_bp,
                noise_bp: rms(|it| it.std_error_bp),
            })
        };
        sets.into_iter().filter_map(summary).collect()
    }
}

/// A market repriced by simulation.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The errors by set.
    pub summary: Vec<ErrorSummary>,
    /// Every quote that was repriced.
    pub quotes: Vec<QuoteFit>,
    /// Every other quote.
    pub skipped: Vec<Skipped>,
    /// The number of paths. Quotes that end within two years get eight times as many.
    pub paths: u64,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// Reprices every quote by simulation, on 262,144 paths unless the settings say otherwise. No seed gives the draws
/// that a calibration used.
pub fn check(model: &Model, market: &Market, settings: &Settings) -> Result<Check> {
    let (curve, paths) = (model.curve(), settings.chosen_paths().unwrap_or(1 << 18));
    let mut warnings = Vec::from_iter(compare_curves(curve, market.curve())?);
    let (quoted, mut skipped) = targets::targets(market, curve.count().min(market.curve().count()));
    // The market's prices come from its own curve. The model's options are struck, and read, on the model's.
    let targets =
        quoted.iter().map(|target| target.moved_to(market.cap_convention(), curve)).collect::<Result<Vec<_>>>()?;
    let (values, capped_paths) = simulation::time_values(model, &targets, settings, paths)?;
    let mut quotes = Vec::new();
    for (target, value) in targets.iter().zip(values) {
        // In a far wing only the hedge is left, and it can fall on either side of zero.
        let too_far = target.offset.abs() > 0.02 && value.value < 2.0 * value.std_error;
        if too_far {
            skipped.push(Skipped::unused(target.quote, "too few paths reach its strike to give a volatility"));
        } else {
            quotes.push(target.beside(value.value.max(0.0), value.std_error)?);
        }
    }
    if quotes.is_empty() {
        return Err(Error::invalid(format!("no quote can be checked; {}", first_reason(&skipped))));
    }
    warnings.extend(settings.caveats(model).into_iter().chain(capped_warning(capped_paths)));
    Ok(Check { summary: ErrorSummary::of(&quotes), quotes, skipped, paths, warnings })
}

pub(crate) fn first_reason(skipped: &[Skipped]) -> String {
    skipped
        .first()
        .map_or("the market has none".to_owned(), |first| format!("for example {}: {}", first.quote, first.reason))
}

pub(crate) fn capped_warning(paths: u64) -> Option<String> {
    let cause = "a lognormal volatility has explosive paths, which the spot measure discounts to nothing";
    (paths > 0).then(|| format!("{paths} of the paths ended on the engine's cap: {cause}"))
}

/// Refuses another index's grid, and warns of another day's curve.
fn compare_curves(model: &ForwardCurve, market: &ForwardCurve) -> Result<Option<String>> {
    let gap = |a: &[f64], b: &[f64]| a.iter().zip(b).fold(0.0, |most, (a, b)| (a - b).abs().max(most));
    if model.fixing() != market.fixing() || gap(model.times(), market.times()) > 0.03 {
        return Err(Error::invalid("the model's periods or fixing are not those of the market's index"));
    }
    let moved = gap(model.forwards(), market.forwards()) / core_types::BP;
    Ok((moved > 0.01).then(|| format!("the model's forwards differ from the market's by up to {moved:.2} bp")))
}
