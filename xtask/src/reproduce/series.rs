//! Rows of numbers that know where they came from. All are decimals until a [`Unit`] prints them.

use core_types::Estimate;

use super::claim::STANDARD_ERRORS;

/// One point of Black volatility, which the papers call a vega and take for a bid-offer spread.
pub const VEGA: f64 = 0.01;

/// How a number is shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    One,
    Percent,
    Bp,
    /// A number of these, such as years.
    Count(&'static str),
}

impl Unit {
    pub const YEARS: Self = Self::Count("years");

    pub fn scale(self) -> f64 {
        match self {
            Self::Percent => 1e2,
            Self::Bp => 1e4,
            Self::One | Self::Count(_) => 1.0,
        }
    }

    /// What follows a number.
    pub fn suffix(self) -> String {
        match self {
            Self::One => String::new(),
            Self::Percent => "%".to_owned(),
            Self::Bp => " bp".to_owned(),
            Self::Count(name) => format!(" {name}"),
        }
    }

    /// The name of a quantity, with this unit in brackets.
    pub fn label(self, quantity: &str) -> String {
        if self == Self::One { quantity.to_owned() } else { format!("{quantity} ({})", self.suffix().trim()) }
    }

    /// The value in this unit, to so many significant digits.
    pub fn rounded(self, value: f64, digits: usize) -> f64 {
        format!("{:.*e}", digits - 1, value * self.scale()).parse().unwrap_or(f64::NAN)
    }

    pub fn number(self, value: f64, digits: usize) -> String {
        let rounded = self.rounded(value, digits);
        if rounded == 0.0 || rounded.abs() >= 1e-5 { format!("{rounded}") } else { format!("{rounded:e}") }
    }

    pub fn with_error(self, estimate: Estimate, digits: usize) -> String {
        let value = self.number(estimate.value, digits);
        if estimate.std_error > 0.0 { format!("{value} ± {}", self.number(estimate.std_error, 2)) } else { value }
    }
}

/// A number, with or without a standard error.
pub trait Measurement {
    fn estimate(self) -> Estimate;
}

impl Measurement for f64 {
    fn estimate(self) -> Estimate {
        Estimate::new(self, 0.0)
    }
}

impl Measurement for Estimate {
    fn estimate(self) -> Estimate {
        self
    }
}

/// Where a series comes from, which sets how it is drawn and how far it may stray from its baseline.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// A paper's numbers, or a stated input: crosses, and no baseline.
    Given,
    /// One random path: a thin line, and no baseline.
    Sample,
    /// A deterministic calculation: a line.
    Computed,
    /// A simulation: dots, with bars of two standard errors.
    Simulated,
}

/// One value for each point of a plot's axis.
#[derive(Clone)]
pub struct Series {
    pub label: String,
    pub origin: Origin,
    pub points: Vec<Estimate>,
    /// How far a value may move, beyond rounding and standard errors, without being a regression.
    pub slack: f64,
}

impl Series {
    fn new(label: impl Into<String>, origin: Origin, points: impl IntoIterator<Item = impl Measurement>) -> Self {
        Self {
            label: label.into(),
            origin,
            points: points.into_iter().map(Measurement::estimate).collect(),
            slack: 0.0,
        }
    }

    pub fn given(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(label, Origin::Given, values)
    }

    pub fn sample(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(label, Origin::Sample, values)
    }

    pub fn computed(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(label, Origin::Computed, values)
    }

    pub fn simulated(label: impl Into<String>, estimates: impl IntoIterator<Item = Estimate>) -> Self {
        Self::new(label, Origin::Simulated, estimates)
    }

    pub fn named(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    /// For values that depend on where an optimiser stops, or on a grid or a set of draws that may change.
    pub fn with_slack(self, slack: f64) -> Self {
        Self { slack, ..self }
    }

    pub fn values(&self) -> Vec<f64> {
        self.points.iter().map(|point| point.value).collect()
    }

    /// This less an independent series, under this one's label.
    pub fn minus(&self, other: &Self) -> Self {
        let difference =
            |(a, b): (&Estimate, &Estimate)| Estimate::new(a.value - b.value, a.std_error.hypot(b.std_error));
        let points = self.points.iter().zip(&other.points).map(difference);
        Self::new(&self.label, self.origin.max(other.origin), points).with_slack(self.slack + other.slack)
    }

    /// Each value as a multiple of its own yardstick.
    pub fn per(&self, yardsticks: &[f64]) -> Self {
        let points = self.points.iter().zip(yardsticks).map(|(point, yardstick)| point.scaled(1.0 / yardstick.abs()));
        let shortest = yardsticks.iter().fold(f64::INFINITY, |least, yardstick| least.min(yardstick.abs()));
        Self::new(&self.label, self.origin, points).with_slack(self.slack / shortest)
    }

    /// By what share this exceeds another series.
    pub fn relative_to(&self, other: &Self) -> Self {
        self.minus(other).per(&other.values())
    }

    /// The points at some of the positions.
    pub fn part(&self, positions: std::ops::Range<usize>) -> Self {
        Self { points: self.points[positions].to_vec(), ..self.clone() }
    }

    /// The largest magnitude, with an error that reaches as far as any point's does, since a noisier one may be larger.
    pub fn largest(&self) -> Estimate {
        let furthest = |errors: f64| {
            let reaches = self.points.iter().map(|point| point.value.abs() + errors * point.std_error);
            reaches.max_by(f64::total_cmp).unwrap_or(f64::NAN)
        };
        Estimate::new(furthest(0.0), (furthest(STANDARD_ERRORS) - furthest(0.0)) / STANDARD_ERRORS)
    }

    /// The positions of the least and the greatest value.
    pub fn extremes(&self) -> (usize, usize) {
        let order = |a: &usize, b: &usize| self.points[*a].value.total_cmp(&self.points[*b].value);
        let positions = 0..self.points.len();
        (positions.clone().min_by(order).unwrap_or(0), positions.max_by(order).unwrap_or(0))
    }

    /// The greatest value less the least.
    pub fn range(&self) -> f64 {
        let (least, greatest) = self.extremes();
        self.points[greatest].value - self.points[least].value
    }

    /// How often a value is above the one before.
    pub fn rises(&self) -> usize {
        self.points.windows(2).filter(|pair| pair[1].value > pair[0].value).count()
    }
}
