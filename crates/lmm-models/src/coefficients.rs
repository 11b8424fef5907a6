//! The deterministic coefficients of each forward, which formulas and simulation both read.

use crate::Model;
use vol_functions::{Piecewise, Surface};

/// What a derivative is by, in one [`Cell`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// The logarithm of its volatility.
    Vol,
    /// The logarithm of its volatility of volatility.
    VolOfVol,
    /// The inverse hyperbolic tangent of its skew.
    Skew,
}

impl Field {
    /// All three.
    pub const ALL: [Self; 3] = [Self::Vol, Self::VolOfVol, Self::Skew];
}

/// One forward at one time.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// Years from today.
    pub time: f64,
    /// When the forward's period starts.
    pub expiry: f64,
}

impl Cell {
    /// The years to that start; 0 inside the period.
    pub fn years_left(self) -> f64 {
        (self.expiry - self.time).max(0.0)
    }
}

/// The factors that depend on calendar time alone, as root mean squares over a stretch of it.
#[derive(Clone, Copy, Debug)]
pub struct TimeFactors {
    /// On every volatility.
    pub vol: f64,
    /// On every volatility of volatility.
    pub vol_of_vol: f64,
}

#[doc(hidden)]
impl Model {
    /// The row of [`Self::loadings`] for a live forward during a period.
    pub fn loading_row(&self, forward: usize, period: usize) -> usize {
        if self.factor_loadings.is_some() { forward.saturating_sub(period) } else { forward }
    }

    /// The first forward that still moves during a period.
    pub fn first_live(&self, period: usize) -> usize {
        period + 1 - self.curve.fixing_date(0)
    }

    /// The root mean square of the deterministic part of a live forward's volatility, without `k`, over calendar times
    /// `[from, to]` inside a period; its value, if they are equal.
    #[inline]
    pub fn g_between(&self, forward: usize, period: usize, from: f64, to: f64) -> f64 {
        let fading = |from, to| if forward > period { 1.0 } else { self.curve.fading(forward, from, to) };
        let faded = |from, to| self.shape_between(forward, period, from, to) * fading(from, to);
        self.corrected(self.surfaces.g.as_ref(), forward, from, to, faded)
    }

    /// The same without the fading, as a stub has it.
    #[inline]
    pub fn unfaded_g_between(&self, forward: usize, period: usize, from: f64, to: f64) -> f64 {
        let shape = |from, to| self.shape_between(forward, period, from, to);
        self.corrected(self.surfaces.g.as_ref(), forward, from, to, shape)
    }

    /// The same for the volatility of volatility, with `ξ`.
    #[inline]
    pub fn h_between(&self, forward: usize, from: f64, to: f64) -> f64 {
        let shape = |from, to| self.h.root_mean_square(self.to_expiry(forward, to), self.to_expiry(forward, from));
        self.xi[forward] * self.corrected(self.surfaces.h.as_ref(), forward, from, to, shape)
    }

    /// A forward's correlation with its own volatility at a time.
    #[inline]
    pub fn skew_at(&self, forward: usize, time: f64) -> f64 {
        let skew = self.skew[forward];
        let Some(surface) = &self.surfaces.skew else { return skew };
        // The sum of two inverse hyperbolic tangents, without taking one.
        let turn = surface.value(time, self.to_expiry(forward, time)).tanh();
        ((skew + turn) / (1.0 + skew * turn)).clamp(-1.0, 1.0)
    }

    /// The calendar factors on `g` and on `h`, which the functions above leave out.
    pub fn time_factors(&self, from: f64, to: f64) -> TimeFactors {
        let mean = |factor: &Piecewise| (factor.integral_of_square(from, to) / (to - from)).sqrt();
        TimeFactors {
            vol: self.calendar.as_ref().map_or(1.0, mean),
            vol_of_vol: self.h_calendar.as_ref().map_or(1.0, mean),
        }
    }

    /// The years from a time to the start of a forward's period; 0 inside it.
    #[inline]
    pub fn to_expiry(&self, forward: usize, time: f64) -> f64 {
        (self.curve.times()[forward] - time).max(0.0)
    }

    #[inline]
    fn shape_between(&self, forward: usize, period: usize, from: f64, to: f64) -> f64 {
        match &self.factor_loadings {
            Some(rows) => rows[forward.saturating_sub(period + 1)].iter().map(|x| x * x).sum::<f64>().sqrt(),
            None => self.g.root_mean_square(self.to_expiry(forward, to), self.to_expiry(forward, from)),
        }
    }

    /// The root mean square of a function times a surface's exponential, from the function's own over any stretch.
    #[inline]
    fn corrected(
        &self,
        surface: Option<&Surface>,
        forward: usize,
        from: f64,
        to: f64,
        root_mean_square: impl Fn(f64, f64) -> f64,
    ) -> f64 {
        let Some(surface) = surface else { return root_mean_square(from, to) };
        let pieces = if to > from { 4 } else { 1 };
        let length = (to - from) / f64::from(pieces);
        let square = |piece: u32| {
            let start = from + length * f64::from(piece);
            let middle = start + 0.5 * length;
            let factor = surface.value(middle, self.to_expiry(forward, middle)).exp();
            (factor * root_mean_square(start, start + length)).powi(2)
        };
        ((0..pieces).map(square).sum::<f64>() / f64::from(pieces)).sqrt()
    }
}
