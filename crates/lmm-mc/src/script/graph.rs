//! The recorded form of a book: operations on rows of paths, and each trade's terms.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

/// An operation's place in the graph. Operands come before their results.
pub(crate) type Node = u32;

/// `scale · node + offset`. Folding the constants into whatever reads them saves most operations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Linear {
    pub node: Node,
    pub scale: f64,
    pub offset: f64,
}

impl Eq for Linear {}

impl Hash for Linear {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Adding zero turns −0 into 0, which compares equal to it.
        (self.node, (self.scale + 0.0).to_bits(), (self.offset + 0.0).to_bits()).hash(state);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// The constant 1, which is always node [`Graph::ONE`].
    One,
    Forward {
        forward: u32,
        date: u32,
    },
    Volatility {
        forward: u32,
        date: u32,
    },
    Copy(Linear),
    PositivePart(Linear),
    /// 1 where the operand is positive, else 0.
    Step(Linear),
    Sqrt(Linear),
    Exp(Linear),
    Ln(Linear),
    Sum(Linear, Linear),
    Product(Linear, Linear),
    Quotient(Linear, Linear),
}

impl Op {
    pub fn operands(&mut self) -> impl Iterator<Item = &mut Node> {
        let (first, second) = match self {
            Self::One | Self::Forward { .. } | Self::Volatility { .. } => (None, None),
            Self::Copy(a) | Self::PositivePart(a) | Self::Step(a) | Self::Sqrt(a) | Self::Exp(a) | Self::Ln(a) => {
                (Some(a), None)
            }
            Self::Sum(a, b) | Self::Product(a, b) | Self::Quotient(a, b) => (Some(a), Some(b)),
        };
        first.into_iter().chain(second).map(|operand| &mut operand.node)
    }
}

/// The operations, each stored once however many trades ask for it.
pub(crate) struct Graph {
    pub ops: Vec<Op>,
    known: HashMap<Op, Node>,
}

impl Default for Graph {
    fn default() -> Self {
        Self { ops: vec![Op::One], known: HashMap::new() }
    }
}

impl Graph {
    pub const ONE: Node = 0;
    pub const MAX_NODES: usize = 1_000_000;

    pub fn add(&mut self, op: Op) -> Node {
        *self.known.entry(op).or_insert_with(|| {
            self.ops.push(op);
            self.ops.len() as Node - 1
        })
    }

    pub fn is_full(&self) -> bool {
        self.ops.len() > Self::MAX_NODES
    }

    /// For each node, whether the roots depend on it.
    pub fn mark(&self, roots: impl IntoIterator<Item = Node>) -> Vec<bool> {
        let (mut needed, mut waiting) = (vec![false; self.ops.len()], Vec::from_iter(roots));
        while let Some(node) = waiting.pop() {
            if !std::mem::replace(&mut needed[node as usize], true) {
                waiting.extend(self.ops[node as usize].clone().operands().map(|operand| *operand));
            }
        }
        needed
    }

    pub fn needed_by(&self, roots: impl IntoIterator<Item = Node>) -> impl Iterator<Item = Op> {
        self.ops.iter().zip(self.mark(roots)).filter_map(|(op, needed)| needed.then_some(*op))
    }
}

/// One deflated payment, `coefficient · weight · max(rate, floor)`. The floor is 0 or −∞, so a caplet or a swaption
/// is one term and adds no node for its strike.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub coefficient: f64,
    pub weight: Node,
    pub rate: Linear,
    pub floor: f64,
}

/// A right to take `payoff` and give up all later stages.
#[derive(Clone, Debug)]
pub(crate) struct Right {
    pub date: usize,
    pub payoff: Node,
    pub deflator: Node,
    pub features: Vec<Node>,
}

impl Right {
    /// The deflated payoff.
    pub fn term(&self) -> Term {
        let rate = Linear { node: self.payoff, scale: 1.0, offset: 0.0 };
        Term { coefficient: 1.0, weight: self.deflator, rate, floor: f64::NEG_INFINITY }
    }
}

/// The payments up to an exercise right, and that right. The last stage has none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stage {
    pub terms: Vec<Term>,
    pub right: Option<Right>,
}

/// An instrument of known price. `share` of its error is taken off the trade.
#[derive(Clone, Debug)]
pub(crate) struct Control {
    pub terms: Vec<Term>,
    pub price: f64,
    pub share: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Trade {
    pub stages: Vec<Stage>,
    pub controls: Vec<Control>,
    pub notional: f64,
}

impl Default for Trade {
    fn default() -> Self {
        Self { stages: vec![Stage::default()], controls: Vec::new(), notional: 1.0 }
    }
}

impl Trade {
    pub fn add(&mut self, term: Term) {
        let last = self.stages.len() - 1;
        self.stages[last].terms.push(term);
    }

    pub fn add_right(&mut self, right: Right) {
        let last = self.stages.len() - 1;
        self.stages[last].right = Some(right);
        self.stages.push(Stage::default());
    }

    pub fn rights(&self) -> impl Iterator<Item = &Right> {
        self.stages.iter().filter_map(|stage| stage.right.as_ref())
    }

    pub fn last_right_date(&self) -> Option<usize> {
        self.stages.iter().rev().find_map(|stage| stage.right.as_ref()).map(|right| right.date)
    }

    /// Every node that the trade reads.
    pub fn nodes(&mut self) -> impl Iterator<Item = &mut Node> {
        fn of_terms(terms: &mut [Term]) -> impl Iterator<Item = &mut Node> {
            terms.iter_mut().flat_map(|term| [&mut term.weight, &mut term.rate.node])
        }
        let stages = self.stages.iter_mut().flat_map(|Stage { terms, right }| {
            let right =
                right.iter_mut().flat_map(|it| [&mut it.payoff, &mut it.deflator].into_iter().chain(&mut it.features));
            of_terms(terms).chain(right)
        });
        stages.chain(self.controls.iter_mut().flat_map(|control| of_terms(&mut control.terms)))
    }
}
