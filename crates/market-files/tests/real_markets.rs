//! Public market data, which is not part of the project. With it in `../shared/markets` beside the workspace, run
//! `cargo test -p market-files -- --ignored`.

mod common;

use common::*;
use market_files::{MarketFile, ReadOptions, read_history, read_market};

const MARKETS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/markets");

fn market(name: &str, settings: &str) -> MarketFile {
    read_market(format!("{MARKETS}/{name}"), &with(ReadOptions::default(), settings)).unwrap()
}

#[test]
#[ignore = "needs the public market data"]
fn tidy_markets_keep_every_quote() {
    for (name, forwards, quotes) in
        [("usd-sofr-2024-03-19", 200, 2094), ("eur-2016-02-05", 100, 838), ("eur-2012-11-14", 100, 728)]
    {
        let market = market(name, "").into_market();
        assert_eq!((market.curve().count(), market.quotes().len()), (forwards, quotes), "{name}");
    }
}

#[test]
#[ignore = "needs the public market data"]
fn saved_markets_equal_their_originals() {
    for (saved, original) in
        [("as-saved/usd-grids", "usd-sofr-2024-03-19"), ("as-saved/eur-continental", "eur-2012-11-14")]
    {
        assert!(market(saved, "").market() == market(original, "").market(), "{saved}");
    }
}

#[test]
#[ignore = "needs the public market data"]
fn the_workbook_needs_only_a_date_and_an_index() {
    let file = market("as-saved/SOFR_Market_Data_20250930.xlsx", "date=2025-09-30 index=USD-SOFR");
    assert_eq!((file.market().curve().count(), file.market().quotes().len()), (120, 15 * 27 + 21 * 15));
    assert_mentions(file.inferences(), &["FHLB_Curve: passed over", "SOFR_OIS_Curve"]);
    assert_eq!(file.warnings(), [""; 0]);
}

#[test]
#[ignore = "needs the public market data"]
fn the_history_is_whole() {
    let history = read_history(format!("{MARKETS}/history/ecb_zero.csv"), &ReadOptions::default()).unwrap();
    assert_eq!((history.dates.len(), history.times.len()), (5030, 18));
}

#[test]
#[ignore = "needs the public market data"]
fn the_engines_own_files_give_the_tidy_quotes_and_curves() {
    for (file, index, tidy) in [
        ("ore/usd-2024-03-19.csv", "USD-SOFR", "usd-sofr-2024-03-19"),
        ("ore/eur-2016-02-05.txt", "EUR-EURIBOR-6M", "eur-2016-02-05"),
    ] {
        let (found, tidy) = (market(file, &format!("index={index}")).into_market(), market(tidy, "").into_market());
        let is_read = |wanted: &core_types::Quote| {
            // The tidy files are rounded to six decimals.
            let mut quotes = found.quotes().iter();
            quotes.any(|it| {
                (it.instrument, it.strike) == (wanted.instrument, wanted.strike) && (it.vol - wanted.vol).abs() < 5.1e-7
            })
        };
        assert!(tidy.quotes().iter().all(is_read), "{file}");
        let ten_years = |market: &core_types::Market| {
            market.curve().swap_rate(market.curve().swap(0.0, 10.0, None).unwrap()).unwrap()
        };
        assert!((ten_years(&found) - ten_years(&tidy)).abs() < 1e-4, "{file}");
    }
    // With its futures, the USD file gives QuantLib's curve, within a tenth of a basis point of zero rate.
    let [found, tidy] = [market("ore/usd-2024-03-19.csv", "index=USD-SOFR"), market("usd-sofr-2024-03-19", "")];
    for time in [0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 5.0, 30.0] {
        let [found, tidy] = [&found, &tidy].map(|file| file.market().curve().discount_at(time).unwrap());
        assert!((found / tidy).ln().abs() < 0.1e-4 * time, "{time}: {found}, {tidy}");
    }
}
