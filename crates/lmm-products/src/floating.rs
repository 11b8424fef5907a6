//! A period's floating rate: what has fixed, and the forwards that make up the rest.

use crate::schedule::{Dated, Period, Timetable};
use core_types::{Date, Fixing, Flow, ForwardCurve, IndexLoan, Result};
use lmm_mc::{Script, Value};
use schedules::{Accrued, Observation};

/// A stretch of the curve whose rate, times `factor` plus `offset`, is earned for `weight` years.
///
/// The factor changes the day count. The offset makes today's forecast exact where the days are not weighted evenly, as
/// with a lookback.
#[derive(Clone, Copy, Debug)]
struct Window {
    start: f64,
    end: f64,
    fixes: f64,
    weight: f64,
    factor: f64,
    offset: f64,
    forecast: f64,
}

/// `(known_growth · Π (1 + weight · rate) − 1) / accrual`.
#[derive(Clone, Debug)]
pub(crate) struct FloatingRate {
    known_growth: f64,
    windows: Vec<Window>,
    accrual: f64,
}

/// Fixed amounts that are worth what some coupons are, and the loans that their floating rates come from.
#[derive(Default)]
pub(crate) struct Replication {
    pub flows: Vec<Flow>,
    pub loans: Vec<IndexLoan>,
}

impl Timetable<'_> {
    /// The index, compounded over a period.
    pub fn floating_rate(&self, period: &Period) -> Result<FloatingRate> {
        match self.dated.as_ref().zip(period.dates) {
            Some((dated, dates)) => {
                FloatingRate::of(dated.rules.accrued(&dates, dated.today, &self.schedule.fixings)?, dated, self.curve)
            }
            None => Ok(FloatingRate::on_grid(self.curve, period)),
        }
    }

    /// The index as it is fixed on one day.
    pub fn fixed_on(&self, dated: &Dated, day: Date) -> Result<FloatingRate> {
        let mut rate =
            FloatingRate::of(dated.rules.fixed_on(day, dated.today, &self.schedule.fixings)?, dated, self.curve)?;
        // An overnight rate is as good as known on the morning of its own day.
        rate.windows.iter_mut().for_each(|window| window.fixes = window.fixes.min(window.start));
        Ok(rate)
    }
}

impl Window {
    /// The rates that `days` compound, as one.
    fn of(days: &[Observation], dated: &Dated, curve: &ForwardCurve) -> Result<Self> {
        let (first, last, day_count) = (days[0], days[days.len() - 1], dated.rules.index.day_count);
        let time =
            |date: Date| dated.time(curve, date).map_err(|error| error.at("maturity: the rate that is read then"));
        let mut growth = 1.0;
        for day in days {
            let interest = curve.interest_between(time(day.from)?, time(day.to)?);
            growth *= 1.0 + interest * day.weight / day_count.year_fraction(day.from, day.to).max(f64::MIN_POSITIVE);
        }
        let (start, end) = (time(first.from)?, time(last.to)?);
        let weight: f64 = days.iter().map(|day| day.weight).sum();
        let forecast = (growth - 1.0) / weight;
        let own_accrual = day_count.year_fraction(first.from, last.to);
        let factor = curve.accrual_between(start, end) / own_accrual;
        let offset = forecast - curve.interest_between(start, end) / own_accrual;
        let fixes = if curve.fixing() == Fixing::InArrears { end } else { time(first.fixing)? };
        Ok(Self { start, end, fixes, weight, factor, offset, forecast })
    }

    fn seen_at<'s>(&self, script: &'s Script, time: f64) -> Value<'s> {
        script.rate_at(time.min(self.fixes), self.start, self.end) * self.factor + self.offset
    }

    fn growth_today(&self) -> f64 {
        1.0 + self.weight * self.forecast
    }
}

