//! Quantiles in memory that does not grow with the paths, by Masson, Rim and Lee's (2019) DDSketch.
//!
//! It counts the values in bins of one relative width, so neither the order of the paths nor that of a merge matters.

use core_types::{Error, Estimate, Result};
use serde::{Deserialize, Serialize};
use sketches_ddsketch::{Config, DDSketch};

/// More than the range of an `f64` needs, so that no bins are ever joined.
const MOST_BINS: u32 = 1 << 20;
/// A value under this share of a notional is rounding, and counts as zero.
const ROUNDING: f64 = 1e-10;
/// A tail's mean is taken from at most this many of its quantiles.
const TAIL_POINTS: usize = 4096;

/// The counts of some values, bin by bin.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sketch(DDSketch);

impl Sketch {
    /// The most that a quantile differs from the values' own.
    pub const RELATIVE_ERROR: f64 = 0.0025;

    /// For values of about this size.
    pub fn new(notional: f64) -> Self {
        Self(DDSketch::new(Config::new(Self::RELATIVE_ERROR, MOST_BINS, (ROUNDING * notional).max(1e-100))))
    }

    /// The run reports a value that is not finite by its sum.
    pub fn add(&mut self, values: impl Iterator<Item = f64>) {
        values.filter(|value| value.is_finite()).for_each(|value| self.0.add(value));
    }

    /// Takes in another's values.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        self.0.merge(&other.0).map_err(Error::invalid)
    }

    /// The error is that of independent paths, by Woodruff's (1952) interval. Sobol draws do better.
    pub fn quantile(&self, share: f64) -> Estimate {
        let half_width = 1.96 * (share * (1.0 - share) / self.0.count() as f64).sqrt();
        let interval = self.at(share + half_width) - self.at(share - half_width);
        Estimate::new(self.at(share), interval / (2.0 * 1.96))
    }

    /// The mean of the values above a quantile, with the same sort of error (Manistre and Hancock, 2005).
    pub fn tail_mean(&self, share: f64) -> Estimate {
        let paths = (1.0 - share) * self.0.count() as f64;
        let points = (paths.ceil() as usize).clamp(1, TAIL_POINTS);
        let tail: Vec<f64> =
            (0..points).map(|n| self.at(1.0 - (1.0 - share) * (n as f64 + 0.5) / points as f64)).collect();
        let mean = tail.iter().sum::<f64>() / points as f64;
        let variance = tail.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / points as f64;
        Estimate::new(mean, ((variance + share * (mean - self.at(share)).powi(2)) / paths.max(1.0)).sqrt())
    }

    fn at(&self, share: f64) -> f64 {
        let value = self.0.quantile(share.clamp(0.0, 1.0)).ok().flatten().unwrap_or(0.0);
        // The middle of a bin may lie beyond all the values, as today's one value shows.
        self.0.min().zip(self.0.max()).filter(|_| value != 0.0).map_or(value, |(least, most)| value.clamp(least, most))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantile_is_within_the_stated_error_however_the_parts_merge() {
        let values: Vec<f64> = (0..20_000).map(|n| (f64::from(n * 7919 % 20_000) / 1000.0).exp() - 5.0).collect();
        let sketch_of = |values: &[f64]| {
            let mut sketch = Sketch::new(1.0);
            sketch.add(values.iter().copied());
            sketch
        };
        let mut merged = sketch_of(&values[12_345..]);
        merged.merge(&sketch_of(&values[..12_345])).unwrap();
        let (whole, mut sorted) = (sketch_of(&values), values);
        sorted.sort_by(f64::total_cmp);
        for share in [0.01, 0.3, 0.95, 0.999] {
            let exact = sorted[(share * 19_999.0) as usize];
            assert_eq!(merged.quantile(share), whole.quantile(share));
            assert!((whole.quantile(share).value / exact - 1.0).abs() <= Sketch::RELATIVE_ERROR, "{share}");
        }
        let exact = sorted[19_000..].iter().sum::<f64>() / 1000.0;
        assert!((whole.tail_mean(0.95).value / exact - 1.0).abs() <= Sketch::RELATIVE_ERROR);
    }
}
