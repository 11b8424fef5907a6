//! Turns a script, which asks questions, into a program that reads one model's state.

use super::graph::{Graph, Linear, Node, Op, Trade};
use super::{Ladder, Program, Query, Recorder, Script, Value};
use crate::Settings;
use crate::dynamics::Dynamics;
use crate::timeline::{Demand, Timeline};
use core_types::{Error, Fixing, Result};

/// An option on the change between two term rates is then within 0.1%, however they lie among the stops.
const STEPS_BETWEEN_COMPARED_RATES: f64 = 3.0;

impl Script {
    /// Keeps what the trades and `kept` need, and renumbers them. A trade that is part of a `book` follows its timeline.
    pub(crate) fn compile(
        self,
        mut trades: Vec<Trade>,
        kept: &mut [Node],
        book: Option<&Timeline>,
        dynamics: &dyn Dynamics,
        ladder: Option<&mut Ladder>,
        settings: &Settings,
    ) -> Result<Program> {
        let graph = self.recorder.graph.take();
        let roots: Vec<Node> = trades.iter_mut().flat_map(Trade::nodes).chain(&mut *kept).map(|node| *node).collect();
        let needed = graph.mark(roots);
        let queries = queries_among(&graph, &needed);

        // Hedges have no say in the steps, so that a price meets the same paths with them as without.
        let unhedged = graph.mark(trades.iter().flat_map(Trade::controlled_nodes).chain(kept.iter().copied()));
        let unhedged = queries_among(&graph, &unhedged);
        let demands = dynamics.exact_demands(&unhedged).unwrap_or_else(|| self.demands(&unhedged, &trades, settings));
        let timeline = match book {
            Some(book) => book.thinned(&demands),
            None => {
                let end = self.last_date(&queries, settings)?;
                Timeline::new(self.curve(), end, |period| dynamics.default_step(period), &demands, settings)?
            }
        };
        let recorder = Recorder::default();
        let values = replay(&graph, &needed, dynamics.answer(&queries, &timeline, &recorder, ladder), &recorder);

        let renamed = |node: Node| values[node as usize].node();
        for trade in &mut trades {
            trade.rename(renamed, |rate| substituted(rate, &values).linear());
        }
        kept.iter_mut().for_each(|node| *node = renamed(*node));
        if let Some(mistake) = recorder.mistake.take() {
            return Err(Error::numerical(format!("the model cannot value the book: {mistake}")));
        }
        Ok(Program::new(recorder.graph.take(), trades, kept, timeline))
    }

    fn demands(&self, queries: &[&Query], trades: &[Trade], settings: &Settings) -> Vec<Demand> {
        let curve = self.curve();
        let mut demands: Vec<Demand> = queries.iter().filter_map(|query| query.demand(curve)).collect();
        demands.extend(self.stops.borrow().iter().copied().map(Demand::for_a_stop));
        // Even steps that a user asked for stay even on the grid.
        let resolves_compounding = curve.fixing() == Fixing::InArrears && settings.steps_per_year.is_none();
        for ((earlier, later), is_a_change) in self.recorder.compared.take() {
            demands.extend(Demand::for_a_gap(earlier.0, later.0, STEPS_BETWEEN_COMPARED_RATES));
            if is_a_change && resolves_compounding {
                demands.push(Demand::for_a_compounded_change(curve, earlier.0, later.0));
            }
        }
        for trade in trades {
            // Two rights in one step would be used on the same rates.
            for (earlier, later) in trade.rights().zip(trade.rights().skip(1)) {
                demands.extend(Demand::for_a_gap(earlier.time, later.time, 0.9));
            }
        }
        demands
    }

    /// The grid date that the timeline must reach.
    fn last_date(&self, queries: &[&Query], settings: &Settings) -> Result<usize> {
        let last_seen = queries.iter().fold(0.0, |last, query| query.seen().max(last));
        // A long jump's deflators read the fixings up to the numeraire's bond.
        let bond_date = if self.is_long_jump { settings.measure.bond_date(self.curve())? } else { 0 };
        Ok(self.curve().place_of(last_seen).next_date().max(bond_date))
    }
}

fn queries_among<'g>(graph: &'g Graph, needed: &[bool]) -> Vec<&'g Query> {
    graph.ops.iter().zip(needed).filter(|(_, needed)| **needed).filter_map(|(op, _)| op.query()).collect()
}

/// Each needed node's value, with the answers, in order, in place of the questions.
fn replay<'r>(graph: &Graph, needed: &[bool], answers: Vec<Value<'r>>, recorder: &'r Recorder) -> Vec<Value<'r>> {
    let (mut answers, mut values) = (answers.into_iter(), Vec::new());
    let one = recorder.constant(1.0);
    for (op, needed) in graph.ops.iter().zip(needed) {
        let of = |operand: &Linear| substituted(*operand, &values);
        values.push(match op {
            _ if !needed => one,
            Op::Asked(_) => answers.next().unwrap_or(one),
            Op::Copy(a) => of(a),
            Op::Held(a) => of(a).held(),
            Op::MovingAs(a, b) => of(a).moving_as(of(b)),
            Op::BlockMean(a) => of(a).block_mean(),
            Op::Fitted(function, operands) => recorder.fitted(function, operands.iter().map(of)),
            Op::Combination(terms) => recorder.combination(terms.iter().map(|term| (1.0, of(term))).collect()),
            Op::PositivePart(a) => of(a).positive_part(),
            Op::Step(a) => of(a).is_positive(),
            Op::Sqrt(a) => of(a).sqrt(),
            Op::Exp(a) => of(a).exp(),
            Op::Ln(a) => of(a).ln(),
            Op::Sum(a, b) => of(a) + of(b),
            Op::Product(a, b) => of(a) * of(b),
            Op::Quotient(a, b) => of(a) / of(b),
            // Only answers hold the others.
            Op::One | Op::Read(_) | Op::Phase | Op::Either { .. } | Op::OnLadder(..) => one,
        });
    }
    values
}

fn substituted<'r>(operand: Linear, values: &[Value<'r>]) -> Value<'r> {
    values[operand.node as usize] * operand.scale + operand.offset
}
