//! Runs one block of paths: the model and the script, forwards and then backwards.

use crate::draws::{BlockId, Sampler};
use crate::dynamics::{self, Paths, Simulation};
use crate::lanes::Row;
use crate::moves::{Move, RiskRequest};
use crate::script::{Ladder, Node, Program, Script, Trade};
use crate::settings::Purpose;
use crate::timeline::Timeline;
use crate::{Product, Settings};
use core_types::wording::{all_bad_trades, by_finding};
use core_types::{Error, ErrorKind, Result};
use fearless_simd::Level;
use lmm_models::Model;
use std::sync::Arc;

/// A book and a model, ready to run.
pub(crate) struct Engine {
    pub level: Level,
    pub program: Program,
    pub simulation: Arc<dyn Simulation>,
    pub ladder: Option<Ladder>,
    /// One for each move that has no adjoint.
    pub moved_models: Vec<MovedModel>,
    /// A moved model's step is too small for single precision. So where the engine's own paths are in that, these stand
    /// for them in the difference.
    pub unmoved_in_double: Option<Arc<dyn Simulation>>,
}

/// A model that is a small step of `size` from the engine's, on the same draws.
pub(crate) struct MovedModel {
    /// The place of its derivative.
    pub place: usize,
    pub size: f64,
    pub simulation: Arc<dyn Simulation>,
}

/// A thread's memory. Nothing in it grows with the number of paths.
pub(crate) struct Block {
    pub paths: Box<dyn Paths>,
    /// The program's nodes on every path.
    pub rows: Vec<Row>,
}

/// One path of an outer block, at a stop where its state was saved.
pub(crate) struct Fork<'a> {
    pub stop: usize,
    pub state: &'a [Row],
    pub rows: &'a [Row],
    pub lane: usize,
}

impl Engine {
    /// A thread's rows then stay within 256 MB.
    const MAX_ROWS: usize = 500_000;

    /// Records a book, or the part of one that starts at a place in it and runs on its timeline.
    pub fn record(
        model: &Model,
        products: &[&dyn Product],
        part: Option<(usize, &Timeline)>,
        settings: &Settings,
        request: &RiskRequest,
    ) -> Result<Self> {
        let (first, book) = part.map_or((0, None), |(first, timeline)| (first, Some(timeline)));
        let script = Script::new(model.curve(), settings).with_ladder(request.moves_the_curve());
        let (mut trades, mut faults) = (Vec::new(), Vec::new());
        for (n, outcome) in script.record_all(products, Some(settings))?.into_iter().enumerate() {
            match outcome {
                Ok(trade) => trades.push(trade),
                Err(error) if error.kind() != ErrorKind::Invalid => {
                    return Err(error.at(format_args!("trade {}", trade_name(products[n], first + n))));
                }
                Err(error) => faults.push((trade_name(products[n], first + n), error.to_string())),
            }
        }
        all_bad_trades(faults.len(), &by_finding(faults, usize::MAX))?;
        Self::new(model, script, trades, &mut [], book, settings, request)
    }

    /// Compiles the script for the trades and for `kept`, whose nodes become the program's.
    pub fn new(
        model: &Model,
        script: Script,
        trades: Vec<Trade>,
        kept: &mut [Node],
        book: Option<&Timeline>,
        settings: &Settings,
        request: &RiskRequest,
    ) -> Result<Self> {
        let dynamics = dynamics::of(model, settings)?;
        let mut ladder = Ladder::new(model.curve(), request)?;
        let program = script.compile(trades, kept, book, &*dynamics, ladder.as_mut(), settings)?;
        if kept.is_empty() {
            Self::check_rows(&program)?;
        }
        let readings = program.readings();
        let simulation = dynamics.simulation(&readings, &program.timeline, program.last_stop(), request)?;

        let in_double = settings.clone().steps_like(model).double_precision(true);
        let mut moved_models = Vec::new();
        for (place, direction) in request.placed().filter(|(_, direction)| !dynamics.has_adjoint_for(direction)) {
            let (Move::Model { moved, size } | Move::Correlations { moved, size }) = direction else { continue };
            moved_models.push(MovedModel { place, size: *size, simulation: program_in(moved, &program, &in_double)? });
        }
        let needs_unmoved = simulation.is_single() && !moved_models.is_empty();
        let unmoved_in_double = needs_unmoved.then(|| program_in(model, &program, &in_double)).transpose()?;
        if moved_models.len() * readings.len() > Self::MAX_ROWS {
            let cause =
                "this model's risk takes a simulation for each parameter, and the book reads too many rates for that";
            return Err(Error::invalid(format!("{cause}; split it")));
        }
        Ok(Self { level: settings.level(), program, simulation, ladder, moved_models, unmoved_in_double })
    }

