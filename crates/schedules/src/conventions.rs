//! What a trade says of its dates, and the rules that follow from that and its index.

use crate::{Calendar, DayCount, RateIndex, Roll, Stub};
use core_types::{Date, Error, Fixing, ForwardCurve, IndexTerms, Result, Time, document};

/// A value that a convention's text can be read as.
pub trait Term: Sized {
    /// Reads it.
    fn parse(text: &str) -> Result<Self>;
}

macro_rules! terms_by_name {
    ($($type:ty),*) => {$(
        impl Term for $type {
            fn parse(text: &str) -> Result<Self> {
                text.parse()
            }
        }
    )*};
}

terms_by_name!(Calendar, DayCount, Roll, Stub, Time);

impl Term for String {
    fn parse(text: &str) -> Result<Self> {
        Ok(text.to_owned())
    }
}

impl Term for u32 {
    fn parse(text: &str) -> Result<Self> {
        let days = text.trim().trim_end_matches(['d', 'D']).parse();
        days.map_err(|_| Error::invalid(format!("expected a whole number of business days, found {text:?}")))
    }
}

impl Term for bool {
    fn parse(text: &str) -> Result<Self> {
        document::named("value", text, &[("true", true), ("false", false)])
    }
}

impl Term for Fixing {
    fn parse(text: &str) -> Result<Self> {
        document::named("fixing", text, &Self::NAMES)
    }
}

impl Term for Vec<Date> {
    fn parse(text: &str) -> Result<Self> {
        text.split([' ', ',', ';']).filter(|word| !word.is_empty()).map(str::parse).collect()
    }
}

