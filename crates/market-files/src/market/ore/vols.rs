//! Quotes from `CAPFLOOR` and `SWAPTION` lines.

use super::{Context, Line, Skipped, index_tenor, names_index, term};
use crate::options::unsettled;
use crate::quotes::Quotes;
use crate::sheet::{Term, quoted};
use core_types::{Error, Instrument, Quote, Result, Strike, VolType};
use std::collections::BTreeMap;

/// A line for this index, with its key taken apart.
struct Entry<'a> {
    line: &'a Line<'a>,
    is_cap: bool,
    quote_type: String,
    /// Whether the key names the index, as it may after the currency.
    is_named: bool,
    /// The rest of the key.
    terms: Vec<String>,
}

pub(super) fn read(lines: &[&Line], skipped: &mut Skipped, context: &Context) -> Result<Quotes> {
    let mut entries = Vec::new();
    for &line in lines {
        let parts = line.parts();
        let name = parts.get(3).filter(|part| part.starts_with(char::is_alphabetic));
        let (is_cap, terms) = (parts[0] == "CAPFLOOR", parts[3 + usize::from(name.is_some())..].to_vec());
        let tenor = terms.get(usize::from(parts[1] != "SHIFT")).and_then(|tenor| term(tenor));
        // Caps on an overnight rate are keyed by that rate's tenor or by their own period.
        let tenors = [index_tenor(&context.conventions), Term::Months(context.conventions.floating_months)];
        let is_ours = |tenor| tenor == tenors[0] || (name.is_some() && tenor == tenors[1]);
        if name.is_some_and(|name| !names_index(name, &context.conventions))
            || (is_cap && tenor.is_some_and(|t| !is_ours(t)))
        {
            skipped.add(line, "of volatilities on other indices");
        } else {
            entries.push(Entry { line, is_cap, quote_type: parts[1].clone(), is_named: name.is_some(), terms });
        }
    }
    let any_named = [false, true].map(|is_cap| entries.iter().any(|entry| entry.is_cap == is_cap && entry.is_named));
    let (entries, unnamed): (Vec<_>, Vec<_>) =
        entries.into_iter().partition(|e| e.is_named == any_named[usize::from(e.is_cap)]);
    unnamed
        .iter()
        .for_each(|entry| skipped.add(entry.line, "of volatilities that do not name the index, as others do"));

    // Caps have one shift, and swaptions one for each swap tenor.
    let mut shifts = BTreeMap::new();
    for entry in entries.iter().filter(|entry| entry.quote_type == "SHIFT") {
        let tenor = if entry.is_cap { None } else { months(entry, 0)? };
        shifts.insert((entry.is_cap, tenor), entry.line.value()?);
    }

    let mut quotes = Quotes::default();
    for entry in entries.iter().filter(|entry| entry.quote_type != "SHIFT") {
        let line = entry.line;
        if !["RATE_NVOL", "RATE_LNVOL", "RATE_SLNVOL"].contains(&entry.quote_type.as_str()) {
            skipped.add(line, "of premiums");
            continue;
        }
        let strike = strike(entry)?;
        let (instrument, tenor) = match (months(entry, 0)?, months(entry, 1)?) {
            (Some(term), _) if entry.is_cap => (Instrument::Cap { term }, None),
            (Some(expiry), Some(tenor)) => (Instrument::Swaption { expiry, tenor }, Some(tenor)),
            _ => {
                skipped.add(line, "not at a whole number of months");
                continue;
            }
        };
        let vol_type = match entry.quote_type.as_str() {
            "RATE_NVOL" => VolType::Normal,
            "RATE_LNVOL" => VolType::Black { shift: 0.0 },
            _ => {
                let shift = shifts.get(&(entry.is_cap, tenor)).copied().or(context.options.default_shift());
                let lacking =
                    || unsettled("this shifted volatility has no SHIFT line", "quote_shift", "RATE").at(line.place());
                VolType::Black { shift: shift.ok_or_else(lacking)? }
            }
        };
        match line.value()? {
            // These files fill the holes of a surface with zeros.
            0.0 => skipped.add(line, "with a volatility of zero"),
            vol => quotes
                .add(Quote::new(instrument, strike, vol, vol_type).map_err(|e| e.at(line.place()))?, line.place())?,
        }
    }
    Ok(quotes)
}

fn months(entry: &Entry, position: usize) -> Result<Option<u32>> {
    let term = entry.line.term(entry.terms.get(position).map_or("", String::as_str))?;
    Ok(if let Term::Months(months) = term { Some(months) } else { None })
}

fn strike(entry: &Entry) -> Result<Strike> {
    let terms: Vec<&str> = entry.terms.iter().map(String::as_str).collect();
    match (entry.is_cap, &terms[..]) {
        (true, [_, _, "1", _, _]) | (false, [_, _, "ATM"]) => Ok(Strike::ATM),
        (true, [_, _, "0", "1", offset]) | (false, [_, _, "SMILE", offset]) => {
            entry.line.number(offset).map(Strike::Offset)
        }
        (true, [_, _, "0", "0", rate]) => entry.line.number(rate).map(Strike::Rate),
        _ => {
            let form = if entry.is_cap {
                "TERM/TENOR/ATM/RELATIVE/STRIKE"
            } else {
                "EXPIRY/TENOR/ATM or EXPIRY/TENOR/Smile/OFFSET"
            };
            let cause = format!("expected a key that ends in {form}, found {}", quoted(entry.line.key));
            Err(Error::invalid(cause).at(entry.line.place()))
        }
    }
}
