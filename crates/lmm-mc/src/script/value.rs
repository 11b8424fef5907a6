//! Arithmetic on quantities that differ from path to path.

use super::Recorder;
use super::graph::{Linear, Node, Op, Term};
use super::known::Known;
use super::query::Number;
use core_types::Error;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A rate or an amount on every path. It adds, subtracts, multiplies and divides with others and with `f64`.
#[derive(Clone, Copy)]
#[must_use]
pub struct Value<'s> {
    recorder: &'s Recorder,
    linear: Linear,
    known: Known,
}

impl<'s> Value<'s> {
    pub(super) fn new(recorder: &'s Recorder, linear: Linear, known: Known) -> Self {
        if !(linear.scale.is_finite() && linear.offset.is_finite()) {
            recorder.fail(Error::invalid("a constant in the payoff is NaN or infinite"));
            return recorder.constant(0.0);
        }
        Self { recorder, linear, known }
    }

    pub(super) fn of(recorder: &'s Recorder, op: Op, known: Known) -> Self {
        let node = recorder.graph.borrow_mut().add(op);
        Self { recorder, linear: Linear { node, scale: 1.0, offset: 0.0 }, known }
    }

    /// `max(self, 0)`.
    pub fn positive_part(self) -> Self {
        self.compared().unary(Op::PositivePart, |number| number.max(0.0)).sloped(0.5)
    }

    /// The greater of the two.
    pub fn max(self, other: Self) -> Self {
        let (base, rival) = self.base_and_rival(other);
        base + (rival - base).positive_part()
    }

    /// The lesser of the two.
    pub fn min(self, other: Self) -> Self {
        let (base, rival) = self.base_and_rival(other);
        base - (base - rival).positive_part()
    }

    /// 1 where this is above zero, else 0. The price sees the exact jump. The Greeks spread it over a twentieth of
    /// this value's standard deviation on each side, so a rate, an amount and a count are all served.
    pub fn is_positive(self) -> Self {
        self.compared().unary(Op::Step, |number| f64::from(number > 0.0)).sloped(0.0)
    }

    /// The square root.
    pub fn sqrt(self) -> Self {
        self.unary(Op::Sqrt, f64::sqrt)
    }

    /// The exponential.
    pub fn exp(self) -> Self {
        self.unary(Op::Exp, f64::exp)
    }

    /// The natural logarithm.
    pub fn ln(self) -> Self {
        self.unary(Op::Ln, f64::ln)
    }

    /// The number, if it is the same on every path whatever the model.
    #[doc(hidden)]
    pub fn as_constant(self) -> Option<f64> {
        (self.linear.scale == 0.0).then_some(self.linear.offset)
    }

    /// The same value, which the Greeks take to be fixed.
    #[doc(hidden)]
    pub fn held(self) -> Self {
        self.unary(Op::Held, |number| number)
    }

    /// Zero, with the derivatives of an amount that jumps by `size` as this goes from 0 to 1. The size need be finite
    /// only on the paths that are near the jump.
    #[doc(hidden)]
    pub fn jump_of(self, size: Self) -> Self {
        self.recorder.constant(0.0).moving_as(self * size.held())
    }

    /// The same value, with the derivatives of another.
    pub(crate) fn moving_as(self, other: Self) -> Self {
        self.held().binary(Op::MovingAs, other)
    }

    /// Its mean over a block's paths.
    pub(crate) fn block_mean(self) -> Self {
        self.unary(Op::BlockMean, |number| number)
    }

    /// The same value, without the times that a product's own are checked by.
    pub(crate) fn timeless(self) -> Self {
        Self { known: Known::TODAY, ..self }
    }

    pub(crate) fn is_same_as(self, other: Self) -> bool {
        self.linear == other.linear
    }

    /// The same arithmetic, with every question asked no later than `time`.
    pub(super) fn seen_at(self, time: f64) -> Self {
        let node = self.recorder.graph.borrow_mut().brought_forward(&[self.linear.node], time)[0];
        Self { linear: Linear { node, ..self.linear }, ..self.timeless() }
    }

    pub(super) fn linear(self) -> Linear {
        self.linear
    }

    /// The first time at which it is known.
    pub(super) fn known_at(self) -> f64 {
        self.known.last.time
    }

