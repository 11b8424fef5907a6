//! The rates that have been published.

use crate::conventions::months_in;
use core_types::wording::listed;
use core_types::{Date, Error, Result, Time, ensure};
use std::collections::BTreeMap;
use std::sync::Arc;

/// An index's past fixings, and those of its swap rates, in decimals. Cheap to clone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fixings(Arc<BTreeMap<String, Series>>);

/// By the swap's months, which the index itself has none of, and the date.
type Series = BTreeMap<(Option<u32>, Date), f64>;

impl Fixings {
    const MAX_SERIES: usize = 100;

    /// Adds the index's fixing of a date. Another rate for the same date is an error.
    pub fn add(&mut self, date: Date, rate: f64) -> Result<()> {
        self.insert("", None, date, rate)
    }

    /// Adds the fixing of the swap rate of a tenor, which a seasoned CMS coupon needs.
    pub fn add_swap_rate(&mut self, tenor: impl Into<Time>, date: Date, rate: f64) -> Result<()> {
        self.insert("", Some(tenor.into()), date, rate)
    }

    /// Adds a fixing that serves only an index with every word of `series` in its name, as `USD-SOFR` has `SOFR`.
    #[doc(hidden)]
    pub fn insert(&mut self, series: &str, tenor: Option<Time>, date: Date, rate: f64) -> Result<()> {
        let months = tenor.map(|tenor| months_in("a swap's tenor", tenor)).transpose()?;
        ensure::within("a fixing, in decimals,", rate, -0.2, 1.0)?;
        if self.0.len() == Self::MAX_SERIES && !self.0.contains_key(series) {
            return Err(Error::invalid(format!("the fixings are past the limit of {} indices", Self::MAX_SERIES)));
        }
        match *Arc::make_mut(&mut self.0).entry(series.to_owned()).or_default().entry((months, date)).or_insert(rate) {
            first if first == rate => Ok(()),
            first => Err(Error::invalid(format!("{date} has two fixings, {first} and {rate}; keep one"))),
        }
    }

    /// Each fixing, as [`Self::insert`] takes it.
    #[doc(hidden)]
    pub fn entries(&self) -> impl Iterator<Item = (&str, Option<Time>, Date, f64)> {
        self.0.iter().flat_map(|(series, rates)| {
            rates.iter().map(|((months, date), rate)| (series.as_str(), months.map(Time::Months), *date, *rate))
        })
    }

    /// The index's last fixing up to a date.
    #[doc(hidden)]
    pub fn latest(&self, index: &str, date: Date) -> Option<(Date, f64)> {
        let last = self.of(index).filter_map(|series| series.range(..=(None, date)).next_back());
        last.map(|((_, date), rate)| (*date, *rate)).max_by_key(|(date, _)| *date)
    }

    /// A fixing if it has been published: one before today must be there, and today's may be.
    #[doc(hidden)]
    pub fn known(&self, index: &str, swap_months: Option<u32>, date: Date, today: Date) -> Result<Option<f64>> {
        if date > today {
            return Ok(None);
        }
        let rate = self.of(index).find_map(|series| series.get(&(swap_months, date)));
        if rate.is_some() || date == today {
            return Ok(rate.copied());
        }
        let what = swap_months.map_or("fixing".to_owned(), |months| format!("{} swap rate", Time::Months(months)));
        let remedy = match self.of(index).next() {
            None if self.0.is_empty() => "give past fixings with --fixings".to_owned(),
            None => format!("the fixings are those of {}", listed(&Vec::from_iter(self.0.keys()), 5)),
            Some(_) if swap_months.is_some() => "add it to the fixings, with its `tenor`".to_owned(),
            Some(_) => "add it to the fixings".to_owned(),
        };
        Err(Error::invalid(format!("there is no {index} {what} for {date}; {remedy}")))
    }

    fn of(&self, index: &str) -> impl Iterator<Item = &Series> {
        let is_in_its_name = move |word: &str| words(index).any(|own| own.eq_ignore_ascii_case(word));
        self.0.iter().filter(move |(series, _)| words(series).all(is_in_its_name)).map(|(_, rates)| rates)
    }
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
}
