//! Excel's three formats. Cells are streamed where the parser allows it, because one stray value far from the rest
//! would make a whole range enormous.

use super::gathered::{Gathered, Position};
use super::{Book, Bytes, damaged};
use calamine::{CellType, Data, Dimensions, Range, Reader, Xls, Xlsb, Xlsx};
use core_types::Result;
use std::io::Cursor;

pub(super) fn xlsx(bytes: &[u8], book: &mut Book) -> Result<()> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    for name in book.visible(&workbook)? {
        let mut sheet = Gathered::new(&name);
        sheet.counts_from_1904 = workbook.has_1904_epoch();

        let mut reader = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
        let percent: Vec<bool> = formats.map(|format| format.is_some_and(|f| is_percent(&f.format_code))).collect();
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let shown_as_percent = percent.get(style) == Some(&true);
            sheet.add(cell.get_position(), &cell.get_value().clone().into(), shown_as_percent, &mut book.budget)?;
        }
        drop(reader);

        let mut reader = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            if cell.formula.is_some() {
                sheet.add_formula(cell.pos, &cell.value.into(), &mut book.budget)?;
            }
        }
        drop(reader);

        book.keep(sheet, workbook.merge_cells_by_sheet_name(&name).map_err(damaged)?)?;
    }
    Ok(())
}

pub(super) fn xlsb(bytes: &[u8], book: &mut Book) -> Result<()> {
    let mut workbook = Xlsb::new(Cursor::new(bytes)).map_err(damaged)?;
    for name in book.visible(&workbook)? {
        let mut sheet = Gathered::new(&name);
        sheet.counts_from_1904 = workbook.has_1904_epoch();
        sheet.hides_percent_formats = true;

        // Only Excel writes this format, and it stores every formula's value.
        let mut reader = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            sheet.add(cell.get_position(), &cell.get_value().clone().into(), false, &mut book.budget)?;
        }
        drop(reader);

        book.keep(sheet, workbook.merge_cells_by_sheet_name(&name).map_err(damaged)?)?;
    }
    Ok(())
}

pub(super) fn xls(bytes: &[u8], book: &mut Book) -> Result<()> {
    let mut workbook = Xls::new(Cursor::new(bytes)).map_err(damaged)?;
    for name in book.visible(&workbook)? {
        let mut sheet = Gathered::new(&name);
        sheet.counts_from_1904 = workbook.has_1904_epoch();
        sheet.hides_percent_formats = true;
        add_whole(&mut workbook, &mut sheet, |_| false, book)?;
        book.keep(sheet, workbook.merge_cells_by_sheet_name(&name).map_err(damaged)?)?;
    }
    Ok(())
}

/// Adds the cells and formulas of a sheet that the parser holds whole.
pub(super) fn add_whole<'a>(
    workbook: &mut impl Reader<Bytes<'a>>,
    sheet: &mut Gathered,
    is_shown_as_percent: impl Fn(Position) -> bool,
    book: &mut Book,
) -> Result<()> {
    let values = workbook.worksheet_range(&sheet.name).map_err(|error| damaged(format_args!("{error:?}")))?;
    for (at, data) in filled(&values) {
        sheet.add(at, data, is_shown_as_percent(at), &mut book.budget)?;
    }
    let formulas = workbook.worksheet_formula(&sheet.name).unwrap_or_default();
    for (at, _) in filled(&formulas) {
        sheet.add_formula(at, values.get_value(at).unwrap_or(&Data::Empty), &mut book.budget)?;
    }
    Ok(())
}

fn filled<T: CellType>(range: &Range<T>) -> impl Iterator<Item = (Position, &T)> {
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().map(move |(row, column, value)| ((top + row as u32, left + column as u32), value))
}

impl Book<'_> {
    pub(super) fn keep(&mut self, mut sheet: Gathered, merged: Vec<Dimensions>) -> Result<()> {
        merged.into_iter().try_for_each(|block| sheet.merge(block, &mut self.budget))?;
        self.sheets.push(sheet);
        Ok(())
    }
}

/// Whether a number format shows a hundred times the value. A `%` in quotes or after a backslash is only a label.
fn is_percent(format: &str) -> bool {
    format.replace("\\%", "").split('"').step_by(2).any(|part| part.contains('%'))
}
