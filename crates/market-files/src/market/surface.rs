//! Volatilities as they are written, from a table or a keyed file, and the quotes that they stand for.

use super::Context;
use super::differences::{self, AtTheMoney};
use crate::layout::{Quoted, as_typed};
use crate::notes::Tally;
use crate::options::unsettled;
use crate::quotes::Quotes;
use crate::sheet::Number;
use crate::table::Formula;
use crate::units::{Label, Scale, median, unlabelled_formula};
use crate::{SmileType, Unit};
use core_types::{Error, Instrument, Quote, Result, Strike, VolType};

/// One volatility, before its unit and formula are known.
pub(super) struct Reading {
    pub instrument: Instrument,
    pub strike: Strike,
    pub quoted: Quoted,
    pub shift: Option<f64>,
    pub weight: f64,
    pub place: String,
}

/// Volatilities that share a unit and a formula.
pub(super) struct Surface {
    pub place: String,
    pub formula: Option<Formula>,
    pub is_shifted: bool,
    pub label: Label,
    pub smile_type: Option<SmileType>,
    pub readings: Vec<Reading>,
}

/// Settles each surface's smile type, formula and unit, and adds its quotes.
pub(super) fn add_all(surfaces: &mut [Surface], quotes: &mut Quotes, context: &mut Context) -> Result<()> {
    let at_the_money = AtTheMoney::of(surfaces);
    differences::settle(surfaces, &at_the_money, context)?;
    for surface in surfaces.iter_mut().filter(|surface| !surface.volatilities().is_empty()) {
        surface.settle_by_size(context)?;
    }
    // Differences are too small to show their unit, so those that stand alone follow the quotes that they add to.
    for n in 0..surfaces.len() {
        let base = surfaces[n].readings.iter().find_map(|reading| at_the_money.under(surfaces, &surfaces[n], reading));
        let (formula, unit) = base.map_or((None, None), |(base, _)| (base.formula, base.label.unit));
        let surface = &mut surfaces[n];
        surface.formula = surface.formula.or(formula);
        surface.label.unit = surface.label.unit.or(context.options.vol_unit).or(unit);
    }
    surfaces.iter().try_for_each(|surface| surface.add(surfaces, &at_the_money, quotes, context))
}

impl Reading {
    pub fn is_at_the_money(&self) -> bool {
        self.strike == Strike::ATM
    }
}

impl Surface {
    fn is_difference(&self, reading: &Reading) -> bool {
        let is_a_volatility = reading.is_at_the_money() && reading.quoted.number().value != 0.0;
        self.smile_type == Some(SmileType::Difference) && !is_a_volatility
    }

    /// The numbers that are volatilities, not differences.
    fn volatilities(&self) -> Vec<Number> {
        self.readings.iter().filter(|reading| !self.is_difference(reading)).map(|it| it.quoted.number()).collect()
    }

    fn settle_by_size(&mut self, context: &mut Context) -> Result<()> {
        let numbers = self.volatilities();
        let formula = match self.formula.or(self.is_shifted.then_some(Formula::Black)) {
            Some(formula) => formula,
            None => unlabelled_formula(&numbers, self.label.unit, context.options, &self.place, context.notes)?,
        };
        let unit =
            Scale::of(formula).settle(&numbers, self.label, context.options.vol_unit, &self.place, context.notes)?;
        let typical = median(numbers.iter().map(|number| number.decimal(unit))).unwrap_or(1.0);
        if formula != Formula::Normal && typical < 0.02 {
            context
                .notes
                .warn(&self.place, format_args!("Black volatilities around {typical} are as small as normal ones"));
        }
        self.formula = Some(formula);
        self.label.unit = Some(unit);
        Ok(())
    }

    fn value(&self, reading: &Reading) -> f64 {
        reading.quoted.decimal(self.label.unit.unwrap_or(Unit::Decimal))
    }

    fn vol_type(&self, reading: &Reading, context: &mut Context) -> Result<VolType> {
        if self.formula == Some(Formula::Normal) {
            return Ok(VolType::Normal);
        }
        match context.shift_or_default(reading.shift) {
            None if self.formula == Some(Formula::ShiftedBlack) => {
                Err(unsettled("the volatilities are shifted, but by no stated amount", "quote_shift", "RATE"))
            }
            shift => Ok(VolType::Black { shift: shift.unwrap_or(0.0) }),
        }
    }

    fn add(&self, all: &[Self], at_the_money: &AtTheMoney, quotes: &mut Quotes, context: &mut Context) -> Result<()> {
        let mut found = Vec::new();
        let mut baseless = Tally::default();
        for reading in &self.readings {
            let (vol, vol_type) = match (self.is_difference(reading), at_the_money.under(all, self, reading)) {
                (false, _) => (self.value(reading), self.vol_type(reading, context)),
                (true, _) if reading.is_at_the_money() => continue,
                (true, Some((surface, base))) => {
                    (as_typed(surface.value(base) + self.value(reading)), surface.vol_type(base, context))
                }
                (true, None) => {
                    baseless.add(|| reading.place.clone());
                    continue;
                }
            };
            let quote = vol_type.and_then(|vol_type| self.quote(reading, vol, vol_type));
            found.push((quote.map_err(|error| error.at(&reading.place))?, &reading.place));
        }
        if let Some((first, count)) = baseless.summary("difference") {
            let why = format!(" {count} with no at-the-money quote to add to, starting here");
            context.notes.pass_over_with_warning(first, why);
        }
        warn_of_strays(&found, context);
        found.into_iter().try_for_each(|(quote, place)| quotes.add(quote, place.clone()))
    }

    fn quote(&self, reading: &Reading, vol: f64, vol_type: VolType) -> Result<Quote> {
        let written = reading.quoted.number().value;
        if written <= 0.0 && !self.is_difference(reading) {
            let is_an_offset = matches!(reading.strike, Strike::Offset(_)) && self.smile_type.is_none();
            let hint = if is_an_offset { "; --smile-type difference reads differences from the money" } else { "" };
            return Err(Error::invalid(format!("a volatility must be positive, not {written}{hint}")));
        }
        Quote::new(reading.instrument, reading.strike, vol, vol_type)?.with_weight(reading.weight)
    }
}

/// A quote far from the rest of its table is probably in another unit.
fn warn_of_strays(quotes: &[(Quote, &String)], context: &mut Context) {
    let typical = median(quotes.iter().map(|(quote, _)| quote.vol)).unwrap_or(1.0);
    let mut strays = Tally::default();
    for (_, place) in quotes.iter().filter(|(quote, _)| !(0.03..30.0).contains(&(quote.vol / typical))) {
        strays.add(|| (*place).clone());
    }
    if let Some((first, count)) = strays.summary("quote") {
        context
            .notes
            .warn(first, format_args!("{count} 30 times above or below the rest, starting here; check the unit"));
    }
}
