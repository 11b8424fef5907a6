//! The times that a simulation stops at, and how a time between two stops is observed.
//!
//! A book's dates are not all made stops. Each path instead draws one uniform *phase*, and takes every step at that
//! share of the way through it. A time between two stops then sees the later one with a chance equal to its share of
//! the step. Whatever is a martingale at the stops stays one at all times, its variance grows evenly, and no value looks
//! ahead. A price is linear in its date between stops, so a step is cut only where that would show.

use crate::Settings;
use core_types::{Error, ForwardCurve, Result};
use std::collections::BTreeSet;

const DAY: f64 = 1.0 / 365.0;
const HALF_A_WEEK: f64 = 3.5 * DAY;
const MAX_STEPS: usize = 500_000;
/// Far less than a day, and far more than rounding.
const SLACK: f64 = 1e-9;

/// That no step which overlaps `from..to` be longer than `longest`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    from: f64,
    to: f64,
    longest: f64,
}

impl Demand {
    /// An option's price grows as the root of its expiry, and a chord of that root over this step is 0.02% short.
    /// In the first quarter every step before it is as short, since a smile needs several to form.
    pub fn for_an_expiry(time: f64) -> Self {
        match time {
            ..0.25 => Self { from: 0.0, to: time, longest: (time / 12.0).max(DAY / 2.0) },
            _ => Self { from: time, to: time, longest: time / 12.0 },
        }
    }

    /// A step has one shock, which a compounded rate's fading volatility must share with its period's. Eight steps to
    /// the rate's end keep its volatility within 0.3%, by the same sums in Ho and Lee's model.
    pub fn for_compounding(start: f64, end: f64) -> Self {
        Self { from: start, to: end, longest: (end / 8.0).max(DAY) }
    }

    /// An option on the change between the compounded rates that end at two times. In one step a period, the earlier
    /// rate's fading shock would be the later one's full shock, and the change would lose 12% of its volatility. Eight
    /// leave 0.4%, and a wider gap needs fewer.
    pub fn for_a_compounded_change(curve: &ForwardCurve, earlier: f64, later: f64) -> Self {
        /// Steps are halved, and periods differ by some days, so this gives eight.
        const STEPS: f64 = 7.0;
        /// With up to twice this, a long trade on a very fine grid stays within the Greeks' limit on forward-steps.
        const MOST_FORWARD_STEPS: f64 = 100_000.0;
        let (gap, forwards) = (later - earlier, curve.count() as f64);
        let horizon = curve.horizon();
        let accurate = gap.min((gap * horizon / forwards).sqrt()) / STEPS;
        let affordable = 0.5 * forwards * horizon / MOST_FORWARD_STEPS;
        // The earlier rate's own days count too. Starting at a grid date makes no cut.
        let start = curve.place_of((earlier - 0.9 * gap).max(0.0)).date;
        Self { from: curve.times()[start], to: later, longest: accurate.max(affordable).max(HALF_A_WEEK) }
    }

    /// Two times between which a payoff needs this many steps, though none shorter than half a week.
    pub fn for_a_gap(earlier: f64, later: f64, steps: f64) -> [Self; 2] {
        let longest = ((later - earlier) / steps).max(HALF_A_WEEK);
        [earlier, later].map(|time| Self { from: time, to: time, longest })
    }

    /// That a time be a stop.
    pub fn for_a_stop(time: f64) -> Self {
        Self { from: time, to: time, longest: 0.0 }
    }

    fn is_unmet_by(&self, from: f64, to: f64) -> bool {
        self.from < to - SLACK && self.to > from + SLACK && to - from > self.longest
    }
}

/// A time among the stops.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Between {
    /// The last stop that is not after it.
    pub stop: usize,
    /// The share of the step from there that has gone by.
    pub share: f64,
}

impl Between {
    /// The stop that a path of this phase sees.
    pub fn seen_by(self, phase: f64) -> usize {
        self.stop + usize::from(phase < self.share)
    }

    /// The later of the stops that paths see.
    pub fn latest(self) -> usize {
        self.seen_by(0.0)
    }
}

/// Stop 0 is today, and step `n` leads from stop `n` to the next.
#[derive(Clone, Debug)]
pub(crate) struct Timeline {
    pub times: Vec<f64>,
    /// The stop at each grid date.
    pub grid_stops: Vec<usize>,
    /// The stops that only some demand made.
    cuts: BTreeSet<usize>,
}

