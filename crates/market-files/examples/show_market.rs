//! Prints a market as it was read: `cargo run --example show_market -- MARKET [KEY=VALUE]...`

use core_types::{Error, ErrorKind, Result};
use market_files::{ReadOptions, read_market};
use std::{io::Write, process::ExitCode};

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
    let market = file.market();
    let mut lines: Vec<String> =
        file.conventions().entries().iter().map(|(key, value)| format!("{key} = {value}")).collect();
    lines.extend(
        file.pillars().iter().map(|pillar| format!("{} {} {:?}", pillar.date, pillar.discount, pillar.projection)),
    );
    lines.push(format!("forwards {:.5?}", market.curve().forwards()));
    lines.extend(market.quotes().iter().map(|q| format!("{q}: {} {:?}, weight {}", q.vol, q.vol_type, q.weight)));
    lines.extend(market.sabr_quotes().iter().map(|quote| format!("{quote:?}")));
    writeln!(std::io::stdout(), "{}", lines.join("\n")).map_err(|error| Error::new(ErrorKind::Io, error))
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
