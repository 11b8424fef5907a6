//! The averaged parameters against their limits, and their adjoint against differences.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use core_types::{Fixing, ForwardCurve, OptionType, Swap};
use correlation::Form;
use lmm_models::Field;
use lmm_models::{Kind, Model, ModelBuilder};
use swaption_approx::{Approximation, Averaging, Rate, Route};
use vol_functions::{Abcd, Piecewise, Surface};

fn level(value: f64) -> Surface {
    Surface::new([0.0], [0.0], vec![vec![value]]).unwrap()
}

fn builder(fixing: Fixing) -> ModelBuilder {
    let curve = ForwardCurve::flat(0.04, 0.5, 12).unwrap().to_builder().fixing(fixing).build().unwrap();
    let builder = Model::builder(Kind::Rebonato, curve).shift(0.02).beta(0.5).g(0.04).h(0.1).skew(-0.4);
    builder.rate_correlation(Form::Exponential { long_run: 0.4, decay: 0.2 }).factors(6)
}

#[test]
fn constant_coefficients_are_their_own_averages() {
    let model = builder(Fixing::InAdvance).h(0.02).h_surface(level(0.0)).build().unwrap();
    let sabr = Approximation::new(&model).smile(Rate::Forward(6)).unwrap().sabr().unwrap();
    assert_relative_eq!([sabr.alpha, sabr.nu, sabr.rho][..], [0.04, 0.02, -0.4], max_relative = 1e-3);
}

#[test]
fn a_burst_at_the_start_averages_as_its_integrals_say() {
    let burst = Piecewise::new([0.0, 1.0], [1.0, 0.0]).unwrap();
    let model = builder(Fixing::InAdvance).h(0.02).skew(0.0).h_calendar(burst).h_surface(level(0.0)).build().unwrap();
    let sabr = Approximation::new(&model).smile(Rate::Forward(8)).unwrap().sabr().unwrap();
    // ν² = 3 / T³ ∫ h² (T − t)² dt, over the first of four years.
    assert_relative_eq!(sabr.nu, 0.02 * (1.0 - 0.75f64.powi(3)).sqrt(), max_relative = 1e-3);
}

#[test]
fn at_a_low_volatility_of_volatility_every_route_gives_one_price() {
    let plain = builder(Fixing::InArrears).g(Abcd::new(0.01, 0.02, 0.8, 0.03).unwrap());
    let corrected = plain.clone().skew_surface(level(0.3)).build().unwrap();
    let turned = plain.skew(((-0.4f64).atanh() + 0.3).tanh()).build().unwrap();
    for rate in [Rate::Forward(0), Rate::Forward(7), Rate::Swap(Swap::new(4, 12, 2).unwrap())] {
        let vol = |model, route| Approximation::new(model).route(route).smile(rate).unwrap().normal_vol(0.042).unwrap();
        assert_relative_eq!(vol(&corrected, Route::Second), vol(&turned, Route::Second), max_relative = 2e-3);
        assert_relative_eq!(
            vol(&corrected, Route::FirstFrozen),
            vol(&turned, Route::FirstFrozen),
            max_relative = 1e-12
        );
    }
}

#[test]
fn a_rate_with_no_volatility_is_worth_its_intrinsic_value() {
    let model = builder(Fixing::InAdvance).k(0.0).h_surface(level(0.0)).build().unwrap();
    for forward in [0, 5] {
        let smile = Approximation::new(&model).smile(Rate::Forward(forward)).unwrap();
        assert_abs_diff_eq!(smile.price(OptionType::Call, 0.03).unwrap(), 0.01 * smile.annuity(), epsilon = 1e-15);
    }
}

#[test]
fn the_adjoint_matches_differences() {
    let shape = |time: f64, left: f64| 0.3 - 0.1 * time + 0.05 * left * time;
    let model = |field: Field, by: f64| {
        let surface = |own: Field| {
            let scale = if own == field { 1.0 + by } else { 1.0 };
            let rows = [0.0, 6.0].map(|time| [0.0, 6.0].map(|left| scale * shape(time, left)).to_vec());
            Surface::new([0.0, 6.0], [0.0, 6.0], rows.to_vec()).unwrap()
        };
        let builder = builder(Fixing::InArrears).h(0.5).g_surface(surface(Field::Vol));
        builder.h_surface(surface(Field::VolOfVol)).skew_surface(surface(Field::Skew)).build().unwrap()
    };
    let (long, short) = (Swap::new(3, 11, 2).unwrap(), Swap::new(3, 5, 2).unwrap());
    let rates = [Rate::Forward(5), Rate::Swap(long), Rate::Spread { long, short }];
    for (field, n) in Field::ALL.into_iter().flat_map(|field| (0..3).map(move |n| (field, n))) {
        let [base, up, down] = [0.0, 1e-6, -1e-6].map(|by| model(field, by));
        let averaging = Averaging::new(&base, &rates).unwrap();
        let times: Vec<f64> = averaging.times().collect();
        let [up, down] = [&up, &down].map(|model| Averaging::new(model, &rates).unwrap().averages(n));
        for (which, slopes) in averaging.averages_and_slopes(n).1.iter().enumerate() {
            let moved = |(slice, column): (usize, usize)| {
                shape(times[slice], base.to_expiry(slopes.first_forward + column, times[slice]))
            };
            let found: f64 =
                slopes.by_field[field as usize].indexed_iter().map(|(cell, slope)| slope * moved(cell)).sum();
            assert_abs_diff_eq!(found, (up[which] - down[which]) / 2e-6, epsilon = 1e-7);
        }
    }
}
