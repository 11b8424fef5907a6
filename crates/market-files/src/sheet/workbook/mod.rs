//! The sheets of a workbook: xlsx, xlsb, xls or ods.

mod formats;
mod gathered;
mod ods;

use super::Sheet;
use crate::notes::Notes;
use calamine::{Reader, SheetType, SheetVisible};
use core_types::{Error, Result};
use gathered::{Budget, Gathered};
use std::io::{self, Cursor, Read};
use std::{fmt::Display, panic};

/// The most bytes that a workbook may unpack to, and that its cells' texts may add up to.
const MAX_UNPACKED: u64 = 256 << 20;
const MAX_SHEETS: usize = 200;

const ARCHIVE_SIGNATURE: &[u8] = b"PK\x03\x04";
const XLS_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";

type Bytes<'a> = Cursor<&'a [u8]>;
type Archive<'a> = zip::ZipArchive<Bytes<'a>>;

/// Tells a workbook from text by its first bytes, since extensions lie.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ARCHIVE_SIGNATURE) || bytes.starts_with(XLS_SIGNATURE)
}

pub(super) fn read(bytes: &[u8], file: &str, notes: &mut Notes) -> Result<Vec<Sheet>> {
    // The workbook parser trusts some of the indices in a file, and a damaged one must still be an error.
    let sheets = panic::catch_unwind(panic::AssertUnwindSafe(|| sheets(bytes, file, notes)));
    sheets.unwrap_or_else(|_| Err(damaged("its parts do not fit together"))).map_err(|error| error.at(file))
}

fn sheets(bytes: &[u8], file: &str, notes: &mut Notes) -> Result<Vec<Sheet>> {
    let mut book = Book { file, notes, budget: Budget::default(), sheets: Vec::new(), asks_to_recalculate: false };
    if bytes.starts_with(XLS_SIGNATURE) {
        formats::xls(bytes, &mut book)?;
    } else {
        let mut archive = checked_archive(bytes)?;
        if archive.index_for_name("content.xml").is_some() {
            ods::read(bytes, &part(&mut archive, "content.xml"), &mut book)?;
        } else if archive.index_for_name("xl/workbook.bin").is_some() {
            formats::xlsb(bytes, &mut book)?;
        } else {
            let settings = String::from_utf8_lossy(&part(&mut archive, "xl/workbook.xml")).replace("\"true\"", "\"1\"");
            book.asks_to_recalculate = settings.contains("fullCalcOnLoad=\"1\"");
            formats::xlsx(bytes, &mut book)?;
        }
    }
    Ok(book.finish())
}

/// A workbook while it is read.
struct Book<'a> {
    file: &'a str,
    notes: &'a mut Notes,
    budget: Budget,
    sheets: Vec<Gathered>,
    /// Programs that cannot work out formulas store zeros for them, and set this flag.
    asks_to_recalculate: bool,
}

impl Book<'_> {
    /// The names of the sheets that show cells.
    fn visible<'b>(&mut self, workbook: &impl Reader<Bytes<'b>>) -> Result<Vec<String>> {
        if workbook.sheets_metadata().len() > MAX_SHEETS {
            return Err(too_large());
        }
        let mut names = Vec::new();
        for entry in workbook.sheets_metadata() {
            if entry.typ == SheetType::WorkSheet && entry.visible == SheetVisible::Visible {
                names.push(entry.name.clone());
            } else {
                let place = format!("{}: sheet {}", self.file, entry.name);
                self.notes.pass_over(place, ", as it is hidden or holds a chart");
            }
        }
        Ok(names)
    }

    fn finish(self) -> Vec<Sheet> {
        let has_results = self.sheets.iter().any(Gathered::has_formula_results);
        let zeros = match (self.asks_to_recalculate, has_results) {
            (true, false) => gathered::Zeros::Placeholders,
            (false, true) => gathered::Zeros::Results,
            _ => gathered::Zeros::Doubtful,
        };
        self.sheets.into_iter().map(|sheet| sheet.finish(self.file, zeros, self.notes)).collect()
    }
}

fn damaged(cause: impl Display) -> Error {
    Error::invalid(format!(
        "not a readable xlsx, xlsb, xls or ods workbook ({cause}); remove any password, or save it again as .xlsx or .csv"
    ))
}

fn too_large() -> Error {
    Error::invalid(format!(
        "the workbook is past the limit of {} MiB unpacked or {MAX_SHEETS} sheets",
        MAX_UNPACKED >> 20
    ))
}

/// Unpacks every part to nowhere, since an archive's own account of its size may be wrong.
fn checked_archive(bytes: &[u8]) -> Result<Archive<'_>> {
    let mut archive = Archive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut room = MAX_UNPACKED;
    for i in 0..archive.len() {
        let part = archive.by_index(i).map_err(damaged)?;
        if part.size() > room {
            return Err(too_large());
        }
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(archive)
}

/// A part of a checked archive; empty if there is none.
fn part(archive: &mut Archive, name: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let read = archive.by_name(name).map(|mut part| part.read_to_end(&mut bytes));
    if matches!(read, Ok(Ok(_))) { bytes } else { Vec::new() }
}
