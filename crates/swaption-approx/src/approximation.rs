//! From a model to each rate's smile.

use crate::exposure::Exposure;
use crate::integrals::{Cube, Moments};
use crate::short_rate::ShortRateSmiles;
use crate::smile::Law;
use crate::{Averaging, Cms, Rate, Smile, Weights, first_route};
use core_types::{Error, RateFlows, Result, Swap, ensure};
use lmm_models::{Kind, Model};
use sabr_formulas::{Cev, Sabr};
use short_rate::Precision;
use vol_functions::{CoefficientPaths, StochasticAbcd};

/// Which of Rebonato and White's (2007) formulas give a swap rate's `V` and `Φ`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Eq. 64 and 78, which they recommend.
    #[default]
    Second,
    /// Eq. 70 and 72.
    FirstFrozen,
    /// Eq. 70 and 73.
    FirstIntegrated,
}

/// A model's formulas, with their options.
///
/// # Precision
///
/// The integrals hold about ten digits. The formulas themselves are approximations: Hagan's expansion differs from the
/// simulated process by several basis points of normal volatility at ten years, and by more beyond.
#[derive(Clone, Debug)]
#[must_use]
pub struct Approximation<'m> {
    model: &'m Model,
    weights: Weights,
    route: Route,
    vol_paths: u32,
    vol_step: Option<f64>,
    seed: u64,
    coarse: bool,
    normal_expansion: bool,
    cumulant_series: bool,
}

