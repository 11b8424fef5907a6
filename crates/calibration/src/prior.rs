//! What a fit believes before it sees a quote. It depends on neither the start nor the quoted values.

use crate::parameters::{Parameters, Penalty};
use ndarray::{Array1, Array2, ArrayView1};
use numerics::Quadratic;

/// Residuals that are linear in the unknowns.
pub(crate) struct Prior {
    typical: Array1<f64>,
    penalties: Vec<Penalty>,
    curvature: Array2<f64>,
}

impl Prior {
    pub fn new(parameters: &Parameters, smoothness: f64) -> Self {
        let unknowns = &parameters.unknowns;
        let anchors = unknowns.iter().enumerate().map(|(n, unknown)| Penalty(vec![(n, unknown.anchor)]));
        let scaled = |penalty: Penalty| Penalty(penalty.0.into_iter().map(|(n, it)| (n, smoothness * it)).collect());
        let penalties: Vec<Penalty> = anchors.chain(parameters.roughness().map(scaled)).collect();
        let mut curvature = Array2::zeros((unknowns.len(), unknowns.len()));
        for Penalty(terms) in &penalties {
            for (i, a) in terms {
                terms.iter().for_each(|(j, b)| curvature[[*i, *j]] += a * b);
            }
        }
        Self { typical: unknowns.iter().map(|unknown| unknown.typical).collect(), penalties, curvature }
    }

    pub fn residuals(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        let residual = |Penalty(terms): &Penalty| terms.iter().map(|(n, it)| it * (point[*n] - self.typical[*n])).sum();
        self.penalties.iter().map(residual)
    }

    pub fn quadratic(&self, point: &[f64]) -> Quadratic {
        let distance = &ArrayView1::from(point) - &self.typical;
        Quadratic { gradient: self.curvature.dot(&distance), curvature: self.curvature.clone() }
    }
}
