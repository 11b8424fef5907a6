//! A curve from one table or several.

use super::{Context, times};
use crate::layout::{Entry, Fact, Layout, Placed};
use crate::notes::Tally;
use crate::options::unsettled;
use crate::quoted_curve::{Instrument, Point, QuotedCurve};
use crate::sheet::{Number, Value};
use crate::table::Words;
use crate::units::Scale;
use crate::{Compounding, CurveType, Unit, conventions, futures};
use core_types::{Error, Result};

/// Whether a row's label marks a deposit, which pays once whatever its length.
pub(in crate::market) fn is_deposit(label: &Words) -> bool {
    label.has("cash depo depos deposit deposits mm")
}

/// Whether a row's label marks a rate that starts later.
pub(in crate::market) fn is_future(label: &Words) -> bool {
    label.has("fra fras future futures fut")
}

/// The curve that these tables make together; none if there are none.
pub(super) fn join<'a, 'b: 'a>(
    tables: impl Iterator<Item = &'a mut Placed<'b>>,
    context: &mut Context,
) -> Result<Option<QuotedCurve>> {
    let mut parts = Vec::new();
    for table in tables {
        let mut layout = table.layout.clone();
        parts.push(read(table, &mut layout, context)?);
        table.layout = layout;
    }
    if parts.len() > 1 {
        pass_over_long_deposits(&mut parts, context);
    }
    let mut parts = parts.into_iter();
    let Some(mut curve) = parts.next() else { return Ok(None) };
    for part in parts {
        if (part.kind, part.compounding) != (curve.kind, curve.compounding) {
            let cause = format!("this part of the curve is in another form than that at {}", curve.place);
            return Err(Error::invalid(cause).at(part.place));
        }
        context.notes.infer(&part.place, format_args!("joined to the curve at {}", curve.place));
        curve.points.extend(part.points);
    }
    Ok(Some(curve))
}

/// A sheet of deposits runs to a year, whether or not the swaps start earlier.
fn pass_over_long_deposits(parts: &mut [QuotedCurve], context: &mut Context) {
    let swaps = parts.iter().flat_map(|part| &part.points).filter(|point| point.instrument == Instrument::Swap);
    let Some(first_swap) = swaps.map(|point| point.date).min() else { return };
    let mut long = Tally::default();
    for part in parts {
        part.points
            .extract_if(.., |point| point.instrument == Instrument::Deposit && point.date >= first_swap)
            .for_each(|point| long.add(|| point.place));
    }
    if let Some((first, count)) = long.summary("deposit") {
        context.notes.pass_over(first, format_args!(" {count} as long as the first swap or longer, starting here"));
    }
}

fn read(table: &Placed, layout: &mut Layout, context: &mut Context) -> Result<QuotedCurve> {
    let (place, today) = (&table.place, context.conventions.date);
    let kind = context.notes.stated_or_given("curve_type", layout.curve_type, context.options.curve_type);
    let unsaid = || {
        unsettled(
            "these could be discount factors, zero rates or par rates",
            "curve_type",
            "discount|zero-rate|par-rate",
        )
    };
    let kind = *layout.curve_type.insert(kind.ok_or_else(|| unsaid().at(place))?);
    let label =
        |entry: &Entry| Words::of(if kind == CurveType::ParRate { &entry.fact(Fact::Instrument).text } else { "" });

    // Futures are quoted as prices, which must not sway the unit.
    let mut entries = table.entries_of(today, context.notes)?;
    let forwards: Vec<Entry> = entries.extract_if(.., |entry| is_future(&label(entry))).collect();
    let unit = *layout.unit.insert(unit(table, &entries, kind, context)?);
    let compounding = if kind == CurveType::ZeroRate { compounding(table, context) } else { Compounding::Continuous };
    layout.compounding = (kind == CurveType::ZeroRate).then_some(compounding);
    times::settle_units(&entries, layout, place, context);

    let what = if kind == CurveType::Discount { "a discount factor" } else { "a rate" };
    let (mut points, mut missing) = (Vec::new(), Tally::default());
    for entry in entries {
        let date =
            entry.read(Fact::Term, |cell| times::date(cell, layout.time_units.get(&Fact::Term).copied(), today))?;
        let place = if layout.is_grid() { entry.place() } else { entry.row_place() };
        match entry.quoted(what)? {
            Some(quoted) => {
                let instrument = if is_deposit(&label(&entry)) { Instrument::Deposit } else { Instrument::Swap };
                points.push(Point { place, date, value: quoted.decimal(unit), instrument })
            }
            None => missing.add(|| entry.place()),
        }
    }
    if let Some((first, count)) = missing.summary("missing pillar") {
        context.notes.warn(first, format_args!("passed over {count} (blank or #N/A), starting here"));
    }
    points.extend(forward_points(&forwards, unit, context)?);
    if layout.has(Fact::Ask) {
        context.notes.infer(place, "took the middle of bid and ask");
    }
    Ok(QuotedCurve { place: table.sheet.place.clone(), kind, compounding, points, spot_lag: None })
}

