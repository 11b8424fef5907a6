//! Prices by the model's formulas, and says where they are not to be trusted.

use super::screening::{MOST_NAMED, Screened, screen};
use super::{Method, PriceOptions, Prices, TradePrice, about, in_trade};
use calibration::Unquoted;
use core_types::wording::by_finding;
use core_types::{Error, Estimate, Flow, ForwardCurve, RateFlows, Result, ensure};
use lmm_models::Model;
use lmm_products::{Payoff, Piece, Trade, Underlying};
use sabr_formulas::Expansion;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;
use swaption_approx::{Cms, Rate, Smile};

/// Half the width of the call spread that stands for a digital on a CMS rate.
const HALF_SPREAD: f64 = 1e-5;

/// The share of a time value by which the cumulant series may miss without a warning.
const SERIES_TOLERANCE: f64 = 0.005;

pub(super) fn price(model: &Model, trades: &[Trade], options: &PriceOptions) -> Result<Prices> {
    let has_risk = options.needs_greeks() || options.smile_risk || !options.scenarios.is_empty();
    if options.tolerance.is_some() {
        return Err(Error::invalid("a formula has no error of sampling for a tolerance to limit; use the method `mc`"));
    } else if has_risk || options.upper_bound || !options.controls.is_empty() {
        return Err(Error::invalid("risk, the upper bound and controls come from simulation; use the method `mc`"));
    }
    let started = Instant::now();
    let Screened { trades, skipped, warnings } = screen(model, trades, options)?;
    let book: Vec<Vec<Piece>> = trades.iter().map(|trade| pieces_of(trade, model.curve())).collect::<Result<_>>()?;
    let formulas = Formulas::new(model, book.iter().flatten(), options)?;
    let unquoted = Unquoted::of(model);
    let (mut priced, mut caveats) = (Vec::new(), Vec::new());
    for (n, (trade, pieces)) in trades.iter().zip(&book).enumerate() {
        options.simulation.chosen_monitor().report("pricing", n as f64 / trades.len() as f64)?;
        let price = trade.notional() * formulas.value(pieces).map_err(in_trade(trade))?;
        priced.push(TradePrice { price, ..TradePrice::default() }.of(trade, model.curve(), &unquoted));
        caveats.extend(formulas.caveat(pieces).map_err(in_trade(trade))?.map(|caveat| about(trade, caveat)));
    }
    let warnings = [model.warnings(), warnings, by_finding(caveats, MOST_NAMED)].concat();
    let seconds = started.elapsed().as_secs_f64();
    let (paths, capped_paths, controls, book, groups, scenarios, held) = Default::default();
    let total = Estimate::new(priced.iter().map(|trade| trade.price).sum(), 0.0);
    Ok(Prices {
        method: Method::Formula,
        seconds,
        paths,
        capped_paths,
        controls,
        trades: priced,
        total,
        book,
        groups,
        scenarios,
        held,
        skipped,
        warnings,
    })
}

/// For each trade, why it has no price by formula, if it has none.
pub(super) fn faults(model: &Model, trades: &[Trade], options: &PriceOptions) -> Result<Vec<Option<Error>>> {
    let book: Vec<Result<Vec<Piece>>> = trades.iter().map(|trade| pieces_of(trade, model.curve())).collect();
    if !options.skip_bad {
        // A formula that fails is rare, and would be worked out twice to find it here.
        return Ok(book.into_iter().map(Result::err).collect());
    }
    let formulas = Formulas::new(model, book.iter().flatten().flatten(), options)?;
    Ok(book.into_iter().map(|pieces| pieces.and_then(|pieces| formulas.value(&pieces)).err()).collect())
}

/// The trade for a notional of one.
pub(super) fn pieces_of(trade: &Trade, curve: &ForwardCurve) -> Result<Vec<Piece>> {
    trade.pieces(curve)?.ok_or_else(|| {
        Error::invalid(
            "it has no formula, since it depends on the path or on several rates at once, \
             or is a dated CMS or a par-yield trade; use the method `mc`",
        )
    })
}

/// The smiles that a book needs, from one sweep of the model's integrals.
pub(super) struct Formulas<'m> {
    curve: &'m ForwardCurve,
    smiles: BTreeMap<Rate, Smile>,
    dated_smiles: BTreeMap<Vec<u64>, Smile>,
}

