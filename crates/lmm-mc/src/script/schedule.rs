//! When each operation of a program is done, and in which row.
//!
//! An operation is done at the first stop that can, while what it reads is still in cache. Unless an adjoint or a branch
//! will look back, a row then serves again as soon as nothing needs its value, which keeps a block's rows in cache too.

use super::graph::{Graph, Node, Op};
use super::query::Reading;

pub(crate) struct Schedule {
    /// At each stop: the rows that the model fills,
    pub readings: Vec<Vec<(usize, Reading)>>,
    /// and then the rows that are worked out. Operands name rows too.
    pub operations: Vec<Vec<(usize, Op)>>,
    /// The row of the paths' phases, if any time lies between two stops.
    pub phase: Option<usize>,
    pub rows: usize,
}

impl Schedule {
    /// Up to `last_stop` at least, with each node in the row of its own number.
    pub fn new(graph: &Graph, last_stop: usize) -> Self {
        let mut stops = Vec::<usize>::new();
        for op in &graph.ops {
            let of_inputs = || op.inputs().iter().map(|node| stops[*node as usize]).max().unwrap_or(0);
            stops.push(if let Op::Read(reading) = op { reading.stop } else { of_inputs() });
        }
        let count = stops.iter().fold(last_stop, |last, stop| last.max(*stop)) + 1;
        let (readings, operations) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut schedule = Self { readings, operations, phase: None, rows: graph.ops.len() };
        for (node, (op, stop)) in graph.ops.iter().zip(stops).enumerate() {
            match op {
                Op::Read(reading) => schedule.readings[stop].push((node, *reading)),
                Op::Phase => schedule.phase = Some(node),
                _ => schedule.operations[stop].push((node, op.clone())),
            }
        }
        schedule
    }

    /// Lets nodes share rows, but for the `roots`, which become the rows that hold them at the end.
    pub fn share_rows(&mut self, mut roots: Vec<&mut Node>) {
        let mut readers = vec![0; self.rows];
        let inputs = self.operations.iter().flatten().flat_map(|(_, op)| op.inputs());
        inputs.chain(roots.iter().map(|root| **root)).for_each(|node| readers[node as usize] += 1);

        let mut rows = Rows { of_node: vec![0; self.rows], free: Vec::new(), count: 0 };
        self.phase = self.phase.map(|node| rows.take(node));
        for (readings, operations) in self.readings.iter_mut().zip(&mut self.operations) {
            readings.iter_mut().for_each(|(node, _)| *node = rows.take(*node));
            for (node, op) in operations {
                for operand in op.operands() {
                    let input = std::mem::replace(operand, rows.of_node[*operand as usize] as Node) as usize;
                    readers[input] -= 1;
                    rows.free.extend((readers[input] == 0).then_some(rows.of_node[input]));
                }
                // An operation reads each path before it writes it, so it may take an operand's row.
                *node = rows.take(*node);
            }
        }
        roots.iter_mut().for_each(|root| **root = rows.of_node[**root as usize] as Node);
        self.rows = rows.count;
    }
}

struct Rows {
    of_node: Vec<usize>,
    free: Vec<usize>,
    count: usize,
}

impl Rows {
    fn take(&mut self, node: usize) -> usize {
        let row = self.free.pop().unwrap_or(self.count);
        self.count = self.count.max(row + 1);
        self.of_node[node] = row;
        row
    }
}
