//! Fits through the formulas, and corrects them by simulation until the two agree.
//!
//! A few paths bring the model near. All the paths then find its corrections, once. How those change as the model takes
//! its last steps is a difference on the same few paths, which has next to no noise. A fit that starts from
//! yesterday's takes yesterday's round on all the paths for its own, as long as the model is near it.

use crate::Stop;
use crate::anchor::{Anchor, Sampling};
use crate::corrections::{Corrector, Round};
use crate::problem::Problem;
use crate::search::Search;
use core_types::Result;
use lmm_mc::Settings;
use numerics::Stopping;

/// The default paths of the one large round.
pub(crate) const PATHS: u64 = 1 << 16;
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
/// they are then within about 0.12 bp of a new round's, whose own noise is 0.22. More paths than the default shorten it
/// as they do that noise.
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
    pub samplings: Vec<Sampling>,
    /// The paths that hit the engine's cap, in the largest round that this fit took.
    pub capped_paths: u64,
}

/// Fits the formulas alone.
pub(crate) fn open_loop(problem: &Problem) -> Result<Fitted> {
    let mut search = Search::from_the_start(problem);
    let stop = search.solve(problem, EXACT)?;
    Ok(Fitted { point: search.point, stop: stop.into(), rounds: 0, simulated: None })
}

/// The state of the loop.
pub(crate) struct ClosedLoop<'p> {
    problem: &'p mut Problem,
    corrector: Corrector,
    search: Search,
    rounds: usize,
}

impl<'p> ClosedLoop<'p> {
    /// Fits with the corrections that the problem has.
    pub fn start(problem: &'p mut Problem, settings: &Settings, paths: u64) -> Result<Self> {
        let mut search = Search::from_the_start(problem);
        search.solve(problem, ROUGH)?;
        Ok(Self { problem, corrector: Corrector::new(settings, paths), search, rounds: 0 })
    }

    /// Takes rounds on few paths, and says whether the corrections came to rest.
    pub fn approach(&mut self) -> Result<bool> {
        let mut last_noise_bp = vec![0.0; self.problem.objective.len()];
        for _ in 0..MOST_ROUNDS {
            let round = self.corrector.on_few_paths(self.problem, &self.search.point)?;
            let (corrections_bp, noise_bp) = (round.corrections_bp(), round.noise_bp());
            let before = self.problem.corrections_bp(&self.search.point);
            let beyond_noise =
                |n: usize| ((corrections_bp[n] - before[n]).abs() - noise_bp[n].hypot(last_noise_bp[n])).max(0.0);
            let moved_bp = self.problem.rms(&(0..before.len()).map(beyond_noise).collect::<Vec<_>>());
            self.rounds += 1;
            let by_ceiling = self.corrector.ceiling_slopes(self.problem, &self.search.point)?;
            self.problem.correct(&self.search.point, &corrections_bp, &by_ceiling);
            self.search.solve(self.problem, ROUGH)?;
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
        self.corrector.keep_steps_of(&self.problem.parameters.model(&self.search.point)?);
        let mut on_few = self.corrector.on_few_paths(self.problem, &self.search.point)?;
        let reach_bp = ANCHOR_REACH_BP * (PATHS as f64 / self.corrector.paths() as f64).sqrt().min(1.0);
        let is_near = |anchor: &Anchor| self.problem.rms(&anchor.added_noise_bp(&on_few)) < reach_bp;
        let (anchor, capped_paths) = match earlier.filter(is_near) {
            Some(anchor) => (anchor, on_few.simulated.capped_paths),
            None => {
                let on_all = self.corrector.on_all_paths(self.problem, &self.search.point)?;
                (Anchor::new(&on_all, &on_few), on_all.simulated.capped_paths)
            }
        };
        let by_ceiling = self.corrector.ceiling_slopes(self.problem, &self.search.point)?;
        if self.miss_bp(&anchor, &on_few) >= SETTLED_BP {
            // The corrections will follow so large a move, so this fit cannot be the last.
            (_, on_few) = self.take_round(&anchor.corrections_bp(&on_few), &by_ceiling, ROUGH)?;
        }
        let mut stop = Stop::Unsettled;
        for _ in 0..MOST_ROUNDS {
            let searched;
            (searched, on_few) = self.take_round(&anchor.corrections_bp(&on_few), &by_ceiling, EXACT)?;
            let miss_bp = self.miss_bp(&anchor, &on_few);
            stop = match searched {
                Stop::Stationary if miss_bp >= SETTLED_BP => Stop::Unsettled,
                stop => stop,
            };
            if miss_bp < AT_REST_BP {
                break;
            }
        }
        let simulated = Some(Simulations { samplings: anchor.samplings(&on_few), anchor, capped_paths });
        Ok(Fitted { point: self.search.point, stop, rounds: self.rounds, simulated })
    }

    /// Fits with these corrections, and simulates the model that gives on few paths.
    fn take_round(&mut self, corrections_bp: &[f64], by_ceiling: &[f64], stopping: Stopping) -> Result<(Stop, Round)> {
        self.rounds += 1;
        self.problem.correct(&self.search.point, corrections_bp, by_ceiling);
        let stop = self.search.solve(self.problem, stopping)?;
        Ok((stop.into(), self.corrector.on_few_paths(self.problem, &self.search.point)?))
    }

    /// How far the model's own corrections are from those that it was fitted with.
    fn miss_bp(&self, anchor: &Anchor, on_few: &Round) -> f64 {
        let own = anchor.corrections_bp(on_few);
        let fitted_with = self.problem.corrections_bp(&self.search.point);
        let misses: Vec<f64> = own.iter().zip(fitted_with).map(|(own, used)| own - used).collect();
        self.problem.rms(&misses)
    }
}
