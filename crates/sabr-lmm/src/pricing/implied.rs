//! A European option's price as a normal volatility.

use core_types::{Estimate, Fixing, ForwardCurve, OptionType};
use lmm_products::{Payoff, Piece, Trade, Underlying};
use sabr_formulas::{Strip, Vanilla};

/// The market's formula for a swaption, a cap or a floor.
pub(super) struct Quoted {
    /// The options that are out of the money, whose price is the trade's time value.
    options: Strip,
    intrinsic: f64,
    notional: f64,
}

impl Quoted {
    /// None for any other trade, and for one with nothing left to fix.
    pub fn of(trade: &Trade, curve: &ForwardCurve) -> Option<Self> {
        let (pieces, is_a_cap) = trade.quoted_pieces(curve)?;
        let (mut options, mut intrinsic) = (Vec::new(), 0.0);
        for Piece { amount, underlying, payoff } in pieces {
            let (annuity, forward, expiry) = terms(&underlying, curve, is_a_cap)?;
            let Payoff::Option(option_type, strike) = payoff else {
                intrinsic += amount * annuity;
                continue;
            };
            intrinsic += amount * annuity * (option_type.sign() * (forward - strike)).max(0.0);
            if expiry > 0.0 && amount > 0.0 {
                let option = Vanilla::new(OptionType::out_of_the_money(forward, strike), forward, strike, expiry);
                options.push((amount * annuity, option.ok()?));
            }
        }
        (!options.is_empty()).then(|| Self { options: Strip(options), intrinsic, notional: trade.notional() })
    }

    /// None if the price has no time value that stands out of its noise.
    pub fn normal_vol(&self, price: Estimate) -> Option<Estimate> {
        let (time_value, error) = (price.value / self.notional - self.intrinsic, price.std_error / self.notional.abs());
        let stands_out = time_value > 2.0 * error + 1e-12 * self.intrinsic.abs();
        let vol = stands_out.then(|| self.options.flat_normal_vol(time_value).ok())??;
        let vol_error = error / self.options.bachelier_vega(vol).ok()?;
        vol_error.is_finite().then(|| Estimate::new(vol, vol_error))
    }
}

/// The annuity, the forward, and the time that a volatility is quoted over: for a cap in arrears, to each period's end.
fn terms(underlying: &Underlying, curve: &ForwardCurve, is_a_cap: bool) -> Option<(f64, f64, f64)> {
    Some(match *underlying {
        Underlying::Cash(time) => (curve.discount_to(time), 0.0, 0.0),
        Underlying::Forward(i) => {
            let to_its_end = is_a_cap && curve.fixing() == Fixing::InArrears;
            let expiry = if to_its_end { curve.times()[i + 1] } else { curve.caplet_times()[i] };
            (curve.discounts()[i + 1], curve.forwards()[i], expiry)
        }
        Underlying::Swap(swap) => (curve.annuity(swap).ok()?, curve.swap_rate(swap).ok()?, curve.times()[swap.start()]),
        Underlying::Flows(ref rate) => {
            let annuity = curve.value_of(&rate.annuity);
            (annuity, curve.value_of(&rate.floating) / annuity, if is_a_cap { rate.fixes } else { rate.expiry })
        }
        Underlying::Cms { .. } => return None,
    })
}
