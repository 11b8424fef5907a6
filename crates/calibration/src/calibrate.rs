//! From a market to a model, with the evidence on it.

use crate::anchor::Sampling;
use crate::congruence::CapsAlone;
use crate::record::record;
use crate::setup::{Setup, Solved};
use crate::{Calibration, CalibrationOptions, CmsFit, Diagnostics, ErrorSummary, Parameter, QuoteFit};
use crate::{Stop, Unquoted, Unused, VolOfVolFit, explanation};
use core_types::{ErrorKind, Estimate, Market, Result};
use lmm_models::Model;

/// Calibrates a model to a market. The result does not depend on the number of threads.
pub fn calibrate(market: &Market, options: &CalibrationOptions) -> Result<Calibration> {
    options.check()?;
    options.simulation.thread_pool()?.install(|| run(market, options))
}

fn run(market: &Market, options: &CalibrationOptions) -> Result<Calibration> {
    let setup = Setup::new(market, options)?;
    let Setup { selection, options, .. } = &setup;
    let fit_caps_alone = || CapsAlone::fit(&selection.curve, &selection.usable, options);
    let (solved, caps_alone) = rayon::join(|| setup.solve(), fit_caps_alone);
    let solved = solved?;
    let Solved { problem, fitted, model, .. } = &solved;

    let (quotes, cms_quotes) = beside_the_model(&solved)?;
    let summary = [ErrorSummary::of_core(&quotes), ErrorSummary::of_wings(&quotes), ErrorSummary::of_cms(&cms_quotes)];
    let unused = Unused::of(&selection.skipped, &quotes);
    let mut warnings = of_the_search(&solved, options);
    warnings.extend(explanation::of_poor_sets(problem, &fitted.point, &quotes, &cms_quotes, options)?);
    warnings.extend(selection.warnings());
    // A horizon that the user chose is no surprise.
    let unasked = Unused { horizon: if options.horizon.is_some() { 0 } else { unused.horizon }, ..unused };
    warnings.extend(unasked.warnings(selection.usable.len().saturating_sub(unused.not_measured)));
    let congruence = match caps_alone.and_then(|fit| fit.map_or(Ok(Vec::new()), |fit| fit.table(model))) {
        Err(error) if error.kind() != ErrorKind::Cancelled => {
            warnings.push(format!("there is no congruence table, since the caps alone cannot be fitted: {error}"));
            Vec::new()
        }
        table => table?,
    };

    let rests_on_prior = unquoted(&solved);
    let mut recorded = model.clone().with_record(record(&setup, &solved, &rests_on_prior));
    // No quote bears on the prices of risk, so they stay as they were, if the drivers do.
    if let Some(prices) = options.start.as_ref().map(Model::risk_prices).filter(|it| it.iter().any(|it| *it != 0.0)) {
        if prices.len() == recorded.risk_prices().len() {
            recorded = recorded.with_risk_prices(&prices)?;
        } else {
            warnings.push(
                "the model that the fit starts from has other drivers, so its prices of risk are left out".into(),
            );
        }
    }
    Ok(Calibration {
        // Read back from its file, the model is the very one that a user will load.
        model: Model::from_json(&recorded.to_json())?,
        fit: selection.fit,
        converged: fitted.stop == Stop::Stationary,
        stop: fitted.stop,
        rounds: fitted.rounds,
        summary: summary.concat(),
        unused,
        quotes,
        cms_quotes,
        skipped: selection.skipped.clone(),
        on_bounds: solved.on_bounds.iter().map(|(_, name)| name.clone()).collect(),
        rests_on_prior,
        diagnostics: Diagnostics::of(model)?,
        congruence,
        warnings,
    })
}

/// The warnings about how the fit went, whatever its errors.
fn of_the_search(
    Solved { fitted, model, on_bounds, stiffening, .. }: &Solved,
    options: &CalibrationOptions,
) -> Vec<String> {
    let mut warnings = model.warnings();
    if options.vol_of_vol_fit != VolOfVolFit::default() && !options.paper {
        warnings.push("--vol-of-vol-fit was not applied: only --paper fits h in a stage of its own".to_owned());
    }
    warnings.extend(explanation::of_stiffening(*stiffening));
    warnings.extend(fitted.simulated.as_ref().and_then(|it| lmm_mc::capped_paths_warning(it.capped_paths)));
    warnings.extend(explanation::of_stop(fitted.stop));
    warnings.extend(explanation::of_bounds(on_bounds));
    warnings
}

fn unquoted(Solved { problem, .. }: &Solved) -> Vec<Unquoted> {
    let is_free = |parameter| problem.parameters.place_of(parameter).is_some();
    let quotes_spreads = problem.objective.cms.iter().any(|target| target.quote.short_tenor.is_some());
    let quotes_tails = problem.objective.cms.iter().any(|target| target.quote.short_tenor.is_none());
    let has_factors = problem.objective.is_short_rate;
    let parts = [
        (Unquoted::Tails, is_free(Parameter::VolCeiling) || (has_factors && quotes_tails)),
        (Unquoted::Correlation, (is_free(Parameter::RateCorrelation) || has_factors) && quotes_spreads),
    ];
    parts.into_iter().filter(|(_, is_fitted)| !is_fitted).map(|(part, _)| part).collect()
}

/// Each quote beside the model's corrected formula.
fn beside_the_model(Solved { problem, fitted, model, .. }: &Solved) -> Result<(Vec<QuoteFit>, Vec<CmsFit>)> {
    let objective = &problem.objective;
    let corrections = problem.corrections_bp(&fitted.point);
    let (mut quotes, mut cms_quotes) = (Vec::new(), Vec::new());
    for (n, value) in objective.reported_values(model)?.into_iter().enumerate() {
        let value = objective.corrected(n, value, corrections[n]);
        let Sampling { std_error, is_measured } =
            fitted.simulated.as_ref().map_or(Sampling::EXACT, |it| it.samplings[n]);
        match objective.targets.get(n) {
            Some(target) => quotes.push(QuoteFit { measured: is_measured, ..target.beside(value, std_error)? }),
            None => cms_quotes.push(objective.cms_target(n).beside(Estimate::new(value, std_error))),
        }
    }
    Ok((quotes, cms_quotes))
}
