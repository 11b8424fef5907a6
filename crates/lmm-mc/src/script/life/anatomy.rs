//! Reads off a payoff's graph what it looks at, and what it remembers of the past.

use super::is_after;
use crate::script::Value;
use crate::script::graph::{Graph, Linear, Node, Op};
use crate::script::query::Number;
use core_types::ForwardCurve;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The nodes behind some amounts.
pub(super) struct Anatomy {
    parts: BTreeMap<Node, Part>,
    amounts: Vec<Linear>,
    /// For each time at which the payoff looks at the market, one rate that it reads then.
    pub observations: BTreeMap<Number, Node>,
    /// The last time on the curve that it depends on.
    pub reach: f64,
}

struct Part {
    op: Op,
    known: f64,
    /// Whether it is a smooth function of the market at one time.
    is_smooth: bool,
    /// Whether it moves only by jumps, and whether only between 0 and 1.
    is_discrete: bool,
    is_switch: bool,
}

/// What is known at a time and bears on amounts that are not.
pub(super) struct Memory {
    pub levels: Vec<Node>,
    /// Those that move only by jumps, as they are read.
    pub counts: Vec<Linear>,
}

impl Anatomy {
    pub fn new(graph: &Graph, amounts: Vec<Linear>, curve: &ForwardCurve) -> Self {
        let (mut nodes, mut waiting) = (BTreeSet::new(), amounts.clone());
        while let Some(Linear { node, .. }) = waiting.pop() {
            if nodes.insert(node) {
                waiting.extend(graph.ops[node as usize].arguments());
            }
        }
        let mut anatomy = Self { parts: BTreeMap::new(), amounts, observations: BTreeMap::new(), reach: 0.0 };
        for node in nodes {
            let op = graph.ops[node as usize].clone();
            anatomy.reach = anatomy.reach.max(op.query().map_or(0.0, |query| query.reach(curve)));
            anatomy.parts.insert(node, anatomy.part(op));
        }
        anatomy.observations = anatomy.find_observations();
        anatomy
    }

    fn part(&self, op: Op) -> Part {
        if let Some(query) = op.query() {
            return Part { known: query.seen(), is_smooth: true, is_discrete: false, is_switch: false, op };
        }
        let inputs = || op.arguments().into_iter().map(|operand| &self.parts[&operand.node]);
        let known = inputs().fold(0.0, |last, input| input.known.max(last));
        let has_a_corner = matches!(op, Op::PositivePart(_) | Op::Step(_) | Op::Fitted(..));
        let is_smooth = !has_a_corner && inputs().all(|it| it.known == 0.0 || (it.is_smooth && it.known == known));
        let is_discrete = matches!(op, Op::Step(_)) || inputs().all(|it| it.is_discrete || it.known == 0.0);
        let is_switch = match op {
            Op::Step(_) => true,
            Op::Product(a, b) => self.is_switch(a) && self.is_switch(b),
            _ => false,
        };
        Part { op, known, is_smooth, is_discrete, is_switch }
    }

    /// The largest smooth parts. At each time, one that an option or a trigger turns on goes before any other.
    fn find_observations(&self) -> BTreeMap<Number, Node> {
        let (mut compared, mut others) = (Vec::new(), self.amounts.clone());
        for part in self.parts.values().filter(|part| !part.is_smooth) {
            match part.op {
                Op::PositivePart(operand) | Op::Step(operand) => compared.push(operand),
                Op::Fitted(..) => {}
                _ => others.extend(part.op.arguments()),
            }
        }
        let mut observations = BTreeMap::new();
        for Linear { node, .. } in compared.into_iter().chain(others) {
            if self.parts[&node].is_smooth {
                observations.entry(Number(self.parts[&node].known)).or_insert(node);
            }
        }
        observations
    }

    /// When a part of the amounts is known; today, for any other value.
    pub fn known(&self, amount: Value<'_>) -> f64 {
        self.parts.get(&amount.linear().node).map_or(0.0, |part| part.known)
    }

    /// Whether it is 0 or 1 on every path.
    pub fn is_switch(&self, it: Linear) -> bool {
        self.parts[&it.node].is_switch && [(1.0, 0.0), (-1.0, 1.0)].contains(&(it.scale, it.offset))
    }

    pub fn memory(&self, time: f64) -> Memory {
        let mut memory = Memory { levels: Vec::new(), counts: Vec::new() };
        for operand in self.open_parts(time).flat_map(|(_, part)| part.op.arguments()) {
            let part = &self.parts[&operand.node];
            if part.known == 0.0 || is_after(part.known, time) {
                continue;
            } else if !part.is_discrete {
                memory.levels.push(operand.node);
                continue;
            }
            // Scaled so that a switch is 0 or 1, and is zero where the operand is.
            let zero = -operand.offset / operand.scale;
            let scale = if zero > 0.0 { -1.0 } else { 1.0 };
            let count = Linear { node: operand.node, scale, offset: zero.abs() };
            if !memory.counts.contains(&count) {
                memory.counts.push(count);
            }
        }
        memory.levels.sort_unstable();
        memory.levels.dedup();
        memory
    }

    /// Whether every amount that is open at a time is zero wherever these counts all are.
    pub fn ends_without(&self, counts: &[Linear], time: f64) -> bool {
        let mut constants: HashMap<Node, f64> = counts.iter().map(|it| (it.node, -it.offset / it.scale)).collect();
        let value = |it: &Linear, constants: &HashMap<Node, f64>| Some(constants.get(&it.node)? * it.scale + it.offset);
        for (node, part) in self.open_parts(time) {
            let of = |operand| value(operand, &constants);
            let constant = match &part.op {
                Op::Product(a, b) if of(a) == Some(0.0) || of(b) == Some(0.0) => Some(0.0),
                Op::Product(a, b) => of(a).zip(of(b)).map(|(a, b)| a * b),
                Op::Quotient(a, _) => of(a).filter(|a| *a == 0.0),
                Op::Sum(a, b) => of(a).zip(of(b)).map(|(a, b)| a + b),
                Op::Copy(a) => of(a),
                Op::PositivePart(a) => of(a).map(|a| a.max(0.0)),
                _ => None,
            };
            constants.extend(constant.map(|constant| (*node, constant)));
        }
        let mut open = self.amounts.iter().filter(|amount| is_after(self.parts[&amount.node].known, time));
        open.all(|amount| value(amount, &constants) == Some(0.0))
    }

    fn open_parts(&self, time: f64) -> impl Iterator<Item = (&Node, &Part)> {
        self.parts.iter().filter(move |(_, part)| is_after(part.known, time))
    }
}
