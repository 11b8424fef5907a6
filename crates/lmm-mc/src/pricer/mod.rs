//! Prices a book on one set of paths, whole or in parts.

mod results;
mod sums;

use crate::backward::{Layout, Position};
use crate::engine::{Engine, trade_name};
use crate::exercise::Strategy;
use crate::fingerprint;
use crate::moves::RiskRequest;
use crate::parallel::{GROUPS, Split};
use crate::script::Script;
use crate::settings::Purpose;
use crate::tally::{Tally, Totals};
use crate::{Measure, Product, Settings, Valuation, controls, dynamics};
use core_types::{Error, Estimate, Result, ensure};
use lmm_models::Model;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A book, a model and settings, checked and ready to run.
///
/// To spread a run over machines, make the same pricer on each, give each some of the [`parts`](Self::parts), and
/// [`merge`](Self::merge) what they return. With one [instruction set](Settings::max_instruction_set) the result equals [`run`](Self::run)'s, bit for bit.
pub struct Pricer {
    book: Arc<Book>,
    settings: Settings,
    split: Split,
}

/// All that does not depend on the number of paths.
struct Book {
    model: Model,
    engine: Engine,
    strategies: Vec<Strategy>,
    entries: Vec<Entry>,
    /// One for each trade or for each book; none, if there is no derivative to find.
    positions: Vec<Position>,
    is_by_book: bool,
    layout: Layout,
}

/// What the pricer keeps for each trade.
struct Entry {
    name: String,
    /// Its outputs in a tally: the value, then each right's exercises.
    outputs: Range<usize>,
    /// An engine for this trade alone, for the upper bound's inner paths.
    alone: Option<Engine>,
    /// The duality gap, once it is found. It does not depend on the number of paths.
    gap: OnceLock<Estimate>,
}

/// The sums over some of a run's parts. It is for sending between processes of one release, not for keeping.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Partial {
    run: u64,
    tallies: Vec<(usize, Tally)>,
}

impl Pricer {
    /// The most trades in a book.
    pub const MAX_TRADES: usize = 100_000;
    /// Their sums then stay within 512 MB.
    const MAX_DERIVATIVES: usize = 4_000_000;

    /// Records the products, and fits their exercise rules and controls on paths of their own.
    pub fn new(model: &Model, products: &[&dyn Product], settings: &Settings) -> Result<Self> {
        Self::with_risk(model, products, settings, &RiskRequest::default())
    }

    /// The same, with more risk than each trade's deltas and vegas.
    #[doc(hidden)]
    pub fn with_risk(
        model: &Model,
        products: &[&dyn Product],
        settings: &Settings,
        request: &RiskRequest,
    ) -> Result<Self> {
        settings.check()?;
        if settings.measure == Measure::Physical {
            return Err(Error::invalid("the physical measure gives no price; use the spot measure"));
        }
        let split = split_of(settings)?;
        ensure::within("the number of trades", products.len() as f64, 1.0, Self::MAX_TRADES as f64)?;
        let (forwards, vegas) =
            if settings.greeks { (model.curve().count(), dynamics::of(model, settings)?.vegas()) } else { (0, 0) };
        let layout = Layout { forwards, vegas, moves: request.count() };
        let members = if layout.len() > 0 { request.positions(products.len())? } else { Vec::new() };
        if members.len() * layout.len() > Self::MAX_DERIVATIVES {
            let (limit, remedy) = (Self::MAX_DERIVATIVES, "split it, or take its risk as a whole with --book-risk");
            return Err(Error::invalid(format!("the book has more than the limit of {limit} Greeks; {remedy}")));
        }
        let record = |settings: &Settings| Engine::record(model, products, None, settings, request);
        // A book that is too large with its hedges is priced without.
        let mut engine = record(settings).or_else(|_| record(&settings.clone().hedges(false)))?;
        if settings.greeks {
            engine.simulation.check_adjoint()?;
        }
        if layout.len() > 0 {
            engine.fit_jumps(settings);
        } else {
            engine.program.share_rows(&mut []);
        }
        let (mut strategies, mut entries) = (Vec::new(), Vec::<Entry>::new());
        for (n, (trade, product)) in engine.program.trades.iter().zip(products).enumerate() {
            let rights = trade.rights().count();
            let part = Some((n, &engine.program.timeline));
            let alone = || {
                let settings = settings.clone().hedges(!trade.holdings.is_empty()).greeks(false);
                Engine::record(model, &[*product], part, &settings, &RiskRequest::default())
            };
            let mut alone = (rights > 0).then(alone).transpose()?;
            alone.iter_mut().filter(|_| !settings.upper_bound).for_each(|alone| alone.program.share_rows(&mut []));
            strategies.push(
                alone.as_ref().map_or(Ok(Strategy::default()), |alone| Strategy::train(alone, u64::MAX, settings))?,
            );
            let first = entries.last().map_or(0, |entry| entry.outputs.end);
            entries.push(Entry {
                name: format!("trade {}", trade_name(*product, n)),
                outputs: first..first + 1 + rights,
                alone: alone.filter(|_| settings.upper_bound),
                gap: OnceLock::new(),
            });
        }
        controls::fit(&mut engine, &strategies, settings)?;
        let positions = members.into_iter().map(|trades| Position::new(&engine, trades)).collect();
        let is_by_book = request.books.is_some();
        let book = Book { model: model.clone(), engine, strategies, entries, positions, is_by_book, layout };
        Ok(Self { book: Arc::new(book), settings: settings.clone(), split })
    }

