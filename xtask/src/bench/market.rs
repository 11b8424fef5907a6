//! What users run: a real market's calibration, and the model that it gives.

use super::peer::Peer;
use super::ratio::{Ratio, seconds};
use super::workload::Workload;
use super::{PATHS, machine, paths, risk};
use crate::markets::shaken;
use crate::scorecard::{Scorecard, Target};
use anyhow::Result;
use sabr_lmm::{BP, CalibrationOptions, Market, Model, ReadOptions, Settings, Strike, Trade, calibrate, read_market};
use std::path::Path;

pub fn measure(card: &mut Scorecard, peer: &Peer, path: &Path, rounds: u32) -> Result<()> {
    let file = read_market(path, &ReadOptions::default())?;
    let model = calibrate(file.market(), &CalibrationOptions::default())?.model;
    default_model(card, peer, &model, rounds)?;
    calibrations(card, peer, file.market(), &model, rounds)?;
    risk::of_a_bermudan(card, peer, &file, &model, rounds)
}

/// A cap over the model's whole life. The default steps make more forward-steps than a path of QuantLib's has.
fn default_model(card: &mut Scorecard, peer: &Peer, model: &Model, rounds: u32) -> Result<()> {
    let cap = Trade::cap(model.curve().times()[1], model.curve().horizon(), Strike::ATM);
    let workload = Workload { model: model.clone(), trades: vec![cap] };
    let on_one_thread = |set| (format!("one thread, {set}"), Settings::default().threads(1).max_instruction_set(set));
    let runs = machine::instruction_sets().into_iter().map(on_one_thread);
    for (name, settings) in runs.chain([("no flag at all".to_owned(), Settings::default())]) {
        let ratio = paths::over_the_peers(peer, &workload, &settings, rounds)?;
        let detail = format!("{:.2} s for {PATHS} paths", ratio.times[1] * PATHS as f64);
        ratio.add_to(
            card,
            format!("the calibrated model, {name}: paths a second over QuantLib's"),
            Target::None,
            detail,
        );
    }
    Ok(())
}

fn calibrations(card: &mut Scorecard, peer: &Peer, market: &Market, yesterday: &Model, rounds: u32) -> Result<()> {
    let cold = CalibrationOptions::default().simulation(Settings::default().threads(2));
    let ratio = Ratio::over(rounds, || Ok([seconds(|| calibrate(market, &cold))?, peer.seconds_a_path()?]))?;
    ratio.add_to(card, "a calibration from cold, in QL", Target::AtMost(20_000.0), format!("{:.2} s", ratio.times[0]));

    // Each round has a day of its own.
    let (warm, mut day) = (cold.start_from(yesterday.clone()), 0);
    let ratio = Ratio::over(rounds, || {
        day += 1;
        let today = shaken(market, day, 0.7 * BP, 0.7 * BP)?;
        Ok([seconds(|| calibrate(&today, &warm))?, peer.seconds_a_path()?])
    })?;
    let name = "one from yesterday's model, in QL";
    ratio.add_to(card, name, Target::AtMost(5000.0), format!("{:.2} s", ratio.times[0]));
    Ok(())
}
