//! The affine and quadratic models' simulation, against their formulas and a market model.

use crate::{fixture, model, on_paths, price_one};
use sabr_lmm::market::Fixing;
use sabr_lmm::model::{Factor, ShortRate};
use sabr_lmm::{BP, ForwardCurve, Kind, Measure, Method, Model, PriceJob, PriceOptions, ReadOptions, Scenario};
use sabr_lmm::{Settings, Side, Strike, Trade, TradePrice, dates, price, read_model, read_trades};

fn on_curve(
    model: &Model,
    change: impl FnOnce(sabr_lmm::market::CurveBuilder) -> sabr_lmm::market::CurveBuilder,
) -> Model {
    model.to_builder().curve(change(model.curve().to_builder()).build().unwrap()).build().unwrap()
}

fn with_factors(model: &Model, factors: ShortRate) -> Model {
    model.to_builder().short_rate(factors).build().unwrap()
}

/// Its square root has 0.2 degrees of freedom, where Feller's condition asks for two.
fn beyond_feller() -> Model {
    let root = Factor::square_root(0.14).with_initial(0.01).with_speed(0.1).with_level(0.01);
    with_factors(&model("affine"), ShortRate::new([root]).unwrap())
}

fn models() -> impl Iterator<Item = Model> {
    let with_fixings = |model: Model| {
        [Fixing::InAdvance, Fixing::InArrears].map(|fixing| on_curve(&model, |curve| curve.fixing(fixing).basis(0.002)))
    };
    [model("affine"), model("quadratic"), beyond_feller()].into_iter().flat_map(with_fixings)
}

fn vanillas() -> Vec<Trade> {
    vec![
        Trade::cap(0.0, 1.0, 0.03),
        Trade::floor(1.0, 6.0, 0.032),
        Trade::swaption(Side::Payer, 2.0, 6.0, 0.045),
        Trade::swaption(Side::Receiver, 4.0, 5.0, 0.038),
    ]
}

fn by_formula(model: &Model, trades: &[Trade]) -> Vec<f64> {
    let prices = price(model, trades, &PriceOptions::default().method(Method::Formula)).unwrap();
    prices.trades.iter().map(|trade| trade.price).collect()
}

/// Within four standard errors, plus `slack`.
#[track_caller]
fn assert_near([value, std_error]: [f64; 2], expected: f64, slack: f64, what: impl std::fmt::Debug) {
    let allowed = 4.0 * std_error + slack;
    assert!((value - expected).abs() <= allowed, "{what:?}: {value}, expected {expected} ± {allowed}");
}

fn estimate(trade: &TradePrice) -> [f64; 2] {
    [trade.price, trade.std_error]
}

#[test]
fn simulation_gives_the_formulas_prices_under_every_measure() {
    for (n, model) in models().enumerate() {
        for measure in [Measure::Spot, Measure::Terminal, Measure::Forward(3.0.into())] {
            let options = PriceOptions::default().simulation(Settings::default().measure(measure));
            let simulated = price(&model, &vanillas(), &options).unwrap().trades;
            for (trade, expected) in simulated.iter().zip(by_formula(&model, &vanillas())) {
                assert_near(estimate(trade), expected, 1e-8, (n, measure, &trade.id));
            }
        }
    }
}

#[test]
fn so_it_does_for_dated_trades() {
    for (name, kind) in [("sofr", "affine"), ("euribor", "quadratic")] {
        let folder = fixture(&format!("../dated/{name}"));
        let curve = read_model(folder.join("model.toml")).unwrap().curve().clone();
        let model = model(kind).to_builder().curve(curve).build().unwrap();
        let trades = read_trades(folder.join("trades.toml"), &ReadOptions::default()).unwrap();
        let fixings = dates::read_fixings(folder.join("fixings.csv"), &ReadOptions::default()).unwrap();
        let options = on_paths(32_768).fixings(&fixings).skip_bad(true);
        let simulated = price(&model, &trades, &options).unwrap();
        let formulas = price(&model, &trades, &options.method(Method::Formula)).unwrap().trades;
        assert!(simulated.skipped.is_empty() && formulas.iter().filter(|it| it.normal_vol.is_some()).count() > 2);
        for expected in formulas {
            let trade = simulated.trades.iter().find(|trade| trade.id == expected.id).unwrap();
            // The formula leaves out the convexity of a payment's lag.
            assert_near(estimate(trade), expected.price, 2e-4 * expected.price.abs(), &trade.id);
        }
    }
}

