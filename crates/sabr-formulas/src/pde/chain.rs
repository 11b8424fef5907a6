//! A diffusion on a line of nodes.

/// The rates at which probability moves to each neighbour. The two end nodes absorb.
///
/// Methods work on many lines at once, stored `[node][line]`, where line `j` runs `speeds[j]` times as fast. The
/// lines are independent, so the inner loops vectorise.
pub(super) struct Chain {
    down: Vec<f64>,
    up: Vec<f64>,
}

impl Chain {
    /// The driftless diffusion with the given variance per unit of time at each node.
    pub fn martingale(nodes: &[f64], variance: impl Fn(usize) -> f64) -> Self {
        Self::new(nodes, variance, 0.0)
    }

    /// The same with a constant drift.
    pub fn new(nodes: &[f64], variance: impl Fn(usize) -> f64, drift: f64) -> Self {
        let (mut down, mut up) = (vec![0.0; nodes.len()], vec![0.0; nodes.len()]);
        for i in 1..nodes.len() - 1 {
            let (below, above, variance) = (nodes[i] - nodes[i - 1], nodes[i + 1] - nodes[i], variance(i));
            down[i] = (variance - drift * above) / (below * (below + above));
            up[i] = (variance + drift * below) / (above * (below + above));
        }
        Self { down, up }
    }

    /// The rates out of node `i`, downwards and upwards.
    pub fn rates(&self, i: usize) -> (f64, f64) {
        (self.down[i], self.up[i])
    }

    /// Replaces `p` by the result of a fully implicit step of length `dt`. `ratios` is scratch of the same size.
    pub fn implicit_step(&self, dt: f64, speeds: &[f64], p: &mut [f64], ratios: &mut [f64]) {
        let (nodes, lines) = (self.down.len(), speeds.len());
        // Thomas's algorithm. The first node absorbs, so its pivot is 1 and it passes nothing up.
        for (ratio, speed) in ratios.iter_mut().zip(speeds) {
            *ratio = dt * speed * self.down[1];
        }
        for i in 1..nodes {
            let from_below = dt * self.up[i - 1];
            let outflow = dt * (self.down[i] + self.up[i]);
            let from_above = dt * self.down.get(i + 1).unwrap_or(&0.0);
            let (p_below, p_here) = p[(i - 1) * lines..][..2 * lines].split_at_mut(lines);
            let (ratio_below, ratio_here) = ratios[(i - 1) * lines..][..2 * lines].split_at_mut(lines);
            for j in 0..lines {
                let inverse_pivot = 1.0 / (1.0 + speeds[j] * (outflow - from_below * ratio_below[j]));
                ratio_here[j] = speeds[j] * from_above * inverse_pivot;
                p_here[j] = (p_here[j] + speeds[j] * from_below * p_below[j]) * inverse_pivot;
            }
        }
        for i in (0..nodes - 1).rev() {
            let (p_here, p_above) = p[i * lines..][..2 * lines].split_at_mut(lines);
            let ratios = &ratios[i * lines..][..lines];
            for j in 0..lines {
                p_here[j] += ratios[j] * p_above[j];
            }
        }
    }
}