impl<'m> Formulas<'m> {
    pub fn new<'p>(model: &'m Model, pieces: impl Iterator<Item = &'p Piece>, options: &PriceOptions) -> Result<Self> {
        let pieces: Vec<&Piece> = pieces.collect();
        let dated: BTreeMap<_, _> =
            pieces.iter().copied().filter_map(dated_rate_of).map(|rate| (key(rate), rate)).collect();
        let dated_smiles = options.approximation(model).smiles_of_flows(&Vec::from_iter(dated.values().copied()))?;
        let dated_smiles = dated.into_keys().zip(dated_smiles).collect();
        let rates = Vec::from_iter(pieces.into_iter().filter_map(rate_of).collect::<BTreeSet<_>>());
        let smiles = if rates.is_empty() { Vec::new() } else { options.approximation(model).smiles(&rates)? };
        Ok(Self { curve: model.curve(), smiles: rates.into_iter().zip(smiles).collect(), dated_smiles })
    }

    /// Today's value of pieces that were among those given to [`Self::new`].
    pub fn value(&self, pieces: &[Piece]) -> Result<f64> {
        let total = pieces.iter().map(|piece| Ok(piece.amount * self.unit_value(piece)?)).sum::<Result<f64>>()?;
        ensure::finite("the formula's price", total)
    }

    fn unit_value(&self, piece: &Piece) -> Result<f64> {
        let curve = self.curve;
        let on_annuity = |smile: &Smile| match piece.payoff {
            Payoff::Linear => Ok(smile.annuity() * smile.forward()),
            Payoff::Option(option_type, strike) => smile.price(option_type, strike),
            Payoff::Digital(option_type, strike) => match smile.digital(option_type, strike)? / smile.annuity() {
                chance if (-1e-6..=1.0 + 1e-6).contains(&chance) => Ok(chance * smile.annuity()),
                chance => Err(Error::numerical(format!(
                    "the formula gives a digital a chance of {chance:.3}; use the method `mc`"
                ))),
            },
        };
        match piece.underlying {
            Underlying::Cash(time) => Ok(curve.discount_to(time)),
            Underlying::Flows(ref rate) if piece.payoff == Payoff::Linear => Ok(curve.value_of(&rate.floating)),
            Underlying::Flows(ref rate) => on_annuity(&self.dated_smiles[&key(rate)]),
            Underlying::Forward(i) if piece.payoff == Payoff::Linear => {
                Ok(curve.forwards()[i] * curve.discounts()[i + 1])
            }
            Underlying::Forward(i) => Ok(on_annuity(&self.smiles[&Rate::Forward(i)])? / curve.accruals()[i]),
            Underlying::Swap(swap) => on_annuity(&self.smiles[&Rate::Swap(swap)]),
            Underlying::Cms { swap, paid } => {
                let smile = &self.smiles[&Rate::Swap(swap)];
                let cms = Cms::new(curve, swap, paid, smile.clone())?;
                match piece.payoff {
                    Payoff::Linear => Ok(cms.rate()? * curve.discounts()[paid]),
                    Payoff::Option(option_type, strike) => cms.price(option_type, strike),
                    Payoff::Digital(option_type, strike) => {
                        let half = HALF_SPREAD * option_type.sign();
                        let spread = cms.price(option_type, strike - half)? - cms.price(option_type, strike + half)?;
                        Ok(spread / (2.0 * HALF_SPREAD))
                    }
                }
            }
        }
    }

    /// Why the SABR expansion, or the cumulant series, is outside its range, for the last piece at which it is.
    pub fn caveat(&self, pieces: &[Piece]) -> Result<Option<String>> {
        for piece in pieces.iter().rev() {
            let dated = dated_rate_of(piece).map(|rate| &self.dated_smiles[&key(rate)]);
            let Some(smile) = rate_of(piece).map(|rate| &self.smiles[&rate]).or(dated) else { continue };
            let strike = match piece.payoff {
                Payoff::Linear => smile.forward(),
                Payoff::Option(_, strike) | Payoff::Digital(_, strike) => strike,
            };
            if let Some(error) = smile.series_error(strike)?.filter(|error| error.abs() > SERIES_TOLERANCE) {
                let (expiry, side) = (smile.expiry(), if error > 0.0 { "above" } else { "below" });
                return Ok(Some(format!(
                    "at {expiry:.2} years the cumulant series fails: its time value is {:.1}% {side} the integral's",
                    100.0 * error.abs()
                )));
            }
            // At or below the barrier the price is intrinsic, and no expansion is used.
            let Some(sabr) = smile.sabr().filter(|sabr| strike + sabr.shift > 0.0) else { continue };
            let expansion = if sabr.beta == 0.0 { Expansion::HaganNormal } else { Expansion::HaganBlack };
            let caveats = sabr.caveats(expansion, smile.forward(), strike, smile.expiry())?;
            if !caveats.is_empty() {
                let reasons = caveats.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ");
                let expiry = smile.expiry();
                return Ok(Some(format!("at {expiry:.2} years the SABR formula is outside its range: {reasons}")));
            }
        }
        Ok(None)
    }
}

/// The rate whose smile a piece needs.
fn rate_of(piece: &Piece) -> Option<Rate> {
    match piece.underlying {
        Underlying::Cash(_) | Underlying::Flows(_) => None,
        Underlying::Forward(i) => (piece.payoff != Payoff::Linear).then_some(Rate::Forward(i)),
        Underlying::Swap(swap) | Underlying::Cms { swap, .. } => Some(Rate::Swap(swap)),
    }
}

/// The same for a rate on any dates.
fn dated_rate_of(piece: &Piece) -> Option<&RateFlows> {
    match &piece.underlying {
        Underlying::Flows(rate) if piece.payoff != Payoff::Linear => Some(rate),
        _ => None,
    }
}

/// Equal for equal rates, which trades then share a smile for.
fn key(rate: &RateFlows) -> Vec<u64> {
    let numbers = rate.floating.iter().chain(&rate.annuity).flat_map(|&(time, amount): &Flow| [time, amount]);
    [rate.expiry, rate.floating.len() as f64].into_iter().chain(numbers).map(f64::to_bits).collect()
}
