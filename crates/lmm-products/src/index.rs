//! The rate that a coupon or an option is written on.

use crate::Underlying;
use crate::floating::FloatingRate;
use crate::schedule::{Dated, Period, Timetable};
use crate::swap_legs::SwapLegs;
use core_types::{Date, Error, RateFlows, Result, Swap, Time};
use lmm_mc::{Script, Value};
use schedules::{Roll, Rules};

/// A rate that fixes once in each coupon period.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Index {
    /// The model's own rate; over several of its periods, their compounded rate.
    Floating,
    /// The rate of the swap of this tenor that starts with the period.
    Cms(Time),
    /// The swap rate of the first tenor less that of the second.
    CmsSpread(Time, Time),
}

/// An index in one period, or on one day.
pub(crate) enum IndexRate {
    Floating(FloatingRate),
    Published(f64),
    Swap { legs: SwapLegs, fixes: f64, forecast: f64 },
    Spread(Box<[IndexRate; 2]>),
}

impl IndexRate {
    /// The rate, as far as it is known at a time.
    pub fn seen_at<'s>(&self, script: &'s Script, time: f64) -> Value<'s> {
        match self {
            Self::Floating(rate) => rate.seen_at(script, time),
            Self::Published(rate) => script.constant(*rate),
            Self::Swap { legs, fixes, .. } => legs.seen_at(script, 0, time.min(*fixes)).1,
            Self::Spread(rates) => rates[0].seen_at(script, time) - rates[1].seen_at(script, time),
        }
    }

    /// The rate once it has fixed.
    pub fn fixing<'s>(&self, script: &'s Script) -> Value<'s> {
        self.seen_at(script, f64::INFINITY)
    }

    /// The rate by today's forwards, without convexity.
    pub fn forecast(&self) -> f64 {
        match self {
            Self::Floating(rate) => rate.forecast(),
            Self::Published(forecast) | Self::Swap { forecast, .. } => *forecast,
            Self::Spread(rates) => rates[0].forecast() - rates[1].forecast(),
        }
    }

    pub fn is_known(&self) -> bool {
        match self {
            Self::Floating(rate) => rate.is_known(),
            Self::Published(_) => true,
            Self::Swap { .. } => false,
            Self::Spread(rates) => rates.iter().all(Self::is_known),
        }
    }
}

impl Index {
    /// The index for a period.
    pub(crate) fn in_period(self, timetable: &Timetable, period: &Period) -> Result<IndexRate> {
        let swap_rate = |tenor| match timetable.dated.as_ref().zip(period.dates) {
            Some((dated, dates)) => {
                let Rules { calendar, spot_lag, .. } = &dated.standard;
                dated_swap_rate(timetable, dated, calendar.advance(dates.start, -spot_lag)?, tenor)
            }
            None => grid_swap_rate(timetable, period, tenor),
        };
        self.choose(|| timetable.floating_rate(period), swap_rate)
    }

    /// The index as it is fixed on a day.
    pub(crate) fn on_day(self, timetable: &Timetable, dated: &Dated, day: Date) -> Result<IndexRate> {
        self.choose(|| timetable.fixed_on(dated, day), |tenor| dated_swap_rate(timetable, dated, day, tenor))
    }

    fn choose(
        self,
        floating: impl Fn() -> Result<FloatingRate>,
        swap_rate: impl Fn(Time) -> Result<IndexRate>,
    ) -> Result<IndexRate> {
        match self {
            Self::Floating => floating().map(IndexRate::Floating),
            Self::Cms(tenor) => swap_rate(tenor),
            Self::CmsSpread(long, short) => Ok(IndexRate::Spread(Box::new([swap_rate(long)?, swap_rate(short)?]))),
        }
    }

    /// The rate as formulas know it, if they do.
    pub(crate) fn underlying(self, timetable: &Timetable, period: &Period) -> Result<Option<Underlying>> {
        let curve = timetable.curve;
        if timetable.dated.is_some() {
            let IndexRate::Floating(rate) = self.in_period(timetable, period)? else { return Ok(None) };
            let ((fixes, expiry), annuity) = (rate.fixes_and_expiry(), vec![(period.paid, 1.0)]);
            let floating = rate.replicated(curve, 1.0, period.paid).flows;
            return Ok(Some(Underlying::Flows(RateFlows { expiry, fixes, floating, annuity })));
        }
        let (start, end) = (curve.place_of(period.start).date, curve.place_of(period.end).date);
        Ok(match self {
            Self::Floating => (end == start + 1).then_some(Underlying::Forward(start)),
            Self::Cms(tenor) => Some(Underlying::Cms { swap: grid_swap(timetable, period, tenor)?, paid: end }),
            Self::CmsSpread(..) => None,
        })
    }
}

fn grid_swap(timetable: &Timetable, period: &Period, tenor: Time) -> Result<Swap> {
    if tenor.years().is_none_or(|years| years <= 0.0) {
        return Err(Error::invalid(format!("a swap's tenor must be a positive length, not {tenor}")));
    }
    let (curve, start) = (timetable.curve, timetable.curve.place_of(period.start).date);
    let end = curve.index_after(start, tenor).map_err(|error| error.at("the end of the swap rate"))?;
    curve.swap_between(start, end, timetable.schedule.fixed_period)
}

fn grid_swap_rate(timetable: &Timetable, period: &Period, tenor: Time) -> Result<IndexRate> {
    let (curve, swap) = (timetable.curve, grid_swap(timetable, period, tenor)?);
    let fixed = swap.fixed_periods().map(|dates| Period::on_grid(curve, dates, curve.fixed_accruals())).collect();
    let floating = (swap.start()..swap.end()).map(|i| Period::on_grid(curve, (i, i + 1), curve.accruals())).collect();
    pending_swap_rate(timetable, fixed, floating, period.start)
}

/// The rate, fixed on `day`, of the index's standard swap from spot.
fn dated_swap_rate(timetable: &Timetable, dated: &Dated, day: Date, tenor: Time) -> Result<IndexRate> {
    let (curve, rules) = (timetable.curve, &dated.standard);
    let (day, months) = (rules.calendar.roll(day, Roll::Preceding)?, Rules::months_in("a swap's tenor", tenor)?);
    if let Some(rate) = timetable.schedule.fixings.known(&rules.index.name, Some(months), day, dated.today)? {
        return Ok(IndexRate::Published(rate));
    }
    let start = rules.spot(day)?;
    let end = start.add_months(months as i32)?;
    let leg = |months: u32, count| {
        let periods =
            rules.periods(start, end, Some(months), count)?.into_iter().map(|dates| dated.timed(curve, dates));
        periods.collect::<Result<Vec<Period>>>().map_err(|error| error.at("the end of the swap rate"))
    };
    let fixed = leg(rules.fixed_months, rules.fixed_day_count)?;
    let floating = leg(rules.floating_months, rules.floating_day_count)?;
    let standard = Timetable { dated: Some(Dated { rules: rules.clone(), ..dated.clone() }), ..*timetable };
    pending_swap_rate(&standard, fixed, floating, dated.time(curve, day)?)
}

fn pending_swap_rate(
    timetable: &Timetable,
    fixed: Vec<Period>,
    floating: Vec<Period>,
    fixes: f64,
) -> Result<IndexRate> {
    let notionals = vec![1.0; fixed.len()];
    let legs = SwapLegs::of_periods(timetable, fixed, floating, notionals, 0)?;
    Ok(IndexRate::Swap { forecast: legs.rate_today(timetable.curve, 0), legs, fixes })
}
