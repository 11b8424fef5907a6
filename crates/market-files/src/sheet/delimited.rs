//! Text whose cells are separated by commas, semicolons, tabs or bars.

use super::{Cell, Locale, Row, Sheet, Value, check_size, clean};
use core_types::{Error, Result};
use std::path::Path;

pub(super) fn read(text: &str, path: &Path) -> Result<Sheet> {
    let place = path.display().to_string();
    // Excel's own way to name the separator. Its line break stays, so that lines keep their numbers.
    let (first, rest) = text.split_at(text.find('\n').unwrap_or(text.len()));
    let (delimiter, text) = match first.trim_matches(['"', ' ']).as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] => (*delimiter, rest),
        _ => (find_delimiter(text), text),
    };
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let rows = rows(text, delimiter).map_err(|error| error.at(&place))?;
    Ok(Sheet { name, file: path.to_owned(), place, delimiter: Some(delimiter), rows, ..Sheet::default() })
}

fn reader(bytes: &[u8], delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(bytes)
}

/// The separator that frees the most numbers, dates and terms at the top of the file.
/// Counting separators would not do: `1y;1,25;1,30` has as many commas as semicolons.
fn find_delimiter(text: &str) -> u8 {
    let top = &text.as_bytes()[..text.len().min(1 << 16)];
    let score = |delimiter: &u8| {
        let (mut values, mut cells) = (0, 0);
        for record in reader(top, *delimiter).records().take(200).flatten().filter(|record| record.len() > 1) {
            let parsed = record.iter().map(|text| Value::parse(&clean(text), Locale::PLAIN));
            values += parsed.filter(|value| value.is_time() || value.is_numeric()).count();
            cells += record.len();
        }
        (values, if values == 0 { cells } else { 0 })
    };
    // A tie goes to the last, which is the least likely to stand inside a cell.
    b",|;\t".iter().copied().max_by_key(score).unwrap_or(b',')
}

fn rows(text: &str, delimiter: u8) -> Result<Vec<Row>> {
    // The reader holds a whole line's cells at once, so their number is checked first.
    let widest = text.lines().map(|line| line.bytes().filter(|byte| *byte == delimiter).count()).max();
    check_size(widest.unwrap_or(0), 0)?;
    let (mut rows, mut count) = (Vec::new(), 0);
    let (mut reader, mut record) = (reader(text.as_bytes(), delimiter), csv::StringRecord::new());
    while reader.read_record(&mut record).map_err(Error::invalid)? {
        let (line, start) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let source = text.as_bytes().get(start..reader.position().byte() as usize).unwrap_or_default();
        // A record's position is that of the empty lines before it.
        let line = line + source.iter().take_while(|byte| **byte == b'\n').count();
        let quotes = source.iter().filter(|byte| **byte == b'"').count();
        if quotes % 2 == 1 && record.iter().any(|cell| cell.trim_end().contains('\n')) {
            return Err(Error::invalid(format!("line {line}: a quotation mark is never closed")));
        }
        let width = (0..record.len()).rfind(|i| !record[*i].trim().is_empty()).map_or(0, |last| last + 1);
        count += width;
        check_size(count, width)?;
        if width > 0 {
            rows.push(Row { line, cells: record.iter().take(width).map(Cell::text).collect() });
        }
    }
    Ok(rows)
}
