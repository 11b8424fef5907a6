//! The library's errors as the package's exceptions.

use pyo3::prelude::*;
use sabr_lmm::{ErrorKind, Result};

pyo3::import_exception!(sabr_lmm._errors, InputError);
pyo3::import_exception!(sabr_lmm._errors, NumericalError);
pyo3::import_exception!(sabr_lmm._errors, FileError);

pub trait Raise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> Raise<T> for Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| match error.kind() {
            ErrorKind::Invalid => InputError::new_err(error.to_string()),
            ErrorKind::Io => FileError::new_err(error.to_string()),
            _ => NumericalError::new_err(error.to_string()),
        })
    }
}
