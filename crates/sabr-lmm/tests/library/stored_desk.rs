//! The files of `fixtures/format-1/desk`, which must open whole in every release.

use crate::{exposure_on, fixture, on_paths};
use sabr_lmm::market::MarketFile;
use sabr_lmm::{CalibrationOptions, Model, ReadOptions, calibrate, exposure, price};
use sabr_lmm::{read_credit, read_market, read_model, read_scenarios, read_trades};
use std::path::PathBuf;

fn stored(name: &str) -> PathBuf {
    fixture("desk").join(name)
}

fn market(name: &str) -> MarketFile {
    read_market(stored(name), &ReadOptions::default()).unwrap()
}

fn model() -> Model {
    read_model(stored("model.toml")).unwrap()
}

#[test]
fn a_calibrated_model_loads_with_every_table() {
    let model = model();
    assert!(model.g_surface().is_some() && model.h_surface().is_some() && model.skew_surface().is_some());
    assert!(model.vol_ceiling().is_some());
    let kept = serde_json::to_value(&model).unwrap();
    assert_eq!(kept["curve"]["index"], "SEK-STIBOR-6M");
    assert_eq!(kept["curve"]["conventions"]["holidays"], "2025-06-06 2025-06-20");
    assert_eq!(kept["curve"]["pillars"]["times"].as_array().unwrap().len(), 5);
    assert_eq!(["quotes", "simulated"].map(|key| kept["calibration"][key].as_array().unwrap().len()), [30, 30]);
}

#[test]
fn its_record_still_names_the_markets_quotes() {
    let (market, book) = (market("market"), read_trades(stored("book.toml"), &ReadOptions::default()).unwrap());
    assert_eq!((market.market().quotes().len(), market.market().cms_quotes().len()), (27, 3));
    assert_eq!(market.warnings(), [""; 0]);

    let prices = price(&model(), &book, &on_paths(1024).market(&market)).unwrap();
    assert!(prices.trades.len() == 6 && prices.trades.iter().all(|trade| trade.price != 0.0));
    let refit = calibrate(market.market(), &CalibrationOptions::default().start_from(model())).unwrap();
    assert!(refit.converged && refit.rounds <= 2, "{} rounds", refit.rounds);
}

#[test]
fn fixings_read_alike_from_their_own_file_and_from_a_list() {
    let [beside, listed] = ["book.toml", "listed-fixings.json"].map(|name| {
        let seasoned = read_trades(stored(name), &ReadOptions::default()).unwrap().remove(0);
        price(&model(), &[seasoned], &on_paths(256)).unwrap().total
    });
    assert_eq!(beside, listed);
}

#[test]
fn scenarios_and_credit_terms_read_alike_from_a_table_and_from_toml() {
    let options = ReadOptions::default();
    let [table, document] =
        ["scenarios.csv", "scenarios.toml"].map(|name| read_scenarios(stored(name), &options).unwrap());
    assert!(table.len() == 2 && table == document);

    let [table, document] = ["credit.csv", "credit.toml"].map(|name| read_credit(stored(name), &options).unwrap());
    assert_eq!(table, document);
    let with_terms = exposure_on(1024).credit_by_set(table);
    let book = read_trades(stored("book.toml"), &options).unwrap();
    let sets = exposure(&model(), &book, &with_terms).unwrap().netting_sets;
    let terms: Vec<_> = sets.iter().map(|set| (set.id.as_str(), set.collateralised, set.dva.is_some())).collect();
    assert_eq!(terms, [("fund", false, true), ("bank", true, true)]);
}

#[test]
fn a_described_market_reads_every_fact() {
    let file = market("mapped");
    let market = file.market();
    assert_eq!(market.quotes().iter().map(|quote| quote.weight).collect::<Vec<_>>(), [1.0, 2.0]);
    assert_eq!(
        market.sabr_quotes().iter().map(|it| [it.rho, it.shift]).collect::<Vec<_>>(),
        [[-0.1, 0.02], [-0.15, 0.02]]
    );
    // The deposit's middle rate, of the market's own day.
    assert!((market.curve().forwards()[0] - 0.043).abs() < 1e-5);
}
