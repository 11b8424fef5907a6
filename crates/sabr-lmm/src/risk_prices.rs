//! Prices of risk from a history of curves.
//!
//! A bond's excess return is its loadings times each driver's shock plus `λ dt`. So each day's returns, projected on the
//! model's loadings, give that sum for each driver, and its mean over the years is `λ`. The error falls only as the root of
//! the years, however often the curve is seen.

use core_types::spline::LogSpline;
use core_types::wording::counted;
use core_types::{Error, Estimate, Result, ensure};
use lmm_models::Model;
use market_files::History;
use numerics::NormalEquations;
use serde::Serialize;

/// Fewer curves say nothing of their own noise.
const FEWEST_CURVES: usize = 10;
/// About one cycle of rates.
const FEWEST_YEARS: f64 = 10.0;

/// A model's prices of risk, as a history suggests them.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RiskPrices {
    /// The model with these prices of risk, and zero for its other drivers.
    #[serde(skip)]
    pub model: Model,
    /// The years that the history spans.
    pub years: f64,
    /// The drivers that were estimated.
    pub drivers: Vec<RiskPrice>,
    /// The history's bonds.
    pub bonds: Vec<ExcessReturn>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// One driver's price of risk.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RiskPrice {
    /// Its place in [`Model::risk_prices`].
    pub driver: usize,
    /// The estimate.
    pub risk_price: f64,
    /// Its standard error.
    pub std_error: f64,
}

/// What a zero-coupon bond of constant maturity earns a year over the history's shortest rate.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ExcessReturn {
    /// Its years to maturity.
    pub maturity: f64,
    /// What it earned.
    pub historical: f64,
    /// The standard error of that.
    pub std_error: f64,
    /// What the model now expects of it today.
    pub model: f64,
}

/// Estimates the prices of risk of the `drivers` that move bonds most (default: 1), so that the model's bonds earn what the
/// history's did.
pub fn estimate_risk_prices(model: &Model, history: &History, drivers: Option<usize>) -> Result<RiskPrices> {
    let returns = Returns::of(history, model.curve().horizon())?;
    let loadings: Vec<Vec<f64>> =
        returns.maturities.iter().map(|it| model.return_loadings(*it)).collect::<Result<_>>()?;
    let chosen = largest_drivers(&loadings, &returns.maturities, drivers.unwrap_or(1))?;

    let (mut prices, mut drivers) = (vec![0.0; loadings[0].len()], Vec::new());
    for (&driver, portfolio) in chosen.iter().zip(portfolios(&loadings, &returns.maturities, &chosen)) {
        let Estimate { value, std_error, .. } = returns.mean_of(&portfolio);
        prices[driver] = value;
        drivers.push(RiskPrice { driver, risk_price: value, std_error });
    }
    let too_large =
        |error: Error| error.at("the history cannot tell these drivers apart, or is not in decimals: the estimate");
    let model = model.clone().with_risk_prices(&prices).map_err(too_large)?;

    let mut bonds = Vec::new();
    for (n, &maturity) in returns.maturities.iter().enumerate() {
        let alone: Vec<f64> = (0..returns.maturities.len()).map(|bond| f64::from(bond == n)).collect();
        let Estimate { value: historical, std_error, .. } = returns.mean_of(&alone);
        bonds.push(ExcessReturn { maturity, historical, std_error, model: model.excess_return(maturity)? });
    }
    let unclear = drivers.iter().filter(|it| it.risk_price.abs() < 2.0 * it.std_error).count();
    let warning = format!(
        "{:.1} years cannot tell the price of risk of {} from zero",
        returns.years(),
        counted(unclear, "driver")
    );
    let mut warnings = Vec::from_iter((unclear > 0).then_some(warning));
    if unclear == 0 && returns.years() < FEWEST_YEARS {
        warnings.push(format!(
            "in {:.1} years one trend in rates passes for a reward; use a longer history",
            returns.years()
        ));
    }
    Ok(RiskPrices { model, years: returns.years(), drivers, bonds, warnings })
}

/// Excess returns from each curve to the next.
struct Returns {
    maturities: Vec<f64>,
    /// The years of each, and each bond's return.
    periods: Vec<(f64, Vec<f64>)>,
}

