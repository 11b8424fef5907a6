//! Risk to the quotes, against moving them and calibrating again from cold with the default settings.

use super::Real;
use crate::scorecard::{Scorecard, Target};
use anyhow::{Context, Result};
use sabr_lmm::fit::QuoteKind;
use sabr_lmm::formulas::Vanilla;
use sabr_lmm::market::{CurveType, Instrument, MarketBuilder, Pillar, Quote, VolType};
use sabr_lmm::{
    BP, CalibrationOptions, Kind, Market, Model, OptionType, PriceOptions, QuoteRisk, ReadOptions, Side, Strike, Time,
    Trade,
};
use sabr_lmm::{calibrate, price};

/// Each way, in bp. One pillar's zero rate moves its neighbouring forwards forty times as far at 20 years.
const VOL_MOVE: f64 = 2.0;
const CURVE_MOVE: f64 = 5.0;
const PILLAR_MOVE: f64 = 1.0;

pub fn measure(card: &mut Scorecard, real: &Real, kind: Kind) -> Result<()> {
    let fitted = |market: &Market| anyhow::Ok(calibrate(market, &CalibrationOptions::default().kind(kind))?.model);
    let model = fitted(&real.market)?;
    let risk_of = |trade: &Trade| {
        let priced =
            price(&model, std::slice::from_ref(trade), &PriceOptions::default().market(&real.file))?.trades.remove(0);
        priced.quote_risk.context("no risk to quotes")
    };
    let bermudan = Trade::bermudan_swaption(Side::Payer, 1.0, 20.0, Strike::ATM).struck_on(model.curve())?;
    let risk = risk_of(&bermudan)?;
    let recalibrated = |size: f64, moved: &dyn Fn(f64) -> Result<Market>| {
        let priced = |by: f64| {
            anyhow::Ok(
                price(&fitted(&moved(by * BP)?)?, std::slice::from_ref(&bermudan), &PriceOptions::default())?.total,
            )
        };
        anyhow::Ok((priced(size)?.value - priced(-size)?.value) / (2.0 * size))
    };
    let mut add = |what: String, foretold: f64, found: f64, total: f64, most: f64| {
        let detail =
            format!("{:.1}% of it foretold, and {:.1}% found", 100.0 * foretold / total, 100.0 * found / total);
        card.add(
            format!("{}, {kind}: {what}", real.name),
            100.0 * ((foretold - found) / total).abs(),
            if real.name == "USD 2024" && kind == Kind::default() { Target::AtMost(most) } else { Target::None },
            detail,
        );
    };

    // A Black quote's bp of normal volatility is not at hand here.
    let has_normal_quotes = real.market.quotes().iter().all(|quote| quote.vol_type == VolType::Normal);
    for row in [None, Some(2), Some(5), Some(10), Some(15)].into_iter().filter(|_| has_normal_quotes) {
        let in_the_row =
            |kind, expiry: f64| row.is_none_or(|years| kind == QuoteKind::Swaption && expiry == f64::from(years));
        let foretold = risk.quote_vegas.iter().filter(|it| in_the_row(it.kind, it.expiry)).map(|it| it.value).sum();
        let found = recalibrated(VOL_MOVE, &|by| with_vols_moved(&real.market, row, by))?;
        let which = row.map_or("every quote".to_owned(), |years| format!("the {years}-year row"));
        add(
            format!("a 20-year Bermudan's vega to {which}, off by % of its total"),
            foretold,
            found,
            risk.total_vega.value,
            4.0,
        );
    }
    for (pillar, size) in [(None, CURVE_MOVE), (Some(5), PILLAR_MOVE), (Some(10), PILLAR_MOVE), (Some(20), PILLAR_MOVE)]
    {
        let is_moved = |time: f64| pillar.is_none_or(|years| (time - f64::from(years)).abs() < 0.1);
        let foretold = risk.quote_deltas.iter().filter(|it| is_moved(it.time)).map(|it| it.value).sum();
        let found = recalibrated(size, &|by| with_curve_moved(real, |time| if is_moved(time) { by } else { 0.0 }))?;
        let which = pillar.map_or("every pillar".to_owned(), |years| format!("the {years}-year pillar"));
        add(format!("its delta to {which}, off by % of its total"), foretold, found, risk.total_delta.value, 4.0);
    }
    for [expiry, tenor] in [[1.0, 10.0], [5.0, 5.0], [10.0, 10.0]] {
        let risk = risk_of(&Trade::swaption(Side::Payer, expiry, expiry + tenor, Strike::ATM))?;
        let bachelier = bachelier_vega(&model, expiry, tenor)?;
        let shares = format!(
            "{:.0}% is on its own smile and {:.0}% on the eight around it",
            100.0 * near(&risk, expiry, tenor, 0),
            100.0 * (near(&risk, expiry, tenor, 1) - near(&risk, expiry, tenor, 0))
        );
        add(
            format!("the {expiry}Yx{tenor}Y swaption's vega, off Bachelier's by %; {shares}"),
            risk.total_vega.value,
            bachelier,
            bachelier,
            3.0,
        );
    }
    Ok(())
}

