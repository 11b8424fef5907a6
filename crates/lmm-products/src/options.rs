//! Strips of options, one in each period: caps and their path-dependent kin.

use crate::index::{Period, Schedule};
use crate::plausibility::Level;
use crate::{Index, Payoff, Piece};
use core_types::{Error, ForwardCurve, OptionType, Result, Strike, Time, ensure};
use lmm_mc::{Script, Value};

/// Calls or puts on an index, one for each period and paid at its end: a cap or a floor. Becomes a
/// [`Trade`](crate::Trade) by `into()`.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct OptionStrip {
    pub(crate) schedule: Schedule,
    option_type: OptionType,
    strike: Strike,
    index: Index,
    digital: bool,
    period: Option<Time>,
    single: bool,
}

impl OptionStrip {
    /// Options on the floating rate in every grid period from `start` to `end`. At the money means the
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

    /// The length of each period. Default: the grid's.
    pub fn period(self, length: impl Into<Time>) -> Self {
        Self { period: Some(length.into()), ..self }
    }

    /// One option from `start` to `end`: a caplet or a floorlet. On the floating rate that must be one grid period.
    pub fn single(self) -> Self {
        Self { single: true, ..self }
    }

    fn resolve(&self, curve: &ForwardCurve) -> Result<(Vec<Period>, f64)> {
        let mut periods = self.schedule.periods(curve, self.period)?;
        if self.single {
            let span = curve.span(self.schedule.start, self.schedule.end)?;
            let count = span.end() - span.start();
            if self.index == Index::Floating && count > 1 {
                return Err(Error::invalid(format!(
                    "start and end span {count} of the model's periods, not one; use a cap or a floor"
                )));
            }
            periods = vec![Period::new(curve, span.start(), span.end())];
        }
        let (mut floating, mut annuity) = (0.0, 0.0);
        for &period in &periods {
            let weight = period.accrual * curve.discounts()[period.end];
            floating += weight * self.index.today(curve, &self.schedule, period)?;
            annuity += weight;
        }
        Ok((periods, checked_strike(self.strike, floating / annuity)?))
    }

    pub(crate) fn doubt(&self, level: Level) -> Option<String> {
        match self.index {
            // A spread is a hundredth of the rates often enough.
            Index::CmsSpread(..) => level.too_large("strike", self.strike.rate(0.0), 1.0),
            _ => level.odd_strike(self.strike),
        }
    }

    pub(crate) fn cash_flows(&self, script: &Script) -> Result<()> {
        let (periods, strike) = self.resolve(script.curve())?;
        for period in periods {
            let moneyness = (self.index.fixing(script, &self.schedule, period)? - strike) * self.option_type.sign();
            let payoff = if self.digital { moneyness.is_positive() } else { moneyness.positive_part() };
            script.pay(period.end, payoff * period.accrual);
        }
        Ok(())
    }

    pub(crate) fn pieces(&self, curve: &ForwardCurve) -> Result<Option<Vec<Piece>>> {
        let (periods, strike) = self.resolve(curve)?;
        let payoff = if self.digital { Payoff::Digital } else { Payoff::Option }(self.option_type, strike);
        let piece = |period: Period| {
            Ok(self
                .index
                .underlying(curve, &self.schedule, period)?
                .map(|rate| Piece::new(period.accrual, rate, payoff)))
        };
        periods.into_iter().map(piece).collect()
    }
}

pub(crate) fn checked_strike(strike: Strike, at_the_money: f64) -> Result<f64> {
    checked_rate("strike", strike.rate(at_the_money))
}

/// A rate of 100% or more is nearly always a percentage typed as a decimal.
pub(crate) fn checked_rate(name: &str, rate: f64) -> Result<f64> {
    ensure::within(format_args!("{name}, in decimals,"), rate, -1.0, 1.0)
}

/// A cap whose strike is the previous fixing plus `spread`. A `sticky` one takes the lesser of that fixing and the
/// previous strike. A cap that starts today has today's forward as its previous fixing.
pub(crate) fn ratchet_cap(script: &Script, schedule: &Schedule, spread: f64, sticky: bool) -> Result<()> {
    let (periods, spread) = (schedule.periods(script.curve(), None)?, checked_rate("spread", spread)?);
    let mut strike =
        periods[0].start.checked_sub(1).map_or(script.forward(0, 0), |before| script.fixing(before)) + spread;
    for period in periods {
        let fixing = script.fixing(period.start);
        script.pay(period.end, (fixing - strike).positive_part() * period.accrual);
        strike = if sticky { fixing.min(strike) } else { fixing } + spread;
    }
    Ok(())
}

/// A cap that pays only its first `limit` caplets that end in the money.
pub(crate) fn flexi_cap(script: &Script, schedule: &Schedule, strike: Strike, limit: usize) -> Result<()> {
    let (periods, strike) =
        OptionStrip::new(OptionType::Call, schedule.start, schedule.end, strike).resolve(script.curve())?;
    ensure::within("max_exercises", limit as f64, 1.0, periods.len() as f64)?;
    // `at_most[n]` is 1 while no more than n caplets have paid. A count would hide each jump from the Greeks.
    let mut at_most: Vec<Value> = vec![script.constant(1.0); limit];
    for period in periods {
        let moneyness = script.fixing(period.start) - strike;
        script.pay(period.end, at_most[limit - 1] * moneyness.positive_part() * period.accrual);
        let pays = moneyness.is_positive();
        for n in (0..limit).rev() {
            let exactly = if n == 0 { at_most[0] } else { at_most[n] - at_most[n - 1] };
            at_most[n] = at_most[n] - pays * exactly;
        }
    }
    Ok(())
}
