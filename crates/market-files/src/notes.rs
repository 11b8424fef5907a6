//! What a reader inferred, passed over or found suspect.

use std::fmt::Display;

/// The most lines of each sort that are kept, so that a large odd file cannot flood a terminal.
const MAX_NOTES: usize = 500;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Notes {
    pub inferences: Vec<String>,
    pub warnings: Vec<String>,
}

impl Notes {
    pub fn infer(&mut self, place: impl Display, what: impl Display) {
        add(&mut self.inferences, format!("{place}: {what}"));
    }

    pub fn warn(&mut self, place: impl Display, what: impl Display) {
        add(&mut self.warnings, format!("{place}: {what}"));
    }
}

fn add(lines: &mut Vec<String>, line: String) {
    if lines.len() == MAX_NOTES {
        lines.push(format!("and more: only the first {MAX_NOTES} are listed"));
    } else if lines.len() < MAX_NOTES && !lines.contains(&line) {
        lines.push(line);
    }
}

/// `1 cell`, `2 cells`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
