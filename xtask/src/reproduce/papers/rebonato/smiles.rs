//! Figures 3 to 6 and 8 to 11: the calibrated model's simulated caplets against the SABR process.

use super::market::{INPUTS, MARKET, MODEL};
use super::*;

/// How far another optimum for `g` and `h` may move a smile.
const FIT_SLACK: f64 = 5e-4;

struct Comparison {
    strip: Strip,
    process: Series,
    model: Series,
}

static COMPARISONS: Shared<Vec<Comparison>> = Shared::new(|| {
    let (market, model, captions) = (MARKET.get()?, MODEL.get()?, PAPER.table("captions")?);
    each(["3", "4", "5", "6"], |figure| {
        let strip = Strip::caplet(model.curve(), captions.value(figure, "expiry")?)?.reaching(2f64.ln());
        let quote = market.sabr_quotes().iter().find(|quote| f64::from(quote.expiry) == 12.0 * strip.expiry);
        let settings = Settings::default().paths(1 << 19).control_variates(true).measure(strip.own_measure());
        Ok(Comparison {
            process: strip.process("SABR process", (*quote.context("the market lacks a caption's expiry")?).into())?,
            model: strip.simulated_by_floorlets("market model", model, &settings)?.with_slack(FIT_SLACK),
            strip,
        })
    })
});

fn within_a_vega(errors: &Series) -> Claim {
    Claim::at_most("From half to twice the forward, the error is under a vega", errors.largest(), VEGA, Unit::Bp)
}

pub fn smile(n: usize) -> Result<Outcome> {
    let Comparison { strip, process, model } = &COMPARISONS.get()?[n];
    let plot = Plot::vols(format!("The {}-year caplet", strip.expiry), &strip.axis()).of([process, model]);
    Ok(Outcome::new(INPUTS, [plot], [within_a_vega(&model.minus(process))]))
}

pub fn errors(n: usize) -> Result<Outcome> {
    let Comparison { strip, process, model } = &COMPARISONS.get()?[n];
    let errors = model.minus(process).named("market model less SABR process");
    let parabola = |[level, slope, bend]: [f64; 3]| {
        let moneyness = strip.strikes.iter().map(|strike| (strike / strip.forward).ln());
        Series::computed("parabola in the log strike", moneyness.map(|x| level + slope * x + bend * x * x))
    };
    let parabola = parabola(least_squares([0.0; 3], |x| Ok(parabola(x).minus(&errors).values()))?);
    let parabola = parabola.with_slack(2.0 * FIT_SLACK);
    let unexplained = errors.minus(&parabola).largest();
    Ok(Outcome::new(
        INPUTS,
        [Plot::vol_errors(format!("The error at {} years", strip.expiry), &strip.axis()).of([&parabola, &errors])],
        [
            within_a_vega(&errors),
            Claim::at_most("The error is a parabola, to a twentieth of a vega", unexplained, 0.05 * VEGA, Unit::Bp),
        ],
    ))
}
