//! The times and strikes that name a table's rows and columns.

use super::Context;
use crate::options::unsettled;
use crate::sheet::{Cell, Number, Term, Value, clean};
use crate::table::{Column, Role, Table, Words, corner};
use crate::units::Scale;
use crate::{GridRows, StrikeType, Unit, curve};
use core_types::{Date, Error, Result, Strike, Time};

/// What a bare number in a column of times counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Count {
    Years,
    Months,
    Days,
}

impl Count {
    pub fn in_heading(column: &Column) -> Self {
        match column.words() {
            words if words.has("month months m") => Self::Months,
            words if words.has("day days d") => Self::Days,
            _ => Self::Years,
        }
    }

    /// As in the heading, with a note where that does not say.
    pub fn of(column: &Column, table: &Table, context: &mut Context) -> Self {
        let is_bare = |cell: &Cell| matches!(cell.value, Value::Number(_)) && cell.date().is_none();
        let count = Self::in_heading(column);
        if count == Self::Years && !column.words().has("year years y") && table.cells(column).any(is_bare) {
            context.notes.infer(table.heading_place(column), "times without a unit are in years");
        }
        count
    }

    /// The date that a cell names.
    pub fn date(self, cell: &Cell, today: Date) -> Result<Date> {
        match (cell.value, cell.date().filter(|_| self == Self::Years)) {
            (Value::Date(date), _) | (_, Some(date)) => Ok(date),
            (Value::Term(term), _) => term.after(today),
            (Value::Number(Number { value, unit: None }), _) => match self {
                Self::Years => curve::date_of(today, Time::Years(value)),
                Self::Months => curve::date_of(today, Time::Years(value / 12.0)),
                Self::Days if (0.0..65_536.0).contains(&value) => Term::Days(value.round() as u16).after(today),
                Self::Days => Err(cell.expected("a number of days")),
            },
            _ => Err(cell.expected("a term such as 18M, or a date")),
        }
    }

    /// The whole months from `today` that a cell names, or none if it falls between them.
    pub fn months(self, cell: &Cell, today: Date) -> Result<Option<u32>> {
        let date = self.date(cell, today)?;
        if date < today {
            return Err(Error::invalid(format!("{date} is before {today}")));
        }
        let months = (today.years_until(date) * 12.0).round() as u32;
        // A settlement lag and a weekend move a date by up to this much.
        let slack = if months == 0 { 0 } else { 5 };
        Ok((today.add_months(months as i32)?.days_until(date).abs() <= slack).then_some(months))
    }
}

/// Where a quote's time or strike is written.
#[derive(Clone, Copy, Debug)]
pub(super) enum Along<'a> {
    Rows(&'a Column),
    Headings,
}

/// Where a swaption table has its expiries and its tenors.
pub(super) fn swaption_axes<'a>(table: &'a Table, context: &mut Context) -> Result<(Along<'a>, Along<'a>)> {
    let (expiry, tenor) = (table.column(Role::Expiry)?, table.column(Role::Tenor)?);
    let other = table.column(Role::Term)?.or(table.column(Role::Date)?);
    let holds_pairs = |column: &&Column| table.cells(column).any(|cell| matches!(cell.value, Value::Pair(..)));
    if let Some(pairs) = table.columns.iter().find(holds_pairs) {
        return Ok((Along::Rows(pairs), Along::Rows(pairs)));
    }
    match (expiry, tenor, other, table.has(Role::AtTerm)) {
        (Some(expiry), Some(tenor), _, false)
        | (Some(expiry), None, Some(tenor), false)
        | (None, Some(tenor), Some(expiry), false) => Ok((Along::Rows(expiry), Along::Rows(tenor))),
        (Some(rows), None, _, true) => Ok((Along::Rows(rows), Along::Headings)),
        (None, Some(rows), _, true) | (None, None, Some(rows), true) => Ok(match grid_rows(table, rows, context)? {
            GridRows::Expiry => (Along::Rows(rows), Along::Headings),
            GridRows::Tenor => (Along::Headings, Along::Rows(rows)),
        }),
        _ => Err(Error::invalid("swaptions need an `expiry` and a `tenor`, as two columns or as a grid's edges")
            .at(table.place())),
    }
}

/// What the rows of a grid of terms are, when its corner does not say `Expiry`.
fn grid_rows(table: &Table, rows: &Column, context: &mut Context) -> Result<GridRows> {
    let above = table.titles.last().and_then(|title| title.filled().last()).filter(|(index, _)| *index > rows.index);
    let across = corner(&rows.heading.text).map(|(_, across)| across);
    match across.or(above.map(|(_, cell)| Role::named(&Words::of(&cell.text)))) {
        Some(Role::Tenor) => return Ok(GridRows::Expiry),
        Some(Role::Expiry) => return Ok(GridRows::Tenor),
        _ => {}
    }
    let is_short = |cell: &Cell| matches!(cell.value, Value::Term(Term::Days(_) | Term::Months(..12)));
    let short = (table.cells(rows).any(is_short), table.with(Role::AtTerm).any(|column| is_short(&column.heading)));
    // A corner that says `Tenor` may name either edge, so it needs the same support as one that says nothing.
    let (found, name) = match (context.options.grid_rows, short) {
        (Some(given), _) => return Ok(given),
        (None, (true, false)) => (GridRows::Expiry, "rows"),
        (None, (false, true)) => (GridRows::Tenor, "columns"),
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
pub(super) fn time_axis<'a>(table: &'a Table, roles: [Role; 4]) -> Result<Along<'a>> {
    if table.has(Role::AtTerm) {
        return Ok(Along::Headings);
    }
    let varies = |column: &&Column| table.cells(column).any(|cell| Some(cell) != table.cells(column).next());
    let found = roles.iter().filter_map(|role| table.column(*role).transpose()).collect::<Result<Vec<_>>>()?;
    // A column that says the same in every row is the index's tenor or the market's date.
    let column = found.iter().copied().find(varies).or(found.first().copied());
    let name = if roles[0] == Role::Expiry { "an `expiry`" } else { "a `term`" };
    column.map(Along::Rows).ok_or_else(|| Error::invalid(format!("the table needs {name} column")).at(table.place()))
}

