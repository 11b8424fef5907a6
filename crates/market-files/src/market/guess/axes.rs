//! Which of a table's columns and edges hold its times.

use super::Context;
use crate::GridRows;
use crate::choices::{TableKind, TimeUnit};
use crate::layout::{Fact, Layout, Placed, Source};
use crate::market::read::months;
use crate::options::unsettled;
use crate::sheet::{Cell, Term, Value};
use crate::table::{Column, Role, Table, Words, corner};
use core_types::{Error, Result};
use std::collections::BTreeSet;

/// Where a time or a strike is written.
#[derive(Clone, Copy, Debug)]
pub(super) enum Along<'a> {
    Rows(&'a Column),
    Headings,
}

impl Along<'_> {
    pub fn source(self, table: &Table) -> Source {
        match self {
            Self::Rows(column) => Source::Column(column.index),
            Self::Headings => Source::Row(table.header.line),
        }
    }

    /// Says in `layout` that a time is written here, in any unit that its heading names.
    pub fn holds(self, fact: Fact, table: &Table, layout: &mut Layout) {
        layout.sources.insert(fact, self.source(table));
        let words = if let Self::Rows(column) = self { column.words() } else { Words::default() };
        let units =
            [("month months m", TimeUnit::Months), ("day days d", TimeUnit::Days), ("year years y", TimeUnit::Years)];
        layout.time_units.extend(units.into_iter().find(|(names, _)| words.has(names)).map(|(_, unit)| (fact, unit)));
    }
}

/// Each time of a table of options, and where it is.
pub(super) fn option_times<'a>(
    table: &'a Table,
    kind: TableKind,
    context: &mut Context,
) -> Result<Vec<(Fact, Along<'a>)>> {
    const CAP_TIMES: [Role; 4] = [Role::Term, Role::Expiry, Role::Tenor, Role::Date];
    const CAPLET_TIMES: [Role; 4] = [Role::Expiry, Role::Term, Role::Tenor, Role::Date];
    let length = table.with(Role::Tenor).chain(table.with(Role::Term)).next();
    Ok(match (kind, length) {
        (TableKind::Swaptions, _) => {
            let (expiry, tenor) = swaption_axes(table, context)?;
            vec![(Fact::Expiry, expiry), (Fact::Tenor, tenor)]
        }
        (_, Some(length)) if table.has(Role::Expiry) => {
            vec![(Fact::Expiry, time_axis(table, CAPLET_TIMES)?), (Fact::Tenor, Along::Rows(length))]
        }
        (TableKind::Caps, _) => vec![(Fact::Term, time_axis(table, CAP_TIMES)?)],
        _ => vec![(Fact::Expiry, time_axis(table, CAPLET_TIMES)?)],
    })
}

/// Where a swaption table has its expiries and its tenors.
fn swaption_axes<'a>(table: &'a Table, context: &mut Context) -> Result<(Along<'a>, Along<'a>)> {
    let (expiry, tenor) = (table.column(Role::Expiry)?, table.column(Role::Tenor)?);
    let other = table.column(Role::Term)?.or(table.column(Role::Date)?);
    let holds_pairs = |column: &&Column| table.cells(column).any(|cell| matches!(cell.value, Value::Pair(..)));
    if let Some(pairs) = table.columns.iter().find(holds_pairs) {
        return Ok((Along::Rows(pairs), Along::Rows(pairs)));
    } else if table.has(Role::AtPair) {
        return Ok((Along::Headings, Along::Headings));
    }
    let rows = match (expiry, tenor, other, table.has(Role::AtTerm)) {
        (Some(expiry), Some(tenor), _, false)
        | (Some(expiry), None, Some(tenor), false)
        | (None, Some(tenor), Some(expiry), false) => return Ok((Along::Rows(expiry), Along::Rows(tenor))),
        (Some(rows), None, _, true) | (None, Some(rows), _, true) | (None, None, Some(rows), true) => rows,
        _ => {
            let cause = "swaptions need an `expiry` and a `tenor`, as two columns or as a grid's edges";
            return Err(Error::invalid(cause).at(table.place()));
        }
    };
    Ok(match grid_rows(table, rows, context)? {
        GridRows::Expiry => (Along::Rows(rows), Along::Headings),
        GridRows::Tenor => (Along::Headings, Along::Rows(rows)),
    })
}

