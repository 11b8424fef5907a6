//! The formulas against reference values, limits and identities.

use approx::assert_relative_eq;
use core_types::{Fixing, ForwardCurve, OptionType, Swap, Time};
use correlation::Form;
use lmm_models::{Kind, MeanReversion, Mixing, Model};
use proptest::{prelude::*, test_runner::RngSeed};
use std::{fs, path::Path};
use swaption_approx::{Approximation, Rate, Route, Weights, lesniewski_exponent};

fn fixture(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(path)).unwrap()
}

fn case(name: &str) -> Model {
    Model::from_toml(&fixture(&format!("cases/{name}/model.toml"))).unwrap()
}

const ONE_FACTOR: Form = Form::Exponential { long_run: 1.0, decay: 0.0 };

#[test]
fn rebonato_and_whites_parameters_match_the_reference() {
    let model = case("rebonato");
    for line in fixture("reference/rebonato_white.csv").lines().skip(1) {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let swap = model.curve().swap(row[0], row[1], Some(Time::Months(6))).unwrap();
        let smile = Approximation::new(&model).weights(Weights::Frozen).smile(Rate::Swap(swap)).unwrap();
        let sabr = smile.sabr().unwrap();
        for (found, expected) in [smile.forward(), sabr.alpha, sabr.beta, sabr.rho, sabr.nu].into_iter().zip(&row[2..])
        {
            assert!((found - expected).abs() < 1e-8, "{line}: {found}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_one_period_swaption_is_its_caplet(i in 1..10usize, strike in 0.01..0.1, kind in 0..4usize) {
        let model = case(["rebonato", "hagan-lesniewski", "mercurio-morini", "joshi-rebonato"][kind]);
        let rates = [Rate::Forward(i), Rate::Swap(Swap::new(i, i + 1, 1).unwrap())];
        let smiles = Approximation::new(&model).vol_paths(16).smiles(&rates).unwrap();
        let [caplet, swaption] = [0, 1].map(|n| smiles[n].price(OptionType::Call, strike).unwrap());
        assert_relative_eq!(caplet, swaption, max_relative = 1e-11);
    }
}

#[test]
fn exact_weights_give_the_volatility_of_a_bumped_swap_rate() {
    let curve = case("mercurio-morini").curve().clone();
    let model =
        Model::builder(Kind::Displaced, curve.clone()).shift(0.03).g(0.2).rate_correlation(ONE_FACTOR).build().unwrap();
    let swap = Swap::new(3, 10, 2).unwrap();
    let ln_rate = |by: f64| {
        let forwards: Vec<f64> = curve.forwards().iter().map(|f| (f + 0.03) * f64::exp(by) - 0.03).collect();
        (curve.to_builder().forwards(forwards).build().unwrap().swap_rate(swap).unwrap() + 0.03).ln()
    };
    let smile = Approximation::new(&model).smile(Rate::Swap(swap)).unwrap();
    assert_relative_eq!(
        smile.black_vol(0.01, 0.03).unwrap(),
        0.2 * (ln_rate(1e-5) - ln_rate(-1e-5)) / 2e-5,
        max_relative = 1e-8
    );
}

#[test]
fn a_compounded_rate_varies_until_a_third_into_its_period() {
    let curve = ForwardCurve::flat(0.04, 1.0, 5).unwrap().to_builder().fixing(Fixing::InArrears).build().unwrap();
    let model = Model::builder(Kind::Displaced, curve).g(0.2).rate_correlation(ONE_FACTOR).build().unwrap();
    for i in [0, 3] {
        let smile = Approximation::new(&model).smile(Rate::Forward(i)).unwrap();
        assert_relative_eq!(smile.expiry(), i as f64 + 1.0 / 3.0);
        assert_relative_eq!(smile.black_vol(0.05, 0.0).unwrap(), 0.2, max_relative = 1e-10);
    }
}

#[test]
fn with_constant_parameters_every_route_gives_them_back() {
    let builder = Model::builder(Kind::Rebonato, ForwardCurve::flat(0.04, 1.0, 8).unwrap());
    let model = builder.beta(0.5).g(0.04).h(0.3).skew(-0.4).rate_correlation(ONE_FACTOR).build().unwrap();
    for route in [Route::Second, Route::FirstFrozen, Route::FirstIntegrated] {
        let sabr = Approximation::new(&model)
            .route(route)
            .smile(Rate::Swap(Swap::new(3, 8, 1).unwrap()))
            .unwrap()
            .sabr()
            .unwrap();
        assert_relative_eq!(&[sabr.alpha, sabr.rho, sabr.nu][..], &[0.04, -0.4, 0.3][..], max_relative = 1e-10);
    }
    // With reversion at speed a and a small h, ν² = 2 ∫ h² (1 − exp(−2 a t)) / 2a dt / T².
    let reverting = model.to_builder().h(0.001).mean_reversion(MeanReversion::new(0.5)).build().unwrap();
    let nu = Approximation::new(&reverting).smile(Rate::Forward(5)).unwrap().sabr().unwrap().nu;
    assert_relative_eq!(nu, 0.001 * (2.0 * (4.0 + f64::exp(-5.0)) / 25.0).sqrt(), max_relative = 1e-6);
}

#[test]
fn mixing_scales_each_coterminal_by_its_own_factor() {
    let (model, scales) =
        (case("joshi-rebonato"), (0..12).map(|i| 1.0 + 0.01 * f64::from(i * i % 7)).collect::<Vec<_>>());
    let curve = model.curve();
    let weights: Vec<f64> = (0..12).map(|i| curve.discounts()[i + 1] * (curve.forwards()[i] + model.shift())).collect();
    let mixed = model.to_builder().mixing(Mixing::new(scales.clone(), weights).unwrap()).build().unwrap();
    for start in 1..12 {
        let rate = Rate::Swap(Swap::new(start, 12, 1).unwrap());
        let vol = |model| {
            Approximation::new(model)
                .weights(Weights::Frozen)
                .vol_paths(1)
                .smile(rate)
                .unwrap()
                .black_vol(0.06, 0.0205)
                .unwrap()
        };
        assert_relative_eq!(vol(&mixed) / vol(&model), scales[start], max_relative = 1e-10);
    }
}

#[test]
fn a_one_period_cms_paid_at_its_end_has_no_convexity() {
    let model = case("rebonato");
    let (formulas, swap) = (Approximation::new(&model), Swap::new(10, 11, 1).unwrap());
    assert_relative_eq!(
        formulas.cms(swap, 11).unwrap().rate().unwrap(),
        model.curve().forwards()[10],
        max_relative = 1e-9
    );
    assert!(formulas.cms(swap, 10).unwrap().rate().unwrap() > model.curve().forwards()[10]);
}

#[test]
fn the_exponents_weights_sum_to_one() {
    let exponent = lesniewski_exponent(&case("hagan-lesniewski"), Swap::new(2, 9, 1).unwrap()).unwrap();
    assert_relative_eq!(exponent.average, 0.7, max_relative = 1e-13);
    assert!(exponent.convexity > 0.0);
}
