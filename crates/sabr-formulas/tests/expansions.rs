//! The expansions, and the checks on their validity.

mod common;

use approx::assert_relative_eq;
use common::{call, out_of_the_money, seeded};
use core_types::ErrorKind;
use proptest::prelude::*;
use sabr_formulas::{Caveat, Expansion, Sabr};

const FORWARD: f64 = 0.04;

fn model(beta: f64, rho: f64, nu: f64) -> Sabr {
    Sabr::new(0.2 * FORWARD.powf(1.0 - beta), beta).rho(rho).nu(nu)
}

fn vols(sabr: Sabr, strike: f64) -> [f64; 3] {
    [Sabr::black_vol, Sabr::normal_vol, Sabr::obloj_black_vol].map(|vol| vol(&sabr, FORWARD, strike, 2.0).unwrap())
}

fn assert_close(a: [f64; 3], b: [f64; 3], tolerance: f64) {
    a.into_iter().zip(b).for_each(|(a, b)| assert_relative_eq!(a, b, epsilon = 0.0, max_relative = tolerance));
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn away_from_the_edges_they_are_the_printed_formulas(
        beta in 0.01..0.99, rho in -0.9..0.9, nu in 0.1..0.8, k in prop_oneof![0.005..0.035f64, 0.045..0.2f64],
    ) {
        let sabr = model(beta, rho, nu);
        let (f, alpha, b) = (FORWARD, sabr.alpha, 1.0 - beta);
        let x = |z: f64| (((1.0 - 2.0 * rho * z + z * z).sqrt() + z - rho) / (1.0 - rho)).ln();
        let (m, y) = ((f * k).sqrt(), (f.powf(b) - k.powf(b)) / b);
        let v = alpha / m.powf(b);
        let shared = rho * beta * nu * v / 4.0 + (2.0 - 3.0 * rho * rho) * nu * nu / 24.0;
        let time = |c: f64| 1.0 + 2.0 * (c * v * v / 24.0 + shared);
        let z = nu * (f - k) / (alpha * m.powf(beta));
        let [_, normal, obloj] = vols(sabr, k);
        assert_relative_eq!(normal, alpha * (f - k) / y * z / x(z) * time(beta * (beta - 2.0)), max_relative = 1e-11);
        assert_relative_eq!(obloj, nu * (f / k).ln() / x(nu * y / alpha) * time(b * b), max_relative = 1e-11);
    }

    #[test]
    fn they_are_smooth_through_the_money(beta in 0.0..1.0, rho in -1.0..1.0, nu in 0.0..1.0, digits in 9..17) {
        let (sabr, h) = (model(beta, rho, nu), FORWARD * 0.1f64.powi(digits));
        let (below, above) = (vols(sabr, FORWARD - h), vols(sabr, FORWARD + h));
        assert_close(vols(sabr, FORWARD), [0, 1, 2].map(|i| 0.5 * (below[i] + above[i])), 3e-15);
    }

    #[test]
    fn special_exponents_join_their_neighbours(rho in -1.0..1.0, nu in 0.0..1.0, strike in 0.01..0.1) {
        for (beta, near) in [(0.0, 1e-15), (0.5, 0.5 + 1e-15), (1.0, 1.0 - 1e-15)] {
            assert_close(vols(model(beta, rho, nu), strike), vols(model(near, rho, nu), strike), 1e-13);
        }
    }

    #[test]
    fn no_vol_of_vol_is_a_limit(beta in 0.0..1.0, rho in -1.0..1.0, strike in 0.01..0.1) {
        assert_close(vols(model(beta, rho, 0.0), strike), vols(model(beta, rho, 1e-15), strike), 1e-13);
    }

    #[test]
    fn perfect_correlation_is_a_limit(beta in 0.0..1.0, strike in 0.03..0.05) {
        for rho in [-1.0, 1.0] {
            assert_close(vols(model(beta, rho, 0.3), strike), vols(model(beta, rho * (1.0 - 1e-15), 0.3), strike), 1e-13);
        }
    }
}

#[test]
fn the_normal_model_takes_rates_of_any_sign() {
    let sabr = Sabr::new(0.008, 0.0).rho(0.2).nu(0.4);
    assert_relative_eq!(sabr.normal_vol(-0.01, -0.03, 5.0).unwrap(), sabr.normal_vol(0.05, 0.03, 5.0).unwrap());
}

#[test]
fn a_volatility_that_is_not_positive_is_an_error() {
    let too_long = model(0.5, -0.95, 1.5).normal_vol(FORWARD, FORWARD, 30.0).unwrap_err();
    assert!(too_long.kind() == ErrorKind::Numerical && too_long.to_string().contains("too long"));
    let unreachable = model(0.5, -1.0, 0.5).black_vol(FORWARD, 0.2, 1.0).unwrap_err();
    assert!(unreachable.kind() == ErrorKind::Numerical && unreachable.to_string().contains("rho = -1"));
}

#[test]
fn negative_density_is_where_butterflies_are_negative() {
    let (sabr, expiry) = (model(0.5, -0.3, 0.45).shift(0.01), 20.0);
    for expansion in [Expansion::HaganBlack, Expansion::HaganNormal, Expansion::Obloj] {
        let price = |strike| {
            let option = call(FORWARD, strike, expiry);
            match expansion {
                Expansion::HaganBlack => option.black(sabr.black_vol(FORWARD, strike, expiry)?, 0.01),
                Expansion::Obloj => option.black(sabr.obloj_black_vol(FORWARD, strike, expiry)?, 0.01),
                _ => option.bachelier(sabr.normal_vol(FORWARD, strike, expiry)?),
            }
        };
        let ranges = sabr.negative_density(expansion, FORWARD, expiry, -0.009..=0.2).unwrap();
        assert!(!ranges.is_empty());
        for strike in (0..1000).map(|i| -0.0089 + 2e-4 * f64::from(i)) {
            let [low, middle, high] = [-1e-5, 0.0, 1e-5].map(|h| price(strike + h).unwrap());
            assert_eq!(low + high < 2.0 * middle, ranges.iter().any(|range| range.contains(&strike)), "{strike}");
        }
    }
}

#[test]
fn without_caveats_the_expansions_follow_the_process() {
    let (sabr, strikes) = (model(0.5, -0.3, 0.4), [0.03, 0.04, 0.055]);
    for (strike, price) in strikes.into_iter().zip(sabr.process_prices(FORWARD, 2.0, &strikes).unwrap()) {
        assert_eq!(sabr.caveats(Expansion::HaganBlack, FORWARD, strike, 2.0), Ok(vec![]));
        let option = out_of_the_money(FORWARD, strike, 2.0);
        let time_value = price - call(FORWARD, strike, 2.0).intrinsic();
        let black = option.implied_black_vol(time_value, 0.0).unwrap();
        assert_close(vols(sabr, strike), [black, option.implied_normal_vol(time_value).unwrap(), black], 0.01);
    }
}

#[test]
fn each_caveat_is_raised() {
    use Caveat::*;
    let caveats = |sabr: Sabr, strike, expiry| sabr.caveats(Expansion::HaganBlack, FORWARD, strike, expiry).unwrap();
    assert!(matches!(caveats(model(0.5, 0.0, 0.3), 0.1, 1.0)[..], [FarStrike(_)]));
    assert!(matches!(caveats(model(0.5, -0.95, 1.5), FORWARD, 30.0)[..], [NotPositive, ..]));
    assert!(matches!(
        caveats(model(0.5, -0.3, 0.4), 0.005, 30.0)[..],
        [NegativeDensity, LargeVolVariance(_), LargeRateVariance(_), Absorption(_)]
    ));
}