/// Declares each convention once: its field, its setter and its key.
macro_rules! conventions {
    ($($(#[$doc:meta])* $key:ident: $type:ty = $given:ty,)*) => {
        /// How a trade's dates are made. Whatever is not set follows the trade's index.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[must_use]
        pub struct TradeConventions {
            $($key: Option<$type>,)*
        }

        impl TradeConventions {
            /// The keys of a trade file, which are the setters' names. There `index` is called `conventions`.
            #[doc(hidden)]
            pub const KEYS: &[&str] = &[$(stringify!($key)),*];

            $(
                $(#[$doc])*
                pub fn $key(self, $key: $given) -> Self {
                    Self { $key: Some($key.into()), ..self }
                }
            )*

            /// Sets a convention from text.
            #[doc(hidden)]
            pub fn set(self, key: &str, text: &str) -> Result<Self> {
                match key {
                    $(stringify!($key) => Ok(Self { $key: Some(Term::parse(text).map_err(|error| error.at(key))?), ..self }),)*
                    _ => Err(document::unknown("key", key, Self::KEYS.iter().copied())),
                }
            }
        }
    };
}

conventions! {
    /// The preset, such as `USD-SOFR`. Default: the model's index, which a preset must agree with.
    index: String = impl Into<String>,
    /// The business days that periods roll to, and that payments and exercises count. Fixings keep the index's own.
    calendar: Calendar = Calendar,
    /// Further days on which that calendar is closed.
    holidays: Vec<Date> = impl Into<Vec<Date>>,
    /// Where a period's end goes that is not a business day.
    roll: Roll = Roll,
    /// Where an odd period goes. Default: short, and first.
    stub: Stub = Stub,
    /// Whether periods that count from a month's last business day stay on month ends. Default: no.
    end_of_month: bool = bool,
    /// The time between a swap's floating coupons.
    floating_period: Time = impl Into<Time>,
    /// The day count of floating coupons and of options.
    floating_day_count: DayCount = DayCount,
    /// The day count of fixed coupons.
    fixed_day_count: DayCount = DayCount,
    /// Business days from today to the start of a trade whose effective date is a label.
    spot_lag: u32 = u32,
    /// Business days from a term rate's fixing to its period.
    fixing_lag: u32 = u32,
    /// Business days from a period's end to its payment.
    payment_lag: u32 = u32,
    /// Each day earns the overnight rate of this many business days before. Default: 0.
    lookback: u32 = u32,
    /// Whether the days' weights look back with their rates. Default: no.
    observation_shift: bool = bool,
    /// This many business days at a period's end repeat the overnight rate of the day before them. Default: 0.
    lockout: u32 = u32,
    /// Business days from an exercise to the start of what it enters. Default: 2.
    notice: u32 = u32,
}

/// Every convention of a trade, settled.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Rules {
    pub index: RateIndex,
    pub calendar: Calendar,
    pub roll: Roll,
    pub stub: Stub,
    pub end_of_month: bool,
    pub floating_months: u32,
    pub floating_day_count: DayCount,
    pub fixed_months: u32,
    pub fixed_day_count: DayCount,
    pub spot_lag: i32,
    pub fixing_lag: i32,
    pub payment_lag: i32,
    pub lookback: i32,
    pub observation_shift: bool,
    pub lockout: i32,
    pub notice: i32,
}

impl TradeConventions {
    /// The rules of the trade's index, which must be the curve's.
    #[doc(hidden)]
    pub fn index_rules(&self, curve: &ForwardCurve) -> Result<Rules> {
        let named = self.index.as_deref().map(|name| RateIndex::preset(name).unwrap_or(name));
        let preset = |name: &str| {
            let terms = IndexTerms { name: name.to_owned(), stated: Vec::new() };
            Rules::of_index(&terms).map_err(|_| document::unknown("preset", name, RateIndex::presets()))
        };
        let rules = match (named, curve.index()) {
            (None, None) => Err(Error::invalid("the model names no index, so give a preset such as \"USD-SOFR\"")),
            (Some(name), None) => preset(name),
            (Some(name), Some(own))
                if !name.eq_ignore_ascii_case(RateIndex::preset(&own.name).unwrap_or(&own.name)) =>
            {
                preset(name)
                    .and(Err(Error::invalid(format!("the trade is on {name}, but the model is of {}", own.name))))
            }
            (_, Some(own)) => Rules::of_index(own),
        };
        rules.and_then(|rules| rules.fitting(curve)).map_err(|error| error.at("conventions"))
    }

    /// Whether the notice was set.
    #[doc(hidden)]
    pub fn states_notice(&self) -> bool {
        self.notice.is_some()
    }

    /// The floating period, if it was set.
    #[doc(hidden)]
    pub fn stated_floating_period(&self) -> Option<Time> {
        self.floating_period
    }
}

impl Rules {
    /// These rules, with a trade's own in their place.
    pub fn with(self, own: &TradeConventions) -> Result<Self> {
        let days = |key: &str, stated: Option<u32>, standard: i32, limit: u32| match stated {
            Some(days) if days > limit => {
                Err(Error::invalid(format!("{key} is {days} business days; the limit is {limit}")))
            }
            _ => Ok(stated.map_or(standard, |days| days as i32)),
        };
        let is_overnight = self.index.fixing == Fixing::InArrears;
        let misfits = [
            ("lookback", own.lookback.unwrap_or(0) > 0 && !is_overnight, "an overnight index"),
            ("observation_shift", own.observation_shift == Some(true) && !is_overnight, "an overnight index"),
            ("lockout", own.lockout.unwrap_or(0) > 0 && !is_overnight, "an overnight index"),
            ("fixing_lag", own.fixing_lag.unwrap_or(0) > 0 && is_overnight, "a term index; give a lookback"),
        ];
        if let Some((key, _, home)) = misfits.iter().find(|(_, misfits, _)| *misfits) {
            return Err(Error::invalid(format!("{key} is for {home}")));
        }
        let floating_months = own.floating_period.map(|period| months_in("floating_period", period)).transpose()?;
        Ok(Self {
            calendar: own
                .calendar
                .clone()
                .unwrap_or(self.calendar)
                .with_holidays(own.holidays.iter().flatten().copied()),
            roll: own.roll.unwrap_or(self.roll),
            stub: own.stub.unwrap_or(self.stub),
            end_of_month: own.end_of_month.unwrap_or(self.end_of_month),
            floating_months: floating_months.unwrap_or(self.floating_months),
            floating_day_count: own.floating_day_count.unwrap_or(self.floating_day_count),
            fixed_day_count: own.fixed_day_count.unwrap_or(self.fixed_day_count),
            spot_lag: days("spot_lag", own.spot_lag, self.spot_lag, 30)?,
            fixing_lag: days("fixing_lag", own.fixing_lag, self.fixing_lag, 30)?,
            payment_lag: days("payment_lag", own.payment_lag, self.payment_lag, 30)?,
            lookback: days("lookback", own.lookback, self.lookback, 30)?,
            observation_shift: own.observation_shift.unwrap_or(self.observation_shift),
            lockout: days("lockout", own.lockout, self.lockout, 30)?,
            notice: days("notice", own.notice, self.notice, 520)?,
            ..self
        })
    }

    /// The months in a leg's period, which `key` gave.
    pub fn months_in(key: &str, period: Time) -> Result<u32> {
        months_in(key, period)
    }

    /// A model has one index, so another sort of rate has no forwards in it.
    fn fitting(self, curve: &ForwardCurve) -> Result<Self> {
        let sort = |fixing, months: Option<u32>| match (fixing, months) {
            (Fixing::InArrears, _) => "an overnight rate".to_owned(),
            (_, months) => format!("a {} term rate", Time::Months(months.unwrap_or(self.index.months))),
        };
        match [sort(self.index.fixing, None), sort(curve.fixing(), curve.period_months())] {
            [own, models] if own == models => Ok(self),
            [own, models] => Err(Error::invalid(format!("{} is {own}, but the model is of {models}", self.index.name))),
        }
    }
}

pub(crate) fn months_in(key: &str, period: Time) -> Result<u32> {
    let months = period.whole_months().filter(|months| (1..=1440).contains(months));
    months.ok_or_else(|| Error::invalid(format!("{key} must be whole months, such as \"6M\", not {period}")))
}
