//! Puts each quote on the curve, in one unit: the time value of its options, and the normal volatility that gives it.

use crate::{QuoteFit, QuoteKind, SkipCause, Skipped, outliers};
use core_types::{
    BP, CapConvention, Error, Fixing, ForwardCurve, Instrument, Market, OptionType, Quote, Result, Strike, Time,
    VolType,
};
use sabr_formulas::{Sabr, Strip, Vanilla};
use std::ops::Range;
use swaption_approx::Rate;

pub(crate) const PAST_THE_HORIZON: &str = "it ends past the model's horizon";

/// One caplet of a cap, or a whole swaption. It is always the out-of-the-money option, whose price is all time value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Optionlet {
    pub rate: Rate,
    pub annuity: f64,
    pub option: Vanilla,
}

/// A quote that a model can be held against.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub quote: Quote,
    pub strike: f64,
    pub offset: f64,
    /// Nominal years to the start, and from there to the end.
    pub expiry: f64,
    pub tenor: f64,
    /// The grid dates at which it starts and ends, or those around it.
    pub start: usize,
    pub end: usize,
    pub optionlets: Vec<Optionlet>,
    pub time_value: f64,
    pub normal_vol: f64,
    pub vega: f64,
}

/// The market's quotes that end by grid date `horizon` and pass the rules for bad quotes, and the others.
pub(crate) fn targets(market: &Market, horizon: usize) -> (Vec<Target>, Vec<Skipped>) {
    let (mut kept, mut skipped, mut quotes) = (Vec::new(), Vec::new(), market.quotes().to_vec());
    for smile in market.sabr_quotes() {
        let instrument = Instrument::Caplet { expiry: smile.expiry };
        match smile_quotes(market.curve(), instrument, (*smile).into()) {
            Ok(smile) => quotes.extend(smile),
            Err(cause) => skipped.push(Skipped::new(instrument, SkipCause::Unpriceable, cause)),
        }
    }
    for quote in &quotes {
        match Target::new(market, quote, horizon) {
            Ok(target) => kept.push(target),
            Err(skip) => skipped.push(skip),
        }
    }
    let mut sound = Vec::new();
    for (reason, target) in outliers::find(&kept, market.curve()).into_iter().zip(kept) {
        match reason {
            Some(reason) => skipped.push(Skipped::of(&target.quote, SkipCause::SetAside, reason)),
            None => sound.push(target),
        }
    }
    (sound, skipped)
}

/// Quotes from Hagan's formula, at the usual offsets that lie within three standard deviations and above the barrier.
fn smile_quotes(curve: &ForwardCurve, instrument: Instrument, sabr: Sabr) -> Result<Vec<Quote>> {
    let Instrument::Caplet { expiry } = instrument else { return Ok(Vec::new()) };
    let i = curve.index_of(Time::Months(expiry))?;
    let (forward, time) = (curve.cap_rate(i, i + 1)?, curve.caplet_times()[i]);
    let reach = 3.0 * sabr.normal_vol(forward, forward, time)? * time.sqrt();
    let quote = |offset: f64| match sabr.beta {
        0.0 => Quote::new(
            instrument,
            Strike::Offset(offset),
            sabr.normal_vol(forward, forward + offset, time)?,
            VolType::Normal,
        ),
        _ => {
            let vol_type = VolType::Black { shift: sabr.shift };
            Quote::new(instrument, Strike::Offset(offset), sabr.black_vol(forward, forward + offset, time)?, vol_type)
        }
    };
    let offsets = [-200, -150, -100, -50, -25, 0, 25, 50, 100, 150, 200].map(|bp| f64::from(bp) * BP);
    let usable =
        |offset: &f64| offset.abs() <= reach && (sabr.beta == 0.0 || forward + offset + sabr.shift > 25.0 * BP);
    offsets.into_iter().filter(usable).map(quote).collect()
}

/// Whether an instrument ends after the curve's last month.
fn is_past_the_end(instrument: Instrument, curve: &ForwardCurve) -> bool {
    let last_month = (12.0 * curve.times()[curve.count()]).round() as u32;
    match instrument {
        Instrument::Cap { term } => term > last_month,
        Instrument::Caplet { expiry } => expiry >= last_month,
        Instrument::Swaption { expiry, tenor } => expiry.saturating_add(tenor) > last_month,
        _ => false,
    }
}

impl Target {
    fn new(market: &Market, quote: &Quote, horizon: usize) -> Result<Self, Skipped> {
        if is_past_the_end(quote.instrument, market.curve()) {
            return Err(Skipped::of(quote, SkipCause::Horizon, PAST_THE_HORIZON));
        }
        let mut target = Self::on_curve(market.curve(), market.cap_convention(), quote)
            .map_err(|cause| Skipped::of(quote, SkipCause::Unpriceable, cause))?;
        if target.end > horizon {
            return Err(Skipped::of(quote, SkipCause::Horizon, PAST_THE_HORIZON));
        }
        let priced =
            outliers::filler(&target).map_or_else(|| target.take_price(), |reason| Err(Error::invalid(reason)));
        priced.map_err(|cause| Skipped::of(quote, SkipCause::SetAside, cause))?;
        if target.vega < 1e-100 {
            return Err(Skipped::of(quote, SkipCause::Unpriceable, "it is too far from the money to have a price"));
        }
        Ok(target)
    }

