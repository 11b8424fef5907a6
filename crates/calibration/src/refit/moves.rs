//! A fit's unknowns as moves that the engine can differentiate along.

use super::Refit;
use crate::Parameter;
use core_types::Result;
use lmm_mc::{Move, RiskRequest};
use lmm_models::Kind;
use std::sync::Arc;

/// The step in an unknown that does not move the model cell by cell.
const STEP: f64 = 1e-5;

impl Refit {
    /// Asks for the derivative by each free unknown, and returns their places among the request's.
    pub fn add_moves(&self, request: &mut RiskRequest) -> Result<Vec<usize>> {
        let groups: Vec<Parameter> = self.problem.parameters.groups().collect();
        let (problem, point) = (self.problem.clone(), self.point.clone());
        let slopes = Arc::new(move |field, cell, found: &mut _| problem.parameters.slopes(&point, field, cell, found));
        let by_cell = request.add(Move::Cells { count: groups.len(), slopes });

        let mut places = Vec::new();
        for &n in &self.free {
            if self.is_cell_by_cell(groups[n]) {
                places.push(by_cell.start + n);
                continue;
            }
            let mut point = self.point.clone();
            let size =
                if self.problem.parameters.unknowns[n].variable.is_bound_at(point[n] + STEP) { -STEP } else { STEP };
            point[n] += size;
            let moved = self.problem.parameters.model(&point)?;
            let direction = match groups[n] {
                Parameter::RateCorrelation | Parameter::VolCorrelation | Parameter::Skew => {
                    Move::Correlations { moved, size }
                }
                _ => Move::Model { moved, size },
            };
            places.push(request.add(direction).start);
        }
        Ok(places)
    }

    fn is_cell_by_cell(&self, group: Parameter) -> bool {
        use Parameter::*;
        let kind = self.model.kind();
        match group {
            _ if kind.is_short_rate() => false,
            // The mixing lends each forward's volatility to the others.
            _ if self.model.mixing().is_some() => false,
            RateCorrelation | VolCorrelation | VolCeiling | Beta | Shift => false,
            G | H => kind != Kind::JoshiRebonato,
            // A `k` that reverts does not keep its start as a factor.
            K => self.model.mean_reversion().is_none(),
            Skew => kind != Kind::MercurioMorini,
            _ => true,
        }
    }
}
