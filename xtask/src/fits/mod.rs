//! Calibrates to real markets, and measures how well the simulation reprices them.

mod daily;
mod dated;
mod exotics;
mod recovery;
mod risk;
mod short_rates;
mod steps;
mod tables;
mod targets;

use crate::scorecard::{Scorecard, Target};
use anyhow::Result;
use calibration::{Calibration, CalibrationOptions, Check, QuoteFit, calibrate, check};
use core_types::Market;
use lmm_mc::Settings;
use lmm_models::Kind;
use market_files::{MarketFile, ReadOptions, read_market};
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
    /// Every fit against its targets; fails if one is missed
    Targets,
    /// Only the default fit's
    Daily,
    /// Only those of the fits to part of a market
    Partial,
    /// The published method on the same fits
    Paper,
    /// Every kind of market model, fitted to caps and to swaptions
    Kinds,
    /// The default step against one eight times finer
    Steps,
    /// Steps in single precision against those in double
    Precision,
    /// Risk to the quotes against moving them and calibrating again; only USD 2024 has targets
    Risk,
    /// The affine and quadratic models
    ShortRates,
    /// Their risk to the quotes of USD 2024, against calibrating again
    ShortRateRisk,
}

/// A market, the share of its quotes that may be set aside, and the targets of its default fit.
struct Real {
    name: &'static str,
    file: MarketFile,
    market: Market,
    most_set_aside: f64,
    joint_caps: Target,
    joint_swaptions: Target,
}

impl Real {
    fn fit(&self, fit: &str, options: CalibrationOptions) -> Result<(Calibration, Check)> {
        let calibration = calibrate(&self.market, &options.fit(fit.parse()?))?;
        let check = check(&calibration.model, &self.market, &Settings::default())?;
        Ok((calibration, check))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let read = |name, folder, most_set_aside, [joint_caps, joint_swaptions]: [Target; 2]| -> Result<Real> {
        let file = read_market(args.markets.join(folder), &ReadOptions::default())?;
        Ok(Real { name, market: file.market().clone(), file, most_set_aside, joint_caps, joint_swaptions })
    };
    // Its long caps are cheaper than the swaptions that they cover (docs/calibration.md).
    let in_arbitrage = Target::OutOfReach { most: 1.2, reached: 1.5 };
    let markets = [
        read("USD 2024", "usd-sofr-2024-03-19", 0.05, [Target::AtMost(1.0); 2])?,
        read("EUR 2012", "eur-2012-11-14", 0.10, [Target::AtMost(1.2); 2])?,
        read("EUR 2016", "eur-2016-02-05", 0.05, [in_arbitrage, Target::AtMost(1.2)])?,
    ];
    match args.study {
        Study::Targets => {
            scored(|card| default_fits(card, &markets).and_then(|()| targets::other_fits(card, &markets, false)))
        }
        Study::Daily => scored(|card| default_fits(card, &markets)),
        Study::Partial => scored(|card| targets::other_fits(card, &markets, false)),
        Study::Paper => scored(|card| targets::other_fits(card, &markets, true)),
        Study::ShortRates => scored(|card| markets.iter().try_for_each(|real| short_rates::measure(card, real))),
        Study::ShortRateRisk => {
            scored(|card| Kind::SHORT_RATE.iter().try_for_each(|kind| risk::measure(card, &markets[0], *kind)))
        }
        Study::Kinds => tables::kinds(&markets),
        Study::Steps => scored(|card| markets.iter().try_for_each(|real| steps::measure(card, real))),
        Study::Precision => scored(|card| markets.iter().try_for_each(|real| tables::precision(card, real))),
        Study::Risk => scored(|card| markets.iter().try_for_each(|real| risk::measure(card, real, Kind::default()))),
    }
}

fn scored(measure: impl FnOnce(&mut Scorecard) -> Result<()>) -> Result<()> {
    let mut card = Scorecard::start();
    measure(&mut card)?;
    card.finish()
}

fn default_fits(card: &mut Scorecard, [usd, others @ ..]: &[Real; 3]) -> Result<()> {
    let model = daily::measure(card, usd)?;
    targets::duality_gap(card, &model)?;
    dated::measure(card, usd.name, &model)?;
    recovery::measure(card, usd)?;
    short_rates::measure(card, usd)?;
    others.iter().try_for_each(|real| daily::measure(card, real).map(drop))
}

/// The largest of some sizes; NaN, which meets no target, if any is.
fn largest(sizes: impl IntoIterator<Item = f64>) -> f64 {
    sizes.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

/// The root mean square error of one of a check's sets, and the noise in it.
fn rms(check: &Check, set: &str) -> Result<(f64, String)> {
    let found = check.summary.iter().find(|summary| summary.set == set);
    let found = found.ok_or_else(|| anyhow::anyhow!("the check holds no {set}"))?;
    Ok((found.rms_bp, format!("{} quotes, noise {:.2}", found.count, found.noise_bp)))
}

fn name_of(QuoteFit { kind, expiry, tenor, offset_bp, .. }: &QuoteFit) -> String {
    format!("{kind:?} {expiry:.2} × {tenor} at {offset_bp:.0} bp")
}
