//! Fits through the formulas, and corrects them by simulation until the two agree.
//!
//! A few paths bring the model near. All the paths then find its corrections, once. How those change as the model takes
//! its last steps is a difference on the same few paths, which has next to no noise.

use crate::Stop;
use crate::corrections::Corrector;
use crate::problem::Problem;
use crate::simulation::Simulated;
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

/// A finished fit.
pub(crate) struct Fitted {
    pub point: Vec<f64>,
    pub stop: Stop,
    pub rounds: usize,
    /// The round on all the paths.
    pub simulated: Option<Simulated>,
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

    /// Takes the round on all the paths, and goes on to a stationary point whose corrections are its own.
    pub fn finish(mut self) -> Result<Fitted> {
        self.corrector.keep_steps_of(&self.problem.parameters.model(&self.point)?);
        let on_all = self.corrector.on_all_paths(self.problem, &self.point)?;
        let on_few = self.corrector.on_few_paths(self.problem, &self.point)?;
        let by_ceiling = self.corrector.ceiling_slopes(self.problem, &self.point)?;
        let mut corrections_bp = on_all.corrections_bp();
        let mut stop = Stop::Unsettled;
        for _ in 0..MOST_ROUNDS {
            self.rounds += 1;
            self.problem.correct(&self.point, &corrections_bp, &by_ceiling);
            let minimum = self.problem.solve(&self.point, EXACT)?;
            self.point = minimum.point;

            let changes = self.corrector.on_few_paths(self.problem, &self.point)?.changes_since(&on_few);
            corrections_bp =
                on_all.corrections_bp().iter().zip(changes).map(|(found, change)| found + change).collect();
            let fitted_with = self.problem.corrections_bp(&self.point);
            let misses: Vec<f64> = corrections_bp.iter().zip(fitted_with).map(|(own, used)| own - used).collect();
            let miss_bp = self.problem.rms(&misses);
            stop = match minimum.stop.into() {
                Stop::Stationary if miss_bp >= SETTLED_BP => Stop::Unsettled,
                stop => stop,
            };
            if miss_bp < AT_REST_BP {
                break;
            }
        }
        Ok(Fitted { point: self.point, stop, rounds: self.rounds, simulated: Some(on_all.simulated) })
    }
}
