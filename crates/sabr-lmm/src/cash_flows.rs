//! What a book has still to pay. It serialises to the JSON of the `cashflows` command.

use crate::pricing::{MOST_NAMED, RUN_OFF, id_of};
use core_types::wording::{all_bad_trades, by_finding};
use core_types::{ForwardCurve, Result};
use lmm_products::{Coupon, Trade};
use serde::Serialize;

/// Every payment that is still to come.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CashFlows {
    /// The trades, in the order given.
    pub trades: Vec<TradeCashFlows>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// One trade's payments, leg by leg.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TradeCashFlows {
    /// The trade's id; its place in the book, counted from 1, if it has none.
    pub id: String,
    /// For a swaption, those of the longest swap that can still be entered.
    pub cash_flows: Vec<CashFlow>,
}

/// One payment. Dates are such as `2030-01-15`, and are there if the model has a date.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CashFlow {
    /// `fixed` or `floating` in a swap, `coupon` or `funding` in a leg, `option` or `principal`.
    pub leg: String,
    /// The first day of interest.
    pub start: Option<String>,
    /// The day after the last.
    pub end: Option<String>,
    /// When it is paid.
    pub payment: Option<String>,
    /// The same in years from today.
    pub time: f64,
    /// The year fraction.
    pub accrual: f64,
    /// Negative if the holder pays.
    pub notional: f64,
    /// An option's strike.
    pub strike: Option<f64>,
    /// The fixed rate, or the index once it has fixed.
    pub rate: Option<f64>,
    /// That, or else the index by today's forwards, without convexity.
    pub forecast: Option<f64>,
    /// The interest that the published fixings have earned, in a compounding period that has begun.
    pub accrued: Option<f64>,
    /// What the holder gets, if that is known.
    pub amount: Option<f64>,
    /// Today's discount factor to the payment.
    pub discount: f64,
    /// Whether an exercise, a trigger or a target decides if it is paid.
    pub contingent: bool,
}

/// Lists what trades have still to pay, on a model's curve. A rate whose [fixings](Trade::with_fixings) are missing is
/// left blank, with a warning. The error names every trade that is not valid.
pub fn cash_flows(curve: &ForwardCurve, trades: &[Trade]) -> Result<CashFlows> {
    let (mut listed, mut faults, mut findings) = (Vec::new(), Vec::new(), Vec::new());
    for (n, trade) in trades.iter().enumerate() {
        let id = id_of(trade, n);
        let about = |finding: String| (format!("{id:?}"), finding);
        match trade.coupons(curve) {
            Err(error) => faults.push(about(error.to_string())),
            Ok(coupons) => {
                findings.extend(coupons.iter().find_map(|coupon| coupon.missing.clone()).map(about));
                findings.extend(coupons.is_empty().then(|| about(RUN_OFF.to_owned())));
                let cash_flows =
                    coupons.into_iter().map(|coupon| CashFlow::new(coupon, trade.notional(), curve)).collect();
                listed.push(TradeCashFlows { id, cash_flows });
            }
        }
    }
    all_bad_trades(faults.len(), &by_finding(faults, usize::MAX))?;
    Ok(CashFlows { trades: listed, warnings: by_finding(findings, MOST_NAMED) })
}

impl CashFlow {
    fn new(coupon: Coupon, trades_notional: f64, curve: &ForwardCurve) -> Self {
        let [start, end, payment] = [0, 1, 2].map(|n| coupon.dates.map(|dates| dates[n].to_string()));
        let notional = trades_notional * coupon.notional;
        Self {
            leg: coupon.leg.to_owned(),
            start,
            end,
            payment,
            time: coupon.paid,
            accrual: coupon.accrual,
            notional,
            strike: coupon.strike,
            rate: coupon.rate,
            forecast: coupon.forecast,
            accrued: coupon.earned.map(|earned| notional * earned),
            amount: coupon.amount.map(|amount| trades_notional * amount),
            discount: curve.discount_to(coupon.paid),
            contingent: coupon.is_contingent,
        }
    }
}