/// Rows of futures and FRAs. Their `term` is a period such as `3x9`, or the date on which the period ends.
fn forward_points(entries: &[Entry], unit: Unit, context: &mut Context) -> Result<Vec<Point>> {
    let (today, rules) = (context.conventions.date, conventions::rules(context.options)?);
    let (mut points, mut unread, mut dated) = (Vec::new(), Tally::default(), Tally::default());
    let is_on_the_index = |(start, end): (u32, u32)| {
        context.conventions.term_months().is_none_or(|tenor| end.checked_sub(start) == Some(tenor))
    };
    for entry in entries {
        let (place, term) = (entry.row_place(), entry.fact(Fact::Term));
        let is_an_agreement = Words::of(&entry.fact(Fact::Instrument).text).has("fra fras");
        let Ok(Some(quoted)) = entry.quoted("a rate or a price") else {
            unread.add(|| place);
            continue;
        };
        let (price, rate) = (quoted.decimal(Unit::Decimal), quoted.decimal(unit));
        match (months_of(&term.text), term.date()) {
            (Some(months), _) if is_an_agreement && is_on_the_index(months) => {
                points.push(futures::agreement(place, rate, months, today, &rules)?)
            }
            (_, Some(end)) if is_an_agreement => {
                let start = rules.rolled(end.add_months(-(rules.index.months as i32))?)?;
                dated.add(|| place.clone());
                points.push(Point { place, date: end, value: rate, instrument: Instrument::Forward(start) });
            }
            (_, Some(end)) if rules.index.months == 3 => {
                let price = if price >= 50.0 && unit != Unit::BasisPoints { price } else { 100.0 - 100.0 * rate };
                dated.add(|| place.clone());
                points.push(futures::future(place, price, futures::imm_date(end.add_months(-3)?)?, end)?);
            }
            _ => unread.add(|| place),
        }
    }
    if let Some((first, _)) = dated.summary("row") {
        context.notes.infer(first, "the date of a future or an FRA is taken for the end of its period");
    }
    if let Some((first, count)) = unread.summary("row") {
        let remedy = "to read one, give a rate on the index's tenor, and the date on which its period ends";
        context
            .notes
            .pass_over_with_warning(first, format_args!(" {count} of futures or FRAs, starting here; {remedy}"));
    }
    Ok(points)
}

/// The two numbers of months in `3x9` or `3Mx9M`.
fn months_of(term: &str) -> Option<(u32, u32)> {
    let months = |text: &str| text.trim().trim_end_matches(['m', 'M']).parse().ok();
    let (start, end) = term.split_once(['x', 'X', '×'])?;
    months(start).zip(months(end))
}

fn unit(table: &Placed, entries: &[Entry], kind: CurveType, context: &mut Context) -> Result<Unit> {
    if kind == CurveType::Discount {
        return Ok(table.layout.unit.unwrap_or(Unit::Decimal));
    }
    let number = |entry: &Entry| if let Value::Number(number) = entry.cell().value { Some(number) } else { None };
    let rates: Vec<Number> = entries.iter().filter_map(number).collect();
    Scale::RATES.settle(&rates, table.label(table.layout.unit), context.options.rate_unit, &table.place, context.notes)
}

fn compounding(table: &Placed, context: &mut Context) -> Compounding {
    let given = context.options.compounding;
    // A title's "annual" may be about something else, so the setting overrides it.
    let stated = table.layout.compounding.filter(|_| !table.is_guessed || given.is_none());
    let compounding = context.notes.stated_or_given("compounding", stated, given).unwrap_or(Compounding::Continuous);
    if given.is_none() && (table.is_guessed || stated.is_none()) {
        context
            .notes
            .infer(&table.place, format_args!("zero rates are {compounding} on Act/365 (--compounding changes it)"));
    }
    compounding
}
