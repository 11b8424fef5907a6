//! How a product states its cash flows.
//!
//! A product runs once, not once per path. Its arithmetic on [`Value`]s records a graph, in which trades share what
//! they have in common, and whose leaves are questions that any model can answer. Compiling puts one model's answers in
//! their place; [`Program`] then evaluates the graph on each block, and differentiates it.

mod bond_controls;
mod compile;
mod fitted;
mod graph;
mod grid;
mod holdings;
mod jumps;
mod known;
mod ladder;
mod life;
mod observations;
mod program;
mod query;
mod recorder;
mod schedule;
mod value;

pub(crate) use fitted::Fitted;
pub(crate) use graph::{Control, Holding, Node, Right, Stage, Term, Trade};
pub(crate) use ladder::{Ladder, Rung};
pub use life::LinearCoupon;
pub(crate) use life::{Case, Life, State};
pub(crate) use program::Program;
pub(crate) use query::{Number, Query, Reading, Surprise, Variable};
pub(crate) use recorder::Recorder;
pub use value::Value;

use crate::{Scheme, Settings};
use core_types::{Error, ForwardCurve, Result, ensure};
use graph::Graph;
use life::Ledger;
use std::cell::RefCell;

/// A trade that can be priced. Written once, it gets prices, Greeks and both exercise bounds under every model.
pub trait Product {
    /// Writes what the trade pays, and the holder's rights, into `script`.
    fn cash_flows(&self, script: &Script) -> Result<()>;

    /// The name that errors give the trade. Default: its place in the book.
    fn name(&self) -> Option<&str> {
        None
    }
}

/// What a [`Product`] reads rates from and pays into.
///
/// The methods that end in `_at` take any time up to the horizon, in years from today; [`ForwardCurve::time_of`] gives a
/// date's. The others take indices into the grid of [`Script::curve`].
///
/// A mistake, such as a date past the horizon or a payment that looks ahead, is kept and returned when the
/// [`Pricer`](crate::Pricer) is made.
pub struct Script {
    curve: ForwardCurve,
    /// A long jump lands on grid dates only.
    is_long_jump: bool,
    /// Whether a [`Ladder`] will tell the index's curve from the one that discounts.
    has_ladder: bool,
    /// Whether its derivatives will be taken.
    has_greeks: bool,
    recorder: Recorder,
    trade: RefCell<Trade>,
    /// The control instrument that payments go to, while one is being written.
    control: RefCell<Option<Vec<Term>>>,
    /// Where they go while a trade's [`Life`] is being written.
    ledger: RefCell<Option<Ledger>>,
    /// Times that must be stops.
    stops: RefCell<Vec<f64>>,
}

impl Script {
    /// The most regressors for one exercise right.
    pub const MAX_REGRESSORS: usize = 7;

    pub(crate) fn new(curve: &ForwardCurve, settings: &Settings) -> Self {
        Self {
            curve: curve.clone(),
            is_long_jump: settings.scheme == Scheme::LongJump,
            has_ladder: false,
            has_greeks: settings.greeks,
            recorder: Recorder::default(),
            trade: RefCell::default(),
            control: RefCell::default(),
            ledger: RefCell::default(),
            stops: RefCell::default(),
        }
    }

    pub(crate) fn with_ladder(self, has_ladder: bool) -> Self {
        Self { has_ladder, ..self }
    }

    /// Runs each product, and takes what it wrote or its mistake. Each gets the `controls` that those settings ask for.
    pub(crate) fn record_all(
        &self,
        products: &[&dyn Product],
        controls: Option<&Settings>,
    ) -> Result<Vec<Result<Trade>>> {
        let record = |product: &&dyn Product| {
            let written = product.cash_flows(self);
            let controls = controls.filter(|_| written.is_ok());
            if controls.is_some_and(|settings| settings.control_variates) {
                self.add_bond_controls();
            }
            if controls.is_some_and(|settings| !settings.is_unhedged) && !self.is_long_jump {
                self.add_holdings();
            }
            self.check_size()?;
            self.control.take();
            let trade = self.trade.take();
            Ok(written.and(self.take_mistake()).map(|()| trade))
        };
        products.iter().map(record).collect()
    }

    pub(crate) fn check_size(&self) -> Result<()> {
        if self.recorder.graph.borrow().is_full() {
            let limit = Graph::MAX_NODES;
            return Err(Error::invalid(format!("the book is past the limit of {limit} operations a path; split it")));
        }
        Ok(())
    }

    /// The grid and today's rates.
    pub fn curve(&self) -> &ForwardCurve {
        &self.curve
    }

