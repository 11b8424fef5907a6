//! The times at which a book is valued.

use super::ExposureRequest;
use super::netting::Netting;
use core_types::{Error, ForwardCurve, Result};

/// Times that are nearer than a minute are one.
const SAME_TIME: f64 = 2e-6;
/// Each value is regressed on the next. Where that is more than this many times as far from today, its noise would swamp
/// the little that has moved so far, so a time is put between them.
const WIDEST_RATIO: f64 = 4.0;
/// Netting sets times dates. Each takes a sketch of about 20 kB.
const MOST_POINTS: usize = 40_000;

/// The dates of a profile, in years from today.
#[derive(Clone, Debug)]
pub enum ExposureDates {
    /// All of these.
    Listed(Vec<f64>),
    /// These, as far as the first by which the book has made its last payment.
    Regular(Vec<f64>),
}

impl ExposureDates {
    /// The most dates after today.
    pub const MOST: usize = 1000;
}

pub(super) struct Dates {
    pub profile: Vec<f64>,
    pub horizon: Option<f64>,
    pub of_set: Vec<SetDates>,
    /// All of every set's.
    pub stops: Vec<f64>,
}

pub(super) struct SetDates {
    /// The margin call that each of the profile's dates has had the collateral of.
    pub calls: Vec<f64>,
    /// Those, the profile's and the horizon.
    pub valued: Vec<f64>,
    /// Those, and any that only the regressions need.
    pub fitted: Vec<f64>,
}

impl Dates {
    pub fn new(curve: &ForwardCurve, request: &ExposureRequest, nettings: &[Netting]) -> Result<Self> {
        let end = nettings.iter().map(Netting::end).fold(0.0, f64::max);
        let (ExposureDates::Listed(times) | ExposureDates::Regular(times)) = &request.dates;
        let mut profile = in_order([0.0].iter().chain(times));
        if let ExposureDates::Regular(_) = request.dates {
            profile.truncate(profile.partition_point(|time| *time < end - SAME_TIME) + 1);
        }
        check_size(profile.len() - 1, nettings.len())?;

        // A time that is all but a date of the profile becomes that date, so that it names the same fit.
        let merged =
            |time: f64| profile.get(place_of(&profile, time)).filter(|it| is_same(**it, time)).map_or(time, |it| *it);
        let horizon = request.horizon.map(merged);
        let of_set = |netting: &Netting| {
            let margin_period = netting.collateral.map_or(0.0, |collateral| collateral.margin_period);
            let call = |time: &f64| curve.checked_time((time - margin_period).max(0.0)).map(merged);
            let calls: Vec<f64> = profile.iter().map(call).collect::<Result<_>>()?;
            let valued = in_order(profile.iter().chain(&calls).chain(&horizon));
            let fitted = with_steps_between(curve, &valued, end);
            Ok(SetDates { calls, valued, fitted })
        };
        let of_set: Vec<SetDates> = nettings.iter().map(of_set).collect::<Result<_>>()?;
        let stops = in_order(of_set.iter().flat_map(|dates| &dates.fitted));
        Ok(Self { profile, horizon, of_set, stops })
    }
}

/// The place of a time among some that are in order.
pub(super) fn place_of(times: &[f64], time: f64) -> usize {
    times.partition_point(|other| *other < time - SAME_TIME)
}

fn is_same(first: f64, second: f64) -> bool {
    (first - second).abs() <= SAME_TIME
}

fn in_order<'a>(times: impl Iterator<Item = &'a f64>) -> Vec<f64> {
    let mut times: Vec<f64> = times.copied().collect();
    times.sort_by(f64::total_cmp);
    times.dedup_by(|later, earlier| is_same(*earlier, *later));
    times
}

fn with_steps_between(curve: &ForwardCurve, times: &[f64], end: f64) -> Vec<f64> {
    let mut all = Vec::new();
    for (&time, &next) in times.iter().zip(times[1..].iter().chain([&end])) {
        let mut last = time;
        all.push(last);
        while last > 0.0 && next > 1.5 * WIDEST_RATIO * last {
            // A grid date is a stop already.
            let on_the_grid = curve.times()[curve.place_of(WIDEST_RATIO * last).date];
            last = if on_the_grid > 2.0 * last { on_the_grid } else { WIDEST_RATIO * last };
            all.push(last);
        }
    }
    all
}

fn check_size(dates: usize, sets: usize) -> Result<()> {
    let refusal = if dates > ExposureDates::MOST {
        format!("{dates} dates are past the limit of {}; put them further apart", ExposureDates::MOST)
    } else if dates * sets > MOST_POINTS {
        format!("{sets} netting sets on {dates} dates are past the limit of {MOST_POINTS} points; split the book")
    } else {
        return Ok(());
    };
    Err(Error::invalid(refusal))
}
