//! Arithmetic on quantities that differ from path to path.

use super::Script;
use super::graph::{Graph, Linear, Node, Op, Term};
use core_types::Error;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A [`Value`] without its script.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Form {
    linear: Linear,
    /// The first grid date at which it is known.
    pub known_at: usize,
}

impl Form {
    pub fn constant(number: f64) -> Self {
        Self { linear: Linear { node: Graph::ONE, scale: 0.0, offset: number }, known_at: 0 }
    }
}

/// A rate or an amount on every path. It adds, subtracts, multiplies and divides with others and with `f64`.
#[derive(Clone, Copy)]
#[must_use]
pub struct Value<'s> {
    script: &'s Script,
    form: Form,
}

impl<'s> Value<'s> {
    pub(super) fn new(script: &'s Script, form: Form) -> Self {
        if !(form.linear.scale.is_finite() && form.linear.offset.is_finite()) {
            script.fail(Error::invalid("a constant in the payoff is NaN or infinite"));
            return script.constant(0.0);
        }
        Self { script, form }
    }

    pub(super) fn of(script: &'s Script, op: Op, known_at: usize) -> Self {
        let node = script.graph.borrow_mut().add(op);
        Self { script, form: Form { linear: Linear { node, scale: 1.0, offset: 0.0 }, known_at } }
    }

    /// `max(self, 0)`.
    pub fn positive_part(self) -> Self {
        self.unary(Op::PositivePart, |number| number.max(0.0))
    }

    /// The greater of the two.
    pub fn max(self, other: Self) -> Self {
        other + (self - other).positive_part()
    }

    /// The lesser of the two.
    pub fn min(self, other: Self) -> Self {
        other - (other - self).positive_part()
    }

    /// 1 where this is above zero, else 0. The price sees the exact jump. The Greeks spread it over a twentieth of
    /// this value's standard deviation on each side, so a rate, an amount and a count are all served.
    pub fn is_positive(self) -> Self {
        self.unary(Op::Step, |number| f64::from(number > 0.0))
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

    pub(super) fn form(self) -> Form {
        self.form
    }

    /// A node that holds exactly this value.
    pub(crate) fn node(self) -> Node {
        match self.form.linear {
            Linear { node, scale: 1.0, offset: 0.0 } => node,
            linear => self.script.graph.borrow_mut().add(Op::Copy(linear)),
        }
    }

    /// The term `self · deflator`, with a last positive part or change of strike folded in.
    pub(super) fn weighted_by(self, deflator: Self) -> Term {
        let Linear { node, scale, offset } = self.form.linear;
        let op = |node: Node| self.script.graph.borrow().ops[node as usize];
        let hinge = |it: Linear| match op(it.node) {
            Op::PositivePart(rate) if it.offset == 0.0 => Some((it.scale, rate, 0.0)),
            _ => None,
        };
        let plain = |it: Linear| (1.0, it, f64::NEG_INFINITY);
        let (weight, outer, (inner, rate, floor)) = match op(node) {
            Op::Product(a, b) if offset == 0.0 => {
                let (factor, rest) = if hinge(a).is_some() { (b, a) } else { (a, b) };
                let factor = Self { form: Form { linear: factor, ..self.form }, ..self };
                (factor * deflator, scale, hinge(rest).unwrap_or(plain(rest)))
            }
            _ => (deflator, 1.0, hinge(self.form.linear).unwrap_or(plain(self.form.linear))),
        };
        Term { coefficient: outer * inner, weight: weight.node(), rate, floor }
    }

    fn as_constant(self) -> Option<f64> {
        (self.form.linear.scale == 0.0).then_some(self.form.linear.offset)
    }

    fn affine(self, scale: f64, offset: f64) -> Self {
        let it = self.form.linear;
        let linear = Linear { node: it.node, scale: it.scale * scale, offset: it.offset * scale + offset };
        Self::new(
            self.script,
            if linear.scale == 0.0 { Form::constant(linear.offset) } else { Form { linear, ..self.form } },
        )
    }

    fn unary(self, op: fn(Linear) -> Op, on_constant: fn(f64) -> f64) -> Self {
        match self.as_constant() {
            Some(number) => self.script.constant(on_constant(number)),
            None => Self::of(self.script, op(self.form.linear), self.form.known_at),
        }
    }

    fn binary(self, op: fn(Linear, Linear) -> Op, other: Self) -> Self {
        Self::of(self.script, op(self.form.linear, other.form.linear), self.form.known_at.max(other.form.known_at))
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
            None => self.binary(Op::Quotient, other),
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
                self.$method(self.script.constant(number))
            }
        }

        impl<'s> $operator<Value<'s>> for f64 {
            type Output = Value<'s>;

            fn $method(self, value: Value<'s>) -> Value<'s> {
                value.script.constant(self).$method(value)
            }
        }
    )*};
}

with_numbers!(Add add, Sub sub, Mul mul, Div div);
