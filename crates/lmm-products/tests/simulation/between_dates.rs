//! The engine between grid dates: martingales, Greeks and exercise, in every kind of model.

use crate::models::{self, FIXINGS};
use crate::{assert_near, paths};
use core_types::{Estimate, Fixing, ForwardCurve, Result, Time};
use correlation::Form;
use lmm_mc::{Measure, Pricer, Product, Scheme, Script, Settings, TradeValue};
use lmm_models::{Kind, Model};

struct Written<F: Fn(&Script)>(F);

impl<F: Fn(&Script)> Product for Written<F> {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        self.0(script);
        Ok(())
    }
}

fn run(model: &Model, book: &[impl Product], settings: &Settings) -> Vec<TradeValue> {
    let book: Vec<&dyn Product> = book.iter().map(|product| product as _).collect();
    Pricer::new(model, &book, settings).unwrap().run().unwrap().trades
}

/// Times to sell a bond at, and its maturity: in one step, in one period, across periods, and just past the horizon.
const BONDS: [(f64, f64); 7] =
    [(0.02, 0.3), (1.3, 1.35), (2.55, 2.95), (3.6, 3.61), (3.7, 4.83), (4.0, 4.2), (4.9, 5.02)];

#[test]
fn deflated_bonds_are_martingales_in_every_model_under_every_measure() {
    let book = BONDS.map(|(sold, matures)| Written(move |s: &Script| s.pay_at(sold, s.bond_at(sold, matures))));
    for (name, model) in FIXINGS.into_iter().flat_map(models::all) {
        for measure in [Measure::Spot, Measure::Terminal, Measure::Forward(Time::Years(2.5))] {
            for ((_, matures), found) in BONDS.iter().zip(run(&model, &book, &paths(16_384).measure(measure))) {
                assert!(found.price.std_error > 0.0);
                assert_near(found.price, model.curve().discount_at(*matures).unwrap(), 2e-5, (&name, measure, matures));
            }
        }
    }
}

#[test]
fn a_bond_that_is_bought_on_a_signal_gains_nothing_by_being_held() {
    // The signal is what the rates did in the step of the purchase, which a look ahead would profit by.
    let trade = Written(|s: &Script| {
        let signal = s.bond_at(3.6, 4.8) - s.bond_at(3.5, 4.8) / s.bond_at(3.5, 3.6);
        s.pay_at(3.6, -100.0 * signal * s.bond_at(3.6, 4.8));
        s.pay_at(4.3, 100.0 * signal * s.bond_at(4.3, 4.8));
    });
    for (name, model) in FIXINGS.into_iter().flat_map(models::all) {
        let gain = run(&model, std::slice::from_ref(&trade), &paths(32_768))[0].price;
        assert!(gain.std_error < 2e-4, "{name}: {gain:?}");
        assert_near(gain, 0.0, 0.0, name);
    }
}

#[test]
fn a_rate_that_is_paid_as_it_ends_is_worth_its_forward() {
    let periods = [(0.1, 0.3), (0.0, 0.7), (1.3, 1.8), (2.1, 3.4), (3.6, 3.7)];
    let book = periods.map(|(start, end)| Written(move |s: &Script| s.pay_at(end, s.rate_at(end, start, end))));
    for (name, model) in FIXINGS.into_iter().flat_map(models::all) {
        let curve = model.curve();
        for (&(start, end), found) in periods.iter().zip(run(&model, &book, &paths(16_384))) {
            let forward = curve.interest_between(start, end) / curve.accrual_between(start, end);
            assert_near(found.price, forward * curve.discount_at(end).unwrap(), 5e-6, (&name, start));
        }
    }
}

/// Ho and Lee's model, in which every rate has a normal volatility of 100 bp.
fn ho_lee(fixing: Fixing) -> Model {
    let times: Vec<f64> = (0..=24).map(|n| 0.25 * f64::from(n)).collect();
    let curve = ForwardCurve::builder(times, 0.0).fixing(fixing).build().unwrap();
    let one_factor = Form::Exponential { long_run: 1.0, decay: 0.0 };
    Model::builder(Kind::Displaced, curve).shift(3.99).g(0.01 / 3.99).rate_correlation(one_factor).build().unwrap()
}

/// The normal volatility of an at-the-money option on a difference with this many years of variance.
fn normal_vol(straddle: Estimate, years: f64) -> Estimate {
    straddle.scaled((std::f64::consts::PI / 2.0 / years).sqrt())
}

#[test]
fn rates_keep_their_volatility_wherever_they_start() {
    // So many dates that most lie between the stops.
    let starts: Vec<f64> = (1..=150).map(|n| 0.0331 * f64::from(n)).collect();
    for (fixing, in_its_period) in [(Fixing::InAdvance, 0.0), (Fixing::InArrears, 0.25 / 3.0)] {
        let straddle = |&start: &f64| {
            Written(move |s: &Script| {
                let rate = s.rate_at(start + 0.25, start, start + 0.25);
                s.pay_at(start + 0.25, rate.positive_part() + (-rate).positive_part());
            })
        };
        let found = run(&ho_lee(fixing), &Vec::from_iter(starts.iter().map(straddle)), &paths(1 << 17));
        for (start, found) in starts.iter().zip(found) {
            assert_near(normal_vol(found.price, start + in_its_period), 0.01, 0.3e-4, (fixing, start));
        }
    }
}

