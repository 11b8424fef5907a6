//! Rates and deflators from bonds and the bank account, which the paths give at every time that is asked about.

use super::ShortRateModel;
use crate::script::{Ladder, Number, Query, Reading, Recorder, Rung, Surprise, Value, Variable};
use crate::surprises::surprise;
use crate::timeline::Timeline;

pub(super) struct Answers<'a, 'r> {
    pub model: &'a ShortRateModel,
    pub timeline: &'a Timeline,
    pub recorder: &'r Recorder,
    pub ladder: Option<&'a mut Ladder>,
}

impl<'r> Answers<'_, 'r> {
    pub fn to(&mut self, query: &Query) -> Value<'r> {
        // Only a time past the horizon is not a stop. It is seen from the last one.
        let stop = self.timeline.between(query.seen()).stop;
        match *query {
            Query::Forward { forward, .. } => self.forward(forward, stop),
            Query::Volatility { forward, .. } => self.recorder.read(Reading::volatility(forward, stop)),
            Query::Flows { ref flows, ref loans, seen } => self.flows(seen, flows, loans, stop),
            Query::Growth { start, end, .. } => {
                let growth = self.worth(start.0, stop) / self.worth(end.0, stop);
                self.on_ladder(growth, |_| Rung::of_growth(start, end, growth))
            }
            Query::Deflator { seen } => {
                let deflator = self.deflator(stop) * self.worth(seen.0, stop);
                self.on_ladder(deflator, |_| vec![(Rung::Discount(seen), deflator)])
            }
            Query::Surprise { sort: Surprise::Gamma, forward, from, .. } => {
                let first = self.timeline.between(from.0).stop;
                surprise(self.recorder, Surprise::Gamma, forward, first, &self.timeline.times[first..=stop])
            }
            Query::Surprise { .. } => self.recorder.constant(0.0),
        }
    }

    fn on_ladder(&mut self, value: Value<'r>, slopes: impl FnOnce(&Self) -> Vec<(Rung, Value<'r>)>) -> Value<'r> {
        let slopes = if self.ladder.is_some() { slopes(self) } else { Vec::new() };
        self.ladder.as_deref_mut().map_or(value, |ladder| self.recorder.on_ladder(value, slopes, ladder))
    }

    /// The basis between the index and the discounting curve stays as it is today.
    fn forward(&mut self, forward: usize, stop: usize) -> Value<'r> {
        let curve = &self.model.curve;
        let [start, end] = [forward, forward + 1].map(|date| Number(curve.times()[date]));
        let growth_today = curve.discounts()[forward] / curve.discounts()[forward + 1];
        let growth = self.worth(start.0, stop) / self.worth(end.0, stop);
        let rate = (growth - 1.0) / curve.accruals()[forward] + curve.basis()[forward];
        let change = (growth - growth_today) / curve.accruals()[forward];
        self.on_ladder(rate, |_| vec![(Rung::Discount(start), change), (Rung::Discount(end), -change)])
    }

    /// The value at `seen` of fixed amounts.
    fn flows(&mut self, seen: Number, flows: &[(Number, Number)], loans: &[[Number; 3]], stop: usize) -> Value<'r> {
        let terms = flows.iter().map(|(paid, amount)| (amount.0, self.worth(paid.0, stop)));
        let at_the_stop = self.recorder.combination(terms.collect());
        let at_the_stop = self.on_ladder(at_the_stop, |answers| {
            let value = |paid: Number, amount: Number| answers.worth(paid.0, stop) * amount.0;
            let mut slopes = vec![(Rung::Discount(seen), -at_the_stop)];
            slopes.extend(flows.iter().map(|&(paid, amount)| (Rung::Discount(paid), value(paid, amount))));
            slopes
                .extend(loans.iter().flat_map(|&[start, end, amount]| Rung::of_loan(start, end, value(start, amount))));
            slopes
        });
        at_the_stop / self.worth(seen.0, stop)
    }

    /// What one unit at `time` is worth at a stop: a bond before then, and afterwards what the bank has made of it.
    fn worth(&self, time: f64, stop: usize) -> Value<'r> {
        let paid = self.timeline.between(time).stop;
        match time - self.timeline.times[stop] {
            1e-9.. => self.read(Variable::Bond(Number(time)), stop),
            _ if paid == stop => self.recorder.constant(1.0),
            _ => self.discount(paid) / self.discount(stop),
        }
    }

    fn deflator(&self, stop: usize) -> Value<'r> {
        let (date, maturity) = (self.model.bond_date, self.model.curve.times()[self.model.bond_date]);
        match self.timeline.grid_stops.get(date) {
            Some(0) => self.discount(stop),
            _ => self.worth(maturity, 0) / self.worth(maturity, stop),
        }
    }

    /// One over the bank account.
    fn discount(&self, stop: usize) -> Value<'r> {
        if stop == 0 { self.recorder.constant(1.0) } else { self.read(Variable::Discount, stop) }
    }

    fn read(&self, variable: Variable, stop: usize) -> Value<'r> {
        self.recorder.read(Reading { variable, forward: 0, stop })
    }
}
