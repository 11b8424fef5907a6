//! From the dates that a user names to times on a model's curve.

use super::ExposureOptions;
use core_types::{Error, ForwardCurve, Result, Time, ensure};
use lmm_mc::ExposureDates;

const DAY: f64 = 1.0 / 365.0;

/// Reads a [`Time`], or calendar days or weeks, such as `10D` and `2W`.
pub fn parse_length(text: &str) -> Result<Time> {
    let lower = text.trim().to_lowercase();
    let (count, unit) = lower.split_at(lower.find(char::is_alphabetic).unwrap_or(lower.len()));
    let days_in_unit = match unit {
        "d" | "day" | "days" => 1.0,
        "w" | "wk" | "week" | "weeks" => 7.0,
        _ => f64::NAN,
    };
    match count.trim().parse::<f64>().map(|count| count * days_in_unit * DAY) {
        Ok(years) if years.is_finite() => Ok(Time::Years(years)),
        _ => text.parse().map_err(|_| {
            Error::invalid(format!("{text:?} is not a time; write 10D, 2W, 3M, 5Y, years such as 2.5, or 2029-03-19"))
        }),
    }
}

pub(super) fn time_of_length(name: &str, length: Time) -> Result<f64> {
    length.years().ok_or_else(|| Error::invalid(format!("{name} must be a length of time, not the date {length}")))
}

pub(super) fn profile_dates(curve: &ForwardCurve, options: &ExposureOptions) -> Result<ExposureDates> {
    match (&options.dates, options.every) {
        (Some(_), Some(_)) => Err(Error::invalid("give `dates` or `every`, not both")),
        (Some(dates), None) if dates.is_empty() => Err(Error::invalid("`dates` is empty")),
        (Some(dates), None) => {
            ensure::within("the number of dates", dates.len() as f64, 1.0, ExposureDates::MOST as f64)?;
            let times = dates.iter().map(|date| time_on(curve, *date).map_err(|error| error.at("dates")));
            times.collect::<Result<_>>().map(ExposureDates::Listed)
        }
        (None, Some(every)) => regular_times(curve, every).map(ExposureDates::Regular),
        (None, None) => Ok(ExposureDates::Regular(curve.times().to_vec())),
    }
}

/// As far as the horizon, which is the last.
fn regular_times(curve: &ForwardCurve, every: Time) -> Result<Vec<f64>> {
    let years = ensure::positive("`every`", time_of_length("`every`", every)?)?;
    if years < 0.99 * DAY {
        return Err(Error::invalid(format!("`every` must be a day or more, not {years} years")));
    }
    let multiple = |n: u32| match every.whole_months() {
        Some(months) => Time::Months(months.saturating_mul(n)),
        None => Time::Years(years * f64::from(n)),
    };
    Ok((1..).map_while(|n| time_on(curve, multiple(n)).ok()).chain([curve.horizon()]).collect())
}

/// A time from today to the horizon. Months divide the grid's periods evenly, so that they fall on the usual steps.
pub(super) fn time_on(curve: &ForwardCurve, time: Time) -> Result<f64> {
    let (grid, horizon) = (curve.times(), curve.horizon());
    let years = match (time, time.whole_months().zip(curve.period_months())) {
        (Time::Date(date), _) => curve.time_of(date)?,
        (_, Some((months, period))) => match (&grid[grid.len().min((months / period) as usize)..], months % period) {
            ([start, ..], 0) => *start,
            ([start, end, ..], rest) => start + (end - start) * f64::from(rest) / f64::from(period),
            _ => f64::INFINITY,
        },
        _ => ensure::non_negative("a time", time_of_length("a time", time)?)?,
    };
    match curve.checked_time(years) {
        Ok(years) if years <= horizon => Ok(years),
        _ => Err(Error::invalid(format!("{time} is past the horizon of {horizon:.4} years"))),
    }
}
