//! Each exotic, in a limit where it is a sum of simpler trades. These hold path by path.

use crate::{models, paths, price};
use core_types::{Fixing, OptionType, Time};
use lmm_models::Kind;
use lmm_products::{Index, Leg, OptionStrip, Side, Trade, Trigger};

#[track_caller]
fn assert_same(left: impl Into<Trade>, right: &[Trade]) {
    let book = [&[left.into()], right].concat();
    for fixing in models::FIXINGS {
        let found = price(&models::of_kind(Kind::Rebonato, fixing), &book, &paths(512));
        let sum: f64 = found[1..].iter().map(|it| it.value).sum();
        assert!(found[0].value.abs() > 1e-5 && (found[0].value - sum).abs() < 1e-13, "{found:?}");
    }
}

fn short(trade: impl Into<Trade>) -> Trade {
    trade.into().with_notional(-1.0)
}

/// A target that is never met keeps a linear leg from being valued exactly, and so on the same paths as the rest.
fn simulated_until(end: f64) -> Leg {
    Leg::new(Index::Floating, 1.0, end).target(10.0)
}

fn floater() -> Leg {
    simulated_until(5.0)
}

/// Likewise a barrier that is met at once.
fn swap(strike: f64) -> Trade {
    Trade::trigger_swap(Side::Payer, 1.0, 5.0, strike, Trigger::UpAndIn, -0.5)
}

fn fixed(rate: f64) -> Leg {
    floater().gearing(0.0).spread(rate)
}

#[test]
fn linear_trades_have_no_error_and_the_simulated_value() {
    let leg = |leg: Leg| leg.period(1.0).gearing(2.0).spread(0.01).funded(0.002).notionals([1.0, 2.0, 3.0, 4.0]).into();
    let pairs = [
        [Trade::swap(Side::Payer, 1.0, 5.0, 0.03), swap(0.03)],
        [Leg::new(Index::Floating, 1.0, 5.0), floater()].map(leg),
    ];
    for (pair, fixing) in pairs.iter().flat_map(|pair| models::FIXINGS.map(|fixing| (pair, fixing))) {
        let found = price(&models::of_kind(Kind::Rebonato, fixing), pair, &paths(10_001));
        assert!(found[0].std_error == 0.0 && found[1].std_error > 0.0);
        crate::assert_near(found[1], found[0].value, 0.0, fixing);
    }
}

#[test]
fn a_cap_less_a_floor_is_a_swap() {
    let swap = swap(0.035).with_fixed_period(0.5);
    assert_same(swap, &[Trade::cap(1.0, 5.0, 0.035), short(Trade::floor(1.0, 5.0, 0.035))]);
}

#[test]
fn a_collared_leg_is_a_floater_with_a_floor_bought_and_a_cap_sold() {
    let parts = [floater().into(), Trade::floor(1.0, 5.0, 0.03), short(Trade::cap(1.0, 5.0, 0.05))];
    assert_same(floater().floor(0.03).cap(0.05), &parts);
}

#[test]
fn an_inverse_floater_is_a_floor_less_its_funding() {
    assert_same(Leg::inverse_floater(1.0, 5.0, 0.06), &[Trade::floor(1.0, 5.0, 0.06), short(floater())]);
}

#[test]
fn a_notional_schedule_adds_up() {
    let amortising = floater().gearing(2.0).notionals([1.0, 1.0, 1.0, 1.0, 0.5, 0.5, 0.5, 0.5]);
    assert_same(amortising, &[floater().into(), simulated_until(3.0).into()]);
}

#[test]
fn digital_caps_and_floors_make_an_annuity() {
    let digital = |option_type| OptionStrip::new(option_type, 1.0, 5.0, 0.04).digital().into();
    assert_same(fixed(1.0), &[digital(OptionType::Call), digital(OptionType::Put)]);
}

#[test]
fn a_spread_call_less_a_put_is_two_cms_legs() {
    let [long, brief] = [2.0, 1.0].map(Time::Years);
    let option = |option_type| OptionStrip::new(option_type, 1.0, 3.0, 0.0).on(Index::CmsSpread(long, brief));
    let leg = |tenor| Leg::new(Index::Cms(tenor), 1.0, 3.0);
    assert_same(option(OptionType::Call), &[option(OptionType::Put).into(), leg(long).into(), short(leg(brief))]);
}

#[test]
fn a_flexi_cap_with_every_right_is_a_cap_and_with_one_pays_the_first() {
    assert_same(Trade::flexi_cap(1.0, 5.0, 0.04, 8), &[Trade::cap(1.0, 5.0, 0.04)]);
    assert_same(Trade::flexi_cap(1.0, 5.0, -0.5, 3), &[Trade::cap(1.0, 2.5, -0.5)]);
}

#[test]
fn trigger_swaps_in_and_out_make_a_swap() {
    let triggered = |trigger| Trade::trigger_swap(Side::Payer, 1.0, 5.0, 0.03, trigger, 0.04);
    let swap = swap(0.03);
    assert_same(swap.clone(), &[Trigger::UpAndIn, Trigger::UpAndOut].map(triggered));
    assert_same(swap, &[Trigger::DownAndIn, Trigger::DownAndOut].map(triggered));
}

#[test]
fn a_target_ends_the_note_and_cuts_its_last_coupon() {
    let first_three = simulated_until(2.5).gearing(0.0).spread(0.04).notionals([1.0, 1.0, 0.5]);
    assert_same(fixed(0.04).funded(0.0).target(0.05), &[first_three.into(), short(simulated_until(2.5))]);
}

#[test]
fn a_trade_is_priced_alike_alone_and_in_a_book_of_the_same_reach() {
    let model = models::of_kind(Kind::Rebonato, Fixing::InAdvance);
    let book = [Trade::cap(1.0, 5.0, 0.04), Trade::bermudan_swaption(Side::Payer, 1.0, 5.0, 0.04)];
    assert_eq!(price(&model, &book, &paths(512))[0], price(&model, &book[..1], &paths(512))[0]);
}
