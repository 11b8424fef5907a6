//! A model through the paper's two caplets, and the comparison that every figure makes.

use calibration::{CalibrationOptions, VolOfVolFit, calibrate};
use core_types::{CapConvention, Market, SabrQuote};
use correlation::Cross;
use sabr_formulas::Sabr;
use vol_functions::Abcd;

use super::*;

pub const INPUTS: &str = "The paper gives two caplet smiles, and no g, h, curve or correlation. The market here \
    passes through both. Stated: half-yearly forwards that tend to 6%, a skew that is linear to ten years, and σ₀ \
    shaped by the abcd function (−0.002, 0.025, 0.6, 0.023). Inferred: ν decays exponentially to 27%, and eq. 36-38 \
    have λ = 0.1, 0.02 and 0.01, with η stated as 0.5 and 0.6. These four are the best point of the grid in \
    rebonato-white-inputs, so table 1's approximate swaption parameters are no match. The \
    model is the library's published fit, on ten factors. Strikes reach one standard deviation from the money, which \
    is where the paper places its largest errors.";
/// The inferred limit of `ν` for long expiries.
pub const LONG_NU: f64 = 0.27;
/// The inferred `λ` of eq. 36-38.
pub const DECAYS: Decays = Decays { rates: 0.1, vols: 0.02, cross: 0.01 };
/// How far another optimum for `g` and `h` may move a Black volatility.
pub const FIT_SLACK: f64 = 3e-4;

/// Independent runs of each simulation. Their scatter is the standard error of whatever is fitted to a smile.
pub const RUNS: u64 = 16;

#[derive(Clone, Copy, PartialEq)]
pub struct Decays {
    pub rates: f64,
    pub vols: f64,
    pub cross: f64,
}

/// The caplet of figure 2 or 3.
pub struct Caption {
    pub expiry: f64,
    pub forward: f64,
    pub sabr: Sabr,
    pub error: f64,
    pub error_strike: f64,
}

pub fn caption(n: usize) -> Result<Caption> {
    let table = PAPER.table("caplets")?;
    let value = |name| table.value(table.row_names()[n], name);
    Ok(Caption {
        expiry: value("expiry")?,
        forward: value("forward")?,
        sabr: Sabr::new(value("alpha")?, value("beta")?).rho(value("rho")?).nu(value("nu")?),
        error: value("error")?,
        error_strike: value("error_strike")?,
    })
}

fn market(long_nu: f64) -> Result<Market> {
    const LONG_RATE: f64 = 0.06;
    let (near, far, times) = (caption(0)?, caption(1)?, evenly(0.0, 20.0, 41));
    let share = |time: f64| (time - near.expiry) / (far.expiry - near.expiry);
    let geometric = |near: f64, far: f64, share: f64| near * (far / near).powf(share);
    let forward = |time: &f64| LONG_RATE - geometric(LONG_RATE - near.forward, LONG_RATE - far.forward, share(*time));
    let g = Abcd::new(-0.002, 0.025, 0.6, 0.023)?;
    let shape = |expiry: f64| (g.integral_of_square(0.0, expiry) / expiry).sqrt();
    let [near_k, far_k] = [&near, &far].map(|caption| caption.sabr.alpha / shape(caption.expiry));
    let smile = |&expiry: &f64| {
        let mut quote = SabrQuote::default();
        (quote.expiry, quote.beta) = ((12.0 * expiry) as u32, near.sabr.beta);
        quote.alpha = shape(expiry) * geometric(near_k, far_k, share(expiry).clamp(0.0, 1.0));
        quote.rho = near.sabr.rho + (far.sabr.rho - near.sabr.rho) * share(expiry).min(1.0);
        quote.nu = long_nu + geometric(near.sabr.nu - long_nu, far.sabr.nu - long_nu, share(expiry));
        quote
    };
    let curve = ForwardCurve::builder(times.clone(), Vec::from_iter(times[..40].iter().map(forward))).build()?;
    Ok(Market::new(curve, CapConvention::default(), vec![], times[1..40].iter().map(smile).collect())?)
}

/// The fit of section 2, with `h` by either method.
pub fn caplet_model(long_nu: f64, method: VolOfVolFit) -> Result<Model> {
    let model = calibrate(&market(long_nu)?, &CalibrationOptions::default().paper(true).vol_of_vol_fit(method))?.model;
    Ok(model.to_builder().rate_correlation(LOCKSTEP).vol_correlation(LOCKSTEP).build()?)
}

/// The fit by eq. 32.
pub static CAPLET_MODEL: Shared<Model> = Shared::new(|| caplet_model(LONG_NU, VolOfVolFit::Weighted));

/// The same, with the correlations that swaptions need.
pub static MODEL: Shared<Model> = Shared::new(|| correlated(CAPLET_MODEL.get()?, DECAYS));

pub fn correlated(caplets: &Model, Decays { rates, vols, cross }: Decays) -> Result<Model> {
    Ok((caplets.to_builder())
        .rate_correlation(Form::Exponential { long_run: 0.5, decay: rates })
        .vol_correlation(Form::Exponential { long_run: 0.6, decay: vols })
        .cross_correlation(Cross::RebonatoWhite { decay: cross, decay_above: None })
        .factors(10)
        .build()?)
}

/// Spreads a strip's strikes over one standard deviation of Hagan's at-the-money volatility on each side.
pub fn one_deviation(strip: Strip, sabr: Sabr) -> Result<Strip> {
    let deviation = sabr.black_vol(strip.forward, strip.forward, strip.expiry)? * strip.expiry.sqrt();
    Ok(strip.reaching(deviation))
}

/// A rate's simulated smile, and the SABR model that is meant to match it.
pub struct Comparison {
    pub strip: Strip,
    pub sabr: Sabr,
    pub process: Series,
    pub runs: Vec<Series>,
}

impl Comparison {
    pub fn new(strip: Strip, sabr: Sabr, runs: Vec<Series>) -> Result<Self> {
        Ok(Self { process: strip.process("SABR process", sabr)?, strip, sabr, runs })
    }

    /// The mean of the runs.
    pub fn simulated(&self) -> Series {
        let pooled = |n: usize| {
            let (points, count) = (self.runs.iter().map(|run| run.points[n]), self.runs.len() as f64);
            let variance: f64 = points.clone().map(|point| point.std_error.powi(2)).sum();
            Estimate::new(points.map(|point| point.value).sum::<f64>() / count, variance.sqrt() / count)
        };
        Series::simulated(&self.runs[0].label, (0..self.strip.strikes.len()).map(pooled)).with_slack(FIT_SLACK)
    }

    pub fn hagan(&self) -> Result<Series> {
        self.strip.hagan("Hagan's formula", self.sabr)
    }
}
