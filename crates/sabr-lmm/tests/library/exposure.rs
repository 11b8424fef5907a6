//! Profiles of exposure.

use crate::{every_trade, exposure_of, exposure_on, fixture, model, on_paths, price_one};
use sabr_lmm::{CalibrationOptions, Credit, ExposureJob, ExposureOptions, Fit, Kind, Model, NettingSet, ReadOptions};
use sabr_lmm::{Exposure, Settings, Settlement, Side, Strike, Trade, Trigger};
use sabr_lmm::{calibrate, exposure, price, read_model, read_trades, sample};

#[test]
fn hull_and_whites_profiles_are_the_references() {
    let folder = fixture("../exposure/hull-white");
    let trades = read_trades(folder.join("trades.toml"), &ReadOptions::default()).unwrap();
    let found =
        exposure(&read_model(folder.join("model.toml")).unwrap(), &trades, &ExposureOptions::default()).unwrap();
    let expected = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    assert_eq!(found.netting_sets.len(), 4);
    for set in &found.netting_sets {
        let rows = expected.lines().filter_map(|line| line.strip_prefix(&format!("{},", set.id)));
        let rows: Vec<Vec<f64>> = rows.map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect()).collect();
        let peak = |column: usize| rows.iter().map(|row| row[column]).fold(0.0, f64::max);
        assert_eq!(rows.len(), 9);
        for (row, point) in rows.iter().zip(&set.profile[1..]) {
            assert_eq!(point.time, row[0]);
            assert!(
                (point.epe - row[1]).abs().max((point.ene - row[2]).abs()) < 0.01 * peak(1),
                "{}: {point:?}",
                set.id
            );
            assert!((point.pfe - row[3]).abs() < 0.02 * peak(3), "{}: {point:?}", set.id);
        }
    }
}

#[test]
fn under_sabr_a_swaps_exposure_is_the_swaption_on_what_is_left() {
    let (model, swap) = (model("rebonato"), [Trade::swap(Side::Payer, 0.0, 6.0, 0.036)]);
    let set = exposure_of(&model, &swap, &exposure_on(16_384).every(1.0));
    let elsewhere = on_paths(0).simulation(Settings::default().paths(16_384).seed(9));
    for point in &set.profile[1..6] {
        for (side, found, error) in
            [(Side::Payer, point.epe, point.epe_std_error), (Side::Receiver, point.ene, point.ene_std_error)]
        {
            let swaption = price_one(&model, &Trade::swaption(side, point.time, 6.0, 0.036), &elsewhere);
            assert!((found - swaption.price).abs() < 4.0 * error.hypot(swaption.std_error), "{point:?}");
        }
    }
}

/// Each trade is a set of its own. Among a thousand comparisons, four and a half standard errors are rare.
fn assert_nothing_drifts(model: &Model, trades: &[Trade], options: &ExposureOptions) {
    let alone: Vec<Trade> = trades.iter().map(|trade| trade.clone().with_netting_set(trade.id())).collect();
    let found = exposure(model, &alone, options).unwrap();
    let prices =
        price(model, trades, &on_paths(0).simulation(Settings::default().paths(4096).seed(1).hedges(false))).unwrap();
    for ((set, price), trade) in found.netting_sets.iter().zip(&prices.trades).zip(trades) {
        let (name, rounding) = (format!("{}, {}", model.kind(), set.id), 1e-9 * trade.notional().abs());
        assert!((set.price - price.price).abs() <= 4.5 * set.std_error.hypot(price.std_error) + rounding, "{name}");
        // A step's own bias, and a fit's that keeps to a sign, are no noise. Both are a small share of the trade's size.
        let bias = 0.002 * set.profile.iter().map(|point| point.epe + point.ene).fold(rounding, f64::max);
        for point in &set.profile {
            assert!(point.drift.abs() <= 4.5 * point.drift_std_error + bias, "{name}: {point:?}");
        }
        assert!(
            set.checks.iter().all(|check| check.drift.abs() <= 4.5 * check.std_error + bias),
            "{name}: {:?}",
            set.checks
        );
        let last = set.profile.last().unwrap();
        assert!(last.epe + last.ene <= rounding, "{name}: {last:?}");
    }
}

#[test]
fn no_type_of_trade_drifts_in_any_kind_of_model() {
    for kind in Kind::ALL.iter().chain(Kind::SHORT_RATE) {
        assert_nothing_drifts(&model(kind.name()), &every_trade(), &exposure_on(4096).every(0.75));
    }
}

#[test]
fn nor_does_a_dated_book_on_dates_of_its_own() {
    let options = CalibrationOptions::default().paper(true).fit(Fit::Caps);
    let model = calibrate(sample::market().unwrap().market(), &options).unwrap().model;
    assert_nothing_drifts(
        &model,
        &sample::dated_trades().unwrap(),
        &exposure_on(2048).dates([0.02, 0.3, 1.7, 4.1, 9.0, 30.0]),
    );
}

