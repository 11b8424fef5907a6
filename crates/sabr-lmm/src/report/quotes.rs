//! Quotes laid out as grids and as smiles.

use super::block::{Block, Cell, Table};
use super::format::{term, tidy};
use super::plot::{Chart, Figure, Series, Style};
use calibration::{QuoteFit, QuoteKind};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Past this many columns a grid is mostly holes, and a list reads better.
const MOST_COLUMNS: usize = 32;
/// The error at which a heat map's colour is full.
const FULL_HEAT_BP: f64 = 5.0;
const SMILES_SHOWN: usize = 12;

/// A column's place in the order, and its heading.
type Column = (i64, String);

/// One cell of a grid.
pub(super) struct Entry {
    pub row: String,
    pub column: Column,
    pub cell: Cell,
}

impl Entry {
    /// Offsets come before strikes.
    pub fn at_offset(bp: f64) -> Column {
        let order = (100.0 * bp).round() as i64;
        (order - (1 << 40), if order == 0 { "atm".to_owned() } else { format!("{:+}bp", order as f64 / 100.0) })
    }

    pub fn at_strike(strike: f64) -> Column {
        let order = (1e6 * strike).round() as i64;
        (order, format!("{}%", tidy(order as f64 / 1e4)))
    }
}

/// Rows come in the order of their first entries. A second entry for one cell starts the row again.
pub(super) fn grid(caption: String, corner: &str, entries: Vec<Entry>) -> Block {
    let columns = Vec::from_iter(entries.iter().map(|entry| entry.column.clone()).collect::<BTreeSet<_>>());
    if columns.len() > MOST_COLUMNS {
        let row = |entry: Entry| [Cell::words(entry.row), Cell::number(entry.column.1), entry.cell];
        return Table::block(caption, [corner, "at", ""], entries.into_iter().map(row));
    }
    let (mut rows, mut places) = (Vec::<Vec<Cell>>::new(), HashMap::<String, usize>::new());
    for Entry { row, column, cell } in entries {
        let column = 1 + columns.partition_point(|other| *other < column);
        if places.get(&row).is_none_or(|place| !rows[*place][column].text.is_empty()) {
            places.insert(row.clone(), rows.len());
            rows.push([vec![Cell::words(&row)], vec![Cell::default(); columns.len()]].concat());
        }
        rows[places[&row]][column] = cell;
    }
    Table::block(caption, [corner.to_owned()].into_iter().chain(columns.into_iter().map(|column| column.1)), rows)
}

/// A swaption's cell in a grid of expiries by tenors.
pub(super) fn by_tenor(expiry: f64, tenor: f64, error_bp: f64) -> Entry {
    let cell = Cell::heated(error_bp, 2, FULL_HEAT_BP);
    Entry { row: term(expiry), column: ((12.0 * tenor).round() as i64, term(tenor)), cell }
}

fn instrument(quote: &QuoteFit) -> String {
    if quote.expiry == 0.0 { term(quote.tenor) } else { format!("{}x{}", term(quote.expiry), term(quote.tenor)) }
}

fn is_at_the_money(quote: &QuoteFit) -> bool {
    quote.offset_bp.abs() < 0.005
}

/// Each quote's error, by strike or by offset, whichever needs fewer columns.
fn errors(name: &str, quotes: &[&QuoteFit]) -> Block {
    let by_offset = |it: &QuoteFit| Entry::at_offset(it.offset_bp);
    let by_strike = |it: &QuoteFit| if is_at_the_money(it) { by_offset(it) } else { Entry::at_strike(it.strike) };
    let width =
        |column: &dyn Fn(&QuoteFit) -> Column| quotes.iter().map(|it| column(it)).collect::<BTreeSet<_>>().len();
    let column: &dyn Fn(&QuoteFit) -> Column =
        if width(&by_offset) < width(&by_strike) { &by_offset } else { &by_strike };
    let entry = |it: &&QuoteFit| Entry {
        row: instrument(it),
        column: column(it),
        cell: if it.measured { Cell::heated(it.error_bp(), 2, FULL_HEAT_BP) } else { Cell::number("not measured") },
    };
    grid(format!("{name}: model less market, in bp"), "", quotes.iter().map(entry).collect())
}

fn smiles(name: &str, quotes: &[&QuoteFit]) -> [Block; 2] {
    let mut by_instrument = BTreeMap::<_, Vec<&QuoteFit>>::new();
    for quote in quotes {
        // The bits of times that are not negative sort as the times do.
        by_instrument.entry((quote.expiry.to_bits(), quote.tenor.to_bits())).or_default().push(quote);
    }
    let chart = |mut smile: Vec<&QuoteFit>| {
        smile.sort_by(|a, b| a.offset_bp.total_cmp(&b.offset_bp));
        let model = smile.iter().map(|it| (it.offset_bp, it.model_bp, 1.96 * it.std_error_bp));
        let market = smile.iter().map(|it| (it.offset_bp, it.market_bp, 0.0));
        Figure::Chart(Chart {
            title: instrument(smile[0]),
            x_label: "strike less the money, bp".to_owned(),
            series: vec![Series::new(Style::Line, model), Series::new(Style::Rings, market)],
            ..Chart::default()
        })
    };
    let mut rest: Vec<Figure> = by_instrument.into_values().filter(|smile| smile.len() > 1).map(chart).collect();
    // An even spread from first to last is shown, so that the choice cannot flatter.
    let spread: BTreeSet<usize> =
        (0..SMILES_SHOWN).map(|n| n * rest.len().saturating_sub(1) / (SMILES_SHOWN - 1)).collect();
    let mut places = 0..;
    let shown = rest.extract_if(.., |_| places.next().is_some_and(|place| spread.contains(&place))).collect();
    let legend = "in bp of normal volatility: the market as rings, the model as a line with 95% error bars";
    [
        Block::Figures(format!("{name} smiles {legend}"), shown),
        Block::Figures(format!("The other {} smiles", name.to_lowercase()), rest).detail(),
    ]
}

/// Heat maps of the errors, and the smiles.
pub(super) fn blocks(quotes: &[QuoteFit]) -> Vec<Block> {
    let (caps, swaptions): (Vec<_>, Vec<_>) = quotes.iter().partition(|quote| quote.kind == QuoteKind::Cap);
    let at_the_money = swaptions.iter().filter(|it| is_at_the_money(it));
    let at_the_money: Vec<_> = at_the_money.map(|it| by_tenor(it.expiry, it.tenor, it.error_bp())).collect();
    let has_smiles = at_the_money.len() < swaptions.len();
    let caption = "At-the-money swaptions: model less market, in bp, by expiry and tenor".to_owned();
    let mut blocks = vec![errors("Caps", &caps), grid(caption, "", at_the_money)];
    blocks.extend(has_smiles.then(|| errors("Every swaption", &swaptions).detail()));
    blocks.extend(smiles("Cap", &caps).into_iter().chain(smiles("Swaption", &swaptions)));
    blocks
}
