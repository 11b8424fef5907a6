//! Which of a file's curves discounts, and which gives the index's forwards.

use super::curves::{Group, Quoting};
use super::{Context, OVERNIGHT, index_tenor};
use crate::Conventions;
use crate::index_name::{IndexName, Relation};
use crate::options::unsettled;
use crate::sheet::Term;
use core_types::wording::listed;
use core_types::{Error, Result};

pub(super) struct Choice<'a> {
    pub discount: &'a Group<'a>,
    /// The index's own curve or, with `basis`, that of the basis swaps' other leg.
    pub projection: Option<&'a Group<'a>>,
    pub basis: Option<&'a Group<'a>>,
}

/// The curves of a file, less any of another type than the settings ask for.
struct Candidates<'a> {
    curves: Vec<&'a Group<'a>>,
    names: String,
}

type Test<'t> = &'t dyn Fn(&Group) -> bool;

/// The index's own curve and, for a term rate, the overnight one to discount with.
pub(super) fn choose<'a>(groups: &'a [Group<'a>], context: &mut Context) -> Result<Choice<'a>> {
    let (conventions, options) = (context.conventions, context.options);
    let candidates = Candidates::new(groups, context)?;
    let named_discount = candidates.named("curve", options.curve.as_deref(), context)?;
    let named_projection = candidates.named("projection", options.projection.as_deref(), context)?;
    let is_term_rate = conventions.term_months().is_some();

    let discount = match named_discount {
        None if is_term_rate => candidates.overnight(&conventions)?,
        named => named,
    };
    let (projection, basis) = match named_projection {
        None if is_term_rate => candidates.projection(groups, discount, &conventions)?,
        named => (named, None),
    };
    let lacking = |key| {
        let cause = format_args!("no curve is plainly that of {}; there are {}", conventions.index, candidates.names);
        unsettled(cause, key, "NAME")
    };
    let discount = match discount.or(projection.filter(|_| is_term_rate)) {
        Some(discount) => discount,
        None => candidates.own("curve", &conventions)?.ok_or_else(|| lacking("curve"))?,
    };
    let is_another_tenor = matches!(discount.quoting, Quoting::Swaps(tenor) if tenor != index_tenor(&conventions));
    if projection.is_none() && basis.is_none() {
        match relation(discount, &conventions) {
            Relation::Overnight if named_discount.is_none() => return Err(lacking("projection")),
            _ if is_another_tenor => return Err(lacking("projection")),
            Relation::Overnight | Relation::Other => {
                let what = format!("it is not that of {}, and gives its forwards all the same", conventions.index);
                context.notes.warn(format_args!("the curve {}", discount.name), what);
            }
            _ => {}
        }
    }
    let projection = projection.filter(|group| basis.is_some() || !std::ptr::eq(*group, discount));
    Ok(Choice { discount, projection, basis })
}

/// By a curve's label and, for swaps, their floating tenor.
fn relation(group: &Group, conventions: &Conventions) -> Relation {
    let by_label = IndexName::strict(&group.label).relation(conventions);
    match group.quoting {
        Quoting::Swaps(tenor) if tenor == index_tenor(conventions) => {
            if group.label.is_empty() {
                Relation::Implied
            } else {
                by_label
            }
        }
        Quoting::Swaps(OVERNIGHT) => Relation::Overnight,
        Quoting::Swaps(_) => Relation::Other,
        _ => by_label,
    }
}

impl<'a> Candidates<'a> {
    fn new(groups: &'a [Group<'a>], context: &Context) -> Result<Self> {
        let mut curves: Vec<&Group> = groups.iter().filter(|group| group.curve_type().is_some()).collect();
        if curves.is_empty() {
            let currency = context.conventions.currency();
            return Err(Error::invalid(format!("there are no DISCOUNT, ZERO or IR_SWAP lines in {currency}")));
        }
        let names = listed(&curves.iter().map(|group| &group.name).collect::<Vec<_>>(), 20);
        curves.retain(|group| context.options.curve_type.is_none_or(|wanted| group.curve_type() == Some(wanted)));
        Ok(Self { curves, names })
    }

    fn meeting(&self, test: Test) -> Vec<&'a Group<'a>> {
        self.curves.iter().copied().filter(|group| test(group)).collect()
    }

    fn named(&self, key: &'static str, name: Option<&str>, context: &mut Context) -> Result<Option<&'a Group<'a>>> {
        let Some(name) = name else { return Ok(None) };
        context.notes.heed(key);
        match self.meeting(&|group| group.name.eq_ignore_ascii_case(name))[..] {
            [group] => Ok(Some(group)),
            [] => Err(Error::invalid(format!("{key} = {name:?} names no curve; the curves are {}", self.names))),
            _ => Err(unsettled(
                format_args!("{name} is given in several forms"),
                "curve_type",
                "discount|zero-rate|par-rate",
            )),
        }
    }

    /// The first of the tests that any curve meets must be met by that curve alone.
    fn first(&self, key: &str, tests: &[Test]) -> Result<Option<&'a Group<'a>>> {
        match tests.iter().map(|test| self.meeting(test)).find(|found| !found.is_empty()).as_deref() {
            Some([group]) => Ok(Some(group)),
            None => Ok(None),
            Some(_) => Err(unsettled(format_args!("there are several curves: {}", self.names), key, "NAME")),
        }
    }

    fn overnight(&self, conventions: &Conventions) -> Result<Option<&'a Group<'a>>> {
        let are_swaps = |group: &Group| group.quoting == Quoting::Swaps(OVERNIGHT);
        self.first("curve", &[&are_swaps, &|group| relation(group, conventions) == Relation::Overnight])
    }

    fn own(&self, key: &str, conventions: &Conventions) -> Result<Option<&'a Group<'a>>> {
        let is = |group: &Group, wanted| relation(group, conventions) == wanted;
        self.first(
            key,
            &[
                &|group| is(group, Relation::Named),
                &|group| is(group, Relation::Implied) && group.label.is_empty(),
                &|group| is(group, Relation::Implied),
                &|group| is(group, Relation::Unsaid) && self.curves.len() == 1,
            ],
        )
    }

    /// A term rate's own curve; else basis swaps against a tenor that has one, and that curve.
    fn projection(
        &self,
        groups: &'a [Group<'a>],
        discount: Option<&'a Group<'a>>,
        conventions: &Conventions,
    ) -> Result<(Option<&'a Group<'a>>, Option<&'a Group<'a>>)> {
        if let Some(own) = self.own(if discount.is_some() { "projection" } else { "curve" }, conventions)? {
            return Ok((Some(own), None));
        }
        let mut routes = Vec::new();
        for group in groups {
            let Quoting::Basis { flat, with_spread } = group.quoting else { continue };
            let other = match index_tenor(conventions) {
                own if own == flat => with_spread,
                own if own == with_spread => flat,
                _ => continue,
            };
            // Basis swaps against Prime or a municipal index have an identifier that names no curve here.
            if !group.label.is_empty() && IndexName::strict(&group.label).family.is_none() {
                continue;
            }
            match other {
                Term::Months(months @ 1..=12) => {
                    let other_curve =
                        self.own("projection", &Conventions { floating_months: months, ..*conventions })?;
                    routes.extend(other_curve.map(|curve| (months, Some(curve), group)));
                }
                OVERNIGHT if discount.is_some_and(|it| relation(it, conventions) == Relation::Overnight) => {
                    routes.push((0, None, group));
                }
                _ => {}
            }
        }
        // The nearest tenor is the most traded against this one.
        let nearest = routes.into_iter().min_by_key(|(months, ..)| months.abs_diff(conventions.floating_months));
        Ok(nearest.map_or((None, None), |(_, curve, basis)| (curve, Some(basis))))
    }
}
