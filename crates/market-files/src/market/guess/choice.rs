//! Which of a market's curves discounts, and which gives the index's forwards.

use super::Context;
use super::curve::holds_deposits;
use crate::choices::TableKind;
use crate::index_name::{IndexName, Relation};
use crate::market::folder::{is_file_named, standard_subject, stem};
use crate::options::unsettled;
use crate::sheet::{clean, quoted};
use crate::table::{Role, Table};
use core_types::wording::listed;
use core_types::{Error, Result};

/// A table that holds a curve, and how its name stands to the index.
#[derive(Clone, Copy)]
struct Candidate<'t, 'a> {
    table: &'t Table<'a>,
    name: IndexName,
    relation: Relation,
}

/// The tables of one curve.
type Parts<'t, 'a> = Vec<Candidate<'t, 'a>>;

/// The tables to read, each with its part. `mapped` are the parts that `market.toml` has given already.
pub(super) fn choose<'t, 'a>(
    tables: &'t [Table<'a>],
    mapped: &[TableKind],
    context: &mut Context,
) -> Result<Vec<(&'t Table<'a>, TableKind)>> {
    let all: Parts = tables.iter().map(|table| Candidate::new(table, tables, context)).collect();
    let mut named = |key, kind, names: &Option<String>| match names.as_ref().filter(|_| !mapped.contains(&kind)) {
        Some(names) => by_names(&all, key, names).inspect(|_| context.notes.heed(key)),
        None => Ok(Vec::new()),
    };
    let mut discount = named("curve", TableKind::Curve, &context.options.curve)?;
    let mut projection = named("projection", TableKind::Projection, &context.options.projection)?;
    if !mapped.contains(&TableKind::Curve) {
        let has_projection = mapped.contains(&TableKind::Projection) || !projection.is_empty();
        complete(&all, &mut discount, &mut projection, has_projection, context)?;
        join_deposits(&all, &mut discount, &mut projection, mapped.is_empty(), context);
    }
    let is_chosen = |candidate: &&Candidate| discount.iter().chain(&projection).any(|it| it.is(candidate));
    let chosen = if discount.is_empty() { "the [[table]] in market.toml".to_owned() } else { names(&discount) };
    for left in all.iter().filter(|candidate| !is_chosen(candidate)) {
        let why = format!(" this curve in favour of {chosen} (--curve and --projection choose)");
        if left.could_be_wanted(context) {
            context.notes.pass_over_with_warning(&left.table.sheet.place, why);
        } else {
            context.notes.pass_over(&left.table.sheet.place, why);
        }
    }
    // A curve that is named for both parts is a single curve.
    projection.retain(|candidate| !discount.iter().any(|it| it.is(candidate)));
    let parts = |parts: Parts<'t, 'a>, kind| parts.into_iter().map(move |part| (part.table, kind));
    Ok(parts(discount, TableKind::Curve).chain(parts(projection, TableKind::Projection)).collect())
}

impl<'t, 'a> Candidate<'t, 'a> {
    /// The nearest text that names an index decides: the title, the sheet's name, the rows' labels, the file's name.
    fn new(table: &'t Table<'a>, all: &[Table], context: &Context) -> Self {
        // A workbook that is named for one index may hold the curves of others too.
        let is_alone = all.iter().filter(|other| other.sheet.file == table.sheet.file).count() == 1;
        let file = if is_alone { stem(&table.sheet.file) } else { String::new() };
        // "Discounted on OIS" says how a curve was built, not what it is.
        let titles = table.titles.iter().rev().map(|title| title.text());
        let titles =
            titles.filter(|title| !["discounted", "discounting"].iter().any(|word| clean(title).contains(word)));
        let texts = titles.chain([table.sheet.name.clone(), table.label_words().0.join(" "), file]);
        let name =
            texts.map(|text| IndexName::strict(&text)).find(|name| *name != IndexName::default()).unwrap_or_default();
        let says_forward = table.own_words().has("irs forward forwarding projection forecast");
        let relation = match name.relation(&context.conventions) {
            Relation::Unsaid if says_forward && context.conventions.term_months().is_some() => Relation::Implied,
            relation => relation,
        };
        Self { table, name, relation }
    }

