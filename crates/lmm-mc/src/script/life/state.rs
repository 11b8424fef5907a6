//! What the open part of a trade's value is regressed on.

use super::{Life, is_after};
use crate::script::Value;
use crate::script::graph::{Linear, Node};

/// The level of the rates that are still to be read is the mean of at most this many.
const SAMPLED_RATES: usize = 6;
/// The latest few things that a payoff remembers.
const MOST_LEVELS: usize = 3;
/// With more counts than this, only all of them together are tried as the end of the trade.
const MOST_TRIED_ALONE: usize = 4;
/// Where two volatilities lie between the next observation and the trade's reach.
const VOLATILITIES: [f64; 2] = [0.15, 0.6];

pub(crate) struct State<'s> {
    /// 0 where the trade has been exercised, cancelled or knocked out, so that nothing is open; else 1.
    pub is_alive: Value<'s>,
    /// The one that says most comes first.
    pub features: Vec<Value<'s>>,
}

impl<'s> Life<'s> {
    /// For a time at which it [is open](Self::is_open).
    pub fn state(&self, time: f64) -> State<'s> {
        let script = self.script;
        let rates = self.anatomy.observations.iter().filter(|(seen, _)| is_after(seen.0, time));
        let rates: Vec<(f64, Node)> = rates.map(|(seen, node)| (seen.0, *node)).collect();
        let seen_now = |node: &Node| script.value_of_node(*node).seen_at(time);
        let sampled = rates.chunks(rates.len().div_ceil(SAMPLED_RATES).max(1)).map(|chunk| chunk[chunk.len() / 2].1);
        let level = script.sum(sampled.map(|node| seen_now(&node)));

        // A product chooses the regressors of its rights, and knows best.
        let mut features: Vec<Value> = match self.rights.iter().find(|right| is_after(right.time, time)) {
            Some(right) => right.features.iter().map(seen_now).chain([level]).collect(),
            None => [level].into_iter().chain(self.market_features(&rates, time)).collect(),
        };

        let mut memory = self.anatomy.memory(time);
        let is_alive = self.take_life_signs(&mut memory.counts, time);
        features.extend(memory.levels.iter().rev().take(MOST_LEVELS).map(|node| script.value_of_node(*node)));
        features.push(script.sum(memory.counts.iter().map(|count| script.value(*count))));
        State { is_alive, features: distinct(features) }
    }

    /// The first and the last of the `rates`, the next amount as it stands, the discounting and the volatility.
    fn market_features(&self, rates: &[(f64, Node)], time: f64) -> Vec<Value<'s>> {
        let (script, reach) = (self.script, self.anatomy.reach.max(time));
        let ends = rates.first().into_iter().chain(rates.last()).map(|(_, node)| script.value_of_node(*node));
        let mut features: Vec<Value> = ends.chain(self.next_amount(time)).map(|value| value.seen_at(time)).collect();
        features.push(script.bond_at(time, reach));
        let next = rates.first().map_or(time, |(seen, _)| *seen);
        features.extend(VOLATILITIES.map(|share| script.volatility_at(time, next + share * (reach - next))));
        features
    }

    fn next_amount(&self, time: f64) -> Option<Value<'s>> {
        let entry = self.entries.iter().position(|entry| is_after(entry.known, time));
        let open = self.payments.iter().filter(|payment| is_after(payment.known, time));
        let payment = open.min_by(|a, b| a.known.total_cmp(&b.known));
        entry.map(|n| self.worth_of_entry(n)).or(payment.map(|payment| payment.amount))
    }

    /// Where the trade is alive, by the counts that end it at zero. Those that do so alone are taken off the list.
    fn take_life_signs(&self, counts: &mut Vec<Linear>, time: f64) -> Value<'s> {
        let script = self.script;
        let is_any_left = |counts: &[Linear]| match counts {
            [only] if self.anatomy.is_switch(*only) => script.value(*only),
            _ => script.sum(counts.iter().map(|count| script.value(*count) * script.value(*count))).is_positive(),
        };
        let is_tried_alone = counts.len() <= MOST_TRIED_ALONE;
        let ends_it = |count: &mut Linear| is_tried_alone && self.anatomy.ends_without(&[*count], time);
        let signs: Vec<Linear> = counts.extract_if(.., ends_it).collect();
        if signs.is_empty() && counts.len() > 1 && self.anatomy.ends_without(counts, time) {
            return is_any_left(counts);
        }
        signs.iter().fold(script.constant(1.0), |is_alive, sign| is_alive * is_any_left(&[*sign]))
    }
}

/// Without constants, and without any that is a multiple of an earlier one.
fn distinct(features: Vec<Value<'_>>) -> Vec<Value<'_>> {
    let mut kept = Vec::<Value>::new();
    for feature in features.into_iter().filter(|feature| feature.as_constant().is_none()) {
        if kept.iter().all(|other| other.linear().node != feature.linear().node) {
            kept.push(feature);
        }
    }
    kept
}
