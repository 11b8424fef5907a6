//! Models side by side: how well each fits, and what each makes of a book.

use super::block::{Block, Cell, Table};
use super::format::{counted, decimals_for};
use super::plot::{Chart, Figure, Series, Style};
use crate::{ComparedModel, Comparison, PriceSpread};

/// The chart shows this many of the trades on which the models differ most.
const MOST_CHARTED: usize = 12;

pub(super) fn blocks(it: &Comparison) -> Vec<Block> {
    let (models, trades) = (counted(it.models.len(), "model"), counted(it.spreads.len(), "trade"));
    let opening = format!(
        "{trades} in {models}, each fitted to the same market. A spread holds both the models' own differences and those \
         of their fits."
    );
    let caption = "The trades with the widest spreads: each price less the middle of its range".to_owned();
    vec![Block::Text(opening), errors(&it.models), prices(it), Block::Figures(caption, chart(it))]
}

fn errors(models: &[ComparedModel]) -> Block {
    let mut sets: Vec<&str> = Vec::new();
    for summary in models.iter().flat_map(|model| &model.summary) {
        if !sets.contains(&summary.set) {
            sets.push(summary.set);
        }
    }
    let row = |set: &&str| {
        let error = |model: &ComparedModel| {
            model
                .summary
                .iter()
                .find(|it| it.set == *set)
                .map_or(Cell::default(), |it| Cell::heated(it.rms_bp, 2, 10.0))
        };
        [Cell::words(set)].into_iter().chain(models.iter().map(error)).collect::<Vec<_>>()
    };
    let caption = "Each fit's RMS errors in bp of normal volatility, from one year and within 200 bp of the money unless a \
                   row says otherwise";
    Table::block(caption, [""].into_iter().chain(models.iter().map(|model| model.name.as_str())), sets.iter().map(row))
}

fn prices(it: &Comparison) -> Block {
    let row = |spread: &PriceSpread, price: &dyn Fn(&ComparedModel) -> f64| {
        let size = spread.low.abs().max(spread.high.abs());
        let figures = it.models.iter().map(price).chain([spread.spread, spread.std_error]);
        let figures = figures.map(|figure| Cell::fixed(figure, decimals_for(size.max(spread.std_error), 5)));
        // A share of a price that is about zero, such as a par swap's, says nothing.
        let has_a_sign = spread.low * spread.high > 0.0;
        let share = has_a_sign.then(|| Cell::heated(200.0 * spread.spread / (spread.low + spread.high).abs(), 1, 25.0));
        [Cell::words(&spread.id)].into_iter().chain(figures).chain([share.unwrap_or_default()]).collect::<Vec<_>>()
    };
    let trades = it.spreads.iter().enumerate().map(|(n, spread)| row(spread, &|model| model.trades[n].price));
    let book = (it.spreads.len() > 1).then(|| row(&it.total_spread, &|model| model.total.value));
    let names = it.models.iter().map(|model| model.name.as_str());
    let headings = ["trade"].into_iter().chain(names).chain(["spread", "std error", "% of the middle"]);
    Table::block("Values today, and the highest less the lowest", headings, trades.chain(book))
}

fn chart(it: &Comparison) -> Vec<Figure> {
    let mut widest: Vec<(usize, &PriceSpread)> =
        it.spreads.iter().enumerate().filter(|(_, it)| it.spread > 0.0).collect();
    widest.sort_by(|a, b| b.1.spread.total_cmp(&a.1.spread));
    let figure = |&(n, spread): &(usize, &PriceSpread)| {
        let middle = 0.5 * (spread.low + spread.high);
        let point = |(model, place): (&ComparedModel, u8)| {
            (f64::from(place), model.trades[n].price - middle, 1.96 * model.trades[n].std_error)
        };
        Figure::Chart(Chart {
            title: spread.id.clone(),
            cases: it.models.iter().map(|model| model.name.clone()).collect(),
            series: vec![Series::new(Style::Rings, it.models.iter().zip(0..).map(point))],
            ..Chart::default()
        })
    };
    widest.iter().take(MOST_CHARTED).map(figure).collect()
}
