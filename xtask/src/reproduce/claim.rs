//! A statement, and the measurement that decides it.

use std::fmt;

use core_types::Estimate;

use super::series::{Measurement, Unit};

/// A simulated measurement decides a claim, either way, only from this many standard errors beyond its limit.
pub const STANDARD_ERRORS: f64 = 3.0;

/// What we have found of a statement. Each finding is tested, so none can go stale.
pub enum Finding {
    /// It is true.
    Holds,
    /// The paper is wrong, for this reason.
    Disputed(&'static str),
    /// It is false on our inputs, for this reason, and may be true on the paper's.
    NotMet(&'static str),
}

/// Says that a measured number lies within limits.
pub struct Claim {
    pub statement: String,
    finding: Finding,
    measured: Estimate,
    unit: Unit,
    low: f64,
    high: f64,
}

impl Claim {
    pub fn between(statement: impl Into<String>, measured: impl Measurement, limits: [f64; 2], unit: Unit) -> Self {
        let [low, high] = limits;
        Self { statement: statement.into(), finding: Finding::Holds, measured: measured.estimate(), unit, low, high }
    }

    pub fn at_most(statement: impl Into<String>, measured: impl Measurement, limit: f64, unit: Unit) -> Self {
        Self::between(statement, measured, [f64::NEG_INFINITY, limit], unit)
    }

    pub fn at_least(statement: impl Into<String>, measured: impl Measurement, limit: f64, unit: Unit) -> Self {
        Self::between(statement, measured, [limit, f64::INFINITY], unit)
    }

    /// A statement that is tested case by case, and so holds if there are no `exceptions`.
    pub fn always(statement: impl Into<String>, exceptions: usize) -> Self {
        Self::at_most(statement, exceptions as f64, 0.0, Unit::Count("exceptions"))
    }

    pub fn found(self, finding: Finding) -> Self {
        Self { finding, ..self }
    }

    /// How far outside the limits the measurement lies; negative inside them.
    fn excess(&self) -> f64 {
        (self.low - self.measured.value).max(self.measured.value - self.high)
    }

    /// Whether the statement is true; none, if the noise is too large to tell.
    fn is_true(&self) -> Option<bool> {
        let noise = STANDARD_ERRORS * self.measured.std_error;
        if self.excess() <= -noise { Some(true) } else { (self.excess() > noise).then_some(false) }
    }

    /// Whether the measurement contradicts the finding, or is no number.
    pub fn fails(&self) -> bool {
        let is_a_number = (self.measured.value + self.measured.std_error).is_finite();
        !is_a_number || self.is_true() == Some(!matches!(self.finding, Finding::Holds))
    }

    pub fn verdict(&self) -> &'static str {
        match self.finding {
            _ if self.fails() => "FAILS",
            _ if self.is_true().is_none() => "unresolved",
            Finding::Holds => "holds",
            Finding::Disputed(_) => "disputed",
            Finding::NotMet(_) => "not met",
        }
    }

    /// Why the statement is false, if we find that it is.
    pub fn reason(&self) -> Option<&'static str> {
        match self.finding {
            Finding::Holds => None,
            Finding::Disputed(reason) | Finding::NotMet(reason) => self.is_true().map(|_| reason),
        }
    }

    /// The measurement beside its limits.
    pub fn evidence(&self) -> String {
        let (unit, number) = (self.unit, |value| self.unit.number(value, 4));
        let limits = match (self.low.is_finite(), self.high.is_finite()) {
            (true, true) => format!("from {} to {}", number(self.low), number(self.high)),
            (true, false) => format!("at least {}", number(self.low)),
            (false, _) => format!("at most {}", number(self.high)),
        };
        let remark = match (&self.finding, self.fails()) {
            (Finding::Disputed(_) | Finding::NotMet(_), true) => ", and recorded as false",
            _ => "",
        };
        format!("{}{}; claimed {limits}{remark}", unit.with_error(self.measured, 3), unit.suffix())
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<10} {}: {}", self.verdict(), self.statement, self.evidence())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn claim(measured: impl Measurement) -> Claim {
        Claim::at_most("it is small", measured, 1.0, Unit::One)
    }

    #[test]
    fn a_dispute_reverses_the_test_and_no_number_fails_both() {
        let disputed = |measured: f64| claim(measured).found(Finding::Disputed("it is large"));
        assert_eq!([0.5, 2.0, f64::NAN].map(|it| claim(it).verdict()), ["holds", "FAILS", "FAILS"]);
        assert_eq!([0.5, 2.0, f64::NAN].map(|it| disputed(it).verdict()), ["FAILS", "disputed", "FAILS"]);
    }

    #[test]
    fn within_three_standard_errors_of_its_limit_a_claim_is_unresolved() {
        let noisy = [0.69, 0.71, 1.29, 1.31].map(|it| Estimate::new(it, 0.1));
        assert_eq!(noisy.map(|it| claim(it).verdict()), ["holds", "unresolved", "unresolved", "FAILS"]);
        let disputed = |it| claim(it).found(Finding::Disputed("it is large")).verdict();
        assert_eq!(noisy.map(disputed), ["FAILS", "unresolved", "unresolved", "disputed"]);
    }
}
