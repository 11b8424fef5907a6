//! One sweep through time builds the integrals that every rate of a cube needs.
//!
//! For each pair of forwards it carries `∫ g_i g_j ρ_ij dt` and `∫ g_i g_j H_ij(t) dt`, where `H_ij(t) = ∫₀ᵗ h_i h_j ds`
//! is Rebonato and White's `ĥ_ij(t)² t` (eq. 60), over calendar time. Each rate reads them off as its date passes.

use crate::exposure::Exposure;
use lmm_models::{Model, TimeFactors};
use ndarray::Array2;
use numerics::Rule;
use vol_functions::{StochasticAbcd, VolFunction};

const SAME_TIME: f64 = 1e-9;

/// A stretch of time inside one grid period.
#[derive(Clone, Copy)]
pub(crate) struct Slice {
    pub period: usize,
    pub from: f64,
    pub to: f64,
}

impl Slice {
    pub fn middle(&self) -> f64 {
        0.5 * (self.from + self.to)
    }

    /// The periods up to a grid date, each cut into pieces no longer than `longest(period's end)`.
    pub fn up_to(model: &Model, date: usize, longest: impl Fn(f64) -> f64) -> Vec<Self> {
        let cut = |period: usize| {
            let (from, to) = (model.curve().times()[period], model.curve().times()[period + 1]);
            let count = ((to - from) / longest(to) * 0.97).ceil();
            let at = move |n: usize| from + (to - from) * n as f64 / count;
            (0..count as usize).map(move |n| Self { period, from: at(n), to: at(n + 1) })
        };
        (0..date).flat_map(cut).collect()
    }
}

/// A rate's sums over pairs of forwards, each weighted by `W_i k_i W_j k_j`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments {
    /// `Σ₀² T`, eq. 63.
    pub variance: f64,
    /// `½ (V Σ₀ T)²`, eq. 64.
    pub convexity: f64,
    /// That sum with each term times `φ_ij`, eq. 78.
    pub skew: f64,
}

pub(crate) struct Cube<'a> {
    model: &'a Model,
    exposures: &'a [Exposure],
    /// The exposures that are known in the period up to each grid date, in order of time.
    by_date: Vec<Vec<usize>>,
    /// Whether the rates are off the grid, so that a forward moves on, unfaded, once its period has begun.
    has_stubs: bool,
    /// For `[period][i]`, the first forward whose pair with `i` some later rate reads.
    first_partner: Vec<Vec<usize>>,
    rho: Array2<f64>,
    /// `ρ θ` and `ρ θ φ`, the latter made symmetric.
    vol_correlations: Option<(Array2<f64>, Array2<f64>)>,
}

/// Square matrices, of which the lower triangles are kept.
struct Running {
    size: usize,
    covariance: Vec<f64>,
    vol_covariance: Vec<f64>,
    convexity: Vec<f64>,
}

impl<'a> Cube<'a> {
    pub fn new(model: &'a Model, exposures: &'a [Exposure], has_stubs: bool) -> Self {
        let mut by_date = vec![Vec::new(); exposures.iter().map(|it| it.date + 1).max().unwrap_or(1)];
        exposures.iter().enumerate().for_each(|(n, it)| by_date[it.date].push(n));
        by_date.iter_mut().for_each(|known| known.sort_by(|a, b| exposures[*a].time.total_cmp(&exposures[*b].time)));
        let mut needed = vec![usize::MAX; exposures.iter().map(|it| it.forwards().end).max().unwrap_or(0)];
        let mut first_partner = Vec::new();
        for known in by_date[1..].iter().rev() {
            for exposure in known.iter().map(|n| &exposures[*n]) {
                needed[exposure.forwards()].iter_mut().for_each(|first| *first = exposure.first.min(*first));
            }
            first_partner.push(needed.clone());
        }
        first_partner.reverse();
        let (loadings, rho) = (model.loadings(), model.loadings().rate_correlation());
        let vol_correlations = loadings.vol_correlation().zip(loadings.cross_correlation()).map(|(theta, phi)| {
            let rho_theta = &rho * &theta;
            let with_phi = &rho_theta * &(0.5 * (&phi + &phi.t()));
            (rho_theta.as_standard_layout().into_owned(), with_phi.as_standard_layout().into_owned())
        });
        Self {
            model,
            exposures,
            by_date,
            has_stubs,
            first_partner,
            rho: rho.as_standard_layout().into_owned(),
            vol_correlations,
        }
    }

    /// Slices no longer than `longest(period's end)`, with one that ends at each exposure's time.
    pub fn slices(&self, longest: impl Fn(f64) -> f64) -> Vec<Slice> {
        let mut slices = Vec::new();
        for mut slice in Slice::up_to(self.model, self.by_date.len() - 1, longest) {
            for time in self.by_date[slice.period + 1].iter().map(|n| self.exposures[*n].time) {
                if slice.from + SAME_TIME < time && time < slice.to - SAME_TIME {
                    slices.push(Slice { to: time, ..slice });
                    slice.from = time;
                }
            }
            slices.push(slice);
        }
        slices
    }

