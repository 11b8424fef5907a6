//! Asks the engine for the derivatives that the options need, and puts them in a trader's units.

mod caplet_vols;
mod figures;
mod pillars;
mod quotes;
mod smile;

pub use figures::{Bucket, Change, QuoteDelta, QuoteRisk, QuoteVega, Risk};

pub(super) use caplet_vols::CapletVols;
pub(super) use pillars::Pillars;

use super::{PriceOptions, TradePrice};
use core_types::{BP, Result};
use lmm_mc::{Move, Replicates, RiskRequest, Settings, TradeValue};
use lmm_models::Model;
use quotes::ToQuotes;
use smile::SmileRisk;
use std::collections::BTreeMap;

const DAY: f64 = 1.0 / 365.0;
/// Gamma is a difference of deltas this far each way. Less would add noise, and more would blur a short option's peak.
const GAMMA_BP: f64 = 10.0;

const HELD_FOR_GAMMA: &str = "Gamma is the change in curve risk for 1 bp more of every par rate, from moves of 10 bp each way. \
                              The strikes and the model's parameters are held, and exercise rules are fitted again.";
const HELD_FOR_THETA: &str = "Theta is the change in value, payments included, over a calendar day in which no forward rate and \
                              no volatility moves. The model's parameters are held, each at its own date.";

pub(crate) struct RiskPlan {
    pub request: RiskRequest,
    /// For the deltas and vegas.
    greeks: Option<(Pillars, CapletVols)>,
    smile: SmileRisk,
    to_quotes: Option<ToQuotes>,
    /// The place of the derivative by time, and the interest on one unit for a day.
    theta: Option<(usize, f64)>,
    /// For gamma, the pillars on a higher curve and on a lower one.
    pub(super) gamma: Vec<Pillars>,
}

impl RiskPlan {
    /// For each of `trades`, or for each of their `books`.
    pub fn new(
        model: &Model,
        trades: usize,
        books: Option<Vec<usize>>,
        options: &PriceOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let positions = books.as_ref().map_or(trades, |books| books.iter().max().map_or(0, |last| last + 1));
        let mut request = RiskRequest { books, ..RiskRequest::default() };
        let mut plan = Self {
            request: RiskRequest::default(),
            greeks: None,
            smile: SmileRisk::default(),
            to_quotes: None,
            theta: None,
            gamma: Vec::new(),
        };
        if options.smile_risk {
            plan.smile = SmileRisk::new(model, options.needs_greeks(), &mut request, warnings)?;
        }
        if options.theta {
            plan.theta = Some((request.add(Move::Time).start, model.curve().discount_at(DAY)?.recip() - 1.0));
        }
        if options.needs_greeks() {
            let (pillars, vols) = (Pillars::new(model.curve(), options.pillars.as_deref())?, CapletVols::new(model)?);
            warnings.extend(vols.warning());
            if let Some(file) = &options.market {
                let to_quotes = ToQuotes::new(model, file, &pillars, &mut request, warnings)?;
                to_quotes.check_size(positions)?;
                plan.to_quotes = Some(to_quotes);
            }
            if options.gamma {
                let moved = |bp: f64| pillars.moved(&vec![bp * BP; pillars.times().count()]);
                plan.gamma = vec![moved(GAMMA_BP)?, moved(-GAMMA_BP)?];
            }
            plan.greeks = Some((pillars, vols));
        }
        Ok(Self { request, ..plan })
    }

    /// What gamma and theta hold, if they were asked for.
    pub fn held(&self) -> BTreeMap<&'static str, &'static str> {
        let gamma = (!self.gamma.is_empty()).then_some(("gamma", HELD_FOR_GAMMA));
        gamma.into_iter().chain(self.theta.map(|_| ("theta", HELD_FOR_THETA))).collect()
    }

    /// Adds the risk that a value has to its price. `moved` are its values on gamma's curves.
    pub fn describe(
        &self,
        value: &TradeValue,
        moved: &[&TradeValue],
        settings: &Settings,
        price: &mut TradePrice,
    ) -> Result<()> {
        if !value.by_move.is_empty() {
            self.smile.describe(&value.by_move, price);
        }
        let Some(((pillars, vols), greeks)) = self.greeks.as_ref().zip(value.greeks.as_ref()) else { return Ok(()) };
        price.risk = Some(pillars.risk(greeks, vols));
        price.quote_risk =
            self.to_quotes.as_ref().map(|it| it.describe(&value.by_move, pillars, settings)).transpose()?;
        if let Some((place, interest)) = self.theta {
            price.theta =
                Some(Replicates::combination([(DAY, &value.by_move[place]), (interest, &value.replicates)]).estimate());
        }
        let curve_risks = self
            .gamma
            .iter()
            .zip(moved)
            .filter_map(|(pillars, value)| Some(pillars.curve_risk(value.greeks.as_ref()?)));
        if let [higher, lower] = &curve_risks.collect::<Vec<_>>()[..] {
            let slope = |(higher, lower)| Replicates::combination([(0.5 / GAMMA_BP, higher), (-0.5 / GAMMA_BP, lower)]);
            let gammas: Vec<Replicates> = higher.iter().zip(lower).map(slope).collect();
            price.gamma = Some(Replicates::sum(&gammas).estimate());
            price.gamma_by_pillar = pillars.buckets(&gammas);
        }
        Ok(())
    }
}
