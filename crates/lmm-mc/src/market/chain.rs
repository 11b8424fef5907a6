//! The chain rule from a plan's coefficients to the moves that were asked for.

use super::kernel::{ByCeiling, ByCoefficient};
use super::plan::Plan;
use super::visit::{ByVisit, Visit};
use crate::moves::{Move, RiskRequest};
use crate::precision::Precision;
use lmm_models::{Cell, Field, Model};
use nalgebra::DMatrix;
use std::collections::BTreeMap;

/// How each coefficient changes along each move.
pub(super) struct Chain {
    /// For each visit and each [`Field`], where its entries start.
    starts: Vec<u32>,
    /// A move's place, and the slope along it.
    entries: Vec<(u32, f64)>,
    /// For each forward with a ceiling, by a move's place: the slopes of the logarithms of its cut and of its top.
    ceilings: Vec<Vec<(u32, [f64; 2])>>,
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
        let mut chain = Self { starts: vec![0], entries: Vec::new(), ceilings: Vec::new(), turns: Vec::new() };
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
        if plan.has_ceiling() {
            chain.ceilings = chain.ceiling_slopes(plan);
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

    /// The entries of the plan's `n`-th visit, field by field.
    fn entries_of(&self, n: usize) -> [&[(u32, f64)]; 3] {
        let ends = &self.starts[3 * n..];
        std::array::from_fn(|field| &self.entries[ends[field] as usize..ends[field + 1] as usize])
    }

    /// A ceiling's shape comes from all of its forward's steps, even those after the last that a trade reads.
    fn ceiling_slopes(&self, plan: &Plan) -> Vec<Vec<(u32, [f64; 2])>> {
        let mut ceilings = vec![BTreeMap::<u32, [f64; 2]>::new(); plan.forwards.len()];
        for step in &plan.steps {
            for n in step.falling.start..step.rising.end {
                let visit = &plan.visits[n];
                let forward = visit.forward as usize;
                let Some(corner) = &plan.forwards[forward].corner else { continue };
                let [of_cut, of_top] = corner.slopes(step.to, visit).map(|slopes| by_fields(visit, slopes));
                for (field, entries) in self.entries_of(n).into_iter().enumerate() {
                    for &(place, slope) in entries {
                        let [ln_cut, ln_top] = ceilings[forward].entry(place).or_default();
                        *ln_cut += of_cut[field] * slope;
                        *ln_top += of_top[field] * slope;
                    }
                }
            }
        }
        ceilings.into_iter().map(Vec::from_iter).collect()
    }

    pub fn add<P: Precision>(&self, plan: &Plan, by: &ByCoefficient<P>, ceilings: &[ByCeiling], by_move: &mut [f64]) {
        for (n, (visit, by_visit)) in plan.visits.iter().zip(&by.visits).enumerate() {
            for (by_cell, entries) in by_fields(visit, *by_visit).into_iter().zip(self.entries_of(n)) {
                for &(place, slope) in entries {
                    by_move[place as usize] += by_cell * slope;
                }
            }
        }
        for (by_ceiling, slopes) in ceilings.iter().zip(&self.ceilings) {
            for &(place, [ln_cut, ln_top]) in slopes {
                by_move[place as usize] += by_ceiling.ln_cut * ln_cut + by_ceiling.ln_top * ln_top;
            }
        }
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let [by_rates, by_vols] = by.loadings();
        for turn in &self.turns {
            by_move[turn.place] += dot(&turn.rates, &by_rates) + dot(&turn.vols, &by_vols);
        }
    }
}

/// Turns derivatives by a visit's coefficients into those by each [`Field`]. The lift in `g` follows `h` and the skew.
fn by_fields(visit: &Visit, by: ByVisit) -> [f64; 3] {
    let of_lift = visit.lift_slopes();
    [by.ln_g, by.ln_h + by.ln_g * of_lift.ln_h, by.atanh_skew + by.ln_g * of_lift.atanh_skew]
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
