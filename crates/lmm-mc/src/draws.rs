//! The standard normals of a block, which depend on a seed and the block's place alone.

use crate::Draws;
use crate::lanes::{LANES, Row, VECTORS, inverse_normal};
use crate::rotation::{Load, principal_components};
use fearless_simd::{Level, dispatch, prelude::*};
use quasi_random::{Bridge, DIMENSIONS, by_importance, mix, reversed_bits, scramble, uniform};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Names a block: the `index`-th run of [`LANES`] points in the sequence that `seed` scrambles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BlockId {
    pub seed: u64,
    pub index: u32,
}

impl BlockId {
    pub fn generator(self) -> Xoshiro256PlusPlus {
        Xoshiro256PlusPlus::seed_from_u64(mix(!self.seed, self.index.into()))
    }

    /// Each path's [phase](crate::timeline), which is independent of its normals.
    pub fn phases(self) -> Row {
        let mut phases = Row::ZERO;
        fill_uniform(&mut Self { seed: mix(self.seed, u64::MAX - 1), ..self }.generator(), &mut phases);
        phases
    }
}

/// Fills `[step][driver]` rows with standard normals.
pub(crate) struct Sampler {
    drivers: usize,
    steps: usize,
    sobol: Option<Bridged>,
}

struct Bridged {
    bridge: Bridge,
    /// For each of the first dimensions, its weights on the leading draws.
    rotation: Vec<Vec<f64>>,
    /// The Sobol dimension of each `[driver][bridge point]`.
    dimensions: Vec<Vec<usize>>,
    /// The first block's points. Any other block's are these, exclusive-or one number.
    first_block: Vec<[u32; LANES]>,
}

impl Sampler {
    /// `periods` holds the steps' lengths, and `ranks` says how little each driver matters.
    ///
    /// The grid dates take the first dimensions, so Sobol paths pass through the same points there whatever the steps.
    pub fn new(draws: Draws, periods: &[Vec<f64>], ranks: &[f64], fixings: Option<&[Load]>) -> Self {
        let (steps, drivers) = (periods.iter().map(Vec::len).sum::<usize>(), ranks.len());
        let sobol = (draws == Draws::Sobol).then(|| {
            let mut dimensions = by_importance(ranks, periods.len());
            let lengths: Vec<f64> = periods.iter().map(|steps| steps.iter().sum()).collect();
            let rotation = principal_components(&lengths, ranks, &dimensions, fixings);
            let bridge = Bridge::nested(periods);
            let inner_points = bridge.points.iter().skip(periods.len());
            let places: Vec<usize> = inner_points.map(|point| place_in_the_grid(periods, point.target)).collect();
            let inner = by_importance(ranks, steps - periods.len());
            for (driver, (dimensions, inner)) in dimensions.iter_mut().zip(inner).enumerate() {
                // A pseudo-random draw is named by its place, so that one more step in a period changes no other's.
                dimensions.extend(inner.into_iter().zip(&places).map(|(inner, place)| {
                    let dimension = periods.len() * drivers + inner;
                    if dimension < DIMENSIONS {
                        dimension
                    } else {
                        DIMENSIONS + (periods.len() + place) * drivers + driver
                    }
                }));
            }
            let first_block = (0..DIMENSIONS.min(steps * drivers))
                .map(|dimension| std::array::from_fn(|lane| reversed_bits(dimension, lane as u32)))
                .collect();
            Bridged { bridge, rotation, dimensions, first_block }
        });
        Self { drivers, steps, sobol }
    }

    /// The rows that [`Self::fill`] needs: the draws, then room for one Brownian path and the leading normals.
    pub fn rows(&self) -> usize {
        self.steps * self.drivers + self.sobol.as_ref().map_or(0, |sobol| self.steps + 1 + sobol.rotation.len())
    }

    pub fn fill(&self, level: Level, block: BlockId, rows: &mut [Row]) {
        let (draws, spare) = rows.split_at_mut(self.steps * self.drivers);
        dispatch!(level, simd => match &self.sobol {
            Some(sobol) => {
                let (path, leading) = spare.split_at_mut(self.steps + 1);
                let leading = &mut leading[..sobol.rotation.len()];
                for (dimension, normals) in leading.iter_mut().enumerate() {
                    sobol.draw(simd, block, dimension, normals);
                }
                for driver in 0..self.drivers {
                    sobol.build_path(simd, block, driver, leading, path);
                    for (step, scale) in sobol.bridge.scales.iter().enumerate() {
                        for v in 0..VECTORS {
                            let increment = path[step + 1].get(simd, v) - path[step].get(simd, v);
                            draws[step * self.drivers + driver].set(v, increment * *scale);
                        }
                    }
                }
            }
            None => {
                let (mut generator, mut uniforms) = (block.generator(), Row::ZERO);
                for row in draws {
                    fill_uniform(&mut generator, &mut uniforms);
                    inverse_normal(simd, &uniforms, row);
                }
            }
        });
    }
}

/// A number for the end of a step that no other period's steps bear on.
fn place_in_the_grid(periods: &[Vec<f64>], mut steps_before: usize) -> usize {
    let mut period = 0;
    while steps_before > periods[period].len() {
        steps_before -= periods[period].len();
        period += 1;
    }
    steps_before * periods.len() + period
}

/// Each 64 random bits give two uniforms, as fine as Sobol's.
#[inline(always)]
fn fill_uniform(generator: &mut Xoshiro256PlusPlus, row: &mut Row) {
    let bits: [u64; LANES / 2] = std::array::from_fn(|_| generator.next_u64());
    for (lane, bits) in bits.into_iter().enumerate() {
        (row[lane], row[lane + LANES / 2]) = (uniform(bits as u32), uniform((bits >> 32) as u32));
    }
}

impl Bridged {
    #[inline(always)]
    fn draw<S: Simd>(&self, simd: S, block: BlockId, dimension: usize, normals: &mut Row) {
        let (mut uniforms, seed) = (Row::ZERO, mix(block.seed, dimension as u64));
        if let Some(first_block) = self.first_block.get(dimension) {
            let offset = reversed_bits(dimension, block.index * LANES as u32);
            for lane in 0..LANES {
                uniforms[lane] = scramble(first_block[lane] ^ offset, seed);
            }
        } else {
            fill_uniform(&mut BlockId { seed, ..block }.generator(), &mut uniforms);
        }
        inverse_normal(simd, &uniforms, normals);
    }

    #[inline(always)]
    fn build_path<S: Simd>(&self, simd: S, block: BlockId, driver: usize, leading: &[Row], path: &mut [Row]) {
        let mut normal = Row::ZERO;
        path[0] = Row::ZERO;
        for (point, &dimension) in self.bridge.points.iter().zip(&self.dimensions[driver]) {
            match self.rotation.get(dimension) {
                Some(weights) => normal = Row::combination(simd, weights, leading),
                None => self.draw(simd, block, dimension, &mut normal),
            }
            for v in 0..VECTORS {
                let (left, right) = (path[point.left].get(simd, v), path[point.right].get(simd, v));
                let between = left.mul_add(point.left_weight, right * point.right_weight);
                path[point.target].set(v, normal.get(simd, v).mul_add(point.deviation, between));
            }
        }
    }
}
