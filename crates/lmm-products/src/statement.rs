//! What a trade has still to pay, as a list.

use crate::index::IndexRate;
use crate::schedule::{Period, Timetable};
use core_types::Date;

/// One payment.
#[derive(Clone, Debug, PartialEq)]
pub struct Coupon {
    /// Such as `fixed` or `floating`.
    pub leg: &'static str,
    /// The payment, in years from today.
    pub paid: f64,
    /// The start, the end and the payment, if the curve has a date.
    pub dates: Option<[Date; 3]>,
    /// Its year fraction.
    pub accrual: f64,
    /// A factor on the trade's notional; negative if the holder pays.
    pub notional: f64,
    /// An option's strike.
    pub strike: Option<f64>,
    /// The fixed rate, or the index once it has fixed.
    pub rate: Option<f64>,
    /// That, or else the index by today's forwards.
    pub forecast: Option<f64>,
    /// What the index has earned so far in a period that is running, on a notional of one.
    pub earned: Option<f64>,
    /// For a trade's notional of one, if it is known.
    pub amount: Option<f64>,
    /// Whether an exercise, a trigger or a target decides if it is paid.
    pub is_contingent: bool,
    /// Why the index is not known, though it should be.
    pub missing: Option<String>,
}

impl Coupon {
    pub(crate) fn new(timetable: &Timetable, leg: &'static str, period: &Period, notional: f64) -> Self {
        let times = [period.start, period.end, period.paid];
        let on_the_grid = || {
            let [start, end, paid] = times.map(|time| timetable.curve.day_at(time));
            Some([start?, end?, paid?])
        };
        Self {
            leg,
            paid: period.paid,
            dates: period.dates.map(|dates| [dates.start, dates.end, dates.payment]).or_else(on_the_grid),
            accrual: period.accrual,
            notional,
            strike: None,
            rate: None,
            forecast: None,
            earned: None,
            amount: None,
            is_contingent: false,
            missing: None,
        }
    }

    /// A coupon at a rate that is fixed.
    pub(crate) fn at(self, rate: f64) -> Self {
        Self { rate: Some(rate), forecast: Some(rate), amount: Some(self.notional * self.accrual * rate), ..self }
    }

    /// A coupon on an index. `paid_rate` gives what it pays on the index's fixing, unless other fixings count too.
    pub(crate) fn on(self, index: core_types::Result<IndexRate>, paid_rate: impl Fn(f64) -> Option<f64>) -> Self {
        let index = match index {
            Ok(index) => index,
            Err(error) => return Self { missing: Some(error.to_string()), ..self },
        };
        let rate = index.is_known().then(|| index.forecast());
        let amount = rate.and_then(paid_rate).map(|paid| self.notional * self.accrual * paid);
        let earned = if let (IndexRate::Floating(floating), None) = (&index, rate) { floating.earned() } else { None };
        Self { rate, forecast: Some(index.forecast()), earned, amount, ..self }
    }

    pub(crate) fn contingent(self, is_contingent: bool) -> Self {
        Self { is_contingent, ..self }
    }
}

/// The periods that are still to be paid, each with its place.
pub(crate) fn unpaid<'p>(timetable: &Timetable, periods: &'p [Period]) -> impl Iterator<Item = (usize, &'p Period)> {
    periods.iter().enumerate().filter(|(_, period)| !timetable.has_passed(period.paid))
}
