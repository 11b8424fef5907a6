//! Joshi and Rebonato's (2003, sections 3 and 7) jump over many periods at once.
//!
//! Given the volatility's path, the log-forwards' covariance over the jump is known, each forward's up to its own
//! fixing. One volatility path serves a whole block, which spreads the cost of factoring that matrix.

use super::lognormal::drift_weight;
use super::{CAP, State};
use crate::Draws;
use crate::draws::{BlockId, Sampler};
use crate::lanes::{Row, VECTORS, exp};
use crate::plan::Plan;
use fearless_simd::{Level, dispatch, prelude::*};
use lmm_models::Mixing;
use rand::Rng;
use std::ops::Range;
use vol_functions::StochasticAbcd;

struct Jump {
    /// The grid dates that it spans.
    dates: Range<usize>,
    /// The forwards that move.
    forwards: Range<usize>,
    /// Computed once if the volatility is deterministic.
    fixed: Option<Covariance>,
}

/// Square matrices over a jump's forwards, row by row, without `k`.
#[derive(Default)]
struct Covariance {
    matrix: Vec<f64>,
    root: Vec<f64>,
}

pub(crate) struct LongJumps {
    jumps: Vec<Jump>,
    bond_date: usize,
    draws: Draws,
    /// The correlation between the rows of the loadings.
    correlation: Vec<Vec<f64>>,
}

/// A thread's working space.
#[derive(Default)]
pub(crate) struct JumpScratch {
    coefficients: Vec<[f64; 4]>,
    covariance: Covariance,
    shocks: Vec<Row>,
    weights: Vec<Row>,
    averages: Vec<Row>,
}

impl LongJumps {
    /// Jumps that land on each of `stops`, the last of which is the plan's last date.
    pub fn new(plan: &Plan, stops: &[usize], bond_date: usize, draws: Draws) -> Self {
        let correlation = plan.model.loadings().rate_correlation().outer_iter().map(|row| row.to_vec()).collect();
        let mut all = Self { jumps: Vec::new(), bond_date, draws, correlation };
        for (from, &to) in std::iter::once(0).chain(stops.iter().copied()).zip(stops) {
            let first = plan.model.first_live(from);
            let end = plan
                .latest_first(&plan.steps[plan.first_step[from]])
                .next()
                .map_or(first, |it| it.forward as usize + 1);
            let mut jump = Jump { dates: from..to, forwards: first..end, fixed: None };
            if plan.coefficient_paths.is_none() {
                let mut covariance = Covariance::default();
                all.integrate(plan, &jump, &[], &mut covariance);
                jump.fixed = Some(covariance);
            }
            all.jumps.push(jump);
        }
        all
    }

    /// One draw for each forward in each jump. The forwards fix one after another, as a Brownian path unfolds, so a
    /// single jump takes its draws through a bridge.
    pub fn sampler(&self) -> Sampler {
        match &self.jumps[..] {
            [only] => Sampler::new(self.draws, &vec![vec![1.0]; only.forwards.len()], &[1.0], None),
            several => {
                let ranks: Vec<f64> = (1..=self.stride()).map(|rank| rank as f64).collect();
                Sampler::new(self.draws, &vec![vec![1.0]; several.len()], &ranks, None)
            }
        }
    }

    fn stride(&self) -> usize {
        self.jumps.iter().map(|jump| jump.forwards.len()).max().unwrap_or(0)
    }

