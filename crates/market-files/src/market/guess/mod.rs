//! Guesses the layouts of the tables that `market.toml` does not describe. It reads no quote itself.

mod axes;
mod choice;
mod curve;
mod days;
mod strikes;
mod subject;
mod values;
mod vols;

pub(super) use days::todays_sheets;

use super::Context;
use super::folder::standard_subject;
use crate::choices::TableKind;
use crate::layout::{Fact, Layout, MAX_LAYOUTS, Placed, Source};
use crate::sheet::{Sheet, Value, quoted};
use crate::table::{self, Hints, Role, Subject, Table};
use core_types::{Error, Result};

/// The layouts of `sheets`. `mapped` are the curves that are described already. `seen` gains a line for each table
/// that is taken for part of the market, which an error then lists.
pub(super) fn layouts<'a>(
    sheets: &[&'a Sheet],
    mapped: &[TableKind],
    place: &str,
    seen: &mut Vec<String>,
    context: &mut Context,
) -> Result<Vec<Placed<'a>>> {
    let (curves, options) = sort(tables(sheets, context)?, context)?;
    seen.extend(curves.iter().map(|table| format!("{}: taken for a curve", shown(table))));
    seen.extend(options.iter().map(|(table, kind)| format!("{}: taken for {kind}", shown(table))));

    let mut found = Vec::new();
    for (table, kind) in &options {
        found.extend(vols::layouts(table, *kind, context)?);
        if found.len() > MAX_LAYOUTS {
            return Err(Error::invalid(format!("the market is past the limit of {MAX_LAYOUTS} tables")).at(place));
        }
    }
    let chosen = choice::choose(&curves, mapped, context).map_err(|error| error.at(place))?;
    let has_projection = chosen.iter().map(|(_, kind)| kind).chain(mapped).any(|kind| *kind == TableKind::Projection);
    let mut curve_layouts = Vec::new();
    for (table, kind) in chosen {
        curve_layouts.extend(curve::layouts(table, kind, !has_projection, context)?);
    }
    curve_layouts.append(&mut found);
    Ok(curve_layouts)
}

fn tables<'a>(sheets: &[&'a Sheet], context: &mut Context) -> Result<Vec<Table<'a>>> {
    let has_signed_names =
        sheets.iter().any(|sheet| Hints::of_name(&sheet.name, false).strike.is_some_and(|(_, it)| it.value < 0.0));
    let mut all = Vec::new();
    for sheet in sheets {
        let by_name = Hints::of_name(&sheet.name, has_signed_names);
        let mut found = table::tables(sheet, by_name, context.notes)?;
        match by_name.subject {
            _ if !found.is_empty() => {}
            _ if standard_subject(&sheet.name).is_some() => return Err(no_table(sheet)),
            Some(_) => context.notes.pass_over_with_warning(&sheet.place, ", as it has no header with rows under it"),
            None => context.notes.pass_over(&sheet.place, ", as it holds no table"),
        }
        for table in &mut found {
            days::find_column(table, context);
            subject::inherit_from_workbook(table, has_signed_names);
        }
        all.append(&mut found);
    }
    Ok(all)
}

type Options<'a> = Vec<(Table<'a>, TableKind)>;

/// The curves, and the tables of options with their kinds. The rest are named and left out.
fn sort<'a>(tables: Vec<Table<'a>>, context: &mut Context) -> Result<(Vec<Table<'a>>, Options<'a>)> {
    let (mut curves, mut options) = (Vec::new(), Vec::new());
    for table in tables {
        let subject = subject::of(&table);
        let is_asked_for = choice::is_asked_for(&table, context);
        if subject == Some(Subject::Curve) || (subject.is_none() && is_asked_for) {
            if is_asked_for || subject::is_wanted(&table, true, context) {
                curves.push(table);
            }
            continue;
        }
        for part in subject::split_by_labels(table)? {
            options.extend(subject::kind_of_options(&part, context).map(|kind| (part, kind)));
        }
    }
    for table in curves.iter().chain(options.iter().map(|(table, _)| table)) {
        if let Some((column, cell)) = table.header.filled().find(|(_, cell)| cell.value == Value::Uncomputed) {
            return Err(cell.expected("a heading").at(table.sheet.cell_place(table.header, column)));
        }
    }
    Ok((curves, options))
}

fn no_table(sheet: &Sheet) -> Error {
    let header = match standard_subject(&sheet.name) {
        Some(Subject::Curve) => "date,discount",
        Some(Subject::Caplets) => "expiry,strike,normal_vol",
        Some(Subject::Swaptions) => "expiry,tenor,offset_bp,normal_vol",
        _ => "term,strike,normal_vol",
    };
    let cause = if sheet.rows.is_empty() { "it is empty" } else { "found no header with rows under it" };
    Error::invalid(format!("{cause}; expected a header such as `{header}`, then the rows")).at(&sheet.place)
}

/// A table by its place, its last title and its header.
fn shown(table: &Table) -> String {
    let title = table.titles.last().map(|title| format!("{} over ", quoted(&title.text())));
    format!("{} ({}{})", table.place(), title.unwrap_or_default(), quoted(&table.header.text()))
}

/// Completes a guess with what all tables share.
fn placed<'a>(table: &Table<'a>, mut layout: Layout, place: String) -> Placed<'a> {
    let sheet = table.sheet;
    layout.file = sheet.file.file_name().map(|name| name.to_string_lossy().into_owned());
    layout.sheet = sheet.is_in_a_workbook().then(|| sheet.name.clone());
    layout.sources.extend(table.with(Role::AsOf).take(1).map(|column| (Fact::AsOf, Source::Column(column.index))));
    Placed { sheet, layout, place, is_guessed: true }
}

/// Reports the columns that none of a table's layouts reads.
fn account_for_columns(table: &Table, layouts: &[Placed], context: &mut Context) {
    let reads = |layout: &Layout, index: usize| {
        layout.range.iter().any(|block| block.columns.contains(&index))
            || layout.sources.values().any(|source| *source == Source::Column(index))
    };
    let is_used =
        |column: &table::Column| column.role == Role::Label || layouts.iter().any(|it| reads(&it.layout, column.index));
    table.report_unused_columns(is_used, context.notes);
}
