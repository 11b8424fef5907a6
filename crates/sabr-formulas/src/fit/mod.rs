//! Fitting α, ρ and ν to one expiry's quotes.

mod least_squares;

use crate::check::shifted;
use crate::{Sabr, Vanilla};
use core_types::{Error, OptionType, Result, VolType, ensure};
use least_squares::{MAX_RHO, Point, Solution, minimise};

/// A quote is an outlier if the fit to the others misses it by this share of the volatility, and keeping it
/// adds this many times their own standard error.
const OUTLIER_SHARE: f64 = 0.05;
const OUTLIER_RATIO: f64 = 10.0;

/// A free β is found to one part in two to this power.
const FINEST_BETA: i32 = 20;

/// How many of the worst-fitted quotes are tried as the outlier, beside the two outermost.
const SUSPECTS: usize = 8;

/// A least-squares fit of α, ρ and ν to the volatilities of one expiry, with β fixed unless it is [freed](Self::fit_beta).
///
/// Normal quotes are fitted by [`Sabr::normal_vol`] and Black quotes by [`Sabr::black_vol`]. A quote that cannot be
/// used is left out and reported, and so is one outlier.
///
/// ```
/// use core_types::VolType;
/// use sabr_formulas::SmileFitter;
///
/// let strikes = [0.02, 0.03, 0.035, 0.04, 0.045, 0.05, 0.06];
/// // The sixth quote is mistyped.
/// let vols = [0.00975, 0.00942, 0.00940, 0.00952, 0.00979, 0.1016, 0.01112];
/// let fit = SmileFitter::new(0.04, 2.0, VolType::Normal).beta(0.5).fit(&strikes, &vols)?;
/// assert_eq!(fit.dropped[0].index, 5);
/// assert!(fit.rms_error < 0.5e-4);
/// # Ok::<(), core_types::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SmileFitter {
    forward: f64,
    expiry: f64,
    vol_type: VolType,
    beta: f64,
    fits_beta: bool,
    shift: f64,
    atm_vol: Option<f64>,
    drop_outlier: bool,
}

/// What [`SmileFitter::fit`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SmileFit {
    /// The fitted model.
    pub sabr: Sabr,
    /// The root mean square error in volatility, over the quotes that were kept.
    pub rms_error: f64,
    /// The largest absolute error among them.
    pub max_error: f64,
    /// The quotes left out, in their given order.
    pub dropped: Vec<DroppedQuote>,
    /// Why the search ended.
    pub stop: FitStop,
    /// Whether ρ ended at its bound of ±0.999.
    pub rho_on_bound: bool,
    /// Whether ν ended at zero (below 0.001), which leaves ρ undetermined.
    pub nu_on_bound: bool,
}

/// A quote that took no part in a fit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DroppedQuote {
    /// Its place among the strikes.
    pub index: usize,
    /// Why it was left out.
    pub reason: String,
}

/// Why a fit ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FitStop {
    /// Neither the error nor the parameters were still changing.
    Converged,
    /// The error was still falling at the limit on evaluations.
    EvaluationLimit,
    /// No further step could be computed.
    Stalled,
}

impl SmileFitter {
    /// A fit with β = ½ to quotes of the given type. The model's shift is that of Black quotes, or else zero.
    pub fn new(forward: f64, expiry: f64, vol_type: VolType) -> Self {
        let shift = if let VolType::Black { shift } = vol_type { shift } else { 0.0 };
        Self { forward, expiry, vol_type, beta: 0.5, fits_beta: false, shift, atm_vol: None, drop_outlier: true }
    }

    /// Sets the exponent.
    #[must_use]
    pub fn beta(self, beta: f64) -> Self {
        Self { beta, fits_beta: false, ..self }
    }

    /// Fits the exponent too, from 0 to 1, which takes a fourth strike. It moves a smile much as ρ does, so only wide and
    /// precise quotes tell the two apart.
    #[must_use]
    pub fn fit_beta(self) -> Self {
        Self { beta: 0.5, fits_beta: true, ..self }
    }

