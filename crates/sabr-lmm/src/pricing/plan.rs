//! The simulations that a book and its options need, and the prices that their results make.

use super::groups::Groups;
use super::risk::{CapletVols, RiskPlan};
use super::screening::{Screened, screen};
use super::{Change, Control, ExerciseDate, Method, PriceOptions, Prices, Scenario, TradePrice, controls, in_trade};
use calibration::Unquoted;
use core_types::{Error, Estimate, ForwardCurve, Result, ensure};
use lmm_mc::{Pricer, Product, RiskRequest, Settings, TradeValue, Valuation, capped_paths_warning};
use lmm_models::Model;
use lmm_products::Trade;
use std::collections::HashSet;

/// Each scenario keeps a program for the whole book.
const MOST_SCENARIO_PRICES: usize = 250_000;

pub(super) struct Plan {
    pub options: PriceOptions,
    curve: ForwardCurve,
    unquoted: Vec<Unquoted>,
    book: Screened,
    groups: Option<Groups>,
    risk: RiskPlan,
    controls: Vec<Control>,
}

impl Plan {
    /// The pricers are the book's own, then those on gamma's curves, and then one for each scenario.
    pub fn new(model: &Model, trades: &[Trade], options: &PriceOptions) -> Result<(Self, Vec<Pricer>)> {
        let mut book = screen(model, trades, options)?;
        let groups = options.book_risk.then(|| Groups::of(&book.trades));
        let books = groups.as_ref().map(|groups| groups.numbers.clone());
        let mut warnings = Vec::new();
        let risk = RiskPlan::new(model, book.trades.len(), books.clone(), options, &mut warnings)?;
        let scenarios = scenario_models(model, book.trades.len(), &options.scenarios)?;

        let settings = (options.simulation.clone().steps_like(model).greeks(false).upper_bound(false))
            .control_variates(options.controls.contains(&Control::Bonds));
        let own_settings = settings.clone().greeks(options.needs_greeks()).upper_bound(options.upper_bound);
        let (own, caveats) = pricer(model, &book.trades, options, &own_settings, &risk.request)?;
        let mut controls = options.controls.clone();
        controls.retain(|control| *control != Control::Hedges);
        controls.extend(own.has_hedges().then_some(Control::Hedges));
        book.warnings = [settings.caveats(model), book.warnings, caveats, warnings].concat();

        let mut pricers = vec![own];
        if !risk.gamma.is_empty() || !scenarios.is_empty() {
            // A strike that is given from the money must not follow the curve.
            let struck = book.trades.iter().map(|trade| trade.struck_on(model.curve()).map_err(in_trade(trade)));
            let struck: Vec<Trade> = struck.collect::<Result<_>>()?;
            let deltas_alone = RiskRequest { books, ..RiskRequest::default() };
            for pillars in &risk.gamma {
                let moved = model
                    .to_builder()
                    .curve(pillars.curve().clone())
                    .build()
                    .map_err(|error| error.at("gamma's curves"))?;
                pricers.push(pricer(&moved, &struck, options, &settings.clone().greeks(true), &deltas_alone)?.0);
            }
            for moved in &scenarios {
                pricers.push(pricer(moved, &struck, options, &settings, &RiskRequest::default())?.0);
            }
        }
        let (options, curve, unquoted) = (options.clone(), model.curve().clone(), Unquoted::of(model));
        Ok((Self { options, curve, unquoted, book, groups, risk, controls }, pricers))
    }

