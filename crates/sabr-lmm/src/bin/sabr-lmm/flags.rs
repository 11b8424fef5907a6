//! Groups of flags, each of which becomes one of the library's sets of options.

use clap::{ArgGroup, Args, value_parser};
use core_types::document::Given;
use sabr_lmm::approx::{Route, Weights};
use sabr_lmm::correlation::Form;
use sabr_lmm::fit::{Parameter, VolOfVolFit};
use sabr_lmm::internal::{parse_rate, parse_route, parse_weights};
use sabr_lmm::{CalibrationOptions, Comparison, Control, Draws, Fit, Kind, Measure, Method, Monitor, PriceOptions};
use sabr_lmm::{InstructionSet, Scheme, Settings, Time, Tolerance};
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Simulation")]
pub struct SimulationFlags {
    /// The number of paths; Sobol draws do best at a power of two [default: by the command]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=Settings::MAX_PATHS))]
    paths: Option<u64>,
    /// Picks the draws [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The number of threads, which changes no result [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Even time steps, and at least one in each period [default: chosen from the model]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1000))]
    steps_per_year: Option<u32>,
    /// Cut every step into this many, to see the error of stepping [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1000))]
    refine: Option<u32>,
    /// sobol or pseudo [default: sobol]
    #[arg(long)]
    draws: Option<Draws>,
    /// spot, terminal or forward:TIME [default: spot]
    #[arg(long)]
    measure: Option<Measure>,
    /// euler, predictor-corrector or long-jump [default: predictor-corrector]
    #[arg(long)]
    scheme: Option<Scheme>,
    /// Take every step in f64, at about half the speed; on over 1,024 paths the usual models otherwise step in f32
    #[arg(long)]
    double_precision: bool,
    /// Use no wider vectors than baseline, avx2 or avx512, so that machines agree bit for bit [default: the widest]
    #[arg(long, value_name = "SET")]
    max_instruction_set: Option<InstructionSet>,
}

