//! Settles whether numbers are decimals, percent or basis points, and whether volatilities are normal or Black.
//!
//! Size decides only where the other readings are absurd for an interest rate. Between the ranges, the user must say.

use crate::notes::Notes;
use crate::options::unsettled;
use crate::sheet::Number;
use crate::table::Formula;
use crate::{ReadOptions, Unit};
use core_types::{Result, VolType};

/// A unit that a file or a `[[table]]` states.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Label {
    pub unit: Option<Unit>,
    /// Whether it stands even if the numbers' size belies it.
    pub is_believed: bool,
}

/// A sort of number, and the sizes that it has in each unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    what: &'static str,
    key: &'static str,
    decimal_to: f64,
    percent: (f64, f64),
    bp_from: f64,
    /// Sizes at the edges of those ranges, each with the other unit in which an unusual market would have them.
    doubtful: &'static [(f64, f64, Unit)],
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
        doubtful: &[(0.3, 1.0, Unit::Decimal), (25.0, 100.0, Unit::Percent)],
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
        Self { what: "offsets", decimal_to: 0.1, percent: (0.25, 4.0), bp_from: 10.0, doubtful: &[], ..Self::STRIKES };
    pub const SHIFTS: Self = Self { what: "shifts", doubtful: &[], ..Self::STRIKES };
    const NORMAL: Self = Self {
        what: "normal volatilities",
        key: "vol_unit",
        decimal_to: 0.04,
        percent: (0.1, 4.0),
        bp_from: 10.0,
        doubtful: &[(0.025, 0.04, Unit::Percent), (2.5, 4.0, Unit::BasisPoints)],
        by_median: true,
    };
    const BLACK: Self = Self {
        what: "Black volatilities",
        decimal_to: 2.5,
        percent: (5.0, 500.0),
        bp_from: f64::INFINITY,
        doubtful: &[(1.5, 2.5, Unit::Percent)],
        ..Self::NORMAL
    };

    pub fn of(formula: Formula) -> Self {
        if formula == Formula::Normal { Self::NORMAL } else { Self::BLACK }
    }

    /// The unit of those `numbers` that have none of their own: the `label`'s, else the one `given` in the settings,
    /// else the only one that their size allows. A label that their size belies needs confirming.
    pub fn settle(
        self,
        numbers: &[Number],
        label: Label,
        given: Option<Unit>,
        place: &str,
        notes: &mut Notes,
    ) -> Result<Unit> {
        let bare = numbers.iter().filter(|number| number.unit.is_none()).map(|number| number.value);
        let Some(size) = size(bare, self.by_median) else {
            // A cell that is shown as a percentage holds a decimal, whatever its user would call it.
            if numbers.iter().any(|number| number.unit == given || number.unit == Some(Unit::Decimal)) {
                notes.heed(self.key);
            }
            return Ok(label.unit.or(given).unwrap_or(Unit::Decimal));
        };
        let by_size = match size {
            _ if size <= self.decimal_to => Some(Unit::Decimal),
            _ if (self.percent.0..=self.percent.1).contains(&size) => Some(Unit::Percent),
            _ => (size >= self.bp_from).then_some(Unit::BasisPoints),
        };
        let in_doubt =
            self.doubtful.iter().find(|(low, high, _)| (*low..=*high).contains(&size)).map(|(.., unit)| *unit);
        let numbers = format!("{} {} {size}", self.what, if self.by_median { "around" } else { "up to" });
        let ask = |cause: String| Err(unsettled(cause, self.key, "decimal|percent|bp").at(place));
        let stated = label.unit.filter(|stated| label.is_believed || by_size.is_none_or(|unit| unit == *stated));
        match (notes.stated_or_given(self.key, stated, given), label.unit, by_size) {
            (Some(unit), ..) => {
                if let Some(likely) = by_size.filter(|likely| *likely != unit && in_doubt != Some(unit)) {
                    notes.warn(place, format_args!("{numbers} are read as {unit}, as asked, but look like {likely}"));
                }
                Ok(unit)
            }
            (None, Some(stated), _) => ask(format!("{numbers} are labelled {stated}, but do not look it")),
            (None, None, None) => ask(format!("{numbers} could be in more than one unit")),
            (None, None, Some(unit)) => {
                if let Some(other) = in_doubt {
                    let flag = self.key.replace('_', "-");
                    let remedy = format!("--{flag} {unit} confirms it, and --{flag} {other} changes it");
                    notes.warn(
                        place,
                        format_args!(
                            "{numbers} are read as {unit}, going by their size, but could be {other}; {remedy}"
                        ),
                    );
                } else if unit != Unit::Decimal {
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
        notes.heed("vol_type");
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
    let what = format!("volatilities around {size} are {name}, going by their size");
    // A Black volatility with a large shift can be as low as a high normal one.
    if formula == Formula::Normal && size >= 0.025 {
        notes.warn(place, format_args!("{what}, but could be shifted Black; --vol-type settles it"));
    } else {
        notes.infer(place, what);
    }
    Ok(formula)
}
