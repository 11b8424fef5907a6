//! The cap convention, and what a summary counts.

use crate::{curve, market, quick};
use calibration::{SkipCause, calibrate, check};
use core_types::{BP, CapConvention, Fixing, ForwardCurve, Instrument, Market, Quote, Strike, VolType};
use lmm_mc::Settings;
use lmm_models::{Kind, Model};

/// Every forward has a normal volatility of `bp`, to within the 0.1% by which rates move against the shift.
fn gaussian(curve: ForwardCurve, bp: f64) -> Model {
    let loadings = vec![vec![bp * BP / 1.93]; curve.count()];
    Model::builder(Kind::Displaced, curve).shift(1.9).factor_loadings(loadings).build().unwrap()
}

fn quote(instrument: Instrument, offset_bp: f64, bp: f64) -> Quote {
    Quote::new(instrument, Strike::Offset(offset_bp * BP), bp * BP, VolType::Normal).unwrap()
}

#[test]
fn a_flat_volatility_runs_to_each_periods_end_and_a_caplets_a_third_of_the_way() {
    let curve = ForwardCurve::builder([0.0, 0.5, 1.0], 0.03).fixing(Fixing::InArrears).build().unwrap();
    // The cap's one period is the caplet's: its rate has the variance of 2/3 of a year, and a cap quotes it over a whole one.
    let quotes =
        vec![quote(Instrument::Cap { term: 12 }, 0.0, 80.0), quote(Instrument::Caplet { expiry: 6 }, 0.0, 100.0)];
    let mut to_a_third = CapConvention::default();
    to_a_third.volatility_to_period_end = false;
    for (convention, cap_bp) in [(CapConvention::default(), 100.0 * (2.0_f64 / 3.0).sqrt()), (to_a_third, 100.0)] {
        let market = Market::new(curve.clone(), convention, quotes.clone(), vec![]).unwrap();
        let checked = check(&gaussian(curve.clone(), 100.0), &market, &Settings::default().paths(4096)).unwrap();
        for (found, wanted) in checked.quotes.iter().zip([cap_bp, 100.0]) {
            assert!((found.model_bp - wanted).abs() < 4.0 * found.std_error_bp + 0.1, "{found:?}, not {wanted}");
        }
    }
}

#[test]
fn every_quote_is_in_a_summary_or_counted_as_unused() {
    let short = Instrument::Swaption { expiry: 6, tenor: 12 };
    let long = Instrument::Swaption { expiry: 24, tenor: 24 };
    let extra =
        [quote(short, 0.0, 90.0), quote(short, 50.0, 93.0), quote(long, 250.0, 108.0), quote(long, 400.0, 120.0)];
    let past = quote(Instrument::Swaption { expiry: 60, tenor: 60 }, 0.0, 85.0);
    let market = market().with_quotes([market().quotes(), &extra, &[past]].concat()).unwrap();
    let fit = calibrate(&market, &quick().paper(true).strike_range(0.03)).unwrap();
    let rows: Vec<_> = fit.summary.iter().map(|row| (row.set, row.count)).collect();
    let wanted = [
        ("caps", 20),
        ("swaptions", 35),
        ("at-the-money swaptions", 7),
        ("swaptions under a year", 2),
        ("at-the-money swaptions under a year", 1),
        ("swaptions under a year, within two deviations", 2),
        ("swaptions beyond 200 bp", 1),
    ];
    assert_eq!((&rows[..], fit.unused.strike_range, fit.unused.horizon), (&wanted[..], 1, 1));
}

#[test]
fn a_strike_that_neither_market_nor_model_reaches_is_not_measured() {
    let swaption = Instrument::Swaption { expiry: 12, tenor: 12 };
    let not_measured = |market_bp: f64, model_bp: f64| {
        let quotes = vec![quote(swaption, 0.0, market_bp), quote(swaption, 150.0, market_bp)];
        let market = Market::new(curve(), CapConvention::default(), quotes, vec![]).unwrap();
        let checked = check(&gaussian(curve(), model_bp), &market, &Settings::default().paths(4096)).unwrap();
        let skipped = checked.skipped.iter().filter(|quote| quote.cause == SkipCause::NotMeasured).count();
        assert_eq!((checked.summary[0].count + skipped, checked.unused.not_measured), (2, skipped));
        skipped
    };
    assert_eq!([not_measured(20.0, 20.0), not_measured(100.0, 20.0), not_measured(20.0, 100.0)], [1, 0, 0]);
}
