//! How a product states its cash flows.
//!
//! A product runs once, not once per path. Its arithmetic on [`Value`]s records a graph, in which trades share what
//! they have in common; [`Program`] then evaluates the graph on each block, and differentiates it.

mod accountant;
mod graph;
mod jumps;
mod program;
mod value;

pub(crate) use graph::{Control, Node, Op, Right, Term, Trade};
pub(crate) use program::Program;
pub use value::Value;

use crate::{Scheme, Settings};
use core_types::{Error, ForwardCurve, Result, Swap, ensure};
use graph::Graph;
use lmm_models::Model;
use std::cell::RefCell;
use std::collections::HashMap;
use value::Form;

/// A trade that can be priced. Written once, it gets prices, Greeks and both exercise bounds under every model.
pub trait Product {
    /// Writes what the trade pays, and the holder's rights, into `script`.
    fn cash_flows(&self, script: &Script) -> Result<()>;

    /// The name that errors give the trade. Default: its place in the book.
    fn name(&self) -> Option<&str> {
        None
    }
}

/// What a [`Product`] reads rates from and pays into. Dates and forwards are indices into [`Script::curve`].
///
/// A mistake, such as a date past the horizon or a payment that looks ahead, is kept and returned when the
/// [`Pricer`](crate::Pricer) is made.
pub struct Script {
    model: Model,
    bond_date: usize,
    /// Whether deflators may read fixings only, as a long jump wants.
    from_fixings: bool,
    graph: RefCell<Graph>,
    trade: RefCell<Trade>,
    /// The control instrument that payments go to, while one is being written.
    control: RefCell<Option<Vec<Term>>>,
    /// `P(date, date + n)` for each date, as far as anyone has asked.
    bonds: RefCell<Vec<Vec<Form>>>,
    deflators: RefCell<HashMap<usize, Form>>,
    /// The annuity and the floating leg of each swap at each date.
    legs: RefCell<HashMap<(Swap, usize), (Form, Form)>>,
    mistake: RefCell<Option<Error>>,
}

impl Script {
    /// The most regressors for one exercise right.
    pub const MAX_REGRESSORS: usize = 7;

    pub(crate) fn new(model: &Model, settings: &Settings) -> Result<Self> {
        if settings.scheme == Scheme::LongJump && !model.kind().is_lognormal() {
            let kind = model.kind();
            return Err(Error::invalid(format!(
                "the long jump serves displaced and joshi-rebonato models, not {kind}"
            )));
        }
        Ok(Self {
            model: model.clone(),
            bond_date: settings.measure.bond_date(model.curve())?,
            from_fixings: settings.scheme == Scheme::LongJump,
            graph: RefCell::default(),
            trade: RefCell::default(),
            control: RefCell::default(),
            bonds: RefCell::new(vec![Vec::new(); model.curve().count() + 1]),
            deflators: RefCell::default(),
            legs: RefCell::default(),
            mistake: RefCell::default(),
        })
    }

    /// Runs each product, and takes what it wrote or its mistake.
    pub(crate) fn record_all(&self, products: &[&dyn Product], bond_controls: bool) -> Result<Vec<Result<Trade>>> {
        let record = |product: &&dyn Product| {
            let written = product.cash_flows(self);
            if bond_controls && written.is_ok() {
                self.add_bond_controls();
            }
            if self.graph.borrow().is_full() {
                let limit = Graph::MAX_NODES;
                return Err(Error::invalid(format!(
                    "the book is past the limit of {limit} operations a path; split it"
                )));
            }
            self.control.take();
            let (trade, mistake) = (self.trade.take(), self.mistake.take());
            Ok(written.and(mistake.map_or(Ok(trade), Err)))
        };
        products.iter().map(record).collect()
    }

    /// Keeps what the trades and `kept` need, and renumbers them.
    pub(crate) fn compile(self, trades: Vec<Trade>, kept: &mut [Node]) -> Program {
        Program::new(self.graph.into_inner(), trades, kept, self.model.shift())
    }

    /// The grid and today's rates.
    pub fn curve(&self) -> &ForwardCurve {
        self.model.curve()
    }

