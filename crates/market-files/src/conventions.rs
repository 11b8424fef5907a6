//! The conventions that an index's name stands for.

use crate::choices::Setting;
use crate::options::unsettled;
use crate::{DayCount, ReadOptions};
use core_types::{CapConvention, Date, Error, Fixing, IndexTerms, Result, Time};
use schedules::{RateIndex, Rules};
use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

/// The conventions in force: an index's preset with any overrides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conventions {
    /// The preset's name, or that of the user's own index.
    pub index: &'static str,
    /// The market's date.
    pub date: Date,
    /// The months in a floating period.
    pub floating_months: u32,
    /// The floating leg's day count.
    pub floating_day_count: DayCount,
    /// The months between fixed coupons.
    pub fixed_months: u32,
    /// The fixed leg's day count.
    pub fixed_day_count: DayCount,
    /// When a rate becomes known.
    pub fixing: Fixing,
    /// What a quoted cap holds.
    pub cap: CapConvention,
}

impl Conventions {
    pub(crate) fn new(options: &ReadOptions) -> Result<Self> {
        let date = match (options.date, &options.index) {
            (Some(date), Some(_)) => date,
            (None, Some(_)) => return Err(unsettled("the market has no date", "date", "YYYY-MM-DD")),
            (Some(_), None) => return Err(no_index()),
            (None, None) => {
                return Err(Error::invalid(
                    "the market has no date or index; give --date YYYY-MM-DD and --index NAME, such as USD-SOFR \
                     (keys `date` and `index` in market.toml)",
                ));
            }
        };
        if !(1900..=2200).contains(&date.ymd().0) {
            return Err(Error::invalid(format!("date must be in the years 1900 to 2200, not {date}")));
        }
        let Rules { index, fixed_months, fixed_day_count, .. } = rules(options)?;
        let floating_months = dividing_a_year("floating_period", index.months)?;
        let fixed_months = dividing_a_year("fixed_period", fixed_months)?;
        if fixed_months % floating_months != 0 {
            return Err(Error::invalid(format!(
                "fixed_period is {fixed_months}M, which is not a whole number of floating periods of {floating_months}M"
            )));
        }
        let fixing = index.fixing;
        let mut cap = CapConvention::default();
        // A term rate's first period has already fixed, so the market leaves it out.
        cap.includes_first_period = options.cap_includes_first_period.unwrap_or(fixing == Fixing::InArrears);
        cap.volatility_to_period_end = options.cap_volatility_to_period_end.unwrap_or(fixing == Fixing::InArrears);
        // A market that states the caps' convention and not the caplets' means it for both.
        cap.caplet_volatility_to_period_end =
            options.caplet_volatility_to_period_end.or(options.cap_volatility_to_period_end).unwrap_or(false);
        Ok(Self {
            index: RateIndex::preset(&index.name).unwrap_or_else(|| kept(&index.name)),
            date,
            floating_months,
            floating_day_count: index.day_count,
            fixed_months,
            fixed_day_count,
            fixing,
            cap,
        })
    }

    /// Each convention as its key and value in `market.toml`.
    pub fn entries(&self) -> Vec<(&'static str, String)> {
        vec![
            ("date", self.date.to_string()),
            ("index", self.index.to_owned()),
            ("floating_period", Time::Months(self.floating_months).to_string()),
            ("floating_day_count", self.floating_day_count.to_string()),
            ("fixed_period", Time::Months(self.fixed_months).to_string()),
            ("fixed_day_count", self.fixed_day_count.to_string()),
            ("fixing", self.fixing.show()),
            ("cap_includes_first_period", self.cap.includes_first_period.to_string()),
            ("cap_volatility_to_period_end", self.cap.volatility_to_period_end.to_string()),
            ("caplet_volatility_to_period_end", self.cap.caplet_volatility_to_period_end.to_string()),
        ]
    }

    /// `USD` of `USD-SOFR`.
    pub(crate) fn currency(&self) -> &'static str {
        self.index.split('-').next().unwrap_or_default()
    }

    /// `SOFR` of `USD-SOFR`.
    pub(crate) fn family(&self) -> &'static str {
        self.index.split('-').nth(1).unwrap_or_default()
    }

    /// The months for which a term rate is set; none for an overnight rate.
    pub(crate) fn term_months(&self) -> Option<u32> {
        let is_a_users_term_rate = RateIndex::preset(self.index).is_none() && self.fixing == Fixing::InAdvance;
        (is_a_users_term_rate || self.family().ends_with("IBOR")).then_some(self.floating_months)
    }
}

pub(crate) fn no_index() -> Error {
    unsettled("the market has no index", "index", &Vec::from_iter(RateIndex::presets()).join("|"))
}

/// The rules of the index's own swaps.
pub(crate) fn rules(options: &ReadOptions) -> Result<Rules> {
    Rules::of_index(&stated_terms(options))
}

fn stated_terms(options: &ReadOptions) -> IndexTerms {
    let stated = options.given().into_iter().filter(|(key, _)| RateIndex::keys().any(|known| known == *key));
    let name = options.index.as_deref().unwrap_or_default();
    let name = RateIndex::preset(name).unwrap_or(name).to_owned();
    IndexTerms { name, stated: stated.map(|(key, value)| (key.to_owned(), value)).collect() }
}

/// The index as a model file keeps it: without the terms that only repeat its defaults.
pub(crate) fn index_terms(options: &ReadOptions) -> Result<IndexTerms> {
    let (mut terms, in_force) = (stated_terms(options), rules(options)?);
    for n in (0..terms.stated.len()).rev() {
        let term = terms.stated.remove(n);
        if !Rules::of_index(&terms).is_ok_and(|without| without == in_force) {
            terms.stated.insert(n, term);
        }
    }
    Ok(terms)
}

/// [`Conventions`] are `Copy`, so each name of a user's own is kept, once, for the life of the process.
fn kept(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(name);
    name
}

fn dividing_a_year(key: &str, months: u32) -> Result<u32> {
    let refusal = || Error::invalid(format!("{key} must be 1M, 2M, 3M, 4M, 6M or 1Y, not {}", Time::Months(months)));
    Some(months).filter(|months| 12_u32.is_multiple_of(*months)).ok_or_else(refusal)
}
