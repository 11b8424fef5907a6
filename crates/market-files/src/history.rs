//! A history of zero curves.

use crate::ReadOptions;
use core_types::{Date, Error, Result};
use std::path::Path;

/// Zero curves, one a day.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct History {
    /// The days, in increasing order.
    pub dates: Vec<Date>,
    /// The pillars' terms in years, in increasing order.
    pub times: Vec<f64>,
    /// Continuous zero rates in decimals: `rates[day][pillar]`.
    pub rates: Vec<Vec<f64>>,
    /// Every inference made and everything passed over, each with its file and place.
    pub inferences: Vec<String>,
}

/// Reads a table with a date in each row and a zero rate under each term.
pub fn read_history(path: impl AsRef<Path>, _options: &ReadOptions) -> Result<History> {
    Err(Error::invalid("histories are not read yet").at(path.as_ref().display()))
}
