//! Gathers quotes from any source into one order, once each.

use crate::notes::{Notes, Tally};
use core_types::wording::counted;
use core_types::{Error, Instrument, Market, Quote, Result, SabrQuote, Strike, VolType};
use std::cmp::Ordering;
use std::collections::BTreeSet;

/// Quotes, each with the place that it came from.
#[derive(Default)]
pub(crate) struct Quotes {
    vols: Vec<(Quote, String)>,
    sabr: Vec<(SabrQuote, String)>,
}

impl Quotes {
    pub fn len(&self) -> usize {
        self.vols.len() + self.sabr.len()
    }

    pub fn add(&mut self, mut quote: Quote, place: String) -> Result<()> {
        check_count(self.len(), &place)?;
        // Adding zero turns −0 into 0, which sorts with its equals.
        if let Strike::Rate(value) | Strike::Offset(value) = &mut quote.strike {
            *value += 0.0;
        }
        self.vols.push((quote, place));
        Ok(())
    }

    pub fn add_sabr(&mut self, quote: SabrQuote, place: String) -> Result<()> {
        check_count(self.len(), &place)?;
        self.sabr.push((quote.checked().map_err(|error| error.at(&place))?, place));
        Ok(())
    }

    /// Where a market has both a normal and a Black surface, keeps the `preferred` one, or else the normal. Two sources
    /// seldom agree, and a fit to their union would chase the difference.
    pub fn keep_one_surface(&mut self, preferred: Option<VolType>, notes: &mut Notes) {
        let wants_normal = preferred.is_none_or(|vol_type| vol_type == VolType::Normal);
        let is_wanted = |quote: &Quote| (quote.vol_type == VolType::Normal) == wants_normal;
        let (other, wanted) = if wants_normal { ("Black", "normal") } else { ("normal", "Black") };
        for name in ["caps", "caplets", "swaptions"] {
            let is_of_kind = |quote: &Quote| kind_of(quote) == name;
            let (kept, others): (Vec<_>, Vec<_>) =
                self.vols.iter().filter(|(it, _)| is_of_kind(it)).partition(|(it, _)| is_wanted(it));
            let instruments: BTreeSet<Instrument> = kept.iter().map(|(quote, _)| quote.instrument).collect();
            if kept.is_empty() {
                continue;
            }
            notes.heed("vol_type");
            let overlaps = others.iter().any(|(quote, _)| instruments.contains(&quote.instrument));
            if let (Some((_, place)), None, false) = (others.first(), preferred, overlaps) {
                notes.warn(
                    place,
                    format_args!("the {name} mix Black and normal quotes; --vol-type keeps one sort alone"),
                );
                continue;
            }
            let mut dropped = Tally::default();
            self.vols
                .extract_if(.., |(it, _)| is_of_kind(it) && !is_wanted(it))
                .for_each(|(_, place)| dropped.add(|| place));
            if let Some((first, count)) = dropped.summary(&format!("{other} quote")) {
                notes.pass_over(
                    first,
                    format_args!(" {count}, starting here, as the {name} have a {wanted} surface (--vol-type chooses)"),
                );
            }
        }
    }

    /// The quotes by instrument, then strike. Of two for one option in different types, `preferred` or normal stays.
    pub fn sorted(mut self, preferred: Option<VolType>, notes: &mut Notes) -> Result<(Vec<Quote>, Vec<SabrQuote>)> {
        let wants_normal = preferred.is_none_or(|vol_type| vol_type == VolType::Normal);
        let second_choice = |quote: &Quote| (quote.vol_type == VolType::Normal) != wants_normal;
        self.vols.sort_by(|(a, _), (b, _)| by_option(a, b).then(second_choice(a).cmp(&second_choice(b))));
        let (mut vols, mut repeats, mut other_type) = (Vec::new(), Vec::new(), Vec::new());
        for group in self.vols.chunk_by(|(a, _), (b, _)| by_option(a, b).is_eq()) {
            let (kept, kept_at) = &group[0];
            for (quote, place) in &group[1..] {
                if quote == kept {
                    repeats.push(place);
                } else if second_choice(quote) != second_choice(kept) {
                    other_type.push(place);
                } else {
                    let detail = if quote.vol == kept.vol { " with another shift or weight" } else { "" };
                    let cause =
                        format!("{quote} is {} here and {}{detail} at {kept_at}; keep one", quote.vol, kept.vol);
                    return Err(Error::invalid(cause).at(place));
                }
            }
            vols.push(*kept);
        }

        self.sabr.sort_by_key(|(quote, _)| quote.expiry);
        let mut sabr = Vec::new();
        for group in self.sabr.chunk_by(|(a, _), (b, _)| a.expiry == b.expiry) {
            let (kept, kept_at) = &group[0];
            if let Some((_, place)) = group.iter().find(|(quote, _)| quote != kept) {
                let caplet = Instrument::Caplet { expiry: kept.expiry };
                return Err(
                    Error::invalid(format!("{caplet} has other SABR parameters at {kept_at}; keep one")).at(place)
                );
            }
            repeats.extend(group[1..].iter().map(|(_, place)| place));
            sabr.push(*kept);
        }

        if let Some(first) = repeats.first() {
            notes.infer(first, format_args!("passed over {}, starting here", counted(repeats.len(), "repeated quote")));
        }
        if let Some(first) = other_type.first() {
            let (dropped, kept) = if wants_normal { ("Black quote", "normal") } else { ("normal quote", "Black") };
            let count = counted(other_type.len(), dropped);
            notes.infer(
                first,
                format_args!("passed over {count} also given as {kept}, starting here (--vol-type chooses)"),
            );
        }
        Ok((vols, sabr))
    }
}

/// Refuses one more quote if `count` is already the limit.
pub(crate) fn check_count(count: usize, place: &str) -> Result<()> {
    if count < Market::MAX_QUOTES {
        return Ok(());
    }
    Err(Error::invalid(format!("{place}: the market is past the limit of {} quotes", Market::MAX_QUOTES)))
}

fn kind_of(quote: &Quote) -> &'static str {
    match quote.instrument {
        Instrument::Cap { .. } => "caps",
        Instrument::Caplet { .. } => "caplets",
        _ => "swaptions",
    }
}

fn by_option(a: &Quote, b: &Quote) -> Ordering {
    let is_rate = |quote: &Quote| matches!(quote.strike, Strike::Rate(_));
    (a.instrument, is_rate(a)).cmp(&(b.instrument, is_rate(b))).then(a.strike.rate(0.0).total_cmp(&b.strike.rate(0.0)))
}
