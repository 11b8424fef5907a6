//! Quotes from a table of volatilities, whether a list or a grid.

use super::Context;
use super::axes::{Along, Count, Strikes, swaption_axes, time_axis};
use super::values::{Tally, Values};
use crate::options::unsettled;
use crate::quotes::Quotes;
use crate::sheet::{Cell, Number, Row, Value, quoted};
use crate::table::{Column, Formula, Hints, Role, Subject, Table};
use crate::units::{Scale, median, unlabelled_formula};
use crate::{StrikeType, Unit};
use core_types::{Date, Error, Instrument, Quote, Result, SabrQuote, Strike, VolType};

const CAP_TIMES: [Role; 4] = [Role::Term, Role::Expiry, Role::Tenor, Role::Date];
const CAPLET_TIMES: [Role; 4] = [Role::Expiry, Role::Term, Role::Tenor, Role::Date];

/// Where each quote of a table has its times.
struct Times<'a> {
    subject: Subject,
    first: (Along<'a>, Count),
    tenor: Option<(Along<'a>, Count)>,
    /// The months of a floating period.
    period: u32,
}

impl<'a> Times<'a> {
    fn new(table: &'a Table, subject: Subject, context: &mut Context) -> Result<Self> {
        let length = table.with(Role::Tenor).chain(table.with(Role::Term)).next();
        let (first, tenor) = match subject {
            Subject::Swaptions => swaption_axes(table, context).map(|(expiry, tenor)| (expiry, Some(tenor)))?,
            _ if table.has(Role::Expiry) && length.is_some() => {
                (time_axis(table, CAPLET_TIMES)?, length.map(Along::Rows))
            }
            Subject::Caplets => (time_axis(table, CAPLET_TIMES)?, None),
            _ => (time_axis(table, CAP_TIMES)?, None),
        };
        let period = context.conventions.floating_months;
        let mut counted = |along| match along {
            Along::Rows(column) => (along, Count::of(column, table, context)),
            Along::Headings => (along, Count::Years),
        };
        Ok(Self { subject, first: counted(first), tenor: tenor.map(counted), period })
    }

    fn columns(&self) -> impl Iterator<Item = &'a Column> {
        let axes = [self.first].into_iter().chain(self.tenor);
        axes.filter_map(|(along, _)| if let Along::Rows(column) = along { Some(column) } else { None })
    }

    /// The cap or caplet of a row that gives both an expiry and a length.
    fn cap_of(&self, expiry: u32, length: u32) -> Result<Instrument> {
        match self.subject {
            Subject::Caplets if length == self.period => Ok(Instrument::Caplet { expiry }),
            Subject::Caps if expiry == 0 => Ok(Instrument::Cap { term: length }),
            // The length is then the index's, and the expiry the cap's last date.
            Subject::Caps if length == self.period => Ok(Instrument::Cap { term: expiry }),
            _ => Err(Error::invalid(format!(
                "a quote starts in {expiry} months and lasts {length}; only caps that start today, and caplets on the \
                 index's own {} months, can be read",
                self.period
            ))),
        }
    }

    /// The instrument of the quote at `row` and `column`, or none if its times are not whole months.
    fn instrument(&self, table: &Table, row: &Row, column: &Column, today: Date) -> Result<Option<Instrument>> {
        let months = |(along, count): (Along, Count), after: Option<u32>| {
            let read = |cell: &Cell| match (cell.value, after) {
                (Value::Pair(expiry, _), None) if self.tenor.is_some() => Ok(Some(expiry)),
                (Value::Pair(_, tenor), Some(_)) => Ok(Some(tenor)),
                // A date for a tenor is the swap's end.
                (_, Some(expiry)) if cell.date().is_some() => {
                    Ok(count.months(cell, today)?.map(|end| end.saturating_sub(expiry)))
                }
                _ => count.months(cell, today),
            };
            match along {
                Along::Rows(key) => table.read(row, key, read),
                Along::Headings => table.read(table.header, column, read),
            }
        };
        let Some(first) = months(self.first, None)? else { return Ok(None) };
        Ok(match self.tenor {
            Some(tenor) => match (self.subject, months(tenor, Some(first))?) {
                (_, None) => None,
                (Subject::Swaptions, Some(tenor)) => Some(Instrument::Swaption { expiry: first, tenor }),
                (_, Some(length)) => Some(self.cap_of(first, length).map_err(|error| error.at(table.place()))?),
            },
            None if self.subject == Subject::Caplets => Some(Instrument::Caplet { expiry: first }),
            None => Some(Instrument::Cap { term: first }),
        })
    }
}

