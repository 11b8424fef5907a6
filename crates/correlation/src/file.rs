//! Forms as they stand in a model file.

use crate::{Cross, Form};
use core_types::Result;
use core_types::document::{self, Read, Table};
use serde_json::{Value, json};

#[doc(hidden)]
impl Read<'_> for Form {
    fn read(value: &Value, place: &str) -> Result<Self> {
        let table = Table::read(value, place)?;
        let name: &str = table.required("form")?;
        let form = match name.trim().to_ascii_lowercase().as_str() {
            "exponential" => {
                table.allow(&["form", "long_run", "decay"])?;
                Self::Exponential { long_run: table.required("long_run")?, decay: table.required("decay")? }
            }
            "schoenmakers-coffey" => {
                table.allow(&["form", "long_run", "eta"])?;
                Self::SchoenmakersCoffey { long_run: table.required("long_run")?, eta: table.required("eta")? }
            }
            "schoenmakers-coffey-semi" => {
                table.allow(&["form", "deltas"])?;
                Self::SchoenmakersCoffeySemi { deltas: table.required("deltas")? }
            }
            "doust" => {
                table.allow(&["form", "beta", "gamma"])?;
                Self::Doust { beta: table.required("beta")?, gamma: table.optional("gamma")?.unwrap_or(1.0) }
            }
            "doust-free" => {
                table.allow(&["form", "b"])?;
                Self::DoustFree { b: table.required("b")? }
            }
            "lesniewski" => {
                table.allow(&["form", "long_run", "mu", "decay", "kappa"])?;
                Self::Lesniewski {
                    long_run: table.required("long_run")?,
                    mu: table.required("mu")?,
                    decay: table.required("decay")?,
                    kappa: table.required("kappa")?,
                }
            }
            "explicit" => {
                table.allow(&["form", "matrix"])?;
                Self::Explicit { matrix: table.required("matrix")? }
            }
            _ => return Err(table.locate(document::unknown("form", name, Self::NAMES))),
        };
        form.validate().map_err(|error| table.locate(error))?;
        Ok(form)
    }
}

impl Form {
    /// The table that reads back as this form.
    #[doc(hidden)]
    pub fn to_value(&self) -> Value {
        let form = self.name();
        match self {
            Self::Exponential { long_run, decay } => json!({ "form": form, "long_run": long_run, "decay": decay }),
            Self::SchoenmakersCoffey { long_run, eta } => json!({ "form": form, "long_run": long_run, "eta": eta }),
            Self::SchoenmakersCoffeySemi { deltas } => json!({ "form": form, "deltas": deltas }),
            Self::Doust { beta, gamma } => json!({ "form": form, "beta": beta, "gamma": gamma }),
            Self::DoustFree { b } => json!({ "form": form, "b": b }),
            Self::Lesniewski { long_run, mu, decay, kappa } => {
                json!({ "form": form, "long_run": long_run, "mu": mu, "decay": decay, "kappa": kappa })
            }
            Self::Explicit { matrix } => json!({ "form": form, "matrix": matrix }),
        }
    }
}

#[doc(hidden)]
impl Read<'_> for Cross {
    fn read(value: &Value, place: &str) -> Result<Self> {
        let table = Table::read(value, place)?;
        let name: &str = table.required("form")?;
        let cross = match name.trim().to_ascii_lowercase().as_str() {
            "rebonato-white" => {
                table.allow(&["form", "decay", "decay_above"])?;
                Self::RebonatoWhite { decay: table.required("decay")?, decay_above: table.optional("decay_above")? }
            }
            "lesniewski" => {
                table.allow(&["form", "decay"])?;
                Self::Lesniewski { decay: table.required("decay")? }
            }
            "explicit" => {
                table.allow(&["form", "matrix"])?;
                Self::Explicit { matrix: table.required("matrix")? }
            }
            "orthogonal" => {
                table.allow(&["form"])?;
                Self::Orthogonal
            }
            _ => return Err(table.locate(document::unknown("form", name, Self::NAMES))),
        };
        cross.validate().map_err(|error| table.locate(error))?;
        Ok(cross)
    }
}

impl Cross {
    /// The table that reads back as this form.
    #[doc(hidden)]
    pub fn to_value(&self) -> Value {
        let form = self.name();
        match self {
            Self::RebonatoWhite { decay, decay_above: Some(above) } => {
                json!({ "form": form, "decay": decay, "decay_above": above })
            }
            Self::RebonatoWhite { decay, decay_above: None } | Self::Lesniewski { decay } => {
                json!({ "form": form, "decay": decay })
            }
            Self::Explicit { matrix } => json!({ "form": form, "matrix": matrix }),
            Self::Orthogonal => json!({ "form": form }),
        }
    }
}
