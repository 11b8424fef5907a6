//! Curves from `DISCOUNT`, `ZERO`, `IR_SWAP`, `MM` and `BASIS_SWAP` lines.

use super::choice::{self, Choice};
use super::line::{Line, term};
use super::{Context, OVERNIGHT, Skipped, index_tenor};
use crate::basis::BasisSwaps;
use crate::curve::Curves;
use crate::quoted_curve::{Instrument, Point, QuotedCurve};
use crate::sheet::Term;
use crate::{Compounding, CurveType, DayCount};
use core_types::{Error, Result};

const MAX_CURVES: usize = 1_000;
/// A deposit or a swap that starts within this many days starts spot.
const SPOT_DAYS: i32 = 5;

/// What the lines of a group quote.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quoting {
    Discounts,
    Zeros,
    /// Fixed against this floating tenor.
    Swaps(Term),
    /// One floating tenor, flat, against another plus a spread.
    Basis {
        flat: Term,
        with_spread: Term,
    },
    /// One deposit of this length.
    Deposit(Term),
}

/// The lines that make one curve.
pub(super) struct Group<'a> {
    /// The name in the keys, which swaps often lack.
    pub label: String,
    /// What the `curve` setting calls it: its label, then any tenor, as in `SOFR/1D`.
    pub name: String,
    pub quoting: Quoting,
    lines: Vec<&'a Line<'a>>,
}

impl Group<'_> {
    pub fn curve_type(&self) -> Option<CurveType> {
        match self.quoting {
            Quoting::Discounts => Some(CurveType::Discount),
            Quoting::Zeros => Some(CurveType::ZeroRate),
            Quoting::Swaps(_) => Some(CurveType::ParRate),
            Quoting::Basis { .. } | Quoting::Deposit(_) => None,
        }
    }
}

pub(super) fn read(
    lines: &[&Line],
    forwards: &[&Line],
    file: &str,
    skipped: &mut Skipped,
    context: &mut Context,
) -> Result<Curves> {
    let groups = groups(lines, skipped)?;
    let Choice { discount, projection, basis } = choice::choose(&groups, context).map_err(|error| error.at(file))?;
    // A swap curve starts with the deposit of its own floating tenor.
    let deposit_of = |group: &Group| {
        let Quoting::Swaps(tenor) = group.quoting else { return None };
        groups.iter().find(|it| it.quoting == Quoting::Deposit(tenor) && it.label == group.label)
    };
    let curves = [Some(discount), projection].into_iter().flatten();
    let used: Vec<&Group> =
        curves.flat_map(|curve| [Some(curve), deposit_of(curve)]).chain([basis]).flatten().collect();
    for group in groups.iter().filter(|group| used.iter().all(|used| !std::ptr::eq(*used, *group))) {
        let reason = match group.quoting {
            Quoting::Deposit(_) => "of other deposits".to_owned(),
            Quoting::Basis { .. } => format!("of the basis swaps {}", group.name),
            _ => format!("of the curve {}", group.name),
        };
        group.lines.iter().for_each(|line| skipped.add(line, reason.as_str()));
    }
    let sources: Vec<&str> = projection.into_iter().chain(basis).map(|group| group.name.as_str()).collect();
    let projected = if sources.is_empty() {
        String::new()
    } else {
        format!(" and projects with {}", sources.join(" and the basis swaps "))
    };
    context.notes.infer(
        file,
        format_args!("discounts with the curve {}{projected} (--curve and --projection choose)", discount.name),
    );

    let mut curve = |group| quoted_curve(group, deposit_of(group), file, context);
    let mut curves = Curves::new(curve(discount)?, projection.map(curve).transpose()?);
    curves.basis = basis.map(|group| basis_swaps(group, file, context)).transpose()?.flatten();
    super::forwards::add(forwards, curves.of_the_index(), skipped, context)?;
    curves.quoted().for_each(|curve| warn_of_a_late_start(curve, context));
    Ok(curves)
}

fn warn_of_a_late_start(curve: &QuotedCurve, context: &mut Context) {
    let ends = curve.points.iter().filter(|point| point.instrument != Instrument::Deposit);
    let first = ends.map(|point| context.conventions.date.years_until(point.date)).fold(f64::MAX, f64::min);
    if curve.kind == CurveType::ParRate && first > 1.1 {
        let what = format!("the first swap runs {first:.1} years, so earlier forwards are interpolated");
        context.notes.warn(&curve.place, what);
    }
}

