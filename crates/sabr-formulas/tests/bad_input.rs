//! Whatever the input, the answer is a finite number or an error.

mod common;

use common::seeded;
use core_types::{OptionType, Result, VolType};
use proptest::prelude::*;
use sabr_formulas::{Cev, Displaced, Expansion, Sabr, SmileFitter, Vanilla};

fn number() -> impl Strategy<Value = f64> {
    let edges = [0.0, -0.0, 0.5, 1.0, 1.0 - f64::EPSILON, -1.0, 5e-324, f64::MAX, f64::INFINITY, f64::NAN];
    prop_oneof![
        6 => 0.0..1.0,
        2 => prop::sample::select(edges.to_vec()),
        1 => (-40.0..10.0).prop_map(f64::exp),
        1 => (-700.0..700.0).prop_map(f64::exp),
    ]
}

#[track_caller]
fn assert_sane(result: Result<f64>) {
    assert!(result.as_ref().map_or(true, |x| x.is_finite() && *x >= 0.0), "{result:?}");
}

proptest! {
    #![proptest_config(seeded(30_000))]

    #[test]
    fn closed_forms([forward, strike, expiry, vol, beta, rho, nu, shift] in prop::array::uniform8(number())) {
        let (sabr, cev) = (Sabr::new(vol, beta).rho(rho).nu(nu).shift(shift), Cev::new(vol, beta).shift(shift));
        for formula in [Sabr::black_vol, Sabr::normal_vol, Sabr::obloj_black_vol] {
            assert_sane(formula(&sabr, forward, strike, expiry));
        }
        let _ = sabr.caveats(Expansion::HaganNormal, forward, strike, expiry);
        assert_sane(cev.density(forward, strike, expiry));
        assert_sane(cev.absorption_probability(forward, expiry));
        assert_sane(cev.to_displaced(forward).map(|model| model.vol));
        assert_sane(Displaced::new(vol).shift(shift).to_cev(forward).map(|model| model.sigma));
        for kind in [OptionType::Call, OptionType::Put] {
            let Ok(option) = Vanilla::new(kind, forward, strike, expiry) else { continue };
            assert_sane(cev.price(option));
            assert_sane(option.bachelier(vol));
            assert_sane(option.bachelier_vega(vol));
            assert_sane(option.bachelier_delta(vol).map(f64::abs));
            assert_sane(option.implied_normal_vol(vol));
            assert_sane(option.black(vol, shift));
            assert_sane(option.black_vega(vol, shift));
            assert_sane(option.implied_black_vol(vol, shift));
        }
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn solvers([forward, strike, expiry, vol, beta, rho, nu, shift] in prop::array::uniform8(number())) {
        let sabr = Sabr::new(vol, beta).rho(rho).nu(nu).shift(shift);
        assert_sane(sabr.process_prices(forward, expiry, &[strike]).map(|prices| prices[0]));
        assert_sane(sabr.arbitrage_free_prices(forward, expiry, &[strike]).map(|prices| prices[0]));
        let _ = sabr.negative_density(Expansion::HaganBlack, forward, expiry, strike..=vol);
        for vol_type in [VolType::Normal, VolType::Black { shift }] {
            let fitter = SmileFitter::new(forward, expiry, vol_type).beta(beta);
            assert_sane(fitter.fit(&[strike, 0.1, 0.2, 0.4, nu], &[vol, 0.3, rho, 0.2, 0.2]).map(|fit| fit.rms_error));
        }
    }
}
