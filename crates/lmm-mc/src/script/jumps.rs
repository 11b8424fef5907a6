//! How the Greeks cross a jump, whose derivative is zero on every path and infinite between them.
//!
//! A jump in a quantity that varies smoothly is spread over a band, whose width follows that quantity's own spread, so
//! a rate, an amount and a count are served alike. A quantity that adds up other jumps, as a count does, needs no
//! band: each of those is flipped in turn, and that is exact.

use super::graph::{Linear, Node, Op};
use crate::lanes::{LANES, Row, VECTORS, Vector};
use fearless_simd::prelude::*;
use std::collections::BTreeMap;

/// Half the band, in standard deviations: 5 bp for a rate that has moved by 100. The bias goes with its square.
const BAND: f64 = 0.05;
/// Half the band of a quantity that the pilot paths never saw move.
const FALLBACK_BAND: f64 = 5e-4;
/// The interquartile range of a standard normal.
const NORMAL_QUARTILES: f64 = 1.349;

/// A node that is 0 or `size` on every path, and its weight in a sum.
struct Switch {
    node: usize,
    size: f64,
    weight: f64,
}

/// One `Op::Step`.
pub(crate) struct Jump {
    compared: Linear,
    /// The terms of `compared` that are switches, and the others.
    switches: Vec<Switch>,
    others: Vec<Linear>,
    /// Whether those others move only by jumps of their own.
    is_discrete: bool,
    seen: Seen,
    half_band: f64,
    slope: f64,
}

/// What the pilot blocks showed of the compared quantity.
#[derive(Default)]
struct Seen {
    blocks: f64,
    quartile_ranges: f64,
    widest_range: f64,
    /// The values nearest to the jump on either side of it.
    below: Option<f64>,
    above: Option<f64>,
    has_negative: bool,
    has_zero: bool,
}

/// Every jump among `ops`, by its node.
pub(super) fn find(ops: &[Op]) -> BTreeMap<usize, Jump> {
    let (mut sizes, mut is_discrete) = (Vec::<Option<f64>>::new(), Vec::<bool>::new());
    let mut jumps = BTreeMap::new();
    for (node, op) in ops.iter().enumerate() {
        let size = |it: Linear| {
            let (off, on) = (it.offset, it.offset + it.scale * sizes[it.node as usize]?);
            (off * on == 0.0).then_some(off + on)
        };
        sizes.push(match *op {
            Op::Step(_) => Some(1.0),
            Op::Product(a, b) => size(a).zip(size(b)).map(|(a, b)| a * b).filter(|size| *size != 0.0),
            _ => None,
        });
        is_discrete.push(match op {
            Op::Step(_) => true,
            Op::Read(_) | Op::Phase => false,
            _ => op.inputs().iter().all(|operand| is_discrete[*operand as usize]),
        });
        if let Op::Step(compared) = *op {
            jumps.insert(node, Jump::new(compared, ops, &sizes, &is_discrete));
        }
    }
    jumps
}

impl Jump {
    fn new(compared: Linear, ops: &[Op], sizes: &[Option<f64>], is_discrete: &[bool]) -> Self {
        let (mut switches, mut others) = (Vec::new(), Vec::new());
        // Later nodes are opened first, so that each is opened once however many sums hold it.
        let mut waiting = BTreeMap::<Node, f64>::from([(compared.node, compared.scale)]);
        while let Some((node, weight)) = waiting.pop_last() {
            let mut open = |term: Linear| *waiting.entry(term.node).or_default() += weight * term.scale;
            match (&ops[node as usize], sizes[node as usize]) {
                (&Op::Sum(a, b), _) => [a, b].into_iter().for_each(open),
                (&Op::Copy(a), _) => open(a),
                (_, Some(size)) => switches.push(Switch { node: node as usize, size, weight }),
                _ => others.push(Linear { node, scale: weight, offset: 0.0 }),
            }
        }
        let is_discrete = others.iter().all(|term| is_discrete[term.node as usize]);
        if switches.is_empty() {
            others = vec![compared];
        }
        Self {
            compared,
            switches,
            others,
            is_discrete,
            seen: Seen::default(),
            half_band: FALLBACK_BAND,
            slope: 0.5 / FALLBACK_BAND,
        }
    }

    /// Fits the band to one more block of pilot paths.
    pub fn observe(&mut self, rows: &[Row]) {
        let Linear { node, scale, offset } = self.compared;
        let mut values = rows[node as usize].map(|value| value * scale + offset);
        values.sort_unstable_by(f64::total_cmp);
        if !values.iter().all(|value| value.is_finite()) {
            return;
        }
        let seen = &mut self.seen;
        seen.blocks += 1.0;
        seen.quartile_ranges += values[3 * LANES / 4] - values[LANES / 4];
        seen.widest_range = seen.widest_range.max(values[LANES - 1] - values[0]);
        seen.below = values.into_iter().filter(|value| *value <= 0.0).chain(seen.below).reduce(f64::max);
        seen.above = values.into_iter().filter(|value| *value > 0.0).chain(seen.above).reduce(f64::min);
        seen.has_negative |= values[0] < 0.0;
        seen.has_zero |= values.contains(&0.0);
        (self.half_band, self.slope) = seen.band(self.is_discrete);
    }

    /// Passes `by`, the derivative by this jump, to the nodes that it compares.
    #[inline(always)]
    pub fn differentiate<S: Simd>(&self, simd: S, by: &Row, rows: &[Row], adjoints: &mut [Row]) {
        let zero = Vector::splat(simd, 0.0);
        for v in 0..VECTORS {
            let (compared, by) = (self.compared.get(simd, rows, v), by.get(simd, v));
            let in_the_band = compared.abs().simd_lt(self.half_band).select(by * self.slope, zero);
            for term in &self.others {
                term.credit(simd, adjoints, v, in_the_band);
            }
            for &Switch { node, size, weight } in &self.switches {
                let when_off = rows[node].get(simd, v).mul_add(-weight, compared);
                let when_on = when_off + weight * size;
                // Sums of tenths are not exact, and a count that lands on its limit has not passed it.
                let rounding = 1e-9 * (weight * size).abs();
                let change = when_on.simd_gt(rounding).select(by, zero) - when_off.simd_gt(rounding).select(by, zero);
                Linear { node: node as Node, scale: size.recip(), offset: 0.0 }.credit(simd, adjoints, v, change);
            }
        }
    }
}

impl Seen {
    /// Half the band's width, and the slope inside it.
    fn band(&self, is_discrete: bool) -> (f64, f64) {
        if let (true, Some(below), Some(above)) = (is_discrete, self.below, self.above) {
            // The band holds just the two values that the jump lies between.
            return (1.001 * above.max(-below), 0.5 / (above - below));
        }
        // Where most paths share one value the quartiles meet, and a range of 64 spans about five deviations.
        let deviations = [self.quartile_ranges / self.blocks / NORMAL_QUARTILES, self.widest_range / 5.0];
        let deviation = deviations.into_iter().find(|deviation| *deviation > 1e-9 * self.widest_range);
        let half_band = deviation.map_or(FALLBACK_BAND, |deviation| BAND * deviation);
        // A quantity that is floored at the jump fills only half of the band.
        let is_floored = self.has_zero && !self.has_negative && self.above.is_some();
        (half_band, if is_floored { 1.0 } else { 0.5 } / half_band)
    }
}