impl Timeline {
    /// Even steps in each period up to grid date `end`, cut further where `demands` say.
    pub fn new(
        curve: &ForwardCurve,
        end: usize,
        default_step: impl Fn(usize) -> f64,
        demands: &[Demand],
        settings: &Settings,
    ) -> Result<Self> {
        let mut timeline = Self { times: vec![0.0], grid_stops: vec![0], cuts: BTreeSet::new() };
        let pieces = settings.refinement.unwrap_or(1) as usize;
        for period in 0..end {
            let (from, to) = (curve.times()[period], curve.times()[period + 1]);
            let step = settings.steps_per_year.map_or_else(|| default_step(period), |steps| 1.0 / f64::from(steps));
            // The slack keeps a quarter of 92 days to one step of a quarter.
            let count = ((to - from) / step * 0.97).ceil() as usize;
            let at = |n: usize| if n == count { to } else { from + (to - from) * n as f64 / count as f64 };
            for n in 0..count {
                timeline.add_steps(at(n), at(n + 1), demands, pieces);
                if timeline.times.len() > MAX_STEPS {
                    let cause = format!("a path is past the limit of {MAX_STEPS} steps; use fewer steps per year");
                    return Err(Error::invalid(cause));
                }
            }
            timeline.grid_stops.push(timeline.times.len() - 1);
        }
        Ok(timeline)
    }

    /// Cuts at a demand's own time where there is one, which is then seen exactly.
    fn add_steps(&mut self, from: f64, to: f64, demands: &[Demand], pieces: usize) {
        let unmet: Vec<Demand> = demands.iter().filter(|demand| demand.is_unmet_by(from, to)).copied().collect();
        if unmet.is_empty() {
            self.times.extend((1..pieces).map(|n| from + (to - from) * n as f64 / pieces as f64));
            return self.times.push(to);
        }
        let middle = 0.5 * (from + to);
        let ends = unmet.iter().flat_map(|demand| [demand.from, demand.to]);
        let inside = ends.filter(|time| (from + SLACK..to - SLACK).contains(time));
        let cut = inside.min_by(|a, b| (a - middle).abs().total_cmp(&(b - middle).abs())).unwrap_or(middle);
        self.add_steps(from, cut, &unmet, pieces);
        self.cuts.extend((pieces == 1).then_some(self.times.len() - 1));
        self.add_steps(cut, to, &unmet, pieces);
    }

    /// A book's timeline without the cuts that are far from one trade's demands. The trade is then seen at the same
    /// stops alone as in the book, which a rule that was fitted on nearly collinear rates depends on.
    pub fn thinned(&self, demands: &[Demand]) -> Self {
        let mut cuts = self.cuts.clone();
        for demand in demands {
            (self.between(demand.from).stop..=self.between(demand.to).latest()).for_each(|stop| _ = cuts.remove(&stop));
        }
        let kept = (0..self.times.len()).filter(|stop| !cuts.contains(stop));
        let grid_stops = self.grid_stops.iter().map(|stop| stop - cuts.range(..stop).count()).collect();
        Self { times: kept.map(|stop| self.times[stop]).collect(), grid_stops, cuts: BTreeSet::new() }
    }

    pub fn between(&self, time: f64) -> Between {
        let stop = self.times.partition_point(|stop| *stop <= time + SLACK).saturating_sub(1);
        match self.times.get(stop + 1) {
            Some(next) if time > self.times[stop] + SLACK => {
                Between { stop, share: (time - self.times[stop]) / (next - self.times[stop]) }
            }
            _ => Between { stop, share: 0.0 },
        }
    }

    /// The first grid date that is not before a stop.
    pub fn date_from(&self, stop: usize) -> usize {
        self.grid_stops.partition_point(|grid| *grid < stop)
    }

    /// The lengths of the steps from a stop up to grid date `end`, period by period.
    pub fn periods(&self, stop: usize, end: usize) -> Vec<Vec<f64>> {
        let lengths =
            |ends: &[usize]| self.times[ends[0].max(stop)..=ends[1]].windows(2).map(|t| t[1] - t[0]).collect();
        self.grid_stops[..=end].windows(2).filter(|ends| ends[1] > stop).map(lengths).collect()
    }
}
