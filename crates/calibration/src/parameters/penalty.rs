//! The penalties that keep a block smooth.

/// A weighted sum of some unknowns' distances from their typical values, in bp.
pub(crate) struct Penalty(pub Vec<(usize, f64)>);

impl Penalty {
    /// The same, where its block's unknowns start at `first`.
    pub fn moved_by(self, first: usize) -> Self {
        Self(self.0.into_iter().map(|(n, weight)| (first + n, weight)).collect())
    }
}

/// The error in bp that costs as much as a structure that is off by one, in the root mean square, in its level or in
/// its first or second differences from knot to knot.
#[derive(Clone, Copy)]
pub(crate) struct Stiffness {
    pub level: f64,
    pub slope: f64,
    pub curvature: f64,
}

impl Stiffness {
    pub fn of_line(self, knots: usize) -> Vec<Penalty> {
        self.of_grid(1, knots)
    }

    /// For knots that are counted row by row.
    pub fn of_grid(self, rows: usize, columns: usize) -> Vec<Penalty> {
        let scale = ((rows * columns) as f64).sqrt().recip();
        let mut penalties = Vec::new();
        let mut add = |weight: f64, stencil: &[f64], first: usize, stride: usize| {
            let terms = stencil.iter().enumerate().map(|(n, sign)| (first + n * stride, scale * weight * sign));
            penalties.extend((weight > 0.0).then(|| Penalty(terms.collect())));
        };
        for knot in 0..rows * columns {
            add(self.level, &[1.0], knot, 1);
            for (stride, further) in [(1, columns - 1 - knot % columns), (columns, rows - 1 - knot / columns)] {
                if further >= 1 {
                    add(self.slope, &[-1.0, 1.0], knot, stride);
                }
                if further >= 2 {
                    add(self.curvature, &[1.0, -2.0, 1.0], knot, stride);
                }
            }
        }
        penalties
    }
}
