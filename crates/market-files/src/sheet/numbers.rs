//! Numbers as people write them: `0.0125`, `1,25 %`, `(25bp)`, `1.000.000`.

use crate::{DecimalMark, Unit};

/// A finite number, with the unit that it was written with, if any.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Number {
    pub value: f64,
    pub unit: Option<Unit>,
}

impl Number {
    /// In decimals, taking `unit` for a number that has none of its own.
    pub fn decimal(self, unit: Unit) -> f64 {
        self.unit.unwrap_or(unit).to_decimal(self.value)
    }
}

/// What a text means under each decimal mark. `1,234` means something under both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Readings {
    point: Option<f64>,
    comma: Option<f64>,
    unit: Option<Unit>,
}

impl Readings {
    /// The readings of lower-case text, if it is a number at all.
    pub fn of(text: &str) -> Option<Self> {
        let (text, in_brackets) = unbracket(text);
        let suffixes = [("%", Unit::Percent), ("bps", Unit::BasisPoints), ("bp", Unit::BasisPoints)];
        let with_unit = suffixes.iter().find_map(|(suffix, unit)| Some((text.strip_suffix(suffix)?, Some(*unit))));
        let (text, unit) = with_unit.unwrap_or((text, None));
        let (text, inner_brackets) = unbracket(text.trim_end());
        let (text, minus) = match text.strip_prefix('-').or_else(|| text.strip_suffix('-')) {
            Some(text) => (text, true),
            None => (text.strip_prefix('+').unwrap_or(text), false),
        };
        let sign = if minus || in_brackets || inner_brackets { -1.0 } else { 1.0 };
        let digits = text.trim_matches([' ', '$', '€', '£']);
        let [point, comma] = [('.', ','), (',', '.')].map(|marks| unsigned(digits, marks).map(|value| sign * value));
        point.or(comma).map(|_| Self { point, comma, unit })
    }

    /// The decimal mark, if the text can only be read with one.
    pub fn evidence(self) -> Option<DecimalMark> {
        match (self.point, self.comma) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// The number. `mark` decides between two readings; without it there is then none.
    pub fn number(self, mark: Option<DecimalMark>) -> Option<Number> {
        let value = match (self.point, self.comma) {
            (Some(point), Some(comma)) if point != comma => {
                Some(if mark? == DecimalMark::Point { point } else { comma })
            }
            (point, comma) => point.or(comma),
        };
        value.map(|value| Number { value, unit: self.unit })
    }
}

/// Accountants put a negative number in brackets.
fn unbracket(text: &str) -> (&str, bool) {
    text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).map_or((text, false), |inner| (inner.trim(), true))
}

fn unsigned(text: &str, (mark, thousands): (char, char)) -> Option<f64> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let mut groups = whole.split([thousands, ' ', '\'']);
    let first = groups.next()?;
    let mut digits = first.to_owned();
    for group in groups {
        // Thousands come in threes, never after a leading zero and never before an exponent.
        if group.len() != 3 || !(1..=3).contains(&first.len()) || first.starts_with('0') || mantissa != text {
            return None;
        }
        digits += group;
    }
    if !is_digits(&digits) || !is_digits(fraction) {
        return None;
    }
    format!("{digits}.{fraction}e{exponent}").parse().ok().filter(|value: &f64| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<f64> {
        Some(Readings::of(text)?.number(None)?.decimal(Unit::Decimal))
    }

    #[test]
    fn reads_the_usual_spellings() {
        for text in ["-0.0125", "-0,0125", "-1.25%", "-1,25 %", "(1.25%)", "(1.25)%", "-125 bp", "-1.25e-2", ".0125-"] {
            assert_eq!(read(text), Some(-0.0125), "{text}");
        }
        for text in ["1,250,000", "1.250.000,00", "1 250 000", "1'250'000", "$1,250,000.00", "1,25e+06"] {
            assert_eq!(read(text), Some(1_250_000.0), "{text}");
        }
    }

    #[test]
    fn refuses_what_is_unclear_or_no_number() {
        for text in ["1,234", "1.234", "", "-", ".", "e5", "1e", "1e999", "nan", "inf", "1,23,4", "19.03.2024", "--1"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
