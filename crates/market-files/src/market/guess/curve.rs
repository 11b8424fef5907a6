//! A curve from a table, and the choice among several.

use super::Context;
use super::axes::Count;
use super::values::{Tally, Values};
use crate::curve::{Point, QuotedCurve};
use crate::notes::counted;
use crate::options::unsettled;
use crate::sheet::{Row, clean, quoted};
use crate::table::{Column, Hints, Role, Table, Words};
use crate::units::Scale;
use crate::{Compounding, CurveType, Unit};
use core_types::{Error, Result};

const KINDS: [(Role, CurveType); 3] =
    [(Role::Discount, CurveType::Discount), (Role::ZeroRate, CurveType::ZeroRate), (Role::ParRate, CurveType::ParRate)];

/// The curve to discount with and the one to project with, from the tables that hold curves.
pub(super) fn read(
    tables: &[&Table],
    place: &str,
    context: &mut Context,
) -> Result<(QuotedCurve, Option<QuotedCurve>)> {
    let named = |key, name: &Option<String>| name.as_ref().map(|name| by_name(tables, key, name)).transpose();
    let projecting = named("projection", &context.options.projection).map_err(|error| error.at(place))?;
    let others: Vec<&Table> =
        tables.iter().copied().filter(|table| projecting.is_none_or(|p| !std::ptr::eq(*table, p))).collect();
    let discounting = match named("curve", &context.options.curve).map_err(|error| error.at(place))? {
        Some(table) => table,
        None => by_index(&others, context).map_err(|error| error.at(place))?,
    };
    for table in others.into_iter().filter(|table| !std::ptr::eq(*table, discounting)) {
        let what =
            format!("passed over this curve in favour of {} (--curve and --projection choose)", name(discounting));
        context.notes.infer(&table.sheet.place, what);
    }
    let (discount, beside) = read_table(discounting, context)?;
    let projection = projecting.map(|table| read_table(table, context)).transpose()?;
    Ok((discount, projection.map(|(curve, _)| curve).or(beside)))
}

/// The sheet's name, with the table's title if it has one.
fn name(table: &Table) -> String {
    let title = table.titles.last().map(|title| format!(" ({})", title.text()));
    quoted(&format!("{}{}", table.sheet.name, title.unwrap_or_default()))
}

fn names(tables: &[&Table]) -> String {
    tables.iter().take(20).map(|table| name(table)).collect::<Vec<_>>().join(", ")
}

fn by_name<'a>(tables: &[&'a Table<'a>], key: &str, wanted: &str) -> Result<&'a Table<'a>> {
    let matching =
        |test: &dyn Fn(&Table) -> bool| tables.iter().copied().filter(|table| test(table)).collect::<Vec<_>>();
    let exact = matching(&|table| table.sheet.is_named(wanted) || super::is_file_named(&table.sheet.place, wanted));
    let holds = |text: &str| clean(text).contains(&clean(wanted));
    let loose = matching(&|table| holds(&table.sheet.name) || table.titles.iter().any(|title| holds(&title.text())));
    match (&exact[..], &loose[..]) {
        ([table], _) | (_, [table]) => Ok(table),
        _ => {
            Err(Error::invalid(format!("{key} = {wanted:?} does not name one curve; the curves are {}", names(tables))))
        }
    }
}

/// The only curve, or the only one whose name or title has the index's.
fn by_index<'a>(tables: &[&'a Table<'a>], context: &Context) -> Result<&'a Table<'a>> {
    let family = Some(context.conventions.family());
    match (tables, &tables.iter().copied().filter(|table| table.hints.family == family).collect::<Vec<_>>()[..]) {
        ([table], _) | (_, [table]) => Ok(table),
        ([], _) => Err(Error::invalid(
            "there is no curve; add curve.csv, or a sheet, with `date` or `term` and `discount`, `zero_rate` or `par_rate`",
        )),
        _ => Err(unsettled(format_args!("there are several curves: {}", names(tables)), "curve", "NAME")),
    }
}

fn read_table(table: &Table, context: &mut Context) -> Result<(QuotedCurve, Option<QuotedCurve>)> {
    let times = time_column(table)?;
    let (values, kind) = value_column(table, context)?;
    let projection = table.column(Role::Projection)?;
    let labels = table.with(Role::Label).filter(|_| kind == CurveType::ParRate);
    let used: Vec<&Column> = values.columns().chain([times]).chain(projection).chain(labels).collect();
    table.account_for_columns(&used, context.notes)?;

    let discount = read_column(table, times, values, kind, context)?;
    let projection = projection.map(|column| {
        let values = Values::single(column);
        let stated = Hints::of(&column.heading.text).curve_type;
        read_column(table, times, values, stated.unwrap_or(kind), context)
    });
    Ok((discount, projection.transpose()?))
}

