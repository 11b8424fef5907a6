//! The points are nets, and the bridge is a rotation.

use quasi_random::{Bridge, mix, reversed_bits, scramble};
use std::collections::HashSet;

#[test]
fn scrambled_points_fill_every_cell_of_a_square() {
    for seed in 0..8 {
        let cell =
            |dimension, index| (16.0 * scramble(reversed_bits(dimension, index), mix(seed, dimension as u64))) as u32;
        assert_eq!((0..256).map(|index| (cell(0, index), cell(1, index))).collect::<HashSet<_>>().len(), 256);
    }
}

#[test]
fn the_bridge_keeps_draws_independent() {
    let bridge = Bridge::new(&[0.1, 0.3, 0.25, 1.0, 0.5]);
    let columns: Vec<_> = (0..5).map(|unit| bridge.increments(|n| f64::from(n == unit))).collect();
    for i in 0..5 {
        for j in 0..5 {
            let covariance: f64 = columns.iter().map(|column| column[i] * column[j]).sum();
            assert!((covariance - f64::from(i == j)).abs() < 1e-14);
        }
    }
}