impl SimulationFlags {
    pub fn settings(&self, monitor: Monitor) -> Settings {
        (Settings::default().monitor(monitor))
            .given(self.paths, Settings::paths)
            .given(self.seed, Settings::seed)
            .given(self.threads.map(usize::from), Settings::threads)
            .given(self.steps_per_year, Settings::steps_per_year)
            .given(self.refine, Settings::refine)
            .given(self.draws, Settings::draws)
            .given(self.measure, Settings::measure)
            .given(self.scheme, Settings::scheme)
            .given(self.max_instruction_set, Settings::max_instruction_set)
            .double_precision(self.double_precision)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Fit")]
pub struct FitFlags {
    /// rebonato, hagan-lesniewski, mercurio-morini, cev, displaced, joshi-rebonato, affine or quadratic [default: rebonato]
    #[arg(long, value_name = "KIND")]
    model: Option<Kind>,
    /// caps, swaptions, joint or coterminal:END [default: all that the market has]
    #[arg(long)]
    fit: Option<Fit>,
    /// The model's last date [default: 30Y, or the curve's end]
    #[arg(long, value_name = "TIME")]
    pub horizon: Option<Time>,
    /// The exponent, from 0 to 1 [default: 0.5; fitted for cev]
    #[arg(long, value_name = "B")]
    beta: Option<f64>,
    /// Added to every forward, such as 0.02 or 2% [default: from the market]
    #[arg(long, value_name = "S", value_parser = parse_rate)]
    shift: Option<f64>,
    /// The number of Brownian drivers, or of a short rate's factors [default: by the kind]
    #[arg(long, value_name = "N")]
    factors: Option<usize>,
    /// How many of an affine model's factors are square roots; the others are Gaussian [default: 1 of 3]
    #[arg(long, value_name = "M")]
    square_root_factors: Option<usize>,
    /// Keep to the published method: formulas with frozen weights, and no correction by simulation
    #[arg(long)]
    paper: bool,
    /// Start from another day's model
    #[arg(long, value_name = "MODEL")]
    pub start_from: Option<PathBuf>,
    /// Leave these as they start: g, k, h, xi, skew, calendar, h_calendar, rates, vols, beta, shift, g_surface,
    /// h_surface, skew_surface, vol_ceiling; in a short-rate model speed, vol, initial, level, correlation
    #[arg(long, value_name = "PARAMETERS", value_delimiter = ',')]
    fix: Vec<Parameter>,
    /// Multiplies the penalties that keep the model near time-homogeneous, and its surfaces smooth [default: 1]
    #[arg(long, value_name = "X")]
    smoothness: Option<f64>,
    /// The caps' weight against the swaptions' in a joint fit [default: 1]
    #[arg(long, value_name = "X")]
    cap_weight: Option<f64>,
    /// Fit the strikes within this distance of the money, such as 0.03 or 300bp [default: 200bp]
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    strike_range: Option<f64>,
    /// Make ln k revert at this speed, in Rebonato's model
    #[arg(long, value_name = "SPEED")]
    mean_reversion: Option<f64>,
    /// The most that a volatility counts for, as a multiple of today's; inf for none [default: from CMS quotes, or 6]
    #[arg(long, value_name = "X")]
    vol_ceiling: Option<f64>,
    /// How the published fit to caps turns each nu into h and xi: weighted or rms [default: weighted]
    #[arg(long, value_name = "METHOD")]
    vol_of_vol_fit: Option<VolOfVolFit>,
    /// Make g piecewise constant in place of abcd
    #[arg(long)]
    piecewise_g: bool,
    /// In Joshi and Rebonato's model, keep a, b and c deterministic
    #[arg(long)]
    only_d_stochastic: bool,
    /// exponential, schoenmakers-coffey, doust or lesniewski [default: exponential; doust with --history]
    #[arg(long, value_name = "FORM", value_parser = Form::named)]
    pub correlation: Option<Form>,
    /// Fit that form to a history of zero curves, and then hold it fixed
    #[arg(long, value_name = "FILE")]
    pub history: Option<PathBuf>,
}

impl FitFlags {
    /// The options, but for those that name a file.
    pub fn options(&self, simulation: Settings) -> CalibrationOptions {
        let options = CalibrationOptions::default().simulation(simulation);
        (self.fix.iter().copied().fold(options, CalibrationOptions::fix))
            .paper(self.paper)
            .piecewise_g(self.piecewise_g)
            .only_d_stochastic(self.only_d_stochastic)
            .given(self.model, CalibrationOptions::kind)
            .given(self.fit, CalibrationOptions::fit)
            .given(self.horizon, CalibrationOptions::horizon)
            .given(self.beta, CalibrationOptions::beta)
            .given(self.shift, CalibrationOptions::shift)
            .given(self.factors, CalibrationOptions::factors)
            .given(self.square_root_factors, CalibrationOptions::square_root_factors)
            .given(self.smoothness, CalibrationOptions::smoothness)
            .given(self.cap_weight, CalibrationOptions::cap_weight)
            .given(self.strike_range, CalibrationOptions::strike_range)
            .given(self.mean_reversion, CalibrationOptions::mean_reversion)
            .given(self.vol_ceiling, CalibrationOptions::vol_ceiling)
            .given(self.vol_of_vol_fit, CalibrationOptions::vol_of_vol_fit)
            .given(self.correlation.clone(), CalibrationOptions::rate_correlation)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Comparison")]
pub struct CompareFlags {
    /// The kinds of model, as calibrate names them [default: rebonato,displaced,affine,quadratic]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    models: Vec<Kind>,
    /// caps, swaptions or joint [default: all that the market has]
    #[arg(long)]
    fit: Option<Fit>,
    /// The models' last date [default: 30Y, or the curve's end]
    #[arg(long, value_name = "TIME")]
    horizon: Option<Time>,
    /// Fit the strikes within this distance of the money, such as 0 or 300bp [default: 200bp]
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    strike_range: Option<f64>,
    /// Price the other trades where some cannot be read or priced
    #[arg(long)]
    pub skip_bad: bool,
}

impl CompareFlags {
    pub fn fits(&self, simulation: &Settings) -> Vec<CalibrationOptions> {
        let options = (CalibrationOptions::default().simulation(simulation.clone()))
            .given(self.fit, CalibrationOptions::fit)
            .given(self.horizon, CalibrationOptions::horizon)
            .given(self.strike_range, CalibrationOptions::strike_range);
        let kinds = if self.models.is_empty() { Comparison::DEFAULT_KINDS } else { &self.models };
        kinds.iter().map(|kind| options.clone().kind(*kind)).collect()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Pricing")]
pub struct PriceFlags {
    /// mc or formula [default: mc]
    #[arg(long)]
    method: Option<Method>,
    /// Add paths until each price's standard error is under this, such as 0.0001 or 0.05%; --paths is then the most
    #[arg(long, value_name = "SIZE")]
    tolerance: Option<Tolerance>,
    /// Do without the hedges that cut the noise of trades with exercise rights
    #[arg(long)]
    no_hedges: bool,
    /// Also find the Andersen-Broadie upper bound
    #[arg(long)]
    upper_bound: bool,
    /// Price the other trades where some cannot be read or priced
    #[arg(long)]
    skip_bad: bool,
    /// More control variates: bonds, whose prices are exact, or sabr, which ties the price to the formula
    #[arg(long, value_delimiter = ',')]
    controls: Vec<Control>,
    /// How the formulas move a swap rate with its forwards: exact or frozen [default: exact]
    #[arg(long, value_parser = parse_weights)]
    weights: Option<Weights>,
    /// Rebonato and White's formulas: second, first-frozen or first-integrated [default: second]
    #[arg(long, value_parser = parse_route)]
    route: Option<Route>,
    /// With --method formula, take a short-rate model's swaptions from the cumulant series and not an integral
    #[arg(long)]
    cumulant_series: bool,
}

impl PriceFlags {
    pub fn options(&self, simulation: Settings) -> PriceOptions {
        let options = PriceOptions::default().simulation(simulation.hedges(!self.no_hedges));
        (self.controls.iter().copied().fold(options, PriceOptions::control))
            .upper_bound(self.upper_bound)
            .skip_bad(self.skip_bad)
            .cumulant_series(self.cumulant_series)
            .given(self.method, PriceOptions::method)
            .given(self.tolerance, PriceOptions::tolerance)
            .given(self.weights, PriceOptions::weights)
            .given(self.route, PriceOptions::route)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Risk")]
#[command(group = ArgGroup::new("with_greeks").args(["greeks", "market", "book_risk", "group_by", "gamma", "theta"]).multiple(true))]
pub struct RiskFlags {
    /// Also find deltas and vegas, by each forward and per bp of each pillar
    #[arg(long)]
    greeks: bool,
    /// Also find those, and the risk to each quote of the market that the model was calibrated to
    #[arg(long, value_name = "MARKET")]
    pub market: Option<PathBuf>,
    /// Find the risk of the whole book in one pass, in place of each trade's
    #[arg(long)]
    book_risk: bool,
    /// The same, and for each group of trades that share a value in this column, such as book
    #[arg(long, value_name = "COLUMN")]
    pub group_by: Option<String>,
    /// The ends of the risk buckets, such as 2Y,5Y,10Y [default: standard tenors]
    #[arg(long, value_name = "TIMES", value_delimiter = ',', requires = "with_greeks")]
    pillars: Option<Vec<Time>>,
    /// Also find the risk to skew and to volatility of volatility; with the Greeks, by forward and to the correlations too
    #[arg(long)]
    smile_risk: bool,
    /// Also find the Greeks, and gamma: in parallel and by pillar
    #[arg(long)]
    gamma: bool,
    /// Also find the Greeks, and a day's theta
    #[arg(long)]
    theta: bool,
    /// Also price under each scenario of a file with the columns name, type (curve or vol), move and at
    #[arg(long, value_name = "FILE")]
    pub scenarios: Option<PathBuf>,
}

impl RiskFlags {
    /// Adds those that name no file.
    pub fn add_to(&self, options: PriceOptions) -> PriceOptions {
        (options.greeks(self.greeks))
            .book_risk(self.book_risk || self.group_by.is_some())
            .smile_risk(self.smile_risk)
            .gamma(self.gamma)
            .theta(self.theta)
            .given(self.pillars.clone(), PriceOptions::pillars)
    }
}
