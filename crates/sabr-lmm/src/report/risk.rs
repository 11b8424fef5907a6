//! Risk and scenarios, with a row for each trade, or for the book and each of its groups.

use super::block::{Block, Cell, Table};
use super::format::decimals_for;
use super::vegas;
use crate::{Bucket, Change, CvaRisk, NettingSet, Prices, QuoteRisk, TradePrice};
use core_types::Estimate;

/// More trades than this have their risk to each quote in the JSON and the spreadsheet alone.
const MOST_IN_FULL: usize = 20;

pub(super) fn name_of(price: &TradePrice) -> &str {
    if price.id.is_empty() { "(no group)" } else { &price.id }
}

pub(super) fn blocks(prices: &Prices) -> Vec<Block> {
    let rows = match &prices.book {
        Some(book) => Rows { noun: "", prices: [book].into_iter().chain(&prices.groups).collect() },
        None => Rows { noun: "trade", prices: prices.trades.iter().collect() },
    };
    let held = |key: &str| Block::Text(prices.held.get(key).copied().unwrap_or_default().to_owned());
    let mut blocks = rows.greeks("price");
    blocks.extend([
        rows.estimates(
            "Smile risk: for 0.01 more skew, and for 1% more volatility of volatility",
            ["skew", "vol of vol"],
            |it| [it.skew_risk, it.vol_of_vol_risk],
        ),
        rows.changes(
            "Correlation risk: for all correlations a hundredth of the way to one, and for 0.01 more of each parameter",
            |it| &it.correlation_risk,
        ),
        rows.estimates("Gamma for 1 bp, and theta for a day", ["gamma", "theta"], |it| [it.gamma, it.theta]),
        rows.buckets("Gamma by pillar", |it| it.gamma.map(|_| &it.gamma_by_pillar)),
        held("gamma"),
        held("theta"),
    ]);
    blocks.extend(rows.to_quotes());
    blocks.extend([scenarios(prices), held("scenarios")]);
    blocks
}

/// The same for each netting set's CVA.
pub(super) fn of_cvas(sets: &[NettingSet]) -> Vec<Block> {
    let as_a_price = |set: &NettingSet| {
        let CvaRisk { risk, quote_risk } = set.cva_risk.clone()?;
        Some(TradePrice { id: set.id.clone(), risk: Some(risk), quote_risk, ..TradePrice::default() })
    };
    let cvas: Vec<TradePrice> = sets.iter().filter_map(as_a_price).collect();
    let rows = Rows { noun: "netting set", prices: cvas.iter().collect() };
    [rows.greeks("CVA"), rows.to_quotes()].concat()
}

struct Rows<'p> {
    noun: &'static str,
    prices: Vec<&'p TradePrice>,
}

