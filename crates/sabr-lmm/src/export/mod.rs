//! Streams simulated paths to a file, for other systems.

mod csv;
mod parquet;
mod spreadsheet;

pub use spreadsheet::{check_table_path, write_cash_flows, write_exposure, write_prices, write_table};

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
    let (path, table) = (path.as_ref(), PathTable::new(model, dates, settings)?);
    let start = match extension(path).as_str() {
        "csv" => csv::start,
        "parquet" => parquet::start,
        _ => return Err(Error::invalid("a file of paths must end in .parquet or .csv").at(path.display())),
    };
    let failed = |error: io::Error| cannot_write(path, error);
    write_with(path, |file| {
        let mut sink = start(file, &table.names()).map_err(failed)?;
        table.for_each_row(|number, values| sink.row(number, values).map_err(failed))?;
        sink.finish().map_err(failed).map(|()| table.paths)
    })
}

/// The rows that [`write_paths`] writes, before they are simulated.
pub struct PathTable<'m> {
    model: &'m Model,
    settings: Settings,
    paths: u64,
    dates: Vec<usize>,
}

impl<'m> PathTable<'m> {
    /// Puts the dates on the model's grid.
    pub fn new(model: &'m Model, dates: &[Time], settings: &Settings) -> Result<Self> {
        let date = |time: &Time| model.curve().index_of(*time).map_err(|error| error.at("dates"));
        let mut dates: Vec<usize> = match dates {
            [] => (0..=model.curve().count()).collect(),
            _ => dates.iter().map(date).collect::<Result<_>>()?,
        };
        dates.sort_unstable();
        dates.dedup();
        let paths = settings.chosen_paths().unwrap_or(DEFAULT_PATHS);
        Ok(Self { model, settings: settings.clone().paths(paths), paths, dates })
    }

    /// The numbers of paths, of dates, and of values in a row.
    pub fn shape(&self) -> [usize; 3] {
        [self.paths as usize, self.dates.len(), self.names().len()]
    }

    /// Simulates, and shows `visit` each row with its path's number.
    pub fn for_each_row(&self, mut visit: impl FnMut(u64, &[f64]) -> Result<()>) -> Result<()> {
        let (curve, mut row) = (self.model.curve(), Vec::new());
        simulate(self.model, &self.settings, |block| {
            let columns_at = |&date: &usize| {
                let forwards = (0..curve.count()).filter_map(|i| block.forward(i, date));
                let vols = (0..curve.count()).filter_map(|i| block.volatility(i, date));
                (curve.times()[date], block.numeraire(date).into_iter().chain(forwards).chain(vols).collect())
            };
            let by_date: Vec<(f64, Vec<&[f64]>)> = self.dates.iter().map(columns_at).collect();
            for lane in 0..block.count() {
                for (time, columns) in &by_date {
                    row.clear();
                    row.push(*time);
                    row.extend(columns.iter().map(|column| column[lane]));
                    visit(block.first_path() + lane as u64, &row)?;
                }
            }
            Ok(())
        })
    }

    fn names(&self) -> Vec<String> {
        let numbered = |name: &'static str| (0..self.model.curve().count()).map(move |i| format!("{name}_{i}"));
        ["time", "numeraire"].map(String::from).into_iter().chain(numbered("forward")).chain(numbered("vol")).collect()
    }
}
