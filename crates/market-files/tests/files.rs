//! Workbooks, encodings, tables of trades and histories on disk. Every number is made up.

mod common;

use common::*;
use core_types::{Date, Result};
use market_files::{Field, ReadOptions, read_history, read_market, read_records, read_text};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

/// Sheets from comma-separated text, starting at B2, with numbers, percentages and dates in cells of those types.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = Workbook::new();
    for (name, text) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap().set_hidden(name.contains("hidden"));
        for (row, line) in (1..).zip(text.lines()) {
            for (column, cell) in (1..).zip(line.split(',')) {
                let shown = |format: &str| Format::new().set_num_format(format);
                let written = if let Ok(number) = cell.parse::<f64>() {
                    sheet.write(row, column, number)
                } else if let Some(Ok(percent)) = cell.strip_suffix('%').map(str::parse::<f64>) {
                    sheet.write_with_format(row, column, percent / 100.0, &shown("0.00%"))
                } else if cell.parse::<Date>().is_ok() {
                    sheet.write_with_format(row, column, ExcelDateTime::parse_from_str(cell).unwrap(), &shown("d/m/yy"))
                } else {
                    sheet.write(row, column, cell)
                };
                written.unwrap();
            }
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_gives_the_curve_that_names_the_index() {
    let book = workbook(&[
        ("Funding curve", "Term,Mid\n1Y,0.05"),
        ("SOFR curve", "Date,Zero rate (%)\n2026-01-15,4%\n2030-01-15,3.7%\n2035-01-15,3.8%"),
        ("Cap_Vols", ",Strikes\nExpiry,2%,4%\n1Yr,1.01%,1.125%\n18Mo,0.98%,1.07%"),
        ("Caps hidden", "Term,2%\n1Y,5%"),
        ("Read me", "Ask the desk"),
    ]);
    let file = on_disk("book.xlsx", &book, |path| read_market(path, &sofr())).unwrap();
    assert_eq!(file.market(), read("caps.csv", CAPS, "").unwrap().market());
    for sheet in ["Funding curve", "Caps hidden", "Read me"] {
        assert_mentions(file.inferences(), &[&format!("book.xlsx: sheet {sheet}: passed over")]);
    }
    let with = |settings| on_disk("book.xlsx", &book, |path| read_market(path, &with(sofr(), settings)));
    assert_refused(with("index=USD-LIBOR-3M"), &["several curves", "Funding curve", "--curve"]);
    assert_refused(with("curve=funding"), &["sheet Funding curve: cell C2", "--curve-type"]);
    assert_refused(with("skip=cap_vols"), &["no volatility quotes"]);
    let dual = with("curve=funding projection=sofr curve_type=zero-rate").unwrap();
    assert!(dual.market().curve().basis().iter().all(|basis| *basis < -0.009));
    assert_refused(
        on_disk("book.xlsx", &book[..book.len() / 2], |path| read_market(path, &sofr())),
        &["not a readable xlsx"],
    );
}

#[test]
fn a_value_in_the_far_corner_of_a_sheet_is_refused_at_once() {
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, 1).unwrap().write(1_048_575, 16_383, 1).unwrap();
    assert_refused(
        on_disk("book.xlsx", book.save_to_buffer().unwrap(), |path| read_market(path, &sofr())),
        &["past the limit"],
    );
}

#[test]
fn text_is_decoded() {
    let text = "name = \"€STR\"\r\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    let code_page = b"name = \"\x80STR\"\r".to_vec();
    for bytes in [utf16(&marked, u16::to_le_bytes), utf16(text, u16::to_be_bytes), marked.into_bytes(), code_page] {
        assert_eq!(on_disk("a.toml", bytes, |path| read_text(path)).unwrap(), "name = \"€STR\"\n");
    }
    assert_refused(on_disk("a.toml", b"ab\0\x01cdefgh", |path| read_text(path)), &["a.toml", "not a text file"]);
    for other_script in [&b"a\n\xc2\xe0\xef\xee"[..], b"\xeb\n\xc3\xa4"] {
        assert_refused(on_disk("a.toml", other_script, |path| read_text(path)), &["line 2", "save it as UTF-8"]);
    }
}

fn records(bytes: impl AsRef<[u8]>, settings: &str) -> Result<Vec<Vec<(String, Field)>>> {
    let records = on_disk("trades.csv", bytes, |path| read_records(path, &with(ReadOptions::default(), settings)))?;
    Ok(records.into_iter().map(|record| record.fields).collect())
}

