//! The layouts of a table that holds a curve.

use super::axes::Along;
use super::values::Values;
use super::{Context, account_for_columns, placed};
use crate::CurveType;
use crate::choices::TableKind;
use crate::layout::{Fact, Placed, Source};
use crate::market::read::{is_deposit, is_future};
use crate::options::unsettled;
use crate::sheet::{Cell, Value};
use crate::table::{Column, Hints, Role, Table, Words};
use core_types::{Error, Result};

const TYPES: [(Role, CurveType); 3] =
    [(Role::Discount, CurveType::Discount), (Role::ZeroRate, CurveType::ZeroRate), (Role::ParRate, CurveType::ParRate)];

/// The table as a curve of `kind`. With `projects`, also its `projection` column, if it has one.
pub(super) fn layouts<'a>(
    table: &Table<'a>,
    kind: TableKind,
    projects: bool,
    context: &mut Context,
) -> Result<Vec<Placed<'a>>> {
    table.refuse_strays(context.notes)?;
    let (values, named_type) = value_column(table, context)?;
    let curve_type = named_type.map_or_else(|| unnamed_type(table, &values, context), Ok)?;
    let mut found = vec![layout(table, &values, kind, curve_type)?];
    if let Some(column) = table.column(Role::Projection)?.filter(|_| projects) {
        let curve_type = Hints::of(&column.heading.text).curve_type.unwrap_or(curve_type);
        found.push(layout(table, &Values::single(column), TableKind::Projection, curve_type)?);
    }
    account_for_columns(table, &found, context);
    Ok(found)
}

/// Whether a table holds deposits alone, by its name or by the label of every row.
pub(super) fn holds_deposits(table: &Table) -> bool {
    let label = instrument_column(table);
    let is_labelled = label.is_some_and(|column| table.cells(column).all(|cell| is_deposit(&Words::of(&cell.text))));
    let name = table.own_words();
    is_labelled
        || (label.is_none() && (is_deposit(&name) || name.has("money")) && !name.has("swap swaps irs flow flows"))
}

fn layout<'a>(table: &Table<'a>, values: &Values, kind: TableKind, curve_type: CurveType) -> Result<Placed<'a>> {
    let hints = values.hints(table);
    let mut layout = values.layout(kind, table.sheet, &table.rows);
    layout.curve_type = Some(curve_type);
    layout.compounding = hints.compounding;
    layout.unit = if curve_type == CurveType::Discount { values.first().unit() } else { hints.unit };
    let times = if values.first().role.is_grid() { Along::Headings } else { Along::Rows(time_column(table)?) };
    times.holds(Fact::Term, table, &mut layout);
    if curve_type == CurveType::ParRate {
        let labels = instrument_column(table).map(|column| Source::Column(column.index));
        let instrument = labels.or(holds_deposits(table).then(|| Source::Fixed(Cell::text("deposit"))));
        layout.sources.extend(instrument.map(|source| (Fact::Instrument, source)));
    }
    Ok(placed(table, layout, table.heading_place(values.first())))
}

/// The column such as `Type` that marks deposits or futures.
fn instrument_column<'t>(table: &'t Table) -> Option<&'t Column> {
    let names_one = |cell: &Cell| [is_deposit, is_future].iter().any(|test| test(&Words::of(&cell.text)));
    table.with(Role::Label).find(|column| table.cells(column).any(names_one))
}

/// Dates say more than terms do, unless they are the market's date in every row.
fn time_column<'t>(table: &'t Table) -> Result<&'t Column> {
    let has_dates = |column: &Column| table.cells(column).any(|cell| cell.date().is_some());
    let candidates = table.columns.iter().filter(|column| column.role.is_time()).rev();
    let best = candidates.max_by_key(|column| (table.varies(column), has_dates(column)));
    best.ok_or_else(|| Error::invalid("a curve needs a `date` or `term` column").at(table.place()))
}

/// The curve's numbers, and their type if the heading names it.
fn value_column<'t>(table: &'t Table, context: &Context) -> Result<(Values<'t>, Option<CurveType>)> {
    let named = |(role, curve_type): &(Role, CurveType)| {
        Ok::<_, Error>(table.column(*role)?.map(|column| (Values::single(column), Some(*curve_type))))
    };
    let unnamed = || {
        let mut unknown =
            table.with(Role::Unknown).filter(|column| table.cells(column).any(|cell| cell.value.is_numeric()));
        let sole = unknown.next().filter(|_| unknown.next().is_none()).map(Values::single);
        Ok::<_, Error>(Values::grid(table).or(Values::unnamed(table)?).or(sole).map(|values| (values, None)))
    };
    if let Some(asked_for) = TYPES.iter().find(|(_, curve_type)| Some(*curve_type) == context.options.curve_type) {
        // Beside zero rates and discount factors, a column such as `market_rate` holds the quotes they were built from.
        let could_be_unnamed = asked_for.1 != CurveType::Discount && (table.has(Role::Quote) || table.has(Role::Bid));
        match named(asked_for)? {
            Some(found) => return Ok(found),
            None if could_be_unnamed && let Some(found) = unnamed()? => return Ok(found),
            None => {}
        }
    }
    for candidate in &TYPES {
        if let Some(found) = named(candidate)? {
            return Ok(found);
        }
    }
    let lacking = || Error::invalid("a curve needs a `discount`, `zero_rate` or `par_rate` column").at(table.place());
    unnamed()?.ok_or_else(lacking)
}

/// What numbers under a heading such as `Mid` are.
fn unnamed_type(table: &Table, values: &Values, context: &mut Context) -> Result<CurveType> {
    let (column, place) = (values.first(), table.heading_place(values.first()));
    let subject = if column.role.is_grid() { "the table".to_owned() } else { column.heading.to_string() };
    let lists_swaps = table.label_words().has("swap swaps ois irs") || holds_deposits(table);
    // Any curve that discounts is called a discount curve, also when it is given as rates.
    let is_near_one =
        |cell: &Cell| matches!(cell.value, Value::Number(it) if it.unit.is_none() && (0.8..1.1).contains(&it.value));
    let could_be_factors = !column.words().has("rate rates yield") && table.cells(column).take(1).any(is_near_one);
    let titled = values.hints(table).curve_type.filter(|titled| *titled != CurveType::Discount || could_be_factors);
    let (curve_type, reason) = match (context.options.curve_type, titled) {
        (Some(given), _) => return Ok(given),
        (None, _) if lists_swaps => (CurveType::ParRate, "its rows are swaps or deposits"),
        (None, Some(titled)) => (titled, "its title says"),
        (None, None) => {
            let cause = format_args!("{subject} could be discount factors, zero rates or par rates");
            return Err(unsettled(cause, "curve_type", "discount|zero-rate|par-rate").at(place));
        }
    };
    context.notes.infer(place, format_args!("{subject} is read as {curve_type}, as {reason}"));
    Ok(curve_type)
}
