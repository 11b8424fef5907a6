use crate::*;
use correlation::{Cross, Loadings, joint_matrix, nearest_correlation};
use ndarray::{Array2, Axis, array, concatenate};
use proptest::prelude::*;

const PAPER: Cross = Cross::RebonatoWhite { decay: 0.05, decay_above: None };

fn ramp(count: usize, first: f64, last: f64) -> Vec<f64> {
    (0..count).map(|i| first + (last - first) * i as f64 / (count - 1) as f64).collect()
}

/// The joint matrix that a simulation on these loadings would see.
fn delivered(loadings: &Loadings) -> Array2<f64> {
    let (rates, vols) = (loadings.rates(), loadings.vols().unwrap());
    let padded = concatenate![Axis(1), rates, Array2::zeros((rates.nrows(), vols.ncols() - rates.ncols()))];
    let rows = concatenate![Axis(0), padded, vols];
    rows.dot(&rows.t())
}

#[track_caller]
fn assert_keeps_variances_and_skews(loadings: &Loadings, skews: &[f64]) {
    let (joint, n) = (delivered(loadings), skews.len());
    assert!(joint.diag().iter().all(|variance| (variance - 1.0).abs() < 1e-14));
    assert!((0..n).all(|i| (joint[[i, n + i]] - skews[i]).abs() < 1e-14));
    assert!(loadings.rates().is_standard_layout() && loadings.vols().unwrap().is_standard_layout());
    let block = |row, column| Array2::from_shape_fn((n, n), |(i, j)| joint[[row + i, column + j]]);
    assert!(gap(&loadings.rate_correlation(), &block(0, 0)) < 1e-14);
    assert!(gap(&loadings.cross_correlation().unwrap(), &block(0, n)) < 1e-14);
    assert!(gap(&loadings.vol_correlation().unwrap(), &block(n, n)) < 1e-14);
}

#[test]
fn a_semi_definite_matrix_comes_back_whole() {
    let (rates, vols) = (exponential(0.5, 0.1), exponential(0.6, 0.08));
    for (count, cross) in [(20, PAPER), (120, PAPER), (120, Cross::Orthogonal), (10, Cross::Lesniewski { decay: 0.03 })]
    {
        let (times, skews) = (grid(count, 10.0 / count as f64), ramp(count, -0.5, -0.39));
        let loadings = Loadings::joint(&times, &rates, &vols, &cross, &skews, None).unwrap();
        assert!(gap(&delivered(&loadings), &joint_matrix(&times, &rates, &vols, &cross, &skews).unwrap()) < 1e-10);
        assert_eq!(loadings.factors(), 2 * count);
        assert!(!loadings.adjustment().repaired && loadings.adjustment().least_eigenvalue > 0.0);
    }
}

#[test]
fn perfect_correlation_is_one_column() {
    for count in [1, 7, 240] {
        let (times, one) = (grid(count, 0.25), exponential(1.0, 0.0));
        let loadings = Loadings::of_rates(&times, &one, None).unwrap();
        assert_eq!(loadings.rates(), Array2::<f64>::ones((count, 1)));
        assert!(loadings.vols().is_none() && !loadings.adjustment().repaired);
        let flat = Cross::Lesniewski { decay: 0.0 };
        let factors = |skew| Loadings::joint(&times, &one, &one, &flat, &vec![skew; count], None).unwrap().factors();
        assert_eq!((factors(-1.0), factors(-0.3), factors(1.0 - f64::EPSILON)), (1, 2, 2));
    }
}

#[test]
fn two_forwards_have_the_textbook_components() {
    let loadings = Loadings::of_rates(&[0.0, 1.0], &Form::DoustFree { b: vec![0.28] }, None).unwrap();
    assert!(gap(&loadings.rates(), &array![[0.8, -0.6], [0.8, 0.6]]) < 1e-15);
    let reduced = Loadings::of_rates(&[0.0, 1.0], &Form::DoustFree { b: vec![0.28] }, Some(1)).unwrap().adjustment();
    assert!((reduced.largest_change - 0.72).abs() < 1e-15 && (reduced.least_eigenvalue - 0.72).abs() < 1e-15);
}

#[test]
fn drivers_are_shared_and_spare_ones_change_sides() {
    let (times, full, one) = (grid(20, 0.5), exponential(0.5, 0.1), exponential(1.0, 0.0));
    for cross in [Cross::Orthogonal, Cross::Lesniewski { decay: 0.0 }] {
        let split = |rates, vols, factors| {
            let loadings = Loadings::joint(&times, rates, vols, &cross, &[-0.2; 20], Some(factors)).unwrap();
            (loadings.rates().ncols(), loadings.factors())
        };
        assert_eq!([2, 3, 8, 99].map(|factors| split(&full, &full, factors)), [(1, 2), (2, 3), (5, 8), (20, 40)]);
        assert_eq!(split(&one, &full, 8), (1, 8));
        assert_eq!(split(&full, &one, 8), (7, 8));
    }
}

