//! Times the engine beside QuantLib's market model.
//!
//! Machines are noisy, so every ratio is the median over rounds in which its two sides run in turn.

mod exposure;
mod gaussian;
mod loading;
mod machine;
mod market;
mod paths;
mod peer;
mod ratio;
mod risk;
mod scaling;
mod workload;

use crate::scorecard::Scorecard;
use anyhow::Result;
use peer::Peer;
use std::path::PathBuf;
use workload::{Workload, plain};

#[derive(clap::Args)]
pub struct Args {
    /// A market to time the calibration, its model and a Bermudan on
    #[arg(long, value_name = "MARKET")]
    market: Option<PathBuf>,
    /// A market to time an exposure on
    #[arg(long, value_name = "MARKET")]
    exposure_market: Option<PathBuf>,
    /// Rounds for each ratio
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..=99))]
    rounds: u32,
    /// Measure only these, such as paths,gaussian [default: all]
    #[arg(long, value_enum, value_delimiter = ',')]
    only: Vec<Part>,
    /// Run one job and print the process's peak memory: a number of paths, `book-risk`, `greeks` or one of exposure's
    #[arg(long, hide = true)]
    peak_memory: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// Paths a second, and the time to a true error
    Paths,
    /// The calibration, its model and a Bermudan on the market
    Market,
    /// The risk of large books
    Books,
    /// Threads, Greeks, sizes and memory
    Scaling,
    /// The largest model, with a correlation to repair
    Loading,
    /// A two-factor Gaussian swaption
    Gaussian,
    /// The time and the memory of exposure
    Exposure,
}

/// As many as a price has by default.
const PATHS: u64 = 1 << 16;

pub fn run(args: &Args) -> Result<()> {
    if let Some(job) = &args.peak_memory {
        match job.parse() {
            Ok(paths) => _ = Workload::load("sabr-120")?.run(&plain(paths).threads(2))?,
            Err(_) if job.starts_with("exposure") => exposure::run_alone(job)?,
            Err(_) => risk::of_ten_thousand(job == "book-risk")?,
        }
        machine::print_peak_memory();
        return Ok(());
    }
    let (peer, rounds) = (Peer::build()?, args.rounds);
    println!("{}\n", machine::description());
    let mut card = Scorecard::start();
    let is_wanted = |part| args.only.is_empty() || args.only.contains(&part);
    if is_wanted(Part::Paths) {
        paths::check_prices(&mut card, &peer)?;
        paths::a_second(&mut card, &peer, rounds)?;
        paths::time_to_true_error(&mut card, &peer, rounds)?;
    }
    match &args.market {
        _ if !is_wanted(Part::Market) => {}
        Some(path) => market::measure(&mut card, &peer, path, rounds)?,
        None => eprintln!("give --market to time the calibration and a Bermudan"),
    }
    if is_wanted(Part::Books) {
        risk::of_books(&mut card, rounds)?;
    }
    if is_wanted(Part::Scaling) {
        scaling::measure(&mut card, rounds)?;
    }
    if is_wanted(Part::Loading) {
        loading::measure(&mut card, &peer, rounds)?;
    }
    if is_wanted(Part::Gaussian) {
        gaussian::measure(&mut card, rounds)?;
    }
    if is_wanted(Part::Exposure) {
        match &args.exposure_market {
            Some(path) => exposure::beside_the_peer(&mut card, &peer, path, rounds)?,
            None => eprintln!("give --exposure-market to time an exposure"),
        }
        exposure::memory(&mut card)?;
    }
    card.finish()
}
