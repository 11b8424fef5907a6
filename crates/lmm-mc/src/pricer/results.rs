//! Turns a run's sums into estimates.

use super::Pricer;
use crate::backward::{Layout, Position};
use crate::exercise::duality_gap;
use crate::tally::{Replicates, Totals};
use crate::{Exercise, Greeks, TradeValue, Valuation};
use core_types::{Estimate, Result};

impl Pricer {
    pub(super) fn value(&self, totals: Totals) -> Result<Valuation> {
        let book = &*self.book;
        let mut trades: Vec<_> =
            (0..book.entries.len()).map(|n| self.value_trade(n, &totals)).collect::<Result<_>>()?;
        let total = TradeValue::sum_of_prices(&trades).price;
        let mut books = Vec::new();
        for (position, sums) in book.positions.iter().zip(totals.derivatives) {
            if book.is_by_book {
                let mut value = TradeValue::sum_of_prices(position.trades.iter().map(|trade| &trades[*trade]));
                self.set_derivatives(&mut value, position, sums);
                books.push(value);
            } else {
                self.set_derivatives(&mut trades[position.trades[0]], position, sums);
            }
        }
        Ok(Valuation { trades, books, total, paths: self.settings.path_count(), capped_paths: totals.capped_paths })
    }

    fn mean(&self, sums: &Replicates, is_certain: bool) -> Replicates {
        let means = sums.over_paths(&self.split);
        // Groups of unequal sizes round differently, which is no error of sampling.
        if is_certain { Replicates::certain(means.0[0]) } else { means }
    }

    fn value_trade(&self, n: usize, totals: &Totals) -> Result<TradeValue> {
        let (entry, trade) = (&self.book.entries[n], &self.book.engine.program.trades[n]);
        let means: Vec<_> =
            totals.sums[entry.outputs.clone()].iter().map(|it| self.mean(it, trade.is_certain)).collect();
        let mut price = means[0].estimate();
        if self.uses_path_variance() && !trade.is_certain {
            let paths = self.settings.path_count() as f64;
            price.std_error = ((totals.squares[n] / paths - price.value.powi(2)).max(0.0) / (paths - 1.0)).sqrt();
        }
        let price = price.scaled(trade.notional);
        if let (Some(alone), None) = (&entry.alone, entry.gap.get()) {
            let gap = duality_gap(alone, &self.book.strategies[n], &self.settings)?;
            entry.gap.get_or_init(|| gap.scaled(trade.notional));
        }
        let gap = entry.gap.get().copied();
        if !(price.std_error + gap.map_or(0.0, |gap| gap.std_error)).is_finite() {
            return Err(entry.not_finite());
        }
        let exercise = (means.len() > 1).then(|| Exercise {
            dates: trade.rights().map(|right| self.book.model.curve().place_of(right.time).date).collect(),
            times: trade.rights().map(|right| right.time).collect(),
            probabilities: means[1..].iter().map(|share| share.estimate().value).collect(),
            gap,
            upper_bound: gap.map(|gap| Estimate::new(price.value + gap.value, price.std_error.hypot(gap.std_error))),
        });
        Ok(TradeValue {
            price,
            exercise,
            greeks: None,
            replicates: means[0].scaled(trade.notional),
            by_move: Vec::new(),
        })
    }

    fn set_derivatives(&self, value: &mut TradeValue, position: &Position, mut sums: Vec<Replicates>) {
        let (program, Layout { forwards, vegas, .. }) = (&self.book.engine.program, self.book.layout);
        let is_certain = position.trades.iter().all(|trade| program.trades[*trade].is_certain);
        sums.iter_mut().for_each(|sum| *sum = self.mean(sum, is_certain));
        value.by_move = sums.split_off(forwards + vegas);
        sums.shrink_to_fit();
        value.greeks = (forwards > 0).then(|| Greeks {
            deltas_and_vegas: sums,
            forwards,
            smoothed: program.has_jump(&position.upstream),
        });
    }
}
