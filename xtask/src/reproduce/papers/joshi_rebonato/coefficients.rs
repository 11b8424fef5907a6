//! Figures 5 to 11: what the random coefficients of table I do to a forward's volatility, and to the caplets.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use vol_functions::{OrnsteinUhlenbeck, StochasticAbcd};

use super::inputs::{COEFFICIENTS, SAMPLING_SLACK, builder, caplet_vols, coefficients};
use super::*;

const INPUTS: &str = "Table I, for a forward that expires in seven years. The paper's own draws are not published.";
const EXPIRY: f64 = 7.0;
const STEPS: usize = 56;
const PATHS: usize = 20_000;

/// The state `[a, b, ln c, ln d]` today and after each exact step.
fn path(process: &StochasticAbcd, step: f64, steps: usize, draws: &mut Xoshiro256PlusPlus) -> Vec<[f64; 4]> {
    let (transitions, mut path) = (process.transitions(step), vec![process.initial_state()]);
    for n in 0..steps {
        path.push(std::array::from_fn(|c| transitions[c].apply(path[n][c], draws.sample(StandardNormal))));
    }
    path
}

fn times() -> Vec<f64> {
    evenly(0.0, EXPIRY, STEPS + 1)
}

/// Paths of the forward's volatility when only these coefficients are random.
fn vol_paths(random: &[&str], count: usize) -> Result<Vec<Vec<f64>>> {
    let (process, mut draws) = (coefficients("table-1", random)?, Xoshiro256PlusPlus::seed_from_u64(0));
    let vols = |_| {
        let states = path(&process, EXPIRY / STEPS as f64, STEPS, &mut draws).into_iter();
        states.zip(times()).map(|(state, time)| StochasticAbcd::shape(state)(EXPIRY - time)).collect()
    };
    Ok((0..count).map(vols).collect())
}

fn samples(random: &[&str]) -> Result<Plot> {
    let paths = vol_paths(random, 4)?.into_iter().zip(1..).map(|(path, n)| Series::sample(format!("path {n}"), path));
    let deterministic = Series::computed("deterministic", vol_paths(&[], 1)?.remove(0));
    let (title, axis) = (format!("Random {}", random.join(", ")), Axis::years("time", &times()));
    Ok(Plot::new(title, &axis, "instantaneous volatility", Unit::Percent)
        .of(&paths.collect::<Vec<_>>())
        .of([&deterministic]))
}

/// The volatility's standard deviation every half year.
fn spread(random: &[&str]) -> Result<Series> {
    let paths = vol_paths(random, PATHS)?;
    let deviation = |step: usize| {
        let centre = mean(paths.iter().map(|path| path[step])).value;
        root_mean_square(paths.iter().map(|path| path[step] - centre))
    };
    Ok(Series::simulated(format!("random {}", random.join(", ")), (4..=STEPS).step_by(4).map(deviation)))
}

fn spread_plot() -> Plot {
    let axis = Axis::years("time", &evenly(0.5, EXPIRY, STEPS / 4));
    Plot::new("The spread of the volatility", &axis, "standard deviation", Unit::Percent)
}

/// Figures 5 to 8.
pub fn one_random(n: usize) -> Result<Outcome> {
    let (name, spread) = (COEFFICIENTS[n], spread(&COEFFICIENTS[n..=n])?);
    let halfway = spread.points[STEPS / 8 - 1].scaled(1.0 / spread.largest().value);
    let claim = if matches!(name, "a" | "b") {
        Claim::at_most(
            format!("{name} acts late: halfway, its spread is under half its peak"),
            halfway,
            0.5,
            Unit::Percent,
        )
    } else {
        Claim::at_least(
            format!("{name} acts throughout: halfway, its spread is over half its peak"),
            halfway,
            0.5,
            Unit::Percent,
        )
    };
    Ok(Outcome::new(INPUTS, [samples(&[name])?, spread_plot().of([&spread])], [claim]))
}

/// Figure 9.
pub fn all_random() -> Result<Outcome> {
    let (together, apart) = (spread(&COEFFICIENTS)?, each(COEFFICIENTS, |name| spread(&[name]))?);
    let summed = (0..together.points.len()).map(|n| apart.iter().fold(0.0, |sum, it| it.points[n].value.hypot(sum)));
    let interaction = together.relative_to(&Series::computed("summed", summed)).largest();
    let (today, printed) = (vol_paths(&[], 1)?[0][0], PAPER.says("seven_year_vol")?);
    Ok(Outcome::new(
        INPUTS,
        [samples(&COEFFICIENTS)?, spread_plot().of(&apart).of([&together])],
        [
            Claim::at_most("The four variances add up to the whole, nearly", interaction, 0.1, Unit::Percent),
            Claim::at_most("The volatility starts at 14.00%", (today - printed).abs(), 0.5e-4, Unit::Bp)
                .found(Disputed("That is d alone. Seven years from expiry the hump still adds to it.")),
        ],
    ))
}

/// Figures 10 and 11. The figure's number is the seed.
pub fn term_structures(figure: u64) -> Result<Outcome> {
    let (process, curve) = (coefficients("table-1", &COEFFICIENTS)?, ForwardCurve::flat(0.06, 0.25, 41)?);
    let states = path(&process, 1.0, 5, &mut Xoshiro256PlusPlus::seed_from_u64(figure));
    let structures = each(states.into_iter().enumerate(), |(year, [a, b, ln_c, ln_d])| {
        let (mut restarted, values) = (process.coefficients(), [a, b, ln_c.exp(), ln_d.exp()]);
        for (it, value) in restarted.iter_mut().zip(values) {
            *it = OrnsteinUhlenbeck::new(value)?.with_level(it.level())?.with_vol(it.vol())?.with_speed(it.speed())?;
        }
        let model = builder("table-1", curve.clone())?.shift(0.0).stochastic_abcd(StochasticAbcd::new(restarted)?);
        let (label, vols) = (format!("year {year}"), caplet_vols(&model.build()?)?);
        Ok(if year == 0 {
            Series::computed(label, vols).with_slack(SAMPLING_SLACK)
        } else {
            Series::sample(label, vols)
        })
    })?;
    let expiries = &curve.caplet_times()[1..];
    let unhumped = structures.iter().filter(|vols| !(0.5..=5.0).contains(&expiries[vols.extremes().1])).count();
    Ok(Outcome::new(
        "Table I, with no shift. The coefficients follow one path, and each year the at-the-money caplets are priced \
         from where they stand.",
        [Plot::vols("At-the-money caplets, as the years pass", &Axis::years("time to expiry", expiries))
            .of(&structures)],
        [Claim::always("Each term structure keeps a hump between 6 months and 5 years", unhumped)],
    ))
}
