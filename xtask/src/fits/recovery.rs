//! That quotes made by a known model give that model's exotic prices back.

use super::Real;
use super::exotics::Prices;
use crate::scorecard::{Scorecard, Target};
use anyhow::{Result, ensure};
use calibration::{CalibrationOptions, QuoteFit, QuoteKind, calibrate, check};
use core_types::{BP, CmsPayoff, CmsQuote, Instrument, Market, OptionType, Quote, Strike, VolType};
use correlation::Form;
use lmm_mc::Settings;
use lmm_models::{Kind, Model};
use vol_functions::Abcd;

pub fn measure(card: &mut Scorecard, real: &Real) -> Result<()> {
    let known = known_model(&real.market)?;
    let prices = Prices::precise(&known)?;
    let market = made_by(&known, &real.market)?;
    let without_cms = market.clone().with_cms_quotes(Vec::new())?;
    for (name, market, target) in [("with", &market, Target::AtMost(1.0)), ("without", &without_cms, Target::None)] {
        let calibration = calibrate(market, &CalibrationOptions::default())?;
        ensure!(calibration.converged, "a fit ended as {:?}", calibration.stop);
        let (largest, detail) = prices.moves_to(&[Prices::precise(&calibration.model)?]);
        let ceiling = calibration.model.vol_ceiling().unwrap_or(f64::INFINITY);
        let name = format!("a known model's prices, from its quotes {name} CMS ones: the largest miss in %");
        card.add(name, largest, target, format!("{detail}; a ceiling of {ceiling:.1}, for 3"));
    }
    Ok(())
}

/// Far from the prior in its correlation and its ceiling.
fn known_model(like: &Market) -> Result<Model> {
    let builder = Model::builder(Kind::Rebonato, like.curve().truncated(like.curve().index_of(30.0)?)?)
        .shift(0.03)
        .beta(0.5)
        .g(Abcd::new(0.005, 0.012, 0.6, 0.03)?)
        .h(Abcd::new(0.3, 0.0, 0.8, 0.28)?)
        .skew(-0.15)
        .vol_ceiling(3.0)
        .rate_correlation(Form::Exponential { long_run: 0.75, decay: 0.06 })
        .vol_correlation(Form::Exponential { long_run: 0.8, decay: 0.1 })
        .factors(8);
    Ok(builder.build()?)
}

/// The real market's caps and swaptions, and a desk's CMS quotes, at the model's prices. Synthetic.
fn made_by(model: &Model, like: &Market) -> Result<Market> {
    let market = like.clone().with_cms_quotes(cms_layout())?;
    let priced = check(model, &market, &Settings::default().seed(7))?;
    let requoted = |it: &QuoteFit| {
        let [expiry, tenor] = [it.expiry, it.tenor].map(|years| (12.0 * years).round() as u32);
        let (instrument, strike) = match it.kind {
            QuoteKind::Cap => (Instrument::Cap { term: tenor }, Strike::Rate(it.strike)),
            _ => (Instrument::Swaption { expiry, tenor }, Strike::Offset(it.offset_bp * BP)),
        };
        Quote::new(instrument, strike, it.model_bp * BP, VolType::Normal)
    };
    let is_known = |it: &&QuoteFit| it.model_bp > 0.0 && it.std_error_bp < 1.0;
    let quotes = priced.quotes.iter().filter(is_known).map(requoted).collect::<Result<_, _>>()?;
    let mut cms = cms_layout();
    cms.iter_mut().zip(priced.cms_quotes).for_each(|(quote, priced)| quote.value = priced.model_bp * BP);
    Ok(like.with_quotes(quotes)?.with_cms_quotes(cms)?)
}

fn cms_layout() -> Vec<CmsQuote> {
    let cap = |strike| CmsPayoff::Option(OptionType::Call, strike);
    let mut quotes = Vec::new();
    for end in [60, 120, 180] {
        quotes.extend([24, 120].map(|tenor| CmsQuote::new(CmsPayoff::Swap, end, tenor, 0.0)));
        quotes.extend([0.05, 0.08].map(|strike| CmsQuote::new(cap(strike), end, 120, 0.0)));
        for strike in [0.0, 0.0075] {
            let mut spread_cap = CmsQuote::new(cap(strike), end, 120, 0.0);
            spread_cap.short_tenor = Some(24);
            quotes.push(spread_cap);
        }
    }
    quotes
}
