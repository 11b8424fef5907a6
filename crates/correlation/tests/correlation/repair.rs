use crate::*;
use correlation::{eigenvalues, nearest_correlation, optimised_angles, principal_components, spectral_repair};
use ndarray::{Array2, array};
use proptest::prelude::*;
use std::f64::consts::PI;

fn second_difference(n: usize) -> Array2<f64> {
    Array2::from_shape_fn((n, n), |(i, j)| [2.0, -1.0, 0.0][i.abs_diff(j).min(2)])
}

fn products(rows: Array2<f64>) -> Array2<f64> {
    rows.dot(&rows.t())
}

#[test]
fn eigenvalues_match_their_closed_form() {
    for (k, value) in eigenvalues(second_difference(30).view()).unwrap().into_iter().enumerate() {
        assert!((value - 2.0 - 2.0 * (PI * (k + 1) as f64 / 31.0).cos()).abs() < 1e-13);
    }
    assert_eq!(eigenvalues(Array2::zeros((3, 3)).view()).unwrap(), [0.0; 3]);
}

/// The figures here and in the next test are from QuantLib's test suite.
#[test]
fn nearest_matrix_matches_the_published_one() {
    let expected = array![
        [1.0, -0.8084, 0.1916, 0.1068],
        [-0.8084, 1.0, -0.6562, 0.1916],
        [0.1916, -0.6562, 1.0, -0.8084],
        [0.1068, 0.1916, -0.8084, 1.0]
    ];
    assert!(gap(&nearest_correlation(second_difference(4).view()).unwrap(), &expected) < 5e-5);
}

#[test]
fn spectral_repair_matches_the_published_one() {
    let broken = array![[1.0, 0.9, 0.7], [0.9, 1.0, 0.3], [0.7, 0.3, 1.0]];
    let expected = array![[1.0, 0.894024, 0.696319], [0.894024, 1.0, 0.300969], [0.696319, 0.300969, 1.0]];
    assert!(gap(&spectral_repair(broken.view()).unwrap(), &expected) < 5e-7);
}

#[test]
fn angles_reach_the_nearest_matrix_when_it_has_their_rank() {
    let broken = array![[1.0, 0.9, 0.7], [0.9, 1.0, 0.3], [0.7, 0.3, 1.0]];
    let found = products(optimised_angles(broken.view(), 2).unwrap());
    assert!(gap(&found, &nearest_correlation(broken.view()).unwrap()) < 1e-7);
}

#[test]
fn angles_end_where_no_row_can_improve() {
    let target = exponential(0.5, 0.2).matrix(&grid(40, 0.5)).unwrap();
    let rows = optimised_angles(target.view(), 4).unwrap();
    // At a minimum on the sphere, the gradient for each row is along that row.
    let gradient = (products(rows.clone()) - &target).dot(&rows);
    for (row, gradient) in rows.outer_iter().zip(gradient.outer_iter()) {
        assert!((&gradient - &(&row * gradient.dot(&row))).iter().all(|across| across.abs() < 1e-6));
    }
}

#[test]
fn bad_matrices_are_refused() {
    refused(eigenvalues(Array2::zeros((2, 3)).view()), "square");
    refused(eigenvalues(Array2::zeros((0, 0)).view()), "number of rows");
    refused(nearest_correlation(array![[1.0, f64::NAN], [0.0, 1.0]].view()), "matrix[0][1]");
    refused(nearest_correlation(array![[1.0, 0.2], [0.1, 1.0]].view()), "symmetric");
    refused(spectral_repair(second_difference(3).view()), "diagonal");
    refused(optimised_angles(Array2::eye(2).view(), 0), "factors");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_nearest_matrix_is_valid_and_no_further_than_the_spectral_one(
        n in 1..9usize, entries in prop::collection::vec(-1.0..1.0, 64),
    ) {
        let mut matrix = Array2::from_shape_fn((n, n), |(i, j)| entries[8 * i.min(j) + i.max(j)]);
        matrix.diag_mut().fill(1.0);
        let nearest = nearest_correlation(matrix.view()).unwrap();
        let spectral = spectral_repair(matrix.view()).unwrap();
        prop_assert!(distance(&nearest, &matrix) <= distance(&spectral, &matrix) + 1e-9);
        for repaired in [nearest, spectral] {
            prop_assert!(eigenvalues(repaired.view()).unwrap()[n - 1] > -1e-14);
            prop_assert!(gap(&spectral_repair(repaired.view()).unwrap(), &repaired) < 1e-13);
        }
    }

    #[test]
    fn angles_are_never_worse_than_components(form in any_form(), count in 1..12usize, factors in 1..6usize) {
        let target = form.matrix(&grid(count, 0.5)).unwrap();
        let angles = products(optimised_angles(target.view(), factors).unwrap());
        let components = products(principal_components(target.view(), factors).unwrap());
        prop_assert!(angles.diag().iter().all(|variance| (variance - 1.0).abs() < 1e-14));
        prop_assert!(distance(&angles, &target) <= distance(&components, &target) + 1e-12);
    }
}
