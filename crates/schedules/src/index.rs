//! The indices that have presets, and those of a user's own.

use crate::conventions::{Term, months_in};
use crate::{Calendar, DayCount, Roll, Rules, Stub, TradeConventions};
use core_types::{Error, Fixing, IndexTerms, Result, document};

/// A floating rate, and how it is published.
#[derive(Clone, Debug, PartialEq)]
pub struct RateIndex {
    /// Such as `USD-SOFR`.
    pub name: String,
    /// In advance for a term rate, and in arrears for an overnight one.
    pub fixing: Fixing,
    /// A term rate's tenor; for an overnight rate, the period of a cap.
    pub months: u32,
    /// What its rates are quoted on.
    pub day_count: DayCount,
    /// The days on which it is fixed.
    pub calendar: Calendar,
}

/// An index's name and its terms, as `market.toml` would state them.
const PRESETS: [(&str, &str); 9] = [
    ("USD-SOFR", "in-arrears 3M Act/360 1Y Act/360 SOFR 2 0 2"),
    ("EUR-ESTR", "in-arrears 3M Act/360 1Y Act/360 TARGET 2 0 1"),
    ("GBP-SONIA", "in-arrears 3M Act/365 1Y Act/365 London 0 0 0"),
    ("JPY-TONA", "in-arrears 3M Act/365 1Y Act/365 Tokyo 2 0 2"),
    ("CHF-SARON", "in-arrears 3M Act/360 1Y Act/360 Zurich 2 0 2"),
    ("EUR-EURIBOR-6M", "in-advance 6M Act/360 1Y 30/360 TARGET 2 2 0"),
    ("EUR-EURIBOR-3M", "in-advance 3M Act/360 1Y 30/360 TARGET 2 2 0"),
    ("GBP-LIBOR-3M", "in-advance 3M Act/365 3M Act/365 London 0 0 0"),
    ("USD-LIBOR-3M", "in-advance 3M Act/360 6M 30/360 London 2 2 0"),
];
/// The keys of a preset's terms, in order, each with its default for an index of the user's own.
const KEYS: [(&str, Option<&str>); 9] = [
    ("fixing", None),
    ("floating_period", None),
    ("floating_day_count", None),
    ("fixed_period", Some("1Y")),
    ("fixed_day_count", None),
    ("calendar", Some("weekends")),
    ("spot_lag", Some("0")),
    ("fixing_lag", Some("0")),
    ("payment_lag", Some("0")),
];
const LONGEST_NAME: usize = 64;

impl RateIndex {
    /// The names of the presets.
    pub fn presets() -> impl Iterator<Item = &'static str> {
        PRESETS.iter().map(|(name, _)| *name)
    }

    /// The keys that can define an index.
    pub fn keys() -> impl Iterator<Item = &'static str> {
        KEYS.iter().map(|(key, _)| *key).chain(["roll", "holidays"])
    }

    /// The preset that a name spells, if it spells one.
    pub fn preset(name: &str) -> Option<&'static str> {
        Self::presets().find(|preset| preset.eq_ignore_ascii_case(&name.trim().replace([' ', '_'], "-")))
    }
}

impl Rules {
    /// The rules of an index's own swaps: its preset's, with any terms that are stated in their place.
    pub fn of_index(terms: &IndexTerms) -> Result<Self> {
        if let Some((key, _)) = terms.stated.iter().find(|(key, _)| !RateIndex::keys().any(|known| known == key)) {
            return Err(document::unknown("key", key, RateIndex::keys()));
        }
        let preset = PRESETS.iter().find(|(name, _)| Some(*name) == RateIndex::preset(&terms.name));
        let stated = |key: &str| terms.stated.iter().find(|(other, _)| other == key).map(|(_, value)| value.as_str());
        let text = |key: &str| {
            let place = KEYS.iter().position(|(other, _)| *other == key)?;
            stated(key).or(preset.map_or(KEYS[place].1, |(_, terms)| terms.split(' ').nth(place)))
        };
        let missing: Vec<&str> = KEYS.iter().map(|(key, _)| *key).filter(|key| text(key).is_none()).collect();
        if !missing.is_empty() {
            let unknown = document::unknown("index", &terms.name, RateIndex::presets());
            let keys = missing.join(", ");
            return Err(Error::invalid(format!("{unknown}. An index of your own needs {keys} in market.toml")));
        } else if !(1..=LONGEST_NAME).contains(&terms.name.len()) || terms.name.contains(char::is_control) {
            return Err(Error::invalid(format!("an index's name must be 1 to {LONGEST_NAME} printable letters")));
        }
        fn read<T: Term>(key: &str, text: Option<&str>) -> Result<T> {
            T::parse(text.unwrap_or_default()).map_err(|error| error.at(key))
        }
        let holidays: Vec<_> = read("holidays", stated("holidays"))?;
        let index = RateIndex {
            name: preset.map_or(terms.name.as_str(), |(name, _)| name).to_owned(),
            fixing: read("fixing", text("fixing"))?,
            months: months_in("floating_period", read("floating_period", text("floating_period"))?)?,
            day_count: read("floating_day_count", text("floating_day_count"))?,
            calendar: read::<Calendar>("calendar", text("calendar"))?.with_holidays(holidays),
        };
        let fixed_months = months_in("fixed_period", read("fixed_period", text("fixed_period"))?)?;
        let standard = Self {
            calendar: index.calendar.clone(),
            roll: stated("roll").map_or(Ok(Roll::default()), |roll| read("roll", Some(roll)))?,
            // An overnight swap pays both legs together.
            floating_months: if index.fixing == Fixing::InArrears { fixed_months } else { index.months },
            floating_day_count: index.day_count,
            fixed_months,
            fixed_day_count: read("fixed_day_count", text("fixed_day_count"))?,
            spot_lag: 0,
            fixing_lag: 0,
            payment_lag: 0,
            lookback: 0,
            lockout: 0,
            observation_shift: false,
            stub: Stub::default(),
            end_of_month: false,
            notice: 2,
            index,
        };
        let lag = |lags: TradeConventions, key| lags.set(key, text(key).unwrap_or_default());
        standard
            .with(&["spot_lag", "fixing_lag", "payment_lag"].into_iter().try_fold(TradeConventions::default(), lag)?)
    }
}
