//! Where a table has its strikes, and whether they are rates or distances from the money.

use super::Context;
use super::axes::Along;
use crate::layout::{Fact, Layout, Source};
use crate::options::unsettled;
use crate::sheet::{Cell, Number, Value, clean};
use crate::table::{Column, Hints, Role, Table, corner};
use crate::{StrikeType, Unit};
use core_types::{Error, Result};

/// Adds the strikes' place to `layout`.
pub(super) fn find(table: &Table, hints: Hints, layout: &mut Layout, context: &mut Context) -> Result<()> {
    let mut set = |kind, source, unit: Option<Unit>| {
        let fact = if kind == StrikeType::Offset { Fact::Offset } else { Fact::Strike };
        layout.sources.entry(fact).or_insert(source);
        layout.rate_units.extend(unit.or(table.hints.strike_unit).map(|unit| (fact, unit)));
    };
    let columns: Vec<&Column> =
        [table.column(Role::Offset)?, table.column(Role::Strike)?].into_iter().flatten().collect();
    if table.has(Role::AtStrike) {
        let headings: Vec<&Cell> = table.with(Role::AtStrike).map(|column| &column.heading).collect();
        let kind = edge_type(&headings, table, table.hints.strike_unit, &table.place(), context)?;
        set(kind, Along::Headings.source(table), None);
    } else if !columns.is_empty() {
        for column in columns {
            set(column_type(table, column, context)?, Along::Rows(column).source(table), column.unit());
        }
    } else {
        let (kind, number) = one_strike(table, hints, context)?;
        set(kind, Source::Fixed(constant(number)), None);
    }
    Ok(())
}

/// A cell that reads back as this number.
pub(super) fn constant(number: Number) -> Cell {
    let suffix = match number.unit {
        Some(Unit::Percent) => "%",
        Some(Unit::BasisPoints) => "bp",
        _ => "",
    };
    Cell::new(format!("{}{suffix}", number.value), Value::Number(number))
}

/// The strike of a table that has no column or edge for them.
fn one_strike(table: &Table, hints: Hints, context: &mut Context) -> Result<(StrikeType, Number)> {
    let is_unexplained = |column: &&Column| table.cells(column).any(|cell| cell.value.is_numeric()) && column.index > 0;
    match (hints.strike, table.with(Role::Unknown).find(is_unexplained)) {
        (Some(strike), _) => {
            context.notes.stated_or_given("strike_type", Some(strike.0), context.options.strike_type);
            Ok(strike)
        }
        (None, Some(column)) if !table.has(Role::AtTerm) => {
            let cause = format!("the table has no `strike` or `offset_bp` column; rename or remove {}", column.heading);
            Err(Error::invalid(cause).at(table.heading_place(column)))
        }
        (None, _) if hints.strike_type == Some(StrikeType::Absolute) => {
            Err(Error::invalid("the title speaks of strikes, but the table has none").at(table.place()))
        }
        (None, _) => {
            context.notes.infer(table.place(), "no strike is given, so the quotes are at the money");
            Ok((StrikeType::Offset, Number { value: 0.0, unit: Some(Unit::Decimal) }))
        }
    }
}

fn column_type(table: &Table, column: &Column, context: &mut Context) -> Result<StrikeType> {
    let (cells, place): (Vec<&Cell>, _) = (table.cells(column).collect(), table.heading_place(column));
    if column.role == Role::Strike && table.has(Role::AtTerm) {
        return edge_type(&cells, table, column.unit(), &place, context);
    }
    let given = context.options.strike_type;
    let stated = if column.role == Role::Offset { Some(StrikeType::Offset) } else { table.hints.strike_type };
    // A list's `strike` is a rate, so the setting is for other tables unless these numbers leave room for doubt.
    let could_be_offsets = stated.is_none() && lie_evenly_about_zero(&numbers(&cells));
    if could_be_offsets && given.is_none() {
        let remedy = "if they are offsets, give --strike-type offset";
        context.notes.warn(place, format_args!("strikes that lie evenly about zero are read as rates; {remedy}"));
    }
    let stated = stated.or((!could_be_offsets).then_some(StrikeType::Absolute));
    Ok(context.notes.stated_or_given("strike_type", stated, given).unwrap_or(StrikeType::Absolute))
}

fn numbers(cells: &[&Cell]) -> Vec<Number> {
    cells.iter().filter_map(|cell| if let Value::Number(number) = cell.value { Some(number) } else { None }).collect()
}

fn extremes(numbers: &[Number]) -> (f64, f64) {
    numbers.iter().fold((0.0, 0.0), |(low, high), number| (number.value.min(low), number.value.max(high)))
}

/// Offsets do, while strikes lean well above it.
fn lie_evenly_about_zero(numbers: &[Number]) -> bool {
    let (low, high) = extremes(numbers);
    low < 0.0 && -low >= 0.5 * high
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
    let stated = (across == Some(Role::Offset)).then_some(StrikeType::Offset).or(table.hints.strike_type);
    if let Some(kind) = context.notes.stated_or_given("strike_type", stated, context.options.strike_type) {
        return Ok(kind);
    }
    let numbers = numbers(cells);
    let has_plus = cells.iter().any(|cell| clean(&cell.text).starts_with('+'));
    let in_bp = numbers.iter().any(|n| n.unit.or(unit).map_or(n.value.abs() >= 25.0, |unit| unit == Unit::BasisPoints));
    let (kind, name) = match (has_plus, in_bp, lie_evenly_about_zero(&numbers)) {
        _ if numbers.is_empty() => return Ok(StrikeType::Offset),
        (true, _, _) | (_, true, true) => (StrikeType::Offset, "offsets from the money"),
        (false, false, false) => (StrikeType::Absolute, "absolute rates"),
        _ => {
            let (low, high) = extremes(&numbers);
            let cause = format_args!("strikes from {low} to {high} could be rates or offsets from the money");
            return Err(unsettled(cause, "strike_type", "absolute|offset").at(place));
        }
    };
    context.notes.infer(place, format_args!("the strikes are {name}"));
    Ok(kind)
}