    /// A node that holds exactly this value.
    pub(crate) fn node(self) -> Node {
        match self.linear {
            Linear { node, scale: 1.0, offset: 0.0 } => node,
            linear => self.recorder.graph.borrow_mut().add(Op::Copy(linear)),
        }
    }

    /// The term `self · deflator`, with a last positive part or change of strike folded in.
    pub(super) fn weighted_by(self, deflator: Self) -> Term {
        let Linear { node, scale, offset } = self.linear;
        let op = |node: Node| self.recorder.graph.borrow().ops[node as usize].clone();
        let hinge = |it: Linear| match op(it.node) {
            Op::PositivePart(rate) if it.offset == 0.0 => Some((it.scale, rate, 0.0)),
            _ => None,
        };
        let plain = |it: Linear| (1.0, it, f64::NEG_INFINITY);
        let (weight, outer, (inner, rate, floor)) = match op(node) {
            Op::Product(a, b) if offset == 0.0 => {
                let (factor, rest) = if hinge(a).is_some() { (b, a) } else { (a, b) };
                let factor = Self { linear: factor, ..self };
                (factor * deflator, scale, hinge(rest).unwrap_or(plain(rest)))
            }
            _ => (deflator, 1.0, hinge(self.linear).unwrap_or(plain(self.linear))),
        };
        Term { coefficient: outer * inner, weight: weight.node(), rate, floor }
    }

    /// Notes that the payoff turns on how rates change between two times, which the steps must then tell apart.
    fn compared(self) -> Self {
        let Known { before, last } = self.known;
        if before.time > 0.0 {
            let mut compared = self.recorder.compared.borrow_mut();
            *compared.entry((Number(before.time), Number(last.time))).or_default() |= self.known.is_a_change();
        }
        self
    }

    /// Scales its rough derivatives by the floating rates.
    fn sloped(self, factor: f64) -> Self {
        Self { known: self.known.scaled(factor), ..self }
    }

    /// A bound is the base, so that it is met exactly; unless it is so large that a rate would be lost in its rounding.
    fn base_and_rival(self, bound: Self) -> (Self, Self) {
        let is_huge = bound.as_constant().is_some_and(|number| number.abs() > 1e4);
        if is_huge { (self, bound) } else { (bound, self) }
    }

    fn affine(self, scale: f64, offset: f64) -> Self {
        let it = self.linear;
        let linear = Linear { node: it.node, scale: it.scale * scale, offset: it.offset * scale + offset };
        if linear.scale == 0.0 {
            self.recorder.constant(linear.offset)
        } else {
            Self::new(self.recorder, linear, self.known).sloped(scale)
        }
    }

    fn unary(self, op: fn(Linear) -> Op, on_constant: fn(f64) -> f64) -> Self {
        match self.as_constant() {
            Some(number) => self.recorder.constant(on_constant(number)),
            None => Self::of(self.recorder, op(self.linear), self.known),
        }
    }

    fn binary(self, op: fn(Linear, Linear) -> Op, other: Self) -> Self {
        Self::of(self.recorder, op(self.linear, other.linear), self.known.with(other.known))
    }
}

impl Add for Value<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (_, Some(number)) => self.affine(1.0, number),
            (Some(number), _) => other.affine(1.0, number),
            _ => self.binary(Op::Sum, other),
        }
    }
}

impl Sub for Value<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Value<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (_, Some(number)) => self.affine(number, 0.0),
            (Some(number), _) => other.affine(number, 0.0),
            _ => self.binary(Op::Product, other),
        }
    }
}

impl Div for Value<'_> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        match other.as_constant() {
            Some(number) => self.affine(number.recip(), 0.0),
            None => self.binary(Op::Quotient, other.sloped(-1.0)),
        }
    }
}

impl Neg for Value<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.affine(-1.0, 0.0)
    }
}

macro_rules! with_numbers {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator<f64> for Value<'_> {
            type Output = Self;

            fn $method(self, number: f64) -> Self {
                self.$method(self.recorder.constant(number))
            }
        }

        impl<'s> $operator<Value<'s>> for f64 {
            type Output = Value<'s>;

            fn $method(self, value: Value<'s>) -> Value<'s> {
                value.recorder.constant(self).$method(value)
            }
        }
    )*};
}

with_numbers!(Add add, Sub sub, Mul mul, Div div);
