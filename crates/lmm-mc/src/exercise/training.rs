//! Longstaff and Schwartz's (2001) backward regression, on paths of its own.

use super::hedge::{Hedge, Outlook};
use super::regression::{Basis, Regression, Spread};
use super::{Rule, Strategy};
use crate::Settings;
use crate::engine::{Block, Engine};
use crate::lanes::{LANES, Row};
use crate::least_squares::{Packed, Sample};
use crate::parallel::{Split, in_order};
use crate::script::{Holding, Node, Term, Trade};
use core_types::Result;
use fearless_simd::Level;

/// Hedged values are less noisy, and so need fewer paths.
const PATHS: u64 = 1 << 15;
const HEDGED_PATHS: u64 = 1 << 14;
/// Paths are cut for a trade with very many dates, so that the sample holds no more numbers than this: 128 MB.
const MOST_NUMBERS: u64 = 1 << 25;
const FEWEST_PATHS: u64 = 1 << 10;

/// One right on one block of paths.
struct Observed {
    /// The deflator, the deflated payments until the next right, and then the features.
    at_the_right: Packed,
    /// On the way to it: each holding's volatility, features and gains.
    holdings: Vec<Packed>,
}

/// The same at the right, unpacked.
struct AtRight {
    deflator: Row,
    payments: Row,
    /// The payoff is the first.
    features: Vec<Row>,
}

impl AtRight {
    fn new(observed: &Observed) -> Self {
        let rows = observed.at_the_right.rows();
        Self { deflator: rows[0], payments: rows[1], features: rows[2..].to_vec() }
    }

    /// A deflated value, to be fitted in money of the right's own date.
    fn sample(&self, value: &Row) -> Sample<'_> {
        let in_money = |lane: usize| if self.deflator[lane] > 0.0 { value[lane] / self.deflator[lane] } else { 0.0 };
        Sample { features: &self.features, target: Row::from_fn(in_money), weight: self.deflator }
    }
}

impl Strategy {
    /// The rules and the hedges of the engine's one trade, from no more than `most_paths`.
    pub fn train(engine: &Engine, most_paths: u64, settings: &Settings) -> Result<Self> {
        let (level, trade) = (engine.level, &engine.program.trades[0]);
        let (first_payments, observed) = observe(engine, trade, most_paths, settings)?;
        let mut strategy = Self::default();
        // On each path, the deflated value of what is left, less what its hedges gain.
        let mut values = vec![Row::ZERO; observed[0].len()];
        let mut later_right = Vec::new();
        for (n, blocks) in observed.iter().enumerate().rev() {
            let right: Vec<AtRight> = blocks.iter().map(AtRight::new).collect();
            add_payments(&mut values, right.iter().map(|block| &block.payments));
            if let Some(later) = observed.get(n + 1).filter(|_| !trade.holdings.is_empty()) {
                strategy.fit_hedge(level, &right, (&later_right, later), &mut values);
            }
            let is_pure_option = trade.stages[n + 1..].iter().all(|stage| stage.terms.is_empty());
            strategy.fit_rule(level, &right, is_pure_option, &mut values);
            later_right = right;
            settings.monitor.report("fitting exercise", strategy.rules.len() as f64 / observed.len() as f64)?;
        }
        if !trade.holdings.is_empty() {
            let today = |_| AtRight { deflator: Row::splat(1.0), payments: Row::ZERO, features: Vec::new() };
            let today: Vec<AtRight> = values.iter().map(today).collect();
            add_payments(&mut values, first_payments.iter());
            strategy.fit_hedge(level, &today, (&later_right, &observed[0]), &mut values);
        }
        strategy.rules.reverse();
        strategy.hedges.reverse();
        Ok(strategy)
    }

    /// Fits the hedge from `start` to the right whose rule was fitted last, and takes its gains off the values.
    fn fit_hedge(
        &mut self,
        level: Level,
        start: &[AtRight],
        (right, observed): (&[AtRight], &[Observed]),
        values: &mut [Row],
    ) {
        let rule = &self.rules[self.rules.len() - 1];
        let at_the_right: Vec<_> = right.iter().map(|block| (&block.features[..], &block.deflator)).collect();
        let mut hedge = Hedge::new(level, rule, &at_the_right);
        let gains_of = |(observed, start): (&Observed, &AtRight)| {
            let mut gains = Vec::new();
            for holding in &observed.holdings {
                let rows = holding.rows();
                let (features, unit_gains) = rows[1..].split_at(right[0].features.len());
                hedge.add_regressors(level, rule, Outlook { features, volatility: &rows[0] }, unit_gains, &mut gains);
            }
            gains.iter_mut().for_each(|gain| *gain = start.sample(gain).target);
            gains
        };
        let gains: Vec<Vec<Row>> = observed.iter().zip(start).map(gains_of).collect();
        let samples: Vec<Sample> = start.iter().zip(&*values).map(|(block, value)| block.sample(value)).collect();
        let basis = Basis::new(&samples);
        hedge.amounts = basis.fit(level, &samples, &gains).split_off(basis.size);
        for ((value, gains), start) in values.iter_mut().zip(&gains).zip(start) {
            for (gain, amount) in gains.iter().zip(&hedge.amounts) {
                *value = Row::from_fn(|lane| value[lane] - amount * gain[lane] * start.deflator[lane]);
            }
        }
        self.hedges.push(hedge);
    }

