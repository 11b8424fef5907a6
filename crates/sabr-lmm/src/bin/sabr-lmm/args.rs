//! The commands and their arguments. The comments on them are the help text.

use crate::exposure_flags::ExposureFlags;
use crate::flags::{CompareFlags, FitFlags, PriceFlags, RiskFlags, SimulationFlags};
use crate::read_flags::{HistoryFlags, MarketFlags, TableAndMarketFlags, TableFlags};
use clap::{Args, Parser, Subcommand};
use sabr_lmm::Time;
use std::path::PathBuf;

/// Calibrates SABR, LIBOR market and short-rate models, and prices interest-rate trades by simulation.
#[derive(Parser)]
#[command(name = "sabr-lmm", version, after_help = "Start with `sabr-lmm demo`, then `sabr-lmm init DIR`.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print one JSON object in place of the tables
    #[arg(long, global = true, help_heading = "Output")]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Calibrate the embedded sample market, check the fit, and price the sample trades
    Demo(Demo),
    /// Write the sample market and trades as files to edit
    Init(Init),
    /// Show what was read from a market: conventions, units, curve, quotes
    Market(Market),
    /// Fit a model to a market
    Calibrate(Box<Calibrate>),
    /// Reprice every quote by simulation, on fresh draws
    Check(Check),
    /// Price trades, with their risk
    Price(Price),
    /// Fit several models to one market, and show how far their prices of one book differ
    Compare(Compare),
    /// Find each netting set's exposure on later dates, its CVA, and the book's value at risk
    Exposure(Box<Exposure>),
    /// Estimate a model's prices of risk, which give its physical measure, from a history of curves
    RiskPrices(RiskPrices),
    /// List what trades have still to pay, with dates, accruals and known rates
    Cashflows(Cashflows),
    /// Write simulated paths to a Parquet or CSV file
    Simulate(Simulate),
}

#[derive(Args)]
pub struct Demo {
    /// The folder for the model, the report and the sample [default: a new temporary one]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub simulation: SimulationFlags,
}

#[derive(Args)]
pub struct Init {
    /// The folder to write in. No file is overwritten
    pub dir: PathBuf,
}

#[derive(Args)]
pub struct Market {
    /// A folder of CSV files, a workbook, or an Open Source Risk Engine market file
    pub market: PathBuf,
    /// Print only a market.toml that describes every table as it was read, to correct and keep
    #[arg(long, help_heading = "Output")]
    pub describe: bool,
    #[command(flatten)]
    pub reading: MarketFlags,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Calibrate {
    /// A folder of CSV files, a workbook, or an Open Source Risk Engine market file
    pub market: PathBuf,
    /// The model file to write: .toml or .json
    #[arg(long, value_name = "MODEL")]
    pub out: PathBuf,
    /// Also write a page with charts
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub fit: FitFlags,
    #[command(flatten)]
    pub simulation: SimulationFlags,
    #[command(flatten)]
    pub reading: MarketFlags,
}

#[derive(Args)]
pub struct Check {
    /// A model file: TOML or JSON
    pub model: PathBuf,
    /// A folder of CSV files, a workbook, or an Open Source Risk Engine market file
    pub market: PathBuf,
    /// Also write a page with charts
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub simulation: SimulationFlags,
    #[command(flatten)]
    pub reading: MarketFlags,
}

#[derive(Args)]
pub struct Book {
    /// A trade file: TOML, JSON, CSV, TSV or a workbook
    pub trades: PathBuf,
    /// Past fixings: columns `date` and `rate`, or a download from the New York Fed, the ECB or the Bank of England
    #[arg(long, value_name = "FILE")]
    pub fixings: Option<PathBuf>,
    /// Also write a table: .csv or .xlsx
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub out: Option<PathBuf>,
    /// Also write a page
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    pub report: Option<PathBuf>,
}

#[derive(Args)]
pub struct Cashflows {
    /// A model file: TOML or JSON
    pub model: PathBuf,
    #[command(flatten)]
    pub book: Book,
    #[command(flatten)]
    pub reading: TableFlags,
}

#[derive(Args)]
pub struct Price {
    /// A model file: TOML or JSON
    pub model: PathBuf,
    #[command(flatten)]
    pub book: Book,
    #[command(flatten)]
    pub pricing: PriceFlags,
    #[command(flatten)]
    pub risk: RiskFlags,
    #[command(flatten)]
    pub simulation: SimulationFlags,
    #[command(flatten)]
    pub reading: TableAndMarketFlags,
}

#[derive(Args)]
pub struct Compare {
    /// A folder of CSV files, a workbook, or an Open Source Risk Engine market file
    pub market: PathBuf,
    #[command(flatten)]
    pub book: Book,
    #[command(flatten)]
    pub comparison: CompareFlags,
    #[command(flatten)]
    pub simulation: SimulationFlags,
    #[command(flatten)]
    pub reading: TableAndMarketFlags,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Exposure {
    /// A model file: TOML or JSON
    pub model: PathBuf,
    #[command(flatten)]
    pub book: Book,
    #[command(flatten)]
    pub exposure: ExposureFlags,
    #[command(flatten)]
    pub simulation: SimulationFlags,
    #[command(flatten)]
    pub reading: TableAndMarketFlags,
}

#[derive(Args)]
pub struct RiskPrices {
    /// A model file: TOML or JSON
    pub model: PathBuf,
    /// A table with a date in each row, and a zero rate under each term
    pub history: PathBuf,
    /// How many of the drivers that move bonds most get a price [default: 1]
    #[arg(long, value_name = "N")]
    pub drivers: Option<usize>,
    /// Also write the model with these prices of risk: .toml or .json
    #[arg(long, value_name = "MODEL", help_heading = "Output")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub reading: HistoryFlags,
}

#[derive(Args)]
pub struct Simulate {
    /// A model file: TOML or JSON
    pub model: PathBuf,
    /// The file to write: .parquet or .csv
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// The grid dates to write, such as 1Y,5Y [default: all]
    #[arg(long, value_name = "TIMES", value_delimiter = ',')]
    pub dates: Vec<Time>,
    /// Simulate under the physical measure, by the model's prices of risk
    #[arg(long, conflicts_with = "measure")]
    pub physical: bool,
    #[command(flatten)]
    pub simulation: SimulationFlags,
}
