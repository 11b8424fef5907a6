//! Any trade, with its name and notional.

use crate::index::Schedule;
use crate::plausibility::Level;
use crate::swaps::{Holding, SwapTerms};
use crate::{Leg, OptionStrip, Piece, Side, Trigger, options};
use core_types::{Error, ForwardCurve, OptionType, Result, Strike, Time, ensure};
use lmm_mc::{Product, Script};

/// A trade's terms. They meet a model's grid, and are checked, when the trade is priced.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Trade {
    id: Option<String>,
    notional: Notional,
    non_call: Option<Time>,
    terms: Terms,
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
    ZeroBond(Time),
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
}

impl From<OptionStrip> for Trade {
    fn from(options: OptionStrip) -> Self {
        Self::of(Terms::Options(options))
    }
}

impl From<Leg> for Trade {
    fn from(leg: Leg) -> Self {
        Self::of(Terms::Leg(leg))
    }
}

impl Trade {
    fn of(terms: Terms) -> Self {
        Self { id: None, notional: Notional(None), non_call: None, terms }
    }

    pub(crate) fn unreadable(error: Error) -> Self {
        Self::of(Terms::Unreadable(error))
    }

    fn on_swap(holding: Holding, side: Side, schedule: Schedule, strike: impl Into<Strike>) -> Self {
        Self::of(Terms::Swap(SwapTerms { schedule, side, strike: strike.into(), holding }))
    }

    /// One unit, paid at `end`.
    pub fn zero_bond(end: impl Into<Time>) -> Self {
        Self::of(Terms::ZeroBond(end.into()))
    }

    /// A caplet in every grid period from `start` to `end`. [`OptionStrip`] has the variants.
    pub fn cap(start: impl Into<Time>, end: impl Into<Time>, strike: impl Into<Strike>) -> Self {
        OptionStrip::new(OptionType::Call, start, end, strike).into()
    }

    /// A floorlet in every grid period from `start` to `end`.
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

    /// Sets the notional. Default: 1. A negative one is the other side of the trade.
    pub fn with_notional(self, notional: f64) -> Self {
        Self { notional: Notional(Some(notional)), ..self }
    }

    /// Sets the fixed leg's period in any swap that the trade holds or reads. Default: the curve's.
    pub fn with_fixed_period(mut self, length: impl Into<Time>) -> Self {
        if let Terms::Options(OptionStrip { schedule, .. })
        | Terms::Swap(SwapTerms { schedule, .. })
        | Terms::Leg(Leg { schedule, .. }) = &mut self.terms
        {
            schedule.fixed_period = Some(length.into());
        }
        self
    }

    /// Allows no exercise of a Bermudan or a callable leg before this time from today.
    pub fn with_non_call(self, until: impl Into<Time>) -> Self {
        Self { non_call: Some(until.into()), ..self }
    }

    /// The trade's name; empty if it has none.
    pub fn id(&self) -> &str {
        self.id.as_deref().unwrap_or_default()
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

    /// The terms that are implausible on this curve, each in a sentence.
    #[doc(hidden)]
    pub fn doubts(&self, curve: &ForwardCurve) -> Vec<String> {
        let level = Level::of(curve);
        let doubts = match &self.terms {
            Terms::Unreadable(_) | Terms::ZeroBond(_) => Vec::new(),
            Terms::Options(options) => vec![options.doubt(level)],
            Terms::Swap(SwapTerms { strike, holding: Holding::Triggered(_, barrier), .. }) => {
                vec![level.odd_strike(*strike), level.odd_level("barrier", *barrier)]
            }
            Terms::Swap(SwapTerms { strike, .. }) | Terms::Flexi { strike, .. } => vec![level.odd_strike(*strike)],
            Terms::Leg(leg) => leg.doubts(curve, level),
            Terms::Ratchet { spread, .. } => vec![level.too_large("spread", *spread, 1.0)],
        };
        doubts.into_iter().flatten().collect()
    }

    /// The trade, for a notional of one, as a sum that formulas can price; none if it depends on the path.
    #[doc(hidden)]
    pub fn pieces(&self, curve: &ForwardCurve) -> Result<Option<Vec<Piece>>> {
        self.check()?;
        match &self.terms {
            Terms::Unreadable(error) => Err(error.clone()),
            Terms::ZeroBond(end) => {
                Ok(Some(vec![Piece::cash(1.0, curve.index_of(*end).map_err(|error| error.at("end"))?)]))
            }
            Terms::Options(options) => options.pieces(curve),
            Terms::Swap(swap) => swap.pieces(curve),
            Terms::Leg(leg) => leg.pieces(curve),
            Terms::Ratchet { .. } | Terms::Flexi { .. } => Ok(None),
        }
    }

    /// The trade's start and end; none for a bond.
    #[doc(hidden)]
    pub fn span(&self) -> Option<(Time, Time)> {
        match &self.terms {
            Terms::Unreadable(_) | Terms::ZeroBond(_) => None,
            Terms::Options(OptionStrip { schedule, .. })
            | Terms::Swap(SwapTerms { schedule, .. })
            | Terms::Leg(Leg { schedule, .. })
            | Terms::Ratchet { schedule, .. }
            | Terms::Flexi { schedule, .. } => Some((schedule.start, schedule.end)),
        }
    }

    fn check(&self) -> Result<()> {
        ensure::within("notional", self.notional(), -1e18, 1e18)?;
        let callable = matches!(
            self.terms,
            Terms::Swap(SwapTerms { holding: Holding::Bermudan, .. }) | Terms::Leg(Leg { callable: true, .. })
        );
        if self.non_call.is_some() && !callable {
            return Err(Error::invalid("non_call is for a Bermudan swaption or a callable leg"));
        }
        Ok(())
    }
}

impl Product for Trade {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        self.check()?;
        script.set_notional(self.notional());
        match &self.terms {
            Terms::Unreadable(error) => Err(error.clone()),
            Terms::ZeroBond(end) => {
                script.pay(script.curve().index_of(*end).map_err(|error| error.at("end"))?, script.constant(1.0));
                Ok(())
            }
            Terms::Options(options) => options.cash_flows(script),
            Terms::Swap(swap) => swap.cash_flows(script, self.non_call),
            Terms::Leg(leg) => leg.cash_flows(script, self.non_call),
            Terms::Ratchet { schedule, spread, sticky } => options::ratchet_cap(script, schedule, *spread, *sticky),
            Terms::Flexi { schedule, strike, limit } => options::flexi_cap(script, schedule, *strike, *limit),
        }
    }

    fn name(&self) -> Option<&str> {
        self.id.as_deref()
    }
}