#[test]
fn repair_keeps_the_forwards_and_lands_near_the_nearest_matrix() {
    let (times, vols) = (grid(20, 0.5), exponential(0.7, 0.1));
    for (rates, skews) in [(exponential(0.5, 0.2), ramp(20, -0.9, -0.6)), (exponential(0.5, 0.1), ramp(20, 0.4, -0.4))]
    {
        let requested = joint_matrix(&times, &rates, &vols, &PAPER, &skews).unwrap();
        let loadings = Loadings::joint(&times, &rates, &vols, &PAPER, &skews, None).unwrap();
        assert_keeps_variances_and_skews(&loadings, &skews);
        assert!(gap(&loadings.rate_correlation(), &rates.matrix(&times).unwrap()) < 1e-10);
        let adjustment = loadings.adjustment();
        assert!(adjustment.repaired && adjustment.least_eigenvalue < 0.0);
        assert!((adjustment.largest_change - gap(&delivered(&loadings), &requested)).abs() < 1e-14);

        let best = distance(&nearest_with_forwards_and_skews_held(&requested), &requested);
        let found = distance(&delivered(&loadings), &requested);
        assert!(found < 1.1 * best, "{found} against {best}");
    }
}

/// Dykstra's projections between the correlation matrices and those that keep the requested forwards and skews.
/// Stopping early on the side of the former leaves it a little nearer than the true answer.
fn nearest_with_forwards_and_skews_held(requested: &Array2<f64>) -> Array2<f64> {
    let n = requested.nrows() / 2;
    let (mut shifted, mut valid) = (requested.clone(), requested.clone());
    for _ in 0..60 {
        valid = nearest_correlation(shifted.view()).unwrap();
        for ((i, j), entry) in shifted.indexed_iter_mut().filter(|((i, j), _)| *i.max(j) < n || i.abs_diff(*j) == n) {
            *entry += requested[[i, j]] - valid[[i, j]];
        }
    }
    valid
}

/// Eight factors, with skews that steepen until the paper's matrix is indefinite as `along` goes from 0 to 1.
fn on_path(cross: &Cross, along: f64) -> Loadings {
    let (rates, skews) = (exponential(0.5, 0.1 + 0.2 * along), vec![-0.2 - 0.7 * along; 40]);
    Loadings::joint(&grid(40, 0.5), &rates, &exponential(0.7, 0.1), cross, &skews, Some(8)).unwrap()
}

fn jump(from: &Loadings, to: &Loadings) -> f64 {
    gap(&from.rates(), &to.rates()).max(gap(&from.vols().unwrap(), &to.vols().unwrap()))
}

#[test]
fn repair_does_not_blow_up_on_nearly_singular_forwards() {
    let (times, vols, skews) = (grid(20, 0.5), exponential(0.7, 0.1), ramp(20, -0.6, -0.2));
    for decay in [1e-7, 1e-11, 0.0] {
        let rates = exponential(0.9, decay);
        let requested = joint_matrix(&times, &rates, &vols, &PAPER, &skews).unwrap();
        let loadings = Loadings::joint(&times, &rates, &vols, &PAPER, &skews, None).unwrap();
        assert_keeps_variances_and_skews(&loadings, &skews);
        assert!(gap(&loadings.rate_correlation(), &rates.matrix(&times).unwrap()) < 1e-10);
        // Forwards that move as one force φ_ij = φ_jj. Nothing else need change.
        let forced = Array2::from_shape_fn((20, 20), |(_, j)| skews[j]);
        assert!(gap(&loadings.cross_correlation().unwrap(), &forced) < 1e-3);
        assert!(gap(&loadings.vol_correlation().unwrap(), &vols.matrix(&times).unwrap()) < 0.03);
        assert!(gap(&delivered(&loadings), &requested) > 0.1 && loadings.adjustment().repaired);
    }
}

#[test]
fn columns_keep_their_signs_as_parameters_move() {
    let path: Vec<Loadings> = (0..=100).map(|step| on_path(&Cross::Orthogonal, step as f64 / 100.0)).collect();
    assert!(path.windows(2).all(|pair| jump(&pair[0], &pair[1]) < 0.03));
    assert!(path.iter().all(|loadings| loadings.rates().row(39).iter().all(|&entry| entry > 0.0)));
}

#[test]
fn loadings_do_not_jump_where_repair_begins() {
    let (mut valid, mut broken) = (0.0, 1.0);
    while broken - valid > 1e-8 {
        let middle = (valid + broken) / 2.0;
        *(if on_path(&PAPER, middle).adjustment().repaired { &mut broken } else { &mut valid }) = middle;
    }
    assert!(0.0 < valid && broken < 1.0);
    assert!(jump(&on_path(&PAPER, valid), &on_path(&PAPER, broken)) < 1e-6);
}

