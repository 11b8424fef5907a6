//! Figures 4 to 10: the swaption parameters of eq. 63, 64, 78 and 79 against a simulation of the forwards.

use swaption_approx::Weights;

use super::model::{Comparison, FIT_SLACK, INPUTS, MODEL, RUNS, one_deviation};
use super::*;

/// Table 1's swaptions, with their names.
pub static SWAPTIONS: Shared<Vec<(String, Comparison)>> = Shared::new(|| {
    let (model, table) = (MODEL.get()?, PAPER.table("table-1")?);

    let (formulas, names) = (Approximation::new(model).weights(Weights::Frozen), &table.row_names()[2..]);
    let strips = each(names, |name| {
        let strip = Strip::swaption(model.curve(), name)?;
        one_deviation(strip.clone(), sabr_of(&formulas, &strip)?)
    })?;
    let settings = Settings::default().paths(1 << 19);
    let runs = each(0..RUNS, |seed| simulate_vols("market model", model, &strips, &settings.clone().seed(seed)))?;
    each(strips.into_iter().enumerate(), |(n, strip)| {
        let (sabr, runs) = (sabr_of(&formulas, &strip)?, runs.iter().map(|run| run[n].clone()).collect());
        Ok((names[n].to_owned(), Comparison::new(strip, sabr, runs)?))
    })
});

/// The figure of one swaption. `finding` is on the paper's yardstick, the error of Hagan's formula.
pub fn smile(name: &str, finding: Finding) -> Result<Outcome> {
    let (_, comparison) = SWAPTIONS.get()?.iter().find(|(it, _)| it == name).context("table 1 lacks the swaption")?;
    let (strip, simulated) = (&comparison.strip, comparison.simulated());
    let process = comparison.process.clone().named("approximation, SABR process");
    let hagan = comparison.hagan()?.named("approximation, Hagan's formula");
    let unfrozen =
        strip.process("with exact weights, SABR process", sabr_of(&Approximation::new(MODEL.get()?), strip)?)?;
    let [process, hagan, unfrozen] = [process, hagan, unfrozen].map(|vols| vols.with_slack(FIT_SLACK));
    let errors = [&process, &hagan, &unfrozen].map(|vols| vols.minus(&simulated).with_slack(FIT_SLACK));
    let (error, yardstick) = (errors[0].largest(), hagan.minus(&process).largest().value);
    Ok(Outcome::new(
        format!("{INPUTS} The approximation freezes the weights, as eq. 43 does."),
        [
            Plot::vols(format!("The {name} swaption"), &strip.axis()).of([&process, &hagan, &simulated]),
            Plot::vol_errors(format!("The {name} swaption, less the market model"), &strip.axis()).of(&errors),
        ],
        [
            Claim::at_most("The approximation is within half a vega", error, 0.5 * VEGA, Unit::Bp),
            Claim::at_most("It errs by no more than Hagan's formula does", error, yardstick, Unit::Bp).found(finding),
        ],
    ))
}

pub const LONG_SWAP: Finding = NotMet(
    "The error grows with the swap's length, where the paper finds that it shrinks, while Hagan's own error falls. \
     About a third of it comes from freezing the weights on a rising curve.",
);
