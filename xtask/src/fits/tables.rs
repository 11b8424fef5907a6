//! The longer studies.

use super::{Real, largest, rms};
use crate::scorecard::{Scorecard, Target};
use anyhow::{Context, Result, ensure};
use calibration::{CalibrationOptions, QuoteFit, calibrate, check};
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

/// The two runs share their paths only at the grid dates, so each difference is read with its standard error.
pub fn steps(markets: &[Real; 3]) -> Result<()> {
    let mut card = Scorecard::start();
    for real in markets {
        let model = calibrate(&real.market, &CalibrationOptions::default())?.model;
        let coarse = check(&model, &real.market, &Settings::default().paths(1 << 20))?;
        let fine = check(&model, &real.market, &Settings::default().paths(1 << 19).refine(8))?;
        let same =
            |a: &QuoteFit, b: &QuoteFit| (a.kind, a.expiry, a.tenor, a.strike) == (b.kind, b.expiry, b.tenor, b.strike);
        let mut differences = Vec::new();
        for coarse in coarse.quotes.iter().filter(|quote| quote.offset_bp.abs() <= 200.0) {
            let fine = fine.quotes.iter().find(|fine| same(coarse, fine));
            differences.extend(
                fine.map(|fine| {
                    (coarse.model_bp - fine.model_bp, coarse.std_error_bp.hypot(fine.std_error_bp), coarse)
                }),
            );
        }
        // A strike that next to no path reaches has no volatility to compare.
        differences.retain(|(_, noise, _)| *noise < 2.0);
        let rms = |of: fn(f64, f64) -> f64| {
            (differences.iter().map(|(bias, noise, _)| of(*bias, *noise).powi(2)).sum::<f64>()
                / differences.len() as f64)
                .sqrt()
        };
        let detail = format!("{} quotes, noise {:.2}", differences.len(), rms(|_, noise| noise));
        card.add(format!("{}: root mean square", real.name), rms(|bias, _| bias), Target::AtMost(0.2), detail);
        let beyond_noise = |(bias, noise, _): &(f64, f64, _)| bias.abs() - 2.0 * noise;
        if let Some(worst @ (bias, noise, quote)) =
            differences.iter().max_by(|a, b| beyond_noise(a).total_cmp(&beyond_noise(b)))
        {
            let QuoteFit { kind, expiry, tenor, offset_bp, .. } = quote;
            let detail = format!("{bias:.2} ± {noise:.2}: {kind:?} {expiry:.2} × {tenor} at {offset_bp:.0} bp");
            card.add(
                format!("{}: the worst, less two standard errors", real.name),
                beyond_noise(worst),
                Target::AtMost(0.2),
                detail,
            );
        }
    }
    card.finish()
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
        let ((QuoteFit { kind, expiry, tenor, offset_bp, .. }, _), _) = worst.context("no quote was measured")?;
        let detail = format!("of {} quotes: {kind:?} {expiry:.2} × {tenor} at {offset_bp:.0} bp", errors.len());
        card.add(name, largest(errors.iter().copied()), Target::AtMost(0.02), detail);
    }
    Ok(())
}
