//! The CEV model.

mod common;

use approx::assert_relative_eq;
use common::{call, integral, out_of_the_money, put, seeded};
use proptest::prelude::*;
use sabr_formulas::{Cev, Displaced, Sabr, normal_cdf};

proptest! {
    #![proptest_config(seeded(300))]

    /// The method of images, on both sides of the switch from sums to integrals.
    #[test]
    fn beta_zero_is_bachelier_less_its_reflection(log_sigma in -5.0..1.0f64, distance in -8.0..8.0f64) {
        let sigma = log_sigma.exp();
        let (cev, strike) = (Cev::new(sigma, 0.0), (1.0 + distance * sigma).max(0.01));
        let option = out_of_the_money(1.0, strike, 1.0);
        let images = option.bachelier(sigma)? - call(-1.0, strike, 1.0).bachelier(sigma)?;
        assert_relative_eq!(cev.price(option)?, images, epsilon = 0.0, max_relative = 1e-9);
        assert_relative_eq!(cev.absorption_probability(1.0, 1.0)?, 2.0 * normal_cdf(-1.0 / sigma), max_relative = 1e-12);
    }

    #[test]
    fn beta_near_one_is_black(digits in 10..17, vol in 0.01..2.0f64, distance in -5.0..5.0f64) {
        let option = out_of_the_money(1.0, (distance * vol).exp(), 1.0);
        let price = Cev::new(vol, 1.0 - 0.1f64.powi(digits)).price(option)?;
        assert_relative_eq!(price, option.black(vol, 0.0)?, epsilon = 0.0, max_relative = 1e-7);
    }

    #[test]
    fn at_a_short_expiry_the_expansion_is_exact(beta in 0.0..1.0, digits in 5..12, distance in -5.0..5.0) {
        let expiry = 0.1f64.powi(digits);
        let strike = 1.0 + distance * 0.2 * expiry.sqrt();
        let option = out_of_the_money(1.0, strike, expiry);
        let vol = option.implied_black_vol(Cev::new(0.2, beta).price(option)?, 0.0)?;
        assert_relative_eq!(vol, Sabr::new(0.2, beta).obloj_black_vol(1.0, strike, expiry)?, max_relative = 1e-11);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_density_and_the_absorbed_mass_make_the_prices(beta in 0.0..=1.0, vol in 0.1..1.0, strike in 0.5..2.0f64) {
        let cev = Cev::new(vol, beta).shift(0.25);
        let mean = |from, to, payoff: &dyn Fn(f64) -> f64| {
            integral(from, to, |x: f64| payoff(x.exp()) * x.exp() * cev.density(0.75, x.exp() - 0.25, 1.0).unwrap())
        };
        let absorbed = cev.absorption_probability(0.75, 1.0)?;
        assert_relative_eq!(absorbed + mean(-100.0, -10.0, &|_| 1.0) + mean(-10.0, 9.0, &|_| 1.0), 1.0, epsilon = 1e-8);
        let call_value = mean(strike.ln(), 9.0, &|rate| rate - strike);
        assert_relative_eq!(cev.price(call(0.75, strike - 0.25, 1.0))?, call_value, epsilon = 1e-8);
        assert_relative_eq!(cev.price(put(0.75, strike - 0.25, 1.0))?, call_value + strike - 1.0, epsilon = 1e-8);
    }
}

#[test]
fn marris_maps_a_two_percent_shift_on_six_percent_to_three_quarters() {
    let cev = Displaced::new(0.15).shift(0.02).to_cev(0.06).unwrap();
    assert_relative_eq!(cev.beta, 0.75);
    let back = cev.to_displaced(0.06).unwrap();
    assert_relative_eq!(back.vol, 0.15);
    assert_relative_eq!(back.shift, 0.02);
}

/// The map matches the level and the slope of the smile at a short expiry, and nothing of higher order.
#[test]
fn marris_matches_the_smile_at_the_money() {
    let cev = Cev::new(0.03, 0.4).shift(0.01);
    let twin = cev.to_displaced(0.03).unwrap();
    for option in [0.02999, 0.03, 0.03001].map(|strike| call(0.03, strike, 1e-6)) {
        let vol = option.implied_black_vol(cev.price(option).unwrap(), twin.shift).unwrap();
        assert_relative_eq!(vol, twin.vol, max_relative = 1e-8);
    }
}
