//! One position's risk to each quote: vega by expiry and tenor, its smile by strike, and delta by curve quote.

use super::block::{Block, Cell, Table};
use super::format::{decimals_for, fixed, term};
use super::risk::with_error;
use crate::fit::QuoteKind;
use crate::{QuoteRisk, QuoteVega};
use std::collections::{BTreeMap, BTreeSet};

/// Strikes are shown at the nearest multiple of this from the money, since each cap's lie at distances of their own.
const STRIKE_STEP_BP: f64 = 25.0;
/// A curve quote with less than this share of the largest delta is left to the JSON.
const LEAST_SHOWN: f64 = 1e-3;

pub(super) fn blocks(name: &str, risk: &QuoteRisk) -> Vec<Block> {
    let of_kind = |kind| risk.quote_vegas.iter().filter(move |it| it.kind == kind && it.value != 0.0);
    let months = |years: f64| (12.0 * years).round() as i64;
    let in_years = |months: i64| term(months as f64 / 12.0);
    let offset = |it: &QuoteVega| ((it.offset_bp / STRIKE_STEP_BP).round() * STRIKE_STEP_BP) as i64;
    let in_bp = |offset: i64| if offset == 0 { "atm".to_owned() } else { format!("{offset:+}") };

    let swaptions = || of_kind(QuoteKind::Swaption);
    let by_tenor = Grid::of(swaptions(), |it| (months(it.expiry), months(it.tenor)));
    let by_strike = Grid::of(swaptions(), |it| (months(it.expiry), offset(it)));
    let caps = Grid::of(of_kind(QuoteKind::Cap), |it| (months(it.expiry + it.tenor), offset(it)));
    let cms =
        risk.cms_risk.iter().map(|it| [&[Cell::words(&it.name)][..], &with_error(it.value, it.std_error)].concat());
    vec![
        by_tenor.table(
            format!("Vega of {name} to swaptions, over all strikes: by expiry and tenor"),
            "expiry",
            in_years,
        ),
        by_strike.table(
            format!("The smile in that vega of {name}, over all tenors: by bp from the money"),
            "expiry",
            in_bp,
        ),
        caps.table(format!("Vega of {name} to caps: by their end, and the nearest 25 bp from the money"), "end", in_bp),
        Table::block(format!("Risk of {name} to 1 bp on each CMS quote"), ["quote", "change", "std error"], cms),
        deltas(name, risk),
    ]
}

fn deltas(name: &str, risk: &QuoteRisk) -> Block {
    let largest = risk.quote_deltas.iter().map(|it| it.value.abs()).fold(0.0, f64::max);
    let decimals = decimals_for(largest, 4);
    let shown = risk.quote_deltas.iter().filter(|it| it.value.abs() > LEAST_SHOWN * largest);
    let rows = shown.map(|it| {
        [
            Cell::words(it.curve),
            Cell::words(&it.pillar),
            Cell::heated(it.value, decimals, largest),
            Cell::fixed(it.std_error, decimals),
        ]
    });
    let caption = format!("Delta of {name} to each curve quote that has a thousandth of the largest");
    Table::block(caption, ["curve", "quote", "delta", "std error"], rows)
}

/// Sums of vegas, by a row's months and a column.
struct Grid {
    cells: BTreeMap<(i64, i64), f64>,
    largest_error: f64,
}

impl Grid {
    fn of<'v>(vegas: impl Iterator<Item = &'v QuoteVega>, place: impl Fn(&QuoteVega) -> (i64, i64)) -> Self {
        let mut grid = Self { cells: BTreeMap::new(), largest_error: 0.0 };
        for vega in vegas {
            *grid.cells.entry(place(vega)).or_default() += vega.value;
            grid.largest_error = grid.largest_error.max(vega.std_error);
        }
        grid
    }

    fn table(&self, caption: String, corner: &str, heading: impl Fn(i64) -> String) -> Block {
        let (rows, columns): (BTreeSet<i64>, BTreeSet<i64>) = self.cells.keys().copied().unzip();
        let largest = self.cells.values().fold(0.0, |largest, value| value.abs().max(largest));
        let decimals = decimals_for(largest, 3);
        let sum = |is_in: &dyn Fn(&(i64, i64)) -> bool| {
            Cell::fixed(self.cells.iter().filter(|(place, _)| is_in(place)).map(|(_, value)| value).sum(), decimals)
        };
        let mut lines = Vec::new();
        for &row in &rows {
            let cell =
                |column: &i64| self.cells.get(&(row, *column)).map(|value| Cell::heated(*value, decimals, largest));
            let mut line = vec![Cell::words(term(row as f64 / 12.0))];
            line.extend(columns.iter().map(|column| cell(column).unwrap_or_default()));
            line.push(sum(&|place| place.0 == row));
            lines.push(line);
        }
        if !rows.is_empty() {
            let totals = columns.iter().map(|column| sum(&|place| place.1 == *column));
            lines.push([Cell::words("total")].into_iter().chain(totals).chain([sum(&|_| true)]).collect());
        }
        let caption = format!("{caption} (a quote's error is at most {})", fixed(self.largest_error, decimals));
        let headings =
            [corner.to_owned()].into_iter().chain(columns.into_iter().map(heading)).chain(["total".to_owned()]);
        Table::block(caption, headings, lines)
    }
}
