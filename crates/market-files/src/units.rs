//! Settles whether numbers are decimals, percent or basis points, and whether volatilities are normal or Black.
//!
//! Size decides only where the other readings are absurd for an interest rate. Between the ranges, the user must say.

use crate::notes::Notes;
use crate::options::unsettled;
use crate::sheet::Number;
use crate::table::Formula;
use crate::{ReadOptions, Unit};
use core_types::{Result, VolType};

/// A sort of number, and the sizes that it has in each unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    what: &'static str,
    key: &'static str,
    decimal_to: f64,
    percent: (f64, f64),
    bp_from: f64,
    /// Whether the middle number gives the size. Otherwise the largest does, since rates and strikes pass through zero.
    by_median: bool,
}

impl Scale {
    pub const RATES: Self = Self {
        what: "rates",
        key: "rate_unit",
        decimal_to: 0.12,
        percent: (0.3, 20.0),
        bp_from: 50.0,
        by_median: false,
    };
    pub const STRIKES: Self = Self {
        what: "strikes",
        key: "strike_unit",
        decimal_to: 0.2,
        percent: (0.5, 20.0),
        bp_from: 25.0,
        ..Self::RATES
    };
    pub const OFFSETS: Self =
        Self { what: "offsets", decimal_to: 0.1, percent: (0.25, 4.0), bp_from: 10.0, ..Self::STRIKES };
    pub const SHIFTS: Self = Self { what: "shifts", ..Self::STRIKES };
    const NORMAL: Self = Self {
        what: "normal volatilities",
        key: "vol_unit",
        decimal_to: 0.04,
        percent: (0.1, 4.0),
        bp_from: 10.0,
        by_median: true,
    };
    const BLACK: Self = Self {
        what: "Black volatilities",
        decimal_to: 2.5,
        percent: (5.0, 500.0),
        bp_from: f64::INFINITY,
        ..Self::NORMAL
    };

    pub fn of(formula: Formula) -> Self {
        if formula == Formula::Normal { Self::NORMAL } else { Self::BLACK }
    }

    /// The unit of those `numbers` that have none of their own: the one `stated` in the file, else the one `given` in
    /// the settings, else the only one that their size allows. A stated unit that their size belies needs confirming.
    pub fn settle(
        self,
        numbers: impl IntoIterator<Item = Number>,
        (stated, given): (Option<Unit>, Option<Unit>),
        place: &str,
        notes: &mut Notes,
    ) -> Result<Unit> {
        let bare = numbers.into_iter().filter(|number| number.unit.is_none()).map(|number| number.value);
        let Some(size) = size(bare, self.by_median) else { return Ok(stated.or(given).unwrap_or(Unit::Decimal)) };
        let by_size = match size {
            _ if size <= self.decimal_to => Some(Unit::Decimal),
            _ if (self.percent.0..=self.percent.1).contains(&size) => Some(Unit::Percent),
            _ => (size >= self.bp_from).then_some(Unit::BasisPoints),
        };
        let numbers = format!("{} {} {size}", self.what, if self.by_median { "around" } else { "up to" });
        let ask = |cause: String| Err(unsettled(cause, self.key, "decimal|percent|bp").at(place));
        match (stated, given, by_size) {
            (Some(stated), _, _) if by_size.is_none_or(|unit| unit == stated) => Ok(stated),
            (_, Some(given), _) => {
                if let Some(unit) = by_size.filter(|unit| *unit != given) {
                    notes.warn(place, format_args!("{numbers} are read as {given}, as asked, but look like {unit}"));
                }
                Ok(given)
            }
            (Some(stated), None, _) => ask(format!("{numbers} are labelled {stated}, but do not look it")),
            (None, None, None) => ask(format!("{numbers} could be in more than one unit")),
            (None, None, Some(unit)) => {
                if unit != Unit::Decimal {
                    notes.infer(place, format_args!("{numbers} are in {unit}, going by their size"));
                }
                Ok(unit)
            }
        }
    }
}

/// The middle or the largest magnitude, leaving zeros out.
fn size(values: impl Iterator<Item = f64>, by_median: bool) -> Option<f64> {
    let mut sizes: Vec<f64> = values.map(f64::abs).filter(|size| *size > 0.0).collect();
    sizes.sort_by(f64::total_cmp);
    if by_median { sizes.get(sizes.len().saturating_sub(1) / 2) } else { sizes.last() }.copied()
}

pub(crate) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    size(values, true)
}

/// The formula of volatilities that the file does not label, from the settings or else from their size.
pub(crate) fn unlabelled_formula(
    numbers: &[Number],
    stated: Option<Unit>,
    options: &ReadOptions,
    place: &str,
    notes: &mut Notes,
) -> Result<Formula> {
    if let Some(vol_type) = options.vol_type {
        return Ok(if vol_type == VolType::Normal { Formula::Normal } else { Formula::Black });
    }
    let unit = stated.or(options.vol_unit);
    let is_known = unit.is_some() || numbers.iter().all(|number| number.unit.is_some());
    // A number is at its largest as a decimal, so one that is too small for Black then is too small in any unit.
    let size = median(numbers.iter().map(|number| number.decimal(unit.unwrap_or(Unit::Decimal)))).unwrap_or(0.0);
    let (formula, name) = match size {
        _ if size <= Scale::NORMAL.decimal_to => (Formula::Normal, "normal"),
        _ if is_known && size >= 0.07 => (Formula::Black, "Black"),
        _ => {
            return Err(unsettled(
                format_args!("volatilities around {size} could be normal or Black"),
                "vol_type",
                "normal|black",
            )
            .at(place));
        }
    };
    notes.infer(place, format_args!("volatilities around {size} are {name}, going by their size"));
    Ok(formula)
}
