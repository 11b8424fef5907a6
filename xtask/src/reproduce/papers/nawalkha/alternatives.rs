//! Section 5: the affine and quadratic models that he recommends.

use calibration::{CalibrationOptions, Fit, calibrate};
use core_types::OptionType;
use lmm_mc::{Draws, Pricer, Product, Script, simulate};
use lmm_models::{Factor, ShortRate};
use numerics::{Stopping, Variable, minimise};

use super::*;

const RATE: f64 = 0.04;
const FAMILIES: &str = "Stated: a flat curve of 4%. The Gaussian factors have speeds of 0.05 and 0.6, volatilities of 0.7% \
    and 0.6%, and a correlation of −0.5; the square root has 3%, 0.15, 3% and 6% for its initial, speed, level and vol; the \
    squared factors have (0.15, 0.06, 0.18, 0.025) and (0.08, 0.5, 0.09, 0.04).";

fn reverting(factor: Factor, [initial, speed, level]: [f64; 3]) -> Factor {
    factor.with_initial(initial).with_speed(speed).with_level(level)
}

fn on(curve: &ForwardCurve, factors: ShortRate) -> Result<Model> {
    let kind = if factors.is_quadratic() { Kind::Quadratic } else { Kind::Affine };
    Ok(Model::builder(kind, curve.clone()).short_rate(factors).build()?)
}

/// `A_0(2)`, `A_1(3)` and `Q(2)`.
fn families(curve: &ForwardCurve) -> Result<Vec<(&'static str, Model)>> {
    let gaussians = [Factor::gaussian(0.007).with_speed(0.05), Factor::gaussian(0.006).with_speed(0.6)];
    let affine = |roots: &[Factor]| {
        ShortRate::new([roots, &gaussians].concat())?.with_correlation(vec![vec![1.0, -0.5], vec![-0.5, 1.0]])
    };
    let squared =
        [reverting(Factor::squared(0.025), [0.15, 0.06, 0.18]), reverting(Factor::squared(0.04), [0.08, 0.5, 0.09])];
    let all = [
        ("A₀(2)", affine(&[])?),
        ("A₁(3)", affine(&[reverting(Factor::square_root(0.06), [0.03, 0.15, 0.03])])?),
        ("Q(2)", ShortRate::new(squared)?),
    ];
    each(all, |(name, factors)| Ok((name, on(curve, factors)?)))
}

/// `2κθ / σ²` is 0.4, where Feller's condition asks for one.
fn beyond_feller(curve: &ForwardCurve) -> Result<Model> {
    on(curve, ShortRate::new([reverting(Factor::square_root(0.1), [0.02, 0.1, 0.02])])?)
}

/// One unit at a grid date, discounted along each path. A zero bond would be priced from the curve.
struct Deflated(usize);

impl Product for Deflated {
    fn cash_flows(&self, script: &Script) -> core_types::Result<()> {
        script.pay(self.0, script.constant(1.0));
        Ok(())
    }
}

pub fn exact_laws() -> Result<Outcome> {
    let times = [0.0, 5.0, 10.0, 20.0, 21.0];
    let curve = ForwardCurve::builder(times, vec![0.03, 0.05, 0.045, RATE]).build()?;
    let strip = Strip::caplet(&curve, 20.0)?.reaching(0.3);
    let mut models = families(&curve)?;
    models.push(("A₁(1), beyond Feller's condition", beyond_feller(&curve)?));
    let (settings, bonds) = (Settings::default().paths(1 << 20), [1, 2, 3, 4].map(Deflated));
    let (mut bond_errors, mut vol_errors) = (Vec::new(), Vec::new());
    for (name, model) in &models {
        let priced = Pricer::new(model, &bonds.each_ref().map(|bond| bond as _), &settings)?.run()?.trades;
        let today = Series::given("curve", curve.discounts()[1..].to_vec());
        bond_errors.push(Series::simulated(*name, priced.iter().map(|bond| bond.price)).relative_to(&today));
        let formula = strip.approximated(name, &Approximation::new(model).smile(strip.rate)?)?;
        vol_errors.push(strip.simulated(name, model, &settings)?.minus(&formula));
    }
    Ok(Outcome::new(
        format!(
            "{FAMILIES} Here the curve has periods of 5, 5, 10 and 1 years, and the simulation takes one step in each."
        ),
        [
            Plot::new("Simulated bonds over today's", &Axis::years("maturity", &times[1..]), "excess", Unit::Bp)
                .of(&bond_errors),
            Plot::vol_errors("A 20-year caplet in three steps, less its formula", &strip.axis()).of(&vol_errors),
        ],
        [
            Claim::at_most("The models fit today's bonds", largest(&bond_errors), 5e-4, Unit::Bp),
            Claim::at_most("Their known laws allow steps of any length", largest(&vol_errors), 0.05 * VEGA, Unit::Bp),
        ],
    ))
}

fn largest(series: &[Series]) -> Estimate {
    Series::simulated("", series.iter().map(Series::largest)).largest()
}

