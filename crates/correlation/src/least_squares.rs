//! Levenberg-Marquardt within bounds.
//!
//! Fitted forms often rest on their bounds: most of Schoenmakers and Coffey's deltas are zero. Mapping the bounds away
//! for an unconstrained solver would flatten the problem just there.

use crate::{Parameter, backend};
use core_types::Result;
use ndarray::{Array1, Array2, Axis};

pub(crate) struct Minimum {
    pub values: Vec<f64>,
    pub squares: f64,
    pub converged: bool,
}

/// A local minimum of the sum of squared `errors`, from the point within the bounds that is nearest the start.
pub(crate) fn minimise(start: &[Parameter], errors: impl Fn(&[f64]) -> Result<Array1<f64>>) -> Result<Minimum> {
    let mut values: Vec<f64> = start.iter().map(|p| p.value.clamp(p.low, p.high)).collect();
    let mut present = errors(&values)?;
    let mut damping = 1e-3;
    for _ in 0..200 {
        let squares = present.dot(&present);
        let mut jacobian = Array2::zeros((values.len(), present.len()));
        for (k, bounds) in start.iter().enumerate() {
            let (mut up, mut down) = (values.clone(), values.clone());
            up[k] = (values[k] + 1e-7).min(bounds.high);
            down[k] = (values[k] - 1e-7).max(bounds.low);
            jacobian.row_mut(k).assign(&((errors(&up)? - errors(&down)?) / (up[k] - down[k])));
        }
        let (normal, gradient) = (jacobian.dot(&jacobian.t()), jacobian.dot(&present));

        let improvement = loop {
            let mut damped = normal.clone();
            damped.diag_mut().mapv_inplace(|entry| entry + damping * entry.max(1e-8));
            if let Some(trial) = bounded_step(&damped, &gradient, &values, start) {
                let after = errors(&trial)?;
                if after.dot(&after) < squares {
                    (values, present, damping) = (trial, after, (damping / 10.0).max(1e-14));
                    break squares - present.dot(&present);
                }
            }
            damping *= 10.0;
            if damping > 1e12 {
                break 0.0;
            }
        };
        if improvement <= 1e-12 * squares + 1e-28 {
            return Ok(Minimum { values, squares: present.dot(&present), converged: true });
        }
    }
    Ok(Minimum { values, squares: present.dot(&present), converged: false })
}

/// Minimises the quadratic model within the bounds by an active set: walk towards the minimum over the free parameters,
/// hold the first to meet a bound, and at the minimum free the one that most wants to leave its bound.
fn bounded_step(normal: &Array2<f64>, gradient: &Array1<f64>, from: &[f64], bounds: &[Parameter]) -> Option<Vec<f64>> {
    let count = from.len();
    let mut point = from.to_vec();
    let mut held: Vec<bool> = (0..count).map(|k| from[k] == bounds[k].low || from[k] == bounds[k].high).collect();
    let slope_at = |point: &[f64]| gradient + &normal.dot(&Array1::from_shape_fn(count, |k| point[k] - from[k]));
    for _ in 0..10 * count {
        let free: Vec<usize> = (0..count).filter(|&k| !held[k]).collect();
        if !free.is_empty() {
            let among_free = normal.select(Axis(0), &free).select(Axis(1), &free);
            let step = -backend::solve(&among_free, &slope_at(&point).select(Axis(0), &free))?;
            let walls = free.iter().zip(&step).filter(|(_, step)| **step != 0.0).map(|(&k, &step)| {
                let wall = if step > 0.0 { bounds[k].high } else { bounds[k].low };
                ((wall - point[k]) / step, k, wall)
            });
            let met = walls.filter(|wall| wall.0 < 1.0).min_by(|a, b| a.0.total_cmp(&b.0));
            for (&k, step) in free.iter().zip(&step) {
                point[k] = (point[k] + met.map_or(1.0, |wall| wall.0) * step).clamp(bounds[k].low, bounds[k].high);
            }
            if let Some((_, k, wall)) = met {
                (point[k], held[k]) = (wall, true);
                continue;
            }
        }
        let slope = slope_at(&point);
        let pull = |k: usize| (if point[k] == bounds[k].low { -slope[k] } else { slope[k] }) / normal[[k, k]].sqrt();
        match (0..count).filter(|&k| held[k] && pull(k) > 1e-14).max_by(|&a, &b| pull(a).total_cmp(&pull(b))) {
            Some(k) => held[k] = false,
            None => break,
        }
    }
    Some(point)
}
