//! That prices are smooth across grid dates.

use crate::scorecard::{Scorecard, Target};
use anyhow::{Context, Result};
use core_types::{BP, Date, Strike, Time};
use lmm_mc::Settings;
use lmm_models::Model;
use sabr_lmm::dates::TradeConventions;
use sabr_lmm::{PriceOptions, Side, Trade, price};

/// Business days on each side of a grid date.
const DAYS: i32 = 8;

pub fn measure(card: &mut Scorecard, name: &str, model: &Model) -> Result<()> {
    let today = model.curve().date().context("the model has no date")?;
    for (months, tenor) in [(3, 1.0), (12, 10.0), (60, 1.0), (120, 5.0)] {
        let label = format!("{name}: a {}x{tenor}Y swaption's largest change in bp", Time::Months(months));
        let (change, detail) = swaption_changes(model, today.add_months(months as i32)?, tenor)?;
        card.add(format!("{label}, as its start moves by days, beyond its trend"), change, Target::AtMost(0.3), detail);
    }
    let (change, detail) = bermudan_changes(model, today)?;
    card.add(
        format!("{name}: a Bermudan's largest change in %, as the date moves by days"),
        change,
        Target::AtMost(0.5),
        detail,
    );
    Ok(())
}

/// The largest change in volatility from one business day's start to the next, around a grid date, beyond the trend
/// over all of them. The market's own is 0.3 bp a day at three months.
fn swaption_changes(model: &Model, grid_date: Date, tenor: f64) -> Result<(f64, String)> {
    let calendar: sabr_lmm::dates::Calendar = "SOFR".parse()?;
    let starts = (-DAYS..=DAYS).filter(|days| *days != 0).map(|days| calendar.advance(grid_date, days));
    let starts: Vec<Date> = starts.collect::<Result<_, _>>()?;
    let swaption = |start: &Date| Trade::swaption(Side::Payer, *start, tenor, Strike::ATM);
    let book: Vec<Trade> =
        starts.iter().map(|start| swaption(start).with_conventions(TradeConventions::default())).collect();
    let options = PriceOptions::default().simulation(Settings::default().paths(1 << 19));
    let vols = price(model, &book, &options)?.trades.iter().map(|trade| trade.normal_vol).collect::<Option<Vec<_>>>();
    let vols: Vec<f64> = vols.context("a swaption has no volatility")?.iter().map(|vol| vol / BP).collect();
    let last = vols.len() - 1;
    let trend = (vols[last] - vols[0]) / last as f64;
    let beyond_trend: Vec<f64> = (0..=last).map(|n| vols[n] - trend * n as f64).collect();
    Ok((largest_change(&beyond_trend), format!("from {:.2} to {:.2} bp", vols[0], vols[last])))
}

/// The same forwards from each of five days, so that the rights cross the grid dates.
fn bermudan_changes(model: &Model, today: Date) -> Result<(f64, String)> {
    let bermudan = Trade::bermudan_swaption(Side::Receiver, today.add_months(12)?.add_days(4)?, 9.0, 0.038);
    let book = [bermudan.with_conventions(TradeConventions::default())];
    let options = PriceOptions::default().simulation(Settings::default().paths(1 << 18));
    let on_day = |days| {
        let months = model.curve().period_months().context("the model has no period")?;
        let curve = model.curve().to_builder().calendar(today.add_days(days)?, months).build()?;
        Ok(price(&model.to_builder().curve(curve).build()?, &book, &options)?.trades.remove(0))
    };
    let prices = (0..5).map(on_day).collect::<Result<Vec<_>>>()?;
    let percents: Vec<f64> = prices.iter().map(|it| 100.0 * it.price / prices[0].price).collect();
    Ok((largest_change(&percents), format!("each ± {:.2}", 100.0 * prices[0].std_error / prices[0].price)))
}

fn largest_change(values: &[f64]) -> f64 {
    values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max)
}
