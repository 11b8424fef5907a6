//! The single-smile fit.

mod common;

use approx::assert_relative_eq;
use common::{out_of_the_money, seeded};
use core_types::VolType;
use proptest::prelude::*;
use sabr_formulas::{FitStop, Sabr, SmileFitter};

const FORWARD: f64 = 0.03;
const STRIKES: [f64; 7] = [0.01, 0.02, 0.025, 0.03, 0.035, 0.04, 0.05];

fn normal_vols(sabr: Sabr, expiry: f64) -> [f64; 7] {
    STRIKES.map(|strike| sabr.normal_vol(FORWARD, strike, expiry).unwrap())
}

fn assert_same(found: Sabr, sabr: Sabr) {
    assert_relative_eq!(found.alpha, sabr.alpha, max_relative = 1e-6);
    assert_relative_eq!(found.rho, sabr.rho, epsilon = 1e-6);
    assert_relative_eq!(found.nu, sabr.nu, max_relative = 1e-6);
}

prop_compose! {
    /// A model, a fitter for it and its quotes, normal or Black.
    fn smile()(
        vol in 0.1..0.3, beta in 0.0..1.0, rho in -0.8..0.8, deviation in 0.2..1.2, expiry in 0.25..20.0f64, black: bool,
    ) -> (Sabr, SmileFitter, [f64; 7]) {
        let sabr = Sabr::new(vol * 0.05f64.powf(1.0 - beta), beta).rho(rho).nu(deviation / expiry.sqrt()).shift(0.02);
        let (vol_type, vols) = if black {
            (VolType::Black { shift: 0.02 }, STRIKES.map(|strike| sabr.black_vol(FORWARD, strike, expiry).unwrap()))
        } else {
            (VolType::Normal, normal_vols(sabr, expiry))
        };
        (sabr, SmileFitter::new(FORWARD, expiry, vol_type).beta(beta).shift(0.02), vols)
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn it_recovers_the_model((sabr, fitter, vols) in smile()) {
        for fitter in [fitter, fitter.atm_vol(vols[3])] {
            let fit = fitter.fit(&STRIKES, &vols)?;
            assert_same(fit.sabr, sabr);
            assert_eq!(fit.stop, FitStop::Converged);
            assert!(fit.dropped.is_empty() && !fit.rho_on_bound && !fit.nu_on_bound);
        }
    }

    #[test]
    fn it_survives_one_bad_quote(
        (sabr, fitter, mut vols) in smile(),
        bad in 0..7usize,
        factor in prop::sample::select(vec![0.01, 0.8, 1.1, 2.0, 100.0, -1.0, f64::NAN]),
    ) {
        vols[bad] *= factor;
        let fit = fitter.fit(&STRIKES, &vols)?;
        assert_eq!(fit.dropped.iter().map(|quote| quote.index).collect::<Vec<_>>(), [bad]);
        assert_same(fit.sabr, sabr);
    }

    #[test]
    fn noise_is_kept_and_the_tie_holds((sabr, fitter, vols) in smile(), noise in prop::array::uniform7(0.99..1.01)) {
        let noisy: [f64; 7] = std::array::from_fn(|i| vols[i] * noise[i]);
        let fit = fitter.fit(&STRIKES, &noisy)?;
        let true_error = (vols.iter().zip(noisy).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / 7.0).sqrt();
        assert!(fit.dropped.is_empty() && fit.rms_error <= true_error, "{fit:?}");

        let fitter = SmileFitter::new(FORWARD, 1.0, VolType::Normal).beta(sabr.beta).shift(0.02).atm_vol(0.01);
        let tied = fitter.fit(&STRIKES, &noise.map(|noise| 0.01 * noise))?.sabr;
        assert_relative_eq!(tied.normal_vol(FORWARD, FORWARD, 1.0)?, 0.01, max_relative = 1e-13);
    }
}

#[test]
fn black_quotes_may_have_another_shift() {
    let sabr = Sabr::new(0.04, 0.5).rho(-0.2).nu(0.4).shift(0.02);
    let vols = STRIKES.map(|strike| {
        let option = out_of_the_money(FORWARD, strike, 2.0);
        option.implied_black_vol(option.black(sabr.black_vol(FORWARD, strike, 2.0)?, 0.02)?, 0.0)
    });
    let fitter = SmileFitter::new(FORWARD, 2.0, VolType::Black { shift: 0.0 }).shift(0.02);
    assert_same(fitter.fit(&STRIKES, &vols.map(Result::unwrap)).unwrap().sabr, sabr);
}

#[test]
fn bounds_are_reported() {
    let fitter = SmileFitter::new(FORWARD, 1.0, VolType::Normal).beta(0.0);
    assert!(fitter.fit(&STRIKES, &[0.01; 7]).unwrap().nu_on_bound);
    let steep = normal_vols(Sabr::new(0.01, 0.0).rho(1.0).nu(0.3), 1.0);
    assert!(fitter.fit(&STRIKES, &steep).unwrap().rho_on_bound);
}

#[test]
fn the_outlier_can_be_kept() {
    let mut vols = normal_vols(Sabr::new(0.05, 0.5).nu(0.4), 1.0);
    vols[2] *= 1.2;
    let fit = SmileFitter::new(FORWARD, 1.0, VolType::Normal).drop_outlier(false).fit(&STRIKES, &vols).unwrap();
    assert!(fit.dropped.is_empty() && fit.max_error > 5e-4);
}

#[test]
fn too_few_quotes_say_why() {
    let error = SmileFitter::new(FORWARD, 1.0, VolType::Normal).fit(&[-0.01, 0.02, 0.03], &[0.01; 3]).unwrap_err();
    assert!(error.to_string().contains("but has 2 (quote 0: strike plus shift must be positive"), "{error}");
}
