use crate::*;
use correlation::estimate;
use ndarray::{Array2, Axis, array};
use proptest::prelude::*;
use std::f64::consts::PI;

/// Three annual forwards whose changes have exactly the correlation of `rows`, as zero rates. The shocks are waves,
/// which are orthogonal over whole periods, on top of a drift.
fn history(rows: &Array2<f64>) -> Array2<f64> {
    let shocks = Array2::from_shape_fn((17, 3), |(day, k)| (2.0 * PI * ((k + 1) * day) as f64 / 16.0).sin());
    let mut curves = shocks.dot(&rows.t()) * array![4e-4, 9e-4, 6e-4] - 1e-4;
    curves.accumulate_axis_inplace(Axis(0), |yesterday, today| *today += yesterday);
    curves.accumulate_axis_inplace(Axis(1), |shorter, longer| *longer += shorter);
    curves / array![1.0, 2.0, 3.0]
}

fn rows() -> Array2<f64> {
    array![[1.0, 0.0, 0.0], [0.8, 0.6, 0.0], [0.36, 0.48, 0.8]]
}

#[test]
fn forwards_between_pillars_recover_their_correlation() {
    let found = estimate(&[1.0, 2.0, 3.0], history(&rows()).view(), &grid(4, 1.0)).unwrap();
    assert!(gap(&found.matrix, &rows().dot(&rows().t())) < 1e-13);
    assert_eq!((found.changes, found.extrapolated), (16, 0));
}

#[test]
fn a_fine_grid_is_smooth_and_extrapolation_is_counted() {
    let found = estimate(&[1.0, 2.0, 3.0], history(&rows()).view(), &grid(33, 0.125)).unwrap();
    assert!((0..24).all(|i| (0.97..1.0 - 1e-7).contains(&found.matrix[[i, i + 1]])));
    assert_eq!(found.extrapolated, 8);
    assert!(found.matrix[[24, 31]] > 1.0 - 1e-13);
}

#[test]
fn bad_histories_are_refused() {
    let (pillars, times, mut curves) = ([1.0, 2.0, 3.0], grid(4, 1.0), history(&rows()));
    refused(estimate(&pillars[..2], curves.view(), &times), "2 pillars need 2 columns");
    refused(estimate(&[0.0, 1.0, 2.0], curves.view(), &times), "pillar_times[0] must be positive");
    refused(estimate(&pillars, curves.view(), &[0.0]), "2 or more");
    refused(estimate(&pillars, Array2::zeros((2, 3)).view(), &times), "3 or more curves");
    refused(estimate(&pillars, Array2::from_elem((9, 3), 0.03).view(), &times), "do not vary");
    curves[[4, 1]] = f64::NAN;
    refused(estimate(&pillars, curves.view(), &times), "the 2-year zero rate of curve 5");
}

#[test]
fn a_fit_recovers_the_form_that_made_its_target() {
    let times = grid(30, 0.5);
    let deltas = (0..29).map(|k| if k % 3 == 1 { 0.01 / (1.0 + k as f64) } else { 0.0 }).collect();
    for (start, truth) in [
        (exponential(1.0, 0.0), exponential(0.2, 0.35)),
        (Form::named("schoenmakers-coffey").unwrap(), Form::SchoenmakersCoffey { long_run: 0.15, eta: 1.7 }),
        (Form::named("doust").unwrap(), Form::Doust { beta: 0.4, gamma: 0.7 }),
        (Form::named("lesniewski").unwrap(), Form::Lesniewski { long_run: 0.7, mu: 0.2, decay: 0.5, kappa: 0.6 }),
        (Form::SchoenmakersCoffeySemi { deltas: Vec::new() }, Form::SchoenmakersCoffeySemi { deltas }),
        (Form::DoustFree { b: vec![0.5; 29] }, Form::DoustFree { b: (0..29).map(|k| 0.7 + 0.01 * k as f64).collect() }),
    ] {
        let fit = start.fit(&times, truth.matrix(&times).unwrap().view()).unwrap();
        assert!(fit.converged && fit.rms_error < 1e-10, "{fit:?}");
        assert!(fit.form.parameters().iter().zip(truth.parameters()).all(|(a, b)| (a.value - b.value).abs() < 1e-8));
    }
}

#[test]
fn a_fit_reports_its_error_and_its_bounds() {
    // No exponential within the bounds is negative, so the best is the one nearest to zero.
    let target = array![[1.0, -0.3], [-0.3, 1.0]];
    let fit = exponential(0.5, 0.1).fit(&[0.0, 1.0], target.view()).unwrap();
    assert!((fit.rms_error - 0.3 - (-5.0_f64).exp()).abs() < 1e-15);
    assert_eq!(fit.on_bounds.iter().map(|p| p.name).collect::<Vec<_>>(), ["long_run", "decay"]);
    let explicit = Form::Explicit { matrix: Vec::new() }.fit(&[0.0, 1.0], target.view()).unwrap();
    assert_eq!(explicit.form.matrix(&[0.0, 1.0]).unwrap(), target);
    refused(exponential(0.5, 0.1).fit(&[0.0], target.view()), "must have 1 rows");
    refused(exponential(f64::NAN, 0.1).fit(&[0.0, 1.0], target.view()), "long_run");
    refused(Form::DoustFree { b: Vec::new() }.fit(&grid(241, 0.25), Array2::eye(241).view()), "at most 240");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_wider_family_fits_no_worse(truth in any_form(), count in 1..10usize) {
        let times = grid(count, 0.5);
        let target = truth.matrix(&times).unwrap();
        let error = |form: Form| form.fit(&times, target.view()).unwrap().rms_error;
        let semi = error(Form::SchoenmakersCoffeySemi { deltas: Vec::new() });
        prop_assert!(semi <= error(Form::named("schoenmakers-coffey").unwrap()) + 1e-8);
        let free = error(Form::DoustFree { b: Vec::new() });
        prop_assert!(free <= semi + 1e-8);
    }
}