impl Rows<'_> {
    fn greeks(&self, of_what: &str) -> Vec<Block> {
        let smoothed = self.prices.iter().filter(|it| it.risk.as_ref().is_some_and(|risk| risk.smoothed));
        let smoothed = smoothed.map(|it| name_of(it).to_owned()).collect();
        vec![
            self.buckets(&format!("Curve risk: the change in {of_what} for 1 bp of each par rate"), |it| {
                Some(&it.risk.as_ref()?.curve_risk)
            }),
            self.buckets(
                "Volatility risk: for 1 bp of at-the-money normal volatility in the caplets up to each pillar",
                |it| Some(&it.risk.as_ref()?.vol_risk),
            ),
            Block::List("These payoffs jump, so their risk spreads each jump over a narrow band".to_owned(), smoothed),
        ]
    }

    fn to_quotes(&self) -> Vec<Block> {
        let caption = "Risk to the market, with the model calibrated again: for 1 bp on every quote";
        let totals = |risk: &QuoteRisk| [risk.total_vega, risk.total_delta].map(Some);
        let mut blocks = vec![
            self.estimates(caption, ["vega", "delta"], |it| it.quote_risk.as_ref().map(totals).unwrap_or_default()),
            self.buckets("Delta with the volatility quotes held: for 1 bp of each par rate", |it| {
                Some(&it.quote_risk.as_ref()?.par_deltas)
            }),
        ];
        let risks: Vec<_> = self.prices.iter().filter_map(|it| Some((name_of(it), it.quote_risk.as_ref()?))).collect();
        for (n, (name, risk)) in risks.iter().enumerate().take(MOST_IN_FULL) {
            let tables = vegas::blocks(name, risk).into_iter();
            blocks.extend(tables.map(|table| if n == 0 { table } else { table.detail() }));
        }
        if risks.len() > MOST_IN_FULL {
            let cut = format!(
                "Only the first {MOST_IN_FULL} are shown quote by quote. The JSON and a workbook have them all."
            );
            blocks.push(Block::Text(cut));
        }
        blocks
    }

    fn buckets(&self, caption: &str, of: fn(&TradePrice) -> Option<&Vec<Bucket>>) -> Block {
        let risks: Vec<_> = self.prices.iter().filter_map(|it| Some((name_of(it), of(it)?))).collect();
        // The last pillars are left out while no trade reads them.
        let reach = |(_, buckets): &(&str, &Vec<Bucket>)| buckets.iter().rposition(|bucket| bucket.value != 0.0);
        let count = risks.iter().filter_map(reach).max().map_or(1, |last| last + 1);
        let row = |(name, buckets): &(&str, &Vec<Bucket>)| {
            let largest = |part: fn(&Bucket) -> f64| buckets.iter().map(part).fold(0.0, f64::max);
            let (size, error) = (largest(|it| it.value.abs()), largest(|it| it.std_error));
            let (total, decimals) = (buckets.iter().map(|it| it.value).sum(), decimals_for(size, 3));
            let mut row = vec![Cell::words(name), Cell::fixed(total, decimals)];
            // Noise alone must not light up a row.
            row.extend(buckets[..count].iter().map(|it| Cell::heated(it.value, decimals, size.max(20.0 * error))));
            row.push(Cell::fixed(error, decimals));
            row
        };
        let pillars =
            risks.iter().take(1).flat_map(|(_, buckets)| &buckets[..count]).map(|bucket| bucket.pillar.as_str());
        Table::block(
            caption,
            [self.noun, "total"].into_iter().chain(pillars).chain(["largest error"]),
            risks.iter().map(row),
        )
    }

    /// Two figures side by side, or the one of them that there is.
    fn estimates(&self, caption: &str, names: [&str; 2], of: impl Fn(&TradePrice) -> [Option<Estimate>; 2]) -> Block {
        let shown: Vec<usize> = (0..2).filter(|n| self.prices.iter().any(|it| of(it)[*n].is_some())).collect();
        let row = |it: &&TradePrice| {
            let figures =
                shown.iter().flat_map(|n| of(it)[*n].map(|it| with_error(it.value, it.std_error)).unwrap_or_default());
            [Cell::words(name_of(it))].into_iter().chain(figures).collect::<Vec<_>>()
        };
        let headings = [self.noun].into_iter().chain(shown.iter().flat_map(|n| [names[*n], "std error"]));
        Table::block(caption, headings, self.prices.iter().filter(|_| !shown.is_empty()).map(row))
    }

    fn changes(&self, caption: &str, of: fn(&TradePrice) -> &Vec<Change>) -> Block {
        changes(caption, self.noun, self.prices.iter().map(|it| (name_of(it), &of(it)[..])).collect())
    }
}

pub(super) fn with_error(value: f64, std_error: f64) -> [Cell; 2] {
    [value, std_error].map(|figure| Cell::fixed(figure, decimals_for(value.abs().max(std_error), 3)))
}

/// The whole book first, and then its groups or else its trades.
fn scenarios(prices: &Prices) -> Block {
    let parts = if prices.book.is_some() { &prices.groups } else { &prices.trades };
    let whole = (parts.len() != 1).then_some(("book", &prices.scenarios[..]));
    let rows = whole.into_iter().chain(parts.iter().map(|it| (name_of(it), &it.scenarios[..])));
    changes("Profit and loss in each scenario", "", rows.collect())
}

fn changes(caption: &str, noun: &str, rows: Vec<(&str, &[Change])>) -> Block {
    let row = |(name, changes): &(&str, &[Change])| {
        let largest = |part: fn(&Change) -> f64| changes.iter().map(part).fold(0.0, f64::max);
        let (size, error) = (largest(|it| it.value.abs()), largest(|it| it.std_error));
        let decimals = decimals_for(size, 4);
        let figures = changes.iter().map(|it| Cell::heated(it.value, decimals, size.max(20.0 * error)));
        [Cell::words(name)].into_iter().chain(figures).chain([Cell::fixed(error, decimals)]).collect::<Vec<_>>()
    };
    let names = rows.iter().take(1).flat_map(|(_, changes)| changes.iter().map(|it| it.name.as_str()));
    let headings = [noun].into_iter().chain(names).chain(["largest error"]);
    Table::block(caption, headings, rows.iter().filter(|(_, changes)| !changes.is_empty()).map(row))
}
