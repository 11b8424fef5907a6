//! Curves from `DISCOUNT`, `ZERO`, `IR_SWAP` and `MM` lines.

use super::{Context, Line, Skipped, index_tenor, names_index, term};
use crate::curve::{Point, QuotedCurve};
use crate::options::unsettled;
use crate::sheet::{Cell, Locale, Term, Value};
use crate::{Compounding, CurveType, DayCount};
use core_types::{Date, Error, Result};

const MAX_CURVES: usize = 1_000;

/// The lines that make one curve.
struct Group<'a> {
    /// The name in the keys, which swaps often lack.
    label: String,
    /// The floating tenor of a curve of swaps.
    tenor: Option<Term>,
    /// What the `curve` setting calls it: its label, then any tenor, as in `SOFR/1D`.
    name: String,
    kind: CurveType,
    lines: Vec<&'a Line<'a>>,
}

pub(super) fn read(
    lines: &[&Line],
    file: &str,
    skipped: &mut Skipped,
    context: &mut Context,
) -> Result<(QuotedCurve, Option<QuotedCurve>)> {
    let (deposits, groups) = group(lines, skipped)?;
    let (discount, projection) = choose(&groups, context).map_err(|error| error.at(file))?;
    let chosen = || [Some(discount), projection].into_iter().flatten();
    for group in groups.iter().filter(|group| chosen().all(|chosen| !std::ptr::eq(chosen, *group))) {
        group.lines.iter().for_each(|line| skipped.add(line, format!("of the curve {}", group.name)));
    }
    let projected = projection.map(|group| format!(" and projects with {}", group.name)).unwrap_or_default();
    let what = format!("discounts with the curve {}{projected} (--curve and --projection choose)", discount.name);
    context.notes.infer(file, what);

    // A swap curve starts with the deposit of its own floating tenor.
    let deposit_of = |group: &Group| {
        let fits = |(label, tenor, _): &&Deposit| Some(*tenor) == group.tenor && *label == group.label;
        deposits.iter().find(fits).map(|(_, tenor, line)| (*tenor, *line))
    };
    for (.., line) in &deposits {
        if chosen().filter_map(deposit_of).all(|(_, used)| used.number != line.number) {
            skipped.add(line, "of other deposits");
        }
    }
    let mut curve = |group| quoted_curve(group, deposit_of(group), file, context);
    Ok((curve(discount)?, projection.map(curve).transpose()?))
}

type Deposit<'a> = (String, Term, &'a Line<'a>);

fn group<'a>(lines: &[&'a Line<'a>], skipped: &mut Skipped) -> Result<(Vec<Deposit<'a>>, Vec<Group<'a>>)> {
    let (mut deposits, mut groups) = (Vec::new(), Vec::<Group>::new());
    for &line in lines {
        let parts = line.parts();
        let parts: Vec<&str> = parts.iter().map(String::as_str).collect();
        let is_spot = |start: &str| matches!(term(start), Some(Term::Days(..=3)));
        let (label, tenor, kind) = match parts[..] {
            ["DISCOUNT", "RATE", _, label, _] => (label.to_owned(), None, CurveType::Discount),
            ["ZERO", "RATE", _, label, _, _] => (label.to_owned(), None, CurveType::ZeroRate),
            ["IR_SWAP", "RATE", _, ref label @ .., start, tenor, _] if label.len() <= 1 && is_spot(start) => {
                (label.concat(), Some(tenor), CurveType::ParRate)
            }
            ["MM", "RATE", _, ref label @ .., start, length] if label.len() <= 1 && is_spot(start) => {
                deposits.push((label.concat(), line.term(length)?, line));
                continue;
            }
            _ => {
                skipped.add(line, "of spreads and forward-starting rates");
                continue;
            }
        };
        let name =
            [label.as_str()].into_iter().chain(tenor).filter(|part| !part.is_empty()).collect::<Vec<_>>().join("/");
        let count = groups.len();
        match groups.iter_mut().find(|group| group.name == name && group.kind == kind) {
            Some(group) => group.lines.push(line),
            None if count == MAX_CURVES => {
                return Err(
                    Error::invalid(format!("the file is past the limit of {MAX_CURVES} curves")).at(line.place())
                );
            }
            None => groups.push(Group {
                label,
                tenor: tenor.map(|t| line.term(t)).transpose()?,
                name,
                kind,
                lines: vec![line],
            }),
        }
    }
    Ok((deposits, groups))
}

