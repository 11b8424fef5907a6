//! The `FRA`, `MM_FUTURE` and `OI_FUTURE` lines that fill a swap curve before its first swap.

use super::line::Line;
use super::{Context, OVERNIGHT, Skipped, index_tenor};
use crate::futures::{agreement, future, imm_date};
use crate::quoted_curve::{Instrument, Point, QuotedCurve};
use crate::sheet::Term;
use core_types::{Date, Result};

/// Adds those of `lines` that are on the market's index to its curve.
pub(super) fn add(
    lines: &[&Line],
    curve: Option<&mut QuotedCurve>,
    skipped: &mut Skipped,
    context: &mut Context,
) -> Result<()> {
    let swaps = curve.iter().flat_map(|curve| &curve.points).filter(|point| point.instrument == Instrument::Swap);
    let first_swap = swaps.map(|point| point.date).min();
    let Some(first_swap) = first_swap else {
        lines
            .iter()
            .for_each(|line| skipped.add(line, "of futures and FRAs, as the index's curve is not one of swaps"));
        return Ok(());
    };
    let mut points: Vec<(&Line, Point)> = Vec::new();
    for &line in lines {
        match point(line, context)? {
            None => skipped.add(line, "of futures and FRAs on other rates"),
            Some(point) if point.date >= first_swap => skipped.add(line, "of futures and FRAs past the first swap"),
            Some(point) => points.push((line, point)),
        }
    }
    let is_contradicted = |point: &Point| points.iter().any(|(_, it)| it.date == point.date && it.value != point.value);
    if let Some((line, _)) = points.iter().find(|(_, point)| is_contradicted(point)) {
        let why = " every future and FRA, as this one is quoted twice at different rates; keep one set";
        context.notes.pass_over_with_warning(line.place(), why);
        return Ok(());
    }
    curve.into_iter().for_each(|curve| curve.points.extend(points.drain(..).map(|(_, point)| point)));
    Ok(())
}

/// None if it is on another rate, or is an average.
fn point(line: &Line, context: &Context) -> Result<Option<Point>> {
    let (parts, tenor) = (line.parts(), index_tenor(&context.conventions));
    let month = |text: &str| {
        format!("{text}-01")
            .parse::<Date>()
            .or(text.parse())
            .map_err(|_| line.expected("a month such as 2024-06", text))
    };
    let imm_after =
        |date: Date, months: u32, direction: i32| imm_date(date.add_months(direction * months.min(1440) as i32)?);
    Ok(match parts.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["FRA", "RATE", _, start, length] if line.term(length)? == tenor => match (line.term(start)?, tenor) {
            (Term::Months(start), Term::Months(length)) => {
                let months = (start, start.saturating_add(length));
                Some(agreement(
                    line.place(),
                    line.value()?,
                    months,
                    line.date,
                    &crate::conventions::rules(context.options)?,
                )?)
            }
            _ => None,
        },
        // A term rate's contract is named for the month in which it starts, and an overnight rate's for its last.
        ["MM_FUTURE", "PRICE", _, named, _, length] if line.term(length)? == tenor => {
            let (start, months) = (imm_date(month(named)?)?, context.conventions.floating_months);
            Some(future(line.place(), line.value()?, start, imm_after(start, months, 1)?)?)
        }
        ["OI_FUTURE", "PRICE", _, named, _, "3M"] if tenor == OVERNIGHT => {
            let end = imm_date(month(named)?)?;
            Some(future(line.place(), line.value()?, imm_after(end, 3, -1)?, end)?)
        }
        _ => None,
    })
}
