//! The public interface, against closed forms, published values and its own invariants.

mod estimation;
mod forms;
mod loadings;
mod repair;

use core_types::Result;
use correlation::Form;
use ndarray::{ArrayBase, Data, Ix2};
use proptest::test_runner::{Config, RngSeed};
use std::fmt::Debug;

const PARAMETRIC: [&str; 4] = ["exponential", "schoenmakers-coffey", "doust", "lesniewski"];

fn grid(count: usize, step: f64) -> Vec<f64> {
    (0..count).map(|i| step * i as f64).collect()
}

fn exponential(long_run: f64, decay: f64) -> Form {
    Form::Exponential { long_run, decay }
}

/// The largest difference between matching entries.
fn gap(a: &ArrayBase<impl Data<Elem = f64>, Ix2>, b: &ArrayBase<impl Data<Elem = f64>, Ix2>) -> f64 {
    assert_eq!(a.dim(), b.dim());
    assert!(a.iter().chain(b).all(|entry| entry.is_finite()));
    a.iter().zip(b).fold(0.0, |largest, (a, b)| (a - b).abs().max(largest))
}

/// The Frobenius norm of the difference.
fn distance(a: &ndarray::Array2<f64>, b: &ndarray::Array2<f64>) -> f64 {
    (a - b).iter().map(|error| error * error).sum::<f64>().sqrt()
}

#[track_caller]
fn refused<T: Debug>(result: Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(2007), failure_persistence: None, ..Config::default() }
}

/// Any parametric form, often on its bounds.
fn any_form() -> impl proptest::strategy::Strategy<Value = Form> {
    use proptest::prelude::*;
    let share = prop_oneof![1 => Just(0.0), 1 => Just(1.0), 3 => 0.0..1.0, 3 => 0.0..0.05];
    (0..4usize, prop::collection::vec(share, 4)).prop_map(|(kind, shares)| {
        let form = Form::named(PARAMETRIC[kind]).unwrap();
        let values: Vec<f64> =
            form.parameters().iter().zip(shares).map(|(p, s)| p.low + s * (p.high - p.low)).collect();
        form.with_parameters(&values).unwrap()
    })
}
