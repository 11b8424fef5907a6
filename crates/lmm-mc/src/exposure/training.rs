//! Fits each trade's exercise rule, and then its value on every date, backwards, each on the one after it.
//!
//! That is Tsitsiklis and Van Roy's (2001) recursion, for a rule that is already fixed. Each step's noise is only that of
//! one period, and the next step smooths it, so an early date is not swamped by all that happens later.

use super::NettingSet;
use super::dates::Dates;
use super::fits::{Fits, TradeId};
use super::value_function::{Signs, ValueFunction};
use crate::Settings;
use crate::engine::{Block, Engine};
use crate::exercise::Strategy;
use crate::lanes::Row;
use crate::least_squares::{Packed, Sample};
use crate::moves::RiskRequest;
use crate::parallel::{Split, in_order};
use crate::script::{Node, Script, State};
use crate::settings::Purpose;
use crate::timeline::Timeline;
use core_types::Result;
use fearless_simd::Level;
use lmm_models::Model;
use std::ops::Range;

pub(super) const FEWEST_PATHS: u64 = 1 << 10;
pub(super) const MOST_PATHS: u64 = 1 << 20;
/// Trades share a simulation until its sample holds this many numbers: 256 MB.
const BATCH_NUMBERS: u64 = 1 << 26;
/// Paths are cut for a trade whose sample would hold more than this: 512 MB.
const MOST_NUMBERS: u64 = 1 << 27;

pub(super) struct Training<'a> {
    pub model: &'a Model,
    pub sets: &'a [NettingSet<'a>],
    pub dates: &'a Dates,
    pub fits: &'a Fits,
    /// The whole book's.
    pub timeline: &'a Timeline,
    pub settings: &'a Settings,
}

/// One trade at one time. Its nodes are the deflator, where it is alive, what is settled by the next time, and the features.
struct Step {
    time: f64,
    nodes: Range<usize>,
}

/// A trade, and its steps' places among a batch's.
struct Member {
    trade: TradeId,
    steps: Range<usize>,
}

#[derive(Default)]
struct Batch {
    members: Vec<Member>,
    steps: Vec<Step>,
    nodes: Vec<Node>,
}

