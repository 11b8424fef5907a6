use crate::{every_trade, fixture, model, on_paths};
use sabr_lmm::Model;
use sabr_lmm::dates::TradeConventions;
use sabr_lmm::market::{CurveType, Instrument, MarketBuilder, Quote, VolType};
use sabr_lmm::{
    Kind, Leg, ReadOptions, Side, Strike, Time, Trade, price, read_model, read_trades, sample, write_model,
};
use serde_json::Value;
use std::fs;

fn model_names() -> impl Iterator<Item = &'static str> {
    Kind::ALL.iter().chain(Kind::SHORT_RATE).map(|kind| kind.name()).chain(["displaced-loadings"])
}

/// Whether every value in `given` is in `kept` too.
fn is_kept(given: &Value, kept: &Value) -> bool {
    match given {
        Value::Object(table) => table.iter().all(|(key, value)| is_kept(value, &kept[key])),
        _ => given == kept,
    }
}

#[test]
fn a_format_1_model_of_each_kind_loads_whole() {
    for name in model_names() {
        let (model, json) = (model(name), fixture(&format!("{name}.json")));
        assert!(name.starts_with(model.kind().name()));
        assert_eq!(read_model(&json).unwrap(), model, "{name}");
        let given = serde_json::from_slice(&fs::read(json).unwrap()).unwrap();
        assert!(is_kept(&given, &serde_json::to_value(&model).unwrap()), "{name}: {}", model.to_json());
    }
}

#[test]
fn the_format_1_trades_hold_every_type_and_price_under_every_kind() {
    let trades = every_trade();
    assert_eq!(read_trades(fixture("trades.json"), &ReadOptions::default()).unwrap(), trades);
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("t.csv"), "id,type\na,none\n").unwrap();
    let refusal = read_trades(folder.path().join("t.csv"), &ReadOptions::default()).unwrap_err().to_string();
    let types: Vec<&str> = refusal.split_once("Known: ").unwrap().1.split(", ").collect();
    assert!(trades.iter().all(|trade| types.contains(&trade.id())) && trades.len() == 28);
    for name in model_names() {
        let prices = price(&model(name), &trades, &on_paths(1024)).unwrap();
        let is_linear = |id: &str| ["zero-bond", "swap"].contains(&id);
        assert!(prices.trades.iter().all(|it| it.price != 0.0 && (it.std_error == 0.0) == is_linear(&it.id)), "{name}");
    }
}

#[test]
fn a_written_model_reads_back_exactly_also_from_utf_16() {
    let (folder, model) = (tempfile::tempdir().unwrap(), model("rebonato"));
    for name in ["model.toml", "MODEL.JSON"] {
        let path = folder.path().join(name);
        write_model(&path, &model).unwrap();
        assert_eq!(read_model(&path).unwrap(), model);
        let text = format!("\u{feff}{}", fs::read_to_string(&path).unwrap().replace('\n', "\r\n"));
        fs::write(&path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
        assert_eq!(read_model(&path).unwrap(), model);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2, "no draft is left");
}

#[test]
fn a_table_of_trades_reads_as_its_terms() {
    let folder = tempfile::tempdir().unwrap();
    let table = "Trade ID;Type;Side;Start;End;Strike (%);Callable;Notionals;Remarks\n\
                 007;Swaption;Payer;1Y;5Y;3,5;;;a hedge\n\
                 note;inverse floater;;1Y;2Y;6;Yes;1 0.5\n";
    fs::write(folder.path().join("book.csv"), table).unwrap();
    let years = |n: u32| Time::Months(12 * n);
    let note = Leg::inverse_floater(years(1), years(2), 0.06).callable().notionals([1.0, 0.5]);
    let swaption = Trade::swaption(Side::Payer, years(1), years(5), Strike::Rate(0.035));
    let read = read_trades(folder.path().join("book.csv"), &ReadOptions::default()).unwrap();
    assert_eq!(read, [swaption.with_id("007"), Trade::from(note).with_id("note")]);
}

#[test]
fn the_manuals_trade_files_load() {
    let (folder, manual) = (tempfile::tempdir().unwrap(), fs::read_to_string(fixture("../../docs/trades.md")).unwrap());
    for (extension, count) in [("toml", 1), ("csv", 3)] {
        let example = manual.split_once(&format!("```{extension}")).unwrap().1.split_once("```").unwrap().0;
        let path = folder.path().join(format!("book.{extension}"));
        fs::write(&path, example).unwrap();
        assert_eq!(read_trades(path, &ReadOptions::default()).unwrap().len(), count);
    }
}

#[test]
fn the_sample_on_disk_is_the_embedded_one() {
    let (folder, options) = (tempfile::tempdir().unwrap(), ReadOptions::default());
    for file in sample::write(folder.path()).unwrap() {
        assert!(fs::read_to_string(file).unwrap().to_lowercase().contains("synthetic"));
    }
    let market = sabr_lmm::read_market(folder.path().join("market"), &options).unwrap();
    assert_eq!(market.market(), sample::market().unwrap().market());
    assert_eq!(market.warnings(), [""; 0]);
    assert_eq!(read_trades(folder.path().join("trades.toml"), &options).unwrap(), sample::dated_trades().unwrap());
}

#[test]
fn a_spot_swap_at_each_quoted_par_rate_is_worth_nothing_on_a_stored_model() {
    let quotes = [(1, 0.043), (3, 0.0425), (9, 0.041), (24, 0.038), (60, 0.037), (360, 0.039)];
    let cap = Quote::new(Instrument::Cap { term: 12 }, Strike::ATM, 0.01, VolType::Normal).unwrap();
    for index in ["USD-SOFR", "GBP-SONIA", "JPY-TONA", "CHF-SARON", "EUR-EURIBOR-3M"] {
        let options = ReadOptions::default().set("date", "2024-12-20").unwrap().index(index);
        let pillars = quotes.map(|(months, rate)| (Time::Months(months), rate));
        let market = MarketBuilder::new(&options).curve(CurveType::ParRate, pillars).quotes([cap]).build().unwrap();
        let model = Model::builder(Kind::Displaced, market.market().curve().clone());
        let model = model.factor_loadings(vec![vec![0.1]; 120]).build().unwrap();
        let model = Model::from_toml(&model.to_toml()).unwrap();
        let swap = |(end, rate)| Trade::swap(Side::Payer, 0.0, end, rate).with_conventions(TradeConventions::default());
        // Up to its own tenor, a term index's quote is a deposit's.
        let book = &pillars.map(swap)[if index.contains("IBOR") { 2 } else { 0 }..];
        let prices = price(&model, book, &on_paths(64)).unwrap();
        assert!(prices.trades.iter().all(|trade| trade.price.abs() < 1e-10), "{index}: {:?}", prices.trades);
    }
}
