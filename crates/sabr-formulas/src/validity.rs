//! Where the expansions stop being prices: negative densities, and the range in which they follow the process.

use crate::check::shifted;
use crate::{Cev, Sabr};
use core_types::{Error, ErrorKind, Result, ensure};
use std::fmt;
use std::ops::RangeInclusive;

/// Within these an expansion is usually within a few percent of the process; `docs/formulas.md` has the figures.
const MAX_VOL_VARIANCE: f64 = 0.5;
const MAX_RATE_VARIANCE: f64 = 0.5;
const MAX_ABSORPTION: f64 = 0.01;
const MAX_DEVIATIONS: f64 = 3.0;

/// Intervals into which a range of strikes is cut in search of negative density.
const SCAN: u32 = 2000;

/// One of the formulas for SABR's implied volatility.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expansion {
    /// [`Sabr::black_vol`].
    HaganBlack,
    /// [`Sabr::normal_vol`].
    HaganNormal,
    /// [`Sabr::obloj_black_vol`].
    Obloj,
}

/// A reason not to take an expansion for the SABR process. It prints as a sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Caveat {
    /// The expansion gives no positive volatility at or just beside the strike.
    NotPositive,
    /// A butterfly around the strike has a negative price.
    NegativeDensity,
    /// `ν² T`, given here, is above 0.5.
    LargeVolVariance(f64),
    /// `α² f^(2β−2) T`, given here, is above 0.5.
    LargeRateVariance(f64),
    /// The probability of reaching `−shift` even with ν = 0, given here, is above 1%.
    Absorption(f64),
    /// The strike is this many standard deviations from the forward, which is more than 3.
    FarStrike(f64),
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotPositive => write!(f, "the expansion gives no positive volatility"),
            Self::NegativeDensity => write!(f, "the expansion's density is negative, which is an arbitrage"),
            Self::LargeVolVariance(x) => write!(f, "nu² × expiry is {x:.2}, above {MAX_VOL_VARIANCE}"),
            Self::LargeRateVariance(x) => write!(f, "the Black variance is {x:.2}, above {MAX_RATE_VARIANCE}"),
            Self::Absorption(p) => write!(f, "the expansion ignores a {:.1}% chance of absorption", 100.0 * p),
            Self::FarStrike(x) => write!(f, "the strike is {x:.1} standard deviations from the forward"),
        }
    }
}

impl Sabr {
    /// The reasons why `expansion` is outside its range of validity here; none if it is inside.
    ///
    /// Outside that range an expansion still serves to quote a smile, but [`process_prices`](Self::process_prices)
    /// and any simulation will differ from it.
    pub fn caveats(&self, expansion: Expansion, forward: f64, strike: f64, expiry: f64) -> Result<Vec<Caveat>> {
        let smile = Smile::new(*self, expansion, forward, expiry)?;
        let distance = (smile.coordinate("strike", strike)? - smile.coordinate("forward", forward)?).abs();
        let mut caveats = Vec::from_iter(smile.arbitrage(strike)?);
        let vol_variance = self.nu * self.nu * expiry;
        if vol_variance > MAX_VOL_VARIANCE {
            caveats.push(Caveat::LargeVolVariance(vol_variance));
        }
        let mut deviation = self.alpha * expiry.sqrt();
        if !smile.is_unbounded() {
            deviation /= (forward + self.shift).powf(1.0 - self.beta);
            if deviation * deviation > MAX_RATE_VARIANCE {
                caveats.push(Caveat::LargeRateVariance(deviation * deviation));
            }
            let absorbed = Cev::new(self.alpha, self.beta).shift(self.shift).absorption_probability(forward, expiry)?;
            if absorbed > MAX_ABSORPTION {
                caveats.push(Caveat::Absorption(absorbed));
            }
        }
        if deviation > 0.0 && distance > MAX_DEVIATIONS * deviation {
            caveats.push(Caveat::FarStrike(distance / deviation));
        }
        Ok(caveats)
    }

