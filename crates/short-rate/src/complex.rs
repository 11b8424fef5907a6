//! The two complex functions that must keep their precision near zero.

pub(crate) type Complex = num_complex::Complex64;

/// The principal `ln(1 + z)`.
pub(crate) fn ln_1p(z: Complex) -> Complex {
    let modulus_excess = z.re * (2.0 + z.re) + z.im * z.im;
    Complex::new(0.5 * modulus_excess.ln_1p(), z.im.atan2(1.0 + z.re))
}

/// `(1 − exp(−z)) / z`.
pub(crate) fn mean_decay(z: Complex) -> Complex {
    if z.norm_sqr() > 0.01 {
        return (1.0 - (-z).exp()) / z;
    }
    (2..=10).rev().fold(Complex::ONE, |sum, n| 1.0 - z * sum / f64::from(n))
}
