//! Where arithmetic on [`Value`]s is written down.

use super::fitted::Fitted;
use super::graph::{Graph, Linear, Node, Op};
use super::known::Known;
use super::ladder::{Ladder, Rung};
use super::query::{Number, Query, Reading};
use super::value::Value;
use crate::timeline::Between;
use core_types::Error;
use std::cell::RefCell;
use std::collections::BTreeMap;

#[derive(Default)]
pub(crate) struct Recorder {
    pub(super) graph: RefCell<Graph>,
    pub(super) mistake: RefCell<Option<Error>>,
    /// The pairs of times whose rates some option or jump compares, and whether one turns on the change in a floating rate.
    pub(super) compared: RefCell<BTreeMap<(Number, Number), bool>>,
}

impl Recorder {
    /// Keeps the first mistake.
    pub(super) fn fail(&self, error: Error) {
        self.mistake.borrow_mut().get_or_insert(error);
    }

    pub fn constant(&self, number: f64) -> Value<'_> {
        Value::new(self, Linear::constant(number), Known::TODAY)
    }

    pub(super) fn ask(&self, query: Query) -> Value<'_> {
        let known = Known::at(query.seen(), matches!(query, Query::Forward { .. } | Query::Growth { .. }));
        Value::of(self, Op::Asked(query), known)
    }

    pub fn read(&self, reading: Reading) -> Value<'_> {
        Value::of(self, Op::Read(reading), Known::TODAY)
    }

    /// A quantity at a time between two stops, from its value at each.
    pub fn between_stops<'r>(&'r self, time: Between, mut at_stop: impl FnMut(usize) -> Value<'r>) -> Value<'r> {
        let before = at_stop(time.stop);
        if time.share == 0.0 {
            return before;
        }
        let (before, after) = (before.linear(), at_stop(time.stop + 1).linear());
        let phase = Value::of(self, Op::Phase, Known::TODAY).node();
        Value::of(self, Op::Either { phase, share: Number(time.share), before, after }, Known::TODAY)
    }

    /// A value whose derivative by each rung is the sum of its `slopes` there.
    pub fn on_ladder<'r>(&'r self, value: Value<'r>, slopes: Vec<(Rung, Value<'r>)>, ladder: &mut Ladder) -> Value<'r> {
        let mut merged = BTreeMap::<(u32, Node), Linear>::new();
        for (rung, slope) in slopes {
            let (Some(number), slope) = (ladder.number_of(rung), slope.linear()) else { continue };
            let sum = merged.entry((number, slope.node)).or_insert(Linear { scale: 0.0, offset: 0.0, ..slope });
            sum.scale += slope.scale;
            sum.offset += slope.offset;
        }
        let rungs: Vec<_> = merged.into_iter().map(|((number, _), slope)| (number, slope)).collect();
        if rungs.is_empty() { value } else { Value::of(self, Op::OnLadder(value.linear(), rungs), Known::TODAY) }
    }

    pub fn fitted<'r>(&'r self, function: &Fitted, operands: impl IntoIterator<Item = Value<'r>>) -> Value<'r> {
        Value::of(self, Op::Fitted(function.clone(), operands.into_iter().map(Value::linear).collect()), Known::TODAY)
    }

    /// A weighted sum, as one operation.
    pub fn combination<'r>(&'r self, terms: Vec<(f64, Value<'r>)>) -> Value<'r> {
        let (mut weights, mut offset) = (BTreeMap::<Node, f64>::new(), 0.0);
        for (weight, value) in terms {
            let term = value.linear();
            offset += weight * term.offset;
            *weights.entry(term.node).or_default() += weight * term.scale;
        }
        // A floating leg's bonds cancel but for rounding.
        let negligible = 1e-14 * weights.values().fold(0.0, |most, weight| weight.abs().max(most));
        let kept = weights.into_iter().filter(|(_, weight)| weight.abs() > negligible);
        let terms: Vec<Linear> = kept.map(|(node, scale)| Linear { node, scale, offset: 0.0 }).collect();
        match terms[..] {
            [] => self.constant(offset),
            [only] => Value::new(self, only, Known::TODAY) + offset,
            _ => Value::of(self, Op::Combination(terms), Known::TODAY) + offset,
        }
    }
}
