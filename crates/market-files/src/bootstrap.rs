//! The curve that reprices par swap rates.
//!
//! A spline ties each pillar to its neighbours on both sides, so all are solved together, by Newton's method.

use crate::quoted_curve::{Instrument, Point};
use core_types::spline::LogSpline;
use core_types::{Date, Error, Result};
use schedules::{Period, Rules, Stub};

/// The largest error in a par rate that counts as repricing it.
const TOLERANCE: f64 = 1e-12;
/// Overnight, tomorrow-next and spot-next rates are taken to run from today.
const DAYS_FROM_TODAY: i32 = 3;
/// A pillar this near is a number of days or weeks from spot, and not a maturity date.
const DAYS_FROM_SPOT: i32 = 27;

/// A swap, or one loan, at its quoted rate.
pub(crate) struct ParSwap<'a> {
    place: &'a str,
    rate: f64,
    pub end: f64,
    fixed: Vec<Coupon>,
    floating: Vec<Coupon>,
}

struct Coupon {
    start: f64,
    end: f64,
    paid: f64,
    accrual: f64,
}

impl<'a> ParSwap<'a> {
    /// A deposit, a forward, and a swap of one floating period or less pay once, on the floating day count.
    pub fn new(point: &'a Point, today: Date, rules: &Rules) -> Result<Self> {
        let (fixed, floating) = legs(point, today, rules).map_err(|error| error.at(&point.place))?;
        let coupon = |period: &Period| {
            let [start, end, paid] = [period.start, period.end, period.payment].map(|date| today.years_until(date));
            Coupon { start, end, paid, accrual: period.accrual }
        };
        let (fixed, floating): (Vec<_>, _) =
            (fixed.iter().map(coupon).collect(), floating.iter().map(coupon).collect());
        Ok(Self { place: &point.place, rate: point.value, end: fixed[fixed.len() - 1].end, fixed, floating })
    }

    pub fn annuity(&self, discounting: &LogSpline) -> f64 {
        self.fixed.iter().map(|coupon| coupon.accrual * discounting.discount(coupon.paid)).sum()
    }

    pub fn floating_annuity(&self, discounting: &LogSpline) -> f64 {
        self.floating.iter().map(|coupon| coupon.accrual * discounting.discount(coupon.paid)).sum()
    }

    pub fn floating_leg(&self, projecting: &LogSpline, discounting: &LogSpline) -> f64 {
        self.floating.iter().map(|it| projecting.interest(it.start, it.end) * discounting.discount(it.paid)).sum()
    }

    /// The rate that `curve` gives the swap, less the quoted one.
    fn error(&self, curve: &LogSpline, discounting: Option<&LogSpline>) -> f64 {
        let discounting = discounting.unwrap_or(curve);
        self.floating_leg(curve, discounting) / self.annuity(discounting) - self.rate
    }
}

/// The fixed and the floating periods.
fn legs(point: &Point, today: Date, rules: &Rules) -> Result<(Vec<Period>, Vec<Period>)> {
    let one_loan = |start: Date, end: Date| {
        let accrual = rules.floating_day_count.year_fraction(start, end);
        let loan = vec![Period { start, end, payment: end, accrual, months: None }];
        Ok((loan.clone(), loan))
    };
    let (spot, days) = (rules.spot(today)?, today.days_until(point.date));
    let months = (today.years_until(point.date) * 12.0).round() as i32;
    let maturity = match point.instrument {
        Instrument::Forward(start) | Instrument::Future(start) => return one_loan(start, point.date),
        _ if days <= DAYS_FROM_TODAY => return one_loan(today, point.date),
        _ if today.add_months(months)? == point.date => spot.add_months(months)?,
        _ if days <= DAYS_FROM_SPOT || point.date <= spot => spot.add_days(days)?,
        _ => point.date,
    };
    if point.instrument == Instrument::Deposit || months <= rules.index.months as i32 {
        return one_loan(spot, rules.rolled(maturity)?);
    }
    let leg = |months: u32, count| {
        let periods = rules.periods(spot, maturity, Some(months), count)?;
        // A stub of days comes from a maturity that was given after its roll, and belongs to the first coupon.
        match periods[0].start.days_until(periods[0].end) {
            ..=7 => Rules { stub: Stub::LongFirst, ..rules.clone() }.periods(spot, maturity, Some(months), count),
            _ => Ok(periods),
        }
    };
    Ok((leg(rules.fixed_months, rules.fixed_day_count)?, leg(rules.floating_months, rules.floating_day_count)?))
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
