//! Payments that are still to come.

use super::block::{Block, Cell, Table};
use super::format::decimals_for;
use crate::{CashFlow, CashFlows, TradeCashFlows};

const HEADINGS: [&str; 10] =
    ["leg", "start", "end", "payment", "accrual", "notional", "strike %", "known %", "forecast %", "amount"];

pub(super) fn blocks(flows: &CashFlows) -> Vec<Block> {
    flows.trades.iter().map(table).collect()
}

fn table(trade: &TradeCashFlows) -> Block {
    if trade.cash_flows.is_empty() {
        return Block::Text(format!("{} has nothing left to pay.", trade.id));
    }
    let largest = trade.cash_flows.iter().fold(0.0, |most, flow| flow.notional.abs().max(most));
    let money = |amount: f64| Cell::fixed(amount, decimals_for(largest, 7));
    let percent = |rate: Option<f64>| rate.map_or(Cell::default(), |rate| Cell::fixed(100.0 * rate, 4));
    let row = |flow: &CashFlow| {
        let date = |date: &Option<String>| Cell::words(date.as_deref().unwrap_or(""));
        [
            Cell::words(format!("{}{}", flow.leg, if flow.contingent { "?" } else { "" })),
            date(&flow.start),
            date(&flow.end),
            flow.payment.as_ref().map_or(Cell::fixed(flow.time, 4), Cell::words),
            Cell::fixed(flow.accrual, 6),
            money(flow.notional),
            percent(flow.strike),
            percent(flow.rate),
            percent(flow.forecast.filter(|_| flow.rate.is_none())),
            flow.amount.map_or(Cell::default(), money),
        ]
    };
    let has_contingent = trade.cash_flows.iter().any(|flow| flow.contingent);
    let caption = format!("{}{}", trade.id, if has_contingent { " (? marks what may never be paid)" } else { "" });
    Table::block(caption, HEADINGS, trade.cash_flows.iter().map(row))
}