#[test]
fn deltas_and_vegas_are_the_formulas_derivatives() {
    const STEP: f64 = 1e-5;
    for (n, model) in models().enumerate() {
        let slopes = |moved: &dyn Fn(f64) -> Model| {
            let [up, down] = [STEP, -STEP].map(|by| by_formula(&moved(by), &vanillas()));
            up.iter().zip(down).map(|(up, down)| (up - down) / (2.0 * STEP)).collect::<Vec<_>>()
        };
        let priced = price(&model, &vanillas(), &on_paths(65_536).greeks(true)).unwrap().trades;
        let risks: Vec<_> = priced.into_iter().filter_map(|trade| trade.risk).collect();
        for forward in [1, 4, 9] {
            let moved = |by: f64| {
                let forwards =
                    model.curve().forwards().iter().enumerate().map(|(i, it)| it + if i == forward { by } else { 0.0 });
                on_curve(&model, |curve| curve.forwards(forwards.collect::<Vec<_>>()))
            };
            for (risk, expected) in risks.iter().zip(slopes(&moved)) {
                assert_near(
                    [risk.deltas[forward], risk.delta_std_errors[forward]],
                    expected,
                    1e-5,
                    (n, "delta", forward),
                );
            }
        }
        let factors = model.short_rate().unwrap();
        for factor in 0..factors.factors().len() {
            let moved = |by: f64| {
                with_factors(
                    &model,
                    factors.map_factors(|m, it| if m == factor { it.with_vol(it.vol + by) } else { it }).unwrap(),
                )
            };
            for (risk, expected) in risks.iter().zip(slopes(&moved)) {
                assert_near([risk.vegas[factor], risk.vega_std_errors[factor]], expected, 1e-6, (n, "vega", factor));
            }
        }
    }
}

#[test]
fn theta_is_the_price_on_a_curve_that_is_a_day_shorter() {
    const DAY: f64 = 1.0 / 365.0;
    for model in [model("affine"), model("quadratic")] {
        let today = model.curve();
        let times: Vec<f64> = today.times().iter().map(|time| (time - DAY).max(0.0)).collect();
        let accruals: Vec<f64> = times.windows(2).map(|ends| ends[1] - ends[0]).collect();
        let tomorrow = ForwardCurve::builder(times, today.forwards()).accruals(accruals).build().unwrap();
        let cap = |earlier: f64| [Trade::cap(2.0 - earlier, 4.0 - earlier, 0.035)];
        let later = by_formula(&model.to_builder().curve(tomorrow).build().unwrap(), &cap(DAY))[0];
        let expected = later - by_formula(&model, &cap(0.0))[0];
        let theta = price_one(&model, &cap(0.0)[0], &on_paths(65_536).theta(true)).theta.unwrap();
        assert_near([theta.value, theta.std_error], expected, 0.005 * expected.abs(), model.kind());
    }
}

