//! States a calibration's problem from a market and the options, and solves it.

use crate::closed_loop::{ClosedLoop, Fitted, PATHS, open_loop};
use crate::objective::Objective;
use crate::paper::{self, Published};
use crate::parameters::{Parameters, Reach};
use crate::problem::Problem;
use crate::record::Record;
use crate::selection::Selection;
use crate::typical::Beliefs;
use crate::{CalibrationOptions, Fit, Parameter, Stop, start};
use core_types::{Market, Result};
use lmm_mc::Settings;
use lmm_models::Model;

/// What makes a co-terminal swaption exact. An exact fit shows the noise of its simulation, so it takes more paths.
const COTERMINAL_WEIGHT: f64 = 1000.0;
const COTERMINAL_PATHS: u64 = 8;
/// The factors on the smoothness with which a closed loop is tried, until one does not run away.
const STIFFENINGS: [f64; 3] = [1.0, 3.0, 9.0];

/// All that is settled before any fitting.
pub(crate) struct Setup<'m> {
    market: &'m Market,
    pub selection: Selection,
    /// As the market and any starting model complete them.
    pub options: CalibrationOptions,
    pub beliefs: Beliefs,
    guess: Model,
    yesterday: Option<Record>,
}

/// A problem and its solution.
pub(crate) struct Solved {
    pub problem: Problem,
    pub fitted: Fitted,
    pub model: Model,
    pub on_bounds: Vec<(Parameter, String)>,
    /// The factor on the smoothness that was asked for.
    pub stiffening: f64,
}

impl Solved {
    fn new(problem: Problem, fitted: Fitted, stiffening: f64) -> Result<Self> {
        let model = problem.parameters.model(&fitted.point)?;
        Ok(Self { on_bounds: problem.parameters.on_bounds(&fitted.point), model, problem, fitted, stiffening })
    }
}

impl<'m> Setup<'m> {
    pub fn new(market: &'m Market, options: &CalibrationOptions) -> Result<Self> {
        let yesterday = options.start.as_ref().map(Record::of).transpose()?.flatten();
        let mut selection = Selection::new(market, options)?;
        let (guess, options) = start::prepare(market, &mut selection, options, yesterday.as_ref())?;
        let beliefs = Beliefs::new(&guess, &options, yesterday.as_ref().map(|record| &record.beliefs));
        Ok(Self { market, selection, options, beliefs, guess, yesterday })
    }

    pub fn paths(&self) -> u64 {
        let times = if matches!(self.selection.fit, Fit::Coterminal(_)) { COTERMINAL_PATHS } else { 1 };
        self.options.simulation.chosen_paths().unwrap_or(PATHS).saturating_mul(times).min(Settings::MAX_PATHS)
    }

    pub fn solve(&self) -> Result<Solved> {
        match paper::in_stages(self.market, &self.selection, &self.guess, &self.options)? {
            Some(Published { model, stop, on_bounds }) if self.options.paper => {
                let problem = self.problem(&model, 1.0)?;
                let fitted = Fitted { point: problem.parameters.start(), stop, rounds: 0, simulated: None };
                Ok(Solved { problem, fitted, model, on_bounds, stiffening: 1.0 })
            }
            None if self.selection.needs_no_simulation(&self.options) => {
                let problem = self.problem(&self.guess, 1.0)?;
                let fitted = open_loop(&problem)?;
                Solved::new(problem, fitted, 1.0)
            }
            Some(published) => self.close_the_loop(&published.model, &STIFFENINGS),
            None => self.close_the_loop(&self.guess, &STIFFENINGS),
        }
    }

    fn close_the_loop(&self, start: &Model, stiffenings: &[f64]) -> Result<Solved> {
        let (stiffening, stiffer) = (stiffenings[0], &stiffenings[1..]);
        // Only the volatility of volatility can take a model far from its formulas.
        let is_last_try = stiffer.is_empty() || self.options.smoothness == 0.0 || !start.kind().is_sabr();
        let mut problem = self.problem(start, stiffening)?;
        let has_corrections = self.yesterday.as_ref().is_some_and(|record| record.lend_corrections(&mut problem));
        let lends_anchor =
            |record: &&Record| has_corrections && record.has_draws_of(&self.options.simulation, self.paths());
        let anchor = self.yesterday.as_ref().filter(lends_anchor).and_then(|record| record.anchor_for(&problem));
        let mut closed_loop = ClosedLoop::start(&mut problem, &self.options.simulation, self.paths())?;
        let is_near = has_corrections || closed_loop.approach()?;
        if is_near || is_last_try {
            let fitted = closed_loop.finish(anchor)?;
            if fitted.stop == Stop::Stationary || is_last_try {
                return Solved::new(problem, fitted, stiffening);
            }
        }
        self.close_the_loop(start, stiffer)
    }

    fn problem(&self, start: &Model, stiffening: f64) -> Result<Problem> {
        let options = self.options.clone().smoothness(stiffening * self.options.smoothness);
        problem(&self.selection, start, &self.beliefs, &options)
    }
}

/// The problem of fitting the chosen quotes, with its unknowns at their values in `start`.
pub(crate) fn problem(
    selection: &Selection,
    start: &Model,
    beliefs: &Beliefs,
    options: &CalibrationOptions,
) -> Result<Problem> {
    let coterminals = selection.coterminals()?;
    let expiries: Vec<usize> = coterminals.iter().map(|n| selection.chosen[*n].start).collect();
    let rescales = start.kind().is_lognormal() && !coterminals.is_empty();

    let mut reach = Reach::new(&selection.curve, &selection.chosen);
    if !rescales {
        reach.exact_expiries.clone_from(&expiries);
    }
    let mut parameters = Parameters::new(start, &free_groups(selection, options), &reach, beliefs, options);
    if rescales {
        let knots = expiries.iter().map(|date| selection.curve.times()[*date]).collect();
        parameters.free_coterminal_scales(knots, selection.chosen[coterminals[0]].end);
    }
    let mut objective =
        Objective::new(selection.chosen.clone(), options.paper).with_cms(selection.cms.clone(), start)?;
    objective.is_short_rate = start.kind().is_short_rate();
    let mut problem = Problem::new(objective, parameters, options);
    coterminals.iter().for_each(|n| problem.weights[*n] *= COTERMINAL_WEIGHT.sqrt());
    Ok(problem)
}

/// The groups of parameters that the chosen quotes can see.
fn free_groups(selection: &Selection, options: &CalibrationOptions) -> Vec<Parameter> {
    use Parameter::*;
    if options.chosen_kind().is_short_rate() {
        return Parameter::OF_FACTORS.to_vec();
    }
    let has_swaptions = selection.fit != Fit::Caps;
    let mut groups = vec![Shift, Beta, G, H, K, Xi, Skew];
    if has_swaptions {
        groups.extend([Calendar, HCalendar]);
    }
    if has_swaptions && !options.paper {
        groups.extend([GSurface, HSurface, SkewSurface]);
    }
    if has_swaptions || !selection.cms.is_empty() {
        groups.extend([RateCorrelation, VolCorrelation]);
    }
    if selection.quotes_tails() && !options.paper {
        groups.push(VolCeiling);
    }
    groups
}
