//! The recorded form of a book: operations on rows of paths, and each trade's terms.

use super::fitted::Fitted;
use super::query::{Number, Query, Reading};
use std::collections::{BTreeSet, HashMap};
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

impl Linear {
    pub fn constant(number: f64) -> Self {
        Self { node: Graph::ONE, scale: 0.0, offset: number }
    }
}

impl Eq for Linear {}

impl Hash for Linear {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.node, Number(self.scale), Number(self.offset)).hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// The constant 1, which is always node [`Graph::ONE`].
    One,
    /// A script's question. A program has the model's answer, made of the next five sorts, in its place.
    Asked(Query),
    Read(Reading),
    /// The path's [phase](crate::timeline).
    Phase,
    /// `after` where the phase is below `share`, else `before`.
    Either {
        phase: Node,
        share: Number,
        before: Linear,
        after: Linear,
    },
    /// A sum of terms that have no offsets.
    Combination(Vec<Linear>),
    /// The first, with its derivative by each of some numbered [rungs](super::ladder).
    OnLadder(Linear, Vec<(u32, Linear)>),
    /// A function of its operands that is fitted once the program is compiled.
    Fitted(Fitted, Vec<Linear>),
    Copy(Linear),
    /// A copy that passes on no derivative.
    Held(Linear),
    /// The value of the first, with the derivatives of the second.
    MovingAs(Linear, Linear),
    /// The mean over the block's paths, on each of them.
    BlockMean(Linear),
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
    pub fn operands(&mut self) -> Vec<&mut Node> {
        match self {
            Self::One | Self::Asked(_) | Self::Read(_) | Self::Phase => Vec::new(),
            Self::Copy(a) | Self::Held(a) | Self::PositivePart(a) | Self::Step(a) => vec![&mut a.node],
            Self::Sqrt(a) | Self::Exp(a) | Self::Ln(a) | Self::BlockMean(a) => vec![&mut a.node],
            Self::Sum(a, b) | Self::Product(a, b) | Self::Quotient(a, b) | Self::MovingAs(a, b) => {
                vec![&mut a.node, &mut b.node]
            }
            Self::Either { phase, before, after, .. } => vec![phase, &mut before.node, &mut after.node],
            Self::OnLadder(a, rungs) => {
                [&mut a.node].into_iter().chain(rungs.iter_mut().map(|(_, slope)| &mut slope.node)).collect()
            }
            Self::Combination(terms) | Self::Fitted(_, terms) => terms.iter_mut().map(|term| &mut term.node).collect(),
        }
    }

    /// The nodes that it reads.
    pub fn inputs(&self) -> Vec<Node> {
        self.clone().operands().into_iter().map(|node| *node).collect()
    }

    /// What its value is worked out from.
    pub fn arguments(&self) -> Vec<Linear> {
        match self {
            Self::One | Self::Asked(_) | Self::Read(_) | Self::Phase => Vec::new(),
            Self::Copy(a) | Self::Held(a) | Self::MovingAs(a, _) | Self::OnLadder(a, _) | Self::BlockMean(a) => {
                vec![*a]
            }
            Self::PositivePart(a) | Self::Step(a) | Self::Sqrt(a) | Self::Exp(a) | Self::Ln(a) => vec![*a],
            Self::Sum(a, b) | Self::Product(a, b) | Self::Quotient(a, b) => vec![*a, *b],
            Self::Either { before, after, .. } => vec![*before, *after],
            Self::Combination(terms) | Self::Fitted(_, terms) => terms.clone(),
        }
    }

    /// Tells it from any other with as many arguments that can give another value.
    pub fn code(&self) -> u64 {
        match self {
            Self::Phase | Self::PositivePart(_) | Self::Product(..) => 1,
            Self::Step(_) | Self::Quotient(..) => 2,
            Self::Sqrt(_) | Self::Either { .. } => 3,
            Self::Exp(_) => 4,
            Self::Ln(_) => 5,
            Self::BlockMean(_) => 6,
            Self::Fitted(..) => 7,
            _ => 0,
        }
    }

    pub fn query(&self) -> Option<&Query> {
        if let Self::Asked(query) = self { Some(query) } else { None }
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
    pub const MAX_NODES: usize = 4_000_000;

    pub fn add(&mut self, op: Op) -> Node {
        *self.known.entry(op).or_insert_with_key(|op| {
            self.ops.push(op.clone());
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
                waiting.extend(self.ops[node as usize].inputs());
            }
        }
        needed
    }

    /// For each node, whether it differs from path to path.
    pub fn random_nodes(&self) -> Vec<bool> {
        let mut is_random = Vec::<bool>::new();
        for op in &self.ops {
            is_random.push(match op {
                Op::Read(reading) => reading.stop > 0,
                Op::Phase => true,
                _ => op.inputs().iter().any(|node| is_random[*node as usize]),
            });
        }
        is_random
    }

    /// Only what the roots need, with the roots renumbered.
    pub fn pruned(self, mut roots: Vec<&mut Node>) -> Self {
        let needed = self.mark(roots.iter().map(|node| **node).chain([Self::ONE]));
        let (mut ops, mut renumbered) = (Vec::new(), Vec::new());
        for (mut op, needed) in self.ops.into_iter().zip(needed) {
            renumbered.push(ops.len() as Node);
            if needed {
                op.operands().into_iter().for_each(|node| *node = renumbered[*node as usize]);
                ops.push(op);
            }
        }
        roots.iter_mut().for_each(|node| **node = renumbered[**node as usize]);
        Self { ops, known: HashMap::new() }
    }

    /// The nodes that a few roots depend on, in order. Unlike [`Self::mark`], it costs nothing for the others.
    pub fn ancestors(&self, roots: impl IntoIterator<Item = Node>) -> BTreeSet<Node> {
        self.ancestors_through(roots, |_| true)
    }

    /// The same, looking behind only some operations.
    pub fn ancestors_through(
        &self,
        roots: impl IntoIterator<Item = Node>,
        is_open: impl Fn(&Op) -> bool,
    ) -> BTreeSet<Node> {
        let (mut found, mut waiting) = (BTreeSet::new(), Vec::from_iter(roots));
        while let Some(node) = waiting.pop() {
            if found.insert(node) && is_open(&self.ops[node as usize]) {
                waiting.extend(self.ops[node as usize].inputs());
            }
        }
        found
    }

    /// The same arithmetic as that of `roots`, with every question asked no later than `time`.
    pub fn brought_forward(&mut self, roots: &[Node], time: f64) -> Vec<Node> {
        // An exercise that has been decided stays as it is.
        let is_redone = |op: &Op| !matches!(op, Op::One | Op::MovingAs(..));
        let mut earlier = HashMap::new();
        for node in self.ancestors_through(roots.iter().copied(), is_redone) {
            let mut op = self.ops[node as usize].clone();
            if !is_redone(&op) {
                earlier.insert(node, node);
                continue;
            }
            op.operands().into_iter().for_each(|operand| *operand = earlier[operand]);
            if let Op::Asked(query) = &mut op {
                query.bring_forward(time);
            }
            earlier.insert(node, self.add(op));
        }
        roots.iter().map(|root| earlier[root]).collect()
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

impl Term {
    pub fn nodes(&self) -> [Node; 2] {
        [self.weight, self.rate.node]
    }
}

/// A right to take `payoff` and give up all later stages.
#[derive(Clone, Debug)]
pub(crate) struct Right {
    pub time: f64,
    pub payoff: Node,
    pub deflator: Node,
    pub features: Vec<Node>,
}

impl Right {
    fn nodes(&mut self) -> impl Iterator<Item = &mut Node> {
        [&mut self.payoff, &mut self.deflator].into_iter().chain(&mut self.features)
    }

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

/// Hedges that are held from one time to a later one, on the way to a right.
#[derive(Clone, Debug)]
pub(crate) struct Holding {
    /// The right's features, as they are seen at the start.
    pub features: Vec<Node>,
    /// The rates' volatility then, over today's.
    pub volatility: Node,
    /// What a unit of each hedge gains, deflated.
    pub gains: Vec<Node>,
}

impl Holding {
    fn nodes(&mut self) -> impl Iterator<Item = &mut Node> {
        self.features.iter_mut().chain([&mut self.volatility]).chain(&mut self.gains)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Trade {
    pub stages: Vec<Stage>,
    pub controls: Vec<Control>,
    /// For each right, those since the one before. Empty if the trade is not hedged.
    pub holdings: Vec<Vec<Holding>>,
    pub notional: f64,
    /// Whether it is worth the same on every path. Set by the program.
    pub is_certain: bool,
}

impl Default for Trade {
    fn default() -> Self {
        Self {
            stages: vec![Stage::default()],
            controls: Vec::new(),
            holdings: Vec::new(),
            notional: 1.0,
            is_certain: false,
        }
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

    pub fn last_right_time(&self) -> Option<f64> {
        self.stages.iter().rev().find_map(|stage| stage.right.as_ref()).map(|right| right.time)
    }

    /// Points the trade at another graph.
    pub fn rename(&mut self, node: impl Fn(Node) -> Node, rate: impl Fn(Linear) -> Linear) {
        let rename = |terms: &mut [Term]| {
            terms.iter_mut().for_each(|term| *term = Term { weight: node(term.weight), rate: rate(term.rate), ..*term })
        };
        for stage in &mut self.stages {
            rename(&mut stage.terms);
            stage.right.iter_mut().flat_map(Right::nodes).for_each(|old| *old = node(*old));
        }
        self.controls.iter_mut().for_each(|control| rename(&mut control.terms));
        self.holdings.iter_mut().flatten().flat_map(Holding::nodes).for_each(|old| *old = node(*old));
    }

    /// The nodes of its payments and rights.
    pub fn own_nodes(&self) -> impl Iterator<Item = Node> {
        let terms = self.stages.iter().flat_map(|stage| &stage.terms).flat_map(Term::nodes);
        let of_right = |right: &Right| [&[right.payoff, right.deflator], &right.features[..]].concat();
        terms.chain(self.rights().flat_map(of_right))
    }

    /// Those, and the nodes of its controls.
    pub fn controlled_nodes(&self) -> impl Iterator<Item = Node> {
        self.own_nodes().chain(self.controls.iter().flat_map(|control| &control.terms).flat_map(Term::nodes))
    }

    /// Every node that the trade reads.
    pub fn nodes(&mut self) -> impl Iterator<Item = &mut Node> {
        fn of_terms(terms: &mut [Term]) -> impl Iterator<Item = &mut Node> {
            terms.iter_mut().flat_map(|term| [&mut term.weight, &mut term.rate.node])
        }
        let stages = self
            .stages
            .iter_mut()
            .flat_map(|Stage { terms, right }| of_terms(terms).chain(right.iter_mut().flat_map(Right::nodes)));
        let controls = self.controls.iter_mut().flat_map(|control| of_terms(&mut control.terms));
        stages.chain(controls).chain(self.holdings.iter_mut().flatten().flat_map(Holding::nodes))
    }
}
