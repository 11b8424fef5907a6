//! Models whose options have exact prices.

use crate::models::{self, FIXINGS, SHIFT};
use crate::{assert_near, paths, price};
use core_types::{Fixing, OptionType};
use lmm_mc::Scheme;
use lmm_models::{Kind, Model};
use lmm_products::{OptionStrip, Trade};
use sabr_formulas::{Cev, Vanilla, normal_cdf};

const STRIKES: [f64; 3] = [0.025, 0.046, 0.07];

/// The caplet on forward 8: its option, and what one unit of that is worth.
fn caplet(model: &Model, strike: f64) -> (Vanilla, f64) {
    let curve = model.curve();
    // A rate that compounds in arrears goes on moving, ever less, through its own period.
    let expiry = if curve.fixing() == Fixing::InArrears { 4.0 + 0.5 / 3.0 } else { 4.0 };
    (Vanilla::new(OptionType::Call, curve.forwards()[8], strike, expiry).unwrap(), 0.5 * curve.discounts()[9])
}

fn caplets() -> [Trade; 3] {
    STRIKES.map(|strike| Trade::cap(4.0, 4.5, strike))
}

#[test]
fn displaced_caplets_are_shifted_black() {
    for (fixing, vol) in FIXINGS.into_iter().flat_map(|fixing| [(fixing, 0.15), (fixing, 0.35)]) {
        let model = models::of_kind(Kind::Displaced, fixing).to_builder().g(vol).build().unwrap();
        for scheme in [Scheme::PredictorCorrector, Scheme::LongJump] {
            for (strike, found) in STRIKES.into_iter().zip(price(&model, &caplets(), &paths(65_536).scheme(scheme))) {
                let (option, annuity) = caplet(&model, strike);
                let exact = annuity * option.black(vol, SHIFT).unwrap();
                assert_near(found, exact, 5e-4 * exact, (fixing, vol, scheme, strike));
            }
        }
    }
}

#[test]
fn cev_caplets_are_the_chi_square_formula() {
    for (fixing, (beta, vol)) in FIXINGS.into_iter().flat_map(|it| [(it, (0.5, 0.06)), (it, (0.2, 0.03))]) {
        let model = models::of_kind(Kind::Cev, fixing).to_builder().beta(beta).g(vol).build().unwrap();
        for (strike, found) in STRIKES.into_iter().zip(price(&model, &caplets(), &paths(65_536))) {
            let (option, annuity) = caplet(&model, strike);
            let exact = annuity * Cev::new(vol, beta).shift(SHIFT).price(option).unwrap();
            assert_near(found, exact, 5e-4 * exact, (fixing, beta, strike));
        }
    }
}

#[test]
fn a_digital_caplet_is_blacks_probability() {
    let model = models::of_kind(Kind::Displaced, Fixing::InAdvance).to_builder().g(0.2).build().unwrap();
    let digital = OptionStrip::new(OptionType::Call, 4.0, 4.5, 0.05).digital().into();
    let ((option, annuity), deviation) = (caplet(&model, 0.05), 0.4);
    let d2 = ((option.forward() + SHIFT) / (0.05 + SHIFT)).ln() / deviation - 0.5 * deviation;
    assert_near(price(&model, &[digital], &paths(65_536))[0], annuity * normal_cdf(d2), 0.0, "digital");
}