    fn is(&self, other: &Candidate) -> bool {
        std::ptr::eq(self.table, other.table)
    }

    fn has_standard_name(&self) -> bool {
        standard_subject(&self.table.sheet.name).is_some()
    }

    fn says_swaps(&self) -> bool {
        self.table.own_words().has("swap swaps irs") || self.table.label_words().has("swap swaps irs")
    }

    fn could_be_wanted(&self, context: &Context) -> bool {
        let is_rates = self.says_swaps() || holds_deposits(self.table);
        let was_chosen_by_name = context.options.curve.is_some() && context.options.projection.is_some();
        !was_chosen_by_name && self.relation != Relation::Other && (self.relation != Relation::Unsaid || is_rates)
    }

    /// The sheet's name, with the table's title if it has one.
    fn shown(&self) -> String {
        let title = self.table.titles.last().map(|title| format!(" ({})", title.text()));
        quoted(&format!("{}{}", self.table.sheet.name, title.unwrap_or_default()))
    }
}

fn names(candidates: &[Candidate]) -> String {
    listed(&candidates.iter().map(Candidate::shown).collect::<Vec<_>>(), 20)
}

/// Whether a setting's text, which may list several, could mean this table.
pub(super) fn is_asked_for(table: &Table, context: &Context) -> bool {
    let names = [&context.options.curve, &context.options.projection].into_iter().flatten();
    names.flat_map(|names| names.split(',').chain([names.as_str()])).any(|name| has_name(table, name))
}

fn has_name(table: &Table, name: &str) -> bool {
    table.sheet.is_named(name) || (!table.sheet.is_in_a_workbook() && is_file_named(&table.sheet.file, name))
}

/// The table that a setting names, or the several that it lists between commas.
fn by_names<'t, 'a>(all: &[Candidate<'t, 'a>], key: &str, wanted: &str) -> Result<Parts<'t, 'a>> {
    let one = |name: &str| {
        let holds = |text: &str| clean(text).contains(&clean(name));
        let tests: [&dyn Fn(&Table) -> bool; 3] =
            [&|table| has_name(table, name), &|table| is_file_named(&table.sheet.file, name), &|table| {
                holds(&table.sheet.name) || table.titles.iter().any(|title| holds(&title.text()))
            }];
        let sole = |test: &&dyn Fn(&Table) -> bool| {
            let mut found = all.iter().filter(|candidate| test(candidate.table));
            found.next().filter(|_| found.next().is_none()).copied()
        };
        tests.iter().find_map(sole)
    };
    let found = one(wanted).map(|whole| vec![whole]).or_else(|| wanted.split(',').map(one).collect());
    found.ok_or_else(|| {
        Error::invalid(format!("{key} = {wanted:?} does not name one curve; the curves are {}", names(all)))
    })
}

