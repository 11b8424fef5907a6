//! Bonds that pay once: the plain one, and the one that accretes and that its issuer may call.

use crate::features::{Features, Right};
use crate::linear::LinearFlows;
use crate::plausibility::checked_rate;
use crate::schedule::{Period, Schedule, Timetable};
use crate::statement::{Coupon, unpaid};
use crate::swap_legs::SwapLegs;
use core_types::Result;
use lmm_mc::Script;
use schedules::Roll;

/// The one payment of a plain bond, as a period with no length.
pub(crate) fn redemption(timetable: &Timetable) -> Result<Period> {
    let Some(dated) = &timetable.dated else {
        let paid = timetable.time_of("end", timetable.schedule.end)?;
        return Ok(Period { start: paid, end: paid, paid, accrual: 0.0, dates: None });
    };
    let payment = dated.rules.calendar.roll(dated.rules.rolled(dated.maturity)?, Roll::Following)?;
    let dates = schedules::Period { start: payment, end: payment, payment, accrual: 0.0, months: None };
    dated.timed(timetable.curve, dates).map_err(|error| error.at("maturity"))
}

/// One unit that accretes at a fixed rate, compounded in each period.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CallableZero {
    pub schedule: Schedule,
    pub rate: f64,
}

impl CallableZero {
    /// The periods, and what the bond has accreted to at each one's start and at the last one's end.
    fn resolve(&self, timetable: &Timetable, features: &Features) -> Result<(Vec<Period>, Vec<f64>)> {
        let periods = timetable.fixed_periods(None)?;
        let rates = features.strikes(checked_rate("strike", self.rate)?, periods.len())?;
        let mut accreted = vec![1.0];
        for (n, (period, rate)) in periods.iter().zip(rates).enumerate() {
            accreted.push(accreted[n] * (1.0 + rate * period.accrual));
        }
        Ok((periods, accreted))
    }

    /// Written for the issuer, who decides: the bond's debt, which is valued exactly, and the right to buy it back.
    pub fn issuers_cash_flows(&self, script: &Script, timetable: &Timetable, features: &Features) -> Result<()> {
        let (periods, accreted) = self.resolve(timetable, features)?;
        let (maturity, redemption) = (periods[periods.len() - 1].paid, accreted[periods.len()]);
        LinearFlows::known(maturity, -redemption).pay(script);
        let rights = features.rights(timetable, &periods, 1)?;
        let Some(earliest) = rights.first() else { return Ok(()) };
        let legs = SwapLegs::new(timetable, periods.clone(), accreted[..periods.len()].to_vec(), earliest.first)?;
        let owed = |right: &Right| (periods[right.first].start, accreted[right.first]);
        for (n, right) in rights.iter().enumerate() {
            let call = (owed(right).0, -owed(right).1);
            let gain = script.value_at(right.time, [call, (maturity, redemption)]);
            script.exercise_right_at(right.time, gain, &legs.state(script, right.first, right.time));
            if script.follows_coupons() {
                // An entry gives all later entries' flows too, so each undoes the next call, and the last the debt.
                let undone = rights.get(n + 1).map_or((maturity, redemption), owed);
                script.enter_on_exercise();
                LinearFlows { fixed: vec![call, undone], floating: Vec::new() }.pay(script);
            }
        }
        Ok(())
    }

    pub fn coupons(&self, timetable: &Timetable, features: &Features) -> Result<Vec<Coupon>> {
        let (periods, accreted) = self.resolve(timetable, features)?;
        let is_callable = !features.rights(timetable, &periods, 1)?.is_empty();
        let last = unpaid(timetable, &periods).last();
        Ok(last
            .map(|(n, period)| principal(timetable, period, accreted[n + 1]).contingent(is_callable))
            .into_iter()
            .collect())
    }
}

pub(crate) fn principal(timetable: &Timetable, period: &Period, amount: f64) -> Coupon {
    Coupon { amount: Some(amount), ..Coupon::new(timetable, "principal", period, 1.0) }
}
