//! What must hold for any factors, and what must be refused.

use core_types::{Fixing, ForwardCurve, OptionType, Swap};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use short_rate::{Factor, Precision, RateOptions, ShortRate};

/// From a speed or a level of zero to ten times the usual volatility.
fn model() -> impl Strategy<Value = ShortRate> {
    let scale = |most: f64| prop_oneof![1 => Just(0.0), 6 => (-5.0..0.0).prop_map(move |log: f64| most * log.exp())];
    let factor = move |new: fn(f64) -> Factor, vol: f64, state: f64| {
        (-6.0..0.0, scale(3.0), scale(state), scale(state)).prop_map(
            move |(log, speed, initial, level): (f64, _, _, _)| {
                new(vol * log.exp()).with_speed(speed).with_initial(initial).with_level(level)
            },
        )
    };
    let some = |factor, least| prop::collection::vec(factor, least..3);
    let affine = (some(factor(Factor::square_root, 0.3, 0.1), 1), some(factor(Factor::gaussian, 0.03, 0.0), 0));
    prop_oneof![
        affine.prop_map(|(roots, gaussians)| [roots, gaussians].concat()),
        some(factor(Factor::squared, 0.15, 0.3), 1)
    ]
    .prop_map(|factors| ShortRate::new(factors).unwrap())
}

fn curve(fixing: Fixing) -> ForwardCurve {
    let times = [0.0, 0.02, 0.27, 1.0, 2.0, 3.0, 10.0, 11.0, 12.0, 15.0];
    ForwardCurve::builder(times, 0.03).basis(0.002).fixing(fixing).build().unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn prices_fall_with_the_strike_and_are_convex_in_it(model in model(), start in 0usize..8, is_a_swap: bool, width in -9.0..-4.0f64) {
        let curve = curve(Fixing::InArrears);
        let rate = if is_a_swap { curve.swap_flows(Swap::new(start, 9, 1).unwrap()) } else { curve.forward_flows(start) }.unwrap();
        let [full, coarse] = [Precision::Full, Precision::ForAFit].map(|it| RateOptions::new(&model, &curve, &rate, it).unwrap());
        let strikes: Vec<f64> = (-6..=6).map(|n| full.forward() + f64::from(n) * width.exp()).collect();
        let calls: Vec<f64> = strikes.iter().map(|strike| full.price(OptionType::Call, *strike).unwrap()).collect();
        let slack = 1e-12;
        for three in calls.windows(3) {
            prop_assert!(three[1] <= three[0] + slack && three[0] + three[2] >= 2.0 * three[1] - slack, "{calls:?}");
        }
        for (strike, call) in strikes.iter().zip(&calls) {
            let error = coarse.price(OptionType::Call, *strike).unwrap() - call;
            prop_assert!(error.abs() < 1e-9 + 1e-3 * calls[6], "{error:e} at {strike} of {calls:?}");
        }
    }
}

#[test]
fn any_strike_has_a_price_or_an_error() {
    let factors = [Factor::square_root(0.1).with_initial(0.02), Factor::gaussian(1e-6)];
    let (model, curve) = (ShortRate::new(factors).unwrap(), curve(Fixing::InArrears));
    let swap = Swap::new(3, 9, 1).unwrap();
    let prices = |option_type, strike| {
        [model.swaption(&curve, swap, option_type, strike), model.caplet(&curve, 4, option_type, strike)]
    };
    for strike in [5.0, 1e3, 1e12] {
        assert!(prices(OptionType::Call, strike).iter().all(|price| *price.as_ref().unwrap() < 1e-12), "{strike}");
        assert!(prices(OptionType::Put, -strike).iter().all(|price| *price.as_ref().unwrap() < 1e-12), "{strike}");
    }
    assert!(prices(OptionType::Call, f64::NAN).iter().all(Result::is_err));
    assert!(model.caplet(&curve, 9, OptionType::Call, 0.03).is_err());
    assert!(model.bond(&curve, 2.0, 1.0, &[0.0; 2]).is_err() && model.bond(&curve, 1.0, 2.0, &[0.0]).is_err());
}

#[test]
fn bad_factors_are_named() {
    let gaussian = Factor::gaussian(0.01);
    let three = |rho: f64| {
        ShortRate::new([gaussian; 3])?.with_correlation(vec![
            vec![1.0, rho, rho],
            vec![rho, 1.0, rho],
            vec![rho, rho, 1.0],
        ])
    };
    let cases = [
        (ShortRate::new([gaussian, gaussian.with_speed(-0.1)]), "gaussian[1]: speed must be zero or more"),
        (ShortRate::new([gaussian.with_vol(0.0)]), "vol must be positive"),
        (ShortRate::new([gaussian.with_level(0.02)]), "no initial and no level"),
        (ShortRate::new([gaussian, Factor::square_root(0.1).with_initial(-0.01)]), "square_root[0]: initial"),
        (ShortRate::new([Factor::squared(f64::NAN)]), "factors[0]: vol"),
        (ShortRate::new([Factor::squared(0.1), gaussian]), "cannot be mixed"),
        (ShortRate::new([]), "number of factors"),
        (three(-0.51), "not positive semi-definite"),
        (ShortRate::new([gaussian; 2]).unwrap().with_correlation(vec![vec![1.0, 0.2], vec![0.3, 1.0]]), "symmetric"),
        (ShortRate::new([gaussian; 2]).unwrap().with_correlation(vec![vec![1.0]]), "2 rows of 2"),
    ];
    for (outcome, cause) in cases {
        assert!(outcome.as_ref().is_err_and(|error| error.to_string().contains(cause)), "{outcome:?} lacks {cause}");
    }
    assert!(three(-0.5).is_ok() && three(1.0).is_ok(), "a singular matrix is valid");
}
