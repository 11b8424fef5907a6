//! Reads interest-rate curves and volatility quotes from the files that people save.
//!
//! [`read_market`] takes a folder of CSV files, one workbook or an Open Source Risk Engine market file. What it had to
//! work out for itself is listed in [`MarketFile::inferences`]. Where a file could mean two things it stops, and the
//! error names the setting in [`ReadOptions`] that settles it. A layout that cannot be guessed is described in
//! `market.toml`, as [`MarketFile::description`] shows. [`MarketBuilder`] makes the same market from memory.
//!
//! ```
//! use market_files::{ReadOptions, read_market_texts};
//!
//! // Made-up numbers.
//! let curve = "Term,Par rate\n1Y,4.0%\n5Y,3.7%\n10Y,3.8%";
//! let caps = "Cap normal vol (bp)\nTerm;3,00%;4,00%\n2 Yr;101,5;104\n5 Yr;98,5;#N/A";
//! let options = ReadOptions::default().set("date", "2025-01-15")?.index("USD-SOFR");
//! let file = read_market_texts(&[("curve.csv", curve), ("caps.csv", caps)], &options)?;
//!
//! assert_eq!(file.market().curve().count(), 40);
//! assert_eq!(file.market().quotes()[2].vol, 0.00985);
//! assert!(file.inferences().iter().any(|line| line.contains("1 missing quote")));
//! # Ok::<(), core_types::Error>(())
//! ```

mod basis;
mod bootstrap;
mod builder;
mod choices;
mod conventions;
mod curve;
mod curve_quotes;
mod fixings;
mod futures;
mod history;
mod index_name;
mod layout;
mod market;
mod notes;
mod options;
mod plausibility;
mod quoted_curve;
mod quotes;
mod records;
mod sheet;
mod snapshot;
mod table;
mod text;
mod units;

pub use builder::{MarketBuilder, MarketFile};
pub use choices::{Compounding, CurveType, DateOrder, DecimalMark, GridRows, SmileType, StrikeType, Unit};
pub use conventions::Conventions;
pub use curve::Pillar;
#[doc(hidden)]
pub use curve_quotes::CurveQuote;
pub use fixings::read_fixings;
pub use history::{History, read_history};
pub use market::{read_market, read_market_texts};
pub use options::ReadOptions;
pub use records::{Field, Record, read_records};
#[doc(hidden)]
pub use records::{RawRecord, RecordSort, read_raw_records, read_raw_records_of};
pub use schedules::DayCount;
#[doc(hidden)]
pub use snapshot::Snapshot;
pub use text::read_text;
