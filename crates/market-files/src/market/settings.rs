//! The last step of reading files: one surface of each kind, and an account of every setting that was given.

use super::Context;
use crate::curve::Curves;
use crate::layout::{self, Layout};
use crate::quotes::Quotes;
use crate::{Conventions, MarketFile, ReadOptions};
use core_types::Result;

/// The settings that decide what a layout leaves open, so that complete layouts have no need of them.
const FOR_GUESSES: [&str; 10] = [
    "vol_unit",
    "smile_type",
    "strike_type",
    "strike_unit",
    "grid_rows",
    "curve",
    "projection",
    "curve_type",
    "rate_unit",
    "compounding",
];
/// With those, the settings that a market may have no use for.
const MAY_BE_IDLE: [&str; 6] = ["futures_volatility", "vol_type", "quote_shift", "quote_tag", "sheet", "skip"];

pub(super) fn finish(
    mut curves: Curves,
    mut quotes: Quotes,
    layouts: &[Layout],
    place: &str,
    context: &mut Context,
) -> Result<MarketFile> {
    quotes.keep_one_surface(context.options.vol_type, context.notes);
    curves.take_off_convexity(context.conventions.date, context.options, context.notes)?;
    let given = context.options.given();
    for (key, value) in given.iter().filter(|(key, _)| FOR_GUESSES.contains(key) || MAY_BE_IDLE.contains(key)) {
        if !context.notes.is_heeded(key) {
            let flag = format!("--{} {value} (key `{key}`)", key.replace('_', "-"));
            let why = "the files say otherwise, or the market has nothing that it applies to";
            context.notes.warn(place, format_args!("{flag} was not applied: {why}"));
        }
    }
    let description = layout::describe(&settings_to_keep(given, !layouts.is_empty(), context)?, layouts);
    MarketFile::assemble(context.options, curves, quotes, description, context.notes)
}

/// The date, the index, the conventions that differ from its own, and the other settings that still matter.
fn settings_to_keep(
    mut given: Vec<(&'static str, String)>,
    has_layouts: bool,
    context: &Context,
) -> Result<Vec<(&'static str, String)>> {
    let Conventions { date, index, .. } = context.conventions;
    let in_force = context.conventions.entries();
    given.retain(|(key, _)| {
        in_force.iter().all(|(other, _)| other != key) && !(has_layouts && FOR_GUESSES.contains(key))
    });
    // One convention can change another's default, so each is held against the preset with those before it.
    let mut so_far = ReadOptions::default().date(date).index(index);
    for (key, value) in in_force {
        if !Conventions::new(&so_far).is_ok_and(|it| it.entries().contains(&(key, value.clone()))) {
            so_far = so_far.set(key, &value)?;
        }
    }
    Ok([so_far.given(), given].concat())
}
