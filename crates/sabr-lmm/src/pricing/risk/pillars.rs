//! Par swap rates at a few pillars: risk per basis point of each, and curves on which they have moved.

use super::{Bucket, CapletVols, Risk};
use core_types::{BP, Error, Estimate, ForwardCurve, Result, Swap, Time};
use lmm_mc::{Greeks, Replicates};

const STANDARD_YEARS: [f64; 12] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0];

/// A curve as the par rates to some of its grid dates.
pub(in crate::pricing) struct Pillars {
    curve: ForwardCurve,
    /// The grid dates that bound the buckets, from today to the horizon.
    edges: Vec<usize>,
    /// For each pillar, the move of the forwards that adds 1 bp to its par rate and to no other.
    forward_moves: Vec<Vec<f64>>,
}

impl Pillars {
    /// At the chosen grid dates, or the standard ones.
    pub fn new(curve: &ForwardCurve, chosen: Option<&[Time]>) -> Result<Self> {
        let Some(chosen) = chosen else { return Self::near(curve, &[]) };
        let date = |time: &Time| curve.index_of(*time).map_err(|error| error.at("pillars"));
        Self::at(curve, chosen.iter().map(date).collect::<Result<_>>()?)
    }

    /// At the grid dates nearest to the standard pillars and to some more times.
    pub fn near(curve: &ForwardCurve, more: &[f64]) -> Result<Self> {
        let nearest = |years: &f64| curve.times().windows(2).take_while(|pair| pair[0] + pair[1] < 2.0 * years).count();
        Self::at(curve, STANDARD_YEARS.iter().chain(more).map(nearest).collect())
    }

    fn at(curve: &ForwardCurve, mut edges: Vec<usize>) -> Result<Self> {
        edges.extend([0, curve.count()]);
        edges.sort_unstable();
        edges.dedup();
        Ok(Self { curve: curve.clone(), forward_moves: par_moves(curve, &edges)?, edges })
    }

    pub fn curve(&self) -> &ForwardCurve {
        &self.curve
    }

    pub fn times(&self) -> impl Iterator<Item = f64> {
        self.edges[1..].iter().map(|date| self.curve.times()[*date])
    }

    /// The same pillars on the curve whose par rates are higher by `moves`, by Newton's method.
    pub fn moved(&self, moves: &[f64]) -> Result<Self> {
        let today = par_rates(&self.curve, &self.edges)?;
        let mut moved = Self::at(&self.curve, self.edges.clone())?;
        for _ in 0..20 {
            let rates = par_rates(&moved.curve, &self.edges)?;
            let misses: Vec<f64> = (0..moves.len()).map(|n| today[n] + moves[n] - rates[n]).collect();
            if misses.iter().all(|miss| miss.abs() < 1e-12) {
                return Ok(moved);
            }
            moved = Self::at(&moved.to_first_order(&misses)?, self.edges.clone())?;
        }
        Err(Error::invalid("no curve has these par rates"))
    }

    /// The curve whose par rates are higher by `moves`, if those are small.
    pub fn to_first_order(&self, moves: &[f64]) -> Result<ForwardCurve> {
        let mut forwards = self.curve.forwards().to_vec();
        for (size, per_bp) in moves.iter().zip(&self.forward_moves) {
            forwards.iter_mut().zip(per_bp).for_each(|(forward, per_bp)| *forward += size / BP * per_bp);
        }
        self.curve.to_builder().forwards(forwards).build()
    }

    /// The change in price for 1 bp at each pillar.
    pub fn curve_risk(&self, greeks: &Greeks) -> Vec<Replicates> {
        self.forward_moves.iter().map(|moves| greeks.replicates_along(moves)).collect()
    }

    /// One figure for each pillar, with its label.
    pub fn buckets(&self, figures: &[Replicates]) -> Vec<Bucket> {
        self.edges[1..].iter().zip(figures).map(|(date, figure)| self.bucket(*date, figure)).collect()
    }

    fn bucket(&self, date: usize, figure: &Replicates) -> Bucket {
        let Estimate { value, std_error, .. } = figure.estimate();
        Bucket { pillar: label(&self.curve, date), time: self.curve.times()[date], value, std_error }
    }

    pub fn risk(&self, greeks: &Greeks, vols: &CapletVols) -> Risk {
        let (deltas, delta_std_errors): (Vec<_>, _) = greeks.deltas().iter().map(|it| (it.value, it.std_error)).unzip();
        let (vegas, vega_std_errors) = greeks.vegas().iter().map(|it| (it.value, it.std_error)).unzip();
        let along = |k_moves: &[f64]| greeks.replicates_along(&[&vec![0.0; deltas.len()], k_moves].concat());
        let of_bucket = |ends: &[usize]| {
            along(&(0..ends[1]).map(|i| if i >= ends[0] { vols.k_per_bp[i] } else { 0.0 }).collect::<Vec<_>>())
        };
        let vol_risk = match vols.factors.is_empty() {
            true => self.buckets(&self.edges.windows(2).map(of_bucket).collect::<Vec<_>>()),
            false => vec![self.bucket(self.curve.count(), &along(&vols.k_per_bp))],
        };
        Risk {
            deltas,
            delta_std_errors,
            vegas,
            vega_std_errors,
            factors: vols.factors.clone(),
            curve_risk: self.buckets(&self.curve_risk(greeks)),
            vol_risk,
            smoothed: greeks.is_smoothed(),
        }
    }
}

fn label(curve: &ForwardCurve, date: usize) -> String {
    match curve.period_months() {
        Some(months) => Time::Months(months * date as u32).to_string(),
        None => format!("{}Y", (curve.times()[date] * 1e4).round() / 1e4),
    }
}

fn par_rates(curve: &ForwardCurve, edges: &[usize]) -> Result<Vec<f64>> {
    // On a grid too coarse or uneven for its own fixed period, the fixed leg pays with the floating one.
    let swap = |end: usize| curve.swap_between(0, end, None).or_else(|_| Swap::new(0, end, 1));
    edges[1..].iter().map(|end| curve.swap_rate(swap(*end)?)).collect()
}

/// For each pillar, the move of the forwards, flat within each bucket, that adds 1 bp to its par rate and to no other.
fn par_moves(curve: &ForwardCurve, edges: &[usize]) -> Result<Vec<Vec<f64>>> {
    let count = edges.len() - 1;
    let par_rates = |bucket: usize, by: f64| {
        let mut forwards = curve.forwards().to_vec();
        forwards[edges[bucket]..edges[bucket + 1]].iter_mut().for_each(|forward| *forward += by);
        par_rates(&curve.to_builder().forwards(forwards).build()?, edges)
    };
    let slopes_in = |bucket| {
        let (up, down) = (par_rates(bucket, 1e-6)?, par_rates(bucket, -1e-6)?);
        Ok(up.iter().zip(down).map(|(up, down)| (up - down) / 2e-6).collect())
    };
    let slopes: Vec<Vec<f64>> = (0..count).map(slopes_in).collect::<Result<_>>()?;
    // A par rate reads no later bucket, so the moves come one after another, as in a bootstrap.
    let moves = |pillar: usize| {
        let mut sizes = vec![0.0; count];
        for rate in pillar..count {
            let so_far: f64 = (pillar..rate).map(|bucket| slopes[bucket][rate] * sizes[bucket]).sum();
            sizes[rate] = (if rate == pillar { BP } else { 0.0 } - so_far) / slopes[rate][rate];
        }
        edges.windows(2).zip(sizes).flat_map(|(bucket, size)| vec![size; bucket[1] - bucket[0]]).collect()
    };
    Ok((0..count).map(moves).collect())
}
