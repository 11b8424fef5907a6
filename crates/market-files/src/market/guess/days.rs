//! Files that hold several days: a sheet, a file or a row for each.

use super::Context;
use crate::sheet::{Cell, Locale, Sheet, Value};
use crate::table::{Column, Role, Table};
use core_types::Date;

/// The sheets that are not `mapped`, less those that are named for another day than a like sheet is.
pub(in crate::market) fn todays_sheets<'a>(
    sheets: &'a [Sheet],
    mapped: &[&Sheet],
    context: &mut Context,
) -> Vec<&'a Sheet> {
    let today = context.conventions.date;
    let locale = Locale { order: context.options.date_order, ..Locale::PLAIN };
    let dated = |sheet: &Sheet| {
        let file = crate::market::folder::stem(&sheet.file);
        match date_in(&sheet.name, today, locale) {
            Some((date, rest)) if sheet.is_in_a_workbook() => Some((date, [file, rest])),
            Some((date, rest)) => Some((date, [rest, String::new()])),
            None => date_in(&file, today, locale).map(|(date, rest)| (date, [rest, String::new()])),
        }
    };
    let names: Vec<Option<(Date, [String; 2])>> = sheets.iter().map(dated).collect();
    let mut kept = Vec::new();
    for (sheet, name) in sheets.iter().zip(&names) {
        match name {
            _ if mapped.iter().any(|other| std::ptr::eq(*other, sheet)) => continue,
            Some((date, rest)) if *date != today && names.contains(&Some((today, rest.clone()))) => {
                context.notes.pass_over(&sheet.place, format_args!(", as it is for another day than {today}"));
                continue;
            }
            Some((date, _)) if *date != today => {
                context
                    .notes
                    .warn(&sheet.place, format_args!("its name says {date}, but the market's date is {today}"));
            }
            _ => {}
        }
        kept.push(sheet);
    }
    kept
}

/// The date in a name, and the name without it. One that could be read two ways is `today` if it can be.
fn date_in(name: &str, today: Date, locale: Locale) -> Option<(Date, String)> {
    let starts = name
        .char_indices()
        .filter(|(i, letter)| letter.is_ascii_digit() && !name[..*i].ends_with(|c: char| c.is_ascii_digit()));
    let mut spans = starts.flat_map(|(start, _)| [11, 10, 9, 8].map(|length| start..start + length));
    spans.find_map(|span| {
        let text = name.get(span.clone()).filter(|_| !name[span.end..].starts_with(|c: char| c.is_ascii_digit()))?;
        let text = Some(text.replace('_', "-")).filter(|text| text.ends_with(|c: char| c.is_ascii_digit()))?;
        let cell = Cell::parse(&text, locale);
        let date = match cell.value {
            Value::UnclearDate => {
                let readings = crate::sheet::DateReadings::of(&text, locale.first_year)?;
                readings.date(readings.order_that_gives(today).or(Some(crate::DateOrder::DayFirst)))?
            }
            Value::Number(number) if number.value < 1e7 => return None,
            _ => cell.date()?,
        };
        Some((date, format!("{}{}", &name[..span.start], &name[span.end..])))
    })
}

/// Marks the column, if there is one, that gives the day on which each row was quoted.
pub(super) fn find_column(table: &mut Table, context: &mut Context) {
    let today = context.conventions.date;
    let dates = |column: &Column| table.cells(column).map(Cell::date).collect::<Option<Vec<Date>>>();
    let is_grid = table.columns.iter().any(|column| column.role.is_grid());
    let could_be = |column: &&Column| match column.role {
        Role::Date | Role::Unknown => true,
        Role::Term => column.heading.is_blank(),
        Role::Unused => !column.words().has("start effective settlement"),
        _ => false,
    };
    let Some((column, dates)) = table.columns.iter().filter(could_be).find_map(|it| Some((it, dates(it)?))) else {
        return;
    };
    let has_other_times = table.columns.iter().any(|other| other.role.is_time() && other.index != column.index);
    let has_times_across =
        table.has(Role::AtTerm) || table.has(Role::AtPair) || table.hints.subject == Some(crate::table::Subject::Curve);
    // A curve's own dates never repeat, and none lies behind.
    let repeats = dates.iter().filter(|date| **date == today).count() > 1;
    let has_past = dates.iter().any(|date| *date < today);
    let holds_days = match (has_other_times, is_grid && has_times_across) {
        (true, _) => dates.contains(&today) && (repeats || has_past),
        (false, true) => dates.contains(&today) || has_past,
        (false, false) => false,
    };
    if holds_days {
        let index = column.index;
        table.columns[index].role = Role::AsOf;
    } else if has_other_times && has_past && !table.varies(column) {
        let place = table.heading_place(column);
        context.notes.warn(place, format_args!("the rows are dated {}, but the market's date is {today}", dates[0]));
    }
}
