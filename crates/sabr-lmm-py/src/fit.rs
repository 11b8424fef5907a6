//! Calibration, its check, and several side by side.

use crate::inputs::{Market, Model};
use crate::keywords::Keywords;
use crate::outcome::{Outcome, outcome};
use crate::pricing::book;
use core_types::document::Given;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sabr_lmm::correlation::{Form, fit_history, read_history};
use sabr_lmm::{CalibrationOptions, Comparison, PriceOptions, ReadOptions, Report, Time};
use std::path::PathBuf;

#[pyfunction]
pub fn calibrate(py: Python<'_>, market: &Market, keywords: &Bound<PyDict>) -> PyResult<(Model, Outcome)> {
    let mut keywords = Keywords::new(keywords);
    let (settings, watch) = keywords.simulation()?;
    let horizon: Option<Time> = keywords.parsed("horizon")?;
    let form = keywords.parsed_by("correlation", Form::named)?;
    let history: Option<PathBuf> = keywords.value("history")?;
    let start = keywords.value::<Py<Model>>("start_from")?.map(|model| model.get().0.clone());
    let fixed = keywords.list("fix")?.into_iter().flatten();
    let options = (fixed.fold(CalibrationOptions::default().simulation(settings), CalibrationOptions::fix))
        .given(horizon, CalibrationOptions::horizon)
        .given(form.clone(), CalibrationOptions::rate_correlation)
        .given(start, CalibrationOptions::start_from)
        .given(keywords.parsed("kind")?, CalibrationOptions::kind)
        .given(keywords.parsed("fit")?, CalibrationOptions::fit)
        .given(keywords.value("beta")?, CalibrationOptions::beta)
        .given(keywords.value("shift")?, CalibrationOptions::shift)
        .given(keywords.value("factors")?, CalibrationOptions::factors)
        .given(keywords.value("square_root_factors")?, CalibrationOptions::square_root_factors)
        .given(keywords.value("paper")?, CalibrationOptions::paper)
        .given(keywords.value("smoothness")?, CalibrationOptions::smoothness)
        .given(keywords.value("cap_weight")?, CalibrationOptions::cap_weight)
        .given(keywords.value("strike_range")?, CalibrationOptions::strike_range)
        .given(keywords.value("mean_reversion")?, CalibrationOptions::mean_reversion)
        .given(keywords.value("vol_ceiling")?, CalibrationOptions::vol_ceiling)
        .given(keywords.parsed("vol_of_vol_fit")?, CalibrationOptions::vol_of_vol_fit)
        .given(keywords.value("piecewise_g")?, CalibrationOptions::piecewise_g)
        .given(keywords.value("only_d_stochastic")?, CalibrationOptions::only_d_stochastic);
    keywords.finish()?;
    watch.run(py, || {
        let market = market.0.market();
        let estimate =
            |path| fit_history(&read_history(path, &ReadOptions::default())?, form.as_ref(), market, horizon);
        let history = history.map(estimate).transpose()?;
        let options = options.given(history.as_ref(), |options, history| history.hold_in(options));
        let mut calibration = sabr_lmm::calibrate(market, &options)?;
        let report = Report::new("Calibration").calibration(&calibration).given(history.as_ref(), Report::history);
        calibration.warnings.extend(history.into_iter().flat_map(|history| history.warnings));
        let outcome = outcome(&calibration, &report.model(&calibration.model))?;
        Ok((Model(calibration.model), outcome))
    })
}

#[pyfunction]
pub fn check(py: Python<'_>, model: &Model, market: &Market, keywords: &Bound<PyDict>) -> PyResult<Outcome> {
    let mut keywords = Keywords::new(keywords);
    let (settings, watch) = keywords.simulation()?;
    keywords.finish()?;
    watch.run(py, || {
        let check = sabr_lmm::check(&model.0, market.0.market(), &settings)?;
        outcome(&check, &Report::new("Check").check(&check).model(&model.0))
    })
}

#[pyfunction]
pub fn compare(
    py: Python<'_>,
    market: &Market,
    trades: &str,
    keywords: &Bound<PyDict>,
) -> PyResult<(Vec<Model>, Outcome)> {
    let mut keywords = Keywords::new(keywords);
    let (settings, watch) = keywords.simulation()?;
    let options = (CalibrationOptions::default().simulation(settings.clone()))
        .given(keywords.parsed("fit")?, CalibrationOptions::fit)
        .given(keywords.parsed::<Time>("horizon")?, CalibrationOptions::horizon)
        .given(keywords.value("strike_range")?, CalibrationOptions::strike_range);
    let kinds = keywords.list("models")?.unwrap_or_else(|| Comparison::DEFAULT_KINDS.to_vec());
    let fits: Vec<_> = kinds.into_iter().map(|kind| options.clone().kind(kind)).collect();
    let pricing =
        PriceOptions::default().simulation(settings).given(keywords.value("skip_bad")?, PriceOptions::skip_bad);
    keywords.finish()?;
    watch.run(py, || {
        let comparison = sabr_lmm::compare(market.0.market(), &book(trades, None)?, &fits, &pricing)?;
        let outcome = outcome(&comparison, &Report::new("Comparison").comparison(&comparison))?;
        Ok((comparison.models.into_iter().map(|it| Model(it.model)).collect(), outcome))
    })
}