impl<'m> Approximation<'m> {
    /// The default formulas for a model.
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            weights: Weights::default(),
            route: Route::default(),
            vol_paths: 512,
            vol_step: None,
            seed: 0,
            coarse: false,
            normal_expansion: false,
            cumulant_series: false,
        }
    }

    /// How a swap rate moves with its forwards.
    pub fn weights(self, weights: Weights) -> Self {
        Self { weights, ..self }
    }

    /// Which formulas give `V` and `Φ`.
    pub fn route(self, route: Route) -> Self {
        Self { route, ..self }
    }

    /// The number of Joshi and Rebonato's volatility paths, up to 65,536. Default: 512.
    pub fn vol_paths(self, vol_paths: u32) -> Self {
        Self { vol_paths, ..self }
    }

    /// The years for which such a path holds each value. Default: a quarter at most, and less in the first years.
    pub fn vol_step(self, years: f64) -> Self {
        Self { vol_step: Some(years), ..self }
    }

    /// Picks the scrambling of those paths. Default: 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Prices a short-rate model's swaptions by the cumulant series of Collin-Dufresne and Goldstein (2002), and not by an
    /// integral. The series holds only near the money, and may be negative in the wings.
    pub fn cumulant_series(self, wanted: bool) -> Self {
        Self { cumulant_series: wanted, ..self }
    }

    /// Integrates to four digits, several times as fast: enough inside an optimiser.
    #[doc(hidden)]
    pub fn coarse(self) -> Self {
        Self { coarse: true, ..self }
    }

    /// Prices SABR and CEV smiles by Hagan's normal expansion, which is the quickest.
    #[doc(hidden)]
    pub fn normal_expansion(self) -> Self {
        Self { normal_expansion: true, ..self }
    }

    /// One rate's smile.
    pub fn smile(&self, rate: Rate) -> Result<Smile> {
        Ok(self.smiles(&[rate])?.remove(0))
    }

    /// Many rates' smiles, for little more than the longest one costs.
    pub fn smiles(&self, rates: &[Rate]) -> Result<Vec<Smile>> {
        if let Some(smiles) = self.of_a_short_rate()? {
            return rates.iter().map(|rate| smiles.of_rate(*rate)).collect();
        }
        let (model, caplet_times) = (self.model, self.model.curve().caplet_times());
        let is_off_grid = |rate: &Rate| !rate.is_on_the_grid();
        let smiles = |off_grid: bool| {
            let rates = rates.iter().filter(|rate| is_off_grid(rate) == off_grid);
            let exposures = rates.map(|rate| Exposure::new(model, *rate, self.weights, &caplet_times));
            self.smiles_of(&exposures.collect::<Result<Vec<_>>>()?, off_grid).map(Vec::into_iter)
        };
        let (mut on_grid, mut off_grid) = (smiles(false)?, smiles(true)?);
        Ok(rates.iter().filter_map(|rate| if is_off_grid(rate) { off_grid.next() } else { on_grid.next() }).collect())
    }

    /// The smiles of rates on any dates.
    #[doc(hidden)]
    pub fn smiles_of_flows(&self, rates: &[&RateFlows]) -> Result<Vec<Smile>> {
        if let Some(smiles) = self.of_a_short_rate()? {
            return rates.iter().map(|rate| smiles.of_flows(rate, rate.annuity.len() > 1)).collect();
        }
        let exposures = rates.iter().map(|rate| Exposure::of_flows(self.model, rate));
        self.smiles_of(&exposures.collect::<Result<Vec<_>>>()?, true)
    }

    /// Refuses an option that the model's family does not have.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        self.of_a_short_rate().map(drop)
    }

    fn of_a_short_rate(&self) -> Result<Option<ShortRateSmiles<'m>>> {
        let refusal = |lacks: &str| Err(Error::invalid(format!("{} has no {lacks}", self.model.kind().described())));
        match self.model.short_rate() {
            None if self.cumulant_series => refusal("cumulant series; that serves the affine and quadratic models"),
            None => Ok(None),
            Some(_) if self.weights != Weights::default() => refusal("weights to freeze"),
            Some(_) if self.route != Route::default() => refusal("route to choose"),
            Some(model) => {
                let precision = if self.coarse { Precision::ForAFit } else { Precision::Full };
                Ok(Some(ShortRateSmiles { model, curve: self.model.curve(), precision, series: self.cumulant_series }))
            }
        }
    }

    fn smiles_of(&self, exposures: &[Exposure], has_stubs: bool) -> Result<Vec<Smile>> {
        if exposures.is_empty() && has_stubs {
            return Ok(Vec::new());
        }
        if self.is_averaged() {
            let averaging = Averaging::of(self.model, exposures.to_vec(), self.coarse);
            return (0..exposures.len()).map(|n| averaging.smile(n, averaging.averages(n))).collect();
        }
        let (model, cube) = (self.model, Cube::new(self.model, exposures, has_stubs));
        let laws = match model.stochastic_abcd() {
            Some(process) => self.mixtures(&cube, process, exposures)?,
            None => {
                let slices = cube.slices(|_| 0.5);
                let moments = if self.coarse { cube.sweep::<2>(&slices, None) } else { cube.sweep::<6>(&slices, None) };
                exposures
                    .iter()
                    .zip(moments)
                    .map(|(exposure, moments)| self.law(exposure, moments))
                    .collect::<Result<_>>()?
            }
        };
        Ok(exposures.iter().zip(laws).map(|(exposure, law)| exposure.smile(law)).collect())
    }

    /// Rebonato and White's second route takes each skew as constant, and `h` as smooth.
    fn is_averaged(&self) -> bool {
        let model = self.model;
        self.route == Route::Second && (model.h_surface().is_some() || model.skew_surface().is_some())
    }

    /// A swap rate, fixed at the swap's start and paid at grid date `paid`.
    pub fn cms(&self, swap: Swap, paid: usize) -> Result<Cms> {
        Cms::new(self.model.curve(), swap, paid, self.smile(Rate::Swap(swap))?)
    }

    fn law(&self, exposure: &Exposure, Moments { variance, convexity, skew }: Moments) -> Result<Law> {
        let (kind, shift) = (self.model.kind(), exposure.shift);
        if !(variance.is_finite() && convexity.is_finite()) {
            return Err(Error::numerical("the model's variance overflows"));
        } else if variance <= 0.0 {
            return Ok(Law::Lognormal(vec![0.0]));
        }
        let alpha = (variance / exposure.expiry).sqrt();
        if kind.is_lognormal() && exposure.beta == 1.0 {
            return Ok(Law::Lognormal(vec![alpha]));
        } else if kind == Kind::Cev && !self.normal_expansion {
            return Ok(Law::Cev(Cev::new(alpha, exposure.beta).shift(shift)));
        }
        let (nu, rho) = match self.route {
            // Φ is a weighted mean of correlations, so only rounding can take it past one.
            Route::Second if convexity > 0.0 => {
                ((2.0 * convexity / (variance * exposure.expiry)).sqrt(), (skew / convexity).clamp(-1.0, 1.0))
            }
            Route::Second => (0.0, 0.0),
            first => first_route::nu_and_rho(self.model, exposure, alpha, first)?,
        };
        let sabr = Sabr::new(alpha, exposure.beta).rho(rho).nu(nu).shift(shift);
        Ok(if self.normal_expansion || exposure.beta == 0.0 { Law::NormalSabr(sabr) } else { Law::BlackSabr(sabr) })
    }

    /// Each rate's shifted Black volatility on each volatility path (Joshi and Rebonato, 2003, sections 4 and 5).
    fn mixtures(&self, cube: &Cube, process: &StochasticAbcd, exposures: &[Exposure]) -> Result<Vec<Law>> {
        ensure::within("the number of volatility paths", self.vol_paths.into(), 1.0, 65_536.0)?;
        let step = self.vol_step.map(|step| ensure::within("the volatility step", step, 0.01, 100.0)).transpose()?;
        // A slice takes one value of the path, so a short step needs slices as short.
        let limit = step.map_or(0.25, |step| step.min(0.25));
        let longest = |end: f64| if self.coarse { end / 3.0 } else { (end / 8.0).min(limit) };
        let slices = cube.slices(longest);
        let (steps, held): (Vec<f64>, Vec<usize>) = match step {
            Some(step) => {
                let held: Vec<usize> = slices.iter().map(|slice| (slice.middle() / step) as usize).collect();
                (vec![step; held.last().map_or(0, |last| last + 1)], held)
            }
            None => slices.iter().enumerate().map(|(n, slice)| (slice.to - slice.from, n)).unzip(),
        };
        let (paths, mut vols) = (CoefficientPaths::new(process, &steps), vec![Vec::new(); exposures.len()]);
        for index in 0..self.vol_paths {
            let path = paths.path(|dimension| quasi_random::normal(dimension, index, self.seed));
            let coefficients: Vec<[f64; 4]> = held.iter().map(|step| path[*step]).collect();
            for ((vols, exposure), moments) in
                vols.iter_mut().zip(exposures).zip(cube.sweep::<1>(&slices, Some(&coefficients)))
            {
                vols.push(if moments.variance > 0.0 { (moments.variance / exposure.expiry).sqrt() } else { 0.0 });
            }
        }
        Ok(vols.into_iter().map(Law::Lognormal).collect())
    }
}
