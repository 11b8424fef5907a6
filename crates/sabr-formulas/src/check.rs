//! Input and output checks that the formulas share.

use core_types::{Error, Result, ensure};

/// `rate + shift`, which must be positive wherever a power or a logarithm of it is taken.
#[inline]
pub(crate) fn shifted(name: &str, rate: f64, shift: f64) -> Result<f64> {
    let sum = rate + shift;
    if sum > 0.0 && sum.is_finite() { Ok(sum) } else { Err(not_above_shift(name, rate, shift)) }
}

#[cold]
fn not_above_shift(name: &str, rate: f64, shift: f64) -> Error {
    ensure::finite(name, rate).and(ensure::finite("shift", shift)).err().unwrap_or_else(|| {
        Error::invalid(format!("{name} plus shift must be positive and finite, but {name} is {rate} and shift {shift}"))
    })
}

/// Turns an overflow, which only inputs of absurd size cause, into an error.
#[inline]
pub(crate) fn representable(what: &str, value: f64) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(overflow(what)) }
}

#[cold]
pub(crate) fn overflow(what: &str) -> Error {
    Error::numerical(format!("{what} overflows: an input is far too large or too small"))
}