/// Dates say more than terms do, unless they are the market's date in every row.
fn time_column<'a>(table: &'a Table) -> Result<&'a Column> {
    let varies = |column: &Column| table.cells(column).any(|cell| Some(cell) != table.cells(column).next());
    let has_dates = |column: &Column| table.cells(column).any(|cell| cell.date().is_some());
    let candidates = table.columns.iter().filter(|column| column.role.is_time()).rev();
    let best = candidates.max_by_key(|column| (varies(column), has_dates(column)));
    best.ok_or_else(|| Error::invalid("a curve needs a `date` or `term` column").at(table.place()))
}

fn value_column<'a>(table: &'a Table, context: &mut Context) -> Result<(Values<'a>, CurveType)> {
    let given = context.options.curve_type;
    let asked_for = KINDS.iter().filter(|(_, kind)| Some(*kind) == given);
    for (role, kind) in asked_for.chain(&KINDS) {
        if let Some(column) = table.column(*role)? {
            return Ok((Values::single(column), *kind));
        }
    }
    let mut unknown =
        table.with(Role::Unknown).filter(|column| table.cells(column).any(|cell| cell.value.is_numeric()));
    let sole = unknown.next().filter(|_| unknown.next().is_none()).map(Values::single);
    let Some(values) = Values::unnamed(table)?.or(sole) else {
        return Err(Error::invalid("a curve needs a `discount`, `zero_rate` or `par_rate` column").at(table.place()));
    };
    let place = table.heading_place(values.column);
    let lists_swaps = table.rows.iter().any(|row| labels(table, row).has("swap swaps ois irs"));
    // Any curve that discounts is called a discount curve, also when it is given as rates.
    let could_be_factors = !values.column.words().has("rate rates yield")
        && values.numbers(table).first().is_some_and(|first| first.unit.is_none() && (0.8..1.1).contains(&first.value));
    let titled = values.hints(table).curve_type.filter(|kind| *kind != CurveType::Discount || could_be_factors);
    let (kind, reason) = match (given, titled) {
        (Some(kind), _) => return Ok((values, kind)),
        (None, _) if lists_swaps => (CurveType::ParRate, "its rows are swaps"),
        (None, Some(kind)) => (kind, "its title says"),
        (None, None) => {
            let cause = format_args!("{} could be discount factors, zero rates or par rates", values.column.heading);
            return Err(unsettled(cause, "curve_type", "discount|zero-rate|par-rate").at(place));
        }
    };
    context.notes.infer(place, format_args!("{} is read as {kind}, as {reason}", values.column.heading));
    Ok((values, kind))
}

/// The words in a row's columns such as `Type`.
fn labels(table: &Table, row: &Row) -> Words {
    Words(table.with(Role::Label).flat_map(|column| Words::of(&row.cell(column.index).text).0).collect())
}

fn read_column(
    table: &Table,
    times: &Column,
    values: Values,
    kind: CurveType,
    context: &mut Context,
) -> Result<QuotedCurve> {
    let (place, hints) = (table.heading_place(values.column), values.hints(table));
    // Futures are quoted as prices, which must not sway the unit.
    let is_forward = |row: &Row| kind == CurveType::ParRate && labels(table, row).has("fra fras future futures fut");
    let (forwards, rows): (Vec<&Row>, Vec<&Row>) = table.rows.iter().partition(|row| is_forward(row));
    if let Some(first) = forwards.first() {
        let count = counted(forwards.len(), "row");
        context
            .notes
            .warn(table.sheet.row_place(first), format_args!("passed over {count} of futures or FRAs, starting here"));
    }
    let table = &Table { rows, ..table.clone() };
    let (unit, what) = match kind {
        CurveType::Discount => (values.column.unit().unwrap_or(Unit::Decimal), "a discount factor"),
        _ => (
            Scale::RATES.settle(
                values.numbers(table),
                (hints.unit, context.options.rate_unit),
                &place,
                context.notes,
            )?,
            "a rate",
        ),
    };
    let compounding = context.options.compounding.or(hints.compounding).unwrap_or(Compounding::Continuous);
    if kind == CurveType::ZeroRate && context.options.compounding.is_none() {
        context.notes.infer(&place, format_args!("zero rates are {compounding} on Act/365 (--compounding changes it)"));
    }
    values.note_mid(table, context.notes);

    let (count, today) = (Count::of(times, table, context), context.conventions.date);
    let (mut points, mut missing) = (Vec::new(), Tally::default());
    for row in &table.rows {
        let place = table.sheet.row_place(row);
        let date = table.read(row, times, |cell| count.date(cell, today))?;
        let deposit = labels(table, row).has("cash depo deposit deposits mm");
        match values.read(table, row, unit, what)? {
            Some(value) => points.push(Point { place, date, value, deposit }),
            None => missing.add(|| table.sheet.cell_place(row, values.column.index)),
        }
    }
    if let Some((first, count)) = missing.summary("missing pillar") {
        context.notes.warn(first, format_args!("passed over {count} (blank or #N/A), starting here"));
    }
    Ok(QuotedCurve { place: table.sheet.place.clone(), kind, compounding, points })
}
