//! Moves a block's factors and its bank account over one [`Step`].

use super::plan::{Coefficients, MINOR_DRAWS};
use crate::lanes::{LANES, Row};
use fearless_simd::prelude::*;
use short_rate::{NonCentralPart, Polynomial, Transition};

/// For each square-root factor, the non-central part of its draw on each path.
pub(super) type Parts = Vec<[NonCentralPart; LANES]>;

/// The same as a line in the non-centrality, which the models beside it follow.
#[derive(Clone, Copy)]
pub(super) struct Tangent {
    slope: Row,
    intercept: Row,
}

impl Tangent {
    pub fn of(parts: &[NonCentralPart; LANES]) -> Self {
        let slope = Row::from_fn(|lane| parts[lane].slope());
        Self { slope, intercept: Row::from_fn(|lane| parts[lane].value - slope[lane] * parts[lane].non_centrality) }
    }
}

/// Where the non-central parts come from.
pub(super) enum NonCentral<'a> {
    Drawn(&'a mut Parts),
    Following(&'a [Tangent]),
}

/// A polynomial on every path.
#[inline(always)]
pub(super) fn evaluate(polynomial: &Polynomial, state: &[Row]) -> Row {
    let mut sum = Row::splat(polynomial.constant);
    for (term, factor) in polynomial.terms.iter().zip(state) {
        for lane in 0..LANES {
            sum[lane] += term.at(factor[lane]);
        }
    }
    sum
}

/// `state` holds the factors and then the account's logarithm. `account_draw` gives the account its whole variance.
#[inline(always)]
pub(super) fn advance<S: Simd>(
    simd: S,
    (model, stop): (&Coefficients, usize),
    (draws, account_draw): (&[Row], Option<&Row>),
    mut non_central: NonCentral,
    state: &mut [Row],
) {
    let step = &model.steps[stop];
    let (factors, account) = state.split_at_mut(model.initial.len());
    let (main_draws, minor_draws) = draws.split_at(factors.len());
    let gaussian_draws = &main_draws[step.transitions.len()..];

    // What the account earns by the step's start.
    let mut interest = evaluate(&step.at_start, factors);
    let variance_at_start = evaluate(&step.bridge_variance, factors);

    // The square-root or squared factors.
    let (independents, gaussians) = factors.split_at_mut(step.transitions.len());
    for (n, (factor, transition)) in independents.iter_mut().zip(&step.transitions).enumerate() {
        *factor = match *transition {
            Transition::Normal { variance, decay, drift } => {
                let deviation = variance.sqrt();
                Row::from_fn(|lane| decay * factor[lane] + drift + deviation * main_draws[n][lane])
            }
            Transition::SquareRoot { scale, decay, .. } => {
                let minor = &minor_draws[MINOR_DRAWS * n..];
                let non_centrality = Row::from_fn(|lane| decay / scale * factor[lane]);
                let part = non_central.part(n, &non_centrality, [&main_draws[n], &minor[1], &minor[2]]);
                Row::from_fn(|lane| scale * (model.central[n].at(minor[0][lane]) + part[lane]))
            }
        };
    }

    // The Gaussian factors.
    for (n, factor) in gaussians.iter_mut().enumerate() {
        let shock = Row::combination(simd, &step.loadings[n], gaussian_draws);
        *factor = Row::from_fn(|lane| step.decays[n] * factor[lane] + step.drifts[n] + shock[lane]);
    }

    // What the account earns by the step's end, and in between.
    interest.add_scaled(simd, 1.0, &evaluate(&step.at_end, factors));
    interest.add_scaled(simd, 1.0, &Row::combination(simd, &step.by_draw, gaussian_draws));
    if let Some(draw) = account_draw {
        let variance_at_end = evaluate(&step.bridge_variance, factors);
        for lane in 0..LANES {
            let variance = 0.5 * (variance_at_start[lane] + variance_at_end[lane]).abs();
            interest[lane] += variance.sqrt() * draw[lane] + step.convexity * variance;
        }
    }
    account[0].add_scaled(simd, 1.0, &interest);
}

impl NonCentral<'_> {
    #[inline(always)]
    fn part(&mut self, factor: usize, non_centrality: &Row, normals: [&Row; 3]) -> Row {
        match self {
            Self::Drawn(parts) => {
                for lane in 0..LANES {
                    parts[factor][lane] = NonCentralPart::draw(non_centrality[lane], normals.map(|row| row[lane]));
                }
                Row::from_fn(|lane| parts[factor][lane].value)
            }
            Self::Following(tangents) => {
                let Tangent { slope, intercept } = &tangents[factor];
                Row::from_fn(|lane| intercept[lane] + slope[lane] * non_centrality[lane])
            }
        }
    }
}
