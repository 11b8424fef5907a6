//! The physical measure, value at risk, and prices of risk from a history.

use crate::{every_trade, exposure_on, fixture, hull_white, model, on_paths};
use approx::assert_relative_eq;
use sabr_lmm::correlation::read_history;
use sabr_lmm::model::Factor;
use sabr_lmm::{Credit, Date, Draws, ForwardCurve, Kind, Measure, Model, Settings, Trade};
use sabr_lmm::{estimate_risk_prices, exposure, price, read_model, simulate};

const SPEED: f64 = 0.1;
const VOL: f64 = 0.01;

fn gaussian(risk_price: f64) -> Model {
    hull_white(Factor::gaussian(VOL).with_speed(SPEED).with_risk_price(risk_price))
}

fn duration(years: f64) -> f64 {
    (1.0 - (-SPEED * years).exp()) / SPEED
}

#[test]
fn prices_of_risk_change_no_price_and_survive_the_file() {
    for name in ["rebonato", "affine"] {
        let (plain, trades) = (model(name), every_trade());
        let priced = plain.clone().with_risk_prices(&[-0.4, 0.2]).unwrap();
        assert_eq!(read_model(fixture(&format!("{name}-physical.toml"))).unwrap(), priced);
        assert_eq!(Model::from_toml(&priced.to_toml()).unwrap(), priced);
        assert!(!plain.to_toml().contains("risk_price"));
        let prices = |model: &Model| price(model, &trades[..8], &on_paths(256).greeks(true)).unwrap().trades;
        assert_eq!(prices(&priced), prices(&plain));

        let options = exposure_on(1024).every(2.0).credit(Credit::default().hazard(0.02)).physical(true);
        let [before, after] =
            [&plain, &priced].map(|it| exposure(it, &trades[..8], &options).unwrap().netting_sets.remove(0));
        assert_eq!((before.price, before.cva, before.profile[1].epe), (after.price, after.cva, after.profile[1].epe));
        assert_ne!(before.profile[1].pfe, after.profile[1].pfe);

        let physical = on_paths(0).simulation(Settings::default().measure(Measure::Physical));
        assert!(price(&priced, &trades, &physical).unwrap_err().to_string().contains("gives no price"));
    }
}

#[test]
fn a_bond_earns_its_formulas_excess_return_in_every_kind_of_model() {
    assert_relative_eq!(gaussian(-0.3).excess_return(7.0).unwrap(), 0.3 * VOL * duration(7.0), max_relative = 1e-12);
    const YEARS: f64 = 0.02;
    for kind in Kind::ALL.iter().chain(Kind::SHORT_RATE) {
        let plain = model(kind.name());
        let plain = if plain.mixing().is_some() { without_mixing(&plain) } else { plain };
        let priced = plain.clone().with_risk_prices(&[-0.5, 0.3]).unwrap();
        let earned = |maturity: f64| {
            let options = exposure_on(4096).dates([YEARS]).var_horizon(YEARS).physical(true);
            let gain = |model| exposure(model, &[Trade::zero_bond(maturity)], &options).unwrap().value_at_risk.unwrap();
            (gain(&priced).expected_gain - gain(&plain).expected_gain)
                / YEARS
                / plain.curve().discount_at(maturity).unwrap()
        };
        // A market model's bank account holds the first period's bond, so all are measured from that.
        let formula = priced.excess_return(5.0).unwrap() - priced.excess_return(0.5).unwrap();
        // The draws are the same, so all that is left is what a week changes of today's volatilities.
        assert_relative_eq!(earned(5.0) - earned(0.5), formula, max_relative = 0.02);
    }
}

fn without_mixing(model: &Model) -> Model {
    let text: Vec<_> = model.to_toml().lines().filter(|line| !line.starts_with("mixing")).map(str::to_owned).collect();
    Model::from_toml(&text.join("\n")).unwrap()
}

#[test]
fn the_same_holds_over_years_in_hull_and_whites_model() {
    let (model, settings) = (gaussian(-0.5), Settings::default().paths(1 << 15).draws(Draws::Pseudo));
    let mut deflated = Vec::new();
    simulate(&model, &settings.measure(Measure::Physical), |block| {
        deflated.extend(block.numeraire(10).unwrap().iter().map(|account| 1.0 / account));
        Ok(())
    })
    .unwrap();
    let mean = deflated.iter().sum::<f64>() / deflated.len() as f64;
    let error = deflated.iter().map(|it| (it - mean).powi(2)).sum::<f64>().sqrt() / deflated.len() as f64;
    let earned = 0.5 * VOL * (10.0 - duration(10.0)) / SPEED;
    assert!((mean - model.curve().discounts()[10] * earned.exp()).abs() < 4.0 * error, "{mean} ± {error}");
}

