//! Turns an exposure's sums and sketches into estimates.

use super::ExposureRun;
use super::outputs::{BookOutputs, SetOutputs};
use super::sums::Totals;
use crate::tally::Replicates;
use core_types::Estimate;
use numerics::Sketch;

/// What a run finds.
#[allow(missing_docs)]
pub struct Exposures {
    pub profiles: Vec<Profile>,
    pub tail: Option<Tail>,
    pub paths: u64,
    /// None if nothing is regressed.
    pub fitting_paths: Option<u64>,
    pub capped_paths: u64,
}

/// One netting set.
#[allow(missing_docs)]
pub struct Profile {
    pub price: Estimate,
    /// The time of its last payment.
    pub end: f64,
    pub points: Vec<Point>,
    pub checks: Vec<TradeCheck>,
}

/// A netting set on one date.
#[allow(missing_docs)]
pub struct Point {
    /// These two are discounted.
    pub positive: Figure,
    pub negative: Figure,
    /// These two are not.
    pub mean: Figure,
    pub quantile: Estimate,
    /// The mean discounted value with all that has been paid, less the price.
    pub drift: Estimate,
}

/// The same drift for the part of one trade that is regressed, on the date where it is largest.
#[allow(missing_docs)]
pub struct TradeCheck {
    /// The trade's place in its set.
    pub place: usize,
    pub time: f64,
    pub drift: Estimate,
}

/// The book's loss by the horizon.
#[allow(missing_docs)]
pub struct Tail {
    pub mean: Estimate,
    pub quantile: Estimate,
    pub mean_beyond: Estimate,
}

/// A mean over the paths, whose error counts the noise in the regressions too.
#[derive(Clone, Copy, Default)]
pub struct Figure {
    mean: Replicates,
    /// What the regressions miss of it, scaled to the paths that they were fitted on. Its noise is that of their fit.
    missed: Replicates,
}

impl Figure {
    /// A weighted sum.
    pub fn combination(terms: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let mut total = Self::default();
        for (weight, term) in terms {
            total.mean.add_scaled(weight, &term.mean);
            total.missed.add_scaled(weight, &term.missed);
        }
        total
    }

    /// Its value and its standard error.
    pub fn estimate(&self) -> Estimate {
        widened(self.mean.estimate(), self.missed.estimate().std_error)
    }
}

/// The outputs' means.
struct Means<'a> {
    run: &'a ExposureRun,
    totals: &'a Totals,
}

impl ExposureRun {
    pub(super) fn results(&self, totals: &Totals, sketches: &[Sketch]) -> Exposures {
        let (means, mut sketches) = (Means { run: self, totals }, sketches.chunks(self.times().len()));
        let profiles = self.outputs.sets.iter().zip(&mut sketches).map(|(set, own)| means.profile(set, own)).collect();
        let is_regressed = self.outputs.sets.iter().any(|set| !set.residuals.is_empty());
        Exposures {
            profiles,
            tail: self.outputs.book.as_ref().zip(sketches.next()).map(|(book, last)| means.tail(book, &last[0])),
            paths: self.settings.path_count(),
            fitting_paths: is_regressed.then_some(self.fitting_paths),
            capped_paths: totals.capped_paths,
        }
    }
}

impl Means<'_> {
    fn spot(&self, output: usize) -> Replicates {
        self.totals.sums[output].over_paths(&self.run.split)
    }

    /// Under the physical measure, if that was asked for.
    fn undiscounted(&self, output: usize) -> Replicates {
        self.spot(self.totals.sums.len() - self.run.outputs.nodes.len() + output)
    }

    fn missed(&self, residual: usize) -> Replicates {
        self.spot(residual).scaled((self.run.settings.path_count() as f64 / self.run.fitting_paths as f64).sqrt())
    }

    fn profile(&self, set: &SetOutputs, sketches: &[Sketch]) -> Profile {
        let (price, mut points) = (self.spot(set.price), Vec::new());
        for ((point, sketch), time) in set.points.iter().zip(sketches).zip(self.run.times()) {
            let growth = self.run.model.curve().discount_to(*time).recip();
            let missed_of_exposure = self.missed(point.positive_residual);
            let drift = Replicates::combination([(1.0, &self.spot(point.gains)), (-1.0, &price)]);
            let quantile = sketch.quantile(self.run.request.quantile);
            points.push(Point {
                positive: Figure { mean: self.spot(point.positive), missed: missed_of_exposure },
                negative: Figure { mean: self.spot(point.negative), missed: self.missed(point.negative_residual) },
                mean: Figure { mean: self.undiscounted(point.exposure), missed: missed_of_exposure.scaled(growth) },
                quantile: widened(quantile, growth * missed_of_exposure.estimate().std_error),
                drift: Figure { mean: drift, missed: self.missed(point.residual) }.estimate(),
            });
        }
        let checks = set.residuals.iter().filter_map(|(trade, residuals)| self.check(trade.place, residuals)).collect();
        Profile { price: price.estimate(), end: set.end, points, checks }
    }

    fn check(&self, place: usize, residuals: &[usize]) -> Option<TradeCheck> {
        let on_date = |(&residual, &time): (&usize, &f64)| {
            let drift = Figure { mean: self.spot(residual).scaled(-1.0), missed: self.missed(residual) };
            TradeCheck { place, time, drift: drift.estimate() }
        };
        let checks = residuals.iter().zip(self.run.times()).map(on_date);
        checks.max_by(|a, b| a.drift.value.abs().total_cmp(&b.drift.value.abs()))
    }

    /// Today's value is the mean of the same estimates, discounted, so that their common error cancels.
    fn tail(&self, book: &BookOutputs, losses: &Sketch) -> Tail {
        let (today, quantile) = (self.spot(book.deflated_gains), self.run.request.quantile);
        let Estimate { value, std_error, .. } = today.estimate();
        let from_today =
            |it: Estimate| widened(Estimate::new(it.value + value - self.run.centre, it.std_error), std_error);
        Tail {
            mean: Replicates::combination([(1.0, &today), (-1.0, &self.undiscounted(book.gains))]).estimate(),
            quantile: from_today(losses.quantile(quantile)),
            mean_beyond: from_today(losses.tail_mean(quantile)),
        }
    }
}

/// With an independent error more.
fn widened(estimate: Estimate, error: f64) -> Estimate {
    Estimate::new(estimate.value, estimate.std_error.hypot(error))
}
