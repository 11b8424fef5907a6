//! Writes the results to a folder.

mod page;
mod svg;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{Item, Outcome};

/// Writes each item's CSV and plots, and returns the path of the page that shows them.
pub fn write(folder: &Path, results: &[(Item, Result<Outcome>)]) -> Result<PathBuf> {
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    for (item, outcome) in results {
        let Ok(outcome) = outcome else { continue };
        write_csv(&folder.join(format!("{}.csv", item.name())), outcome)?;
        for (n, plot) in outcome.plots.iter().enumerate() {
            fs::write(folder.join(picture_name(item, n)), svg::draw(plot))?;
        }
    }
    let index = folder.join("index.html");
    fs::write(&index, page::render(results)?)?;
    Ok(index)
}

/// The file of an item's `n`-th plot. A letter keeps it apart from the figures' numbers.
fn picture_name(item: &Item, n: usize) -> String {
    format!("{}-{}.svg", item.name(), char::from(b'a' + n as u8))
}

fn write_csv(path: &Path, outcome: &Outcome) -> Result<()> {
    let mut file = csv::Writer::from_path(path).with_context(|| format!("cannot write {}", path.display()))?;
    file.write_record(["plot", "series", "axis", "at", "quantity", "value", "std_error"])?;
    for plot in &outcome.plots {
        let quantity = plot.unit.label(plot.quantity);
        for series in &plot.series {
            for (at, point) in plot.axis.names.iter().zip(&series.points) {
                let (value, error) = (plot.unit.number(point.value, 10), plot.unit.number(point.std_error, 3));
                file.write_record([&plot.title, &series.label, &plot.axis.label, at, &quantity, &value, &error])?;
            }
        }
    }
    Ok(file.flush()?)
}
