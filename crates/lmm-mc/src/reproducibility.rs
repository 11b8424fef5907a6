//! Tests that a result depends on the settings alone.

use crate::lanes::tests::levels;
use crate::{Draws, Partial, Pricer, Product, Scheme, Script, Settings, Valuation, simulate};
use core_types::{ErrorKind, Monitor, Result};
use lmm_models::Model;

/// The right to a bond at a fixed price on either of two dates, and a coupon that uses every function.
struct Mixed;

impl Product for Mixed {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        let rate = script.fixing(1);
        script.pay(2, ((rate + 1.0).ln().exp().sqrt() - 1.0) * (rate - 0.03).is_positive());
        for date in [2, 4] {
            script.exercise_right(date, script.bond(date, 8) - 0.85, &[script.volatility(6, date)]);
        }
        Ok(())
    }
}

fn case(name: &str) -> Model {
    Model::from_toml(&std::fs::read_to_string(format!("../../fixtures/cases/{name}/model.toml")).unwrap()).unwrap()
}

fn run(model: &Model, settings: &Settings) -> Valuation {
    Pricer::new(model, &[&Mixed], settings).unwrap().run().unwrap()
}

#[test]
fn threads_change_no_bit() {
    for draws in [Draws::Sobol, Draws::Pseudo] {
        let settings =
            Settings::default().paths(9001).draws(draws).greeks(true).upper_bound(true).control_variates(true);
        let [one, others @ ..] = [1, 2, 7].map(|threads| run(&case("rebonato"), &settings.clone().threads(threads)));
        assert!(others.iter().all(|other| *other == one));
        assert_ne!(run(&case("rebonato"), &settings.seed(1)), one);
    }
}

#[test]
fn parts_merge_to_the_same_bits_and_only_if_all_are_there() {
    let (model, settings) = (case("rebonato"), Settings::default().paths(9001).greeks(true));
    let pricer = || Pricer::new(&model, &[&Mixed], &settings).unwrap();
    let sent = |parts| -> Partial {
        serde_json::from_str(&serde_json::to_string(&pricer().run_parts(parts).unwrap()).unwrap()).unwrap()
    };
    let partials = [sent(5..pricer().parts()), sent(0..5)];
    assert_eq!(pricer().merge(&partials).unwrap(), pricer().run().unwrap());
    assert!(pricer().merge(&partials[..1]).is_err());
    assert!(Pricer::new(&model, &[&Mixed], &settings.clone().seed(1)).unwrap().merge(&partials).is_err());
}

#[test]
fn every_instruction_set_matches_the_scalar_path() {
    let stepped = ["rebonato", "hagan-lesniewski", "mercurio-morini", "joshi-rebonato", "hull-white-bermudan"];
    let settings = Settings::default().paths(512);
    let stepped = stepped.map(|name| (name, settings.clone().greeks(true)));
    for (name, settings) in stepped.into_iter().chain([("joshi-rebonato", settings.clone().scheme(Scheme::LongJump))]) {
        let outputs = |level| {
            let trade =
                run(&case(name), &Settings { instruction_set: Some(level), ..settings.clone() }).trades.remove(0);
            [vec![trade.price], trade.greeks.map_or(Vec::new(), |it| [it.deltas(), it.vegas()].concat())].concat()
        };
        let all: Vec<_> = levels().into_iter().map(outputs).collect();
        for (scalar, vector) in all[1..].iter().flat_map(|other| all[0].iter().zip(other)) {
            approx::assert_relative_eq!(scalar.value, vector.value, max_relative = 1e-9, epsilon = 1e-13);
        }
    }
}

#[test]
fn streamed_paths_price_a_bond_and_come_in_order() {
    let (model, mut seen, mut sum) = (case("rebonato"), 0, 0.0);
    simulate(&model, &Settings::default().paths(4000), |block| {
        assert_eq!(block.first_path(), seen);
        seen += block.count() as u64;
        sum += block.numeraire(10).unwrap().iter().map(|it| it.recip()).sum::<f64>();
        Ok(())
    })
    .unwrap();
    // The deflator's deviation is under 0.05, so this is four standard errors even of independent paths.
    assert_eq!(seen, 4000);
    assert!((sum / 4000.0 - model.curve().discounts()[10]).abs() < 4.0 * 0.05 / 4000f64.sqrt());
}

#[test]
fn a_monitor_can_cancel() {
    let settings = Settings::default().monitor(Monitor::new(|stage, done| stage != "simulating" || done < 0.2));
    let error = Pricer::new(&case("rebonato"), &[&Mixed], &settings).unwrap().run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}
