//! The curve that reprices par swap rates.
//!
//! A spline ties each pillar to its neighbours on both sides, so all are solved together, by Newton's method.

use crate::spline::LogSpline;
use crate::{Conventions, DayCount};
use core_types::{Date, Error, Result};

/// The largest error in a par rate that counts as repricing it.
const TOLERANCE: f64 = 1e-12;

/// A swap that starts today.
pub(crate) struct ParSwap<'a> {
    place: &'a str,
    rate: f64,
    end: f64,
    /// Each fixed coupon's time and year fraction.
    fixed: Vec<(f64, f64)>,
    /// Each floating period's start, end and year fraction.
    floating: Vec<(f64, f64, f64)>,
}

impl<'a> ParSwap<'a> {
    /// The swap to `end`. A deposit, and a swap of one floating period or less, pays once on the floating day count.
    pub fn new(place: &'a str, end: Date, rate: f64, deposit: bool, conventions: &Conventions) -> Result<Self> {
        let today = conventions.date;
        let mut floating = schedule(today, end, conventions.floating_months)?;
        let (fixed, day_count): (_, DayCount) = if deposit || floating.len() == 2 {
            floating = vec![today, end];
            (floating.clone(), conventions.floating_day_count)
        } else {
            (schedule(today, end, conventions.fixed_months)?, conventions.fixed_day_count)
        };
        let time = |date| today.years_until(date);
        Ok(Self {
            place,
            rate,
            end: time(end),
            fixed: fixed.windows(2).map(|d| (time(d[1]), day_count.year_fraction(d[0], d[1]))).collect(),
            floating: floating
                .windows(2)
                .map(|d| (time(d[0]), time(d[1]), conventions.floating_day_count.year_fraction(d[0], d[1])))
                .collect(),
        })
    }

    pub fn annuity(&self, discounting: &LogSpline) -> f64 {
        self.fixed.iter().map(|&(time, fraction)| fraction * discounting.discount(time)).sum()
    }

    pub fn floating_annuity(&self, discounting: &LogSpline) -> f64 {
        self.floating.iter().map(|&(_, end, fraction)| fraction * discounting.discount(end)).sum()
    }

    pub fn floating_leg(&self, projecting: &LogSpline, discounting: &LogSpline) -> f64 {
        self.floating.iter().map(|&(start, end, _)| projecting.interest(start, end) * discounting.discount(end)).sum()
    }

    /// The rate that `curve` gives the swap, less the quoted one.
    fn error(&self, curve: &LogSpline, discounting: Option<&LogSpline>) -> f64 {
        let floating = match discounting {
            None => -curve.log_discount(self.end).exp_m1(),
            Some(discounting) => self.floating_leg(curve, discounting),
        };
        floating / self.annuity(discounting.unwrap_or(curve)) - self.rate
    }
}

/// Dates from today to `end`, rolled back from the end so that any short period comes first.
fn schedule(today: Date, end: Date, period: u32) -> Result<Vec<Date>> {
    // Counting from today keeps a swap dealt on the 31st on the same dates as the model's grid.
    let whole = (today.years_until(end) * 12.0).round() as i32;
    let (anchor, mut months) = if today.add_months(whole)? == end { (today, whole) } else { (end, 0) };
    let mut dates = vec![end];
    loop {
        months -= period as i32;
        let date = anchor.add_months(months)?;
        // A stub of days comes from a settlement lag, and belongs to the first coupon.
        if today.days_until(date) <= 7 {
            dates.push(today);
            dates.reverse();
            return Ok(dates);
        }
        dates.push(date);
    }
}

/// The curve on which every swap, in order of maturity, is at par. With `discounting` it only projects.
pub(crate) fn bootstrap(swaps: &[ParSwap], discounting: Option<&LogSpline>) -> Result<LogSpline> {
    let curve =
        |zeros: &[f64]| LogSpline::new(swaps.iter().zip(zeros).map(|(swap, zero)| (swap.end, -zero * swap.end)));
    let errors = |zeros: &[f64]| {
        let curve = curve(zeros);
        swaps.iter().map(|swap| swap.error(&curve, discounting)).collect::<Vec<f64>>()
    };
    let size = |errors: &[f64]| errors.iter().map(|error| error * error).sum::<f64>().sqrt();

    let mut zeros: Vec<f64> = swaps.iter().map(|swap| swap.rate).collect();
    let mut now = errors(&zeros);
    for _ in 0..30 {
        if size(&now) < TOLERANCE / 100.0 {
            break;
        }
        let step = solve(jacobian(&errors, &zeros, &now), now.clone());
        let improved = (0..12).find_map(|halvings| {
            let trial: Vec<f64> =
                zeros.iter().zip(&step).map(|(zero, step)| zero - step / 2_f64.powi(halvings)).collect();
            let then = errors(&trial);
            (size(&then) < size(&now)).then_some((trial, then))
        });
        let Some(improved) = improved else { break };
        (zeros, now) = improved;
    }
    match swaps.iter().zip(&now).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
        Some((swap, error)) if error.is_nan() || error.abs() > TOLERANCE => Err(Error::numerical(format!(
            "{}: no positive discount factors give the par rate {} along with the others; check it and its neighbours",
            swap.place, swap.rate
        ))),
        _ => Ok(curve(&zeros)),
    }
}

fn jacobian(f: &impl Fn(&[f64]) -> Vec<f64>, x: &[f64], at_x: &[f64]) -> Vec<Vec<f64>> {
    const BUMP: f64 = 1e-8;
    let mut rows = vec![vec![0.0; x.len()]; x.len()];
    for j in 0..x.len() {
        let mut bumped = x.to_vec();
        bumped[j] += BUMP;
        for (i, value) in f(&bumped).into_iter().enumerate() {
            rows[i][j] = (value - at_x[i]) / BUMP;
        }
    }
    rows
}

/// Gaussian elimination. The matrix is nearly lower triangular with a strong diagonal, so it needs no pivoting.
fn solve(mut a: Vec<Vec<f64>>, mut b: Vec<f64>) -> Vec<f64> {
    let n = b.len();
    for k in 0..n {
        for i in k + 1..n {
            let factor = a[i][k] / a[k][k];
            for j in k..n {
                a[i][j] -= factor * a[k][j];
            }
            b[i] -= factor * b[k];
        }
    }
    for k in (0..n).rev() {
        b[k] = (b[k] - (k + 1..n).map(|j| a[k][j] * b[j]).sum::<f64>()) / a[k][k];
    }
    b
}