#[test]
fn the_change_between_two_close_fixings_keeps_its_variance() {
    let month = 1.0 / 12.0;
    let starts: Vec<f64> = (0..40).map(|n| 4.0 + 0.0173 * f64::from(n)).collect();
    let straddle = |&start: &f64| {
        Written(move |s: &Script| {
            let change = s.rate_at(start + month, start + month, start + 0.5) - s.rate_at(start, start, start + 0.5);
            s.pay_at(start + month, change.positive_part() + (-change).positive_part());
        })
    };
    for found in run(&ho_lee(Fixing::InAdvance), &Vec::from_iter(starts.iter().map(straddle)), &paths(1 << 16)) {
        assert_near(normal_vol(found.price, month), 0.01, 0.3e-4, "a month's change");
    }
}

/// Its weights on the rate's shocks rise from 0 to 1 and fall again, so its variance is two thirds of a period's.
#[test]
fn the_change_between_two_compounded_rates_keeps_its_variance() {
    for (start, length) in [(4.0, 0.25), (4.01, 0.25), (4.12, 0.25), (3.0, 1.0), (3.9, 0.5)] {
        let straddle = Written(move |s: &Script| {
            let (middle, end) = (start + length, start + 2.0 * length);
            let change = s.rate_at(end, middle, end) - s.rate_at(middle, start, middle);
            s.pay_at(end, change.positive_part() + (-change).positive_part());
        });
        let found = run(&ho_lee(Fixing::InArrears), &[straddle], &paths(1 << 16))[0].price;
        assert_near(normal_vol(found, 2.0 / 3.0 * length), 0.01, 0.4e-4, (start, length));
    }
}

#[test]
fn a_cap_on_a_running_total_of_compounded_rates_takes_no_more_steps() {
    let target_note = Written(|s: &Script| {
        let mut paid = s.constant(0.0);
        for period in 12..20 {
            let coupon = (0.01 - s.fixing(period)).positive_part().min(0.05 - paid);
            s.pay(period + 1, coupon);
            paid = paid + coupon;
        }
    });
    let book = std::slice::from_ref(&target_note);
    let [default, even] =
        [paths(256), paths(256).steps_per_year(4)].map(|it| run(&ho_lee(Fixing::InArrears), book, &it));
    assert_eq!(default[0].price, even[0].price);
}

/// Options on two rates and on a bond.
fn mixed(script: &Script) {
    script.pay_at(1.83, (script.rate_at(1.8, 1.3, 1.8) - 0.035).positive_part());
    script.pay_at(3.1, (script.rate_at(3.1, 2.7, 3.1) - 0.04).positive_part());
    script.pay_at(3.6, (script.bond_at(3.6, 4.7) - 0.955).positive_part());
}

#[test]
fn the_adjoint_is_the_bump() {
    for (name, model) in FIXINGS.into_iter().flat_map(models::all) {
        for measure in [Measure::Spot, Measure::Terminal] {
            let settings = paths(512).measure(measure).steps_like(&model);
            let greeks = run(&model, &[Written(mixed)], &settings.clone().greeks(true)).remove(0).greeks.unwrap();
            let moves: Vec<f64> = (0..10).map(|n| 1.0 + 0.3 * f64::from(n % 3)).collect();
            let k_moves: Vec<f64> = model.k().iter().zip(moves.iter().rev()).map(|(k, size)| 30.0 * k * size).collect();
            let moved = |by: f64| {
                let plus =
                    |base: &[f64], moves: &[f64]| Vec::from_iter(base.iter().zip(moves).map(|(x, size)| x + by * size));
                let curve =
                    model.curve().to_builder().forwards(plus(model.curve().forwards(), &moves)).build().unwrap();
                let moved = model.to_builder().curve(curve).k(plus(model.k(), &k_moves)).build().unwrap();
                run(&moved, &[Written(mixed)], &settings)[0].price.value
            };
            let (adjoint, bumped) =
                (greeks.along(&moves, &k_moves).unwrap().value, (moved(1e-7) - moved(-1e-7)) / 2e-7);
            // A bump also moves the point at which a stub is made linear, which the adjoint holds.
            assert!((adjoint / bumped - 1.0).abs() < 5e-3, "{name}, {measure:?}: {adjoint} against {bumped}");
        }
    }
}

#[test]
fn the_upper_bound_is_tight_and_above_every_european() {
    let times = [1.3, 2.1, 3.1, 3.6];
    let option = |times: Vec<f64>| {
        Written(move |s: &Script| {
            for &time in &times {
                let gain = s.bond_at(time, 4.9) * (1.0 + 0.04 * (4.9 - time)) - 1.0;
                s.exercise_right_at(time, gain, &[s.rate_at(time, time, time + 0.5), s.volatility_at(time, 4.0)]);
            }
        })
    };
    let book: Vec<_> = [times.to_vec()].into_iter().chain(times.map(|time| vec![time])).map(option).collect();
    for (kind, fixing) in [(Kind::Rebonato, Fixing::InAdvance), (Kind::Displaced, Fixing::InArrears)] {
        let found = run(&models::of_kind(kind, fixing), &book, &paths(16_384).upper_bound(true));
        let (bermudan, gap) = (found[0].price, found[0].exercise.as_ref().unwrap().gap.unwrap());
        assert!(found[1..].iter().all(|european| european.price.value < bermudan.value));
        assert!((0.0..0.02 * bermudan.value).contains(&gap.value), "{gap:?} of {bermudan:?}");
    }
}

#[test]
fn a_long_jump_refuses_what_it_would_skip() {
    let (model, settings) = (ho_lee(Fixing::InAdvance), paths(64).scheme(Scheme::LongJump));
    let refusal = Pricer::new(&model, &[&Written(mixed)], &settings).err().unwrap().to_string();
    assert!(refusal.contains("between grid dates"), "{refusal}");
}
