//! Recognises a smile that is given as differences from the at-the-money volatility, as brokers quote it.

use super::Context;
use super::surface::{Reading, Surface};
use crate::options::unsettled;
use crate::table::Formula;
use crate::{SmileType, Unit};
use core_types::{Error, Instrument, Result, Strike};
use std::collections::BTreeMap;
use std::mem::discriminant;

/// No smile falls to this share of its at-the-money volatility at the nearest strikes that are quoted.
const LOWEST_SMILE: f64 = 0.4;
/// A positive share under this is more likely decimals beside basis points.
const ANOTHER_UNIT: f64 = 3e-4;

/// Each instrument's at-the-money volatilities, by their places among the surfaces and the readings.
pub(super) struct AtTheMoney(BTreeMap<Instrument, Vec<(usize, usize)>>);

impl AtTheMoney {
    pub fn of(surfaces: &[Surface]) -> Self {
        let mut places = BTreeMap::<_, Vec<_>>::new();
        for (s, surface) in surfaces.iter().enumerate() {
            for (r, reading) in surface.readings.iter().enumerate() {
                if reading.is_at_the_money() && reading.quoted.number().value > 0.0 {
                    places.entry(reading.instrument).or_default().push((s, r));
                }
            }
        }
        Self(places)
    }

    /// The at-the-money volatility of a reading's instrument: in its own surface, or else in one of its formula.
    pub fn under<'a>(
        &self,
        all: &'a [Surface],
        own: &Surface,
        reading: &Reading,
    ) -> Option<(&'a Surface, &'a Reading)> {
        let is_normal = |surface: &Surface| surface.formula.map(|formula| formula == Formula::Normal);
        let shares_formula = |other: &Surface| is_normal(own).zip(is_normal(other)).is_none_or(|(a, b)| a == b);
        let found =
            || self.0.get(&reading.instrument).into_iter().flatten().map(|&(s, r)| (&all[s], &all[s].readings[r]));
        found().find(|(surface, _)| std::ptr::eq(*surface, own)).or_else(|| found().find(|(it, _)| shares_formula(it)))
    }
}

/// What the quotes of one kind of instrument look like, away from the money.
struct Smiles {
    surfaces: Vec<usize>,
    place: String,
    /// The middle ratio to the at-the-money quote at the nearest strikes; none if there is no such quote.
    share: Option<f64>,
}

impl Smiles {
    fn look_like_differences(&self) -> bool {
        self.share.is_some_and(|share| share < LOWEST_SMILE && !(f64::MIN_POSITIVE..ANOTHER_UNIT).contains(&share))
    }
}

/// Gives each surface that states no smile type the one in the settings, and refuses differences that nobody declared.
pub(super) fn settle(surfaces: &mut [Surface], at_the_money: &AtTheMoney, context: &mut Context) -> Result<()> {
    let given = context.options.smile_type;
    if surfaces.iter().any(|surface| surface.smile_type.is_none_or(|stated| Some(stated) == given)) {
        context.notes.heed("smile_type");
    }
    let kinds = smiles_by_kind(surfaces, at_the_money);
    let any_differences = kinds.iter().any(Smiles::look_like_differences);
    for smiles in kinds {
        let place = &smiles.place;
        let percent = (100.0 * smiles.share.unwrap_or(0.0)).round();
        let finding = format!("the quotes away from the money are about {percent}% of those at it");
        let smile_type = match (given, smiles.look_like_differences()) {
            (None, false) => continue,
            (None, true) => {
                let cause = format_args!("{finding}, so they look like differences from them");
                return Err(unsettled(cause, "smile_type", "difference|outright").at(place));
            }
            // Brokers who quote swaption smiles as differences still quote caps outright.
            (Some(SmileType::Difference), false) if any_differences => {
                context.notes.warn(place, "read as volatilities: unlike the other quotes, these are no differences");
                SmileType::Outright
            }
            (Some(SmileType::Difference), _) if smiles.share.is_none() => {
                return Err(
                    Error::invalid("differences need an at-the-money quote to add to, and there is none").at(place)
                );
            }
            (Some(given), looks_like_differences) => {
                if looks_like_differences != (given == SmileType::Difference) {
                    context.notes.warn(place, format_args!("read with --smile-type {given}, as asked, but {finding}"));
                }
                given
            }
        };
        smiles.surfaces.iter().for_each(|n| surfaces[*n].smile_type = Some(smile_type));
    }
    Ok(())
}

/// Caps, caplets and swaptions apart, of the surfaces that state no smile type.
fn smiles_by_kind(surfaces: &[Surface], at_the_money: &AtTheMoney) -> Vec<Smiles> {
    let kind = |n: &usize| surfaces[*n].readings.first().map(|reading| discriminant(&reading.instrument));
    let mut waiting: Vec<usize> = (0..surfaces.len()).filter(|n| surfaces[*n].smile_type.is_none()).collect();
    let mut kinds = Vec::new();
    while let Some(first) = waiting.first().map(kind) {
        let members: Vec<usize> = waiting.extract_if(.., |n| kind(n) == first).collect();
        let readings =
            members.iter().flat_map(|n| surfaces[*n].readings.iter().map(|reading| (&surfaces[*n], reading)));
        let wings: Vec<(&Surface, &Reading)> = readings.filter(|(_, reading)| !reading.is_at_the_money()).collect();
        let distance = |reading: &Reading| if let Strike::Offset(offset) = reading.strike { offset.abs() } else { 1.0 };
        let nearest = wings.iter().map(|(_, reading)| distance(reading)).fold(f64::INFINITY, f64::min);
        let near: Vec<_> = wings.into_iter().filter(|(_, reading)| distance(reading) == nearest).collect();
        let share = |wing: &(&Surface, &Reading)| Some(ratio(*wing, at_the_money.under(surfaces, wing.0, wing.1)?));
        let mut shares: Vec<f64> = near.iter().filter_map(share).collect();
        shares.sort_by(f64::total_cmp);
        let share = shares.get(shares.len() / 2).copied();
        kinds.extend(near.first().map(|(_, reading)| Smiles {
            surfaces: members,
            place: reading.place.clone(),
            share,
        }));
    }
    kinds
}

/// Units are not settled yet, so numbers count as they are written unless both have a label.
fn ratio(wing: (&Surface, &Reading), base: (&Surface, &Reading)) -> f64 {
    let unit = |(surface, reading): (&Surface, &Reading)| reading.quoted.number().unit.or(surface.label.unit);
    let decimal = |(_, reading): (&Surface, &Reading), unit: Unit| reading.quoted.number().decimal(unit);
    match unit(wing).zip(unit(base)) {
        Some((wing_unit, base_unit)) => decimal(wing, wing_unit) / decimal(base, base_unit),
        None => wing.1.quoted.number().value / base.1.quoted.number().value,
    }
}