fn groups<'a>(lines: &[&'a Line<'a>], skipped: &mut Skipped) -> Result<Vec<Group<'a>>> {
    let mut groups = Vec::<Group>::new();
    for &line in lines {
        let parts = line.parts();
        let parts: Vec<&str> = parts.iter().map(String::as_str).collect();
        let is_spot = |start: &str| {
            line.maturity(start).is_ok_and(|start| (0..=SPOT_DAYS).contains(&line.date.days_until(start)))
        };
        let (label, tenors, quoting): (&[&str], &[&str], _) = match &parts[..] {
            ["DISCOUNT", "RATE", _, label @ .., _] if label.len() == 1 => (label, &[], Quoting::Discounts),
            ["ZERO", "RATE", _, label @ .., _, _] if label.len() == 1 => (label, &[], Quoting::Zeros),
            ["IR_SWAP", "RATE", _, label @ .., start, tenor, _] if label.len() <= 1 && is_spot(start) => {
                (label, std::slice::from_ref(tenor), Quoting::Swaps(line.term(tenor)?))
            }
            ["MM", "RATE", _, label @ .., start, length] if label.len() <= 1 && is_spot(start) => {
                (label, &[], Quoting::Deposit(line.term(length)?))
            }
            ["BASIS_SWAP", "BASIS_SPREAD", flat, other, _, label @ .., _] if label.len() <= 1 => {
                (label, &parts[2..4], Quoting::Basis { flat: line.term(flat)?, with_spread: line.term(other)? })
            }
            _ => {
                skipped.add(line, "of spreads and forward-starting rates");
                continue;
            }
        };
        let (label, name) = (label.concat(), [label, tenors].concat().join("/"));
        let count = groups.len();
        match groups.iter_mut().find(|group| group.label == label && group.quoting == quoting) {
            Some(group) => group.lines.push(line),
            None if count == MAX_CURVES => {
                return Err(
                    Error::invalid(format!("the file is past the limit of {MAX_CURVES} curves")).at(line.place())
                );
            }
            None => groups.push(Group { label, name, quoting, lines: vec![line] }),
        }
    }
    Ok(groups)
}

/// A line's value, at the term or date that ends its key.
fn point(line: &Line) -> Result<Point> {
    let date = line.maturity(line.key.rsplit('/').next().unwrap_or_default())?;
    Ok(Point { place: line.place(), date, value: line.value()?, instrument: Instrument::Swap })
}

fn quoted_curve(group: &Group, deposit: Option<&Group>, file: &str, context: &mut Context) -> Result<QuotedCurve> {
    let (today, place) = (context.conventions.date, format!("{file}: curve {}", group.name));
    let kind = group.curve_type().unwrap_or(CurveType::ParRate);
    let mut points = group.lines.iter().map(|line| point(line)).collect::<Result<Vec<Point>>>()?;
    context.notes.stated_or_given("curve_type", Some(kind), context.options.curve_type);
    context.notes.stated_or_given("rate_unit", Some(crate::Unit::Decimal), context.options.rate_unit);
    if kind == CurveType::ZeroRate {
        let compounding = context.notes.stated_or_given("compounding", None, context.options.compounding);
        if compounding.is_none() {
            context.notes.infer(&place, "zero rates are continuous (--compounding changes it)");
        }
        for (point, line) in points.iter_mut().zip(&group.lines).filter(|(point, _)| point.date > today) {
            let day_count: DayCount = line.parts()[4].parse().map_err(|error: Error| error.at(line.place()))?;
            let fraction = day_count.year_fraction(today, point.date);
            let continuous = compounding.unwrap_or(Compounding::Continuous).to_continuous(point.value, fraction);
            point.value = continuous * (fraction / today.years_until(point.date));
        }
    }
    let deposit = deposit.map(|deposit| point(deposit.lines[0])).transpose()?;
    let deposit = deposit.filter(|deposit| points.iter().all(|swap| swap.date > deposit.date));
    points.extend(deposit.map(|point| Point { instrument: Instrument::Deposit, ..point }));
    let stated_lag = group.lines[0].key.rsplit('/').nth(2).and_then(term).filter(|_| kind == CurveType::ParRate);
    let spot_lag =
        context.options.spot_lag.or(if let Some(Term::Days(days)) = stated_lag { Some(days.into()) } else { None });
    Ok(QuotedCurve { place, kind, compounding: Compounding::Continuous, points, spot_lag })
}

fn basis_swaps(group: &Group, file: &str, context: &mut Context) -> Result<Option<BasisSwaps>> {
    let Quoting::Basis { flat, with_spread } = group.quoting else { return Ok(None) };
    let place = format!("{file}: basis swaps {}", group.name);
    let points = group.lines.iter().map(|line| point(line)).collect::<Result<Vec<Point>>>()?;
    let months = |tenor| if let Term::Months(months) = tenor { months } else { 0 };
    // A longer tenor is the riskier loan, so the shorter leg needs the positive spread.
    let is_on_the_longer_leg = months(with_spread) > months(flat);
    if points.iter().all(|point| (point.value > 0.0) == is_on_the_longer_leg && point.value != 0.0) {
        let finding =
            "the spread is on the key's second tenor, as documented, which puts the longer tenor's rate lower";
        context.notes.warn(&place, format_args!("{finding}; if it is on the first, swap the two tenors in the keys"));
    }
    let index_has_spread = with_spread == index_tenor(&context.conventions);
    let other = if index_has_spread { flat } else { with_spread };
    Ok(Some(BasisSwaps {
        spreads: QuotedCurve {
            place,
            kind: CurveType::ParRate,
            compounding: Compounding::Continuous,
            points,
            spot_lag: None,
        },
        other_months: (other != OVERNIGHT).then(|| months(other)),
        index_has_spread,
    }))
}
