//! One exact step of the factors and of the bank account.
//!
//! Gaussian factors and their integral are jointly normal. The integral of any other factor has no simple law, so the
//! account takes a trapezoid, less whatever makes its mean that of the step's bond, and the factor is drawn from the law
//! that goes with that account. Every price that does not read the account is then exact, for a step of any length.
//! A compounded rate does read it, and gets the variance that a trapezoid lacks from one more draw.

use crate::complex::Complex;
use crate::gaussian::{bridge_variance, dot, duration, lower_triangle};
use crate::{FactorKind, Polynomial, ShortRate, Term, Transition};

/// With `z` the Gaussian factors' draws, the account's logarithm gains `at_start(x) + at_end(x') + by_draw · z`.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Step {
    /// For the square-root or squared factors.
    pub transitions: Vec<Transition>,
    /// A Gaussian factor goes to `decay · x + drift + loadings · z`.
    pub decays: Vec<f64>,
    pub drifts: Vec<f64>,
    pub loadings: Vec<Vec<f64>>,
    pub at_start: Polynomial,
    pub at_end: Polynomial,
    pub by_draw: Vec<f64>,
    /// The variance `s²` that those leave out is the mean of this at the two ends. With a normal `Z` of its own, the
    /// account then also gains `s Z + convexity · s²`.
    pub bridge_variance: Polynomial,
    pub convexity: f64,
}

impl ShortRate {
    /// A step under the bank account's measure or, if the numeraire is a bond, with the time that it has left at the end.
    #[doc(hidden)]
    pub fn step(&self, length: f64, bond_left: Option<f64>) -> Step {
        let numeraire = bond_left.map(|left| self.bond_slopes(left));
        let mut step = self.gaussian_step(length, numeraire.as_ref());
        for (n, factor) in self.independents().iter().enumerate() {
            let (forward, weight) = (factor.forward_transition(length), factor.end_weight(length));
            step.transitions.push(forward.tilted(numeraire.as_ref().map_or(weight, |bond| bond.terms[n])));

            let bond = factor.integrated(Complex::ONE, length);
            let (mean_constant, mean_term) = forward.ln_mean_exp(weight);
            let bond_term = Term { linear: bond.term.linear.re, square: bond.term.square.re };
            step.at_start.constant -= bond.constant.re + mean_constant;
            step.at_start.terms[n] = bond_term.plus(mean_term).times(-1.0);
            step.at_end.terms[n] = weight;

            let variance = factor.vol * factor.vol;
            step.bridge_variance.terms[n] = match factor.kind {
                FactorKind::SquareRoot => Term::linear(variance * bridge_variance(factor.speed, length)),
                _ => Term { linear: 0.0, square: 4.0 * variance * bridge_variance(2.0 * factor.speed, length) },
            };
        }
        step
    }

    fn gaussian_step(&self, length: f64, numeraire: Option<&Polynomial>) -> Step {
        let (first, count) = (self.independents().len(), self.gaussians().len());
        let mut loadings = lower_triangle(&self.joint_covariance(length));
        let mut by_draw = loadings.pop().unwrap_or_default();
        let left_out = by_draw.pop().unwrap_or_default().powi(2);
        loadings.iter_mut().for_each(|row| row.truncate(count));

        // By Girsanov's theorem a draw's mean is its covariance with the logarithm of the discounted numeraire.
        let mean_draw = |driver: usize| {
            let Some(bond) = numeraire else { return 0.0 };
            let of_factors = loadings.iter().zip(&bond.terms[first..]).map(|(row, term)| row[driver] * term.linear);
            of_factors.sum::<f64>() - by_draw[driver]
        };
        let mean_draws: Vec<f64> = (0..count).map(mean_draw).collect();

        let zero = Polynomial::zero(self.factors().len());
        let mut at_start = Polynomial { constant: dot(&by_draw, &mean_draws) - 0.5 * left_out, ..zero.clone() };
        for (term, factor) in at_start.terms[first..].iter_mut().zip(self.gaussians()) {
            *term = Term::linear(duration(factor.speed, length));
        }
        Step {
            transitions: Vec::new(),
            decays: self.gaussians().iter().map(|factor| (-factor.speed * length).exp()).collect(),
            drifts: loadings.iter().map(|row| dot(row, &mean_draws)).collect(),
            loadings,
            at_start,
            at_end: zero.clone(),
            by_draw,
            bridge_variance: Polynomial { constant: left_out, ..zero },
            convexity: if numeraire.is_some() { -0.5 } else { 0.5 },
        }
    }
}
