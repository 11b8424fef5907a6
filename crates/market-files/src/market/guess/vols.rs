//! The layouts of a table of volatilities, whether a list or a grid.

use super::axes::{option_times, tell_end_from_tenor};
use super::values::Values;
use super::{Context, account_for_columns, placed, strikes};
use crate::choices::TableKind;
use crate::layout::{Fact, Layout, Placed, Source};
use crate::sheet::{Row, Value, quoted};
use crate::table::{Column, Hints, Role, Table};
use core_types::{Error, Result};

/// One layout for each group of columns that shares a formula and a unit.
pub(super) fn layouts<'a>(table: &Table<'a>, kind: TableKind, context: &mut Context) -> Result<Vec<Placed<'a>>> {
    // A split number shifts every cell after it, so that is looked for before any is read.
    table.refuse_strays(context.notes)?;
    check_edge(table)?;
    let times = option_times(table, kind, context)?;
    let groups = if kind == TableKind::Sabr {
        vec![Values::single(sabr_column(table, Role::Alpha, "alpha")?)]
    } else {
        value_groups(table)?
    };
    let mut found = Vec::new();
    for values in groups {
        let hints = values.hints(table);
        for (rows, shift) in rows_by_shift(table, hints)? {
            let mut layout = values.layout(kind, table.sheet, &rows);
            times.iter().for_each(|(fact, along)| along.holds(*fact, table, &mut layout));
            match shift {
                Some(column) => holds(column, Fact::Shift, &mut layout),
                None => {
                    layout.sources.extend(hints.shift.map(|it| (Fact::Shift, Source::Fixed(strikes::constant(it)))))
                }
            }
            if kind == TableKind::Sabr {
                layout.unit = values.first().unit();
                for (role, fact, name) in
                    [(Role::Beta, Fact::Beta, "beta"), (Role::Rho, Fact::Rho, "rho"), (Role::Nu, Fact::Nu, "nu")]
                {
                    holds(sabr_column(table, role, name)?, fact, &mut layout);
                }
            } else {
                layout.formula = hints.formula;
                layout.unit = hints.unit;
                strikes::find(table, hints, &mut layout, context)?;
                layout.sources.extend(table.column(Role::Weight)?.map(|it| (Fact::Weight, Source::Column(it.index))));
            }
            let mut guess = placed(table, layout, table.place());
            tell_end_from_tenor(table, &mut guess, context)?;
            found.push(guess);
        }
    }
    account_for_columns(table, &found, context);
    Ok(found)
}

fn holds(column: &Column, fact: Fact, layout: &mut Layout) {
    layout.sources.insert(fact, Source::Column(column.index));
    layout.rate_units.extend(column.unit().map(|unit| (fact, unit)));
}

fn sabr_column<'a>(table: &'a Table, role: Role, name: &str) -> Result<&'a Column> {
    let lacking = || Error::invalid(format!("SABR parameters need a `{name}` column")).at(table.place());
    table.column(role)?.ok_or_else(lacking)
}

/// A heading that comes twice along a grid's top means tables side by side, or a header of two rows.
fn check_edge(table: &Table) -> Result<()> {
    let edge: Vec<&Column> = table.columns.iter().filter(|column| column.role.is_grid()).collect();
    let is_repeat = |i: &usize| {
        let same_cells = |earlier: &Column| table.cells(earlier).eq(table.cells(edge[*i]));
        edge[..*i].iter().any(|earlier| earlier.heading.value == edge[*i].heading.value && !same_cells(earlier))
    };
    let Some(column) = (0..edge.len()).find(is_repeat).map(|i| edge[i]) else { return Ok(()) };
    let cause =
        format!("the heading {} comes twice, as in tables side by side or a header of two rows", column.heading);
    Err(Error::invalid(cause).at(table.heading_place(column)))
}

/// The rows with their column of shifts. Where that is blank, a shift in a title counts.
fn rows_by_shift<'a, 't>(table: &'t Table<'a>, hints: Hints) -> Result<Vec<(Vec<&'a Row>, Option<&'t Column>)>> {
    let column = table.column(Role::Shift)?;
    let takes_the_titles = |row: &&Row| column.is_none_or(|it| hints.shift.is_some() && row.cell(it.index).is_blank());
    let (titled, own): (Vec<&Row>, Vec<&Row>) = table.rows.iter().copied().partition(takes_the_titles);
    Ok([(own, column), (titled, None)].into_iter().filter(|(rows, _)| !rows.is_empty()).collect())
}

fn value_groups<'a>(table: &'a Table) -> Result<Vec<Values<'a>>> {
    if let Some(grid) = Values::grid(table) {
        return Ok(vec![grid]);
    }
    let mut named: Vec<Values> = table.with(Role::Vol).map(Values::single).collect();
    let has_numbers = |values: &Values| table.cells(values.first()).any(|cell| cell.value != Value::Blank);
    // A table that is divided by its labels may leave one of its columns empty in each part.
    if named.iter().any(has_numbers) && table.has(Role::Label) {
        named.retain(has_numbers);
    }
    if named.is_empty() {
        named.extend(Values::unnamed(table)?);
    }
    if named.is_empty() {
        let cause =
            format!("the table needs a `normal_vol` or `black_vol` column; it has {}", quoted(&table.header.text()));
        return Err(Error::invalid(cause).at(table.place()));
    }
    Ok(named)
}
