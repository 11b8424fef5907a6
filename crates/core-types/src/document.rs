//! Reads a TOML or JSON document key by key, so that every error names its key.
//!
//! Shared by the workspace's crates; not a stable interface.

use crate::{Date, Error, PerForward, Result, Strike, Time};
use serde_json::{Map, Value};
use std::fmt::Display;

/// The newest file format that this release reads, and the one it writes.
pub const FORMAT: u64 = 1;

/// Parses TOML into the tree that both syntaxes share. NaN and infinity become `null`, which no reader accepts.
pub fn parse_toml(text: &str) -> Result<Value> {
    toml::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| Error::invalid(error.to_string().trim_end()))
}

/// Parses JSON.
pub fn parse_json(text: &str) -> Result<Value> {
    serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| Error::invalid(format!("not valid JSON, which has no NaN and no comments: {error}")))
}

/// A value as it stands after a key in TOML. A list of lists or of tables takes a line for each.
/// JSON's numbers and plain strings are TOML's too.
pub fn inline(value: &Value) -> String {
    match value {
        Value::Array(rows) if rows.first().is_some_and(|row| row.is_array() || row.is_object()) => {
            format!("[\n{}]", rows.iter().map(|row| format!("    {},\n", inline(row))).collect::<String>())
        }
        Value::Array(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        Value::Object(table) => {
            let entries: Vec<_> = table.iter().map(|(key, value)| format!("{key} = {}", inline(value))).collect();
            format!("{{ {} }}", entries.join(", "))
        }
        scalar => scalar.to_string(),
    }
}

/// An error for a word that is none of `known`, with the nearest that is.
pub fn unknown<'a>(what: &str, word: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    let known: Vec<&str> = known.into_iter().collect();
    let likeness =
        |candidate: &str| strsim::normalized_damerau_levenshtein(&word.to_lowercase(), &candidate.to_lowercase());
    let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).filter(|best| likeness(best) >= 0.4);
    let hint = nearest.map(|nearest| format!("did you mean `{nearest}`? ")).unwrap_or_default();
    Error::invalid(format!("unknown {what} `{word}`; {hint}Known: {}", known.join(", ")))
}

/// The value that `word` names in a list of names and values.
pub fn named<T: Copy>(what: &str, word: &str, names: &[(&str, T)]) -> Result<T> {
    let found = names.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.trim()));
    found.map(|(_, value)| *value).ok_or_else(|| unknown(what, word, names.iter().map(|(name, _)| *name)))
}

/// Lets a reader chain a builder's setters over keys that may be missing.
pub trait Given: Sized {
    /// Calls `set` if the file gave its value.
    fn given<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<T> Given for T {}

/// A type that a document's value can be read as.
pub trait Read<'a>: Sized {
    /// Reads `value`, which stands at the key path `place`.
    fn read(value: &'a Value, place: &str) -> Result<Self>;
}

fn expected(what: &str, value: &Value, place: &str) -> Error {
    let found = match value {
        Value::Null => "NaN, infinity or null".to_owned(),
        Value::Array(_) => "a list".to_owned(),
        Value::Object(_) => "a table".to_owned(),
        other => other.to_string(),
    };
    Error::invalid(format!("{place}: expected {what}, found {found}"))
}

/// A table, and the key path that leads to it.
#[derive(Clone, Debug)]
pub struct Table<'a> {
    entries: &'a Map<String, Value>,
    place: String,
}

impl<'a> Table<'a> {
    /// The top of a document, whose `format` must be one that this release reads.
    pub fn top(value: &'a Value) -> Result<Self> {
        let top = Self::read(value, "the document")?.unplaced();
        match top.optional::<usize>("format")? {
            None => Err(Error::invalid(format!("missing key `format`; start the file with format = {FORMAT}"))),
            Some(format) if (1..=FORMAT).contains(&(format as u64)) => Ok(top),
            Some(format) => Err(Error::invalid(format!(
                "format {format} is not one that this release reads; it reads format {FORMAT}, and a newer file needs a newer release"
            ))),
        }
    }

    /// The table with no place of its own, for a caller that names it better.
    #[must_use]
    pub fn unplaced(self) -> Self {
        Self { place: String::new(), ..self }
    }

    /// Refuses any key outside `known`.
    pub fn allow(&self, known: &[&str]) -> Result<()> {
        match self.entries.keys().find(|key| !known.contains(&key.as_str())) {
            Some(key) => Err(self.locate(unknown("key", key, known.iter().copied()))),
            None => Ok(()),
        }
    }

