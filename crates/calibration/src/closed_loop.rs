//! Fits through the formulas, and corrects them by simulation until the two agree.
//!
//! A few paths bring the model near. All the paths then find its corrections, once. How those change as the model takes
//! its last steps is a difference on the same few paths, which has next to no noise. A fit that starts from
//! yesterday's takes yesterday's round on all the paths for its own, as long as the model is near it.

use crate::Stop;
use crate::anchor::Anchor;
use crate::corrections::{Corrector, Round};
use crate::problem::Problem;
use core_types::Result;
use lmm_mc::Settings;
use numerics::Stopping;

/// A fit whose corrections will change again need not be exact.
const ROUGH: Stopping = Stopping { tolerance: 1e-3, steps: 40 };
/// The last must be, since risk differentiates through it.
const EXACT: Stopping = Stopping { tolerance: 1e-7, steps: 200 };
/// The most rounds on few paths, before the one on all and after it.
const MOST_ROUNDS: usize = 6;
/// The model is near when a round moves the corrections by less than this, beyond their noise.
const NEAR_BP: f64 = 0.25;
/// The loop has settled when the corrections of its model are within this of those that it was fitted with.
const SETTLED_BP: f64 = 0.1;
/// It goes on to this if it can, so that a market that is moved by 1 bp moves the model by that alone.
const AT_REST_BP: f64 = 0.03;
/// An earlier fit's anchor serves while the corrections have changed by less than this since. On the USD 2024 market
/// they are then within about 0.12 bp of a new round's, whose own noise is 0.22.
const ANCHOR_REACH_BP: f64 = 0.3;

/// A finished fit.
pub(crate) struct Fitted {
    pub point: Vec<f64>,
    pub stop: Stop,
    pub rounds: usize,
    pub simulated: Option<Simulations>,
}

/// What a closed loop's corrections came from.
pub(crate) struct Simulations {
    pub anchor: Anchor,
    /// The last round, which was on few paths.
    pub last: Round,
    /// The paths that hit the engine's cap, in the largest round that this fit took.
    pub capped_paths: u64,
}

impl Simulations {
    /// The standard error of a quote's simulated value, and whether enough paths reached it.
    pub fn precision_of(&self, quote: usize) -> (f64, bool) {
        let on_few_paths = self.last.simulated.values[quote];
        match self.anchor.0[quote] {
            Some(anchored) => (anchored.std_error, anchored.is_measured),
            None => (on_few_paths.estimate.std_error, on_few_paths.is_measured),
        }
    }
}

/// Fits the formulas alone.
pub(crate) fn open_loop(problem: &Problem) -> Result<Fitted> {
    let minimum = problem.solve(&problem.parameters.start(), EXACT)?;
    Ok(Fitted { point: minimum.point, stop: minimum.stop.into(), rounds: 0, simulated: None })
}

/// The state of the loop.
pub(crate) struct ClosedLoop<'p> {
    problem: &'p mut Problem,
    corrector: Corrector,
    point: Vec<f64>,
    rounds: usize,
}

impl<'p> ClosedLoop<'p> {
    /// Fits with the corrections that the problem has.
    pub fn start(problem: &'p mut Problem, settings: &Settings, paths: u64) -> Result<Self> {
        let point = problem.solve(&problem.parameters.start(), ROUGH)?.point;
        Ok(Self { problem, corrector: Corrector::new(settings, paths), point, rounds: 0 })
    }

    /// Takes rounds on few paths, and says whether the corrections came to rest.
    pub fn approach(&mut self) -> Result<bool> {
        let mut last_noise_bp = vec![0.0; self.problem.objective.len()];
        for _ in 0..MOST_ROUNDS {
            let round = self.corrector.on_few_paths(self.problem, &self.point)?;
            let (corrections_bp, noise_bp) = (round.corrections_bp(), round.noise_bp());
            let before = self.problem.corrections_bp(&self.point);
            let beyond_noise =
                |n: usize| ((corrections_bp[n] - before[n]).abs() - noise_bp[n].hypot(last_noise_bp[n])).max(0.0);
            let moved_bp = self.problem.rms(&(0..before.len()).map(beyond_noise).collect::<Vec<_>>());
            self.rounds += 1;
            let by_ceiling = self.corrector.ceiling_slopes(self.problem, &self.point)?;
            self.problem.correct(&self.point, &corrections_bp, &by_ceiling);
            self.point = self.problem.solve(&self.point, ROUGH)?.point;
            if moved_bp < NEAR_BP {
                return Ok(true);
            }
            last_noise_bp = noise_bp;
        }
        Ok(false)
    }

    /// Goes on to a stationary point whose corrections are its own. It takes a round on all the paths, unless an earlier
    /// fit's anchor is near enough.
    pub fn finish(mut self, earlier: Option<Anchor>) -> Result<Fitted> {
        self.corrector.keep_steps_of(&self.problem.parameters.model(&self.point)?);
        let mut on_few = self.corrector.on_few_paths(self.problem, &self.point)?;
        let is_near = |anchor: &Anchor| self.problem.rms(&anchor.added_noise_bp(&on_few)) < ANCHOR_REACH_BP;
        let (anchor, capped_paths) = match earlier.filter(is_near) {
            Some(anchor) => (anchor, on_few.simulated.capped_paths),
            None => {
                let on_all = self.corrector.on_all_paths(self.problem, &self.point)?;
                (Anchor::new(&on_all, &on_few), on_all.simulated.capped_paths)
            }
        };
        let by_ceiling = self.corrector.ceiling_slopes(self.problem, &self.point)?;
        let mut stop = Stop::Unsettled;
        for _ in 0..MOST_ROUNDS {
            self.rounds += 1;
            self.problem.correct(&self.point, &anchor.corrections_bp(&on_few), &by_ceiling);
            let minimum = self.problem.solve(&self.point, EXACT)?;
            self.point = minimum.point;

            on_few = self.corrector.on_few_paths(self.problem, &self.point)?;
            let own = anchor.corrections_bp(&on_few);
            let fitted_with = self.problem.corrections_bp(&self.point);
            let misses: Vec<f64> = own.iter().zip(fitted_with).map(|(own, used)| own - used).collect();
            let miss_bp = self.problem.rms(&misses);
            stop = match minimum.stop.into() {
                Stop::Stationary if miss_bp >= SETTLED_BP => Stop::Unsettled,
                stop => stop,
            };
            if miss_bp < AT_REST_BP {
                break;
            }
        }
        let simulated = Some(Simulations { anchor, last: on_few, capped_paths });
        Ok(Fitted { point: self.point, stop, rounds: self.rounds, simulated })
    }
}
