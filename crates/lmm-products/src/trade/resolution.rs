//! A trade on a curve: as a script, as pieces for formulas, and as a list of payments.

use super::{Terms, Trade};
use crate::Index;
use crate::linear::LinearFlows;
use crate::plausibility::{Level, percent};
use crate::schedule::{Schedule, Timetable};
use crate::swaps::{Holding, SwapTerms};
use crate::zero_coupon::{self, CallableZero};
use crate::{Coupon, Leg, OptionStrip, Piece, Settlement, path_caps};
use core_types::{Error, ForwardCurve, OptionType, Result, Strike, ensure};
use lmm_mc::{Product, Script};

impl Trade {
    fn schedule(&self) -> Result<&Schedule> {
        match &self.terms {
            Terms::Unreadable(error) => Err(error.clone()),
            Terms::ZeroBond(schedule)
            | Terms::Recorded(schedule, _)
            | Terms::CallableZero(CallableZero { schedule, .. })
            | Terms::Options(OptionStrip { schedule, .. })
            | Terms::Swap(SwapTerms { schedule, .. })
            | Terms::Leg(Leg { schedule, .. })
            | Terms::Ratchet { schedule, .. }
            | Terms::Flexi { schedule, .. } => Ok(schedule),
        }
    }

    /// The trade's dates on a curve; none if it has run off.
    fn timetable<'a>(&'a self, curve: &'a ForwardCurve) -> Result<Option<Timetable<'a>>> {
        let timetable = self.schedule()?.on(curve)?;
        self.check()?;
        let has_run_off = timetable.dated.is_some() && self.is_over(&timetable)?;
        Ok((!has_run_off).then_some(timetable))
    }

    fn is_over(&self, timetable: &Timetable) -> Result<bool> {
        let periods = match &self.terms {
            Terms::ZeroBond(_) => vec![zero_coupon::redemption(timetable)?],
            Terms::Options(options) => options.periods(timetable)?,
            Terms::Leg(leg) => leg.periods(timetable)?,
            Terms::Swap(_) | Terms::CallableZero(_) => timetable.fixed_periods(None)?,
            _ => timetable.coupon_periods(None)?,
        };
        self.features.notionals(periods.len())?;
        self.features.strikes(0.0, periods.len())?;
        if let Terms::Swap(swap) = &self.terms
            && let Some(rights) = swap.rights(timetable, &self.features, &periods)?
        {
            return Ok(rights.is_empty());
        }
        Ok(periods.iter().all(|period| timetable.has_passed(period.paid)))
    }

    fn check(&self) -> Result<()> {
        ensure::within("notional", self.notional(), -1e18, 1e18)?;
        let holding = if let Terms::Swap(swap) = &self.terms { Some(swap.holding) } else { None };
        let has_periods = matches!(self.terms, Terms::Swap(_) | Terms::Options(_) | Terms::Leg(_));
        let is_a_callable_zero = matches!(self.terms, Terms::CallableZero(_));
        let is_callable = is_a_callable_zero
            || holding == Some(Holding::Bermudan)
            || matches!(self.terms, Terms::Leg(Leg { callable: true, .. }));
        for key in self.features.keys() {
            let (fits, home) = match key {
                "notionals" => (has_periods, "a swap, a swaption, a cap or a leg"),
                "strikes" => (has_periods || is_a_callable_zero, "a swap, a swaption, a cap or a leg"),
                "expiry" => (holding == Some(Holding::European), "a European swaption"),
                "settlement" => (matches!(holding, Some(Holding::European | Holding::Bermudan)), "a swaption"),
                _ => (is_callable, "a Bermudan swaption or a callable leg"),
            };
            if !fits {
                return Err(Error::invalid(format!("{key} is for {home}")));
            }
        }
        if self.is_par_yield() && self.features.strikes.is_some() {
            return Err(Error::invalid("a swap with stepping strikes has no par yield to be settled at"));
        }
        Ok(())
    }

    fn is_par_yield(&self) -> bool {
        self.features.settlement == Some(Settlement::CashParYield)
    }

