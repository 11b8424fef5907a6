//! Prices a book on one set of paths, whole or in parts.

use crate::engine::{Block, Engine, trade_name};
use crate::exercise::{Strategy, duality_gap};
use crate::lanes::{LANES, Row};
use crate::parallel::{GROUPS, Split, in_order};
use crate::script::{Script, Term};
use crate::settings::Purpose;
use crate::tally::{Replicates, Tally};
use crate::{Draws, Exercise, Greeks, Product, Settings, TradeValue, Valuation, controls, dynamics};
use core_types::{Error, Estimate, Result, ensure};
use lmm_models::Model;
use serde::{Deserialize, Serialize};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

/// A book, a model and settings, checked and ready to run.
///
/// To spread a run over machines, make the same pricer on each, give each some of the [`parts`](Self::parts), and
/// [`merge`](Self::merge) what they return. On one kind of processor the result equals [`run`](Self::run)'s, bit for bit.
pub struct Pricer {
    model: Model,
    engine: Engine,
    settings: Settings,
    split: Split,
    strategies: Vec<Strategy>,
    entries: Vec<Entry>,
}

/// What the pricer keeps for each trade.
struct Entry {
    name: String,
    /// Its outputs in a tally: the value, each right's exercises, then the deltas and the vegas.
    outputs: Range<usize>,
    /// The nodes that its Greeks flow through, last first.
    upstream: Vec<usize>,
    /// An engine for this trade alone, for the upper bound's inner paths.
    alone: Option<Engine>,
}

/// The sums over some of a run's parts. It is for sending between processes of one release, not for keeping.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Partial {
    run: u64,
    tallies: Vec<(usize, Tally)>,
}

/// A thread's memory.
struct Worker {
    block: Block,
    by_node: Vec<Row>,
}

/// The sums over the parts taken so far.
struct Totals {
    sums: Vec<[f64; GROUPS]>,
    squares: Vec<f64>,
    capped_paths: u64,
}

impl Pricer {
    /// The most trades in a book.
    pub const MAX_TRADES: usize = 100_000;
    const MAX_OUTPUTS: usize = 2_000_000;

    /// Records the products, and fits their exercise rules and controls on paths of their own.
    pub fn new(model: &Model, products: &[&dyn Product], settings: &Settings) -> Result<Self> {
        settings.check()?;
        ensure::within("paths", settings.path_count() as f64, GROUPS as f64, Settings::MAX_PATHS as f64)?;
        ensure::within("the number of trades", products.len() as f64, 1.0, Self::MAX_TRADES as f64)?;
        let greeks = if settings.greeks { 2 * model.curve().count() } else { 0 };
        if products.len() * greeks > Self::MAX_OUTPUTS {
            let limit = Self::MAX_OUTPUTS;
            return Err(Error::invalid(format!("the book has more than the limit of {limit} Greeks; split it")));
        }
        let mut engine = Engine::record(model, products, None, settings)?;
        if settings.greeks {
            engine.simulation.check_adjoint()?;
            engine.fit_jumps(settings);
        }
        let (mut strategies, mut entries) = (Vec::new(), Vec::<Entry>::new());
        for (n, (trade, product)) in engine.program.trades.iter().zip(products).enumerate() {
            let rights = trade.rights().count();
            let alone = (rights > 0)
                .then(|| Engine::record(model, &[*product], Some((n, &engine.program.timeline)), settings))
                .transpose()?;
            strategies.push(alone.as_ref().map_or(Ok(Strategy::default()), |alone| Strategy::train(alone, settings))?);
            let first = entries.last().map_or(0, |entry| entry.outputs.end);
            entries.push(Entry {
                name: format!("trade {}", trade_name(*product, n)),
                outputs: first..first + 1 + rights + greeks,
                upstream: if settings.greeks { engine.program.upstream_of(trade) } else { Vec::new() },
                alone: alone.filter(|_| settings.upper_bound),
            });
        }
        controls::fit(&mut engine, &strategies, settings)?;
        let split = Split::new(settings.path_count(), settings.seed_for(Purpose::Pricing));
        Ok(Self { model: model.clone(), engine, settings: settings.clone(), split, strategies, entries })
    }

    /// For each product, why it cannot be priced, if it cannot.
    #[doc(hidden)]
    pub fn faults(model: &Model, products: &[&dyn Product], settings: &Settings) -> Result<Vec<Option<Error>>> {
        dynamics::of(model, settings)?;
        Ok(Script::new(model.curve(), settings).record_all(products, false)?.into_iter().map(Result::err).collect())
    }

    /// Simulates all the paths.
    pub fn run(&self) -> Result<Valuation> {
        let mut totals = self.no_totals();
        self.tally(0..self.parts(), |part, tally| totals.add(self.split.group_of(part), &tally))?;
        self.value(&totals)
    }

