//! A model's free parameters as a vector of order-one numbers, in blocks.
//!
//! The blocks' anchors and stiffnesses were tuned on the USD 2024, EUR 2012 and EUR 2016 markets.

mod factors;
mod knots;
mod penalty;
mod scalars;
mod shapes;
mod structures;
mod surfaces;

pub(crate) use knots::{Reach, SPARSE_KNOTS, interpolate};
pub(crate) use penalty::Penalty;
pub(crate) use scalars::DEFAULT_VOL_CEILING;

use crate::typical::{Beliefs, vol_unit};
use crate::{CalibrationOptions, Parameter};
use core_types::Result;
use core_types::document::Given;
use factors::{ByFactor, FactorCorrelation};
use lmm_models::{Cell, Field, Kind, Model, ModelBuilder};
use numerics::Variable;
use scalars::{Beta, Ceiling, Correlation, Shift};
use shapes::{CoefficientNoise, Constant, Hump, Pieces};
use short_rate::ShortRate;
use std::ops::Range;
use structures::{ByForward, CoterminalScales, TimeFactor};
use surfaces::SurfaceKnots;
use vol_functions::{OrnsteinUhlenbeck, StochasticAbcd, VolFunction};

/// One number that a fit finds.
pub(crate) struct Unknown {
    /// What follows its group's name in a message.
    pub part: String,
    /// Its start and its bounds.
    pub variable: Variable,
    /// Its value in the prior.
    pub typical: f64,
    /// The error in bp that costs as much as its being off by one.
    pub anchor: f64,
}

/// Some unknowns that together set one group of parameters.
trait Block: Send + Sync {
    /// Its unknowns, at their values in a model.
    fn unknowns(&self, start: &Model) -> Vec<Unknown>;

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>>;

    /// What keeps it smooth, and near the time-homogeneous form.
    fn roughness(&self) -> Vec<Penalty> {
        Vec::new()
    }

    /// The coefficient that it moves, if it moves nothing else.
    fn field(&self) -> Option<Field> {
        None
    }

    /// Gives the derivative of that coefficient in a cell by each unknown that it depends on.
    fn slopes(&self, _x: &[f64], _cell: Cell, _give: &mut dyn FnMut(usize, f64)) {}
}

/// A model on its way, with what later blocks must know of earlier ones.
struct Draft<'m> {
    base: &'m Model,
    builder: ModelBuilder,
    shift: f64,
    beta: f64,
    k: Vec<f64>,
    coefficients: Option<[OrnsteinUhlenbeck; 4]>,
    short_rate: Option<ShortRate>,
}

impl Draft<'_> {
    fn set(self, change: impl FnOnce(ModelBuilder) -> ModelBuilder) -> Self {
        Self { builder: change(self.builder), ..self }
    }

    /// The unit that keeps a coefficient of order one.
    fn unit(&self, field: Field) -> f64 {
        if field == Field::Vol { vol_unit(self.base.curve(), self.shift, self.beta) } else { 1.0 }
    }
}

/// The same for a finished model.
fn unit_of(model: &Model, field: Field) -> f64 {
    if field == Field::Vol { vol_unit(model.curve(), model.shift(), model.beta()[0]) } else { 1.0 }
}

struct Placed {
    parameter: Parameter,
    block: Box<dyn Block>,
    unknowns: Range<usize>,
}

/// A base model, and the unknowns that replace some of its parameters.
pub(crate) struct Parameters {
    base: Model,
    blocks: Vec<Placed>,
    pub unknowns: Vec<Unknown>,
}

impl Parameters {
    /// Frees each of `wanted` that the model has and the options let move. A shift or an exponent comes first, since
    /// the other blocks' units follow it.
    pub fn new(
        base: &Model,
        wanted: &[Parameter],
        reach: &Reach,
        beliefs: &Beliefs,
        options: &CalibrationOptions,
    ) -> Self {
        let mut all = Self { base: base.clone(), blocks: Vec::new(), unknowns: Vec::new() };
        for &parameter in wanted.iter().filter(|parameter| options.moves(**parameter)) {
            if let Some(block) = block_of(parameter, base, reach, beliefs) {
                all.add(parameter, block);
            }
        }
        all
    }

