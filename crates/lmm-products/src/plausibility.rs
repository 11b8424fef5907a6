//! Terms that are probably in the wrong unit: 0.75 meant as 0.75%.

use core_types::{ForwardCurve, Result, Strike, ensure};

/// The size of a curve's rates, which a trade's own are held against.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    highest: f64,
    average: f64,
}

impl Level {
    pub fn of(curve: &ForwardCurve) -> Self {
        let highest = curve.forwards().iter().fold(0.0, |most, forward| forward.abs().max(most));
        Self { highest, average: curve.forwards().iter().sum::<f64>() / curve.count() as f64 }
    }

    /// The highest strike that a desk would hold. Quoted cap strikes reach 10% on any curve.
    pub fn far(self) -> f64 {
        (3.0 * self.highest).max(self.highest + 0.105)
    }

    /// Why a rate under `key`, which is compared with `gearing` times the curve's, looks too large.
    pub fn too_large(self, key: &str, rate: f64, gearing: f64) -> Option<String> {
        (rate.abs() > self.far() * gearing.abs().max(1.0)).then(|| {
            let highest = percent(self.highest);
            format!(
                "a {key} of {rate} is {}, and no forward is above {highest}; for {rate}% write {}",
                percent(rate),
                hundredth(rate)
            )
        })
    }

    /// The same for a strike or a barrier, which may also have been divided by a hundred twice.
    pub fn odd_level(self, key: &str, rate: f64) -> Option<String> {
        let is_a_hundredth = self.average > 0.01 && (0.5..2.0).contains(&(100.0 * rate / self.average));
        let too_small = || format!("a {key} of {} is about a hundredth of the forwards; check its unit", percent(rate));
        self.too_large(key, rate, 1.0).or(is_a_hundredth.then(too_small))
    }

    pub fn odd_strike(self, strike: Strike) -> Option<String> {
        match strike {
            Strike::Rate(rate) => self.odd_level("strike", rate),
            offset => self.too_large("strike offset", offset.rate(0.0), 1.0),
        }
    }
}

pub(crate) fn percent(rate: f64) -> String {
    format!("{}%", (rate * 1e6).round() / 1e4)
}

pub(crate) fn hundredth(rate: f64) -> f64 {
    (rate * 1e8).round() / 1e10
}

pub(crate) fn checked_strike(strike: Strike, at_the_money: f64) -> Result<f64> {
    checked_rate("strike", strike.rate(at_the_money))
}

/// A rate of 100% or more is nearly always a percentage typed as a decimal.
pub(crate) fn checked_rate(name: &str, rate: f64) -> Result<f64> {
    ensure::within(format_args!("{name}, in decimals,"), rate, -1.0, 1.0)
}
