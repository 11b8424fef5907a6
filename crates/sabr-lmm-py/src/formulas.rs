//! The one-expiry formulas, over arrays that Python has broadcast.

use crate::error::Raise;
use core_types::document::{Given, named};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use sabr_lmm::formulas::{Cev, FitStop, Sabr, SmileFitter, Vanilla};
use sabr_lmm::market::VolType;
use sabr_lmm::{Error, OptionType, Result};

/// Elements between looks for Ctrl-C.
const CHUNK: usize = 1 << 14;

/// One element, from its arguments in the order that `formulas.py` passes them.
fn element(name: &str, arguments: &[f64]) -> Result<f64> {
    let option = |call: f64, forward, strike, expiry| {
        Vanilla::new(if call == 0.0 { OptionType::Put } else { OptionType::Call }, forward, strike, expiry)
    };
    match (name, arguments) {
        ("sabr_black_vol", &[f, k, t, ref rest @ ..]) => sabr(rest)?.black_vol(f, k, t),
        ("sabr_normal_vol", &[f, k, t, ref rest @ ..]) => sabr(rest)?.normal_vol(f, k, t),
        ("obloj_black_vol", &[f, k, t, ref rest @ ..]) => sabr(rest)?.obloj_black_vol(f, k, t),
        ("black_price", &[call, f, k, t, vol, shift]) => option(call, f, k, t)?.black(vol, shift),
        ("bachelier_price", &[call, f, k, t, vol]) => option(call, f, k, t)?.bachelier(vol),
        ("implied_black_vol", &[call, f, k, t, price, shift]) => option(call, f, k, t)?.implied_black_vol(price, shift),
        ("implied_normal_vol", &[call, f, k, t, price]) => option(call, f, k, t)?.implied_normal_vol(price),
        ("cev_price", &[call, f, k, t, vol, beta, shift]) => {
            Cev::new(vol, beta).shift(shift).price(option(call, f, k, t)?)
        }
        _ => Err(Error::invalid(format!("there is no formula {name} of {} arguments", arguments.len()))),
    }
}

fn sabr(parameters: &[f64]) -> Result<Sabr> {
    match *parameters {
        [alpha, beta, rho, nu, shift] => Ok(Sabr::new(alpha, beta).rho(rho).nu(nu).shift(shift)),
        _ => Err(Error::invalid("expected alpha, beta, rho, nu and shift")),
    }
}

/// `arguments` holds `width` numbers for each element in turn.
#[pyfunction]
pub fn evaluate<'py>(
    py: Python<'py>,
    name: &str,
    arguments: PyReadonlyArray1<f64>,
    width: std::num::NonZeroUsize,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (arguments, width, mut values) = (arguments.as_slice()?, width.get(), Vec::new());
    for chunk in arguments.chunks(width.saturating_mul(CHUNK)) {
        let push = |row: &[f64]| {
            let place = |error: Error| {
                if arguments.len() > width { error.at(format!("element {}", values.len())) } else { error }
            };
            let value = element(name, row).map_err(place)?;
            values.push(value);
            Ok(())
        };
        py.detach(|| chunk.chunks(width).try_for_each(push)).or_raise()?;
        py.check_signals()?;
    }
    Ok(values.into_pyarray(py))
}

#[pyfunction]
pub fn finite_difference_prices(
    py: Python<'_>,
    arbitrage_free: bool,
    forward: f64,
    strikes: Vec<f64>,
    expiry: f64,
    parameters: Vec<f64>,
) -> PyResult<Vec<f64>> {
    let prices = if arbitrage_free { Sabr::arbitrage_free_prices } else { Sabr::process_prices };
    py.detach(|| prices(&sabr(&parameters)?, forward, expiry, &strikes)).or_raise()
}

/// The fields of Python's `SmileFit`.
#[derive(IntoPyObject)]
pub struct SmileFit {
    alpha: f64,
    beta: f64,
    rho: f64,
    nu: f64,
    shift: f64,
    rms_error: f64,
    max_error: f64,
    converged: bool,
    on_bounds: Vec<&'static str>,
    dropped: Vec<(usize, String)>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct FitChoices {
    vol_type: String,
    beta: Option<f64>,
    shift: f64,
    atm_vol: Option<f64>,
}

#[pyfunction]
pub fn fit_smile(
    py: Python<'_>,
    forward: f64,
    strikes: Vec<f64>,
    expiry: f64,
    vols: Vec<f64>,
    choices: FitChoices,
) -> PyResult<SmileFit> {
    let FitChoices { vol_type, beta, shift, atm_vol } = choices;
    let vol_type = named("vol_type", &vol_type, &[("normal", VolType::Normal), ("black", VolType::Black { shift })]);
    let fitter = SmileFitter::new(forward, expiry, vol_type.or_raise()?).shift(shift);
    let fitter = beta.map_or(fitter.fit_beta(), |beta| fitter.beta(beta));
    let fit = py.detach(|| fitter.given(atm_vol, SmileFitter::atm_vol).fit(&strikes, &vols)).or_raise()?;
    let is_beta_on_a_bound = beta.is_none() && [0.0, 1.0].contains(&fit.sabr.beta);
    let bounds = [("beta", is_beta_on_a_bound), ("rho", fit.rho_on_bound), ("nu", fit.nu_on_bound)];
    let Sabr { alpha, beta, rho, nu, shift, .. } = fit.sabr;
    Ok(SmileFit {
        alpha,
        beta,
        rho,
        nu,
        shift,
        rms_error: fit.rms_error,
        max_error: fit.max_error,
        converged: fit.stop == FitStop::Converged,
        on_bounds: bounds.into_iter().filter_map(|(name, is_on_it)| is_on_it.then_some(name)).collect(),
        dropped: fit.dropped.into_iter().map(|quote| (quote.index, quote.reason)).collect(),
    })
}
