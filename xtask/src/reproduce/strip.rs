//! Options on one rate at several strikes, and their Black volatilities by each way of pricing them.

use anyhow::{Result, bail};
use core_types::{Estimate, ForwardCurve, OptionType, Swap, VolType};
use lmm_mc::{Measure, Pricer, Product, Settings};
use lmm_models::Model;
use lmm_products::{Side, Trade};
use sabr_formulas::{Cev, Sabr, SmileFitter, Vanilla};
use swaption_approx::{Rate, Smile};

use super::numerics::{each, evenly};
use super::plot::Axis;
use super::series::{Series, Unit};

/// The finite differences for the SABR process are good to a basis point of Black volatility.
const GRID_ERROR: f64 = 1e-4;

/// Caplets or swaptions that differ only in their strikes.
#[derive(Clone)]
pub struct Strip {
    pub rate: Rate,
    pub forward: f64,
    pub annuity: f64,
    pub expiry: f64,
    pub strikes: Vec<f64>,
    end: f64,
}

impl Strip {
    /// The at-the-money caplet.
    pub fn caplet(curve: &ForwardCurve, expiry: f64) -> Result<Self> {
        let i = curve.index_of(expiry)?;
        Ok(Self { rate: Rate::Forward(i), ..Self::on(curve, Swap::new(i, i + 1, 1)?)? })
    }

    /// The at-the-money swaption that the papers call `5x10`: five years into ten. Its fixed leg pays every period.
    pub fn swaption(curve: &ForwardCurve, name: &str) -> Result<Self> {
        let Some((expiry, length)) = name.split_once('x') else { bail!("`{name}` is not expiry x length") };
        let (expiry, length): (f64, f64) = (expiry.parse()?, length.parse()?);
        Self::on(curve, curve.span(expiry, expiry + length)?)
    }

    fn on(curve: &ForwardCurve, swap: Swap) -> Result<Self> {
        let (forward, annuity) = (curve.swap_rate(swap)?, curve.annuity(swap)?);
        let (expiry, end) = (curve.times()[swap.start()], curve.times()[swap.end()]);
        Ok(Self { rate: Rate::Swap(swap), forward, annuity, expiry, strikes: vec![forward], end })
    }

    pub fn at(self, strikes: impl Into<Vec<f64>>) -> Self {
        Self { strikes: strikes.into(), ..self }
    }

    /// Nine strikes, evenly spaced in their logarithm, out to this distance on each side of the money.
    pub fn reaching(self, distance: f64) -> Self {
        let strikes: Vec<f64> = evenly(-distance, distance, 9).iter().map(|x| self.forward * x.exp()).collect();
        self.at(strikes)
    }

    pub fn axis(&self) -> Axis {
        Axis::numbers("strike", Unit::Percent, &self.strikes)
    }

    /// The measure under which a caplet's forward has no drift.
    pub fn own_measure(&self) -> Measure {
        Measure::Forward(self.end.into())
    }

    /// The out-of-the-money option, whose price is all time value.
    pub fn option(&self, strike: f64) -> Result<Vanilla> {
        Ok(Vanilla::new(OptionType::out_of_the_money(self.forward, strike), self.forward, strike, self.expiry)?)
    }

    /// Black volatilities from a formula for undiscounted prices.
    fn implied(&self, label: &str, price: impl Fn(Vanilla) -> core_types::Result<f64>) -> Result<Series> {
        let vol = |strike: &f64| {
            let option = self.option(*strike)?;
            Ok(option.implied_black_vol(price(option)?, 0.0)?)
        };
        Ok(Series::computed(label, each(&self.strikes, vol)?))
    }

    /// A CEV smile, and by how much Marris's (1999) displaced diffusion exceeds it once the two agree at the money.
    pub fn cev_and_displaced(&self, cev: Cev) -> Result<(Series, Series)> {
        let (at_the_money, shift) = (self.option(self.forward)?, cev.to_displaced(self.forward)?.shift);
        let vol = at_the_money.implied_black_vol(cev.price(at_the_money)?, shift)?;
        let smile = self.implied(&format!("CEV, β = {}", cev.beta), |option| cev.price(option))?;
        let gap = self.implied(&format!("β = {}", cev.beta), |option| option.black(vol, shift))?.minus(&smile);
        Ok((smile, gap))
    }

    /// By a market model's formulas.
    pub fn approximated(&self, label: &str, smile: &Smile) -> Result<Series> {
        Ok(Series::computed(label, each(&self.strikes, |strike| Ok(smile.black_vol(*strike, 0.0)?))?))
    }