pub fn one_integral() -> Result<Outcome> {
    let curve = ForwardCurve::flat(RATE, 1.0, 6)?;
    let strip = Strip::caplet(&curve, 5.0)?.reaching(0.3);
    let (mut smiles, mut errors) = (Vec::new(), Vec::new());
    for count in [1, 4, 12] {
        let speed = |n: u32| 0.05 + 0.05 * f64::from(n);
        let share = f64::from(count).sqrt().recip();
        let affine = (0..count).map(|n| match n % 2 {
            0 => reverting(Factor::square_root(0.05 * share), [RATE, speed(n), RATE]),
            _ => Factor::gaussian(0.01 * share).with_speed(speed(n)),
        });
        let quadratic = (0..count).map(|n| reverting(Factor::squared(0.025 * share), [0.2, speed(n), 0.2]));
        for (family, factors) in [("affine", ShortRate::new(affine)?), ("quadratic", ShortRate::new(quadratic)?)] {
            let (label, model) = (format!("{family}, N = {count}"), on(&curve, factors)?);
            let formula = strip.approximated(&label, &Approximation::new(&model).smile(strip.rate)?)?;
            errors.push(strip.simulated(&label, &model, &Settings::default().paths(1 << 19))?.minus(&formula));
            smiles.push(formula);
        }
    }
    Ok(Outcome::new(
        "Stated: a five-year caplet on a flat curve of 4%. The factors share a normal volatility of 100 bp, and have speeds \
         of 0.05, 0.10 and so on. The affine ones are square roots and Gaussian in turn.",
        [
            Plot::vols("By one Fourier integral", &strip.axis()).of(&smiles),
            Plot::vol_errors("Simulated less that", &strip.axis()).of(&errors),
        ],
        [Claim::at_most("One integral prices a caplet, whatever the factors", largest(&errors), 0.1 * VEGA, Unit::Bp)],
    ))
}

pub fn series() -> Result<Outcome> {
    let curve = ForwardCurve::flat(RATE, 1.0, 10)?;
    let (rate, deviations) = (Strip::swaption(&curve, "5x5")?.rate, evenly(-2.0, 2.0, 9));
    let errors_of = |name: &str, model: &Model, deviations: &[f64]| {
        let [integral, series] =
            [false, true].map(|wanted| Approximation::new(model).cumulant_series(wanted).smile(rate));
        let (integral, series) = (integral?, series?);
        let deviation = integral.normal_vol(RATE)? * integral.expiry().sqrt();
        let error = |distance: &f64| {
            let strike = RATE + distance * deviation;
            let option_type = OptionType::out_of_the_money(RATE, strike);
            let at_the_money = integral.price(option_type, RATE)?;
            // Near a floor the option is worth nothing, and no error is a share of that.
            let exact = integral.price(option_type, strike)?;
            Ok((series.price(option_type, strike)? - exact) / exact.max(0.01 * at_the_money))
        };
        anyhow::Ok(Series::computed(name, each(deviations, error)?))
    };
    let errors = each(families(&curve)?, |(name, model)| errors_of(name, &model, &deviations))?;
    let unbounded = errors_of("", &beyond_feller(&curve)?, &[0.0])?;
    let at_the_money: Vec<Series> = errors.iter().map(|errors| errors.part(4..5)).collect();
    let axis = Axis::numbers("strike, in deviations from the money", Unit::One, &deviations);
    Ok(Outcome::new(
        format!(
            "{FAMILIES} A swaption of five years into five, by seven moments. Errors are shares of the integral's price, or of \
             a hundredth of the at-the-money one if that is more."
        ),
        [Plot::new("The series less the integral", &axis, "share of the price", Unit::Percent).of(&errors)],
        [
            Claim::at_most("A swaption at the money needs no integral", largest(&at_the_money), 0.01, Unit::Percent),
            Claim::at_most("Nor does one that is two deviations out", largest(&errors), 0.01, Unit::Percent)
                .found(Disputed("A series about a normal law cannot follow a skewed one into its tails.")),
            Claim::at_most(
                "Nor does one at the money, beyond Feller's condition",
                unbounded.largest(),
                0.01,
                Unit::Percent,
            )
            .found(Disputed("The density is then infinite at the rate's floor.")),
        ],
    ))
}

