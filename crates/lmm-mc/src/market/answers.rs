//! Bonds, rates and deflators at any time, from the forwards at the stops.
//!
//! Take a maturity `T` in period `j`, and let `G_T = P(t, T) / P(t, T_j+1)`, the growth from `T` to the period's end.
//! It is made linear in the period's own growth `1 + δ F_j`, in proportion to what is left of the period after `T`.
//! Any bond is then a fixed mixture of the two grid bonds around it, and a martingale once deflated (Werpachowski, 2010).
//!
//! Inside its own period `F_j` keeps moving, even if the index has fixed, with a volatility that fades as the period
//! runs out. A bond that has yet to mature feels those moves with the fading taken out again, so a stub keeps its
//! volatility. The bank account is what is left (Lyashenko and Mercurio, 2020).

use super::MarketModel;
use super::surprises;
use crate::Scheme;
use crate::script::{Ladder, Number, Query, Reading, Recorder, Rung, Value};
use crate::surprises::surprise;
use crate::timeline::Timeline;
use core_types::{ForwardCurve, Place};
use lmm_models::Model;
use std::collections::HashMap;

/// The least growth of a stub, over today's. Only a path that has exploded and collapses within a step comes near it.
const LEAST_STUB: f64 = 0.05;

pub(super) struct Answers<'a, 'r> {
    model: &'a Model,
    curve: &'a ForwardCurve,
    timeline: &'a Timeline,
    recorder: &'r Recorder,
    ladder: Option<&'a mut Ladder>,
    bond_date: usize,
    /// Whether deflators may read fixings only, as a long jump wants.
    from_fixings: bool,
    /// By stop and grid date: the later grid bonds over that date's, as far as anyone has asked.
    bonds: HashMap<(usize, usize), Vec<Value<'r>>>,
    /// By grid period: its unfaded growth at each of its stops, as far as anyone has asked.
    stubs: HashMap<usize, Vec<Value<'r>>>,
    /// By grid date.
    deflators: HashMap<usize, Value<'r>>,
}

impl<'a, 'r> Answers<'a, 'r> {
    pub fn new(
        market: &'a MarketModel,
        timeline: &'a Timeline,
        recorder: &'r Recorder,
        ladder: Option<&'a mut Ladder>,
    ) -> Self {
        Self {
            model: &market.model,
            curve: market.model.curve(),
            timeline,
            recorder,
            ladder,
            bond_date: market.bond_date,
            from_fixings: market.settings.scheme == Scheme::LongJump,
            bonds: HashMap::new(),
            stubs: HashMap::new(),
            deflators: HashMap::new(),
        }
    }

