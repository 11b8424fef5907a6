//! Named moves of the curve and of the volatilities, and the models that they lead to.

use super::risk::{CapletVols, Pillars};
use core_types::{BP, Error, Result, Time, ensure};
use lmm_models::Model;
use vol_functions::linear_shares;

/// A move of par swap rates and of normal volatilities, in decimals, under which a book is priced again.
///
/// Moves at several times are joined by straight lines, and stay flat beyond the first and the last.
///
/// ```
/// use sabr_lmm::{BP, Scenario};
///
/// let steeper = Scenario::new("steeper").curve_at(2.0, -10.0 * BP).curve_at(10.0, 15.0 * BP);
/// assert_ne!(steeper.clone().vol(5.0 * BP), steeper);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Scenario {
    pub(crate) name: String,
    curve: Vec<(Option<Time>, f64)>,
    vols: Vec<(Option<Time>, f64)>,
}

impl Scenario {
    /// The most scenarios in one run.
    pub(crate) const MOST: usize = 100;
    /// The largest move. One that is larger was typed in basis points without saying so.
    const LARGEST: f64 = 0.1;

    pub(super) const HELD: &str = "A scenario prices the book again on the same draws, with its strikes held. A curve move keeps \
                                   each caplet's at-the-money normal volatility, and the model is not calibrated again.";

    /// One in which nothing moves yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), curve: Vec::new(), vols: Vec::new() }
    }

    /// Adds this to the par rate of every maturity. Each caplet's at-the-money normal volatility stays as it is.
    pub fn curve(mut self, by: f64) -> Self {
        self.curve.push((None, by));
        self
    }

    /// The same for one maturity.
    pub fn curve_at(mut self, maturity: impl Into<Time>, by: f64) -> Self {
        self.curve.push((Some(maturity.into()), by));
        self
    }

    /// Adds this to every caplet's at-the-money normal volatility, by way of its `k`; in a short-rate model, to their mean.
    pub fn vol(mut self, by: f64) -> Self {
        self.vols.push((None, by));
        self
    }

    /// The same for the caplet that starts at one time, which a short-rate model refuses.
    pub fn vol_at(mut self, expiry: impl Into<Time>, by: f64) -> Self {
        self.vols.push((Some(expiry.into()), by));
        self
    }

    /// Each move, with the scenario's name and the move's sort.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (&str, &str, Option<Time>, f64)> {
        let sorts = [("curve", &self.curve), ("vol", &self.vols)].into_iter();
        sorts.flat_map(move |(sort, moves)| moves.iter().map(move |(at, size)| (self.name.as_str(), sort, *at, *size)))
    }

    pub(crate) fn check_move(size: f64) -> Result<()> {
        if size.abs() <= Self::LARGEST {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "a move of {size} is past the limit of ±{}; write basis points as in 25bp",
            Self::LARGEST
        )))
    }

    pub(super) fn applied_to(&self, model: &Model, vols: &CapletVols) -> Result<Model> {
        self.moved(model, vols).map_err(|error| error.at(format_args!("scenario {:?}", self.name)))
    }

    fn moved(&self, model: &Model, vols: &CapletVols) -> Result<Model> {
        let (rate_moves, vol_moves) = (Moves::new("curve", &self.curve, model)?, Moves::new("vol", &self.vols, model)?);
        let pillars = Pillars::near(model.curve(), &rate_moves.times)?;
        let moved = pillars.moved(&pillars.times().map(|time| rate_moves.at(time)).collect::<Vec<_>>())?;
        let on_the_curve = model.to_builder().curve(moved.curve().clone()).build()?;
        if let Some(factors) = model.short_rate() {
            if !vol_moves.times.is_empty() {
                let cause = "a short-rate model's volatility cannot move by expiry; leave out `at` on its vol moves";
                return Err(Error::invalid(cause));
            }
            let raised =
                factors.map_factors(|n, it| it.with_vol(it.vol + vol_moves.everywhere / BP * vols.k_per_bp[n]))?;
            return on_the_curve.to_builder().short_rate(raised).build();
        }

        let mut k = Vec::new();
        for (i, expiry) in model.curve().times()[..model.curve().count()].iter().enumerate() {
            let raised = model.k()[i] + vol_moves.at(*expiry) / BP * vols.k_per_bp[i];
            if raised < 0.0 {
                return Err(Error::invalid(format!(
                    "the volatility of the caplet at {expiry:.2} years would fall below zero"
                )));
            }
            let [before, after] = [model, &on_the_curve].map(|it| it.curve().forwards()[i] + model.shift());
            k.push(raised * (before / after).powf(model.beta()[i]));
        }
        on_the_curve.to_builder().k(k).build()
    }
}

/// One sort of move, as a function of time.
struct Moves {
    everywhere: f64,
    times: Vec<f64>,
    sizes: Vec<f64>,
}

impl Moves {
    fn new(sort: &str, given: &[(Option<Time>, f64)], model: &Model) -> Result<Self> {
        let (mut everywhere, mut knots) = (0.0, Vec::new());
        for &(time, size) in given {
            Scenario::check_move(size)?;
            match time {
                None => everywhere += size,
                Some(Time::Date(date)) => knots.push((model.curve().time_of(date)?, size)),
                Some(time) => {
                    knots.push((ensure::non_negative("a move's time", time.years().unwrap_or(f64::NAN))?, size))
                }
            }
        }
        knots.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(pair) = knots.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(Error::invalid(format!("it has two {sort} moves at {:.2} years; keep one", pair[0].0)));
        }
        let (times, sizes) = knots.into_iter().unzip();
        Ok(Self { everywhere, times, sizes })
    }

    fn at(&self, time: f64) -> f64 {
        if self.times.is_empty() {
            return self.everywhere;
        }
        self.everywhere
            + linear_shares(&self.times, time).iter().map(|(knot, share)| share * self.sizes[*knot]).sum::<f64>()
    }
}