    /// How many parts the run has: between 16 and 256, by the number of paths.
    pub fn parts(&self) -> usize {
        self.split.parts()
    }

    /// Simulates some of the parts.
    pub fn run_parts(&self, parts: Range<usize>) -> Result<Partial> {
        if parts.start > parts.end || parts.end > self.parts() {
            return Err(Error::invalid(format!("parts {parts:?} are not among this run's {}", self.parts())));
        }
        let mut tallies = Vec::new();
        self.tally(parts, |part, tally| tallies.push((part, tally)))?;
        Ok(Partial { run: self.fingerprint(), tallies })
    }

    /// The run's result from partial ones, in any order, that hold every part once.
    pub fn merge(&self, partials: &[Partial]) -> Result<Valuation> {
        let (mut totals, run) = (self.no_totals(), self.fingerprint());
        let mut tallies: Vec<_> = partials.iter().flat_map(|partial| &partial.tallies).collect();
        let misfits =
            |tally: &Tally| tally.sums.len() != totals.sums.len() || tally.squares.len() != totals.squares.len();
        if partials.iter().any(|partial| partial.run != run) || tallies.iter().any(|(_, tally)| misfits(tally)) {
            return Err(Error::invalid("a partial result comes from another model, book, release or settings"));
        }
        tallies.sort_by_key(|(part, _)| *part);
        if !tallies.iter().map(|(part, _)| *part).eq(0..self.parts()) {
            return Err(Error::invalid(format!(
                "the partial results must hold each of the {} parts once",
                self.parts()
            )));
        }
        tallies.iter().for_each(|(part, tally)| totals.add(self.split.group_of(*part), tally));
        self.value(&totals)
    }

    fn fingerprint(&self) -> u64 {
        let Settings { seed, steps_per_year, refinement, draws, measure, scheme, greeks, control_variates, .. } =
            self.settings;
        let choices = (
            self.settings.path_count(),
            seed,
            steps_per_year,
            refinement,
            draws,
            measure,
            scheme,
            greeks,
            control_variates,
        );
        let mut hasher = DefaultHasher::new();
        (env!("CARGO_PKG_VERSION"), format!("{choices:?}"), self.model.to_json()).hash(&mut hasher);
        self.engine.program.hash_terms(&mut hasher);
        hasher.finish()
    }

    fn no_totals(&self) -> Totals {
        let outputs = self.entries.last().map_or(0, |entry| entry.outputs.end);
        Totals { sums: vec![[0.0; GROUPS]; outputs], squares: vec![0.0; self.entries.len()], capped_paths: 0 }
    }

    fn tally(&self, parts: Range<usize>, take: impl FnMut(usize, Tally) + Send) -> Result<()> {
        let (engine, greeks) = (&self.engine, self.settings.greeks);
        let worker = || {
            let mut block = engine.block();
            if greeks {
                block.paths.keep_trail();
            }
            let by_node = if greeks { block.rows.clone() } else { Vec::new() };
            Worker { block, by_node }
        };
        let outputs = self.entries.last().map_or(0, |entry| entry.outputs.end);
        let work = |worker: &mut Worker, part, pulse: &dyn Fn() -> Result<()>| {
            let mut tally = Tally { sums: vec![0.0; outputs], squares: vec![0.0; self.entries.len()], capped_paths: 0 };
            for (n, (id, count)) in self.split.blocks(part).enumerate() {
                if n % 16 == 0 {
                    pulse()?;
                }
                engine.run(id, &mut worker.block);
                tally.capped_paths += worker.block.paths.capped(count);
                (0..self.entries.len()).for_each(|trade| self.add_trade(trade, count, worker, &mut tally));
            }
            match self.entries.iter().find(|entry| !tally.sums[entry.outputs.clone()].iter().all(|sum| sum.is_finite()))
            {
                Some(entry) => Err(not_finite(entry)),
                None => Ok(tally),
            }
        };
        in_order(&self.settings, "simulating", parts, worker, work, take)
    }

