//! Tables XI and XII: the swaption formula of section 5, and the co-terminal rescaling of section 6.

use std::f64::consts::SQRT_2;

use calibration::{CalibrationOptions, Fit, Parameter, calibrate};
use core_types::{CapConvention, Instrument, Market, Quote, Strike, VolType};
use lmm_models::Mixing;

use super::inputs::{INPUTS, PRICE_SLACK, SWAPTION_MODEL, by_forward, formula_prices};
use super::*;

/// The errors under test are a few parts in ten thousand, so the bonds serve as controls.
fn settings() -> Settings {
    Settings::default().steps_per_year(4).control_variates(true)
}

/// Table XI.
pub fn formula() -> Result<Outcome> {
    let (model, table) = (SWAPTION_MODEL.get()?, PAPER.table("table-11")?);
    let strips = each(table.row_names(), |name| Strip::swaption(model.curve(), name))?;
    let trades: Vec<_> = strips.iter().flat_map(|strip| strip.trades(model.curve())).collect();
    let simulated = Series::simulated("our simulation", simulate_prices(model, &trades, &settings().paths(1 << 20))?);
    let prices = formula_prices(&Approximation::new(model).vol_paths(8192), &strips)?;
    let formula = Series::computed("our formula", prices).with_slack(PRICE_SLACK);
    let their_simulation = Series::given("the paper's simulation", table.column("simulated")?);
    let their_formula = Series::given("the paper's formula", table.column("approximate")?);
    let errors = [formula.minus(&simulated), their_formula.minus(&their_simulation)];
    let (axis, against_printed) =
        (Axis::list("swaption (expiry x length, in years)", table.row_names()), formula.relative_to(&their_formula));
    Ok(Outcome::new(
        format!("{INPUTS} Every k is one, and the simulation has a factor for each forward."),
        [
            Plot::new("At-the-money prices", &axis, "price", Unit::Bp).of([
                &formula,
                &their_formula,
                &simulated,
                &their_simulation,
            ]),
            Plot::new("Formula less simulation", &axis, "difference in price", Unit::Bp).of(&errors),
        ],
        [
            Claim::at_most(
                "The formula errs by no more than the paper's",
                errors[0].largest(),
                PAPER.says("swaption_error")?,
                Unit::Bp,
            ),
            Claim::at_most(
                "The first three prices are within 2% of the printed ones",
                against_printed.part(0..3).largest(),
                0.02,
                Unit::Percent,
            ),
            Claim::at_most("So is the 10 x 10", against_printed.part(3..4).largest(), 0.02, Unit::Percent).found(
                Disputed("Table V prices the same swaption, with the same inputs, at 0.0414. Ours agrees with that."),
            ),
        ],
    ))
}

