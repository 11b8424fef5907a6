//! Strips of options, one in each period: caps and floors.

use crate::features::Features;
use crate::index::IndexRate;
use crate::plausibility::{Level, checked_strike};
use crate::schedule::{Period, Schedule, Timetable};
use crate::statement::{Coupon, unpaid};
use crate::{Index, Payoff, Piece};
use core_types::{Error, OptionType, Result, Strike, Time};
use lmm_mc::Script;

/// An option that is still to be paid.
pub(crate) struct Caplet {
    period: Period,
    rate: IndexRate,
    notional: f64,
    pub strike: f64,
}

/// Calls or puts on an index, one for each period and paid at its end: a cap or a floor. Becomes a
/// [`Trade`](crate::Trade) by `into()`.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct OptionStrip {
    pub(crate) schedule: Schedule,
    option_type: OptionType,
    pub(crate) strike: Strike,
    pub(crate) index: Index,
    digital: bool,
    period: Option<Time>,
    single: bool,
}

impl OptionStrip {
    /// Options on the floating rate in every period from `start` to `end`. At the money means the
    /// discounted average of the index's forwards.
    pub fn new(
        option_type: OptionType,
        start: impl Into<Time>,
        end: impl Into<Time>,
        strike: impl Into<Strike>,
    ) -> Self {
        let (schedule, strike) = (Schedule::new(start, end), strike.into());
        Self { schedule, option_type, strike, index: Index::Floating, digital: false, period: None, single: false }
    }

    /// The rate that the options are on.
    pub fn on(self, index: Index) -> Self {
        Self { index, ..self }
    }

    /// Each option pays the period's accrual if it ends in the money.
    pub fn digital(self) -> Self {
        Self { digital: true, ..self }
    }

    /// The length of each period. Default: the index's.
    pub fn period(self, length: impl Into<Time>) -> Self {
        Self { period: Some(length.into()), ..self }
    }

    /// One option from `start` to `end`: a caplet or a floorlet. On the floating rate that must be one of the
    /// index's periods.
    pub fn single(self) -> Self {
        Self { single: true, ..self }
    }

    pub(crate) fn periods(&self, timetable: &Timetable) -> Result<Vec<Period>> {
        if !self.single {
            return timetable.coupon_periods(self.period);
        }
        let (whole, curve) = (timetable.whole()?, timetable.curve);
        let (keys, count) = match &timetable.dated {
            // Any period of an overnight rate is one rate.
            Some(_) if curve.fixing() == core_types::Fixing::InArrears => ("", 1.0),
            Some(dated) => {
                ("effective and maturity", 12.0 * (whole.end - whole.start) / f64::from(dated.rules.index.months))
            }
            None => ("start and end", (curve.place_of(whole.end).date - curve.place_of(whole.start).date) as f64),
        };
        if self.index == Index::Floating && count.round() > 1.0 {
            return Err(Error::invalid(format!(
                "{keys} span {count:.0} of the model's periods, not one; use a cap or a floor"
            )));
        }
        Ok(vec![whole])
    }

    pub(crate) fn caplets(&self, timetable: &Timetable, features: &Features) -> Result<Vec<Caplet>> {
        let periods = self.periods(timetable)?;
        let notionals = features.notionals(periods.len())?;
        let (mut rates, mut floating, mut annuity) = (Vec::new(), 0.0, 0.0);
        for (n, period) in unpaid(timetable, &periods) {
            let rate = self.index.in_period(timetable, period)?;
            let weight = notionals[n] * period.accrual * timetable.curve.discount_to(period.paid);
            floating += weight * rate.forecast();
            annuity += weight;
            rates.push((n, rate));
        }
        let at_the_money = if annuity > 0.0 { floating / annuity } else { 0.0 };
        let strikes = features.strikes(checked_strike(self.strike, at_the_money)?, periods.len())?;
        let caplet =
            |(n, rate): (usize, _)| Caplet { period: periods[n], rate, notional: notionals[n], strike: strikes[n] };
        Ok(rates.into_iter().map(caplet).collect())
    }

    /// Whether a flat volatility can stand for its price.
    pub(crate) fn is_plain(&self) -> bool {
        self.index == Index::Floating && !self.digital
    }

    pub(crate) fn is_single(&self) -> bool {
        self.single
    }

    pub(crate) fn doubt(&self, level: Level) -> Option<String> {
        match self.index {
            // A spread is a hundredth of the rates often enough.
            Index::CmsSpread(..) => level.too_large("strike", self.strike.rate(0.0), 1.0),
            _ => level.odd_strike(self.strike),
        }
    }

    pub(crate) fn cash_flows(&self, script: &Script, timetable: &Timetable, features: &Features) -> Result<()> {
        for Caplet { period, rate, notional, strike } in self.caplets(timetable, features)? {
            let moneyness = (rate.fixing(script) - strike) * self.option_type.sign();
            let payoff = if self.digital { moneyness.is_positive() } else { moneyness.positive_part() };
            timetable.pay(script, period.paid, payoff * (notional * period.accrual));
        }
        Ok(())
    }

    fn payoff(&self, fixing: f64, strike: f64) -> f64 {
        let moneyness = (fixing - strike) * self.option_type.sign();
        if self.digital { f64::from(moneyness > 0.0) } else { moneyness.max(0.0) }
    }

    pub(crate) fn pieces(&self, timetable: &Timetable, features: &Features) -> Result<Option<Vec<Piece>>> {
        let piece = |Caplet { period, rate, notional, strike }: Caplet| {
            let amount = notional * period.accrual;
            if rate.is_known() {
                return Ok(Some(Piece::cash(amount * self.payoff(rate.forecast(), strike), period.paid)));
            }
            let payoff = if self.digital { Payoff::Digital } else { Payoff::Option }(self.option_type, strike);
            Ok(self.index.underlying(timetable, &period)?.map(|rate| Piece::new(amount, rate, payoff)))
        };
        self.caplets(timetable, features)?.into_iter().map(piece).collect()
    }

    pub(crate) fn coupons(&self, timetable: &Timetable, features: &Features) -> Result<Vec<Coupon>> {
        let periods = self.periods(timetable)?;
        let notionals = features.notionals(periods.len())?;
        let strike = match self.strike {
            Strike::Rate(strike) => strike,
            _ => self.caplets(timetable, features)?.first().map_or(0.0, |caplet| caplet.strike),
        };
        let strikes = features.strikes(strike, periods.len())?;
        let coupon = |(n, period): (usize, &Period)| {
            let coupon = Coupon { strike: Some(strikes[n]), ..Coupon::new(timetable, "option", period, notionals[n]) };
            coupon.on(self.index.in_period(timetable, period), |fixing| Some(self.payoff(fixing, strikes[n])))
        };
        Ok(unpaid(timetable, &periods).map(coupon).collect())
    }
}
