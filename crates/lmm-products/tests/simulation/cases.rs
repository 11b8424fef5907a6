//! The prices in `fixtures/cases`, which come from an independent implementation.

use crate::{assert_near, paths, price};
use core_types::{Estimate, Time};
use lmm_mc::{Measure, Scheme, Settings};
use lmm_models::Model;
use lmm_products::{Trade, trades_from_toml};

pub fn load(name: &str) -> (Model, Vec<Trade>, Vec<Estimate>) {
    let read = |file| std::fs::read_to_string(format!("../../fixtures/cases/{name}/{file}")).unwrap();
    let (trades, table) = (trades_from_toml(&read("trades.toml")).unwrap(), read("expected.csv"));
    let expected = |trade: &Trade| {
        let row = table.lines().find_map(|line| line.strip_prefix(&format!("{},", trade.id()))).unwrap();
        let (value, std_error) = row.split_once(',').unwrap();
        Estimate::new(value.parse().unwrap(), std_error.parse().unwrap())
    };
    let expected = trades.iter().map(expected).collect();
    (Model::from_toml(&read("model.toml")).unwrap(), trades, expected)
}

/// The references have a step of their own, for which they allow half a per cent.
fn assert_holds(name: &str, settings: Settings) {
    let (model, trades, expected) = load(name);
    for ((trade, found), expected) in trades.iter().zip(price(&model, &trades, &settings)).zip(expected) {
        let both = Estimate::new(found.value, found.std_error.hypot(expected.std_error));
        let slack = if trade.id().starts_with("bond") { 0.0005 } else { 0.005 };
        assert_near(both, expected.value, slack * expected.value, (name, trade.id()));
    }
}

#[test]
fn every_case_holds_under_the_spot_measure() {
    let names = std::fs::read_dir("../../fixtures/cases").unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(names.inspect(|name| assert_holds(name.to_str().unwrap(), paths(65_536))).count(), 10);
}

#[test]
fn cases_hold_under_other_measures_and_the_long_jump() {
    assert_holds("rebonato", paths(65_536).measure(Measure::Terminal));
    assert_holds("joshi-rebonato", paths(65_536).scheme(Scheme::LongJump));
    for name in ["hagan-lesniewski", "mercurio-morini", "joshi-rebonato"] {
        assert_holds(name, paths(65_536).measure(Measure::Forward(Time::Years(5.0))));
    }
}

#[test]
fn the_long_jump_holds_with_explicit_loadings() {
    assert_holds("hull-ratchet", paths(65_536).scheme(Scheme::LongJump));
}
