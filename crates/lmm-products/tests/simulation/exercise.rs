//! Both bounds on a Bermudan's price.

use crate::models;
use crate::{assert_near, cases, paths, price, value};
use core_types::{Fixing, Strike};
use lmm_models::Kind;
use lmm_products::{Index, Leg, Side, Trade};

#[test]
fn the_bounds_bracket_hull_and_whites_lattice_within_one_per_cent() {
    let (model, trades, expected) = cases::load("hull-white-bermudan");
    let found = value(&model, &trades, &paths(131_072).upper_bound(true));
    let bermudans =
        found.iter().zip(expected).filter_map(|(it, exact)| Some((it.price, it.exercise.as_ref()?, exact.value)));
    let checked = bermudans.inspect(|(lower, exercise, exact)| {
        let upper = exercise.upper_bound.unwrap();
        assert!(lower.value - 4.0 * lower.std_error < *exact && *exact < upper.value + 4.0 * upper.std_error);
        assert!(exercise.gap.unwrap().value < 0.01 * exact, "{exercise:?}");
    });
    assert_eq!(checked.count(), 3);
}

#[test]
fn a_bermudan_beats_its_dearest_european_and_has_a_small_gap_in_every_model() {
    let mut book = vec![Trade::bermudan_swaption(Side::Payer, 1.0, 5.0, 0.043)];
    book.extend([1.0, 2.0, 3.0, 4.0].map(|start| Trade::swaption(Side::Payer, start, 5.0, 0.043)));
    for kind in Kind::ALL {
        let found = value(&models::of_kind(*kind, Fixing::InArrears), &book, &paths(8192).upper_bound(true));
        for european in &found[1..] {
            let extra = found[0].minus(european);
            assert!(extra.value > 4.0 * extra.std_error, "{kind}");
        }
        let exercise = found[0].exercise.as_ref().unwrap();
        assert_eq!(exercise.dates, [2, 4, 6, 8]);
        assert!((0.3..1.0).contains(&exercise.probabilities.iter().sum::<f64>()), "{kind}: {exercise:?}");
        assert!((0.0..0.02 * found[0].price.value).contains(&exercise.gap.unwrap().value), "{kind}: {exercise:?}");
    }
}

#[test]
fn with_one_date_it_is_the_european() {
    let book = [
        Trade::swaption(Side::Receiver, 4.0, 5.0, 0.045),
        Trade::bermudan_swaption(Side::Receiver, 4.0, 5.0, 0.045),
        Trade::bermudan_swaption(Side::Receiver, 1.0, 5.0, 0.045).with_non_call(4.0),
    ];
    for (name, model) in models::all(Fixing::InAdvance) {
        let found = price(&model, &book, &paths(1024).hedges(false));
        assert!(found.iter().all(|it| (it.value - found[0].value).abs() < 1e-15), "{name}: {found:?}");
    }
}

#[test]
fn a_callable_swap_is_the_swap_and_a_bermudan_to_leave_it() {
    let leg = Leg::new(Index::Floating, 1.0, 5.0).period(1.0).gearing(0.0).spread(0.042).funded(0.0);
    let book = [leg.clone().callable().into(), leg.into(), Trade::bermudan_swaption(Side::Payer, 2.0, 5.0, 0.042)];
    let found = value(&models::of_kind(Kind::Rebonato, Fixing::InAdvance), &book, &paths(65_536));
    // The two rules are fitted apart, and each loses a little.
    let bermudan = found[2].price;
    assert_near(
        found[0].minus(&found[1]),
        bermudan.value,
        4.0 * bermudan.std_error + 0.003 * bermudan.value,
        "the call",
    );
}

#[test]
fn regressors_that_never_move_or_move_together_do_no_harm() {
    let like = models::of_kind(Kind::Displaced, Fixing::InAdvance).to_builder();
    let book = [Trade::bermudan_swaption(Side::Payer, 1.0, 5.0, Strike::from(0.03))];
    let frozen = like.g(0.0).build().unwrap();
    let intrinsic = |start: f64| {
        let swap = frozen.curve().swap(start, 5.0, None).unwrap();
        frozen.curve().annuity(swap).unwrap() * (frozen.curve().swap_rate(swap).unwrap() - 0.03)
    };
    let best = [1.0, 2.0, 3.0, 4.0].map(intrinsic).into_iter().fold(0.0, f64::max);
    assert_near(price(&frozen, &book, &paths(256))[0], best, 1e-12, "no volatility");
}