/// Chooses whichever of the two curves no setting has.
fn complete<'t, 'a>(
    all: &[Candidate<'t, 'a>],
    discount: &mut Parts<'t, 'a>,
    projection: &mut Parts<'t, 'a>,
    has_projection: bool,
    context: &mut Context,
) -> Result<()> {
    let index = context.conventions.index;
    let mut pool: Parts =
        all.iter().filter(|it| !discount.iter().chain(&*projection).any(|chosen| chosen.is(it))).copied().collect();
    if pool.iter().any(|it| !holds_deposits(it.table)) || !discount.is_empty() {
        pool.retain(|it| !holds_deposits(it.table));
    }
    let several = |key| unsettled(format_args!("there are several curves: {}", names(&pool)), key, "NAME");
    // The first of the tests that any curve meets must be met by that curve alone.
    let first = |key, tests: &[fn(&Candidate) -> bool]| {
        let meeting = |test: &fn(&Candidate) -> bool| pool.iter().filter(|it| test(it)).copied().collect::<Parts>();
        match tests.iter().map(meeting).find(|found| !found.is_empty()) {
            Some(found) if found.len() > 1 => Err(several(key)),
            found => Ok(found.unwrap_or_default()),
        }
    };
    let plainly_the_indexs: [fn(&Candidate) -> bool; 3] = [
        |it| it.relation == Relation::Named,
        |it| it.relation == Relation::Unsaid && it.has_standard_name(),
        |it| it.relation == Relation::Implied,
    ];
    let was_named = !discount.is_empty();
    let serves_both = |it: &Candidate| it.table.has(Role::Projection) && it.has_standard_name();
    if discount.is_empty() {
        *discount = first("curve", &[serves_both, |it| it.relation == Relation::Overnight])?;
    }
    if discount.is_empty() {
        let others: [fn(&Candidate) -> bool; 3] =
            [|it| it.relation == Relation::Unsaid && !it.says_swaps(), |it| it.relation == Relation::Unsaid, |_| true];
        *discount = first("curve", &[&plainly_the_indexs[..], &others].concat())?;
    }
    let Some(chosen) = discount.first().copied() else {
        // The one curve that there is was named to project with.
        discount.append(projection);
        return Ok(());
    };
    if has_projection || chosen.table.has(Role::Projection) {
        return Ok(());
    }
    let is_term_index = context.conventions.term_months().is_some();
    if chosen.relation == Relation::Overnight {
        let swaps: fn(&Candidate) -> bool = |it| it.relation == Relation::Unsaid && it.says_swaps();
        *projection = first("projection", &[&plainly_the_indexs[..], &[swaps]].concat())?;
    } else if was_named && is_term_index && chosen.relation == Relation::Unsaid {
        *projection = first("projection", &plainly_the_indexs[..1])?;
    }
    if !projection.is_empty() {
        let what = format!("discounts, and {} gives the forwards (--curve and --projection choose)", names(projection));
        context.notes.infer(&chosen.table.sheet.place, what);
    } else if matches!(chosen.relation, Relation::Overnight | Relation::Other) {
        let finding = format!("{} is labelled {}, and the index is {index}", chosen.shown(), chosen.name.label());
        if was_named || (chosen.relation == Relation::Other && chosen.has_standard_name()) {
            context
                .notes
                .warn(&chosen.table.sheet.place, format_args!("{finding}; it gives the index's forwards all the same"));
        } else if pool.len() > 1 {
            return Err(several("curve"));
        } else {
            let remedy = "add the index's own curve, or to take its forwards from this one all the same";
            return Err(unsettled(format_args!("{finding}; {remedy}"), "curve", &chosen.table.sheet.name)
                .at(&chosen.table.sheet.place));
        }
    }
    Ok(())
}

/// Puts each table of deposits with the swaps of its index. `projects` says whether a guessed curve gives the forwards.
fn join_deposits<'t, 'a>(
    all: &[Candidate<'t, 'a>],
    discount: &mut Parts<'t, 'a>,
    projection: &mut Parts<'t, 'a>,
    projects: bool,
    context: &Context,
) {
    let is_built = |it: &Candidate| it.table.has(Role::Discount) || it.table.has(Role::ZeroRate);
    let holds_par_rates = |it: &Candidate| match context.options.curve_type {
        Some(given) if !is_built(it) => given == crate::CurveType::ParRate,
        _ => !is_built(it) && (it.says_swaps() || it.table.has(Role::ParRate) || it.table.label_words().has("ois")),
    };
    for deposits in all.iter().filter(|it| holds_deposits(it.table) && !is_built(it)) {
        if discount.iter().chain(&*projection).any(|it| it.is(deposits)) {
            continue;
        }
        let curve = match deposits.relation {
            Relation::Other => continue,
            Relation::Overnight if projection.is_empty() && projects => continue,
            Relation::Overnight => &mut *discount,
            _ if !projection.is_empty() => &mut *projection,
            _ if projects => &mut *discount,
            _ => continue,
        };
        if matches!(&curve[..], [swaps] if holds_par_rates(swaps)) {
            curve.push(*deposits);
        }
    }
}