    /// The same strike and normal volatility on a curve with the same periods.
    pub fn moved_to(&self, convention: CapConvention, curve: &ForwardCurve) -> Result<Self> {
        let mut moved = match self.is_on_the_grid() {
            true => Self::between(curve, convention, &self.quote, self.start..self.end)?,
            false => Self::off_grid(curve, convention, &self.quote)?,
        };
        moved.time_value = moved.total(|option| option.bachelier(self.normal_vol))?;
        Ok(Self { normal_vol: self.normal_vol, vega: moved.vega_at(self.normal_vol)?, ..moved })
    }

    /// The same quote on a curve with the same periods.
    pub fn as_quoted_on(&self, curve: &ForwardCurve, convention: CapConvention) -> Result<Self> {
        let mut target = Self::on_curve(curve, convention, &self.quote)?;
        target.take_price().map(|()| target)
    }

    /// The same options at a normal volatility that is `by` higher.
    pub fn moved_by(&self, by: f64) -> Result<Self> {
        let normal_vol = self.normal_vol + by;
        let time_value = self.total(|option| option.bachelier(normal_vol))?;
        Ok(Self { normal_vol, time_value, vega: self.vega_at(normal_vol)?, ..self.clone() })
    }

    fn on_curve(curve: &ForwardCurve, convention: CapConvention, quote: &Quote) -> Result<Self> {
        let date = |months: u32| curve.index_of(Time::Months(months));
        let is_off_grid = |months: u32| curve.period_months().is_some_and(|period| !months.is_multiple_of(period));
        let (start, end) = match quote.instrument {
            Instrument::Cap { term } => (usize::from(!convention.includes_first_period), date(term)?),
            Instrument::Caplet { expiry } | Instrument::Swaption { expiry, .. } if is_off_grid(expiry) => {
                return Self::off_grid(curve, convention, quote);
            }
            Instrument::Swaption { expiry, tenor } if expiry > 0 && is_off_grid(tenor) => {
                return Self::off_grid(curve, convention, quote);
            }
            Instrument::Caplet { expiry } => (date(expiry)?, date(expiry)? + 1),
            Instrument::Swaption { expiry, tenor } => (date(expiry)?, date(expiry.saturating_add(tenor))?),
            other => return Err(Error::invalid(format!("{other} is not an instrument that can be fitted"))),
        };
        if start >= end
            || curve.fixing_date(end - 1) == 0
            || matches!(quote.instrument, Instrument::Swaption { expiry: 0, .. })
        {
            return Err(Error::invalid("it holds no rate that has yet to fix"));
        }
        Self::between(curve, convention, quote, start..end)
    }

    fn off_grid(curve: &ForwardCurve, convention: CapConvention, quote: &Quote) -> Result<Self> {
        let (rate, flows, start, months) = match quote.instrument {
            Instrument::Swaption { expiry: expiry_months, tenor: tenor_months } => {
                let swap = curve.quoted_swap(expiry_months, tenor_months)?;
                let start = swap.expiry;
                (Rate::SwapOffGrid { expiry_months, tenor_months }, swap, start, [expiry_months, tenor_months])
            }
            Instrument::Caplet { expiry: expiry_months } => {
                let ((caplet, start), period) = (curve.quoted_caplet(expiry_months)?, curve.period_months());
                (Rate::ForwardOffGrid { expiry_months }, caplet, start, [expiry_months, period.unwrap_or(12)])
            }
            other => return Err(Error::invalid(format!("{other} is off the grid"))),
        };
        let annuity = curve.value_of(&flows.annuity);
        let forward = curve.value_of(&flows.floating) / annuity;
        let quoted_time = if convention.caplet_volatility_to_period_end { flows.fixes } else { flows.expiry };
        let end = flows.annuity.iter().map(|(paid, _)| curve.place_of(*paid).next_date()).max().unwrap_or(0);
        let (years, part) = (months.map(|months| f64::from(months) / 12.0), (rate, annuity, forward, quoted_time));
        Self::of_parts(quote, forward, vec![part], years, curve.place_of(start).date..end)
    }

    pub fn is_on_the_grid(&self) -> bool {
        self.optionlets.iter().all(|part| part.rate.is_on_the_grid())
    }

