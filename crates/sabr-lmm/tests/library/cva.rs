//! CVA, collateral, and the CVA's risk.

use crate::{exposure_of, exposure_on, hull_white, model};
use approx::assert_relative_eq;
use sabr_lmm::model::Factor;
use sabr_lmm::{Credit, Model, Settlement, Side, Strike, Trade, Trigger};

fn gaussian() -> Model {
    hull_white(Factor::gaussian(0.01).with_speed(0.05))
}

#[test]
fn a_bonds_cva_is_its_price_times_the_expected_loss() {
    let (model, bond) = (gaussian(), Trade::zero_bond(8.0));
    let curve = Credit::default().hazard_until(5.0, 0.04).hazard_until(2.0, 0.01).hazard(0.02).recovery(0.3);
    let options = exposure_on(1024).dates([1.0, 2.0, 3.5, 7.0]).credit(curve.own_hazard(0.05).own_recovery(0.5));
    let [held, owed] =
        [1.0, -1.0].map(|sign| exposure_of(&model, &[bond.clone().with_notional(100.0 * sign)], &options));
    let price = 100.0 * model.curve().discounts()[8];
    let cva = 0.7 * price * (1.0 - (-0.02 - 0.12 - 0.04f64).exp());
    let dva = 0.5 * price * (1.0 - (-0.35f64).exp());
    assert!((held.cva.unwrap() - cva).abs() < 4.0 * held.cva_std_error.unwrap(), "{held:?}");
    assert!((owed.dva.unwrap() - dva).abs() < 4.0 * owed.dva_std_error.unwrap(), "{owed:?}");
    assert_eq!((held.dva, owed.cva), (Some(0.0), Some(0.0)));
}

#[test]
fn a_par_yield_swaption_is_owed_until_its_swap_would_have_started() {
    let option =
        Trade::swaption(Side::Payer, 3.0, 5.0, 0.04).with_expiry(1.0).with_settlement(Settlement::CashParYield);
    let set = exposure_of(&gaussian(), &[option], &exposure_on(4096).dates([2.0, 3.0]));
    let error = set.std_error.hypot(set.profile[1].epe_std_error);
    assert!((set.profile[1].epe - set.price).abs() < 4.0 * error && set.profile[2].epe == 0.0, "{set:?}");
}

#[test]
fn the_effective_exposure_keeps_the_first_years_highest_mean() {
    let book = [Trade::zero_bond(0.5), Trade::swap(Side::Payer, 0.0, 5.0, Strike::ATM)];
    let set = exposure_of(&model("displaced"), &book, &exposure_on(1024).every(0.25));
    assert!(set.profile[1].ee > set.profile[0].ee && set.profile[2].ee < 0.1);
    assert_relative_eq!(set.eepe, set.profile[1].ee, max_relative = 1e-12);

    let swap = exposure_of(&model("displaced"), &book[1..], &exposure_on(1024).every(0.5));
    assert_relative_eq!(swap.eepe, 0.5 * (swap.profile[1].ee + swap.profile[2].ee), max_relative = 1e-12);
}

#[test]
fn collateral_leaves_the_move_over_the_margin_period() {
    let (model, years) = (gaussian(), 14.0 / 365.0);
    let options = exposure_on(16_384).dates([3.0]).credit(Credit::default().threshold(0.0));
    let point = &exposure_of(&model, &[Trade::zero_bond(10.0)], &options).profile[1];
    // The discounted bond is lognormal, and this is a call on it at the money.
    let duration = (1.0 - f64::exp(-0.05 * (7.0 + 0.5 * years))) / 0.05;
    let call = model.curve().discounts()[10] * 0.01 * duration * (years / std::f64::consts::TAU).sqrt();
    assert!((point.epe - call).abs() < 4.0 * point.epe_std_error, "{point:?} against {call}");
}

#[test]
fn collateral_runs_from_none_to_all() {
    let (model, swap) = (model("rebonato"), [Trade::swap(Side::Payer, 0.0, 6.0, Strike::ATM)]);
    let with = |credit: Credit| exposure_of(&model, &swap, &exposure_on(2048).quantile(0.999).credit(credit)).profile;
    let at_once = Credit::default().margin_period(0.0);
    let none = with(Credit::default());
    assert_eq!(with(at_once.clone().threshold(100.0)), none);
    assert_eq!(with(at_once.clone().minimum_transfer(100.0)), none);
    assert!(with(at_once.clone()).iter().all(|point| point.epe + point.ene < 1e-15));

    let (beyond, stepped) =
        (with(at_once.clone().threshold(0.002)), with(at_once.threshold(0.002).minimum_transfer(0.003)));
    assert!(none[4].pfe > 0.02);
    assert_relative_eq!(beyond[4].pfe, 0.002, max_relative = 0.0025);
    assert!(stepped[4].pfe > 0.0021 && stepped.iter().all(|point| point.pfe <= 0.005 * 1.0025), "{stepped:?}");
}

/// Each of the CVA's parallel delta and vega, by the adjoint and by models that are moved and fitted again.
fn adjoint_and_bumped(book: &[Trade], credit: &Credit) -> [(f64, f64); 2] {
    let options = exposure_on(32_768).credit(credit.clone().hazard(0.03));
    let cva = |rate: f64, vol: f64| {
        let model = hull_white(Factor::gaussian(vol).with_speed(0.05));
        let curve = model.curve().to_builder().forwards(rate).build().unwrap();
        exposure_of(&model.to_builder().curve(curve).build().unwrap(), book, &options).cva.unwrap()
    };
    let risk = exposure_of(&gaussian(), book, &options.clone().greeks(true)).cva_risk.unwrap().risk;
    [
        (risk.deltas.iter().sum(), (cva(0.041, 0.01) - cva(0.039, 0.01)) / 0.002),
        (risk.vegas[0], (cva(0.04, 0.011) - cva(0.04, 0.009)) / 0.002),
    ]
}

#[test]
fn the_cvas_greeks_are_those_of_a_bump() {
    let swap = Trade::swap(Side::Receiver, 0.0, 10.0, 0.041);
    let (cap, swaption) = (Trade::cap(1.0, 10.0, 0.045), Trade::swaption(Side::Payer, 3.0, 10.0, 0.04));
    let (plain, secured) = (Credit::default(), Credit::default().threshold(0.02));
    let stepped = secured.clone().minimum_transfer(0.003);
    // The shares allow for the noise of the bumps, and for a Bermudan's boundary, whose move is an average.
    let cases = [
        (vec![swap.clone()], &plain, 0.005),
        (vec![swap.clone()], &secured, 0.02),
        (vec![swap.clone()], &stepped, 0.05),
        (vec![swaption], &plain, 0.02),
        (vec![swap.clone(), cap.clone()], &plain, 0.02),
        (vec![swap, cap], &secured, 0.05),
        (vec![Trade::trigger_swap(Side::Payer, 1.0, 10.0, 0.04, Trigger::UpAndIn, 0.05)], &plain, 0.05),
        (vec![Trade::bermudan_swaption(Side::Payer, 1.0, 10.0, 0.04)], &plain, 0.1),
    ];
    for (n, (book, credit, share)) in cases.into_iter().enumerate() {
        for (adjoint, bumped) in adjoint_and_bumped(&book, credit) {
            assert!((adjoint / bumped - 1.0).abs() < share, "case {n}: {adjoint} against {bumped}");
        }
    }
}
