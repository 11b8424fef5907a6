//! Model risk: several models fitted to one market, and one book priced in each.

use crate::fit::Stop;
use crate::pricing::screened_like;
use crate::{Calibration, CalibrationOptions, Error, ErrorKind, Estimate, Kind, Market, Model};
use crate::{PriceOptions, Prices, Result, Trade, TradePrice, calibrate, price};
use calibration::ErrorSummary;
use core_types::ensure;
use serde::{Serialize, Serializer};

/// A book under several models. It serialises to the JSON of the `compare` command.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The models, in the order given.
    pub models: Vec<ComparedModel>,
    /// How far they differ on each trade,
    pub spreads: Vec<PriceSpread>,
    /// and on the whole book.
    pub total_spread: PriceSpread,
    /// What the user should know. A model that could not be fitted, or could not price the book, is named here and left out.
    pub warnings: Vec<String>,
}

impl Comparison {
    /// The kinds that the command compares unless it is told others: one with a smile, one without, and both short rates.
    pub const DEFAULT_KINDS: &[Kind] = &[Kind::Rebonato, Kind::Displaced, Kind::Affine, Kind::Quadratic];
}

/// One model's fit and prices.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ComparedModel {
    /// Its kind's name, with a number after it if that kind comes again.
    pub name: String,
    /// Its kind.
    #[serde(serialize_with = "by_name")]
    pub kind: Kind,
    /// The calibrated model.
    #[serde(skip)]
    pub model: Model,
    /// Whether its fit converged.
    pub converged: bool,
    /// The fit's errors, as [`Calibration::summary`] has them.
    pub summary: Vec<ErrorSummary>,
    /// The trades, in the order given.
    pub trades: Vec<TradePrice>,
    /// The sum of their prices.
    pub total: Estimate,
}

fn by_name<S: Serializer>(kind: &Kind, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(kind)
}

/// The range of one price over the models.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PriceSpread {
    /// The trade's id, or `book`.
    pub id: String,
    /// The lowest price.
    pub low: f64,
    /// The highest.
    pub high: f64,
    /// The highest less the lowest.
    pub spread: f64,
    /// Its standard error, were the two simulations independent.
    pub std_error: f64,
}

impl PriceSpread {
    fn of(id: &str, prices: impl Iterator<Item = Estimate> + Clone) -> Self {
        let by_value = |a: &Estimate, b: &Estimate| a.value.total_cmp(&b.value);
        let low = prices.clone().min_by(by_value).unwrap_or_default();
        let high = prices.max_by(by_value).unwrap_or_default();
        let spread = high.value - low.value;
        let std_error = if spread > 0.0 { low.std_error.hypot(high.std_error) } else { 0.0 };
        Self { id: id.to_owned(), low: low.value, high: high.value, spread, std_error }
    }
}

/// Calibrates a model for each of `fits`, at most 16, and prices the trades in each. The options and the book are checked
/// before anything is fitted.
pub fn compare(
    market: &Market,
    trades: &[Trade],
    fits: &[CalibrationOptions],
    pricing: &PriceOptions,
) -> Result<Comparison> {
    ensure::within("the number of models", fits.len() as f64, 1.0, 16.0)?;
    let names = names_of(fits);
    for (fit, name) in fits.iter().zip(&names) {
        fit.check().map_err(|error| error.at(name))?;
    }
    let (trades, mut warnings) = screened_like(&fits[0].curve_of(market)?, trades, pricing)?;

    let (mut models, mut failures) = (Vec::new(), Vec::new());
    for (fit, name) in fits.iter().zip(names) {
        let priced = |fitted: Calibration| price(&fitted.model, &trades, pricing).map(|prices| (fitted, prices));
        match calibrate(market, fit).and_then(priced) {
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => failures.push(error.at(&name)),
            Ok((_, prices)) if !prices.skipped.is_empty() => {
                let bad = &prices.skipped[0];
                failures.push(Error::invalid(format!("{name}: trade {:?}: {}", bad.id, bad.reason)));
            }
            Ok((calibration, prices)) => {
                // The table of errors says what the fit's own warnings about them would.
                let own = calibration.warnings.iter().filter(|warning| !warning.starts_with(calibration::POOR_FIT));
                let own: Vec<&String> = own.chain(&prices.warnings).filter(|it| !warnings.contains(it)).collect();
                warnings.extend(own.into_iter().map(|warning| format!("{name}: {warning}")));
                models.push(compared(name, calibration, prices));
            }
        }
    }
    let Some(first) = models.first() else { return Err(failures.remove(0)) };
    warnings.extend(failures.iter().map(|error| format!("left out of the comparison: {error}")));
    let spread = |(n, trade): (usize, &TradePrice)| {
        PriceSpread::of(&trade.id, models.iter().map(|it| Estimate::new(it.trades[n].price, it.trades[n].std_error)))
    };
    let spreads = first.trades.iter().enumerate().map(spread).collect();
    Ok(Comparison {
        total_spread: PriceSpread::of("book", models.iter().map(|it| it.total)),
        spreads,
        models,
        warnings,
    })
}

fn compared(name: String, Calibration { model, stop, summary, .. }: Calibration, prices: Prices) -> ComparedModel {
    let converged = stop == Stop::Stationary;
    ComparedModel { name, kind: model.kind(), model, converged, summary, trades: prices.trades, total: prices.total }
}

fn names_of(fits: &[CalibrationOptions]) -> Vec<String> {
    let kinds: Vec<Kind> = fits.iter().map(CalibrationOptions::chosen_kind).collect();
    let name = |(n, kind): (usize, &Kind)| match kinds[..n].iter().filter(|other| *other == kind).count() {
        0 => kind.to_string(),
        earlier => format!("{kind} {}", earlier + 1),
    };
    kinds.iter().enumerate().map(name).collect()
}
