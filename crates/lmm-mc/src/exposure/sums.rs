//! Runs an exposure's blocks of paths, whole or in parts.

use super::{ExposureRun, Exposures};
use crate::engine::Block;
use crate::fingerprint;
use crate::lanes::Row;
use crate::parallel::in_order;
use crate::tally::Replicates;
use core_types::{Error, Result};
use numerics::Sketch;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// The sums over some of a run's parts. It is for sending between processes of one release, not for keeping.
#[derive(Clone, Serialize, Deserialize)]
pub struct ExposurePartial {
    run: u64,
    tallies: Vec<(usize, Tally)>,
    /// None if there is no part.
    sketches: Vec<Sketch>,
}

/// One part's sums of each output under the spot measure, and then any under the physical one.
#[derive(Clone, Serialize, Deserialize)]
struct Tally {
    sums: Vec<f64>,
    capped_paths: u64,
}

/// The same by group, over all the parts.
pub(super) struct Totals {
    pub sums: Vec<Replicates>,
    pub capped_paths: u64,
}

impl ExposureRun {
    /// Simulates all the paths.
    pub fn run(&self) -> Result<Exposures> {
        let mut totals = self.no_totals();
        let sketches = self.tally(0..self.parts(), |part, tally| self.add(part, &tally, &mut totals))?;
        Ok(self.results(&totals, &sketches))
    }

    /// Simulates some of the parts.
    pub fn run_parts(&self, parts: Range<usize>) -> Result<ExposurePartial> {
        self.split.check_parts(&parts)?;
        let mut tallies = Vec::new();
        let mut sketches = self.tally(parts, |part, tally| tallies.push((part, tally)))?;
        sketches.retain(|_| !tallies.is_empty());
        Ok(ExposurePartial { run: self.fingerprint(), tallies, sketches })
    }

    /// The run's result from partial ones, in any order, that hold every part once.
    pub fn merge(&self, partials: &[&ExposurePartial]) -> Result<Exposures> {
        let (mut totals, mut sketches, run) = (self.no_totals(), self.empty_sketches(), self.fingerprint());
        let mut tallies: Vec<_> = partials.iter().flat_map(|partial| &partial.tallies).collect();
        if partials.iter().any(|it| it.run != run) || tallies.iter().any(|(_, it)| it.sums.len() != totals.sums.len()) {
            return Err(Error::invalid("a partial result comes from another model, book, release or settings"));
        }
        self.split.put_in_order(&mut tallies)?;
        tallies.iter().for_each(|(part, tally)| self.add(*part, tally, &mut totals));
        for partial in partials {
            sketches.iter_mut().zip(&partial.sketches).try_for_each(|(whole, part)| whole.merge(part))?;
        }
        Ok(self.results(&totals, &sketches))
    }

    /// Returns the sketches: one for each point of each set, and then any of the book's loss.
    fn tally(&self, parts: Range<usize>, take: impl FnMut(usize, Tally) + Send) -> Result<Vec<Sketch>> {
        let sketches: Vec<Mutex<Sketch>> = self.empty_sketches().into_iter().map(Mutex::new).collect();
        let worker = || (self.engine.block(), self.physical.clone().map(|simulation| simulation.paths()));
        let work = |(block, physical): &mut (Block, Option<_>), part, pulse: &dyn Fn() -> Result<()>| {
            let mut tally = Tally { sums: vec![0.0; self.sums()], capped_paths: 0 };
            let (spot_sums, physical_sums) = tally.sums.split_at_mut(self.outputs.nodes.len());
            for (id, count) in self.split.blocks(part) {
                pulse()?;
                self.engine.run(id, block);
                self.add_block(&block.rows, count, spot_sums);
                tally.capped_paths += block.paths.capped(count);
                if let Some(physical) = physical {
                    std::mem::swap(&mut block.paths, physical);
                    self.engine.run(id, block);
                    self.add_block(&block.rows, count, physical_sums);
                    std::mem::swap(&mut block.paths, physical);
                }
                self.sketch_block(&block.rows, count, &sketches);
            }
            if tally.sums.iter().all(|sum| sum.is_finite()) { Ok(tally) } else { Err(not_finite()) }
        };
        in_order(&self.settings, "simulating", parts, worker, work, take)?;
        Ok(sketches.into_iter().map(|sketch| sketch.into_inner().unwrap_or_else(PoisonError::into_inner)).collect())
    }

    fn add_block(&self, rows: &[Row], count: usize, sums: &mut [f64]) {
        sums.iter_mut().zip(&self.outputs.nodes).for_each(|(sum, node)| *sum += rows[*node as usize].sum(count));
    }

    fn sketch_block(&self, rows: &[Row], count: usize, sketches: &[Mutex<Sketch>]) {
        let values = |output: usize| rows[self.outputs.nodes[output] as usize][..count].iter().copied();
        let mut sketches = sketches.iter().map(|sketch| sketch.lock().unwrap_or_else(PoisonError::into_inner));
        for (point, mut sketch) in self.outputs.sets.iter().flat_map(|set| &set.points).zip(&mut sketches) {
            sketch.add(values(point.exposure));
        }
        if let Some((book, mut sketch)) = self.outputs.book.as_ref().zip(sketches.next()) {
            sketch.add(values(book.gains).map(|gains| self.centre - gains));
        }
    }

    fn empty_sketches(&self) -> Vec<Sketch> {
        let sets = &self.outputs.sets;
        let of_points = sets.iter().flat_map(|set| set.points.iter().map(|_| set.largest_notional));
        let of_book = self.outputs.book.iter().map(|_| sets.iter().map(|set| set.largest_notional).fold(0.0, f64::max));
        of_points.chain(of_book).map(Sketch::new).collect()
    }

    fn sums(&self) -> usize {
        self.outputs.nodes.len() * (1 + usize::from(self.physical.is_some()))
    }

    fn no_totals(&self) -> Totals {
        Totals { sums: vec![Replicates::default(); self.sums()], capped_paths: 0 }
    }

    fn add(&self, part: usize, tally: &Tally, totals: &mut Totals) {
        let group = self.split.group_of(part);
        totals.sums.iter_mut().zip(&tally.sums).for_each(|(total, sum)| total.0[group] += sum);
        totals.capped_paths += tally.capped_paths;
    }

    fn fingerprint(&self) -> u64 {
        let mut fingerprint = fingerprint::of_run(&self.model, &self.settings);
        self.engine.program.add_to(&mut fingerprint);
        fingerprint.words([self.fitting_paths, self.request.is_physical.into()]);
        fingerprint.finish()
    }
}

fn not_finite() -> Error {
    Error::numerical(
        "a value is not finite on some path: either a payoff leaves a function's domain, or the model explodes",
    )
}