    /// A number that is the same on every path.
    pub fn constant(&self, number: f64) -> Value<'_> {
        self.recorder.constant(number)
    }

    /// Pays the holder `amount` at `time`. The amount must be known by then, and the time must not be before that
    /// of an [exercise right](Self::exercise_right_at) that is already written.
    pub fn pay_at(&self, time: f64, amount: Value<'_>) {
        let Some(time) = self.stop_time("a payment", time) else { return };
        let last_right = self.trade.borrow().last_right_time().filter(|_| self.control.borrow().is_none());
        if let Some(right) = last_right.filter(|right| *right > time) {
            let (paid, right) = (self.name_of(time), self.name_of(right));
            self.fail(Error::invalid(format!(
                "a payment at {paid} is written after the exercise right at {right}, which would cancel it once it \
                 has been paid; write it before that right"
            )));
        } else if self.is_in_order("a payment", amount.known_at(), time) {
            let term = || amount.weighted_by(self.deflator(time));
            match (&mut *self.control.borrow_mut(), &mut *self.ledger.borrow_mut()) {
                (Some(control), _) => control.push(term()),
                (None, Some(ledger)) => ledger.pay(time, amount, self.trade.borrow().stages.len() - 1),
                (None, None) => self.trade.borrow_mut().add(term()),
            }
        }
    }

    /// Gives the holder the right, at `time`, to take `payoff` there and then in place of every payment and right
    /// that is written after this call.
    ///
    /// `regressors` are up to [`Self::MAX_REGRESSORS`] values, known at `time`, that say what waiting is worth.
    /// The engine adds the payoff, the squares and the products.
    pub fn exercise_right_at(&self, time: f64, payoff: Value<'_>, regressors: &[Value<'_>]) {
        let Some(time) = self.stop_time("an exercise right", time) else { return };
        let previous = self.trade.borrow().last_right_time();
        let features = || [payoff].into_iter().chain(regressors.iter().copied());
        if previous.is_some_and(|previous| previous >= time) || self.control.borrow().is_some() {
            self.fail(Error::invalid("exercise rights must come in order of date, and a control can have none"));
        } else if regressors.len() > Self::MAX_REGRESSORS {
            let (count, limit) = (regressors.len(), Self::MAX_REGRESSORS);
            self.fail(Error::invalid(format!("an exercise right has {count} regressors; the limit is {limit}")));
        } else if features().all(|value| self.is_in_order("an exercise right", value.known_at(), time)) {
            let features = features().map(Value::node).collect();
            let right = Right { time, payoff: payoff.node(), deflator: self.deflator(time).node(), features };
            self.trade.borrow_mut().add_right(right);
        }
    }

    /// Multiplies the whole trade's value. The holder of one unit decides on exercise, so a negative notional is
    /// the other side's position.
    pub fn set_notional(&self, notional: f64) {
        match ensure::within("the notional", notional, -1e18, 1e18) {
            Ok(notional) => self.trade.borrow_mut().notional = notional,
            Err(error) => self.fail(error),
        }
    }

    /// Makes `instrument`, whose price is taken to be `price`, a control variate for this trade. If that price is
    /// an approximation, the trade's price is tied to it.
    pub fn control(&self, instrument: &dyn Product, price: f64) -> Result<()> {
        if self.control.replace(Some(Vec::new())).is_some() {
            return Err(Error::invalid("a control cannot have controls of its own"));
        }
        let notional = std::mem::replace(&mut self.trade.borrow_mut().notional, 1.0);
        let written = instrument.cash_flows(self);
        let (mut trade, mut terms) = (self.trade.borrow_mut(), self.control.take().unwrap_or_default());
        let scale = std::mem::replace(&mut trade.notional, notional);
        terms.iter_mut().for_each(|term| term.coefficient *= scale);
        trade.controls.push(Control { terms, price: ensure::finite("a control's price", price)?, share: 0.0 });
        written
    }

    /// Whether the derivatives of what it pays will be taken as they are written.
    #[doc(hidden)]
    pub fn is_differentiated(&self) -> bool {
        self.has_greeks && !self.follows_coupons()
    }

    /// Takes the first mistake so far, for a product that can say better where it was made.
    #[doc(hidden)]
    pub fn take_mistake(&self) -> Result<()> {
        self.recorder.mistake.take().map_or(Ok(()), Err)
    }

    fn fail(&self, error: Error) {
        self.recorder.fail(error);
    }

    /// A time from today to the horizon.
    fn checked(&self, what: &str, time: f64) -> Option<f64> {
        self.curve.checked_time(time).map_err(|error| self.fail(error.at(what))).ok()
    }

    /// The same, for a time at which the simulation must be observed.
    fn stop_time(&self, what: &str, time: f64) -> Option<f64> {
        let time = self.checked(what, time)?;
        if self.is_long_jump && !self.curve.place_of(time).is_on_the_grid() {
            let cause = "is between grid dates, which a long jump skips; use the predictor-corrector scheme";
            self.fail(Error::invalid(format!("{what} at {} {cause}", self.name_of(time))));
            return None;
        }
        Some(time)
    }

    fn is_in_order(&self, what: &str, earlier: f64, later: f64) -> bool {
        if earlier > later {
            let (earlier, later) = (self.name_of(earlier), self.name_of(later));
            self.fail(Error::invalid(format!("{what} at {later} needs what is known only at {earlier}")));
        }
        earlier <= later
    }

    fn name_of(&self, time: f64) -> String {
        match (self.curve.place_of(time), self.curve.day_at(time)) {
            (place, _) if place.is_on_the_grid() => format!("grid date {} ({time:.2} years)", place.date),
            (_, Some(day)) => day.to_string(),
            _ => format!("{time:.4} years"),
        }
    }
}