    /// The pricer that the same settings would give with this many paths. Nothing is fitted again.
    #[doc(hidden)]
    pub fn on_paths(&self, paths: u64) -> Result<Self> {
        let settings = self.settings.clone().paths(paths);
        Ok(Self { book: self.book.clone(), split: split_of(&settings)?, settings })
    }

    /// Whether any trade is [hedged](Settings::hedges).
    #[doc(hidden)]
    pub fn has_hedges(&self) -> bool {
        self.book.engine.program.trades.iter().any(|trade| !trade.holdings.is_empty())
    }

    /// For each product, why it cannot be priced, if it cannot.
    #[doc(hidden)]
    pub fn faults(model: &Model, products: &[&dyn Product], settings: &Settings) -> Result<Vec<Option<Error>>> {
        dynamics::of(model, settings)?;
        Ok(Script::new(model.curve(), settings).record_all(products, None)?.into_iter().map(Result::err).collect())
    }

    /// Simulates all the paths.
    pub fn run(&self) -> Result<Valuation> {
        let mut totals = Totals::like(&self.book.empty_tally(), self.book.layout);
        self.tally(0..self.parts(), |part, tally| totals.add(self.split.group_of(part), &tally))?;
        self.value(totals)
    }

    /// How many parts the run has: between 16 and 256, by the number of paths.
    pub fn parts(&self) -> usize {
        self.split.parts()
    }

    /// Simulates some of the parts.
    pub fn run_parts(&self, parts: Range<usize>) -> Result<Partial> {
        self.split.check_parts(&parts)?;
        let mut tallies = Vec::new();
        self.tally(parts, |part, tally| tallies.push((part, tally)))?;
        Ok(Partial { run: self.fingerprint(), tallies })
    }

    /// The run's result from partial ones, in any order, that hold every part once.
    pub fn merge(&self, partials: &[Partial]) -> Result<Valuation> {
        let (empty, run) = (self.book.empty_tally(), self.fingerprint());
        let mut tallies: Vec<_> = partials.iter().flat_map(|partial| &partial.tallies).collect();
        if partials.iter().any(|partial| partial.run != run) || tallies.iter().any(|(_, tally)| !tally.fits(&empty)) {
            return Err(Error::invalid("a partial result comes from another model, book, release or settings"));
        }
        self.split.put_in_order(&mut tallies)?;
        let mut totals = Totals::like(&empty, self.book.layout);
        tallies.iter().for_each(|(part, tally)| totals.add(self.split.group_of(*part), tally));
        self.value(totals)
    }

    fn fingerprint(&self) -> u64 {
        let mut fingerprint = fingerprint::of_run(&self.book.model, &self.settings);
        self.book.engine.program.add_to(&mut fingerprint);
        self.book.positions.iter().for_each(|position| fingerprint.words(position.trades.iter().map(|n| *n as u64)));
        fingerprint.finish()
    }
}

fn split_of(settings: &Settings) -> Result<Split> {
    ensure::within("paths", settings.path_count() as f64, GROUPS as f64, Settings::MAX_PATHS as f64)?;
    Ok(Split::new(settings.path_count(), settings.seed_for(Purpose::Pricing)))
}

impl Entry {
    fn not_finite(&self) -> Error {
        let cause = "its value is not finite on some path: either the payoff leaves a function's domain, or the model \
                     explodes, which the spot measure bears best";
        Error::numerical(cause).at(&self.name)
    }
}
