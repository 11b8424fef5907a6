//! The longer studies.

use super::{Real, largest, name_of, rms};
use crate::scorecard::{Scorecard, Target};
use anyhow::{Context, Result, ensure};
use calibration::{CalibrationOptions, calibrate, check};
use lmm_mc::Settings;
use lmm_models::Kind;

pub fn kinds(markets: &[Real; 3]) -> Result<()> {
    let names: Vec<&str> = markets.iter().map(|real| real.name).collect();
    println!("| kind | fit | {} |\n|---|---|---|---|---|", names.join(" | "));
    for (kind, fit) in Kind::ALL.iter().flat_map(|kind| [(*kind, "caps"), (*kind, "swaptions")]) {
        let cell = |real: &Real| {
            let calibration = calibrate(&real.market, &CalibrationOptions::default().kind(kind).fit(fit.parse()?))?;
            let check = check(&calibration.model, &real.market, &Settings::default().paths(1 << 16))?;
            Ok(format!("{:.2}{}", rms(&check, fit)?.0, if calibration.converged { "" } else { " (not converged)" }))
        };
        println!("| `{kind}` | {fit} | {} |", markets.iter().map(cell).collect::<Result<Vec<_>>>()?.join(" | "));
    }
    Ok(())
}

/// On the same draws, so that the difference has no noise of its own.
pub fn precision(card: &mut Scorecard, real: &Real) -> Result<()> {
    for kind in [Kind::Rebonato, Kind::Displaced] {
        let model = calibrate(&real.market, &CalibrationOptions::default().kind(kind))?.model;
        let single = check(&model, &real.market, &Settings::default())?.quotes;
        let double = check(&model, &real.market, &Settings::default().double_precision(true))?.quotes;
        ensure!(single.len() == double.len(), "the two checks price different quotes");
        let measured: Vec<_> =
            single.iter().zip(&double).filter(|(single, double)| single.measured && double.measured).collect();
        let errors: Vec<f64> = measured.iter().map(|(single, double)| single.model_bp - double.model_bp).collect();
        let name = format!("{}, `{kind}`: the largest error of single precision, in bp", real.name);
        let worst = measured.iter().zip(&errors).max_by(|(_, a), (_, b)| a.abs().total_cmp(&b.abs()));
        let ((quote, _), _) = worst.context("no quote was measured")?;
        let detail = format!("of {} quotes: {}", errors.len(), name_of(quote));
        card.add(name, largest(errors.iter().copied()), Target::AtMost(0.02), detail);
    }
    Ok(())
}
