//! The solutions of Riccati's equations for a square-root or a squared factor.
//!
//! With `γ = √(κ² + 2σ²w)`, they are written in `exp(−γτ)` and never in its inverse, so that no logarithm meets its
//! branch cut when `w` is complex. No difference in them cancels as `κ` or `σ` nears zero.

use crate::complex::{Complex, ln_1p, mean_decay};
use crate::{Factor, FactorKind, Term, Transition};

/// The logarithm of `E exp(−w ∫ the factor's part of r)`, as a function of its start.
pub(crate) struct Integrated {
    pub constant: Complex,
    pub term: Term<Complex>,
}

/// What the formulas share.
struct Decay {
    gamma: Complex,
    /// `w / (γ + κ)`, which is `(γ − κ) / 2σ²`.
    root: Complex,
    /// `exp(−γτ)`.
    left: Complex,
    /// `(1 − exp(−γτ)) / γ`.
    duration: Complex,
    /// The denominator `d`, less one.
    excess: Complex,
}

impl Factor {
    fn decay(&self, weight: Complex, length: f64) -> Decay {
        let variance = self.vol * self.vol;
        let gamma = (self.speed * self.speed + 2.0 * variance * weight).sqrt();
        let root = weight / (gamma + self.speed);
        let duration = length * mean_decay(gamma * length);
        let left = 1.0 - gamma * duration;
        let spread = if self.kind == FactorKind::Squared { duration * (1.0 + left) } else { duration };
        Decay { gamma, root, left, duration, excess: -variance * root * spread }
    }

    pub(crate) fn integrated(&self, weight: Complex, length: f64) -> Integrated {
        let Decay { gamma, root, left, duration, excess } = self.decay(weight, length);
        let (drift, variance) = (self.speed * self.level, self.vol * self.vol);
        let denominator = 1.0 + excess;
        if self.kind == FactorKind::SquareRoot {
            let constant = -2.0 * drift * (root * length + ln_1p(excess) / variance);
            return Integrated {
                constant,
                term: Term { linear: -weight * duration / denominator, square: Complex::ZERO },
            };
        }
        // Under the measure that removes the square, y is Gaussian with this mean, from zero, and this variance.
        let mean = drift * self.speed * duration / gamma;
        let spread = 0.5 * variance * duration * (1.0 + left);
        let linear_root = 2.0 * drift * root / gamma;
        let steady = 0.5 * variance * linear_root * linear_root - variance * root - drift * linear_root;
        let passing = 0.5 * linear_root * linear_root * spread + linear_root * mean + root * mean * mean;
        Integrated {
            constant: length * steady - 0.5 * ln_1p(excess) + passing / denominator,
            term: Term {
                linear: -weight * drift * duration * duration / denominator,
                square: -0.5 * weight * duration * (1.0 + left) / denominator,
            },
        }
    }

    /// Its law after a time, under the measure of the bond that pays then.
    pub(crate) fn forward_transition(&self, length: f64) -> Transition {
        let decay = self.decay(Complex::ONE, length);
        let (left, duration, denominator) = (decay.left.re, decay.duration.re, 1.0 + decay.excess.re);
        let (drift, variance) = (self.speed * self.level, self.vol * self.vol);
        match self.kind {
            FactorKind::SquareRoot => Transition::SquareRoot {
                scale: 0.25 * variance * duration / denominator,
                decay: left / (denominator * denominator),
                degrees: 4.0 * drift / variance,
            },
            _ => Transition::Normal {
                variance: 0.5 * variance * duration * (1.0 + left) / denominator,
                decay: left / denominator,
                drift: 0.5 * drift * duration * (1.0 + left + self.speed * duration) / denominator,
            },
        }
    }

    /// What its last value adds to a step's integral: a trapezoid's half of the step, or less if it reverts fast.
    pub(crate) fn end_weight(&self, length: f64) -> Term {
        let gamma = self.decay(Complex::ONE, length).gamma.re;
        let speed = if self.kind == FactorKind::Squared { 2.0 * gamma } else { gamma };
        self.part_of_the_rate().times((0.5 * speed * length).tanh() / speed)
    }
}
