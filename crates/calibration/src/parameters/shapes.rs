//! The functions of time to expiry, `g` and `h`.

use super::penalty::{Penalty, Stiffness};
use super::{Block, Draft, FAINT, Unknown, at_knots, ln, unit_of};
use crate::typical::{TYPICAL_G, TYPICAL_H, TYPICAL_NOISE, TYPICAL_SPEED};
use core_types::Result;
use lmm_models::{Cell, Field, Model};
use numerics::Variable;
use vol_functions::{Abcd, OrnsteinUhlenbeck, Piecewise, VolFunction};

fn function_of(model: &Model, field: Field) -> &VolFunction {
    if field == Field::Vol { model.g() } else { model.h() }
}

fn with_function<'m>(draft: Draft<'m>, field: Field, function: impl Into<VolFunction>) -> Draft<'m> {
    draft.set(|builder| if field == Field::Vol { builder.g(function) } else { builder.h(function) })
}

/// An abcd function as `d (1 + (start − 1) e^(−cτ) + (hump − deepest) cτ e^(−cτ))`, where `deepest = 1 + √(2 start)`
/// is a dip that still leaves it positive. The unknowns are the logarithms of `d`, `start`, `hump` and `c`, so every
/// point is valid, and the level is apart from the shape.
pub(super) struct Hump {
    pub field: Field,
}

impl Hump {
    fn deepest(start: f64) -> f64 {
        1.0 + (2.0 * start).sqrt()
    }

    fn unknowns_of([a, b, c, d]: [f64; 4], unit: f64) -> [f64; 4] {
        let (c, d) = (c.max(0.02), d.max(0.01 * unit));
        let start = (1.0 + a / d).max(0.01);
        [ln(d / unit), ln(start), ln(Self::deepest(start) + b / (c * d)), ln(c)]
    }

    fn coefficients(x: &[f64], unit: f64) -> [f64; 4] {
        let [level, start, hump, c] = [0, 1, 2, 3].map(|n| x[n].exp());
        let d = unit * level;
        [d * (start - 1.0), d * c * (hump - Self::deepest(start)), c, d]
    }
}

impl Block for Hump {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let coefficients = match (start.stochastic_abcd(), function_of(start, self.field)) {
            (Some(process), _) => process.coefficients().map(|it| it.initial()),
            (None, VolFunction::Abcd(abcd)) => abcd.coefficients(),
            (None, other) => [0.0, 0.0, 0.5, other.value(0.0)],
        };
        let values = Self::unknowns_of(coefficients, unit_of(start, self.field));
        let typical = Self::unknowns_of(if self.field == Field::Vol { TYPICAL_G } else { TYPICAL_H }, 1.0);
        // Quotes see `h` only dimly.
        let anchors = if self.field == Field::Vol { [FAINT, 0.05, 0.1, 0.05] } else { [0.15, 0.3, 0.4, 0.4] };
        let bounds = [("d", -5.0, 3.0), ("a + d", -5.0, 5.0), ("b", -5.0, 7.0), ("c", -4.0, 2.5)];
        let unknown = |(n, (name, low, high))| Unknown {
            part: format!(" ({name})"),
            variable: Variable::new(values[n], low, high),
            typical: typical[n],
            anchor: anchors[n],
        };
        bounds.into_iter().enumerate().map(unknown).collect()
    }

    fn apply<'m>(&self, x: &[f64], mut draft: Draft<'m>) -> Result<Draft<'m>> {
        let coefficients @ [a, b, c, d] = Self::coefficients(x, draft.unit(self.field));
        let Some(processes) = &mut draft.coefficients else {
            return Ok(with_function(draft, self.field, Abcd::new(a, b, c, d)?));
        };
        // Each level stays at its initial value, as in Joshi and Rebonato (2003, section 8.6).
        for (process, initial) in processes.iter_mut().zip(coefficients) {
            *process = OrnsteinUhlenbeck::new(initial)?.with_vol(process.vol())?.with_speed(process.speed())?;
        }
        Ok(draft)
    }

    fn field(&self) -> Option<Field> {
        Some(self.field)
    }

    fn slopes(&self, x: &[f64], cell: Cell, give: &mut dyn FnMut(usize, f64)) {
        let [start, hump, c] = [1, 2, 3].map(|n| x[n].exp());
        let ct = c * cell.years_left();
        let decay = (-ct).exp();
        let rise = hump - Self::deepest(start);
        let excess = (start - 1.0 + rise * ct) * decay;
        give(0, 1.0);
        give(1, (start - (0.5 * start).sqrt() * ct) * decay / (1.0 + excess));
        give(2, hump * ct * decay / (1.0 + excess));
        give(3, ct * (rise * decay - excess) / (1.0 + excess));
    }
}

