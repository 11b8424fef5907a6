//! The function `G` by which an option is exercised, and the price that follows.

use super::compounded::Integrals;
use super::contour::{Contour, Shape, Transform};
use super::{Legs, Precision, sum};
use crate::complex::Complex;
use crate::{Term, Transition};
use sabr_formulas::normal_cdf;

/// A payment, whose mean given `G` is its value today times `exp(intercept + slope (G − mean))`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Flow {
    pub legs: Legs,
    pub intercept: f64,
    pub slope: f64,
    /// The mean of the Gaussian part of `G` under the payment's own measure.
    pub gaussian_mean: f64,
}

impl Flow {
    pub fn value_at(&self, strike: f64, offset: f64) -> f64 {
        self.legs.net(strike) * (self.intercept + self.slope * offset).exp()
    }
}

/// The part of `G` that is not Gaussian.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Remainder {
    /// For each flow and factor: the law under the flow's measure, the value today, and the term of `G`.
    Terms(Vec<Vec<(Transition, f64, Term)>>),
    /// With its cumulant at −1, which leads from the first flow's measure to the second's.
    Integrals(Integrals, f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Exercise {
    pub flows: Vec<Flow>,
    pub shape: Shape,
    pub gaussian_variance: f64,
    pub remainder: Option<Remainder>,
}

impl Exercise {
    /// One for the levels within these deviations of the mean; none, if the price is in closed form.
    pub fn shared_contour(&self, [below, above]: [f64; 2], precision: Precision) -> Option<Contour> {
        let Shape { mean, deviation, edge, .. } = self.shape;
        if self.remainder.is_none() || edge >= mean {
            return None;
        }
        // The nearer to the edge, or the rarer a level, the longer the contour.
        let furthest = (below * deviation).min(0.9 * (mean - edge));
        let mut levels = (0..10).map(|n| mean - furthest * 0.7f64.powi(n));
        let (lowest, rarity) =
            levels.find_map(|level| Some((level, self.rarity(level))).filter(|it| it.1 < 1.2 * below))?;
        Some(self.contour([lowest, mean + above * deviation], rarity, precision))
    }

    /// The price of whichever of the call and the put is out of the money.
    pub fn time_value(&self, strike: f64, shared: Option<&Contour>, precision: Precision) -> f64 {
        let Some(offset) = crossing(&self.flows, strike) else { return 0.0 };
        let level = self.shape.mean + offset;
        let swap = sum(self.flows.iter().map(|flow| &flow.legs)).net(strike);
        if self.remainder.is_none() {
            let side = if swap > 0.0 { -1.0 } else { 1.0 };
            let chance = |flow: &Flow| normal_cdf(side * (flow.gaussian_mean - level) / self.shape.deviation);
            return side * self.flows.iter().map(|flow| flow.legs.net(strike) * chance(flow)).sum::<f64>();
        }
        let half_a_straddle = match shared.filter(|contour| contour.serves(level)) {
            Some(contour) => contour.half_a_straddle(strike, level),
            None => match self.rarity(level) {
                rarity if (-0.5 * rarity * rarity).exp() < precision.tolerance() => return 0.0,
                rarity => self.contour([level; 2], rarity, precision).half_a_straddle(strike, level),
            },
        };
        half_a_straddle - 0.5 * swap.abs()
    }

    /// How many deviations out a normal law would be for Chernoff's bound on the chance of passing a level.
    fn rarity(&self, level: f64) -> f64 {
        let mut ln_bound = 0.0;
        for z in self.shape.towards(level) {
            let next = self.cumulant(0, z.into()).re - z * level;
            if next.is_nan() || next >= ln_bound || ln_bound < -50.0 {
                break;
            }
            ln_bound = next;
        }
        (-2.0 * ln_bound).sqrt()
    }

    fn contour(&self, levels: [f64; 2], rarity: f64, precision: Precision) -> Contour {
        Contour::new(&self.shape, levels, rarity, precision, |z, level| {
            let mut transform = Transform::default();
            for (n, flow) in self.flows.iter().enumerate() {
                let value = (self.cumulant(n, z) - z * level).exp();
                transform.legs.floating += value * flow.legs.floating;
                transform.legs.annuity += value * flow.legs.annuity;
                transform.size = transform.size.max(value.l1_norm());
            }
            transform
        })
    }

    /// `ln E exp(z G)` under a flow's measure.
    fn cumulant(&self, flow: usize, z: Complex) -> Complex {
        let gaussian = z * (self.flows[flow].gaussian_mean + 0.5 * self.gaussian_variance * z);
        gaussian
            + match &self.remainder {
                None => Complex::ZERO,
                Some(Remainder::Terms(terms)) => {
                    terms[flow].iter().map(|(law, x, term)| law.cumulant(*x, term.times(z))).sum()
                }
                Some(Remainder::Integrals(integrals, _)) if flow == 0 => integrals.cumulant(z),
                Some(Remainder::Integrals(integrals, ln_discount)) => integrals.cumulant(z - 1.0) - ln_discount,
            }
    }
}

/// How far `G` is from its mean where the flows are worth nothing; none, if they never change sign.
///
/// The logarithm of what is received over what is paid is nearly linear, so Newton's method needs two or three steps.
pub(super) fn crossing(flows: &[Flow], strike: f64) -> Option<f64> {
    let mut offset = 0.0;
    for _ in 0..50 {
        let (mut values, mut slopes) = ([0.0; 2], [0.0; 2]);
        for flow in flows {
            let value = flow.value_at(strike, offset);
            values[usize::from(value < 0.0)] += value;
            slopes[usize::from(value < 0.0)] += value * flow.slope;
        }
        let miss = (-values[0] / values[1]).ln();
        let slope = slopes[0] / values[0] - slopes[1] / values[1];
        if !(miss.is_finite() && slope > 0.0) {
            return None;
        }
        offset -= miss / slope;
        if miss.abs() < 1e-7 {
            return Some(offset);
        }
    }
    None
}
