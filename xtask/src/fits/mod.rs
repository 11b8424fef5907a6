//! Calibrates to real markets, and measures how well the simulation reprices them.

mod dated;
mod tables;
mod targets;

use anyhow::Result;
use calibration::{Calibration, CalibrationOptions, Check, calibrate, check};
use core_types::Market;
use lmm_mc::Settings;
use market_files::{ReadOptions, read_market};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The folder that holds usd-sofr-2024-03-19, eur-2012-11-14 and eur-2016-02-05
    markets: PathBuf,
    /// What to measure
    #[arg(value_enum, default_value_t = Study::Targets)]
    study: Study,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Study {
    /// The default fits against their targets; fails if one is missed
    Targets,
    /// The published method on the same fits
    Paper,
    /// Every kind of model, fitted to caps and to swaptions
    Kinds,
    /// The default step against one eight times finer
    Steps,
}

/// A market, and the share of its quotes that may be set aside.
struct Real {
    name: &'static str,
    market: Market,
    most_set_aside: f64,
}

impl Real {
    fn fit(&self, fit: &str, options: CalibrationOptions) -> Result<(Calibration, Check)> {
        let calibration = calibrate(&self.market, &options.fit(fit.parse()?))?;
        let check = check(&calibration.model, &self.market, &Settings::default())?;
        Ok((calibration, check))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let read = |name, folder, most_set_aside| -> Result<Real> {
        let market = read_market(args.markets.join(folder), &ReadOptions::default())?.into_market();
        Ok(Real { name, market, most_set_aside })
    };
    let markets = [
        read("USD 2024", "usd-sofr-2024-03-19", 0.05)?,
        read("EUR 2012", "eur-2012-11-14", 0.10)?,
        read("EUR 2016", "eur-2016-02-05", 0.05)?,
    ];
    match args.study {
        Study::Targets => targets::measure(&markets, false),
        Study::Paper => targets::measure(&markets, true),
        Study::Kinds => tables::kinds(&markets),
        Study::Steps => tables::steps(&markets),
    }
}

/// The root mean square error of one of a check's sets, and the noise in it.
fn rms(check: &Check, set: &str) -> Result<(f64, String)> {
    let found = check.summary.iter().find(|summary| summary.set == set);
    let found = found.ok_or_else(|| anyhow::anyhow!("the check holds no {set}"))?;
    Ok((found.rms_bp, format!("{} quotes, noise {:.2}", found.count, found.noise_bp)))
}