/// Where each quote of a table has its strike.
enum StrikeSource<'a> {
    Headings(Strikes),
    /// Columns, of which the first that a row fills counts.
    Columns(Vec<(&'a Column, Strikes)>),
    Fixed(Strike),
}

impl<'a> StrikeSource<'a> {
    fn new(table: &'a Table, hints: Hints, context: &mut Context) -> Result<Self> {
        let keys: Vec<&Column> =
            [table.column(Role::Offset)?, table.column(Role::Strike)?].into_iter().flatten().collect();
        let is_rate = |column: &Column| !matches!(column.heading.value, Value::Offset(Number { value: 0.0, .. }));
        if table.has(Role::AtStrike) {
            if let (Some(key), false) = (keys.first(), table.with(Role::AtStrike).any(is_rate)) {
                context.notes.infer(table.heading_place(key), "taken to show the at-the-money rates");
            }
            return Strikes::in_headings(table, context).map(Self::Headings);
        }
        if !keys.is_empty() {
            let columns = keys.into_iter().map(|column| Ok((column, Strikes::in_column(table, column, context)?)));
            return columns.collect::<Result<_>>().map(Self::Columns);
        }
        let unexplained =
            |column: &&Column| table.cells(column).any(|cell| cell.value.is_numeric()) && column.index > 0;
        match (hints.strike, table.with(Role::Unknown).find(unexplained)) {
            (Some(strike), _) => Strikes::in_title(strike, table, context).map(Self::Fixed),
            (None, Some(column)) if !table.has(Role::AtTerm) => {
                let cause =
                    format!("the table has no `strike` or `offset_bp` column; rename or remove {}", column.heading);
                Err(Error::invalid(cause).at(table.heading_place(column)))
            }
            (None, _) if hints.strike_type == Some(StrikeType::Absolute) => {
                Err(Error::invalid("the title speaks of strikes, but the table has none").at(table.place()))
            }
            (None, _) => {
                context.notes.infer(table.place(), "no strike is given, so the quotes are at the money");
                Ok(Self::Fixed(Strike::ATM))
            }
        }
    }

    fn columns(&self) -> Vec<&'a Column> {
        if let Self::Columns(columns) = self { columns.iter().map(|(column, _)| *column).collect() } else { Vec::new() }
    }

    fn read(&self, table: &Table, row: &Row, column: &Column) -> Result<Strike> {
        match self {
            Self::Headings(strikes) => table.read(table.header, column, |cell| strikes.read(cell)),
            Self::Columns(columns) => {
                let filled = columns.iter().find(|(key, _)| !row.cell(key.index).is_blank());
                let (key, strikes) = filled.unwrap_or(&columns[0]);
                table.read(row, key, |cell| strikes.read(cell))
            }
            Self::Fixed(strike) => Ok(*strike),
        }
    }
}

/// Each row's shift: its own, else the title's, else the one in the settings.
struct Shifts<'a> {
    column: Option<(&'a Column, Unit)>,
    otherwise: Option<f64>,
}

impl<'a> Shifts<'a> {
    fn new(table: &'a Table, hints: Hints, context: &mut Context) -> Result<Self> {
        let given = context.options.strike_unit;
        let mut unit = |numbers, stated| {
            Scale::SHIFTS
                .settle(numbers, (stated, None), &table.place(), context.notes)
                .or_else(|error| given.ok_or(error))
        };
        let column = table.column(Role::Shift)?;
        let column =
            column.map(|c| unit(Values::single(c).numbers(table), c.unit()).map(|unit| (c, unit))).transpose()?;
        let in_title = hints.shift.map(|shift| unit(vec![shift], None).map(|unit| shift.decimal(unit))).transpose()?;
        Ok(Self { column, otherwise: in_title.or(context.options.default_shift()) })
    }

