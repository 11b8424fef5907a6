//! Shared by the tests. Every number in them is made up.
#![allow(dead_code)]

use core_types::{Date, Result};
use market_files::{MarketFile, ReadOptions, read_market_texts};

pub const CURVE: &str = "term,zero_rate\n1Y,0.04\n5Y,0.037\n10Y,0.038\n";
pub const CAPS: &str = "term,strike,normal_vol\n1Y,0.02,0.0101\n1Y,0.04,0.01125\n18M,0.02,0.0098\n18M,0.04,0.0107\n";

pub fn today() -> Date {
    Date::new(2025, 1, 15).unwrap()
}

pub fn sofr() -> ReadOptions {
    ReadOptions::default().date(today()).index("USD-SOFR")
}

/// Reads one file, with a plain curve or plain caps to complete the market. `settings` is `key=value key=value`.
pub fn read(name: &str, text: &str, settings: &str) -> Result<MarketFile> {
    let other = if name.contains("curve") { ("caps.csv", CAPS) } else { ("curve.csv", CURVE) };
    read_market_texts(&[(name, text), other], &with(sofr(), settings))
}

pub fn with(options: ReadOptions, settings: &str) -> ReadOptions {
    let pairs = settings.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    pairs.fold(options, |options, (key, value)| options.set(key, value).unwrap())
}

/// Each quote as `cap 1Y at 2%: 0.0101 Normal`.
pub fn quotes(file: &MarketFile) -> Vec<String> {
    file.market().quotes().iter().map(|quote| format!("{quote}: {} {:?}", quote.vol, quote.vol_type)).collect()
}

#[track_caller]
pub fn assert_mentions(lines: &[String], wanted: &[&str]) {
    assert!(lines.iter().any(|line| wanted.iter().all(|part| line.contains(part))), "{wanted:?} is not in {lines:#?}");
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T>, wanted: &[&str]) {
    let Err(error) = result else { panic!("read without the error {wanted:?}") };
    assert_mentions(&[error.to_string()], wanted);
}
