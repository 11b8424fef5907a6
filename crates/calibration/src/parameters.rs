//! A model's free parameters as a vector of order-one numbers, and the penalties on them.

use crate::solver::Variable;
use crate::start::{abcd, interpolate, vol_unit};
use crate::tails::wildness;
use crate::{CalibrationOptions, Parameter};
use core_types::Result;
use correlation::Form;
use lmm_models::{Kind, Mixing, Model, ModelBuilder};
use std::ops::Range;
use vol_functions::{OrnsteinUhlenbeck, Piecewise, StochasticAbcd, VolFunction};

/// The error in bp that costs as much as a term structure that is off by one, in the root mean square, in its
/// `[level, slope, curvature]` from knot to knot. The structures are `ln k`, `ln ξ`, `atanh skew` and the calendars' logarithms.
fn stiffness(parameter: Parameter) -> [f64; 3] {
    match parameter {
        Parameter::K => [0.7, 0.7, 1.0],
        Parameter::Calendar | Parameter::Xi => [0.7; 3],
        Parameter::HCalendar => [0.3, 0.3, 0.0],
        _ => [0.0, 0.3, 0.3],
    }
}

/// The same for a variable's distance from its starting value. Quotes see correlations and `h` only dimly, and
/// left alone a fit would buy a tenth of a bp with perfect correlation.
fn anchor(parameter: Parameter, start: f64) -> f64 {
    match parameter {
        Parameter::RateCorrelation | Parameter::VolCorrelation => 1.0 / start.abs().max(0.1),
        Parameter::H => 1.0,
        _ => 0.02,
    }
}

/// `atanh` of the largest skew.
const STEEPEST: f64 = 2.3;

/// Some variables that together set one group of parameters.
struct Block {
    parameter: Parameter,
    variables: Range<usize>,
    /// The times of a term structure's knots; empty for other blocks.
    knots: Vec<f64>,
    /// That structure in the base model. The variables are its new values there, and the change is interpolated.
    base: Vec<f64>,
}

/// A base model, and the variables that change it.
pub(crate) struct Parameters {
    base: Model,
    blocks: Vec<Block>,
    pub variables: Vec<Variable>,
    /// Each variable's starting value, and the pull towards it.
    anchors: Vec<(f64, f64)>,
    smoothness: f64,
    /// Whether the `k` block scales the co-terminal swap rates up to this grid date, and not `k`.
    mixing_end: Option<usize>,
    /// Whether the penalties see only the change from the base model.
    relative: bool,
}

impl Parameters {
    /// Frees each of `wanted` that the model has and the options let move. `knots` gives a term structure's times.
    pub fn new(
        base: &Model,
        wanted: &[Parameter],
        knots: impl Fn(Parameter) -> Vec<f64>,
        options: &CalibrationOptions,
    ) -> Self {
        let mut all = Self::none(base, options.smoothness);
        for &parameter in wanted.iter().filter(|parameter| options.moves(**parameter)) {
            all.free(parameter, knots(parameter), options.only_d_stochastic);
        }
        all
    }

    /// Frees one scale at each of the knots: on `k` or, in the lognormal kinds, on the swap rates.
    pub fn coterminal(base: &Model, knots: Vec<f64>, end: usize) -> Self {
        let mut all =
            Self { mixing_end: base.kind().is_lognormal().then_some(end), relative: true, ..Self::none(base, 0.05) };
        all.add_structure(Parameter::K, knots, |_| 0.0, 1.5);
        all
    }

    fn none(base: &Model, smoothness: f64) -> Self {
        let (blocks, variables, anchors) = Default::default();
        Self { base: base.clone(), blocks, variables, anchors, smoothness, mixing_end: None, relative: false }
    }

