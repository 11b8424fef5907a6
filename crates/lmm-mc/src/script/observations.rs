//! What a script can observe at any time.

use super::query::{Number, Query};
use super::{Script, Value};
use core_types::{Error, Fixing, Flow, IndexLoan, ensure};

impl Script {
    /// The price at `time` of one unit paid at `maturity`.
    pub fn bond_at(&self, time: f64, maturity: f64) -> Value<'_> {
        self.value_at(time, [(maturity, 1.0)])
    }

    /// The value at `time` of fixed amounts, each given after the time at which it is paid.
    pub fn value_at(&self, time: f64, flows: impl IntoIterator<Item = (f64, f64)>) -> Value<'_> {
        self.floating_value_at(time, flows, [])
    }

    /// The same for amounts that stand for floating coupons. By the `loans` that those hold, risk can tell the
    /// index's curve from the one that discounts.
    #[doc(hidden)]
    pub fn floating_value_at(
        &self,
        time: f64,
        flows: impl IntoIterator<Item = Flow>,
        loans: impl IntoIterator<Item = IndexLoan>,
    ) -> Value<'_> {
        let asked = self.stop_time("a bond", time).and_then(|seen| {
            let flows = self.checked_flows(seen, flows)?;
            if flows.iter().all(|(paid, _)| paid.0 == seen) {
                return Some(self.constant(flows.iter().map(|(_, amount)| amount.0).sum()));
            }
            let loan = |IndexLoan { start, end, amount }| {
                Some([self.checked("a rate", start)?.max(seen), self.checked("a rate", end)?, amount].map(Number))
            };
            let loans = if self.has_ladder { loans.into_iter().map(loan).collect::<Option<_>>()? } else { Vec::new() };
            Some(self.recorder.ask(Query::Flows { flows, loans, seen: Number(seen) }))
        });
        asked.unwrap_or(self.constant(1.0))
    }

    fn checked_flows(&self, seen: f64, flows: impl IntoIterator<Item = Flow>) -> Option<Vec<(Number, Number)>> {
        let flow = |(paid, amount): Flow| {
            let paid = self.checked("a bond", paid)?;
            let amount = ensure::finite("a bond's amount", amount).map_err(|error| self.fail(error)).ok()?;
            self.is_in_order("a bond", seen, paid).then_some((Number(paid), Number(amount)))
        };
        flows.into_iter().filter(|(_, amount)| *amount != 0.0).map(flow).collect()
    }

    /// The index's simple rate from `start` to `end`, as seen at `time`, on the curve's own day count.
    ///
    /// A term rate stops moving at `start`. An overnight rate compounds until `end`: the days gone by at their own
    /// rates, and the rest at the forward rate.
    pub fn rate_at(&self, time: f64, start: f64, end: f64) -> Value<'_> {
        let curve = self.curve();
        let Some((start, end)) = self.checked("a rate", start).zip(self.checked("a rate", end)) else {
            return self.constant(0.0);
        };
        if end <= start {
            self.fail(Error::invalid(format!("a rate from {} must end after it starts", self.name_of(start))));
            return self.constant(0.0);
        }
        let fixes = if curve.fixing() == Fixing::InArrears { end } else { start };
        let Some(seen) = self.stop_time("a rate", if time > fixes { fixes } else { time }).map(Number) else {
            return self.constant(0.0);
        };
        let (first, last) = (curve.place_of(start), curve.place_of(end));
        if first.is_on_the_grid() && last.is_on_the_grid() && last.date == first.date + 1 {
            return self.recorder.ask(Query::Forward { forward: first.date, seen });
        }
        // The basis between the index and the discounting curve stays as it is today.
        let growth = self.recorder.ask(Query::Growth { start: Number(start), end: Number(end), seen });
        let growth_today = curve.discount_to(start) / curve.discount_to(end);
        (growth - growth_today + curve.interest_between(start, end)) / curve.accrual_between(start, end)
    }

    /// The random part, at `time`, of the volatility of the rates near `maturity`: a regressor for an exercise right.
    pub fn volatility_at(&self, time: f64, maturity: f64) -> Value<'_> {
        let curve = self.curve();
        let asked = self.checked("a volatility", maturity).and_then(|maturity| {
            let forward = curve.place_of(maturity).date.min(curve.count() - 1);
            let fixes = curve.times()[curve.fixing_date(forward)];
            let seen = self.stop_time("a volatility", if time > fixes { fixes } else { time })?;
            Some(self.recorder.ask(Query::Volatility { forward, seen: Number(seen) }))
        });
        asked.unwrap_or(self.constant(0.0))
    }

    /// Today's value, on this path, of one unit paid at a checked time.
    pub(crate) fn deflator(&self, time: f64) -> Value<'_> {
        self.recorder.ask(Query::Deflator { seen: Number(time) })
    }
}
