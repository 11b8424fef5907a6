//! Markets, models and trades.

use crate::error::Raise;
use crate::keywords::read_options;
use crate::outcome::{Outcome, outcome, to_json};
use core_types::document::parse_json;
use lmm_products::trades_from_json;
use pyo3::prelude::*;
use sabr_lmm::internal::{Snapshot, fixing_list, market_json, read_trade_tables, scenario_rows, write_trade_tables};
use sabr_lmm::market::{MarketFile, read_market_texts};
use sabr_lmm::{Error, Report, read_market, read_model, sample, write_model};
use std::path::PathBuf;

pub type Pairs = Vec<(String, String)>;

#[pyclass(frozen, module = "sabr_lmm._native")]
pub struct Market(pub MarketFile);

#[pymethods]
impl Market {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, settings: Pairs) -> PyResult<Self> {
        py.detach(|| read_market(path, &read_options(&settings)?)).map(Self).or_raise()
    }

    #[staticmethod]
    fn from_texts(py: Python<'_>, files: Pairs, settings: Pairs) -> PyResult<Self> {
        let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
        py.detach(|| read_market_texts(&files, &read_options(&settings)?)).map(Self).or_raise()
    }

    #[staticmethod]
    fn sample() -> PyResult<Self> {
        sample::market().map(Self).or_raise()
    }

    /// From the text of `to_json`, in the same release.
    #[staticmethod]
    fn from_json(py: Python<'_>, text: &str) -> PyResult<Self> {
        py.detach(|| serde_json::from_str::<Snapshot>(text).map_err(Error::invalid)?.restored()).map(Self).or_raise()
    }

    fn to_json(&self) -> PyResult<String> {
        to_json(&Snapshot::of(&self.0)).or_raise()
    }

    fn describe(&self) -> PyResult<Outcome> {
        outcome(&market_json(&self.0), &Report::new("Market").market(&self.0)).or_raise()
    }
}

#[pyclass(frozen, eq, module = "sabr_lmm._native")]
#[derive(PartialEq)]
pub struct Model(pub sabr_lmm::Model);

#[pymethods]
impl Model {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        py.detach(|| read_model(path)).map(Self).or_raise()
    }

    #[staticmethod]
    fn from_json(py: Python<'_>, text: &str) -> PyResult<Self> {
        py.detach(|| sabr_lmm::Model::from_json(text)).map(Self).or_raise()
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| write_model(path, &self.0)).or_raise()
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn kind(&self) -> &'static str {
        self.0.kind().name()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    /// The times, the forwards and the discount factors.
    fn curve(&self) -> (&[f64], &[f64], &[f64]) {
        (self.0.curve().times(), self.0.curve().forwards(), self.0.curve().discounts())
    }
}

/// A JSON trade file, and the warnings about the one that was read.
#[pyfunction]
pub fn read_trades(
    py: Python<'_>,
    path: PathBuf,
    settings: Pairs,
    keeps_faults: bool,
) -> PyResult<(String, Vec<String>)> {
    let read = py.detach(|| read_trade_tables(&path, &read_options(&settings)?, keeps_faults));
    read.map(|(trades, warnings)| (trades.to_string(), warnings)).or_raise()
}

#[pyfunction]
pub fn write_trades(py: Python<'_>, path: PathBuf, trades: &str) -> PyResult<()> {
    py.detach(|| write_trade_tables(&path, &parse_json(trades)?)).or_raise()
}

/// Fails unless every trade of a JSON trade file can be read.
#[pyfunction]
pub fn check_trades(py: Python<'_>, trades: &str) -> PyResult<()> {
    py.detach(|| trades_from_json(trades).map(drop)).or_raise()
}

/// The rows of a scenario file, as a JSON list.
#[pyfunction]
pub fn read_scenarios(py: Python<'_>, path: PathBuf, settings: Pairs) -> PyResult<String> {
    let read = py.detach(|| sabr_lmm::read_scenarios(&path, &read_options(&settings)?));
    read.map(|scenarios| scenario_rows(&scenarios).to_string()).or_raise()
}

#[pyfunction]
pub fn sample_trades(dated: bool) -> PyResult<String> {
    sample::trade_tables(dated).map(|trades| trades.to_string()).or_raise()
}

/// The fixings as a JSON list.
#[pyfunction]
pub fn read_fixings(py: Python<'_>, path: PathBuf, settings: Pairs) -> PyResult<String> {
    let read = py.detach(|| sabr_lmm::dates::read_fixings(&path, &read_options(&settings)?));
    read.map(|fixings| fixing_list(&fixings).to_string()).or_raise()
}

#[pyfunction]
pub fn sample_fixings() -> PyResult<String> {
    sample::fixings().map(|fixings| fixing_list(&fixings).to_string()).or_raise()
}