/// What the rows of a grid of terms are.
fn grid_rows(table: &Table, rows: &Column, context: &mut Context) -> Result<GridRows> {
    let above = table.titles.last().and_then(|title| title.filled().last()).filter(|(index, _)| *index > rows.index);
    let across = corner(&rows.heading.text).map(|(_, across)| across);
    // A corner that says `Tenor` may name either edge, so it needs the same support as one that says nothing.
    let stated = match (rows.role, across.or(above.map(|(_, cell)| Role::named(&Words::of(&cell.text))))) {
        (Role::Expiry, _) | (_, Some(Role::Tenor)) => Some(GridRows::Expiry),
        (_, Some(Role::Expiry)) => Some(GridRows::Tenor),
        _ => None,
    };
    if let Some(known) = context.notes.stated_or_given("grid_rows", stated, context.options.grid_rows) {
        return Ok(known);
    }
    let is_short = |cell: &Cell| matches!(cell.value, Value::Term(Term::Days(..360) | Term::Months(..12)));
    let has_short_headings = table.with(Role::AtTerm).any(|column| is_short(&column.heading));
    let (found, name) = match (table.cells(rows).any(is_short), has_short_headings) {
        (true, false) => (GridRows::Expiry, "rows"),
        (false, true) => (GridRows::Tenor, "columns"),
        _ => {
            return Err(
                unsettled("the rows could be expiries or tenors", "grid_rows", "expiry|tenor").at(table.place())
            );
        }
    };
    context.notes.infer(table.place(), format_args!("the {name} are expiries, as only they have terms under a year"));
    Ok(found)
}

/// Where a table of caps or caplets has its times. `roles` are the names for them, the most fitting first.
fn time_axis<'a>(table: &'a Table, roles: [Role; 4]) -> Result<Along<'a>> {
    let found = roles.iter().filter_map(|role| table.column(*role).transpose()).collect::<Result<Vec<_>>>()?;
    // A column that says the same in every row is the index's tenor or the market's date.
    let varying = found.iter().copied().find(|column| table.varies(column));
    if table.has(Role::AtTerm) {
        return match varying {
            Some(column) => Err(Error::invalid("both the rows and the headings are times, which only swaptions have")
                .at(table.heading_place(column))),
            None => Ok(Along::Headings),
        };
    }
    let name = if roles[0] == Role::Expiry { "an `expiry`" } else { "a `term`" };
    let lacking = || Error::invalid(format!("the table needs {name} column")).at(table.place());
    varying.or(found.first().copied()).map(Along::Rows).ok_or_else(lacking)
}

/// `Maturity` beside an expiry may be the swap's length or its end. Takes it for the end where the numbers show that.
pub(super) fn tell_end_from_tenor(table: &Table, placed: &mut Placed, context: &mut Context) -> Result<()> {
    let heading = match placed.layout.sources.get(&Fact::Tenor) {
        Some(Source::Column(index)) => table.columns[*index].words(),
        Some(_) => {
            Words::of(&format!("{} {}", table.header.text(), table.titles.last().map_or(String::new(), |it| it.text())))
        }
        None => return Ok(()),
    };
    if placed.layout.kind == TableKind::Caps
        || !heading.has("maturity maturities end final termination")
        || heading.has("tenor tenors")
    {
        return Ok(());
    }
    let Some(times) = times_in_months(placed, context)? else { return Ok(()) };
    if times.is_empty() || times.iter().any(|(expiry, maturity)| maturity <= expiry) {
        return Ok(());
    }
    let maturities: BTreeSet<u32> = times.iter().map(|(_, maturity)| *maturity).collect();
    let lengths: BTreeSet<u32> = times.iter().map(|(expiry, maturity)| maturity - expiry).collect();
    let are_years = |months: &BTreeSet<u32>| months.iter().all(|months| months % 12 == 0);
    let is_end = heading.has("end final termination")
        || lengths.len() < maturities.len()
        || (are_years(&lengths) && !are_years(&maturities))
        || (placed.layout.kind != TableKind::Swaptions
            && maturities.first() != Some(&context.conventions.floating_months));
    if is_end {
        let layout = &mut placed.layout;
        let (source, unit) = (layout.sources.remove(&Fact::Tenor), layout.time_units.remove(&Fact::Tenor));
        layout.sources.extend(source.map(|source| (Fact::End, source)));
        layout.time_units.extend(unit.map(|unit| (Fact::End, unit)));
    }
    let (taken, other) = if is_end { ("end, counted from today", "tenor") } else { ("tenor", "end") };
    let remedy = format!("if it is the {other}, head it `{other}` or say so in a [[table]]");
    if heading.has("maturity maturities") && placed.layout.kind == TableKind::Swaptions {
        context.notes.warn(
            &placed.place,
            format_args!("every maturity is after its expiry, and is read as the swap's {taken}; {remedy}"),
        );
    } else if is_end {
        context.notes.infer(&placed.place, "the last date is counted from today");
    }
    Ok(())
}

/// Each quote's expiry and supposed tenor; none if they are dates or pairs, which leave no doubt.
fn times_in_months(placed: &Placed, context: &Context) -> Result<Option<Vec<(u32, u32)>>> {
    let mut times = Vec::new();
    for entry in placed.entries()?.into_iter().filter(|entry| entry.cell().value.is_numeric()) {
        if entry.fact(Fact::Tenor).date().is_some() {
            return Ok(None);
        }
        let read =
            |fact| months(entry.fact(fact), placed.layout.time_units.get(&fact).copied(), context.conventions.date);
        match (read(Fact::Expiry), read(Fact::Tenor)) {
            (Ok(expiry), Ok(tenor)) => times.extend(expiry.zip(tenor)),
            _ => return Ok(None),
        }
    }
    Ok(Some(times))
}
