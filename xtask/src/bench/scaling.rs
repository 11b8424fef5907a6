//! The engine against itself: threads, paths, forwards, trades, adjoints and the long jump.

use super::paths::paths_for;
use super::ratio::Ratio;
use super::workload::{Workload, plain, vanilla_book};
use super::{PATHS, machine};
use crate::scorecard::{Scorecard, Target};
use anyhow::{Result, ensure};
use core_types::{Date, Fixing, ForwardCurve, Strike, Time};
use lmm_mc::{Scheme, Settings};
use lmm_products::{Side, Trade};
use sabr_lmm::dates::TradeConventions;
use std::ops::Range;

pub fn measure(card: &mut Scorecard, rounds: u32) -> Result<()> {
    let mut compare = |name: &str, target, scale: f64, sides: [(&Workload, Settings); 2]| -> Result<()> {
        let [(first, first_settings), (second, second_settings)] = &sides;
        let both = || Ok([first.run(first_settings)?.seconds, second.run(second_settings)?.seconds]);
        Ratio::over(rounds, both)?.map(|ratio| ratio * scale).add_with_times(card, name, target);
        Ok(())
    };
    let (displaced, sabr) = (Workload::load("displaced-120")?, Workload::load("sabr-120")?);
    for (name, workload) in [("displaced-120", &displaced), ("sabr-120", &sabr)] {
        let sides = [1, 2].map(|threads| (workload, plain(2 * PATHS).threads(threads)));
        compare(&format!("`{name}`: two threads over one"), Target::AtLeast(1.85), 1.0, sides)?;
    }
    for set in machine::instruction_sets() {
        let sides = [true, false].map(|greeks| (&sabr, plain(PATHS / 2).max_instruction_set(set).greeks(greeks)));
        compare(&format!("`sabr-120`, {set}: all deltas and vegas, over the price"), Target::AtMost(3.5), 1.0, sides)?;
    }
    let sides = [10, 1].map(|times| (&sabr, plain(times * PATHS / 8)));
    compare("`sabr-120`: time per path at ten times the paths", Target::None, 0.1, sides)?;
    for (name, workload) in [("displaced", &displaced), ("SABR", &sabr)] {
        let ([many, few], steps) = ([monthly(workload, 360)?, monthly(workload, 36)?], |n: f64| n * (n + 1.0) / 2.0);
        let sides = [(&many, plain(PATHS / 8)), (&few, plain(8 * PATHS))];
        let name = format!("{name}: time per forward-step, 360 forwards over 36");
        compare(&name, Target::AtMost(1.0), 64.0 * steps(36.0) / steps(360.0), sides)?;
    }
    let book = Workload { model: sabr.model.clone(), trades: vanilla_book(1000, 0..5) };
    let sides = [(&book, plain(PATHS / 4)), (&sabr, plain(PATHS / 4))];
    compare("1,000 caps, floors, swaps and swaptions, over the longest", Target::AtMost(3.0), 1.0, sides)?;
    let [dated, on_the_grid] = desks_books(&sabr, 0..5)?;
    let sides = [&dated, &on_the_grid].map(|book| (book, Settings::default()));
    compare("1,000 vanillas and 20 Bermudans: dated, over on the grid", Target::AtMost(3.0), 1.0, sides)?;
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
pub fn monthly(like: &Workload, forwards: usize) -> Result<Workload> {
    let (old, curve) = (&like.model, ForwardCurve::flat(0.04, 1.0 / 12.0, forwards + 1)?);
    let end = curve.times()[forwards + 1];
    let mut builder = old.to_builder().curve(curve).k(old.k()[0]);
    if old.kind().is_sabr() {
        builder = builder.beta(old.beta()[0]).xi(old.xi()[0]).skew(old.skew()[0]);
    }
    Ok(Workload { model: builder.build()?, trades: vec![Trade::cap(1.0 / 12.0, end, 0.04)] })
}

/// One book on SOFR twice: with starts on any day of 29 years, and with each moved back to its grid date. It has 20
/// Bermudans, and 1,000 vanillas of the `sorts` that [`vanilla_book`] numbers.
pub fn desks_books(like: &Workload, sorts: Range<u32>) -> Result<[Workload; 2]> {
    let today = Date::new(2025, 1, 15)?;
    let dates = 0..=like.model.curve().count() as i32;
    let times = dates.map(|n| Ok(today.years_until(today.add_months(3 * n)?))).collect::<Result<Vec<f64>>>()?;
    let curve = ForwardCurve::builder(times, 0.04).fixing(Fixing::InArrears).calendar(today, 3).build()?;
    let model = like.model.to_builder().curve(curve).build()?;
    let book = |is_dated: bool| {
        let trade = |n: u32| {
            // Half of the trades start in the first two years, as a desk's do.
            let quarters = if n.is_multiple_of(2) { n * 7 % 8 } else { n * 37 % 112 };
            let years = 1 + n * 13 / 5 % (29 - quarters / 4);
            let on_the_grid = today.add_months(3 * quarters as i32 + 3)?;
            let (start, end) = match is_dated {
                true => (on_the_grid.add_days(-((n * 53 % 83) as i32))?, Time::Months(12 * years)),
                false => (on_the_grid, Time::Months(3 * quarters + 3 + 12 * years)),
            };
            let strike = Strike::from(0.02 + 0.04 * f64::from(n * 617 % 1000) / 1000.0);
            let trade = match sorts.start + n % sorts.len() as u32 {
                _ if n >= 1000 => Trade::bermudan_swaption(Side::Payer, start, end, strike),
                0 => Trade::cap(start, end, strike),
                1 => Trade::floor(start, end, strike),
                2 => Trade::swap(Side::Payer, start, end, strike),
                3 => Trade::swaption(Side::Payer, start, end, strike),
                _ => Trade::swaption(Side::Receiver, start, end, strike),
            };
            Ok(if is_dated { trade.with_conventions(TradeConventions::default().index("USD-SOFR")) } else { trade })
        };
        anyhow::Ok(Workload { model: model.clone(), trades: (0..1020).map(trade).collect::<Result<_>>()? })
    };
    Ok([book(true)?, book(false)?])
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
