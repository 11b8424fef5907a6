//! Evaluates a book's graph on a block of paths, and differentiates it.

use super::graph::{Graph, Linear, Node, Op, Term, Trade};
use super::jumps::{self, Jump};
use super::query::Reading;
use super::schedule::Schedule;
use crate::lanes::{LANES, Row, VECTORS, Vector};
use crate::timeline::Timeline;
use fearless_simd::{Level, dispatch, prelude::*};
use quasi_random::Fingerprint;
use std::collections::BTreeMap;

/// A graph cut down to what its trades need.
pub(crate) struct Program {
    graph: Graph,
    pub trades: Vec<Trade>,
    pub timeline: Timeline,
    pub schedule: Schedule,
    /// By node. Found only for the Greeks.
    pub jumps: BTreeMap<usize, Jump>,
}

impl Linear {
    #[inline(always)]
    pub(super) fn get<S: Simd>(&self, simd: S, rows: &[Row], v: usize) -> Vector<S> {
        rows[self.node as usize].get(simd, v).mul_add(self.scale, self.offset)
    }

    #[inline(always)]
    pub(super) fn credit<S: Simd>(&self, simd: S, adjoints: &mut [Row], v: usize, amount: Vector<S>) {
        let row = &mut adjoints[self.node as usize];
        row.set(v, amount.mul_add(self.scale, row.get(simd, v)));
    }
}

impl Program {
    pub(super) fn new(graph: Graph, mut trades: Vec<Trade>, kept: &mut [Node], timeline: Timeline) -> Self {
        let is_random = graph.random_nodes();
        for trade in &mut trades {
            let is_certain = trade.own_nodes().all(|node| !is_random[node as usize]);
            trade.is_certain = is_certain;
            if is_certain {
                trade.controls.clear();
                trade.holdings.clear();
            }
        }
        let graph = graph.pruned(trades.iter_mut().flat_map(Trade::nodes).chain(kept).collect());

        // An exercise right is a stop to reach, even if it reads nothing there.
        let rights = trades.iter().flat_map(Trade::rights).map(|right| timeline.between(right.time).latest());
        let schedule = Schedule::new(&graph, rights.max().unwrap_or(0));
        Self { graph, trades, timeline, schedule, jumps: BTreeMap::new() }
    }

    /// From now on only the trades' own rows and `kept` outlive a run, so nothing can be differentiated, and no path can
    /// branch.
    pub fn share_rows(&mut self, kept: &mut [Node]) {
        self.schedule.share_rows(self.trades.iter_mut().flat_map(Trade::nodes).chain(kept).collect());
    }

    pub fn last_stop(&self) -> usize {
        self.schedule.readings.len() - 1
    }

    /// All that it reads of the model, stop by stop.
    pub fn readings(&self) -> Vec<Reading> {
        self.schedule.readings.iter().flatten().map(|(_, reading)| *reading).collect()
    }

    /// Readies the jumps for [`Self::differentiate`]. Each should then see some pilot paths.
    pub fn find_jumps(&mut self) {
        self.jumps = jumps::find(&self.graph.ops);
    }

    /// The rows that a block needs.
    pub fn size(&self) -> usize {
        self.schedule.rows
    }

    /// The nodes that some trades' payments depend on, last first.
    pub fn upstream_of(&self, trades: &[usize]) -> Vec<usize> {
        let stages = || trades.iter().flat_map(|trade| &self.trades[*trade].stages);
        let terms = stages().flat_map(|stage| &stage.terms).flat_map(Term::nodes);
        let rights = stages().flat_map(|stage| &stage.right).flat_map(|right| [right.payoff, right.deflator]);
        let upstream = self.graph.ancestors_through(terms.chain(rights), |op| !matches!(op, Op::Held(_)));
        upstream.into_iter().rev().map(|node| node as usize).collect()
    }

    /// The last stop that any of these nodes reads.
    pub fn last_stop_of(&self, nodes: &[usize]) -> usize {
        let stop = |node: &usize| if let Op::Read(reading) = self.graph.ops[*node] { reading.stop } else { 0 };
        nodes.iter().map(stop).max().unwrap_or(0)
    }