/// How to read a set of strikes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strikes {
    kind: StrikeType,
    unit: Unit,
    /// The unit of the number in `ATM+25`.
    offset_unit: Unit,
}

impl Strikes {
    /// For a column of strikes or offsets.
    pub fn in_column(table: &Table, column: &Column, context: &mut Context) -> Result<Self> {
        let cells: Vec<&Cell> = table.cells(column).collect();
        let place = table.heading_place(column);
        let kind = match column.role {
            Role::Offset => StrikeType::Offset,
            _ if table.has(Role::AtTerm) => edge_type(&cells, table, column.unit(), &place, context)?,
            _ => table.hints.strike_type.unwrap_or(StrikeType::Absolute),
        };
        Self::new(kind, &cells, column.unit().or(table.hints.strike_unit), &place, context)
    }

    /// For the strikes that head a grid's columns.
    pub fn in_headings(table: &Table, context: &mut Context) -> Result<Self> {
        let cells: Vec<&Cell> = table.with(Role::AtStrike).map(|column| &column.heading).collect();
        let kind = edge_type(&cells, table, table.hints.strike_unit, &table.place(), context)?;
        Self::new(kind, &cells, table.hints.strike_unit, &table.place(), context)
    }

    /// The one strike that a title gives a whole table.
    pub fn in_title((kind, number): (StrikeType, Number), table: &Table, context: &mut Context) -> Result<Strike> {
        let cell = Cell { text: String::new(), value: Value::Number(number) };
        Self::new(kind, &[&cell], table.hints.strike_unit, &table.place(), context)?.read(&cell)
    }

    fn new(
        kind: StrikeType,
        cells: &[&Cell],
        stated: Option<Unit>,
        place: &str,
        context: &mut Context,
    ) -> Result<Self> {
        let scale = if kind == StrikeType::Offset { Scale::OFFSETS } else { Scale::STRIKES };
        let units = (stated, context.options.strike_unit);
        let offsets =
            cells.iter().filter_map(|cell| if let Value::Offset(number) = cell.value { Some(number) } else { None });
        Ok(Self {
            kind,
            unit: scale.settle(numbers(cells), units, place, context.notes)?,
            offset_unit: Scale::OFFSETS.settle(offsets, units, place, context.notes)?,
        })
    }

    pub fn read(self, cell: &Cell) -> Result<Strike> {
        match (cell.value, self.kind) {
            (Value::Offset(number), _) => Ok(Strike::Offset(number.decimal(self.offset_unit))),
            (Value::Number(number), StrikeType::Offset) => Ok(Strike::Offset(number.decimal(self.unit))),
            (Value::Number(number), StrikeType::Absolute) => Ok(Strike::Rate(number.decimal(self.unit))),
            _ => Err(cell.expected("a strike such as 0.03, 3%, ATM or ATM+25bp")),
        }
    }
}

fn numbers(cells: &[&Cell]) -> Vec<Number> {
    cells.iter().filter_map(|cell| if let Value::Number(number) = cell.value { Some(number) } else { None }).collect()
}

/// Whether the strikes along a grid's edge are rates or distances from the money.
fn edge_type(
    cells: &[&Cell],
    table: &Table,
    unit: Option<Unit>,
    place: &str,
    context: &mut Context,
) -> Result<StrikeType> {
    let across = table.columns.iter().find_map(|column| corner(&column.heading.text)).map(|(_, across)| across);
    let in_corner = (across == Some(Role::Offset)).then_some(StrikeType::Offset);
    if let Some(kind) = in_corner.or(table.hints.strike_type).or(context.options.strike_type) {
        return Ok(kind);
    }
    let numbers = numbers(cells);
    let low = numbers.iter().map(|number| number.value).fold(0.0, f64::min);
    let high = numbers.iter().map(|number| number.value).fold(0.0, f64::max);
    let has_plus = cells.iter().any(|cell| clean(&cell.text).starts_with('+'));
    let in_bp = numbers.iter().any(|n| n.unit.or(unit).map_or(n.value.abs() >= 25.0, |unit| unit == Unit::BasisPoints));
    // Offsets lie about evenly on both sides of zero, while strikes lean well above it.
    let is_even = low < 0.0 && -low >= 0.5 * high;
    let (kind, name) = match (has_plus, in_bp, is_even) {
        _ if numbers.is_empty() => return Ok(StrikeType::Offset),
        (true, _, _) | (_, true, true) => (StrikeType::Offset, "offsets from the money"),
        (false, false, false) => (StrikeType::Absolute, "absolute rates"),
        _ => {
            let cause = format_args!("strikes from {low} to {high} could be rates or offsets from the money");
            return Err(unsettled(cause, "strike_type", "absolute|offset").at(place));
        }
    };
    context.notes.infer(place, format_args!("the strikes are {name}"));
    Ok(kind)
}