    /// The parts of `strikes` where `expansion` implies a negative density or gives no volatility, in rising order.
    ///
    /// The search is on 2,000 intervals, even in the logarithm of the shifted strike (in the strike itself for the
    /// normal expansion with β = 0), so a part narrower than one of them can be missed.
    ///
    /// ```
    /// use sabr_formulas::{Expansion, Sabr};
    ///
    /// let sabr = Sabr::new(0.035, 0.5).rho(-0.3).nu(0.4);
    /// assert!(sabr.negative_density(Expansion::HaganBlack, 0.04, 1.0, 0.001..=0.2)?.is_empty());
    /// let at_30_years = sabr.negative_density(Expansion::HaganBlack, 0.04, 30.0, 0.001..=0.2)?;
    /// assert!(at_30_years[0].contains(&0.005));
    /// # Ok::<(), core_types::Error>(())
    /// ```
    pub fn negative_density(
        &self,
        expansion: Expansion,
        forward: f64,
        expiry: f64,
        strikes: RangeInclusive<f64>,
    ) -> Result<Vec<RangeInclusive<f64>>> {
        let smile = Smile::new(*self, expansion, forward, expiry)?;
        let (lowest, highest) = strikes.into_inner();
        let (from, to) = (smile.coordinate("lowest strike", lowest)?, smile.coordinate("highest strike", highest)?);
        if lowest > highest {
            return Err(Error::invalid(format!("the lowest strike, {lowest}, is above the highest, {highest}")));
        }
        let is_bad = |strike: f64| smile.arbitrage(strike).map(|caveat| caveat.is_some());
        let mut ranges = Vec::new();
        let mut opened = is_bad(lowest)?.then_some(lowest);
        let mut previous = lowest;
        for i in 1..=SCAN {
            let strike = smile.strike(from + (to - from) * f64::from(i) / f64::from(SCAN)).clamp(lowest, highest);
            if is_bad(strike)? != opened.is_some() {
                let (mut before, mut after) = (previous, strike);
                for _ in 0..30 {
                    let middle = 0.5 * (before + after);
                    if is_bad(middle)? == opened.is_some() { before = middle } else { after = middle }
                }
                match opened.take() {
                    Some(start) => ranges.push(start..=before.max(start)),
                    None => opened = Some(after),
                }
            }
            previous = strike;
        }
        ranges.extend(opened.map(|start| start..=highest));
        Ok(ranges)
    }
}

/// An expansion as a function of the strike.
struct Smile {
    sabr: Sabr,
    expansion: Expansion,
    forward: f64,
    expiry: f64,
}

impl Smile {
    fn new(sabr: Sabr, expansion: Expansion, forward: f64, expiry: f64) -> Result<Self> {
        sabr.check(expiry)?;
        let smile = Self { sabr, expansion, forward, expiry };
        smile.coordinate("forward", forward)?;
        Ok(smile)
    }

    fn is_unbounded(&self) -> bool {
        self.expansion == Expansion::HaganNormal && self.sabr.beta == 0.0
    }

    /// A rate on the scale that maps its domain to the whole line.
    fn coordinate(&self, name: &str, rate: f64) -> Result<f64> {
        if self.is_unbounded() { ensure::finite(name, rate) } else { Ok(shifted(name, rate, self.sabr.shift)?.ln()) }
    }

    fn strike(&self, coordinate: f64) -> f64 {
        if self.is_unbounded() { coordinate } else { coordinate.exp() - self.sabr.shift }
    }

    fn arbitrage(&self, strike: f64) -> Result<Option<Caveat>> {
        match self.density_ratio(strike) {
            Ok(ratio) => Ok((ratio < 0.0).then_some(Caveat::NegativeDensity)),
            Err(error) if error.kind() == ErrorKind::Numerical => Ok(Some(Caveat::NotPositive)),
            Err(error) => Err(error),
        }
    }

    /// The density, over what it would be if the smile were flat at this strike's volatility. Unlike a butterfly,
    /// it does not underflow in the wings.
    fn density_ratio(&self, strike: f64) -> Result<f64> {
        let Self { sabr, expansion, forward, expiry } = *self;
        // On shifted rates, a step in proportion to the strike cannot cross the barrier.
        let shift = if self.is_unbounded() { 0.0 } else { sabr.shift };
        let (sabr, forward, strike) = (sabr.shift(0.0), forward + shift, strike + shift);
        let h = 1e-4 * if self.is_unbounded() { sabr.alpha + (strike - forward).abs() } else { strike };
        let vol = |strike: f64| match expansion {
            Expansion::HaganBlack => sabr.black_vol(forward, strike, expiry),
            Expansion::HaganNormal => sabr.normal_vol(forward, strike, expiry),
            Expansion::Obloj => sabr.obloj_black_vol(forward, strike, expiry),
        };
        let (here, below, above) = (vol(strike)?, vol(strike - h)?, vol(strike + h)?);
        let (slope, curvature) = ((above - below) / (2.0 * h), (above - 2.0 * here + below) / (h * h));
        Ok(if expansion == Expansion::HaganNormal {
            (1.0 - (strike - forward) * slope / here).powi(2) + expiry * here * curvature
        } else {
            // The derivatives in the logarithm of the strike.
            let (slope, curvature) = (strike * slope, strike * (slope + strike * curvature));
            (1.0 - (strike / forward).ln() * slope / here).powi(2) - (0.5 * expiry * here * slope).powi(2)
                + expiry * here * curvature
        })
    }
}
