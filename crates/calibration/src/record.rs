//! The `[calibration]` table of a model file: what the model was fitted to, and how.

use crate::problem::{Correction, Problem};
use crate::setup::{Setup, Solved};
use crate::typical::Beliefs;
use crate::{Parameter, Unquoted};
use core_types::Result;
use core_types::document::{Read, Table};
use lmm_models::Model;
use serde_json::{Value, json};
use std::collections::HashMap;

/// The keys that say how to state the problem again, and those that [`Record`] reads.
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
];

/// What a later fit takes from a record.
pub(crate) struct Record {
    pub beliefs: Beliefs,
    /// Whether the user set the ceiling, or the lack of one.
    pub held_ceiling: bool,
    /// By each quote's name. A fit that was stiffened lends none, so that the next decides on that as it would from cold.
    corrections: HashMap<String, Correction>,
}

impl Record {
    /// The record in a model, if it has one.
    pub fn of(model: &Model) -> Result<Option<Self>> {
        model.record().map(Self::read).transpose()
    }

    fn read(value: &Value) -> Result<Self> {
        let table = Table::read(value, "calibration")?;
        table.allow(KEYS)?;
        let beliefs = Beliefs { rates: table.required("prior_rates")?, vols: table.required("prior_vols")? };
        let held_ceiling = table.required::<Vec<&str>>("fixed")?.contains(&Parameter::VolCeiling.to_string().as_str());
        let lends = !table.required::<bool>("paper")? && table.required::<f64>("stiffening")? == 1.0;
        let rows: Vec<&Value> = if lends { table.required("quotes")? } else { Vec::new() };
        let corrections = rows.into_iter().enumerate().map(|(n, row)| {
            quote_of(row).ok_or_else(|| table.error(format!("quotes[{n}] must be a name and three or four numbers")))
        });
        Ok(Self { beliefs, held_ceiling, corrections: corrections.collect::<Result<_>>()? })
    }

    /// Gives a problem the corrections of the quotes that it shares with this record, and says whether that is most.
    pub fn lend_corrections(&self, problem: &mut Problem) -> bool {
        let mut lent = 0;
        for (n, correction) in problem.corrections.iter_mut().enumerate() {
            if let Some(recorded) = self.corrections.get(&problem.objective.name(n)) {
                *correction = *recorded;
                lent += 1;
            }
        }
        10 * lent >= 9 * problem.objective.len()
    }
}

fn quote_of(row: &Value) -> Option<(String, Correction)> {
    let (name, numbers) = row.as_array()?.split_first()?;
    let correction = match numbers.iter().map(Value::as_f64).collect::<Option<Vec<f64>>>()?[..] {
        [_, _, bp] => Correction { bp, by_ceiling: 0.0 },
        [_, _, bp, by_ceiling] => Correction { bp, by_ceiling },
        _ => return None,
    };
    Some((name.as_str()?.to_owned(), correction))
}

/// All of a fit that its model does not show.
pub(crate) fn record(setup: &Setup, solved: &Solved, rests_on_prior: &[Unquoted]) -> Value {
    let Setup { options, beliefs, .. } = setup;
    json!({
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
    })
}

/// A quote's name, its value and weight as they were quoted, and its correction.
fn row(problem: &Problem, n: usize) -> Value {
    let objective = &problem.objective;
    let (value, weight) = match objective.targets.get(n) {
        Some(target) => (target.quote.vol, target.quote.weight),
        None => (objective.cms_target(n).quote.value, objective.cms_target(n).quote.weight),
    };
    match problem.corrections[n] {
        Correction { bp, by_ceiling: 0.0 } => json!([objective.name(n), value, weight, bp]),
        Correction { bp, by_ceiling } => json!([objective.name(n), value, weight, bp, by_ceiling]),
    }
}