    /// Every exposure's moments, by `N` nodes in each slice. `coefficients` has Joshi and Rebonato's for each slice.
    pub fn sweep<const N: usize>(&self, slices: &[Slice], coefficients: Option<&[[f64; 4]]>) -> Vec<Moments> {
        let size = self.first_partner.first().map_or(0, Vec::len);
        let zeros = |wanted: bool| vec![0.0; if wanted { size * size } else { 0 }];
        let stochastic = self.vol_correlations.is_some();
        let mut running =
            Running { size, covariance: zeros(true), vol_covariance: zeros(stochastic), convexity: zeros(stochastic) };
        let (rule, mut moments) = (Rule::<N>::default(), vec![Moments::default(); self.exposures.len()]);
        let mut samples = Samples::<N>::new(self.model, size, self.has_stubs);
        for (n, slice) in slices.iter().enumerate() {
            samples.take(self.model, &rule, slice, coefficients.map(|path| path[n]), &running);
            self.add_slice(&rule, slice, &samples, &mut running);
            let ends_its_period = slices.get(n + 1).is_none_or(|next| next.period > slice.period);
            let last_time = if ends_its_period { f64::INFINITY } else { slice.to + SAME_TIME };
            for &n in &self.by_date[slice.period + 1] {
                if (slice.from + SAME_TIME..last_time).contains(&self.exposures[n].time) {
                    moments[n] = self.read(&self.exposures[n], &running);
                }
            }
        }
        moments
    }

    fn add_slice<const N: usize>(&self, rule: &Rule<N>, slice: &Slice, samples: &Samples<N>, running: &mut Running) {
        let (size, dt) = (running.size, slice.to - slice.from);
        let (weights, inner) = (rule.weights.map(|w| w * dt), rule.running.map(|row| row.map(|w| w * dt)));
        let fade = (-2.0 * samples.speed * dt).exp();
        let rho = self.rho.as_slice().unwrap_or_default();
        for (i, &first) in self.first_partner[slice.period].iter().enumerate().filter(|(i, first)| *first <= i) {
            let (count, at) = (i + 1 - first, i * size + first);
            let row_of = |forward| self.model.loading_row(forward, slice.period);
            let rho = &rho[row_of(i) * self.rho.ncols() + row_of(first)..][..count];
            let (g, h) = (
                samples.g.each_ref().map(|g| &g[first..][..count]),
                samples.h.each_ref().map(|h| &h[first..][..count]),
            );
            let g_i: [f64; N] = std::array::from_fn(|a| weights[a] * samples.g[a][i]);
            for (j, covariance) in running.covariance[at..][..count].iter_mut().enumerate() {
                *covariance += rho[j] * (0..N).map(|a| g_i[a] * g[a][j]).sum::<f64>();
            }
            if self.vol_correlations.is_none() {
                continue;
            }
            let g_i: [f64; N] = std::array::from_fn(|a| g_i[a] * samples.faded[a]);
            let h_i: [f64; N] = std::array::from_fn(|a| samples.h[a][i]);
            let (so_far, convexity) =
                (&mut running.vol_covariance[at..][..count], &mut running.convexity[at..][..count]);
            for j in 0..count {
                let hh: [f64; N] = std::array::from_fn(|a| h_i[a] * h[a][j]);
                let up_to = |weights: &[f64; N]| (0..N).fold(so_far[j], |sum, b| sum + weights[b] * hh[b]);
                convexity[j] += (0..N).map(|a| g_i[a] * g[a][j] * up_to(&inner[a])).sum::<f64>();
                so_far[j] = up_to(&weights) * fade;
            }
        }
    }

    fn read(&self, exposure: &Exposure, running: &Running) -> Moments {
        let mut moments = Moments::default();
        for (n, load) in exposure.loads.iter().enumerate() {
            let i = exposure.first + n;
            // Twice the row of the triangle, less the diagonal, which the square holds once.
            let row = |integrals: &[f64], correlation: Option<&Array2<f64>>| {
                let integrals = &integrals[i * running.size + exposure.first..][..=n];
                let (sum, diagonal) = match correlation.and_then(|it| Some((it.as_slice()?, it.ncols()))) {
                    Some((all, width)) => {
                        let row = &all[i * width + exposure.first..][..=n];
                        (dot(n + 1, |j| exposure.loads[j] * integrals[j] * row[j]), integrals[n] * row[n])
                    }
                    None => (dot(n + 1, |j| exposure.loads[j] * integrals[j]), integrals[n]),
                };
                load * (2.0 * sum - load * diagonal)
            };
            moments.variance += row(&running.covariance, None);
            if let Some((rho_theta, with_phi)) = &self.vol_correlations {
                moments.convexity += row(&running.convexity, Some(rho_theta));
                moments.skew += row(&running.convexity, Some(with_phi));
            }
        }
        moments
    }
}

