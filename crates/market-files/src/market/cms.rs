//! The quotes in `cms.csv`, or in a sheet of that name.

use crate::notes::Notes;
use crate::records::{self, Field, RawRecord};
use crate::sheet::{Sheet, means_missing};
use core_types::{CmsPayoff, CmsQuote, Error, Market, OptionType, Result, Time, document};
use std::collections::{BTreeMap, HashMap};

pub(super) const NAME: &str = "cms";
const COLUMNS: [&str; 9] =
    ["type", "start", "end", "swap_tenor", "short_tenor", "strike", "spread", "premium", "weight"];
/// A trade's type, its option's, and whether that is on a spread.
const TYPES: [(&str, (Option<OptionType>, bool)); 5] = [
    ("cms-swap", (None, false)),
    ("cms-cap", (Some(OptionType::Call), false)),
    ("cms-floor", (Some(OptionType::Put), false)),
    ("cms-spread-cap", (Some(OptionType::Call), true)),
    ("cms-spread-floor", (Some(OptionType::Put), true)),
];

/// The quotes of every such sheet. One that is laid out as something else, such as a book of trades, is passed over.
pub(super) fn read(sheets: &[Sheet], notes: &mut Notes) -> Result<Vec<CmsQuote>> {
    let mut quotes = Vec::new();
    let mut places = HashMap::new();
    for sheet in sheets {
        let Some(rows) = records::of_sheet(sheet)?.filter(|rows| holds_quotes(rows)) else {
            let why = "CMS quotes need the columns type, end, swap_tenor, and spread or premium, with no id";
            notes.pass_over_with_warning(&sheet.place, format_args!(", as {why} (docs/markets.md)"));
            continue;
        };
        for RawRecord { place, fields, .. } in rows {
            let row = Row::new(fields)?;
            for key in row.0.keys().filter(|key| !COLUMNS.contains(&key.as_str())) {
                notes.warn(&sheet.place, format_args!("passed over an {}", document::unknown("column", key, COLUMNS)));
            }
            if !row.0.contains_key("spread") && !row.0.contains_key("premium") {
                notes.warn(place, "passed over a CMS quote that has neither a spread nor a premium");
                continue;
            }
            let quote = row.quote().map_err(|error| error.at(&place))?;
            if let Some(first) = places.insert(quote.to_string(), place.clone()) {
                return Err(Error::invalid(format!("the {quote} is quoted twice; the first is at {first}")).at(place));
            }
            quotes.push(quote);
            if quotes.len() > Market::MAX_CMS_QUOTES {
                return Err(Error::invalid(format!("there are over {} CMS quotes, the limit", Market::MAX_CMS_QUOTES))
                    .at(place));
            }
        }
    }
    Ok(quotes)
}

fn holds_quotes(rows: &[RawRecord]) -> bool {
    let has = |wanted: &str| rows.iter().flat_map(|row| &row.fields).any(|(key, _)| key == wanted);
    has("end") && has("swap_tenor") && (has("spread") || has("premium")) && !has("id") && !has("notional")
}

struct Row(BTreeMap<String, Field>);

impl Row {
    fn new(fields: Vec<(String, Result<Field>)>) -> Result<Self> {
        let is_given =
            |(_, field): &(String, Result<Field>)| !matches!(field, Ok(Field::Text(text)) if means_missing(text));
        fields.into_iter().filter(is_given).map(|(key, field)| Ok((key, field?))).collect::<Result<_>>().map(Self)
    }

    fn quote(&self) -> Result<CmsQuote> {
        let Some(Field::Text(name)) = self.0.get("type") else {
            return Err(Error::invalid("`type` needs a name, such as cms-swap"));
        };
        let (option_type, is_on_a_spread) = document::named("type of CMS quote", &name.to_lowercase(), &TYPES)?;
        let needed = [
            ("end", true),
            ("swap_tenor", true),
            ("short_tenor", is_on_a_spread),
            ("strike", option_type.is_some()),
            ("premium", option_type.is_some()),
            ("spread", option_type.is_none()),
        ];
        if let Some((key, is_needed)) =
            needed.into_iter().find(|(key, is_needed)| self.0.contains_key(*key) != *is_needed)
        {
            return Err(Error::invalid(format!("a {name} {} `{key}`", if is_needed { "needs" } else { "takes no" })));
        }
        let payoff = option_type
            .zip(self.number("strike")?)
            .map_or(CmsPayoff::Swap, |(it, strike)| CmsPayoff::Option(it, strike));
        let value = self.number("premium")?.or(self.number("spread")?).unwrap_or_default();
        let end = self.months("end")?.unwrap_or_default();
        let mut quote = CmsQuote::new(payoff, end, self.months("swap_tenor")?.unwrap_or_default(), value);
        quote.start = self.months("start")?.unwrap_or(0);
        quote.short_tenor = self.months("short_tenor")?;
        quote.weight = self.number("weight")?.unwrap_or(1.0);
        quote.checked()
    }

    fn number(&self, key: &str) -> Result<Option<f64>> {
        match self.0.get(key) {
            None => Ok(None),
            Some(Field::Number(number)) => Ok(Some(*number)),
            Some(_) => Err(Error::invalid(format!("`{key}` must be a number, such as 0.005, 0.5% or 50bp"))),
        }
    }

    /// A bare number is years.
    fn months(&self, key: &str) -> Result<Option<u32>> {
        let time = match self.0.get(key) {
            None => return Ok(None),
            Some(Field::Number(0.0)) => return Ok(Some(0)),
            Some(Field::Number(years)) => Some(Time::Years(*years)),
            Some(Field::Text(text)) => text.parse().ok(),
            Some(_) => None,
        };
        let months = time.and_then(Time::whole_months);
        months
            .map(Some)
            .ok_or_else(|| Error::invalid(format!("`{key}` must be whole months or years, such as 18M or 10Y")))
    }
}
