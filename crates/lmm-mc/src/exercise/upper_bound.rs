//! Andersen and Broadie's (2004) duality gap: how much any other exercise rule could gain.
//!
//! Along an outer path let `G_n` be the deflated payoff of right `n`, and `Q_n` the value of passing it up and then
//! following the rule, found by inner paths. With `A` the sum of `Q − G` over the earlier rights that the rule uses,
//! the gap is the mean of the largest of `A` where the rule exercises, `A + G_n − Q_n` where it waits, and `A` at the end.
//! Noise in `Q` can only raise it.

use super::{Strategy, rows_of};
use crate::Settings;
use crate::draws::{BlockId, Sampler};
use crate::engine::{Block, Engine, Fork};
use crate::lanes::{LANES, Row};
use crate::parallel::{GROUPS, in_order};
use crate::settings::Purpose;
use crate::tally::Replicates;
use core_types::{Estimate, Result};
use quasi_random::mix;
use std::collections::BTreeMap;

/// Outer paths in each group.
const OUTER_PATHS: usize = 32;
/// Inner blocks for the closest decisions. Clear ones get fewer, since noise there cannot change the largest term.
const MOST_INNER_BLOCKS: f64 = 32.0;

/// The gap for the engine's one trade, for a notional of one.
pub(crate) fn duality_gap(engine: &Engine, strategy: &Strategy, settings: &Settings) -> Result<Estimate> {
    let trade = &engine.program.trades[0];
    // A right between two stops is used at one or the other, by the path's phase.
    let times = trade.rights().map(|right| engine.program.timeline.between(right.time));
    let stops = times.flat_map(|time| time.stop..=time.latest());
    let inner_draws: BTreeMap<usize, Sampler> =
        stops.map(|stop| (stop, engine.simulation.sampler_from(stop))).collect();
    let work = |(outer, inner): &mut (Block, Block), group: usize, pulse: &dyn Fn() -> Result<()>| {
        let mut states = BTreeMap::new();
        let id = BlockId { seed: mix(settings.seed_for(Purpose::Outer), group as u64), index: 0 };
        engine.run_watched(id, outer, |stop, paths| {
            states.extend(inner_draws.contains_key(&stop).then(|| (stop, paths.save())));
        });
        let mut sum = 0.0;
        for lane in 0..OUTER_PATHS {
            let seed = mix(settings.seed_for(Purpose::Inner), (group * LANES + lane) as u64);
            sum += OuterPath { engine, strategy, inner_draws: &inner_draws, states: &states, outer, lane, seed }
                .gap(inner);
            pulse()?;
        }
        Ok(sum / OUTER_PATHS as f64)
    };
    let mut gaps = Replicates::default();
    in_order(
        settings,
        "upper bound",
        0..GROUPS,
        || (engine.block(), engine.block()),
        work,
        |group, gap| gaps.0[group] = gap,
    )?;
    Ok(gaps.estimate())
}

struct OuterPath<'a> {
    engine: &'a Engine,
    strategy: &'a Strategy,
    /// These two are by stop.
    inner_draws: &'a BTreeMap<usize, Sampler>,
    states: &'a BTreeMap<usize, Vec<Row>>,
    outer: &'a Block,
    lane: usize,
    seed: u64,
}

impl OuterPath<'_> {
    fn gap(&self, inner: &mut Block) -> f64 {
        let (rows, lane) = (&self.outer.rows, self.lane);
        let (mut carried, mut largest) = (0.0, 0.0f64);
        for (n, (right, rule)) in self.engine.program.trades[0].rights().zip(&self.strategy.rules).enumerate() {
            // No best rule takes a worthless payoff, so those dates need no inner paths (Broadie and Cao, 2008).
            if rule.is_pure_option && rows[right.payoff as usize][lane] <= 0.0 {
                continue;
            }
            let margin = rule.margin(self.engine.level, &rows_of(&right.features, rows))[lane];
            let deflator = rows[right.deflator as usize][lane];
            let doubt = rule.waiting.residual / (margin.abs() + f64::abs(carried) / deflator);
            let blocks = (2.0 * doubt * doubt).clamp(1.0, MOST_INNER_BLOCKS) as u32;
            let excess = rows[right.payoff as usize][lane] * deflator
                - self.waiting(n, right.time, blocks.next_power_of_two(), inner);
            if margin > 0.0 {
                largest = largest.max(carried);
                carried -= excess;
            } else {
                largest = largest.max(carried + excess);
            }
        }
        largest.max(carried)
    }

    /// `Q_n`.
    fn waiting(&self, n: usize, time: f64, blocks: u32, inner: &mut Block) -> f64 {
        let Self { engine, strategy, .. } = self;
        let phase = engine.program.schedule.phase.map_or(0.0, |node| self.outer.rows[node][self.lane]);
        let stop = engine.program.timeline.between(time).seen_by(phase);
        let fork = Fork { stop, state: &self.states[&stop], rows: &self.outer.rows, lane: self.lane };
        let mut sum = 0.0;
        for index in 0..blocks {
            let draws = (&self.inner_draws[&stop], BlockId { seed: mix(self.seed, n as u64), index });
            engine.run_branch(&fork, draws, inner);
            sum += strategy.value(engine.level, &engine.program.trades[0], n + 1, &inner.rows, |_, _, _| ()).sum(LANES);
        }
        sum / f64::from(blocks) / LANES as f64
    }
}
