//! What only workbooks have: formats, formulas, merged cells and two date systems. Every number is made up.

mod common;

use common::*;
use core_types::{Date, Result};
use market_files::{Field, MarketFile, ReadOptions, read_market, read_market_texts, read_records};
use proptest::prelude::*;
use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use std::io::{Cursor, Read, Write};

const FORMATS: [&str; 4] = ["xlsx", "xlsb", "xls", "ods"];

fn fixture(format: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../fixtures/workbooks/market.{format}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn market(bytes: &[u8]) -> Result<MarketFile> {
    on_disk("book.xlsx", bytes, |path| read_market(path, &sofr()))
}

/// An archive with each part's bytes changed.
fn repacked(bytes: &[u8], change: impl Fn(&str, Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for i in 0..archive.len() {
        let (mut part, mut contents) = (archive.by_index(i).unwrap(), Vec::new());
        part.read_to_end(&mut contents).unwrap();
        let name = String::from_utf8(part.name_raw().to_vec()).unwrap();
        writer.start_file(&name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(&change(&name, contents)).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn replaced(bytes: &[u8], part: &str, from: &str, to: &str) -> Vec<u8> {
    repacked(bytes, |name, contents| {
        if name != part {
            return contents;
        }
        let text = String::from_utf8(contents).unwrap();
        assert!(text.contains(from), "{part} has no {from}");
        text.replacen(from, to, 1).into_bytes()
    })
}

/// Two caps with their notionals in column C, and whatever `finish` adds.
fn book(finish: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet
        .write_row_matrix(0, 0, [["id", "type", "notional", "end"], ["a", "cap", "", "5Y"], ["b", "cap", "", "5Y"]])
        .unwrap();
    sheet.write(1, 2, 1e6).unwrap();
    finish(sheet);
    book.save_to_buffer().unwrap()
}

fn second_trade(bytes: &[u8], key: &str) -> Result<Field> {
    let records = on_disk("trades.xlsx", bytes, |path| read_records(path, &ReadOptions::default()))?;
    Ok(records[1].fields.iter().find(|(name, _)| name == key).unwrap().1.clone())
}

#[test]
fn every_format_reads_the_same() {
    let swaptions = "expiry,tenor,normal_vol\n1Y,2Y,0.0091\n1Y,5Y,0.0088\n5Y,2Y,0.0084\n";
    let wanted = read_market_texts(&[("curve.csv", CURVE), ("swaptions.csv", swaptions)], &sofr()).unwrap();
    for format in FORMATS {
        let file = market(&fixture(format)).unwrap();
        assert_eq!((file.market(), file.warnings()), (wanted.market(), &[][..]), "{format}");
        assert_mentions(file.passed_over(), &["sheet caps", "hidden"]);
    }
}

#[test]
fn an_ods_cell_that_repeats_without_end_is_refused_at_once() {
    let cell =
        "<table:table-cell office:value-type=\"float\" office:value=\"1\" table:number-columns-repeated=\"1000\"/>";
    let row = format!("<table:table-row table:number-rows-repeated=\"90000\">{cell}</table:table-row></table:table>");
    assert_refused(market(&replaced(&fixture("ods"), "content.xml", "</table:table>", &row)), &["past the limit"]);
}

#[test]
fn a_formula_counts_only_with_its_value() {
    let with_formula = |formula: Formula| book(|sheet| _ = sheet.write_formula(2, 2, formula).unwrap());
    let worked_out = with_formula(Formula::new("=2*C2").set_result("2000000"));
    assert_eq!(second_trade(&worked_out, "notional").unwrap(), Field::Number(2e6));

    let placeholder = with_formula(Formula::new("=2*C2"));
    let no_value = replaced(&placeholder, "xl/worksheets/sheet1.xml", "</f><v>0</v>", "</f>");
    for bytes in [&placeholder, &no_value] {
        assert_refused(second_trade(bytes, "notional"), &["cell C3", "formula", "let it calculate"]);
    }
    // A spreadsheet that has calculated the workbook takes its flag away, and a zero is then a result.
    let calculated = replaced(&placeholder, "xl/workbook.xml", "fullCalcOnLoad=\"1\"", "");
    assert_eq!(second_trade(&calculated, "notional").unwrap(), Field::Number(0.0));
}

#[test]
fn a_cell_that_is_merged_down_counts_in_each_row() {
    let down = book(|sheet| _ = sheet.merge_range(1, 2, 2, 2, "", &Format::new()).unwrap().write(1, 2, 5e6).unwrap());
    assert_eq!(second_trade(&down, "notional").unwrap(), Field::Number(5e6));
    let across = book(|sheet| _ = sheet.merge_range(2, 1, 2, 2, "cap", &Format::new()).unwrap());
    assert_refused(second_trade(&across, "type"), &["cell C3", "merged"]);
}

#[test]
fn days_count_from_1904_where_the_workbook_says_so() {
    for format in [Format::new(), Format::new().set_num_format("yyyy-mm-dd")] {
        let from_1900 = book(|sheet| _ = sheet.write_with_format(2, 3, 46_037, &format).unwrap());
        let from_1904 = replaced(&from_1900, "xl/workbook.xml", "<workbookPr ", "<workbookPr date1904=\"1\" ");
        assert_eq!(second_trade(&from_1900, "end").unwrap(), Field::Date(Date::new(2026, 1, 15).unwrap()));
        assert_eq!(second_trade(&from_1904, "end").unwrap(), Field::Date(Date::new(2030, 1, 16).unwrap()));
    }
}

proptest! {
    #![proptest_config(seeded(fuzz_cases() / 10))]

    #[test]
    fn damaged_workbooks_never_panic(
        format in proptest::sample::select(FORMATS.to_vec()),
        edits in proptest::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
    ) {
        let damage = |name: &str, mut bytes: Vec<u8>| {
            if name.contains("sheet") || name.contains("content") {
                let length = bytes.len();
                edits.iter().for_each(|(at, byte)| bytes[at.index(length)] = if name.ends_with("xml") { b'0' + byte % 10 } else { *byte });
            }
            bytes
        };
        let damaged = if format == "xls" { damage("sheet", fixture(format)) } else { repacked(&fixture(format), damage) };
        market(&damaged).iter().for_each(assert_finite);
    }
}