    pub fn to(&mut self, query: &Query) -> Value<'r> {
        let (recorder, seen) = (self.recorder, query.seen());
        recorder.between_stops(self.timeline.between(seen), |stop| match query {
            Query::Forward { forward, .. } => self.forward(*forward, stop),
            Query::Volatility { forward, .. } => recorder.read(Reading::volatility(*forward, stop)),
            Query::Flows { flows, loans, .. } => self.flows(seen, flows, loans, stop),
            Query::Growth { start, end, .. } => {
                let growth = self.growth_between(start.0, end.0, seen, stop);
                self.on_ladder(growth, |_| Rung::of_growth(*start, *end, growth))
            }
            Query::Surprise { sort, forward, .. } if !surprises::is_possible(*sort, self.model, *forward) => {
                recorder.constant(0.0)
            }
            Query::Surprise { sort, forward, from, .. } => recorder
                .between_stops(self.timeline.between(from.0), |first| {
                    surprise(recorder, *sort, *forward, first, &self.timeline.times[first..=stop.max(first)])
                }),
            Query::Deflator { seen } => {
                let deflator = self.deflator(seen.0, stop);
                self.on_ladder(deflator, |_| vec![(Rung::Discount(*seen), deflator)])
            }
        })
    }

    fn on_ladder(&mut self, value: Value<'r>, slopes: impl FnOnce(&mut Self) -> Vec<(Rung, Value<'r>)>) -> Value<'r> {
        let slopes = if self.ladder.is_some() { slopes(self) } else { Vec::new() };
        self.ladder.as_deref_mut().map_or(value, |ladder| self.recorder.on_ladder(value, slopes, ladder))
    }

    /// The value at `seen` of fixed amounts.
    fn flows(&mut self, seen: f64, flows: &[(Number, Number)], loans: &[[Number; 3]], stop: usize) -> Value<'r> {
        let now = self.curve.place_of(seen);
        let base = now.next_date();
        let terms = self.bond_terms(flows, base, stop);
        let at_the_base = self.recorder.combination(terms.iter().map(|&(_, amount, bond)| (amount, bond)).collect());
        let at_the_base = self.on_ladder(at_the_base, |answers| {
            let mut slopes = vec![(Rung::Discount(Number(seen)), -at_the_base)];
            slopes.extend(terms.into_iter().map(|(paid, amount, bond)| (Rung::Discount(paid), bond * amount)));
            for &[start, end, amount] in loans {
                for (_, amount, bond) in answers.bond_terms(&[(start, amount)], base, stop) {
                    slopes.extend(Rung::of_loan(start, end, bond * amount));
                }
            }
            slopes
        });
        if now.is_on_the_grid() { at_the_base } else { at_the_base / self.rest_of_period(seen, stop) }
    }

    /// Each flow as amounts of one or two bonds, over the bond to grid date `base`, after its time of payment.
    fn bond_terms(&mut self, flows: &[(Number, Number)], base: usize, stop: usize) -> Vec<(Number, f64, Value<'r>)> {
        let mut terms = Vec::new();
        for &(paid, Number(amount)) in flows {
            let place = self.curve.place_of(paid.0);
            if place.is_on_the_grid() {
                terms.push((paid, amount, self.bond(stop, base, place.date)));
            } else if place.date < base {
                terms.push((paid, amount, self.rest_of_period(paid.0, stop)));
            } else {
                let amount = amount * self.rest_of_period_today(paid.0);
                let on_the_earlier = (1.0 - place.elapsed) / self.growth_today(place.date);
                terms.push((paid, amount * on_the_earlier, self.bond(stop, base, place.date)));
                terms.push((paid, amount * place.elapsed, self.bond(stop, base, place.date + 1)));
            }
        }
        terms
    }

    /// What one unit at `start` grows to by `end`: at the forward rate, and at the realised one once it has started.
    fn growth_between(&mut self, start: f64, end: f64, seen: f64, stop: usize) -> Value<'r> {
        let (first, last) = (self.curve.place_of(start), self.curve.place_of(end));
        let opening = match first.is_on_the_grid() {
            true => self.recorder.constant(1.0),
            false if seen > start => self.accruing_rest_of_period(start, stop),
            false => self.rest_of_period(start, stop),
        };
        let periods = first.next_date()..last.next_date();
        let whole = periods.fold(self.recorder.constant(1.0), |total, period| total * self.growth(period, stop));
        if last.is_on_the_grid() { opening * whole } else { opening * whole / self.rest_of_period(end, stop) }
    }

    /// Today's value, on this path, of one unit paid at `time`.
    fn deflator(&mut self, time: f64, stop: usize) -> Value<'r> {
        let place = self.curve.place_of(time);
        if place.is_on_the_grid() {
            return self.grid_deflator(place.date);
        }
        let period = place.date;
        let to_its_end = if period < self.bond_date {
            self.bond(0, 0, self.bond_date) / self.bond(stop, period + 1, self.bond_date)
        } else {
            self.grid_deflator(period) / self.growth(period, stop.min(self.fixing_stop(period)))
        };
        to_its_end * self.rest_of_period(time, stop)
    }

    fn grid_deflator(&mut self, date: usize) -> Value<'r> {
        if let Some(known) = self.deflators.get(&date) {
            return *known;
        }
        let deflator = if date > self.bond_date {
            // After its bond has paid, the numeraire is a bank account.
            self.grid_deflator(date - 1) / self.growth(date - 1, self.fixing_stop(date - 1))
        } else if date == self.bond_date {
            self.bond(0, 0, date)
        } else if self.from_fixings {
            // Cash rolled over at the fixings reaches the bond's date without a look at any live forward.
            self.grid_deflator(date + 1) * self.growth(date, self.fixing_stop(date))
        } else {
            self.bond(0, 0, self.bond_date) / self.bond(self.timeline.grid_stops[date], date, self.bond_date)
        };
        self.deflators.insert(date, deflator);
        deflator
    }

    /// The bond to grid date `maturity` over the bond to grid date `base`.
    fn bond(&mut self, stop: usize, base: usize, maturity: usize) -> Value<'r> {
        let mut chain = self.bonds.remove(&(stop, base)).unwrap_or_else(|| vec![self.recorder.constant(1.0)]);
        for period in base + chain.len() - 1..maturity {
            chain.push(chain[period - base] / self.growth(period, stop));
        }
        let bond = chain[maturity - base];
        self.bonds.insert((stop, base), chain);
        bond
    }

    /// `G_T`, for a time off the grid that has yet to come.
    fn rest_of_period(&mut self, time: f64, stop: usize) -> Value<'r> {
        let Place { date: period, elapsed } = self.curve.place_of(time);
        (self.stub(period, stop) * (1.0 - elapsed) + elapsed) * self.rest_of_period_today(time)
    }

    /// The same for a time that has passed. From then on it moves as the whole period's growth does, since both lack
    /// only the days that are left.
    fn accruing_rest_of_period(&mut self, time: f64, stop: usize) -> Value<'r> {
        let (period, started) = (self.curve.place_of(time).date, self.timeline.between(time));
        let mut at_its_start = self.rest_of_period(time, started.stop.min(stop));
        if stop <= started.stop {
            return at_its_start;
        }
        if started.share > 0.0 {
            // Over the step that it starts in, it takes the share of the period's move that gives it its own variance.
            let (from, to) = (self.timeline.times[started.stop], self.timeline.times[started.stop + 1]);
            let before = self.curve.fading(period, time, time).powi(2);
            let variance = started.share * before + (1.0 - started.share) * self.curve.fading(period, time, to).powi(2);
            let share = variance.sqrt() / self.curve.fading(period, from, to);
            let change = self.relative_growth(period, started.stop + 1) - self.relative_growth(period, started.stop);
            at_its_start = at_its_start + change * (share * self.rest_of_period_today(time));
        }
        let end = stop.min(self.timeline.grid_stops[period + 1]);
        match started.latest() {
            since if since == end => at_its_start,
            since => at_its_start * (self.growth(period, end) / self.growth(period, since)),
        }
    }

    /// A period's growth over today's, as it would be had its volatility not faded.
    fn stub(&mut self, period: usize, stop: usize) -> Value<'r> {
        let Some(&first) = self.timeline.grid_stops.get(period).filter(|first| **first < stop) else {
            return self.relative_growth(period, stop);
        };
        let mut stubs = self.stubs.remove(&period).unwrap_or_else(|| vec![self.relative_growth(period, first)]);
        for from in first + stubs.len() - 1..stop {
            let change = self.relative_growth(period, from + 1) - self.relative_growth(period, from);
            let fading = self.curve.fading(period, self.timeline.times[from], self.timeline.times[from + 1]);
            stubs.push((stubs[from - first] + change / fading).max(self.recorder.constant(LEAST_STUB)));
        }
        let stub = stubs[stop - first];
        self.stubs.insert(period, stubs);
        stub
    }

    fn forward(&self, forward: usize, stop: usize) -> Value<'r> {
        self.recorder.read(Reading::rate(forward, stop))
    }

    /// `1 + δ F`, with the discounting forward of a period. It stops moving at the period's end.
    fn growth(&self, period: usize, stop: usize) -> Value<'r> {
        let stop = self.timeline.grid_stops.get(period + 1).map_or(stop, |end| stop.min(*end));
        (self.forward(period, stop) - self.curve.basis()[period]) * self.curve.accruals()[period] + 1.0
    }

    fn relative_growth(&self, period: usize, stop: usize) -> Value<'r> {
        self.growth(period, stop) / self.growth_today(period)
    }

    fn growth_today(&self, period: usize) -> f64 {
        self.curve.discounts()[period] / self.curve.discounts()[period + 1]
    }

    fn rest_of_period_today(&self, time: f64) -> f64 {
        self.curve.discount_to(time) / self.curve.discounts()[self.curve.place_of(time).next_date()]
    }

    fn fixing_stop(&self, forward: usize) -> usize {
        self.timeline.grid_stops[self.curve.fixing_date(forward)]
    }
}
