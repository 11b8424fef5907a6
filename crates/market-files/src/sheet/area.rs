//! Cells named as a spreadsheet names them: `B2`, `B2:F10`.

use super::{MAX_COLUMNS, quoted};
use core_types::{Error, Result};
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// A rectangle of cells. Lines count from 1 and columns from 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Block {
    pub lines: RangeInclusive<usize>,
    pub columns: RangeInclusive<usize>,
}

/// The last line of a block that runs to the foot of its sheet.
const FOOT: usize = usize::MAX;

impl Block {
    pub fn contains(&self, line: usize, column: usize) -> bool {
        self.lines.contains(&line) && self.columns.contains(&column)
    }

    /// The line and column of its top left cell.
    pub fn corner(&self) -> (usize, usize) {
        (*self.lines.start(), *self.columns.start())
    }
}

impl FromStr for Block {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        let last = position(last).or_else(|| Some((FOOT, column_number(last)?)));
        match (position(first), last) {
            (Some((top, left)), Some((bottom, right))) if top <= bottom && left <= right => {
                Ok(Self { lines: top..=bottom, columns: left..=right })
            }
            _ => Err(Error::invalid(format!(
                "{} is not a range; write one such as B2:F10, from the top left, or B2:F to read to the last row",
                quoted(text.trim())
            ))),
        }
    }
}

impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (top, left) = self.corner();
        let (bottom, right) = (*self.lines.end(), *self.columns.end());
        write!(f, "{}{top}", letters(left))?;
        match bottom {
            _ if (bottom, right) == (top, left) => Ok(()),
            FOOT => write!(f, ":{}", letters(right)),
            _ => write!(f, ":{}{bottom}", letters(right)),
        }
    }
}

/// A column's name: `A`, `Z`, `AA`.
pub(crate) fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

/// The inverse of [`letters`].
pub(crate) fn column_number(name: &str) -> Option<usize> {
    let name = name.trim().trim_matches('$');
    let digit = |letter: char| letter.is_ascii_alphabetic().then(|| letter.to_ascii_uppercase() as usize - 64);
    let number =
        name.chars().try_fold(0, |number, letter| Some(26 * number + digit(letter)?).filter(|n| *n <= MAX_COLUMNS));
    number?.checked_sub(1)
}

/// A row's number, which starts from 1.
pub(crate) fn line_number(digits: &str) -> Option<usize> {
    digits.trim().parse::<u32>().ok().filter(|line| *line > 0).map(|line| line as usize)
}

/// The line and column of a cell such as `B2` or `$B$2`.
pub(crate) fn position(name: &str) -> Option<(usize, usize)> {
    let (column, line) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    Some((line_number(line)?, column_number(column)?))
}
