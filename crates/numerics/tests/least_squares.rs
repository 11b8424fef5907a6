//! The solver on problems whose minima are known.

use approx::assert_abs_diff_eq;
use core_types::{Error, Result};
use ndarray::array;
use numerics::{LeastSquares, Quadratic, Stop, Stopping, Variable, minimise};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn rosenbrock(x: &[f64]) -> Result<Vec<f64>> {
    Ok(vec![10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]])
}

#[test]
fn finds_the_floor_of_rosenbrocks_valley() {
    let minimum = minimise(&rosenbrock, &[-1.2, 1.0].map(Variable::free), Stopping::default()).unwrap();
    assert_eq!(minimum.stop, Stop::Stationary);
    assert_abs_diff_eq!(minimum.point[..], [1.0, 1.0], epsilon = 1e-9);
}

#[test]
fn follows_the_valley_to_a_bound() {
    let start = [Variable::new(-1.2, -2.0, 0.5), Variable::free(1.0)];
    let minimum = minimise(&rosenbrock, &start, Stopping::default()).unwrap();
    assert_eq!((minimum.stop, minimum.point[0]), (Stop::Stationary, 0.5));
    assert_abs_diff_eq!(minimum.point[1], 0.25, epsilon = 1e-7);
}

#[test]
fn running_out_of_steps_is_not_convergence() {
    let stopping = Stopping { steps: 2, ..Stopping::default() };
    assert_eq!(minimise(&rosenbrock, &[-1.2, 1.0].map(Variable::free), stopping).unwrap().stop, Stop::OutOfSteps);
}

#[test]
fn nor_is_a_point_from_which_every_step_fails() {
    struct OnlyAtZero;
    impl LeastSquares for OnlyAtZero {
        fn residuals(&self, x: &[f64]) -> Result<Vec<f64>> {
            if x[0] == 0.0 { Ok(vec![-1.0]) } else { Err(Error::invalid("no model here")) }
        }

        fn quadratic(&self, _: &[f64], _: &[f64], _: &[Variable]) -> Result<Quadratic> {
            Ok(Quadratic::of(array![[1.0]].view(), array![-1.0].view()))
        }
    }
    assert_eq!(minimise(&OnlyAtZero, &[Variable::free(0.0)], Stopping::default()).unwrap().stop, Stop::Stalled);
}

#[test]
fn a_start_that_fails_gives_its_own_error() {
    let failing = |_: &[f64]| Err(Error::invalid("no model here"));
    let error = minimise(&failing, &[Variable::free(0.0)], Stopping::default()).unwrap_err();
    assert_eq!(error.to_string(), "no model here");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// Karush, Kuhn and Tucker's conditions, which suffice for a linear problem.
    #[test]
    fn a_linear_fit_in_a_box_ends_where_only_bounds_hold_it(rows in prop::collection::vec(prop::array::uniform5(-2.0..2.0f64), 3..9)) {
        let residual = |row: &[f64; 5], x: &[f64]| (0..4).map(|n| row[n] * x[n]).sum::<f64>() - row[4];
        let residuals = |x: &[f64]| Ok(rows.iter().map(|row| residual(row, x)).collect());
        let minimum = minimise(&residuals, &[Variable::new(0.0, -0.3, 0.4); 4], Stopping::default()).unwrap();
        prop_assert_eq!(minimum.stop, Stop::Stationary);
        for (n, x) in minimum.point.iter().enumerate() {
            let slope: f64 = rows.iter().map(|row| row[n] * residual(row, &minimum.point)).sum();
            prop_assert!((slope < 1e-5 || *x == -0.3) && (slope > -1e-5 || *x == 0.4), "{slope} at {x}");
        }
    }
}
