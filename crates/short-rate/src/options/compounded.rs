//! A rate that compounds from `S` to `T`. A call on it pays `(a D(S) − b D(T))⁺` in today's money, so `G = ∫ r` between them.

use super::contour::Shape;
use super::exercise::{Exercise, Flow, Remainder};
use super::{Legs, sum};
use crate::complex::Complex;
use crate::gaussian::{dot, duration};
use crate::{Factor, ShortRate, Transition};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Compounded {
    /// At the start and at the end. A payment some days later counts as one at the end, at its own value.
    legs: [Legs; 2],
    gaussian_variance: f64,
    integrals: Integrals,
    /// About the reciprocal of the first pole of `E exp(z G)`: that of the rate at the end, held for the whole period.
    inverse_pole: f64,
}

/// The independent factors' part of `G`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Integrals {
    /// Each with its law at the start.
    factors: Vec<(Factor, Transition)>,
    length: f64,
}

impl Integrals {
    /// `ln E exp(z · that part)`, under the measure of the bond that pays at the start.
    pub fn cumulant(&self, z: Complex) -> Complex {
        let of_factor = |(factor, law): &(Factor, Transition)| {
            let integrated = factor.integrated(-z, self.length);
            integrated.constant + law.cumulant(factor.initial, integrated.term)
        };
        self.factors.iter().map(of_factor).sum()
    }
}

impl Compounded {
    pub fn new(model: &ShortRate, legs: &[(f64, Legs)], start: f64, end: f64) -> Self {
        let length = end - start;
        let (opening, closing) = legs.split_at(legs.partition_point(|(time, _)| *time < start + 0.5 * length));
        let durations: Vec<f64> = model.gaussians().iter().map(|factor| duration(factor.speed, length)).collect();
        let before: f64 =
            model.covariance(start).iter().zip(&durations).map(|(row, it)| it * dot(row, &durations)).sum();
        let inverse_pole =
            |factor: &Factor| factor.forward_transition(end).inverse_pole(factor.part_of_the_rate()) * length;
        let factors = model.independents().iter().map(|factor| (*factor, factor.forward_transition(start))).collect();
        Self {
            legs: [opening, closing].map(|legs| sum(legs.iter().map(|(_, legs)| legs))),
            gaussian_variance: before + model.integral_variance(length),
            integrals: Integrals { factors, length },
            inverse_pole: model.independents().iter().map(inverse_pole).fold(0.0, f64::max),
        }
    }

    /// None, if nothing is random.
    pub fn exercise(&self) -> Option<Exercise> {
        let Self { legs: [opening, closing], gaussian_variance, .. } = *self;
        // A small imaginary argument gives the first two cumulants, which only place the contour.
        let step = 1e-2 / self.inverse_pole.max(1e-3);
        let near_zero = self.integrals.cumulant(Complex::new(0.0, step));
        let mut shape = Shape::normal(gaussian_variance + (-2.0 * near_zero.re / (step * step)).max(0.0));
        shape.mean = near_zero.im / step;
        shape.add_pole(self.inverse_pole);

        let ln_discount = self.integrals.cumulant(-Complex::ONE).re;
        let intercept = -shape.mean - ln_discount - 0.5 * gaussian_variance;
        let flows = vec![
            Flow { legs: opening, intercept: 0.0, slope: 0.0, gaussian_mean: 0.0 },
            Flow { legs: closing, intercept, slope: -1.0, gaussian_mean: -gaussian_variance },
        ];
        let remainder =
            (!self.integrals.factors.is_empty()).then(|| Remainder::Integrals(self.integrals.clone(), ln_discount));
        (shape.deviation > 0.0).then_some(Exercise { flows, shape, gaussian_variance, remainder })
    }
}
