//! Gauss-Legendre rules on `[0, 1]`, with the running integral at each node.

/// The rule of `N` nodes.
pub struct Rule<const N: usize> {
    nodes: [f64; N],
    /// They add up to one.
    pub weights: [f64; N],
    /// `∫₀^{nodes[a]} f ≈ Σ_b running[a][b] f(nodes[b])`. Nested in the rule, it keeps the rule's order.
    pub running: [[f64; N]; N],
}

impl<const N: usize> Default for Rule<N> {
    fn default() -> Self {
        let (mut nodes, mut weights) = ([0.0; N], [0.0; N]);
        for a in 0..N {
            let (mut x, mut slope) = (-(std::f64::consts::PI * (a as f64 + 0.75) / (N as f64 + 0.5)).cos(), 1.0);
            for _ in 0..6 {
                let (mut below, mut value) = (1.0, x);
                for n in (2..=N).map(|n| n as f64) {
                    (below, value) = (value, ((2.0 * n - 1.0) * x * value - (n - 1.0) * below) / n);
                }
                slope = N as f64 * (x * value - below) / (x * x - 1.0);
                x -= value / slope;
            }
            (nodes[a], weights[a]) = (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * slope * slope));
        }
        let lagrange = |b: usize, x: f64| {
            (0..N).filter(|c| *c != b).map(|c| (x - nodes[c]) / (nodes[b] - nodes[c])).product::<f64>()
        };
        let running = nodes.map(|upper| {
            std::array::from_fn(|b| (0..N).map(|c| upper * weights[c] * lagrange(b, upper * nodes[c])).sum())
        });
        Self { nodes, weights, running }
    }
}

impl<const N: usize> Rule<N> {
    /// The nodes and weights for `[from, to]`.
    pub fn points(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> + use<N> {
        self.nodes
            .into_iter()
            .zip(self.weights)
            .map(move |(node, weight)| (from + node * (to - from), weight * (to - from)))
    }
}
