//! The chain rule from a plan's coefficients to the moves that were asked for.

use super::kernel::ByCoefficient;
use super::plan::{Plan, Visit};
use crate::moves::{Move, RiskRequest};
use crate::precision::Precision;
use lmm_models::{Cell, Field, Model};
use nalgebra::DMatrix;

/// How each coefficient changes along each move.
pub(super) struct Chain {
    /// For each visit and each [`Field`], where its entries start.
    starts: Vec<u32>,
    /// A move's place, and the slope along it.
    entries: Vec<(u32, f64)>,
    turns: Vec<Turn>,
}

/// How the loadings change along one move, laid out as the plan's are.
struct Turn {
    place: usize,
    rates: Vec<f64>,
    vols: Vec<f64>,
}

impl Chain {
    /// None if the steps' adjoint serves no move.
    pub fn new(plan: &Plan, request: &RiskRequest) -> Option<Self> {
        let moves: Vec<_> = request.placed().filter(|(_, direction)| Self::serves(&plan.model, direction)).collect();
        if moves.is_empty() {
            return None;
        }
        let mut chain = Self { starts: vec![0], entries: Vec::new(), turns: Vec::new() };
        let mut slopes = Vec::new();
        for (n, step) in plan.steps.iter().enumerate() {
            for visit in &plan.visits[step.falling.start..step.rising.end] {
                for field in Field::ALL {
                    for &(first, direction) in &moves {
                        slopes_of(direction, plan, (n, visit), field, &mut slopes);
                        let moved = slopes.drain(..).filter(|(_, slope)| *slope != 0.0);
                        chain.entries.extend(moved.map(|(place, slope)| ((first + place) as u32, slope)));
                    }
                    chain.starts.push(chain.entries.len() as u32);
                }
            }
        }
        for (place, direction) in moves {
            if let Move::Correlations { moved, size } = direction {
                chain.turns.push(Turn::new(place, plan, moved, *size));
            }
        }
        Some(chain)
    }

    pub fn serves(model: &Model, direction: &Move) -> bool {
        match direction {
            Move::Cells { .. } | Move::Time => true,
            Move::Correlations { .. } => model.stochastic_abcd().is_none() && model.mixing().is_none(),
            Move::Model { .. } | Move::Curve { .. } => false,
        }
    }

    pub fn needs_loadings(&self) -> bool {
        !self.turns.is_empty()
    }

    pub fn add<P: Precision>(&self, plan: &Plan, by: &ByCoefficient<P>, by_move: &mut [f64]) {
        for (n, (visit, by_visit)) in plan.visits.iter().zip(&by.visits).enumerate() {
            let share = f64::from(visit.area_share);
            // The area's variance holds `−¼ (h_within · skew)²`, where it is not zero.
            let area_by_skew = if share > 0.0 { -0.5 * visit.h_within.powi(2) * visit.skew } else { 0.0 };
            let ln_g_by_atanh_skew = 0.5 * (1.0 - share) * area_by_skew * visit.unskewed.powi(2);
            let by_field = [
                by_visit.ln_g,
                by_visit.ln_h + by_visit.ln_g * share,
                by_visit.atanh_skew + by_visit.ln_g * ln_g_by_atanh_skew,
            ];
            for (by_cell, ends) in by_field.into_iter().zip(self.starts[3 * n..].windows(2)) {
                for &(place, slope) in &self.entries[ends[0] as usize..ends[1] as usize] {
                    by_move[place as usize] += by_cell * slope;
                }
            }
        }
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let [by_rates, by_vols] = by.loadings();
        for turn in &self.turns {
            by_move[turn.place] += dot(&turn.rates, &by_rates) + dot(&turn.vols, &by_vols);
        }
    }
}

/// Appends the slopes of a visit's coefficient, in the plan's `n`-th step, along a move.
fn slopes_of(direction: &Move, plan: &Plan, (n, visit): (usize, &Visit), field: Field, found: &mut Vec<(usize, f64)>) {
    let (step, forward) = (&plan.steps[n], visit.forward as usize);
    match direction {
        Move::Cells { slopes, .. } => slopes(
            field,
            Cell { time: 0.5 * (step.from + step.to), expiry: plan.model.curve().times()[forward] },
            found,
        ),
        // Time that passes with no move comes off the first step, whose volatilities go as the root of its length.
        Move::Time if n == 0 && field != Field::Skew => found.push((0, -0.5 / step.to)),
        Move::Correlations { moved, size } if field == Field::Skew && visit.unskewed > 0.0 => {
            found.push((0, (moved.skew()[forward] - plan.model.skew()[forward]) / size / visit.unskewed.powi(2)));
        }
        _ => {}
    }
}

impl Turn {
    fn new(place: usize, plan: &Plan, moved: &Model, size: f64) -> Self {
        let [(rates, vols), (mut moved_rates, mut moved_vols)] = [&plan.model, moved].map(|model| {
            let loadings = model.loadings();
            let (rates, vols) = (loadings.rates(), loadings.vols_apart_from_rates());
            // A driver that only one of the two has adds no variance to first order.
            let rates =
                DMatrix::from_fn(rates.nrows(), plan.rate_factors, |i, f| rates.get((i, f)).map_or(0.0, |b| *b));
            let own_first = loadings.rates().ncols();
            let vols = vols.map(|vols| {
                let column = |f: usize| if f < plan.rate_factors { f } else { own_first + f - plan.rate_factors };
                DMatrix::from_fn(vols.nrows(), plan.factors, |i, f| vols.get((i, column(f))).map_or(0.0, |c| *c))
            });
            (rates, vols)
        });
        // Turning the drivers changes no law, but would add noise. A common volatility is tied to the first.
        if !plan.has_common_vol() {
            let turn = nearest_turn(&moved_rates, &rates);
            moved_rates *= &turn;
            if let Some((moved, vols)) = moved_vols.as_mut().zip(vols.as_ref()) {
                let (shared, own) = (..plan.rate_factors, plan.rate_factors..);
                let turned = moved.columns_range(shared) * turn;
                moved.columns_range_mut(shared).copy_from(&turned);
                let apart = moved.columns_range(own.clone()).into_owned();
                let turned = &apart * nearest_turn(&apart, &vols.columns_range(own.clone()).into_owned());
                moved.columns_range_mut(own).copy_from(&turned);
            }
        }
        let slopes = |moved: DMatrix<f64>, base: DMatrix<f64>| ((moved - base) / size).transpose().as_slice().to_vec();
        let vols = moved_vols.zip(vols).map_or(Vec::new(), |(moved, vols)| slopes(moved, vols));
        Self { place, rates: slopes(moved_rates, rates), vols }
    }
}

/// The orthogonal matrix that takes `rows` nearest to `target` (Schönemann, 1966).
fn nearest_turn(rows: &DMatrix<f64>, target: &DMatrix<f64>) -> DMatrix<f64> {
    let unturned = DMatrix::identity(rows.ncols(), rows.ncols());
    if rows.is_empty() {
        return unturned;
    }
    let factors = rows.tr_mul(target).svd(true, true);
    factors.u.zip(factors.v_t).map_or(unturned, |(left, right)| left * right)
}
