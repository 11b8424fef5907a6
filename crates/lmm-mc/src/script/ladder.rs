//! The part of a curve's move that its forwards do not carry: that of the basis, and of its shape between grid dates.
//!
//! Both are constants of the program. So each answer notes how much of it rests on today's curves at which times, and
//! the adjoint adds those amounts up, rung by rung.

use super::Value;
use super::query::Number;
use crate::moves::{Move, RiskRequest};
use core_types::{ForwardCurve, Result};
use std::collections::HashMap;

/// A rung that no curve moves by more than this, for a unit of its own move, is left out.
const ROUNDING: f64 = 1e-7;

/// The logarithm of a discount factor today.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Rung {
    /// On both curves together.
    Discount(Number),
    /// On the index's own curve alone.
    Index(Number),
}

impl Rung {
    /// The slopes of a growth between two times, which scripts ask for as the index's rate.
    pub fn of_growth(start: Number, end: Number, growth: Value<'_>) -> Vec<(Self, Value<'_>)> {
        let discounts = [(Self::Discount(start), growth), (Self::Discount(end), -growth)];
        discounts.into_iter().chain(Self::of_loan(start, end, growth)).collect()
    }

    /// Those of a loan at the index's rate, which has this value at its start.
    pub fn of_loan(start: Number, end: Number, value: Value<'_>) -> [(Self, Value<'_>); 2] {
        [(Self::Index(start), value), (Self::Index(end), -value)]
    }
}

struct MovedCurve {
    place: usize,
    size: f64,
    moved: ForwardCurve,
    /// The model's curve with the moved forwards, and nothing else moved.
    by_forwards: ForwardCurve,
    forward_slopes: Vec<f64>,
}

pub(crate) struct Ladder {
    curves: Vec<MovedCurve>,
    numbers: HashMap<Rung, Option<u32>>,
    /// For each rung that has a number, its slope along each curve's move.
    slopes: Vec<Vec<f64>>,
}

impl Ladder {
    /// None if no curve is moved.
    pub fn new(curve: &ForwardCurve, request: &RiskRequest) -> Result<Option<Self>> {
        let mut curves = Vec::new();
        for (place, direction) in request.placed() {
            let Move::Curve { moved, size } = direction else { continue };
            curves.push(MovedCurve {
                place,
                size: *size,
                moved: moved.clone(),
                by_forwards: curve.to_builder().forwards(moved.forwards()).build()?,
                forward_slopes: moved
                    .forwards()
                    .iter()
                    .zip(curve.forwards())
                    .map(|(to, from)| (to - from) / size)
                    .collect(),
            });
        }
        Ok((!curves.is_empty()).then(|| Self { curves, numbers: HashMap::new(), slopes: Vec::new() }))
    }

    /// A rung's number, if any curve moves it.
    pub fn number_of(&mut self, rung: Rung) -> Option<u32> {
        *self.numbers.entry(rung).or_insert_with(|| {
            let slopes: Vec<f64> = self.curves.iter().map(|curve| curve.slope_at(rung)).collect();
            slopes.iter().any(|slope| slope.abs() > ROUNDING).then(|| {
                self.slopes.push(slopes);
                self.slopes.len() as u32 - 1
            })
        })
    }

    pub fn rungs(&self) -> usize {
        self.slopes.len()
    }

    /// Adds the derivative along each curve's move, from those by the forwards and by the rungs.
    pub fn add(&self, deltas: &[f64], by_rung: &[f64], by_move: &mut [f64]) {
        for curve in &self.curves {
            by_move[curve.place] += deltas.iter().zip(&curve.forward_slopes).map(|(by, slope)| by * slope).sum::<f64>();
        }
        for (by, slopes) in by_rung.iter().zip(&self.slopes).filter(|(by, _)| **by != 0.0) {
            self.curves.iter().zip(slopes).for_each(|(curve, slope)| by_move[curve.place] += by * slope);
        }
    }
}

impl MovedCurve {
    fn slope_at(&self, rung: Rung) -> f64 {
        let (Rung::Discount(Number(time)) | Rung::Index(Number(time))) = rung;
        let discounting = (self.moved.discount_to(time) / self.by_forwards.discount_to(time)).ln();
        if matches!(rung, Rung::Discount(_)) {
            return discounting / self.size;
        }
        // The forwards carry all of the index's curve at the grid dates.
        let grid_time = self.moved.times()[self.moved.place_of(time).date];
        let growth = |curve: &ForwardCurve| curve.interest_between(grid_time, time).ln_1p();
        (growth(&self.by_forwards) - growth(&self.moved) - discounting) / self.size
    }
}