    fn read(&self, table: &Table, row: &Row) -> Result<Option<f64>> {
        let Some((column, unit)) = self.column else { return Ok(self.otherwise) };
        let read = |cell: &Cell| match cell.value {
            Value::Blank => Ok(self.otherwise),
            Value::Number(number) => Ok(Some(number.decimal(unit))),
            _ => Err(cell.expected("a shift")),
        };
        table.read(row, column, read)
    }
}

/// The groups of columns that hold volatilities. Within a group they share one formula and one unit.
fn value_groups<'a>(table: &'a Table) -> Result<Vec<Vec<Values<'a>>>> {
    let grid: Vec<Values> = table.columns.iter().filter(|column| column.role.is_grid()).map(Values::single).collect();
    if !grid.is_empty() {
        return Ok(vec![grid]);
    }
    let mut named: Vec<Values> = table.with(Role::Vol).map(Values::single).collect();
    if named.is_empty() {
        named.extend(Values::unnamed(table)?);
    }
    if named.is_empty() {
        let cause =
            format!("the table needs a `normal_vol` or `black_vol` column; it has {}", quoted(&table.header.text()));
        return Err(Error::invalid(cause).at(table.place()));
    }
    Ok(named.into_iter().map(|values| vec![values]).collect())
}

/// Adds the implied volatilities of `table` to `quotes`.
pub(super) fn read(table: &Table, subject: Subject, quotes: &mut Quotes, context: &mut Context) -> Result<()> {
    let times = Times::new(table, subject, context)?;
    let mut used: Vec<&Column> =
        times.columns().chain(table.with(Role::Label)).chain(table.with(Role::Weight)).collect();
    let groups = value_groups(table)?;
    // A split number shifts every cell after it, so that is looked for before any is read.
    table.account_for_columns(&table.columns.iter().collect::<Vec<_>>(), context.notes)?;
    for group in &groups {
        used.extend(group.iter().flat_map(|values| values.columns()));
        used.extend(read_group(table, &times, group, quotes, context)?);
    }
    table.account_for_columns(&used, context.notes)
}

/// Reads one group of columns, and returns the columns of strikes and shifts that it drew on.
fn read_group<'a>(
    table: &'a Table,
    times: &Times,
    group: &[Values],
    quotes: &mut Quotes,
    context: &mut Context,
) -> Result<Vec<&'a Column>> {
    let (place, hints) = (table.place(), group[0].hints(table));
    let numbers: Vec<Number> = group.iter().flat_map(|values| values.numbers(table)).collect();
    if numbers.is_empty() {
        context.notes.warn(table.heading_place(group[0].column), "there is no volatility under this heading");
    }
    let has_shift = hints.shift.is_some()
        || table.with(Role::Shift).any(|c| Values::single(c).numbers(table).iter().any(|n| n.value != 0.0));
    let formula = match hints.formula.or((has_shift || numbers.is_empty()).then_some(Formula::Black)) {
        Some(formula) => formula,
        None => unlabelled_formula(&numbers, hints.unit, context.options, &place, context.notes)?,
    };
    let unit = Scale::of(formula).settle(
        numbers.iter().copied(),
        (hints.unit, context.options.vol_unit),
        &place,
        context.notes,
    )?;
    let typical = median(numbers.iter().map(|number| number.decimal(unit))).unwrap_or(1.0);
    if formula != Formula::Normal && typical < 0.02 {
        context.notes.warn(&place, format_args!("Black volatilities around {typical} are as small as normal ones"));
    }
    let strikes = StrikeSource::new(table, hints, context)?;
    let shifts = Shifts::new(table, hints, context)?;
    let weights = table.column(Role::Weight)?;

    let (mut missing, mut between_months, mut outliers) = (Tally::default(), Tally::default(), Tally::default());
    for (row, values) in table.rows.iter().flat_map(|row| group.iter().map(move |values| (row, values))) {
        let here = || table.sheet.cell_place(row, values.column.index);
        let Some(vol) = values.read(table, row, unit, "a volatility")? else {
            missing.add(here);
            continue;
        };
        let Some(instrument) = times.instrument(table, row, values.column, context.conventions.date)? else {
            between_months.add(here);
            continue;
        };
        let vol_type = match (formula, shifts.read(table, row)?) {
            (Formula::Normal, _) => VolType::Normal,
            (Formula::ShiftedBlack, None) => {
                return Err(unsettled("the volatilities are shifted, but by no stated amount", "quote_shift", "RATE")
                    .at(here()));
            }
            (_, shift) => VolType::Black { shift: shift.unwrap_or(0.0) },
        };
        let weight = weights.map(|column| table.read(row, column, weight)).transpose()?.unwrap_or(1.0);
        if let Some(cell) = values.columns().map(|column| row.cell(column.index)).find(|cell| is_not_positive(cell)) {
            return Err(Error::invalid(format!("a volatility must be positive, not {}", cell.text)).at(here()));
        }
        let quote = Quote::new(instrument, strikes.read(table, row, values.column)?, vol, vol_type);
        quotes.add(quote.and_then(|quote| quote.with_weight(weight)).map_err(|error| error.at(here()))?, here())?;
        if !(0.03..30.0).contains(&(vol / typical)) {
            outliers.add(here);
        }
    }

    group[0].note_mid(table, context.notes);
    if let Some((first, count)) = missing.summary("missing quote") {
        context.notes.infer(first, format_args!("passed over {count} (blank or #N/A), starting here"));
    }
    if let Some((first, count)) = between_months.summary("quote") {
        context.notes.warn(first, format_args!("passed over {count} not at a whole number of months, starting here"));
    }
    if let Some((first, count)) = outliers.summary("quote") {
        context
            .notes
            .warn(first, format_args!("{count} 30 times above or below the rest, starting here; check the unit"));
    }
    Ok(strikes.columns().into_iter().chain(shifts.column.map(|(column, _)| column)).collect())
}

