//! Sections 2 to 4: his objections to the market models.

use std::ops::Range;

use calibration::Diagnostics;
use correlation::Properties;
use lmm_mc::{Draws, simulate};
use lmm_models::{MeanReversion, inhomogeneous_expiries};
use sabr_formulas::Cev;
use vol_functions::Abcd;

use super::*;

/// Section 2.3.
pub fn homogeneity() -> Result<Outcome> {
    let (expiries, quoted) = (evenly(0.5, 10.0, 20), Abcd::new(-0.05, 0.45, 0.8, 0.12)?);
    let market = Series::given("stated market", expiries.iter().map(|expiry| quoted.value(*expiry)));
    let vols = |[a, b, ln_c, d]: [f64; 4]| {
        let g = Abcd::new(a, b, f64::exp(ln_c), d)?;
        let vols = expiries.iter().map(|expiry| (g.integral_of_square(0.0, *expiry) / expiry).sqrt());
        anyhow::Ok(Series::computed("best time-homogeneous abcd", vols).with_slack(1e-4))
    };
    let fitted = vols(least_squares([0.1, 0.3, 0.0, 0.1], |x| Ok(vols(x)?.minus(&market).values()))?)?;
    let variances = |vols: &Series| {
        let variances = vols.values().into_iter().zip(&expiries).map(|(vol, expiry)| vol * vol * expiry);
        Series { points: variances.map(|it| Estimate::new(it, 0.0)).collect(), slack: 1e-3, ..vols.clone() }
    };
    let flagged = inhomogeneous_expiries(&expiries, &market.values())?;
    let too_steep = |n: usize| {
        let middle = (expiries[n - 1] + expiries[n]) / 2.0;
        (quoted.value(middle + 1e-6) - quoted.value(middle - 1e-6)) / 2e-6 < -quoted.value(middle) / (2.0 * middle)
    };
    let mismatches = (1..expiries.len()).filter(|n| too_steep(*n) != flagged.contains(n)).count();
    let (k, axis) =
        (Series::computed("k", market.per(&fitted.values()).values()), Axis::years("caplet expiry", &expiries));
    Ok(Outcome::new(
        "A stated market with a steep hump: Black volatilities of (0.45 T − 0.05) exp(−0.8 T) + 0.12.",
        [
            Plot::vols("A hump too steep for time-homogeneity", &axis).of([&fitted, &market]),
            Plot::new("Total variance, which a homogeneous model cannot lower", &axis, "σ² T", Unit::One)
                .of([&variances(&fitted), &variances(&market)]),
        ],
        [
            Claim::at_least("This market's total variance falls", flagged.len() as f64, 1.0, Unit::Count("expiries")),
            Claim::always("It falls exactly where the slope of eq. 25 is passed", mismatches),
            Claim::at_least(
                "So k must vary by at least his example's 7%",
                k.range(),
                PAPER.says("k_spread")?,
                Unit::Percent,
            ),
        ],
    ))
}

/// Section 2.4.
pub fn correlations() -> Result<Outcome> {
    const COUNT: usize = 20;
    let (times, deltas) = (evenly(0.0, (COUNT - 1) as f64, COUNT), vec![0.005; COUNT - 1]);
    let forms = [
        ("Schoenmakers-Coffey, eq. 37", Form::SchoenmakersCoffeySemi { deltas: deltas.clone() }),
        ("Doust, one parameter", Form::Doust { beta: 0.2, gamma: 1.0 }),
        ("Doust, two parameters", Form::Doust { beta: 0.12, gamma: 0.5 }),
        ("exponential", Form::Exponential { long_run: 0.3, decay: 0.1 }),
    ];
    let (mut first_rows, mut neighbours, mut properties) = (Vec::new(), Vec::new(), Vec::new());
    for (name, form) in &forms {
        let matrix = form.matrix(&times)?;
        first_rows.push(Series::computed(*name, (1..COUNT).map(|j| matrix[[0, j]])));
        neighbours.push(Series::computed(*name, (1..COUNT).map(|j| matrix[[j - 1, j]])));
        properties.push(Properties::of(&times, matrix.view())?);
    }
    let lacking = |has: fn(&Properties) -> bool| properties[..3].iter().filter(|it| !has(it)).count();
    // Eq. 37 as printed, for the first two forwards: the first sum holds Δ₁, and the second all the others.
    let as_printed = (-deltas[0] + deltas[1..].iter().sum::<f64>()).exp();
    let axis = Axis::years("start of the later forward", &times[1..]);
    Ok(Outcome::new(
        "Twenty annual forwards. Stated: every Δ is 0.005; Doust's β is 0.2, or 0.12 with γ = 0.5; the exponential \
         form, for contrast, falls at 0.1 a year to 0.3.",
        [
            Plot::new("With the first forward", &axis, "correlation", Unit::One).of(&first_rows),
            Plot::new("With the forward before", &axis, "correlation", Unit::One).of(&neighbours),
        ],
        [
            Claim::always(
                "His forms have properties 1 to 4, 6 and 7",
                lacking(|it| it.is_valid() && it.positive_long_run && it.rises_along_curve),
            ),
            Claim::always("They have the fifth, time-homogeneity, too", lacking(|it| it.time_homogeneous)).found(
                Disputed(
                    "Not with ρ fixed for each pair of forwards, as eq. 35 has it: then the fifth and the seventh \
                     exclude each other. The indices would have to count from the next reset.",
                ),
            ),
            Claim::at_most("Eq. 37, as printed, gives a correlation", as_printed, 1.0, Unit::One)
                .found(Disputed("Both sums must be subtracted.")),
        ],
    ))
}

