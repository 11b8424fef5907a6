//! The surfaces and the ceiling, against closed forms and a plain simulation of their equations.

use crate::models::{self, surface};
use crate::{assert_near, paths, price};
use core_types::{Estimate, Fixing, ForwardCurve, OptionType};
use correlation::Form;
use lmm_models::{Kind, Model, ModelBuilder};
use lmm_products::Trade;
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use sabr_formulas::Vanilla;
use vol_functions::Surface;

fn book() -> [Trade; 2] {
    [Trade::cap(0.5, 5.0, 0.055), Trade::swaption(lmm_products::Side::Receiver, 2.0, 5.0, 0.035)]
}

#[track_caller]
fn assert_same_prices(one: ModelBuilder, other: ModelBuilder) {
    let [one, other] = [one, other].map(|it| price(&it.build().unwrap(), &book(), &paths(256)));
    one.iter()
        .zip(other)
        .for_each(|(one, other)| approx::assert_relative_eq!(one.value, other.value, max_relative = 1e-9));
}

#[test]
fn level_surfaces_are_changes_of_k_xi_and_the_skew() {
    let model = models::of_kind(Kind::Rebonato, Fixing::InArrears);
    let level = |value| Surface::new([0.0], [0.0], vec![vec![value]]).unwrap();
    let each = |values: &[f64], change: fn(f64) -> f64| values.iter().copied().map(change).collect::<Vec<_>>();
    assert_same_prices(
        model.to_builder().g_surface(level(0.2)).h_surface(level(-0.3)).skew_surface(level(0.5)),
        (model.to_builder().k(each(model.k(), |k| k * 0.2f64.exp())))
            .xi(each(model.xi(), |xi| xi * (-0.3f64).exp()))
            .skew(each(model.skew(), |skew| (skew.atanh() + 0.5).tanh())),
    );
}

#[test]
fn a_ceiling_that_no_path_nears_changes_nothing() {
    let model = models::of_kind(Kind::Rebonato, Fixing::InAdvance);
    assert_same_prices(model.to_builder().vol_ceiling(1e4), model.to_builder());
}

const FORWARD: f64 = 0.04;
const EXPIRY: f64 = 3.0;

fn one_caplet() -> ModelBuilder {
    let builder = Model::builder(Kind::HaganLesniewski, ForwardCurve::flat(FORWARD, 1.0, 4).unwrap());
    builder.rate_correlation(Form::Exponential { long_run: 0.5, decay: 0.1 })
}

/// The caplet on the last forward, undiscounted.
fn caplet(model: &Model, strike: f64) -> Estimate {
    price(model, &[Trade::cap(EXPIRY, 4.0, strike)], &paths(1 << 17))[0].scaled(1.0 / model.curve().discounts()[4])
}

#[test]
fn a_lognormal_caplet_has_the_surfaces_variance() {
    let model = one_caplet().beta(1.0).k(0.2).h(0.0).skew(0.0).g_surface(surface(1.0)).build().unwrap();
    let square = |n: u32| {
        let time = EXPIRY * (f64::from(n) + 0.5) / 3000.0;
        (0.2 * surface(1.0).value(time, EXPIRY - time).exp()).powi(2) / 3000.0
    };
    let vol = (0..3000).map(square).sum::<f64>().sqrt();
    for strike in [0.03, 0.04, 0.06] {
        let black = Vanilla::new(OptionType::Call, FORWARD, strike, EXPIRY).unwrap().black(vol, 0.0).unwrap();
        assert_near(caplet(&model, strike), black, 2e-4 * black, strike);
    }
}

/// Euler's steps through the model's own equations, under the forward's measure, with the rate as a control.
fn by_plain_steps(ceiling: f64, strike: f64) -> Estimate {
    const STEPS: u32 = 150;
    const PATHS: u32 = 60_000;
    let dt = EXPIRY / f64::from(STEPS);
    let coefficients = |step: u32| {
        let time = dt * (f64::from(step) + 0.5);
        let value = surface(1.0).value(time, EXPIRY - time);
        [value.exp(), 0.7 * (-value).exp(), (0.2f64.atanh() + 2.0 * value).tanh()]
    };
    let coefficients: Vec<[f64; 3]> = (0..STEPS).map(coefficients).collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut sum, mut squares) = (0.0, 0.0);
    for _ in 0..PATHS {
        let (mut rate, mut k) = (FORWARD, 0.04);
        for &[g, h, skew] in &coefficients {
            let [dw, du] = [(); 2].map(|()| dt.sqrt() * Distribution::<f64>::sample(&StandardNormal, &mut random));
            rate = (rate + g * f64::min(k * rate.sqrt(), ceiling * 0.04 * FORWARD.sqrt()) * dw).max(0.0);
            k *= (h * (skew * dw + (1.0 - skew * skew).sqrt() * du) - 0.5 * h * h * dt).exp();
        }
        let payoff = (rate - strike).max(0.0) - 0.3 * (rate - FORWARD);
        sum += payoff;
        squares += payoff * payoff;
    }
    let mean = sum / f64::from(PATHS);
    Estimate::new(mean, ((squares / f64::from(PATHS) - mean * mean) / f64::from(PATHS)).sqrt())
}

#[test]
fn all_three_surfaces_and_a_low_ceiling_give_the_law_of_their_equations() {
    let builder = one_caplet().beta(0.5).k(0.04).h(0.7).skew(0.2);
    let builder = builder.g_surface(surface(1.0)).h_surface(surface(-1.0)).skew_surface(surface(2.0));
    let [held, free] = [builder.clone().vol_ceiling(2.0), builder].map(|it| it.build().unwrap());
    for strike in [0.04, 0.06] {
        let (found, expected) = (caplet(&held, strike), by_plain_steps(2.0, strike));
        let error = found.std_error.hypot(expected.std_error);
        assert_near(Estimate::new(found.value, error), expected.value, 0.0, strike);
        assert!(caplet(&free, strike).value > expected.value + 8.0 * error, "the ceiling must show at {strike}");
    }
}

#[track_caller]
fn assert_default_step_is_as_good_as_a_fine_one(model: ModelBuilder, strike: f64, count: u64) {
    let (model, book) = (model.build().unwrap(), [Trade::cap(EXPIRY, 4.0, strike)]);
    let [coarse, fine] = [1, 8].map(|pieces| price(&model, &book, &paths(count).refine(pieces))[0]);
    // A tenth of a bp of normal volatility.
    assert_near(Estimate::new(coarse.value, coarse.std_error.hypot(fine.std_error)), fine.value, 6e-6, strike);
}

#[test]
fn a_low_ceiling_leaves_the_default_step_as_good_as_a_fine_one() {
    let model = one_caplet().beta(0.5).k(0.04).h(0.7).skew(0.2).vol_ceiling(2.0);
    assert_default_step_is_as_good_as_a_fine_one(model, FORWARD, 1 << 17);
}

/// The rate then carries `k x^β` across the corner as much as `k` does.
#[test]
fn a_ceiling_under_a_strong_positive_skew_needs_no_finer_step() {
    let model = one_caplet().beta(0.5).k(0.07).h(0.5).skew(0.8).vol_ceiling(3.0);
    assert_default_step_is_as_good_as_a_fine_one(model, FORWARD + 0.01, 1 << 18);
}
