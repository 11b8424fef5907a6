//! Any trade, with its name and notional.

use crate::features::Features;
use crate::recording::Recording;
use crate::schedule::Schedule;
use crate::swaps::{Holding, SwapTerms};
use crate::zero_coupon::CallableZero;
use crate::{Leg, OptionStrip, Settlement, Side, Trigger};
use core_types::{Error, OptionType, Strike, Time};
use schedules::{Fixings, TradeConventions};

mod resolution;

/// A trade's terms. They meet a model's curve, and are checked, when the trade is priced.
///
/// Its start and end are dates of the model's grid, unless [`Self::with_conventions`] makes it a dated trade.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Trade {
    id: Option<String>,
    group: Option<String>,
    netting_set: Option<String>,
    counterparty: Remark,
    notional: Notional,
    features: Features,
    terms: Terms,
}

/// Text that is no term of a trade, so that trades which differ only in it are equal.
#[derive(Clone, Debug)]
struct Remark(Option<String>);

impl PartialEq for Remark {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// None if it was never stated, which is the same as stating 1.
#[derive(Clone, Copy, Debug)]
struct Notional(Option<f64>);

impl PartialEq for Notional {
    fn eq(&self, other: &Self) -> bool {
        self.0.unwrap_or(1.0) == other.0.unwrap_or(1.0)
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Terms {
    /// A row of a file that could not be read.
    Unreadable(Error),
    ZeroBond(Schedule),
    CallableZero(CallableZero),
    Options(OptionStrip),
    Swap(SwapTerms),
    Leg(Leg),
    Ratchet {
        schedule: Schedule,
        spread: f64,
        sticky: bool,
    },
    Flexi {
        schedule: Schedule,
        strike: Strike,
        limit: usize,
    },
    /// Its schedule has no dates, and only holds what every step shares.
    Recorded(Schedule, Recording),
}

impl From<OptionStrip> for Trade {
    fn from(options: OptionStrip) -> Self {
        Self::of(Terms::Options(options))
    }
}

impl From<Leg> for Trade {
    fn from(mut leg: Leg) -> Self {
        let features = Features { notionals: leg.notionals.take(), ..Features::default() };
        Self { features, ..Self::of(Terms::Leg(leg)) }
    }
}

impl Trade {
    fn of(terms: Terms) -> Self {
        Self {
            id: None,
            group: None,
            netting_set: None,
            counterparty: Remark(None),
            notional: Notional(None),
            features: Features::default(),
            terms,
        }
    }

    pub(crate) fn unreadable(error: Error) -> Self {
        Self::of(Terms::Unreadable(error))
    }

    pub(crate) fn recorded(recording: Recording) -> Self {
        Self::of(Terms::Recorded(Schedule::new(0.0, 0.0), recording))
    }

    fn on_swap(holding: Holding, side: Side, schedule: Schedule, strike: impl Into<Strike>) -> Self {
        Self::of(Terms::Swap(SwapTerms { schedule, side, strike: strike.into(), holding }))
    }

    /// One unit, paid at `end`.
    pub fn zero_bond(end: impl Into<Time>) -> Self {
        Self::of(Terms::ZeroBond(Schedule::new(Time::Months(0), end)))
    }

    /// One unit that accretes at `rate` from `start`, compounded in each fixed period, and is paid at `end`. Its issuer
    /// may pay what it has accreted to at the start of any period but the first. The holder is the investor.
    pub fn zero_coupon_callable(start: impl Into<Time>, end: impl Into<Time>, rate: f64) -> Self {
        Self::of(Terms::CallableZero(CallableZero { schedule: Schedule::new(start, end), rate }))
    }

    /// A caplet in every period from `start` to `end`. [`OptionStrip`] has the variants.
    pub fn cap(start: impl Into<Time>, end: impl Into<Time>, strike: impl Into<Strike>) -> Self {
        OptionStrip::new(OptionType::Call, start, end, strike).into()
    }

    /// A floorlet in every period from `start` to `end`.
    pub fn floor(start: impl Into<Time>, end: impl Into<Time>, strike: impl Into<Strike>) -> Self {
        OptionStrip::new(OptionType::Put, start, end, strike).into()
    }

    /// A swap of the fixed rate `strike` for the floating rate.
    pub fn swap(side: Side, start: impl Into<Time>, end: impl Into<Time>, strike: impl Into<Strike>) -> Self {
        Self::on_swap(Holding::Outright, side, Schedule::new(start, end), strike)
    }

    /// The right to enter that swap at its start.
    pub fn swaption(side: Side, start: impl Into<Time>, end: impl Into<Time>, strike: impl Into<Strike>) -> Self {
        Self::on_swap(Holding::European, side, Schedule::new(start, end), strike)
    }

    /// The right, at the start of each fixed period, to enter the rest of that swap.
    pub fn bermudan_swaption(
        side: Side,
        start: impl Into<Time>,
        end: impl Into<Time>,
        strike: impl Into<Strike>,
    ) -> Self {
        Self::on_swap(Holding::Bermudan, side, Schedule::new(start, end), strike)
    }

    /// A swap that comes to life, or ends, when the floating rate at the start of a fixed period is first beyond
    /// `barrier`: Joshi and Rebonato's multi-look trigger swap.
    pub fn trigger_swap(
        side: Side,
        start: impl Into<Time>,
        end: impl Into<Time>,
        strike: impl Into<Strike>,
        trigger: Trigger,
        barrier: f64,
    ) -> Self {
        Self::on_swap(Holding::Triggered(trigger, barrier), side, Schedule::new(start, end), strike)
    }

    /// A cap whose strike is the previous fixing plus `spread`.
    pub fn ratchet_cap(start: impl Into<Time>, end: impl Into<Time>, spread: f64) -> Self {
        Self::of(Terms::Ratchet { schedule: Schedule::new(start, end), spread, sticky: false })
    }

    /// A cap whose strike is the lesser of the previous fixing and the previous strike, plus `spread`.
    pub fn sticky_cap(start: impl Into<Time>, end: impl Into<Time>, spread: f64) -> Self {
        Self::of(Terms::Ratchet { schedule: Schedule::new(start, end), spread, sticky: true })
    }

    /// A cap that pays only the first `max_exercises` caplets that end in the money.
    pub fn flexi_cap(
        start: impl Into<Time>,
        end: impl Into<Time>,
        strike: impl Into<Strike>,
        max_exercises: usize,
    ) -> Self {
        Self::of(Terms::Flexi { schedule: Schedule::new(start, end), strike: strike.into(), limit: max_exercises })
    }

    /// Names the trade.
    pub fn with_id(self, id: impl Into<String>) -> Self {
        Self { id: Some(id.into()), ..self }
    }

    /// Puts the trade in a group, such as a desk's book, whose risk can be taken together.
    pub fn with_group(self, group: impl Into<String>) -> Self {
        Self { group: Some(group.into()), ..self }
    }

    /// Puts the trade among those whose values offset each other if the counterparty defaults.
    pub fn with_netting_set(self, name: impl Into<String>) -> Self {
        Self { netting_set: Some(name.into()), ..self }
    }

    pub(crate) fn with_counterparty(self, name: String) -> Self {
        Self { counterparty: Remark(Some(name)), ..self }
    }

    /// Sets the notional. Default: 1. A negative one is the other side of the trade.
    pub fn with_notional(self, notional: f64) -> Self {
        Self { notional: Notional(Some(notional)), ..self }
    }

    /// Sets the fixed leg's period in any swap that the trade holds or reads. Default: the curve's.
    pub fn with_fixed_period(mut self, length: impl Into<Time>) -> Self {
        if let Some(schedule) = self.schedule_mut() {
            schedule.fixed_period = Some(length.into());
        }
        self
    }

    /// Makes it a dated trade. Its start is then the unadjusted effective date, or a label that counts from the spot
    /// date; its end is the unadjusted maturity, or a label that counts from the effective date.
    ///
    /// ```
    /// use lmm_products::{Side, Trade};
    /// use schedules::{TradeConventions, Stub};
    /// use core_types::Date;
    ///
    /// let conventions = TradeConventions::default().index("USD-SOFR").stub(Stub::ShortLast);
    /// let swap = Trade::swap(Side::Payer, Date::new(2024, 8, 7)?, Date::new(2030, 12, 25)?, 0.041);
    /// assert_ne!(swap.clone().with_conventions(conventions), swap);
    /// # Ok::<(), core_types::Error>(())
    /// ```
    pub fn with_conventions(mut self, conventions: TradeConventions) -> Self {
        if let Terms::Recorded(_, recording) = &mut self.terms {
            recording.conventions = conventions.into();
        } else if let Some(schedule) = self.schedule_mut() {
            schedule.conventions = Some(conventions.into());
        }
        self
    }

    /// Gives a dated trade the past fixings of its index.
    pub fn with_fixings(mut self, fixings: &Fixings) -> Self {
        if let Some(schedule) = self.schedule_mut() {
            schedule.fixings = fixings.clone();
        }
        self
    }

    /// Sets a factor on the notional for each fixed or coupon period, those that are gone included.
    pub fn with_notionals(mut self, factors: impl Into<Vec<f64>>) -> Self {
        self.features.notionals = Some(factors.into());
        self
    }

    /// Sets a strike for each such period, in place of the trade's own. A leg takes them as its spreads.
    pub fn with_strikes(mut self, strikes: impl Into<Vec<f64>>) -> Self {
        self.features.strikes = Some(strikes.into());
        self
    }

    /// Sets a European swaption's expiry. One well before the swap's start makes a mid-curve.
    pub fn with_expiry(mut self, expiry: impl Into<Time>) -> Self {
        self.features.expiry = Some(expiry.into());
        self
    }

    /// Sets the dates of a Bermudan's or a callable's rights. Each is to the periods that start then or later.
    pub fn with_exercise_dates(mut self, dates: impl IntoIterator<Item = impl Into<Time>>) -> Self {
        self.features.exercise_dates = Some(dates.into_iter().map(Into::into).collect());
        self
    }

    /// Sets how a swaption is settled.
    pub fn with_settlement(mut self, settlement: Settlement) -> Self {
        self.features.settlement = Some(settlement);
        self
    }

    /// Allows no exercise of a Bermudan or a callable leg before this time from today.
    pub fn with_non_call(mut self, until: impl Into<Time>) -> Self {
        self.features.non_call = Some(until.into());
        self
    }

    /// The trade's name; empty if it has none.
    pub fn id(&self) -> &str {
        self.id.as_deref().unwrap_or_default()
    }

    /// The trade's group, if it has one.
    pub fn group(&self) -> Option<&str> {
        self.group.as_deref()
    }

    /// The trade's netting set, if it has one.
    pub fn netting_set(&self) -> Option<&str> {
        self.netting_set.as_deref()
    }

    /// The counterparty that its file names.
    #[doc(hidden)]
    pub fn counterparty(&self) -> Option<&str> {
        self.counterparty.0.as_deref()
    }

    /// The notional.
    pub fn notional(&self) -> f64 {
        self.notional.0.unwrap_or(1.0)
    }

    /// Whether the notional was set.
    #[doc(hidden)]
    pub fn states_notional(&self) -> bool {
        self.notional.0.is_some()
    }

    fn schedule_mut(&mut self) -> Option<&mut Schedule> {
        match &mut self.terms {
            Terms::Unreadable(_) => None,
            Terms::ZeroBond(schedule)
            | Terms::Recorded(schedule, _)
            | Terms::CallableZero(CallableZero { schedule, .. })
            | Terms::Options(OptionStrip { schedule, .. })
            | Terms::Swap(SwapTerms { schedule, .. })
            | Terms::Leg(Leg { schedule, .. })
            | Terms::Ratchet { schedule, .. }
            | Terms::Flexi { schedule, .. } => Some(schedule),
        }
    }
}
