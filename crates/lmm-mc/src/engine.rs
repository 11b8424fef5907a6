//! Runs one block of paths: draws, kernel and script, forwards and then backwards.

use crate::draws::{BlockId, Sampler};
use crate::kernel::{Adjoint, JumpScratch, LongJumps, State, Stepper, Trail};
use crate::lanes::{LANES, Row};
use crate::plan::Plan;
use crate::script::{Program, Script};
use crate::settings::Purpose;
use crate::{Product, Scheme, Settings};
use core_types::wording::{all_bad_trades, by_finding};
use core_types::{Error, ErrorKind, Result};
use fearless_simd::Level;
use lmm_models::Model;

/// A book and a model, ready to run.
pub(crate) struct Engine {
    pub level: Level,
    pub plan: Plan,
    pub program: Program,
    sampler: Sampler,
    long_jumps: Option<LongJumps>,
    today: State,
}

/// A thread's memory. Nothing in it grows with the number of paths.
pub(crate) struct Block {
    pub state: State,
    /// The program's nodes on every path.
    pub rows: Vec<Row>,
    pub trail: Option<Trail>,
    draws: Vec<Row>,
    stepper: Stepper,
    jump_scratch: JumpScratch,
}

impl Engine {
    /// A thread's rows then stay within 256 MB.
    const MAX_ROWS: usize = 500_000;

    /// Records the products. `first` is the place of the first one in the user's book.
    pub fn record(model: &Model, products: &[&dyn Product], first: usize, settings: &Settings) -> Result<Self> {
        let script = Script::new(model, settings)?;
        let (mut trades, mut faults) = (Vec::new(), Vec::new());
        for (n, outcome) in script.record_all(products, settings.control_variates)?.into_iter().enumerate() {
            match outcome {
                Ok(trade) => trades.push(trade),
                Err(error) if error.kind() != ErrorKind::Invalid => {
                    return Err(error.at(format_args!("trade {}", trade_name(products[n], first + n))));
                }
                Err(error) => faults.push((trade_name(products[n], first + n), error.to_string())),
            }
        }
        all_bad_trades(faults.len(), &by_finding(faults, usize::MAX))?;
        let program = script.compile(trades, &mut []);
        if program.size() > Self::MAX_ROWS {
            let limit = Self::MAX_ROWS;
            return Err(Error::invalid(format!("the book is past the limit of {limit} operations a path; split it")));
        }
        Self::new(model, program, settings)
    }

