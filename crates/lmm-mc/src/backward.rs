//! The backward pass: from what some trades pay on a block of paths to their derivatives.

use crate::draws::BlockId;
use crate::dynamics::{Paths, Simulation};
use crate::engine::{Block, Engine};
use crate::lanes::{LANES, Row};
use crate::script::{Stage, Term};
use fearless_simd::dispatch;

/// The trades whose derivatives are summed, and so found in one pass.
pub(crate) struct Position {
    pub trades: Vec<usize>,
    /// The nodes that the derivatives flow through, last first.
    pub upstream: Vec<usize>,
    /// Its largest notional. A pricer's pass is in units of this, so that no notional is too large or too small for single
    /// precision, and a trade's Greeks are in exact proportion to its own.
    pub unit: f64,
    last_stop: usize,
    /// The readings among them, each with its place among the program's. Only moved models need these.
    readings: Vec<(usize, usize)>,
}

impl Position {
    pub fn new(engine: &Engine, trades: Vec<usize>) -> Self {
        let upstream = engine.program.upstream_of(&trades);
        let is_upstream = |(node, _): &(usize, usize)| upstream.binary_search_by(|other| node.cmp(other)).is_ok();
        let all = engine.program.schedule.readings.iter().flatten().map(|(node, _)| *node).zip(0..);
        let readings = if engine.moved_models.is_empty() { Vec::new() } else { all.filter(is_upstream).collect() };
        let largest = trades.iter().map(|n| engine.program.trades[*n].notional.abs()).fold(0.0, f64::max);
        let unit = if largest > 0.0 { largest } else { 1.0 };
        Self { trades, unit, last_stop: engine.program.last_stop_of(&upstream), upstream, readings }
    }
}

/// How many derivatives a position has: its deltas, its vegas, and then those along the moves.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// Both are zero without the Greeks.
    pub forwards: usize,
    pub vegas: usize,
    pub moves: usize,
}

impl Layout {
    pub fn len(self) -> usize {
        self.forwards + self.vegas + self.moves
    }
}

/// A thread's memory for the pass.
pub(crate) struct Backward {
    layout: Layout,
    by_node: Vec<Row>,
    by_rung: Vec<f64>,
    /// For each moved model: its paths, and the slope of each reading towards it.
    moved: Vec<(Box<dyn Paths>, Vec<Row>)>,
    unmoved_in_double: Option<Box<dyn Paths>>,
    /// The readings that those slopes start from.
    unmoved_readings: Vec<Row>,
}

impl Backward {
    pub fn new(engine: &Engine, block: &mut Block, layout: Layout) -> Self {
        if layout.forwards > 0 {
            block.paths.keep_trail();
        }
        Self {
            layout,
            by_node: vec![Row::ZERO; block.rows.len()],
            by_rung: vec![0.0; engine.ladder.as_ref().map_or(0, |ladder| ladder.rungs())],
            moved: engine.moved_models.iter().map(|model| (model.simulation.clone().paths(), Vec::new())).collect(),
            unmoved_in_double: engine.unmoved_in_double.clone().map(Simulation::paths),
            unmoved_readings: Vec::new(),
        }
    }

    /// Simulates each moved model on the draws of the block that the engine has just run.
    pub fn start_block(&mut self, engine: &Engine, id: BlockId, block: &Block) {
        if self.moved.is_empty() {
            return;
        }
        match &mut self.unmoved_in_double {
            Some(paths) => read_all(engine, &mut **paths, id, &mut self.unmoved_readings),
            None => {
                let readings = engine.program.schedule.readings.iter().flatten();
                self.unmoved_readings.clear();
                self.unmoved_readings.extend(readings.map(|(node, _)| block.rows[*node]));
            }
        }
        for ((paths, slopes), model) in self.moved.iter_mut().zip(&engine.moved_models) {
            read_all(engine, &mut **paths, id, slopes);
            for (moved, unmoved) in slopes.iter_mut().zip(&self.unmoved_readings) {
                *moved = Row::from_fn(|lane| (moved[lane] - unmoved[lane]) / model.size);
            }
        }
    }

    /// Takes in a stage's payments on the paths that are `alive` and its right on those `exercised`, times `weights`.
    pub fn seed(
        &mut self,
        engine: &Engine,
        block: &Block,
        stage: &Stage,
        [alive, exercised]: [&Row; 2],
        weights: &Row,
    ) {
        let weighted = |paths: &Row| Row::from_fn(|lane| paths[lane] * weights[lane]);
        Term::seed(engine.level, &stage.terms, &weighted(alive), &block.rows, &mut self.by_node);
        if let Some(right) = &stage.right {
            Term::seed(engine.level, &[right.term()], &weighted(exercised), &block.rows, &mut self.by_node);
        }
    }

    /// Adds the derivatives of all that was seeded to `sums`, and forgets it.
    pub fn finish(&mut self, engine: &Engine, block: &mut Block, position: &Position, sums: &mut [f64]) {
        let (deltas, rest) = sums.split_at_mut(self.layout.forwards);
        let (vegas, by_move) = rest.split_at_mut(self.layout.vegas);
        engine.program.differentiate(
            engine.level,
            &position.upstream,
            &block.rows,
            &mut self.by_node,
            &mut self.by_rung,
        );
        self.add_moved_models(engine, position, by_move);
        if self.layout.forwards > 0 {
            let mut own_deltas = vec![0.0; deltas.len()];
            self.run_back(engine, block, position.last_stop);
            block.paths.add_greeks(&mut own_deltas, vegas, by_move);
            engine.ladder.iter().for_each(|ladder| ladder.add(&own_deltas, &self.by_rung, by_move));
            deltas.iter_mut().zip(own_deltas).for_each(|(sum, delta)| *sum += delta);
        }
        position.upstream.iter().for_each(|node| self.by_node[*node] = Row::ZERO);
        self.by_rung.fill(0.0);
    }

    fn add_moved_models(&self, engine: &Engine, position: &Position, by_move: &mut [f64]) {
        dispatch!(engine.level, simd => {
            for ((_, slopes), model) in self.moved.iter().zip(&engine.moved_models) {
                for &(node, place) in &position.readings {
                    by_move[model.place] += self.by_node[node].dot(simd, &slopes[place]);
                }
            }
        });
    }

    /// Carries the derivatives by the readings back to today.
    fn run_back(&self, engine: &Engine, block: &mut Block, last_stop: usize) {
        block.paths.start_adjoint(last_stop);
        for stop in (0..=last_stop).rev() {
            for &(node, reading) in &engine.program.schedule.readings[stop] {
                block.paths.credit(reading, &block.rows[node], &self.by_node[node]);
            }
            if stop > 0 {
                block.paths.step_back(stop - 1);
            }
        }
    }
}

/// Simulates a block, and keeps all that the engine's program reads of it.
fn read_all(engine: &Engine, paths: &mut dyn Paths, id: BlockId, rows: &mut Vec<Row>) {
    rows.clear();
    paths.start(id);
    for (stop, readings) in engine.program.schedule.readings.iter().enumerate() {
        if stop > 0 {
            paths.step(stop - 1);
        }
        for &(_, reading) in readings {
            paths.read(reading, rows.push_mut(Row::ZERO));
        }
    }
}

/// A notional on the first `count` paths, which are those that count, and zero on the others.
pub(crate) fn weights(notional: f64, count: usize) -> Row {
    let mut weights = Row::splat(notional);
    weights[count..LANES].fill(0.0);
    weights
}