#[test]
fn an_exercised_swaption_lives_on_unless_it_is_settled_in_cash() {
    let (model, options) = (model("rebonato"), exposure_on(2048));
    let swap = exposure_of(&model, &[Trade::swap(Side::Payer, 1.0, 6.0, -0.05)], &options);
    // So far in the money, both are exercised at once.
    for option in
        [Trade::swaption(Side::Payer, 1.0, 6.0, -0.05), Trade::bermudan_swaption(Side::Payer, 1.0, 6.0, -0.05)]
    {
        let physical = exposure_of(&model, std::slice::from_ref(&option), &options);
        let cash = exposure_of(&model, &[option.with_settlement(Settlement::Cash)], &options);
        for (own, swaps) in physical.profile.iter().zip(&swap.profile).skip(2) {
            assert!((own.epe - swaps.epe).abs() < 1e-3 * swaps.epe + 1e-12, "{own:?}");
        }
        assert!(cash.profile[1].epe > 0.3 && cash.profile[2].epe < 1e-3, "{:?}", cash.profile);
    }
}

#[test]
fn a_trade_that_is_knocked_out_called_or_redeemed_is_gone() {
    let (model, options) = (model("displaced"), exposure_on(2048));
    let target_note = sabr_lmm::Leg::new(sabr_lmm::Index::Floating, 0.0, 6.0).spread(0.05).target(0.05).funded(0.0);
    let ended = [
        Trade::trigger_swap(Side::Payer, 1.0, 6.0, 0.03, Trigger::UpAndOut, -0.015),
        Trade::zero_coupon_callable(0.0, 6.0, 0.5),
        Trade::flexi_cap(0.5, 6.0, -0.015, 2),
        target_note.into(),
    ];
    for trade in ended {
        let set = exposure_of(&model, &[trade, Trade::zero_bond(6.0).with_notional(1e-12)], &options);
        assert!(set.profile[4..].iter().all(|point| point.epe + point.ene + point.pfe < 1e-11), "{:?}", set.profile[4]);
    }
}

#[test]
fn a_regression_is_near_the_value_on_each_path() {
    // By parity this book is worth nothing anywhere, so its exposure is the two regressions' error.
    let option = |side| Trade::swaption(side, 3.0, 6.0, 0.037);
    let nothing =
        [option(Side::Payer), option(Side::Receiver).with_notional(-1.0), Trade::swap(Side::Receiver, 3.0, 6.0, 0.037)];
    for name in ["rebonato", "quadratic"] {
        let (model, options) = (model(name), exposure_on(8192));
        let size = price_one(&model, &option(Side::Payer), &on_paths(4096)).price;
        for point in exposure_of(&model, &nothing, &options).profile {
            assert!(point.epe + point.ene < 0.05 * size, "{name}: {point:?} against {size}");
        }
    }
}

#[test]
fn the_errors_count_the_regressions_noise() {
    const SEEDS: u64 = 60;
    let (model, bermudan) = (model("rebonato"), [Trade::bermudan_swaption(Side::Payer, 2.0, 6.0, Strike::ATM)]);
    let on_seed = |seed| {
        let options = exposure_on(1024).simulation(Settings::default().paths(1024).seed(seed).threads(1));
        exposure_of(&model, &bermudan, &options.every(1.0).credit(Credit::default().hazard(0.02)))
    };
    let runs: Vec<NettingSet> = (0..SEEDS).map(on_seed).collect();
    type Figure = fn(&NettingSet) -> (f64, f64);
    let figures: [Figure; 3] = [
        |set| (set.profile[1].epe, set.profile[1].epe_std_error),
        |set| (set.profile[3].epe, set.profile[3].epe_std_error),
        |set| (set.cva.unwrap(), set.cva_std_error.unwrap()),
    ];
    for figure in figures {
        let mean = runs.iter().map(|run| figure(run).0).sum::<f64>() / SEEDS as f64;
        let spread: f64 = runs.iter().map(|run| (figure(run).0 - mean).powi(2)).sum();
        let stated: f64 = runs.iter().map(|run| figure(run).1.powi(2)).sum();
        // Sixty seeds give a deviation to 9%, and a stated error is widened by as much.
        assert!((0.6..1.25).contains(&(spread / stated).sqrt()), "{}", (spread / stated).sqrt());
    }
}

#[test]
fn neither_threads_nor_parts_change_a_result() {
    let (model, trades) = (model("rebonato"), &every_trade()[..]);
    let options = |threads| {
        let settings = Settings::default().paths(1500).threads(threads);
        let credit = Credit::default().hazard(0.02).threshold(0.01);
        exposure_on(1024).simulation(settings).every(2.0).credit(credit).var_horizon(0.1).physical(true).greeks(true)
    };
    let timeless = |found: Exposure| (found.netting_sets, found.value_at_risk, found.warnings);
    let whole = timeless(exposure(&model, trades, &options(1)).unwrap());
    let job = ExposureJob::new(&model, trades, &options(3)).unwrap();
    let sent = |parts| serde_json::from_str(&serde_json::to_string(&job.run_parts(parts).unwrap()).unwrap()).unwrap();
    assert_eq!(timeless(job.merge(&[sent(5..job.parts()), sent(5..5), sent(0..5)]).unwrap()), whole);
    assert!(job.merge(&[sent(0..5)]).unwrap_err().to_string().contains("each of the 16 parts"));
}
