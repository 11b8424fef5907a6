//! The two finite-difference pricers, in limits with a closed form.

mod common;

use approx::assert_relative_eq;
use common::call;
use sabr_formulas::{Cev, Sabr};

const STRIKES: [f64; 5] = [0.01, 0.025, 0.04, 0.06, 0.1];

fn assert_vols_agree(prices: &[f64], expiry: f64, exact: impl Fn(f64) -> f64, tolerance: f64) {
    for (strike, &price) in STRIKES.into_iter().zip(prices) {
        let vol = |price| call(0.04, strike, expiry).implied_black_vol(price, 0.01).unwrap();
        assert_relative_eq!(vol(price), vol(exact(strike)), epsilon = tolerance);
    }
}

#[test]
fn with_no_vol_of_vol_both_are_cev() {
    for (beta, expiry) in [(0.0, 30.0), (0.3, 5.0), (0.5, 30.0), (0.9, 30.0), (1.0, 10.0)] {
        let alpha = 0.25 * 0.05f64.powf(1.0 - beta);
        let sabr = Sabr::new(alpha, beta).rho(-0.4).shift(0.01);
        let cev = |strike| Cev::new(alpha, beta).shift(0.01).price(call(0.04, strike, expiry)).unwrap();
        assert_vols_agree(&sabr.process_prices(0.04, expiry, &STRIKES).unwrap(), expiry, cev, 1e-5);
        assert_vols_agree(&sabr.arbitrage_free_prices(0.04, expiry, &STRIKES).unwrap(), expiry, cev, 1e-6);
    }
}

/// With β = 0 and ρ = ±1 the rate is linear in its volatility, and so a displaced diffusion.
#[test]
fn perfect_correlation_is_a_displaced_diffusion() {
    let (alpha, nu, expiry) = (0.01, 0.2, 10.0);
    let exact = |strike| call(0.04, strike, expiry).black(nu, alpha / nu - 0.04).unwrap();
    let rising = Sabr::new(alpha, 0.0).rho(1.0).nu(nu).shift(1.0);
    assert_vols_agree(&rising.process_prices(0.04, expiry, &STRIKES).unwrap(), expiry, exact, 1e-4);
    assert_vols_agree(&rising.arbitrage_free_prices(0.04, expiry, &STRIKES).unwrap(), expiry, exact, 1e-6);

    let mirrored = rising.rho(-1.0).process_prices(0.04, expiry, &STRIKES.map(|strike| 0.08 - strike)).unwrap();
    let puts: Vec<f64> = mirrored.iter().zip(STRIKES).map(|(call, strike)| call + 0.04 - strike).collect();
    assert_vols_agree(&puts, expiry, exact, 1e-4);
}

#[test]
fn prices_are_convex_where_the_expansion_is_not() {
    let sabr = Sabr::new(0.04, 0.5).rho(-0.3).nu(0.45);
    let strikes: Vec<f64> = (-2..1000).map(|i| 2e-4 * f64::from(i)).collect();
    for prices in [Sabr::arbitrage_free_prices, Sabr::process_prices] {
        let prices = prices(&sabr, 0.04, 20.0, &strikes).unwrap();
        assert_eq!(prices[2], 0.04);
        assert!(prices.windows(3).all(|p| p[1] < p[0] && p[0] - 2.0 * p[1] + p[2] > -1e-16));
    }
}

#[test]
fn an_expired_call_is_worth_its_payoff() {
    assert_eq!(Sabr::new(0.2, 1.0).nu(0.5).process_prices(1.0, 0.0, &[0.5, 2.0]), Ok(vec![0.5, 0.0]));
}
