//! What a title, a heading or a sheet's name says about the numbers under it.

use super::words::{NOT_VOLATILITIES, VOLATILITY, Words, is_one_of, split_compound, split_humps, unit_named};
use crate::index_name::{CURRENCIES, IndexName};
use crate::sheet::{Locale, Number, Value, clean};
use crate::{Compounding, CurveType, StrikeType, Unit};

/// What a table is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Curve,
    Caps,
    Caplets,
    Swaptions,
}

/// The formula that a volatility is meant for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    Normal,
    Black,
    ShiftedBlack,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Hints {
    pub subject: Option<Subject>,
    pub currency: Option<&'static str>,
    /// Left at its default unless a family of indices is named.
    pub index: IndexName,
    pub formula: Option<Formula>,
    pub unit: Option<Unit>,
    pub shift: Option<Number>,
    /// The one strike of a whole grid.
    pub strike: Option<(StrikeType, Number)>,
    pub strike_type: Option<StrikeType>,
    pub strike_unit: Option<Unit>,
    pub curve_type: Option<CurveType>,
    pub compounding: Option<Compounding>,
    /// Whether the numbers are premiums, daily volatilities or the like, which look like volatilities and are not.
    pub unreadable: Option<bool>,
}

#[derive(Debug)]
enum Token {
    Word(String),
    Number { number: Number, signed: bool },
}

impl Token {
    fn is(&self, wanted: &str) -> bool {
        matches!(self, Self::Word(word) if is_one_of(word, wanted))
    }
}

const OFFSET: &str = "offset offsets moneyness relative";
const SHIFT: &str = "shift shifted displacement displaced";

impl Hints {
    pub fn of(text: &str) -> Self {
        let tokens = tokens(text);
        let words =
            tokens.iter().filter_map(|token| if let Token::Word(word) = token { Some(word.clone()) } else { None });
        let words = Words(words.collect());
        let (unit, strike_unit) = units(&tokens);
        let shift = shift(&tokens);
        let is_the_money = words.has("atm atmf forward forwards fwd") && words.has("rate rates level levels");
        let premium = (words.has(NOT_VOLATILITIES) || is_the_money) && !words.has(VOLATILITY);
        let daily =
            unit == Some(Unit::BasisPoints) && tokens.windows(2).any(|t| t[0].is("bp bps per") && t[1].is("day"));
        let currencies = CURRENCIES.map(|code| (code, code));
        let compoundings = [
            ("continuous continuously cont", Compounding::Continuous),
            ("semi semiannual semiannually", Compounding::Semiannual),
            ("quarterly", Compounding::Quarterly),
            ("simple", Compounding::Simple),
            (if words.has("semi") { "" } else { "annual annually" }, Compounding::Annual),
        ];
        let curve_types = [
            ("discount df", CurveType::Discount),
            ("zero zeros spot", CurveType::ZeroRate),
            ("par swap swaps irs", CurveType::ParRate),
        ];
        Self {
            subject: subject(&words),
            currency: only(&words, &currencies),
            index: Some(IndexName::of(text)).filter(|name| name.family.is_some()).unwrap_or_default(),
            formula: formula(&words),
            unit,
            shift: shift.map(|(_, number)| number),
            strike: strike(&tokens, shift.map(|(at, _)| at)),
            strike_type: only(&words, &[(OFFSET, StrikeType::Offset), ("absolute", StrikeType::Absolute)]),
            strike_unit,
            curve_type: only(&words, &curve_types),
            compounding: only(&words, &compoundings),
            unreadable: (premium || daily || words.has(VOLATILITY)).then_some(premium || daily),
        }
    }

    /// The same for the name of a file or a sheet, in which a number at the end may be an offset in basis points:
    /// `cube_m50`, `cube-50`. One with no sign counts only `among_signed` names.
    pub fn of_name(name: &str, among_signed: bool) -> Self {
        let hints = Self::of(name);
        match offset_in_name(name, among_signed) {
            Some(value)
                if hints.shift.is_none() && hints.strike.is_none_or(|(_, it)| it.value == 0.0 || it.unit.is_none()) =>
            {
                let offset = Number { value, unit: Some(Unit::BasisPoints) };
                Self { strike: Some((StrikeType::Offset, offset)), ..hints }
            }
            _ => hints,
        }
    }

