//! Risk to a market's quotes: the engine's derivatives by the model, carried through its calibration and its curve.

use super::{Change, Pillars, QuoteDelta, QuoteRisk, QuoteVega};
use calibration::{QuoteFit, Refit, Response};
use core_types::{BP, Error, Estimate, ForwardCurve, Result};
use lmm_mc::{Move, Replicates, RiskRequest, Settings};
use lmm_models::Model;
use market_files::{CurveQuote, MarketFile};
use ndarray::Array2;
use std::sync::OnceLock;

/// The step in a rate to a moved curve.
const STEP: f64 = 1e-6;
/// Each curve quote takes a bootstrap and a look at the fit.
const MOST_CURVE_QUOTES: usize = 500;
/// Quotes times trades: about 300 MB of JSON.
const MOST_FIGURES: usize = 2_000_000;

pub(super) struct ToQuotes {
    refit: Refit,
    vol_quotes: Vec<QuoteFit>,
    curve_quotes: Vec<CurveQuote>,
    /// For each of those and then each pillar, its move's place among `curves`; none if it leaves the model as it is.
    curve_moves: Vec<Option<usize>>,
    curves: Vec<(ForwardCurve, f64)>,
    /// Where the derivatives by the fit's unknowns are, and those by each of `curves`, among a request's.
    unknown_places: Vec<usize>,
    curve_places: Vec<usize>,
    /// Found when first needed, which on a cluster's workers is never.
    response: OnceLock<Response>,
}

impl ToQuotes {
    pub fn new(
        model: &Model,
        file: &MarketFile,
        pillars: &Pillars,
        request: &mut RiskRequest,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let refit = Refit::new(model, file.market())?;
        warnings.extend(refit.warning());
        let mut curve_quotes = file.curve_quotes();
        if curve_quotes.len() > MOST_CURVE_QUOTES {
            let count = std::mem::take(&mut curve_quotes).len();
            warnings.push(format!(
                "the curve has {count} quotes, past the limit of {MOST_CURVE_QUOTES} for quote_deltas; par_deltas has its risk"
            ));
        }
        let count = pillars.times().count();
        let by_quote = |quote| file.moved_curve(quote, STEP)?.truncated(model.curve().count());
        let by_pillar =
            |n| pillars.to_first_order(&(0..count).map(|m| if m == n { STEP } else { 0.0 }).collect::<Vec<_>>());
        let (mut curves, mut curve_moves, mut curve_places) = (Vec::new(), Vec::new(), Vec::new());
        for moved in curve_quotes.iter().map(by_quote).chain((0..count).map(by_pillar)) {
            let moved = moved?;
            let matters = differs(&moved, model.curve());
            curve_moves.push(matters.then_some(curves.len()));
            if matters {
                curve_places.push(request.add(Move::Curve { moved: moved.clone(), size: STEP }).start);
                curves.push((moved, STEP));
            }
        }
        let (vol_quotes, unknown_places) = (refit.quotes().collect(), refit.add_moves(request)?);
        Ok(Self {
            refit,
            vol_quotes,
            curve_quotes,
            curve_moves,
            curves,
            unknown_places,
            curve_places,
            response: OnceLock::new(),
        })
    }

    pub fn check_size(&self, positions: usize) -> Result<()> {
        let quotes = self.vol_quotes.len() + self.curve_quotes.len();
        if positions * quotes <= MOST_FIGURES {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "risk to {quotes} quotes for each of {positions} trades or groups is past the limit of {MOST_FIGURES} figures; \
             split the book, or take its risk as a whole with --book-risk"
        )))
    }

    pub fn describe(&self, by_move: &[Replicates], pillars: &Pillars, settings: &Settings) -> Result<QuoteRisk> {
        let response = match self.response.get() {
            Some(response) => response,
            None => {
                let response = self.refit.response(&self.curves, settings)?;
                self.response.get_or_init(|| response)
            }
        };
        let through_the_fit = |moves: &Array2<f64>| -> Vec<Replicates> {
            let by_unknown = || self.unknown_places.iter().map(|place| &by_move[*place]);
            moves.outer_iter().map(|row| Replicates::combination(row.iter().copied().zip(by_unknown()))).collect()
        };
        let vegas = through_the_fit(&response.to_quotes);
        let refitted = through_the_fit(&response.to_curves);
        let delta = |n: usize| Replicates::combination([(BP, &by_move[self.curve_places[n]]), (BP, &refitted[n])]);
        let deltas: Vec<_> = self.curve_moves.iter().map(|place| place.map(delta).unwrap_or_default()).collect();
        let (deltas, par_deltas) = deltas.split_at(self.curve_quotes.len());
        let cms = self.refit.cms_quotes().zip(through_the_fit(&response.to_cms_quotes));
        Ok(QuoteRisk {
            quote_vegas: self.vol_quotes.iter().zip(&vegas).map(|(quote, it)| vega(quote, it.estimate())).collect(),
            total_vega: Replicates::sum(&vegas).estimate(),
            quote_deltas: self
                .curve_quotes
                .iter()
                .zip(deltas)
                .map(|(quote, it)| quote_delta(quote, it.estimate()))
                .collect(),
            total_delta: Replicates::sum(if deltas.is_empty() { par_deltas } else { deltas }).estimate(),
            par_deltas: pillars.buckets(par_deltas),
            cms_risk: cms.map(|(name, change)| Change::new(&name, change.estimate())).collect(),
        })
    }
}

/// Whether a quote's step reaches the model's curve, at a grid date or between two. Those far past its horizon do not.
fn differs(moved: &ForwardCurve, curve: &ForwardCurve) -> bool {
    let is_apart = |a: f64, b: f64| (a - b).abs() > 1e-6 * STEP;
    let knots = curve.pillars().into_iter().flat_map(|pillars| &pillars.times).filter(|time| **time < curve.horizon());
    knots.chain(curve.times()).any(|&time| {
        is_apart(moved.discount_to(time), curve.discount_to(time))
            || is_apart(moved.interest_between(0.0, time), curve.interest_between(0.0, time))
    })
}

fn vega(&QuoteFit { kind, expiry, tenor, strike, offset_bp, .. }: &QuoteFit, change: Estimate) -> QuoteVega {
    QuoteVega { kind, expiry, tenor, strike, offset_bp, value: change.value, std_error: change.std_error }
}

fn quote_delta(quote: &CurveQuote, change: Estimate) -> QuoteDelta {
    QuoteDelta {
        curve: quote.curve,
        pillar: quote.pillar.clone(),
        time: quote.time,
        value: change.value,
        std_error: change.std_error,
    }
}
