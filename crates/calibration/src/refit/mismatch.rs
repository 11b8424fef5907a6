//! What tells a market from the one that a model was fitted to.

use crate::objective::Objective;
use crate::problem::Correction;
use crate::record::Record;
use core_types::wording::{counted, listed};
use core_types::{BP, Error, ForwardCurve, Result};
use std::collections::HashSet;
use std::fmt::Display;

/// Files in other units or formats give the same numbers to this.
const ROUNDING: f64 = 1e-9;
const MOST_NAMED: usize = 3;

pub(super) fn refusal(difference: impl Display) -> Error {
    Error::invalid(format!("the market is not the one that the model was fitted to: {difference}"))
}

pub(super) fn of_curves(model: &ForwardCurve, market: &ForwardCurve) -> Result<()> {
    let differs = |a: &[f64], b: &[f64]| a.iter().zip(b).any(|(a, b)| (a - b).abs() > ROUNDING);
    let day = |curve: &ForwardCurve| curve.date().map_or("none".to_owned(), |date| date.to_string());
    let conventions = [
        ("floating_period", differs(model.times(), market.times())),
        ("fixing", model.fixing() != market.fixing()),
        ("floating_day_count", differs(model.accruals(), market.accruals())),
        ("fixed_day_count", differs(model.fixed_accruals(), market.fixed_accruals())),
        ("fixed_period", model.fixed_period() != market.fixed_period()),
    ];
    if model.date() != market.date() {
        return Err(refusal(format_args!("its date is {}, and the model's is {}", day(market), day(model))));
    } else if let Some((key, _)) = conventions.iter().find(|(_, differs)| *differs) {
        return Err(refusal(format_args!("its {key} is not the model's")));
    } else if market.count() < model.count() {
        return Err(refusal(format_args!("its curve ends at {:.2} years, before the model's", market.horizon())));
    }
    for (name, ours, theirs) in
        [("forward", model.forwards(), market.forwards()), ("basis spread", model.basis(), market.basis())]
    {
        let gaps: Vec<(usize, f64)> =
            theirs.iter().zip(ours).map(|(a, b)| a - b).enumerate().filter(|(_, gap)| gap.abs() > ROUNDING).collect();
        if let Some((i, gap)) = gaps.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
            let (count, time) = (counted(gaps.len(), name), model.times()[*i]);
            return Err(refusal(format_args!(
                "its curve differs in {count}, most of all by {:+.4} bp at {time:.2} years",
                gap / BP
            )));
        }
    }
    Ok(())
}

/// Each quote's correction, if the quotes are the record's.
pub(super) fn of_quotes(record: &Record, objective: &Objective) -> Result<Vec<Correction>> {
    let (recorded, names) = (record.by_name(), (0..objective.len()).map(|n| objective.name(n)).collect::<Vec<_>>());
    let (mut corrections, mut changed, mut added) = (Vec::new(), Vec::new(), Vec::new());
    for (n, name) in names.iter().enumerate() {
        let Some(then) = recorded.get(name.as_str()) else {
            added.push(name.clone());
            continue;
        };
        let [value, weight] = objective.quoted(n);
        if (value - then.value).abs() > ROUNDING {
            changed.push(format!("{name} is {value}, not {}", then.value));
        } else if (weight - then.weight).abs() > ROUNDING {
            changed.push(format!("{name} has the weight {weight}, not {}", then.weight));
        }
        corrections.push(then.correction);
    }
    let names: HashSet<&String> = names.iter().collect();
    let lost: Vec<String> =
        record.quotes.iter().map(|quote| quote.name.clone()).filter(|name| !names.contains(name)).collect();
    let lists = [("it differs in", changed), ("it adds", added), ("it lacks", lost)];
    let said = |(verb, quotes): &(&str, Vec<String>)| {
        format!("{verb} {} ({})", counted(quotes.len(), "quote"), listed(quotes, MOST_NAMED))
    };
    let differences: Vec<String> = lists.iter().filter(|(_, quotes)| !quotes.is_empty()).map(said).collect();
    if differences.is_empty() { Ok(corrections) } else { Err(refusal(differences.join("; "))) }
}