/// A function that is one number, by its logarithm.
pub(super) struct Constant(pub Field);

impl Block for Constant {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let value = ln(function_of(start, self.0).value(0.0) / unit_of(start, self.0));
        let (typical, anchor) = if self.0 == Field::Vol { (0.0, FAINT) } else { (ln(0.3), 0.3) };
        vec![Unknown { part: String::new(), variable: Variable::new(value, -4.6, 1.6), typical, anchor }]
    }

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>> {
        let value = draft.unit(self.0) * x[0].exp();
        Ok(with_function(draft, self.0, value))
    }

    fn field(&self) -> Option<Field> {
        Some(self.0)
    }

    fn slopes(&self, _: &[f64], _: Cell, give: &mut dyn FnMut(usize, f64)) {
        give(0, 1.0);
    }
}

/// A function that is constant between its breaks, by the logarithm of each piece.
pub(super) struct Pieces {
    pub field: Field,
    pub breaks: Vec<f64>,
}

impl Block for Pieces {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let unit = unit_of(start, self.field);
        at_knots(&self.breaks, 4.0, |time| ln(function_of(start, self.field).value(time) / unit))
    }

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>> {
        let values: Vec<f64> = x.iter().map(|x| draft.unit(self.field) * x.exp()).collect();
        Ok(with_function(draft, self.field, Piecewise::new(self.breaks.clone(), values)?))
    }

    fn roughness(&self) -> Vec<Penalty> {
        Stiffness { level: 0.0, slope: 0.3, curvature: 0.3 }.of_line(self.breaks.len())
    }

    fn field(&self) -> Option<Field> {
        Some(self.field)
    }

    fn slopes(&self, _: &[f64], cell: Cell, give: &mut dyn FnMut(usize, f64)) {
        give(self.breaks.partition_point(|start| *start <= cell.years_left()) - 1, 1.0);
    }
}

/// The volatility and the speed of each of Joshi and Rebonato's coefficients that is random.
pub(super) struct CoefficientNoise {
    first: usize,
}

impl CoefficientNoise {
    /// A model in which only `d` is random stays so.
    pub fn new(model: &Model) -> Self {
        let processes = model.stochastic_abcd().into_iter().flat_map(|process| process.coefficients());
        Self { first: if processes.take(3).all(|process| process.vol() == 0.0) { 3 } else { 0 } }
    }
}

impl Block for CoefficientNoise {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let processes = start.stochastic_abcd().into_iter().flat_map(|process| process.coefficients());
        let mut unknowns = Vec::new();
        for (n, (process, name)) in processes.zip(["a", "b", "c", "d"]).enumerate().skip(self.first) {
            // `c` and `d` move by their logarithms, which have no unit.
            let unit = if n < 2 { unit_of(start, Field::Vol) } else { 1.0 };
            let vol = Variable::new(process.vol() / unit, 0.0, 2.5);
            let speed = Variable::new(process.speed(), 0.02, 5.0);
            unknowns.push(Unknown {
                part: format!(" ({name}.vol)"),
                variable: vol,
                typical: TYPICAL_NOISE[n],
                anchor: 1.0,
            });
            unknowns.push(Unknown {
                part: format!(" ({name}.speed)"),
                variable: speed,
                typical: TYPICAL_SPEED,
                anchor: 1.0,
            });
        }
        unknowns
    }

    fn apply<'m>(&self, x: &[f64], mut draft: Draft<'m>) -> Result<Draft<'m>> {
        let unit = draft.unit(Field::Vol);
        let processes = draft.coefficients.iter_mut().flatten().enumerate().skip(self.first);
        for ((n, process), [vol, speed]) in processes.zip(x.as_chunks().0) {
            *process = process.with_vol(vol * if n < 2 { unit } else { 1.0 })?.with_speed(*speed)?;
        }
        Ok(draft)
    }
}
