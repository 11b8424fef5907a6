//! How much of each hedge to hold on the way to a right.
//!
//! The amounts are fitted in the regression for the value of waiting at the right before, as the coefficients of the
//! hedges' gains (Potters, Bouchaud and Sestovic, 2001). Taking the gains off a path's value leaves its mean, and most of
//! its noise goes.

use super::Rule;
use super::regression::Spread;
use crate::lanes::Row;
use fearless_simd::{Level, dispatch};

/// The functions of the state that each hedge's amount is a sum of.
const SHAPES: usize = 9;

/// What is known when a [holding](crate::script::Holding) is chosen.
#[derive(Clone, Copy)]
pub(super) struct Outlook<'a> {
    pub features: &'a [Row],
    pub volatility: &'a Row,
}

pub(super) struct Hedge {
    /// How these three vary at the right.
    rates: Spread,
    slope: Spread,
    margin: Spread,
    /// For each hedge, the coefficient of each shape.
    pub amounts: Vec<f64>,
}

impl Hedge {
    /// One that holds nothing yet, from blocks of the features at its right, each with its weights.
    pub fn new(level: Level, rule: &Rule, blocks: &[(&[Row], &Row)]) -> Self {
        let spread = |of: &dyn Fn(&[Row]) -> Row| {
            let rows: Vec<Row> = blocks.iter().map(|(features, _)| of(features)).collect();
            Spread::of(rows.iter().zip(blocks.iter().map(|(_, weights)| *weights)))
        };
        Self {
            rates: spread(&|features| *level_of_rates(features)),
            slope: spread(&slope_of_rates),
            margin: Spread { mean: 0.0, ..spread(&|features| rule.margin(level, features)) },
            amounts: Vec::new(),
        }
    }

    /// Adds the gain of a unit of each shape of each hedge to `regressors`.
    pub fn add_regressors(
        &self,
        level: Level,
        rule: &Rule,
        outlook: Outlook,
        gains: &[Row],
        regressors: &mut Vec<Row>,
    ) {
        let shapes = self.shapes(level, rule, outlook);
        regressors.resize(gains.len() * SHAPES, Row::ZERO);
        dispatch!(level, simd => {
            for (gain, regressors) in gains.iter().zip(regressors.chunks_mut(SHAPES)) {
                for (shape, regressor) in shapes.iter().zip(regressors) {
                    regressor.add_product(simd, shape, gain);
                }
            }
        });
    }

    /// Adds what the amounts gain to `total`.
    pub fn add_gain<'a>(
        &self,
        level: Level,
        rule: &Rule,
        outlook: Outlook,
        gains: impl Iterator<Item = &'a Row>,
        total: &mut Row,
    ) {
        let shapes = self.shapes(level, rule, outlook);
        dispatch!(level, simd => {
            for (gain, amounts) in gains.zip(self.amounts.chunks(SHAPES)) {
                total.add_product(simd, &Row::combination(simd, amounts, &shapes), gain);
            }
        });
    }

    /// All are bounded, so that a rare path cannot take a position that the fit never saw. They and their widths were
    /// chosen on Bermudans in the USD 2024 model.
    fn shapes(&self, level: Level, rule: &Rule, Outlook { features, volatility }: Outlook) -> [Row; SHAPES] {
        let margin = rule.margin(level, features);
        dispatch!(level, _ => {
            let rates = self.rates.standardised(level_of_rates(features));
            let slope = self.slope.standardised(&slope_of_rates(features));
            let margin = self.margin.standardised(&margin);
            let volatility = Row::from_fn(|lane| volatility[lane].abs().clamp(0.05, 20.0));

            let rates = Row::from_fn(|lane| bounded(rates[lane], volatility[lane]));
            let margin = Row::from_fn(|lane| bounded(4.0 * margin[lane], volatility[lane] * volatility[lane]));
            let volatility = Row::from_fn(|lane| bounded(volatility[lane] - 1.0, volatility[lane]));
            [
                Row::splat(1.0),
                rates,
                Row::from_fn(|lane| rates[lane] * rates[lane]),
                Row::from_fn(|lane| rates[lane] * rates[lane] * rates[lane]),
                Row::from_fn(|lane| bounded(slope[lane], 2.0)),
                margin,
                Row::from_fn(|lane| margin[lane] * margin[lane]),
                volatility,
                Row::from_fn(|lane| volatility[lane] * rates[lane]),
            ]
        })
    }
}

/// The product's first regressor, or else the payoff.
#[inline(always)]
fn level_of_rates(features: &[Row]) -> &Row {
    features.get(1).unwrap_or(&features[0])
}

/// Its third regressor less that: in the built-in trades, the later half of the swap against the whole.
#[inline(always)]
fn slope_of_rates(features: &[Row]) -> Row {
    features.get(3).map_or(Row::ZERO, |later| Row::from_fn(|lane| later[lane] - features[1][lane]))
}

/// From −1 to 1 as `x` passes through zero, over a width whose square is given. A feature that is seen early may
/// leave a function's domain, and then counts as zero.
#[inline(always)]
fn bounded(x: f64, squared_width: f64) -> f64 {
    let bounded = x / (squared_width + x * x).sqrt();
    if bounded.is_nan() { 0.0 } else { bounded }
}
