//! Functions of the factors that are quadratic in each. The logarithm of every bond is one.

/// `linear · x + square · x²`, for one factor.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Term<T = f64> {
    pub linear: T,
    pub square: T,
}

impl Term {
    /// One with no square.
    pub fn linear(linear: f64) -> Self {
        Self { linear, square: 0.0 }
    }

    /// Its value.
    #[inline(always)]
    pub fn at(self, x: f64) -> f64 {
        (self.linear + self.square * x) * x
    }

    pub(crate) fn times<T: std::ops::Mul<f64, Output = T> + Copy>(self, factor: T) -> Term<T> {
        Term { linear: factor * self.linear, square: factor * self.square }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self { linear: self.linear + other.linear, square: self.square + other.square }
    }
}

/// A constant, and a term for each factor.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Polynomial {
    pub constant: f64,
    pub terms: Vec<Term>,
}

impl Polynomial {
    /// The function of this many factors that is zero.
    pub fn zero(factors: usize) -> Self {
        Self { constant: 0.0, terms: vec![Term::default(); factors] }
    }

    /// Its value.
    pub fn at(&self, state: impl IntoIterator<Item = f64>) -> f64 {
        self.constant + self.terms.iter().zip(state).map(|(term, x)| term.at(x)).sum::<f64>()
    }

    /// `self += scale · other`.
    pub fn add_scaled(&mut self, scale: f64, other: &Self) {
        self.constant += scale * other.constant;
        for (term, other) in self.terms.iter_mut().zip(&other.terms) {
            *term = term.plus(other.times(scale));
        }
    }

    /// The sum of the products of their terms' coefficients.
    pub(crate) fn dot(&self, other: &Self) -> f64 {
        self.terms.iter().zip(&other.terms).map(|(a, b)| a.linear * b.linear + a.square * b.square).sum()
    }
}
