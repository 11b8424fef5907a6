//! Exposure, whole or in parts, and prices of risk.

use crate::error::Raise;
use crate::inputs::{Market, Model, Pairs};
use crate::keywords::{Keywords, read_options};
use crate::outcome::{Outcome, outcome, to_json};
use crate::pricing::{book, parts_of};
use crate::watch::Watch;
use core_types::document::{Given, parse_json};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sabr_lmm::correlation::read_history;
use sabr_lmm::internal::{credit_of, parse_length, parse_rate, read_credit_rows};
use sabr_lmm::{Credit, Exposure, ExposureOptions, Report, Result, Time};
use std::path::PathBuf;

fn options(keywords: &Bound<PyDict>) -> PyResult<(ExposureOptions, Watch)> {
    let mut keywords = Keywords::new(keywords);
    let (settings, watch) = keywords.simulation()?;
    let market: Option<Py<Market>> = keywords.value("market")?;
    let credit = Credit::default()
        .given(keywords.parsed_by("hazard", parse_rate)?, Credit::hazard)
        .given(keywords.parsed_by("recovery", parse_rate)?, Credit::recovery)
        .given(keywords.parsed_by("own_hazard", parse_rate)?, Credit::own_hazard)
        .given(keywords.parsed_by("own_recovery", parse_rate)?, Credit::own_recovery)
        .given(keywords.value("threshold")?, Credit::threshold)
        .given(keywords.value("minimum_transfer")?, Credit::minimum_transfer)
        .given(keywords.parsed_by("margin_period", parse_length)?, Credit::margin_period);
    let options = (ExposureOptions::default().simulation(settings).credit(credit))
        .given(keywords.parsed_by("credit", |json| credit_of(&parse_json(json)?))?, ExposureOptions::credit_by_set)
        .given(keywords.parsed_by("every", parse_length)?, ExposureOptions::every)
        .given(keywords.list_by("dates", parse_length)?, ExposureOptions::dates)
        .given(keywords.parsed_by("quantile", parse_rate)?, ExposureOptions::quantile)
        .given(keywords.value("physical")?, ExposureOptions::physical)
        .given(keywords.parsed_by("var_horizon", parse_length)?, ExposureOptions::var_horizon)
        .given(keywords.value("fitting_paths")?, ExposureOptions::fitting_paths)
        .given(keywords.value("greeks")?, ExposureOptions::greeks)
        .given(keywords.list::<Time>("pillars")?, ExposureOptions::pillars)
        .given(market.as_ref().map(|market| &market.get().0), ExposureOptions::market)
        .given(keywords.value("skip_bad")?, ExposureOptions::skip_bad);
    keywords.finish().map(|()| (options, watch))
}

fn described(exposure: &Exposure) -> Result<Outcome> {
    outcome(exposure, &Report::new("Exposure").exposure(exposure))
}

/// An [`sabr_lmm::ExposureJob`] with the methods of a [`Job`](crate::pricing::Job). It never takes a second run, so their
/// `paths` are `None`.
#[pyclass(frozen, module = "sabr_lmm._native")]
pub struct ExposureJob {
    /// Boxed, as a `Job`'s is.
    job: Box<sabr_lmm::ExposureJob>,
    watch: Watch,
}

#[pymethods]
impl ExposureJob {
    #[new]
    fn new(py: Python<'_>, model: &Model, trades: &str, keywords: &Bound<PyDict>) -> PyResult<Self> {
        let (options, watch) = options(keywords)?;
        let job = watch.run(py, || sabr_lmm::ExposureJob::new(&model.0, &book(trades, None)?, &options))?;
        Ok(Self { job: Box::new(job), watch })
    }

    fn run(&self, py: Python<'_>) -> PyResult<Outcome> {
        self.watch.run(py, || described(&self.job.run()?))
    }

    fn parts(&self, _paths: Option<u64>) -> usize {
        self.job.parts()
    }

    fn run_parts(&self, py: Python<'_>, _paths: Option<u64>, start: usize, end: usize) -> PyResult<String> {
        self.watch.run(py, || to_json(&self.job.run_parts(start..end)?))
    }

    fn merge(&self, py: Python<'_>, _paths: Option<u64>, parts: Vec<String>) -> PyResult<(Outcome, Option<u64>)> {
        self.watch.run(py, || Ok((described(&self.job.merge(&parts_of(&parts)?)?)?, None)))
    }
}

/// The rows of a credit file, as a JSON list.
#[pyfunction]
pub fn read_credit(py: Python<'_>, path: PathBuf, settings: Pairs) -> PyResult<String> {
    py.detach(|| read_credit_rows(&path, &read_options(&settings)?)).map(|rows| rows.to_string()).or_raise()
}

#[pyfunction]
pub fn estimate_risk_prices(
    py: Python<'_>,
    model: &Model,
    history: PathBuf,
    drivers: Option<usize>,
    settings: Pairs,
) -> PyResult<(Model, Outcome)> {
    let estimated = || {
        let history = read_history(&history, &read_options(&settings)?)?;
        let estimates = sabr_lmm::estimate_risk_prices(&model.0, &history, drivers)?;
        let outcome = outcome(&estimates, &Report::new("Prices of risk").risk_prices(&estimates))?;
        Ok((Model(estimates.model), outcome))
    };
    py.detach(estimated).or_raise()
}
