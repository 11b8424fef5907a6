//! A hash that is the same whatever built it.
//!
//! The standard library's hasher, and what it is fed, may change from one Rust to the next. A cluster's workers need not be
//! built with the same one, so this takes plain words and mixes them itself.

use crate::mix;

/// Of all that was added, in its order.
#[derive(Default)]
pub struct Fingerprint(u64);

impl Fingerprint {
    /// Their count goes in too, so that no word can pass for one of the next list.
    pub fn words(&mut self, words: impl IntoIterator<Item = u64>) {
        let mut count = 0;
        for word in words {
            self.0 = mix(self.0, word);
            count += 1;
        }
        self.0 = mix(self.0, count);
    }

    /// Adds their bits.
    pub fn numbers(&mut self, numbers: impl IntoIterator<Item = f64>) {
        self.words(numbers.into_iter().map(f64::to_bits));
    }

    /// Adds its bytes.
    pub fn text(&mut self, text: &str) {
        self.words(text.bytes().map(u64::from));
    }

    /// The hash.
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
