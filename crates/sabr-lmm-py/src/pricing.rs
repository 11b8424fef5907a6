//! Prices, whole or in parts, and paths.

use crate::error::Raise;
use crate::inputs::{Market, Model};
use crate::keywords::Keywords;
use crate::outcome::{Outcome, outcome, to_json};
use crate::watch::Watch;
use core_types::document::{Given, parse_json};
use lmm_products::{Trade, TradeTables};
use numpy::{IntoPyArray, PyArray3, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sabr_lmm::internal::{PathTable, parse_route, parse_weights, scenarios_of};
use sabr_lmm::{Error, Measure, PriceJob, PriceOptions, Prices, Report, Result, Settings, Time};
use serde::de::DeserializeOwned;
use std::path::PathBuf;

/// The most numbers that `simulate` holds in memory: 4 GiB of them.
const MOST_VALUES: usize = 1 << 29;

/// What `price` takes beside the model: the trades, the options, and the watch on them.
fn priced_book(trades: &str, keywords: &Bound<PyDict>) -> PyResult<(Vec<Trade>, PriceOptions, Watch)> {
    let mut keywords = Keywords::new(keywords);
    let (settings, watch) = keywords.simulation()?;
    let settings = settings.given(keywords.value("hedges")?, Settings::hedges);
    let controls = keywords.list("controls")?.into_iter().flatten();
    let group_by: Option<String> = keywords.value("group_by")?;
    let market: Option<Py<Market>> = keywords.value("market")?;
    let scenarios = keywords.parsed_by("scenarios", |json| scenarios_of(&parse_json(json)?))?;
    let options = (controls.fold(PriceOptions::default().simulation(settings), PriceOptions::control))
        .given(keywords.parsed("method")?, PriceOptions::method)
        .given(keywords.value("greeks")?, PriceOptions::greeks)
        .given(market.as_ref().map(|market| &market.get().0), PriceOptions::market)
        .book_risk(keywords.value("book_risk")?.unwrap_or(false) || group_by.is_some())
        .given(keywords.list::<Time>("pillars")?, PriceOptions::pillars)
        .given(keywords.value("smile_risk")?, PriceOptions::smile_risk)
        .given(keywords.value("gamma")?, PriceOptions::gamma)
        .given(keywords.value("theta")?, PriceOptions::theta)
        .given(scenarios, PriceOptions::scenarios)
        .given(keywords.parsed("tolerance")?, PriceOptions::tolerance)
        .given(keywords.value("upper_bound")?, PriceOptions::upper_bound)
        .given(keywords.value("skip_bad")?, PriceOptions::skip_bad)
        .given(keywords.value("cumulant_series")?, PriceOptions::cumulant_series)
        .given(keywords.parsed_by("weights", parse_weights)?, PriceOptions::weights)
        .given(keywords.parsed_by("route", parse_route)?, PriceOptions::route);
    let py = keywords.py();
    keywords.finish()?;
    Ok((py.detach(|| book(trades, group_by.as_deref())).or_raise()?, options, watch))
}

/// A trade that cannot be read stays, to be named with any that cannot be priced.
pub fn book(json: &str, group_by: Option<&str>) -> Result<Vec<Trade>> {
    let tables = TradeTables::of_document(&parse_json(json)?)?;
    Ok(if let Some(column) = group_by { tables.grouped_by(column)? } else { tables }.trades_and_faults())
}

fn described(prices: &Prices) -> Result<Outcome> {
    outcome(prices, &Report::new("Prices").prices(prices))
}

#[pyfunction]
pub fn price(py: Python<'_>, model: &Model, trades: &str, keywords: &Bound<PyDict>) -> PyResult<Outcome> {
    let (trades, options, watch) = priced_book(trades, keywords)?;
    watch.run(py, || described(&sabr_lmm::price(&model.0, &trades, &options)?))
}

#[pyfunction]
pub fn cash_flows(py: Python<'_>, model: &Model, trades: &str) -> PyResult<Outcome> {
    let listed = || {
        let flows = sabr_lmm::cash_flows(model.0.curve(), &book(trades, None)?)?;
        outcome(&flows, &Report::new("Cash flows").cash_flows(&flows))
    };
    py.detach(listed).or_raise()
}

/// Writes the JSON of a result as a table.
#[pyfunction]
pub fn write_table(py: Python<'_>, path: PathBuf, json: &str) -> PyResult<()> {
    py.detach(|| sabr_lmm::internal::write_table(&path, &parse_json(json)?)).or_raise()
}

/// A [`PriceJob`] whose parts travel as JSON, in which every number survives exactly.
#[pyclass(frozen, module = "sabr_lmm._native")]
pub struct Job {
    /// Boxed, since it holds vector rows, which need more alignment than Python gives an object.
    job: Box<PriceJob>,
    watch: Watch,
}

#[pymethods]
impl Job {
    #[new]
    fn new(py: Python<'_>, model: &Model, trades: &str, keywords: &Bound<PyDict>) -> PyResult<Self> {
        let (trades, options, watch) = priced_book(trades, keywords)?;
        let job = watch.run(py, || PriceJob::new(&model.0, &trades, &options))?;
        Ok(Self { job: Box::new(job), watch })
    }

    /// In these three, `paths` are those of a later run towards a tolerance.
    fn parts(&self, paths: Option<u64>) -> PyResult<usize> {
        self.on_paths(paths, |job| Ok(job.parts())).or_raise()
    }

    fn run_parts(&self, py: Python<'_>, paths: Option<u64>, start: usize, end: usize) -> PyResult<String> {
        self.watch.run(py, || self.on_paths(paths, |job| to_json(&job.run_parts(start..end)?)))
    }

    /// The prices, and the paths of the next run if there must be one.
    fn merge(&self, py: Python<'_>, paths: Option<u64>, parts: Vec<String>) -> PyResult<(Outcome, Option<u64>)> {
        let merged = |job: &PriceJob| {
            let prices = job.merge(&parts_of(&parts)?)?;
            Ok((described(&prices)?, job.next_paths(&prices)?))
        };
        self.watch.run(py, || self.on_paths(paths, merged))
    }
}

impl Job {
    fn on_paths<T>(&self, paths: Option<u64>, work: impl FnOnce(&PriceJob) -> Result<T>) -> Result<T> {
        match paths {
            Some(paths) => work(&self.job.on_paths(paths)?),
            None => work(&self.job),
        }
    }
}

pub fn parts_of<T: DeserializeOwned>(texts: &[String]) -> Result<Vec<T>> {
    texts.iter().map(|text| serde_json::from_str(text).map_err(Error::invalid)).collect()
}

fn path_options(keywords: &Bound<PyDict>) -> PyResult<(Vec<Time>, Settings, Watch)> {
    let mut keywords = Keywords::new(keywords);
    let ((settings, watch), dates) = (keywords.simulation()?, keywords.list("dates")?.unwrap_or_default());
    let physical = keywords.value("physical")?.unwrap_or(false).then_some(Measure::Physical);
    if physical.is_some() && keywords.parsed::<Measure>("measure")?.is_some() {
        return Err(Error::invalid("give `physical` or `measure`, not both")).or_raise();
    }
    keywords.finish().map(|()| (dates, settings.given(physical, Settings::measure), watch))
}

/// By path and date: the time, the numeraire, the forwards and their volatilities.
#[pyfunction]
pub fn simulate<'py>(py: Python<'py>, model: &Model, keywords: &Bound<PyDict>) -> PyResult<Bound<'py, PyArray3<f64>>> {
    let (dates, settings, watch) = path_options(keywords)?;
    let (values, shape) = watch.run(py, || {
        let table = PathTable::new(&model.0, &dates, &settings)?;
        let (count, mut values) = (table.shape().into_iter().fold(1, usize::saturating_mul), Vec::new());
        if count > MOST_VALUES || values.try_reserve_exact(count).is_err() {
            return Err(Error::invalid(format!(
                "the paths hold {count} numbers, too many for memory (the limit is {MOST_VALUES}); \
                 ask for fewer paths or dates, or use write_paths"
            )));
        }
        table.for_each_row(|_, row| {
            values.extend_from_slice(row);
            Ok(())
        })?;
        Ok((values, table.shape()))
    })?;
    values.into_pyarray(py).reshape(shape)
}

#[pyfunction]
pub fn write_paths(py: Python<'_>, path: PathBuf, model: &Model, keywords: &Bound<PyDict>) -> PyResult<u64> {
    let (dates, settings, watch) = path_options(keywords)?;
    watch.run(py, || sabr_lmm::write_paths(path, &model.0, &dates, &settings))
}
