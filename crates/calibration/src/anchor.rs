//! What a round on all the paths found, kept so that later models can be corrected on few.
//!
//! Two nearby models on the same few paths have nearly the same noise. So a model's corrections are those of the round on
//! all the paths, plus their change since then on the few. The record keeps this, so that tomorrow's fit can do the same.

use crate::corrections::{Gap, Round};
use crate::problem::rounded;
use serde_json::{Value, json};

/// How well a quote's value is known by simulation.
#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    pub std_error: f64,
    /// Whether enough paths reached it.
    pub is_measured: bool,
}

impl Sampling {
    pub const EXACT: Self = Self { std_error: 0.0, is_measured: true };

    fn in_round(round: &Round, quote: usize) -> Self {
        let value = round.simulated.values[quote];
        Self { std_error: value.estimate.std_error, is_measured: value.is_measured }
    }
}

/// One quote's.
#[derive(Clone, Copy)]
pub(crate) struct Anchored {
    correction_bp: f64,
    sampling: Sampling,
    /// Of the same model.
    on_few_paths: Gap,
}

/// For each quote; none for one that the round did not price.
#[derive(Clone)]
pub(crate) struct Anchor(pub Vec<Option<Anchored>>);

impl Anchor {
    /// From two rounds of one model.
    pub fn new(on_all: &Round, on_few: &Round) -> Self {
        let anchored = |(n, correction_bp): (usize, f64)| {
            Some(Anchored { correction_bp, sampling: Sampling::in_round(on_all, n), on_few_paths: on_few.gaps[n] })
        };
        Self(on_all.corrections_bp().into_iter().enumerate().map(anchored).collect())
    }

    /// Those of the model that a round on few paths priced. A quote with no anchor has that round's own.
    pub fn corrections_bp(&self, on_few: &Round) -> Vec<f64> {
        let correction = |(anchored, gap): (&Option<Anchored>, &Gap)| match anchored {
            Some(anchored) => anchored.correction_bp + gap.change_since(anchored.on_few_paths),
            None => gap.correction_bp(),
        };
        self.0.iter().zip(&on_few.gaps).map(correction).collect()
    }

    /// The most noise that those owe to the few paths: the whole change, since no round can tell how much of it is real.
    pub fn added_noise_bp(&self, on_few: &Round) -> Vec<f64> {
        let noise = |(anchored, gap): (&Option<Anchored>, &Gap)| match anchored {
            Some(anchored) => anchored.added_noise_bp(gap),
            None => gap.belief * gap.noise_bp,
        };
        self.0.iter().zip(&on_few.gaps).map(noise).collect()
    }

    /// Each quote's, from the largest round that priced it.
    pub fn samplings(&self, on_few: &Round) -> Vec<Sampling> {
        let sampling = |(n, anchored): (usize, &Option<Anchored>)| match anchored {
            Some(anchored) => anchored.sampling,
            None => Sampling::in_round(on_few, n),
        };
        self.0.iter().enumerate().map(sampling).collect()
    }
}

impl Anchored {
    fn added_noise_bp(&self, gap: &Gap) -> f64 {
        // A quote that the few paths have come to reach since has no change to show, so its whole distance counts.
        let new_belief = (gap.belief - self.on_few_paths.belief).max(0.0);
        let unseen_change = new_belief * (gap.bp - self.correction_bp);
        gap.change_since(self.on_few_paths).hypot(unseen_change)
    }

    /// Its row in a record, to the digits that matter.
    pub fn to_value(self) -> Value {
        let Gap { bp, belief, .. } = self.on_few_paths;
        let Sampling { std_error, is_measured } = self.sampling;
        let std_error: f64 = format!("{std_error:.3e}").parse().unwrap_or(std_error);
        json!([rounded(self.correction_bp), std_error, is_measured, rounded(bp), rounded(belief)])
    }

    pub fn from_value(row: &Value) -> Option<Self> {
        let [correction_bp, std_error, is_measured, bp, belief] = &row.as_array()?[..] else { return None };
        let belief = belief.as_f64().filter(|belief| (0.0..=1.0).contains(belief))?;
        Some(Self {
            correction_bp: correction_bp.as_f64()?,
            sampling: Sampling {
                std_error: std_error.as_f64().filter(|error| *error >= 0.0)?,
                is_measured: is_measured.as_bool()?,
            },
            on_few_paths: Gap { bp: bp.as_f64()?, noise_bp: 0.0, belief },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn believed(bp: f64) -> Gap {
        Gap { bp, noise_bp: 0.8, belief: 1.0 }
    }

    fn anchored_at(on_few_paths: Gap) -> Anchored {
        Anchored { correction_bp: 2.0, sampling: Sampling::EXACT, on_few_paths }
    }

    #[test]
    fn a_quote_adds_its_change_on_the_few_paths_and_not_their_noise() {
        assert_eq!(anchored_at(believed(3.0)).added_noise_bp(&believed(3.25)), 0.25);
    }

    #[test]
    fn a_quote_that_the_few_paths_newly_reach_adds_its_whole_distance() {
        assert_eq!(anchored_at(Gap::default()).added_noise_bp(&believed(5.0)), 3.0);
    }

    #[test]
    fn a_quote_that_they_no_longer_reach_adds_nothing() {
        assert_eq!(anchored_at(believed(3.0)).added_noise_bp(&Gap::default()), 0.0);
    }
}
