//! A two-factor Gaussian swaption, beside QuantLib's `G2SwaptionEngine` at the same accuracy.

use super::peer::Driver;
use super::ratio::Ratio;
use crate::scorecard::{Scorecard, Target};
use anyhow::{Context, Result, ensure};
use core_types::{ForwardCurve, OptionType};
use lmm_models::{Factor, ShortRate};
use std::hint::black_box;
use std::time::Instant;

const REPEATS: u32 = 20_000;

#[derive(serde::Deserialize)]
struct Run {
    price: f64,
    seconds: f64,
    formula_seconds: f64,
}

pub fn measure(card: &mut Scorecard, rounds: u32) -> Result<()> {
    let driver = Driver::build("ql_g2")?;
    let theirs = |[range, intervals]: [u32; 2], repeats: u32| {
        driver.run::<Run>(&[range, intervals, repeats].map(|it| it.to_string()))
    };
    let factors = [Factor::gaussian(0.011).with_speed(0.06), Factor::gaussian(0.013).with_speed(0.55)];
    let model = ShortRate::new(factors)?.with_correlation(vec![vec![1.0, -0.7], vec![-0.7, 1.0]])?;
    let curve = ForwardCurve::flat(0.04, 1.0, 15)?;
    let swap = curve.swap(5.0, 15.0, None)?;
    let ours = || black_box(&model).swaption(&curve, swap, OptionType::Call, black_box(0.04));

    let exact = theirs([10, 2000], 1)?.price;
    let our_error = (ours()? - exact).abs();
    ensure!(our_error < 1e-8, "the swaption is {our_error:.1e} from QuantLib's {exact}");
    // The fewest intervals at which any range is as accurate.
    let mut rules = (2..200).flat_map(|intervals| (4..=8).map(move |range| [range, intervals]));
    let rule = rules.find(|rule| theirs(*rule, 1).is_ok_and(|run| (run.price - exact).abs() <= our_error));
    let rule = rule.context("QuantLib reaches our accuracy on no rule of under 200 intervals")?;

    let our_seconds = || {
        let start = Instant::now();
        (0..REPEATS).try_for_each(|_| ours().map(|price| _ = black_box(price)))?;
        anyhow::Ok(start.elapsed().as_secs_f64() / f64::from(REPEATS))
    };
    let mut add = |what: &str, seconds: fn(Run) -> f64, target| {
        let ratio = Ratio::over(rounds, || Ok([seconds(theirs(rule, REPEATS / 10)?), our_seconds()?]))?;
        let ([theirs, ours], [range, intervals]) = (ratio.times.map(|seconds| 1e6 * seconds), rule);
        let detail = format!(
            "{ours:.2} µs, against {theirs:.1} on {intervals} intervals to {range} deviations; both within {our_error:.0e}"
        );
        ratio.add_to(card, format!("a G2++ swaption: the time of QuantLib's {what}, over ours"), target, detail);
        anyhow::Ok(())
    };
    add("engine", |run| run.seconds, Target::AtLeast(5.0))?;
    add("formula alone", |run| run.formula_seconds, Target::None)
}
