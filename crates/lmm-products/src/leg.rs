//! Coupon legs: floaters, CMS swaps, inverse floaters, target redemption notes, and callable versions of each.

use crate::index::{Period, Schedule};
use crate::options::checked_rate;
use crate::plausibility::{Level, hundredth, percent};
use crate::swaps::{first_call, state_of};
use crate::{Index, Payoff, Piece, Side, Underlying};
use core_types::{Error, ForwardCurve, OptionType, Result, Swap, Time, ensure};
use lmm_mc::{Script, Value};

/// Coupons of `gearing × index + spread`, between a floor and a cap, each paid at the end of its period. Becomes a
/// [`Trade`](crate::Trade) by `into()`.
///
/// A funded leg is worth what the note with those coupons is worth, less par.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Leg {
    pub(crate) schedule: Schedule,
    index: Index,
    side: Side,
    period: Option<Time>,
    gearing: f64,
    spread: f64,
    floor: Option<f64>,
    cap: Option<f64>,
    notionals: Option<Vec<f64>>,
    funding_spread: Option<f64>,
    target: Option<f64>,
    pub(crate) callable: bool,
}

impl Leg {
    /// The holder receives `index` in every grid period from `start` to `end`, and pays nothing.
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

    /// Whether the holder receives the coupons, as by default, or pays them.
    pub fn side(self, side: Side) -> Self {
        Self { side, ..self }
    }

    /// The length of each coupon period. Default: the grid's.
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

    /// Exchanges the coupons for the floating rate plus `spread`, paid in every grid period.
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

    /// Each period with its notional, signed for the holder.
    fn resolve(&self, curve: &ForwardCurve) -> Result<Vec<(Period, f64)>> {
        ensure::within("gearing", self.gearing, -1000.0, 1000.0)?;
        let rates = [
            ("spread", Some(self.spread)),
            ("floor", self.floor),
            ("cap", self.cap),
            ("funding_spread", self.funding_spread),
        ];
        rates.into_iter().try_for_each(|(name, rate)| checked_rate(name, rate.unwrap_or(0.0)).map(drop))?;
        self.target.map(|target| ensure::positive("target", target)).transpose()?;
        if let (Some(floor), Some(cap)) = (self.floor, self.cap)
            && floor > cap
        {
            return Err(Error::invalid(format!("the floor of {floor} is above the cap of {cap}")));
        }
        let periods = self.schedule.periods(curve, self.period)?;
        let notionals = self.notionals.clone().unwrap_or(vec![1.0; periods.len()]);
        if notionals.len() != periods.len() {
            let (given, count) = (notionals.len(), periods.len());
            return Err(Error::invalid(format!("notionals has {given} values, but the leg has {count} periods")));
        }
        let sign = -self.side.option_type().sign();
        let signed =
            |(period, notional)| Ok((period, sign * ensure::within("each of notionals", notional, 0.0, 1e18)?));
        periods.into_iter().zip(notionals).map(signed).collect()
    }

    pub(crate) fn doubts(&self, curve: &ForwardCurve, level: Level) -> Vec<Option<String>> {
        let spread_key = if self.gearing < 0.0 { "strike or spread" } else { "spread" };
        let rates = [(spread_key, Some(self.spread)), ("floor", self.floor), ("cap", self.cap)];
        let mut doubts = Vec::from(rates.map(|(key, rate)| level.too_large(key, rate?, self.gearing)));
        doubts.push(self.funding_spread.and_then(|spread| level.too_large("funding_spread", spread, 1.0)));

        // The coupons are at their highest where the index is far up or, for an inverse floater, a little below zero.
        let highest = self.spread + if self.gearing < 0.0 { -0.02 * self.gearing } else { self.gearing * level.far() };
        let highest = highest.max(self.floor.unwrap_or(highest)).min(self.cap.unwrap_or(f64::MAX));
        let periods = self.schedule.periods(curve, self.period).unwrap_or_default();
        let most = highest * periods.iter().map(|period| period.accrual).sum::<f64>();
        doubts.push(self.target.filter(|target| *target > most).map(|target| {
            let (shown, most) = (percent(target), percent(most));
            let finding =
                format!("a target of {target} is {shown} of the notional, and the coupons will hardly pass {most}");
            format!("{finding}; for {target}% write {}", hundredth(target))
        }));
        doubts
    }