#[test]
fn a_square_root_keeps_its_law_when_its_price_of_risk_outweighs_its_speed() {
    let (initial, speed, level, vol, risk_price) = (0.03, 0.05, 0.04, 0.08, 2.0);
    let factor = Factor::square_root(vol).with_initial(initial).with_speed(speed).with_level(level);
    let settings = Settings::default().paths(1 << 14).draws(Draws::Pseudo).measure(Measure::Physical);
    // A forward's logarithmic growth is linear in the factor, so its mean tells the factor's.
    let mean_and_error = |risk_price: f64| {
        let mut growths = Vec::new();
        simulate(&hull_white(factor.with_risk_price(risk_price)), &settings, |block| {
            growths.extend(block.forward(5, 5).unwrap().iter().map(|rate| rate.ln_1p()));
            Ok(())
        })
        .unwrap();
        let mean = growths.iter().sum::<f64>() / growths.len() as f64;
        (mean, growths.iter().map(|it| (it - mean).powi(2)).sum::<f64>().sqrt() / growths.len() as f64)
    };
    let factors_mean =
        |slope: f64| initial * (-5.0 * slope).exp() + speed * level * (1.0 - (-5.0 * slope).exp()) / slope;
    let gamma = (speed * speed + 2.0 * vol * vol).sqrt();
    let duration = 2.0 * gamma.exp_m1() / ((gamma + speed) * gamma.exp_m1() + 2.0 * gamma);
    let ((physical, error), (spot, spot_error)) = (mean_and_error(risk_price), mean_and_error(0.0));
    let expected = duration * (factors_mean(speed - vol * risk_price) - factors_mean(speed));
    assert!(
        (physical - spot - expected).abs() < 4.0 * error.hypot(spot_error),
        "{} against {expected}",
        physical - spot
    );
}

#[test]
fn a_bonds_value_at_risk_is_the_lognormal_one() {
    let (model, years) = (gaussian(-0.3), 0.25);
    let options = exposure_on(1 << 15).var_horizon(years).quantile(0.99).physical(true);
    let found = exposure(&model, &[Trade::zero_bond(10.0)], &options).unwrap().value_at_risk.unwrap();

    // `ln P` is normal. Its forward value is its mean under the horizon's measure, whose factor is lower by a convexity.
    let (today, left) = (model.curve().discounts()[10], duration(10.0 - years));
    let deviation = left * VOL * (0.5 * duration(2.0 * years)).sqrt();
    let factors_mean = -0.3 * VOL * duration(years) + 0.5 * (VOL * duration(years)).powi(2);
    let mean = today / model.curve().discount_at(years).unwrap() * (-left * factors_mean).exp();
    let loss_at = |normal: f64| today - mean * (-deviation * normal - 0.5 * deviation * deviation).exp();
    // A normal's 99% quantile, and its mean beyond that. The loss is all but linear so near.
    let (var, shortfall) = (loss_at(2.326_348), loss_at(2.665_214));
    assert!((found.var - var).abs() < 3.0 * found.var_std_error + 0.0025 * var, "{found:?} against {var}");
    assert!(
        (found.expected_shortfall - shortfall).abs() < 3.0 * found.expected_shortfall_std_error + 0.0025 * shortfall
    );
    assert!((found.expected_gain - (mean - today)).abs() < 4.0 * found.expected_gain_std_error, "{found:?}");
}

/// Thirty years of monthly zero curves on one physical path of a model.
fn synthetic_history(model: &Model, seed: u64) -> String {
    let settings = Settings::default().paths(1).seed(seed).draws(Draws::Pseudo).measure(Measure::Physical);
    let mut text = "date,1M,1Y,3Y,5Y\n".to_owned();
    simulate(model, &settings, |block| {
        for date in 0..360 {
            let zero_rate = |months: usize| {
                let growth = (date..date + months).map(|i| (block.forward(i, date).unwrap()[0] / 12.0).ln_1p());
                format!("{:.12}", 12.0 * growth.sum::<f64>() / months as f64)
            };
            text += &format!(
                "{},{}\n",
                Date::new(1990, 1, 15)?.add_months(date as i32)?,
                [1, 12, 36, 60].map(zero_rate).join(",")
            );
        }
        Ok(())
    })
    .unwrap();
    text
}

#[test]
fn a_history_gives_back_the_price_of_risk_that_made_it_within_its_large_error() {
    const HISTORIES: u64 = 6;
    let (folder, short) = (tempfile::tempdir().unwrap(), gaussian(-0.6));
    let long = short.to_builder().curve(ForwardCurve::flat(0.08, 1.0 / 12.0, 420).unwrap()).build().unwrap();
    let mut mean = 0.0;
    for seed in 0..HISTORIES {
        let path = folder.path().join("history.csv");
        std::fs::write(&path, synthetic_history(&long, seed)).unwrap();
        let estimates =
            estimate_risk_prices(&gaussian(0.0), &read_history(&path, &Default::default()).unwrap(), None).unwrap();
        assert_relative_eq!(estimates.drivers[0].std_error, 30f64.sqrt().recip(), max_relative = 0.15);
        assert_eq!(estimates.model.risk_prices(), [estimates.drivers[0].risk_price]);
        mean += estimates.drivers[0].risk_price / HISTORIES as f64;
    }
    assert!((mean + 0.6).abs() < 3.0 / (30.0 * HISTORIES as f64).sqrt(), "{mean}");
}