impl Returns {
    fn of(History { dates, times, rates, .. }: &History, horizon: f64) -> Result<Self> {
        if dates.len() < FEWEST_CURVES {
            return Err(Error::invalid(format!(
                "prices of risk need {FEWEST_CURVES} or more curves, not {}",
                dates.len()
            )));
        }
        let gaps: Vec<f64> = dates.windows(2).map(|days| days[0].years_until(days[1])).collect();
        let is_whole = rates.len() == dates.len() && rates.iter().all(|curve| curve.len() == times.len());
        let is_in_order =
            gaps.iter().all(|gap| *gap > 0.0) && times.windows(2).all(|pair| 0.0 < pair[0] && pair[0] < pair[1]);
        if !is_whole || !is_in_order || rates.iter().flatten().any(|rate| !rate.is_finite()) {
            return Err(Error::invalid("a history needs its days and its terms in order, and a rate for each"));
        }
        // The shortest bond stands for cash, and no other may mature between two curves.
        let longest_gap = gaps.iter().copied().fold(0.0, f64::max);
        let is_usable = |time: &f64| (longest_gap..=horizon + 0.05).contains(time);
        let maturities: Vec<f64> =
            times.iter().skip(1).copied().filter(is_usable).map(|time| time.min(horizon)).collect();
        if maturities.is_empty() {
            return Err(Error::invalid(
                "the history needs a second term that is within the model's horizon, and longer than any gap between its days",
            ));
        }
        let spline = |zero_rates: &Vec<f64>| {
            LogSpline::new(times.iter().zip(zero_rates).map(|(time, rate)| (*time, -rate * time)))
        };
        let curves: Vec<LogSpline> = rates.iter().map(spline).collect();
        let period = |(day, &years): (usize, &f64)| {
            let growth =
                |maturity: f64| curves[day + 1].log_discount(maturity - years) - curves[day].log_discount(maturity);
            (years, maturities.iter().map(|maturity| (growth(*maturity) - rates[day][0] * years).exp_m1()).collect())
        };
        let periods = gaps.iter().enumerate().map(period).collect();
        Ok(Self { maturities, periods })
    }

    fn years(&self) -> f64 {
        self.periods.iter().map(|(years, _)| years).sum()
    }

    /// A portfolio's excess return a year.
    fn mean_of(&self, amounts: &[f64]) -> Estimate {
        let of = |returns: &[f64]| returns.iter().zip(amounts).map(|(it, amount)| it * amount).sum::<f64>();
        let mean = self.periods.iter().map(|(_, returns)| of(returns)).sum::<f64>() / self.years();
        let squares: f64 = self.periods.iter().map(|(years, returns)| (of(returns) - mean * years).powi(2)).sum();
        Estimate::new(mean, squares.sqrt() / self.years())
    }
}

/// In their own order. A bond counts by its yield, or the longest would decide all.
fn largest_drivers(loadings: &[Vec<f64>], maturities: &[f64], count: usize) -> Result<Vec<usize>> {
    let size =
        |driver: usize| loadings.iter().zip(maturities).map(|(it, years)| (it[driver] / years).powi(2)).sum::<f64>();
    let mut drivers: Vec<usize> = (0..loadings[0].len()).filter(|driver| size(*driver) > 0.0).collect();
    if drivers.is_empty() {
        return Err(Error::invalid("no driver of the model moves a bond of the history"));
    }
    ensure::within("the number of drivers", count as f64, 1.0, drivers.len().min(maturities.len()) as f64)?;
    drivers.sort_by(|a, b| size(*b).total_cmp(&size(*a)));
    drivers.truncate(count);
    drivers.sort_unstable();
    Ok(drivers)
}

/// For each chosen driver, the amounts of the bonds whose return is that driver's shock, by least squares.
fn portfolios(loadings: &[Vec<f64>], maturities: &[f64], chosen: &[usize]) -> Vec<Vec<f64>> {
    let shocks_for_a_unit_of = |bond: usize| {
        let mut equations = NormalEquations::new(chosen.len());
        for (n, (loadings, years)) in loadings.iter().zip(maturities).enumerate() {
            let regressors: Vec<f64> = chosen.iter().map(|driver| loadings[*driver]).collect();
            equations.add(&regressors, f64::from(n == bond), years.powi(-2));
        }
        equations.solve()
    };
    let by_bond: Vec<Vec<f64>> = (0..maturities.len()).map(shocks_for_a_unit_of).collect();
    (0..chosen.len()).map(|driver| by_bond.iter().map(|shocks| shocks[driver]).collect()).collect()
}
