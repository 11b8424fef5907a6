//! Measured figures beside their targets, printed as a Markdown table.

use std::fmt::Display;

/// What a figure must not pass.
#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    /// A most that is known to be missed. It is shown as missed, and only a figure above `reached` fails the run.
    OutOfReach {
        most: f64,
        reached: f64,
    },
    None,
}

/// To the digits that a table needs.
pub fn rounded(figure: f64) -> String {
    let decimals = match figure.abs() {
        100.0.. => 0,
        0.0 | 0.01.. => 2,
        _ => return format!("{figure:.1e}"),
    };
    format!("{figure:.decimals$}")
}

/// Prints each row as it is measured, and remembers the misses.
pub struct Scorecard {
    missed: Vec<String>,
}

impl Scorecard {
    pub fn start() -> Self {
        println!("| figure | measured | target | detail |\n|---|---|---|---|");
        Self { missed: Vec::new() }
    }

    pub fn add(&mut self, name: impl Display, figure: f64, target: Target, detail: impl Display) {
        let (holds, target) = match target {
            Target::AtLeast(least) => (figure >= least, format!("≥ {least}")),
            Target::AtMost(most) => (figure <= most, format!("≤ {most}")),
            Target::OutOfReach { most, reached } => {
                (figure <= reached, format!("≤ {most}{}", if figure > most { ", out of reach" } else { "" }))
            }
            Target::None => (true, String::new()),
        };
        println!("| {name} | {} | {target}{} | {detail} |", rounded(figure), if holds { "" } else { " MISSED" });
        self.missed.extend((!holds).then(|| name.to_string()));
    }

    pub fn finish(self) -> anyhow::Result<()> {
        anyhow::ensure!(self.missed.is_empty(), "targets missed: {}", self.missed.join("; "));
        Ok(())
    }
}
