//! The flags of `exposure`.

use clap::{ArgGroup, Args};
use core_types::document::Given;
use sabr_lmm::internal::{parse_length, parse_rate};
use sabr_lmm::{Credit, ExposureOptions, Settings, Time};
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Profiles")]
#[command(group = ArgGroup::new("with_greeks").args(["greeks", "market"]).multiple(true))]
pub struct ExposureFlags {
    /// The time between dates, such as 2W or 3M [default: the model's grid dates]
    #[arg(long, value_name = "LENGTH", value_parser = parse_length)]
    every: Option<Time>,
    /// The dates themselves, such as 10D,6M,2030-01-15
    #[arg(long, value_name = "TIMES", value_delimiter = ',', value_parser = parse_length, conflicts_with = "every")]
    dates: Option<Vec<Time>>,
    /// That of the potential future exposure and of the value at risk [default: 0.95]
    #[arg(long, value_name = "Q", value_parser = parse_rate)]
    quantile: Option<f64>,
    /// Take what is not discounted under the physical measure, by the model's prices of risk
    #[arg(long)]
    physical: bool,
    /// Also find the whole book's value at risk and expected shortfall by this time, such as 14D
    #[arg(long, value_name = "TIME", value_parser = parse_length)]
    var_horizon: Option<Time>,
    /// The paths of each regression [default: the default paths, up to 32768]
    #[arg(long, value_name = "N")]
    fitting_paths: Option<u64>,
    /// Leave out the trades that cannot be read or priced
    #[arg(long)]
    skip_bad: bool,
    #[command(flatten)]
    pub terms: CreditFlags,
    /// Also find each CVA's deltas and vegas
    #[arg(long, help_heading = "Risk")]
    greeks: bool,
    /// Also find those, and its risk to each quote of the market that the model was calibrated to
    #[arg(long, value_name = "MARKET", help_heading = "Risk")]
    pub market: Option<PathBuf>,
    /// The ends of the risk buckets, such as 2Y,5Y,10Y [default: standard tenors]
    #[arg(long, value_name = "TIMES", value_delimiter = ',', requires = "with_greeks", help_heading = "Risk")]
    pillars: Option<Vec<Time>>,
}

#[derive(Args)]
#[command(next_help_heading = "Credit")]
pub struct CreditFlags {
    /// The counterparties' flat hazard rate, such as 0.02 or 200bp, for the CVA
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    hazard: Option<f64>,
    /// The share of a claim that they pay in default [default: 0.4]
    #[arg(long, value_name = "R", value_parser = parse_rate)]
    recovery: Option<f64>,
    /// Your own hazard rate, for the DVA
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    own_hazard: Option<f64>,
    /// Your own recovery [default: 0.4]
    #[arg(long, value_name = "R", value_parser = parse_rate)]
    own_recovery: Option<f64>,
    /// Call collateral on what either side owes beyond this
    #[arg(long, value_name = "AMOUNT")]
    threshold: Option<f64>,
    /// Call collateral, but never less than this
    #[arg(long, value_name = "AMOUNT")]
    minimum_transfer: Option<f64>,
    /// Call collateral, with this margin period of risk [default with the two above: 14D]
    #[arg(long, value_name = "LENGTH", value_parser = parse_length)]
    margin_period: Option<Time>,
    /// Each netting set's own terms and curve of hazard rates: the columns netting_set, until, and those of these flags
    #[arg(long, value_name = "FILE")]
    pub credit: Option<PathBuf>,
}

impl ExposureFlags {
    /// The options, but for those that name a file.
    pub fn options(&self, simulation: Settings) -> ExposureOptions {
        (ExposureOptions::default().simulation(simulation).credit(self.terms.usual()))
            .physical(self.physical)
            .skip_bad(self.skip_bad)
            .greeks(self.greeks)
            .given(self.every, ExposureOptions::every)
            .given(self.dates.clone(), ExposureOptions::dates)
            .given(self.quantile, ExposureOptions::quantile)
            .given(self.var_horizon, ExposureOptions::var_horizon)
            .given(self.fitting_paths, ExposureOptions::fitting_paths)
            .given(self.pillars.clone(), ExposureOptions::pillars)
    }
}

impl CreditFlags {
    fn usual(&self) -> Credit {
        Credit::default()
            .given(self.hazard, Credit::hazard)
            .given(self.recovery, Credit::recovery)
            .given(self.own_hazard, Credit::own_hazard)
            .given(self.own_recovery, Credit::own_recovery)
            .given(self.threshold, Credit::threshold)
            .given(self.minimum_transfer, Credit::minimum_transfer)
            .given(self.margin_period, Credit::margin_period)
    }
}