#[test]
fn a_common_volatility_keeps_valid_correlations() {
    let (times, rates, skews) = (grid(10, 1.0), exponential(0.4, 0.15), ramp(10, -0.1, -0.35));
    let loadings = Loadings::with_common_vol(&times, &rates, &skews, None).unwrap();
    assert!(gap(&loadings.rate_correlation(), &rates.matrix(&times).unwrap()) < 1e-10);
    assert_eq!(loadings.vol_correlation().unwrap(), Array2::<f64>::ones((10, 10)));
    assert_eq!(loadings.cross_correlation().unwrap(), Array2::from_shape_fn((10, 10), |(i, _)| skews[i]));
    assert_eq!((loadings.rates().ncols(), loadings.factors()), (11, 11));
    assert!(!loadings.adjustment().repaired);
    assert!(Loadings::with_common_vol(&times, &rates, &[-0.95; 10], None).unwrap().adjustment().repaired);
}

#[test]
fn given_rows_are_normalised() {
    let loadings = Loadings::from_rate_rows(array![[3e200, 0.0], [4e200, -1e-300]].reversed_axes()).unwrap();
    assert!(gap(&loadings.rates(), &array![[0.6, 0.8], [0.0, -1.0]]) < 1e-15);
    assert!(loadings.rates().is_standard_layout() && loadings.adjustment().largest_change == 0.0);
}

#[test]
fn bad_requests_are_refused() {
    let (times, form) = (grid(2, 1.0), exponential(0.5, 0.1));
    let joint = |cross: &Cross, skews: &[f64], factors| Loadings::joint(&times, &form, &form, cross, skews, factors);
    refused(joint(&PAPER, &[1.0, 0.3], Some(1)), "skew[1] is 0.3, but one factor");
    refused(joint(&PAPER, &[1.0, -1.0], Some(1)).unwrap().with_skews(&[0.0, 1.0]), "one factor");
    refused(Loadings::with_common_vol(&times, &form, &[0.3; 2], Some(1)), "one factor");
    refused(joint(&PAPER, &[0.3; 2], Some(0)), "factors must be 1 or more");
    refused(joint(&PAPER, &[0.3], None), "need 2 skews");
    refused(joint(&PAPER, &[0.3, f64::NAN], None), "skew[1]");
    refused(joint(&Cross::Explicit { matrix: vec![vec![0.2; 2]; 2] }, &[0.2, 0.3], None), "cross: matrix[1][1]");
    refused(Loadings::of_rates(&times, &form, None).unwrap().with_skews(&[0.0; 2]), "no volatilities");
    refused(Loadings::from_rate_rows(array![[1.0], [0.0]]), "loadings[1] is all zeros");
    refused(Loadings::from_rate_rows(array![[f64::INFINITY]]), "loadings[0][0]");
    refused(Loadings::from_rate_rows(Array2::zeros((2, 0))), "number of factors");
}

fn any_skews() -> impl Strategy<Value = Vec<f64>> {
    let skew = prop_oneof![1 => Just(-1.0), 1 => Just(1.0), 1 => Just(0.0), 9 => -1.0..1.0];
    prop_oneof![prop::collection::vec(skew.clone(), 1..16), (skew, 1..64usize).prop_map(|(skew, n)| vec![skew; n])]
}

fn any_cross() -> impl Strategy<Value = Cross> {
    prop_oneof![
        (0.0..1.0, prop::option::of(0.0..1.0))
            .prop_map(|(decay, decay_above)| Cross::RebonatoWhite { decay, decay_above }),
        prop_oneof![Just(0.0), 0.0..1.0].prop_map(|decay| Cross::Lesniewski { decay }),
        Just(Cross::Orthogonal),
    ]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn variances_and_skews_survive_anything(
        rates in any_form(), vols in any_form(), cross in any_cross(), skews in any_skews(),
        factors in prop::option::of(2..12usize),
    ) {
        let times = grid(skews.len(), 0.5);
        let joint = Loadings::joint(&times, &rates, &vols, &cross, &skews, factors).unwrap();
        let common = Loadings::with_common_vol(&times, &rates, &skews, factors).unwrap();
        for loadings in [joint, common] {
            assert_keeps_variances_and_skews(&loadings, &skews);
            prop_assert!(loadings.factors() <= factors.unwrap_or(usize::MAX));
            let adjustment = loadings.adjustment();
            if adjustment.least_eigenvalue.abs() > 1e-9 {
                prop_assert_eq!(loadings.repair(), adjustment.repaired.then_some(adjustment.largest_change));
            }
            prop_assert!(factors.is_some() || adjustment.repaired || adjustment.largest_change < 1e-10);
            if loadings.factors() > 1 {
                let halved: Vec<f64> = skews.iter().map(|skew| skew / 2.0).collect();
                assert_keeps_variances_and_skews(&loadings.with_skews(&halved).unwrap(), &halved);
            }
        }
    }

    #[test]
    fn turning_an_orthogonal_frame_equals_a_fresh_build(
        rates in any_form(), vols in any_form(), skews in any_skews(), factors in prop::option::of(2..12usize),
    ) {
        let times = grid(skews.len(), 0.5);
        let build = |skews: &[f64]| Loadings::joint(&times, &rates, &vols, &Cross::Orthogonal, skews, factors).unwrap();
        prop_assert_eq!(build(&vec![1.0; skews.len()]).with_skews(&skews).unwrap(), build(&skews));
    }
}
