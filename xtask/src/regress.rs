//! Compares the recomputed figures and tables with `fixtures/baseline`.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::reproduce::{Item, Origin, Outcome, select};

/// A run compares some thousands of values whose errors are themselves estimates, so a smaller multiple would raise
/// false alarms whenever the draws change.
const STANDARD_ERRORS: f64 = 6.0;
/// How much a new standard error may exceed the baseline's and still count. A broken simulation is often a noisy one,
/// and its noise must not excuse it.
const NOISE_GROWTH: f64 = 3.0;
/// What instruction sets and mathematics libraries may change, as a share of a plot's largest value.
const ROUNDING: f64 = 1e-5;

#[derive(clap::Args)]
pub struct Args {
    /// Items, or whole papers, to compare [default: all]
    names: Vec<String>,
    /// Make the results the new baseline, for the items whose claims stand
    #[arg(long)]
    bless: bool,
}

/// One value of a baseline, in its plot's unit.
#[derive(Serialize, Deserialize)]
struct Entry {
    plot: char,
    series: String,
    /// The place on the axis. Its name, `at`, is for the reader: a strike may move a little with a fit.
    point: usize,
    at: String,
    value: f64,
    std_error: f64,
    tolerance: f64,
}

impl Entry {
    fn key(&self) -> String {
        format!("point {} of `{}` in plot {}", self.point, self.series, self.plot)
    }

    /// How far from this baseline value a new one may lie.
    fn allowance(&self, new: &Self) -> f64 {
        self.tolerance + STANDARD_ERRORS * self.std_error.hypot(new.std_error.min(NOISE_GROWTH * self.std_error))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let (items, mut failed) = (select(&args.names)?, Vec::new());
    for item in &items {
        let faults = examine(item, args.bless).unwrap_or_else(|error| vec![format!("{error:#}")]);
        let success = if args.bless { "blessed" } else { "ok" };
        println!("{:<8}{}", if faults.is_empty() { success } else { "FAILS" }, item.name());
        faults.iter().take(5).for_each(|fault| println!("          {fault}"));
        if faults.len() > 5 {
            println!("          and {} more", faults.len() - 5);
        }
        failed.extend((!faults.is_empty()).then(|| item.name()));
    }
    ensure!(failed.is_empty(), "{} of {} items fail: {}", failed.len(), items.len(), failed.join(", "));
    Ok(())
}

/// Runs an item, and says what is wrong with it.
fn examine(item: &Item, bless: bool) -> Result<Vec<String>> {
    let (outcome, path) = (item.run()?, crate::root().join(format!("fixtures/baseline/{}.csv", item.name())));
    let mut faults: Vec<String> = outcome.failures().map(|it| format!("{}: {}", it.statement, it.evidence())).collect();
    for claim in outcome.claims.iter().filter(|claim| claim.verdict() == "unresolved") {
        println!("        {}: {claim}", item.name());
    }
    if !bless {
        let baseline = read(&path).with_context(|| format!("cannot read {}; --bless writes it", path.display()))?;
        faults.extend(differences(&baseline, &entries(&outcome)));
    } else if faults.is_empty() {
        write(&path, &entries(&outcome)).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(faults)
}

/// Every value that is ours.
fn entries(outcome: &Outcome) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (plot, letter) in outcome.plots.iter().zip('a'..) {
        let rounding = ROUNDING * plot.series.iter().map(|series| series.largest().value).fold(0.0, f64::max);
        for series in plot.series.iter().filter(|series| series.origin >= Origin::Computed) {
            entries.extend(plot.axis.names.iter().zip(&series.points).zip(1..).map(|((at, estimate), point)| Entry {
                plot: letter,
                series: series.label.clone(),
                point,
                at: at.clone(),
                value: plot.unit.rounded(estimate.value, 7),
                std_error: plot.unit.rounded(estimate.std_error, 2),
                tolerance: plot.unit.rounded(series.slack + rounding, 2),
            }));
        }
    }
    entries
}

fn differences(baseline: &[Entry], results: &[Entry]) -> Vec<String> {
    let mut unmatched: HashMap<String, &Entry> = results.iter().map(|entry| (entry.key(), entry)).collect();
    let compare = |old: &Entry| match unmatched.remove(&old.key()) {
        None => Some(format!("{} is no longer computed", old.key())),
        Some(new) if (new.value - old.value).abs() <= old.allowance(new) => None,
        Some(new) => Some(format!("{} is {}, not {} ± {:.2e}", old.key(), new.value, old.value, old.allowance(new))),
    };
    let mut faults: Vec<String> = baseline.iter().filter_map(compare).collect();
    let added = results.iter().map(Entry::key).filter(|key| unmatched.contains_key(key));
    faults.extend(added.map(|key| format!("{key} has no baseline")));
    faults
}

fn read(path: &Path) -> csv::Result<Vec<Entry>> {
    csv::Reader::from_path(path)?.deserialize().collect()
}

fn write(path: &Path, entries: &[Entry]) -> csv::Result<()> {
    let mut file = csv::Writer::from_path(path)?;
    entries.iter().try_for_each(|entry| file.serialize(entry))?;
    Ok(file.flush()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(point: usize, value: f64, std_error: f64) -> Entry {
        Entry { plot: 'a', series: "price".to_owned(), point, at: String::new(), value, std_error, tolerance: 0.5 }
    }

    #[test]
    fn a_value_may_move_by_its_tolerance_and_its_noise() {
        let faults = |value, std_error| differences(&[entry(1, 0.0, 1.0)], &[entry(1, value, std_error)]).len();
        assert_eq!([faults(8.9, 1.0), faults(-9.1, 1.0), faults(f64::NAN, 1.0)], [0, 1, 1]);
        assert_eq!(faults(30.0, 100.0), 1, "a noisy result is no excuse");
    }

    #[test]
    fn lost_and_added_values_are_faults() {
        assert_eq!(differences(&[entry(1, 0.0, 0.0)], &[entry(2, 0.0, 0.0)]).len(), 2);
    }
}
