//! Bad and ambiguous input, all made up, gets an error that names the place, the value and the remedy.

mod common;

use common::*;
use core_types::ErrorKind;
use market_files::{ReadOptions, read_market, read_market_texts, read_text};

#[test]
fn each_ambiguity_names_the_setting_that_settles_it() {
    for (name, text, value, setting) in [
        ("caps.csv", "Term,3%\n1Y,45\n", "45", "vol_type=black"),
        ("caps.csv", "Term,3%\n1Y,0.8\n", "0.8", "vol_type=normal"),
        ("caps.csv", "term,strike,normal_vol\n1Y,0.03,6\n", "6", "vol_unit=bp"),
        ("caps.csv", "Black vol %\nTerm,3%\n1Y,0.25\n", "0.25", "vol_unit=decimal"),
        ("caps.csv", "term,strike,normal_vol\n1Y,0.25,0.01\n", "0.25", "strike_unit=percent"),
        ("caps.csv", "Term,-1%,ATM,1%\n1Y,0.01,0.01,0.01\n", "-1", "strike_type=offset"),
        ("caps.csv", "Term,50bp,100bp\n1Y,0.01,0.01\n", "100", "strike_type=absolute"),
        ("caps.csv", "Shifted Black\nterm,strike,black_vol\n1Y,0.01,0.2\n", "shifted", "quote_shift=0.02"),
        ("swaptions.csv", ",2Y,5Y\n1Y,0.01,0.01\n", "rows", "grid_rows=expiry"),
        ("swaptions.csv", "Tenor,2Y,5Y\n1Y,0.01,0.01\n", "rows", "grid_rows=tenor"),
        ("curve.csv", "term,rate\n5Y,0.04\n", "\"rate\"", "curve_type=zero-rate"),
        ("curve.csv", "Discount curve\nterm,mid\n5Y,0.04\n", "\"mid\"", "curve_type=par-rate"),
        ("curve.csv", "term,zero_rate\n5Y,0.2\n", "0.2", "rate_unit=percent"),
        ("curve.csv", "date,discount\n01/02/2027,0.9\n", "01/02/2027", "date_order=day-first"),
    ] {
        let key = setting.split('=').next().unwrap();
        assert_refused(read(name, text, ""), &[name, "line", value, &format!("--{}", key.replace('_', "-")), key]);
        read(name, text, setting).unwrap();
    }
}

#[test]
fn bad_cells_are_named() {
    for (row, wanted) in [
        ("2Y,0.03,-0.01", "line 4, column 3: a volatility must be positive, not -0.01"),
        ("2Y,0.03,0", "must be positive, not 0"),
        ("2Y,0.03,NaN", "line 4, column 3: expected a volatility, found \"NaN\""),
        ("2Y,0.03,inf", "found \"inf\""),
        ("2Y,0.03,95", "line 4, column 3: a normal volatility"),
        ("2X,0.03,0.01", "line 4, column 1: expected a term"),
        ("-2Y,0.03,0.01", "line 4, column 1: expected a term"),
        (",0.03,0.01", "found a blank"),
        ("2Y,,0.01", "line 4, column 2: expected a strike"),
        ("2Y,0,03,0,01", "line 4, column 4: \"0\" has no heading"),
        ("2020-01-01,0.03,0.01", "2020-01-01 is before 2025-01-15"),
        ("999Y,0.03,0.01", "between 0 and 120"),
        ("12M,2%,0.02", "is 0.02 here and 0.01 at caps.csv: line 2"),
        ("2Y,\"0.03,0.01\n3Y,0.03,0.01", "line 4: a quotation mark is never closed"),
    ] {
        let text = format!("term,strike,normal_vol\n1Y,0.02,0.01\n\n{row}\n5Y,0.02,0.01\n");
        assert_refused(read("caps.csv", &text, ""), &["caps.csv: ", wanted]);
    }
}

#[test]
fn bad_tables_are_named() {
    for (name, text, wanted) in [
        ("caps.csv", "", "it is empty"),
        ("caps.csv", "term,strike,normal_vol\n", "no header with rows"),
        ("caps.csv", "1Y,0.02,0.01\n", "no header with rows"),
        ("caps.csv", "term,strike,normal_vol\n,0.02,0.01\n2Y,0.02,0.01\n", "line 2, column 1: expected a term"),
        ("caps.csv", ",2%,3%\none,0.01,0.01\n2Y,0.01,0.01\n3Y,0.01,0.01\n", "line 2, column 1: expected a term"),
        ("caps.csv", "term,strike,nromal\n1Y,0.02,0.01\n", "`normal_vol` or `black_vol`"),
        ("caps.csv", "term,strke,normal_vol\n1Y,0.02,0.01\n", "rename or remove \"strke\""),
        ("caps.csv", "term,strike,bid,ask\n1Y,0.02,0.011,0.01\n", "is above the ask"),
        ("caps.csv", "term,strike,bid\n1Y,0.02,0.011\n", "both a bid and an ask"),
        ("caps.csv", "term,2%,,term,3%\n1Y,0.01,,2Y,0.01\n", "one under another"),
        ("caps.csv", "Cap premiums (bp)\nterm,2%\n1Y,45\n", "premiums"),
        ("caplets.csv", "expiry,alpha,beta,rho,nu\n1Y,0.05,0.5,-2,0.3\n", "line 2: rho must be"),
        ("caplets.csv", "expiry,alpha,beta,rho\n1Y,0.05,0.5,0\n", "`nu`"),
        ("swaptions.csv", "expiry,offset_bp,normal_vol\n1Y,0,0.01\n", "`tenor`"),
        ("curve.csv", "term,discount\n1Y,-0.9\n", "line 2: a discount factor must be positive"),
        ("curve.csv", "term,discount\n1Y,96\n", "line 2: a discount factor of 96"),
        ("curve.csv", "term,discount\n0,0.99\n1Y,0.9\n", "must be 1, not 0.99"),
        ("curve.csv", "date,discount\n2025-01-14,1\n2026-01-15,0.9\n", "before the market's date"),
        ("curve.csv", "term,discount\n1Y,0.96\n12M,0.95\n", "keep one"),
        ("curve.csv", "term,discount\n1M,0.999\n", "ends before the first period"),
        ("curve.csv", "term,par_rate\n10Y,1%\n20Y,1%\n21Y,12%\n", "no positive discount factors"),
    ] {
        assert_refused(read(name, text, ""), &[name, wanted]);
    }
}

