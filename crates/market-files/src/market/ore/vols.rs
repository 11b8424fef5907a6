//! Quotes from `CAPFLOOR` and `SWAPTION` lines.

use super::line::{Line, term};
use super::{Context, Skipped, index_tenor};
use crate::index_name::{IndexName, Relation};
use crate::layout::Quoted;
use crate::market::surface::{self, Reading, Surface};
use crate::quotes::{Quotes, check_count};
use crate::sheet::{Number, Term};
use crate::table::Formula;
use crate::units::Label;
use crate::{SmileType, Unit};
use core_types::{Instrument, Result, Strike};
use std::collections::BTreeMap;

/// The types of quote that are read. Of a shifted and a plain Black surface, the first here stays.
const TYPES: [(&str, Formula); 3] =
    [("RATE_NVOL", Formula::Normal), ("RATE_SLNVOL", Formula::ShiftedBlack), ("RATE_LNVOL", Formula::Black)];

/// A line with its key taken apart.
struct Entry<'a> {
    line: &'a Line<'a>,
    is_cap: bool,
    quote_type: String,
    /// The index's name, or any other tag, that may follow the currency.
    tag: Option<String>,
    /// The rest of the key, less a last letter for the side of a premium.
    terms: Vec<String>,
}

impl<'a> Entry<'a> {
    fn new(line: &'a Line<'a>) -> Self {
        let parts = line.parts();
        let (is_cap, mut terms) = (parts[0] == "CAPFLOOR", parts[3..].to_vec());
        terms.pop_if(|last| ["C", "F", "P", "R"].contains(&last.as_str()));
        let untagged_length = match (parts[1].as_str(), is_cap) {
            ("SHIFT", _) => 1,
            (_, true) => 5,
            (_, false) => {
                if terms.last().is_some_and(|last| last == "ATM") {
                    3
                } else {
                    4
                }
            }
        };
        let has_tag =
            terms.len() > untagged_length || terms.first().is_some_and(|it| it.starts_with(char::is_alphabetic));
        let tag = has_tag.then(|| terms.remove(0));
        Self { line, is_cap, quote_type: parts[1].clone(), tag, terms }
    }

    fn is_shift(&self) -> bool {
        self.quote_type == "SHIFT"
    }

    fn months(&self, position: usize) -> Result<Option<u32>> {
        let term = self.line.term(self.terms.get(position).map_or("", String::as_str))?;
        Ok(if let Term::Months(months) = term { Some(months) } else { None })
    }

    /// How well its tag fits the index: the higher the better, and none if it is another index's.
    fn fit(&self, context: &Context) -> Option<u8> {
        let conventions = &context.conventions;
        let fit = match &self.tag {
            Some(tag) if context.options.quote_tag.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(tag)) => {
                return Some(3);
            }
            Some(tag) => match IndexName::strict(tag).relation(conventions) {
                Relation::Named => 2,
                Relation::Implied => 1,
                _ => return None,
            },
            None => 0,
        };
        // Caps on an overnight rate are keyed by that rate's tenor or, once it is named, by their own period.
        let is_ours = |tenor| {
            tenor == index_tenor(conventions) || (fit > 0 && tenor == Term::Months(conventions.floating_months))
        };
        let tenor = self.terms.get(usize::from(!self.is_shift())).and_then(|tenor| term(tenor)).filter(|_| self.is_cap);
        tenor.is_none_or(is_ours).then_some(fit)
    }

    fn strike(&self) -> Result<Strike> {
        let line = self.line;
        let terms: Vec<&str> = self.terms.iter().map(String::as_str).collect();
        match (self.is_cap, &terms[..]) {
            (true, [_, _, at_the_money, relative, strike]) => {
                Ok(match (line.flag(at_the_money)?, line.flag(relative)?) {
                    (true, _) => Strike::ATM,
                    (false, true) => Strike::Offset(line.number(strike)?),
                    (false, false) => Strike::Rate(line.number(strike)?),
                })
            }
            (true, _) => Err(line.expected("a key that ends in TERM/TENOR/ATM/RELATIVE/STRIKE", line.key)),
            (false, [_, _, "ATM"]) => Ok(Strike::ATM),
            (false, [_, _, "SMILE", offset]) => line.number(offset).map(Strike::Offset),
            (false, _) => {
                Err(line.expected("a key that ends in EXPIRY/TENOR/ATM or EXPIRY/TENOR/Smile/OFFSET", line.key))
            }
        }
    }
}