    /// Adds its stops, its arithmetic and what the trades pay.
    pub fn add_to(&self, fingerprint: &mut Fingerprint) {
        let parts = |it: &Linear| [it.node.into(), it.scale, it.offset];
        fingerprint.numbers(self.timeline.times.iter().copied());
        for op in &self.graph.ops {
            fingerprint.words([op.code()]);
            fingerprint.numbers(op.arguments().iter().flat_map(parts));
            match *op {
                Op::Read(reading) => fingerprint.numbers(reading.numbers()),
                Op::Either { share, .. } => fingerprint.numbers([share.0]),
                _ => {}
            }
        }
        for trade in &self.trades {
            fingerprint.numbers([trade.notional]);
            fingerprint.numbers(trade.rights().flat_map(|right| [right.time, right.payoff.into()]));
            for term in trade.stages.iter().flat_map(|stage| &stage.terms) {
                fingerprint
                    .numbers([term.coefficient, term.weight.into(), term.floor].into_iter().chain(parts(&term.rate)));
            }
        }
    }

    /// Whether any of these nodes jumps.
    pub fn has_jump(&self, nodes: &[usize]) -> bool {
        nodes.iter().any(|node| matches!(self.graph.ops[*node], Op::Step(_)))
    }

    /// Works out all that a stop's readings complete.
    pub fn evaluate(&self, level: Level, stop: usize, rows: &mut [Row]) {
        dispatch!(level, simd => {
            let (zero, one) = (Vector::splat(simd, 0.0), Vector::splat(simd, 1.0));
            for &(out, ref op) in &self.schedule.operations[stop] {
                macro_rules! fill {
                    (|$($operand:ident),*| $value:expr) => {
                        for v in 0..VECTORS {
                            $(let $operand = $operand.get(simd, rows, v);)*
                            rows[out].set(v, $value);
                        }
                    };
                }
                match *op {
                    Op::Asked(_) | Op::Read(_) | Op::Phase => {}
                    Op::Either { phase, share, before, after } => {
                        let phase = Linear { node: phase, scale: 1.0, offset: 0.0 };
                        fill!(|phase, before, after| phase.simd_lt(share.0).select(after, before));
                    }
                    Op::Combination(ref terms) => rows[out] = combination(simd, terms, rows),
                    Op::One => rows[out] = Row::splat(1.0),
                    Op::Fitted(ref function, ref operands) => rows[out] = function.evaluate(level, operands, rows),
                    Op::Copy(a) | Op::Held(a) | Op::MovingAs(a, _) | Op::OnLadder(a, _) => fill!(|a| a),
                    Op::BlockMean(a) => rows[out] = Row::splat(rows[a.node as usize].mean() * a.scale + a.offset),
                    Op::PositivePart(a) => fill!(|a| a.simd_lt(0.0).select(zero, a)),
                    Op::Step(a) => fill!(|a| a.simd_gt(0.0).select(one, zero)),
                    Op::Sqrt(a) => fill!(|a| a.sqrt()),
                    Op::Exp(a) => fill!(|a| Vector::from_fn(simd, |lane| a[lane].exp())),
                    Op::Ln(a) => fill!(|a| Vector::from_fn(simd, |lane| a[lane].ln())),
                    Op::Sum(a, b) => fill!(|a, b| a + b),
                    Op::Product(a, b) => fill!(|a, b| a * b),
                    Op::Quotient(a, b) => fill!(|a, b| a / b),
                }
            }
        });
    }

