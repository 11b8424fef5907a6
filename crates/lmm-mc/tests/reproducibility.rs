//! Tests that a result depends on the settings alone.

use core_types::{ErrorKind, Monitor, Result};
use fearless_simd::Level;
use lmm_mc::{Draws, InstructionSet, Partial, Pricer, Product, Scheme, Script, Settings, Valuation, simulate};
use lmm_models::{Kind, Model};

/// A coupon that uses every function, and an option on a bond.
struct Coupons;

impl Product for Coupons {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        let rate = script.fixing(1);
        script.pay(2, ((rate + 1.0).ln().exp().sqrt() - 1.0) * (rate - 0.03).is_positive());
        script.pay(4, (script.bond(4, 8) - 0.85).positive_part() * script.volatility(6, 4));
        Ok(())
    }
}

/// A coupon, and the right to a bond at a fixed price on either of two dates.
struct Mixed;

impl Product for Mixed {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        script.pay(2, (script.fixing(1) - 0.03).is_positive());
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

/// A product's price, and any deltas and vegas.
fn figures(model: &Model, product: &dyn Product, settings: &Settings) -> Vec<f64> {
    let trade = Pricer::new(model, &[product], settings).unwrap().run().unwrap().trades.remove(0);
    let greeks = trade.greeks.map_or(Vec::new(), |it| [it.deltas(), it.vegas()].concat());
    [trade.price].iter().chain(&greeks).map(|estimate| estimate.value).collect()
}

/// Those at each level, with the scalar path's first.
fn at_each_level(model: &Model, product: &dyn Product, settings: &Settings) -> Vec<Vec<f64>> {
    let outputs = |level| figures(model, product, &settings.clone().exact_level(level));
    #[cfg(target_arch = "aarch64")]
    assert!(Level::new().as_neon().is_some());
    [Level::fallback()].into_iter().chain(path_vectors::levels()).map(outputs).collect()
}

#[test]
fn every_instruction_set_matches_the_scalar_path_in_double_precision() {
    let with_greeks = Settings::default().paths(512).double_precision(true).greeks(true);
    let [.., displaced] = usual_models();
    let runs: [(Model, &dyn Product, Settings); 7] = [
        (displaced, &Mixed, with_greeks.clone()),
        (case("rebonato"), &Coupons, with_greeks.clone()),
        (case("hagan-lesniewski"), &Coupons, with_greeks.clone()),
        (case("mercurio-morini"), &Coupons, with_greeks.clone()),
        (case("joshi-rebonato"), &Coupons, with_greeks.clone()),
        (case("hull-white-bermudan"), &Coupons, with_greeks),
        (case("joshi-rebonato"), &Coupons, Settings::default().paths(512).scheme(Scheme::LongJump)),
    ];
    for (model, product, settings) in runs {
        let all = at_each_level(&model, product, &settings);
        for (scalar, vector) in all[1..].iter().flat_map(|other| all[0].iter().zip(other)) {
            approx::assert_relative_eq!(scalar, vector, max_relative = 1e-9, epsilon = 1e-13);
        }
    }
}

/// A model for each kernel in single precision.
fn usual_models() -> [Model; 3] {
    let sabr = case("rebonato").to_builder().factors(8).build().unwrap();
    let displaced = Model::builder(Kind::Displaced, sabr.curve().clone()).factor_loadings(vec![vec![0.1, 0.05]; 19]);
    [sabr.to_builder().vol_ceiling(1.5).build().unwrap(), sabr, displaced.build().unwrap()]
}

/// A path has some hundreds of roundings of 6e-8 in a row, and its `k` is good to 3e-6.
#[test]
fn single_precision_matches_double_and_the_scalar_path() {
    for (model, draws) in usual_models().iter().flat_map(|model| [(model, Draws::Sobol), (model, Draws::Pseudo)]) {
        let settings = Settings::default().paths(2048).draws(draws).greeks(true);
        let single = at_each_level(model, &Coupons, &settings);
        let double = figures(model, &Coupons, &settings.double_precision(true));
        let largest_greek = double[1..].iter().fold(0.0, |largest, greek| greek.abs().max(largest));
        for found in single {
            assert!(found[0] != double[0] && (found[0] / double[0] - 1.0).abs() < 1e-5, "{} {}", found[0], double[0]);
            let errors = found.iter().zip(&double).map(|(found, double)| (found - double).abs() / largest_greek);
            // Rounding can put one path on the other side of a ceiling's corner, where its forward's two derivatives jump.
            let beyond_rounding: Vec<f64> = errors.filter(|error| *error > 1e-6).collect();
            let allowed = if model.vol_ceiling().is_some() { 2 } else { 0 };
            assert!(beyond_rounding.len() <= allowed, "{beyond_rounding:?}");
            assert!(beyond_rounding.iter().all(|error| *error < 1.0 / 2048.0), "{beyond_rounding:?}");
        }
    }
}

#[test]
fn a_cap_on_the_instruction_set_is_kept_and_cannot_raise_it() {
    let (model, settings) = (&usual_models()[0], Settings::default().paths(2048));
    let price = |settings: &Settings| Pricer::new(model, &[&Coupons], settings).unwrap().run().unwrap();
    let on_the_baseline = price(&settings.clone().exact_level(Level::baseline()));
    assert_eq!(price(&settings.clone().max_instruction_set(InstructionSet::Baseline)), on_the_baseline);
    assert_eq!(price(&settings.clone().max_instruction_set(InstructionSet::Avx512)), price(&settings));
    if InstructionSet::detected() > InstructionSet::Baseline {
        // Fused multiply-adds round differently, so a machine without them could not join in.
        assert_ne!(price(&settings), on_the_baseline);
        let pricer = |set| Pricer::new(model, &[&Coupons], &settings.clone().max_instruction_set(set)).unwrap();
        let parts = pricer(InstructionSet::Baseline).run_parts(0..16).unwrap();
        assert!(pricer(InstructionSet::Avx2).merge(&[parts]).is_err());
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
