//! Figures 1 to 3 and 13bis: the shapes that a displacement and a random volatility give a smile.

use core_types::OptionType;
use sabr_formulas::{Cev, Displaced, Vanilla};

use super::inputs::{SAMPLING_SLACK, builder, coefficients};
use super::*;

/// Figures 1 to 3, whose quotes are not published, with the model in the market's place.
pub fn hockey_sticks(level: f64) -> Result<Outcome> {
    let curve = ForwardCurve::flat(level, 0.5, 11)?;
    let random = builder("table-13-only-d", curve.clone())?.shift(PAPER.says("fitted_shift")?).build()?;
    let frozen = random.to_builder().stochastic_abcd(coefficients("table-13-only-d", &[])?).build()?;
    let strikes = evenly(0.5 * level, 2.0 * level, 31);
    let smiles = |model: &Model| {
        each([1.0, 2.0, 5.0], |expiry| {
            let strip = Strip::caplet(&curve, expiry)?.at(strikes.clone());
            let smile = Approximation::new(model).vol_paths(4096).smile(strip.rate)?;
            Ok(strip.approximated(&format!("{expiry}-year caplet"), &smile)?.with_slack(10.0 * SAMPLING_SLACK))
        })
    };
    let (random, frozen, axis) = (smiles(&random)?, smiles(&frozen)?, Axis::numbers("strike", Unit::Percent, &strikes));
    let without_blade = random.iter().filter(|smile| smile.rises() == 0 || smile.extremes().0 == 0).count();
    Ok(Outcome::new(
        format!(
            "Table XIII's fit with only d random, a shift of 2%, and a stated flat curve at {}%.",
            Unit::Percent.number(level, 3)
        ),
        [Plot::vols("Displaced, with a random d", &axis).of(&random), Plot::vols("Displaced alone", &axis).of(&frozen)],
        [
            Claim::always("A displacement alone gives smiles that only fall", frozen.iter().map(Series::rises).sum()),
            Claim::always("With a random volatility each has a minimum, out to five years", without_blade),
        ],
    ))
}

/// Figure 13bis.
pub fn marris() -> Result<Outcome> {
    const VOL: f64 = 0.2;
    let (forward, deltas) = (PAPER.says("marris_forward")?, evenly(0.05, 0.95, 19));
    let strike = |delta: &f64| {
        let miss = |[ln_strike]: [f64; 1]| {
            let price =
                |bump: f64| Vanilla::new(OptionType::Call, forward + bump, ln_strike.exp(), 1.0)?.black(VOL, 0.0);
            Ok(vec![(price(1e-5)? - price(-1e-5)?) / 2e-5 - delta])
        };
        Ok(least_squares([forward.ln()], miss)?[0].exp())
    };
    let strip = Strip::caplet(&ForwardCurve::flat(forward, 1.0, 2)?, 1.0)?.at(each(&deltas, strike)?);
    let pairs =
        each([1.0, 0.5, 0.001], |beta| strip.cev_and_displaced(Cev::new(VOL * forward.powf(1.0 - beta), beta)))?;
    let (smiles, gaps): (Vec<Series>, Vec<Series>) = pairs.into_iter().unzip();
    let gap = Series::computed("gaps", gaps.iter().map(|gaps| gaps.largest().value)).largest();
    let beta = Displaced::new(VOL).shift(PAPER.says("fitted_shift")?).to_cev(forward)?.beta;
    let (axis, printed) =
        (Axis::numbers("Black delta of the call", Unit::Percent, &deltas), PAPER.says("marris_beta")?);
    Ok(Outcome::new(
        "From the caption: the three exponents, and deltas from 5% to 95%. Stated: one year, a forward of 6% and a \
         volatility of 20%. The displaced diffusion has Marris's shift, and the same price at the money.",
        [Plot::vols("CEV smiles", &axis).of(&smiles), Plot::vol_errors("Displaced less CEV", &axis).of(&gaps)],
        [
            Claim::at_most("The two models agree within a tenth of a vega", gap, 0.1 * VEGA, Unit::Bp),
            Claim::between(
                "A 2% shift on a 6% forward is a β near 0.60",
                beta,
                [printed - 0.05, printed + 0.05],
                Unit::One,
            )
            .found(Disputed("Marris's map is β = f / (f + shift). For 0.60 the shift would be 4%.")),
        ],
    ))
}
