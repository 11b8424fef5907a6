//! A plot as data. Its picture, its table and its baseline all come from this.

use anyhow::{Result, ensure};

use super::series::{Series, Unit};

/// The horizontal axis.
#[derive(Clone, PartialEq)]
pub struct Axis {
    pub label: String,
    /// Where each point is drawn.
    pub positions: Vec<f64>,
    /// What each point is called.
    pub names: Vec<String>,
    /// Whether the points are separate cases, which no line should join.
    pub is_list: bool,
}

impl Axis {
    pub fn numbers(quantity: &str, unit: Unit, values: &[f64]) -> Self {
        Self {
            label: unit.label(quantity),
            positions: values.iter().map(|value| value * unit.scale()).collect(),
            names: values.iter().map(|value| unit.number(*value, 4)).collect(),
            is_list: false,
        }
    }

    pub fn years(quantity: &str, values: &[f64]) -> Self {
        Self::numbers(quantity, Unit::YEARS, values)
    }

    pub fn list(label: &str, names: impl IntoIterator<Item = impl ToString>) -> Self {
        let names: Vec<String> = names.into_iter().map(|name| name.to_string()).collect();
        Self { label: label.to_owned(), positions: (0..names.len()).map(|n| n as f64).collect(), names, is_list: true }
    }
}

/// Some series of one quantity.
pub struct Plot {
    pub title: String,
    pub axis: Axis,
    pub quantity: &'static str,
    pub unit: Unit,
    pub series: Vec<Series>,
    /// Whether the series are the rows of a matrix, whose cells are filled where they are not zero.
    pub is_matrix: bool,
}

impl Plot {
    pub fn new(title: impl Into<String>, axis: &Axis, quantity: &'static str, unit: Unit) -> Self {
        Self { title: title.into(), axis: axis.clone(), quantity, unit, series: Vec::new(), is_matrix: false }
    }

    /// A plot of Black volatilities.
    pub fn vols(title: impl Into<String>, axis: &Axis) -> Self {
        Self::new(title, axis, "Black volatility", Unit::Percent)
    }

    /// A plot of their differences.
    pub fn vol_errors(title: impl Into<String>, axis: &Axis) -> Self {
        Self::new(title, axis, "difference in Black volatility", Unit::Bp)
    }

    pub fn of<'a>(mut self, series: impl IntoIterator<Item = &'a Series>) -> Self {
        self.series.extend(series.into_iter().cloned());
        self
    }

    pub fn into_matrix(self) -> Self {
        Self { is_matrix: true, ..self }
    }

    pub fn check(&self) -> Result<()> {
        for Series { label, points, .. } in &self.series {
            let finite = points.iter().all(|point| (point.value + point.std_error).is_finite());
            ensure!(finite && points.len() == self.axis.names.len(), "`{label}` lacks a number in `{}`", self.title);
        }
        Ok(())
    }
}
