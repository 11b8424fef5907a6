//! Tables IV and V and figures 14 to 16: how few volatility paths and steps price a swaption (section 8.1).
//!
//! The paper shows one low-discrepancy sequence. Here the error of a number of paths is its root mean square over
//! independent scramblings, so that no lucky sequence decides a claim.

use rayon::prelude::*;
use vol_functions::{OrnsteinUhlenbeck, StochasticAbcd};

use super::inputs::{COEFFICIENTS, INPUTS, PRICE_SLACK, SWAPTION_MODEL, coefficients, formula_prices};
use super::*;

const SCRAMBLINGS: u64 = 16;

struct Study {
    names: Vec<String>,
    strips: Vec<Strip>,
    /// Table IV, the paper's yardstick.
    vegas: Vec<f64>,
    counts: Vec<u32>,
    /// For each number of paths and each scrambling, every swaption's price.
    prices: Vec<Vec<Vec<f64>>>,
}

static STUDY: Shared<Study> = Shared::new(|| {
    let (model, table) = (SWAPTION_MODEL.get()?, PAPER.table("table-5")?);
    let strips = each(table.row_names(), |name| Strip::swaption(model.curve(), name))?;
    let (counts, step) = (each(table.column_names(), |name| Ok(name.parse()?))?, PAPER.says("vol_step")?);
    Ok(Study {
        names: table.row_names().into_iter().map(String::from).collect(),
        vegas: PAPER.table("table-4")?.column("vega")?,
        prices: each(&counts, |count| scrambled_prices(&strips, *count, step))?,
        strips,
        counts,
    })
});

fn scrambled_prices(strips: &[Strip], paths: u32, step: f64) -> Result<Vec<Vec<f64>>> {
    let formulas = Approximation::new(SWAPTION_MODEL.get()?).vol_paths(paths).vol_step(step);
    (0..SCRAMBLINGS).into_par_iter().map(|seed| formula_prices(&formulas.clone().seed(seed), strips)).collect()
}

impl Study {
    fn axis(&self) -> Axis {
        Axis::list("swaption (expiry x length, in years)", &self.names)
    }

    fn place_of(&self, name: &str) -> Result<usize> {
        self.names.iter().position(|it| it == name).context("table V lacks the swaption")
    }

    /// The place of the number of paths that the paper finds enough.
    fn enough(&self) -> Result<usize> {
        let enough = PAPER.says("enough_paths")?;
        self.counts.iter().position(|count| f64::from(*count) == enough).context("table V lacks that many paths")
    }

    /// The mean over the scramblings of the most paths.
    fn converged(&self, swaption: usize) -> Estimate {
        mean(self.prices[self.counts.len() - 1].iter().map(|prices| prices[swaption]))
    }

    fn error_in_vegas(&self, count: usize, swaption: usize) -> Estimate {
        let converged = self.converged(swaption).value;
        root_mean_square(self.prices[count].iter().map(|prices| (prices[swaption] - converged) / self.vegas[swaption]))
    }
}

const VEGAS: Unit = Unit::Count("vegas");

/// Table IV. The paper does not say what its vega moves, so there are two readings.
pub fn vegas() -> Result<Outcome> {
    let (study, model) = (STUDY.get()?, SWAPTION_MODEL.get()?);
    let black = each(study.strips.iter().enumerate(), |(n, strip)| {
        let option = strip.option(strip.forward)?;
        let vol = option.implied_black_vol(study.converged(n).value / strip.annuity, 0.0)?;
        Ok(VEGA * strip.annuity * option.black_vega(vol, 0.0)?)
    })?;
    let black = Series::computed("a point of Black volatility", black).with_slack(1e-5);
    let mut raised = coefficients("table-3", &COEFFICIENTS)?.coefficients();
    raised[3] =
        OrnsteinUhlenbeck::new(raised[3].initial() + VEGA)?.with_vol(raised[3].vol())?.with_speed(raised[3].speed())?;
    let raised = model.to_builder().stochastic_abcd(StochasticAbcd::new(raised)?).build()?;
    let [up, base] = [&raised, model].map(|model| formula_prices(&Approximation::new(model), &study.strips));
    let by_d = Series::computed("a point of d", up?).minus(&Series::computed("base", base?)).with_slack(1e-5);
    let printed = Series::given("table IV", study.vegas.clone());
    let errors = [&by_d, &black].map(|ours| ours.minus(&printed));
    let (late, last_digit) = (study.place_of("5x1")?..study.names.len(), 1e-4);
    Ok(Outcome::new(
        format!("{INPUTS} That a vega moves d is inferred from this table, as one choice for its fifteen numbers."),
        [
            Plot::new("Vegas", &study.axis(), "vega", Unit::Bp).of([&by_d, &black, &printed]),
            Plot::new("Ours less the paper's", &study.axis(), "difference in vega", Unit::Bp).of(&errors),
        ],
        [
            Claim::at_most(
                "At 5 and 10 years a point more of d gives the table to its last digit",
                errors[0].part(late.clone()).largest(),
                last_digit,
                Unit::Bp,
            ),
            Claim::at_most("At every expiry it does", errors[0].largest(), last_digit, Unit::Bp)
                .found(NotMet("The shorter expiries' prices differ from table V's too.")),
            Claim::at_most(
                "The market's vega, a point of Black volatility, gives the table",
                errors[1].part(late).largest(),
                last_digit,
                Unit::Bp,
            )
            .found(Disputed(
                "The printed vegas are about a quarter larger, which flatters every error quoted in vegas.",
            )),
        ],
    ))
}

