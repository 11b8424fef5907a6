//! Joshi and Rebonato's (2003, sections 3 and 7) jump over many periods at once.
//!
//! Given the volatility's path, the log-forwards' covariance over the jump is known, each forward's up to its own
//! fixing. One volatility path serves a whole block, which spreads the cost of factoring that matrix.

use super::coefficients::OfForward;
use super::covariance::{Covariance, Integrand};
use super::state::{State, moving_share};
use crate::Draws;
use crate::draws::{BlockId, Sampler};
use crate::lanes::{LANES, Row};
use crate::market::plan::Plan;
use crate::normals::in_double;
use crate::precision::Precision;
use crate::strip::{Highest, spans};
use fearless_simd::{Level, dispatch, prelude::*};

use quasi_random::{mix, reversed_bits, scrambled_cell};
use rand::Rng;
use std::ops::Range;
use std::sync::Arc;

struct Jump {
    /// The grid dates that it spans.
    dates: Range<usize>,
    /// The forwards that move.
    forwards: Range<usize>,
    terms: Vec<OfForward<f64>>,
    integrand: Integrand,
    /// Computed once if the volatility is deterministic.
    fixed: Option<Covariance>,
}

pub(crate) struct LongJumps {
    jumps: Vec<Jump>,
    bond_date: usize,
    draws: Draws,
}

/// A thread's working space.
#[derive(Default)]
pub(crate) struct JumpScratch {
    coefficients: Vec<[f64; 4]>,
    covariance: Covariance,
    rates: Vec<Row>,
    draws: Vec<Row>,
    shocks: Vec<Row>,
    weights: Vec<Row>,
    averages: Vec<Row>,
}