    fn coupon_rate<'s>(&self, script: &'s Script, index: Value<'s>) -> Value<'s> {
        let rate = index * self.gearing + self.spread;
        let floored = self.floor.map_or(rate, |floor| rate.max(script.constant(floor)));
        self.cap.map_or(floored, |cap| floored.min(script.constant(cap)))
    }

    pub(crate) fn cash_flows(&self, script: &Script, non_call: Option<Time>) -> Result<()> {
        let (curve, periods) = (script.curve(), self.resolve(script.curve())?);
        let starts: Vec<usize> = periods.iter().map(|(period, _)| period.start).collect();
        let first_call = if self.callable { 1 + first_call(curve, &starts[1..], non_call)? } else { periods.len() };
        let (mut live, mut room) = (script.constant(1.0), self.target.map(|target| script.constant(target)));
        for (n, &(period, notional)) in periods.iter().enumerate() {
            if n >= first_call {
                let rest = Swap::new(period.start, periods[periods.len() - 1].0.end, period.end - period.start)?;
                let mut state = state_of(script, rest)?;
                state.push(self.coupon_rate(script, self.index.rate(script, &self.schedule, period, period.start)?));
                state.extend(room.map(Value::positive_part));
                script.exercise_right(period.start, script.constant(0.0), &state);
            }
            for i in self.funding_spread.map_or(0..0, |_| period.start..period.end) {
                let rate = script.fixing(i) + self.funding_spread.unwrap_or(0.0);
                script.pay(i + 1, live * rate * (-notional * curve.accruals()[i]));
            }
            let coupon = self.coupon_rate(script, self.index.fixing(script, &self.schedule, period)?) * period.accrual;
            script.pay(period.end, live * room.map_or(coupon, |room| coupon.min(room)) * notional);
            if let Some(room) = &mut room {
                *room = *room - coupon;
                live = live * room.is_positive();
            }
        }
        Ok(())
    }

    pub(crate) fn pieces(&self, curve: &ForwardCurve) -> Result<Option<Vec<Piece>>> {
        let mut pieces = Vec::new();
        for (period, notional) in self.resolve(curve)? {
            let (Some(rate), None, false) =
                (self.index.underlying(curve, &self.schedule, period)?, self.target, self.callable)
            else {
                return Ok(None);
            };
            let amount = notional * period.accrual;
            if self.gearing == 0.0 {
                let fixed = self.spread.max(self.floor.unwrap_or(f64::MIN)).min(self.cap.unwrap_or(f64::MAX));
                pieces.push(Piece::cash(amount * fixed, period.end));
            } else {
                pieces.extend([
                    Piece::new(amount * self.gearing, rate, Payoff::Linear),
                    Piece::cash(amount * self.spread, period.end),
                ]);
                // A floor on the coupon is a put that is bought, and a cap a call that is sold; a negative gearing swaps the types.
                for (level, sign) in [(self.floor, 1.0), (self.cap, -1.0)] {
                    let option_type = if sign * self.gearing > 0.0 { OptionType::Put } else { OptionType::Call };
                    let payoff = level.map(|level| Payoff::Option(option_type, (level - self.spread) / self.gearing));
                    pieces.extend(payoff.map(|payoff| Piece::new(sign * amount * self.gearing.abs(), rate, payoff)));
                }
            }
            for i in self.funding_spread.map_or(0..0, |_| period.start..period.end) {
                let amount = -notional * curve.accruals()[i];
                pieces.push(Piece::new(amount, Underlying::Forward(i), Payoff::Linear));
                pieces.push(Piece::cash(amount * self.funding_spread.unwrap_or(0.0), i + 1));
            }
        }
        Ok(Some(pieces))
    }
}
