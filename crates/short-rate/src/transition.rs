//! The law of a square-root or a squared factor after a time. A change to any bond's measure keeps its form.

use crate::Term;
use crate::complex::{Complex, ln_1p};

/// The law of the next value `x'`, given `x`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Transition {
    /// `scale` times a non-central chi-square, whose non-centrality is `decay · x / scale`.
    SquareRoot { scale: f64, decay: f64, degrees: f64 },
    /// With the mean `decay · x + drift`.
    Normal { variance: f64, decay: f64, drift: f64 },
}

impl Transition {
    /// `2θ`, where `E exp(z · term)` has its pole at `z = 1 / 2θ`.
    pub(crate) fn inverse_pole(self, term: Term) -> f64 {
        match self {
            Self::SquareRoot { scale, .. } => 2.0 * scale * term.linear,
            Self::Normal { variance, .. } => 2.0 * variance * term.square,
        }
    }

    /// The law whose density is this one's times `exp(term)`.
    pub(crate) fn tilted(self, term: Term) -> Self {
        let shrinkage = 1.0 - self.inverse_pole(term);
        match self {
            Self::SquareRoot { scale, decay, degrees } => {
                Self::SquareRoot { scale: scale / shrinkage, decay: decay / (shrinkage * shrinkage), degrees }
            }
            Self::Normal { variance, decay, drift } => Self::Normal {
                variance: variance / shrinkage,
                decay: decay / shrinkage,
                drift: (drift + variance * term.linear) / shrinkage,
            },
        }
    }

    /// `ln E exp(term)`, as a constant and a term in `x`.
    pub(crate) fn ln_mean_exp(self, term: Term) -> (f64, Term) {
        let shrinkage = 1.0 - self.inverse_pole(term);
        let of_start = match self {
            Self::SquareRoot { decay, .. } => Term::linear(term.linear * decay),
            Self::Normal { decay, drift, .. } => {
                Term { linear: (term.linear + 2.0 * term.square * drift) * decay, square: term.square * decay * decay }
            }
        };
        (self.cumulant(0.0, term.times(Complex::ONE)).re, of_start.times(shrinkage.recip()))
    }

    /// The same for complex coefficients, from a known `x`.
    pub(crate) fn cumulant(self, x: f64, Term { linear, square }: Term<Complex>) -> Complex {
        match self {
            Self::SquareRoot { scale, decay, degrees } => {
                let excess = -2.0 * scale * linear;
                decay * x * linear / (1.0 + excess) - 0.5 * degrees * ln_1p(excess)
            }
            Self::Normal { variance, decay, drift } => {
                let (mean, excess) = (decay * x + drift, -2.0 * variance * square);
                (linear * (0.5 * variance * linear + mean) + square * (mean * mean)) / (1.0 + excess)
                    - 0.5 * ln_1p(excess)
            }
        }
    }

    /// `ln E exp(term − its mean)`, to full precision however small.
    pub(crate) fn centred_cumulant(self, x: f64, term: Term) -> f64 {
        let ratio = self.inverse_pole(term);
        let curvature = match ratio.abs() {
            ..0.05 => ratio * ratio * (2..=14).rev().fold(0.0, |sum, n| sum * ratio + f64::from(n).recip()),
            _ => -(-ratio).ln_1p() - ratio,
        };
        match self {
            Self::SquareRoot { decay, degrees, .. } => {
                0.5 * degrees * curvature + decay * x * term.linear * ratio / (1.0 - ratio)
            }
            Self::Normal { variance, decay, drift } => {
                let slope = term.linear + 2.0 * term.square * (decay * x + drift);
                0.5 * curvature + 0.5 * variance * slope * slope / (1.0 - ratio)
            }
        }
    }

    pub(crate) fn mean(self, x: f64, term: Term) -> f64 {
        match self {
            Self::SquareRoot { scale, decay, degrees } => term.linear * (scale * degrees + decay * x),
            Self::Normal { variance, decay, drift } => term.at(decay * x + drift) + term.square * variance,
        }
    }

    /// The covariances of a term with `x'` and with its square. No term has the square of a square-root factor.
    pub(crate) fn covariances(self, x: f64, term: Term) -> Term {
        match self {
            Self::SquareRoot { scale, decay, degrees } => {
                Term::linear(term.linear * 2.0 * scale * (scale * degrees + 2.0 * decay * x))
            }
            Self::Normal { variance, decay, drift } => {
                let mean = decay * x + drift;
                let linear = variance * (term.linear + 2.0 * term.square * mean);
                Term { linear, square: 2.0 * (mean * linear + term.square * variance * variance) }
            }
        }
    }

    /// The end of the values that a term can take.
    pub(crate) fn edge(self, term: Term) -> f64 {
        if term.square == 0.0 { 0.0 } else { -term.linear * term.linear / (4.0 * term.square) }
    }
}
