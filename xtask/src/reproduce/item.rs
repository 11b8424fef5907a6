//! One figure or table of a paper, and what running it gives.

use std::{fmt, sync::OnceLock};

use anyhow::{Result, ensure};

use super::{claim::Claim, plot::Plot};

/// A source paper.
#[derive(PartialEq)]
pub struct Paper {
    /// How its items' names begin.
    pub name: &'static str,
    pub citation: &'static str,
    /// What cannot be drawn at all, and why.
    pub not_drawn: &'static [&'static str],
}

/// How much of an item the paper lets us recompute.
#[derive(Clone, Copy)]
pub enum Status {
    /// The paper gives the inputs and the numbers, and ours stand beside them.
    Reproduced,
    /// Some inputs are worked out from the paper's numbers, which then no longer count as matches.
    Inferred,
    /// The data is not published, so the same experiment runs on stated inputs.
    Illustrated,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Reproduced => "reproduced",
            Self::Inferred => "inputs inferred",
            Self::Illustrated => "illustrated",
        })
    }
}

/// A figure or a table.
pub struct Item {
    pub paper: &'static Paper,
    pub status: Status,
    pub title: &'static str,
    label: &'static str,
    experiment: fn() -> Result<Outcome>,
}

impl Paper {
    pub fn item(
        &'static self,
        label: &'static str,
        status: Status,
        title: &'static str,
        experiment: fn() -> Result<Outcome>,
    ) -> Item {
        Item { paper: self, status, title, label, experiment }
    }
}

impl Item {
    pub fn name(&self) -> String {
        format!("{}-{}", self.paper.name, self.label)
    }

    pub fn run(&self) -> Result<Outcome> {
        let outcome = (self.experiment)()?;
        ensure!(!outcome.plots.is_empty() && !outcome.claims.is_empty(), "an item needs a plot and a claim");
        outcome.plots.iter().try_for_each(Plot::check)?;
        Ok(outcome)
    }
}

/// An item's results.
pub struct Outcome {
    /// What went in, and which of it is the paper's.
    pub inputs: String,
    pub plots: Vec<Plot>,
    pub claims: Vec<Claim>,
}

impl Outcome {
    pub fn new(inputs: impl Into<String>, plots: impl Into<Vec<Plot>>, claims: impl Into<Vec<Claim>>) -> Self {
        Self { inputs: inputs.into(), plots: plots.into(), claims: claims.into() }
    }

    pub fn failures(&self) -> impl Iterator<Item = &Claim> {
        self.claims.iter().filter(|claim| claim.fails())
    }
}

/// Work that several items need, done when the first of them asks.
pub struct Shared<T> {
    compute: fn() -> Result<T>,
    value: OnceLock<T>,
}

impl<T> Shared<T> {
    pub const fn new(compute: fn() -> Result<T>) -> Self {
        Self { compute, value: OnceLock::new() }
    }

    pub fn get(&self) -> Result<&T> {
        match self.value.get() {
            Some(value) => Ok(value),
            None => (self.compute)().map(|value| self.value.get_or_init(|| value)),
        }
    }
}
