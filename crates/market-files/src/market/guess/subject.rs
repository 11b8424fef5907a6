//! What each table is about, and whether it belongs to this market.

use super::{Context, shown};
use crate::choices::TableKind;
use crate::index_name::Relation;
use crate::market::folder::{standard_subject, stem};
use crate::market::read::is_future;
use crate::sheet::{Row, Value, clean};
use crate::table::{Hints, Role, Subject, Table};
use core_types::{Error, Result};

/// The most sorts of row that a column such as `vol_type` may divide a table into.
const MAX_LABELS: usize = 100;

/// Lets a workbook's name say what its sheets' names and titles do not.
pub(super) fn inherit_from_workbook(table: &mut Table, has_signed_names: bool) {
    if !table.sheet.is_in_a_workbook() {
        return;
    }
    let by_name = Hints::of_name(&stem(&table.sheet.file), has_signed_names);
    let fits = match by_name.subject {
        Some(Subject::Curve) => !holds_volatilities(table) || is_a_row_for_each_day(table),
        Some(Subject::Caps | Subject::Caplets) => holds_volatilities(table) && !has_expiries_and_tenors(table),
        _ => holds_volatilities(table),
    };
    // A workbook is named for its main index, and may hold others' curves beside it.
    let by_name = if holds_volatilities(table) { by_name } else { Hints { index: Default::default(), ..by_name } };
    if fits && of(table).zip(by_name.subject).is_none_or(|(own, named)| own == named) {
        table.hints = table.hints.over(Hints { currency: None, ..by_name });
    }
}

fn holds_volatilities(table: &Table) -> bool {
    let marks = [Role::Vol, Role::Alpha, Role::AtStrike, Role::AtTerm, Role::AtPair, Role::Strike, Role::Offset];
    let has_times = table.columns.iter().any(|column| column.role.is_time() || column.role == Role::AsOf);
    let has_strikes_by_term = table.has(Role::AtTerm) && (table.has(Role::Strike) || table.has(Role::Offset));
    marks.into_iter().any(|role| table.has(role)) && (has_times || has_strikes_by_term)
}

fn is_a_row_for_each_day(table: &Table) -> bool {
    table.has(Role::AsOf) && !table.columns.iter().any(|column| column.role.is_key() || column.role == Role::AtPair)
}

fn has_expiries_and_tenors(table: &Table) -> bool {
    let has_pairs =
        table.has(Role::AtPair) || table.rows[0].cells.iter().any(|cell| matches!(cell.value, Value::Pair(..)));
    has_pairs || (table.has(Role::Expiry) && (table.has(Role::Tenor) || table.has(Role::AtTerm)))
}

/// What a table is: as its name and titles say, else as its columns show.
pub(super) fn of(table: &Table) -> Option<Subject> {
    let has_curve = [Role::Discount, Role::ZeroRate, Role::ParRate].into_iter().any(|role| table.has(role));
    let has_time = table.columns.iter().any(|column| column.role.is_time());
    let has_rates = table.has(Role::Quote) || table.has(Role::Bid);
    let hints = table.hints;
    let names_rates = table.own_words().has("swap swaps irs cash depo depos deposit deposits rates mm yields")
        || table.label_words().has("swap swaps irs ois cash depo deposit")
        || hints.index.family.or(hints.currency).is_some();
    let could_be_a_curve = names_rates && hints.unreadable.is_none() && !table.has(Role::Expiry);
    match (hints.subject, holds_volatilities(table)) {
        (None, false) if has_curve && has_time => Some(Subject::Curve),
        (Some(Subject::Curve), true) if is_a_row_for_each_day(table) => Some(Subject::Curve),
        (Some(Subject::Curve), true) if standard_subject(&table.sheet.name).is_none() => None,
        (Some(subject), _) => Some(subject),
        (None, false) => {
            (has_time && has_rates && could_be_a_curve && !is_future(&table.own_words())).then_some(Subject::Curve)
        }
        (None, true) if is_a_row_for_each_day(table) => could_be_a_curve.then_some(Subject::Curve),
        (None, true) if has_expiries_and_tenors(table) => Some(Subject::Swaptions),
        (None, true) if table.has(Role::Alpha) => Some(Subject::Caplets),
        (None, true) => None,
    }
}