    /// Passes the derivatives in `adjoints` back through `nodes`, last first, to the observations and the ladder's rungs.
    pub fn differentiate(
        &self,
        level: Level,
        nodes: &[usize],
        rows: &[Row],
        adjoints: &mut [Row],
        by_rung: &mut [f64],
    ) {
        dispatch!(level, simd => {
            let zero = Vector::splat(simd, 0.0);
            for &node in nodes {
                let (earlier, rest) = adjoints.split_at_mut(node);
                macro_rules! credit {
                    ($operand:ident, |$by:ident, $out:pat_param, $v:pat_param| $amount:expr) => {
                        for v in 0..VECTORS {
                            let ($by, $out, $v) = (rest[0].get(simd, v), rows[node].get(simd, v), v);
                            $operand.credit(simd, earlier, v, $amount);
                        }
                    };
                }
                match self.graph.ops[node] {
                    Op::One | Op::Asked(_) | Op::Read(_) | Op::Phase | Op::Held(_) => {}
                    Op::Fitted(ref function, ref operands) => {
                        function.differentiate(level, operands, rows, [&rows[node], &rest[0]], earlier);
                    }
                    Op::Either { phase, share, before, after } => {
                        let phase = &rows[phase as usize];
                        credit!(before, |by, _, v| phase.get(simd, v).simd_lt(share.0).select(zero, by));
                        credit!(after, |by, _, v| phase.get(simd, v).simd_lt(share.0).select(by, zero));
                    }
                    Op::Combination(ref terms) => {
                        for term in terms {
                            credit!(term, |by, _, _| by);
                        }
                    }
                    Op::OnLadder(a, ref rungs) => {
                        credit!(a, |by, _, _| by);
                        let by_a_constant = rest[0].sum(LANES);
                        for (rung, slope) in rungs {
                            let by_its_node = rest[0].dot(simd, &rows[slope.node as usize]);
                            by_rung[*rung as usize] += slope.scale * by_its_node + slope.offset * by_a_constant;
                        }
                    }
                    Op::Copy(a) | Op::MovingAs(_, a) => credit!(a, |by, _, _| by),
                    Op::BlockMean(a) => {
                        let mean = Vector::splat(simd, rest[0].mean());
                        credit!(a, |_by, _, _| mean);
                    }
                    Op::PositivePart(a) => credit!(a, |by, out, _| out.simd_gt(0.0).select(by, zero)),
                    Op::Step(_) => self.jumps[&node].differentiate(simd, &rest[0], rows, earlier),
                    Op::Sqrt(a) => credit!(a, |by, out, _| out.simd_gt(0.0).select(by * 0.5 / out, zero)),
                    Op::Exp(a) => credit!(a, |by, out, _| by * out),
                    Op::Ln(a) => credit!(a, |by, _, v| by / a.get(simd, rows, v)),
                    Op::Sum(a, b) => {
                        credit!(a, |by, _, _| by);
                        credit!(b, |by, _, _| by);
                    }
                    Op::Product(a, b) => {
                        credit!(a, |by, _, v| by * b.get(simd, rows, v));
                        credit!(b, |by, _, v| by * a.get(simd, rows, v));
                    }
                    Op::Quotient(a, b) => {
                        credit!(a, |by, _, v| by / b.get(simd, rows, v));
                        credit!(b, |by, out, v| -by * out / b.get(simd, rows, v));
                    }
                }
            }
        });
    }
}

/// Half a row at a time, so that the sums stay in registers.
#[inline(always)]
fn combination<S: Simd>(simd: S, terms: &[Linear], rows: &[Row]) -> Row {
    let mut total = Row::ZERO;
    for first in [0, VECTORS / 2] {
        let mut sums = [Vector::splat(simd, 0.0); VECTORS / 2];
        for term in terms {
            let row = &rows[term.node as usize];
            for v in 0..VECTORS / 2 {
                sums[v] = row.get(simd, first + v).mul_add(term.scale, sums[v]);
            }
        }
        for v in 0..VECTORS / 2 {
            total.set(first + v, sums[v]);
        }
    }
    total
}

impl Term {
    /// The sum of some terms on every path.
    pub fn total(level: Level, terms: &[Self], rows: &[Row]) -> Row {
        let mut total = Row([0.0; LANES]);
        dispatch!(level, simd => {
            for first in [0, VECTORS / 2] {
                let mut sums = [Vector::splat(simd, 0.0); VECTORS / 2];
                for term in terms {
                    let (weight, floor) = (&rows[term.weight as usize], Vector::splat(simd, term.floor));
                    for v in 0..VECTORS / 2 {
                        let rate = term.rate.get(simd, rows, first + v);
                        // Unlike `max`, this lets a NaN through, so that the run reports it.
                        let amount = rate.simd_lt(floor).select(floor, rate) * term.coefficient;
                        sums[v] = amount.mul_add(weight.get(simd, first + v), sums[v]);
                    }
                }
                for v in 0..VECTORS / 2 {
                    total.set(first + v, sums[v]);
                }
            }
        });
        total
    }

    /// Adds the derivatives of `share` times that sum to `adjoints`.
    pub fn seed(level: Level, terms: &[Self], share: &Row, rows: &[Row], adjoints: &mut [Row]) {
        dispatch!(level, simd => {
            for term in terms {
                let weight = Linear { node: term.weight, scale: 1.0, offset: 0.0 };
                for v in 0..VECTORS {
                    let rate = term.rate.get(simd, rows, v);
                    let share = rate.simd_gt(term.floor).select(share.get(simd, v) * term.coefficient, Vector::splat(simd, 0.0));
                    weight.credit(simd, adjoints, v, share * rate);
                    term.rate.credit(simd, adjoints, v, share * weight.get(simd, rows, v));
                }
            }
        });
    }
}
