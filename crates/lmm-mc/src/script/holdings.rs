//! The hedges that a trade with exercise rights can hold. Each gain is a martingale's increment, so any amount of it
//! that is chosen at the start leaves the price as it is.

use super::graph::{Holding, Right};
use super::query::{Number, Query, Surprise};
use super::{Script, Value};

/// Hedges are set again at each right, and at grid dates about this many years apart.
const REBALANCING: f64 = 0.24;
/// A trade that would hold more in turn is not hedged, since the sample to fit them would not fit in memory.
const MOST_HOLDINGS: usize = 256;
/// Where the hedges lie between a right and the trade's end. All were tuned on Bermudans in the USD 2024 model.
const BONDS: [f64; 4] = [0.0, 0.06, 0.5, 1.0];
const MIDDLE: f64 = 0.4;
const SURPRISES: [(Surprise, f64); 6] = [
    (Surprise::Vega, 0.15),
    (Surprise::Vega, 0.7),
    (Surprise::Gamma, 0.05),
    (Surprise::Gamma, MIDDLE),
    (Surprise::Gamma, 0.9),
    (Surprise::Vanna, MIDDLE),
];
/// A surprise is worth more in proportion to the volatility, up to about this many times today's.
const MOST_VOLATILITY: f64 = 2.0;

impl Script {
    pub(super) fn add_holdings(&self) {
        let rights: Vec<Right> = self.trade.borrow().rights().cloned().collect();
        let starts = [0.0].into_iter().chain(rights.iter().map(|right| right.time));
        let times: Vec<Vec<f64>> =
            starts.zip(&rights).map(|(start, right)| self.rebalancing_times(start, right.time)).collect();
        if rights.is_empty() || times.iter().map(|times| times.len() - 1).sum::<usize>() > MOST_HOLDINGS {
            return;
        }
        let (_, end) = self.dates_read();
        let on_the_way = |(right, times): (&Right, Vec<f64>)| {
            times.windows(2).map(|ends| self.holding(right, end, ends[0], ends[1])).collect()
        };
        let holdings = rights.iter().zip(times).map(on_the_way).collect();
        self.trade.borrow_mut().holdings = holdings;
    }

    fn rebalancing_times(&self, start: f64, end: f64) -> Vec<f64> {
        let mut times = vec![start];
        for &time in self.curve().times().iter().filter(|time| **time < end - 0.25 * REBALANCING) {
            // A period that has just begun is not worth another holding.
            let least = if times.len() == 1 { 0.5 * REBALANCING } else { REBALANCING };
            if time > times[times.len() - 1] + least {
                times.push(time);
            }
        }
        times.extend((end > start).then_some(end));
        times
    }

    /// The hedges between two times before a right, for a trade that looks ahead to grid date `end`.
    fn holding(&self, right: &Right, end: usize, from: f64, to: f64) -> Holding {
        let grid = self.curve().times();
        let first = self.curve().place_of(right.time).next_date();
        let date = |share: f64| first + (share * end.saturating_sub(first) as f64).round() as usize;
        let forward = |share: f64| date(share).min(end.max(1) - 1);
        let volatility = |forward: usize| {
            // Keeps a forward with no volatility from dividing by zero.
            self.volatility_at(from, grid[forward]) / (self.volatility_at(0.0, grid[forward]) + 1e-100)
        };
        let bond = |share: f64| {
            let deflated = |time: f64| self.bond_at(time, grid[date(share)].max(to)) * self.deflator(time);
            deflated(to) - deflated(from)
        };
        let surprise = |(sort, share): (Surprise, f64)| {
            let query = Query::Surprise { sort, forward: forward(share), from: Number(from), seen: Number(to) };
            let level = volatility(forward(share));
            self.recorder.ask(query)
                * (self.deflator(from) * level / (level * level / MOST_VOLATILITY.powi(2) + 1.0).sqrt())
        };
        let features = self.recorder.graph.borrow_mut().brought_forward(&right.features, from);
        Holding {
            features,
            volatility: volatility(forward(MIDDLE)).node(),
            gains: BONDS.map(bond).into_iter().chain(SURPRISES.map(surprise)).map(Value::node).collect(),
        }
    }
}
