//! The one error type of the workspace.

use std::fmt::Display;

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The broad reason for an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed, inconsistent or past a stated limit.
    Invalid,
    /// The input is well formed, but the method cannot give an answer for it.
    Numerical,
    /// A file could not be read or written.
    Io,
    /// A [`Monitor`](crate::Monitor) asked the work to stop.
    Cancelled,
}

/// What went wrong, and where: `model.toml: model.k[3]: must be positive, not -1`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// An error of the given kind.
    pub fn new(kind: ErrorKind, cause: impl Display) -> Self {
        Self { kind, message: cause.to_string() }
    }

    /// An error in the input.
    pub fn invalid(cause: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    /// A method that cannot answer for this input.
    pub fn numerical(cause: impl Display) -> Self {
        Self::new(ErrorKind::Numerical, cause)
    }

    /// Puts a place (a file, a line, a key, a trade) in front of the message.
    #[must_use]
    pub fn at(self, place: impl Display) -> Self {
        Self { kind: self.kind, message: format!("{place}: {}", self.message) }
    }

    /// The broad reason.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// Range checks that word their errors alike. Shared by the workspace's crates; not a stable interface.
pub mod ensure {
    use super::{Error, Result};
    use std::fmt::Display;

    fn that(holds: bool, name: impl Display, wanted: impl Display, value: f64) -> Result<f64> {
        if holds && value.is_finite() {
            Ok(value)
        } else if value.abs() >= 1e15 {
            Err(Error::invalid(format!("{name} must be {wanted}, not {value:e}")))
        } else {
            Err(Error::invalid(format!("{name} must be {wanted}, not {value}")))
        }
    }

    /// Neither NaN nor infinite.
    pub fn finite(name: impl Display, value: f64) -> Result<f64> {
        that(true, name, "a finite number", value)
    }

    /// Finite and above zero.
    pub fn positive(name: impl Display, value: f64) -> Result<f64> {
        that(value > 0.0, name, "positive", value)
    }

    /// Finite and not below zero.
    pub fn non_negative(name: impl Display, value: f64) -> Result<f64> {
        that(value >= 0.0, name, "zero or more", value)
    }

    /// In `[low, high]`.
    pub fn within(name: impl Display, value: f64, low: f64, high: f64) -> Result<f64> {
        that((low..=high).contains(&value), name, format_args!("between {low} and {high}"), value)
    }
}
