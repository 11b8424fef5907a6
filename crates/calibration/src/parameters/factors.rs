//! The parameters of a short-rate model's factors.

use super::{Block, Draft, FAINT, Penalty, Unknown, ln};
use crate::Parameter;
use crate::typical::typical_factors;
use core_types::Result;
use lmm_models::Model;
use numerics::Variable;
use short_rate::{Factor, FactorKind, ShortRate};

/// Factors can stand in for each other, and would run far along such a valley for a hundredth of a bp.
const ANCHOR: f64 = 0.2;
/// The size of a squared factor that is worth a rate of 2%.
const SQUARED_UNIT: f64 = 0.14;
/// The logarithm of a speed is that of the speed plus this, so that a fit can reach zero.
const SLOW: f64 = 0.02;
const MOST_CORRELATION: f64 = 0.999;

/// The smoothness scales these, as it does a market model's penalties.
fn near_typical(unknowns: usize) -> Vec<Penalty> {
    (0..unknowns).map(|n| Penalty(vec![(n, ANCHOR)])).collect()
}

/// One parameter of each factor that has it.
pub(super) struct ByFactor {
    parameter: Parameter,
    /// Those factors' places.
    places: Vec<usize>,
}

impl ByFactor {
    pub fn new(parameter: Parameter, model: &ShortRate) -> Option<Self> {
        let is_universal = matches!(parameter, Parameter::Speed | Parameter::Vol);
        let has_it = |n: &usize| is_universal || model.factors()[*n].kind != FactorKind::Gaussian;
        let places: Vec<usize> = (0..model.factors().len()).filter(has_it).collect();
        (!places.is_empty()).then_some(Self { parameter, places })
    }

    fn variable(&self, factor: &Factor) -> Variable {
        let state = if self.parameter == Parameter::Initial { factor.initial } else { factor.level };
        match (self.parameter, factor.kind) {
            (Parameter::Speed, _) => Variable::new(ln(factor.speed + SLOW), ln(SLOW), ln(20.0)),
            (Parameter::Vol, FactorKind::Gaussian) => Variable::new(ln(factor.vol), ln(1e-5), ln(0.3)),
            (Parameter::Vol, _) => Variable::new(ln(factor.vol), ln(1e-4), ln(1.0)),
            (_, FactorKind::Squared) => Variable::new(state / SQUARED_UNIT, -1.0 / SQUARED_UNIT, 1.0 / SQUARED_UNIT),
            _ => Variable::new(ln(state), ln(1e-5), ln(1.0)),
        }
    }

    fn set(&self, factor: Factor, x: f64) -> Factor {
        let state = if factor.kind == FactorKind::Squared { x * SQUARED_UNIT } else { x.exp() };
        match self.parameter {
            Parameter::Speed => factor.with_speed(SLOW * (x - ln(SLOW)).exp_m1()),
            Parameter::Vol => factor.with_vol(x.exp()),
            Parameter::Initial => factor.with_initial(state),
            _ => factor.with_level(state),
        }
    }
}

impl Block for ByFactor {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let Some(model) = start.short_rate() else { return Vec::new() };
        let typical = typical_factors(&model.factors().iter().map(|factor| factor.kind).collect::<Vec<_>>());
        let unknown = |&n: &usize| Unknown {
            part: format!(" of {}", model.name_of(n)),
            variable: self.variable(&model.factors()[n]),
            typical: self.variable(&typical[n]).value,
            anchor: FAINT,
        };
        self.places.iter().map(unknown).collect()
    }

    fn roughness(&self) -> Vec<Penalty> {
        near_typical(self.places.len())
    }

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>> {
        let set = |n: usize, factor| self.places.binary_search(&n).map_or(factor, |place| self.set(factor, x[place]));
        Ok(Draft { short_rate: draft.short_rate.map(|model| model.map_factors(set)).transpose()?, ..draft })
    }
}

/// The Gaussian factors' correlation, as the inverse hyperbolic tangents of its partial correlations. Any values of those
/// give a valid matrix (Lewandowski, Kurowicka and Joe, 2009).
pub(super) struct FactorCorrelation {
    pub size: usize,
}

/// Each row's entries left of the diagonal.
fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|row| (0..row).map(move |column| (row, column)))
}

/// Cholesky's lower triangle, filled pair by pair with each entry's share of what is left of its row's unit length.
fn triangle(size: usize, mut share: impl FnMut(&[Vec<f64>], usize, usize) -> f64) -> Vec<Vec<f64>> {
    let mut lower: Vec<Vec<f64>> =
        (0..size).map(|row| (0..size).map(|column| f64::from(row == column)).collect()).collect();
    for (row, column) in pairs(size) {
        let share = share(&lower, row, column);
        lower[row][column] = share * lower[row][row];
        lower[row][row] *= (1.0 - share * share).sqrt();
    }
    lower
}

fn product(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

impl Block for FactorCorrelation {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let matrix = start.short_rate().map_or(&[][..], ShortRate::correlation);
        let (mut unknowns, bound) = (Vec::new(), MOST_CORRELATION.atanh());
        triangle(matrix.len(), |lower, row, column| {
            let unexplained = matrix[row][column] - product(&lower[row][..column], &lower[column]);
            let partial =
                (unexplained / lower[row][row] / lower[column][column]).clamp(-MOST_CORRELATION, MOST_CORRELATION);
            let variable = Variable::new(partial.atanh(), -bound, bound);
            unknowns.push(Unknown { part: format!("[{row}][{column}]"), variable, typical: 0.0, anchor: FAINT });
            partial
        });
        unknowns
    }

    fn roughness(&self) -> Vec<Penalty> {
        near_typical(pairs(self.size).count())
    }

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>> {
        let correlated = |model: ShortRate| {
            let size = self.size;
            let lower = triangle(size, |_, row, column| x[row * (row - 1) / 2 + column].tanh());
            let entry = |j: usize, k: usize| if j == k { 1.0 } else { product(&lower[j], &lower[k]) };
            model.with_correlation((0..size).map(|j| (0..size).map(|k| entry(j, k)).collect()).collect())
        };
        Ok(Draft { short_rate: draft.short_rate.map(correlated).transpose()?, ..draft })
    }
}
