//! Times the engine beside QuantLib's market model.
//!
//! Machines are noisy, so every ratio is the median over rounds in which its two sides run in turn.

mod exposure;
mod gaussian;
mod machine;
mod peer;
mod risk;
mod scaling;
mod workload;

use crate::scorecard::{Scorecard, Target};
use anyhow::{Result, ensure};
use calibration::{CalibrationOptions, calibrate};
use lmm_mc::Settings;
use market_files::{ReadOptions, read_market};
use peer::Peer;
use std::path::PathBuf;
use std::time::Instant;
use workload::{FORWARD_STEPS, Workload, plain};

#[derive(clap::Args)]
pub struct Args {
    /// A market to time the calibration and a Bermudan on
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
    /// The calibration and a Bermudan on the market
    Market,
    /// The risk of large books
    Books,
    /// Threads, Greeks, sizes and memory
    Scaling,
    /// A two-factor Gaussian swaption
    Gaussian,
    /// The time and the memory of exposure
    Exposure,
}

const PEER_PATHS: u64 = 4000;
const PATHS: u64 = 1 << 16;
const TRUE_ERROR: f64 = 1e-4;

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
        paths_a_second(&mut card, &peer, rounds)?;
        time_to_true_error(&mut card, &peer, rounds)?;
    }
    match &args.market {
        _ if !is_wanted(Part::Market) => {}
        Some(path) => {
            calibration(&mut card, &peer, path, rounds.min(3))?;
            risk::of_a_bermudan(&mut card, &peer, path, rounds)?;
        }
        None => eprintln!("give --market to time the calibration and a Bermudan"),
    }
    if is_wanted(Part::Books) {
        risk::of_books(&mut card, rounds)?;
    }
    if is_wanted(Part::Scaling) {
        scaling::measure(&mut card, rounds)?;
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

/// The round with the median ratio of its two times: that ratio, and the times.
fn median_ratio(rounds: u32, mut round: impl FnMut() -> Result<[f64; 2]>) -> Result<(f64, [f64; 2])> {
    let mut all = (0..rounds).map(|_| round().map(|times| (times[0] / times[1], times))).collect::<Result<Vec<_>>>()?;
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(all[all.len() / 2])
}

fn paths_a_second(card: &mut Scorecard, peer: &Peer, rounds: u32) -> Result<()> {
    let (theirs, ours) = (peer.run(PEER_PATHS, false)?, Workload::load("displaced-120")?.run(&plain(PATHS))?.price);
    for (who, price, error) in [("QuantLib", theirs.price, theirs.std_error), ("sabr-lmm", ours.value, ours.std_error)]
    {
        ensure!((price - theirs.exact).abs() < 4.0 * error, "{who} prices the cap at {price}, not {}", theirs.exact);
        let detail = format!("{price:.5} ± {error:.5}, against {:.8}", theirs.exact);
        card.add(
            format!("{who}'s price less the exact one, in standard errors"),
            (price - theirs.exact) / error,
            Target::None,
            detail,
        );
    }
    let runs =
        machine::instruction_sets().into_iter().flat_map(|set| [(set, "displaced-120", 15.0), (set, "sabr-120", 12.0)]);
    for ((set, level), name, target) in runs {
        let (workload, peak) = (Workload::load(name)?, machine::multiply_adds_a_second(level));
        let name = format!("`{name}`, {set}");
        let each_path = || {
            Ok([
                peer.run(PEER_PATHS, false)?.seconds / PEER_PATHS as f64,
                workload.run(&plain(PATHS).instruction_set(level))?.seconds / PATHS as f64,
            ])
        };
        let (ratio, times) = median_ratio(rounds, each_path)?;
        let [theirs, ours] = times.map(|seconds| 1e9 * seconds / FORWARD_STEPS);
        let detail = format!("{ours:.2} ns a forward-step, against {theirs:.1}");
        card.add(format!("{name}: paths a second over QuantLib's"), ratio, Target::AtLeast(target), detail);
        let count = workload.multiplies_a_forward_step();
        let detail = format!("{count} a forward-step; the peak is {:.1} G a second", peak / 1e9);
        card.add(format!("{name}: share of the multiply-add peak"), count / (1e-9 * ours) / peak, Target::None, detail);
    }
    Ok(())
}

/// Each side doubles its paths until its error stays under the mark. QuantLib has one Sobol sequence, so its error is
/// that run's and the next's; ours is the root mean square over seeds.
fn time_to_true_error(card: &mut Scorecard, peer: &Peer, rounds: u32) -> Result<()> {
    const SEEDS: u64 = 64;
    let (workload, exact) = (Workload::load("displaced-120")?, peer.run(1, false)?.exact);
    let their_error =
        |paths| Ok((peer.run(paths, true)?.price - exact).abs().max((peer.run(2 * paths, true)?.price - exact).abs()));
    let (their_paths, their_error) = paths_for(TRUE_ERROR, their_error)?;
    let settings = |paths| Settings::default().paths(paths);
    let (our_paths, our_error) = paths_for(TRUE_ERROR, |paths| {
        let square = |seed| Ok((workload.run(&settings(paths).seed(seed))?.price.value - exact).powi(2));
        Ok(((0..SEEDS).map(square).sum::<Result<f64>>()? / SEEDS as f64).sqrt())
    })?;
    let both = || Ok([peer.run(their_paths, true)?.seconds, workload.run(&settings(our_paths).threads(1))?.seconds]);
    let (ratio, [theirs, ours]) = median_ratio(rounds, both)?;
    let detail = format!(
        "{our_error:.1e} in {ours:.3} s ({our_paths} paths), against {their_error:.1e} in {theirs:.2} s ({their_paths})"
    );
    card.add("QuantLib's time to a true error of 1e-4, over ours", ratio, Target::AtLeast(15.0), detail);
    Ok(())
}

/// The least power of two of paths whose error is at most `mark`, and that error.
fn paths_for(mark: f64, error: impl Fn(u64) -> Result<f64>) -> Result<(u64, f64)> {
    for paths in (10..=18).map(|power| 1 << power) {
        let found = error(paths)?;
        if found <= mark {
            return Ok((paths, found));
        }
    }
    anyhow::bail!("a quarter of a million paths do not reach an error of {mark}")
}

fn calibration(card: &mut Scorecard, peer: &Peer, path: &std::path::Path, rounds: u32) -> Result<()> {
    let market = read_market(path, &ReadOptions::default())?.into_market();
    let options = CalibrationOptions::default().simulation(Settings::default().threads(2));
    let (ratio, [ours, theirs]) = median_ratio(rounds, || {
        let start = Instant::now();
        calibrate(&market, &options)?;
        Ok([start.elapsed().as_secs_f64(), peer.run(26_000, false)?.seconds])
    })?;
    let name = "calibration on two threads, over QuantLib's time for 26,000 paths";
    card.add(name, ratio, Target::AtMost(1.0), format!("{ours:.1} s, against {theirs:.1} s"));
    Ok(())
}