    /// These hints, with those of an `earlier` title where they are silent.
    pub fn over(mut self, mut earlier: Self) -> Self {
        // What was said of one sort of number does not carry over to another.
        if self.subject.zip(earlier.subject).is_some_and(|(now, then)| now != then) {
            earlier = Self { currency: earlier.currency, ..Self::default() };
        }
        match (self.formula, earlier.formula) {
            (Some(Formula::Normal), Some(Formula::Black | Formula::ShiftedBlack))
            | (Some(Formula::Black | Formula::ShiftedBlack), Some(Formula::Normal)) => {
                (earlier.unit, earlier.shift) = (None, None);
            }
            // A column `black_vol` under the title `Shifted Black` is still shifted.
            (Some(Formula::Black), Some(Formula::ShiftedBlack)) => self.formula = None,
            _ => {}
        }
        Self {
            subject: self.subject.or(earlier.subject),
            currency: self.currency.or(earlier.currency),
            index: if self.index.family.is_some() { self.index } else { earlier.index },
            formula: self.formula.or(earlier.formula),
            unit: self.unit.or(earlier.unit),
            shift: self.shift.or(earlier.shift),
            strike: self.strike.or(earlier.strike),
            strike_type: self.strike_type.or(earlier.strike_type),
            strike_unit: self.strike_unit.or(earlier.strike_unit),
            curve_type: self.curve_type.or(earlier.curve_type),
            compounding: self.compounding.or(earlier.compounding),
            unreadable: self.unreadable.or(earlier.unreadable),
        }
    }
}

/// The value that the words name, if they name just one.
fn only<T: Copy>(words: &Words, names: &[(&str, T)]) -> Option<T> {
    let mut found = names.iter().filter(|(name, _)| words.has(&name.to_lowercase()));
    found.next().filter(|_| found.next().is_none()).map(|(_, value)| *value)
}

fn subject(words: &Words) -> Option<Subject> {
    let options = [
        ("cap caps floor floors capfloor capfloors", Subject::Caps),
        ("caplet caplets floorlet floorlets optionlet optionlets", Subject::Caplets),
        ("swaption swaptions swpn swpt", Subject::Swaptions),
    ];
    if options.iter().any(|(name, _)| words.has(name)) {
        only(words, &options).or(only(words, &options[1..]).filter(|subject| *subject == Subject::Caplets))
    } else {
        (words.has("curve curves discount zero ois par") && !words.has(VOLATILITY)).then_some(Subject::Curve)
    }
}

fn formula(words: &Words) -> Option<Formula> {
    let shifted = words.has("shifted displaced sln slnvol");
    let black = words.has("black lognormal log ln lnvol sln slnvol");
    let normal = words.has("bachelier nvol") || (words.has("normal normalised normalized") && !words.has("log"));
    match (normal, black) {
        (true, true) => None,
        (true, false) => Some(Formula::Normal),
        _ if shifted => Some(Formula::ShiftedBlack),
        _ => black.then_some(Formula::Black),
    }
}

/// The unit of the values and that of the strikes. A unit belongs to whichever was named last before it.
fn units(tokens: &[Token]) -> (Option<Unit>, Option<Unit>) {
    let (mut units, mut named) = ([None; 3], 0);
    for (i, token) in tokens.iter().enumerate() {
        let spelled_out = token.is("basis") && tokens.get(i + 1).is_some_and(|next| next.is("point points"));
        let unit = if let Token::Word(word) = token { unit_named(word) } else { None };
        if let Some(unit) = unit.or(spelled_out.then_some(Unit::BasisPoints)) {
            units[named] = Some(unit);
        } else if token.is(OFFSET) || token.is("strike strikes") {
            named = 1;
        } else if token.is("shift displacement") {
            named = 2;
        } else if token.is(VOLATILITY) || matches!(token, Token::Number { .. }) {
            named = 0;
        }
    }
    (units[0], units[1])
}

/// The number beside a word for a shift, and its position.
fn shift(tokens: &[Token]) -> Option<(usize, Number)> {
    let shifted = tokens.iter().any(|token| token.is(SHIFT) || token.is("sln"));
    tokens.iter().enumerate().find_map(|(i, token)| {
        let Token::Number { number, signed } = *token else { return None };
        let follows = tokens[..i].iter().rfind(|token| !token.is("of by is in bp bps %"));
        let is_strike = signed || follows.is_some_and(|token| token.is("strike offset"));
        let is_shift = follows.is_some_and(|token| token.is("shift displacement"));
        (is_shift || (shifted && number.unit.is_some() && !is_strike)).then_some((i, number))
    })
}