fn is_not_positive(cell: &Cell) -> bool {
    matches!(cell.value, Value::Number(number) if number.value <= 0.0)
}

fn weight(cell: &Cell) -> Result<f64> {
    match cell.value {
        Value::Blank => Ok(1.0),
        Value::Number(number) => Ok(number.decimal(Unit::Decimal)),
        _ => Err(cell.expected("a weight")),
    }
}

/// Adds the caplet smiles of a table of SABR parameters to `quotes`.
pub(super) fn read_sabr(table: &Table, quotes: &mut Quotes, context: &mut Context) -> Result<()> {
    let times = Times::new(table, Subject::Caplets, context)?;
    let shifts = Shifts::new(table, table.hints, context)?;
    let required = |role, name: &str| {
        let lacking = || Error::invalid(format!("SABR parameters need a `{name}` column")).at(table.place());
        table.column(role)?.ok_or_else(lacking)
    };
    let columns = [
        required(Role::Alpha, "alpha")?,
        required(Role::Beta, "beta")?,
        required(Role::Rho, "rho")?,
        required(Role::Nu, "nu")?,
    ];
    let used: Vec<&Column> = times.columns().chain(columns).chain(shifts.column.map(|(column, _)| column)).collect();
    table.account_for_columns(&used, context.notes)?;
    for row in &table.rows {
        let place = table.sheet.row_place(row);
        let value =
            |column| Values::single(column).read(table, row, column.unit().unwrap_or(Unit::Decimal), "a number");
        let values = columns.into_iter().map(value).collect::<Result<Vec<_>>>()?;
        match (times.instrument(table, row, columns[0], context.conventions.date)?, &values[..]) {
            (Some(Instrument::Caplet { expiry }), &[Some(alpha), Some(beta), Some(rho), Some(nu)]) => {
                let mut quote = SabrQuote::default();
                (quote.expiry, quote.alpha, quote.beta, quote.rho, quote.nu) = (expiry, alpha, beta, rho, nu);
                quote.shift = shifts.read(table, row)?.unwrap_or(0.0);
                quotes.add_sabr(quote, place)?;
            }
            (None, _) => context.notes.warn(place, "passed over a smile that is not at a whole number of months"),
            _ => context.notes.warn(place, "passed over a smile with a missing parameter"),
        }
    }
    Ok(())
}
