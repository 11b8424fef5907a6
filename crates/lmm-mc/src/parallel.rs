//! Splits paths into parts, runs the parts on threads, and takes their results in order.

use crate::Settings;
use crate::draws::BlockId;
use crate::lanes::LANES;
use core_types::{Error, Result};
use quasi_random::mix;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// Independent replicates of every estimate. For Sobol draws each is a scrambling of its own.
pub(crate) const GROUPS: usize = 16;

/// A split that depends on the number of paths alone, so that no result depends on who runs which part.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    paths: u64,
    seed: u64,
    parts_in_group: u64,
}

impl Split {
    pub fn new(paths: u64, seed: u64) -> Self {
        Self { paths, seed, parts_in_group: (paths / (4 * GROUPS * LANES) as u64).clamp(1, 16) }
    }

    pub fn parts(&self) -> usize {
        GROUPS * self.parts_in_group as usize
    }

    pub fn check_parts(&self, parts: &Range<usize>) -> Result<()> {
        if parts.start > parts.end || parts.end > self.parts() {
            return Err(Error::invalid(format!("parts {parts:?} are not among this run's {}", self.parts())));
        }
        Ok(())
    }

    /// Sorts the results of some parts, which must hold each part once.
    pub fn put_in_order<T>(&self, results: &mut [&(usize, T)]) -> Result<()> {
        results.sort_by_key(|(part, _)| *part);
        if !results.iter().map(|(part, _)| *part).eq(0..self.parts()) {
            let parts = self.parts();
            return Err(Error::invalid(format!("the partial results must hold each of the {parts} parts once")));
        }
        Ok(())
    }

    pub fn group_of(&self, part: usize) -> usize {
        part / self.parts_in_group as usize
    }

    pub fn paths_in(&self, group: usize) -> u64 {
        (self.paths + (GROUPS - 1 - group) as u64) / GROUPS as u64
    }

    /// A part's blocks, each with the number of its paths that count.
    pub fn blocks(&self, part: usize) -> impl Iterator<Item = (BlockId, usize)> + use<> {
        let (group, lanes) = (self.group_of(part), LANES as u64);
        let (paths, seed) = (self.paths_in(group), mix(self.seed, group as u64));
        let edge = |n: u64| paths.div_ceil(lanes) * n / self.parts_in_group;
        let place = part as u64 % self.parts_in_group;
        (edge(place)..edge(place + 1))
            .map(move |index| (BlockId { seed, index: index as u32 }, lanes.min(paths - index * lanes) as usize))
    }
}

/// Runs `work` on each part and hands the results to `take` in the parts' order, holding only those that finish early.
/// `work` gets a pulse to call now and then, which fails when the user cancels.
pub(crate) fn in_order<Memory, T: Send>(
    settings: &Settings,
    stage: &str,
    parts: Range<usize>,
    memory: impl Fn() -> Memory + Sync,
    work: impl Fn(&mut Memory, usize, &dyn Fn() -> Result<()>) -> Result<T> + Sync,
    take: impl FnMut(usize, T) + Send,
) -> Result<()> {
    let (next, finished) = (AtomicUsize::new(parts.start), AtomicUsize::new(0));
    let queue = Mutex::new((parts.start, BTreeMap::new(), take));
    let pulse = || settings.monitor.report(stage, finished.load(Ordering::Relaxed) as f64 / parts.len().max(1) as f64);
    let worker = || {
        let mut own = None;
        loop {
            let part = next.fetch_add(1, Ordering::Relaxed);
            if part >= parts.end {
                return Ok(());
            }
            let result = work(own.get_or_insert_with(&memory), part, &pulse)?;
            let (due, early, take) = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
            early.insert(part, result);
            while let Some(result) = early.remove(due) {
                take(*due, result);
                *due += 1;
            }
            finished.fetch_add(1, Ordering::Relaxed);
        }
    };
    let stop_others = |_: &Error| next.store(parts.end, Ordering::Relaxed);
    settings.thread_pool()?.broadcast(|_| worker().inspect_err(stop_others)).into_iter().collect::<Result<()>>()?;
    pulse()
}