/// Table XII.
pub fn coterminals() -> Result<Outcome> {
    let (table, model) = (PAPER.table("table-12")?, SWAPTION_MODEL.get()?);
    let curve = model.curve().truncated(model.curve().index_of(9.0)?)?;
    let caplets = PAPER.table("table-9")?;
    let k = each(&curve.caplet_times()[1..], |expiry| caplets.value(&expiry.to_string(), "rescaled_k"))?;
    let model = model.to_builder().curve(curve.clone()).k(by_forward(&k)).build()?;
    let strips = each(table.row_names(), |name| Strip::swaption(&curve, name))?;
    let market = Series::given("input", table.column("input_vol")?);

    let rescaled = rescale(&model, &strips, &market)?;
    let by_formula = formula_vols("section 6, by the formula", &rescaled, &strips)?.minus(&market).with_slack(1e-5);
    let simulated = |label, model, paths| {
        let vols = simulate_vols(label, model, &strips, &settings().paths(paths))?;
        anyhow::Ok(Series::simulated(label, vols.iter().map(|vols| vols.points[0])))
    };
    let published = simulated("section 6, simulated", &rescaled, 1 << 20)?.minus(&market).with_slack(1e-4);
    let fitted = simulated("closed loop, simulated afresh", &closed_loop(&model, &strips, &market)?, 1 << 21)?;
    // The fit's last round has as many paths as the test, and so adds as much noise.
    let with_fit_noise = fitted.points.iter().map(|vol| Estimate::new(vol.value, SQRT_2 * vol.std_error));
    let fitted = Series::simulated(&fitted.label, with_fit_noise);
    let closed = fitted.minus(&market);
    let theirs = Series::given("the paper's output", table.column("output_vol")?).minus(&market);

    let (axis, limit) =
        (Axis::years("expiry", &Vec::from_iter(strips.iter().map(|it| it.expiry))), theirs.largest().value);
    let before = formula_vols("before rescaling", &model, &strips)?.with_slack(3e-4);
    Ok(Outcome::new(
        format!(
            "{INPUTS} As section 6 asks, the model starts from the caplets: table IX's rescaled K. The targets are \
             this table's input volatilities, for swaps that end at nine years."
        ),
        [
            Plot::vols("Co-terminal swaptions", &axis).of([&before, &market, &fitted]),
            Plot::vol_errors("Output less input", &axis).of([&by_formula, &theirs, &closed, &published]),
        ],
        [
            Claim::at_most(
                "By the formula, one rescaling recovers them within 0.006%",
                by_formula.largest(),
                limit,
                Unit::Bp,
            ),
            Claim::at_most("By simulation it does too", published.largest(), limit, Unit::Bp).found(NotMet(
                "The formula is itself a little above the simulation, as in table XI. The printed errors are smooth, \
                 and of the size that the formula alone leaves.",
            )),
            Claim::at_most("The library's closed loop does, on fresh paths", closed.largest(), limit, Unit::Bp),
        ],
    ))
}

fn formula_vols(label: &str, model: &Model, strips: &[Strip]) -> Result<Series> {
    let smiles = Approximation::new(model).vol_paths(8192).smiles(&Vec::from_iter(strips.iter().map(|it| it.rate)))?;
    Ok(Series::computed(label, each(smiles, |smile| Ok(smile.black_vol(smile.forward(), 0.0)?))?))
}

/// The matrix `Z⁻¹ λ Z`, where each `λ` is the market's volatility over the model's.
fn rescale(model: &Model, strips: &[Strip], market: &Series) -> Result<Model> {
    let (curve, ratios) = (model.curve(), market.per(&formula_vols("model", model, strips)?.values()).values());
    let scale = |time: &f64| ratios[strips.partition_point(|strip| strip.expiry <= *time).saturating_sub(1)];
    let weight = |i: usize| {
        curve.accruals()[i] * curve.discounts()[i + 1] * (curve.forwards()[i] + model.shift()) * model.k()[i]
    };
    let (scales, weights): (Vec<f64>, Vec<f64>) =
        (0..curve.count()).map(|i| (scale(&curve.times()[i]), weight(i))).unzip();
    Ok(model.to_builder().mixing(Mixing::new(scales, weights)?).build()?)
}

/// The library's co-terminal fit, which corrects the formula by simulation, with all but the rescaling held.
fn closed_loop(model: &Model, strips: &[Strip], market: &Series) -> Result<Model> {
    let curve = model.curve().to_builder().fixed_period(0.5).build()?;
    let end = curve.times()[curve.count()];
    let quote = |(strip, vol): (&Strip, f64)| {
        let [expiry, tenor] = [strip.expiry, end - strip.expiry].map(|years| (12.0 * years) as u32);
        Ok(Quote::new(Instrument::Swaption { expiry, tenor }, Strike::ATM, vol, VolType::Black { shift: 0.0 })?)
    };
    let market =
        Market::new(curve, CapConvention::default(), each(strips.iter().zip(market.values()), quote)?, vec![])?;
    let options = CalibrationOptions::default().start_from(model.clone()).fit(Fit::Coterminal(end.into()));
    let held = [Parameter::G, Parameter::K, Parameter::Calendar, Parameter::RateCorrelation];
    let options = held.into_iter().fold(options, CalibrationOptions::fix).simulation(settings().paths(1 << 19));
    Ok(calibrate(&market, &options)?.model)
}
