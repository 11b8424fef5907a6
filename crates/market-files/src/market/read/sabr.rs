//! Caplet smiles that are given as SABR parameters.

use super::{Context, times, vols};
use crate::Unit;
use crate::layout::{Fact, Layout, Placed};
use crate::quotes::Quotes;
use core_types::{Instrument, Result, SabrQuote};

pub(super) fn read(table: &Placed, layout: &mut Layout, quotes: &mut Quotes, context: &mut Context) -> Result<()> {
    let entries = table.entries_of(context.conventions.date, context.notes)?;
    times::settle_units(&entries, layout, &table.place, context);
    vols::settle_shift_unit(table, &entries, layout, context)?;
    for entry in entries {
        let parameter = |fact| {
            let unit = layout.rate_units.get(&fact).copied().unwrap_or(Unit::Decimal);
            entry.read(fact, |cell| Ok(cell.number("a number")?.map(|number| number.decimal(unit))))
        };
        let alpha = entry.quoted("a number")?.map(|alpha| alpha.decimal(layout.unit.unwrap_or(Unit::Decimal)));
        let parameters = [alpha, parameter(Fact::Beta)?, parameter(Fact::Rho)?, parameter(Fact::Nu)?];
        match (times::instrument(entry, layout, context)?, parameters) {
            (Some(Instrument::Caplet { expiry }), [Some(alpha), Some(beta), Some(rho), Some(nu)]) => {
                let mut quote = SabrQuote::new(expiry, alpha, beta);
                quote.rho = rho;
                quote.nu = nu;
                quote.shift = context.shift_or_default(vols::shift(entry, layout)?).unwrap_or(0.0);
                quotes.add_sabr(quote, entry.row_place())?;
            }
            (None, _) => {
                context.notes.warn(entry.row_place(), "passed over a smile that is not at a whole number of months")
            }
            _ => context.notes.warn(entry.row_place(), "passed over a smile with a missing parameter"),
        }
    }
    Ok(())
}