    /// Lets the nodes share rows, but for `kept`.
    pub fn keep_only(&mut self, kept: &mut [Node]) -> Result<()> {
        self.program.share_rows(kept);
        Self::check_rows(&self.program)
    }

    fn check_rows(program: &Program) -> Result<()> {
        if program.size() > Self::MAX_ROWS {
            let limit = Self::MAX_ROWS;
            return Err(Error::invalid(format!("the book is past the limit of {limit} operations a path; split it")));
        }
        Ok(())
    }

    /// The simulation for the same program under other settings, such as another measure.
    pub fn simulation_with(&self, model: &Model, settings: &Settings) -> Result<Arc<dyn Simulation>> {
        program_in(model, &self.program, settings)
    }

    /// Fits the band over which the Greeks spread each jump, on paths of its own.
    pub fn fit_jumps(&mut self, settings: &Settings) {
        const PILOT_BLOCKS: u32 = 4;
        self.program.find_jumps();
        if self.program.jumps.is_empty() {
            return;
        }
        let mut block = self.block();
        for index in 0..PILOT_BLOCKS {
            self.run(BlockId { seed: settings.seed_for(Purpose::Pilot), index }, &mut block);
            self.program.jumps.values_mut().for_each(|jump| jump.observe(&block.rows));
        }
    }

    pub fn block(&self) -> Block {
        Block { paths: self.simulation.clone().paths(), rows: vec![Row::ZERO; self.program.size()] }
    }

    /// Simulates a block from today, and evaluates the program on it.
    pub fn run(&self, id: BlockId, block: &mut Block) {
        self.run_watched(id, block, |_, _| ());
    }

    /// The same, showing `watch` the paths at each stop, today included.
    pub fn run_watched(&self, id: BlockId, block: &mut Block, mut watch: impl FnMut(usize, &dyn Paths)) {
        block.paths.start(id);
        if let Some(node) = self.program.schedule.phase {
            block.rows[node] = id.phases();
        }
        self.observe(0, block);
        watch(0, &*block.paths);
        self.finish_from(0, block, watch);
    }

    /// Gives every path of `block` the past of one outer path, and a future from `draws`.
    pub fn run_branch(&self, fork: &Fork, draws: (&Sampler, BlockId), block: &mut Block) {
        block.paths.branch(fork.state, fork.lane, fork.stop, draws);
        let past = self.program.schedule.readings[..=fork.stop].iter().flatten().map(|(node, _)| *node);
        for node in past.chain(self.program.schedule.phase) {
            block.rows[node] = Row::splat(fork.rows[node][fork.lane]);
        }
        (0..=fork.stop).for_each(|stop| self.program.evaluate(self.level, stop, &mut block.rows));
        self.finish_from(fork.stop, block, |_, _| ());
    }

    fn finish_from(&self, start: usize, block: &mut Block, mut watch: impl FnMut(usize, &dyn Paths)) {
        for stop in start..self.program.last_stop() {
            block.paths.step(stop);
            self.observe(stop + 1, block);
            watch(stop + 1, &*block.paths);
        }
    }

    fn observe(&self, stop: usize, block: &mut Block) {
        for &(node, reading) in &self.program.schedule.readings[stop] {
            block.paths.read(reading, &mut block.rows[node]);
        }
        self.program.evaluate(self.level, stop, &mut block.rows);
    }
}

/// The simulation that a program needs of a model, with no risk.
fn program_in(model: &Model, program: &Program, settings: &Settings) -> Result<Arc<dyn Simulation>> {
    let no_risk = RiskRequest::default();
    dynamics::of(model, settings)?.simulation(&program.readings(), &program.timeline, program.last_stop(), &no_risk)
}

/// What follows the word "trade" in a message: the product's name in quotes, or its place in the book.
pub(crate) fn trade_name(product: &dyn Product, place: usize) -> String {
    product.name().map_or_else(|| (place + 1).to_string(), |name| format!("{name:?}"))
}
