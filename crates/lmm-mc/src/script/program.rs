//! Evaluates a book's graph on a block of paths, and differentiates it.

use super::graph::{Graph, Linear, Node, Op, Term, Trade};
use super::jumps::{self, Jump};
use crate::lanes::{LANES, Row, VECTORS, Vector};
use fearless_simd::{Level, dispatch, prelude::*};
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

/// A node that the kernel fills.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Observation {
    pub node: usize,
    pub forward: usize,
    pub is_volatility: bool,
}

/// A graph cut down to what its trades need.
pub(crate) struct Program {
    graph: Graph,
    pub trades: Vec<Trade>,
    /// What is read at each grid date, up to the last at which anything is.
    pub observations: Vec<Vec<Observation>>,
    pub shift: f64,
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
    pub(super) fn new(mut graph: Graph, mut trades: Vec<Trade>, kept: &mut [Node], shift: f64) -> Self {
        let mut roots: Vec<&mut Node> = trades.iter_mut().flat_map(Trade::nodes).chain(kept).collect();
        let needed = graph.mark(roots.iter().map(|node| **node).chain([Graph::ONE]));
        let (mut ops, mut renumbered, mut observations) = (Vec::new(), Vec::new(), vec![Vec::new()]);
        for (mut op, needed) in std::mem::take(&mut graph.ops).into_iter().zip(needed) {
            renumbered.push(ops.len() as Node);
            if !needed {
                continue;
            }
            op.operands().for_each(|node| *node = renumbered[*node as usize]);
            if let Op::Forward { forward, date } | Op::Volatility { forward, date } = op {
                observations.resize(observations.len().max(date as usize + 1), Vec::new());
                let is_volatility = matches!(op, Op::Volatility { .. });
                observations[date as usize].push(Observation {
                    node: ops.len(),
                    forward: forward as usize,
                    is_volatility,
                });
            }
            ops.push(op);
        }
        roots.iter_mut().for_each(|node| **node = renumbered[**node as usize]);
        // An exercise right is a date to stop at, even if it reads nothing there.
        let last_right = trades.iter().flat_map(Trade::rights).map(|right| right.date + 1).max().unwrap_or(0);
        observations.resize(observations.len().max(last_right), Vec::new());
        graph = Graph::default();
        graph.ops = ops;
        Self { graph, trades, observations, shift, jumps: BTreeMap::new() }
    }

    /// Readies the jumps for [`Self::differentiate`]. Each should then see some pilot paths.
    pub fn find_jumps(&mut self) {
        self.jumps = jumps::find(&self.graph.ops);
    }

    /// The rows that a block needs.
    pub fn size(&self) -> usize {
        self.graph.ops.len()
    }

    /// The nodes that a trade's payments depend on, last first.
    pub fn upstream_of(&self, trade: &Trade) -> Vec<usize> {
        let terms = trade.stages.iter().flat_map(|stage| &stage.terms).flat_map(|term| [term.weight, term.rate.node]);
        let needed = self.graph.mark(terms.chain(trade.rights().flat_map(|right| [right.payoff, right.deflator])));
        (0..needed.len()).rev().filter(|node| needed[*node]).collect()
    }

    /// The last grid date that any of these nodes reads.
    pub fn last_date_of(&self, nodes: &[usize]) -> usize {
        let date = |node: &usize| match self.graph.ops[*node] {
            Op::Forward { date, .. } | Op::Volatility { date, .. } => date as usize,
            _ => 0,
        };
        nodes.iter().map(date).max().unwrap_or(0)
    }

    /// Hashes what the trades pay.
    pub fn hash_terms(&self, hasher: &mut impl Hasher) {
        self.graph.ops.hash(hasher);
        for term in self.trades.iter().flat_map(|trade| &trade.stages).flat_map(|stage| &stage.terms) {
            (term.coefficient.to_bits(), term.weight, term.rate, term.floor.to_bits()).hash(hasher);
        }
    }

    /// Whether any of these nodes jumps.
    pub fn has_jump(&self, nodes: &[usize]) -> bool {
        nodes.iter().any(|node| matches!(self.graph.ops[*node], Op::Step(_)))
    }

    /// Fills every row that the kernel has not.
    pub fn evaluate(&self, level: Level, rows: &mut [Row]) {
        dispatch!(level, simd => {
            let (zero, one) = (Vector::splat(simd, 0.0), Vector::splat(simd, 1.0));
            for (node, op) in self.graph.ops.iter().enumerate() {
                let (earlier, rest) = rows.split_at_mut(node);
                let out = &mut rest[0];
                macro_rules! fill {
                    (|$($operand:ident),*| $value:expr) => {
                        for v in 0..VECTORS {
                            $(let $operand = $operand.get(simd, earlier, v);)*
                            out.set(v, $value);
                        }
                    };
                }
                match *op {
                    Op::Forward { .. } | Op::Volatility { .. } => {}
                    Op::One => *out = Row::splat(1.0),
                    Op::Copy(a) => fill!(|a| a),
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

    /// Passes the derivatives in `adjoints` back through `nodes`, last first, to the observations.
    pub fn differentiate(&self, level: Level, nodes: &[usize], rows: &[Row], adjoints: &mut [Row]) {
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
                    Op::One | Op::Forward { .. } | Op::Volatility { .. } => {}
                    Op::Copy(a) => credit!(a, |by, _, _| by),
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
