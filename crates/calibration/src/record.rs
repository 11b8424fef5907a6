//! The `[calibration]` table of a model file: what the model was fitted to, and how.

use crate::anchor::{Anchor, Anchored};
use crate::problem::{Correction, Problem};
use crate::setup::{Setup, Solved};
use crate::typical::{Beliefs, TYPICAL_RATE_CORRELATION, TYPICAL_VOL_CORRELATION};
use crate::{CalibrationOptions, Parameter, Stop, Unquoted};
use core_types::Result;
use core_types::document::{Read, Table};
use lmm_mc::Settings;
use lmm_models::Model;
use serde_json::{Value, json};
use std::collections::HashMap;

const KEYS: &[&str] = &[
    "fit",
    "paper",
    "fixed",
    "smoothness",
    "stiffening",
    "cap_weight",
    "strike_range",
    "paths",
    "stop",
    "prior_rates",
    "prior_vols",
    "rests_on_prior",
    "quotes",
    "draws",
    "simulated",
];

/// What a later fit, and risk, take from a record.
pub(crate) struct Record {
    pub beliefs: Beliefs,
    /// Those that bear on the problem, but for the horizon.
    pub options: CalibrationOptions,
    pub stiffening: f64,
    pub paths: Option<u64>,
    /// The fingerprint of the settings that its anchor was simulated with.
    draws: Option<String>,
    pub has_converged: bool,
    pub quotes: Vec<Recorded>,
}

/// One quote of the fit.
pub(crate) struct Recorded {
    pub name: String,
    pub value: f64,
    pub weight: f64,
    pub correction: Correction,
    anchored: Option<Anchored>,
}

impl Record {
    /// The record in a model, if it has one.
    pub fn of(model: &Model) -> Result<Option<Self>> {
        model.record().map(Self::read).transpose()
    }

    fn read(value: &Value) -> Result<Self> {
        let table = Table::read(value, "calibration")?;
        table.allow(KEYS)?;
        let fixed = table.required::<Vec<&str>>("fixed")?.into_iter().map(str::parse);
        let options = CalibrationOptions {
            fit: Some(table.required::<&str>("fit")?.parse().map_err(|error| table.locate(error))?),
            paper: table.required("paper")?,
            fixed: fixed.collect::<Result<_>>().map_err(|error| table.locate(error))?,
            smoothness: table.required("smoothness")?,
            cap_weight: table.required("cap_weight")?,
            strike_range: table.required("strike_range")?,
            ..CalibrationOptions::default()
        };
        let quotes = table.required::<Vec<&Value>>("quotes")?.into_iter().enumerate().map(|(n, row)| {
            quote_of(row).ok_or_else(|| table.error(format!("quotes[{n}] must be a name and three or four numbers")))
        });
        let mut quotes = quotes.collect::<Result<Vec<_>>>()?;
        if let Some(rows) = table.optional::<Vec<&Value>>("simulated")? {
            if rows.len() != quotes.len() {
                return Err(table.error("`simulated` must have a row for each of `quotes`, or be left out"));
            }
            for (n, (quote, row)) in quotes.iter_mut().zip(rows).enumerate().filter(|(_, (_, row))| **row != json!([]))
            {
                let fault = || table.error(format!("simulated[{n}] is not a row that `calibrate` writes"));
                quote.anchored = Some(Anchored::from_value(row).ok_or_else(fault)?);
            }
        }
        Ok(Self {
            beliefs: Beliefs {
                rates: table.optional("prior_rates")?.unwrap_or(TYPICAL_RATE_CORRELATION),
                vols: table.optional("prior_vols")?.unwrap_or(TYPICAL_VOL_CORRELATION),
            },
            options,
            stiffening: table.required("stiffening")?,
            paths: table.optional::<&Value>("paths")?.and_then(Value::as_u64),
            draws: table.optional::<&str>("draws")?.map(str::to_owned),
            has_converged: table.required::<&Value>("stop")? == &json!(Stop::Stationary),
            quotes,
        })
    }

    /// Whether the user set the ceiling, or the lack of one.
    pub fn held_ceiling(&self) -> bool {
        !self.options.moves(Parameter::VolCeiling)
    }

    /// Whether a fit with these settings meets the very paths that this one did.
    pub fn has_draws_of(&self, settings: &Settings, paths: u64) -> bool {
        self.paths == Some(paths) && self.draws == Some(settings.fingerprint_of_paths())
    }

