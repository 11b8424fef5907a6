//! Prints a market as it was read: `cargo run --example show_market -- MARKET [KEY=VALUE]...`

use core_types::{Error, Result};
use market_files::{ReadOptions, read_market};
use std::process::ExitCode;

fn show() -> Result<()> {
    let usage = || Error::invalid("usage: show_market MARKET [KEY=VALUE]...");
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().ok_or_else(usage)?;
    let options = arguments.try_fold(ReadOptions::default(), |options, setting| {
        let (key, value) = setting.split_once('=').ok_or_else(usage)?;
        options.set(key, value)
    })?;
    let file = read_market(path, &options)?;

    file.inferences().iter().for_each(|line| eprintln!("note: {line}"));
    file.warnings().iter().for_each(|line| eprintln!("warning: {line}"));
    for (key, value) in file.conventions().entries() {
        println!("{key} = {value}");
    }
    for pillar in file.pillars() {
        println!("{} {} {:?}", pillar.date, pillar.discount, pillar.projection);
    }
    println!("forwards {:.5?}", file.market().curve().forwards());
    for quote in file.market().quotes() {
        println!("{quote}: {} {:?}, weight {}", quote.vol, quote.vol_type, quote.weight);
    }
    file.market().sabr_quotes().iter().for_each(|quote| println!("{quote:?}"));
    Ok(())
}

fn main() -> ExitCode {
    show().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
