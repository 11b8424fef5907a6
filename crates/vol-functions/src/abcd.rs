//! Rebonato's humped function of time to expiry.

use core_types::{Result, ensure};

/// `(a + b τ) exp(−c τ) + d`, where `τ` is the time to expiry (Rebonato, 2007, eq. 2).
///
/// # Precision
///
/// The integrals are closed forms that keep about 13 digits for every `c`, including zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Abcd {
    a: f64,
    b: f64,
    c: f64,
    d: f64,
}

impl Abcd {
    /// The function with these coefficients. `c` may not be negative.
    pub fn new(a: f64, b: f64, c: f64, d: f64) -> Result<Self> {
        Ok(Self {
            a: ensure::within("a", a, -100.0, 100.0)?,
            b: ensure::within("b", b, -100.0, 100.0)?,
            c: ensure::within("c", c, 0.0, 100.0)?,
            d: ensure::within("d", d, -100.0, 100.0)?,
        })
    }

    /// `[a, b, c, d]`.
    pub fn coefficients(&self) -> [f64; 4] {
        [self.a, self.b, self.c, self.d]
    }

    /// The value at `tau` years to expiry.
    pub fn value(&self, tau: f64) -> f64 {
        (self.a + self.b * tau) * (-self.c * tau).exp() + self.d
    }

    /// The least value for times to expiry in `[0, horizon]`.
    pub fn minimum(&self, horizon: f64) -> f64 {
        let turning_point = 1.0 / self.c - self.a / self.b;
        let inner = if (0.0..horizon).contains(&turning_point) { turning_point } else { 0.0 };
        self.value(0.0).min(self.value(inner)).min(self.value(horizon))
    }

    /// `∫ g(τ)² dτ` over times to expiry from `from` to `to`.
    pub fn integral_of_square(&self, from: f64, to: f64) -> f64 {
        self.integral_of_product(from, to, 0.0)
    }

    /// `∫ g(τ) g(τ + lag) dτ` from `from` to `to`: the covariance of two perfectly correlated forwards
    /// that expire `lag` apart (Rebonato, 2007, eq. 4).
    pub fn integral_of_product(&self, from: f64, to: f64, lag: f64) -> f64 {
        // Counting from `from` makes each factor (p + q s) exp(−c s) + d, with no large terms to cancel.
        let restart = |tau: f64| {
            let decay = (-self.c * tau).exp();
            ((self.a + self.b * tau) * decay, self.b * decay)
        };
        let ((p1, q1), (p2, q2)) = (restart(from), restart(from + lag));
        let length = to - from;
        let (once, twice) = (moments(self.c, length), moments(2.0 * self.c, length));
        let humps = p1 * p2 * twice[0] + (p1 * q2 + p2 * q1) * twice[1] + q1 * q2 * twice[2];
        humps + self.d * ((p1 + p2) * once[0] + (q1 + q2) * once[1] + self.d * length)
    }
}

/// `∫ sⁿ exp(−rate s) ds` over `[0, length]`, for n = 0, 1, 2.
fn moments(rate: f64, length: f64) -> [f64; 3] {
    let x = rate * length;
    let decay = (-x).exp();
    let [m0, m1, m2] = if x.abs() < 1.0 {
        // Upward recursion divides by x, so sum the highest moment's series and recur downward.
        let (mut m2, mut term, mut n) = (0.0, 1.0 / 3.0, 4.0);
        while f64::abs(term) > 1e-18 {
            m2 += term;
            term *= x / n;
            n += 1.0;
        }
        m2 *= decay;
        let m1 = (x * m2 + decay) / 2.0;
        [x * m1 + decay, m1, m2]
    } else {
        let m0 = (1.0 - decay) / x;
        let m1 = (m0 - decay) / x;
        [m0, m1, (2.0 * m1 - decay) / x]
    };
    [m0 * length, m1 * length * length, m2 * length.powi(3)]
}
