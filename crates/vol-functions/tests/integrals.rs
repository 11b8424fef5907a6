//! Closed forms against quadrature and limits.

use approx::assert_relative_eq;
use proptest::{prelude::*, test_runner::RngSeed};
use vol_functions::{Abcd, OrnsteinUhlenbeck, Piecewise};

fn simpson(f: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    let (n, step) = (4000, (to - from) / 4000.0);
    let weight = |i: usize| if i == 0 || i == n { 1.0 } else { 2.0 + 2.0 * (i % 2) as f64 };
    (0..=n).map(|i| weight(i) * f(from + i as f64 * step)).sum::<f64>() * step / 3.0
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn products_integrate_for_every_decay(
        a in -0.1..0.3, b in 0.0..0.3, log_c in -14.0..0.5, from in 0.0..10.0, length in 0.01..10.0, lag in 0.0..5.0
    ) {
        let g = Abcd::new(a, b, 10f64.powf(log_c), 0.12).unwrap();
        let expected = simpson(|tau| g.value(tau) * g.value(tau + lag), from, from + length);
        assert_relative_eq!(g.integral_of_product(from, from + length, lag), expected, max_relative = 1e-8);
    }

    #[test]
    fn no_value_lies_below_the_minimum(a in -1.0..1.0, b in -1.0..1.0, c in 0.0..3.0, tau in 0.0..20.0) {
        let g = Abcd::new(a, b, c, 0.1).unwrap();
        prop_assert!(g.minimum(20.0) <= g.value(tau) + 1e-15);
    }
}

#[test]
fn without_decay_the_integral_is_a_polynomial() {
    let g = Abcd::new(0.1, 0.02, 0.0, 0.05).unwrap();
    assert_relative_eq!(
        g.integral_of_square(0.0, 30.0),
        (0.75f64.powi(3) - 0.15f64.powi(3)) / 0.06,
        max_relative = 1e-14
    );
}

#[test]
fn pieces_integrate_across_their_breaks() {
    let pieces = Piecewise::new([0.0, 1.0, 3.0], [1.0, 2.0, 3.0]).unwrap();
    assert_relative_eq!(pieces.integral_of_square(0.5, 4.0), 0.5 + 8.0 + 9.0);
    assert!(Piecewise::new([0.0, 0.0], [1.0, 1.0]).is_err());
}

#[test]
fn two_exact_steps_make_one() {
    for speed in [0.0, 1e-9, 0.4] {
        let process = OrnsteinUhlenbeck::new(0.1).unwrap().with_vol(0.2).unwrap().with_speed(speed).unwrap();
        let (half, whole) = (process.transition(1.5), process.transition(3.0));
        assert_relative_eq!(half.apply(half.apply(0.7, 0.0), 0.0), whole.apply(0.7, 0.0), max_relative = 1e-14);
        assert_relative_eq!(half.deviation * half.decay.hypot(1.0), whole.deviation, max_relative = 1e-14);
    }
}