impl Training<'_> {
    /// Each trade comes with whether it has rights. Returns the fewest paths that any values were fitted on.
    pub fn fit(&self, trades: &[(TradeId, bool)], paths: u64) -> Result<u64> {
        for (trade, _) in trades.iter().filter(|(_, has_rights)| *has_rights) {
            self.fit_rule(*trade, paths)?;
        }
        let (mut waiting, mut fewest_paths) = (trades.iter().map(|(trade, _)| *trade).peekable(), paths);
        while waiting.peek().is_some() {
            let (script, mut batch) = (Script::new(self.model.curve(), self.settings), Batch::default());
            script.stop_at(&self.dates.stops);
            while let Some(trade) = waiting.next_if(|_| batch.nodes.len() as u64 * paths < BATCH_NUMBERS) {
                self.record(&script, trade, &mut batch)?;
            }
            let room = (MOST_NUMBERS / batch.nodes.len().max(1) as u64).max(FEWEST_PATHS);
            let paths = paths.min(1 << room.ilog2());
            self.fit_values(script, batch, paths)?;
            fewest_paths = fewest_paths.min(paths);
        }
        Ok(fewest_paths)
    }

    fn fit_rule(&self, trade: TradeId, paths: u64) -> Result<()> {
        let (product, part) = (self.sets[trade.set].products[trade.place], Some((trade.place, self.timeline)));
        let mut engine = Engine::record(self.model, &[product], part, self.settings, &RiskRequest::default())?;
        engine.keep_only(&mut [])?;
        for (right, margin) in Strategy::train(&engine, paths, self.settings)?.into_margins().enumerate() {
            self.fits.margin(trade, right).set(margin);
        }
        Ok(())
    }

    fn record(&self, script: &Script, trade: TradeId, batch: &mut Batch) -> Result<()> {
        let life =
            script.life_of(self.sets[trade.set].products[trade.place], |right| self.fits.margin(trade, right))?;
        let (times, first_step) = (&self.dates.of_set[trade.set].fitted, batch.steps.len());
        for (&time, &next) in times.iter().zip(times[1..].iter().chain([&f64::INFINITY])) {
            if life.is_open(time) {
                let (State { is_alive, features }, first_node) = (life.state(time), batch.nodes.len());
                let values = [script.deflator(time), is_alive, life.settled_between(time, next)];
                batch.nodes.extend(values.into_iter().chain(features).map(|value| value.node()));
                batch.steps.push(Step { time, nodes: first_node..batch.nodes.len() });
            }
        }
        batch.members.push(Member { trade, steps: first_step..batch.steps.len() });
        script.check_size()
    }

    fn fit_values(&self, script: Script, mut batch: Batch, paths: u64) -> Result<()> {
        let (book, no_risk) = (Some(self.timeline), RiskRequest::default());
        let mut engine = Engine::new(self.model, script, Vec::new(), &mut batch.nodes, book, self.settings, &no_risk)?;
        engine.keep_only(&mut batch.nodes)?;
        let blocks = self.observe(&engine, &batch, paths)?;
        let (fits, level) = (self.fits, engine.level);
        let fit_member = |(): &mut (), member: usize, pulse: &dyn Fn() -> Result<()>| {
            let Member { trade, ref steps } = batch.members[member];
            let (mut later_values, mut signs) = (vec![Row::ZERO; blocks.len()], Signs::default());
            for step in steps.clone().rev() {
                let observed: Vec<Vec<Row>> = blocks.iter().map(|block| block[step].rows()).collect();
                let function = step_back(level, &observed, &mut later_values, &mut signs);
                fits.value(trade, batch.steps[step].time).set(move |level, features| function.at(level, features));
                pulse()?;
            }
            Ok(())
        };
        in_order(self.settings, "fitting values", 0..batch.members.len(), || (), fit_member, |_, ()| ())
    }

    /// The batch's nodes, as `[block][step]`.
    fn observe(&self, engine: &Engine, batch: &Batch, paths: u64) -> Result<Vec<Vec<Packed>>> {
        let split = Split::new(paths, self.settings.seed_for(Purpose::Valuing));
        let work = |block: &mut Block, part, pulse: &dyn Fn() -> Result<()>| {
            let mut blocks = Vec::new();
            for (id, _) in split.blocks(part) {
                engine.run(id, block);
                let rows = |step: &Step| batch.nodes[step.nodes.clone()].iter().map(|node| &block.rows[*node as usize]);
                blocks.push(batch.steps.iter().map(|step| Packed::new(rows(step))).collect());
            }
            pulse().map(|()| blocks)
        };
        let mut all = Vec::new();
        let keep = |_, blocks: Vec<Vec<Packed>>| all.extend(blocks);
        in_order(self.settings, "simulating for values", 0..split.parts(), || engine.block(), work, keep)?;
        Ok(all)
    }
}

/// Fits one time's value to what is settled by the next and to the deflated `values` there, and puts its own in their place.
fn step_back(level: Level, observed: &[Vec<Row>], values: &mut [Row], signs: &mut Signs) -> ValueFunction {
    let mut samples = Vec::new();
    for (rows, later) in observed.iter().zip(&*values) {
        let [deflator, is_alive, settled] = [&rows[0], &rows[1], &rows[2]];
        signs.observe(settled);
        let weight = Row::from_fn(|lane| deflator[lane] * is_alive[lane]);
        let in_money =
            |lane: usize| if weight[lane] > 0.0 { (settled[lane] + later[lane]) / weight[lane] } else { 0.0 };
        samples.push(Sample { features: &rows[3..], target: Row::from_fn(in_money), weight });
    }
    let (function, fitted) = ValueFunction::fit(level, &samples, *signs);
    for ((value, fitted), sample) in values.iter_mut().zip(fitted).zip(&samples) {
        *value = Row::from_fn(|lane| fitted[lane] * sample.weight[lane]);
    }
    function
}
