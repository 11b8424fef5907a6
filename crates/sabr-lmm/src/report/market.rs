//! A market as it was read.

use super::block::{Block, Cell, Table};
use super::format::{counted, tidy};
use super::quotes::{Entry, grid};
use core_types::{BP, Instrument, Quote, Strike, Time, VolType};
use market_files::{MarketFile, Pillar};

pub(super) fn blocks(file: &MarketFile) -> Vec<Block> {
    let (market, curve) = (file.market(), file.market().curve());
    let size = format!(
        "{}, {} and {} to {:.2} years.",
        counted(market.quotes().len() + market.sabr_quotes().len() + market.cms_quotes().len(), "quote"),
        counted(file.pillars().len(), "curve pillar"),
        counted(curve.count(), "forward"),
        curve.times()[curve.count()]
    );
    let conventions = file.convention_entries().into_iter().map(|(key, value)| [Cell::words(key), Cell::words(value)]);
    let smiles = market.sabr_quotes().iter().map(|it| {
        let numbers = [it.alpha, it.beta, it.rho, it.nu, it.shift].map(|value| Cell::fixed(value, 4));
        [Cell::words(Time::Months(it.expiry))].into_iter().chain(numbers).collect::<Vec<_>>()
    });
    let cms = market.cms_quotes().iter().map(|it| [Cell::words(it), Cell::fixed(it.value / BP, 2)]);
    let mut blocks = vec![
        Block::Text(size),
        Table::block("Conventions", ["key", "value"], conventions),
        Block::List("Inferred while reading".to_owned(), file.inferences().to_vec()),
        pillars(file.pillars()).detail(),
        Table::block("Caplet smiles", ["expiry", "alpha", "beta", "rho", "nu", "shift"], smiles).detail(),
        Table::block("CMS quotes", ["quote", "spread or premium, bp"], cms).detail(),
    ];
    let mut groups: Vec<(String, Vec<Entry>)> = Vec::new();
    for (caption, entry) in market.quotes().iter().map(entry) {
        match groups.iter_mut().find(|(known, _)| *known == caption) {
            Some((_, entries)) => entries.push(entry),
            None => groups.push((caption, vec![entry])),
        }
    }
    blocks.extend(groups.into_iter().map(|(caption, entries)| grid(caption, "", entries).detail()));
    blocks
}

fn pillars(pillars: &[Pillar]) -> Block {
    let has_projection = pillars.iter().any(|pillar| pillar.projection.is_some());
    let row = |it: &Pillar| {
        let zero_rate =
            if it.time > 0.0 { Cell::fixed(-100.0 * it.discount.ln() / it.time, 4) } else { Cell::default() };
        let mut row = vec![Cell::words(it.date), Cell::fixed(it.time, 4), Cell::fixed(it.discount, 8), zero_rate];
        row.extend(has_projection.then(|| it.projection.map_or(Cell::default(), |it| Cell::fixed(it, 8))));
        row
    };
    let headings =
        ["date", "years", "discount", "zero rate %"].into_iter().chain(has_projection.then_some("projection"));
    Table::block("Curve", headings, pillars.iter().map(row))
}

/// The caption of a quote's table, and its place there.
fn entry(quote: &Quote) -> (String, Entry) {
    let (name, row) = match quote.instrument {
        Instrument::Cap { term } => ("Cap", Time::Months(term).to_string()),
        Instrument::Caplet { expiry } => ("Caplet", Time::Months(expiry).to_string()),
        Instrument::Swaption { expiry, tenor } => {
            ("Swaption", format!("{}x{}", Time::Months(expiry), Time::Months(tenor)))
        }
        other => ("Option", other.to_string()),
    };
    let (caption, cell) = match quote.vol_type {
        VolType::Black { shift } => (
            format!("{name} Black volatilities in %, with a shift of {}%", tidy(100.0 * shift)),
            Cell::fixed(100.0 * quote.vol, 2),
        ),
        _ => (format!("{name} normal volatilities in bp"), Cell::fixed(quote.vol / BP, 2)),
    };
    let column = match quote.strike {
        Strike::Offset(offset) => Entry::at_offset(offset / BP),
        strike => Entry::at_strike(strike.rate(0.0)),
    };
    (caption, Entry { row, column, cell })
}