fn bachelier_vega(model: &Model, expiry: f64, tenor: f64) -> Result<f64> {
    let (curve, swap) = (model.curve(), model.curve().swap(expiry, expiry + tenor, None)?);
    let option = Vanilla::new(OptionType::Call, 0.0, 0.0, curve.times()[swap.start()])?;
    Ok(BP * curve.annuity(swap)? * option.bachelier_vega(0.01)?)
}

/// The share of a vega on the swaptions within so many rows and columns of one.
fn near(risk: &QuoteRisk, expiry: f64, tenor: f64, places: usize) -> f64 {
    let swaptions = || risk.quote_vegas.iter().filter(|it| it.kind == QuoteKind::Swaption);
    let is_near = |own: f64, other: f64, axis: fn(&sabr_lmm::QuoteVega) -> f64| {
        let between = swaptions().map(axis).filter(|it| *it > own.min(other) && *it <= own.max(other));
        between.map(f64::to_bits).collect::<std::collections::BTreeSet<_>>().len() <= places
    };
    let near =
        swaptions().filter(|it| is_near(expiry, it.expiry, |it| it.expiry) && is_near(tenor, it.tenor, |it| it.tenor));
    near.map(|it| it.value).sum::<f64>() / risk.total_vega.value
}

fn with_vols_moved(market: &Market, row_years: Option<u32>, by: f64) -> Result<Market> {
    let moved = |quote: &Quote| {
        let in_the_row =
            |years| matches!(quote.instrument, Instrument::Swaption { expiry, .. } if expiry == 12 * years);
        let by = if row_years.is_none_or(in_the_row) { by } else { 0.0 };
        Quote::new(quote.instrument, quote.strike, quote.vol + by, quote.vol_type)
    };
    Ok(market.with_quotes(market.quotes().iter().map(moved).collect::<Result<_, _>>()?)?)
}

/// The market with the zero rates of its discount factors moved, on both curves.
fn with_curve_moved(real: &Real, by: impl Fn(f64) -> f64) -> Result<Market> {
    let (conventions, pillars) = (real.file.conventions(), real.file.pillars());
    let moved = |of: fn(&Pillar) -> Option<f64>| -> Vec<(Time, f64)> {
        pillars.iter().filter_map(|it| Some((it.date.into(), of(it)? * (-by(it.time) * it.time).exp()))).collect()
    };
    let options = ReadOptions::default().date(conventions.date).index(conventions.index);
    let mut builder = MarketBuilder::new(&options).curve(CurveType::Discount, moved(|it| Some(it.discount)));
    if pillars[0].projection.is_some() {
        builder = builder.projection(CurveType::Discount, moved(|it| it.projection));
    }
    Ok(builder.quotes(real.market.quotes().iter().copied()).build()?.into_market())
}
