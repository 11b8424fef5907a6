//! Hedges as control variates: no bias, far less noise, and errors that can be believed.

use crate::models::{self, FIXINGS};
use crate::{assert_near, paths, value};
use core_types::{Estimate, Fixing};
use lmm_mc::{Draws, Measure, Pricer, Product, Script};
use lmm_models::Kind;
use lmm_products::{Leg, Side, Trade};

/// A right to nothing, and then one that is always used, so that no rule can bias their value. Both lie inside a step.
struct BondInThreeYears;

impl Product for BondInThreeYears {
    fn cash_flows(&self, script: &Script) -> core_types::Result<()> {
        script.exercise_right_at(1.3, script.constant(0.0), &[script.rate_at(1.3, 3.0, 5.0)]);
        let bond = script.bond_at(2.9, 5.0);
        script.exercise_right_at(2.9, bond * bond, &[script.rate_at(2.9, 3.0, 5.0), script.volatility_at(2.9, 4.0)]);
        Ok(())
    }
}

/// What that right pays, with no right and so no hedge.
struct SquaredBond;

impl Product for SquaredBond {
    fn cash_flows(&self, script: &Script) -> core_types::Result<()> {
        script.pay_at(2.9, script.bond_at(2.9, 5.0) * script.bond_at(2.9, 5.0));
        Ok(())
    }
}

#[test]
fn hedges_gain_nothing_on_average_in_any_model() {
    for (fixing, measure) in FIXINGS.into_iter().zip([Measure::Spot, Measure::Terminal]) {
        for (name, model) in models::all(fixing) {
            let book: [&dyn Product; 2] = [&BondInThreeYears, &SquaredBond];
            let found = Pricer::new(&model, &book, &paths(16_384).measure(measure)).unwrap().run().unwrap().trades;
            assert_near(found[0].minus(&found[1]), 0.0, 0.0, &name);
        }
    }
}

#[test]
fn they_cut_the_noise_of_every_sort_of_right_in_every_kind() {
    let book = [
        Trade::bermudan_swaption(Side::Payer, 1.0, 5.0, 0.043),
        Trade::zero_coupon_callable(0.0, 5.0, 0.04),
        Leg::inverse_floater(0.5, 5.0, 0.08).funded(0.0).callable().into(),
    ];
    for kind in Kind::ALL {
        let (model, settings) = (models::of_kind(*kind, Fixing::InAdvance), paths(8192).draws(Draws::Pseudo));
        let [hedged, plain] = [true, false].map(|wanted| value(&model, &book, &settings.clone().hedges(wanted)));
        for (hedged, plain) in hedged.iter().zip(&plain) {
            assert!(
                hedged.price.std_error < 0.5 * plain.price.std_error,
                "{kind}: {:?}, {:?}",
                hedged.price,
                plain.price
            );
            assert_near(hedged.minus(plain), 0.0, 0.0, kind);
        }
    }
}

#[test]
fn a_hedged_price_and_its_greeks_lie_within_their_intervals_ninety_five_times_in_a_hundred() {
    const SEEDS: u64 = 200;
    let model = models::of_kind(Kind::Rebonato, Fixing::InAdvance);
    let figures = |count: u64, seed: u64| -> [Estimate; 3] {
        let book = [Trade::bermudan_swaption(Side::Payer, 1.0, 3.0, 0.037)];
        let found = value(&model, &book, &paths(count).seed(seed).greeks(true).threads(1)).remove(0);
        let (greeks, [all, none]) = (found.greeks.unwrap(), [[1.0; 10], [0.0; 10]]);
        [found.price, greeks.along(&all, &none).unwrap(), greeks.along(&none, &all).unwrap()]
    };
    let (precise, runs) = (figures(1 << 19, SEEDS), Vec::from_iter((0..SEEDS).map(|seed| figures(2048, seed))));
    for (n, precise) in precise.iter().enumerate() {
        let covers = |run: &&[Estimate; 3]| (run[n].value - precise.value).abs() < 1.96 * run[n].std_error;
        let share = runs.iter().filter(covers).count() as f64 / SEEDS as f64;
        // Three standard errors of a binomial share.
        assert!((share - 0.95).abs() < 3.0 * (0.95 * 0.05 / SEEDS as f64).sqrt(), "figure {n}: {share}");
    }
}
