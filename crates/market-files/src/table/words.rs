//! The words of a heading, and the part that they give its column.

use crate::Unit;
use crate::sheet::{Cell, Value, clean};

/// Lower-case words. `Normal Vol (bp)`, `normalVol_bp` and `NORMALVOL BP` have the same three.
#[derive(Clone, Debug, Default)]
pub(crate) struct Words(pub Vec<String>);

impl Words {
    pub fn of(text: &str) -> Self {
        let spaced = clean(&split_humps(text)).replace('%', " % ");
        let words = spaced.split(|c: char| !c.is_alphanumeric() && c != '%').filter(|word| !word.is_empty());
        Self(words.flat_map(split_compound).collect())
    }

    /// Whether any of `wanted`, which are separated by spaces, is there.
    pub fn has(&self, wanted: &str) -> bool {
        self.0.iter().any(|word| is_one_of(word, wanted))
    }
}

pub(crate) fn is_one_of(word: &str, wanted: &str) -> bool {
    wanted.split(' ').any(|wanted| wanted == word)
}

/// Puts a space before each capital that starts a word inside `camelCase` or `USDCaps`. A title's first 300 letters do.
pub(crate) fn split_humps(text: &str) -> String {
    let chars: Vec<char> = text.chars().take(300).collect();
    let is = |i: usize, test: fn(char) -> bool| chars.get(i).copied().is_some_and(test);
    let mut spaced = String::new();
    for i in 0..chars.len() {
        let ends_word = i > 0 && is(i - 1, char::is_lowercase);
        let starts_word = i > 0 && is(i - 1, char::is_uppercase) && (1..=2).all(|k| is(i + k, char::is_lowercase));
        if is(i, char::is_uppercase) && (ends_word || starts_word) {
            spaced.push(' ');
        }
        spaced.push(chars[i]);
    }
    spaced
}

/// `normalvol` as two words. Other words stay whole.
pub(crate) fn split_compound(word: &str) -> Vec<String> {
    let heads = "normal lognormal black bp atm cap caplet swaption zero par swap discount offset maturity end start \
                 inst instrument vol trade fixed";
    let split = "vol vols rate rates factor date bp type id period tenor".split(' ').find_map(|tail| {
        word.strip_suffix(tail).filter(|head| is_one_of(head, heads)).map(|head| vec![head.to_owned(), tail.to_owned()])
    });
    split.unwrap_or_else(|| vec![word.to_owned()])
}

pub(crate) fn unit_named(word: &str) -> Option<Unit> {
    match word {
        "%" | "percent" | "pct" | "percentage" => Some(Unit::Percent),
        "bp" | "bps" => Some(Unit::BasisPoints),
        "decimal" | "decimals" => Some(Unit::Decimal),
        _ => None,
    }
}

pub(crate) const VOLATILITY: &str = "vol vols volatility volatilities sigma iv nvol lnvol slnvol ivol";

/// What else is quoted on the same options.
pub(crate) const NOT_VOLATILITIES: &str = "premium premiums premia prem price prices npv pv upfront vega vegas annuity";

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Date,
    Term,
    Expiry,
    Tenor,
    Strike,
    Offset,
    /// A grid's column, headed by a term.
    AtTerm,
    /// A grid's column, headed by a strike.
    AtStrike,
    /// A column headed by an expiry and a tenor, such as `1Yx5Y`.
    AtPair,
    /// The day on which a row was quoted.
    AsOf,
    Vol,
    Discount,
    ZeroRate,
    ParRate,
    Projection,
    /// `Mid`, `Rate` or `Value`: the numbers, without saying what they are.
    Quote,
    Bid,
    Ask,
    Shift,
    Weight,
    Alpha,
    Beta,
    Rho,
    Nu,
    /// Words about each row, such as `SWAP` or `normal`.
    Label,
    /// Known, and of no use here.
    Unused,
    Unknown,
}

impl Role {
    pub fn of(heading: &Cell) -> Self {
        match heading.value {
            Value::Term(_) => Self::AtTerm,
            Value::Pair(..) => Self::AtPair,
            value if value.is_numeric() => Self::AtStrike,
            // The corner of a grid may name both of its edges, the rows first.
            Value::Text => match corner(&heading.text) {
                Some((rows, _)) => rows,
                None => Self::named(&Words::of(&heading.text)),
            },
            _ => Self::Unknown,
        }
    }

    /// The first rule that a word meets decides, so `Option Tenor` is an expiry and `Shifted Black Vol` a volatility.
    pub fn named(words: &Words) -> Self {
        let rules = [
            (
                "time date",
                "stamp timestamp asof as valuation trade update updated start effective settlement",
                Self::Unused,
            ),
            ("strike rate level", "atm", Self::Unused),
            ("rate rates", "swap", Self::ParRate),
            ("vol volatility", "of", Self::Nu),
            ("", NOT_VOLATILITIES, Self::Unused),
            ("", "change chg source ticker id comment comments note notes description", Self::Unused),
            ("", "type kind instrument product model unit units currency ccy index", Self::Label),
            ("", "bid", Self::Bid),
            ("", "ask offer", Self::Ask),
            ("", "alpha α", Self::Alpha),
            ("", "beta β", Self::Beta),
            ("", "rho ρ", Self::Rho),
            ("", "nu ν volvol vov", Self::Nu),
            ("", "weight weights", Self::Weight),
            ("", VOLATILITY, Self::Vol),
            ("", "shift displacement", Self::Shift),
            ("", "normal black lognormal bachelier", Self::Vol),
            ("", "offset offsets moneyness spread relative", Self::Offset),
            ("", "strike strikes k", Self::Strike),
            ("", "projection projecting forwarding forecast", Self::Projection),
            ("", "forward fwd", Self::Unused),
            ("", "discount discounts df", Self::Discount),
            ("", "zero spot", Self::ZeroRate),
            ("", "expiry expiries expiration exp option exercise fixing reset", Self::Expiry),
            ("", "tenor tenors tail underlying length", Self::Tenor),
            ("term maturity", "swap", Self::Tenor),
            ("", "par swap", Self::ParRate),
            ("", "date dates datum", Self::Date),
            ("", "term terms maturity maturities pillar end time t year years month months days", Self::Term),
            ("", "mid rate rates value quote last close yield", Self::Quote),
        ];
        // A sentence is a title, whatever words it holds.
        let meets = |(also, any, _): &&(&str, &str, Self)| words.has(any) && (also.is_empty() || words.has(also));
        rules.iter().find(meets).filter(|_| words.0.len() <= 6).map_or(Self::Unknown, |rule| rule.2)
    }

    pub fn is_time(self) -> bool {
        matches!(self, Self::Date | Self::Term | Self::Expiry | Self::Tenor)
    }

    /// Whether the column says which instrument a row is for.
    pub fn is_key(self) -> bool {
        self.is_time() || matches!(self, Self::Strike | Self::Offset)
    }

    pub fn is_grid(self) -> bool {
        matches!(self, Self::AtTerm | Self::AtStrike | Self::AtPair)
    }
}

/// The roles of the rows and the columns in a heading such as `Expiry \ Tenor`.
pub(crate) fn corner(heading: &str) -> Option<(Role, Role)> {
    let (rows, columns) = heading.split_once(['\\', '/'])?;
    let role = |text| match Role::named(&Words::of(text)) {
        Role::ParRate => Role::Tenor,
        role => role,
    };
    Some((role(rows), role(columns))).filter(|(rows, columns)| rows.is_key() && columns.is_key())
}
