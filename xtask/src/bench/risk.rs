//! What risk and precision cost.

use super::peer::Peer;
use super::ratio::Ratio;
use super::workload::{Workload, plain, vanilla_book};
use super::{PATHS, machine};
use crate::scorecard::{Scorecard, Target};
use anyhow::Result;
use sabr_lmm::market::MarketFile;
use sabr_lmm::{Model, PriceOptions, Prices, Settings, Side, Strike, Trade, price};
use std::time::Instant;

/// The time that a Bermudan's error is scaled to, in QuantLib's paths.
const BUDGET: f64 = 8000.0;

/// The prices, and the seconds with all the set-up.
fn timed(model: &Model, trades: &[Trade], options: &PriceOptions) -> Result<(Prices, f64)> {
    let start = Instant::now();
    Ok((price(model, trades, options)?, start.elapsed().as_secs_f64()))
}

fn over_the_price(
    card: &mut Scorecard,
    name: &str,
    most: f64,
    rounds: u32,
    mut seconds: impl FnMut(bool) -> Result<f64>,
) -> Result<()> {
    let ratio = Ratio::over(rounds, || Ok([seconds(true)?, seconds(false)?]))?;
    ratio.add_with_times(card, format!("{name}, over the price"), Target::AtMost(most));
    Ok(())
}

pub fn of_books(card: &mut Scorecard, rounds: u32) -> Result<()> {
    let (model, swaptions) = (Workload::load("sabr-120")?.model, vanilla_book(1000, 3..5));
    over_the_price(card, "the deltas and vegas of 1,000 swaptions together", 5.0, rounds, |wanted| {
        Ok(timed(&model, &swaptions, &PriceOptions::default().simulation(plain(PATHS / 2)).book_risk(wanted))?.1)
    })?;
    for (job, name) in [("book-risk", "together"), ("greeks", "one by one")] {
        let name = format!("peak memory in MB for the risk of 10,000 vanillas, {name}");
        machine::peak_memory(job)?
            .into_iter()
            .for_each(|most| card.add(&name, most, Target::AtMost(1000.0), "two threads"));
    }
    Ok(())
}

/// Memory does not grow with the paths, so a few will do.
pub fn of_ten_thousand(together: bool) -> Result<()> {
    let options = PriceOptions::default().simulation(plain(64).threads(2)).greeks(true).book_risk(together);
    serde_json::to_string(&price(&Workload::load("sabr-120")?.model, &vanilla_book(10_000, 0..5), &options)?)?;
    Ok(())
}

/// A payer from one year to twenty, at the money, with the default settings on one thread.
pub fn of_a_bermudan(card: &mut Scorecard, peer: &Peer, market: &MarketFile, model: &Model, rounds: u32) -> Result<()> {
    const SEEDS: u64 = 16;
    let bermudan = [Trade::bermudan_swaption(Side::Payer, 1.0, 20.0, Strike::ATM)];
    let on = |settings: Settings| PriceOptions::default().simulation(settings);
    let one_thread = on(Settings::default().threads(1));
    over_the_price(card, "a 20-year Bermudan's risk to every quote", 10.0, rounds.min(3), |wanted| {
        Ok(timed(model, &bermudan, &if wanted { one_thread.clone().market(market) } else { one_thread.clone() })?.1)
    })?;

    let run = |seed| Ok(price(model, &bermudan, &on(Settings::default().seed(seed)))?.total);
    let runs = (0..SEEDS).map(run).collect::<Result<Vec<_>>>()?;
    let mean = runs.iter().map(|it| it.value).sum::<f64>() / SEEDS as f64;
    let percent = |squares: f64, count: u64| 100.0 * (squares / count as f64).sqrt() / mean;
    let error = percent(runs.iter().map(|it| it.std_error.powi(2)).sum(), SEEDS);
    let spread = percent(runs.iter().map(|it| (it.value - mean).powi(2)).sum(), SEEDS - 1);
    let both = || Ok([timed(model, &bermudan, &one_thread)?.1, peer.seconds_a_path()?]);
    let cost = Ratio::over(rounds, both)?;
    let (in_ql, seconds) = (cost.median, cost.times[0]);
    let detail =
        format!("{error:.3}% in {in_ql:.0} QL, or {seconds:.2} s; the spread over {SEEDS} seeds is {spread:.3}%");
    let name = "its error in bp of its price, scaled to 8,000 QL";
    cost.map(|cost| 100.0 * error * (cost / BUDGET).sqrt()).add_to(card, name, Target::AtMost(5.0), detail);
    Ok(())
}
