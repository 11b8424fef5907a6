//! Caps whose strikes or caplets depend on earlier fixings.

use crate::features::Features;
use crate::options::Caplet;
use crate::plausibility::checked_rate;
use crate::schedule::{Period, Timetable};
use crate::statement::{Coupon, unpaid};
use crate::{Index, OptionStrip};
use core_types::{OptionType, Result, Strike, ensure};
use lmm_mc::{Script, Value};

/// A cap whose strike is the previous fixing plus `spread`. A `sticky` one takes the lesser of that fixing and the
/// previous strike.
pub(crate) fn ratchet_cap(script: &Script, timetable: &Timetable, spread: f64, sticky: bool) -> Result<()> {
    let (periods, spread) = (timetable.coupon_periods(None)?, checked_rate("spread", spread)?);
    // A plain ratchet has forgotten all but the last fixing.
    let first = if sticky { 0 } else { periods.partition_point(|period| timetable.has_passed(period.paid)) };
    let previous = match first.checked_sub(1) {
        Some(before) => timetable.floating_rate(&periods[before])?.fixing(script),
        None => fixing_before(script, timetable, &periods[0])?,
    };
    let mut strike = previous + spread;
    for period in &periods[first..] {
        let fixing = timetable.floating_rate(period)?.fixing(script);
        timetable.pay(script, period.paid, (fixing - strike).positive_part() * period.accrual);
        strike = if sticky { fixing.min(strike) } else { fixing } + spread;
    }
    Ok(())
}

/// The fixing of the index's period that ends as `first` starts. On the grid, today's forward stands in for a past one.
fn fixing_before<'s>(script: &'s Script, timetable: &Timetable, first: &Period) -> Result<Value<'s>> {
    let Some(dated) = &timetable.dated else {
        let before = timetable.curve.place_of(first.start).date.checked_sub(1);
        return Ok(before.map_or(script.forward(0, 0), |before| script.fixing(before)));
    };
    let (rules, end) = (&dated.rules, dated.effective);
    let dates = rules.periods(end.add_months(-(rules.index.months as i32))?, end, None, rules.floating_day_count)?[0];
    Ok(timetable.floating_rate(&dated.timed(timetable.curve, dates)?)?.fixing(script))
}

/// A cap that pays only its first `limit` caplets that end in the money.
pub(crate) fn flexi_cap(script: &Script, timetable: &Timetable, strike: Strike, limit: usize) -> Result<()> {
    let (periods, schedule) = (timetable.coupon_periods(None)?, timetable.schedule);
    let cap = OptionStrip::new(OptionType::Call, schedule.start, schedule.end, strike);
    let Some(&Caplet { strike, .. }) = cap.caplets(timetable, &Features::default())?.first() else { return Ok(()) };
    ensure::within("max_exercises", limit as f64, 1.0, periods.len() as f64)?;
    // `at_most[n]` is 1 while no more than n caplets have paid. A count would hide each jump from the Greeks.
    let mut at_most: Vec<Value> = vec![script.constant(1.0); limit];
    for period in periods {
        let moneyness = timetable.floating_rate(&period)?.fixing(script) - strike;
        timetable.pay(script, period.paid, at_most[limit - 1] * moneyness.positive_part() * period.accrual);
        let pays = moneyness.is_positive();
        for n in (0..limit).rev() {
            let exactly = if n == 0 { at_most[0] } else { at_most[n] - at_most[n - 1] };
            at_most[n] = at_most[n] - pays * exactly;
        }
    }
    Ok(())
}

pub(crate) fn coupons(timetable: &Timetable) -> Result<Vec<Coupon>> {
    let coupon = |(_, period)| {
        Coupon::new(timetable, "option", period, 1.0).on(Index::Floating.in_period(timetable, period), |_| None)
    };
    Ok(unpaid(timetable, &timetable.coupon_periods(None)?).map(coupon).collect())
}
