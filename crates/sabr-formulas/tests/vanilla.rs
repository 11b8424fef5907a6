//! Bachelier's and Black's formulas.

mod common;

use approx::assert_relative_eq;
use common::{call, integral, out_of_the_money, put, seeded};
use core_types::ErrorKind;
use proptest::prelude::*;
use sabr_formulas::{inverse_normal_cdf, normal_cdf};
use std::f64::consts::TAU;

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn prices_are_expected_payoffs(strike in -0.01..0.08f64, expiry in 0.1..30.0f64, vol in 0.1..0.5f64) {
        let (forward, shift, deviation) = (0.01, 0.02, vol * expiry.sqrt());
        let mean = |from: f64, rate: &dyn Fn(f64) -> f64| {
            integral(from.max(-10.0), from.max(0.0) + 12.0, |x| (rate(x) - strike) * (-0.5 * x * x).exp() / TAU.sqrt())
        };
        let option = call(forward, strike, expiry);
        let normal = mean((strike - forward) / (0.03 * deviation), &|x| forward + 0.03 * deviation * x);
        assert_relative_eq!(option.bachelier(0.03 * vol)?, normal, epsilon = 1e-12);
        let from = ((strike + shift) / 0.03).ln() / deviation + 0.5 * deviation;
        let black = mean(from, &|x| 0.03 * (deviation * (x - 0.5 * deviation)).exp() - shift);
        assert_relative_eq!(option.black(vol, shift)?, black, epsilon = 1e-12);

        let other = put(forward, strike, expiry);
        assert_relative_eq!(other.black(vol, shift)?, black + strike - forward, epsilon = 1e-12);
        assert_relative_eq!(other.bachelier(0.03 * vol)?, normal + strike - forward, epsilon = 1e-12);
    }

    #[test]
    fn implied_volatilities_invert_prices(strike in -0.01..0.08f64, expiry in 0.5..30.0, vol in 0.1..0.9) {
        let option = out_of_the_money(0.01, strike, expiry);
        assert_relative_eq!(option.implied_black_vol(option.black(vol, 0.02)?, 0.02)?, vol, max_relative = 1e-13);
        assert_relative_eq!(option.implied_normal_vol(option.bachelier(vol / 20.0)?)?, vol / 20.0, max_relative = 1e-13);
    }

    #[test]
    fn greeks_are_slopes(strike in -0.01..0.05, expiry in 0.5..30.0, option in prop::sample::select(vec![call, put])) {
        let slope = |f: &dyn Fn(f64) -> f64| (f(1e-7) - f(-1e-7)) / 2e-7;
        let at = |bump: f64| option(0.01 + bump, strike, expiry);
        let option = at(0.0);
        assert_relative_eq!(option.bachelier_delta(0.01)?, slope(&|h| at(h).bachelier(0.01).unwrap()), epsilon = 1e-8);
        assert_relative_eq!(option.bachelier_vega(0.01)?, slope(&|h| option.bachelier(0.01 + h).unwrap()), epsilon = 1e-8);
        assert_relative_eq!(option.black_vega(0.3, 0.02)?, slope(&|h| option.black(0.3 + h, 0.02).unwrap()), epsilon = 1e-8);
    }

    #[test]
    fn the_normal_quantile_inverts_the_distribution(x in -30.0..3.0) {
        assert_relative_eq!(inverse_normal_cdf(normal_cdf(x)), x, epsilon = 1e-12);
    }
}

#[test]
fn no_variance_leaves_the_intrinsic_value() {
    for (expiry, vol) in [(0.0, 0.2), (1.0, 0.0)] {
        for option in [call(0.05, 0.03, expiry), put(0.05, 0.03, expiry), call(0.05, 0.05, expiry)] {
            assert_eq!(option.bachelier(vol), Ok(option.intrinsic()));
            assert_eq!(option.black(vol, 0.01), Ok(option.intrinsic()));
            assert_eq!(option.implied_normal_vol(option.intrinsic()), Ok(0.0));
            assert_eq!(option.implied_black_vol(option.intrinsic(), 0.01), Ok(0.0));
        }
    }
}

#[test]
fn a_strike_at_or_below_the_shift_has_no_time_value() {
    assert_eq!(call(0.01, -0.02, 5.0).black(0.3, 0.02), Ok(0.03));
    assert_eq!(put(0.01, -0.03, 5.0).black(0.3, 0.02), Ok(0.0));
    assert_eq!(put(0.01, -0.03, 5.0).black_vega(0.3, 0.02), Ok(0.0));
}

#[test]
fn errors_name_their_cause() {
    let option = call(0.05, 0.03, 1.0);
    assert_eq!(option.bachelier(-0.01).unwrap_err().to_string(), "volatility must be zero or more, not -0.01");
    assert!(option.implied_normal_vol(0.01).unwrap_err().to_string().contains("below the intrinsic value"));
    assert_eq!(option.implied_black_vol(0.06, 0.0).unwrap_err().kind(), ErrorKind::Numerical);
    assert!(call(-0.01, 0.0, 1.0).black(0.2, 0.0).unwrap_err().to_string().starts_with("forward plus shift"));
}
