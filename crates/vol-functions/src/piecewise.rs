//! A function that is constant between its breaks.

use core_types::{Error, Result, ensure};

/// Takes `values[i]` from `times[i]` until the next time, and the last value ever after.
#[derive(Clone, Debug, PartialEq)]
pub struct Piecewise {
    times: Vec<f64>,
    values: Vec<f64>,
}

impl Piecewise {
    const MAX_PIECES: usize = 1000;

    /// The function from increasing times that start at 0, and as many values, none negative.
    pub fn new(times: impl Into<Vec<f64>>, values: impl Into<Vec<f64>>) -> Result<Self> {
        let (times, values) = (times.into(), values.into());
        if times.len() != values.len() || times.len() > Self::MAX_PIECES {
            let (limit, times, values) = (Self::MAX_PIECES, times.len(), values.len());
            return Err(Error::invalid(format!(
                "{times} times and {values} values; give as many of each, up to {limit}"
            )));
        }
        if times.first() != Some(&0.0) || !times.windows(2).all(|t| t[0] < t[1] && t[1].is_finite()) {
            return Err(Error::invalid("times must start at 0 and increase"));
        }
        for (i, value) in values.iter().enumerate() {
            ensure::within(format_args!("values[{i}]"), *value, 0.0, 100.0)?;
        }
        Ok(Self { times, values })
    }

    /// Where each piece starts.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// Each piece's value.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The value at `time`.
    pub fn value(&self, time: f64) -> f64 {
        self.values[self.piece(time)]
    }

    /// The integral of the square from `from` to `to`.
    pub fn integral_of_square(&self, from: f64, to: f64) -> f64 {
        let last = self.piece(to);
        let share = |i: usize| {
            let end = if i == last { to } else { self.times[i + 1] };
            self.values[i].powi(2) * (end - self.times[i].max(from))
        };
        (self.piece(from)..=last).map(share).sum()
    }

    fn piece(&self, time: f64) -> usize {
        self.times.partition_point(|start| *start <= time).saturating_sub(1)
    }
}
