//! A function in a graph whose coefficients come later: an exercise rule's margin, or what a trade is worth.
//!
//! A fit needs the whole book's steps, which are known only once the graph is compiled.

use super::graph::Linear;
use crate::lanes::{Row, VECTORS};
use fearless_simd::{Level, dispatch};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::UnwindSafe;
use std::sync::{Arc, OnceLock};

type Function = Box<dyn Fn(Level, &[Row]) -> Row + Send + Sync>;

/// Clones are the same function.
#[derive(Clone, Default)]
pub(crate) struct Fitted(Arc<OnceLock<Function>>);

// It is set once and then only read, so a panic cannot leave it half changed. A released `Script` is unwind safe.
impl UnwindSafe for Fitted {}

impl Fitted {
    pub fn set(&self, function: impl Fn(Level, &[Row]) -> Row + Send + Sync + 'static) {
        self.0.get_or_init(|| Box::new(function));
    }

    pub(super) fn evaluate(&self, level: Level, operands: &[Linear], rows: &[Row]) -> Row {
        self.at(level, &arguments(operands, rows))
    }

    /// Passes `by`, the derivative by its `value`, to the operands. A fit is smooth, so a difference serves.
    pub(super) fn differentiate(
        &self,
        level: Level,
        operands: &[Linear],
        rows: &[Row],
        [value, by]: [&Row; 2],
        adjoints: &mut [Row],
    ) {
        let mut arguments = arguments(operands, rows);
        for (n, operand) in operands.iter().enumerate().filter(|_| *by != Row::ZERO) {
            let argument = arguments[n];
            let step = Row::from_fn(|lane| 1e-7 * (argument[lane].abs() + 0.01));
            arguments[n] = Row::from_fn(|lane| argument[lane] + step[lane]);
            let moved = self.at(level, &arguments);
            arguments[n] = argument;
            let amount = Row::from_fn(|lane| by[lane] * (moved[lane] - value[lane]) / step[lane]);
            // A feature that is seen early may leave a function's domain, and then moves nothing.
            let amount = Row::from_fn(|lane| if argument[lane].is_finite() { amount[lane] } else { 0.0 });
            dispatch!(level, simd => (0..VECTORS).for_each(|v| operand.credit(simd, adjoints, v, amount.get(simd, v))));
        }
    }

    /// One that was never fitted shows as a value that is not finite.
    fn at(&self, level: Level, arguments: &[Row]) -> Row {
        self.0.get().map_or(Row::splat(f64::NAN), |function| function(level, arguments))
    }
}

fn arguments(operands: &[Linear], rows: &[Row]) -> Vec<Row> {
    let argument = |it: &Linear| Row::from_fn(|lane| rows[it.node as usize][lane] * it.scale + it.offset);
    operands.iter().map(argument).collect()
}

impl PartialEq for Fitted {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Fitted {}

impl Hash for Fitted {
    /// Its operands tell it from others well enough.
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl fmt::Debug for Fitted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Fitted")
    }
}
