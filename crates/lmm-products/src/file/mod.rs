//! Reads one trade from its table in a trade file.

mod dates;

use crate::recording::Recording;
use crate::{Index, Leg, OptionStrip, Settlement, Side, Trade, Trigger};
use core_types::document::{self, Given, Read, Table};
use core_types::{OptionType, Result, Strike, Time};
use dates::{convention_keys, conventions, dates, end};

/// A type's reader, and its keys after `id`, `type` and `notional`.
#[derive(Clone, Copy)]
struct Reader(fn(&Table, &str) -> Result<Trade>, &'static [&'static [&'static str]]);

const DATES: &[&str] = &["start", "end", "effective", "maturity"];
const STRIKES: &[&str] = &["strike", "strikes"];
const SWAP: &[&str] = &["side", "strike", "strikes", "notionals", "fixed_period"];
const CALLS: &[&str] = &["non_call", "exercise_dates"];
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
    "exercise_dates",
    "target",
];
const INDEX: &[&str] = &["index", "swap_tenor", "short_tenor", "fixed_period"];

const OPTION: Reader = Reader(options, &[DATES, &["strike"]]);
const STRIP: Reader = Reader(options, &[DATES, STRIKES, &["notionals", "period"]]);
const CMS_OPTION: Reader = Reader(options, &[DATES, CMS, &["strike"]]);
const CMS_STRIP: Reader = Reader(options, &[DATES, CMS, STRIKES, &["notionals", "period"]]);
const SPREAD_OPTION: Reader = Reader(options, &[DATES, CMS, &["short_tenor", "strike"]]);
const SPREAD_STRIP: Reader = Reader(options, &[DATES, CMS, STRIKES, &["short_tenor", "notionals", "period"]]);

const TYPES: &[(&str, Reader)] = &[
    ("zero-bond", Reader(|table, _| Ok(Trade::zero_bond(end(table)?)), &[&["end", "maturity"]])),
    ("zero-coupon-callable", Reader(callable_zero, &[DATES, STRIKES, CALLS, &["fixed_period"]])),
    ("caplet", OPTION),
    ("floorlet", OPTION),
    ("cap", STRIP),
    ("floor", STRIP),
    ("digital-caplet", OPTION),
    ("digital-floorlet", OPTION),
    ("digital-cap", STRIP),
    ("digital-floor", STRIP),
    ("cms-caplet", CMS_OPTION),
    ("cms-floorlet", CMS_OPTION),
    ("cms-cap", CMS_STRIP),
    ("cms-floor", CMS_STRIP),
    ("cms-spread-caplet", SPREAD_OPTION),
    ("cms-spread-floorlet", SPREAD_OPTION),
    ("cms-spread-cap", SPREAD_STRIP),
    ("cms-spread-floor", SPREAD_STRIP),
    ("swap", Reader(swap, &[DATES, SWAP])),
    ("swaption", Reader(swap, &[DATES, SWAP, &["expiry", "exercise_dates", "settlement"]])),
    ("bermudan-swaption", Reader(swap, &[DATES, SWAP, CALLS, &["settlement"]])),
    ("trigger-swap", Reader(swap, &[DATES, SWAP, &["trigger", "barrier"]])),
    ("ratchet-cap", Reader(path_dependent_cap, &[DATES, &["spread"]])),
    ("sticky-cap", Reader(path_dependent_cap, &[DATES, &["spread"]])),
    ("flexi-cap", Reader(path_dependent_cap, &[DATES, &["strike", "max_exercises"]])),
    ("leg", Reader(leg, &[DATES, LEG, INDEX, &["spread"]])),
    ("cms-swap", Reader(leg, &[DATES, LEG, CMS, &["spread"]])),
    ("inverse-floater", Reader(leg, &[DATES, LEG, INDEX, STRIKES])),
    ("tarn", Reader(leg, &[DATES, LEG, INDEX, STRIKES])),
    ("snowball", Reader(leg, &[DATES, LEG, INDEX, STRIKES, &["previous_coupon"]])),
    ("range-accrual", Reader(leg, &[DATES, LEG, INDEX, STRIKES, &["lower", "upper"]])),
    ("payoff", Reader(payoff, &[&["steps", "fixed_period"]])),
];

const SIDES: [(&str, Side); 2] = [("payer", Side::Payer), ("receiver", Side::Receiver)];
const SETTLEMENTS: [(&str, Settlement); 3] =
    [("physical", Settlement::Physical), ("cash", Settlement::Cash), ("cash-par-yield", Settlement::CashParYield)];
const TRIGGERS: [(&str, Trigger); 4] = [
    ("up-and-in", Trigger::UpAndIn),
    ("up-and-out", Trigger::UpAndOut),
    ("down-and-in", Trigger::DownAndIn),
    ("down-and-out", Trigger::DownAndOut),
];

/// Whether a key is one that a desk keeps beside its trades, and that cannot bear on a price.
pub fn is_descriptive(key: &str) -> bool {
    let keys =
        "book comment comments counterparty description desk netting_set note notes portfolio remark remarks trader";
    keys.split(' ').any(|it| it == key)
}

/// Whether some type of trade reads a key, so that it cannot be passed over where another does not.
pub fn is_a_term(key: &str) -> bool {
    let mut terms = TYPES.iter().flat_map(|(_, Reader(_, keys))| keys.iter().copied().flatten());
    ["id", "type", "notional"].contains(&key)
        || terms.any(|term| *term == key)
        || convention_keys().any(|(it, _)| it == key)
}

/// `label` is a further key that says nothing of the trade's terms.
pub(crate) fn trade(table: &Table, label: Option<&str>) -> Result<Trade> {
    let name = table.required::<&str>("type")?.trim().to_lowercase().replace([' ', '_'], "-");
    let Reader(read, keys) = document::named("type", &name, TYPES)?;
    let conventions = conventions(table)?;
    let of_dates: Vec<&str> = convention_keys().map(|(key, _)| key).filter(|_| conventions.is_some()).collect();
    let terms = [&["id", "type", "notional"], &keys.concat()[..], &of_dates].concat();
    if let Some(key) = table.keys().find(|key| !terms.contains(key) && !is_descriptive(key) && Some(*key) != label) {
        return Err(table.locate(document::unknown("key", key, terms)));
    }
    let settlement = table.optional("settlement")?.map(|word| document::named("settlement", word, &SETTLEMENTS));
    let (mut expiry, mut exercise_dates) =
        (table.optional::<Time>("expiry")?, table.optional::<Vec<Time>>("exercise_dates")?);
    if let Some(dates) = exercise_dates.take_if(|_| name == "swaption") {
        let ([only], None) = (&dates[..], expiry) else {
            return Err(table.error("exercise_dates: a swaption has one expiry; for more use a bermudan-swaption"));
        };
        expiry = Some(*only);
    }
    let name_under = |key: &str| table.spelled(key).map(|name| name.map(|name| name.trim().to_owned()));
    let (netting_set, counterparty) = (name_under("netting_set")?, name_under("counterparty").unwrap_or(None));
    Ok(read(table, &name)?
        .given(conventions, Trade::with_conventions)
        .given(netting_set.filter(|name| !name.is_empty()), Trade::with_netting_set)
        .given(counterparty.filter(|name| !name.is_empty()), Trade::with_counterparty)
        .given(table.optional("notional")?, Trade::with_notional)
        .given(table.optional::<Vec<f64>>("notionals")?, Trade::with_notionals)
        .given(table.optional::<Vec<f64>>("strikes")?, Trade::with_strikes)
        .given(table.optional::<Time>("fixed_period")?, Trade::with_fixed_period)
        .given(table.optional::<Time>("non_call")?, Trade::with_non_call)
        .given(expiry, Trade::with_expiry)
        .given(exercise_dates, Trade::with_exercise_dates)
        .given(settlement.transpose()?, Trade::with_settlement))
}

/// The `strike`, or a stand-in where `strikes` take its place.
fn strike<'a, T: Read<'a> + From<f64>>(table: &Table<'a>) -> Result<T> {
    match (table.has("strikes"), table.has("strike")) {
        (true, true) => Err(table.error("give strike or strikes, not both")),
        (true, false) => Ok(0.0.into()),
        _ => table.required("strike"),
    }
}

fn payoff(table: &Table, _: &str) -> Result<Trade> {
    let recording = Recording::read(table)?;
    match convention_keys().find(|(key, _)| table.has(key) && !recording.is_dated()) {
        Some((key, _)) => Err(table.error(format!("{key} is for calendar dates, and the payoff has none"))),
        None => Ok(Trade::recorded(recording)),
    }
}

fn callable_zero(table: &Table, _: &str) -> Result<Trade> {
    let (start, end) = dates(table)?;
    Ok(Trade::zero_coupon_callable(start, end, strike(table)?))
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
    let mut strip = OptionStrip::new(option_type, start, end, strike::<Strike>(table)?)
        .on(index(table, name)?)
        .given(table.optional::<Time>("period")?, OptionStrip::period);
    if name.starts_with("digital") {
        strip = strip.digital();
    }
    Ok(if name.ends_with("let") { strip.single() } else { strip }.into())
}

fn swap(table: &Table, name: &str) -> Result<Trade> {
    let ((start, end), strike) = (dates(table)?, strike::<Strike>(table)?);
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
        (_, None) if name == "range-accrual" => 0.0,
        (_, gearing) => gearing.unwrap_or(1.0),
    };
    let leg = Leg::new(index(table, index_name)?, start, end);
    let mut leg = match name {
        "inverse-floater" | "tarn" => leg.gearing(-gearing).spread(strike(table)?).floor(0.0),
        "snowball" => {
            leg.gearing(-gearing).spread(strike(table)?).floor(0.0).previous_coupon(table.required("previous_coupon")?)
        }
        "range-accrual" if !table.has("lower") && !table.has("upper") => {
            return Err(table.error("a range accrual needs lower or upper, or both"));
        }
        "range-accrual" => (leg.gearing(gearing).spread(strike(table)?))
            .given(table.optional("lower")?, Leg::lower)
            .given(table.optional("upper")?, Leg::upper),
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
        .given(target, Leg::target)
        .into())
}
