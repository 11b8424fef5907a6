//! Derivatives along the moves of a model's parameters, against central differences on the same draws.

use crate::models::{self, FIXINGS};
use crate::{assert_near, paths, value};
use core_types::{Estimate, Fixing, ForwardCurve, Strike, Time};
use correlation::Form;
use lmm_mc::{Draws, Measure, Move, Pricer, Product, RiskRequest, Settings, Valuation};
use lmm_models::{Cell, Field, Kind, Model};
use lmm_products::{Leg, Side, Trade};
use std::sync::Arc;
use vol_functions::Piecewise;

const STEP: f64 = 1e-6;

fn book() -> [Trade; 3] {
    [
        Trade::cap(0.5, 5.0, 0.055),
        Trade::swaption(Side::Receiver, 3.0, 5.0, 0.035),
        Leg::cms_swap(1.0, 3.0, 2.0).cap(0.06).into(),
    ]
}

fn run(model: &Model, trades: &[Trade], settings: &Settings, request: &RiskRequest) -> Valuation {
    let book: Vec<&dyn Product> = trades.iter().map(|trade| trade as _).collect();
    Pricer::with_risk(model, &book, &settings.clone().greeks(true), request).unwrap().run().unwrap()
}

/// Each trade's derivative along a move.
fn along(model: &Model, trades: &[Trade], settings: &Settings, direction: Move) -> Vec<Estimate> {
    let request = RiskRequest { moves: vec![direction], books: None };
    run(model, trades, settings, &request).trades.iter().map(|trade| trade.by_move[0].estimate()).collect()
}

fn differences(model: &Model, settings: &Settings, moved: impl Fn(f64) -> Model) -> Vec<Estimate> {
    let [up, down] = [STEP, -STEP].map(|by| value(&moved(by), &book(), &settings.clone().steps_like(model)));
    up.iter().zip(&down).map(|(up, down)| up.minus(down).scaled(0.5 / STEP)).collect()
}

#[track_caller]
fn assert_agree(found: &[Estimate], expected: &[Estimate], share: f64, what: impl std::fmt::Debug) {
    let largest = expected.iter().map(|it| it.value.abs()).fold(0.0, f64::max);
    assert!(largest > 0.0, "{what:?}");
    for (found, expected) in found.iter().zip(expected) {
        assert!((found.value - expected.value).abs() < share * largest, "{what:?}: {found:?}, {expected:?}");
    }
}

/// The model with one coefficient moved: a volatility or its own volatility from two years on, or every skew.
fn with_moved(model: &Model, field: Field, by: f64) -> Model {
    let later = |factor: Option<&Piecewise>| {
        let [before, after] = [0.0, 2.0].map(|time| factor.map_or(1.0, |factor| factor.value(time)));
        Piecewise::new([0.0, 2.0], [before, after * by.exp()]).unwrap()
    };
    match field {
        Field::Vol => model.to_builder().calendar(later(model.calendar())),
        Field::VolOfVol => model.to_builder().h_calendar(later(model.h_calendar())),
        Field::Skew => model.to_builder().skew((model.skew()[0].atanh() + by).tanh()),
    }
    .build()
    .unwrap()
}

#[test]
fn the_adjoint_by_each_coefficient_matches_differences_in_every_model() {
    let measures = [Measure::Spot, Measure::Forward(Time::Years(3.0))];
    for (measure, fixing) in measures.into_iter().zip(FIXINGS) {
        for (name, model) in models::all(fixing) {
            let kind = model.kind();
            let fields =
                [(Field::Vol, true), (Field::VolOfVol, kind.is_sabr()), (Field::Skew, kind.has_vol_per_forward())];
            for (field, _) in fields.into_iter().filter(|(_, has_it)| *has_it) {
                let slopes = move |asked: Field, cell: Cell, found: &mut Vec<(usize, f64)>| {
                    found.extend((asked == field && (field == Field::Skew || cell.time > 2.0)).then_some((0, 1.0)));
                };
                let settings = paths(500).threads(1).measure(measure);
                let found = along(&model, &book(), &settings, Move::Cells { count: 1, slopes: Arc::new(slopes) });
                let expected = differences(&model, &settings, |by| with_moved(&model, field, by));
                assert_agree(&found, &expected, 1e-3, (&name, field));
            }
        }
    }
}