    /// From the result of each pricer.
    pub fn prices(&self, runs: &[Valuation]) -> Result<Prices> {
        let (with_risk, scenario_runs) = runs.split_at(1 + self.risk.gamma.len());
        let own = &runs[0];
        // The profit and loss of some trades together, in each scenario.
        let changes = |trades: &[usize]| -> Vec<Change> {
            let total = |run: &Valuation| TradeValue::sum_of_prices(trades.iter().map(|n| &run.trades[*n]));
            let change = |(scenario, run): (&Scenario, _)| Change::new(&scenario.name, total(run).minus(&total(own)));
            self.options.scenarios.iter().zip(scenario_runs).map(change).collect()
        };
        let described = |values: Vec<&TradeValue>, trades: &[usize]| {
            let mut price = TradePrice { scenarios: changes(trades), ..self.price_of(values[0]) };
            self.risk.describe(values[0], &values[1..], &self.options.simulation, &mut price).map(|()| price)
        };

        let mut trades = Vec::new();
        for (n, trade) in self.book.trades.iter().enumerate() {
            let values = with_risk.iter().map(|run| &run.trades[n]).collect();
            trades.push(self.with_bounds(described(values, &[n])?).of(trade, &self.curve, &self.unquoted));
        }
        let all: Vec<usize> = (0..trades.len()).collect();
        let (mut book, mut groups) = (None, Vec::new());
        if let Some(by_group) = &self.groups {
            let sums: Vec<TradeValue> = with_risk.iter().map(|run| TradeValue::sum(&run.books)).collect();
            book = Some(TradePrice { id: "book".to_owned(), ..described(sums.iter().collect(), &all)? });
            for (n, (name, members)) in by_group.named().enumerate() {
                let values = with_risk.iter().map(|run| &run.books[n]).collect();
                groups.push(TradePrice { id: name.to_owned(), ..described(values, &members)? });
            }
        }
        let mut held = self.risk.held();
        held.extend((!scenario_runs.is_empty()).then_some(("scenarios", Scenario::HELD)));
        Ok(Prices {
            method: Method::MonteCarlo,
            seconds: 0.0,
            paths: own.paths,
            capped_paths: own.capped_paths,
            controls: self.controls.clone(),
            trades,
            total: own.total,
            book,
            groups,
            scenarios: changes(&all),
            held,
            skipped: self.book.skipped.clone(),
            warnings: self.book.warnings.iter().cloned().chain(capped_paths_warning(own.capped_paths)).collect(),
        })
    }

    fn price_of(&self, value: &TradeValue) -> TradePrice {
        let (gap, upper_bound) = value.exercise.as_ref().map_or((None, None), |it| (it.gap, it.upper_bound));
        let rights = value.exercise.iter().flat_map(|it| it.times.iter().zip(&it.probabilities));
        let right = |(&time, &probability)| ExerciseDate {
            time,
            date: self.curve.day_at(time).map(|day| day.to_string()),
            probability,
        };
        TradePrice {
            price: value.price.value,
            std_error: value.price.std_error,
            exercise: rights.map(right).collect(),
            ..TradePrice::default()
        }
        .with_upper_bound(upper_bound.zip(gap))
    }

    /// A trade with no rights is its own upper bound.
    fn with_bounds(&self, price: TradePrice) -> TradePrice {
        if !self.options.upper_bound || price.gap.is_some() {
            return price;
        }
        let bound = Estimate::new(price.price, price.std_error);
        price.with_upper_bound(Some((bound, Estimate::default())))
    }
}

/// A pricer, and the warnings about its controls.
fn pricer(
    model: &Model,
    trades: &[Trade],
    options: &PriceOptions,
    settings: &Settings,
    request: &RiskRequest,
) -> Result<(Pricer, Vec<String>)> {
    let (book, caveats) = controls::attach(model, trades, options)?;
    let products: Vec<&dyn Product> = book.iter().map(|trade| trade as _).collect();
    Ok((Pricer::with_risk(model, &products, settings, request)?, caveats))
}

fn scenario_models(model: &Model, trades: usize, scenarios: &[Scenario]) -> Result<Vec<Model>> {
    if scenarios.is_empty() {
        return Ok(Vec::new());
    }
    ensure::within("the number of scenarios", scenarios.len() as f64, 1.0, Scenario::MOST as f64)?;
    ensure::within("trades times scenarios", (trades * scenarios.len()) as f64, 1.0, MOST_SCENARIO_PRICES as f64)?;
    let mut names = HashSet::new();
    if let Some(repeat) = scenarios.iter().find(|scenario| !names.insert(&scenario.name)) {
        return Err(Error::invalid(format!("two scenarios are named {:?}", repeat.name)));
    }
    let vols = CapletVols::new(model)?;
    scenarios.iter().map(|scenario| scenario.applied_to(model, &vols)).collect()
}
