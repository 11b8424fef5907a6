//! A payoff as data: a list of steps, each of which reads the market, does arithmetic on earlier steps, or pays.
//!
//! Python writes these. There is no loop, no call and no name in them, so reading one runs no code of its author's.

mod flips;
mod market;
mod read;

use crate::schedule::{Period, Timetable};
use crate::statement::Coupon;
use core_types::{Error, Result, Time};
use flips::Flips;
use lmm_mc::{Script, Value};
use market::{Market, Observation};
use schedules::TradeConventions;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Recording {
    steps: Arc<[Step]>,
    /// What its calendar dates follow.
    pub conventions: Arc<TradeConventions>,
}

#[derive(Clone, Debug, PartialEq)]
struct Step {
    action: Action,
    operands: Vec<Operand>,
    /// Where its author wrote it.
    line: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Action {
    Observe(Observation),
    Compute(Function),
    /// Pays the operand.
    Pay(Time),
    /// A right to the first operand in place of all later steps. The others are regressors.
    Exercise(Time),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Maximum,
    Minimum,
    /// 1 where the first is above the second, else 0.
    Greater,
    Exp,
    Log,
    Sqrt,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Operand {
    Number(f64),
    /// An earlier step's value.
    Step(usize),
}

impl Operand {
    fn step(&self) -> Option<usize> {
        if let Self::Step(earlier) = *self { Some(earlier) } else { None }
    }
}

impl Function {
    fn of<'s>(self, operands: &[Value<'s>]) -> Value<'s> {
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        match self {
            Self::Add => first + last,
            Self::Subtract => first - last,
            Self::Multiply => first * last,
            Self::Divide => first / last,
            Self::Maximum => first.max(last),
            Self::Minimum => first.min(last),
            Self::Greater => (first - last).is_positive(),
            Self::Exp => first.exp(),
            Self::Log => first.ln(),
            Self::Sqrt => first.sqrt(),
        }
    }
}

impl Recording {
    /// The `timetable` brings the curve and the past fixings.
    pub fn cash_flows(&self, script: &Script, timetable: &Timetable) -> Result<()> {
        let market = Market { timetable, conventions: &self.conventions };
        let (needed, mut values) = (self.needed(&market)?, Vec::<Value>::new());
        let end = self.last_time(&market, &needed)?;
        let mut flips = if script.is_differentiated() { Flips::new(&self.steps) } else { Flips::default() };
        for (n, step) in self.steps.iter().enumerate() {
            let operand = |operand: &Operand| match *operand {
                Operand::Number(number) => script.constant(number),
                Operand::Step(earlier) => values[earlier],
            };
            let operands: Vec<Value> = step.operands.iter().map(operand).collect();
            let value = needed[n].then(|| self.take_step(n, &operands, &mut flips, script, &market, end)).transpose();
            let value = value.and_then(|value| script.take_mistake().map(|()| value)).map_err(self.at_step(n))?;
            values.push(value.flatten().unwrap_or(script.constant(0.0)));
        }
        Ok(())
    }

    fn take_step<'s>(
        &self,
        n: usize,
        operands: &[Value<'s>],
        flips: &mut Flips<'s>,
        script: &'s Script,
        market: &Market,
        end: f64,
    ) -> Result<Option<Value<'s>>> {
        let step = &self.steps[n];
        match step.action {
            Action::Observe(observation) => return market.observe(script, observation).map(Some),
            Action::Compute(function) => return Ok(Some(flips.compute(n, step, function, operands))),
            Action::Pay(time) => script.pay_at(market.payment_time(time)?, flips.amount(step, operands)),
            Action::Exercise(time) => {
                let (time, own) = (market.observation_time(time)?, &operands[1..]);
                let mut regressors = market.state(script, time, self.swap_before(n, time, market), end)?;
                regressors.truncate(Script::MAX_REGRESSORS - own.len());
                script.exercise_right_at(time, flips.amount(step, operands), &[&regressors, own].concat());
            }
        }
        Ok(None)
    }

    /// For each step, whether it bears on a payment or a right that is still to come. The others need no fixing.
    fn needed(&self, market: &Market) -> Result<Vec<bool>> {
        let mut needed = vec![false; self.steps.len()];
        for (n, step) in self.steps.iter().enumerate().rev() {
            needed[n] |= self.time_to_come(n, market)?.is_some();
            for earlier in step.operands.iter().filter_map(Operand::step) {
                needed[earlier] |= needed[n];
            }
        }
        Ok(needed)
    }

    /// That of a payment or a right, unless it is dated today or earlier.
    fn time_to_come(&self, n: usize, market: &Market) -> Result<Option<f64>> {
        let (given, time) = match self.steps[n].action {
            Action::Pay(time) => (time, market.payment_time(time)),
            Action::Exercise(time) => (time, market.observation_time(time)),
            _ => return Ok(None),
        };
        Ok(Some(time.map_err(self.at_step(n))?).filter(|time| *time > 0.0 || !matches!(given, Time::Date(_))))
    }

    /// The last time that it pays at, or that a rate or a bond of it runs to.
    fn last_time(&self, market: &Market, needed: &[bool]) -> Result<f64> {
        let mut last = 0.0;
        for (n, step) in self.steps.iter().enumerate().filter(|(n, _)| needed[*n]) {
            let time = match step.action {
                Action::Observe(observation) => market.reach(observation).map_err(self.at_step(n))?,
                _ => self.time_to_come(n, market)?.unwrap_or(0.0),
            };
            last = time.max(last);
        }
        Ok(last)
    }

    /// The last swap that was read at a right's own time, since the right before.
    fn swap_before(&self, right: usize, time: f64, market: &Market) -> Option<(Time, Time)> {
        let mut since = self.steps[..right].iter().rev().take_while(|step| !matches!(step.action, Action::Exercise(_)));
        since.find_map(|step| match step.action {
            Action::Observe(Observation::SwapRate { start, end, at } | Observation::Annuity { start, end, at }) => {
                (market.observation_time(at.unwrap_or(start)).ok() == Some(time)).then_some((start, end))
            }
            _ => None,
        })
    }

    fn at_step(&self, n: usize) -> impl Fn(Error) -> Error {
        let line = self.steps[n].line.as_ref();
        move |error| match line {
            Some(line) => error.at(line),
            None => error.at(format_args!("steps[{n}]")),
        }
    }

    /// Whether any step has a calendar date, on which conventions could bear.
    pub fn is_dated(&self) -> bool {
        let times = |step: &Step| match step.action {
            Action::Observe(observation) => observation.times(),
            Action::Pay(time) | Action::Exercise(time) => vec![time],
            Action::Compute(_) => Vec::new(),
        };
        self.steps.iter().flat_map(times).any(|time| matches!(time, Time::Date(_)))
    }

    /// Its payments that are still to come, whose amounts are not known.
    pub fn coupons(&self, timetable: &Timetable) -> Result<Vec<Coupon>> {
        let market = Market { timetable, conventions: &self.conventions };
        let (mut coupons, mut is_contingent) = (Vec::new(), false);
        for (n, step) in self.steps.iter().enumerate() {
            let Some(paid) = self.time_to_come(n, &market)? else { continue };
            let is_a_right = matches!(step.action, Action::Exercise(_));
            is_contingent |= is_a_right;
            let period = Period { start: paid, end: paid, paid, accrual: 0.0, dates: None };
            let leg = if is_a_right { "exercise" } else { "payment" };
            coupons.push(Coupon::new(timetable, leg, &period, 1.0).contingent(is_contingent));
        }
        Ok(coupons)
    }
}
