//! What exposure costs.

use super::machine;
use super::peer::Peer;
use super::ratio::Ratio;
use super::scaling::desks_books;
use super::workload::Workload;
use crate::scorecard::{Scorecard, Target};
use anyhow::Result;
use sabr_lmm::{CalibrationOptions, Credit, ExposureOptions, ReadOptions, Settings, Side, Strike, Time, Trade};
use sabr_lmm::{calibrate, exposure, read_market};
use std::path::Path;
use std::time::Instant;

fn quarterly(settings: Settings) -> ExposureOptions {
    ExposureOptions::default().simulation(settings).every(Time::Months(3)).credit(Credit::default().hazard(0.01))
}

/// The two trades on which the Open Source Risk Engine takes the time of 20,000 of QuantLib's paths.
fn two_trades() -> [Trade; 2] {
    [
        Trade::swap(Side::Payer, 0.0, 20.0, Strike::ATM),
        Trade::bermudan_swaption(Side::Receiver, 10.0, 20.0, Strike::ATM),
    ]
}

pub fn beside_the_peer(card: &mut Scorecard, peer: &Peer, market: &Path, rounds: u32) -> Result<()> {
    let model =
        calibrate(read_market(market, &ReadOptions::default())?.market(), &CalibrationOptions::default())?.model;
    for set in machine::instruction_sets() {
        let (options, mut size) = (quarterly(Settings::default().threads(1).max_instruction_set(set)), (0, 0));
        let both = || {
            let start = Instant::now();
            let found = exposure(&model, &two_trades(), &options)?;
            size = (found.paths, found.netting_sets[0].profile.len() - 1);
            Ok([start.elapsed().as_secs_f64(), peer.seconds_a_path()?])
        };
        let cost = Ratio::over(rounds, both)?;
        let name = format!("exposure and CVA of a swap and a Bermudan, {set}, in QL");
        let detail = format!("{:.2} s for {} paths and {} dates", cost.times[0], size.0, size.1);
        cost.add_to(card, name, Target::AtMost(2000.0), detail);
    }
    Ok(())
}

pub fn memory(card: &mut Scorecard) -> Result<()> {
    if let Some(most) = machine::peak_memory("exposure-book")? {
        let name = "peak memory in MB for the exposure of 1,000 dated swaps and 20 Bermudans";
        card.add(name, most, Target::AtMost(1000.0), "quarterly dates, two threads");
    }
    if let Some((few, many)) = machine::peak_memory("exposure")?.zip(machine::peak_memory("exposure-tenfold")?) {
        let name = "peak memory of an exposure, over that of a tenth of the paths";
        card.add(name, many / few, Target::AtMost(1.1), format!("{many:.0} MB for 81,920 paths"));
    }
    Ok(())
}

/// One of the jobs that [`memory`] measures.
pub fn run_alone(job: &str) -> Result<()> {
    let (workload, settings) = (Workload::load("sabr-120")?, Settings::default().threads(2));
    let found = match job {
        "exposure-book" => {
            let [_, dated] = desks_books(&workload, 2..3)?;
            exposure(&dated.model, &dated.trades, &quarterly(settings))
        }
        "exposure-tenfold" => exposure(&workload.model, &two_trades(), &quarterly(settings.paths(81_920))),
        _ => exposure(&workload.model, &two_trades(), &quarterly(settings.paths(8192))),
    };
    serde_json::to_string(&found?)?;
    Ok(())
}
