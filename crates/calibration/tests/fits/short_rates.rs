//! Fits of the affine and quadratic models.

use crate::recovery::made_by;
use crate::{assert_reprices, curve, fit, market, quick};
use calibration::{Parameter, calibrate};
use core_types::{CmsPayoff, CmsQuote, OptionType};
use lmm_models::{Factor, Kind, Model, ShortRate};

fn known(kind: Kind) -> Model {
    let factors = match kind {
        Kind::Affine => ShortRate::new([
            Factor::square_root(0.05).with_initial(0.03).with_speed(0.1).with_level(0.02),
            Factor::gaussian(0.006).with_speed(0.2),
            Factor::gaussian(0.009).with_speed(1.5),
        ])
        .and_then(|factors| factors.with_correlation(vec![vec![1.0, -0.7], vec![-0.7, 1.0]])),
        _ => ShortRate::new([
            Factor::squared(0.03).with_initial(0.14).with_speed(0.05).with_level(0.2),
            Factor::squared(0.03).with_initial(0.05).with_speed(0.8).with_level(0.12),
        ]),
    };
    Model::builder(kind, curve()).short_rate(factors.unwrap()).build().unwrap()
}

#[test]
fn each_family_recovers_its_own_caps_and_swaptions() {
    for &kind in Kind::SHORT_RATE {
        let (calibration, checked) = fit(&made_by(&known(kind)), quick().kind(kind));
        assert!(calibration.converged && calibration.rounds == 0, "{kind}");
        assert_reprices(&checked, "caps", 0.3, kind);
        assert_reprices(&checked, "swaptions", 0.3, kind);
    }
}

#[test]
fn a_refit_stays_and_a_fixed_parameter_does_not_move() {
    let first = calibrate(&market(), &quick().kind(Kind::Affine)).unwrap();
    let again = calibrate(&market(), &quick().start_from(first.model.clone())).unwrap();
    assert!(
        first.quotes.iter().zip(&again.quotes).all(|(first, again)| (first.model_bp - again.model_bp).abs() < 0.01)
    );

    let held = quick().start_from(known(Kind::Affine)).fix(Parameter::Speed).fix(Parameter::FactorCorrelation);
    let [start, fitted] = [known(Kind::Affine), calibrate(&market(), &held).unwrap().model];
    let [start, fitted] = [&start, &fitted].map(|model| model.short_rate().unwrap());
    assert_eq!(start.correlation(), fitted.correlation());
    assert!(
        start.factors().iter().zip(fitted.factors()).all(|(start, it)| start.speed == it.speed && start.vol != it.vol)
    );
}

#[test]
fn cms_quotes_are_fitted_with_corrections_by_simulation() {
    let mut spread = CmsQuote::new(CmsPayoff::Option(OptionType::Call, 0.002), 36, 36, 0.0);
    spread.short_tenor = Some(12);
    let mut quotes = vec![CmsQuote::new(CmsPayoff::Swap, 36, 36, 0.0), spread];
    let (model, settings) = (known(Kind::Affine), lmm_mc::Settings::default());
    let priced = calibration::check(&model, &market().with_cms_quotes(quotes.clone()).unwrap(), &settings).unwrap();
    quotes.iter_mut().zip(priced.cms_quotes).for_each(|(quote, priced)| quote.value = priced.model_bp * core_types::BP);

    let (calibration, checked) = fit(&made_by(&model).with_cms_quotes(quotes).unwrap(), quick().kind(Kind::Affine));
    assert!(calibration.converged && calibration.rounds > 0 && calibration.rests_on_prior.is_empty());
    assert_reprices(&checked, "CMS swap spreads", 0.1, "");
    assert_reprices(&checked, "CMS spread options", 0.1, "");
}
