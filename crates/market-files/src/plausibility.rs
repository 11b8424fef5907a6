//! Holds a market's quotes against its curve, which shows a wrong unit that neither shows alone.

use crate::notes::Notes;
use crate::units::median;
use core_types::{Market, Quote, Strike, VolType};

/// A wrong unit is a factor of a hundred, so this much between the strikes and the rates is no accident.
const FAR: f64 = 12.0;
/// Rates under this say nothing of how large a strike should be.
const LOW_RATE: f64 = 0.01;

pub(crate) fn warn(market: &Market, notes: &mut Notes) {
    let level = market.curve().forwards().iter().fold(0.0, |most, forward| forward.abs().max(most));
    let absolute = |quote: &Quote| if let Strike::Rate(rate) = quote.strike { Some(rate) } else { None };
    let percent = |rate: f64| format!("{:.3}%", 100.0 * rate);
    if let Some(strike) = median(market.quotes().iter().filter_map(absolute))
        && (strike > FAR * level.max(LOW_RATE / 2.0) || (level > LOW_RATE && FAR * strike < level))
    {
        let finding = format!("the strikes are around {}, and the forwards reach {}", percent(strike), percent(level));
        notes.warn("the market", format_args!("{finding}; check --rate-unit and --strike-unit"));
    }
    let normal = market.quotes().iter().filter(|quote| quote.vol_type == VolType::Normal).map(|quote| quote.vol);
    if let Some(vol) = median(normal).filter(|vol| *vol > 0.015 && *vol > 2.0 * level) {
        let finding =
            format!("normal volatilities around {} are far above forwards of at most {}", percent(vol), percent(level));
        notes.warn("the market", format_args!("{finding}; check --vol-unit and --rate-unit"));
    }
}