    /// Whether it is dated and has nothing left to pay or to exercise.
    #[doc(hidden)]
    pub fn has_run_off(&self, curve: &ForwardCurve) -> bool {
        match self.terms {
            Terms::Recorded(..) => self.coupons(curve).is_ok_and(|coupons| coupons.is_empty()),
            _ => matches!(self.timetable(curve), Ok(None)),
        }
    }

    /// The same trade, with a strike that is given from the money as the rate that it comes to on this curve.
    #[doc(hidden)]
    pub fn struck_on(&self, curve: &ForwardCurve) -> Result<Self> {
        let mut struck = self.clone();
        let (Some(timetable), features) = (&self.timetable(curve)?, &self.features) else { return Ok(struck) };
        let of_caplets = |options: &OptionStrip| {
            Ok::<_, Error>(options.caplets(timetable, features)?.first().map_or(options.strike, |it| it.strike.into()))
        };
        match &mut struck.terms {
            Terms::Swap(swap) => swap.strike = swap.strike_today(timetable, features)?.into(),
            Terms::Options(options) => options.strike = of_caplets(options)?,
            Terms::Flexi { schedule, strike, .. } => {
                *strike = of_caplets(&OptionStrip::new(OptionType::Call, schedule.start, schedule.end, *strike))?;
            }
            _ => {}
        }
        Ok(struck)
    }

    /// The rate that its coupons or options are on.
    #[doc(hidden)]
    pub fn index(&self) -> Index {
        match &self.terms {
            Terms::Options(options) => options.index,
            Terms::Leg(leg) => leg.index,
            _ => Index::Floating,
        }
    }

    /// The terms that are implausible on this curve, each in a sentence.
    #[doc(hidden)]
    pub fn doubts(&self, curve: &ForwardCurve) -> Vec<String> {
        let level = Level::of(curve);
        let mut doubts = match &self.terms {
            Terms::Unreadable(_) | Terms::ZeroBond(_) | Terms::Recorded(..) => Vec::new(),
            Terms::CallableZero(bond) => vec![level.odd_strike(Strike::Rate(bond.rate))],
            Terms::Options(options) => vec![options.doubt(level)],
            Terms::Swap(SwapTerms { strike, holding: Holding::Triggered(_, barrier), .. }) => {
                vec![level.odd_strike(*strike), level.odd_level("barrier", *barrier)]
            }
            Terms::Swap(SwapTerms { strike, .. }) | Terms::Flexi { strike, .. } => vec![level.odd_strike(*strike)],
            Terms::Leg(leg) => leg.doubts(curve, level),
            Terms::Ratchet { spread, .. } => vec![level.too_large("spread", *spread, 1.0)],
        };
        doubts.push(self.features.strikes.iter().flatten().find_map(|strike| level.too_large("strike", *strike, 1.0)));
        if self.features.notionals.iter().flatten().any(|factor| *factor >= 1000.0) && self.notional().abs() >= 1000.0 {
            doubts.push(Some("notionals multiply the notional, and both look like amounts".to_owned()));
        }
        doubts.push(self.odd_fixing(curve));
        doubts.into_iter().flatten().collect()
    }

    /// A recent fixing that is far from the curve is probably in another unit, or of another index.
    fn odd_fixing(&self, curve: &ForwardCurve) -> Option<String> {
        let timetable = self.schedule().ok()?.on(curve).ok()?;
        let dated = timetable.dated.filter(|dated| dated.effective <= dated.today)?;
        let (date, rate) = timetable.schedule.fixings.latest(&dated.rules.index.name, dated.today)?;
        let forward = curve.forwards()[0];
        let is_a_hundredth = forward.abs() > 0.005 && rate.abs() < 0.02 * forward.abs();
        (date.days_until(dated.today) < 31 && ((rate - forward).abs() > 0.02 || is_a_hundredth)).then(|| {
            let (rate, forward) = (percent(rate), percent(forward));
            format!("the fixing of {date} is {rate}, and the model's first forward {forward}; check the fixings' unit")
        })
    }

