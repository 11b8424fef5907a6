//! Streams simulated paths to a file, for other systems.

mod csv;
mod parquet;

use crate::output::{cannot_write, extension, write_with};
use core_types::{Error, Result, Time};
use lmm_mc::{Settings, simulate};
use lmm_models::Model;
use std::io;
use std::path::Path;

/// Whole paths are large: about 240 kB each for 120 forwards.
const DEFAULT_PATHS: u64 = 1024;

/// A table whose first column is the path's number, and whose others hold real numbers.
trait Sink {
    fn row(&mut self, path: u64, values: &[f64]) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<()>;
}

/// Simulates a model into a `.parquet` or `.csv` file, in memory that does not grow with the paths, and returns how
/// many paths it wrote: 1,024, unless the settings say otherwise. The file appears whole or not at all.
///
/// There is a row for each path at each of `dates`, or at every grid date if that is empty. The columns are `path`,
/// `time`, `numeraire`, `forward_0` onwards and `vol_0` onwards, as [`PathBlock`](crate::engine::PathBlock) has them.
pub fn write_paths(path: impl AsRef<Path>, model: &Model, dates: &[Time], settings: &Settings) -> Result<u64> {
    let (path, curve) = (path.as_ref(), model.curve());
    let is_csv = match extension(path).as_str() {
        "csv" => true,
        "parquet" => false,
        _ => return Err(Error::invalid("a file of paths must end in .parquet or .csv").at(path.display())),
    };
    let mut dates: Vec<usize> = match dates {
        [] => (0..=curve.count()).collect(),
        _ => {
            dates.iter().map(|time| curve.index_of(*time)).collect::<Result<_>>().map_err(|error| error.at("dates"))?
        }
    };
    dates.sort_unstable();
    dates.dedup();
    let numbered = |name: &'static str| (0..curve.count()).map(move |i| format!("{name}_{i}"));
    let names: Vec<String> =
        ["time", "numeraire"].map(String::from).into_iter().chain(numbered("forward")).chain(numbered("vol")).collect();
    let paths = settings.chosen_paths().unwrap_or(DEFAULT_PATHS);
    let failed = |error: io::Error| cannot_write(path, error);
    write_with(path, |file| {
        let mut sink = if is_csv { csv::start(file, &names) } else { parquet::start(file, &names) }.map_err(failed)?;
        let mut row = Vec::new();
        simulate(model, &settings.clone().paths(paths), |block| {
            let columns_at = |&date: &usize| {
                let forwards = (0..curve.count()).filter_map(|i| block.forward(i, date));
                let vols = (0..curve.count()).filter_map(|i| block.volatility(i, date));
                (curve.times()[date], block.numeraire(date).into_iter().chain(forwards).chain(vols).collect())
            };
            let by_date: Vec<(f64, Vec<&[f64]>)> = dates.iter().map(columns_at).collect();
            for lane in 0..block.count() {
                for (time, columns) in &by_date {
                    row.clear();
                    row.push(*time);
                    row.extend(columns.iter().map(|column| column[lane]));
                    sink.row(block.first_path() + lane as u64, &row).map_err(failed)?;
                }
            }
            Ok(())
        })?;
        sink.finish().map_err(failed).map(|()| paths)
    })
}
