//! Reads the model file.

use crate::{Kind, MeanReversion, Mixing, Model, ModelBuilder, short_rate_file};
use core_types::document::{self, Given, Table};
use core_types::{CurveBuilder, Date, Fixing, ForwardCurve, IndexTerms, PerForward, Pillars, Result, Time};
use schedules::Rules;
use serde::{Deserialize, Deserializer, de};
use serde_json::Value;
use vol_functions::{Abcd, OrnsteinUhlenbeck, Piecewise, StochasticAbcd, Surface, VolFunction};

impl Model {
    /// Reads a model file in TOML.
    pub fn from_toml(text: &str) -> Result<Self> {
        model(&document::parse_toml(text)?)
    }

    /// Reads a model file in JSON.
    pub fn from_json(text: &str) -> Result<Self> {
        model(&document::parse_json(text)?)
    }
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        model(&Value::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

fn model(value: &Value) -> Result<Model> {
    let top = Table::top(value)?;
    top.allow(&["format", "curve", "model", "correlation", "calibration"])?;
    let table: Table = top.required("model")?;
    let kind: Kind = table.required::<&str>("kind")?.parse().map_err(|error| table.locate(error))?;
    table.allow(&kind.file_keys())?;

    let mut builder = Model::builder(kind, curve(&top.required("curve")?)?)
        .given(table.optional("shift")?, ModelBuilder::shift)
        .given(table.optional::<PerForward>("beta")?, ModelBuilder::beta)
        .given(shape(&table, "g")?, ModelBuilder::g)
        .given(table.optional::<PerForward>(kind.k_key())?, ModelBuilder::k)
        .given(shape(&table, kind.h_key())?, ModelBuilder::h)
        .given(table.optional::<PerForward>("xi")?, ModelBuilder::xi)
        .given(table.optional::<PerForward>("skew")?, ModelBuilder::skew)
        .given(nested(&table, "calendar", piecewise)?, ModelBuilder::calendar)
        .given(nested(&table, "h_calendar", piecewise)?, ModelBuilder::h_calendar)
        .given(nested(&table, "g_surface", surface)?, ModelBuilder::g_surface)
        .given(nested(&table, "h_surface", surface)?, ModelBuilder::h_surface)
        .given(nested(&table, "skew_surface", surface)?, ModelBuilder::skew_surface)
        .given(table.optional("vol_ceiling")?, ModelBuilder::vol_ceiling)
        .given(nested(&table, "mean_reversion", mean_reversion)?, ModelBuilder::mean_reversion)
        .given(nested(&table, "mixing", mixing)?, ModelBuilder::mixing)
        .given(table.optional("loadings")?, ModelBuilder::factor_loadings);
    if kind == Kind::JoshiRebonato {
        let [a, b, c, d] = ["a", "b", "c", "d"].map(|key| process(&table.required(key)?));
        builder = builder.stochastic_abcd(StochasticAbcd::new([a?, b?, c?, d?]).map_err(|error| table.locate(error))?);
    }
    if kind.is_short_rate() {
        if top.has("correlation") {
            let remedy = "Gaussian factors take theirs from `correlation` in [model]";
            return Err(top.error(format!("{} takes no [correlation] table; {remedy}", kind.described())));
        }
        builder = builder.short_rate(short_rate_file::read(&table, kind)?);
    }
    if let Some(correlation) = top.optional::<Table>("correlation")? {
        correlation.allow(&["rates", "vols", "cross", "factors"])?;
        builder = builder
            .given(correlation.optional("rates")?, ModelBuilder::rate_correlation)
            .given(correlation.optional("vols")?, ModelBuilder::vol_correlation)
            .given(correlation.optional("cross")?, ModelBuilder::cross_correlation)
            .given(correlation.optional("factors")?, ModelBuilder::factors);
    }
    let mut model = builder.build().map_err(|error| table.locate(error))?;
    if table.has("risk_price") {
        let prices = table.required("risk_price").map(|first| vec![first]).or_else(|_| table.required("risk_price"))?;
        model = model.with_risk_prices(&prices).map_err(|error| table.locate(error))?;
    }
    let record = top.optional::<Table>("calibration")?.and(value.get("calibration"));
    Ok(model.given(record.cloned(), Model::with_record))
}

fn nested<T>(table: &Table, key: &str, read: fn(&Table) -> Result<T>) -> Result<Option<T>> {
    table.optional(key)?.as_ref().map(read).transpose()
}

fn curve(table: &Table) -> Result<ForwardCurve> {
    table.allow(&[
        "date",
        "period",
        "fixed_period",
        "fixing",
        "times",
        "forwards",
        "accruals",
        "fixed_accruals",
        "basis",
        "index",
        "conventions",
        "pillars",
    ])?;
    let fixing = table.optional("fixing")?.map(|word| document::named("fixing", word, &Fixing::NAMES)).transpose();
    let years = |length: Time| length.years().ok_or_else(|| table.error("fixed_period must be a length, not a date"));
    let mut builder =
        ForwardCurve::builder(table.required::<Vec<f64>>("times")?, table.required::<PerForward>("forwards")?)
            .given(table.optional::<PerForward>("accruals")?, CurveBuilder::accruals)
            .given(table.optional::<PerForward>("fixed_accruals")?, CurveBuilder::fixed_accruals)
            .given(table.optional::<PerForward>("basis")?, CurveBuilder::basis)
            .given(table.optional("fixed_period")?.map(years).transpose()?, CurveBuilder::fixed_period)
            .given(index(table)?, CurveBuilder::index)
            .given(nested(table, "pillars", pillars)?, CurveBuilder::pillars)
            .given(fixing.map_err(|error| table.locate(error))?, CurveBuilder::fixing);
    if table.has("date") || table.has("period") {
        let months = table.required::<Time>("period")?.whole_months();
        let months = months.ok_or_else(|| table.error("period must be whole months, such as \"3M\""))?;
        builder = builder.calendar(table.required::<Date>("date")?, months);
    }
    builder.build().map_err(|error| table.locate(error))
}

fn index(curve: &Table) -> Result<Option<IndexTerms>> {
    let conventions = curve.optional::<Table>("conventions")?;
    if conventions.is_none() && !curve.has("index") {
        return Ok(None);
    }
    let mut terms = IndexTerms { name: curve.required::<&str>("index")?.to_owned(), stated: Vec::new() };
    for (table, key) in conventions.iter().flat_map(|table| table.keys().map(move |key| (table, key))) {
        terms.stated.extend(table.spelled(key)?.map(|value| (key.to_owned(), value)));
    }
    Rules::of_index(&terms).map_err(|error| curve.locate(error))?;
    Ok(Some(terms))
}

fn pillars(table: &Table) -> Result<Pillars> {
    table.allow(&["times", "discounts", "projections"])?;
    Pillars::new(table.required("times")?, table.required("discounts")?, table.optional("projections")?)
        .map_err(|error| table.locate(error))
}

fn shape(table: &Table, key: &str) -> Result<Option<VolFunction>> {
    let Some(value) = table.optional::<&Value>(key)? else { return Ok(None) };
    if !value.is_object() {
        return Ok(Some(table.required::<f64>(key)?.into()));
    }
    let table: Table = table.required(key)?;
    if table.has("times") || table.has("values") {
        return Ok(Some(piecewise(&table)?.into()));
    }
    table.allow(&["a", "b", "c", "d"])?;
    let abcd = Abcd::new(table.required("a")?, table.required("b")?, table.required("c")?, table.required("d")?);
    Ok(Some(abcd.map_err(|error| table.locate(error))?.into()))
}

fn piecewise(table: &Table) -> Result<Piecewise> {
    table.allow(&["times", "values"])?;
    Piecewise::new(table.required::<Vec<f64>>("times")?, table.required::<Vec<f64>>("values")?)
        .map_err(|error| table.locate(error))
}

fn surface(table: &Table) -> Result<Surface> {
    table.allow(&["times", "to_expiry", "values"])?;
    let times: Vec<f64> = table.required("times")?;
    let to_expiry: Vec<f64> = table.required("to_expiry")?;
    Surface::new(times, to_expiry, table.required("values")?).map_err(|error| table.locate(error))
}

fn mean_reversion(table: &Table) -> Result<MeanReversion> {
    table.allow(&["speed", "drift"])?;
    Ok(MeanReversion::new(table.required("speed")?).with_drift(table.optional("drift")?.unwrap_or(0.0)))
}

fn mixing(table: &Table) -> Result<Mixing> {
    table.allow(&["scales", "weights"])?;
    Mixing::new(table.required::<Vec<f64>>("scales")?, table.required::<Vec<f64>>("weights")?)
        .map_err(|error| table.locate(error))
}

fn process(table: &Table) -> Result<OrnsteinUhlenbeck> {
    table.allow(&["initial", "vol", "speed", "level"])?;
    let initial = table.required("initial")?;
    let (vol, speed) = (table.optional("vol")?.unwrap_or(0.0), table.optional("speed")?.unwrap_or(0.0));
    let level = table.optional("level")?.unwrap_or(initial);
    OrnsteinUhlenbeck::new(initial)
        .and_then(|process| process.with_vol(vol)?.with_speed(speed)?.with_level(level))
        .map_err(|error| table.locate(error))
}
