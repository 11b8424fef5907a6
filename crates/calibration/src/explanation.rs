//! Why a fit is poor, and what to try.

use crate::problem::Problem;
use crate::sets::Set;
use crate::{CalibrationOptions, CmsFit, ErrorSummary, Parameter, QuoteFit, QuoteKind, Stop};
use core_types::Result;
use core_types::wording::listed;
use ndarray::{Array1, Array2};
use numerics::{Quadratic, solve_positive_definite};

/// How the warning about a poorly fitted set begins.
pub const POOR_FIT: &str = "the fit is poor";
/// A set is poorly fitted if its errors have this root mean square, or if one of them is as large as the second.
const POOR_RMS_BP: f64 = 3.0;
const POOR_WORST_BP: f64 = 12.0;
/// An instrument conflicts with a quote if it causes this share of the quote's error.
const CONFLICT_SHARE: f64 = 0.1;

pub(crate) fn of_stop(stop: Stop) -> Option<String> {
    let (cause, remedy) = match stop {
        Stop::Stationary => return None,
        Stop::Unsettled => ("the simulated corrections were still moving", "more --paths or a higher --smoothness"),
        Stop::Stalled => (
            "no step improves it, though it is not at a minimum",
            "a higher --smoothness, or another --shift or --factors",
        ),
        Stop::OutOfSteps => ("it was still improving when its steps ran out", "--start-from this model"),
    };
    Some(format!("the fit did not converge: {cause}; try {remedy}, and see how well `check` reprices the market"))
}

pub(crate) fn of_stiffening(times: f64) -> Option<String> {
    let cause = "with less, the fit did not converge";
    (times > 1.0).then(|| format!("the smoothness was raised {times:.0} times: {cause}"))
}

pub(crate) fn of_bounds(on_bounds: &[(Parameter, String)]) -> Option<String> {
    let remedy = match on_bounds.first()?.0 {
        Parameter::Beta | Parameter::Shift => "the smile's slope is beyond this kind of model; try --model rebonato",
        Parameter::Skew | Parameter::SkewSurface => {
            "the smile's slope is beyond what a skew gives; try another --beta or --shift"
        }
        Parameter::RateCorrelation | Parameter::VolCorrelation => "try another --correlation, or --fix it",
        Parameter::VolCeiling => "the CMS quotes ask for other tails than the smiles give; try another --beta",
        Parameter::Speed => "that factor does not revert, or does so at once; try other --factors",
        other if Parameter::OF_FACTORS.contains(&other) => "the market hardly needs that factor; try fewer --factors",
        _ => "try a higher --smoothness, and look for a bad quote there",
    };
    let names: Vec<&str> = on_bounds.iter().map(|(_, name)| name.as_str()).collect();
    Some(format!("the fit ended on a bound of {}: {remedy}", listed(&names, 6)))
}

/// A warning for each set of quotes that is poorly fitted.
pub(crate) fn of_poor_sets(
    problem: &Problem,
    point: &[f64],
    quotes: &[QuoteFit],
    cms_quotes: &[CmsFit],
    options: &CalibrationOptions,
) -> Result<Vec<String>> {
    let sets = Set::judged(quotes).into_iter().chain(Set::of_cms(cms_quotes, quotes.len()));
    let is_poor = |summary: &ErrorSummary| summary.rms_bp > POOR_RMS_BP || summary.max_bp > POOR_WORST_BP;
    let poor: Vec<(Set, ErrorSummary)> =
        sets.filter_map(|set| set.summary().filter(is_poor).map(|it| (set, it))).collect();
    if poor.is_empty() {
        return Ok(Vec::new());
    }
    let (residuals, jacobian) = problem.linearise(point)?;
    let quadratic = problem.quadratic_of(point, &residuals, &jacobian)?;
    let balance = Balance { problem, residuals, jacobian, quadratic };
    let mut explained = Vec::new();
    let mut warnings = Vec::new();
    for (set, ErrorSummary { set: name, rms_bp, max_bp, .. }) in poor {
        let Some(worst) = set.worst().filter(|worst| !explained.contains(&worst.place)) else { continue };
        explained.push(worst.place);
        let side = if worst.error_bp > 0.0 { "above" } else { "below" };
        let quote = problem.objective.name(worst.place);
        warnings.push(format!(
            "{POOR_FIT}: it misses the {name} by {rms_bp:.1} bp in the root mean square, and is {max_bp:.1} {side} \
             the {quote}; {}",
            balance.cause(worst.place, options)
        ));
    }
    Ok(warnings)
}