impl FloatingRate {
    fn on_grid(curve: &ForwardCurve, period: &Period) -> Self {
        let window = |i: usize| Window {
            start: curve.times()[i],
            end: curve.times()[i + 1],
            fixes: curve.times()[curve.fixing_date(i)],
            weight: curve.accruals()[i],
            factor: 1.0,
            offset: 0.0,
            forecast: curve.forwards()[i],
        };
        let windows = (curve.place_of(period.start).date..curve.place_of(period.end).date).map(window).collect();
        Self { known_growth: 1.0, windows, accrual: period.accrual }
    }

    fn of(Accrued { known_growth, pending, accrual }: Accrued, dated: &Dated, curve: &ForwardCurve) -> Result<Self> {
        let together = if curve.fixing() == Fixing::InArrears { pending.len().max(1) } else { 1 };
        let windows = pending.chunks(together).map(|days| Window::of(days, dated, curve)).collect::<Result<_>>()?;
        Ok(Self { known_growth, windows, accrual })
    }

    /// The rate, as far as it is known at a time.
    pub fn seen_at<'s>(&self, script: &'s Script, time: f64) -> Value<'s> {
        if let Some(window) = self.only_window() {
            return window.seen_at(script, time);
        }
        let growth = |total, window: &Window| total * (window.seen_at(script, time) * window.weight + 1.0);
        (self.windows.iter().fold(script.constant(self.known_growth), growth) - 1.0) / self.accrual
    }

    /// The rate once it has fixed.
    pub fn fixing<'s>(&self, script: &'s Script) -> Value<'s> {
        self.seen_at(script, f64::INFINITY)
    }

    /// The rate by today's forwards.
    pub fn forecast(&self) -> f64 {
        self.only_window().map_or_else(|| (self.growth_today() - 1.0) / self.accrual, |window| window.forecast)
    }

    pub fn is_known(&self) -> bool {
        self.windows.is_empty()
    }

    /// What the published fixings have earned so far, on a notional of one; none before the first.
    pub fn earned(&self) -> Option<f64> {
        (self.known_growth != 1.0).then_some(self.known_growth - 1.0)
    }

    /// When it is known, and the time over which a constant volatility gives its variance: a third of the way through
    /// what is left to compound (Lyashenko and Mercurio, 2019).
    pub fn fixes_and_expiry(&self) -> (f64, f64) {
        let Some((first, last)) = self.windows.first().zip(self.windows.last()) else { return (0.0, 0.0) };
        let starts = first.start.min(first.fixes);
        (last.fixes, starts + (last.fixes - starts) / 3.0)
    }

    /// When the first of it starts to compound, or fixes; none if it is known.
    pub fn starts(&self) -> Option<f64> {
        self.windows.first().map(|first| first.start.min(first.fixes))
    }

    /// Fixed amounts that are worth what `amount` times the rate is, paid at `paid`, at any time before it starts.
    ///
    /// That is exact if it is paid as its period ends. A later payment is taken to first order in the curve's move,
    /// which leaves out a convexity that the market does too.
    pub fn replicated(&self, curve: &ForwardCurve, amount: f64, paid: f64) -> Replication {
        let mut replication = Replication::default();
        for &Window { start, end, weight, factor, forecast, .. } in &self.windows {
            let by_its_rate = amount * self.growth_today() / (1.0 + weight * forecast) * weight / self.accrual;
            let by_its_growth = by_its_rate * factor / curve.accrual_between(start, end);
            let [to_start, to_end, to_payment] = [start, end, paid].map(|time| curve.discount_to(time));
            let at_the_start = by_its_growth * to_payment / to_end;
            replication.flows.extend([(start, at_the_start), (end, -at_the_start * to_start / to_end)]);
            replication.loans.push(IndexLoan { start, end, amount: at_the_start });
        }
        replication.flows.push((paid, amount * self.forecast()));
        replication
    }

    fn growth_today(&self) -> f64 {
        self.known_growth * self.windows.iter().map(Window::growth_today).product::<f64>()
    }

    fn only_window(&self) -> Option<&Window> {
        self.windows.first().filter(|window| self.windows.len() == 1 && window.weight == self.accrual)
    }
}
