//! Scenarios, gamma and theta, against closed forms in a normal model.

use crate::{model, on_paths, price_one};
use sabr_lmm::correlation::Form;
use sabr_lmm::formulas::Vanilla;
use sabr_lmm::{BP, Estimate, ForwardCurve, Kind, Model, OptionType, Scenario, Side, Strike, Trade, price};

const VOL: f64 = 0.01;

/// Each yearly forward of 3% has a normal volatility of 100 bp.
fn normal() -> Model {
    let builder = Model::builder(Kind::Cev, ForwardCurve::flat(0.03, 1.0, 4).unwrap()).shift(0.2).beta(0.0).g(VOL);
    builder.rate_correlation(Form::Exponential { long_run: 0.5, decay: 0.1 }).build().unwrap()
}

/// A caplet from two years to three at 3%, on a flat curve, when `days` have passed.
fn bachelier(rate: f64, vol: f64, days: f64) -> f64 {
    let option = Vanilla::new(OptionType::Call, rate, 0.03, 2.0 - days / 365.0).unwrap();
    option.bachelier(vol).unwrap() / (1.0 + rate).powf(3.0 - days / 365.0)
}

#[track_caller]
fn assert_near(found: Estimate, expected: f64, bias_share: f64) {
    assert!(
        (found.value - expected).abs() < 4.0 * found.std_error + bias_share * expected.abs(),
        "{found:?}, {expected}"
    );
    assert!(found.std_error < 0.05 * expected.abs(), "{found:?}, {expected}");
}

#[test]
fn a_caplet_has_bacheliers_gamma_and_theta_and_keeps_its_strike() {
    let found = price_one(&normal(), &Trade::cap(2.0, 3.0, Strike::ATM), &on_paths(65_536).gamma(true).theta(true));
    let [lower, today, higher] = [-BP, 0.0, BP].map(|by| bachelier(0.03 + by, VOL, 0.0));
    // A difference over 10 bp each way flattens the peak by a thousandth.
    assert_near(found.gamma.unwrap(), higher - 2.0 * today + lower, 0.002);
    assert_near(found.theta.unwrap(), bachelier(0.03, VOL, 1.0) - today, 0.002);
    let by_pillar: f64 = found.gamma_by_pillar.iter().map(|it| it.value).sum();
    assert!((by_pillar / found.gamma.unwrap().value - 1.0).abs() < 1e-12);
}

#[test]
fn scenarios_give_bacheliers_profit_and_loss() {
    let scenarios = [
        Scenario::new("up").curve(100.0 * BP),
        Scenario::new("calm").vol_at(1.0, -10.0 * BP).vol_at(3.0, -30.0 * BP),
        Scenario::new("both").curve(-50.0 * BP).vol(25.0 * BP),
    ];
    let book = [Trade::cap(2.0, 3.0, Strike::ATM), Trade::cap(2.0, 3.0, 0.03).with_notional(2.0)];
    let found = price(&normal(), &book, &on_paths(16_384).scenarios(scenarios)).unwrap();
    for (n, (rate, vol)) in [(0.04, VOL), (0.03, 0.008), (0.025, 0.0125)].into_iter().enumerate() {
        let expected = bachelier(rate, vol, 0.0) - bachelier(0.03, VOL, 0.0);
        let [own, whole] =
            [&found.trades[0].scenarios[n], &found.scenarios[n]].map(|it| Estimate::new(it.value, it.std_error));
        assert_near(own, expected, 0.0);
        assert_near(whole, 3.0 * expected, 0.0);
    }
}

#[test]
fn par_rates_move_as_stated_and_no_move_changes_nothing() {
    let scenarios = [Scenario::new("none"), Scenario::new("steeper").curve_at(1.0, 0.0).curve_at(3.0, 100.0 * BP)];
    let bermudan = Trade::bermudan_swaption(Side::Payer, 1.0, 5.0, Strike::ATM);
    let (model, swap) = (model("rebonato"), |end: f64| Trade::swap(Side::Payer, 0.0, end, Strike::ATM));
    let found = price(&model, &[bermudan, swap(1.0), swap(2.0)], &on_paths(1024).scenarios(scenarios)).unwrap().trades;
    assert_eq!((found[0].scenarios[0].value, found[0].scenarios[0].std_error), (0.0, 0.0));
    assert!(found[1].scenarios[1].value.abs() < 1e-11);
    // The two-year rate moves by half, and its annuity falls by under a hundredth.
    let annuity = model.curve().annuity(model.curve().swap(0.0, 2.0, None).unwrap()).unwrap();
    assert!((0.99..1.0).contains(&(found[2].scenarios[1].value / (50.0 * BP * annuity))));
}

#[test]
fn a_scenario_that_no_model_can_hold_is_named() {
    let cases = [
        (vec![Scenario::new("crash").curve(-0.09)], "shift"),
        (vec![Scenario::new("crash").vol(-0.05)], "below zero"),
        (vec![Scenario::new("crash").curve(25.0)], "25bp"),
        (vec![Scenario::new("crash").vol(f64::NAN)], "limit"),
        (vec![Scenario::new("crash").vol_at(1.0, BP).vol_at(1.0, 2.0 * BP)], "two vol moves"),
        (vec![Scenario::new("crash"); 2], "two scenarios"),
    ];
    for (scenarios, cause) in cases {
        let error =
            price(&model("rebonato"), &[Trade::cap(1.0, 2.0, 0.03)], &on_paths(16).scenarios(scenarios)).unwrap_err();
        assert!(error.to_string().contains(cause) && error.to_string().contains("crash"), "{error}");
    }
}
