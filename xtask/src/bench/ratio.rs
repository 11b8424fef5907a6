//! The ratio of two times, over rounds in which both sides run in turn.

use crate::scorecard::{Scorecard, Target};
use anyhow::Result;
use std::fmt::Display;
use std::time::Instant;

pub struct Ratio {
    pub median: f64,
    range: [f64; 2],
    /// The two sides' times in the median round.
    pub times: [f64; 2],
}

impl Ratio {
    pub fn over(rounds: u32, mut round: impl FnMut() -> Result<[f64; 2]>) -> Result<Self> {
        let ratio = |[first, second]: [f64; 2]| first / second;
        let mut all = (0..rounds).map(|_| round()).collect::<Result<Vec<_>>>()?;
        all.sort_by(|a, b| ratio(*a).total_cmp(&ratio(*b)));
        let times = all[all.len() / 2];
        Ok(Self { median: ratio(times), range: [all[0], all[all.len() - 1]].map(ratio), times })
    }

    /// The same for a figure that rises with it.
    pub fn map(self, figure: impl Fn(f64) -> f64) -> Self {
        Self { median: figure(self.median), range: self.range.map(figure), ..self }
    }

    pub fn add_to(&self, card: &mut Scorecard, name: impl Display, target: Target, detail: impl Display) {
        let [least, most] = self.range.map(crate::scorecard::rounded);
        card.add(name, self.median, target, format!("{least} to {most}; {detail}"));
    }

    /// With the two times for its detail.
    pub fn add_with_times(&self, card: &mut Scorecard, name: impl Display, target: Target) {
        self.add_to(card, name, target, format!("{:.2} s, against {:.2}", self.times[0], self.times[1]));
    }
}

pub fn seconds<T, E: Into<anyhow::Error>>(job: impl FnOnce() -> Result<T, E>) -> Result<f64> {
    let start = Instant::now();
    job().map_err(Into::into)?;
    Ok(start.elapsed().as_secs_f64())
}
