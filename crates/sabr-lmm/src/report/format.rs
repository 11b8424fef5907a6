//! Numbers and users' text, as they are shown.

use core_types::Time;

/// Text with every character that could steer a terminal or reorder a line written as an escape.
pub fn printable(text: &str) -> String {
    let steers = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if steers(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// A number with its thousands grouped, and no sign on a zero.
pub(super) fn fixed(value: f64, decimals: usize) -> String {
    let mut digits = format!("{:.decimals$}", value.abs());
    let is_zero = digits.bytes().all(|digit| matches!(digit, b'0' | b'.'));
    let whole = digits.find('.').unwrap_or(digits.len());
    for group in 1..whole.div_ceil(3) {
        digits.insert(whole - 3 * group, ',');
    }
    if value < 0.0 && !is_zero { format!("-{digits}") } else { digits }
}

/// The decimals that show a number of this size to so many digits, within two to ten.
pub(super) fn decimals_for(size: f64, digits: i32) -> usize {
    if size == 0.0 { 2 } else { (digits - 1 - size.abs().log10().floor() as i32).clamp(2, 10) as usize }
}

/// A number without the noise of binary arithmetic, or trailing zeros.
pub(super) fn tidy(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}

/// Years as a label, such as `18M`.
pub(super) fn term(years: f64) -> String {
    Time::Years(years).whole_months().map_or(format!("{years:.2}Y"), |months| Time::Months(months).to_string())
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", fixed(count as f64, 0), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_grouped_and_zero_has_no_sign() {
        let shown = [(-1234567.891, 2), (999.996, 2), (100.0, 0), (-0.004, 2)].map(|(x, decimals)| fixed(x, decimals));
        assert_eq!(shown, ["-1,234,567.89", "1,000.00", "100", "0.00"]);
    }
}
