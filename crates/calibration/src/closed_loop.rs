//! Fits through the formulas, and corrects them by simulation until the two agree.

use crate::objective::Objective;
use crate::parameters::Parameters;
use crate::simulation::TimeValue;
use crate::solver::{Patience, minimise};
use crate::{CalibrationOptions, QuoteFit, simulation};
use core_types::Result;
use lmm_models::Model;

/// Each round's share of the last round's paths. Early corrections are large, so they need few.
const ROUNDS: [u64; 4] = [16, 16, 4, 1];
/// The cost in bp of moving a variable by one before each round, and after the last. A correction holds only near
/// the model that it was simulated on.
const RESTRAINTS: [f64; 5] = [0.5, 0.5, 1.0, 1.0, 2.0];
/// Early rounds that may be repeated while the corrections still move by more than `SETTLED_BP`.
const SPARE_ROUNDS: usize = 4;
const SETTLED_BP: f64 = 0.4;
/// A simulated volatility with this much noise is believed by half.
const NOISY_BP: f64 = 3.0;

/// A finished fit.
pub(crate) struct Fitted {
    pub model: Model,
    pub converged: bool,
    pub rounds: usize,
    pub capped_paths: u64,
    pub on_bounds: Vec<String>,
    /// Each target in the last round; none without a simulation.
    pub simulated: Vec<TimeValue>,
}

impl Fitted {
    /// A model that needs no more fitting.
    pub fn of(model: Model, converged: bool, on_bounds: Vec<String>) -> Self {
        Self { model, converged, rounds: 0, capped_paths: 0, on_bounds, simulated: Vec::new() }
    }

    /// Each target beside the model's corrected formula.
    pub fn quotes(&self, objective: &Objective) -> Result<Vec<QuoteFit>> {
        let values = objective.formula_values(&self.model)?;
        let beside = |n: usize| {
            let simulated = self.simulated.get(n);
            let std_error = simulated.map_or(0.0, |it| it.estimate.std_error);
            let fit = objective.targets[n].beside(values[n] * objective.corrections[n].exp(), std_error)?;
            Ok(QuoteFit { measured: simulated.is_none_or(|it| it.is_measured), ..fit })
        };
        (0..values.len()).map(beside).collect()
    }
}

/// Fits the formulas, with whatever corrections the objective holds.
pub(crate) fn open_loop(
    objective: &Objective,
    parameters: &mut Parameters,
    tolerance: f64,
    restraint: f64,
    options: &CalibrationOptions,
) -> Result<Fitted> {
    let mut variables = parameters.variables.clone();
    let residuals = |x: &[f64]| {
        let moves = x.iter().zip(&parameters.variables).map(|(x, start)| restraint * (x - start.value)).collect();
        let model = parameters.model(x)?;
        Ok([objective.residuals(&model)?, parameters.penalties(x, &model), moves].concat())
    };
    let converged = minimise(
        &residuals,
        &mut variables,
        Patience { jacobians: 40, tolerance },
        options.simulation.chosen_monitor(),
    )?;
    parameters.variables = variables;
    Ok(Fitted::of(parameters.current()?, converged, parameters.on_bounds()))
}

/// Fits and simulates by turns, on up to `paths` paths. Each round's points begin with the last one's.
pub(crate) fn closed_loop(
    objective: &mut Objective,
    parameters: &mut Parameters,
    paths: u64,
    options: &CalibrationOptions,
) -> Result<Fitted> {
    if options.paper {
        return open_loop(objective, parameters, 1e-3, 0.0, options);
    }
    let settings = options.simulation.clone().fresh_draws(1);
    let mut fitted = open_loop(objective, parameters, 3e-2, 0.0, options)?;
    let (mut stage, mut rounds, mut settled) = (0, 0, false);
    while stage < ROUNDS.len() {
        let count = (paths / ROUNDS[stage]).max(paths.min(4096));
        let (simulated, capped_paths) = simulation::time_values(&fitted.model, &objective.targets, &settings, count)?;
        let (formula, mut moves) = (objective.formula_values(&fitted.model)?, Vec::new());
        for (n, (target, simulated)) in objective.targets.iter().zip(simulated.iter().map(|it| it.estimate)).enumerate()
        {
            let noise = target.error_bp(simulated.std_error / simulated.value);
            let credible = simulated.value > 2.0 * simulated.std_error;
            let change = if credible { (simulated.value / formula[n]).ln() - objective.corrections[n] } else { 0.0 };
            let change = change / (1.0 + if credible { (noise / NOISY_BP).powi(2) } else { 0.0 });
            objective.corrections[n] += change;
            // A round on four times the paths also takes back the last one's noise, which is no sign of trouble.
            let last_noise = if stage > 1 && credible { 2.0 * noise } else { 0.0 };
            moves.push((target.error_bp(change).abs() - 2.0 * last_noise).max(0.0));
        }
        let moved = objective.rms(&moves);
        rounds += 1;
        settled |= stage > 0 && moved < SETTLED_BP;
        stage += usize::from(stage != 1 || settled || rounds > SPARE_ROUNDS + 1);
        let refit = open_loop(
            objective,
            parameters,
            if stage < ROUNDS.len() { 1e-2 } else { 3e-3 },
            RESTRAINTS[stage],
            options,
        )?;
        fitted = Fitted { converged: refit.converged && settled, rounds, capped_paths, simulated, ..refit };
    }
    Ok(fitted)
}
