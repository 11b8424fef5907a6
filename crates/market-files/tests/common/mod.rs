//! Shared by the tests. Every number in them is made up.
#![allow(dead_code)]

use core_types::{Date, Result};
use market_files::{MarketFile, ReadOptions, read_market_texts};
use proptest::test_runner::{Config, RngSeed};
use std::path::Path;

pub const CURVE: &str = "term,zero_rate\n1Y,0.04\n5Y,0.037\n10Y,0.038\n";
pub const CAPS: &str = "term,strike,normal_vol\n1Y,0.02,0.0101\n1Y,0.04,0.01125\n18M,0.02,0.0098\n18M,0.04,0.0107\n";

/// The settings under which par rates are those of swaps on the grid.
pub const ON_THE_GRID: &str = "calendar=none spot_lag=0 payment_lag=0";

pub fn today() -> Date {
    Date::new(2025, 1, 15).unwrap()
}

pub fn sofr() -> ReadOptions {
    ReadOptions::default().date(today()).index("USD-SOFR")
}

/// Reads one file, with a plain curve or plain caps to complete the market. `settings` is `key=value key=value`.
pub fn read(name: &str, text: &str, settings: &str) -> Result<MarketFile> {
    let other = if name.contains("curve") { ("caps.csv", CAPS) } else { ("curve.csv", CURVE) };
    let files = [(name, text), other];
    read_market_texts(&files, &with(sofr(), settings)).inspect(|file| assert_description_reads_back(file, &files))
}

/// Whatever was guessed, its description must read the same files to the same market.
#[track_caller]
pub fn assert_description_reads_back(file: &MarketFile, files: &[(&str, &str)]) {
    let tables = files.iter().copied().filter(|(name, _)| *name != "market.toml");
    let files: Vec<_> = tables.chain([("market.toml", file.description())]).collect();
    let again =
        read_market_texts(&files, &ReadOptions::default()).unwrap_or_else(|error| panic!("{error}\n{files:#?}"));
    assert!(again.market() == file.market(), "{files:#?}");
}

pub fn on_disk<T>(name: &str, bytes: impl AsRef<[u8]>, read: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    read(&folder.path().join(name))
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// `FUZZ_CASES=200000 cargo test -p market-files damaged` fuzzes for longer.
pub fn fuzz_cases() -> u32 {
    std::env::var("FUZZ_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(1_500)
}

pub fn assert_finite(file: &MarketFile) {
    let pillars = file.pillars().iter().flat_map(|pillar| [pillar.discount, pillar.projection.unwrap_or(1.0)]);
    assert!(pillars.chain(file.market().quotes().iter().map(|quote| quote.vol)).all(|x| x.is_finite() && x > 0.0));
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