    /// The grid dates that each jump spans.
    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        self.jumps.iter().map(|jump| jump.dates.clone())
    }

    /// Draws the block's volatility path.
    pub fn start(&self, plan: &Plan, block: BlockId, scratch: &mut JumpScratch) {
        let Some(paths) = &plan.coefficient_paths else { return };
        let block = BlockId { seed: quasi_random::mix(block.seed, u64::MAX), ..block };
        let mut generator = block.generator();
        scratch.coefficients = paths.path(|dimension| match self.draws {
            Draws::Sobol => quasi_random::normal(dimension, block.index, block.seed),
            Draws::Pseudo => quasi_random::inverse_normal(quasi_random::uniform(generator.next_u32())),
        });
    }

    /// Makes the `n`-th jump.
    pub fn jump(
        &self,
        level: Level,
        plan: &Plan,
        n: usize,
        draws: &[Row],
        state: &mut State,
        scratch: &mut JumpScratch,
    ) {
        let jump = &self.jumps[n];
        dispatch!(level, simd => {
            if jump.fixed.is_none() {
                self.integrate(plan, jump, &scratch.coefficients, &mut scratch.covariance);
                state.coefficients = scratch.coefficients[plan.first_step[jump.dates.end] - 1].map(Row::splat);
            }
            self.predict_and_correct(simd, plan, jump, &draws[n * self.stride()..], state, scratch);
        });
    }

    /// Sums the steps' covariances, and factors the sum.
    #[inline(always)]
    fn integrate(&self, plan: &Plan, jump: &Jump, coefficients: &[[f64; 4]], covariance: &mut Covariance) {
        let (first, size) = (jump.forwards.start, jump.forwards.len());
        let Covariance { matrix, root } = covariance;
        matrix.clear();
        matrix.resize(size * size, 0.0);
        let mut vols = vec![0.0; size];
        for n in plan.first_step[jump.dates.start]..plan.first_step[jump.dates.end] {
            let step = &plan.steps[n];
            let (shape, live) =
                (coefficients.get(n).copied().map(StochasticAbcd::shape), plan.model.first_live(step.period));
            vols.fill(0.0);
            for visit in plan.latest_first(step) {
                let i = visit.forward as usize;
                vols[i - first] = visit.g * shape.as_ref().map_or(1.0, |shape| shape(plan.time_to_expiry(i, step)));
            }
            // Without mixing the step goes straight into the sum. With it, `root` lends its space.
            let mixing = plan.model.mixing();
            if mixing.is_some() {
                root.clear();
                root.resize(size * size, 0.0);
            }
            let (target, skipped) = (if mixing.is_some() { &mut *root } else { &mut *matrix }, live - first);
            for i in skipped..size {
                let correlation = &self.correlation[plan.model.loading_row(first + i, step.period)];
                let correlation = &correlation[plan.model.loading_row(live, step.period)..];
                for ((entry, vol), rho) in
                    target[i * size..][skipped..size].iter_mut().zip(&vols[skipped..]).zip(correlation)
                {
                    *entry += vols[i] * vol * rho;
                }
            }
            if let Some(mixing) = mixing {
                mix(mixing, first, skipped..size, root);
                matrix.iter_mut().zip(&*root).for_each(|(sum, entry)| *sum += entry);
            }
        }
        cholesky(matrix, size, root);
    }

    /// The drift is the mean of its values at the start and at the predicted end (Hunter, Jäckel and Joshi, 2001).
    #[inline(always)]
    fn predict_and_correct<S: Simd>(
        &self,
        simd: S,
        plan: &Plan,
        jump: &Jump,
        draws: &[Row],
        state: &mut State,
        scratch: &mut JumpScratch,
    ) {
        let JumpScratch { covariance, shocks, weights, averages, .. } = scratch;
        let Covariance { matrix, root } = jump.fixed.as_ref().unwrap_or(covariance);
        let (first, size) = (jump.forwards.start, jump.forwards.len());
        if size == 0 {
            return;
        }
        let (forwards, terms) = (&mut state.forwards[jump.forwards.clone()], &plan.forwards[first..]);
        let (k, bond) = (&plan.model.k()[first..], self.bond_date.saturating_sub(first));
        for rows in [&mut *shocks, &mut *weights, &mut *averages] {
            rows.resize(size, Row::ZERO);
        }
        for i in 0..size {
            shocks[i] = Row::combination(simd, &root[i * size..][..=i], draws);
            for v in 0..VECTORS {
                weights[i].set(v, drift_weight(&terms[i], forwards[i].x.get(simd, v), k[i]));
            }
        }
        for correcting in [false, true] {
            for i in 0..size {
                let (sign, felt) = if i < bond { (-1.0, i + 1..bond) } else { (1.0, bond..i + 1) };
                let source = if correcting { &averages[felt.clone()] } else { &weights[felt.clone()] };
                let drift = Row::combination(simd, &matrix[i * size..][felt], source);
                let convexity = -0.5 * k[i] * k[i] * matrix[i * size + i];
                for v in 0..VECTORS {
                    let change = drift.get(simd, v).mul_add(sign, shocks[i].get(simd, v)).mul_add(k[i], convexity);
                    let end = (forwards[i].x.get(simd, v) * exp(change)).min(CAP);
                    if correcting {
                        forwards[i].x.set(v, end);
                    } else {
                        averages[i].set(v, (drift_weight(&terms[i], end, k[i]) + weights[i].get(simd, v)) * 0.5);
                    }
                }
            }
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