/// The kind of a table of this market's volatilities. Any other table is named, with the reason, and gets none.
pub(super) fn kind_of_options(table: &Table, context: &mut Context) -> Option<TableKind> {
    let has_values =
        table.columns.iter().any(|c| c.role.is_grid() || matches!(c.role, Role::Vol | Role::Quote | Role::Bid));
    let has_types = table.with(Role::Label).any(|column| clean(&column.heading.text) == "type");
    let is_standard = standard_subject(&table.sheet.name).is_some();
    let (why, may_be_wanted) = match of(table) {
        _ if has_types && !has_values && !is_standard => (" a table of trades", false),
        None if is_future(&table.own_words()) => (" futures or FRAs", true),
        None if holds_volatilities(table) => {
            (" volatilities of unknown kind; put caps, caplets or swaptions in the name or a title", true)
        }
        None | Some(Subject::Curve) => (" a table that is no curve or quotes", false),
        Some(_) if !is_wanted(table, false, context) => return None,
        Some(_) if holds_other_numbers(table) => {
            (" premiums, daily volatilities or the like; only yearly volatilities are read", true)
        }
        Some(Subject::Swaptions) if table.has(Role::Alpha) => {
            (" SABR parameters of swaptions; only those of caplets are read", true)
        }
        Some(_) if table.has(Role::Alpha) => return Some(TableKind::Sabr),
        Some(Subject::Caps) => return Some(TableKind::Caps),
        Some(Subject::Caplets) => return Some(TableKind::Caplets),
        Some(Subject::Swaptions) => return Some(TableKind::Swaptions),
    };
    if may_be_wanted {
        context.notes.pass_over_with_warning(shown(table), why);
    } else {
        context.notes.pass_over(shown(table), why);
    }
    None
}

/// Whether a table with no column of volatilities holds something else that is quoted on the same options.
fn holds_other_numbers(table: &Table) -> bool {
    let names_others = table.columns.iter().any(|column| Hints::of(&column.heading.text).unreadable == Some(true));
    let is_grid = table.columns.iter().any(|column| column.role.is_grid());
    let corner_says_so =
        is_grid && table.columns[..1].iter().any(|it| Hints::of(&it.heading.text).unreadable == Some(true));
    let is_unreadable = table.hints.unreadable.unwrap_or(names_others && !is_grid) || corner_says_so;
    is_unreadable && !table.has(Role::Vol) && !table.has(Role::Alpha)
}

/// Whether a table is for this market, going by any currency and index in its name and titles.
pub(super) fn is_wanted(table: &Table, is_curve: bool, context: &mut Context) -> bool {
    let (index, hints) = (context.conventions.index, table.hints);
    let other_currency = hints.currency.filter(|currency| *currency != context.conventions.currency());
    // A curve of another index may be the one to discount with.
    let is_other_index =
        !is_curve && matches!(hints.index.relation(&context.conventions), Relation::Other | Relation::Overnight);
    let Some(other) = other_currency.map(str::to_owned).or(is_other_index.then(|| hints.index.label())) else {
        return true;
    };
    let finding = format!("a table labelled {other}; the index is {index}");
    // A standard name says that the file is this market's, so only its own rows can say otherwise.
    let is_ours = standard_subject(&table.sheet.name).is_some() && !table.has(Role::Label);
    if is_ours {
        context.notes.warn(table.place(), format_args!("read {finding}"));
    } else {
        context.notes.pass_over_with_warning(table.place(), format_args!(" {finding}"));
    }
    is_ours
}

/// Divides a table by what columns such as `vol_type` or `currency` say of each row.
pub(super) fn split_by_labels(table: Table) -> Result<Vec<Table>> {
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