#[test]
fn trades_read_the_same_from_text_and_from_a_sheet() {
    let text = |text: &str| Field::Text(text.to_owned());
    let first = [
        ("id", text("007a")),
        ("type", text("cap")),
        ("end", Field::Date(Date::new(2030, 1, 15).unwrap())),
        ("strike", Field::Number(0.0325)),
        ("notional", Field::Number(1e6)),
    ];
    let second =
        [("id", text("12")), ("type", text("swap")), ("strike", text("atm+12.5bp")), ("fixed_period", text("6M"))];
    let expected =
        [&first[..], &second].map(|row| row.iter().map(|(k, v)| (k.to_string(), v.clone())).collect::<Vec<_>>());
    let tidy =
        "id,type,end,strike,notional,fixed_period\n007a,cap,2030-01-15,3.25%,1000000,\n12,swap,,atm+12.5bp,,6M\n";
    let continental = "Book;Rates\n\nTrade ID;Type;End;Strike (%);Notional;FixedPeriod\n007a;cap;15.01.2030;3,25;1.000.000\n\
                       # closed\n12;swap;;atm+12,5bp;;6M\nTotal;;;;1.000.000\n";
    for bytes in [tidy.into(), continental.into(), workbook(&[("Notes", "Hello"), ("Book", tidy)])] {
        assert_eq!(records(bytes, "").unwrap(), expected);
    }
    let found = on_disk("trades.csv", continental, |path| read_records(path, &ReadOptions::default())).unwrap();
    assert!(found[1].place.ends_with("trades.csv: line 6"));
    assert_eq!(records("type,strike\n-,%\ncap,3", "").unwrap()[0][1].1, Field::Number(0.03));
    assert_eq!(records("id,type\n1.10,cap", "").unwrap()[0][0].1, text("1.10"));
    assert_eq!(records(b"id,type\n\xb3,cap", "encoding=windows-1250").unwrap()[0][0].1, text("ł"));
}

#[test]
fn unclear_trades_are_refused() {
    let thousand = "type;notional\ncap;1.000\n";
    assert_refused(records(thousand, ""), &["line 2, column 2", "1.000", "--decimal-mark"]);
    assert_eq!(records(thousand, "decimal_mark=comma").unwrap()[0][1].1, Field::Number(1000.0));
    assert_refused(records("type,end\ncap,01/02/2030\n", ""), &["01/02/2030", "--date-order"]);
    assert_refused(records("type,notional\ncap,1,000\n", ""), &["line 2, column 3", "needs quotes"]);
    assert_refused(records("type,end,End\ncap,1,2\n", ""), &["a second column is named `end`"]);
    assert_refused(records("id,kind\na,cap\n", ""), &["`type` column"]);
    let two = workbook(&[("A", "type\ncap"), ("B", "type\nfloor")]);
    assert_refused(records(&two, ""), &["A, B", "--sheet"]);
    assert_eq!(records(&two, "sheet=b").unwrap()[0][0].1, Field::Text("floor".into()));
}

#[test]
fn a_history_is_sorted_and_in_decimals() {
    let history = |text: &str| on_disk("history.csv", text, |path| read_history(path, &ReadOptions::default()));
    let tidy = history("date,6M,10Y\n1999-03-15,0.031,0.042\n2001-03-16,-0.001,0.0425\n").unwrap();
    assert_eq!((&tidy.times, &tidy.rates), (&vec![0.5, 10.0], &vec![vec![0.031, 0.042], vec![-0.001, 0.0425]]));
    let saved =
        history("Zero rates\nDate;10 Yr;6 Mo\n16/03/01;4,25;-0,1\n17/03/00;#N/A;3\n15/03/99;4,2;3,1\n").unwrap();
    assert_eq!((&saved.dates, &saved.times, &saved.rates), (&tidy.dates, &tidy.times, &tidy.rates));
    assert_mentions(&saved.inferences, &["line 4", "1 day with a missing rate"]);
    assert_refused(history("date,1Y\n2020-01-01,0.01\n2020-01-01,0.02\n"), &["line 3", "other rates"]);
    assert_refused(history("date,1Y\n2020-01-01,0.01\n2020-01-02,x\n"), &["line 3, column 2", "\"x\""]);
}
