//! The model file: round trips, and what it refuses.

use core_types::{ForwardCurve, Swap};
use lmm_models::{Model, inhomogeneous_expiries, volatility_domain};
use proptest::{prelude::*, test_runner::RngSeed};
use std::{fs, path::Path};

fn case(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/cases").join(name).join("model.toml"))
        .unwrap()
}

#[test]
fn every_case_survives_both_syntaxes() {
    for name in ["rebonato", "rebonato-sofr", "hagan-lesniewski", "mercurio-morini", "joshi-rebonato", "hull-ratchet"] {
        let model = Model::from_toml(&case(name)).unwrap();
        assert_eq!(Model::from_toml(&model.to_toml()).unwrap(), model, "{name}");
        assert_eq!(Model::from_json(&model.to_json()).unwrap(), model, "{name}");
        assert_eq!(model.to_builder().build().unwrap(), model, "{name}");
    }
}

#[test]
fn bad_values_are_named() {
    for (from, to, expected) in [
        ("format = 1", "format = 2", "format 2"),
        ("beta = 0.5", "betta = 0.5", "did you mean `beta`"),
        ("beta = 0.5", "beta = nan", "model.beta"),
        ("beta = 0.5", "", "needs `beta`"),
        ("k = 1.0", "k = -1.0", "k must be between 0 and 100, not -1"),
        ("k = 1.0", "k = [1.0, 1.0]", "each of the 20 forwards"),
        ("d = 0.023", "d = -0.023", "cannot be negative"),
        ("[0.048,", "[-0.048,", "raise the shift"),
        ("beta = 0.5", "beta = 0.5\nshift = 3", "lose its price"),
        ("beta = 0.5", "beta = 0.5\nvol_ceiling = 1", "vol_ceiling must be between"),
        ("beta = 0.5", "beta = 0.5\ng_surface = { times = [0], to_expiry = [0, 1], values = [[0]] }", "a row for each"),
        ("beta = 0.5", "beta = 0.5\nh_surface = { times = [1, 0], to_expiry = [0], values = [[0], [0]] }", "increase"),
        ("beta = 0.5", "beta = 0.5\nskew_surface = { times = [0], to_expiry = [0], values = [[11]] }", "values[0][0]"),
        (
            "beta = 0.5",
            "beta = 0.5\nmean_reversion = { speed = 1 }\ng_surface = { times = [0], to_expiry = [0], values = [[0]] }",
            "own form",
        ),
        ("format = 1", "format = 1\ncalibration = 3", "expected a table"),
        ("\"rebonato\"", "\"rebonatto\"", "did you mean `rebonato`"),
    ] {
        let message = Model::from_toml(&case("rebonato").replace(from, to)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn numbers_survive_exactly(k in prop::collection::vec(1e-9..3.0f64, 20)) {
        let model = Model::from_toml(&case("joshi-rebonato")).unwrap().to_builder().k(k.clone()).build().unwrap();
        let reread = Model::from_toml(&model.to_toml()).unwrap();
        prop_assert_eq!(reread.k(), k);
    }
}

#[test]
fn a_steep_fall_in_volatility_is_inhomogeneous() {
    assert_eq!(inhomogeneous_expiries(&[1.0, 2.0, 3.0, 4.0], &[0.2, 0.22, 0.17, 0.16]), Ok(vec![2]));
}

#[test]
fn a_cap_fills_a_trapezium_and_a_swaption_a_rectangle() {
    let (curve, periods) = (ForwardCurve::flat(0.04, 0.25, 24).unwrap(), Swap::new(2, 20, 1).unwrap());
    let cells = |expiry| volatility_domain(&curve, periods, expiry).unwrap().iter().filter(|cell| **cell).count();
    assert_eq!((cells(None), cells(Some(2))), ((2..20).sum(), 2 * 18));
}