    fn free(&mut self, parameter: Parameter, knots: Vec<f64>, only_d: bool) {
        let model = self.base.clone();
        let (kind, unit) = (model.kind(), vol_unit(model.curve(), model.shift(), model.beta()[0]));
        let starts = &model.curve().times()[..model.curve().count()];
        let log_of = |values: &[f64], time: f64| interpolate(starts, values, time).max(1e-8).ln();
        let log_factor =
            |factor: Option<&Piecewise>, time: f64| factor.map_or(0.0, |it| it.value(time + 0.05).max(1e-8).ln());
        let has_own_vols = kind.has_vol_per_forward();
        let coefficients = model.stochastic_abcd().map(StochasticAbcd::coefficients);
        match (parameter, coefficients) {
            (Parameter::G, Some(processes)) => self.add(parameter, hump(processes.map(|it| it.initial()), unit)),
            (Parameter::H, Some(processes)) => {
                let variables = (0..4).skip(if only_d { 3 } else { 0 }).flat_map(|n| {
                    let vol = processes[n].vol() / if n < 2 { unit } else { 1.0 };
                    [Variable::new(vol, 0.0, 2.5), Variable::new(processes[n].speed(), 0.02, 5.0)]
                });
                self.add(parameter, variables.collect());
            }
            (Parameter::G, _) if matches!(kind, Kind::HaganLesniewski | Kind::MercurioMorini) => {}
            (Parameter::H, _) if !kind.is_sabr() => {}
            (Parameter::G | Parameter::H, _) => {
                match if parameter == Parameter::G { (model.g(), unit) } else { (model.h(), 1.0) } {
                    (VolFunction::Abcd(abcd), unit) => self.add(parameter, hump(abcd.coefficients(), unit)),
                    (VolFunction::Piecewise(pieces), unit) => {
                        self.add_structure(
                            parameter,
                            pieces.times().to_vec(),
                            |time| (pieces.value(time) / unit).max(1e-8).ln(),
                            4.0,
                        );
                    }
                    (constant, unit) => self.add(parameter, vec![Variable::new(constant.value(0.0) / unit, 0.01, 5.0)]),
                }
            }
            (Parameter::K, _) => self.add_structure(parameter, knots, |time| log_of(model.k(), time), 12.0),
            (Parameter::Xi, _) if has_own_vols => {
                self.add_structure(parameter, knots, |time| log_of(model.xi(), time), 3.0)
            }
            (Parameter::Skew, _) if kind.is_sabr() => {
                self.add_structure(
                    parameter,
                    knots,
                    |time| steepness(interpolate(starts, model.skew(), time)),
                    STEEPEST,
                );
            }
            (Parameter::Calendar, _) => {
                self.add_structure(parameter, knots, |time| log_factor(model.calendar(), time), 2.0)
            }
            (Parameter::HCalendar, _) if kind.is_sabr() => {
                self.add_structure(parameter, knots, |time| log_factor(model.h_calendar(), time), 2.5);
            }
            (Parameter::RateCorrelation | Parameter::VolCorrelation, _) => {
                let free = self.form(parameter).map_or_else(Vec::new, Form::parameters);
                self.add(parameter, free.iter().map(|it| Variable::new(it.value, it.low, it.high)).collect());
            }
            (Parameter::Beta, _) if kind == Kind::Cev => {
                self.add(parameter, vec![Variable::new(model.beta()[0], 0.0, 1.0)])
            }
            (Parameter::Shift, _) if kind.is_lognormal() => {
                let lowest = model.curve().forwards().iter().fold(0.0, |least, forward| forward.min(least));
                self.add(
                    parameter,
                    vec![Variable::new(model.shift().max(1e-8).ln(), (0.0125 - lowest).ln(), 0.5f64.ln())],
                );
            }
            _ => {}
        }
    }

    fn form(&self, parameter: Parameter) -> Option<&Form> {
        if parameter == Parameter::RateCorrelation { self.base.rate_correlation() } else { self.base.vol_correlation() }
    }

    fn add(&mut self, parameter: Parameter, variables: Vec<Variable>) {
        let range = self.variables.len()..self.variables.len() + variables.len();
        self.blocks.extend((!range.is_empty()).then(|| Block {
            parameter,
            variables: range,
            knots: Vec::new(),
            base: Vec::new(),
        }));
        let weight = |start| if self.relative { 0.0 } else { anchor(parameter, start) };
        self.anchors.extend(variables.iter().map(|variable| (variable.value, weight(variable.value))));
        self.variables.extend(variables);
    }