/// The index's own curve, and for a term rate the overnight swaps to discount with.
fn choose<'a>(groups: &'a [Group<'a>], context: &Context) -> Result<(&'a Group<'a>, Option<&'a Group<'a>>)> {
    let (conventions, options) = (&context.conventions, context.options);
    let names = groups.iter().take(20).map(|group| group.name.as_str()).collect::<Vec<_>>().join(", ");
    if groups.is_empty() {
        return Err(Error::invalid(format!(
            "there are no DISCOUNT, ZERO or IR_SWAP lines in {}",
            conventions.currency()
        )));
    }
    let all = |test: &dyn Fn(&Group) -> bool| -> Vec<&Group> {
        let of_kind = |group: &&Group| options.curve_type.is_none_or(|kind| kind == group.kind);
        groups.iter().filter(of_kind).filter(|group| test(group)).collect()
    };
    let named = |key, name: &Option<String>| {
        name.as_ref().map(|name| match all(&|group| group.name.eq_ignore_ascii_case(name))[..] {
            [group] => Ok(group),
            [] => Err(Error::invalid(format!("{key} = {name:?} names no curve; the curves are {names}"))),
            _ => Err(unsettled(
                format_args!("{name} is given in several forms"),
                "curve_type",
                "discount|zero-rate|par-rate",
            )),
        })
    };
    // The first of the tests that any curve meets must be met by that curve alone.
    let first = |key, tests: &[&dyn Fn(&Group) -> bool]| match tests
        .iter()
        .map(|test| all(test))
        .find(|found| !found.is_empty())
        .as_deref()
    {
        Some([group]) => Ok(Some(*group)),
        None => Ok(None),
        Some(_) => Err(unsettled(format_args!("there are several curves: {names}"), key, "NAME")),
    };
    let (tenor, overnight) = (index_tenor(conventions), Term::Days(1));
    let has_tenor = |group: &Group| match (group.tenor, tenor) {
        (Some(own), _) => own == tenor,
        (None, Term::Months(months)) => group.label.contains(&format!("{months}M")),
        (None, Term::Days(_)) => true,
    };
    let own = |key| {
        first(
            key,
            &[
                &|group| has_tenor(group) && names_index(&group.label, conventions),
                &|group| has_tenor(group) && group.label.is_empty(),
                &|group| groups.len() == 1 && group.tenor.is_none(),
            ],
        )
    };
    let discount = match named("curve", &options.curve).transpose()? {
        None if tenor != overnight => first("curve", &[&|group| group.tenor == Some(overnight)])?,
        discount => discount,
    };
    let projection = match named("projection", &options.projection).transpose()? {
        None if tenor != overnight && discount.is_some() => own("projection")?,
        projection => projection,
    };
    let lacking = |key| {
        unsettled(format_args!("no curve is plainly that of {}; there are {names}", conventions.index), key, "NAME")
    };
    let discount = discount.map_or_else(|| own("curve")?.ok_or_else(|| lacking("curve")), Ok)?;
    if projection.is_none() && discount.tenor.is_some_and(|own| own != tenor) {
        return Err(lacking("projection"));
    }
    Ok((discount, projection.filter(|group| !std::ptr::eq(*group, discount))))
}

fn quoted_curve(
    group: &Group,
    deposit: Option<(Term, &Line)>,
    file: &str,
    context: &mut Context,
) -> Result<QuotedCurve> {
    let (today, place) = (context.conventions.date, format!("{file}: curve {}", group.name));
    let compounding = context.options.compounding.unwrap_or(Compounding::Continuous);
    let mut points = Vec::new();
    for line in &group.lines {
        let parts = line.parts();
        let at_line = |error: Error| error.at(line.place());
        let date = maturity(&parts[parts.len() - 1], today).map_err(at_line)?;
        let mut value = line.value()?;
        if group.kind == CurveType::ZeroRate && date > today {
            let day_count: DayCount = parts[4].parse().map_err(at_line)?;
            let fraction = day_count.year_fraction(today, date);
            value = compounding.to_continuous(value, fraction) * (fraction / today.years_until(date));
        }
        points.push(Point { place: line.place(), date, value, deposit: false });
    }
    if group.kind == CurveType::ZeroRate && context.options.compounding.is_none() {
        context.notes.infer(&place, "zero rates are continuous (--compounding changes it)");
    }
    if let Some((length, line)) = deposit {
        let date = length.after(today)?;
        if points.iter().all(|point| point.date > date) {
            points.push(Point { place: line.place(), date, value: line.value()?, deposit: true });
        }
    }
    let first_swap = points
        .iter()
        .filter(|point| !point.deposit)
        .map(|point| today.years_until(point.date))
        .fold(f64::MAX, f64::min);
    if group.kind == CurveType::ParRate && first_swap > 1.1 {
        context.notes.warn(
            &place,
            format_args!("the first swap runs {first_swap:.1} years, so earlier forwards are interpolated"),
        );
    }
    Ok(QuotedCurve { place, kind: group.kind, compounding: Compounding::Continuous, points })
}

fn maturity(text: &str, today: Date) -> Result<Date> {
    let cell = Cell { text: text.to_owned(), value: Value::parse(&text.to_lowercase(), Locale::PLAIN) };
    match cell.value {
        Value::Term(term) => term.after(today),
        _ => cell.date().ok_or_else(|| cell.expected("a term or a date")),
    }
}
