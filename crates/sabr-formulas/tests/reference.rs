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
