//! The model on every path of a block.

use super::coefficients::OfForward;
use crate::lanes::Row;
use crate::market::forward::Forward;
use crate::market::plan::Plan;
use crate::precision::Precision;
use crate::strip::Strip;
use fearless_simd::Simd;
use vol_functions::StochasticAbcd;

/// One forward, in units of today's values.
#[derive(Clone, Copy, Debug)]
pub(super) struct ForwardState<P> {
    /// The forward plus the shift.
    pub x: Row<P>,
    /// `local_vol · δ x / (1 + δ F)`, which a visit's `vol` turns into its term in the drifts. A lognormal step uses no more than these two.
    pub drift_weight: Row<P>,
    /// A logarithm makes the move of `k` a sum, in which no error of the exponential builds up.
    pub log2_k: Row<P>,
    /// `k x^(β−1)`, or as much of it as a ceiling allows: the lognormal volatility of `x`, over `g`.
    pub local_vol: Row<P>,
    /// A bit for each path that its last move took to the cap.
    pub at_cap: u64,
}

/// The whole model.
#[derive(Clone, Debug)]
pub(crate) struct State<P> {
    pub(super) forwards: Vec<ForwardState<P>>,
    /// Joshi and Rebonato's `[a, b, ln c, ln d]`.
    pub(super) abcd: [Row; 4],
    /// A bit for each path that has ever been held at the cap.
    pub(super) capped: u64,
}

/// `δ x / (1 + δ F)`, the share of its bond's growth that moves with `x`.
#[inline(always)]
pub(super) fn moving_share<S: Simd, P: Precision, const N: usize>(
    terms: &OfForward<P>,
    x: Strip<S, P, N>,
) -> Strip<S, P, N> {
    x / (x + terms.rest_of_growth)
}

impl<P: Precision> ForwardState<P> {
    fn spread([x, drift_weight, log2_k, local_vol]: [f64; 4]) -> Self {
        let [x, drift_weight, log2_k, local_vol] = [x, drift_weight, log2_k, local_vol].map(Row::splat);
        Self { x, drift_weight, log2_k, local_vol, at_cap: 0 }
    }
}

impl<P: Precision> State<P> {
    pub fn today(plan: &Plan) -> Self {
        let today = |terms: &Forward| ForwardState::spread([1.0, 1.0 / (1.0 + terms.rest_of_growth), 0.0, 1.0]);
        let abcd = plan.model.stochastic_abcd().map_or([0.0; 4], StochasticAbcd::initial_state);
        Self { forwards: plan.forwards.iter().map(today).collect(), abcd: abcd.map(Row::splat), capped: 0 }
    }

    /// Copies `other` without allocating.
    pub fn reset(&mut self, other: &Self) {
        self.forwards.clone_from(&other.forwards);
        self.abcd = other.abcd;
        self.capped = other.capped;
    }

    pub fn save(&self) -> Vec<Row> {
        let rows = |it: &ForwardState<P>| [&it.x, &it.drift_weight, &it.log2_k, &it.local_vol].map(Row::widened);
        self.abcd.into_iter().chain(self.forwards.iter().flat_map(rows)).collect()
    }

    /// Puts every path where one path of a saved state is.
    pub fn branch_from(&mut self, saved: &[Row], lane: usize) {
        let on_that_path = |rows: &[Row; 4]| rows.each_ref().map(|row| row[lane]);
        let fours = saved.as_chunks::<4>().0;
        self.abcd = on_that_path(&fours[0]).map(Row::splat);
        for (forward, rows) in self.forwards.iter_mut().zip(&fours[1..]) {
            *forward = ForwardState::spread(on_that_path(rows));
        }
    }

    #[inline(always)]
    pub fn read_rate(&self, plan: &Plan, forward: usize, rate: &mut Row) {
        let (x, today, shift) = (&self.forwards[forward].x, plan.forwards[forward].x_today, plan.model.shift());
        for (rate, x) in rate.iter_mut().zip(x.0) {
            *rate = today * x.into() - shift;
        }
    }

    /// `k`, times the abcd function where that is stochastic.
    pub fn volatility(&self, plan: &Plan, forward: usize, time: f64) -> Row {
        let (log2_k, today) = (self.forwards[forward].log2_k.widened(), plan.model.k()[forward]);
        let mut level = Row::from_fn(|lane| today * log2_k[lane].exp2());
        if plan.model.stochastic_abcd().is_some() {
            let times = plan.model.curve().times();
            for (lane, level) in level.iter_mut().enumerate() {
                let shape = StochasticAbcd::shape(self.abcd.each_ref().map(|row| row[lane]));
                *level *= shape((times[forward] - time).max(0.0));
            }
        }
        level
    }

    /// How many of the first `count` paths have ever had a rate or a volatility held at the cap.
    pub fn capped_paths(&self, count: usize) -> u64 {
        (0..count).map(|lane| self.capped >> lane & 1).sum()
    }
}
