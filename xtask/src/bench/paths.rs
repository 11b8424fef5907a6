//! Paths a second, and the time to a true error, beside QuantLib's.

use super::peer::Peer;
use super::ratio::Ratio;
use super::workload::{FORWARD_STEPS, Workload, plain};
use super::{PATHS, machine};
use crate::scorecard::{Scorecard, Target};
use anyhow::{Result, ensure};
use lmm_mc::{InstructionSet, Settings};

const TRUE_ERROR: f64 = 1e-4;

/// Both sides must price the cap right before either is timed.
pub fn check_prices(card: &mut Scorecard, peer: &Peer) -> Result<()> {
    let theirs = peer.run(Peer::PATHS, false)?;
    let ours = Workload::load("displaced-120")?.run(&plain(PATHS))?.price;
    for (who, price, error) in [("QuantLib", theirs.price, theirs.std_error), ("sabr-lmm", ours.value, ours.std_error)]
    {
        ensure!((price - theirs.exact).abs() < 4.0 * error, "{who} prices the cap at {price}, not {}", theirs.exact);
        let name = format!("{who}'s price less the exact one, in standard errors");
        let detail = format!("{price:.5} ± {error:.5}, against {:.8}", theirs.exact);
        card.add(name, (price - theirs.exact) / error, Target::None, detail);
    }
    Ok(())
}

pub fn a_second(card: &mut Scorecard, peer: &Peer, rounds: u32) -> Result<()> {
    for set in machine::instruction_sets() {
        let targets = match set {
            InstructionSet::Avx512 => [34.0, 26.0].map(Target::AtLeast),
            InstructionSet::Avx2 => [28.0, 18.0].map(Target::AtLeast),
            _ => [Target::None; 2],
        };
        for (name, target) in ["displaced-120", "sabr-120"].into_iter().zip(targets) {
            let settings = plain(PATHS).max_instruction_set(set);
            let ratio = over_the_peers(peer, &Workload::load(name)?, &settings, rounds)?;
            let [theirs, ours] = ratio.times.map(|seconds| 1e9 * seconds / FORWARD_STEPS);
            let detail = format!("{ours:.2} ns a forward-step, against {theirs:.1}");
            ratio.add_to(card, format!("`{name}`, {set}: paths a second over QuantLib's"), target, detail);
        }
    }
    let ratio = over_the_peers(peer, &Workload::load("sabr-120")?, &plain(PATHS).double_precision(true), rounds)?;
    ratio.add_to(card, "`sabr-120` in double precision: the same", Target::None, "the widest set");
    Ok(())
}

/// The workload's paths a second over QuantLib's. The settings must have the default number of paths.
pub fn over_the_peers(peer: &Peer, workload: &Workload, settings: &Settings, rounds: u32) -> Result<Ratio> {
    Ratio::over(rounds, || Ok([peer.seconds_a_path()?, workload.run(settings)?.seconds / PATHS as f64]))
}

/// Each side doubles its paths until its error stays under the mark. QuantLib has one Sobol sequence, so its error is
/// that run's and the next's; ours is the root mean square over seeds.
pub fn time_to_true_error(card: &mut Scorecard, peer: &Peer, rounds: u32) -> Result<()> {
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
    let ratio = Ratio::over(rounds, both)?;
    let [theirs, ours] = ratio.times;
    let detail = format!(
        "{our_error:.1e} in {ours:.3} s ({our_paths} paths), against {their_error:.1e} in {theirs:.2} s ({their_paths})"
    );
    ratio.add_to(card, "QuantLib's time to a true error of 1e-4, over ours", Target::AtLeast(15.0), detail);
    Ok(())
}

/// The least power of two of paths whose error is at most `mark`, and that error.
pub fn paths_for(mark: f64, error: impl Fn(u64) -> Result<f64>) -> Result<(u64, f64)> {
    for paths in (10..=18).map(|power| 1 << power) {
        let found = error(paths)?;
        if found <= mark {
            return Ok((paths, found));
        }
    }
    anyhow::bail!("a quarter of a million paths do not reach an error of {mark}")
}