    pub fn new(model: &Model, program: Program, settings: &Settings) -> Result<Self> {
        let reach: Vec<usize> =
            program.observations.iter().map(|read| read.iter().map(|it| it.forward + 1).max().unwrap_or(0)).collect();
        let plan = Plan::new(model, settings, &reach)?;
        let level = settings.instruction_set.unwrap_or_else(Level::new);
        let (long_jumps, sampler) = if settings.scheme == Scheme::LongJump {
            let reads_live = |date: usize| {
                program.observations[date]
                    .iter()
                    .any(|it| it.is_volatility || date < model.curve().fixing_date(it.forward))
            };
            let stops: Vec<usize> =
                (1..reach.len()).filter(|&date| date == plan.last_date() || reads_live(date)).collect();
            let jumps =
                LongJumps::new(level, &plan, &stops, settings.measure.bond_date(model.curve())?, settings.draws);
            let sampler = jumps.sampler();
            (Some(jumps), sampler)
        } else {
            (None, Sampler::new(settings.draws, &plan.periods(0), &plan.driver_ranks(), Some(&plan)))
        };

        Ok(Self { level, today: State::today(&plan), plan, program, sampler, long_jumps })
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

    /// Whether the paths of a block share a draw, so that they are not independent.
    pub fn shares_draws(&self) -> bool {
        self.long_jumps.is_some() && self.plan.coefficient_paths.is_some()
    }

    pub fn block(&self) -> Block {
        Block {
            state: self.today.clone(),
            rows: vec![Row::ZERO; self.program.size()],
            trail: None,
            draws: vec![Row::ZERO; self.sampler.rows()],
            stepper: Stepper::new(&self.plan),
            jump_scratch: JumpScratch::default(),
        }
    }

    /// Simulates a block from today, and evaluates the program on it.
    pub fn run(&self, id: BlockId, block: &mut Block) {
        self.run_watched(id, block, |_, _| ());
    }

    /// The same, showing `watch` the state at each grid date that it steps to, today included.
    pub fn run_watched(&self, id: BlockId, block: &mut Block, mut watch: impl FnMut(usize, &State)) {
        block.state.reset(&self.today);
        block.trail.iter_mut().for_each(Trail::clear);
        self.sampler.fill(self.level, id, &mut block.draws);
        self.observe(0, block);
        watch(0, &block.state);
        match &self.long_jumps {
            Some(jumps) => {
                jumps.start(self.level, &self.plan, id, &mut block.jump_scratch);
                for (n, span) in jumps.spans().enumerate() {
                    jumps.jump(self.level, &self.plan, n, &block.draws, &mut block.state, &mut block.jump_scratch);
                    (span.start + 1..=span.end).for_each(|date| self.observe(date, block));
                }
            }
            None => self.step_from(0, block, watch),
        }
        self.program.evaluate(self.level, &mut block.rows);
    }

    /// Gives every path of `block` the past of one outer path up to `date`, and a future from `sampler`.
    pub fn run_branch(
        &self,
        (sampler, id): (&Sampler, BlockId),
        date: usize,
        outer: (&State, &[Row], usize),
        block: &mut Block,
    ) {
        let (state, rows, lane) = outer;
        block.state.branch_from(state, lane);
        for past in self.program.observations[..=date].iter().flatten() {
            block.rows[past.node] = Row::splat(rows[past.node][lane]);
        }
        sampler.fill(self.level, id, &mut block.draws);
        self.step_from(date, block, |_, _| ());
        self.program.evaluate(self.level, &mut block.rows);
    }

    fn step_from(&self, start: usize, block: &mut Block, mut watch: impl FnMut(usize, &State)) {
        let (plan, drivers) = (&self.plan, self.plan.drivers());
        for date in start + 1..=plan.last_date() {
            for n in plan.first_step[date - 1]..plan.first_step[date] {
                let draws = &block.draws[(n - plan.first_step[start]) * drivers..][..drivers];
                block.stepper.step(self.level, plan, n, draws, &mut block.state, block.trail.as_mut());
            }
            self.observe(date, block);
            watch(date, &block.state);
        }
    }

    fn observe(&self, date: usize, block: &mut Block) {
        for read in &self.program.observations[date] {
            let row = &mut block.rows[read.node];
            if read.is_volatility {
                *row = block.state.volatility(&self.plan, read.forward, date);
            } else {
                let x = &block.state.forwards[read.forward].x;
                (0..LANES).for_each(|lane| row[lane] = x[lane] - self.program.shift);
            }
        }
    }

    /// Carries the derivatives by the observations back to today's state, which `adjoint` then holds.
    pub fn run_back(&self, block: &Block, by_node: &[Row], last_date: usize, adjoint: &mut Adjoint) {
        let (plan, Some(trail)) = (&self.plan, &block.trail) else { return };
        adjoint.start(self.level, plan, last_date, trail, &block.state);
        for date in (0..=last_date).rev() {
            for read in &self.program.observations[date] {
                let (forward, by) = (&mut adjoint.forwards[read.forward], &by_node[read.node]);
                if read.is_volatility {
                    (0..LANES).for_each(|lane| forward.ln_k[lane] += by[lane] * block.rows[read.node][lane]);
                } else {
                    (0..LANES).for_each(|lane| forward.x[lane] += by[lane]);
                }
            }
            for n in (plan.first_step[date.saturating_sub(1)]..plan.first_step[date]).rev() {
                adjoint.step(self.level, plan, n, trail, &block.state);
            }
        }
        adjoint.finish(self.level);
    }
}

/// What follows the word "trade" in a message: the product's name in quotes, or its place in the book.
pub(crate) fn trade_name(product: &dyn Product, place: usize) -> String {
    product.name().map_or_else(|| (place + 1).to_string(), |name| format!("{name:?}"))
}
