//! The index's par rates from basis swaps against another tenor.

use crate::Conventions;
use crate::bootstrap::ParSwap;
use crate::curve::{Point, QuotedCurve};
use crate::spline::LogSpline;
use core_types::Result;

/// Swaps of the index against another floating rate, with a spread on one leg.
pub(crate) struct BasisSwaps {
    pub spreads: QuotedCurve,
    /// The other leg's period; none for the overnight rate, which pays with the index.
    pub other_months: Option<u32>,
    pub index_has_spread: bool,
}

impl BasisSwaps {
    /// The conventions of swaps against the other leg's rate.
    pub fn other_leg(&self, conventions: &Conventions) -> Conventions {
        Conventions { floating_months: self.other_months.unwrap_or(conventions.floating_months), ..*conventions }
    }

    /// The par rates that make the index's leg worth the other, which is projected on `other`.
    pub fn par_rates(
        &self,
        conventions: &Conventions,
        other: &LogSpline,
        discounting: &LogSpline,
    ) -> Result<QuotedCurve> {
        let par_rate = |point: &Point| {
            let swap = |conventions| ParSwap::new(&point.place, point.date, 0.0, false, conventions);
            let (own_swap, other_swap) = (swap(conventions)?, swap(&self.other_leg(conventions))?);
            let spread = if self.index_has_spread {
                -point.value * own_swap.floating_annuity(discounting)
            } else {
                point.value * other_swap.floating_annuity(discounting)
            };
            let value = (other_swap.floating_leg(other, discounting) + spread) / own_swap.annuity(discounting);
            Ok(Point { value, ..point.clone() })
        };
        let today = conventions.date;
        let points = self.spreads.points.iter().filter(|point| other.reaches(today.years_until(point.date)));
        Ok(QuotedCurve { points: points.map(par_rate).collect::<Result<_>>()?, ..self.spreads.clone() })
    }
}
