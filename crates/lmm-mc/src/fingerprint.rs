//! Tells one run from another, so that parts of different runs are never merged.
//!
//! The standard library's hasher, and what it is fed, may change from one Rust to the next. A cluster's workers need not be
//! built with the same one, so this takes plain words and mixes them itself.

use crate::Settings;
use lmm_models::Model;
use quasi_random::mix;

pub(crate) struct Fingerprint(u64);

impl Fingerprint {
    /// Of the release, the model, and every setting that bears on a result.
    pub fn new(model: &Model, settings: &Settings) -> Self {
        let Settings { seed, steps_per_year, refinement, draws, measure, scheme, .. } = *settings;
        let mut fingerprint = Self(0);
        fingerprint.text(env!("CARGO_PKG_VERSION"));
        fingerprint.text(&model.to_json());
        fingerprint.words([settings.path_count(), seed, draws as u64, scheme as u64]);
        fingerprint.words([steps_per_year, refinement].map(|count| count.map_or(0, u64::from)));
        fingerprint.words([settings.greeks, settings.control_variates, settings.is_unhedged].map(u64::from));
        fingerprint.words([measure.bond_date(model.curve()).unwrap_or(0) as u64]);
        fingerprint
    }

    /// Their count goes in too, so that no word can pass for one of the next list.
    pub fn words(&mut self, words: impl IntoIterator<Item = u64>) {
        let mut count = 0;
        for word in words {
            self.0 = mix(self.0, word);
            count += 1;
        }
        self.0 = mix(self.0, count);
    }

    pub fn numbers(&mut self, numbers: impl IntoIterator<Item = f64>) {
        self.words(numbers.into_iter().map(f64::to_bits));
    }

    fn text(&mut self, text: &str) {
        self.words(text.bytes().map(u64::from));
    }

    pub fn finish(self) -> u64 {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_same_whatever_built_it() {
        let mut fingerprint = Fingerprint(0);
        fingerprint.text("sabr");
        fingerprint.numbers([0.5]);
        // By the same steps in Python's integers.
        assert_eq!(fingerprint.finish(), 0xdb7c_834f_b9f3_ec52);
    }
}
