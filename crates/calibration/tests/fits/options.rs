//! Each option does what it says.

use crate::{assert_reprices, fit, market, quick};
use calibration::{CalibrationOptions, Fit, Parameter, VolOfVolFit, calibrate};
use core_types::{BP, ErrorKind, Monitor, Quote};
use lmm_mc::Settings;
use lmm_models::Kind;
use vol_functions::VolFunction;

#[test]
fn threads_change_nothing() {
    let on =
        |threads| calibrate(&market(), &quick().simulation(Settings::default().paths(4096).threads(threads))).unwrap();
    assert_eq!(on(1), on(3));
}

#[test]
fn variants_of_rebonatos_model_fit_caps() {
    let caps = || quick().fit(Fit::Caps);
    let variants =
        [caps().mean_reversion(0.3), caps().piecewise_g(true), caps().beta(0.0), caps().beta(1.0).factors(3)];
    let [reverting, piecewise, normal, lognormal] = variants.map(|options| {
        let (calibration, checked) = fit(&market(), options.clone());
        assert_reprices(&checked, "caps", 0.3, options);
        calibration.model
    });
    assert_eq!(reverting.mean_reversion().unwrap().speed, 0.3);
    assert!(matches!(piecewise.g(), VolFunction::Piecewise(_)));
    assert_eq!((normal.beta()[3], lognormal.beta()[3], lognormal.loadings().factors()), (0.0, 1.0, 3));
}

#[test]
fn the_root_mean_square_fit_of_h_reprices_worse_than_the_weighted_one() {
    let error = |method| fit(&market(), quick().fit(Fit::Caps).paper(true).vol_of_vol_fit(method)).0.summary[0].rms_bp;
    assert!(error(VolOfVolFit::RootMeanSquare) > 2.0 * error(VolOfVolFit::Weighted));
}

#[test]
fn every_kind_has_a_published_method() {
    for (&kind, fitted) in Kind::ALL.iter().flat_map(|kind| [(kind, Fit::Caps), (kind, Fit::Joint)]) {
        let (calibration, checked) = fit(&market(), quick().kind(kind).fit(fitted).paper(true));
        assert_eq!(calibration.rounds, 0);
        assert_reprices(&checked, "caps", 3.0, (kind, fitted));
    }
}

#[test]
fn a_fit_from_yesterdays_model_moves_only_what_is_free() {
    let (yesterday, old) = (calibrate(&market(), &quick()).unwrap().model, market());
    let raised =
        |quote: &Quote| Quote::new(quote.instrument, quote.strike, quote.vol + 3.0 * BP, quote.vol_type).unwrap();
    let today = old.with_quotes(old.quotes().iter().map(raised).collect()).unwrap();
    let fixed = [Parameter::H, Parameter::Skew, Parameter::RateCorrelation];
    let (calibration, checked) =
        fit(&today, fixed.into_iter().fold(quick().start_from(yesterday.clone()), CalibrationOptions::fix));
    let model = calibration.model;
    assert_eq!(
        (model.h(), model.skew(), model.rate_correlation()),
        (yesterday.h(), yesterday.skew(), yesterday.rate_correlation())
    );
    assert_reprices(&checked, "swaptions", 1.0, "today");
}

#[test]
fn smoothness_holds_k_near_one_and_weights_favour_their_quotes() {
    let published = |options: CalibrationOptions| calibrate(&market(), &options.paper(true)).unwrap();
    let [loose, stiff] = [0.1, 300.0].map(|it| published(quick().smoothness(it)).diagnostics.k.unwrap().rms_from_one);
    assert!(stiff < 0.2 * loose, "{stiff}, {loose}");
    let [light, heavy] = [0.01, 100.0].map(|weight| published(quick().cap_weight(weight)).summary[0].rms_bp);
    assert!(heavy < 0.5 * light, "{heavy}, {light}");
}

#[test]
fn the_congruence_table_sees_swaptions_that_are_raised() {
    let old = market();
    let raised = |quote: &Quote| {
        let by = if matches!(quote.instrument, core_types::Instrument::Swaption { .. }) { 10.0 * BP } else { 0.0 };
        Quote::new(quote.instrument, quote.strike, quote.vol + by, quote.vol_type).unwrap()
    };
    let new = old.with_quotes(old.quotes().iter().map(raised).collect()).unwrap();
    let [old, new] = [old, new].map(|it| calibrate(&it, &quick().fit(Fit::Caps).paper(true)).unwrap().congruence);
    assert_eq!(old.len(), 7);
    for (old, new) in old.iter().zip(new) {
        approx::assert_abs_diff_eq!(
            new.market_bp - new.from_caps_bp,
            old.market_bp - old.from_caps_bp + 10.0,
            epsilon = 1e-6
        );
    }
}

#[test]
fn impossible_requests_name_their_cause() {
    let refusals = [
        (quick().shift(-0.04), "use a shift above"),
        (quick().kind(Kind::Displaced).beta(0.5), "no beta"),
        (quick().beta(1.5), "beta"),
        (quick().horizon(0.5), "past the model's horizon"),
        (quick().fit("coterminal:6Y".parse().unwrap()).fix(Parameter::K), "k cannot be fixed"),
        (quick().horizon(40.0), "horizon"),
        (quick().smoothness(f64::NAN), "smoothness"),
        (quick().fit("coterminal:3Y".parse().unwrap()), "no usable at-the-money swaption"),
    ];
    for (options, cause) in refusals {
        let message = calibrate(&market(), &options).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let cancelling = quick().simulation(Settings::default().monitor(Monitor::new(|_, _| false)));
    assert_eq!(calibrate(&market(), &cancelling).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn joshi_and_rebonatos_rescaling_makes_ragged_caplets_exact_at_the_money() {
    let smile = |(expiry, vol): (u32, f64)| {
        [-0.01, 0.0, 0.01].map(|offset| {
            Quote::new(
                core_types::Instrument::Caplet { expiry },
                core_types::Strike::Offset(offset),
                vol * BP + 0.03 * offset,
                core_types::VolType::Normal,
            )
            .unwrap()
        })
    };
    let quotes = [(12, 90.0), (18, 97.0), (24, 88.0), (42, 95.0), (54, 86.0)].into_iter().flat_map(smile).collect();
    // Left free, the coefficients would turn wild to chase the raggedness, and their few volatility paths would show.
    let options = quick().kind(Kind::JoshiRebonato).paper(true).fix(Parameter::H);
    let fitted = fit(&market().with_quotes(quotes).unwrap(), options).1.quotes;
    let at_the_money = fitted.iter().filter(|quote| quote.offset_bp == 0.0);
    let within_noise = |quote: &&calibration::QuoteFit| quote.error_bp().abs() < 4.0 * quote.std_error_bp;
    assert_eq!(at_the_money.filter(within_noise).count(), 5, "{fitted:?}");
}
