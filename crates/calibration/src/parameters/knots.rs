//! Where the term structures and the surfaces may bend: as far as the quotes can see them.

use crate::QuoteKind;
use crate::targets::Target;
use core_types::ForwardCurve;
use lmm_models::Field;
use vol_functions::linear_shares;

const DENSE_KNOTS: &[f64] =
    &[0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 12.0, 15.0, 17.5, 20.0, 22.5, 25.0];
pub(crate) const SPARSE_KNOTS: &[f64] = &[0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0];
const BY_EXPIRY: &[f64] = &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0, 15.0, 20.0];
const EARLY: &[f64] = &[0.0, 0.5, 1.0, 2.0, 5.0, 10.0];

const VOL_TIMES: &[f64] = &[0.0, 0.125, 0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 60.0];
const VOL_TO_EXPIRY: &[f64] = &[0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 60.0];
const SMILE_TIMES: &[f64] = &[0.0, 0.125, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 60.0];
const SMILE_TO_EXPIRY: &[f64] = &[0.0, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 60.0];

/// The part of a curve that some quotes depend on, in grid dates.
pub(crate) struct Reach<'c> {
    curve: &'c ForwardCurve,
    first_forward: usize,
    last_forward: usize,
    last_expiry: usize,
    has_swaptions: bool,
    /// Where `k` must be free to bend, whatever else is quoted.
    pub exact_expiries: Vec<usize>,
}

impl<'c> Reach<'c> {
    pub fn new(curve: &'c ForwardCurve, targets: &[Target]) -> Self {
        let is_swaption = |target: &Target| target.kind() == QuoteKind::Swaption;
        let expiry = |target: &Target| if is_swaption(target) { target.start } else { target.end - 1 };
        Self {
            curve,
            first_forward: targets.iter().map(|target| target.start).min().unwrap_or(0),
            last_forward: targets.iter().map(|target| target.end - 1).max().unwrap_or(0),
            last_expiry: targets.iter().map(expiry).max().unwrap_or(0).max(1),
            has_swaptions: targets.iter().any(is_swaption),
            exact_expiries: Vec::new(),
        }
    }

    /// The knots of `k`, `ξ` or the skews.
    pub(super) fn by_forward(&self, field: Field) -> Vec<f64> {
        let times = self.curve.times();
        let years = if self.has_swaptions && field != Field::Vol { SPARSE_KNOTS } else { DENSE_KNOTS };
        // A knot right beside the last would have nothing of its own to fit.
        let is_inner = |date: &usize| self.first_forward < *date && times[*date] < 0.95 * times[self.last_forward];
        let mut dates: Vec<usize> = self.dates(years).filter(is_inner).collect();
        dates.extend([self.first_forward, self.last_forward]);
        if field == Field::Vol {
            dates.extend(&self.exact_expiries);
        }
        self.times_of(dates)
    }

    /// The breaks of a calendar factor.
    pub(super) fn factor_breaks(&self, field: Field) -> Vec<f64> {
        let years = if field == Field::Vol { BY_EXPIRY } else { EARLY };
        self.times_of(self.dates(years).filter(|date| *date < self.last_expiry).collect())
    }

    /// A surface's knots in calendar time, and in time to expiry.
    pub(super) fn surface(&self, field: Field) -> [Vec<f64>; 2] {
        let (times, to_expiry) =
            if field == Field::Vol { (VOL_TIMES, VOL_TO_EXPIRY) } else { (SMILE_TIMES, SMILE_TO_EXPIRY) };
        let up_to = |knots: &[f64], date: usize| {
            let end = self.curve.times()[date];
            // The next knot is kept if the quotes reach nearer to it than to the one before.
            let count = knots.windows(2).take_while(|pair| pair[0] + pair[1] < 2.0 * end).count();
            knots[..=count].to_vec()
        };
        [up_to(times, self.last_expiry), up_to(to_expiry, self.last_forward)]
    }

    /// The grid dates at these years, and at every fifth year beyond.
    fn dates(&self, years: &[f64]) -> impl Iterator<Item = usize> {
        let beyond = (5..24).map(|n| 5.0 * f64::from(n));
        let date = |years: f64| self.curve.times().partition_point(|time| *time < years - 0.1);
        years.iter().copied().chain(beyond).map(date).filter(|date| *date < self.curve.count())
    }

    fn times_of(&self, mut dates: Vec<usize>) -> Vec<f64> {
        dates.sort_unstable();
        dates.dedup();
        dates.into_iter().map(|date| self.curve.times()[date]).collect()
    }
}

/// Linear between the knots and flat beyond them.
pub(crate) fn interpolate(knots: &[f64], values: &[f64], at: f64) -> f64 {
    let [(below, _), (above, share)] = linear_shares(knots, at);
    values[below] + share * (values[above] - values[below])
}
