//! Values computed outside this library.

mod common;

use approx::assert_relative_eq;
use common::{call, reference};
use sabr_formulas::{Cev, Sabr};

#[test]
fn hagans_black_volatility() {
    for [forward, strike, expiry, alpha, beta, rho, nu, vol] in reference("hagan_black_vol.csv") {
        let sabr = Sabr::new(alpha, beta).rho(rho).nu(nu);
        assert_relative_eq!(sabr.black_vol(forward, strike, expiry).unwrap(), vol, max_relative = 1e-12);
        let shifted = sabr.shift(0.03).black_vol(forward - 0.03, strike - 0.03, expiry).unwrap();
        assert_relative_eq!(shifted, vol, max_relative = 1e-12);
    }
}

#[test]
fn cev_calls() {
    for [forward, strike, expiry, sigma, beta, price] in reference("cev_call.csv") {
        let found = Cev::new(sigma, beta).price(call(forward, strike, expiry)).unwrap();
        assert_relative_eq!(found, price, max_relative = 1e-10);
    }
}

/// As quoted by Le Floc'h's ArbitrageFreeSABR.jl.
#[test]
fn the_arbitrage_free_equation() {
    let price = Sabr::new(0.35, 0.25).rho(-0.1).nu(1.0).arbitrage_free_prices(1.0, 1.0, &[1.0]).unwrap()[0];
    assert_relative_eq!(call(1.0, 1.0, 1.0).implied_black_vol(price, 0.0).unwrap(), 0.377272, epsilon = 1e-6);
}

#[test]
fn the_process_against_benchop() {
    assert_process_prices("sabr_process_call.csv", 1e-4);
}

#[test]
fn the_process_against_the_exact_uncorrelated_price() {
    assert_process_prices("sabr_uncorrelated_call.csv", 1e-5);
}

fn assert_process_prices(file: &str, tolerance: f64) {
    for [forward, strike, expiry, alpha, beta, rho, nu, price] in reference(file) {
        let found = Sabr::new(alpha, beta).rho(rho).nu(nu).process_prices(forward, expiry, &[strike]).unwrap()[0];
        let vol = |price| call(forward, strike, expiry).implied_black_vol(price, 0.0).unwrap();
        assert_relative_eq!(vol(found), vol(price), epsilon = tolerance);
    }
}

/// The reference is a simulation, good to about 4 bp.
#[test]
fn the_process_against_antonov_and_spector() {
    for [forward, strike, expiry, alpha, beta, rho, nu, vol] in reference("sabr_process_black_vol.csv") {
        let price = Sabr::new(alpha, beta).rho(rho).nu(nu).process_prices(forward, expiry, &[strike]).unwrap()[0];
        assert_relative_eq!(call(forward, strike, expiry).implied_black_vol(price, 0.0).unwrap(), vol, epsilon = 4e-4);
    }
}