/// The strike in `ATM`, `ATM-25bp`, `+25bp`, `Offset -25` or `Strike 3%`.
fn strike(tokens: &[Token], shift_at: Option<usize>) -> Option<(StrikeType, Number)> {
    let stated = tokens.iter().enumerate().filter(|(i, _)| Some(*i) != shift_at).find_map(|(i, token)| {
        let Token::Number { number, signed } = *token else { return None };
        let before = tokens[..i].iter().rfind(|token| !token.is("bp bps % minus plus"));
        let follows = |wanted| before.is_some_and(|token| token.is(wanted));
        // A bare number with more after it is a date or a term.
        if number.unit.is_none() && i + 1 < tokens.len() {
            None
        } else if follows("strike") && !(signed && number.unit == Some(Unit::BasisPoints)) {
            Some((StrikeType::Absolute, number))
        } else {
            let alone = tokens.len() == 1 && (signed || number.value == 0.0 || number.unit == Some(Unit::BasisPoints));
            let marked = signed && (number.unit.is_some() || follows("atm atmf"));
            (alone || marked || follows(OFFSET)).then_some((StrikeType::Offset, number))
        }
    });
    let at_the_money = (StrikeType::Offset, Number { value: 0.0, unit: Some(Unit::Decimal) });
    stated.or(tokens.iter().any(|token| token.is("atm atmf")).then_some(at_the_money))
}

/// The basis points that end a name. Only the usual offsets count, since a name may as well end in a year or a version.
fn offset_in_name(name: &str, among_signed: bool) -> Option<f64> {
    let tokens = tokens(name);
    let is_filler =
        |token: &&Token| token.is(VOLATILITY) || token.is("bp bps normal black lognormal swaption swaptions cap caps");
    let at = tokens.len().checked_sub(1 + tokens.iter().rev().take_while(is_filler).count())?;
    let Token::Number { number, signed } = tokens[at] else { return None };
    let follows = |wanted| at > 0 && tokens[at - 1].is(wanted);
    let follows_a_number = at > 0 && matches!(tokens[at - 1], Token::Number { .. });
    let is_in_bp = number.unit == Some(Unit::BasisPoints) || tokens[at..].iter().any(|token| token.is("bp bps"));
    let is_usual = (5.0..=500.0).contains(&number.value.abs()) && number.value % 2.5 == 0.0;
    match () {
        () if !is_usual || follows_a_number || number.unit == Some(Unit::Percent) || follows("strike") => None,
        () if follows("m n dn down below") => Some(-number.value.abs()),
        () if follows("p up above") => Some(number.value.abs()),
        () => (signed || is_in_bp || among_signed || follows("atm atmf otm")).then_some(number.value),
    }
}

fn tokens(text: &str) -> Vec<Token> {
    let text = clean(&split_humps(text)).replace("€str", "estr");
    let (mut tokens, mut at) = (Vec::<Token>::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let (before, rest) = text.split_at(at);
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        if first.is_alphabetic() || first == '%' {
            let length = run(char::is_alphabetic).max(1);
            // `atmminus` and `atmp` are two words.
            let glued = rest[..length].strip_prefix("atm").filter(|sign| is_one_of(sign, "minus plus m p"));
            let words =
                glued.map_or_else(|| split_compound(&rest[..length]), |sign| vec!["atm".to_owned(), sign.to_owned()]);
            tokens.extend(words.into_iter().map(Token::Word));
            at += length;
        } else if first.is_ascii_digit() {
            let digits = rest[..run(|c| c.is_ascii_digit() || c == '.' || c == ',')].trim_end_matches(['.', ',']);
            let tail = rest[digits.len()..].trim_start();
            let suffix = ["%", "bps", "bp"].into_iter().find(|suffix| tail.starts_with(suffix)).unwrap_or_default();
            let sign = sign(before, tokens.last());
            if let Value::Number(number) = Value::parse(&format!("{sign}{digits}{suffix}"), Locale::PLAIN) {
                tokens.push(Token::Number { number, signed: !sign.is_empty() });
            }
            at = text.len() - tail.len() + suffix.len();
        } else {
            at += first.len_utf8();
        }
    }
    tokens
}

/// The sign that ends `before`. A hyphen is a minus after `ATM`, or when it touches these digits and no others.
fn sign(before: &str, last: Option<&Token>) -> &'static str {
    match last {
        Some(token) if token.is("minus neg negative") => return "-",
        Some(token) if token.is("plus pos positive") => return "+",
        _ => {}
    }
    let follows_atm = last.is_some_and(|token| token.is("atm atmf"));
    match (if follows_atm || last.is_none() { before.trim_end() } else { before }).strip_suffix('-') {
        Some(head) if follows_atm || !head.ends_with(|c: char| c.is_ascii_digit()) => "-",
        _ if before.trim_end().ends_with('+') => "+",
        _ => "",
    }
}