/// On an even grid `1/δ + f` is lognormal, and moves by the factors' shocks times a difference of two bonds' slopes.
#[test]
fn a_gaussian_model_is_a_displaced_market_model() {
    let (speeds, vols, rho, period): ([f64; 2], _, f64, f64) = ([0.05, 0.6], [0.009, 0.011], -0.6, 0.5);
    let factors = ShortRate::new([0, 1].map(|n| Factor::gaussian(vols[n]).with_speed(speeds[n]))).unwrap();
    let gaussian =
        with_factors(&model("affine"), factors.with_correlation(vec![vec![1.0, rho], vec![rho, 1.0]]).unwrap());

    let duration = |speed: f64| (1.0 - (-speed * period).exp()) / speed;
    let deviations = [0, 1].map(|n| vols[n] * (duration(2.0 * speeds[n]) / period).sqrt());
    let along = rho * vols[0] * vols[1] * duration(speeds[0] + speeds[1]) / period / deviations[0];
    let row = |n: u8| {
        let slopes = speeds.map(|speed| duration(speed) * (-speed * period * f64::from(n)).exp());
        vec![slopes[0] * deviations[0] + slopes[1] * along, slopes[1] * (deviations[1].powi(2) - along * along).sqrt()]
    };
    let displaced = Model::builder(Kind::Displaced, gaussian.curve().clone()).shift(1.0 / period);
    let displaced = displaced.factor_loadings((0..11).map(row).collect()).build().unwrap();

    let caps = &vanillas()[..2];
    approx::assert_abs_diff_eq!(by_formula(&gaussian, caps)[..], by_formula(&displaced, caps)[..], epsilon = 1e-12);
    let exotics = [Trade::bermudan_swaption(Side::Payer, 1.0, 6.0, 0.036), Trade::sticky_cap(1.0, 6.0, 0.001)];
    let [ours, theirs] = [gaussian, displaced].map(|model| price(&model, &exotics, &on_paths(65_536)).unwrap().trades);
    for (ours, theirs) in ours.iter().zip(&theirs) {
        assert_near([ours.price, ours.std_error.hypot(theirs.std_error)], theirs.price, 0.0, &ours.id);
    }
}

#[test]
fn a_bermudans_bounds_are_close_and_above_its_european() {
    for model in [model("affine"), model("quadratic"), beyond_feller()] {
        let bermudan = Trade::bermudan_swaption(Side::Payer, 1.0, 6.0, 0.04);
        let priced = price_one(&model, &bermudan, &on_paths(16_384).upper_bound(true));
        assert!(priced.price > by_formula(&model, &[Trade::swaption(Side::Payer, 2.0, 6.0, 0.04)])[0]);
        assert!(priced.gap.unwrap() < 0.005 * priced.price + 3.0 * priced.gap_std_error.unwrap(), "{priced:?}");
    }
}

#[test]
fn a_basis_point_of_volatility_is_one_in_the_risk_and_in_a_scenario() {
    let (model, caplet) =
        (model("affine"), |n: u8| Trade::cap(0.5 * f64::from(n), 0.5 * f64::from(n + 1), Strike::ATM));
    let options = on_paths(32_768).greeks(true).scenarios([Scenario::new("up").vol(BP)]);
    let caplets = price(&model, &(1..12).map(caplet).collect::<Vec<_>>(), &options).unwrap().trades;
    // At the money a price is in proportion to its normal volatility.
    let mean_bp = |change: fn(&TradePrice) -> f64| {
        caplets.iter().map(|it| change(it) / it.price * it.normal_vol.unwrap() / BP).sum::<f64>() / 11.0
    };
    approx::assert_abs_diff_eq!(mean_bp(|it| it.risk.as_ref().unwrap().vol_risk[0].value), 1.0, epsilon = 0.01);
    approx::assert_abs_diff_eq!(mean_bp(|it| it.scenarios[0].value), 1.0, epsilon = 0.01);
}

#[test]
fn results_depend_on_neither_the_threads_nor_the_parts() {
    let trades = [Trade::bermudan_swaption(Side::Payer, 1.0, 4.0, 0.036), Trade::cap(1.0, 3.0, 0.03)];
    let options =
        |threads| PriceOptions::default().simulation(Settings::default().paths(2000).threads(threads)).greeks(true);
    let job = PriceJob::new(&model("affine"), &trades, &options(1)).unwrap();
    let merged = job.merge(&[job.run_parts(5..job.parts()).unwrap(), job.run_parts(0..5).unwrap()]).unwrap();
    assert_eq!(merged.trades, price(&model("affine"), &trades, &options(3)).unwrap().trades);
}
