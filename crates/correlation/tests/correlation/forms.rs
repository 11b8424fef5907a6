use crate::*;
use core_types::document::{Read, parse_json, parse_toml};
use correlation::{Cross, Properties, joint_matrix};
use ndarray::{Array2, array};
use proptest::prelude::*;

/// A symmetric matrix from its entries for `i < j`.
fn from_upper(n: usize, entry: impl Fn(usize, usize) -> f64) -> Array2<f64> {
    Array2::from_shape_fn((n, n), |(i, j)| if i == j { 1.0 } else { entry(i.min(j), i.max(j)) })
}

#[test]
fn exponential_is_rebonato_white_36() {
    let times = [0.0, 0.25, 1.0, 4.0, 30.0_f64];
    let expected = from_upper(5, |i, j| 0.4 + 0.6 * (-0.15 * (times[j] - times[i])).exp());
    assert!(gap(&exponential(0.4, 0.15).matrix(&times).unwrap(), &expected) < 1e-15);
}

#[test]
fn schoenmakers_coffey_is_their_closed_form() {
    for n in [4, 5, 40] {
        let expected = from_upper(n, |i, j| {
            let (i, j, m) = (i as f64 + 1.0, j as f64 + 1.0, n as f64);
            let q = i * i + j * j + i * j - 3.0 * m * (i + j) + 3.0 * (i + j) + 2.0 * m * m - m - 4.0;
            (-(j - i) / (m - 1.0) * (-0.3_f64.ln() + 0.9 * q / ((m - 2.0) * (m - 3.0)))).exp()
        });
        let found = Form::SchoenmakersCoffey { long_run: 0.3, eta: 0.9 }.matrix(&grid(n, 0.5)).unwrap();
        assert!(gap(&found, &expected) < 1e-14);
    }
    for n in [2, 3] {
        let found = Form::SchoenmakersCoffey { long_run: 0.3, eta: 0.9 }.matrix(&grid(n, 0.5)).unwrap();
        assert!((found[[0, n - 1]] - 0.3).abs() < 1e-15);
    }
}

#[test]
fn the_semi_parametric_form_subtracts_both_sums() {
    let deltas = vec![0.05, 0.0, 0.02, 0.01];
    let expected = from_upper(5, |i, j| {
        let between: f64 = (i + 1..=j).map(|k| (k - i) as f64 * deltas[k - 1]).sum();
        let after: f64 = (j + 1..5).map(|k| (j - i) as f64 * deltas[k - 1]).sum();
        (-between - after).exp()
    });
    assert!(gap(&Form::SchoenmakersCoffeySemi { deltas }.matrix(&grid(5, 1.0)).unwrap(), &expected) < 1e-15);
}

#[test]
fn doust_multiplies_neighbours() {
    let free = Form::DoustFree { b: vec![0.9, -0.5] }.matrix(&grid(3, 1.0)).unwrap();
    assert_eq!(free, array![[1.0, 0.9, -0.45], [0.9, 1.0, -0.5], [-0.45, -0.5, 1.0]]);
    let two = Form::Doust { beta: 0.2, gamma: 2.0 }.matrix(&grid(4, 1.0)).unwrap();
    assert!((two[[1, 3]] - (-0.2_f64 / 4.0 - 0.2 / 9.0).exp()).abs() < 1e-15);
}

#[test]
fn lesniewski_reads_the_earlier_forward_and_is_defined_today() {
    let form = Form::Lesniewski { long_run: 0.6, mu: 0.25, decay: 0.3, kappa: 0.5 };
    let matrix = form.matrix(&[0.0, 4.0, 9.0]).unwrap();
    let level = 0.6 * 1.0_f64.tanh();
    assert!((matrix[[2, 1]] - level - (1.0 - level) * (-0.15_f64 * 5.0).exp()).abs() < 1e-15);
    assert!((matrix[[0, 2]] - level - (1.0 - level) * (-0.15_f64 * 9.0).exp()).abs() < 1e-15);
}

#[test]
fn cross_forms_have_forwards_in_rows() {
    let (rates, vols) = (exponential(0.5, 0.1), exponential(0.6, 0.2));
    let corners = |cross| {
        let joint = joint_matrix(&[0.0, 2.0], &rates, &vols, &cross, &[-0.4, 0.1]).unwrap();
        assert_eq!((joint[[0, 2]], joint[[1, 3]]), (-0.4, 0.1));
        assert_eq!(joint, joint.t());
        array![[joint[[0, 3]], joint[[1, 2]]]]
    };
    let e = f64::exp;
    let split = corners(Cross::RebonatoWhite { decay: 0.05, decay_above: Some(0.3) });
    assert!(gap(&split, &array![[-0.2 * e(-0.6), 0.2 * e(-0.1)]]) < 1e-15);
    assert!(gap(&corners(Cross::Lesniewski { decay: 0.05 }), &array![[-0.4 * e(-0.1), 0.1 * e(-0.1)]]) < 1e-15);
    let rho = 0.5 + 0.5 * e(-0.2);
    assert!(gap(&corners(Cross::Orthogonal), &array![[0.1 * rho, -0.4 * rho]]) < 1e-15);
    assert_eq!(corners(Cross::Explicit { matrix: vec![vec![-0.4, 0.2], vec![0.3, 0.1]] }), array![[0.2, 0.3]]);
}

