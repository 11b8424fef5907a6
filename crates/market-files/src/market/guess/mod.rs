//! Decides what each table of a market's sheets is, and hands it to its reader.

use super::{Context, curves, vols};
use crate::curve::QuotedCurve;
use crate::quotes::Quotes;
use crate::sheet::{Row, Sheet, Value, clean};
use crate::table::{Hints, Role, Subject, Table, tables};
use core_types::{Error, Result};

/// The most sorts of row that a column such as `vol_type` may divide a table into.
const MAX_LABELS: usize = 100;

/// The subject of a file or sheet with one of the standard names, all of which must be read.
pub(super) fn standard_subject(name: &str) -> Option<Subject> {
    match clean(name).as_str() {
        "curve" => Some(Subject::Curve),
        "caps" => Some(Subject::Caps),
        "caplets" => Some(Subject::Caplets),
        "swaptions" => Some(Subject::Swaptions),
        _ => None,
    }
}

pub(super) fn read(
    sheets: &[Sheet],
    place: &str,
    context: &mut Context,
) -> Result<((QuotedCurve, Option<QuotedCurve>), Quotes)> {
    let (mut curve_tables, mut quotes) = (Vec::new(), Quotes::default());
    for sheet in sheets {
        let is_standard = standard_subject(&sheet.name).is_some();
        let found = tables(sheet, context.notes)?;
        match Hints::of(&sheet.name).subject {
            _ if !found.is_empty() => {}
            _ if is_standard => return Err(no_table(sheet)),
            Some(_) => context.notes.warn(&sheet.place, "passed over, as it has no header with rows under it"),
            None => context.notes.infer(&sheet.place, "passed over, as it holds no table"),
        }
        for table in found {
            if subject(&table) == Some(Subject::Curve) {
                curve_tables.extend(is_wanted(&table, true, context).then_some(table));
                continue;
            }
            for table in split_by_labels(table)? {
                read_quotes(&table, &mut quotes, context)?;
            }
        }
    }
    let curves = curves::read(&curve_tables.iter().collect::<Vec<_>>(), place, context)?;
    if quotes.len() == 0 {
        let cause = "there are no volatility quotes; add caps.csv, caplets.csv or swaptions.csv, or a sheet so named";
        return Err(context.with_warnings(Error::invalid(cause).at(place)));
    }
    Ok((curves, quotes))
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

fn read_quotes(table: &Table, quotes: &mut Quotes, context: &mut Context) -> Result<()> {
    let is_sabr = table.has(Role::Alpha);
    let is_list_of_trades = table.with(Role::Label).any(|column| clean(&column.heading.text) == "type")
        && !table.columns.iter().any(|c| c.role.is_grid() || matches!(c.role, Role::Vol | Role::Quote | Role::Bid));
    match subject(table) {
        _ if is_list_of_trades && standard_subject(&table.sheet.name).is_none() => {
            context.notes.infer(table.place(), "passed over a table of trades");
        }
        None if holds_volatilities(table) => {
            let what =
                "passed over volatilities of unknown kind; put caps, caplets or swaptions in the name or a title";
            context.notes.warn(table.place(), what);
        }
        None | Some(Subject::Curve) => {
            context.notes.infer(table.place(), "passed over a table that is no curve or quotes")
        }
        Some(_) if !is_wanted(table, false, context) => {}
        Some(_) if table.hints.unreadable == Some(true) && !table.has(Role::Vol) => {
            context.notes.warn(table.place(), "passed over premiums or daily volatilities; only yearly ones are read");
        }
        Some(Subject::Swaptions) if is_sabr => {
            context
                .notes
                .warn(table.place(), "passed over SABR parameters of swaptions; only those of caplets are read");
        }
        Some(_) if is_sabr => vols::read_sabr(table, quotes, context)?,
        Some(subject) => vols::read(table, subject, quotes, context)?,
    }
    Ok(())
}

fn holds_volatilities(table: &Table) -> bool {
    [Role::Vol, Role::Alpha, Role::AtStrike, Role::AtTerm, Role::Strike, Role::Offset]
        .into_iter()
        .any(|role| table.has(role))
        && table.columns.iter().any(|column| column.role.is_time())
}

/// What a table is: as its name and titles say, else as its columns show.
fn subject(table: &Table) -> Option<Subject> {
    let has_curve = [Role::Discount, Role::ZeroRate, Role::ParRate].into_iter().any(|role| table.has(role));
    let has_time = table.columns.iter().any(|column| column.role.is_time());
    let has_pairs = table.rows[0].cells.iter().any(|cell| matches!(cell.value, Value::Pair(..)));
    let has_tenors = table.has(Role::Tenor) || table.has(Role::AtTerm);
    match (table.hints.subject, holds_volatilities(table)) {
        (subject, false) if has_curve && has_time && subject.is_none() => Some(Subject::Curve),
        (Some(Subject::Curve), true) if standard_subject(&table.sheet.name).is_none() => None,
        (Some(subject), _) => Some(subject),
        (None, false) if has_time && table.hints.family.or(table.hints.currency).is_some() => {
            (table.has(Role::Quote) && table.hints.unreadable.is_none()).then_some(Subject::Curve)
        }
        (None, false) => None,
        (None, true) if has_pairs || (table.has(Role::Expiry) && has_tenors) => Some(Subject::Swaptions),
        (None, true) if table.has(Role::Alpha) => Some(Subject::Caplets),
        (None, true) => None,
    }
}

/// Whether a table is for this market, going by any currency and index in its name and titles.
fn is_wanted(table: &Table, is_curve: bool, context: &mut Context) -> bool {
    let (index, hints) = (context.conventions.index, table.hints);
    let other_currency = hints.currency.filter(|currency| *currency != context.conventions.currency());
    // A curve of another index may be the one to discount with.
    let other_index = hints.family.filter(|family| !is_curve && *family != context.conventions.family());
    let Some(other) = other_currency.or(other_index) else { return true };
    // A standard name says that the file is this market's, so only its own rows can say otherwise.
    let is_ours = standard_subject(&table.sheet.name).is_some() && !table.has(Role::Label);
    let verb = if is_ours { "read" } else { "passed over" };
    context.notes.warn(table.place(), format_args!("{verb} a table labelled {other}; the index is {index}"));
    is_ours
}

/// Divides a table by what columns such as `vol_type` or `currency` say of each row.
fn split_by_labels(table: Table) -> Result<Vec<Table>> {
    if !table.has(Role::Label) {
        return Ok(vec![table]);
    }
    let mut parts: Vec<(Hints, Vec<&Row>)> = Vec::new();
    for row in &table.rows {
        let words: Vec<&str> = table.with(Role::Label).map(|column| row.cell(column.index).text.as_str()).collect();
        let said = Hints::of(&words.join(" "));
        match parts.iter_mut().find(|(hints, _)| *hints == said) {
            Some((_, rows)) => rows.push(row),
            None => parts.push((said, vec![row])),
        }
        if parts.len() > MAX_LABELS {
            return Err(
                Error::invalid(format!("the table is past the limit of {MAX_LABELS} sorts of row")).at(table.place())
            );
        }
    }
    let part = |(said, rows): (Hints, _)| Table { hints: said.over(table.hints), rows, ..table.clone() };
    Ok(parts.into_iter().map(part).collect())
}
