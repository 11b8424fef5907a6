//! Counts and lists as messages give them. Shared by the workspace's crates; not a stable interface.

use crate::{Error, Result};
use std::collections::HashMap;
use std::fmt::Display;

/// `1 cell`, `2 cells`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first `most` items between commas, and a count of the rest.
pub fn listed(items: &[impl Display], most: usize) -> String {
    let named = items.iter().take(most).map(ToString::to_string).collect::<Vec<_>>().join(", ");
    if items.len() > most { format!("{named} and {} more", items.len() - most) } else { named }
}

/// What was found about some trades, as `(name, finding)`, in one line for each finding: `trade "a": …`, or
/// `3 trades ("a", "b", "c"): …`. A line names at most `most` trades.
pub fn by_finding(findings: impl IntoIterator<Item = (String, String)>, most: usize) -> Vec<String> {
    let mut groups: Vec<(String, Vec<String>)> = Vec::new();
    let mut places = HashMap::new();
    for (name, finding) in findings {
        let place = *places.entry(finding.clone()).or_insert(groups.len());
        if place == groups.len() {
            groups.push((finding, Vec::new()));
        }
        groups[place].1.push(name);
    }
    let line = |(finding, names): (String, Vec<String>)| match &names[..] {
        [name] => format!("trade {name}: {finding}"),
        _ => format!("{} ({}): {finding}", counted(names.len(), "trade"), listed(&names, most)),
    };
    groups.into_iter().map(line).collect()
}

/// One error for all the bad trades of a book, each of which has a line; none if there are none.
pub fn all_bad_trades(count: usize, lines: &[String]) -> Result<()> {
    match lines {
        [] => Ok(()),
        [only] => Err(Error::invalid(only)),
        _ => Err(Error::invalid(format!("{count} trades are at fault:\n  {}", lines.join("\n  ")))),
    }
}
