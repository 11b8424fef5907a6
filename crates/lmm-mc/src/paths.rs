//! Streams simulated paths to the caller.

use crate::engine::Engine;
use crate::lanes::Row;
use crate::moves::RiskRequest;
use crate::parallel::Split;
use crate::script::{Node, Script};
use crate::settings::Purpose;
use crate::{Scheme, Settings};
use core_types::{Error, Result};
use lmm_models::Model;

/// Some consecutive paths, at every grid date from today to the horizon. Each slice has one entry for each path.
pub struct PathBlock<'a> {
    first_path: u64,
    count: usize,
    forwards: usize,
    /// For each date: the numeraire, then each forward and its volatility.
    nodes: &'a [Node],
    rows: &'a [Row],
}

impl PathBlock<'_> {
    /// The number of the first path here, counted from 0.
    pub fn first_path(&self) -> u64 {
        self.first_path
    }

    /// How many paths there are here.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The numeraire, which is 1 today: a price is the mean of payments divided by it. None past the horizon.
    pub fn numeraire(&self, date: usize) -> Option<&[f64]> {
        self.row(date, 0)
    }

    /// A forward at a grid date; its fixing, if that has passed. None past the horizon.
    pub fn forward(&self, forward: usize, date: usize) -> Option<&[f64]> {
        (forward < self.forwards).then(|| self.row(date, 1 + 2 * forward))?
    }

    /// The same for its volatility, as [`Script::volatility`] defines it.
    pub fn volatility(&self, forward: usize, date: usize) -> Option<&[f64]> {
        (forward < self.forwards).then(|| self.row(date, 2 + 2 * forward))?
    }

    fn row(&self, date: usize, column: usize) -> Option<&[f64]> {
        let node = self.nodes.chunks(1 + 2 * self.forwards).nth(date)?[column];
        Some(&self.rows[node as usize][..self.count])
    }
}

/// Simulates the whole model, and shows `visit` each block of paths in turn. Memory does not grow with the paths.
pub fn simulate(model: &Model, settings: &Settings, mut visit: impl FnMut(&PathBlock) -> Result<()>) -> Result<()> {
    settings.check()?;
    if settings.scheme == Scheme::LongJump {
        return Err(Error::invalid(
            "a long jump skips dates, so whole paths need the predictor-corrector or Euler scheme",
        ));
    }
    let (script, forwards) = (Script::new(model.curve(), settings), model.curve().count());
    let mut nodes = Vec::new();
    for date in 0..=forwards {
        nodes.push((1.0 / script.deflator(model.curve().times()[date])).node());
        nodes.extend((0..forwards).flat_map(|i| [script.forward(i, date).node(), script.volatility(i, date).node()]));
    }
    let engine = Engine::new(model, script, Vec::new(), &mut nodes, None, settings, &RiskRequest::default())?;
    let split = Split::new(settings.path_count(), settings.seed_for(Purpose::Pricing));
    let (mut block, mut first_path) = (engine.block(), 0);
    for (id, count) in (0..split.parts()).flat_map(|part| split.blocks(part)) {
        settings.monitor.report("simulating", first_path as f64 / settings.path_count() as f64)?;
        engine.run(id, &mut block);
        if !block.rows.iter().all(|row| row[..count].iter().all(|value| value.is_finite())) {
            return Err(Error::numerical("the numeraire is not finite on some path: the model explodes"));
        }
        visit(&PathBlock { first_path, count, forwards, nodes: &nodes, rows: &block.rows })?;
        first_path += count as u64;
    }
    settings.monitor.report("simulating", 1.0)
}
