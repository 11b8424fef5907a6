//! The factors of an affine or a quadratic model in the `[model]` table.

use crate::Kind;
use core_types::Result;
use core_types::document::Table;
use serde_json::{Value, json};
use short_rate::{Factor, FactorKind, ShortRate};

const FACTOR_KINDS: [FactorKind; 3] = [FactorKind::SquareRoot, FactorKind::Gaussian, FactorKind::Squared];

pub(crate) fn read(table: &Table, kind: Kind) -> Result<ShortRate> {
    let mut factors = Vec::new();
    for factor_kind in FACTOR_KINDS {
        for entry in table.optional::<Vec<Table>>(factor_kind.key())?.unwrap_or_default() {
            factors.push(factor(&entry, factor_kind)?);
        }
    }
    if factors.is_empty() {
        let lists = if kind == Kind::Affine { "`square_root` or `gaussian`" } else { "`factors`" };
        return Err(table.error(format!("the {kind} model needs at least one factor under {lists}")));
    }
    let independent = ShortRate::new(factors);
    match table.optional("correlation")? {
        Some(matrix) => independent.and_then(|model| model.with_correlation(matrix)),
        None => independent,
    }
    .map_err(|error| table.locate(error))
}

fn factor(table: &Table, kind: FactorKind) -> Result<Factor> {
    let is_gaussian = kind == FactorKind::Gaussian;
    let keys: &[&str] = if is_gaussian { &["speed", "vol"] } else { &["initial", "speed", "level", "vol"] };
    table.allow(&[keys, &["risk_price"]].concat())?;
    let factor = Factor::new(kind, table.required("vol")?)
        .with_speed(table.required("speed")?)
        .with_risk_price(table.optional("risk_price")?.unwrap_or(0.0));
    if is_gaussian {
        return Ok(factor);
    }
    Ok(factor.with_initial(table.required("initial")?).with_level(table.required("level")?))
}

/// The value of one of its kind's keys, unless that would be empty or the default.
pub(crate) fn parameter(model: &ShortRate, key: &str) -> Option<Value> {
    if key == "correlation" {
        return (model.correlation().len() > 1).then(|| json!(model.correlation()));
    }
    let entry = |it: &Factor| {
        let mut entry = match it.kind {
            FactorKind::Gaussian => json!({ "speed": it.speed, "vol": it.vol }),
            _ => json!({ "initial": it.initial, "speed": it.speed, "level": it.level, "vol": it.vol }),
        };
        if it.risk_price != 0.0 {
            entry["risk_price"] = it.risk_price.into();
        }
        entry
    };
    let entries: Vec<Value> = model.factors().iter().filter(|it| it.kind.key() == key).map(entry).collect();
    (!entries.is_empty()).then(|| entries.into())
}
