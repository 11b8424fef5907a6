//! The log-forwards' covariance over a long jump, given the volatility's path (Joshi and Rebonato, 2003, eq. 17).

use crate::functions::exp;
use crate::lanes::Vector;
use crate::market::plan::Plan;
use fearless_simd::prelude::*;
use lmm_models::Mixing;
use std::ops::Range;
use std::sync::Arc;

/// Square matrices over a jump's forwards, row by row, without `k`.
#[derive(Default)]
pub(super) struct Covariance {
    pub matrix: Vec<f64>,
    pub root: Vec<f64>,
    /// `[forward][step]`.
    vols: Vec<Vec<[f64; 8]>>,
}

/// What no path changes. Vector lanes are steps here, since a block has only one volatility path.
pub(super) struct Integrand {
    steps: Range<usize>,
    first: usize,
    /// `[forward][step]`, as far as the forward lives.
    g: Vec<Vec<[f64; 8]>>,
    middles: Vec<[f64; 8]>,
    /// Between the rows of the loadings.
    correlation: Arc<[Vec<f64>]>,
}

fn in_eights(values: &[f64]) -> Vec<[f64; 8]> {
    values.chunks(8).map(|chunk| std::array::from_fn(|n| chunk.get(n).copied().unwrap_or(0.0))).collect()
}

impl Integrand {
    pub fn new(plan: &Plan, dates: &Range<usize>, forwards: &Range<usize>, correlation: Arc<[Vec<f64>]>) -> Self {
        let (steps, mut g) = (
            plan.timeline.grid_stops[dates.start]..plan.timeline.grid_stops[dates.end],
            vec![Vec::new(); forwards.len()],
        );
        for visit in plan.steps[steps.clone()].iter().flat_map(|step| plan.latest_first(step)) {
            g[visit.forward as usize - forwards.start].push(visit.g);
        }
        let middles: Vec<f64> = plan.steps[steps.clone()].iter().map(|step| 0.5 * (step.from + step.to)).collect();
        Self {
            steps,
            first: forwards.start,
            g: g.iter().map(|g| in_eights(g)).collect(),
            middles: in_eights(&middles),
            correlation,
        }
    }

    /// Sums the steps' covariances and factors the sum. `path` holds the stochastic coefficients at every step, if any.
    #[inline(always)]
    pub fn integrate<S: Simd>(&self, simd: S, plan: &Plan, path: &[[f64; 4]], covariance: &mut Covariance) {
        let (Covariance { matrix, root, vols }, size) = (covariance, self.g.len());
        vols.clone_from(&self.g);
        for (n, states) in path.get(self.steps.clone()).unwrap_or_default().chunks(8).enumerate() {
            let coefficient =
                |c: usize| -> [f64; 8] { std::array::from_fn(|lane| states[lane.min(states.len() - 1)][c]) };
            let (a, b) = (Vector::from_slice(simd, &coefficient(0)), Vector::from_slice(simd, &coefficient(1)));
            let (c, d) =
                (exp(Vector::from_slice(simd, &coefficient(2))), exp(Vector::from_slice(simd, &coefficient(3))));
            for (vols, expiry) in vols.iter_mut().zip(&plan.model.curve().times()[self.first..]) {
                let Some(vols) = vols.get_mut(n) else { continue };
                let tau = (-Vector::from_slice(simd, &self.middles[n]) + *expiry).max(0.0);
                (tau.mul_add(b, a).mul_add(exp(-c * tau), d) * Vector::from_slice(simd, vols)).store_slice(vols);
            }
        }
        matrix.clear();
        matrix.resize(size * size, 0.0);
        if plan.model.mixing().is_none() && plan.model.rate_correlation().is_some() {
            self.sum_at_once(simd, vols, matrix);
        } else {
            self.sum_step_by_step(plan, vols, matrix, root);
        }
        cholesky(matrix, size, root);
    }

    /// Where each pair of forwards keeps its correlation, an entry is one dot product.
    #[inline(always)]
    fn sum_at_once<S: Simd>(&self, simd: S, vols: &[Vec<[f64; 8]>], matrix: &mut [f64]) {
        for i in 0..vols.len() {
            for j in 0..=i {
                let mut sum = Vector::splat(simd, 0.0);
                for (a, b) in vols[i].iter().zip(&vols[j]) {
                    sum = Vector::from_slice(simd, a).mul_add(Vector::from_slice(simd, b), sum);
                }
                let total = ((sum[0] + sum[4]) + (sum[1] + sum[5])) + ((sum[2] + sum[6]) + (sum[3] + sum[7]));
                let entry = total * self.correlation[self.first + i][self.first + j];
                (matrix[i * vols.len() + j], matrix[j * vols.len() + i]) = (entry, entry);
            }
        }
    }

    fn sum_step_by_step(&self, plan: &Plan, vols: &[Vec<[f64; 8]>], matrix: &mut [f64], one_step: &mut Vec<f64>) {
        let (model, size) = (&plan.model, vols.len());
        for (n, step) in plan.steps[self.steps.clone()].iter().enumerate() {
            let live = model.first_live(step.period) - self.first..size;
            let vols: Vec<f64> = vols.iter().map(|vols| vols.get(n / 8).map_or(0.0, |eight| eight[n % 8])).collect();
            let row = |i: usize| model.loading_row(self.first + i, step.period);
            one_step.clear();
            one_step.resize(size * size, 0.0);
            for i in live.clone() {
                for (j, rho) in live.clone().zip(&self.correlation[row(i)][row(live.start)..]) {
                    one_step[i * size + j] = vols[i] * vols[j] * rho;
                }
            }
            if let Some(mixing) = model.mixing() {
                mix(mixing, self.first, live, one_step);
            }
            matrix.iter_mut().zip(&*one_step).for_each(|(sum, entry)| *sum += entry);
        }
    }
}

/// `M C Mᵀ` in place, over the live rows and columns of a matrix whose first forward is `first`.
fn mix(mixing: &Mixing, first: usize, live: Range<usize>, matrix: &mut [f64]) {
    let size = live.end;
    for (along, across) in [(size, 1), (1, size)] {
        for j in live.clone() {
            let mut later = 0.0;
            for i in live.clone().rev() {
                let ((own, borrowed, weight), entry) = (mixing.row(first + i), &mut matrix[i * along + j * across]);
                (*entry, later) = (own * *entry + borrowed * later, later + weight * *entry);
            }
        }
    }
}

/// The lower-triangular root of a semi-definite matrix. A pivot lost in rounding leaves its column at zero.
#[inline(always)]
fn cholesky(matrix: &[f64], size: usize, root: &mut Vec<f64>) {
    root.clear();
    root.extend_from_slice(matrix);
    let mut column = vec![0.0; size];
    for j in 0..size {
        let pivot = root[j * size + j];
        let scale = if pivot > 1e-12 * matrix[j * size + j] { pivot.sqrt().recip() } else { 0.0 };
        for i in j..size {
            column[i] = root[i * size + j] * scale;
            let row = &mut root[i * size..][j..=i];
            row.iter_mut().zip(&column[j..]).for_each(|(entry, other)| *entry -= column[i] * other);
            row[0] = column[i];
        }
    }
}
