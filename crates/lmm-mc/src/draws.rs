//! The standard normals of a block, which depend on a seed and the block's place alone.

use crate::Draws;
use crate::lanes::{LANES, Row, VECTORS, inverse_normal};
use fearless_simd::{Level, dispatch, prelude::*};
use nalgebra::DMatrix;
use quasi_random::{Bridge, DIMENSIONS, by_importance, mix, reversed_bits, scramble, uniform};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// How many of a path's principal components come before the bridge fills in the rest.
const PRINCIPAL_COMPONENTS: usize = 32;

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

/// Fills `[step][driver]` rows with standard normals.
pub(crate) struct Sampler {
    drivers: usize,
    steps: usize,
    sobol: Option<Bridged>,
}

struct Bridged {
    bridge: Bridge,
    /// For each of the bridge's first points, its weights on the leading draws.
    rotation: Vec<Vec<f64>>,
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
            rotation: principal_components(steps),
            dimensions: by_importance(ranks, steps.len()),
            first_block: (0..DIMENSIONS.min(steps.len() * ranks.len()))
                .map(|dimension| std::array::from_fn(|lane| reversed_bits(dimension, lane as u32)))
                .collect(),
        });
        Self { drivers: ranks.len(), steps: steps.len(), sobol }
    }

    /// The rows that [`Self::fill`] needs: the draws, then room for one Brownian path and its normals.
    pub fn rows(&self) -> usize {
        self.steps * self.drivers + 2 * self.steps + 1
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
                let mut uniforms = Row::ZERO;
                for row in draws {
                    fill_uniform(&mut generator, &mut uniforms);
                    inverse_normal(simd, &uniforms, row);
                }
            }
        });
    }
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
    fn build_path<S: Simd>(
        &self,
        simd: S,
        block: BlockId,
        driver: usize,
        generator: &mut Xoshiro256PlusPlus,
        path: &mut [Row],
    ) {
        let (path, normals) = path.split_at_mut(self.bridge.points.len() + 1);
        let mut uniforms = Row::ZERO;
        for (normals, &dimension) in normals.iter_mut().zip(&self.dimensions[driver]) {
            if let Some(first_block) = self.first_block.get(dimension) {
                let offset = reversed_bits(dimension, block.index * LANES as u32);
                let seed = mix(block.seed, dimension as u64);
                for lane in 0..LANES {
                    uniforms[lane] = scramble(first_block[lane] ^ offset, seed);
                }
            } else {
                fill_uniform(generator, &mut uniforms);
            }
            inverse_normal(simd, &uniforms, normals);
        }
        path[0] = Row::ZERO;
        for (n, point) in self.bridge.points.iter().enumerate() {
            let normal = match self.rotation.get(n) {
                Some(weights) => Row::combination(simd, weights, normals),
                None => normals[n],
            };
            for v in 0..VECTORS {
                let (left, right) = (path[point.left].get(simd, v), path[point.right].get(simd, v));
                let between = left.mul_add(point.left_weight, right * point.right_weight);
                path[point.target].set(v, normal.get(simd, v).mul_add(point.deviation, between));
            }
        }
    }
}

/// The rotation that turns the bridge's coarsest points into the principal components of the path. Trades read the
/// path at many dates, so this puts more of their variance into the first draws than the bridge alone does.
fn principal_components(steps: &[f64]) -> Vec<Vec<f64>> {
    let (bridge, count) = (Bridge::new(steps), steps.len().min(PRINCIPAL_COMPONENTS));
    if count == 0 {
        return Vec::new();
    }
    let horizon: f64 = steps.iter().sum();

    let mut paths = DMatrix::zeros(steps.len(), count);
    for point in 0..count {
        let (mut level, mut time) = (0.0, 0.0);
        for (n, draw) in bridge.increments(|other| f64::from(other == point)).into_iter().enumerate() {
            (level, time) = (level + draw * steps[n].sqrt(), time + steps[n]);
            // Early dates weigh more: they are discounted less, and more forwards are alive.
            paths[(n, point)] = level * steps[n].sqrt() * (-time / horizon).exp();
        }
    }
    let eigen = paths.tr_mul(&paths).symmetric_eigen();
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|a, b| eigen.eigenvalues[*b].total_cmp(&eigen.eigenvalues[*a]));
    (0..count).map(|point| order.iter().map(|component| eigen.eigenvectors[(point, *component)]).collect()).collect()
}
