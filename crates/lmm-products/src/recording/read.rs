//! Reads a recording from its trade's table, and checks all that needs no model.

use super::market::Observation;
use super::{Action, Function, Operand, Recording, Step};
use core_types::document::{self, Table};
use core_types::{Error, Result, Time};
use lmm_mc::Script;
use serde_json::Value;
use std::ops::RangeInclusive;

const MOST_STEPS: usize = 100_000;
/// The longest chain of steps, each of which needs the one before.
const MOST_DEPTH: usize = 10_000;
const LONGEST_LINE: usize = 300;

const PERIOD: &[&str] = &["start", "end", "at"];
const MATURITY: &[&str] = &["at", "maturity"];
const FUNCTIONS: [(&str, (Function, usize)); 10] = [
    ("add", (Function::Add, 2)),
    ("subtract", (Function::Subtract, 2)),
    ("multiply", (Function::Multiply, 2)),
    ("divide", (Function::Divide, 2)),
    ("maximum", (Function::Maximum, 2)),
    ("minimum", (Function::Minimum, 2)),
    ("greater", (Function::Greater, 2)),
    ("exp", (Function::Exp, 1)),
    ("log", (Function::Log, 1)),
    ("sqrt", (Function::Sqrt, 1)),
];
const OTHERS: [&str; 8] = ["fixing", "accrual", "swap_rate", "annuity", "bond", "volatility", "pay", "exercise"];

impl Recording {
    pub fn read(table: &Table) -> Result<Self> {
        let count = table.required::<&Value>("steps")?.as_array().map_or(0, Vec::len);
        if count > MOST_STEPS {
            return Err(table.error(format!("the payoff has {count} steps; the limit is {MOST_STEPS}")));
        }
        let (mut steps, mut depths) = (Vec::new(), Vec::new());
        for step in table.required::<Vec<Table>>("steps")? {
            let read = read_step(&step, &steps)?;
            let depth = 1 + read.operands.iter().filter_map(Operand::step).map(|n| depths[n]).max().unwrap_or(0);
            if depth > MOST_DEPTH {
                return Err(
                    step.error(format!("the payoff is past the limit of {MOST_DEPTH} steps that each need the last"))
                );
            }
            depths.push(depth);
            steps.push(read);
        }
        if steps.iter().all(Step::has_a_value) {
            return Err(table.error("the payoff pays nothing, and gives no right"));
        }
        Ok(Self { steps: steps.into(), conventions: Default::default() })
    }
}

impl Step {
    fn has_a_value(&self) -> bool {
        matches!(self.action, Action::Observe(_) | Action::Compute(_))
    }
}

fn read_step(table: &Table, earlier: &[Step]) -> Result<Step> {
    let line = table.optional::<&str>("line")?;
    if line.is_some_and(|line| line.chars().count() > LONGEST_LINE) {
        return Err(table.error(format!("line is past the limit of {LONGEST_LINE} characters")));
    }
    let at_its_line = |error: Error| line.into_iter().fold(error, Error::at);
    let (action, keys, counts) = action(table).map_err(at_its_line)?;
    table.allow(&[&["op", "line", "of"], keys].concat())?;

    let given = table.optional::<Vec<&Value>>("of")?.unwrap_or_default();
    if !counts.contains(&given.len()) {
        let (least, most) = counts.into_inner();
        let wanted = if least == most { least.to_string() } else { format!("{least} to {most}") };
        return Err(at_its_line(table.error(format!("`of` must hold {wanted} values, not {}", given.len()))));
    }
    let operands = given.into_iter().map(|value| operand(value, earlier).map_err(|error| table.locate(error)));
    Ok(Step { action, operands: operands.collect::<Result<_>>()?, line: line.map(str::to_owned) })
}

/// With its keys after `op` and `line`, and how many operands it has under `of`.
fn action(table: &Table) -> Result<(Action, &'static [&'static str], RangeInclusive<usize>)> {
    let name: &str = table.required("op")?;
    if let Some(&(_, (function, count))) = FUNCTIONS.iter().find(|(known, _)| *known == name) {
        return Ok((Action::Compute(function), &[], count..=count));
    }
    let (time, any) = (|key| table.required::<Time>(key), |key| table.optional::<Time>(key));
    let (observation, keys): (_, &[&str]) = match name {
        "pay" => return Ok((Action::Pay(time("at")?), &["at"], 1..=1)),
        "exercise" => return Ok((Action::Exercise(time("at")?), &["at"], 1..=1 + Script::MAX_REGRESSORS)),
        "fixing" => (Observation::Fixing { start: time("start")?, end: any("end")?, at: any("at")? }, PERIOD),
        "accrual" => (Observation::Accrual { start: time("start")?, end: any("end")? }, &["start", "end"]),
        "swap_rate" => (Observation::SwapRate { start: time("start")?, end: time("end")?, at: any("at")? }, PERIOD),
        "annuity" => (Observation::Annuity { start: time("start")?, end: time("end")?, at: any("at")? }, PERIOD),
        "bond" => (Observation::Bond { at: time("at")?, maturity: time("maturity")? }, MATURITY),
        "volatility" => (Observation::Volatility { at: time("at")?, maturity: time("maturity")? }, MATURITY),
        _ => {
            return Err(table.locate(document::unknown(
                "op",
                name,
                OTHERS.into_iter().chain(FUNCTIONS.map(|it| it.0)),
            )));
        }
    };
    Ok((Action::Observe(observation), keys, 0..=0))
}

/// A number, or `"#n"` for the value of step `n`.
fn operand(value: &Value, earlier: &[Step]) -> Result<Operand> {
    let step = value.as_str().and_then(|text| text.strip_prefix('#')?.parse::<usize>().ok());
    match (value.as_f64(), step.filter(|n| earlier.get(*n).is_some_and(Step::has_a_value))) {
        (Some(number), _) => Ok(Operand::Number(number)),
        (_, Some(n)) => Ok(Operand::Step(n)),
        _ => Err(Error::invalid(format!(
            "{value} is neither a finite number nor an earlier step with a value, such as \"#0\""
        ))),
    }
}