/// Table V.
pub fn prices() -> Result<Outcome> {
    let (study, table) = (STUDY.get()?, PAPER.table("table-5")?);
    let (swaptions, enough) = (0..study.names.len(), study.enough()?);
    let printed = |count: usize| anyhow::Ok(Series::given("table V", table.column(&study.counts[count].to_string())?));
    let theirs = printed(study.counts.len() - 1)?;
    let ours = Series::simulated("ours", swaptions.clone().map(|n| study.converged(n))).with_slack(PRICE_SLACK);
    let difference = ours.relative_to(&theirs);
    let our_errors = Series::simulated("ours, root mean square", swaptions.map(|n| study.error_in_vegas(enough, n)));
    let their_errors = printed(enough)?.minus(&theirs).per(&study.vegas).values().into_iter().map(f64::abs);
    let their_errors = Series::given("the paper's one sequence", their_errors);
    let five_years = study.place_of("5x1")?;
    let (early, late) = (difference.part(0..five_years), difference.part(five_years..study.names.len()));
    let limit = PAPER.says("error_in_vegas")?;
    Ok(Outcome::new(
        format!("{INPUTS} Every k is one, and the step is 0.08 years. No number of table V went into the curve."),
        [
            Plot::new("At-the-money prices, 2,048 paths", &study.axis(), "price", Unit::Bp).of([&ours, &theirs]),
            Plot::new("Ours against the paper's", &study.axis(), "relative difference", Unit::Percent)
                .of([&difference]),
            Plot::new("The error of 64 paths", &study.axis(), "error", VEGAS).of([&our_errors, &their_errors]),
        ],
        [
            Claim::at_most(
                "64 paths price every swaption within a tenth of a vega",
                our_errors.largest(),
                limit,
                VEGAS,
            ),
            Claim::at_most(
                "The 5- and 10-year expiries are within 2% of the table",
                late.largest(),
                0.02,
                Unit::Percent,
            ),
            Claim::at_most("So are the shorter ones", early.largest(), 0.02, Unit::Percent).found(NotMet(
                "They are off by several per cent either way, and most where the swap holds two forwards. The table's \
                 own curve and k are not printed, and need not be table IX's.",
            )),
        ],
    ))
}

/// Figures 14 and 15.
pub fn by_paths(name: &str) -> Result<Outcome> {
    let (study, table) = (STUDY.get()?, PAPER.table("table-5")?);
    let (swaption, axis) = (study.place_of(name)?, Axis::list("volatility paths", &study.counts));
    let errors = (0..study.counts.len()).map(|count| study.error_in_vegas(count, swaption));
    let errors = Series::simulated("ours, root mean square", errors);
    let printed = each(table.column_names(), |count| table.value(name, count))?;
    let theirs = printed.iter().map(|price| (price - printed[printed.len() - 1]).abs() / study.vegas[swaption]);
    let theirs = Series::given("the paper's, against its 2,048 paths", theirs);
    let (error, limit) = (errors.points[study.enough()?], PAPER.says("figure_error_in_vegas")?);
    Ok(Outcome::new(
        format!("{INPUTS} Every k is one, and the step is 0.08 years. Errors are over {SCRAMBLINGS} scramblings."),
        [Plot::new(format!("The {name} swaption"), &axis, "error in price", VEGAS).of([&errors, &theirs])],
        [Claim::at_most("64 paths are within a twentieth of a vega", error, limit, VEGAS)],
    ))
}

/// Figure 16.
pub fn by_steps() -> Result<Outcome> {
    const STEPS: [u32; 7] = [2, 4, 8, 16, 32, 64, 128];
    let study = STUDY.get()?;
    let swaption = study.place_of("10x10")?;
    let (strip, converged) = (&study.strips[swaption..=swaption], study.converged(swaption).value);
    let errors = each([64, 512], |paths| {
        let error = |steps: u32| {
            let prices = scrambled_prices(strip, paths, strip[0].expiry / f64::from(steps))?;
            Ok(root_mean_square(prices.iter().map(|prices| (prices[0] - converged) / study.vegas[swaption])))
        };
        Ok(Series::simulated(format!("{paths} paths"), each(STEPS, error)?))
    })?;
    let (axis, limit) = (Axis::list("steps in ten years", STEPS), PAPER.says("step_error_in_vegas")?);
    Ok(Outcome::new(
        format!(
            "{INPUTS} Errors are over {SCRAMBLINGS} scramblings. The library holds each coefficient at its value in \
             the middle of a step, where eq. 17 takes the start, so its long steps do better than the paper's."
        ),
        [Plot::new("The 10x10 swaption", &axis, "root mean square error", VEGAS).of(&errors)],
        [Claim::at_most("64 paths of 8 steps are within a quarter of a vega", errors[0].points[2], limit, VEGAS)],
    ))
}