/// Section 3.1.
pub fn cev() -> Result<Outcome> {
    const FORWARD: f64 = 0.05;
    let curve = ForwardCurve::flat(FORWARD, 1.0, 6)?;
    let strip = Strip::caplet(&curve, 5.0)?.reaching(0.5);
    let of_exponent = |beta: f64| Cev::new(0.2 * FORWARD.powf(1.0 - beta), beta);
    let pairs = each([0.25, 0.5, 0.75], |beta| strip.cev_and_displaced(of_exponent(beta)))?;
    let (smiles, gaps): (Vec<Series>, Vec<Series>) = pairs.into_iter().unzip();
    let Cev { sigma, beta, .. } = of_exponent(0.75);
    let model = Model::builder(Kind::Cev, curve).beta(beta).g(sigma).rate_correlation(LOCKSTEP).build()?;
    let settings = Settings::default().paths(1 << 18).measure(strip.own_measure());
    let simulated = strip.simulated("simulated, β = 0.75", &model, &settings)?;
    let steepness = Series::computed("steepness", smiles.iter().map(Series::range));
    let gap =
        |strikes: Range<usize>| gaps.iter().map(|gaps| gaps.part(strikes.clone()).largest().value).fold(0.0, f64::max);
    Ok(Outcome::new(
        "Stated: a five-year caplet on a forward of 5%, with a local volatility of 20% there. The displaced diffusion \
         has Marris's shift, and the same price at the money.",
        [
            Plot::vols("CEV smiles", &strip.axis()).of(&smiles).of([&simulated]),
            Plot::vol_errors("Displaced less CEV", &strip.axis()).of(&gaps),
        ],
        [
            Claim::always(
                "The smiles fall, and the more steeply as β falls",
                smiles.iter().map(Series::rises).sum::<usize>() + steepness.rises(),
            ),
            Claim::at_most(
                "From 3.9% to 6.4% the two agree within a quarter of a vega",
                gap(2..7),
                0.25 * VEGA,
                Unit::Bp,
            ),
            Claim::at_most("From 3% to 8.2% they do too", gap(0..9), 0.25 * VEGA, Unit::Bp).found(NotMet(
                "The map matches the slope of the local volatility but not its curvature, so the gap grows as the \
                 square of the distance from the money.",
            )),
            Claim::at_least(
                "Above β = 0.5 the formula of eq. 44 fails",
                simulated.minus(&smiles[2]).largest(),
                0.05 * VEGA,
                Unit::Bp,
            )
            .found(Disputed("With its exponents corrected it holds for every β under one, as the simulation shows.")),
        ],
    ))
}

/// Section 4.1.
pub fn reversion() -> Result<Outcome> {
    const YEARS: usize = 20;
    const EXCITED: f64 = 2.0;
    let builder = Model::builder(Kind::Rebonato, ForwardCurve::flat(0.04, 1.0, YEARS + 1)?);
    let driftless = builder.beta(0.5).g(0.02).k(EXCITED).h(0.3).skew(0.0).rate_correlation(LOCKSTEP);
    let reverting = driftless.clone().mean_reversion(MeanReversion::new(0.5));
    let (mut means, mut low_shares, mut explosive) = (Vec::new(), Vec::new(), Vec::new());
    for (label, model) in [("driftless", driftless.build()?), ("mean-reverting", reverting.build()?)] {
        let mut samples = vec![Vec::new(); YEARS];
        simulate(&model, &Settings::default().draws(Draws::Pseudo).paths(1 << 19), |block| {
            (1..=YEARS).for_each(|date| {
                samples[date - 1].extend_from_slice(block.volatility(YEARS, date).unwrap_or_default())
            });
            Ok(())
        })?;
        let averages = Series::simulated(label, samples.iter().map(|k| mean(k.iter().copied())));
        let low_share = |(k, average): (&Vec<f64>, f64)| mean(k.iter().map(|k| f64::from(*k < 0.5 * average)));
        low_shares.push(Series::simulated(label, samples.iter().zip(averages.values()).map(low_share)));
        means.push(averages);
        explosive.push(Diagnostics::of(&model)?.explosive_share);
    }
    let (axis, last) = (Axis::years("time", &evenly(1.0, YEARS as f64, YEARS)), YEARS - 1);
    Ok(Outcome::new(
        "Stated: Rebonato's model with h = 30% and no skew, in an excited state of k = 2; and the same with ln k \
         reverting to zero at 0.5 a year.",
        [
            Plot::new("An excited volatility, as time passes", &axis, "mean of k", Unit::One).of(&means),
            Plot::new("Paths on which k is under half its mean", &axis, "share of paths", Unit::Percent)
                .of(&low_shares),
        ],
        [
            Claim::between(
                "Without a drift k is still excited after 20 years",
                means[0].points[last],
                [0.95 * EXCITED, 1.05 * EXCITED],
                Unit::One,
            ),
            Claim::between("With reversion it is back near one", means[1].points[last], [0.9, 1.1], Unit::One),
            Claim::at_least(
                "Without a drift, 1% of the paths carry most of the variance",
                explosive[0],
                0.5,
                Unit::Percent,
            ),
            Claim::at_most("With reversion they carry little", explosive[1], 0.1, Unit::Percent),
        ],
    ))
}
