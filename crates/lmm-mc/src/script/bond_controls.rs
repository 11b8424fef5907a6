//! Bonds as control variates.

use super::{Control, Script};

impl Script {
    /// Makes controls of a few bonds that span the dates that the trade reads. Each is sold when it matures, or
    /// when the trade stops looking, so they need no further steps.
    pub(super) fn add_bond_controls(&self) {
        let curve = self.curve();
        let (last_date, end) = self.dates_read();
        let mut maturities = vec![last_date / 3, 2 * last_date / 3, last_date, (last_date + end) / 2, end];
        maturities.dedup();
        for maturity in maturities.into_iter().filter(|maturity| *maturity > 0) {
            let sold = if self.is_long_jump { maturity } else { maturity.min(last_date) };
            let terms = vec![self.bond(sold, maturity).weighted_by(self.deflator(curve.times()[sold]))];
            self.trade.borrow_mut().controls.push(Control { terms, price: curve.discounts()[maturity], share: 0.0 });
        }
    }

    /// The last grid date at or before which the trade looks at the market, and the last that it looks ahead to.
    pub(super) fn dates_read(&self) -> (usize, usize) {
        let (curve, graph) = (self.curve(), self.recorder.graph.borrow());
        let (mut last_date, mut end) = (0, 0);
        let nodes = graph.ancestors(self.trade.borrow().controlled_nodes());
        for query in nodes.into_iter().filter_map(|node| graph.ops[node as usize].query()) {
            last_date = last_date.max(curve.place_of(query.seen()).date);
            end = end.max(curve.place_of(query.reach(curve)).next_date());
        }
        (last_date, end)
    }
}
