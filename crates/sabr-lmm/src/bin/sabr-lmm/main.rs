//! The `sabr-lmm` command.

mod args;
mod commands;
mod exposure_flags;
mod flags;
mod read_flags;
mod terminal;

use args::{Arguments, Command};
use clap::Parser;
use std::process::ExitCode;
use terminal::Terminal;

fn main() -> ExitCode {
    let Arguments { command, json } = Arguments::parse();
    let terminal = Terminal::new(json);
    let outcome = match command {
        Command::Demo(args) => commands::demo(&args, &terminal),
        Command::Init(args) => commands::init(&args, &terminal),
        Command::Market(args) => commands::market(&args, &terminal),
        Command::Calibrate(args) => commands::calibrate(&args, &terminal),
        Command::Check(args) => commands::check(&args, &terminal),
        Command::Price(args) => commands::price(&args, &terminal),
        Command::Compare(args) => commands::compare(&args, &terminal),
        Command::Exposure(args) => commands::exposure(&args, &terminal),
        Command::RiskPrices(args) => commands::risk_prices(&args, &terminal),
        Command::Cashflows(args) => commands::cash_flows(&args, &terminal),
        Command::Simulate(args) => commands::simulate(&args, &terminal),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal.fail(&error);
            ExitCode::FAILURE
        }
    }
}