#[test]
fn the_adjoint_by_the_loadings_matches_differences_in_every_model() {
    let form = |long_run: f64| Form::Exponential { long_run, decay: 0.2 };
    for (name, model) in models::all(Fixing::InArrears) {
        let moved = |by: f64| {
            let rates = model.to_builder().rate_correlation(form(0.4 + by));
            match model.kind() {
                Kind::MercurioMorini => rates.skew(-0.3 + by),
                kind if kind.is_sabr() => rates.vol_correlation(form(0.7 + by)),
                _ => rates,
            }
            .build()
            .unwrap()
        };
        let settings = paths(8192).measure(Measure::Forward(Time::Years(3.0)));
        let found = along(&model, &book(), &settings, Move::Correlations { moved: moved(STEP), size: STEP });
        let largest = found.iter().map(|it| it.value.abs()).fold(0.0, f64::max);
        // The adjoint turns the drivers back, so the two agree in the mean and not path by path.
        for (found, expected) in found.into_iter().zip(differences(&model, &settings, moved)) {
            assert_near(
                Estimate::new(found.value, found.std_error.hypot(expected.std_error)),
                expected.value,
                0.0,
                &name,
            );
            assert!(found.std_error < 0.2 * largest, "{name}: {found:?}");
        }
    }
}

/// Under the spot measure no forward feels a later one, though the adjoint takes the draws back through them all.
#[test]
fn forwards_that_explode_leave_an_earlier_swaptions_correlation_risk_alone() {
    let k: Vec<f64> = (0..10).map(|i| if i < 5 { 1.0 } else { 20.0 }).collect();
    let with_long_run = |long_run: f64| {
        let builder = models::of_kind(Kind::Displaced, Fixing::InAdvance).to_builder().k(k.clone());
        builder.rate_correlation(Form::Exponential { long_run, decay: 0.2 }).build().unwrap()
    };
    let moves = vec![Move::Correlations { moved: with_long_run(0.4 + STEP), size: STEP }];
    let request = RiskRequest { moves, books: None };
    let settings = paths(1000).draws(Draws::Pseudo).steps_per_year(12);
    let trades = [Trade::swaption(Side::Payer, 1.0, 2.5, 0.035), Trade::cap(0.5, 5.0, 0.035)];
    let [alone, beside] = [&trades[..1], &trades].map(|book| run(&with_long_run(0.4), book, &settings, &request));
    assert!(alone.capped_paths == 0 && beside.capped_paths > 0);
    let [alone, beside] = [alone, beside].map(|valuation| valuation.trades[0].by_move[0].estimate());
    assert_agree(&[beside], &[alone], 1e-4, "the swaption");
}

#[test]
fn a_move_with_no_adjoint_is_simulated_beside_the_model() {
    for (name, model) in models::all(Fixing::InAdvance) {
        let (settings, moved) =
            (paths(500).threads(1), |by: f64| model.to_builder().shift(model.shift() + by).build().unwrap());
        let found = along(&model, &book(), &settings, Move::Model { moved: moved(0.01 * STEP), size: 0.01 * STEP });
        if model.beta()[0] > 0.0 {
            assert_agree(&found, &differences(&model, &settings, moved), 1e-3, name);
        }
    }
}

#[test]
fn an_option_at_the_money_loses_half_its_value_over_its_life_at_todays_rate_of_decay() {
    let curve = ForwardCurve::flat(0.0, 0.5, 4).unwrap();
    let normal = Model::builder(Kind::Cev, curve).shift(0.5).beta(0.0).g(0.01);
    let normal = normal.rate_correlation(Form::Exponential { long_run: 1.0, decay: 0.0 }).build().unwrap();
    // Bachelier's price is `σ √(T / 2π)`.
    let price = 0.5 * 0.01 / std::f64::consts::TAU.sqrt();
    let decay = along(&normal, &[Trade::cap(1.0, 1.5, Strike::ATM)], &paths(65_536), Move::Time)[0];
    assert_near(decay, -price / 2.0, 0.0, "theta");
    assert!(decay.std_error < 0.02 * price);
}

#[test]
fn a_books_risk_is_the_sum_of_its_trades() {
    let model = models::of_kind(Kind::Rebonato, Fixing::InArrears);
    let mut trades = book().to_vec();
    trades.push(Trade::bermudan_swaption(Side::Payer, 1.0, 5.0, 0.04).with_notional(-3.0));
    let moves = vec![Move::Time, Move::Model { moved: with_moved(&model, Field::Skew, STEP), size: STEP }];
    let [each, by_book] = [None, Some(vec![0, 1, 1, 0])]
        .map(|books| run(&model, &trades, &paths(1000), &RiskRequest { moves: moves.clone(), books }));
    assert!(by_book.trades.iter().all(|trade| trade.greeks.is_none()));
    let figures = |it: &lmm_mc::TradeValue| {
        let (greeks, by_move) = (it.greeks.as_ref().unwrap(), it.by_move.iter().map(|it| it.estimate()));
        [vec![it.price], greeks.deltas(), greeks.vegas(), by_move.collect()].concat()
    };
    for (book, [first, second]) in by_book.books.iter().zip([[0, 3], [1, 2]]) {
        let parts = figures(&each.trades[first]).into_iter().zip(figures(&each.trades[second]));
        for (whole, (first, second)) in figures(book).into_iter().zip(parts) {
            assert!((whole.value - first.value - second.value).abs() < 1e-12, "{whole:?}");
        }
    }
}
