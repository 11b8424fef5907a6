//! How many paths it takes to bring the errors under a given size.
//!
//! A run that stopped at the first error to look small enough would stop on lucky errors, and its intervals would
//! cover too little. So a small run goes first and only foretells, with a margin, the size of the next.

use super::{Prices, TradePrice};
use core_types::{Error, Result};
use lmm_mc::Settings;
use std::str::FromStr;

const FIRST_PATHS: u64 = 4096;
/// A run is sized for this share of the tolerance.
const MARGIN: f64 = 0.8;
/// Sobol errors fall faster than the root of the paths, so a longer stride could overshoot by far.
const LONGEST_STRIDE: u64 = 16;

/// The largest standard error that a price may have. Parses from `0.0001`, and from `0.05%` of the price.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Tolerance {
    /// An amount, for the trade's whole notional.
    Absolute(f64),
    /// A share of the price, in decimals.
    Relative(f64),
}

impl FromStr for Tolerance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let tolerance = match text.trim().strip_suffix('%') {
            Some(percent) => percent.trim().parse().map(|percent: f64| Self::Relative(percent / 100.0)),
            None => text.trim().parse().map(Self::Absolute),
        };
        let unreadable = |_| {
            Error::invalid("write a tolerance as an amount, such as 0.0001, or a share of the price, such as 0.05%")
        };
        tolerance.map_err(unreadable)?.checked()
    }
}

impl Tolerance {
    pub(super) fn checked(self) -> Result<Self> {
        let (Self::Absolute(size) | Self::Relative(size)) = self;
        core_types::ensure::positive("the tolerance", size).map(|_| self)
    }

    /// The paths of the first run, where the settings give the most.
    pub(super) fn first_paths(settings: &Settings) -> u64 {
        FIRST_PATHS.min(most_paths(settings))
    }

    /// The paths of the next run, if these prices are not the last.
    pub(super) fn next_paths(self, prices: &Prices, settings: &Settings) -> Result<Option<u64>> {
        let (excess, worst) = self.worst(prices);
        let is_met = excess == 0.0 || (excess <= 1.0 && prices.paths > FIRST_PATHS);
        if is_met || prices.paths >= most_paths(settings) {
            return Ok(None);
        }
        let foretold = prices.paths as f64 * (excess / MARGIN).powi(2);
        if settings.chosen_paths().is_none() && foretold > Settings::MAX_PATHS as f64 {
            return Err(Error::invalid(format!(
                "{worst} on {} paths, so the tolerance would take about {foretold:.0e}, past the limit of {}; widen it, or \
                 give the most paths to try with --paths",
                prices.paths,
                Settings::MAX_PATHS
            )));
        }
        let paths = (foretold.min(Settings::MAX_PATHS as f64) as u64).next_power_of_two();
        Ok(Some(paths.clamp(2 * prices.paths, LONGEST_STRIDE * prices.paths).min(most_paths(settings))))
    }

    /// What to say of a run that has had all its paths.
    pub(super) fn warning(self, prices: &Prices) -> Option<String> {
        let (excess, worst) = self.worst(prices);
        (excess > 1.0).then(|| format!("the tolerance is not met: {worst} on {} paths", prices.paths))
    }

    /// The largest error over what it may be, and that price in words. With the book's risk, only its own price counts.
    fn worst(self, prices: &Prices) -> (f64, String) {
        let excess = |it: &TradePrice| match self {
            _ if it.std_error == 0.0 => 0.0,
            Self::Absolute(amount) => it.std_error / amount,
            Self::Relative(share) => it.std_error / (share * it.price.abs()),
        };
        let judged = prices.book.as_ref().map_or(&prices.trades[..], std::slice::from_ref);
        let worst = judged.iter().max_by(|a, b| excess(a).total_cmp(&excess(b)));
        worst.map_or_else(Default::default, |it| {
            (excess(it), format!("{:?} is worth {:.3e} ± {:.1e}", it.id, it.price, it.std_error))
        })
    }
}

fn most_paths(settings: &Settings) -> u64 {
    settings.chosen_paths().unwrap_or(Settings::MAX_PATHS)
}
