//! What the test files share.
#![allow(dead_code)]

use core_types::OptionType;
use proptest::test_runner::{Config, RngSeed};
use sabr_formulas::Vanilla;

/// The first `N` columns of a file in `fixtures/reference`.
pub fn reference<const N: usize>(name: &str) -> Vec<[f64; N]> {
    let root = std::env::var("CARGO_MANIFEST_DIR").unwrap();
    let text = std::fs::read_to_string(format!("{root}/../../fixtures/reference/{name}")).unwrap();
    let row = |line: &str| {
        let mut cells = line.split(',');
        std::array::from_fn(|_| cells.next().unwrap().parse().unwrap())
    };
    let rows: Vec<_> = text.lines().skip(1).map(row).collect();
    assert!(!rows.is_empty());
    rows
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn call(forward: f64, strike: f64, expiry: f64) -> Vanilla {
    Vanilla::new(OptionType::Call, forward, strike, expiry).unwrap()
}

pub fn put(forward: f64, strike: f64, expiry: f64) -> Vanilla {
    Vanilla::new(OptionType::Put, forward, strike, expiry).unwrap()
}

pub fn out_of_the_money(forward: f64, strike: f64, expiry: f64) -> Vanilla {
    Vanilla::new(OptionType::out_of_the_money(forward, strike), forward, strike, expiry).unwrap()
}

/// Simpson's rule on 4,000 intervals.
pub fn integral(from: f64, to: f64, f: impl Fn(f64) -> f64) -> f64 {
    let h = (to - from) / 2000.0;
    (0..2000).map(|i| from + h * f64::from(i)).map(|x| h / 6.0 * (f(x) + 4.0 * f(x + 0.5 * h) + f(x + h))).sum()
}