    /// Its row for each quote of another problem.
    fn rows_for(&self, problem: &Problem) -> Vec<Option<&Recorded>> {
        let by_name = self.by_name();
        (0..problem.objective.len()).map(|n| by_name.get(problem.objective.name(n).as_str()).copied()).collect()
    }

    pub fn by_name(&self) -> HashMap<&str, &Recorded> {
        self.quotes.iter().map(|quote| (quote.name.as_str(), quote)).collect()
    }

    /// Gives a problem the corrections of the quotes that it shares with this record, and says whether that is most.
    /// A fit that was stiffened lends none, so that the next decides on that as it would from cold.
    pub fn lend_corrections(&self, problem: &mut Problem) -> bool {
        if self.options.paper || self.stiffening != 1.0 {
            return false;
        }
        let rows = self.rows_for(problem);
        for (correction, row) in problem.corrections.iter_mut().zip(&rows) {
            *correction = row.map_or(*correction, |row| row.correction);
        }
        are_most(&rows)
    }

    /// Its anchor, laid out for the quotes of another problem, if it has most of them. It must have every CMS
    /// quote, since those are too few for their noise to average out.
    pub fn anchor_for(&self, problem: &Problem) -> Option<Anchor> {
        let anchored: Vec<_> = self.rows_for(problem).into_iter().map(|row| row?.anchored).collect();
        let has_every_cms = anchored[problem.objective.targets.len()..].iter().all(Option::is_some);
        (are_most(&anchored) && has_every_cms).then_some(Anchor(anchored))
    }
}

/// Whether nine in ten are there.
fn are_most<T>(found: &[Option<T>]) -> bool {
    10 * found.iter().flatten().count() >= 9 * found.len()
}

fn quote_of(row: &Value) -> Option<Recorded> {
    let (name, numbers) = row.as_array()?.split_first()?;
    let numbers = numbers.iter().map(Value::as_f64).collect::<Option<Vec<f64>>>()?;
    let ([value, weight, bp], by_ceiling) = match numbers[..] {
        [value, weight, bp] => ([value, weight, bp], 0.0),
        [value, weight, bp, by_ceiling] => ([value, weight, bp], by_ceiling),
        _ => return None,
    };
    let correction = Correction { bp, by_ceiling };
    Some(Recorded { name: name.as_str()?.to_owned(), value, weight, correction, anchored: None })
}

/// All of a fit that its model does not show.
pub(crate) fn record(setup: &Setup, solved: &Solved, rests_on_prior: &[Unquoted]) -> Value {
    let Setup { options, beliefs, .. } = setup;
    let mut record = json!({
        "fit": setup.selection.fit.to_string(),
        "paper": options.paper,
        "fixed": options.held().iter().map(ToString::to_string).collect::<Vec<_>>(),
        "smoothness": options.smoothness,
        "stiffening": solved.stiffening,
        "cap_weight": options.cap_weight,
        "strike_range": options.strike_range,
        "paths": setup.paths(),
        "stop": solved.fitted.stop,
        "prior_rates": beliefs.rates.to_value(),
        "prior_vols": beliefs.vols.to_value(),
        "rests_on_prior": rests_on_prior,
        "quotes": (0..solved.problem.objective.len()).map(|n| row(&solved.problem, n)).collect::<Vec<_>>(),
    });
    if let Some(simulated) = &solved.fitted.simulated {
        record["draws"] = options.simulation.fingerprint_of_paths().into();
        record["simulated"] = simulated.anchor.0.iter().map(|it| it.map_or(json!([]), Anchored::to_value)).collect();
    }
    if let Some(table) = record.as_object_mut().filter(|_| solved.model.kind().is_short_rate()) {
        table.retain(|key, _| !key.starts_with("prior_"));
    }
    record
}

/// A quote's name, its value and weight as they were quoted, and its correction.
fn row(problem: &Problem, n: usize) -> Value {
    let objective = &problem.objective;
    let [value, weight] = objective.quoted(n);
    match problem.corrections[n] {
        Correction { bp, by_ceiling: 0.0 } => json!([objective.name(n), value, weight, bp]),
        Correction { bp, by_ceiling } => json!([objective.name(n), value, weight, bp, by_ceiling]),
    }
}
