//! Fourier inversion along a hyperbola (Boyarchenko and Levendorskiĭ, 2019).
//!
//! `E[V; G > h] − E[V] / 2 = (1/π) ∫ Im(E[V exp(z (G − h))] dz / z)`, from zero up the imaginary axis (Gil-Pelaez, 1951).
//! Without a Gaussian factor the integrand there decays only as a power. Its poles are all real, so the path may bend towards
//! the side on which `exp(z (edge − h))` vanishes, and the midpoint rule in `asinh z` then converges exponentially.

use super::{Legs, Precision};
use crate::complex::Complex;
use std::f64::consts::{FRAC_PI_8, PI};

/// In `asinh z`. Only a strike at the very edge gets this far.
const FURTHEST: f64 = 25.0;

impl Precision {
    /// The rule's step, as a share of the path's angle to the imaginary axis.
    fn step(self) -> f64 {
        if self == Self::Full { 0.11 } else { 0.26 }
    }

    /// A chance below this counts for nothing.
    pub(super) fn tolerance(self) -> f64 {
        if self == Self::Full { 1e-14 } else { 1e-9 }
    }
}

/// What a contour must know of the law of `G`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub mean: f64,
    pub deviation: f64,
    /// Where the part that is not Gaussian ends.
    pub edge: f64,
    /// The reciprocals of the nearest poles of `E exp(z G)`, below zero and above it.
    inverse_poles: [f64; 2],
}

impl Shape {
    pub fn normal(variance: f64) -> Self {
        Self { mean: 0.0, deviation: variance.sqrt(), edge: 0.0, inverse_poles: [0.0; 2] }
    }

    pub fn add_pole(&mut self, inverse: f64) {
        let [below, above] = self.inverse_poles;
        self.inverse_poles = [below.min(inverse), above.max(inverse)];
    }

    /// Real arguments well inside the poles, doubling from half the one that would move a normal law's mean to a level.
    pub fn towards(&self, level: f64) -> impl Iterator<Item = f64> {
        let normal = (level - self.mean) / self.deviation.powi(2);
        let limit = 0.7 / self.inverse_poles[usize::from(normal > 0.0)].abs();
        (-1..40).map(move |n| (normal * 2f64.powi(n)).clamp(-limit, limit))
    }
}

/// `E[V exp(z (G − h))]` for each leg, and the largest such factor on any flow.
#[derive(Default)]
pub(super) struct Transform {
    pub legs: Legs<Complex>,
    pub size: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Contour {
    levels: [f64; 2],
    /// The one of those that is nearer the edge, at which the transforms were taken.
    anchor: f64,
    deviation: f64,
    /// Each `z`, with the transform there times the rule's weight.
    nodes: Vec<(Complex, Legs<Complex>)>,
}

impl Contour {
    /// For the levels `h` between two that lie on one side of the edge. `rarity` is that of the one nearer to it.
    pub fn new(
        shape: &Shape,
        levels: [f64; 2],
        rarity: f64,
        precision: Precision,
        at: impl Fn(Complex, f64) -> Transform,
    ) -> Self {
        let Shape { mean, deviation, edge, inverse_poles } = *shape;
        let (side, anchor) = if levels[0] >= edge { (1.0, levels[0]) } else { (-1.0, levels[1]) };
        // Between the mean and the edge the integrand grows before it decays, so the path bends less there.
        let is_inside = side * (mean - anchor) > 0.0;
        let angle = if is_inside { FRAC_PI_8.min(1.5 / rarity.abs()) } else { FRAC_PI_8 };
        let furthest_level = (levels[0] - mean).abs().max((levels[1] - mean).abs());
        let inverse_pole = inverse_poles[1].max(-inverse_poles[0]);
        let scale = (deviation / 5.0).max(furthest_level / 25.0).max(inverse_pole / 1.5).recip();

        let (step, (sin, cos)) = (precision.step() * angle, angle.sin_cos());
        let mut nodes = Vec::new();
        for y in (0..).map(|n| (f64::from(n) + 0.5) * step).take_while(|y| *y < FURTHEST) {
            let (sinh, cosh) = (y.sinh(), y.cosh());
            let z = scale * Complex::new(side * sin * (cosh - 1.0), cos * sinh);
            let weight = scale * Complex::new(side * sin * sinh, cos * cosh) / z * (step / PI);
            let Transform { legs, size } = at(z, anchor);
            nodes.push((z, Legs { floating: legs.floating * weight, annuity: legs.annuity * weight }));
            if size < precision.tolerance() {
                break;
            }
        }
        Self { levels, anchor, deviation, nodes }
    }

    pub fn serves(&self, level: f64) -> bool {
        (self.levels[0]..=self.levels[1]).contains(&level)
    }

    /// The mean of a call and a put, exercised at the best level near this one.
    pub fn half_a_straddle(&self, strike: f64, level: f64) -> f64 {
        let (mut value, mut slope, mut curvature) = (0.0, 0.0, 0.0);
        for &(z, legs) in &self.nodes {
            let term = legs.net(strike) * (z * (self.anchor - level)).exp();
            value += term.im;
            slope -= (z * term).im;
            curvature += (z * z * term).im;
        }
        // One step of Newton's, unless the level is so near the edge that the parabola does not hold.
        let finest_scale = self.nodes.last().map_or(0.0, |(z, _)| z.norm().recip());
        let room = (0.05 * self.deviation).min(3.0 * finest_scale);
        if slope.abs() < -curvature * room { value - 0.5 * slope * slope / curvature } else { value }
    }
}
