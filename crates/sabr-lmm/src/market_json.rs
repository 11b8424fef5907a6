//! A market as it was read, for scripts.

use core_types::{CmsPayoff, CmsQuote, Instrument, Quote, Strike, VolType};
use market_files::{MarketFile, Pillar};
use serde_json::{Map, Value, json};

/// The conventions, the curve's pillars, the quotes and every inference.
pub fn market_json(file: &MarketFile) -> Value {
    let conventions: Map<_, _> =
        file.convention_entries().into_iter().map(|(key, value)| (key.to_owned(), value.into())).collect();
    let smiles = file.market().sabr_quotes().iter().map(|it| {
        let expiry = years(it.expiry);
        json!({ "expiry": expiry, "alpha": it.alpha, "beta": it.beta, "rho": it.rho, "nu": it.nu, "shift": it.shift })
    });
    let period = file.conventions().floating_months;
    json!({
        "conventions": conventions,
        "curve": Value::from_iter(file.pillars().iter().map(pillar)),
        "quotes": Value::from_iter(file.market().quotes().iter().map(|it| quote(it, period))),
        "sabr_quotes": Value::from_iter(smiles),
        "cms_quotes": Value::from_iter(file.market().cms_quotes().iter().map(cms_quote)),
        "inferences": file.inferences(),
        "passed_over": file.passed_over(),
        "description": file.description(),
        "warnings": file.warnings(),
    })
}

fn years(months: u32) -> f64 {
    f64::from(months) / 12.0
}

fn pillar(pillar: &Pillar) -> Value {
    let mut entry = json!({ "time": pillar.time, "date": pillar.date.to_string(), "discount": pillar.discount });
    if let Some(projection) = pillar.projection {
        entry["projection"] = projection.into();
    }
    entry
}

/// With the columns of `cms.csv`.
fn cms_quote(quote: &CmsQuote) -> Value {
    let mut entry = json!({
        "type": quote.trade_type(),
        "start": years(quote.start),
        "end": years(quote.end),
        "swap_tenor": years(quote.swap_tenor),
    });
    if let Some(short) = quote.short_tenor {
        entry["short_tenor"] = years(short).into();
    }
    if let CmsPayoff::Option(_, strike) = quote.payoff {
        entry["strike"] = strike.into();
        entry["premium"] = quote.value.into();
    } else {
        entry["spread"] = quote.value.into();
    }
    entry["weight"] = quote.weight.into();
    entry
}

fn quote(quote: &Quote, period_months: u32) -> Value {
    let (kind, expiry, tenor) = match quote.instrument {
        Instrument::Cap { term } => ("cap", 0, term),
        Instrument::Caplet { expiry } => ("cap", expiry, period_months),
        Instrument::Swaption { expiry, tenor } => ("swaption", expiry, tenor),
        _ => ("other", 0, 0),
    };
    let mut entry = json!({ "kind": kind, "expiry": years(expiry), "tenor": years(tenor) });
    match quote.strike {
        // Rounding hides the binary noise of the change of unit.
        Strike::Offset(offset) => entry["offset_bp"] = ((offset * 1e12).round() / 1e8).into(),
        strike => entry["strike"] = strike.rate(0.0).into(),
    }
    entry["vol"] = quote.vol.into();
    entry["vol_type"] = if quote.vol_type == VolType::Normal { "normal" } else { "black" }.into();
    if let VolType::Black { shift } = quote.vol_type {
        entry["shift"] = shift.into();
    }
    entry["weight"] = quote.weight.into();
    entry
}
