//! `[[table]]` in `market.toml`, on made-up numbers.

mod common;

use common::*;
use core_types::Result;
use market_files::{MarketFile, ReadOptions, read_market_texts};
use proptest::collection::vec;
use proptest::prelude::*;
use std::collections::BTreeMap;

fn mapped(text: &str, map: &str) -> Result<MarketFile> {
    let settings = format!("format = 1\n[[table]]\nfile = \"data.csv\"\n{map}");
    read_market_texts(&[("market.toml", &settings), ("curve.csv", CURVE), ("data.csv", text)], &sofr())
}

#[test]
fn a_bad_map_names_its_table_and_key() {
    let good = "range = \"B2:B3\"\nkind = \"caps\"\nterm = \"column A\"\nstrike = \"atm\"\n";
    for (from, to, wanted) in [
        ("B2:B3", "B3:B2", "[[table]] 1: range: \"B3:B2\" is not a range"),
        ("B2:B3", "B9:B12", "range B9:B12: there is nothing in this range"),
        ("B2:B3", "B1:B3", "line 1, column 2: expected a volatility"),
        ("caps", "cups", "did you mean `caps`"),
        ("column A", "A", "term: expected \"column B\""),
        ("column A", "column C", "line 2, column 3: expected a term"),
        ("term =", "tenor =", "caps need `term`"),
        ("term =", "terms =", "did you mean `term`"),
        ("strike = \"atm\"", "", "`strike` or `offset`"),
        ("kind", "sheet = \"other\"\nkind", "unknown sheet `other`"),
    ] {
        assert_refused(mapped("x,y\n1Y,0.01\n2Y,0.01\n", &good.replace(from, to)), &[wanted]);
    }
}

#[test]
fn numbers_that_no_map_reads_are_counted() {
    let file =
        mapped("1Y,0.01\n2Y,0.01\n3Y,0.01\n", "range = \"B1\"\nkind = \"caps\"\nterm = \"column 1\"\nstrike = 0.04")
            .unwrap();
    assert_eq!(quotes(&file), ["cap 1Y at 4%: 0.01 Normal"]);
    assert_mentions(file.passed_over(), &["data.csv: line 2, column 2", "2 numbers"]);
}

#[test]
fn a_unit_in_a_map_is_believed() {
    let map =
        "range = \"B1\"\nkind = \"caps\"\nterm = \"cell A1\"\nstrike = \"atm\"\nvol_type = \"normal\"\nunit = \"bp\"";
    let file = mapped("1Y,3.5\n", map).unwrap();
    assert_eq!((quotes(&file), file.warnings().len()), (vec!["cap 1Y at atm: 0.00035 Normal".to_owned()], 0));
}

#[test]
fn the_manuals_map_reads_its_sheet() {
    // The manual is not part of the packaged crate.
    let Ok(manual) = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/layouts.md")) else {
        return;
    };
    let block = |language: &str| manual.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
    let files = [("market.toml", block("toml")), ("broker.csv", block("csv"))];
    let file = read_market_texts(&files, &ReadOptions::default()).unwrap();
    assert_mentions(&quotes(&file), &["cap 2Y at 3%: 0.0089 Normal"]);
    assert_eq!((file.market().quotes().len(), file.warnings().len()), (9, 0));
}

/// Where a cube's three facts are written: down a column, along a row, or in one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Column,
    Row,
    Cell,
}

proptest! {
    #![proptest_config(seeded(300))]

    /// Any block of a cube, with its labels on any side and at any distance, reads back; so does its description.
    #[test]
    fn a_block_reads_back_wherever_it_lies(
        places in Just(vec![Place::Column, Place::Row, Place::Cell]).prop_shuffle(),
        (top, left, height, width) in (3..9_usize, 3..30_usize, 1..5_usize, 1..5_usize),
        (label_line, label_column) in (prop_oneof![0..3_usize, 14..17_usize], prop_oneof![0..3_usize, 35..38_usize]),
        vols in vec(proptest::option::weighted(0.9, 70..130_u32), 16),
    ) {
        let labels = |fact: usize, n: usize| [format!("{}", 6 * (n + 1)), format!("{}Y", n + 2), format!("{}", 25 * n)][fact].clone();
        let letters = |column: usize| format!("{}{}", if column < 26 { "" } else { "A" }, char::from(b'A' + (column % 26) as u8));
        let (mut cells, mut tidy) = (BTreeMap::new(), "expiry (months),tenor,offset_bp,normal_vol\n".to_owned());
        for (i, j) in (0..height).flat_map(|i| (0..width).map(move |j| (i, j))) {
            let facts = [0, 1, 2].map(|fact| {
                let (at, n) = match places[fact] {
                    Place::Column => ((top + i, label_column), i),
                    Place::Row => ((label_line, left + j), j),
                    Place::Cell => ((label_line, label_column), 0),
                };
                cells.insert(at, labels(fact, n));
                labels(fact, n)
            });
            if let Some(vol) = vols[4 * i + j].or((i + j == 0).then_some(90)) {
                cells.insert((top + i, left + j), vol.to_string());
                tidy += &format!("{},{vol}bp\n", facts.join(","));
            }
        }
        let line = |i| (0..38).map(|j| cells.get(&(i, j)).cloned().unwrap_or_default()).collect::<Vec<_>>().join(",") + "\n";
        let text: String = (0..17).map(line).collect();
        let source = |place: Place| match place {
            Place::Column => format!("column {}", letters(label_column)),
            Place::Row => format!("row {}", label_line + 1),
            Place::Cell => format!("cell {}{}", letters(label_column), label_line + 1),
        };
        let map = format!(
            "range = \"{}{}:{}{}\"\nkind = \"swaptions\"\nvol_type = \"normal\"\nexpiry = \"{}\"\nexpiry_unit = \"months\"\n\
             tenor = \"{}\"\noffset = \"{}\"",
            letters(left), top + 1, letters(left + width - 1), top + height, source(places[0]), source(places[1]), source(places[2]),
        );
        let (file, wanted) = (mapped(&text, &map).unwrap(), read("swaptions.csv", &tidy, "").unwrap());
        prop_assert_eq!(file.market(), wanted.market());
        assert_description_reads_back(&file, &[("curve.csv", CURVE), ("data.csv", &text)]);
    }
}