pub(super) fn read(lines: &[&Line], skipped: &mut Skipped, context: &mut Context) -> Result<Quotes> {
    let (caps, swaptions): (Vec<Entry>, Vec<Entry>) =
        lines.iter().map(|line| Entry::new(line)).partition(|it| it.is_cap);
    let mut surfaces = Vec::new();
    for entries in [caps, swaptions] {
        surfaces.extend(one_surface(&of_the_index(entries, skipped, context), skipped, context)?);
    }
    let mut quotes = Quotes::default();
    surface::add_all(&mut surfaces, &mut quotes, context)?;
    Ok(quotes)
}

/// The volatilities whose tag fits the index best, and the shifts that could serve them, the best fitting last.
fn of_the_index<'a>(mut entries: Vec<Entry<'a>>, skipped: &mut Skipped, context: &mut Context) -> Vec<Entry<'a>> {
    let is_volatility = |entry: &Entry| TYPES.iter().any(|(name, _)| *name == entry.quote_type);
    entries
        .extract_if(.., |it| !is_volatility(it) && !it.is_shift())
        .for_each(|it| skipped.add(it.line, "of premiums"));
    let best = entries.iter().filter(|entry| !entry.is_shift()).filter_map(|entry| entry.fit(context)).max();
    let is_left_out = |entry: &mut Entry| {
        let fit = entry.fit(context);
        fit.is_none() || if entry.is_shift() { fit > best } else { fit != best }
    };
    for entry in entries.extract_if(.., is_left_out) {
        let reason = match &entry.tag {
            Some(tag) => format!("of volatilities on {tag} (--quote-tag {tag} reads them as the index's)"),
            None if entry.fit(context).is_some() => {
                "of volatilities that do not name the index, as others do".to_owned()
            }
            None => "of volatilities on other indices".to_owned(),
        };
        skipped.add(entry.line, reason);
    }
    entries.sort_by_key(|entry| entry.fit(context));
    if best == Some(3) {
        context.notes.heed("quote_tag");
    }
    entries
}

/// The engine builds a surface from one type of quote, so the others are left out.
fn one_surface(entries: &[Entry], skipped: &mut Skipped, context: &Context) -> Result<Option<Surface>> {
    let mut types: Vec<_> = TYPES.iter().filter(|(name, _)| entries.iter().any(|it| it.quote_type == *name)).collect();
    let wants_black = context.options.vol_type.is_some_and(|it| it != core_types::VolType::Normal);
    types.sort_by_key(|(_, formula)| wants_black && *formula == Formula::Normal);
    let Some(&&(kept, formula)) = types.first() else { return Ok(None) };

    // Caps have one shift, and swaptions one for each swap tenor.
    let mut shifts = BTreeMap::new();
    for entry in entries.iter().filter(|entry| entry.is_shift()) {
        shifts.insert(if entry.is_cap { None } else { entry.months(0)? }, entry.line.value()?);
    }
    let mut readings = Vec::new();
    for entry in entries.iter().filter(|entry| !entry.is_shift()) {
        let line = entry.line;
        if entry.quote_type != kept {
            skipped.add(line, format!("of {} beside a {kept} surface (--vol-type chooses)", entry.quote_type));
            continue;
        }
        let strike = entry.strike()?;
        let (instrument, tenor) = match (entry.months(0)?, entry.months(1)?) {
            (Some(term), _) if entry.is_cap => (Instrument::Cap { term }, None),
            (Some(expiry), Some(tenor)) => (Instrument::Swaption { expiry, tenor }, Some(tenor)),
            _ => {
                skipped.add(line, "not at a whole number of months");
                continue;
            }
        };
        let value = line.value()?;
        // These files fill the holes of a surface with zeros.
        if value == 0.0 && context.options.smile_type != Some(SmileType::Difference) {
            skipped.add(line, "with a volatility of zero");
            continue;
        }
        check_count(readings.len(), &line.place())?;
        let shift = if formula == Formula::ShiftedBlack { shifts.get(&tenor).copied() } else { Some(0.0) };
        let quoted = Quoted::Mid(Number { value, unit: Some(Unit::Decimal) });
        readings.push(Reading { instrument, strike, quoted, shift, weight: 1.0, place: line.place() });
    }
    let place = readings.first().map(|reading| reading.place.clone());
    let formula = Some(formula);
    Ok(place.map(|place| Surface {
        place,
        formula,
        is_shifted: false,
        label: Label::default(),
        smile_type: None,
        readings,
    }))
}