impl LongJumps {
    /// Jumps that land on each of `stops`, the last of which is the plan's last date.
    pub fn new(level: Level, plan: &Plan, stops: &[usize], bond_date: usize, draws: Draws) -> Self {
        let correlation: Arc<[_]> =
            plan.model.loadings().rate_correlation().outer_iter().map(|row| row.to_vec()).collect();
        let mut all = Self { jumps: Vec::new(), bond_date, draws };
        for (from, &to) in std::iter::once(0).chain(stops.iter().copied()).zip(stops) {
            let first = plan.model.first_live(from);
            let end = plan
                .latest_first(&plan.steps[plan.timeline.grid_stops[from]])
                .next()
                .map_or(first, |it| it.forward as usize + 1);
            let (dates, forwards) = (from..to, first..end);
            let integrand = Integrand::new(plan, &dates, &forwards, correlation.clone());
            let fixed = plan.coefficient_paths.is_none().then(|| {
                let mut covariance = Covariance::default();
                dispatch!(level, simd => integrand.integrate(simd, plan, &[], &mut covariance));
                covariance
            });
            let terms = forwards.clone().map(|i| OfForward::new(plan, i)).collect();
            all.jumps.push(Jump { dates, forwards, terms, integrand, fixed });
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

    /// The jump that leaves from a stop, if one does.
    pub fn leaving(&self, plan: &Plan, stop: usize) -> Option<usize> {
        self.jumps.binary_search_by_key(&stop, |jump| plan.timeline.grid_stops[jump.dates.start]).ok()
    }

    /// Draws the block's volatility path.
    pub fn start(&self, level: Level, plan: &Plan, block: BlockId, scratch: &mut JumpScratch) {
        let Some(paths) = &plan.coefficient_paths else { return };
        let block = BlockId { seed: mix(block.seed, u64::MAX), ..block };
        let (mut generator, normals) = (block.generator(), &mut scratch.shocks);
        // The lanes of these rows are dimensions. The later ones carry too little variance to repay Sobol's points.
        normals.resize((4 * plan.steps.len()).div_ceil(LANES), Row::ZERO);
        for (n, normals) in normals.iter_mut().enumerate() {
            let cells = std::array::from_fn(|lane| match self.draws {
                Draws::Sobol if n == 0 => {
                    scrambled_cell(reversed_bits(lane, block.index), mix(block.seed, lane as u64))
                }
                _ => generator.next_u32(),
            });
            dispatch!(level, simd => in_double(simd, &cells, normals));
        }
        scratch.coefficients = paths.path(|dimension| normals[dimension / LANES][dimension % LANES]);
    }

    /// Makes the `n`-th jump.
    pub fn jump<P: Precision>(
        &self,
        level: Level,
        plan: &Plan,
        n: usize,
        draws: &[Row<P>],
        state: &mut State<P>,
        scratch: &mut JumpScratch,
    ) {
        let jump = &self.jumps[n];
        let forwards = state.forwards.get_mut(jump.forwards.clone()).unwrap_or_default();
        scratch.rates.clear();
        scratch.rates.extend(forwards.iter().map(|forward| forward.x.widened()));
        scratch.draws.clear();
        scratch.draws.extend(draws[n * self.stride()..][..forwards.len()].iter().map(Row::widened));
        state.capped |= self.move_rates(level, plan, jump, scratch);
        forwards.iter_mut().zip(&scratch.rates).for_each(|(forward, x)| forward.x.assign(x));
        if jump.fixed.is_none() {
            state.abcd = scratch.coefficients[plan.timeline.grid_stops[jump.dates.end] - 1].map(Row::splat);
        }
    }

    /// Returns a bit for each path that it holds at the cap.
    fn move_rates(&self, level: Level, plan: &Plan, jump: &Jump, scratch: &mut JumpScratch) -> u64 {
        dispatch!(level, simd => {
            if jump.fixed.is_none() {
                jump.integrand.integrate(simd, plan, &scratch.coefficients, &mut scratch.covariance);
            }
            self.predict_and_correct(simd, plan, jump, scratch)
        })
    }

    /// The drift is the mean of its values at the start and at the predicted end (Hunter, Jäckel and Joshi, 2001).
    #[inline(always)]
    fn predict_and_correct<S: Simd>(&self, simd: S, plan: &Plan, jump: &Jump, scratch: &mut JumpScratch) -> u64 {
        let JumpScratch { covariance, rates, draws, shocks, weights, averages, .. } = scratch;
        let Covariance { matrix, root, .. } = jump.fixed.as_ref().unwrap_or(covariance);
        let (first, size) = (jump.forwards.start, jump.forwards.len());
        if size == 0 {
            return 0;
        }
        let (terms, k) = (&jump.terms, &plan.model.k()[first..]);
        let bond = self.bond_date.saturating_sub(first);
        for rows in [&mut *shocks, &mut *weights, &mut *averages] {
            rows.resize(size, Row::ZERO);
        }
        for i in 0..size {
            shocks[i] = Row::combination(simd, &root[i * size..][..=i], draws);
            for span in spans::<S, f64>(simd) {
                span.store(&mut weights[i], moving_share(&terms[i], span.load(&rates[i])) * k[i]);
            }
        }
        let mut capped = 0;
        for correcting in [false, true] {
            for i in 0..size {
                let (sign, felt) = if i < bond { (-1.0, i + 1..bond) } else { (1.0, bond..i + 1) };
                let source = if correcting { &averages[felt.clone()] } else { &weights[felt.clone()] };
                let drift = Row::combination(simd, &matrix[i * size..][felt], source);
                let ito_term = -0.5 * k[i] * k[i] * matrix[i * size + i];
                let mut highest = Highest::new(simd);
                for span in spans::<S, f64>(simd) {
                    let change = span.load(&drift).mul_add(sign, span.load(&shocks[i])).mul_add(k[i], ito_term);
                    let end = span.load(&rates[i]) * change.exp();
                    if correcting {
                        highest.note(end);
                        span.store(&mut rates[i], end);
                    } else {
                        let share = moving_share(&terms[i], end.min(terms[i].x_cap));
                        span.store(&mut averages[i], share.mul_add(k[i], span.load(&weights[i])) * 0.5);
                    }
                }
                capped |= highest.hold_at(terms[i].x_cap, &mut rates[i]);
            }
        }
        capped
    }
}
