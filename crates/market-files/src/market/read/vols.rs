//! The volatilities of a table, each with its option.

use super::{Context, numbers, times};
use crate::Unit;
use crate::layout::{Entry, Fact, Layout, Placed, Source};
use crate::market::surface::{Reading, Surface};
use crate::notes::Tally;
use crate::quotes::check_count;
use crate::sheet::{Cell, Value};
use crate::units::Scale;
use core_types::{Result, Strike};

/// Reads `table`, and settles the units of its times and strikes in `layout`. `earlier` quotes have been read already.
pub(super) fn read(table: &Placed, layout: &mut Layout, earlier: usize, context: &mut Context) -> Result<Surface> {
    let entries = table.entries_of(context.conventions.date, context.notes)?;
    times::settle_units(&entries, layout, &table.place, context);
    settle_strike_units(table, &entries, layout, context)?;
    settle_shift_unit(table, &entries, layout, context)?;

    let mut readings = Vec::new();
    let (mut missing, mut merged_over, mut between_months) = <(Tally, Tally, Tally)>::default();
    for &entry in &entries {
        let Some(quoted) = entry.quoted("a volatility")? else {
            if entry.is_merged_over() { &mut merged_over } else { &mut missing }.add(|| entry.place());
            continue;
        };
        let Some(instrument) = times::instrument(entry, layout, context)? else {
            between_months.add(|| entry.place());
            continue;
        };
        check_count(earlier + readings.len(), &entry.place())?;
        readings.push(Reading {
            instrument,
            strike: strike(entry, layout)?,
            quoted,
            shift: shift(entry, layout)?,
            weight: entry.read(Fact::Weight, weight)?,
            place: entry.place(),
        });
    }

    if let Some((first, count)) = missing.summary("missing quote") {
        context.notes.infer(first, format_args!("passed over {count} (blank or #N/A), starting here"));
    }
    if let Some((first, count)) = merged_over.summary("cell") {
        context.notes.warn(first, format_args!("passed over {count} under a merged cell, starting here"));
    }
    if let Some((first, count)) = between_months.summary("quote") {
        context.notes.warn(first, format_args!("passed over {count} not at a whole number of months, starting here"));
    } else if readings.is_empty() {
        context.notes.warn(entries[0].place(), "there is no volatility here");
    }
    if layout.has(Fact::Ask) {
        context.notes.infer(&table.place, "took the middle of bid and ask");
    }
    let has_one_shift = matches!(layout.sources.get(&Fact::Shift), Some(Source::Fixed(_) | Source::Cell(..)));
    Ok(Surface {
        place: table.place.clone(),
        is_shifted: has_one_shift || readings.iter().any(|reading| reading.shift.is_some_and(|shift| shift != 0.0)),
        formula: layout.formula,
        label: table.label(layout.unit),
        smile_type: layout.smile_type,
        readings,
    })
}

fn settle_strike_units(table: &Placed, entries: &[Entry], layout: &mut Layout, context: &mut Context) -> Result<()> {
    let cells = entries.iter().flat_map(|entry| [entry.fact(Fact::Offset), entry.fact(Fact::Strike)]);
    let after_atm = cells.filter_map(|cell| if let Value::Offset(number) = cell.value { Some(number) } else { None });
    let offsets = numbers(entries, Fact::Offset).into_iter().chain(after_atm).collect();
    let strike_unit = layout.rate_units.get(&Fact::Strike).copied();
    let offset_unit = layout.rate_units.get(&Fact::Offset).copied().or(strike_unit);
    let sorts = [
        (Fact::Strike, Scale::STRIKES, numbers(entries, Fact::Strike), strike_unit),
        (Fact::Offset, Scale::OFFSETS, offsets, offset_unit),
    ];
    for (fact, scale, numbers, stated) in sorts {
        let unit =
            scale.settle(&numbers, table.label(stated), context.options.strike_unit, &table.place, context.notes)?;
        if numbers.iter().any(|number| number.unit.is_none() && number.value != 0.0) {
            layout.rate_units.insert(fact, unit);
        }
    }
    Ok(())
}

pub(super) fn settle_shift_unit(
    table: &Placed,
    entries: &[Entry],
    layout: &mut Layout,
    context: &mut Context,
) -> Result<()> {
    let shifts = numbers(entries, Fact::Shift);
    if shifts.iter().any(|number| number.unit.is_none()) {
        let label = table.label(layout.rate_units.get(&Fact::Shift).copied());
        // The strikes' setting counts only where size cannot tell, as shifts are often in another unit.
        let unit = match Scale::SHIFTS.settle(&shifts, label, None, &table.place, context.notes) {
            Ok(unit) => unit,
            Err(error) => {
                context.notes.stated_or_given("strike_unit", None, context.options.strike_unit).ok_or(error)?
            }
        };
        layout.rate_units.insert(Fact::Shift, unit);
    }
    Ok(())
}

fn unit_of(fact: Fact, layout: &Layout) -> Unit {
    layout.rate_units.get(&fact).copied().unwrap_or(Unit::Decimal)
}

/// Of an offset and a strike, the offset counts wherever it is filled in.
fn strike(entry: Entry, layout: &Layout) -> Result<Strike> {
    let lacks_offset = entry.fact(Fact::Offset).is_blank() && !entry.fact(Fact::Strike).is_blank();
    let fact = if lacks_offset || !layout.has(Fact::Offset) { Fact::Strike } else { Fact::Offset };
    entry.read(fact, |cell| match (cell.value, fact) {
        (Value::Offset(number), _) | (Value::Number(number), Fact::Offset) => {
            Ok(Strike::Offset(number.decimal(unit_of(Fact::Offset, layout))))
        }
        (Value::Number(number), _) => Ok(Strike::Rate(number.decimal(unit_of(Fact::Strike, layout)))),
        _ => Err(cell.expected("a strike such as 0.03, 3%, ATM or ATM+25bp")),
    })
}

pub(super) fn shift(entry: Entry, layout: &Layout) -> Result<Option<f64>> {
    entry.read(Fact::Shift, |cell| match cell.value {
        Value::Blank => Ok(None),
        Value::Number(number) => Ok(Some(number.decimal(unit_of(Fact::Shift, layout)))),
        _ => Err(cell.expected("a shift")),
    })
}

fn weight(cell: &Cell) -> Result<f64> {
    match cell.value {
        Value::Blank => Ok(1.0),
        Value::Number(number) => Ok(number.decimal(Unit::Decimal)),
        _ => Err(cell.expected("a weight")),
    }
}
