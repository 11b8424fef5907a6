//! The affine and quadratic models' fits with their default factors.

use super::{Real, rms};
use crate::scorecard::{Scorecard, Target};
use anyhow::Result;
use calibration::CalibrationOptions;
use lmm_models::Kind;
use std::time::Instant;

/// Only USD 2024's at-the-money swaptions have a target.
pub fn measure(card: &mut Scorecard, real: &Real) -> Result<()> {
    for &kind in Kind::SHORT_RATE {
        let start = Instant::now();
        let (calibration, check) = real.fit("joint", CalibrationOptions::default().kind(kind))?;
        let outcome = format!("{:?}, {:.0} s with the check", calibration.stop, start.elapsed().as_secs_f64());
        for set in ["at-the-money swaptions", "swaptions", "caps"] {
            let has_target = real.name == "USD 2024" && set == "at-the-money swaptions";
            let target = if has_target { Target::AtMost(5.0) } else { Target::None };
            let (error, detail) = rms(&check, set)?;
            card.add(format!("{}, {kind}: {set}", real.name), error, target, format!("{detail}; {outcome}"));
        }
    }
    Ok(())
}
