//! Figures 1 to 3: matching a caplet's `ν` by eq. 32, and by the root mean square of eq. 21.

use anyhow::ensure;
use calibration::VolOfVolFit;
use sabr_formulas::Sabr;
use vol_functions::Piecewise;

use super::model::{CAPLET_MODEL, Comparison, FIT_SLACK, INPUTS, LONG_NU, RUNS, caplet_model, caption, one_deviation};
use super::*;

const NEW: &str = "new fit, eq. 32";
const OLD: &str = "old fit, eq. 21";

fn settings(strip: &Strip) -> Settings {
    Settings::default().paths(1 << 17).steps_per_year(12).measure(strip.own_measure())
}

fn caplet(n: usize) -> Result<(Strip, Sabr)> {
    let caption = caption(n)?;
    Ok((one_deviation(Strip::caplet(CAPLET_MODEL.get()?.curve(), caption.expiry)?, caption.sabr)?, caption.sabr))
}

/// The two caplets, under the fit by eq. 32.
pub static NEW_FITS: Shared<Vec<Comparison>> = Shared::new(|| {
    each(0..2, |n| {
        let ((strip, sabr), new) = (caplet(n)?, CAPLET_MODEL.get()?);
        let runs = each(0..RUNS, |seed| strip.simulated(NEW, new, &settings(&strip).paths(1 << 19).seed(seed)))?;
        Comparison::new(strip, sabr, runs)
    })
});

/// Figures 2 and 3.
pub fn old_and_new(n: usize) -> Result<Outcome> {
    let (comparison, caption) = (&NEW_FITS.get()?[n], caption(n)?);
    let Comparison { strip, process, .. } = comparison;
    let simulate = |label: &str, long_nu, method, paths| {
        let vols = strip.simulated(label, &caplet_model(long_nu, method)?, &settings(strip).paths(paths))?;
        anyhow::Ok(vols.with_slack(FIT_SLACK))
    };
    let (new, old) = (comparison.simulated(), simulate(OLD, LONG_NU, VolOfVolFit::RootMeanSquare, 1 << 21)?);
    let hagan = comparison.hagan()?;
    let errors = [&new, &old, &hagan].map(|vols| vols.minus(process));
    let [error, old_error] = [0, 1].map(|n| errors[n].largest());
    let relative_noise = (error.std_error / error.value).hypot(old_error.std_error / old_error.value);
    let gain = Estimate::new(1.0, relative_noise).scaled(old_error.value / error.value);

    let long_nus = [0.21, 0.24, LONG_NU];
    let by_market = each([(NEW, VolOfVolFit::Weighted), (OLD, VolOfVolFit::RootMeanSquare)], |(label, method)| {
        let largest =
            each(long_nus, |long_nu| Ok(simulate(label, long_nu, method, 1 << 17)?.minus(process).largest()))?;
        Ok(Series::simulated(label, largest).with_slack(FIT_SLACK))
    })?;
    let printed = Series::given("the paper's new fit", long_nus.map(|_| caption.error));

    let (title, markets) = (
        format!("The {}-year caplet", strip.expiry),
        Axis::numbers("the market's ν for long expiries", Unit::Percent, &long_nus),
    );
    let cause = "Both errors depend on how the market's ν falls with expiry, which is not published. The third plot \
        shows them for other markets through the same two caplets.";
    let error_finding = if n == 0 { NotMet(cause) } else { Holds };
    ensure!((strip.strikes[0] - caption.error_strike).abs() < 0.5e-4, "the first strike is not the paper's worst");
    Ok(Outcome::new(
        INPUTS,
        [
            Plot::vols(&title, &strip.axis()).of([&new, &old, &hagan, process]),
            Plot::vol_errors(format!("{title}, less the SABR process"), &strip.axis()).of(&errors),
            Plot::vol_errors("The largest errors in other markets", &markets).of(&by_market).of([&printed]),
        ],
        [
            Claim::at_most(
                "At the paper's worst strike the new fit errs by no more than its own",
                errors[0].part(0..1).largest(),
                caption.error,
                Unit::Bp,
            ),
            Claim::at_most("Nor does it at any strike", error, caption.error, Unit::Bp).found(error_finding),
            Claim::at_least(
                "The old fit's largest error is several times the new one's",
                gain,
                PAPER.says("least_gain")?,
                Unit::Count("times"),
            )
            .found(NotMet(cause)),
        ],
    ))
}

/// Figure 1.
pub fn timing() -> Result<Outcome> {
    let (strip, sabr) = caplet(0)?;
    let (fitted, times) = (CAPLET_MODEL.get()?, evenly(0.0, strip.expiry, 51));
    let (mut shapes, mut simulated, mut by_formula) = (Vec::new(), Vec::new(), Vec::new());
    for (name, halves) in [("early h", [1.0, 2.0]), ("late h", [2.0, 1.0])] {
        let h = Piecewise::new([0.0, strip.expiry / 2.0], halves)?;
        let xi = sabr.nu / (h.integral_of_square(0.0, strip.expiry) / strip.expiry).sqrt();
        shapes.push(Series::computed(name, times.iter().map(|time| xi * h.value(strip.expiry - time))));
        let model = fitted.to_builder().h(h).xi(xi).build()?;
        simulated.push(strip.simulated(name, &model, &settings(&strip))?.with_slack(FIT_SLACK));
        let implied = sabr_of(&Approximation::new(&model), &strip)?;
        by_formula.push(strip.process(&format!("{name}, by eq. 32"), implied)?.with_slack(FIT_SLACK));
    }
    let black = strip.forward.powf(sabr.beta - 1.0);
    let g = times.iter().map(|time| black * fitted.g().value(strip.expiry - time));
    shapes.push(Series::computed("g, as a Black volatility", g).with_slack(0.005));
    let by_mean = strip.process("either, by its root mean square", sabr)?;
    let is_no_nearer = |n: &usize| {
        let [new, old] = [&by_formula[*n], &by_mean].map(|vols| vols.minus(&simulated[*n]).largest().value);
        new >= old
    };
    let gap = simulated[0].minus(&simulated[1]).largest();
    Ok(Outcome::new(
        "The caplet of figure 2, and the g fitted there. Two functions h have the caption's ν as their root mean \
         square; one is twice as high in the first half of the caplet's life as in the second, and the other is its \
         mirror image.",
        [
            Plot::new("Two h of equal root mean square", &Axis::years("time", &times), "volatility", Unit::Percent)
                .of(&shapes),
            Plot::vols("Their smiles", &strip.axis()).of(&simulated).of(&by_formula).of([&by_mean]),
        ],
        [
            Claim::at_least("When h is high matters, by half a vega or more", gap, 0.5 * VEGA, Unit::Bp),
            Claim::always(
                "Eq. 32 comes nearer to each smile than the root mean square",
                (0..2).filter(is_no_nearer).count(),
            ),
        ],
    ))
}