    /// Also frees Joshi and Rebonato's scales on the swap rates that end at grid date `end`, one at each of `knots`.
    pub fn free_coterminal_scales(&mut self, knots: Vec<f64>, end: usize) {
        self.add(Parameter::K, Box::new(CoterminalScales { knots, end }));
    }

    fn add(&mut self, parameter: Parameter, block: Box<dyn Block>) {
        let first = self.unknowns.len();
        self.unknowns.extend(block.unknowns(&self.base));
        self.blocks.push(Placed { parameter, block, unknowns: first..self.unknowns.len() });
    }

    pub fn base(&self) -> &Model {
        &self.base
    }

    /// The unknowns in the base model.
    pub fn start(&self) -> Vec<f64> {
        self.unknowns.iter().map(|unknown| unknown.variable.value).collect()
    }

    /// The unknowns' bounds, with a search starting at `point`.
    pub fn variables(&self, point: &[f64]) -> Vec<Variable> {
        self.unknowns.iter().zip(point).map(|(unknown, &value)| Variable { value, ..unknown.variable }).collect()
    }

    /// The model at a point.
    pub fn model(&self, point: &[f64]) -> Result<Model> {
        let base = &self.base;
        let mut draft = Draft {
            base,
            builder: base.to_builder(),
            shift: base.shift(),
            beta: base.beta()[0],
            k: base.k().to_vec(),
            coefficients: base.stochastic_abcd().map(StochasticAbcd::coefficients),
            short_rate: base.short_rate().cloned(),
        };
        for Placed { block, unknowns, .. } in &self.blocks {
            draft = block.apply(&point[unknowns.clone()], draft)?;
        }
        (draft.builder.given(draft.short_rate, ModelBuilder::short_rate))
            .given(draft.coefficients.map(StochasticAbcd::new).transpose()?, ModelBuilder::stochastic_abcd)
            .build()
    }

    /// Where a group's first unknown is, if the group is free.
    pub fn place_of(&self, parameter: Parameter) -> Option<usize> {
        self.blocks.iter().find(|placed| placed.parameter == parameter).map(|placed| placed.unknowns.start)
    }

    /// Every block's penalties on roughness.
    pub fn roughness(&self) -> impl Iterator<Item = Penalty> {
        let placed = |placed: &Placed| {
            let first = placed.unknowns.start;
            placed.block.roughness().into_iter().map(move |penalty| penalty.moved_by(first))
        };
        self.blocks.iter().flat_map(placed)
    }

    /// The unknowns that move more than one coefficient of each cell: the correlations, a shift or an exponent.
    pub fn not_cell_by_cell(&self) -> Vec<usize> {
        let others =
            self.blocks.iter().filter(|it| it.block.field().is_none() && it.parameter != Parameter::VolCeiling);
        others.flat_map(|placed| placed.unknowns.clone()).collect()
    }

    /// Appends the derivatives of a cell's coefficient by all the others.
    pub fn slopes(&self, point: &[f64], field: Field, cell: Cell, slopes: &mut Vec<(usize, f64)>) {
        for Placed { block, unknowns, .. } in self.blocks.iter().filter(|it| it.block.field() == Some(field)) {
            block.slopes(&point[unknowns.clone()], cell, &mut |n, slope| slopes.push((unknowns.start + n, slope)));
        }
    }

    /// Each unknown's group.
    pub fn groups(&self) -> impl Iterator<Item = Parameter> {
        self.blocks.iter().flat_map(|placed| placed.unknowns.clone().map(|_| placed.parameter))
    }