    /// The keys, in the file's order.
    pub fn keys(&self) -> impl Iterator<Item = &'a str> {
        self.entries.keys().map(String::as_str)
    }

    /// The value at `key` as a flag would spell it. A list's items are separated by spaces.
    pub fn spelled(&self, key: &str) -> Result<Option<String>> {
        fn spell(value: &Value, place: &str) -> Result<String> {
            match value {
                Value::Number(number) => Ok(number.as_f64().unwrap_or_default().to_string()),
                Value::Bool(flag) => Ok(flag.to_string()),
                _ => <&str>::read(value, place).map(str::to_owned),
            }
        }
        let spelled = |value: &Value| match value {
            Value::Array(items) => Ok(items.iter().map(|item| spell(item, key)).collect::<Result<Vec<_>>>()?.join(" ")),
            _ => spell(value, key),
        };
        self.entries.get(key).map(spelled).transpose().map_err(|error| self.locate(error))
    }

    /// Whether `key` is there.
    pub fn has(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    /// The value at `key`, if it is there.
    pub fn optional<T: Read<'a>>(&self, key: &str) -> Result<Option<T>> {
        let place = if self.place.is_empty() { key.to_owned() } else { format!("{}.{key}", self.place) };
        self.entries.get(key).map(|value| T::read(value, &place)).transpose()
    }

    /// The value at `key`.
    pub fn required<T: Read<'a>>(&self, key: &str) -> Result<T> {
        self.optional(key)?.ok_or_else(|| self.error(format!("missing key `{key}`")))
    }

    /// Puts this table's place in front of an error.
    pub fn locate(&self, error: Error) -> Error {
        if self.place.is_empty() { error } else { error.at(&self.place) }
    }

    /// An error at this table.
    pub fn error(&self, cause: impl Display) -> Error {
        self.locate(Error::invalid(cause))
    }
}

impl<'a> Read<'a> for Table<'a> {
    fn read(value: &'a Value, place: &str) -> Result<Self> {
        let entries = value.as_object().ok_or_else(|| expected("a table", value, place))?;
        Ok(Self { entries, place: place.to_owned() })
    }
}

impl<'a> Read<'a> for &'a Value {
    fn read(value: &'a Value, _: &str) -> Result<Self> {
        Ok(value)
    }
}

impl Read<'_> for f64 {
    fn read(value: &Value, place: &str) -> Result<Self> {
        value.as_f64().ok_or_else(|| expected("a finite number", value, place))
    }
}

impl Read<'_> for usize {
    fn read(value: &Value, place: &str) -> Result<Self> {
        let whole = value.as_f64().filter(|number| number.fract() == 0.0 && (0.0..1e15).contains(number));
        whole.map(|number| number as usize).ok_or_else(|| expected("a whole number", value, place))
    }
}

impl Read<'_> for bool {
    fn read(value: &Value, place: &str) -> Result<Self> {
        value.as_bool().ok_or_else(|| expected("true or false", value, place))
    }
}

impl<'a> Read<'a> for &'a str {
    fn read(value: &'a Value, place: &str) -> Result<Self> {
        // A bare TOML date arrives as a table with one private key.
        let bare_date = || value.as_object()?.get("$__toml_private_datetime")?.as_str();
        value.as_str().or_else(bare_date).ok_or_else(|| expected("text", value, place))
    }
}

impl<'a, T: Read<'a>> Read<'a> for Vec<T> {
    fn read(value: &'a Value, place: &str) -> Result<Self> {
        let items = value.as_array().ok_or_else(|| expected("a list", value, place))?;
        items.iter().enumerate().map(|(i, item)| T::read(item, &format!("{place}[{i}]"))).collect()
    }
}

impl Read<'_> for PerForward {
    fn read(value: &Value, place: &str) -> Result<Self> {
        if value.is_array() {
            Vec::<f64>::read(value, place).map(Self::from)
        } else {
            f64::read(value, place).map(Self::from)
        }
    }
}

fn parsed<T: std::str::FromStr<Err = Error>>(what: &str, value: &Value, place: &str) -> Result<T> {
    let text = <&str>::read(value, place).map_err(|_| expected(what, value, place))?;
    text.parse().map_err(|error: Error| error.at(place))
}

impl Read<'_> for Date {
    fn read(value: &Value, place: &str) -> Result<Self> {
        parsed("a date", value, place)
    }
}

impl Read<'_> for Time {
    fn read(value: &Value, place: &str) -> Result<Self> {
        value.as_f64().map_or_else(|| parsed("years, a label or a date", value, place), |years| Ok(years.into()))
    }
}

impl Read<'_> for Strike {
    fn read(value: &Value, place: &str) -> Result<Self> {
        value.as_f64().map_or_else(|| parsed("a strike", value, place), |rate| Ok(rate.into()))
    }
}
