//! OpenDocument spreadsheets. calamine reads the values; what it leaves out is read here.

use super::formats::add_whole;
use super::gathered::{Gathered, Position};
use super::{Book, damaged};
use crate::sheet::check_size;
use calamine::{Dimensions, Ods, Reader};
use core_types::Result;
use quick_xml::events::{BytesStart, Event};
use std::collections::HashSet;
use std::io::Cursor;

/// A sheet's merged cells, and those that are shown as percentages.
#[derive(Default)]
struct Marks {
    merged: Vec<Dimensions>,
    percentages: HashSet<Position>,
    /// The rows and columns that its values span, all of which calamine holds in memory.
    extent: Position,
}

pub(super) fn read(bytes: &[u8], content: &[u8], book: &mut Book) -> Result<()> {
    let marks = marks(content)?;
    let mut workbook = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
    let visible = book.visible(&workbook)?;
    for (name, marks) in workbook.sheet_names().iter().zip(marks).filter(|(name, _)| visible.contains(name)) {
        let mut sheet = Gathered::new(name);
        add_whole(&mut workbook, &mut sheet, |at| marks.percentages.contains(&at), book)?;
        book.keep(sheet, marks.merged)?;
    }
    Ok(())
}

/// Each sheet's marks. A few bytes can repeat a value a billion times, so the limit on cells is checked here.
fn marks(content: &[u8]) -> Result<Vec<Marks>> {
    let mut reader = quick_xml::Reader::from_reader(content);
    let mut sheets: Vec<Marks> = Vec::new();
    let mut earlier_cells = 0;
    let (mut rows, mut columns) = (0_u32..0, 0_u32..0);
    loop {
        let element = match reader.read_event().map_err(damaged)? {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof => return Ok(sheets),
            _ => continue,
        };
        let count = |name| attribute(&element, name).and_then(|count| count.parse().ok()).unwrap_or(1_u32).max(1);
        match (element.name().as_ref(), sheets.last_mut()) {
            ("table:table", last) => {
                earlier_cells += last.map_or(0, |sheet| sheet.cells());
                sheets.push(Marks::default());
                rows = 0..0;
            }
            ("table:table-row", _) => {
                rows = rows.end..rows.end.saturating_add(count("table:number-rows-repeated"));
                columns = 0..0;
            }
            ("table:table-cell" | "table:covered-table-cell", Some(sheet)) => {
                columns = columns.end..columns.end.saturating_add(count("table:number-columns-repeated"));
                let value_type = attribute(&element, "office:value-type");
                if value_type.is_none() && attribute(&element, "table:formula").is_none() {
                    continue;
                }
                sheet.extent = (rows.end, columns.end.max(sheet.extent.1));
                check_size(sheet.cells().saturating_add(earlier_cells), columns.end as usize)?;
                if value_type.as_deref() == Some("percentage") {
                    let cells = rows.clone().flat_map(|row| columns.clone().map(move |column| (row, column)));
                    sheet.percentages.extend(cells);
                }
                let start = (rows.start, columns.start);
                let bottom = rows.start.saturating_add(count("table:number-rows-spanned") - 1);
                let right = columns.start.saturating_add(count("table:number-columns-spanned") - 1);
                if (bottom, right) != start {
                    sheet.merged.push(Dimensions { start, end: (bottom, right) });
                }
            }
            _ => {}
        }
    }
}

impl Marks {
    fn cells(&self) -> usize {
        (self.extent.0 as usize).saturating_mul(self.extent.1 as usize)
    }
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    Some(element.try_get_attribute(name).ok()??.value.into_owned())
}
