//! What a trade is worth on one date, as a function of its features.
//!
//! An exercise rule needs a fit only near its boundary. Exposure needs it everywhere, and an option's value has a corner
//! and straight tails, which a polynomial misses. So the first feature gets a spline, and the others bend that.

use crate::lanes::{LANES, Row};
use crate::least_squares::{PATHS_PER_COEFFICIENT, Sample, add_block, effective_paths};
use fearless_simd::{Level, dispatch};
use numerics::NormalEquations;

/// The quantiles of the first feature at which the spline bends, the most useful first, and the width of each bend.
const KNOTS: [f64; 7] = [0.5, 0.9, 0.1, 0.75, 0.25, 0.98, 0.02];
const BEND: f64 = 0.35;
/// The paths that those quantiles are taken from.
const SCALING_PATHS: usize = 1024;
/// Features are nearly collinear. This keeps the others' coefficients from cancelling only where the sample lies.
const RIDGE: f64 = 1e-5;

/// The signs that a trade's amounts have had. An option that is held is never worth less than nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Signs {
    has_negative: bool,
    has_positive: bool,
}

impl Signs {
    pub fn observe(&mut self, amounts: &Row) {
        self.has_negative |= amounts.iter().any(|amount| *amount < 0.0);
        self.has_positive |= amounts.iter().any(|amount| *amount > 0.0);
    }

    fn keep_to(self, value: f64) -> f64 {
        if (value < 0.0 && !self.has_negative) || (value > 0.0 && !self.has_positive) { 0.0 } else { value }
    }
}

/// A feature's median and spread, which the heavy tails of a SABR model leave alone.
struct Scale {
    feature: usize,
    median: f64,
    deviation: f64,
    knots: [f64; KNOTS.len()],
}

impl Scale {
    /// None if it does not vary.
    fn of(feature: usize, samples: &[Sample]) -> Option<Self> {
        // A path from each block in turn, since the blocks belong to different scramblings.
        let paths = (0..LANES).flat_map(|lane| samples.iter().map(move |sample| (sample, lane)));
        let values = paths.filter(|(it, lane)| it.weight[*lane] > 0.0).map(|(it, lane)| it.features[feature][lane]);
        let mut values: Vec<f64> = values.filter(|value| value.is_finite()).take(SCALING_PATHS).collect();
        values.sort_unstable_by(f64::total_cmp);
        let last = values.len().checked_sub(1)?;
        let quantile = |share: f64| values[(share * last as f64).round() as usize];
        // Each of these spans so many of a normal's deviations.
        let spread = |tail: f64, deviations: f64| (quantile(1.0 - tail) - quantile(tail)) / deviations;
        let (median, deviation) = (quantile(0.5), spread(0.16, 2.0).max(spread(0.02, 4.1)));
        let knots = KNOTS.map(|share| (quantile(share) - median) / deviation);
        (deviation > 1e-6 * median.abs()).then_some(Self { feature, median, deviation, knots })
    }

    /// A feature that is seen early may leave a function's domain, and then counts as its median.
    #[inline(always)]
    fn standardised(&self, features: &[Row]) -> Row {
        let (row, inverse) = (&features[self.feature], self.deviation.recip());
        Row::from_fn(|lane| if row[lane].is_finite() { (row[lane] - self.median) * inverse } else { 0.0 })
    }
}

struct Basis {
    scales: Vec<Scale>,
    most_functions: usize,
}

impl Basis {
    /// Its functions, the most useful first.
    #[inline(always)]
    fn expand(&self, features: &[Row], basis: &mut Vec<Row>) {
        basis.clear();
        basis.push(Row::splat(1.0));
        let Some((first, others)) = self.scales.split_first() else { return };
        let x = first.standardised(features);
        basis.push(x);
        for other in others {
            basis.push(bounded(&other.standardised(features), 8.0));
        }
        for knot in first.knots {
            basis.push(Row::from_fn(|lane| ((x[lane] - knot) * (x[lane] - knot) + BEND * BEND).sqrt()));
        }
        let (slope, hump) = (bounded(&x, 3.0), Row::from_fn(|lane| (1.0 + x[lane] * x[lane]).recip()));
        for n in 0..others.len() {
            let y = bounded(&basis[2 + n], 3.0);
            basis.push(Row::from_fn(|lane| y[lane] * slope[lane]));
            basis.push(Row::from_fn(|lane| y[lane] * hump[lane]));
            basis.push(Row::from_fn(|lane| y[lane] * y[lane]));
        }
        basis.truncate(self.most_functions);
    }
}

/// Nearly `x` while that is well within `±bound`.
#[inline(always)]
fn bounded(x: &Row, bound: f64) -> Row {
    Row::from_fn(|lane| bound * x[lane] / (bound * bound + x[lane] * x[lane]).sqrt())
}

pub(super) struct ValueFunction {
    basis: Basis,
    coefficients: Vec<f64>,
    signs: Signs,
    /// Gives back to the mean what keeping to the signs adds.
    share: f64,
}

impl ValueFunction {
    /// The function, and its values on the samples before it is kept to the signs. Their weighted mean is the targets'.
    pub fn fit(level: Level, samples: &[Sample], signs: Signs) -> (Self, Vec<Row>) {
        let scales = (0..samples[0].features.len()).filter_map(|feature| Scale::of(feature, samples)).collect();
        let paths = effective_paths(samples.iter().map(|sample| &sample.weight));
        let basis = Basis { scales, most_functions: paths.div_ceil(PATHS_PER_COEFFICIENT).max(1) };
        let mut function = Self { coefficients: least_squares(level, &basis, samples), basis, signs, share: 1.0 };

        let fitted: Vec<Row> = samples.iter().map(|sample| function.unbounded(level, sample.features)).collect();
        let total = |of: &dyn Fn(f64) -> f64| {
            let sum = |(row, it): (&Row, &Sample)| Row::from_fn(|lane| of(row[lane]) * it.weight[lane]).sum(LANES);
            fitted.iter().zip(samples).map(sum).sum::<f64>()
        };
        let share = total(&|value| value) / total(&|value| signs.keep_to(value));
        function.share = if (0.0..1.0).contains(&share) { share } else { 1.0 };
        (function, fitted)
    }

    pub fn at(&self, level: Level, features: &[Row]) -> Row {
        let value = self.unbounded(level, features);
        Row::from_fn(|lane| self.share * self.signs.keep_to(value[lane]))
    }

    fn unbounded(&self, level: Level, features: &[Row]) -> Row {
        let mut basis = Vec::with_capacity(self.coefficients.len());
        dispatch!(level, simd => {
            self.basis.expand(features, &mut basis);
            Row::combination(simd, &self.coefficients, &basis)
        })
    }
}

fn least_squares(level: Level, basis: &Basis, samples: &[Sample]) -> Vec<f64> {
    let mut regressors = Vec::new();
    basis.expand(samples[0].features, &mut regressors);
    let mut equations = NormalEquations::new(regressors.len());
    dispatch!(level, simd => {
        for sample in samples {
            basis.expand(sample.features, &mut regressors);
            let root_weight = Row::from_fn(|lane| sample.weight[lane].sqrt());
            add_block(simd, &mut equations, &mut regressors, &sample.target, &root_weight);
        }
    });
    let knots = 1 + basis.scales.len()..1 + basis.scales.len() + KNOTS.len();
    (2..regressors.len()).filter(|n| !knots.contains(n)).for_each(|n| equations.damp(n, RIDGE, 0.0));
    equations.solve()
}
