//! Early exercise: a rule and its hedges, fitted by regression; the lower bound that they give; the dual upper bound.

mod hedge;
mod regression;
mod training;
mod upper_bound;

pub(crate) use upper_bound::duality_gap;

use crate::lanes::Row;
use crate::script::{Node, Term, Trade};
use fearless_simd::Level;
use hedge::{Hedge, Outlook};
use regression::Regression;

/// When to use one right.
struct Rule {
    /// What waiting is worth at the right's date.
    waiting: Regression,
    /// Whether no payment follows, so that waiting is worth at least nothing.
    is_pure_option: bool,
}

impl Rule {
    /// What the payoff, which is the first feature, exceeds the value of waiting by.
    fn margin(&self, level: Level, features: &[Row]) -> Row {
        let waiting = self.waiting.predict(level, features);
        let least = if self.is_pure_option { 0.0 } else { f64::NEG_INFINITY };
        Row::from_fn(|lane| features[0][lane] - waiting[lane].max(least))
    }
}

fn rows_of(nodes: &[Node], rows: &[Row]) -> Vec<Row> {
    nodes.iter().map(|node| rows[*node as usize]).collect()
}

/// For each of a trade's rights, a rule and, if the trade is hedged, the hedge on the way to it.
#[derive(Default)]
pub(crate) struct Strategy {
    rules: Vec<Rule>,
    hedges: Vec<Hedge>,
}

impl Strategy {
    /// The trade's deflated value on every path from stage `first` on, less what its hedges gain.
    /// `watch(stage, alive, exercised)` sees the paths that reach each stage, and those of them that then use its right.
    pub fn value(
        &self,
        level: Level,
        trade: &Trade,
        first: usize,
        rows: &[Row],
        mut watch: impl FnMut(usize, &Row, &Row),
    ) -> Row {
        if self.rules.is_empty() {
            watch(0, &Row::splat(1.0), &Row::ZERO);
            return Term::total(level, &trade.stages[0].terms, rows);
        }
        let (mut value, mut alive) = (Row::ZERO, Row::splat(1.0));
        for (n, stage) in trade.stages.iter().enumerate().skip(first) {
            let (payments, gain) = (Term::total(level, &stage.terms, rows), self.gain(level, trade, n, rows));
            add_where(&alive, &Row::from_fn(|lane| payments[lane] - gain[lane]), &mut value);
            let mut exercised = Row::ZERO;
            if let Some(right) = &stage.right {
                let margin = self.rules[n].margin(level, &rows_of(&right.features, rows));
                exercised = Row::from_fn(|lane| if margin[lane] > 0.0 { alive[lane] } else { 0.0 });
                add_where(&exercised, &Term::total(level, &[right.term()], rows), &mut value);
            }
            watch(n, &alive, &exercised);
            alive = Row::from_fn(|lane| alive[lane] - exercised[lane]);
        }
        value
    }

    /// For each right, what using it gains over waiting, given its features.
    pub fn into_margins(self) -> impl Iterator<Item = impl Fn(Level, &[Row]) -> Row + Send + Sync> {
        self.rules.into_iter().map(|rule| move |level: Level, features: &[Row]| rule.margin(level, features))
    }

    /// What the hedges gain on the way to the `n`-th right.
    fn gain(&self, level: Level, trade: &Trade, n: usize, rows: &[Row]) -> Row {
        let mut gain = Row::ZERO;
        for holding in trade.holdings.get(n).into_iter().flatten() {
            let features = rows_of(&holding.features, rows);
            let outlook = Outlook { features: &features, volatility: &rows[holding.volatility as usize] };
            let gains = holding.gains.iter().map(|node| &rows[*node as usize]);
            self.hedges[n].add_gain(level, &self.rules[n], outlook, gains, &mut gain);
        }
        gain
    }
}

/// A path that has ended may hold anything, even a NaN.
fn add_where(paths: &Row, amount: &Row, total: &mut Row) {
    *total = Row::from_fn(|lane| if paths[lane] > 0.0 { total[lane] + amount[lane] } else { total[lane] });
}
