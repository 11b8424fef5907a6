//! Reads one trade from its table in a trade file.

use crate::{Index, Leg, OptionStrip, Side, Trade, Trigger};
use core_types::document::{self, Given, Table};
use core_types::{OptionType, Result, Strike, Time};

/// A type's reader, and its keys after `id`, `type` and `notional`.
#[derive(Clone, Copy)]
struct Reader(fn(&Table, &str) -> Result<Trade>, &'static [&'static [&'static str]]);

const DATES: &[&str] = &["start", "end"];
const SWAP: &[&str] = &["side", "strike", "fixed_period"];
const CMS: &[&str] = &["swap_tenor", "fixed_period"];
const LEG: &[&str] = &[
    "side",
    "period",
    "gearing",
    "cap",
    "floor",
    "notionals",
    "funded",
    "funding_spread",
    "callable",
    "non_call",
    "target",
];
const INDEX: &[&str] = &["index", "swap_tenor", "short_tenor", "fixed_period"];

const OPTION: Reader = Reader(options, &[DATES, &["strike"]]);
const CMS_OPTION: Reader = Reader(options, &[DATES, CMS, &["strike"]]);
const CMS_STRIP: Reader = Reader(options, &[DATES, CMS, &["strike", "period"]]);
const SPREAD_OPTION: Reader = Reader(options, &[DATES, CMS, &["short_tenor", "strike"]]);
const SPREAD_STRIP: Reader = Reader(options, &[DATES, CMS, &["short_tenor", "strike", "period"]]);

const TYPES: &[(&str, Reader)] = &[
    ("zero-bond", Reader(|table, _| Ok(Trade::zero_bond(table.required::<Time>("end")?)), &[&["end"]])),
    ("caplet", OPTION),
    ("floorlet", OPTION),
    ("cap", OPTION),
    ("floor", OPTION),
    ("digital-caplet", OPTION),
    ("digital-floorlet", OPTION),
    ("digital-cap", OPTION),
    ("digital-floor", OPTION),
    ("cms-caplet", CMS_OPTION),
    ("cms-floorlet", CMS_OPTION),
    ("cms-cap", CMS_STRIP),
    ("cms-floor", CMS_STRIP),
    ("cms-spread-caplet", SPREAD_OPTION),
    ("cms-spread-floorlet", SPREAD_OPTION),
    ("cms-spread-cap", SPREAD_STRIP),
    ("cms-spread-floor", SPREAD_STRIP),
    ("swap", Reader(swap, &[DATES, SWAP])),
    ("swaption", Reader(swap, &[DATES, SWAP])),
    ("bermudan-swaption", Reader(swap, &[DATES, SWAP, &["non_call"]])),
    ("trigger-swap", Reader(swap, &[DATES, SWAP, &["trigger", "barrier"]])),
    ("ratchet-cap", Reader(path_dependent_cap, &[DATES, &["spread"]])),
    ("sticky-cap", Reader(path_dependent_cap, &[DATES, &["spread"]])),
    ("flexi-cap", Reader(path_dependent_cap, &[DATES, &["strike", "max_exercises"]])),
    ("leg", Reader(leg, &[DATES, LEG, INDEX, &["spread"]])),
    ("cms-swap", Reader(leg, &[DATES, LEG, CMS, &["spread"]])),
    ("inverse-floater", Reader(leg, &[DATES, LEG, INDEX, &["strike"]])),
    ("tarn", Reader(leg, &[DATES, LEG, INDEX, &["strike"]])),
];

const SIDES: [(&str, Side); 2] = [("payer", Side::Payer), ("receiver", Side::Receiver)];
const TRIGGERS: [(&str, Trigger); 4] = [
    ("up-and-in", Trigger::UpAndIn),
    ("up-and-out", Trigger::UpAndOut),
    ("down-and-in", Trigger::DownAndIn),
    ("down-and-out", Trigger::DownAndOut),
];

pub(crate) fn trade(table: &Table) -> Result<Trade> {
    let name = table.required::<&str>("type")?.trim().to_lowercase().replace([' ', '_'], "-");
    let Reader(read, keys) = document::named("type", &name, TYPES)?;
    table.allow(&[&["id", "type", "notional"], &keys.concat()[..]].concat())?;
    Ok(read(table, &name)?
        .given(table.optional("notional")?, Trade::with_notional)
        .given(table.optional::<Time>("fixed_period")?, Trade::with_fixed_period)
        .given(table.optional::<Time>("non_call")?, Trade::with_non_call))
}

fn dates(table: &Table) -> Result<(Time, Time)> {
    Ok((table.required("start")?, table.required("end")?))
}

/// The index that a type's name, or its `index` key, begins with.
fn index(table: &Table, name: &str) -> Result<Index> {
    let (index, used): (_, &[&str]) = if name.starts_with("cms-spread") {
        (
            Index::CmsSpread(table.required("swap_tenor")?, table.required("short_tenor")?),
            &["swap_tenor", "short_tenor"],
        )
    } else if name.starts_with("cms") {
        (Index::Cms(table.required("swap_tenor")?), &["swap_tenor"])
    } else {
        (Index::Floating, &[])
    };
    match ["swap_tenor", "short_tenor"].into_iter().find(|key| table.has(key) && !used.contains(key)) {
        Some(key) => Err(table.error(format!("{key} needs index = \"cms\" or \"cms-spread\""))),
        None => Ok(index),
    }
}

fn options(table: &Table, name: &str) -> Result<Trade> {
    let (start, end) = dates(table)?;
    let option_type = if name.contains("floor") { OptionType::Put } else { OptionType::Call };
    let mut strip = OptionStrip::new(option_type, start, end, table.required::<Strike>("strike")?)
        .on(index(table, name)?)
        .given(table.optional::<Time>("period")?, OptionStrip::period);
    if name.starts_with("digital") {
        strip = strip.digital();
    }
    Ok(if name.ends_with("let") { strip.single() } else { strip }.into())
}

fn swap(table: &Table, name: &str) -> Result<Trade> {
    let ((start, end), strike) = (dates(table)?, table.required::<Strike>("strike")?);
    let side = document::named("side", table.required("side")?, &SIDES)?;
    Ok(match name {
        "swap" => Trade::swap(side, start, end, strike),
        "swaption" => Trade::swaption(side, start, end, strike),
        "bermudan-swaption" => Trade::bermudan_swaption(side, start, end, strike),
        _ => {
            let trigger = document::named("trigger", table.optional("trigger")?.unwrap_or("up-and-in"), &TRIGGERS)?;
            Trade::trigger_swap(side, start, end, strike, trigger, table.required("barrier")?)
        }
    })
}

fn path_dependent_cap(table: &Table, name: &str) -> Result<Trade> {
    let (start, end) = dates(table)?;
    Ok(match name {
        "ratchet-cap" => Trade::ratchet_cap(start, end, table.required("spread")?),
        "sticky-cap" => Trade::sticky_cap(start, end, table.required("spread")?),
        _ => Trade::flexi_cap(start, end, table.required::<Strike>("strike")?, table.required("max_exercises")?),
    })
}

fn leg(table: &Table, name: &str) -> Result<Trade> {
    let (start, end) = dates(table)?;
    let indices = ["floating", "fixed", "cms", "cms-spread"].map(|name| (name, name));
    let index_name = table.optional("index")?.map_or(Ok(name), |word| document::named("index", word, &indices))?;
    let gearing = match (index_name, table.optional::<f64>("gearing")?) {
        ("fixed", Some(_)) => return Err(table.error("a fixed leg takes no gearing; its rate is its spread")),
        ("fixed", None) => 0.0,
        (_, gearing) => gearing.unwrap_or(1.0),
    };
    let leg = Leg::new(index(table, index_name)?, start, end);
    let mut leg = match name {
        "inverse-floater" | "tarn" => leg.gearing(-gearing).spread(table.required("strike")?).floor(0.0),
        _ => leg.gearing(gearing).given(table.optional("spread")?, Leg::spread),
    };
    match (
        table.optional("funded")?.unwrap_or(name != "leg" || table.has("funding_spread")),
        table.optional("funding_spread")?,
    ) {
        (true, spread) => leg = leg.funded(spread.unwrap_or(0.0)),
        (false, Some(_)) => return Err(table.error("funding_spread needs funded = true")),
        (false, None) => {}
    }
    if table.optional("callable")?.unwrap_or(false) {
        leg = leg.callable();
    }
    let target = if name == "tarn" { Some(table.required("target")?) } else { table.optional("target")? };
    Ok(leg
        .given(table.optional("side")?.map(|word| document::named("side", word, &SIDES)).transpose()?, Leg::side)
        .given(table.optional::<Time>("period")?, Leg::period)
        .given(table.optional("floor")?, Leg::floor)
        .given(table.optional("cap")?, Leg::cap)
        .given(table.optional::<Vec<f64>>("notionals")?, Leg::notionals)
        .given(target, Leg::target)
        .into())
}