    /// Adds one trade's outputs on the first `count` paths of the worker's block.
    fn add_trade(&self, n: usize, count: usize, Worker { block, by_node }: &mut Worker, tally: &mut Tally) {
        let (engine, entry, greeks) = (&self.engine, &self.entries[n], self.settings.greeks);
        let (level, trade, rows) = (engine.level, &engine.program.trades[n], &block.rows);
        let sums = &mut tally.sums[entry.outputs.clone()];
        let mut value = self.strategies[n].value(level, trade, 0, rows, |n, alive, exercised| {
            let stage = &trade.stages[n];
            if stage.right.is_some() {
                sums[1 + n] += exercised.sum(count);
            }
            if greeks {
                Term::seed(level, &stage.terms, alive, rows, by_node);
                Term::seed(level, stage.right.as_ref().map(|right| right.term()).as_slice(), exercised, rows, by_node);
            }
        });
        for control in &trade.controls {
            let sample = Term::total(level, &control.terms, rows);
            (0..LANES).for_each(|lane| value[lane] -= control.share * (sample[lane] - control.price));
        }
        sums[0] += value.sum(count);
        if self.uses_path_variance() {
            tally.squares[n] += Row(value.map(|value| value * value)).sum(count);
        }
        if greeks {
            engine.program.differentiate(level, &entry.upstream, rows, by_node);
            engine.run_back(block, by_node, engine.program.last_stop_of(&entry.upstream));
            entry.upstream.iter().for_each(|node| by_node[*node] = Row::ZERO);
            let (deltas, vegas) = sums[trade.stages.len()..].split_at_mut(self.model.curve().count());
            block.paths.add_greeks(count, deltas, vegas);
        }
    }

    /// Independent paths give a sharper error than sixteen groups do, once there are enough to trust it.
    fn uses_path_variance(&self) -> bool {
        self.settings.draws == Draws::Pseudo
            && !self.engine.simulation.shares_draws()
            && self.settings.path_count() >= 256
    }

    fn value(&self, totals: &Totals) -> Result<Valuation> {
        let trades: Vec<_> = (0..self.entries.len()).map(|n| self.value_trade(n, totals)).collect::<Result<_>>()?;
        let mut total = Replicates::default();
        trades.iter().for_each(|trade: &TradeValue| total.add_scaled(1.0, &trade.replicates));
        Ok(Valuation {
            trades,
            total: total.estimate(),
            paths: self.settings.path_count(),
            capped_paths: totals.capped_paths,
        })
    }

    fn value_trade(&self, n: usize, totals: &Totals) -> Result<TradeValue> {
        let (entry, trade) = (&self.entries[n], &self.engine.program.trades[n]);
        let mean = |sums| {
            let means = Replicates::from_sums(sums, &self.split);
            // Groups of unequal sizes round differently, which is no error of sampling.
            if trade.is_certain { Replicates([means.0[0]; GROUPS]) } else { means }
        };
        let means: Vec<_> = totals.sums[entry.outputs.clone()].iter().map(mean).collect();
        let mut price = means[0].estimate();
        if self.uses_path_variance() && !trade.is_certain {
            let paths = self.settings.path_count() as f64;
            price.std_error = ((totals.squares[n] / paths - price.value.powi(2)).max(0.0) / (paths - 1.0)).sqrt();
        }
        let price = price.scaled(trade.notional);
        let gap =
            entry.alone.as_ref().map(|alone| duality_gap(alone, &self.strategies[n], &self.settings)).transpose()?;
        let gap = gap.map(|gap| gap.scaled(trade.notional));
        if !(price.std_error + gap.map_or(0.0, |gap| gap.std_error)).is_finite() {
            return Err(not_finite(entry));
        }
        let (exercises, greeks) = means[1..].split_at(trade.rights().count());
        let exercise = (!exercises.is_empty()).then(|| Exercise {
            dates: trade.rights().map(|right| self.model.curve().place_of(right.time).date).collect(),
            times: trade.rights().map(|right| right.time).collect(),
            probabilities: exercises.iter().map(|share| share.estimate().value).collect(),
            gap,
            upper_bound: gap.map(|gap| Estimate::new(price.value + gap.value, price.std_error.hypot(gap.std_error))),
        });
        let greeks = self.settings.greeks.then(|| {
            let mut deltas: Vec<_> = greeks.iter().map(|greek| greek.scaled(trade.notional)).collect();
            let vegas = deltas.split_off(greeks.len() / 2);
            Greeks { deltas, vegas, smoothed: self.engine.program.has_jump(&entry.upstream) }
        });
        Ok(TradeValue { price, exercise, greeks, replicates: means[0].scaled(trade.notional) })
    }
}

fn not_finite(entry: &Entry) -> Error {
    let cause = "its value is not finite on some path: either the payoff leaves a function's domain, or the model \
                 explodes, which the spot measure bears best";
    Error::numerical(cause).at(&entry.name)
}

impl Totals {
    fn add(&mut self, group: usize, tally: &Tally) {
        self.sums.iter_mut().zip(&tally.sums).for_each(|(total, sum)| total[group] += sum);
        self.squares.iter_mut().zip(&tally.squares).for_each(|(total, sum)| *total += sum);
        self.capped_paths += tally.capped_paths;
    }
}