    fn between(
        curve: &ForwardCurve,
        convention: CapConvention,
        quote: &Quote,
        Range { start, end }: Range<usize>,
    ) -> Result<Self> {
        let nominal = |date: usize| (12.0 * curve.times()[date]).round() / 12.0;
        let nominal =
            |date: usize| curve.period_months().map_or(nominal(date), |months| f64::from(months) * date as f64 / 12.0);
        let expiry = if let Instrument::Cap { .. } = quote.instrument { 0.0 } else { nominal(start) };
        let (at_the_money, mut parts) = if let Instrument::Swaption { .. } = quote.instrument {
            let swap = curve.swap_between(start, end, None)?;
            let rate = curve.swap_rate(swap)?;
            (rate, vec![(Rate::Swap(swap), curve.annuity(swap)?, rate, curve.times()[start])])
        } else {
            let is_a_cap = matches!(quote.instrument, Instrument::Cap { .. });
            let to_end =
                if is_a_cap { convention.volatility_to_period_end } else { convention.caplet_volatility_to_period_end };
            let to_end = to_end && curve.fixing() == Fixing::InArrears;
            let times = if to_end { curve.times()[1..].to_vec() } else { curve.caplet_times() };
            let caplet = |i: usize| {
                (Rate::Forward(i), curve.accruals()[i] * curve.discounts()[i + 1], curve.forwards()[i], times[i])
            };
            (curve.cap_rate(start, end)?, (start..end).map(caplet).collect())
        };
        parts.retain(|(.., time)| *time > 0.0);
        let tenor = (12.0 * (nominal(end) - expiry)).round() / 12.0;
        Self::of_parts(quote, at_the_money, parts, [expiry, tenor], start..end)
    }

    /// Each part is a rate with its annuity, its forward and its time to expiry.
    fn of_parts(
        quote: &Quote,
        at_the_money: f64,
        parts: Vec<(Rate, f64, f64, f64)>,
        [expiry, tenor]: [f64; 2],
        Range { start, end }: Range<usize>,
    ) -> Result<Self> {
        let strike = quote.strike.rate(at_the_money);
        let optionlet = |(rate, annuity, forward, time)| {
            Ok(Optionlet {
                rate,
                annuity,
                option: Vanilla::new(OptionType::out_of_the_money(forward, strike), forward, strike, time)?,
            })
        };
        Ok(Self {
            quote: *quote,
            strike,
            offset: if let Strike::Offset(offset) = quote.strike { offset } else { strike - at_the_money },
            expiry,
            tenor,
            start,
            end,
            optionlets: parts.into_iter().map(optionlet).collect::<Result<_>>()?,
            time_value: 0.0,
            normal_vol: 0.0,
            vega: 0.0,
        })
    }

    fn take_price(&mut self) -> Result<()> {
        let vol = self.quote.vol;
        (self.time_value, self.normal_vol) = match self.quote.vol_type {
            VolType::Black { shift } => {
                let time_value = self.total(|option| option.black(vol, shift))?;
                (time_value, self.flat_normal_vol(time_value)?)
            }
            _ => (self.total(|option| option.bachelier(vol))?, vol),
        };
        self.vega = self.vega_at(self.normal_vol)?;
        Ok(())
    }

    fn total(&self, of: impl Fn(Vanilla) -> Result<f64>) -> Result<f64> {
        self.optionlets.iter().map(|part| Ok(part.annuity * of(part.option)?)).sum()
    }

    pub fn vega_at(&self, vol: f64) -> Result<f64> {
        self.total(|option| option.bachelier_vega(vol))
    }

    /// The one normal volatility at which the options are worth `time_value`.
    pub fn flat_normal_vol(&self, time_value: f64) -> Result<f64> {
        Strip(self.optionlets.iter().map(|part| (part.annuity, part.option)).collect()).flat_normal_vol(time_value)
    }

    /// The error in bp of normal volatility that a ratio of time values stands for, to first order.
    pub fn error_bp(&self, ln_ratio: f64) -> f64 {
        ln_ratio * self.time_value / self.vega / BP
    }

    /// The sum of its options' annuities, each times the standard deviation of its rate.
    pub fn deviation(&self) -> f64 {
        self.optionlets.iter().map(|part| part.annuity * self.normal_vol * part.option.expiry().sqrt()).sum()
    }

    /// The mean of its options' forwards.
    pub fn forward(&self) -> f64 {
        self.optionlets.iter().map(|part| part.option.forward()).sum::<f64>() / self.optionlets.len() as f64
    }

    pub fn kind(&self) -> QuoteKind {
        QuoteKind::of(&self.quote)
    }

    /// To its expiry, or to the end of a cap that starts today.
    pub fn years(&self) -> f64 {
        if self.expiry == 0.0 { self.tenor } else { self.expiry }
    }

    pub fn is_under_a_year(&self) -> bool {
        self.years() < 1.0
    }

    pub fn is_at_the_money(&self) -> bool {
        self.offset.abs() < 0.5 * BP
    }

    /// The quote beside a model's time value, which has this standard error.
    pub fn beside(&self, time_value: f64, std_error: f64) -> Result<QuoteFit> {
        let vol = self.flat_normal_vol(time_value)?;
        let vega = self.vega_at(vol)?;
        Ok(self.beside_vol(vol, if vega > 0.0 { std_error / vega } else { 0.0 }))
    }

    /// The same for a normal volatility.
    pub fn beside_vol(&self, vol: f64, std_error: f64) -> QuoteFit {
        QuoteFit {
            kind: self.kind(),
            expiry: self.expiry,
            tenor: self.tenor,
            strike: self.strike,
            offset_bp: (self.offset / BP * 1e8).round() / 1e8,
            market_bp: self.normal_vol / BP,
            model_bp: vol / BP,
            std_error_bp: std_error / BP,
            measured: true,
        }
    }
}
