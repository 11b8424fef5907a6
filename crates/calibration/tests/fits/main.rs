//! Calibrations to synthetic markets.

mod bad_quotes;
mod cms;
mod daily;
mod off_the_grid;
mod options;
mod recovery;
mod short_rates;
mod summaries;

use calibration::{Calibration, CalibrationOptions, Check, calibrate, check};
use core_types::{BP, CapConvention, ForwardCurve, Instrument, Market, Quote, Strike, VolType};
use lmm_mc::Settings;

fn curve() -> ForwardCurve {
    let times: Vec<f64> = (0..=12).map(|n| 0.5 * f64::from(n)).collect();
    ForwardCurve::builder(times, (0..12).map(|n| 0.03 + 0.001 * f64::from(n)).collect::<Vec<_>>()).build().unwrap()
}

/// Caps and swaptions within six years, with a smile that no model made.
fn market() -> Market {
    let caps = [24, 36, 48, 72].map(|term| (Instrument::Cap { term }, f64::from(term) / 24.0));
    let swaptions = [(12, 12), (12, 60), (24, 24), (24, 48), (36, 36), (48, 24), (60, 12)];
    let swaptions =
        swaptions.map(|(expiry, tenor)| (Instrument::Swaption { expiry, tenor }, f64::from(expiry + tenor / 4) / 12.0));
    let smile = |(instrument, years): (Instrument, f64)| {
        [-1.0, -0.5, 0.0, 0.5, 1.0].map(|percent: f64| {
            let vol = 92.0 - years + 3.0 * percent + 4.0 * percent * percent / (1.0 + years).sqrt();
            Quote::new(instrument, Strike::Offset(0.01 * percent), vol * BP, VolType::Normal).unwrap()
        })
    };
    let quotes = caps.into_iter().chain(swaptions).flat_map(smile).collect();
    Market::new(curve(), CapConvention::default(), quotes, vec![]).unwrap()
}

fn quick() -> CalibrationOptions {
    CalibrationOptions::default().simulation(Settings::default().paths(16_384))
}

fn fit(market: &Market, options: CalibrationOptions) -> (Calibration, Check) {
    let calibration = calibrate(market, &options).unwrap();
    let checked = check(&calibration.model, market, &Settings::default().paths(32_768)).unwrap();
    (calibration, checked)
}

/// The set's root mean square error is at most `bp` plus three of its standard errors.
#[track_caller]
fn assert_reprices(check: &Check, set: &str, bp: f64, what: impl std::fmt::Debug) {
    let found = check.summary.iter().find(|summary| summary.set == set).unwrap();
    assert!(found.rms_bp < bp + 3.0 * found.noise_bp, "{what:?}: {found:?}");
}
