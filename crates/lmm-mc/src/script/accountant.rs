//! Turns a payment into today's money: the only place that knows the numeraire.

use super::{Control, Op, Script, Value};

impl Script {
    /// Today's value, on this path, of one unit paid at `date`.
    pub(crate) fn deflator(&self, date: usize) -> Value<'_> {
        if let Some(known) = self.deflators.borrow().get(&date) {
            return Value::new(self, *known);
        }
        let fixing_date = |period: usize| self.curve().fixing_date(period);
        let deflator = if date > self.bond_date {
            // After its bond has paid, the numeraire is a bank account.
            self.discounted(self.deflator(date - 1), date - 1, fixing_date(date - 1))
        } else if date == self.bond_date {
            self.bond(0, date)
        } else if self.from_fixings {
            // Cash rolled over at the fixings reaches the bond's date without a look at any live forward.
            self.deflator(date + 1) * self.growth(date, fixing_date(date))
        } else {
            self.bond(0, self.bond_date) / self.bond(date, self.bond_date)
        };
        self.deflators.borrow_mut().insert(date, deflator.form());
        deflator
    }

    /// Makes controls of a few bonds that span the dates that the trade reads. Each is sold when it matures, or
    /// when the trade stops looking, so they need no further steps.
    pub(super) fn add_bond_controls(&self) {
        let (mut last_date, mut end) = (0, 0);
        let roots = self.trade.borrow_mut().nodes().map(|node| *node).collect::<Vec<_>>();
        for op in self.graph.borrow().needed_by(roots) {
            if let Op::Forward { forward, date } = op {
                (last_date, end) = (last_date.max(date as usize), end.max(forward as usize + 1));
            }
        }
        let mut maturities = vec![last_date / 3, 2 * last_date / 3, last_date, (last_date + end) / 2, end];
        maturities.dedup();
        for maturity in maturities.into_iter().filter(|maturity| *maturity > 0) {
            let sold = if self.from_fixings { maturity } else { maturity.min(last_date) };
            let terms = vec![self.bond(sold, maturity).weighted_by(self.deflator(sold))];
            self.trade.borrow_mut().controls.push(Control {
                terms,
                price: self.curve().discounts()[maturity],
                share: 0.0,
            });
        }
    }
}
