//! A forward's ceiling, as steps of a finite length must see it.
//!
//! A step reads `min(C, ceiling)` at its start, where `C = k x^β`. A path near the ceiling then crosses it within the
//! step, and has less variance than that. Cutting the corner off the minimum takes as much away, which leaves a bias of
//! second order. With `C` and the result over the ceiling, it becomes `min(C, ½ (C + 1) − cut, 1)`.

use super::visit::{ByVisit, Visit};

/// The ramp is as steep as the cut is narrow.
const LEAST_CUT: f64 = 0.002;
/// With these two, the corner stays clear of today's value under any ceiling.
const MOST_CUT_OVER_HEADROOM: f64 = 0.4;
const MOST_LIFT: f64 = 0.09;

/// In units of today's `C`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ceiling<Number = f64> {
    /// The most that `C` counts for. A step's `g` is lifted by the growth of `k²`, which a path up there does not have.
    pub top: Number,
    /// The line across the corner is `½ C + intercept`.
    pub intercept: Number,
    /// The second-order terms' weight, ½ in full, is at most `ramp · (top − C)`, so that it ends with the corner.
    pub ramp: Number,
    /// For the adjoint.
    pub ln_intercept_by_ln_cut: Number,
}

/// Sums over one forward's steps, which shape its ceiling.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Corner {
    multiple: f64,
    beta: f64,
    weight: f64,
    weighted_variance: f64,
    weighted_lift: f64,
    weighted_variance_by_ln_vol: f64,
}

/// One step, for a path at the ceiling.
struct AtCeiling {
    /// A step counts by its share of the forward's variance, and a later one for more, as more paths are near by then.
    weight: f64,
    /// Of `ln C`.
    variance: f64,
    variance_slopes: ByVisit,
}

impl Corner {
    pub fn new(multiple: f64, beta: f64) -> Self {
        Self {
            multiple,
            beta,
            weight: f64::MIN_POSITIVE,
            weighted_variance: 0.0,
            weighted_lift: 0.0,
            weighted_variance_by_ln_vol: 0.0,
        }
    }

    /// Takes in a step that ends at `time`.
    pub fn add(&mut self, time: f64, visit: &Visit) {
        let step = self.at_ceiling(time, visit);
        self.weight += step.weight;
        self.weighted_variance += step.weight * step.variance;
        self.weighted_lift += step.weight * visit.lift();
        self.weighted_variance_by_ln_vol += step.weight * step.variance_slopes.ln_g;
    }

    pub fn ceiling(&self) -> Ceiling {
        let top = self.multiple * (-self.lift().min(MOST_LIFT)).exp();
        let cut = self.cut();
        Ceiling {
            top,
            intercept: top * (0.5 - cut),
            ramp: 0.25 / (top * cut),
            ln_intercept_by_ln_cut: -cut / (0.5 - cut),
        }
    }

    /// As every step's volatility moves in proportion.
    pub fn ln_cut_by_ln_vol(&self) -> f64 {
        self.ln_cut_by_variance() * self.weighted_variance_by_ln_vol / self.weight
    }

    /// Of the logarithms of the cut and of the top, by the coefficients of a step that ends at `time`.
    pub fn slopes(&self, time: f64, visit: &Visit) -> [ByVisit; 2] {
        let step = self.at_ceiling(time, visit);
        let share = step.weight / self.weight;
        let by_variance = share * self.ln_cut_by_variance();
        let of_cut = ByVisit {
            ln_g: by_variance * (step.variance_slopes.ln_g + 2.0 * (step.variance - self.variance())),
            ln_h: by_variance * step.variance_slopes.ln_h,
            atanh_skew: by_variance * step.variance_slopes.atanh_skew,
        };
        let by_lift = if self.lift() < MOST_LIFT { -share } else { 0.0 };
        let of_lift = visit.lift_slopes();
        let of_top = ByVisit {
            ln_g: by_lift * 2.0 * (visit.lift() - self.lift()),
            ln_h: by_lift * of_lift.ln_h,
            atanh_skew: by_lift * of_lift.atanh_skew,
        };
        [of_cut, of_top]
    }

    fn at_ceiling(&self, time: f64, visit: &Visit) -> AtCeiling {
        let Visit { h, skew, unskewed, .. } = *visit;
        // The rate's lognormal volatility is `C / x`, so it is lower where the rate itself has taken `C` up there.
        let (rise, rise_slopes) = self.rise_of_rate(visit);
        let ln_multiple = self.multiple.ln();
        let rate_vol = visit.vol * ((1.0 - rise) * ln_multiple).exp();

        // The step holds the rate's move within bounds, and so does this.
        let rate_part = self.beta * rate_vol / (1.0 + rate_vol);
        let covariance = skew * h * rate_part;
        let by_ln_rate_vol = 2.0 * (rate_part * rate_part + covariance) / (1.0 + rate_vol);
        let by_rise = -ln_multiple * by_ln_rate_vol;
        AtCeiling {
            weight: time * visit.vol * visit.vol,
            variance: (skew * h + rate_part).powi(2) + (unskewed * h).powi(2),
            variance_slopes: ByVisit {
                ln_g: by_ln_rate_vol + by_rise * rise_slopes.ln_g,
                ln_h: 2.0 * (h * h + covariance) + by_rise * rise_slopes.ln_h,
                atanh_skew: 2.0 * h * rate_part * unskewed * unskewed + by_rise * rise_slopes.atanh_skew,
            },
        }
    }

    /// How far `ln x` rises for each unit of `ln C`, by regression at today's level, and the slopes of that.
    fn rise_of_rate(&self, visit: &Visit) -> (f64, ByVisit) {
        let Visit { vol, h, skew, unskewed, .. } = *visit;
        let along_the_rate = self.beta * vol + skew * h;
        let variance = along_the_rate.powi(2) + (unskewed * h).powi(2);
        let from_the_rate = self.beta * vol * along_the_rate;
        if from_the_rate <= 0.0 {
            return (0.0, ByVisit::default());
        }
        if from_the_rate >= variance {
            return (1.0 / self.beta, ByVisit::default());
        }
        let rise = vol * along_the_rate / variance;
        let by_ln_vol = rise + self.beta * (vol * vol / variance - 2.0 * rise * rise);
        let by_skew = vol * h * (1.0 - 2.0 * self.beta * rise) / variance;
        (rise, ByVisit { ln_g: by_ln_vol, ln_h: -by_ln_vol, atanh_skew: by_skew * unskewed * unskewed })
    }

    fn variance(&self) -> f64 {
        self.weighted_variance / self.weight
    }

    fn lift(&self) -> f64 {
        self.weighted_lift / self.weight
    }

    /// The corner's area, `2 cut²`, is a quarter of the variance of `ln C` in a step.
    fn unbounded_cut(&self) -> f64 {
        (self.variance() / 8.0).sqrt()
    }

    fn cut(&self) -> f64 {
        let headroom = 1.0 - 1.0 / self.multiple;
        self.unbounded_cut().max(LEAST_CUT).min(MOST_CUT_OVER_HEADROOM * headroom)
    }

    fn ln_cut_by_variance(&self) -> f64 {
        if self.cut() == self.unbounded_cut() { 0.5 / self.variance() } else { 0.0 }
    }
}
