//! The standard normals of a block, which depend on a seed and the block's place alone.

use crate::Draws;
use crate::lanes::{LANES, Row};
use crate::normals::Cells;
use crate::precision::Precision;
use crate::rotation::{Load, principal_components};
use crate::strip::spans;
use fearless_simd::{Level, dispatch, prelude::*};
use quasi_random::{Bridge, DIMENSIONS, by_importance, mix, reversed_bits, scrambled_cell, uniform};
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
        Row(random_cells(&mut Self { seed: mix(self.seed, u64::MAX - 1), ..self }.generator()).map(uniform))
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

    pub fn fill<P: Precision>(&self, level: Level, block: BlockId, rows: &mut [Row<P>]) {
        let (draws, spare) = rows.split_at_mut(self.steps * self.drivers);
        let Some(sobol) = &self.sobol else {
            let mut generator = block.generator();
            // A vector cannot load numbers that have only just been stored one by one, so several rows' are drawn first.
            let mut cells = [[0; LANES]; 8];
            return dispatch!(level, simd => for rows in draws.chunks_mut(cells.len()) {
                for cells in &mut cells[..rows.len()] {
                    *cells = random_cells(&mut generator);
                }
                for (row, cells) in rows.iter_mut().zip(&cells) {
                    P::normals(simd, cells, row);
                }
            });
        };
        let (path, leading) = spare.split_at_mut(self.steps + 1);
        let leading = &mut leading[..sobol.rotation.len()];
        dispatch!(level, simd => {
            for (dimension, normals) in leading.iter_mut().enumerate() {
                P::normals(simd, &sobol.cells(block, dimension), normals);
            }
            for driver in 0..self.drivers {
                sobol.build_path(simd, block, driver, leading, path);
                for (step, scale) in sobol.bridge.scales.iter().enumerate() {
                    for span in spans::<_, P>(simd) {
                        let increment = span.load(&path[step + 1]) - span.load(&path[step]);
                        span.store(&mut draws[step * self.drivers + driver], increment * *scale);
                    }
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

/// Each 64 random bits give two draws, as fine as Sobol's.
#[inline(always)]
fn random_cells(generator: &mut Xoshiro256PlusPlus) -> Cells {
    let mut cells = [0; LANES];
    for lane in 0..LANES / 2 {
        let bits = generator.next_u64();
        cells[lane] = bits as u32;
        cells[lane + LANES / 2] = (bits >> 32) as u32;
    }
    cells
}

impl Bridged {
    #[inline(always)]
    fn cells(&self, block: BlockId, dimension: usize) -> Cells {
        let seed = mix(block.seed, dimension as u64);
        let Some(mut cells) = self.first_block.get(dimension).copied() else {
            return random_cells(&mut BlockId { seed, ..block }.generator());
        };
        let offset = reversed_bits(dimension, block.index * LANES as u32);
        for cell in &mut cells {
            *cell = scrambled_cell(*cell ^ offset, seed);
        }
        cells
    }

    #[inline(always)]
    fn build_path<S: Simd, P: Precision>(
        &self,
        simd: S,
        block: BlockId,
        driver: usize,
        leading: &[Row<P>],
        path: &mut [Row<P>],
    ) {
        let mut normal = Row::splat(0.0);
        path[0] = Row::splat(0.0);
        for (point, &dimension) in self.bridge.points.iter().zip(&self.dimensions[driver]) {
            match self.rotation.get(dimension) {
                Some(weights) => normal = Row::combination(simd, weights, leading),
                None => P::normals(simd, &self.cells(block, dimension), &mut normal),
            }
            for span in spans::<S, P>(simd) {
                let (left, right) = (span.load(&path[point.left]), span.load(&path[point.right]));
                let between = left.mul_add(point.left_weight, right * point.right_weight);
                span.store(&mut path[point.target], span.load(&normal).mul_add(point.deviation, between));
            }
        }
    }
}