    /// Sets the model's shift. Black quotes on another shift are matched through their prices.
    #[must_use]
    pub fn shift(self, shift: f64) -> Self {
        Self { shift, ..self }
    }

    /// Ties α to this at-the-money volatility, which the fit then matches exactly and never doubts.
    #[must_use]
    pub fn atm_vol(self, vol: f64) -> Self {
        Self { atm_vol: Some(vol), ..self }
    }

    /// Sets whether to look for an outlier, which takes at least five quotes. The default is to look.
    #[must_use]
    pub fn drop_outlier(self, drop_outlier: bool) -> Self {
        Self { drop_outlier, ..self }
    }

    /// Fits the volatilities quoted at `strikes`. It needs three distinct strikes, of which a tie counts as one.
    pub fn fit(&self, strikes: &[f64], vols: &[f64]) -> Result<SmileFit> {
        self.check()?;
        if strikes.len() != vols.len() {
            return Err(Error::invalid(format!("{} strikes but {} volatilities", strikes.len(), vols.len())));
        }
        let (mut points, mut dropped) = (Vec::new(), Vec::new());
        for (index, (&strike, &vol)) in strikes.iter().zip(vols).enumerate() {
            match self.check_rate("strike", strike).and(ensure::positive("volatility", vol)) {
                Ok(_) => points.push(Point { index, strike, vol }),
                Err(error) => dropped.push(DroppedQuote { index, reason: error.to_string() }),
            }
        }
        points.sort_by(|a, b| a.strike.total_cmp(&b.strike));
        let known = self.distinct_strikes(&points);
        let needed = self.unknowns();
        if known < needed {
            let why =
                dropped.first().map_or(String::new(), |first| format!(" (quote {}: {})", first.index, first.reason));
            return Err(Error::invalid(format!(
                "a smile needs usable quotes at {needed} strikes, but has {known}{why}"
            )));
        }

        let mut solution = self.best_fit(&points);
        if self.drop_outlier
            && let Some((outlier, without)) = self.outlier(&points, solution.as_ref())
        {
            let reason = format!("its volatility of {} is far from the smile of the other quotes", outlier.vol);
            dropped.push(DroppedQuote { index: outlier.index, reason });
            dropped.sort_by_key(|quote| quote.index);
            solution = Some(without);
        }
        let solution = solution.ok_or_else(|| {
            Error::numerical("the SABR expansion gives no volatility near these quotes at this expiry")
        })?;
        Ok(SmileFit {
            sabr: solution.sabr,
            rms_error: solution.norm() / (solution.errors.len() as f64).sqrt(),
            max_error: solution.max_error(),
            dropped,
            stop: solution.stop,
            rho_on_bound: solution.sabr.rho.abs() > MAX_RHO - 1e-4,
            nu_on_bound: solution.sabr.nu < 1e-3,
        })
    }

    fn unknowns(&self) -> usize {
        3 + usize::from(self.fits_beta)
    }

    /// A free β is searched for on ever finer grids. Along that valley a joint search would crawl.
    fn best_fit(&self, points: &[Point]) -> Option<Solution> {
        let mut best = minimise(self, points);
        for spacing in (2..=FINEST_BETA).map(|halvings| 0.5f64.powi(halvings)).filter(|_| self.fits_beta) {
            let centre = best.as_ref().map_or(self.beta, |best| best.sabr.beta);
            let betas = [-2.0, -1.0, 1.0, 2.0].map(|steps| centre + steps * spacing);
            let others = betas.into_iter().filter(|beta| (0.0..=1.0).contains(beta));
            let fits = others.filter_map(|beta| minimise(&self.beta(beta), points));
            best = best.into_iter().chain(fits).min_by(|a, b| a.norm().total_cmp(&b.norm()));
        }
        best
    }

