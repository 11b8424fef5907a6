//! Prices of risk from a history, and what they make bonds earn.

use super::block::{Block, Cell, Table};
use super::format::term;
use crate::{ExcessReturn, RiskPrice, RiskPrices};

pub(super) fn blocks(it: &RiskPrices) -> Vec<Block> {
    let opening = format!(
        "From {:.1} years of curves. The errors fall only as the root of the years, and a trend in rates over them passes \
         for a reward.",
        it.years
    );
    let driver = |price: &RiskPrice| {
        let name = it.model.short_rate().map_or(price.driver.to_string(), |factors| factors.name_of(price.driver));
        [Cell::words(name), Cell::fixed(price.risk_price, 3), Cell::fixed(price.std_error, 3)]
    };
    let bond = |bond: &ExcessReturn| {
        let [historical, error, model] =
            [bond.historical, bond.std_error, bond.model].map(|it| Cell::fixed(100.0 * it, 2));
        [Cell::words(term(bond.maturity)), historical, error, model]
    };
    vec![
        Block::Text(opening),
        Table::block("Estimates", ["driver", "price of risk", "std error"], it.drivers.iter().map(driver)),
        Table::block(
            "Bonds' excess returns, % a year",
            ["maturity", "history", "std error", "model"],
            it.bonds.iter().map(bond),
        ),
    ]
}
