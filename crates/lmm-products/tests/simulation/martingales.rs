//! What must hold under every measure, whatever the volatilities are.

use crate::models::{self, FIXINGS};
use crate::{assert_near, paths, price};
use core_types::{Fixing, ForwardCurve, Result, Strike, Time};
use correlation::Form;
use lmm_mc::{Measure, Pricer, Product, Scheme, Script};
use lmm_models::{Kind, Model};
use lmm_products::{Side, Trade, Trigger};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const MEASURES: [Measure; 3] = [Measure::Spot, Measure::Terminal, Measure::Forward(Time::Years(2.5))];

/// A bond that is sold at an earlier date, so that its price goes through the simulated curve.
struct SoldBond {
    sold: usize,
    matures: usize,
}

impl Product for SoldBond {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        script.pay(self.sold, script.bond(self.sold, self.matures));
        Ok(())
    }
}

fn assert_bonds_hold(model: &Model, settings: &lmm_mc::Settings, bias: f64, what: &str) {
    let bonds = [(3, 3), (3, 10), (7, 8), (10, 10)].map(|(sold, matures)| SoldBond { sold, matures });
    let book: Vec<&dyn Product> = bonds.iter().map(|bond| bond as _).collect();
    for (bond, found) in bonds.iter().zip(Pricer::new(model, &book, settings).unwrap().run().unwrap().trades) {
        assert_near(found.price, model.curve().discounts()[bond.matures], bias, (what, bond.sold, bond.matures));
    }
}

#[test]
fn bonds_are_martingales_in_every_model_under_every_measure() {
    for (name, model) in FIXINGS.into_iter().flat_map(models::all) {
        for measure in MEASURES {
            assert_bonds_hold(&model, &paths(16_384).measure(measure), 2e-5, &format!("{name}, {measure:?}"));
        }
    }
}

#[test]
fn every_scheme_keeps_them_so() {
    for (name, model) in FIXINGS.into_iter().flat_map(models::all) {
        let schemes = [Scheme::Euler, Scheme::LongJump];
        for scheme in schemes.into_iter().take(1 + usize::from(model.kind().is_lognormal())) {
            for measure in MEASURES {
                let settings = paths(8192).measure(measure).scheme(scheme);
                assert_bonds_hold(&model, &settings, 1e-4, &format!("{name}, {measure:?}, {scheme:?}"));
            }
        }
    }
}

#[test]
fn options_cost_the_same_under_every_measure() {
    let book = [Trade::cap(1.0, 5.0, 0.05), Trade::swaption(Side::Receiver, 2.0, 5.0, Strike::Offset(-0.01))];
    for (name, model) in FIXINGS.into_iter().flat_map(models::all) {
        let [spot, others @ ..] = MEASURES.map(|measure| price(&model, &book, &paths(32_768).measure(measure)));
        for (spot, other) in others.iter().flat_map(|other| spot.iter().zip(other)) {
            assert_near(*other, spot.value, 4.0 * spot.std_error, &name);
        }
    }
}

#[test]
fn and_by_long_jumps_as_by_steps() {
    let book = [Trade::cap(1.0, 5.0, 0.05), Trade::swaption(Side::Receiver, 2.0, 4.0, Strike::Offset(-0.01))];
    for (name, model) in FIXINGS.into_iter().flat_map(models::all).filter(|(_, model)| model.kind().is_lognormal()) {
        let [stepped, jumped] =
            [Scheme::PredictorCorrector, Scheme::LongJump].map(|it| price(&model, &book, &paths(65_536).scheme(it)));
        stepped
            .iter()
            .zip(jumped)
            .for_each(|(stepped, jumped)| assert_near(jumped, stepped.value, 4.0 * stepped.std_error, &name));
    }
}

#[test]
fn a_forward_at_its_barrier_stays_a_martingale() {
    let curve = ForwardCurve::flat(0.005, 0.5, 10).unwrap();
    let rates = Form::Exponential { long_run: 0.5, decay: 0.1 };
    let model = Model::builder(Kind::Cev, curve).beta(0.5).g(0.1).rate_correlation(rates).build().unwrap();
    // A plain swap would not be simulated.
    let swap = Trade::trigger_swap(Side::Payer, 4.0, 5.0, Strike::ATM, Trigger::UpAndIn, -0.5);
    assert_near(price(&model, &[swap], &paths(65_536))[0], 0.0, 0.0, "most paths are absorbed");
}

#[test]
fn the_default_step_keeps_a_bond_in_a_very_volatile_model() {
    let text = std::fs::read_to_string("../../fixtures/field/high-volatility/model.toml").unwrap();
    let model = Model::from_toml(&text).unwrap();
    let last = model.curve().count();
    let found = Pricer::new(&model, &[&SoldBond { sold: last, matures: last }], &paths(16_384)).unwrap().run().unwrap();
    assert_near(
        found.trades[0].price,
        model.curve().discounts()[last],
        0.002 * model.curve().discounts()[last],
        "a bond",
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_sabr_parameters_reprice_the_curve(beta in 0.0..=1.0, skew in -0.95..0.6, nu in 0.0..0.5, seed: u64) {
        let like = models::of_kind(Kind::HaganLesniewski, Fixing::InAdvance).to_builder();
        let model = like.beta(beta).k(0.009 / f64::powf(0.06, beta)).skew(skew).h(nu).build().unwrap();
        assert_bonds_hold(&model, &paths(4096).seed(seed), 1e-4, "a random model");
    }
}
