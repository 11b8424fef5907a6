//! Futures and forward rate agreements as points of a curve.

use crate::ReadOptions;
use crate::notes::Notes;
use crate::quoted_curve::{Instrument, Point};
use core_types::{Date, Result, ensure};
use schedules::Rules;

/// The third Wednesday of a date's month, on which futures' periods start and end.
pub(crate) fn imm_date(within: Date) -> Result<Date> {
    let ((year, month, _), a_wednesday) = (within.ymd(), Date::new(2000, 1, 5)?);
    let fifteenth = Date::new(year, month, 15)?;
    fifteenth.add_days(fifteenth.days_until(a_wednesday).rem_euclid(7))
}

/// An agreement for the period between two numbers of months from spot.
pub(crate) fn agreement(place: String, rate: f64, months: (u32, u32), today: Date, rules: &Rules) -> Result<Point> {
    let after_spot = |months: u32| rules.rolled(rules.spot(today)?.add_months(months.min(1440) as i32)?);
    Ok(Point {
        place,
        date: after_spot(months.1)?,
        value: rate,
        instrument: Instrument::Forward(after_spot(months.0)?),
    })
}

/// A future's rate. Its convexity is taken off later.
pub(crate) fn future(place: String, price: f64, start: Date, end: Date) -> Result<Point> {
    let price = ensure::within("a future's price", price, 50.0, 120.0).map_err(|error| error.at(&place))?;
    Ok(Point { place, date: end, value: (100.0 - price) / 100.0, instrument: Instrument::Future(start) })
}

/// Turns futures into forward rates, by Ho and Lee's convexity (Hull, 2018, section 6.3).
pub(crate) fn take_off_convexity(
    points: &mut [Point],
    today: Date,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    let vol = ensure::within("futures_volatility, in decimals,", options.futures_volatility.unwrap_or(0.0), 0.0, 0.1)?;
    let mut first = None;
    for point in points {
        if let Instrument::Future(start) = point.instrument {
            point.value -= 0.5 * vol * vol * today.years_until(start) * today.years_until(point.date);
            point.instrument = Instrument::Forward(start);
            first.get_or_insert(point.place.clone());
        }
    }
    if let Some(place) = first {
        notes.heed("futures_volatility");
        match options.futures_volatility {
            Some(_) => notes.infer(place, format_args!("took off the futures' convexity at a volatility of {vol}")),
            None => {
                notes.infer(place, "futures are taken as forwards, with no convexity (--futures-volatility sets one)")
            }
        }
    }
    Ok(())
}