#[test]
fn nawalkhas_properties_tell_the_forms_apart() {
    let times = grid(12, 0.5);
    let of = |form: Form| Properties::of(&times, form.matrix(&times).unwrap().view()).unwrap();
    let flat = of(exponential(0.5, 0.1));
    assert!(flat.is_valid() && flat.time_homogeneous && flat.positive_long_run && !flat.rises_along_curve);
    let rising = of(Form::named("doust").unwrap());
    assert!(rising.is_valid() && !rising.time_homogeneous && rising.positive_long_run && rising.rises_along_curve);
    let opposed = of(exponential(-0.5, 1.0));
    assert!(opposed.bounded && !opposed.semi_definite && !opposed.positive_long_run && !opposed.is_valid());
    let broken = Properties::of(&[0.0, 1.0], array![[0.9, 1.2], [0.3, 1.0]].view()).unwrap();
    assert!(!broken.unit_diagonal && !broken.symmetric && !broken.bounded);
}

#[test]
fn lists_and_cross_forms_survive_a_file() {
    let matrix = vec![vec![1.0, 1.0 / 3.0], vec![1.0 / 3.0, 1.0]];
    for form in [
        Form::SchoenmakersCoffeySemi { deltas: vec![0.1 / 3.0, 0.0] },
        Form::DoustFree { b: vec![-1.0 / 7.0] },
        Form::Explicit { matrix: matrix.clone() },
    ] {
        assert_eq!(Form::read(&parse_json(&form.to_value().to_string()).unwrap(), "rates"), Ok(form));
    }
    for cross in [
        Cross::RebonatoWhite { decay: 0.1, decay_above: None },
        Cross::RebonatoWhite { decay: 0.1, decay_above: Some(0.1) },
        Cross::Lesniewski { decay: 0.1 / 3.0 },
        Cross::Explicit { matrix },
        Cross::Orthogonal,
    ] {
        assert_eq!(Cross::read(&parse_json(&cross.to_value().to_string()).unwrap(), "cross"), Ok(cross));
    }
}

#[test]
fn a_file_error_names_its_key() {
    let read = |text| Form::read(&parse_toml(text).unwrap(), "rates");
    assert_eq!(read("form = 'doust'\nbeta = 0.1"), Ok(Form::Doust { beta: 0.1, gamma: 1.0 }));
    refused(read("form = 'doust'\nbeta = 0.1\ngama = 1"), "rates: unknown key `gama`; did you mean `gamma`?");
    refused(read("form = 'dust'"), "did you mean `doust`?");
    refused(read("form = 'exponential'\nlong_run = 0.5"), "rates: missing key `decay`");
    refused(read("form = 'exponential'\nlong_run = 0.5\ndecay = -1"), "rates: decay must be zero or more, not -1");
}

#[test]
fn bad_forms_are_refused() {
    let times = grid(2, 1.0);
    refused(exponential(f64::NAN, 0.1).matrix(&times), "long_run must be between -1 and 1, not NaN");
    refused(exponential(0.5, 0.1).matrix(&[]), "length of times");
    refused(exponential(0.5, 0.1).matrix(&[1.0, 1.0]), "times must rise");
    refused(exponential(0.5, 0.1).with_parameters(&[0.5]), "has 2 parameters, not 1");
    refused(Form::SchoenmakersCoffey { long_run: 0.9, eta: 0.5 }.matrix(&times), "eta");
    refused(Form::DoustFree { b: vec![0.5; 2] }.matrix(&times), "b must have 1 entries");
    refused(Form::named("doust-free"), "no typical values");
    let explicit = |matrix| Form::Explicit { matrix }.matrix(&times);
    refused(explicit(vec![vec![1.0, 0.5], vec![0.5]]), "matrix[1] must have 2 entries");
    refused(explicit(vec![vec![1.0, 0.5], vec![0.4, 1.0]]), "symmetric");
    refused(explicit(vec![vec![1.0, 0.5], vec![0.5, 0.9]]), "diagonal");
    refused(explicit(vec![vec![1.0, 1.5], vec![1.5, 1.0]]), "matrix[0][1] must be between -1 and 1");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_point_within_the_bounds_is_a_form(form in any_form(), count in 1..30usize) {
        let times = grid(count, 0.5);
        let matrix = form.matrix(&times).unwrap();
        let found = Properties::of(&times, matrix.view()).unwrap();
        prop_assert!(found.unit_diagonal && found.symmetric && found.bounded);
        prop_assert!(found.semi_definite || form.name() == "lesniewski");

        let values: Vec<f64> = form.parameters().iter().map(|p| p.value).collect();
        prop_assert!(gap(&form.with_parameters(&values).unwrap().matrix(&times).unwrap(), &matrix) < 1e-14);
        prop_assert_eq!(Form::read(&parse_json(&form.to_value().to_string()).unwrap(), "rates"), Ok(form));
    }
}
