//! A market from sheets: the tables that `market.toml` describes, and guesses for the rest.

use super::folder::is_file_named;
use super::{Context, guess, read};
use crate::curve::Curves;
use crate::layout::{Layout, Placed};
use crate::notes::Tally;
use crate::quotes::Quotes;
use crate::sheet::{Block, Sheet};
use core_types::{Error, Result, document};
use std::collections::HashSet;

/// The curves and quotes, and the complete layouts that they were read by. `seen` gains the tables that were guessed.
pub(super) fn read(
    sheets: &[Sheet],
    layouts: &[Layout],
    place: &str,
    seen: &mut Vec<String>,
    context: &mut Context,
) -> Result<(Curves, Quotes, Vec<Layout>)> {
    let located =
        |(n, layout)| locate(layout, sheets).map_err(|error| error.at(format_args!("market.toml: [[table]] {n}")));
    let mut tables: Vec<Placed> = (1..).zip(layouts).map(located).collect::<Result<_>>()?;
    let is_mapped = |sheet: &&Sheet| tables.iter().any(|table| std::ptr::eq(table.sheet, *sheet));
    let mapped: Vec<&Sheet> = sheets.iter().filter(is_mapped).collect();
    for sheet in &mapped {
        name_what_is_outside(sheet, &tables, context)?;
    }
    let unmapped = guess::todays_sheets(sheets, &mapped, context);
    let mapped_curves: Vec<_> = layouts.iter().filter(|layout| layout.is_curve()).map(|layout| layout.kind).collect();
    tables.extend(guess::layouts(&unmapped, &mapped_curves, place, seen, context)?);

    let quotes = read::quotes(&mut tables, context)?;
    let no_curve =
        "there is no curve; add curve.csv, or a sheet, with `date` or `term` and `discount`, `zero_rate` or `par_rate`";
    let curves = read::curves(&mut tables, context)?.ok_or_else(|| Error::invalid(no_curve).at(place))?;
    if quotes.len() == 0 {
        let cause = "there are no volatility quotes; add caps.csv, caplets.csv or swaptions.csv, or a sheet so named";
        return Err(Error::invalid(cause).at(place));
    }
    Ok((curves, quotes, tables.into_iter().map(|table| table.layout).collect()))
}

/// Finds a layout's sheet. Its `file` and `sheet` may be left out where there is only one.
fn locate<'a>(layout: &Layout, sheets: &'a [Sheet]) -> Result<Placed<'a>> {
    let file_name = |sheet: &'a Sheet| sheet.file.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let mut found: Vec<&Sheet> = sheets.iter().collect();
    if let Some(file) = &layout.file {
        found.retain(|sheet| is_file_named(&sheet.file, file));
        if found.is_empty() {
            let mut files: Vec<&str> = sheets.iter().map(file_name).collect();
            files.dedup();
            return Err(document::unknown("file", file, files));
        }
    }
    if let Some(name) = &layout.sheet {
        if !found.iter().any(|sheet| sheet.is_named(name)) {
            return Err(document::unknown("sheet", name, found.iter().map(|sheet| sheet.name.as_str())));
        }
        found.retain(|sheet| sheet.is_named(name));
    }
    match found[..] {
        [sheet] => {
            let range: Vec<String> = layout.range.iter().take(1).map(Block::to_string).collect();
            let place = format!("{}: range {}", sheet.place, range.concat());
            Ok(Placed { sheet, layout: layout.clone(), place, is_guessed: false })
        }
        [first, second, ..] if first.file == second.file => {
            Err(Error::invalid("the workbook has several sheets; give `sheet`"))
        }
        _ => Err(Error::invalid("the market has several files; give `file`, with its extension")),
    }
}

/// Nothing is guessed in a sheet that a `[[table]]` reads, so the numbers that none reads are counted.
fn name_what_is_outside(sheet: &Sheet, tables: &[Placed], context: &mut Context) -> Result<()> {
    let mut read = HashSet::new();
    for table in tables.iter().filter(|table| std::ptr::eq(table.sheet, sheet)) {
        for entry in table.entries()? {
            read.insert(entry.position());
            read.extend(table.layout.sources.keys().filter_map(|fact| entry.position_of(*fact)));
        }
    }
    let mut outside = Tally::default();
    for row in sheet.rows.iter().filter(|row| !row.is_comment()) {
        for (column, _) in
            row.filled().filter(|(column, cell)| cell.value.is_numeric() && !read.contains(&(row.line, *column)))
        {
            outside.add(|| sheet.cell_place(row, column));
        }
    }
    if let Some((first, count)) = outside.summary("number") {
        context.notes.pass_over(first, format_args!(" {count} that no [[table]] reads, starting here"));
    }
    Ok(())
}
