//! Sums over paths, and the errors of their means.

use crate::backward::Layout;
use crate::parallel::{GROUPS, Split};
use core_types::Estimate;
use serde::{Deserialize, Serialize};

/// Student's 97.5% quantile for 15 degrees of freedom, over the normal's. An error that is itself estimated from
/// sixteen numbers is widened by this, so that ±1.96 errors still cover 95%.
const STUDENT: f64 = 2.1314 / 1.96;

/// One part's sums.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tally {
    /// Of each trade's value and exercises.
    pub sums: Vec<f64>,
    /// Of each trade's squared value.
    pub squares: Vec<f64>,
    /// Of each position's derivatives.
    pub derivatives: Vec<f64>,
    pub capped_paths: u64,
}

impl Tally {
    pub fn fits(&self, other: &Self) -> bool {
        let lengths = |tally: &Self| [tally.sums.len(), tally.squares.len(), tally.derivatives.len()];
        lengths(self) == lengths(other)
    }
}

/// The sums over the parts taken so far, by group.
pub(crate) struct Totals {
    pub sums: Vec<Replicates>,
    pub squares: Vec<f64>,
    /// By position.
    pub derivatives: Vec<Vec<Replicates>>,
    pub capped_paths: u64,
}

impl Totals {
    pub fn like(tally: &Tally, layout: Layout) -> Self {
        let zeros = |count: usize| vec![Replicates::default(); count];
        Self {
            sums: zeros(tally.sums.len()),
            squares: vec![0.0; tally.squares.len()],
            derivatives: vec![zeros(layout.len()); tally.derivatives.len() / layout.len().max(1)],
            capped_paths: 0,
        }
    }

    pub fn add(&mut self, group: usize, tally: &Tally) {
        let totals = self.sums.iter_mut().chain(self.derivatives.iter_mut().flatten());
        totals.zip(tally.sums.iter().chain(&tally.derivatives)).for_each(|(total, sum)| total.0[group] += sum);
        self.squares.iter_mut().zip(&tally.squares).for_each(|(total, sum)| *total += sum);
        self.capped_paths += tally.capped_paths;
    }
}

/// A quantity's mean in each of the independent groups, which hold equally many paths to within one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Replicates(pub(crate) [f64; GROUPS]);

impl Replicates {
    pub(crate) fn certain(value: f64) -> Self {
        Self([value; GROUPS])
    }

    /// The means, from the sums.
    pub(crate) fn over_paths(&self, split: &Split) -> Self {
        Self(std::array::from_fn(|group| self.0[group] / split.paths_in(group) as f64))
    }

    /// A weighted sum.
    pub fn combination<'a>(terms: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let mut total = Self::default();
        terms.into_iter().for_each(|(weight, term)| total.add_scaled(weight, term));
        total
    }

    /// A plain sum.
    pub fn sum(terms: &[Self]) -> Self {
        Self::combination(terms.iter().map(|term| (1.0, term)))
    }

    /// Adds `scale` times another.
    pub fn add_scaled(&mut self, scale: f64, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(mine, theirs)| *mine += scale * theirs);
    }

    /// So many times it.
    #[must_use]
    pub fn scaled(self, scale: f64) -> Self {
        Self(self.0.map(|mean| mean * scale))
    }

    /// The spread of the groups is an honest error for Sobol draws too, which the paths' own variance is not.
    pub fn estimate(&self) -> Estimate {
        if self.0.iter().all(|group| *group == self.0[0]) {
            return Estimate::new(self.0[0] + 0.0, 0.0);
        }
        let count = GROUPS as f64;
        let mean = self.0.iter().sum::<f64>() / count;
        let variance = self.0.iter().map(|group| (group - mean).powi(2)).sum::<f64>() / (count - 1.0);
        Estimate::new(mean, STUDENT * (variance / count).sqrt())
    }
}
