//! The sample's curve and volatilities, from smooth formulas that owe nothing to the models.

use core_types::{BP, Date, ForwardCurve, OptionType, Result, Time};
use sabr_formulas::Vanilla;

pub(super) const NOTICE: &str = "# Synthetic numbers from a smooth formula. They are no one's quotes.\n";
const YEARS: [u32; 9] = [1, 2, 3, 5, 7, 10, 15, 20, 30];

/// Par rates that dip for three years, rise to twenty, and ease after that.
pub(super) fn curve() -> String {
    let row = |years: u32| {
        let t = f64::from(years);
        let rate = 0.035 + 0.0085 * (-t / 1.6).exp() + 0.0125 * (t / 16.0) * (-t / 16.0).exp();
        format!("{years}Y,{rate:.6}\n")
    };
    format!("{NOTICE}term,par_rate\n{}", YEARS.map(row).concat())
}

/// Overnight rates that ease over the two years up to the market's date.
pub(super) fn fixings() -> Result<Vec<(Date, f64)>> {
    let (today, calendar) = (Date::new(2025, 1, 15)?, "SOFR".parse::<schedules::Calendar>()?);
    let mut days = (1..=730).rev().map(|back| today.add_days(-back)).collect::<Result<Vec<Date>>>()?;
    days.retain(|day| calendar.is_business_day(*day));
    let rate = |day: Date| 0.049 - 0.0075 * (-day.years_until(today) / 0.5).exp();
    Ok(days.into_iter().map(|day| (day, (rate(day) * 1e4).round() / 1e4)).collect())
}

/// The normal volatility of an option on a rate of some tenor, struck `offset` from the money.
fn normal_vol(expiry: f64, tenor: f64, offset: f64) -> f64 {
    // A hump at two years, on a level that falls with both expiry and tenor.
    let level = 0.0068 + 0.0040 * (-expiry / 16.0 - tenor / 22.0).exp();
    let at_the_money = level * (1.0 - 0.10 * (-expiry / 0.8 - tenor / 6.0).exp());
    // A hyperbola, skewed towards high strikes, that flattens as expiry and tenor grow.
    let distance = offset / at_the_money;
    let skew = 0.018 + 0.03 * (-expiry / 6.0).exp();
    let bend = (0.03 + 0.9 / (1.0 + expiry / 1.5)) * (-tenor / 50.0).exp();
    at_the_money * (1.0 + skew * distance + bend * ((distance / 3.0).hypot(1.0) - 1.0))
}

pub(super) fn swaptions() -> String {
    let mut text = format!("{NOTICE}expiry,tenor,offset_bp,normal_vol\n");
    for months in [6, 12, 24, 36, 60, 84, 120, 180, 240] {
        for tenor in [1, 2, 5, 10, 15, 20].into_iter().filter(|tenor| months + 12 * tenor <= 360) {
            for offset_bp in [-200.0, -100.0, -50.0, 0.0, 50.0, 100.0, 200.0] {
                let vol = normal_vol(f64::from(months) / 12.0, f64::from(tenor), offset_bp * BP);
                text += &format!("{},{tenor}Y,{offset_bp},{vol:.6}\n", Time::Months(months));
            }
        }
    }
    text
}

pub(super) fn caps(curve: &ForwardCurve) -> Result<String> {
    let mut text = format!("{NOTICE}term,strike,normal_vol\n");
    for years in YEARS {
        for strike in [0.025, 0.03, 0.035, 0.04, 0.045, 0.05, 0.055] {
            let vol = flat_vol(curve, curve.index_of(f64::from(years))?, strike)?;
            text += &format!("{years}Y,{strike},{vol:.6}\n");
        }
    }
    Ok(text)
}

/// The one volatility that gives the cap to grid date `end` the price of its caplets on the surface.
fn flat_vol(curve: &ForwardCurve, end: usize, strike: f64) -> Result<f64> {
    let price = |expiries: &[f64], vol: &dyn Fn(&Vanilla) -> f64| {
        let caplet = |i: usize| {
            let option = Vanilla::new(OptionType::Call, curve.forwards()[i], strike, expiries[i])?;
            Ok(curve.accruals()[i] * curve.discounts()[i + 1] * option.bachelier(vol(&option))?)
        };
        (0..end).map(caplet).sum::<Result<f64>>()
    };
    let wanted = price(&curve.caplet_times(), &|caplet| normal_vol(caplet.expiry(), 0.25, strike - caplet.forward()))?;
    let (mut low, mut high) = (0.001, 0.05);
    while high - low > 1e-10 {
        let middle = 0.5 * (low + high);
        // A flat volatility runs to each period's end.
        if price(&curve.times()[1..], &|_| middle)? < wanted { low = middle } else { high = middle }
    }
    Ok(low)
}
