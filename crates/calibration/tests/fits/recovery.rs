//! A calibration to prices made by a known model recovers them.

use crate::{assert_reprices, curve, fit, market, quick};
use calibration::{Fit, QuoteKind, check};
use core_types::{BP, CapConvention, Market, Quote, SabrQuote, Time};
use correlation::{Cross, Form};
use lmm_mc::Settings;
use lmm_models::{Kind, Model, ModelBuilder};
use vol_functions::{Abcd, OrnsteinUhlenbeck, StochasticAbcd};

pub fn known(kind: Kind) -> Model {
    let exponential = |long_run| Form::Exponential { long_run, decay: 0.15 };
    let hump = |scale: f64| Abcd::new(-0.1 * scale, 0.6 * scale, 0.9, scale).unwrap();
    let base = Model::builder(kind, curve()).shift(0.03).rate_correlation(exponential(0.4));
    let own_vols = |builder: ModelBuilder| {
        builder
            .beta(0.5)
            .h(hump(0.45))
            .skew(-0.35)
            .vol_correlation(exponential(0.7))
            .cross_correlation(Cross::Orthogonal)
    };
    let process =
        |(initial, vol)| OrnsteinUhlenbeck::new(initial).unwrap().with_vol(vol).unwrap().with_speed(0.4).unwrap();
    let processes = [(0.0, 0.03), (0.06, 0.02), (0.7, 0.1), (0.12, 0.4)].map(process);
    match kind {
        Kind::Rebonato => own_vols(base.g(hump(0.03))),
        Kind::HaganLesniewski => own_vols(base.k(0.035)),
        Kind::MercurioMorini => base.beta(0.5).k(0.035).h(0.45).skew(-0.3),
        Kind::Cev => base.beta(0.3).g(hump(0.018)),
        Kind::JoshiRebonato => base.stochastic_abcd(StochasticAbcd::new(processes).unwrap()),
        _ => base.g(hump(0.12)),
    }
    .build()
    .unwrap()
}

pub fn made_by(model: &Model) -> Market {
    let like = market();
    let priced = check(model, &like, &Settings::default().paths(65_536).seed(7)).unwrap().quotes;
    assert_eq!(priced.len(), like.quotes().len());
    let requoted = |(old, new): (&Quote, calibration::QuoteFit)| {
        Quote::new(old.instrument, old.strike, new.model_bp * BP, old.vol_type).unwrap()
    };
    like.with_quotes(like.quotes().iter().zip(priced).map(requoted).collect()).unwrap()
}

#[test]
fn every_kind_recovers_its_own_caps_and_swaptions() {
    for &kind in Kind::ALL {
        let market = made_by(&known(kind));
        let (calibration, checked) = fit(&market, quick().kind(kind));
        assert!(calibration.converged && calibration.fit == Fit::Joint, "{kind}");
        assert_reprices(&checked, "caps", 0.3, kind);
        assert_reprices(&checked, "swaptions", 0.3, kind);
        assert_reprices(&fit(&market, quick().kind(kind).fit(Fit::Caps)).1, "caps", 0.3, kind);
    }
}

#[test]
fn every_kind_makes_the_coterminals_exact() {
    for &kind in Kind::ALL {
        let (calibration, checked) = fit(&market(), quick().kind(kind).fit(Fit::Coterminal(Time::Years(6.0))));
        assert_eq!(calibration.model.mixing().is_some(), kind.is_lognormal());
        let swaptions =
            checked.quotes.iter().filter(|quote| quote.kind == QuoteKind::Swaption && quote.offset_bp == 0.0);
        let coterminals = swaptions.filter(|quote| quote.expiry + quote.tenor == 6.0);
        assert_eq!(
            coterminals
                .inspect(|it| assert!(it.error_bp().abs() < 0.1 + 4.0 * it.std_error_bp, "{kind}: {it:?}"))
                .count(),
            5
        );
    }
}

/// Smiles so steep that Hagan's formula is well away from the process.
fn given_smiles() -> Market {
    let smile = |expiry| {
        let mut smile = SabrQuote::new(expiry, 0.04, 0.5);
        (smile.rho, smile.nu, smile.shift) = (-0.4, 0.65, 0.02);
        smile
    };
    Market::new(curve(), CapConvention::default(), vec![], [12, 24, 36, 48, 60].map(smile).to_vec()).unwrap()
}

#[test]
fn the_closed_loop_removes_what_the_published_method_leaves() {
    let [(published, open), (_, closed)] = [true, false].map(|paper| fit(&given_smiles(), quick().paper(paper)));
    assert_eq!((published.rounds, published.model.shift(), published.model.skew()[4]), (0, 0.02, -0.4));
    assert!(published.summary[0].rms_bp < 1e-6, "{:?}", published.summary);
    assert!(closed.summary[0].rms_bp < 0.33 * open.summary[0].rms_bp, "{:?}, {:?}", closed.summary, open.summary);
}
