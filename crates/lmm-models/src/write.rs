//! Writes the model file.

use crate::{Model, short_rate_file};
use core_types::{
    ForwardCurve, Time,
    document::{FORMAT, inline},
};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use vol_functions::{Piecewise, Surface, VolFunction};

impl Model {
    /// The model file in TOML. Every number survives the round trip exactly.
    pub fn to_toml(&self) -> String {
        let mut text = String::new();
        for (name, value) in self.document().as_object().into_iter().flatten() {
            match value {
                Value::Object(table) => {
                    text += &format!("\n[{name}]\n");
                    text.extend(table.iter().map(|(key, value)| format!("{key} = {}\n", inline(value))));
                }
                _ => text += &format!("{name} = {value}\n"),
            }
        }
        text
    }

    /// The model file in JSON.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", self.document())
    }

    fn document(&self) -> Value {
        let correlation = table([
            ("factors", self.factors().map(Value::from)),
            ("rates", self.rate_correlation().map(|form| form.to_value())),
            ("vols", self.vol_correlation().map(|form| form.to_value())),
            ("cross", self.cross_correlation().map(|form| form.to_value())),
        ]);
        let keys = self.kind.file_keys();
        table([
            ("format", Some(FORMAT.into())),
            ("curve", Some(curve(&self.curve))),
            ("model", Some(table(keys.into_iter().map(|key| (key, self.parameter(key)))))),
            ("correlation", self.rate_correlation().map(|_| correlation)),
            ("calibration", self.record().cloned()),
        ])
    }

    fn parameter(&self, key: &str) -> Option<Value> {
        Some(match key {
            "kind" => self.kind.name().into(),
            _ if self.kind.is_short_rate() => short_rate_file::parameter(self.short_rate()?, key)?,
            "shift" => self.shift.into(),
            "risk_price" if self.risk_prices.is_empty() => return None,
            "risk_price" => self.risk_prices.clone().into(),
            "calendar" => piecewise(self.calendar.as_ref()?),
            "h_calendar" => piecewise(self.h_calendar.as_ref()?),
            "g_surface" => surface(self.g_surface()?),
            "h_surface" => surface(self.h_surface()?),
            "skew_surface" => surface(self.skew_surface()?),
            "vol_ceiling" => self.vol_ceiling?.into(),
            "beta" => per_forward(&self.beta),
            "g" if self.factor_loadings.is_none() => shape(&self.g)?,
            "k" | "sigma" => per_forward(&self.k),
            "h" | "vol_of_vol" => shape(&self.h)?,
            "xi" => per_forward(&self.xi),
            "skew" => per_forward(&self.skew),
            "mean_reversion" => self.mean_reversion.map(|it| json!({ "speed": it.speed, "drift": it.drift }))?,
            "loadings" => json!(self.factor_loadings.as_ref()?),
            "mixing" => self.mixing.as_ref().map(|it| json!({ "scales": it.scales(), "weights": it.weights() }))?,
            _ => {
                let it =
                    self.stochastic_abcd?.coefficients()[["a", "b", "c", "d"].iter().position(|name| *name == key)?];
                json!({ "initial": it.initial(), "vol": it.vol(), "speed": it.speed(), "level": it.level() })
            }
        })
    }
}

impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.document().serialize(serializer)
    }
}

fn table<'a>(entries: impl IntoIterator<Item = (&'a str, Option<Value>)>) -> Value {
    entries.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

fn curve(curve: &ForwardCurve) -> Value {
    let stated = curve.index().map(|index| &index.stated).filter(|stated| !stated.is_empty());
    let pillars = curve.pillars().map(|pillars| {
        table([
            ("times", Some(pillars.times.clone().into())),
            ("discounts", Some(pillars.discounts.clone().into())),
            ("projections", pillars.projections.clone().map(Value::from)),
        ])
    });
    table([
        ("index", curve.index().map(|index| index.name.as_str().into())),
        ("conventions", stated.map(|stated| stated.iter().cloned().collect())),
        ("date", curve.date().map(|date| date.to_string().into())),
        ("period", curve.period_months().map(|months| Time::Months(months).to_string().into())),
        ("fixed_period", Some(curve.fixed_period().into())),
        ("fixing", Some(curve.fixing().name().into())),
        ("times", Some(curve.times().into())),
        ("forwards", Some(per_forward(curve.forwards()))),
        ("accruals", Some(per_forward(curve.accruals()))),
        ("fixed_accruals", Some(per_forward(curve.fixed_accruals()))),
        ("basis", Some(per_forward(curve.basis()))),
        ("pillars", pillars),
    ])
}

fn per_forward(values: &[f64]) -> Value {
    if values.iter().all(|value| *value == values[0]) { values[0].into() } else { values.into() }
}

fn shape(function: &VolFunction) -> Option<Value> {
    match function {
        VolFunction::Constant(value) => Some((*value).into()),
        VolFunction::Abcd(abcd) => Some(["a", "b", "c", "d"].into_iter().zip(abcd.coefficients()).collect()),
        VolFunction::Piecewise(pieces) => Some(piecewise(pieces)),
        _ => None,
    }
}

fn piecewise(pieces: &Piecewise) -> Value {
    json!({ "times": pieces.times(), "values": pieces.values() })
}

fn surface(surface: &Surface) -> Value {
    json!({ "times": surface.times(), "to_expiry": surface.to_expiry(), "values": surface.rows().collect::<Vec<_>>() })
}
