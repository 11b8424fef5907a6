//! A price's derivatives by the plan's own numbers, summed over a block's paths as the backward sweep passes them.

use super::coefficients::OfVisit;
use super::drift::ShiftedDraws;
use super::forward_adjoint::ByVisitRows;
use crate::market::plan::Plan;
use crate::market::visit::ByVisit;
use crate::precision::Precision;
use crate::strip::{Rounded, Subtotals, wide_spans};
use fearless_simd::Simd;

pub(crate) struct ByCoefficient<P> {
    /// Those that the sweep passes.
    pub visits: Vec<ByVisit>,
    /// These two are laid out as the plan's loadings are, or are empty if they are not wanted.
    rate_loadings: Vec<Subtotals<P>>,
    vol_loadings: Vec<Subtotals<P>>,
    /// The running `u`, taken back visit by visit.
    draws: ShiftedDraws<P>,
}

impl<P: Precision> ByCoefficient<P> {
    pub fn new(plan: &Plan, with_loadings: bool) -> Self {
        let sums_for =
            |loadings: &[f64], wanted: bool| vec![Subtotals::default(); loadings.len() * usize::from(wanted)];
        Self {
            visits: Vec::new(),
            rate_loadings: sums_for(&plan.rate_loadings, with_loadings),
            vol_loadings: sums_for(&plan.vol_loadings, with_loadings && plan.has_own_vols()),
            draws: ShiftedDraws::new(plan),
        }
    }

    /// By the rates' loadings, and by the volatilities'.
    pub fn loadings(&self) -> [Vec<f64>; 2] {
        [&self.rate_loadings, &self.vol_loadings].map(|sums| sums.iter().map(Subtotals::total).collect())
    }

    pub(super) fn start(&mut self, plan: &Plan, stop: usize) {
        let visits = plan.steps.get(stop).map_or(plan.visits.len(), |step| step.falling.start);
        self.visits.clear();
        self.visits.resize(visits, ByVisit::default());
        self.rate_loadings.fill(Subtotals::default());
        self.vol_loadings.fill(Subtotals::default());
    }

    pub(super) fn start_pass(&mut self, last_draws: &ShiftedDraws<P>) {
        self.draws.rows.copy_from_slice(&last_draws.rows);
    }

    /// A loading reads a shock off `u`, and a rate's then puts the forward's drift term into the later `u`.
    #[inline(always)]
    pub(super) fn add_loadings<S: Simd>(
        &mut self,
        simd: S,
        (visit, loading): (&OfVisit<P>, &[Rounded<P>]),
        by: &ByVisitRows<P>,
        by_later_draws: &ShiftedDraws<P>,
    ) {
        let (row, draws) = (visit.row as usize, &mut self.draws.rows);
        let by_rates = self.rate_loadings.get_mut(row * loading.len()..).unwrap_or_default();
        let by_vols = self.vol_loadings.get_mut(row * draws.len()..).unwrap_or_default();
        for span in wide_spans::<S, P>(simd) {
            let term = span.load(&by.term_itself);
            let by_dw = span.load(&by.shocks.dw);
            for (factor, (by_rate, loading)) in by_rates.iter_mut().zip(loading).enumerate() {
                let earlier_draw = term.mul_add(-loading.get(), span.load(&draws[factor]));
                span.store(&mut draws[factor], earlier_draw);
                by_dw.add_dot_to(earlier_draw, by_rate);
                term.add_dot_to(span.load(&by_later_draws.rows[factor]), by_rate);
            }
            let by_apart = span.load(&by.shocks.dz) * visit.unskewed;
            for (by_vol, draw) in by_vols.iter_mut().zip(&*draws) {
                by_apart.add_dot_to(span.load(draw), by_vol);
            }
        }
    }
}