    fn add_structure(&mut self, parameter: Parameter, knots: Vec<f64>, base: impl Fn(f64) -> f64, bound: f64) {
        let base: Vec<f64> = knots.iter().map(|time| base(*time)).collect();
        self.add(parameter, base.iter().map(|value| Variable::new(*value, -bound, bound)).collect());
        if let Some(block) = self.blocks.last_mut().filter(|_| !knots.is_empty()) {
            (block.knots, block.base) = (knots, base);
        }
    }

    /// The model at the variables' present values.
    pub fn current(&self) -> Result<Model> {
        self.model(&self.variables.iter().map(|variable| variable.value).collect::<Vec<_>>())
    }

    /// The model at `x`.
    pub fn model(&self, x: &[f64]) -> Result<Model> {
        let (base, curve) = (&self.base, self.base.curve());
        let of = |parameter| {
            self.blocks.iter().find(|block| block.parameter == parameter).map(|block| &x[block.variables.clone()])
        };
        let shift = of(Parameter::Shift).map_or(base.shift(), |x| x[0].exp());
        let unit = vol_unit(curve, shift, of(Parameter::Beta).map_or(base.beta()[0], |x| x[0]));
        let mut builder = base.to_builder().shift(shift);
        for block in &self.blocks {
            builder = self.apply(builder, block, &x[block.variables.clone()], unit)?;
        }
        if let Some(process) = base.stochastic_abcd() {
            builder = builder.stochastic_abcd(stochastic_abcd(process, of(Parameter::G), of(Parameter::H), unit)?);
        }
        builder.build()
    }

    fn apply(&self, builder: ModelBuilder, block: &Block, x: &[f64], unit: f64) -> Result<ModelBuilder> {
        let (base, curve) = (&self.base, self.base.curve());
        let changes: Vec<f64> = x.iter().zip(&block.base).map(|(new, old)| new - old).collect();
        let changed = |values: &[f64], apply: fn(f64, f64) -> f64| -> Vec<f64> {
            values
                .iter()
                .zip(curve.times())
                .map(|(value, time)| apply(*value, interpolate(&block.knots, &changes, *time)))
                .collect()
        };
        let scaled = |values: &[f64]| changed(values, |value, change| value * change.exp());
        let pieces =
            |unit: f64| Piecewise::new(block.knots.clone(), x.iter().map(|x| unit * x.exp()).collect::<Vec<_>>());
        let shape = |unit: f64| -> Result<VolFunction> {
            Ok(match *x {
                _ if !block.knots.is_empty() => pieces(unit)?.into(),
                [_, _, _, _] => abcd(unhump(x, unit))?.into(),
                _ => (unit * x[0]).into(),
            })
        };
        Ok(match (block.parameter, self.mixing_end, self.form(block.parameter)) {
            (Parameter::G | Parameter::H, ..) if base.stochastic_abcd().is_some() => builder,
            (Parameter::G, ..) => builder.g(shape(unit)?),
            (Parameter::H, ..) => builder.h(shape(1.0)?),
            (Parameter::K, Some(end), _) => {
                let weight = |i: usize| {
                    curve.accruals()[i] * curve.discounts()[i + 1] * (curve.forwards()[i] + base.shift()) * base.k()[i]
                };
                builder.mixing(Mixing::new(scaled(&vec![1.0; end]), (0..end).map(weight).collect::<Vec<_>>())?)
            }
            (Parameter::K, ..) => builder.k(scaled(base.k())),
            (Parameter::Xi, ..) => builder.xi(scaled(base.xi())),
            (Parameter::Skew, ..) => {
                builder.skew(changed(base.skew(), |skew, change| (steepness(skew) + change).tanh()))
            }
            (Parameter::Calendar, ..) => builder.calendar(pieces(1.0)?),
            (Parameter::HCalendar, ..) => builder.h_calendar(pieces(1.0)?),
            (Parameter::RateCorrelation, _, Some(form)) => builder.rate_correlation(form.with_parameters(x)?),
            (Parameter::VolCorrelation, _, Some(form)) => builder.vol_correlation(form.with_parameters(x)?),
            (Parameter::Beta, ..) => builder.beta(x[0]),
            _ => builder,
        })
    }