    /// By Hagan's formula.
    pub fn hagan(&self, label: &str, sabr: Sabr) -> Result<Series> {
        let vol = |strike: &f64| Ok(sabr.black_vol(self.forward, *strike, self.expiry)?);
        Ok(Series::computed(label, each(&self.strikes, vol)?))
    }

    /// By the SABR process itself. The papers simulate it; finite differences give the same without noise.
    pub fn process(&self, label: &str, sabr: Sabr) -> Result<Series> {
        let calls = sabr.process_prices(self.forward, self.expiry, &self.strikes)?;
        let vol = |(strike, call): (&f64, f64)| {
            Ok(self.option(*strike)?.implied_black_vol(call - (self.forward - strike).max(0.0), 0.0)?)
        };
        Ok(Series::computed(label, each(self.strikes.iter().zip(calls), vol)?).with_slack(GRID_ERROR))
    }

    /// By simulating a market model.
    pub fn simulated(&self, label: &str, model: &Model, settings: &Settings) -> Result<Series> {
        let prices = simulate_prices(model, &self.trades(model.curve()), settings)?;
        self.vols_of(label, &prices)
    }

    /// The same for caplets, by parity from floorlets, whose payoff is bounded. A long caplet's noise comes from a heavy
    /// tail, and hardly falls with the paths.
    pub fn simulated_by_floorlets(&self, label: &str, model: &Model, settings: &Settings) -> Result<Series> {
        let floorlets: Vec<Trade> =
            self.strikes.iter().map(|strike| Trade::floor(self.expiry, self.end, *strike)).collect();
        let time_value = |(price, strike): (Estimate, &f64)| {
            Estimate::new(price.value - self.annuity * (strike - self.forward).max(0.0), price.std_error)
        };
        let prices = simulate_prices(model, &floorlets, settings)?;
        self.vols_of(label, &Vec::from_iter(prices.into_iter().zip(&self.strikes).map(time_value)))
    }

    /// The parameters with this exponent at which Hagan's formula comes nearest to these volatilities.
    pub fn fit_hagan(&self, vols: &Series, beta: f64) -> Result<Sabr> {
        let fitter = SmileFitter::new(self.forward, self.expiry, VolType::Black { shift: 0.0 });
        Ok(fitter.beta(beta).drop_outlier(false).fit(&self.strikes, &vols.values())?.sabr)
    }

    /// The out-of-the-money option at each strike.
    pub fn trades(&self, curve: &ForwardCurve) -> Vec<Trade> {
        let trade = |&strike: &f64| match (self.rate, OptionType::out_of_the_money(self.forward, strike)) {
            (Rate::Forward(_), OptionType::Call) => Trade::cap(self.expiry, self.end, strike),
            (Rate::Forward(_), OptionType::Put) => Trade::floor(self.expiry, self.end, strike),
            (_, option_type) => {
                let side = if option_type == OptionType::Call { Side::Payer } else { Side::Receiver };
                Trade::swaption(side, self.expiry, self.end, strike).with_fixed_period(curve.times()[1])
            }
        };
        self.strikes.iter().map(trade).collect()
    }

    fn vols_of(&self, label: &str, prices: &[Estimate]) -> Result<Series> {
        let vol = |(strike, price): (&f64, &Estimate)| {
            let (option, price) = (self.option(*strike)?, price.scaled(1.0 / self.annuity));
            let vol = option.implied_black_vol(price.value, 0.0)?;
            Ok(Estimate::new(vol, price.std_error / option.black_vega(vol, 0.0)?))
        };
        Ok(Series::simulated(label, each(self.strikes.iter().zip(prices), vol)?))
    }
}

/// Several strips' Black volatilities, on one set of paths.
pub fn simulate_vols(label: &str, model: &Model, strips: &[Strip], settings: &Settings) -> Result<Vec<Series>> {
    let trades: Vec<Trade> = strips.iter().flat_map(|strip| strip.trades(model.curve())).collect();
    let mut prices = simulate_prices(model, &trades, settings)?.into_iter();
    each(strips, |strip| strip.vols_of(label, &Vec::from_iter(prices.by_ref().take(strip.strikes.len()))))
}

pub fn simulate_prices(model: &Model, trades: &[Trade], settings: &Settings) -> Result<Vec<Estimate>> {
    let products: Vec<&dyn Product> = trades.iter().map(|trade| trade as &dyn Product).collect();
    Ok(Pricer::new(model, &products, settings)?.run()?.trades.iter().map(|trade| trade.price).collect())
}