    /// A number that is the same on every path.
    pub fn constant(&self, number: f64) -> Value<'_> {
        Value::new(self, Form::constant(number))
    }

    /// A forward as seen at a date; its fixing, if that has passed.
    pub fn forward(&self, forward: usize, date: usize) -> Value<'_> {
        self.observe(forward, date, |forward, date| Op::Forward { forward, date })
    }

    /// The rate that a period pays: known at the period's start or, if rates fix in arrears, at its end.
    pub fn fixing(&self, forward: usize) -> Value<'_> {
        self.forward(forward, self.curve().fixing_date(forward))
    }

    /// The random part of a forward's volatility at a date: its `k`, times the abcd function in Joshi and
    /// Rebonato's model.
    pub fn volatility(&self, forward: usize, date: usize) -> Value<'_> {
        self.observe(forward, date, |forward, date| Op::Volatility { forward, date })
    }

    /// The price at `date` of one unit paid at `maturity`.
    pub fn bond(&self, date: usize, maturity: usize) -> Value<'_> {
        if !self.in_order("a bond", date, maturity) {
            return self.constant(1.0);
        }
        let mut bonds = self.bonds.take();
        let chain = &mut bonds[date];
        while chain.len() <= maturity - date {
            let next = match chain.last() {
                Some(last) => self.discounted(Value::new(self, *last), date + chain.len() - 1, date).form(),
                None => Form::constant(1.0),
            };
            chain.push(next);
        }
        let bond = Value::new(self, chain[maturity - date]);
        self.bonds.replace(bonds);
        bond
    }

    /// The value of a swap's fixed leg at a rate of one, at a date no later than its start.
    pub fn annuity(&self, swap: Swap, date: usize) -> Value<'_> {
        Value::new(self, self.legs(swap, date).0)
    }

    /// A swap's par rate at a date no later than its start.
    pub fn swap_rate(&self, swap: Swap, date: usize) -> Value<'_> {
        let (annuity, floating) = self.legs(swap, date);
        Value::new(self, floating) / Value::new(self, annuity)
    }

    /// Pays the holder `amount` at `date`. The amount must be known by then, and the date must not be before that
    /// of an [exercise right](Self::exercise_right) that is already written.
    pub fn pay(&self, date: usize, amount: Value<'_>) {
        let last_right = self.trade.borrow().last_right_date().filter(|_| self.control.borrow().is_none());
        if let Some(right) = last_right.filter(|right| *right > date) {
            self.fail(Error::invalid(format!(
                "a payment at grid date {date} is written after the exercise right at grid date {right}, which would \
                 cancel it once it has been paid; write it before that right"
            )));
        } else if self.is_known("a payment", amount, date) {
            let term = amount.weighted_by(self.deflator(date));
            match &mut *self.control.borrow_mut() {
                Some(control) => control.push(term),
                None => self.trade.borrow_mut().add(term),
            }
        }
    }

    /// Gives the holder the right, at `date`, to take `payoff` there and then in place of every payment and right
    /// that is written after this call.
    ///
    /// `regressors` are up to [`Self::MAX_REGRESSORS`] values, known at `date`, that say what waiting is worth.
    /// The engine adds the payoff, the squares and the products.
    pub fn exercise_right(&self, date: usize, payoff: Value<'_>, regressors: &[Value<'_>]) {
        let previous = self.trade.borrow().last_right_date();
        if previous.is_some_and(|previous| previous >= date) || self.control.borrow().is_some() {
            self.fail(Error::invalid("exercise rights must come in order of date, and a control can have none"));
        } else if regressors.len() > Self::MAX_REGRESSORS {
            let (count, limit) = (regressors.len(), Self::MAX_REGRESSORS);
            self.fail(Error::invalid(format!("an exercise right has {count} regressors; the limit is {limit}")));
        } else if [payoff].iter().chain(regressors).all(|value| self.is_known("an exercise right", *value, date)) {
            let features = [payoff].iter().chain(regressors).map(|value| value.node()).collect();
            let right = Right { date, payoff: payoff.node(), deflator: self.deflator(date).node(), features };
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

    fn fail(&self, error: Error) {
        self.mistake.borrow_mut().get_or_insert(error);
    }

    fn in_order(&self, what: &str, earlier: usize, later: usize) -> bool {
        let last = self.curve().count();
        if later > last {
            self.fail(Error::invalid(format!(
                "{what} reaches grid date {later}, past the horizon at grid date {last}"
            )));
        } else if earlier > later {
            self.fail(Error::invalid(format!(
                "{what} at grid date {later} needs what is known only at grid date {earlier}"
            )));
        }
        earlier <= later && later <= last
    }

    fn is_known(&self, what: &str, value: Value<'_>, date: usize) -> bool {
        self.in_order(what, value.form().known_at, date)
    }

    fn observe(&self, forward: usize, date: usize, op: fn(u32, u32) -> Op) -> Value<'_> {
        if !self.in_order("a forward", 0, forward.saturating_add(1)) {
            return self.constant(0.0);
        }
        let date = date.min(self.curve().fixing_date(forward));
        Value::of(self, op(forward as u32, date as u32), date)
    }

    /// `amount / (1 + δ F)`, with the discounting forward of a period as seen at `date`.
    fn discounted<'s>(&'s self, amount: Value<'s>, period: usize, date: usize) -> Value<'s> {
        amount / self.growth(period, date)
    }

    fn growth(&self, period: usize, date: usize) -> Value<'_> {
        (self.forward(period, date) - self.curve().basis()[period]) * self.curve().accruals()[period] + 1.0
    }

    fn legs(&self, swap: Swap, date: usize) -> (Form, Form) {
        if let Some(legs) = self.legs.borrow().get(&(swap, date)) {
            return *legs;
        }
        if !(self.in_order("a swap", 0, swap.end()) && self.in_order("a swap that starts", date, swap.start())) {
            return (Form::constant(1.0), Form::constant(0.0));
        }
        let curve = self.curve();
        let coupon =
            |(from, to): (usize, usize)| self.bond(date, to) * curve.fixed_accruals()[from..to].iter().sum::<f64>();
        let annuity = swap.fixed_periods().map(coupon).fold(self.constant(0.0), |sum, coupon| sum + coupon);
        // The discounting forwards telescope, which leaves only the basis to add up.
        let basis = |i: usize| self.bond(date, i + 1) * (curve.accruals()[i] * curve.basis()[i]);
        let basis =
            (swap.start()..swap.end()).map(basis).fold(self.bond(date, swap.start()), |sum, coupon| sum + coupon);
        let legs = (annuity.form(), (basis - self.bond(date, swap.end())).form());
        self.legs.borrow_mut().insert((swap, date), legs);
        legs
    }
}
