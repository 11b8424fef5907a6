//! Section 4.2: risk and return need the physical measure, which a calibration does not give.

use core_types::{Date, Strike};
use lmm_mc::{Draws, Measure, simulate};
use lmm_models::{Factor, ShortRate};
use market_files::History;
use sabr_lmm::{ExposureOptions, Side, Trade, estimate_risk_prices, exposure};

use super::*;

const RISK_PRICE: f64 = -0.3;
const YEARS: usize = 20;
const TERMS: [usize; 4] = [1, 2, 5, 10];
const HISTORIES: u64 = 1024;
const INPUTS: &str = "Stated: yearly forwards of 4%. Rebonato's model has a shift of 3%, β = 0.5, g = 0.03, h = 0.2, a skew of −0.2 \
    and one driver for the rates; Hull and White's has a speed of 0.03 and a volatility of 0.8%. Each synthetic history is 20 \
    years of yearly curves on one physical path, with a price of risk of −0.3, and is read with the very model that made it.";

fn models() -> Result<[(&'static str, Model); 2]> {
    let curve = ForwardCurve::flat(0.04, 1.0, YEARS + 10)?;
    let sabr = Model::builder(Kind::Rebonato, curve.clone()).shift(0.03).beta(0.5).g(0.03).h(0.2).skew(-0.2);
    let gaussian = ShortRate::new([Factor::gaussian(0.008).with_speed(0.03)])?;
    Ok([
        ("Rebonato's", sabr.rate_correlation(LOCKSTEP).build()?),
        ("Hull and White's", Model::builder(Kind::Affine, curve).short_rate(gaussian).build()?),
    ])
}

pub fn physical() -> Result<Outcome> {
    let ([(_, sabr), _], risk_prices) = (models()?, [-0.6, -0.3, 0.0, 0.3, 0.6]);
    let swaption = [Trade::swaption(Side::Receiver, 5.0, 15.0, Strike::ATM)];
    let options = ExposureOptions::default().simulation(Settings::default().paths(1 << 14)).fitting_paths(1 << 14);
    let options = options.every(1.0).var_horizon(1.0).physical(true);
    let runs =
        each(risk_prices, |price| Ok(exposure(&sabr.clone().with_risk_prices(&[price])?, &swaption, &options)?))?;
    let prices: Vec<f64> = runs.iter().map(|run| run.netting_sets[0].price).collect();
    let tails = || runs.iter().filter_map(|run| run.value_at_risk.as_ref());
    let gains = tails().map(|it| Estimate::new(it.expected_gain, it.expected_gain_std_error));
    let gains = Series::simulated("expected gain", gains).per(&prices);
    let losses =
        Series::simulated("value at risk, 95%", tails().map(|it| Estimate::new(it.var, it.var_std_error))).per(&prices);

    let spreads = each(models()?, |(_, model)| spread_of_estimates(&model))?;
    let names = Axis::list("model", models()?.map(|(name, _)| name));
    let is_too_wide =
        |statement: &str, spread: Estimate| Claim::at_least(statement, spread, 0.5 * RISK_PRICE.abs(), Unit::One);
    Ok(Outcome::new(
        INPUTS,
        [
            Plot::new(
                "A year of a 5 into 10 receiver swaption",
                &Axis::numbers("price of risk", Unit::One, &risk_prices),
                "share of its price",
                Unit::Percent,
            )
            .of([&gains, &losses]),
            Plot::new("The price of risk from 20 years", &names, "root mean square error", Unit::One)
                .of([&Series::simulated("over the histories", spreads.clone())]),
        ],
        [
            Claim::always(
                "No price says anything of the physical measure",
                prices.iter().filter(|it| **it != prices[0]).count(),
            ),
            Claim::at_least(
                "Yet prices of risk of ±0.3 put the expected returns far apart",
                gains.part(1..2).minus(&gains.part(3..4)).largest(),
                0.1,
                Unit::Percent,
            ),
            is_too_wide("History can hardly tell a market model's price of risk", spreads[0]),
            is_too_wide("Nor can it a time-homogeneous affine model's", spreads[1]),
        ],
    ))
}

/// The root mean square error of the price of risk that each history gives.
fn spread_of_estimates(model: &Model) -> Result<Estimate> {
    let settings = Settings::default().paths(HISTORIES).draws(Draws::Pseudo).measure(Measure::Physical);
    let mut history = History::default();
    history.dates = each(0..=YEARS as i32, |year| Ok(Date::new(2000 + year, 1, 1)?))?;
    history.times = TERMS.map(|term| term as f64).to_vec();
    let mut squares = Vec::new();
    simulate(&model.clone().with_risk_prices(&[RISK_PRICE])?, &settings, |block| {
        for path in 0..block.count() {
            let zero_rate = |year: usize, term: usize| {
                let forwards = (year..year + term).filter_map(|i| block.forward(i, year));
                forwards.map(|forward| forward[path].ln_1p()).sum::<f64>() / term as f64
            };
            history.rates = (0..=YEARS).map(|year| TERMS.map(|term| zero_rate(year, term)).to_vec()).collect();
            squares.push((estimate_risk_prices(model, &history, None)?.drivers[0].risk_price - RISK_PRICE).powi(2));
        }
        Ok(())
    })?;
    let mean_square = squares.iter().sum::<f64>() / HISTORIES as f64;
    let error = squares.iter().map(|square| (square - mean_square).powi(2)).sum::<f64>().sqrt() / HISTORIES as f64;
    Ok(Estimate::new(mean_square.sqrt(), 0.5 * error / mean_square.sqrt()))
}
