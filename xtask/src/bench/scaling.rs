//! The engine against itself: threads, paths, forwards, trades, adjoints and the long jump.

use super::workload::{Workload, plain};
use super::{PATHS, machine, median_ratio, paths_for};
use crate::scorecard::{Scorecard, Target};
use anyhow::{Result, ensure};
use core_types::{ForwardCurve, Strike};
use lmm_mc::{Scheme, Settings};
use lmm_products::{Side, Trade};

pub fn measure(card: &mut Scorecard, rounds: u32) -> Result<()> {
    let mut compare = |name: &str, target, scale: f64, sides: [(&Workload, Settings); 2]| -> Result<()> {
        let [(first, first_settings), (second, second_settings)] = &sides;
        let both = || Ok([first.run(first_settings)?.seconds, second.run(second_settings)?.seconds]);
        let (ratio, [first, second]) = median_ratio(rounds, both)?;
        card.add(name, ratio * scale, target, format!("{first:.3} s, against {second:.3} s"));
        Ok(())
    };
    let (displaced, sabr) = (Workload::load("displaced-120")?, Workload::load("sabr-120")?);
    for (name, workload) in [("displaced-120", &displaced), ("sabr-120", &sabr)] {
        let sides = [1, 2].map(|threads| (workload, plain(PATHS).threads(threads)));
        compare(&format!("`{name}`: two threads over one"), Target::AtLeast(1.85), 1.0, sides)?;
    }
    let sides = [true, false].map(|greeks| (&sabr, plain(PATHS / 4).greeks(greeks)));
    compare("`sabr-120`: all deltas and vegas, over the price", Target::AtMost(5.0), 1.0, sides)?;
    let sides = [10, 1].map(|times| (&sabr, plain(times * PATHS / 8)));
    compare("`sabr-120`: time per path at ten times the paths", Target::None, 0.1, sides)?;
    for (name, workload) in [("displaced", &displaced), ("SABR", &sabr)] {
        let ([many, few], steps) = ([monthly(workload, 360)?, monthly(workload, 36)?], |n: f64| n * (n + 1.0) / 2.0);
        let sides = [(&many, plain(PATHS / 32)), (&few, plain(2 * PATHS))];
        let name = format!("{name}: time per forward-step, 360 forwards over 36");
        compare(&name, Target::AtMost(1.5), 64.0 * steps(36.0) / steps(360.0), sides)?;
    }
    let book = Workload { model: sabr.model.clone(), trades: vanilla_book() };
    let sides = [(&book, plain(PATHS / 4)), (&sabr, plain(PATHS / 4))];
    compare("1,000 caps, floors, swaps and swaptions, over the longest", Target::AtMost(3.0), 1.0, sides)?;
    let stochastic_abcd = Workload::load("joshi-rebonato-20")?;
    for (trade, paths) in stochastic_abcd.trades.iter().zip([PATHS / 2, PATHS / 8]) {
        let alone = Workload { model: stochastic_abcd.model.clone(), trades: vec![trade.clone()] };
        let sides = equally_accurate(&alone, paths)?.map(|settings| (&alone, settings.threads(1)));
        let name = format!("a 10-year {}: {paths} stepped paths over long jumps that are as accurate", trade.id());
        compare(&name, Target::AtLeast(5.0), 1.0, sides)?;
    }
    if let (Some(few), Some(many)) = (machine::peak_memory(PATHS)?, machine::peak_memory(10 * PATHS)?) {
        card.add(
            "peak memory in MB",
            many,
            Target::AtMost(200.0),
            format!("`sabr-120`, {} paths, two threads", 10 * PATHS),
        );
        card.add(
            "peak memory over that of a tenth of the paths",
            many / few,
            Target::AtMost(1.1),
            format!("{few:.1} MB"),
        );
    }
    Ok(())
}

/// The workload's model with this many live monthly forwards, and a cap on them all.
fn monthly(like: &Workload, forwards: usize) -> Result<Workload> {
    let (old, curve) = (&like.model, ForwardCurve::flat(0.04, 1.0 / 12.0, forwards + 1)?);
    let end = curve.times()[forwards + 1];
    let mut builder = old.to_builder().curve(curve).k(old.k()[0]);
    if old.kind().is_sabr() {
        builder = builder.beta(old.beta()[0]).xi(old.xi()[0]).skew(old.skew()[0]);
    }
    Ok(Workload { model: builder.build()?, trades: vec![Trade::cap(1.0 / 12.0, end, 0.04)] })
}

/// Starts, lengths and strikes are spread over the 30 years, and no two trades are alike.
fn vanilla_book() -> Vec<Trade> {
    let trade = |n: u32| {
        let start = 1 + n * 7 % 29;
        let (start, end) = (f64::from(start), f64::from(start + 1 + n * 13 / 5 % (30 - start)));
        let strike = Strike::from(0.02 + 0.04 * f64::from(n * 617 % 1000) / 1000.0);
        match n % 5 {
            0 => Trade::cap(start, end, strike),
            1 => Trade::floor(start, end, strike),
            2 => Trade::swap(Side::Payer, start, end, strike),
            3 => Trade::swaption(Side::Payer, start, end, strike),
            _ => Trade::swaption(Side::Receiver, start, end, strike),
        }
    };
    (0..1000).map(trade).collect()
}

/// Default steps, and long jumps on enough paths to come as near to a far more precise stepped price.
fn equally_accurate(workload: &Workload, paths: u64) -> Result<[Settings; 2]> {
    const SEEDS: u64 = 32;
    let [stepped, jumped] = [Scheme::PredictorCorrector, Scheme::LongJump].map(|it| Settings::default().scheme(it));
    let precise = workload.run(&stepped.clone().paths(32 * paths).seed(SEEDS))?.price;
    let error = |settings: Settings| {
        let square = |seed| Ok((workload.run(&settings.clone().seed(seed))?.price.value - precise.value).powi(2));
        Ok(((0..SEEDS).map(square).sum::<Result<f64>>()? / SEEDS as f64).sqrt())
    };
    let stepped = stepped.paths(paths);
    let mark = error(stepped.clone())?;
    ensure!(precise.std_error < 0.3 * mark, "the reference price is not precise enough");
    let (paths, _) = paths_for(mark, |paths| error(jumped.clone().paths(paths)))?;
    Ok([stepped, jumped.paths(paths)])
}
