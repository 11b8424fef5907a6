//! Looks at every trade before any is priced, so that a book's faults are named together.

use super::{BadTrade, Method, PriceOptions, RUN_OFF, about, formula, id_of};
use core_types::document::Given;
use core_types::wording::{all_bad_trades, by_finding};
use core_types::{Error, ForwardCurve, Result, ensure};
use lmm_mc::{Pricer, Product};
use lmm_models::{Kind, Model};
use lmm_products::Trade;

/// The most trades that one warning names.
pub(crate) const MOST_NAMED: usize = 10;

/// A book without its bad trades. Each that remains has an id.
pub(crate) struct Screened {
    pub trades: Vec<Trade>,
    pub skipped: Vec<BadTrade>,
    pub warnings: Vec<String>,
}

pub(crate) fn screen(model: &Model, trades: &[Trade], options: &PriceOptions) -> Result<Screened> {
    ensure::within("the number of trades", trades.len() as f64, 1.0, Pricer::MAX_TRADES as f64)?;
    options.check_for(model)?;
    let named = |(n, trade): (usize, &Trade)| {
        trade.clone().with_id(id_of(trade, n)).given(options.fixings.as_ref(), Trade::with_fixings)
    };
    let named: Vec<Trade> = trades.iter().enumerate().map(named).collect();
    let faults = match options.method {
        Method::Formula => formula::faults(model, &named, options)?,
        _ => {
            Pricer::faults(model, &named.iter().map(|it| it as &dyn Product).collect::<Vec<_>>(), &options.simulation)?
        }
    };
    let mut book = Screened { trades: Vec::new(), skipped: Vec::new(), warnings: Vec::new() };
    for (trade, fault) in named.into_iter().zip(faults) {
        match fault {
            Some(error) => book.skipped.push(BadTrade { id: trade.id().to_owned(), reason: error.to_string() }),
            None => book.trades.push(trade),
        }
    }
    let findings = book.skipped.iter().map(|bad| (format!("{:?}", bad.id), bad.reason.clone()));
    let lines = by_finding(findings, usize::MAX);
    if !options.skip_bad || book.trades.is_empty() {
        let remedy = if book.trades.is_empty() { "" } else { "\n--skip-bad prices the other trades" };
        all_bad_trades(book.skipped.len(), &lines).map_err(|error| Error::invalid(format!("{error}{remedy}")))?;
    }
    book.warnings.extend(lines.iter().map(|line| format!("not priced: {line}")));
    book.warnings.extend(doubts(model, &book.trades));
    Ok(book)
}

/// The trades that any model on a curve can price, each with an id, and the warnings about the book.
pub(crate) fn screened_like(
    curve: &ForwardCurve,
    trades: &[Trade],
    options: &PriceOptions,
) -> Result<(Vec<Trade>, Vec<String>)> {
    let rows = vec![vec![0.01]; curve.count()];
    let shift = curve.forwards().iter().fold(0.0, |shift, forward| (0.01 - forward).max(shift));
    let stand_in = Model::builder(Kind::Displaced, curve.clone()).shift(shift).factor_loadings(rows).build()?;
    let options = options.clone().method(Method::MonteCarlo).cumulant_series(false);
    screen(&stand_in, trades, &options).map(|book| (book.trades, book.warnings))
}

/// What is valid, but probably not meant.
fn doubts(model: &Model, trades: &[Trade]) -> Vec<String> {
    let has_notionals = trades.iter().any(|trade| trade.notional().abs() != 1.0);
    let of_trade = |trade: &Trade| {
        let mut doubts = trade.doubts(model.curve());
        doubts.extend(trade.has_run_off(model.curve()).then(|| RUN_OFF.to_owned()));
        if has_notionals && !trade.states_notional() {
            doubts.push(
                "no notional is given, though other trades have one, so it is priced for a notional of 1".to_owned(),
            );
        }
        doubts.into_iter().map(|doubt| about(trade, doubt)).collect::<Vec<_>>()
    };
    by_finding(trades.iter().flat_map(of_trade), MOST_NAMED)
}
