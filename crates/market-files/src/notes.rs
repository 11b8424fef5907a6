//! What a reader inferred, passed over or found suspect.

use core_types::wording::{counted, listed};
use std::collections::BTreeSet;
use std::fmt::Display;

/// The most lines of each sort that are kept, so that a large odd file cannot flood a terminal.
const MAX_NOTES: usize = 500;
/// The most places that a repeated warning names beside its first.
const MAX_REPEATS_NAMED: usize = 5;

#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    pub inferences: Vec<String>,
    /// The files, sheets, tables and curves that were left out as a matter of course. They are inferences too.
    pub passed_over: Vec<String>,
    /// Those, and the ones that earned a warning. An error lists them, since one of them is often its cause.
    pub unused: Vec<String>,
    /// Each warning, with all its places.
    warnings: Vec<(String, Vec<String>)>,
    /// The settings that decided something, or that a label agreed with.
    heeded: BTreeSet<&'static str>,
}

impl Notes {
    pub fn infer(&mut self, place: impl Display, what: impl Display) {
        add(&mut self.inferences, format!("{place}: {what}"));
    }

    pub fn warn(&mut self, place: impl Display, what: impl Display) {
        let (place, what) = (place.to_string(), what.to_string());
        let is_full = self.warnings.len() >= MAX_NOTES;
        let what = if is_full { format!("and more: only the first {MAX_NOTES} warnings are listed") } else { what };
        match self.warnings.iter_mut().find(|(known, _)| *known == what) {
            Some((_, places)) if places.last() == Some(&place) => {}
            Some((_, places)) => places.push(place),
            None => self.warnings.push((what, vec![place])),
        }
    }

    /// Names something whole that is plainly not wanted. `why` follows the words "passed over".
    pub fn pass_over(&mut self, place: impl Display, why: impl Display) {
        let line = format!("{place}: passed over{why}");
        for lines in [&mut self.inferences, &mut self.passed_over, &mut self.unused] {
            add(lines, line.clone());
        }
    }

    /// The same for something that may be wanted.
    pub fn pass_over_with_warning(&mut self, place: impl Display, why: impl Display) {
        add(&mut self.unused, format!("{place}: passed over{why}"));
        self.warn(place, format_args!("passed over{why}"));
    }

    /// Records that a setting had its say.
    pub fn heed(&mut self, key: &'static str) {
        self.heeded.insert(key);
    }

    pub fn is_heeded(&self, key: &str) -> bool {
        self.heeded.contains(key)
    }

    /// What a file states, else what the setting `key` gives.
    pub fn stated_or_given<T: PartialEq>(
        &mut self,
        key: &'static str,
        stated: Option<T>,
        given: Option<T>,
    ) -> Option<T> {
        if stated.is_none() || stated == given {
            self.heed(key);
        }
        stated.or(given)
    }

    /// One line for each warning, however often it arose.
    pub fn warnings(&self) -> Vec<String> {
        let line = |(what, places): &(String, Vec<String>)| match &places[1..] {
            [] => format!("{}: {what}", places[0]),
            others => {
                format!("{}: {what} ({} times; also {})", places[0], places.len(), listed(others, MAX_REPEATS_NAMED))
            }
        };
        self.warnings.iter().map(line).collect()
    }
}

fn add(lines: &mut Vec<String>, line: String) {
    if lines.len() == MAX_NOTES {
        lines.push(format!("and more: only the first {MAX_NOTES} are listed"));
    } else if lines.len() < MAX_NOTES && !lines.contains(&line) {
        lines.push(line);
    }
}

/// Counts the cells or lines left out for one reason, to report them in one line.
#[derive(Default)]
pub(crate) struct Tally {
    count: usize,
    first: Option<String>,
}

impl Tally {
    pub fn add(&mut self, place: impl FnOnce() -> String) {
        self.count += 1;
        self.first.get_or_insert_with(place);
    }

    /// The first place, and the count of `noun`s.
    pub fn summary(self, noun: &str) -> Option<(String, String)> {
        Some((self.first?, counted(self.count, noun)))
    }
}
