//! Coupon legs: floaters, CMS swaps, inverse floaters, target redemption notes, range accruals, snowballs, and
//! callable versions of each.

mod payments;

use crate::plausibility::{Level, hundredth, percent};
use crate::range::Range;
use crate::schedule::Schedule;
use crate::{Index, Side};
use core_types::{ForwardCurve, Time};

/// Coupons of `gearing × index + spread`, between a floor and a cap, each paid at the end of its period. Becomes a
/// [`Trade`](crate::Trade) by `into()`.
///
/// A funded leg is worth what the note with those coupons is worth, less par.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Leg {
    pub(crate) schedule: Schedule,
    pub(crate) index: Index,
    side: Side,
    period: Option<Time>,
    gearing: f64,
    spread: f64,
    floor: Option<f64>,
    cap: Option<f64>,
    pub(crate) notionals: Option<Vec<f64>>,
    range: Range,
    /// A snowball's coupon before its first.
    previous_coupon: Option<f64>,
    funding_spread: Option<f64>,
    target: Option<f64>,
    pub(crate) callable: bool,
}

impl Leg {
    /// The holder receives `index` in every period from `start` to `end`, and pays nothing.
    pub fn new(index: Index, start: impl Into<Time>, end: impl Into<Time>) -> Self {
        Self {
            schedule: Schedule::new(start, end),
            index,
            side: Side::Receiver,
            period: None,
            gearing: 1.0,
            spread: 0.0,
            floor: None,
            cap: None,
            notionals: None,
            range: Range::default(),
            previous_coupon: None,
            funding_spread: None,
            target: None,
            callable: false,
        }
    }

    /// The holder receives the swap rate of a tenor, and pays the floating rate.
    pub fn cms_swap(start: impl Into<Time>, end: impl Into<Time>, tenor: impl Into<Time>) -> Self {
        Self::new(Index::Cms(tenor.into()), start, end).funded(0.0)
    }

    /// The holder receives `max(strike − floating, 0)`, and pays the floating rate.
    pub fn inverse_floater(start: impl Into<Time>, end: impl Into<Time>, strike: f64) -> Self {
        Self::new(Index::Floating, start, end).gearing(-1.0).spread(strike).floor(0.0).funded(0.0)
    }

    /// The holder receives `coupon` for the days on which `index` lies in a range, and pays the floating rate. Set the
    /// range by [`Self::lower`] and [`Self::upper`].
    pub fn range_accrual(index: Index, start: impl Into<Time>, end: impl Into<Time>, coupon: f64) -> Self {
        Self::new(index, start, end).gearing(0.0).spread(coupon).funded(0.0)
    }

    /// The holder receives `max(previous coupon + strike − floating, 0)`, and pays the floating rate.
    pub fn snowball(start: impl Into<Time>, end: impl Into<Time>, strike: f64, previous_coupon: f64) -> Self {
        Self::inverse_floater(start, end, strike).previous_coupon(previous_coupon)
    }

    /// Pays each coupon only for the days on which the index is at least this.
    pub fn lower(self, lower: f64) -> Self {
        Self { range: Range { lower: Some(lower), ..self.range }, ..self }
    }

    /// Pays each coupon only for the days on which the index is at most this.
    pub fn upper(self, upper: f64) -> Self {
        Self { range: Range { upper: Some(upper), ..self.range }, ..self }
    }

    /// Adds each coupon's rate to the next, starting with this one before the first.
    pub fn previous_coupon(self, rate: f64) -> Self {
        Self { previous_coupon: Some(rate), ..self }
    }

    /// Whether the holder receives the coupons, as by default, or pays them.
    pub fn side(self, side: Side) -> Self {
        Self { side, ..self }
    }

    /// The length of each coupon period. Default: the index's.
    pub fn period(self, length: impl Into<Time>) -> Self {
        Self { period: Some(length.into()), ..self }
    }

    /// The factor on the index. Zero makes a fixed leg.
    pub fn gearing(self, gearing: f64) -> Self {
        Self { gearing, ..self }
    }

    /// Added to the geared index.
    pub fn spread(self, spread: f64) -> Self {
        Self { spread, ..self }
    }

    /// The least coupon rate.
    pub fn floor(self, floor: f64) -> Self {
        Self { floor: Some(floor), ..self }
    }

    /// The greatest coupon rate.
    pub fn cap(self, cap: f64) -> Self {
        Self { cap: Some(cap), ..self }
    }

    /// A factor on the trade's notional for each coupon period.
    pub fn notionals(self, factors: impl Into<Vec<f64>>) -> Self {
        Self { notionals: Some(factors.into()), ..self }
    }

    /// Exchanges the coupons for the floating rate plus `spread`, paid as on a swap.
    pub fn funded(self, spread: f64) -> Self {
        Self { funding_spread: Some(spread), ..self }
    }

    /// Leaves the coupons alone, with nothing in exchange.
    pub fn unfunded(self) -> Self {
        Self { funding_spread: None, ..self }
    }

    /// Ends the trade once the coupons add up to this share of the notional; the last is cut to fit.
    pub fn target(self, target: f64) -> Self {
        Self { target: Some(target), ..self }
    }

    /// Lets the holder cancel, for nothing, at the start of any coupon period but the first.
    pub fn callable(self) -> Self {
        Self { callable: true, ..self }
    }

    pub(crate) fn doubts(&self, curve: &ForwardCurve, level: Level) -> Vec<Option<String>> {
        let spread_key = if self.gearing < 0.0 { "strike or spread" } else { "spread" };
        let rates = [(spread_key, Some(self.spread)), ("floor", self.floor), ("cap", self.cap)];
        let mut doubts = Vec::from(rates.map(|(key, rate)| level.too_large(key, rate?, self.gearing)));
        let levels =
            [("lower", self.range.lower), ("upper", self.range.upper), ("previous_coupon", self.previous_coupon)];
        doubts.extend(levels.map(|(key, rate)| level.too_large(key, rate?, 1.0)));
        doubts.push(self.funding_spread.and_then(|spread| level.too_large("funding_spread", spread, 1.0)));

        // The coupons are at their highest where the index is far up or, for an inverse floater, a little below zero.
        let highest = self.spread + if self.gearing < 0.0 { -0.02 * self.gearing } else { self.gearing * level.far() };
        let highest = highest.max(self.floor.unwrap_or(highest)).min(self.cap.unwrap_or(f64::MAX));
        let periods = self.schedule.on(curve).and_then(|timetable| self.periods(&timetable)).unwrap_or_default();
        let most = highest * periods.iter().map(|period| period.accrual).sum::<f64>();
        doubts.push(self.target.filter(|target| *target > most && self.previous_coupon.is_none()).map(|target| {
            let (shown, most) = (percent(target), percent(most));
            let finding =
                format!("a target of {target} is {shown} of the notional, and the coupons will hardly pass {most}");
            format!("{finding}; for {target}% write {}", hundredth(target))
        }));
        doubts
    }
}
