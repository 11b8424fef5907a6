//! A result as plain text, so that Python can keep it, print it and pickle it.

use crate::error::Raise;
use pyo3::prelude::*;
use sabr_lmm::internal::{check_report_path, write_text};
use sabr_lmm::{Error, Report, Result};
use serde::Serialize;
use std::path::PathBuf;

/// The JSON, the tables and the page.
pub type Outcome = (String, String, String);

pub fn outcome(result: &impl Serialize, report: &Report) -> Result<Outcome> {
    Ok((to_json(result)?, report.to_text(), report.to_html()))
}

pub fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Error::invalid)
}

#[pyfunction]
pub fn write_report(py: Python<'_>, path: PathBuf, page: &str) -> PyResult<()> {
    py.detach(|| check_report_path(&path).and_then(|()| write_text(&path, page))).or_raise()
}