pub fn decorrelation() -> Result<Outcome> {
    const FORWARDS: usize = 20;
    let curve = ForwardCurve::flat(RATE, 1.0, FORWARDS)?;
    let target = Form::Exponential { long_run: 0.3, decay: 0.1 }.matrix(&curve.times()[..FORWARDS])?;
    let correlation = |logs: &[f64]| {
        let factors = logs.chunks(2).map(|it| Factor::gaussian(0.01 * it[0].exp()).with_speed(it[1].exp()));
        let model = Model::builder(Kind::Affine, curve.clone()).short_rate(ShortRate::new(factors)?).build()?;
        core_types::Result::Ok(model.loadings().rate_correlation())
    };
    let (mut first_rows, mut errors) = (Vec::new(), Vec::new());
    for count in 1..=4 {
        let start =
            (0..count).flat_map(|n| [Variable::new(0.0, -6.0, 3.5), Variable::new(f64::from(n) - 3.0, -8.0, 2.0)]);
        let misses = |logs: &[f64]| Ok((correlation(logs)? - &target).into_iter().collect());
        let best = minimise(&misses, &start.collect::<Vec<_>>(), Stopping { tolerance: 1e-8, steps: 100 })?;
        let row = correlation(&best.point)?.row(0).to_vec();
        first_rows.push(Series::computed(format!("N = {count}"), row).with_slack(0.01));
        errors.push(best.squares.sqrt() / FORWARDS as f64);
    }
    let axis = Axis::years("start of the later forward", &curve.times()[..FORWARDS]);
    Ok(Outcome::new(
        "Stated: twenty annual forwards whose correlation falls at 0.1 a year to 0.3. Independent Gaussian factors are \
         fitted to that matrix by their speeds and volatilities.",
        [Plot::new("With the first forward", &axis, "correlation", Unit::One)
            .of(&first_rows)
            .of([&Series::given("stated", target.row(0).to_vec())])],
        [
            Claim::at_least(
                "One factor cannot decorrelate the forwards",
                first_rows[0].values()[FORWARDS - 1],
                0.999,
                Unit::One,
            ),
            Claim::always(
                "No further factor fits the matrix worse",
                errors.windows(2).filter(|it| it[1] > it[0] + 1e-4).count(),
            ),
            Claim::at_most("Four leave under half of one factor's error", errors[3] / errors[0], 0.5, Unit::Percent),
        ],
    ))
}

pub fn stochastic_vol() -> Result<Outcome> {
    const YEARS: usize = 5;
    let curve = ForwardCurve::flat(RATE, 1.0, YEARS + 1)?;
    let dispersion = |(name, model): (&str, Model)| {
        let mut samples = vec![Vec::new(); YEARS];
        simulate(&model, &Settings::default().draws(Draws::Pseudo), |block| {
            (1..=YEARS).for_each(|date| {
                samples[date - 1].extend_from_slice(block.volatility(YEARS, date).unwrap_or_default())
            });
            Ok(())
        })?;
        let relative = |vols: &Vec<f64>| {
            let middle = mean(vols.iter().copied()).value;
            root_mean_square(vols.iter().map(|vol| vol / middle - 1.0))
        };
        Ok(Series::simulated(name, samples.iter().map(relative)).with_slack(1e-9))
    };
    let dispersions = each(families(&curve)?, dispersion)?;
    let is_random =
        |statement: &str, n: usize| Claim::at_least(statement, dispersions[n].points[YEARS - 1], 0.01, Unit::Percent);
    let axis = Axis::years("time", &evenly(1.0, YEARS as f64, YEARS));
    Ok(Outcome::new(
        FAMILIES,
        [Plot::new("The five-year forward's normal volatility", &axis, "deviation over its mean", Unit::Percent)
            .of(&dispersions)],
        [
            is_random("An affine model with a square root has stochastic volatility", 1),
            is_random("So has a quadratic one", 2),
            is_random("So has every affine model, by construction", 0)
                .found(Disputed("With Gaussian factors alone, as in the A₀(3)++ that he names, it is deterministic.")),
        ],
    ))
}

pub fn fits() -> Result<Outcome> {
    let market = sabr_lmm::sample::market()?.into_market();
    let options = || CalibrationOptions::default().fit(Fit::Caps).horizon(10.0).strike_range(0.01);
    let models = [
        ("A₀(3)", options().kind(Kind::Affine).square_root_factors(0)),
        ("A₁(3)", options().kind(Kind::Affine)),
        ("Q(3)", options().kind(Kind::Quadratic)),
    ];
    let error = |(_, options): &(&str, CalibrationOptions)| {
        let quotes = calibrate(&market, options)?.quotes;
        Ok(root_mean_square(quotes.iter().map(|quote| quote.model_bp / quote.market_bp - 1.0)).value)
    };
    let errors = each(&models, error)?;
    let reported = PAPER.says("quadratic_error")?;
    let axis = Axis::list("model", models.iter().map(|(name, _)| name));
    Ok(Outcome::new(
        "The synthetic sample market's caps, to ten years and within 100 bp of the money. Errors are shares of the normal \
         volatility, which near the money are shares of the price. The manual has the fits to real markets.",
        [Plot::new("Each fit", &axis, "RMS error", Unit::Percent)
            .of([&Series::computed("ours", errors.clone()).with_slack(2e-3)])],
        [
            Claim::at_most("Q(3)++ fits caps within the 5% that he reports", errors[2], reported, Unit::Percent),
            Claim::at_most("So does A₀(3)++, which he says performs well", errors[0], reported, Unit::Percent),
        ],
    ))
}
