//! A short rate's factors together, and its bonds.

use crate::complex::Complex;
use crate::gaussian::{dot, duration, lower_triangle};
use crate::{Factor, FactorKind, Polynomial, Term};
use core_types::{Error, Result, ensure};

/// How far a given correlation may stray and still count as rounding.
const ROUNDING: f64 = 1e-6;

/// The factors of an affine or a quadratic model, checked. It holds no curve, since it fits any.
#[derive(Clone, Debug, PartialEq)]
pub struct ShortRate {
    factors: Vec<Factor>,
    correlation: Vec<Vec<f64>>,
}

impl ShortRate {
    /// The most factors.
    pub const MAX_FACTORS: usize = 64;

    /// Independent factors: square-root and Gaussian ones, or else squared ones alone. Square roots are put first.
    pub fn new(factors: impl IntoIterator<Item = Factor>) -> Result<Self> {
        let mut factors: Vec<Factor> = factors.into_iter().collect();
        ensure::within("the number of factors", factors.len() as f64, 1.0, Self::MAX_FACTORS as f64)?;
        factors.sort_by_key(|factor| factor.kind);
        let mut model = Self { factors, correlation: Vec::new() };
        for (n, factor) in model.factors.iter().enumerate() {
            factor.check().map_err(|error| error.at(model.name_of(n)))?;
        }
        let count = |kind| model.factors.iter().filter(|factor| factor.kind == kind).count();
        if ![0, model.factors.len()].contains(&count(FactorKind::Squared)) {
            return Err(Error::invalid("squared factors cannot be mixed with Gaussian or square-root ones"));
        }
        let size = count(FactorKind::Gaussian);
        model.correlation = (0..size).map(|j| (0..size).map(|k| f64::from(j == k)).collect()).collect();
        Ok(model)
    }

    /// Correlates the Gaussian factors by a semi-definite matrix.
    pub fn with_correlation(self, matrix: Vec<Vec<f64>>) -> Result<Self> {
        check_correlation(&matrix, self.correlation.len()).map_err(|error| error.at("correlation"))?;
        Ok(Self { correlation: matrix, ..self })
    }

    /// The same model with each factor changed, given its place.
    #[doc(hidden)]
    pub fn map_factors(&self, mut change: impl FnMut(usize, Factor) -> Factor) -> Result<Self> {
        let changed = self.factors.iter().enumerate().map(|(n, factor)| change(n, *factor));
        Self::new(changed)?.with_correlation(self.correlation.clone())
    }