    /// The unknowns that rest on a bound at a point, each with its group, in words.
    pub fn on_bounds(&self, point: &[f64]) -> Vec<(Parameter, String)> {
        let mut found = Vec::new();
        for Placed { parameter, unknowns, .. } in &self.blocks {
            let bound = unknowns.clone().filter(|n| self.unknowns[*n].variable.is_bound_at(point[*n]));
            found.extend(bound.map(|n| (*parameter, format!("{parameter}{}", self.unknowns[n].part))));
        }
        found
    }
}

fn block_of(parameter: Parameter, model: &Model, reach: &Reach, beliefs: &Beliefs) -> Option<Box<dyn Block>> {
    if let Some(factors) = model.short_rate() {
        return match parameter {
            Parameter::FactorCorrelation => Some(Box::new(FactorCorrelation { size: factors.correlation().len() })),
            _ => Some(Box::new(ByFactor::new(parameter, factors)?)),
        };
    }
    let kind = model.kind();
    let has_g = !matches!(kind, Kind::HaganLesniewski | Kind::MercurioMorini);
    let has_own_vols = kind.has_vol_per_forward();
    let has_surfaces = has_own_vols && model.mean_reversion().is_none();
    let by_forward = |field| Box::new(ByForward::new(field, model, reach.by_forward(field)));
    let calendar = |field| Box::new(TimeFactor { field, breaks: reach.factor_breaks(field) });
    let surface = |field| Box::new(SurfaceKnots::new(field, reach));
    Some(match parameter {
        Parameter::G if kind == Kind::JoshiRebonato => Box::new(Hump { field: Field::Vol }),
        Parameter::H if kind == Kind::JoshiRebonato => Box::new(CoefficientNoise::new(model)),
        Parameter::G if has_g => shape(Field::Vol, model.g()),
        Parameter::H if kind.is_sabr() => shape(Field::VolOfVol, model.h()),
        Parameter::K => by_forward(Field::Vol),
        Parameter::Xi if has_own_vols => by_forward(Field::VolOfVol),
        Parameter::Skew if kind.is_sabr() => by_forward(Field::Skew),
        Parameter::Calendar => calendar(Field::Vol),
        Parameter::HCalendar if kind.is_sabr() => calendar(Field::VolOfVol),
        Parameter::GSurface if has_surfaces => surface(Field::Vol),
        Parameter::HSurface if has_surfaces => surface(Field::VolOfVol),
        Parameter::SkewSurface if has_surfaces => surface(Field::Skew),
        Parameter::RateCorrelation => Box::new(Correlation::Rates(beliefs.rates.clone())),
        Parameter::VolCorrelation if has_own_vols => Box::new(Correlation::Vols(beliefs.vols.clone())),
        Parameter::VolCeiling if model.vol_ceiling().is_some() => Box::new(Ceiling),
        Parameter::Beta if kind == Kind::Cev => Box::new(Beta),
        Parameter::Shift if kind.is_lognormal() => Box::new(Shift),
        _ => return None,
    })
}

fn shape(field: Field, function: &VolFunction) -> Box<dyn Block> {
    match function {
        VolFunction::Abcd(_) => Box::new(Hump { field }),
        VolFunction::Piecewise(pieces) => Box::new(Pieces { field, breaks: pieces.times().to_vec() }),
        _ => Box::new(Constant(field)),
    }
}

/// The logarithm of a starting value, which may be zero.
fn ln(value: f64) -> f64 {
    value.max(1e-12).ln()
}

/// Unknowns at knots in years, which are zero in the prior.
fn at_knots(knots: &[f64], bound: f64, value: impl Fn(f64) -> f64) -> Vec<Unknown> {
    let unknown = |&time: &f64| Unknown {
        part: format!(" at {time:.2} years"),
        variable: Variable::new(value(time), -bound, bound),
        typical: 0.0,
        anchor: FAINT,
    };
    knots.iter().map(unknown).collect()
}

/// An anchor that only settles what nothing else does.
const FAINT: f64 = 0.02;