    /// Residuals, in bp, that keep the term structures smooth and near one.
    pub fn penalties(&self, x: &[f64], model: &Model) -> Vec<f64> {
        let mut penalties: Vec<f64> =
            x.iter().zip(&self.anchors).map(|(x, (start, weight))| weight * (x - start)).collect();
        for block in self.blocks.iter().filter(|block| !block.knots.is_empty()) {
            let x = &x[block.variables.clone()];
            let [mut level, slope, curvature] =
                stiffness(block.parameter).map(|it| it * self.smoothness / (x.len() as f64).sqrt());
            // Where there is no `g` or `h` to carry the level, `k` and `ξ` do.
            let flat = |shape: &VolFunction| matches!(shape, VolFunction::Constant(_));
            if !self.relative
                && self.base.stochastic_abcd().is_none()
                && block.parameter == Parameter::K
                && flat(self.base.g())
                || block.parameter == Parameter::Xi && flat(self.base.h())
            {
                level = 0.0;
            }
            penalties.extend(x.iter().map(|x| level * x));
            penalties.extend(x.windows(2).map(|x| slope * (x[1] - x[0])));
            penalties.extend(x.windows(3).map(|x| curvature * (x[2] - 2.0 * x[1] + x[0])));
        }
        if model.kind().is_sabr() && !self.relative {
            penalties.extend(wildness(model).map(|excess| excess * self.smoothness));
        }
        penalties
    }

    /// The parameters that ended on a bound, in words.
    pub fn on_bounds(&self) -> Vec<String> {
        let mut found = Vec::new();
        for block in &self.blocks {
            for (n, variable) in self.variables[block.variables.clone()].iter().enumerate() {
                if variable.value > variable.low && variable.value < variable.high {
                    continue;
                }
                let part = match (block.parameter, block.knots.get(n), block.variables.len()) {
                    (_, Some(time), _) => format!(" at {time:.2} years"),
                    (Parameter::RateCorrelation | Parameter::VolCorrelation, ..) => self
                        .form(block.parameter)
                        .map_or_else(String::new, |form| format!(".{}", form.parameters()[n].name)),
                    (Parameter::H, _, count) if self.base.stochastic_abcd().is_some() => {
                        format!(" ({}.{})", ["a", "b", "c", "d"][4 - count / 2 + n / 2], ["vol", "speed"][n % 2])
                    }
                    (.., 4) => format!(" ({})", ["a + d", "b", "c", "d"][n]),
                    _ => String::new(),
                };
                found.push(format!("{}{part}", block.parameter));
            }
        }
        found
    }
}

fn steepness(skew: f64) -> f64 {
    skew.atanh().clamp(-STEEPEST, STEEPEST)
}

/// An abcd function by its two ends, which bounds can keep positive, and the hump between them.
pub(crate) fn hump([a, b, c, d]: [f64; 4], unit: f64) -> Vec<Variable> {
    let level = |value: f64| Variable::new(value / unit, 0.01, 8.0);
    vec![level(a + d), Variable::new(b / unit, -8.0, 8.0), Variable::new(c.max(1e-8).ln(), -4.0, 2.0), level(d)]
}

/// The inverse of [`hump`].
pub(crate) fn unhump(x: &[f64], unit: f64) -> [f64; 4] {
    [(x[0] - x[3]) * unit, x[1] * unit, x[2].exp(), x[3] * unit]
}

/// Each level stays at its initial value, as in Joshi and Rebonato (2003, section 8.6).
fn stochastic_abcd(
    base: &StochasticAbcd,
    shape: Option<&[f64]>,
    noise: Option<&[f64]>,
    unit: f64,
) -> Result<StochasticAbcd> {
    let (mut processes, noise) = (base.coefficients(), noise.unwrap_or_default());
    let initial = shape.map(|x| unhump(x, unit));
    for (n, process) in processes.iter_mut().enumerate() {
        if let Some(initial) = initial {
            *process = OrnsteinUhlenbeck::new(initial[n])?.with_vol(process.vol())?.with_speed(process.speed())?;
        }
        if let Some(at) = (2 * n + noise.len()).checked_sub(8) {
            *process = process.with_vol(noise[at] * if n < 2 { unit } else { 1.0 })?.with_speed(noise[at + 1])?;
        }
    }
    StochasticAbcd::new(processes)
}