    /// The factors, with any square roots first.
    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }

    /// The correlation of the Gaussian factors.
    pub fn correlation(&self) -> &[Vec<f64>] {
        &self.correlation
    }

    /// Whether its factors are squared ones.
    #[doc(hidden)]
    pub fn is_quadratic(&self) -> bool {
        self.factors[0].kind == FactorKind::Squared
    }

    /// A factor's place in a model file, such as `gaussian[1]`.
    #[doc(hidden)]
    pub fn name_of(&self, factor: usize) -> String {
        let kind = self.factors[factor].kind;
        format!("{}[{}]", kind.key(), self.factors[..factor].iter().filter(|other| other.kind == kind).count())
    }

    /// The square-root or squared factors, which are independent of all others.
    pub(crate) fn independents(&self) -> &[Factor] {
        &self.factors[..self.factors.len() - self.correlation.len()]
    }

    pub(crate) fn gaussians(&self) -> &[Factor] {
        &self.factors[self.independents().len()..]
    }

    /// The logarithm of a bond with this long to run, if `α` were zero.
    #[doc(hidden)]
    pub fn ln_bond(&self, length: f64) -> Polynomial {
        let mut bond = self.bond_slopes(length);
        bond.constant += 0.5 * self.integral_variance(length);
        bond
    }

    /// The same, but for a constant.
    pub(crate) fn bond_slopes(&self, length: f64) -> Polynomial {
        let mut bond = Polynomial { constant: 0.0, terms: Vec::with_capacity(self.factors.len()) };
        for factor in self.independents() {
            let integrated = factor.integrated(Complex::ONE, length);
            bond.constant += integrated.constant.re;
            bond.terms.push(Term { linear: integrated.term.linear.re, square: integrated.term.square.re });
        }
        bond.terms.extend(self.gaussians().iter().map(|factor| Term::linear(-duration(factor.speed, length))));
        bond
    }

    /// `∫α` up to a time at which the curve has this discount factor.
    #[doc(hidden)]
    pub fn integrated_shift(&self, time: f64, discount: f64) -> f64 {
        self.ln_bond(time).at(self.factors.iter().map(|factor| factor.initial)) - discount.ln()
    }

    /// The logarithm of the growth between two times ahead, but for a constant.
    #[doc(hidden)]
    pub fn growth_slopes(&self, to_start: f64, to_end: f64) -> Polynomial {
        let mut growth = self.bond_slopes(to_start);
        growth.add_scaled(-1.0, &self.bond_slopes(to_end));
        growth
    }

    /// The variance, a year, of the moves of a function of the factors.
    #[doc(hidden)]
    pub fn variance_rate(&self, function: &Polynomial) -> Polynomial {
        let (of_independents, of_gaussians) = function.terms.split_at(self.independents().len());
        let slopes: Vec<f64> = of_gaussians.iter().map(|term| term.linear).collect();
        let mut rate = Polynomial::zero(self.factors.len());
        rate.constant = self.covariance_rate().iter().zip(&slopes).map(|(row, slope)| slope * dot(row, &slopes)).sum();
        for (n, (factor, &Term { linear, square })) in self.factors.iter().zip(of_independents).enumerate() {
            let variance = factor.vol * factor.vol;
            if factor.kind == FactorKind::SquareRoot {
                rate.terms[n] = Term::linear(variance * linear * linear);
            } else {
                rate.constant += variance * linear * linear;
                rate.terms[n] = Term { linear, square }.times(4.0 * variance * square);
            }
        }
        rate
    }

    /// The direction among the independent drivers in which a function of the factors moves today; the first driver's, if
    /// it does not move.
    #[doc(hidden)]
    pub fn direction(&self, function: &Polynomial) -> Vec<f64> {
        let (of_independents, of_gaussians) = function.terms.split_at(self.independents().len());
        let own = |(factor, term): (&Factor, &Term)| match factor.kind {
            FactorKind::SquareRoot => factor.vol * factor.initial.sqrt() * term.linear,
            _ => factor.vol * (term.linear + 2.0 * term.square * factor.initial),
        };
        let mut loadings: Vec<f64> = self.factors.iter().zip(of_independents).map(own).collect();
        let lower = lower_triangle(&self.covariance_rate());
        let shared =
            |driver: usize| lower.iter().zip(of_gaussians).map(|(row, term)| row[driver] * term.linear).sum::<f64>();
        loadings.extend((0..lower.len()).map(shared));
        match dot(&loadings, &loadings).sqrt() {
            0.0 => (0..loadings.len()).map(|driver| f64::from(driver == 0)).collect(),
            length => loadings.iter().map(|loading| loading / length).collect(),
        }
    }
}

fn check_correlation(matrix: &[Vec<f64>], size: usize) -> Result<()> {
    if matrix.len() != size || matrix.iter().any(|row| row.len() != size) {
        return Err(Error::invalid(format!("expected {size} rows of {size} entries, one for each Gaussian factor")));
    }
    let entries = || (0..size).flat_map(|j| (0..size).map(move |k| (j, k)));
    for (j, k) in entries() {
        let entry = ensure::within(format_args!("[{j}][{k}]"), matrix[j][k], -1.0, 1.0)?;
        if j == k && entry != 1.0 {
            return Err(Error::invalid(format!("[{j}][{j}] is on the diagonal, so must be 1, not {entry}")));
        } else if (entry - matrix[k][j]).abs() > 1e-12 {
            let mirror = matrix[k][j];
            return Err(Error::invalid(format!(
                "must be symmetric, but [{j}][{k}] is {entry} and [{k}][{j}] is {mirror}"
            )));
        }
    }
    let lower = lower_triangle(matrix);
    match entries().find(|&(j, k)| (dot(&lower[j], &lower[k]) - matrix[j][k]).abs() > ROUNDING) {
        Some(_) => {
            Err(Error::invalid("the matrix is not positive semi-definite, so no factors have these correlations"))
        }
        None => Ok(()),
    }
}