    /// Fits a right's rule, and puts its payoff in place of the values where the rule uses it.
    fn fit_rule(&mut self, level: Level, right: &[AtRight], is_pure_option: bool, values: &mut [Row]) {
        let mut samples: Vec<Sample> = right.iter().zip(&*values).map(|(block, value)| block.sample(value)).collect();
        for Sample { features, weight, .. } in samples.iter_mut().filter(|_| is_pure_option) {
            *weight = Row::from_fn(|lane| if features[0][lane] > 0.0 { weight[lane] } else { 0.0 });
        }
        let rule = Rule { waiting: fit_near_the_boundary(level, samples), is_pure_option };
        for (block, value) in right.iter().zip(values) {
            let (margin, payoff) = (rule.margin(level, &block.features), &block.features[0]);
            *value =
                Row::from_fn(|lane| if margin[lane] > 0.0 { payoff[lane] * block.deflator[lane] } else { value[lane] });
        }
        self.rules.push(rule);
    }
}

/// Only the sign of the margin matters, so later fits count the close decisions most. Greeks hold the rule fixed, and
/// are biased to first order in its error: on a 20-year Bermudan in the USD 2024 model, this takes the delta's from 3% to
/// under 1%, and adds 0.15% to the price.
fn fit_near_the_boundary(level: Level, mut samples: Vec<Sample>) -> Regression {
    const REFITS: usize = 2;
    let weights: Vec<Row> = samples.iter().map(|sample| sample.weight).collect();
    let margins_by = |waiting: &Regression, samples: &[Sample]| -> Vec<Row> {
        let margin = |sample: &Sample| {
            let predicted = waiting.predict(level, sample.features);
            Row::from_fn(|lane| sample.features[0][lane] - predicted[lane])
        };
        samples.iter().map(margin).collect()
    };
    let mut waiting = Regression::fit(level, &samples);
    let residual = waiting.residual;
    let mut margins = margins_by(&waiting, &samples);
    // A narrower band would leave too little to tell the margin's sign far from it.
    let width = 0.5 * residual.max(0.5 * Spread::of(margins.iter().zip(&weights)).deviation);
    for _ in (0..REFITS).filter(|_| width > 1e-9) {
        for ((sample, plain), margin) in samples.iter_mut().zip(&weights).zip(&margins) {
            sample.weight = Row::from_fn(|lane| plain[lane] / (1.0 + (margin[lane] / width).powi(2)).powi(2));
        }
        let refitted = Regression::fit(level, &samples);
        let new_margins = margins_by(&refitted, &samples);
        if gain_of_exercise(&samples, &weights, &new_margins) < gain_of_exercise(&samples, &weights, &margins) {
            break;
        }
        (waiting, margins) = (refitted, new_margins);
    }
    waiting.residual = residual;
    waiting
}

/// What the samples gain over waiting, where they exercise.
fn gain_of_exercise(samples: &[Sample], weights: &[Row], margins: &[Row]) -> f64 {
    let gain = |((sample, weight), margin): ((&Sample, &Row), &Row)| {
        let gain = |lane: usize| weight[lane] * (sample.features[0][lane] - sample.target[lane]);
        Row::from_fn(|lane| if margin[lane] > 0.0 { gain(lane) } else { 0.0 }).sum(LANES)
    };
    samples.iter().zip(weights).zip(margins).map(gain).sum()
}

fn add_payments<'a>(values: &mut [Row], payments: impl Iterator<Item = &'a Row>) {
    for (value, payments) in values.iter_mut().zip(payments) {
        *value = Row::from_fn(|lane| value[lane] + payments[lane]);
    }
}

/// On each block of the training paths: the deflated payments before the first right; and each right, as `[right][block]`.
fn observe(
    engine: &Engine,
    trade: &Trade,
    most_paths: u64,
    settings: &Settings,
) -> Result<(Vec<Row>, Vec<Vec<Observed>>)> {
    let at_rights: usize = trade.rights().map(|right| 2 + right.features.len()).sum();
    let held: usize = trade.holdings.iter().flatten().map(|it| 1 + it.features.len() + it.gains.len()).sum();
    let room = (MOST_NUMBERS / (at_rights + held) as u64).max(FEWEST_PATHS);
    let paths = (1 << room.ilog2()).min(if held > 0 { HEDGED_PATHS } else { PATHS }).min(most_paths);
    let split = Split::new(paths, Settings::training_seed());

    let work = |block: &mut Block, part, pulse: &dyn Fn() -> Result<()>| {
        let mut blocks = Vec::new();
        for (id, _) in split.blocks(part) {
            engine.run(id, block);
            let first_payments = Term::total(engine.level, &trade.stages[0].terms, &block.rows);
            blocks.push((first_payments, observe_block(engine.level, trade, &block.rows)));
        }
        pulse().map(|()| blocks)
    };
    let mut all: Vec<Vec<Observed>> = trade.rights().map(|_| Vec::new()).collect();
    let mut first_payments = Vec::new();
    let keep = |_, blocks: Vec<(Row, Vec<Observed>)>| {
        for (payments, rights) in blocks {
            first_payments.push(payments);
            all.iter_mut().zip(rights).for_each(|(all, observed)| all.push(observed));
        }
    };
    in_order(settings, "simulating for exercise", 0..split.parts(), || engine.block(), work, keep)?;
    Ok((first_payments, all))
}

fn observe_block(level: Level, trade: &Trade, rows: &[Row]) -> Vec<Observed> {
    let row = |node: &Node| &rows[*node as usize];
    let pack = |it: &Holding| Packed::new([&it.volatility].into_iter().chain(&it.features).chain(&it.gains).map(row));
    let mut observed = Vec::new();
    for (n, right) in trade.rights().enumerate() {
        let payments = Term::total(level, &trade.stages[n + 1].terms, rows);
        let features = right.features.iter().map(|node| &rows[*node as usize]);
        observed.push(Observed {
            at_the_right: Packed::new([row(&right.deflator), &payments].into_iter().chain(features)),
            holdings: trade.holdings.get(n).into_iter().flatten().map(pack).collect(),
        });
    }
    observed
}
