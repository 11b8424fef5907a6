//! Sums over paths, and the errors of their means.

use crate::parallel::{GROUPS, Split};
use core_types::Estimate;
use serde::{Deserialize, Serialize};

/// Student's 97.5% quantile for 15 degrees of freedom, over the normal's. An error that is itself estimated from
/// sixteen numbers is widened by this, so that ±1.96 errors still cover 95%.
const STUDENT: f64 = 2.1314 / 1.96;

/// One part's sums.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tally {
    /// Of every output: prices, exercises, Greeks.
    pub sums: Vec<f64>,
    /// Of each trade's squared value.
    pub squares: Vec<f64>,
    pub capped_paths: u64,
}

/// A quantity's mean in each of the independent groups, which hold equally many paths to within one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Replicates(pub [f64; GROUPS]);

impl Replicates {
    pub fn from_sums(sums: &[f64; GROUPS], split: &Split) -> Self {
        Self(std::array::from_fn(|group| sums[group] / split.paths_in(group) as f64))
    }

    pub fn add_scaled(&mut self, scale: f64, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(mine, theirs)| *mine += scale * theirs);
    }

    pub fn scaled(self, scale: f64) -> Self {
        Self(self.0.map(|mean| mean * scale))
    }

    /// The spread of the groups is an honest error for Sobol draws too, which the paths' own variance is not.
    pub fn estimate(&self) -> Estimate {
        if self.0.iter().all(|group| *group == self.0[0]) {
            return Estimate::new(self.0[0], 0.0);
        }
        let count = GROUPS as f64;
        let mean = self.0.iter().sum::<f64>() / count;
        let variance = self.0.iter().map(|group| (group - mean).powi(2)).sum::<f64>() / (count - 1.0);
        Estimate::new(mean, STUDENT * (variance / count).sqrt())
    }
}
