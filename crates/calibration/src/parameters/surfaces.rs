//! The corrections over calendar time and time to expiry.

use super::penalty::{Penalty, Stiffness};
use super::{Block, Draft, Reach, Unknown};
use core_types::Result;
use lmm_models::{Cell, Field, Model};
use numerics::Variable;
use vol_functions::{Surface, linear_shares};

/// A surface's value at each knot, row by row.
pub(super) struct SurfaceKnots {
    field: Field,
    times: Vec<f64>,
    to_expiry: Vec<f64>,
}

impl SurfaceKnots {
    pub fn new(field: Field, reach: &Reach) -> Self {
        let [times, to_expiry] = reach.surface(field);
        Self { field, times, to_expiry }
    }
}

impl Block for SurfaceKnots {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let surface = match self.field {
            Field::Vol => start.g_surface(),
            Field::VolOfVol => start.h_surface(),
            Field::Skew => start.skew_surface(),
        };
        let unknown = |time: f64, to_expiry: f64| Unknown {
            part: format!(" at {time:.2} years, {to_expiry:.2} before expiry"),
            variable: Variable::new(surface.map_or(0.0, |surface| surface.value(time, to_expiry)), -4.0, 4.0),
            typical: 0.0,
            anchor: 0.005,
        };
        self.times.iter().flat_map(|&time| self.to_expiry.iter().map(move |&left| unknown(time, left))).collect()
    }

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>> {
        let rows = x.chunks(self.to_expiry.len()).map(<[f64]>::to_vec).collect();
        let surface = Surface::new(self.times.clone(), self.to_expiry.clone(), rows)?;
        Ok(draft.set(|builder| match self.field {
            Field::Vol => builder.g_surface(surface),
            Field::VolOfVol => builder.h_surface(surface),
            Field::Skew => builder.skew_surface(surface),
        }))
    }

    /// Tuned on the USD 2024, EUR 2012 and EUR 2016 markets, for the errors of swaptions that a fit has not seen.
    fn roughness(&self) -> Vec<Penalty> {
        let stiffness = match self.field {
            Field::Vol => Stiffness { level: 1.0, slope: 1.3, curvature: 0.6 },
            Field::VolOfVol => Stiffness { level: 0.8, slope: 0.8, curvature: 0.0 },
            Field::Skew => Stiffness { level: 0.6, slope: 0.7, curvature: 0.0 },
        };
        stiffness.of_grid(self.times.len(), self.to_expiry.len())
    }

    fn field(&self) -> Option<Field> {
        Some(self.field)
    }

    fn slopes(&self, _: &[f64], cell: Cell, give: &mut dyn FnMut(usize, f64)) {
        let columns = linear_shares(&self.to_expiry, cell.years_left());
        for (row, row_share) in linear_shares(&self.times, cell.time) {
            for (column, column_share) in columns {
                give(row * self.to_expiry.len() + column, row_share * column_share);
            }
        }
    }
}
