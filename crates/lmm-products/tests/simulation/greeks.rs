//! Adjoints against central differences on the same draws.

use crate::models::{self, FIXINGS};
use crate::{assert_near, paths, price, value};
use core_types::{Estimate, Fixing, OptionType, Strike, Time};
use lmm_mc::{Measure, Scheme, Settings};
use lmm_models::{Kind, Model};
use lmm_products::{Leg, OptionStrip, Side, Trade, Trigger};

/// The model with every forward, and every `k`, moved by these amounts.
fn moved(model: &Model, forward_moves: &[f64], k_moves: &[f64]) -> Model {
    let add = |values: &[f64], moves: &[f64]| values.iter().zip(moves).map(|(x, by)| x + by).collect::<Vec<f64>>();
    let curve = model.curve().to_builder().forwards(add(model.curve().forwards(), forward_moves)).build().unwrap();
    model.to_builder().curve(curve).k(add(model.k(), k_moves)).build().unwrap()
}

fn assert_match_differences(name: &str, model: &Model, settings: Settings) {
    let book = [
        Trade::cap(0.5, 5.0, 0.045),
        Trade::swaption(Side::Receiver, 2.0, 5.0, 0.04),
        Trade::sticky_cap(1.0, 4.0, 0.001),
        Leg::cms_swap(1.0, 3.0, 2.0).cap(0.06).into(),
    ];
    let adjoints = value(model, &book, &settings.clone().greeks(true));
    for n in 0..20 {
        let size = if n < 10 { 1e-8 } else { 1e-7 * model.k()[n - 10] };
        let [up, down] = [size, -size].map(|size| {
            let moves: Vec<f64> = (0..20).map(|other| if other == n { size } else { 0.0 }).collect();
            price(&moved(model, &moves[..10], &moves[10..]), &book, &settings)
        });
        for (trade, adjoint) in adjoints.iter().enumerate() {
            let greeks = adjoint.greeks.as_ref().unwrap();
            let all = if n < 10 { greeks.deltas() } else { greeks.vegas() };
            let largest = all.iter().map(|greek| greek.value.abs()).fold(0.0, f64::max);
            let (found, difference) = (all[n % 10].value, (up[trade].value - down[trade].value) / (2.0 * size));
            assert!(
                (found - difference).abs() < 1e-3 * largest,
                "{name}, trade {trade}, input {n}: {found}, {difference}"
            );
        }
    }
}

#[test]
fn adjoints_match_central_differences_in_every_model() {
    for (name, model) in FIXINGS.into_iter().flat_map(models::all) {
        assert_match_differences(&name, &model, paths(512).threads(1));
    }
}

#[test]
fn and_under_other_measures_and_eulers_scheme() {
    for (name, model) in models::all(Fixing::InArrears) {
        assert_match_differences(&name, &model, paths(512).threads(1).measure(Measure::Forward(Time::Years(3.0))));
        assert_match_differences(&name, &model, paths(512).threads(1).measure(Measure::Terminal).scheme(Scheme::Euler));
    }
}

/// The adjoint delta to a parallel shift, beside a bump of ±10 bp whose error is added to the adjoint's.
fn parallel_delta(trade: &Trade) -> (Estimate, f64, bool) {
    let (model, book) = (models::of_kind(Kind::Rebonato, Fixing::InAdvance), std::slice::from_ref(trade));
    let greeks = value(&model, book, &paths(65_536).greeks(true)).remove(0).greeks.unwrap();
    let [up, down] = [1e-3, -1e-3].map(|by| value(&moved(&model, &[by; 10], &[0.0; 10]), book, &paths(65_536)));
    let (adjoint, bump) = (greeks.along(&[1.0; 10], &[0.0; 10]).unwrap(), up[0].minus(&down[0]).scaled(500.0));
    (Estimate::new(adjoint.value, adjoint.std_error.hypot(bump.std_error)), bump.value, greeks.is_smoothed())
}

#[test]
fn payoffs_that_jump_are_smoothed_and_say_so() {
    let trades = [
        OptionStrip::new(OptionType::Call, 1.0, 5.0, 0.045).digital().into(),
        Trade::trigger_swap(Side::Payer, 1.0, 5.0, 0.035, Trigger::UpAndIn, 0.05),
        Trade::flexi_cap(1.0, 5.0, 0.04, 3),
        Leg::inverse_floater(0.5, 5.0, 0.08).target(0.1).into(),
    ];
    for trade in trades {
        let (adjoint, bump, smoothed) = parallel_delta(&trade);
        assert!(smoothed);
        assert_near(adjoint, bump, 0.005 * bump.abs(), trade);
    }
}

#[test]
fn a_bermudans_delta_with_its_rule_held_matches_a_bump_that_fits_it_again() {
    let (adjoint, bump, smoothed) =
        parallel_delta(&Trade::bermudan_swaption(Side::Payer, 1.0, 5.0, Strike::from(0.042)));
    assert!(!smoothed);
    assert_near(adjoint, bump, 0.005 * bump.abs(), "Bermudan");
}