    /// The quote that the others contradict, if there is one, and the fit without it.
    ///
    /// A bad quote in a wing drags the fit to itself and hides, so each suspect is judged by a fit that leaves it out.
    fn outlier(&self, points: &[Point], full: Option<&Solution>) -> Option<(Point, Solution)> {
        let typical = median_vol(points);
        let known = self.distinct_strikes(points);
        if known < self.unknowns() + 2 || full.is_some_and(|full| full.max_error() < 0.02 * OUTLIER_SHARE * typical) {
            return None;
        }
        let misfit = |i: usize| full.map_or(points[i].vol - typical, |full| full.errors[i]).abs();
        let mut suspects: Vec<usize> = (1..points.len() - 1).collect();
        suspects.sort_by(|&a, &b| misfit(b).total_cmp(&misfit(a)));
        suspects.truncate(SUSPECTS);
        suspects.extend([0, points.len() - 1]);

        let leave_out = |i: usize| Some((points[i], self.best_fit(&[&points[..i], &points[i + 1..]].concat())?));
        let (suspect, rest) =
            suspects.into_iter().filter_map(leave_out).min_by(|a, b| a.1.norm().total_cmp(&b.1.norm()))?;
        let standard_error = rest.norm() / ((known - 1 - self.unknowns()) as f64).sqrt();
        let expected = self.model_vol(&rest.sabr, suspect.strike).ok()?;
        let miss = (suspect.vol - expected).abs();
        // The others only extrapolate to a wing, so their miss overstates its error. What it adds to the fit does not.
        let added = full.map_or(miss, |full| (full.norm().powi(2) - rest.norm().powi(2)).max(0.0).sqrt());
        (miss > OUTLIER_SHARE * expected && added > OUTLIER_RATIO * standard_error).then_some((suspect, rest))
    }

    /// The model's volatility, in the convention of the quotes.
    fn model_vol(&self, sabr: &Sabr, strike: f64) -> Result<f64> {
        let VolType::Black { shift } = self.vol_type else { return sabr.normal_vol(self.forward, strike, self.expiry) };
        let vol = sabr.black_vol(self.forward, strike, self.expiry)?;
        if shift == sabr.shift {
            return Ok(vol);
        }
        let option =
            Vanilla::new(OptionType::out_of_the_money(self.forward, strike), self.forward, strike, self.expiry)?;
        option.implied_black_vol(option.black(vol, sabr.shift)?, shift)
    }

    /// `points` is sorted by strike.
    fn distinct_strikes(&self, points: &[Point]) -> usize {
        let tie_adds_one = self.atm_vol.is_some() && points.iter().all(|point| point.strike != self.forward);
        points.chunk_by(|a, b| a.strike == b.strike).count() + usize::from(tie_adds_one)
    }

    fn check(&self) -> Result<()> {
        if !matches!(self.vol_type, VolType::Normal | VolType::Black { .. }) {
            return Err(Error::invalid("a smile is fitted to normal or Black volatilities"));
        }
        ensure::positive("expiry", self.expiry)?;
        ensure::within("beta", self.beta, 0.0, 1.0)?;
        ensure::finite("shift", self.shift)?;
        self.atm_vol.map(|vol| ensure::positive("the at-the-money volatility", vol)).transpose()?;
        self.check_rate("forward", self.forward).map(drop)
    }

    /// Whether both the model and the quotes' convention allow this rate.
    fn check_rate(&self, name: &str, rate: f64) -> Result<f64> {
        match self.vol_type {
            VolType::Black { shift } => shifted(name, rate, shift).and(shifted(name, rate, self.shift)),
            _ if self.beta == 0.0 => ensure::finite(name, rate),
            _ => shifted(name, rate, self.shift),
        }
    }
}

fn median_vol(points: &[Point]) -> f64 {
    let mut vols: Vec<f64> = points.iter().map(|point| point.vol).collect();
    vols.sort_by(f64::total_cmp);
    vols[vols.len() / 2]
}
