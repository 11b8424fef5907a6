//! The standard normals of a block, which depend on a seed and the block's place alone.

use crate::Draws;
use crate::lanes::{LANES, Row, VECTORS, inverse_normal};
use fearless_simd::{Level, dispatch, prelude::*};
use quasi_random::{Bridge, DIMENSIONS, by_importance, mix, reversed_bits, scramble};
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
}

/// A uniform strictly between 0 and 1.
#[inline(always)]
pub(crate) fn uniform(generator: &mut Xoshiro256PlusPlus) -> f64 {
    f64::from_bits(1f64.to_bits() | generator.next_u64() >> 12 | 1) - 1.0
}

/// Fills `[step][driver]` rows with standard normals.
pub(crate) struct Sampler {
    drivers: usize,
    steps: usize,
    sobol: Option<Bridged>,
}

struct Bridged {
    bridge: Bridge,
    /// The Sobol dimension of each `[driver][bridge point]`.
    dimensions: Vec<Vec<usize>>,
    /// The first block's points. Any other block's are these, exclusive-or one number.
    first_block: Vec<[u32; LANES]>,
}

impl Sampler {
    /// `ranks` says how little each driver matters.
    pub fn new(draws: Draws, steps: &[f64], ranks: &[f64]) -> Self {
        let sobol = (draws == Draws::Sobol).then(|| Bridged {
            bridge: Bridge::new(steps),
            dimensions: by_importance(ranks, steps.len()),
            first_block: (0..DIMENSIONS.min(steps.len() * ranks.len()))
                .map(|dimension| std::array::from_fn(|lane| reversed_bits(dimension, lane as u32)))
                .collect(),
        });
        Self { drivers: ranks.len(), steps: steps.len(), sobol }
    }

    /// The rows that [`Self::fill`] needs: the draws, then room for one Brownian path.
    pub fn rows(&self) -> usize {
        self.steps * self.drivers + self.steps + 1
    }

    pub fn fill(&self, level: Level, block: BlockId, rows: &mut [Row]) {
        let (draws, path) = rows.split_at_mut(self.steps * self.drivers);
        let mut generator = block.generator();
        dispatch!(level, simd => match &self.sobol {
            Some(sobol) => {
                for driver in 0..self.drivers {
                    sobol.build_path(simd, block, driver, &mut generator, path);
                    for (step, scale) in sobol.bridge.scales.iter().enumerate() {
                        for v in 0..VECTORS {
                            let increment = path[step + 1].get(simd, v) - path[step].get(simd, v);
                            draws[step * self.drivers + driver].set(v, increment * *scale);
                        }
                    }
                }
            }
            None => {
                for row in draws {
                    fill_uniform(&mut generator, row);
                    for v in 0..VECTORS {
                        row.set(v, inverse_normal(row.get(simd, v)));
                    }
                }
            }
        });
    }
}

#[inline(always)]
fn fill_uniform(generator: &mut Xoshiro256PlusPlus, row: &mut Row) {
    for lane in 0..LANES {
        row[lane] = uniform(generator);
    }
}

impl Bridged {
    #[inline(always)]
    fn build_path<S: Simd>(
        &self,
        simd: S,
        block: BlockId,
        driver: usize,
        generator: &mut Xoshiro256PlusPlus,
        path: &mut [Row],
    ) {
        path[0] = Row::ZERO;
        let mut uniforms = Row::ZERO;
        for (point, &dimension) in self.bridge.points.iter().zip(&self.dimensions[driver]) {
            if let Some(first_block) = self.first_block.get(dimension) {
                let offset = reversed_bits(dimension, block.index * LANES as u32);
                let seed = mix(block.seed, dimension as u64);
                for lane in 0..LANES {
                    uniforms[lane] = scramble(first_block[lane] ^ offset, seed);
                }
            } else {
                fill_uniform(generator, &mut uniforms);
            }
            for v in 0..VECTORS {
                let (left, right) = (path[point.left].get(simd, v), path[point.right].get(simd, v));
                let between = left.mul_add(point.left_weight, right * point.right_weight);
                path[point.target].set(v, inverse_normal(uniforms.get(simd, v)).mul_add(point.deviation, between));
            }
        }
    }
}
