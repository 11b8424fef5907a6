//! Turns derivatives by each forward and each `k` into risk per basis point of what traders quote.

use super::{Bucket, Risk};
use core_types::{BP, Error, ForwardCurve, Result, Swap, Time};
use lmm_mc::Greeks;
use lmm_models::Model;
use swaption_approx::{Approximation, Rate};

const STANDARD_YEARS: [f64; 12] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0];

/// The moves of the model that stand for 1 bp at each pillar.
pub(super) struct Pillars {
    all: Vec<Pillar>,
    /// The forwards whose caplets are past the formula's range.
    by_leading_term: Vec<usize>,
}

struct Pillar {
    label: String,
    time: f64,
    forward_moves: Vec<f64>,
    k_moves: Vec<f64>,
}

impl Pillars {
    pub fn new(model: &Model, chosen: Option<&[Time]>) -> Result<Self> {
        let curve = model.curve();
        let edges = edges(curve, chosen)?;
        let (k_per_bp, by_leading_term) =
            k_per_bp(model).map_err(|error| error.at("the caplet volatilities that vegas are per bp of"))?;
        let pillar = |(bucket, forward_moves): (&[usize], Vec<f64>)| {
            let inside = |i: usize| if (bucket[0]..bucket[1]).contains(&i) { k_per_bp[i] } else { 0.0 };
            let k_moves = (0..curve.count()).map(inside).collect();
            Pillar { label: label(curve, bucket[1]), time: curve.times()[bucket[1]], forward_moves, k_moves }
        };
        Ok(Self { all: edges.windows(2).zip(par_moves(curve, &edges)?).map(pillar).collect(), by_leading_term })
    }

    pub fn warning(&self) -> Option<String> {
        let (first, count) = (self.by_leading_term.first()?, self.by_leading_term.len());
        Some(format!(
            "the formula fails for {count} of the caplets, from forward {first} on; vol_risk sizes their bp by its leading term"
        ))
    }

    pub fn risk(&self, greeks: &Greeks) -> Result<Risk> {
        let (deltas, delta_std_errors): (Vec<_>, _) = greeks.deltas().iter().map(|it| (it.value, it.std_error)).unzip();
        let (vegas, vega_std_errors) = greeks.vegas().iter().map(|it| (it.value, it.std_error)).unzip();
        let still = vec![0.0; deltas.len()];
        let bucket = |pillar: &Pillar, forward_moves, k_moves| {
            let change = greeks.along(forward_moves, k_moves)?;
            let (value, std_error) = (change.value, change.std_error);
            Ok(Bucket { pillar: pillar.label.clone(), time: pillar.time, value, std_error })
        };
        let curve_risk = self.all.iter().map(|it| bucket(it, &it.forward_moves, &still)).collect::<Result<_>>()?;
        let vol_risk = self.all.iter().map(|it| bucket(it, &still, &it.k_moves)).collect::<Result<_>>()?;
        let smoothed = greeks.is_smoothed();
        Ok(Risk { deltas, delta_std_errors, vegas, vega_std_errors, curve_risk, vol_risk, smoothed })
    }
}

/// The grid dates that bound the buckets, from today to the horizon.
fn edges(curve: &ForwardCurve, chosen: Option<&[Time]>) -> Result<Vec<usize>> {
    let times = curve.times();
    let nearest = |years: &f64| times.windows(2).take_while(|pair| pair[0] + pair[1] < 2.0 * years).count();
    let mut edges: Vec<usize> = match chosen {
        Some(chosen) => {
            let date = |time: &Time| curve.index_of(*time).map_err(|error| error.at("pillars"));
            chosen.iter().map(date).collect::<Result<_>>()?
        }
        None => STANDARD_YEARS.iter().map(nearest).collect(),
    };
    edges.extend([0, curve.count()]);
    edges.sort_unstable();
    edges.dedup();
    Ok(edges)
}

fn label(curve: &ForwardCurve, date: usize) -> String {
    match curve.period_months() {
        Some(months) => Time::Months(months * date as u32).to_string(),
        None => format!("{}Y", (curve.times()[date] * 1e4).round() / 1e4),
    }
}

/// For each pillar, the move of the forwards, flat within each bucket, that adds 1 bp to its par rate and to no other.
fn par_moves(curve: &ForwardCurve, edges: &[usize]) -> Result<Vec<Vec<f64>>> {
    let count = edges.len() - 1;
    // On a grid too coarse or uneven for its own fixed period, the fixed leg pays with the floating one.
    let swap = |&end: &usize| curve.swap_between(0, end, None).or_else(|_| Swap::new(0, end, 1));
    let swaps = edges[1..].iter().map(swap).collect::<Result<Vec<_>>>()?;
    let par_rates = |bucket: usize, by: f64| {
        let mut forwards = curve.forwards().to_vec();
        forwards[edges[bucket]..edges[bucket + 1]].iter_mut().for_each(|forward| *forward += by);
        let moved = curve.to_builder().forwards(forwards).build()?;
        swaps.iter().map(|swap| moved.swap_rate(*swap)).collect::<Result<Vec<f64>>>()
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

/// The move of each `k` that adds 1 bp to its caplet's at-the-money normal volatility, by the model's formula, and the
/// forwards for which only its leading term, `α (f + shift)^β`, rises with `k`.
fn k_per_bp(model: &Model) -> Result<(Vec<f64>, Vec<usize>)> {
    const STEP: f64 = 1e-4;
    let live = model.first_live(0);
    let rates: Vec<Rate> = (live..model.curve().count()).map(Rate::Forward).collect();
    let smiles = |scale: f64| {
        let scaled = model.to_builder().k(model.k().iter().map(|k| k * scale).collect::<Vec<_>>()).build()?;
        let formulas = Approximation::new(&scaled).vol_paths(64);
        if model.kind().is_sabr() { formulas.normal_expansion() } else { formulas }.smiles(&rates)
    };
    let (mut moves, mut by_leading_term) = (vec![0.0; live], Vec::new());
    for (i, (smile, lower)) in (live..).zip(smiles(1.0)?.into_iter().zip(smiles(1.0 - STEP)?)) {
        let slope = match ([&smile, &lower].map(|smile| smile.normal_vol(smile.forward())), smile.sabr()) {
            // A forward that does not move has no volatility for `k` to scale.
            ([Ok(0.0), _], _) => f64::INFINITY,
            ([Ok(vol), Ok(lower)], _) if vol > lower => (vol - lower) / STEP,
            (_, Some(sabr)) => {
                by_leading_term.push(i);
                sabr.alpha * (smile.forward() + sabr.shift).powf(sabr.beta)
            }
            _ => return Err(Error::numerical(format!("by the formula, that of forward {i} does not rise with k"))),
        };
        moves.push(BP * model.k()[i] / slope);
    }
    Ok((moves, by_leading_term))
}
