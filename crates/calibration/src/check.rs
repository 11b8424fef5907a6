//! Holds a model against a market, quote by quote.

use crate::{CmsFit, ErrorSummary, SkipCause, Skipped, Unused, cms, simulation, targets};
use core_types::{Error, ForwardCurve, Instrument, Market, Quote, Result};
use lmm_mc::{Settings, capped_paths_warning};
use lmm_models::Model;
use serde::Serialize;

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

impl QuoteKind {
    pub(crate) fn of(quote: &Quote) -> Self {
        if matches!(quote.instrument, Instrument::Swaption { .. }) { Self::Swaption } else { Self::Cap }
    }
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
    /// False if too few paths reached the strike to test the formula there. No summary counts such a quote.
    pub measured: bool,
}

impl QuoteFit {
    /// The model's volatility less the market's.
    pub fn error_bp(&self) -> f64 {
        self.model_bp - self.market_bp
    }
}

/// A market repriced by simulation.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The errors by set, within 200 bp of the money, and those of the CMS quotes.
    pub summary: Vec<ErrorSummary>,
    /// The errors further out, where a default fit does not look.
    pub wings: Vec<ErrorSummary>,
    /// How many quotes those leave out.
    pub unused: Unused,
    /// Every cap and swaption that was repriced.
    pub quotes: Vec<QuoteFit>,
    /// Every CMS quote that was.
    pub cms_quotes: Vec<CmsFit>,
    /// Every other quote.
    pub skipped: Vec<Skipped>,
    /// The number of paths. Quotes that end within two years get eight times as many, and CMS quotes four.
    pub paths: u64,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// Reprices every quote by simulation, on 262,144 paths unless the settings say otherwise. No seed gives the draws
/// that a calibration used.
pub fn check(model: &Model, market: &Market, settings: &Settings) -> Result<Check> {
    let (curve, paths) = (model.curve(), settings.chosen_paths().unwrap_or(1 << 18));
    let mut warnings = Vec::from_iter(compare_curves(curve, market.curve())?);
    let (mut quoted, mut skipped) = targets::targets(market, curve.count().min(market.curve().count()));
    for target in quoted.extract_if(.., |target| !target.is_on_the_grid() && curve.date().is_none()) {
        skipped.push(Skipped::new(
            target.quote,
            SkipCause::Unpriceable,
            "it is off the grid, and the model has no date",
        ));
    }
    // The market's prices come from its own curve. The model's options are struck, and read, on the model's.
    let targets =
        quoted.iter().map(|target| target.moved_to(market.cap_convention(), curve)).collect::<Result<Vec<_>>>()?;
    let (cms, skipped_cms) = cms::targets(market.cms_quotes(), curve);
    skipped.extend(skipped_cms);
    let simulation::Simulated { values, capped_paths } = simulation::values(model, &targets, &cms, settings, paths)?;
    let cms_values = cms.iter().zip(&values[targets.len()..]);
    let cms_quotes: Vec<CmsFit> = cms_values.map(|(target, value)| target.beside(value.estimate)).collect();
    let mut quotes = Vec::new();
    for (target, value) in targets.iter().zip(values) {
        if value.is_measured {
            quotes.push(target.beside(value.estimate.value.max(0.0), value.estimate.std_error)?);
        } else {
            let reason = "not measured: too few paths reach its strike to give a volatility";
            skipped.push(Skipped::new(target.quote, SkipCause::NotMeasured, reason));
        }
    }
    if quotes.is_empty() {
        return Err(Error::invalid(format!("no quote can be checked; {}", first_reason(&skipped))));
    }
    warnings.extend(settings.caveats(model).into_iter().chain(capped_paths_warning(capped_paths)));
    let summary = [ErrorSummary::of_core(&quotes), ErrorSummary::of_cms(&cms_quotes)].concat();
    let wings = ErrorSummary::of_wings(&quotes);
    let unused = Unused::of(&skipped, &quotes);
    // The horizon is the model's own, and was chosen when it was fitted.
    warnings.extend(Unused { horizon: 0, ..unused }.warnings(quotes.len()));
    Ok(Check { summary, wings, unused, quotes, cms_quotes, skipped, paths, warnings })
}

pub(crate) fn first_reason(skipped: &[Skipped]) -> String {
    skipped
        .first()
        .map_or("the market has none".to_owned(), |first| format!("for example {}: {}", first.quote, first.reason))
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
