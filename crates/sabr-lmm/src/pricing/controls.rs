//! Rebonato's (2007, section 5) control variates: vanilla options at the prices that the formula gives them.

use super::formula::{Formulas, pieces_of};
use super::screening::MOST_NAMED;
use super::{Control, PriceOptions, about, in_trade};
use core_types::wording::by_finding;
use core_types::{ForwardCurve, Result, Strike, Time};
use lmm_mc::{Product, Script};
use lmm_models::Model;
use lmm_products::{Piece, Side, Trade};

/// A trade, with the instruments that control it and their prices.
pub(super) struct Controlled<'t> {
    trade: &'t Trade,
    controls: Vec<(Trade, f64)>,
}

impl Product for Controlled<'_> {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        self.trade.cash_flows(script)?;
        self.controls.iter().try_for_each(|(instrument, price)| script.control(instrument, *price))
    }

    fn name(&self) -> Option<&str> {
        self.trade.name()
    }
}

/// Each trade with its formula controls, or with none if the options do not ask for them; and the warnings about
/// controls that are outside the formula's range.
pub(super) fn attach<'t>(
    model: &Model,
    trades: &'t [Trade],
    options: &PriceOptions,
) -> Result<(Vec<Controlled<'t>>, Vec<String>)> {
    if !options.controls.contains(&Control::Sabr) {
        return Ok((trades.iter().map(|trade| Controlled { trade, controls: Vec::new() }).collect(), Vec::new()));
    }
    let chosen = trades.iter().map(|trade| instruments(trade, model.curve()).map_err(in_trade(trade)));
    let chosen: Vec<Instruments> = chosen.collect::<Result<_>>()?;
    let formulas = Formulas::new(model, chosen.iter().flatten().flat_map(|(_, pieces)| pieces), options)?;
    let (mut book, mut caveats) = (Vec::new(), Vec::new());
    for (trade, instruments) in trades.iter().zip(chosen) {
        let pieces: Vec<Piece> = instruments.iter().flat_map(|(_, pieces)| pieces).cloned().collect();
        caveats.extend(formulas.caveat(&pieces)?.map(|caveat| about(trade, format_args!("its controls: {caveat}"))));
        let priced = |(instrument, pieces): (Trade, Vec<Piece>)| Ok((instrument, formulas.value(&pieces)?));
        book.push(Controlled { trade, controls: instruments.into_iter().map(priced).collect::<Result<_>>()? });
    }
    let tied = "the sabr control ties each price to the formula, whose error is not in std_error".to_owned();
    Ok((book, [vec![tied], by_finding(caveats, MOST_NAMED)].concat()))
}

/// Instruments, each with its pieces.
type Instruments = Vec<(Trade, Vec<Piece>)>;

/// The cap and the floor over a trade's life, and the swaptions to its end from its start and from each third of it.
fn instruments(trade: &Trade, curve: &ForwardCurve) -> Result<Instruments> {
    let Some((start, end)) = trade.span(curve)? else { return Ok(Vec::new()) };
    let on_the_grid = |date: usize| {
        curve.period_months().map_or(curve.times()[date].into(), |months| Time::Months(months * date as u32))
    };
    let (start, end) = (on_the_grid(start), on_the_grid(end));
    let span = curve.span(start, end)?;
    let mut instruments = vec![Trade::cap(start, end, Strike::ATM), Trade::floor(start, end, Strike::ATM)];
    let mut expiries: Vec<usize> = (0..3).map(|third| span.start() + third * (span.end() - span.start()) / 3).collect();
    expiries.dedup();
    // A one-period swaption repeats a caplet, and a grid that has no fixed leg has no swaptions.
    expiries.retain(|&date| date > 0 && date + 1 < span.end() && curve.swap_between(date, span.end(), None).is_ok());
    for date in expiries {
        let swaption = |side| Trade::swaption(side, curve.times()[date], end, Strike::ATM);
        instruments.extend([Side::Payer, Side::Receiver].map(swaption));
    }
    instruments.into_iter().map(|instrument| pieces_of(&instrument, curve).map(|pieces| (instrument, pieces))).collect()
}
