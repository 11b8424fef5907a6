//! Quotes that expire between grid dates.

use calibration::{CalibrationOptions, calibrate, check};
use core_types::{CapConvention, Date, Fixing, ForwardCurve, Instrument, Market, Quote, Strike, VolType};
use lmm_mc::Settings;
use lmm_models::Kind;

#[test]
fn a_flat_volatility_is_fitted_and_repriced_at_any_expiry() {
    let today = Date::new(2025, 1, 15).unwrap();
    let times: Vec<f64> = (0..=8).map(|n| today.years_until(today.add_months(6 * n).unwrap())).collect();
    let caplets = [1, 4, 6, 11, 20].map(|expiry| Instrument::Caplet { expiry });
    let swaptions = [1, 2, 9, 12, 20].map(|expiry| Instrument::Swaption { expiry, tenor: 24 });
    for (fixing, instruments) in
        [Fixing::InAdvance, Fixing::InArrears].into_iter().flat_map(|it| [(it, caplets), (it, swaptions)])
    {
        let curve =
            ForwardCurve::builder(times.clone(), 0.03).fixing(fixing).basis(0.002).calendar(today, 6).build().unwrap();
        let quotes = instruments.map(|it| Quote::new(it, Strike::ATM, 0.009, VolType::Normal).unwrap());
        let market = Market::new(curve, CapConvention::default(), quotes.to_vec(), Vec::new()).unwrap();
        // With no correction by simulation, the check holds the formulas to the engine.
        let model = calibrate(&market, &CalibrationOptions::default().kind(Kind::Displaced).paper(true)).unwrap().model;
        let checked = check(&model, &market, &Settings::default().paths(16_384)).unwrap();
        assert_eq!(checked.quotes.len(), 5);
        for quote in &checked.quotes {
            assert!((quote.model_bp - 90.0).abs() < 4.0 * quote.std_error_bp + 0.7, "{fixing:?}: {quote:?}");
        }
    }
}