/// A sum in four strands, which the processor can run side by side.
#[inline(always)]
fn dot(count: usize, term: impl Fn(usize) -> f64) -> f64 {
    let mut sums = [0.0; 4];
    for quad in 0..count / 4 {
        (0..4).for_each(|n| sums[n] += term(4 * quad + n));
    }
    (count / 4 * 4..count).map(term).sum::<f64>() + (sums[0] + sums[1]) + (sums[2] + sums[3])
}

/// `g` and `h` of every live forward at the nodes of one slice.
///
/// Under mean reversion `g` takes in the mean of `k`, and `H` forgets at twice the speed: `h` is grown from the
/// slice's start, and `faded` takes the growth out again.
struct Samples<const N: usize> {
    g: [Vec<f64>; N],
    h: [Vec<f64>; N],
    faded: [f64; N],
    speed: f64,
    has_stubs: bool,
    /// The mean of `ln k` at the slice's start.
    mean_ln_k: Vec<f64>,
}

impl<const N: usize> Samples<N> {
    fn new(model: &Model, size: usize, has_stubs: bool) -> Self {
        let reversion = model.mean_reversion();
        Self {
            g: std::array::from_fn(|_| vec![0.0; size]),
            h: std::array::from_fn(|_| vec![0.0; size]),
            faded: [1.0; N],
            has_stubs,
            speed: reversion.map_or(0.0, |it| it.speed),
            mean_ln_k: reversion.map_or_else(Vec::new, |_| model.k().iter().map(|k| k.max(1e-300).ln()).collect()),
        }
    }

    fn take(
        &mut self,
        model: &Model,
        rule: &Rule<N>,
        slice: &Slice,
        coefficients: Option<[f64; 4]>,
        running: &Running,
    ) {
        let (Slice { period, from, to }, times) = (*slice, model.curve().times());
        let TimeFactors { vol: g_factor, vol_of_vol: h_factor } = model.time_factors(from, to);
        let shape = coefficients.map(StochasticAbcd::shape);
        let live = if self.has_stubs { 0 } else { model.first_live(period) }..running.size;
        let g_between = if self.has_stubs { Model::unfaded_g_between } else { Model::g_between };
        for (a, (time, _)) in rule.points(from, to).enumerate() {
            // A function with breaks, or a rule of one node, takes its mean over the slice.
            let span = |function: &VolFunction| {
                if N == 1 || matches!(function, VolFunction::Piecewise(_)) { (from, to) } else { (time, time) }
            };
            let ((g_from, g_to), (h_from, h_to)) = (span(model.g()), span(model.h()));
            let grown = (self.speed * (time - from)).exp();
            self.faded[a] = grown.powi(-2);
            for i in live.clone() {
                let shape = shape.as_ref().map_or(1.0, |shape| shape((times[i] - time).max(0.0)));
                self.g[a][i] = g_factor * shape * g_between(model, i, period, g_from, g_to);
            }
            if model.kind().is_sabr() {
                live.clone().for_each(|i| self.h[a][i] = h_factor * grown * model.h_between(i, h_from, h_to));
            }
        }
        if let Some(reversion) = model.mean_reversion() {
            live.for_each(|i| self.revert(i, model.k()[i], reversion.drift, rule, to - from, running));
        }
    }

    /// Scales `g` by `E[k(t)] / k(0)`, from the solution of Rebonato (2007, eq. 17).
    fn revert(&mut self, i: usize, k: f64, drift: f64, rule: &Rule<N>, dt: f64, running: &Running) {
        let variance = running.vol_covariance[i * running.size + i];
        let up_to = |weights: &[f64; N], faded: f64| {
            let integral = |term: &dyn Fn(usize) -> f64| (0..N).map(|b| dt * weights[b] * term(b)).sum::<f64>();
            let pushed = integral(&|b| (drift - 0.5 * self.h[b][i].powi(2) * self.faded[b]) / self.faded[b].sqrt());
            ((self.mean_ln_k[i] + pushed) * faded.sqrt(), (variance + integral(&|b| self.h[b][i].powi(2))) * faded)
        };
        let at_nodes: [(f64, f64); N] = std::array::from_fn(|a| up_to(&rule.running[a], self.faded[a]));
        self.mean_ln_k[i] = up_to(&rule.weights, (-2.0 * self.speed * dt).exp()).0;
        for (g, (mean, variance)) in self.g.iter_mut().zip(at_nodes) {
            g[i] *= (mean + 0.5 * variance).exp() / k.max(1e-300);
        }
    }
}
