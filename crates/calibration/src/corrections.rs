//! Measures by simulation how far each quote's formula is from the model, on fixed draws.

use crate::Parameter;
use crate::objective::Objective;
use crate::problem::Problem;
use crate::simulation::{self, Simulated};
use core_types::{Estimate, Result};
use lmm_mc::Settings;
use lmm_models::Model;
use ndarray::Array1;

/// The few paths are this share of all, but no fewer than the second.
const FEW: u64 = 16;
const FEWEST_PATHS: u64 = 4096;
/// A simulated error with this much noise is believed by half, and with half as much almost fully.
const NOISY_BP: f64 = 3.0;
/// The share by which the ceiling's unknown moves each way for a derivative.
const CEILING_STEP: f64 = 0.2;

/// A quote's simulated error less its formula's.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gap {
    pub bp: f64,
    pub noise_bp: f64,
    /// How much of it to believe, from 0 to 1.
    pub belief: f64,
}

impl Gap {
    /// As far as it can be believed.
    pub fn correction_bp(&self) -> f64 {
        self.belief * self.bp
    }

    /// How that differs from another model's on the same draws.
    pub fn change_since(&self, other: Self) -> f64 {
        self.belief.min(other.belief) * (self.bp - other.bp)
    }
}

/// One simulation of the quotes.
pub(crate) struct Round {
    pub gaps: Vec<Gap>,
    pub simulated: Simulated,
}

impl Round {
    pub fn corrections_bp(&self) -> Vec<f64> {
        self.gaps.iter().map(Gap::correction_bp).collect()
    }

    /// The standard errors of those.
    pub fn noise_bp(&self) -> Vec<f64> {
        self.gaps.iter().map(|gap| gap.belief * gap.noise_bp).collect()
    }

    fn changes_since(&self, other: &Self) -> Vec<f64> {
        self.gaps.iter().zip(&other.gaps).map(|(now, before)| now.change_since(*before)).collect()
    }
}

pub(crate) struct Corrector {
    settings: Settings,
    paths: u64,
}

impl Corrector {
    pub fn new(settings: &Settings, paths: u64) -> Self {
        Self { settings: settings.clone().fresh_draws(1), paths }
    }

    /// One whose draws are the same whatever the settings say, for a figure whose noise no error shows.
    pub fn on_fixed_draws(settings: &Settings, steps_like: &Model) -> Self {
        Self::new(&settings.clone().machine_alone().steps_like(steps_like), FEWEST_PATHS)
    }

    pub fn paths(&self) -> u64 {
        self.paths
    }

    /// From now on every model takes this one's steps, and so meets the very same draws.
    pub fn keep_steps_of(&mut self, model: &Model) {
        self.settings = self.settings.clone().steps_like(model);
    }

    pub fn on_all_paths(&self, problem: &Problem, point: &[f64]) -> Result<Round> {
        self.round(problem, point, self.paths)
    }

    pub fn on_few_paths(&self, problem: &Problem, point: &[f64]) -> Result<Round> {
        self.round(problem, point, (self.paths / FEW).max(self.paths.min(FEWEST_PATHS)))
    }

    /// The corrections' derivatives by the ceiling's unknown; zeros, if it is not free.
    pub fn ceiling_slopes(&self, problem: &Problem, point: &[f64]) -> Result<Vec<f64>> {
        let Some(place) = problem.parameters.place_of(Parameter::VolCeiling) else {
            return Ok(vec![0.0; problem.objective.len()]);
        };
        let step = CEILING_STEP * point[place];
        let moved = |by: f64| {
            let mut moved = point.to_vec();
            moved[place] += by;
            self.on_few_paths(problem, &moved)
        };
        Ok(moved(step)?.changes_since(&moved(-step)?).iter().map(|change| change / (2.0 * step)).collect())
    }

    /// From a second model and its quotes to a first: the change in each quote's correction, and in its formula's error.
    pub fn changes(&self, [first, second]: [(&Objective, &Model); 2]) -> Result<[Array1<f64>; 2]> {
        let round = |(objective, model)| self.round_of(objective, model, self.paths);
        let errors = |(objective, model): (&Objective, _)| objective.errors_bp(model).map(Array1::from);
        Ok([round(first)?.changes_since(&round(second)?).into(), errors(first)? - errors(second)?])
    }

    fn round(&self, problem: &Problem, point: &[f64], paths: u64) -> Result<Round> {
        self.round_of(&problem.objective, &problem.parameters.model(point)?, paths)
    }

    fn round_of(&self, objective: &Objective, model: &Model, paths: u64) -> Result<Round> {
        let simulated = simulation::values(model, &objective.targets, &objective.cms, &self.settings, paths)?;
        let formulas = objective.values(model)?.into_iter().enumerate();
        let gaps = formulas.map(|(n, formula)| gap(objective, n, simulated.values[n].estimate, formula)).collect();
        Ok(Round { gaps, simulated })
    }
}

/// The `n`-th quote's.
fn gap(objective: &Objective, n: usize, simulated: Estimate, formula: f64) -> Gap {
    let mut belief = 1.0;
    if n < objective.targets.len() {
        // The logarithm of a price within a few standard errors of zero says nothing.
        let standard_errors = simulated.value / (simulated.std_error + f64::MIN_POSITIVE);
        belief = (standard_errors / 2.0 - 1.0).clamp(0.0, 1.0);
    }
    if belief == 0.0 {
        return Gap::default();
    }
    let noise_bp = simulated.std_error * objective.error_slope(n, simulated.value);
    belief /= 1.0 + (noise_bp / NOISY_BP).powi(4);
    Gap { bp: objective.error_bp(n, simulated.value) - objective.error_bp(n, formula), noise_bp, belief }
}