#[test]
fn settings_come_from_market_toml_unless_the_caller_gives_them() {
    let read = |toml: &str, options: &ReadOptions| {
        read_market_texts(&[("market.toml", toml), ("curve.csv", CURVE), ("caps.csv", CAPS)], options)
    };
    let (toml, none) = ("format = 1\ndate = 2025-01-15\nindex = \"usd-sofr\"\n", ReadOptions::default());
    let file = read(&format!("{toml}floating_period = \"6M\"\ncap_volatility_to_period_end = true"), &none).unwrap();
    assert_eq!(file.market().curve().period_months(), Some(6));
    assert!(file.market().cap_convention().volatility_to_period_end);
    assert_eq!(read(toml, &none.clone().index("GBP-SONIA")).unwrap().conventions().index, "GBP-SONIA");

    let spelled_out =
        file.conventions().entries().into_iter().try_fold(none.clone(), |options, (k, v)| options.set(k, &v));
    assert_eq!(read("format = 1", &spelled_out.unwrap()).unwrap(), file);

    assert_refused(read(&format!("{toml}vol_units = \"bp\""), &none), &["market.toml", "did you mean `vol_unit`"]);
    assert_refused(read(&format!("{toml}fixing = \"late\""), &none), &["market.toml: fixing", "late"]);
    assert_refused(read(&format!("{toml}quote_shift = nan"), &none), &["market.toml: quote_shift"]);
    assert_refused(read(&format!("{toml}floating_period = 0"), &none), &["floating_period must be"]);
    assert_refused(read("format = 2", &none), &["market.toml", "format 2"]);
    assert_refused(read("format = 1", &none), &["--date", "--index"]);
    assert_refused(read(toml, &none.index("USD-SOFT")), &["did you mean `USD-SOFR`"]);
}

#[test]
fn every_setting_is_in_the_manual() {
    // The manual is not part of the packaged crate.
    let Ok(manual) = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/markets.md")) else {
        return;
    };
    ReadOptions::keys().for_each(|(key, _)| assert!(manual.contains(&format!("`{key}`")), "{key}"));
}

#[test]
fn missing_files_and_sizes_past_the_limits() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(read_market(folder.path().join("none"), &sofr()).unwrap_err().kind(), ErrorKind::Io);
    assert_refused(read_market(folder.path(), &sofr()), &["found no market files"]);
    assert_refused(read_market_texts(&[("caps.csv", CAPS)], &sofr()), &["no curve", "curve.csv"]);
    assert_refused(read_market_texts(&[("curve.csv", CURVE)], &sofr()), &["no volatility quotes"]);

    let large = folder.path().join("large.toml");
    std::fs::File::create(&large).unwrap().set_len((64 << 20) + 1).unwrap();
    assert_refused(read_text(&large), &["large.toml", "64 MiB"]);
    assert_refused(read("caps.csv", &"1,".repeat(2_001), ""), &["2000 columns"]);
    let rates: String = (1..=251).map(|month| format!("{month}M,0.03\n")).collect();
    assert_refused(read("curve.csv", &format!("term,par_rate\n{rates}"), ""), &["limit is 250"]);
    let strikes: String = (0..100).map(|i| format!(",0.0{i:02}")).collect();
    let rows: String = (1..=501).map(|month| format!("{month}M{}\n", ",0.01".repeat(100))).collect();
    assert_refused(read("caps.csv", &format!("term{strikes}\n{rows}"), ""), &["limit of 50000 quotes"]);
}

#[test]
fn an_expiry_with_a_tenor_is_read_as_what_it_says_or_refused() {
    let table = |row: &str| format!("expiry,tenor,strike,normal_vol\n{row},0.04,0.01\n");
    for (name, row, meant) in
        [("caps.csv", "0,3Y", "cap 3Y"), ("caps.csv", "3Y,3M", "cap 3Y"), ("caplets.csv", "2Y,3M", "caplet 2Y")]
    {
        assert_mentions(&quotes(&read(name, &table(row), "").unwrap()), &[meant]);
    }
    for (name, row) in [("caps.csv", "2Y,3Y"), ("caplets.csv", "2Y,12M")] {
        assert_refused(read(name, &table(row), ""), &[name, "starts in 24 months"]);
    }
}
