//! Builds a Brownian path from its end inwards, so that the first draws carry most of its variance.

use std::collections::VecDeque;

/// `W[target] = left_weight · W[left] + right_weight · W[right] + deviation · draw`, where `W[0] = 0`.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct BridgePoint {
    pub target: usize,
    pub left: usize,
    pub right: usize,
    pub left_weight: f64,
    pub right_weight: f64,
    pub deviation: f64,
}

/// A bridge over steps of given lengths.
#[derive(Clone, Debug)]
pub struct Bridge {
    /// One point for each step, in the order of construction.
    pub points: Vec<BridgePoint>,
    /// `1 / √dt` of each step, which turns its increment into a standard normal.
    pub scales: Vec<f64>,
}

impl Bridge {
    /// The bridge over steps of these positive lengths.
    pub fn new(steps: &[f64]) -> Self {
        Self::nested(&steps.iter().map(|step| vec![*step]).collect::<Vec<_>>())
    }

    /// The bridge that first visits the end of every period, and only then the steps inside them. The path at those
    /// ends is thus the same however the periods are cut.
    pub fn nested(periods: &[Vec<f64>]) -> Self {
        let (steps, mut times, mut ends) = (periods.concat(), vec![0.0], vec![0]);
        steps.iter().for_each(|step| times.push(times[times.len() - 1] + step));
        periods.iter().for_each(|period| ends.push(ends[ends.len() - 1] + period.len()));
        let last = steps.len();
        let deviation = times[last].sqrt();
        let mut points =
            vec![BridgePoint { target: last, left: 0, right: 0, left_weight: 0.0, right_weight: 0.0, deviation }];
        bisect(&times, VecDeque::from([(0, periods.len())]), |period| ends[period], &mut points);
        bisect(&times, ends.windows(2).map(|ends| (ends[0], ends[1])).collect(), |step| step, &mut points);
        points.truncate(last);
        Self { points, scales: steps.iter().map(|step| step.sqrt().recip()).collect() }
    }

    /// One standard normal for each step, from `draw(n)` for the bridge's `n`-th point.
    pub fn increments(&self, mut draw: impl FnMut(usize) -> f64) -> Vec<f64> {
        let mut path = vec![0.0; self.points.len() + 1];
        for (n, point) in self.points.iter().enumerate() {
            let between = point.left_weight * path[point.left] + point.right_weight * path[point.right];
            path[point.target] = between + point.deviation * draw(n);
        }
        path.windows(2).zip(&self.scales).map(|(w, scale)| (w[1] - w[0]) * scale).collect()
    }
}

/// Halves the gaps, breadth first, until none is left. `place` turns their ends into indices of `times`.
fn bisect(
    times: &[f64],
    mut gaps: VecDeque<(usize, usize)>,
    place: impl Fn(usize) -> usize,
    points: &mut Vec<BridgePoint>,
) {
    while let Some((from, to)) = gaps.pop_front() {
        if to - from < 2 {
            continue;
        }
        let middle = (from + to) / 2;
        let [left, target, right] = [from, middle, to].map(&place);
        let (before, after) = (times[target] - times[left], times[right] - times[target]);
        let (left_weight, right_weight) = (after / (before + after), before / (before + after));
        let deviation = (before * left_weight).sqrt();
        points.push(BridgePoint { target, left, right, left_weight, right_weight, deviation });
        gaps.extend([(from, middle), (middle, to)]);
    }
}

/// The Sobol dimension for each `[driver][bridge point]`. A driver's `n`-th point matters about as
/// `1 / (rank · n)`, and the early dimensions, which are the most even, go to those that matter most.
pub fn by_importance(ranks: &[f64], points: usize) -> Vec<Vec<usize>> {
    let mut order: Vec<(usize, usize)> =
        (0..ranks.len()).flat_map(|driver| (0..points).map(move |n| (driver, n))).collect();
    let cost = |&(driver, n): &(usize, usize)| ranks[driver] * (n + 1) as f64;
    order.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    let mut dimensions = vec![vec![0; points]; ranks.len()];
    for (dimension, (driver, n)) in order.into_iter().enumerate() {
        dimensions[driver][n] = dimension;
    }
    dimensions
}
