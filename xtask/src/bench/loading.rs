//! The time to read the largest model, with a correlation that needs repair.

use super::peer::Peer;
use super::ratio::{Ratio, seconds};
use super::scaling::monthly;
use super::workload::Workload;
use crate::scorecard::{Scorecard, Target};
use anyhow::{Result, ensure};
use sabr_lmm::correlation::Cross;
use sabr_lmm::{ForwardCurve, Model};

pub fn measure(card: &mut Scorecard, peer: &Peer, rounds: u32) -> Result<()> {
    let large = monthly(&Workload::load("sabr-120")?, ForwardCurve::MAX_FORWARDS - 1)?.model;
    let cross = Cross::RebonatoWhite { decay: 0.5, decay_above: None };
    let model = large.to_builder().skew(-0.6).cross_correlation(cross).build()?;
    ensure!(model.loadings().repair().is_some(), "the correlation needs no repair");
    let file = model.to_toml();
    let load = || Model::from_toml(&file).map(|model| model.warnings());
    let time = Ratio::over(rounds, || Ok([seconds(load)?, 1.0]))?;
    let detail = format!("QuantLib's path takes {:.0} µs", 1e6 * peer.seconds_a_path()?);
    time.add_to(card, "seconds to load 720 forwards and repair their correlation", Target::AtMost(2.0), detail);
    Ok(())
}
