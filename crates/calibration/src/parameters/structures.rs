//! The term structures: by forward, by calendar time, and by co-terminal swap.

use super::interpolate;
use super::penalty::{Penalty, Stiffness};
use super::{Block, Draft, Unknown, at_knots, ln, unit_of};
use core_types::Result;
use lmm_models::{Cell, Field, Kind, Mixing, Model};
use vol_functions::{Piecewise, VolFunction, linear_shares};

/// `atanh` of the steepest skew.
const STEEPEST: f64 = 2.3;

/// `ln k`, `ln ξ` or `atanh skew`, linear between knots in each forward's expiry.
pub(super) struct ByForward {
    field: Field,
    knots: Vec<f64>,
    /// Whether there is no `g` or `h` to carry the level, so that this does.
    carries_level: bool,
    /// Whether the skews turn the forwards' own drivers, as they do under one common volatility.
    turns_rates: bool,
}

impl ByForward {
    pub fn new(field: Field, model: &Model, knots: Vec<f64>) -> Self {
        let carries_level = match field {
            Field::Vol => matches!(model.kind(), Kind::HaganLesniewski | Kind::MercurioMorini),
            Field::VolOfVol => matches!(model.h(), VolFunction::Constant(_)),
            Field::Skew => true,
        };
        Self { field, knots, carries_level, turns_rates: field == Field::Skew && model.kind() == Kind::MercurioMorini }
    }
}

impl Block for ByForward {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let expiries = &start.curve().times()[..start.curve().count()];
        let unit = if self.carries_level { unit_of(start, self.field) } else { 1.0 };
        match self.field {
            Field::Vol => at_knots(&self.knots, 6.0, |time| ln(interpolate(expiries, start.k(), time) / unit)),
            Field::VolOfVol => at_knots(&self.knots, 3.0, |time| ln(interpolate(expiries, start.xi(), time))),
            Field::Skew => at_knots(&self.knots, STEEPEST, |time| interpolate(expiries, start.skew(), time).atanh()),
        }
    }

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>> {
        let curve = draft.base.curve();
        let values = curve.times()[..curve.count()].iter().map(|expiry| interpolate(&self.knots, x, *expiry));
        let unit = if self.carries_level { draft.unit(self.field) } else { 1.0 };
        let values: Vec<f64> =
            values.map(|x| if self.field == Field::Skew { x.tanh() } else { unit * x.exp() }).collect();
        Ok(match self.field {
            Field::Vol => Draft { k: values.clone(), ..draft }.set(|builder| builder.k(values)),
            Field::VolOfVol => draft.set(|builder| builder.xi(values)),
            Field::Skew => draft.set(|builder| builder.skew(values)),
        })
    }

    fn roughness(&self) -> Vec<Penalty> {
        let stiffness = match self.field {
            Field::Vol => Stiffness { level: 0.7, slope: 0.7, curvature: 1.0 },
            Field::VolOfVol => Stiffness { level: 0.7, slope: 0.7, curvature: 0.7 },
            Field::Skew => Stiffness { level: 0.0, slope: 0.5, curvature: 0.5 },
        };
        let level = if self.carries_level { 0.0 } else { stiffness.level };
        Stiffness { level, ..stiffness }.of_line(self.knots.len())
    }

    fn field(&self) -> Option<Field> {
        (!self.turns_rates).then_some(self.field)
    }

    fn slopes(&self, _: &[f64], cell: Cell, give: &mut dyn FnMut(usize, f64)) {
        linear_shares(&self.knots, cell.expiry).into_iter().for_each(|(knot, share)| give(knot, share));
    }
}

/// The logarithm of a calendar factor, constant between its breaks.
pub(super) struct TimeFactor {
    pub field: Field,
    pub breaks: Vec<f64>,
}

impl Block for TimeFactor {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let factor = if self.field == Field::Vol { start.calendar() } else { start.h_calendar() };
        // Another day's breaks lie a few days from these.
        at_knots(&self.breaks, 2.5, |time| factor.map_or(0.0, |factor| ln(factor.value(time + 0.05))))
    }

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>> {
        let factor = Piecewise::new(self.breaks.clone(), x.iter().map(|x| x.exp()).collect::<Vec<_>>())?;
        Ok(draft.set(|it| if self.field == Field::Vol { it.calendar(factor) } else { it.h_calendar(factor) }))
    }

    fn roughness(&self) -> Vec<Penalty> {
        let stiffness = match self.field {
            Field::Vol => Stiffness { level: 0.7, slope: 0.7, curvature: 0.7 },
            _ => Stiffness { level: 0.3, slope: 0.3, curvature: 0.0 },
        };
        stiffness.of_line(self.breaks.len())
    }

    fn field(&self) -> Option<Field> {
        Some(self.field)
    }

    fn slopes(&self, _: &[f64], cell: Cell, give: &mut dyn FnMut(usize, f64)) {
        give(self.breaks.partition_point(|start| *start <= cell.time) - 1, 1.0);
    }
}

/// The logarithms of Joshi and Rebonato's (2003, section 6) scales on the swap rates that end at grid date `end`.
pub(super) struct CoterminalScales {
    pub knots: Vec<f64>,
    pub end: usize,
}

impl Block for CoterminalScales {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let scale = |time: f64| start.mixing().map_or(1.0, |mixing| mixing.row(start.curve().place_of(time).date).0);
        let named = |unknown: Unknown| Unknown { part: format!("'s co-terminal scale{}", unknown.part), ..unknown };
        at_knots(&self.knots, 1.5, |time| ln(scale(time))).into_iter().map(named).collect()
    }

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>> {
        let curve = draft.base.curve();
        let scale = |i: usize| interpolate(&self.knots, x, curve.times()[i]).exp();
        let weight = |i: usize| {
            curve.accruals()[i] * curve.discounts()[i + 1] * (curve.forwards()[i] + draft.shift) * draft.k[i]
        };
        let mixing =
            Mixing::new((0..self.end).map(scale).collect::<Vec<_>>(), (0..self.end).map(weight).collect::<Vec<_>>())?;
        Ok(draft.set(|builder| builder.mixing(mixing)))
    }

    /// Stiff, so that the scales do only what the other parameters cannot.
    fn roughness(&self) -> Vec<Penalty> {
        Stiffness { level: 5.0, slope: 5.0, curvature: 0.0 }.of_line(self.knots.len())
    }
}