    /// The trade, for a notional of one, as a sum that formulas can price; none if it depends on the path.
    #[doc(hidden)]
    pub fn pieces(&self, curve: &ForwardCurve) -> Result<Option<Vec<Piece>>> {
        let Some(timetable) = &self.timetable(curve)? else { return Ok(Some(Vec::new())) };
        match &self.terms {
            Terms::ZeroBond(_) => Ok(Some(vec![Piece::cash(1.0, zero_coupon::redemption(timetable)?.paid)])),
            Terms::Options(options) => options.pieces(timetable, &self.features),
            Terms::Swap(swap) if !self.is_par_yield() => swap.pieces(timetable, &self.features),
            Terms::Leg(leg) => leg.pieces(timetable, &self.features),
            _ => Ok(None),
        }
    }

    /// A swaption, a cap or a floor as the market's formula has it, and whether it is quoted as a cap is.
    #[doc(hidden)]
    pub fn quoted_pieces(&self, curve: &ForwardCurve) -> Option<(Vec<Piece>, bool)> {
        let timetable = &self.timetable(curve).ok()??;
        match &self.terms {
            Terms::Options(options) if options.is_plain() => {
                Some((options.pieces(timetable, &self.features).ok()??, !options.is_single()))
            }
            Terms::Swap(swap) if swap.holding == Holding::European => {
                Some((swap.pieces(timetable, &self.features).ok()??, false))
            }
            _ => None,
        }
    }

    /// What is still to be paid, for a notional of one.
    #[doc(hidden)]
    pub fn coupons(&self, curve: &ForwardCurve) -> Result<Vec<Coupon>> {
        let (Some(timetable), features) = (&self.timetable(curve)?, &self.features) else { return Ok(Vec::new()) };
        match &self.terms {
            Terms::Unreadable(error) => Err(error.clone()),
            Terms::ZeroBond(_) => {
                Ok(vec![zero_coupon::principal(timetable, &zero_coupon::redemption(timetable)?, 1.0)])
            }
            Terms::CallableZero(bond) => bond.coupons(timetable, features),
            Terms::Options(options) => options.coupons(timetable, features),
            Terms::Swap(swap) => swap.coupons(timetable, features),
            Terms::Leg(leg) => leg.coupons(timetable, features),
            Terms::Ratchet { .. } | Terms::Flexi { .. } => path_caps::coupons(timetable),
            Terms::Recorded(_, recording) => recording.coupons(timetable),
        }
    }

    /// The grid dates around what is left of the trade's life; none for a bond, or for a recorded payoff.
    #[doc(hidden)]
    pub fn span(&self, curve: &ForwardCurve) -> Result<Option<(usize, usize)>> {
        let Some(timetable) =
            self.timetable(curve)?.filter(|_| !matches!(self.terms, Terms::ZeroBond(_) | Terms::Recorded(..)))
        else {
            return Ok(None);
        };
        let whole = timetable.whole()?;
        let (start, end) = (curve.place_of(whole.start.max(0.0)).date, curve.place_of(whole.end.max(0.0)).next_date());
        Ok((start < end).then_some((start, end)))
    }
}

impl Product for Trade {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        let (Some(timetable), features) = (&self.timetable(script.curve())?, &self.features) else { return Ok(()) };
        script.set_notional(self.notional());
        match &self.terms {
            Terms::Unreadable(error) => Err(error.clone()),
            Terms::ZeroBond(_) => {
                LinearFlows::known(zero_coupon::redemption(timetable)?.paid, 1.0).pay(script);
                Ok(())
            }
            Terms::CallableZero(bond) => {
                script.set_notional(-self.notional());
                bond.issuers_cash_flows(script, timetable, features)
            }
            Terms::Options(options) => options.cash_flows(script, timetable, features),
            Terms::Swap(swap) => swap.cash_flows(script, timetable, features),
            Terms::Leg(leg) => leg.cash_flows(script, timetable, features),
            Terms::Ratchet { spread, sticky, .. } => path_caps::ratchet_cap(script, timetable, *spread, *sticky),
            Terms::Flexi { strike, limit, .. } => path_caps::flexi_cap(script, timetable, *strike, *limit),
            Terms::Recorded(_, recording) => recording.cash_flows(script, timetable),
        }
    }

    fn name(&self) -> Option<&str> {
        self.id.as_deref()
    }
}
