//! Runs a pricer's blocks of paths, and sums what each trade gives on them.

use super::{Book, Pricer};
use crate::Draws;
use crate::backward::{Backward, weights};
use crate::engine::Block;
use crate::lanes::{LANES, Row};
use crate::parallel::in_order;
use crate::script::Term;
use crate::tally::Tally;
use core_types::Result;
use std::ops::Range;

/// A thread's memory.
struct Worker {
    block: Block,
    backward: Option<Backward>,
}

impl Pricer {
    pub(super) fn tally(&self, parts: Range<usize>, take: impl FnMut(usize, Tally) + Send) -> Result<()> {
        let (book, engine) = (&*self.book, &self.book.engine);
        let worker = || {
            let mut block = engine.block();
            let backward = (book.layout.len() > 0).then(|| Backward::new(engine, &mut block, book.layout));
            Worker { block, backward }
        };
        let work = |worker: &mut Worker, part, pulse: &dyn Fn() -> Result<()>| {
            let mut tally = book.empty_tally();
            for (n, (id, count)) in self.split.blocks(part).enumerate() {
                if n % 16 == 0 {
                    pulse()?;
                }
                engine.run(id, &mut worker.block);
                worker.backward.iter_mut().for_each(|backward| backward.start_block(engine, id, &worker.block));
                self.add_block(count, worker, &mut tally);
            }
            for (position, sums) in book.positions.iter().zip(tally.derivatives.chunks_mut(book.layout.len().max(1))) {
                sums.iter_mut().for_each(|sum| *sum *= position.unit);
            }
            book.check_finite(&tally).map(|()| tally)
        };
        in_order(&self.settings, "simulating", parts, worker, work, take)
    }

    /// Adds the first `count` paths of the worker's block.
    fn add_block(&self, count: usize, Worker { block, backward }: &mut Worker, tally: &mut Tally) {
        let book = &*self.book;
        tally.capped_paths += block.paths.capped(count);
        let Some(backward) = backward else {
            return (0..book.entries.len()).for_each(|trade| self.add_trade(trade, count, block, None, tally));
        };
        let width = book.layout.len();
        for (n, position) in book.positions.iter().enumerate() {
            for trade in &position.trades {
                self.add_trade(*trade, count, block, Some((backward, position.unit)), tally);
            }
            backward.finish(&book.engine, block, position, &mut tally.derivatives[n * width..][..width]);
        }
    }

    /// With the derivatives, `backward` has the unit that they are found in.
    fn add_trade(
        &self,
        n: usize,
        count: usize,
        block: &Block,
        mut backward: Option<(&mut Backward, f64)>,
        tally: &mut Tally,
    ) {
        let (engine, strategy) = (&self.book.engine, &self.book.strategies[n]);
        let (level, trade, rows) = (engine.level, &engine.program.trades[n], &block.rows);
        let sums = &mut tally.sums[self.book.entries[n].outputs.clone()];
        let mut value = strategy.value(level, trade, 0, rows, |n, alive, exercised| {
            let stage = &trade.stages[n];
            if stage.right.is_some() {
                sums[1 + n] += exercised.sum(count);
            }
            if let Some((backward, unit)) = &mut backward {
                backward.seed(engine, block, stage, [alive, exercised], &weights(trade.notional / *unit, count));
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
    }

    /// Independent paths give a sharper error than sixteen groups do, once there are enough to trust it.
    pub(super) fn uses_path_variance(&self) -> bool {
        self.settings.draws == Draws::Pseudo
            && !self.book.engine.simulation.shares_draws()
            && self.settings.path_count() >= 256
    }
}

impl Book {
    pub(super) fn empty_tally(&self) -> Tally {
        Tally {
            sums: vec![0.0; self.entries.last().map_or(0, |entry| entry.outputs.end)],
            squares: vec![0.0; self.entries.len()],
            derivatives: vec![0.0; self.positions.len() * self.layout.len()],
            capped_paths: 0,
        }
    }

    fn check_finite(&self, tally: &Tally) -> Result<()> {
        let is_finite = |sums: &[f64]| sums.iter().all(|sum| sum.is_finite());
        if let Some(entry) = self.entries.iter().find(|entry| !is_finite(&tally.sums[entry.outputs.clone()])) {
            return Err(entry.not_finite());
        }
        let mut positions = self.positions.iter().zip(tally.derivatives.chunks(self.layout.len().max(1)));
        match positions.find(|(_, sums)| !is_finite(sums)).map(|(position, _)| &position.trades[..]) {
            None => Ok(()),
            Some([only]) => Err(self.entries[*only].not_finite()),
            Some(_) => Err(core_types::Error::numerical("the book's risk is not finite; --greeks names the trade")),
        }
    }
}
