//! The index's par rates from basis swaps against another tenor.

use crate::bootstrap::ParSwap;
use crate::quoted_curve::{Point, QuotedCurve};
use core_types::spline::LogSpline;
use core_types::{Date, Result};
use schedules::Rules;

/// Swaps of the index against another floating rate, with a spread on one leg.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BasisSwaps {
    pub spreads: QuotedCurve,
    /// The other leg's period; none for the overnight rate, which pays with the index.
    pub other_months: Option<u32>,
    pub index_has_spread: bool,
}

impl BasisSwaps {
    /// The rules of swaps against the other leg's rate.
    pub fn other_leg(&self, rules: &Rules) -> Rules {
        let mut other = rules.clone();
        other.floating_months = self.other_months.unwrap_or(rules.floating_months);
        other.index.months = self.other_months.unwrap_or(rules.index.months);
        other
    }

    /// The par rates that make the index's leg worth the other, which is projected on `other`.
    pub fn par_rates(
        &self,
        today: Date,
        rules: &Rules,
        other: &LogSpline,
        discounting: &LogSpline,
    ) -> Result<QuotedCurve> {
        let other_leg = self.other_leg(rules);
        let par_rate = |point: &Point| {
            let swap = |rules| ParSwap::new(point, today, rules);
            let (own_swap, other_swap) = (swap(rules)?, swap(&other_leg)?);
            let spread = if self.index_has_spread {
                -point.value * own_swap.floating_annuity(discounting)
            } else {
                point.value * other_swap.floating_annuity(discounting)
            };
            let value = (other_swap.floating_leg(other, discounting) + spread) / own_swap.annuity(discounting);
            Ok(Point { value, ..point.clone() })
        };
        let points = self.spreads.points.iter().filter(|point| other.reaches(today.years_until(point.date)));
        Ok(QuotedCurve { points: points.map(par_rate).collect::<Result<_>>()?, ..self.spreads.clone() })
    }
}