/// A fit at its minimum, where the quotes and the prior balance.
struct Balance<'p> {
    problem: &'p Problem,
    residuals: Array1<f64>,
    jacobian: Array2<f64>,
    quadratic: Quadratic,
}

impl Balance<'_> {
    /// What keeps the `n`-th quote from being fitted, and what to try.
    fn cause(&self, n: usize, options: &CalibrationOptions) -> String {
        let conflicts = self.conflicts(n);
        let freedom = self.more_freedom(options);
        let Some(&(strongest, _)) = conflicts.first() else {
            return format!("no other instrument stands in its way, but the model's form does; try {freedom}");
        };
        let kind = |n: usize| self.problem.objective.targets.get(n).map(crate::targets::Target::kind);
        let balance = match (kind(n), kind(strongest)) {
            (Some(QuoteKind::Cap), Some(QuoteKind::Swaption)) => "a higher --cap-weight, ",
            (Some(QuoteKind::Swaption), Some(QuoteKind::Cap)) => "a lower --cap-weight, ",
            _ => "",
        };
        let names: Vec<String> =
            conflicts.iter().take(3).map(|(other, _)| self.problem.objective.name(*other)).collect();
        format!(
            "that conflicts with the {}; try {balance}a weight of 0 on the quote that is wrong, or {freedom}",
            names.join(", the ")
        )
    }

    /// The other instruments that draw the model away from the `n`-th quote, each by its strongest quote, the strongest first.
    fn conflicts(&self, n: usize) -> Vec<(usize, f64)> {
        let Some(response) = solve_positive_definite(self.quadratic.curvature.view(), self.jacobian.row(n)) else {
            return Vec::new();
        };
        // A row of the hat matrix, times the residuals: how far each quote moves this one's residual from zero.
        let influences = self.jacobian.dot(&response) * &self.residuals * -self.residuals[n].signum();
        let instrument = |m: usize| self.problem.objective.targets.get(m).map(|it| it.quote.instrument).ok_or(m);
        let mut by_instrument = std::collections::BTreeMap::new();
        for (m, &influence) in
            influences.iter().enumerate().filter(|(m, influence)| instrument(*m) != instrument(n) && **influence > 0.0)
        {
            let (strongest, total) = by_instrument.entry(instrument(m)).or_insert((m, 0.0));
            *total += influence;
            if influence > influences[*strongest] {
                *strongest = m;
            }
        }
        let mut conflicts: Vec<(usize, f64)> = by_instrument.into_values().collect();
        conflicts.retain(|(_, influence)| *influence > CONFLICT_SHARE * influences[n].abs());
        conflicts.sort_by(|a, b| b.1.total_cmp(&a.1));
        conflicts
    }

    fn more_freedom(&self, options: &CalibrationOptions) -> &'static str {
        let has_surfaces = self.problem.parameters.place_of(Parameter::GSurface).is_some();
        let remedies = [
            (!options.chosen_kind().has_vol_per_forward(), "--model rebonato"),
            (options.paper, "a fit without --paper"),
            (!has_surfaces && options.mean_reversion.is_some(), "a fit without --mean-reversion"),
            (!has_surfaces && !options.moves(Parameter::GSurface), "a fit with less under --fix"),
        ];
        remedies.into_iter().find(|(applies, _)| *applies).map_or("a lower --smoothness", |(_, remedy)| remedy)
    }
}
