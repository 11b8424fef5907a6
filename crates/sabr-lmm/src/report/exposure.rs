//! Netting sets: what they cost, their profiles, and the evidence for their regressions.

use super::block::{Block, Cell, Table};
use super::format::{counted, decimals_for, fixed, tidy};
use super::plot::{Chart, Figure, Series, Style};
use super::risk::with_error;
use super::{prices, risk};
use crate::{Exposure, ExposurePoint, NettingSet, RegressionCheck, ValueAtRisk};

/// More sets than this have their profiles in the JSON and the spreadsheet alone, and so do more checks.
const MOST_IN_FULL: usize = 20;

pub(super) fn blocks(it: &Exposure) -> Vec<Block> {
    let sets = &it.netting_sets;
    let shown = &sets[..sets.len().min(MOST_IN_FULL)];
    let mut blocks = vec![Block::Text(how(it)), summary(sets), prices::skipped(&it.skipped)];
    blocks.extend(it.value_at_risk.as_ref().map(value_at_risk));
    let caption = "Profiles, and each one's check with its 95% interval".to_owned();
    blocks.push(Block::Figures(caption, shown.iter().flat_map(charts).collect()));
    blocks.extend(shown.iter().map(|set| profile(set).detail()));
    if sets.len() > MOST_IN_FULL {
        blocks.push(Block::Text(format!(
            "Only the first {MOST_IN_FULL} profiles are shown. The JSON and a table have them all."
        )));
    }
    blocks.extend([drifts(sets), checks(sets)]);
    blocks.extend(risk::of_cvas(sets));
    blocks
}

fn how(it: &Exposure) -> String {
    let trades = counted(it.netting_sets.iter().map(|set| set.trades.len()).sum(), "trade");
    let (sets, paths) = (counted(it.netting_sets.len(), "netting set"), fixed(it.paths as f64, 0));
    let fitted = it
        .fitting_paths
        .map_or(String::new(), |paths| format!(", with regressions on {} others", fixed(paths as f64, 0)));
    let (percent, measure) = (tidy(100.0 * it.quantile), if it.physical { "physical" } else { "spot" });
    format!(
        "{trades} in {sets} on {paths} paths{fitted}, in {:.2} s. EPE and ENE are discounted. PFE, at {percent}%, EE and \
         the effective EPE are not, and are under the {measure} measure.",
        it.seconds
    )
}

fn peak(set: &NettingSet, of: fn(&ExposurePoint) -> f64) -> f64 {
    set.profile.iter().map(of).fold(0.0, f64::max)
}

fn summary(sets: &[NettingSet]) -> Block {
    let (has_cva, has_dva) = (sets.iter().any(|set| set.cva.is_some()), sets.iter().any(|set| set.dva.is_some()));
    let row = |set: &NettingSet| {
        let exposures = [set.price, set.eepe, peak(set, |it| it.epe), peak(set, |it| it.ene), peak(set, |it| it.pfe)];
        let decimals = decimals_for(exposures.iter().fold(0.0, |most, it| it.abs().max(most)), 4);
        let losses = [set.cva.zip(set.cva_std_error), set.dva.zip(set.dva_std_error)].into_iter().flatten();
        let mut row = vec![Cell::words(&set.id), Cell::number(set.trades.len())];
        row.push(Cell::words(if set.collateralised { "yes" } else { "no" }));
        row.extend(exposures.map(|figure| Cell::fixed(figure, decimals)));
        row.extend(losses.flat_map(|(loss, error)| [loss, error].map(|it| Cell::fixed(it, decimals_for(loss, 5)))));
        row
    };
    let mut headings =
        vec!["netting set", "trades", "collateral", "price", "effective EPE", "peak EPE", "peak ENE", "peak PFE"];
    headings.extend(["CVA", "std error"].into_iter().filter(|_| has_cva));
    headings.extend(["DVA", "std error"].into_iter().filter(|_| has_dva));
    Table::block("Netting sets", headings, sets.iter().map(row))
}

fn value_at_risk(it: &ValueAtRisk) -> Block {
    let row = |name: &str, value: f64, error: f64| [vec![Cell::words(name)], with_error(value, error).into()].concat();
    let rows = [
        row("value at risk", it.var, it.var_std_error),
        row("expected shortfall", it.expected_shortfall, it.expected_shortfall_std_error),
        row("expected gain", it.expected_gain, it.expected_gain_std_error),
    ];
    Table::block(format!("The whole book in {:.0} days", 365.0 * it.horizon), ["", "amount", "std error"], rows)
}

fn profile(set: &NettingSet) -> Block {
    let decimals = decimals_for(peak(set, |it| it.epe.max(it.ene).max(it.pfe)), 5);
    let row = |it: &ExposurePoint| {
        let figures = [it.epe, it.epe_std_error, it.ene, it.ene_std_error, it.pfe, it.pfe_std_error, it.ee];
        let when = [Cell::words(it.date.as_deref().unwrap_or("")), Cell::fixed(it.time, 2)];
        when.into_iter().chain(figures.map(|figure| Cell::fixed(figure, decimals))).collect::<Vec<_>>()
    };
    let dates = if set.profile.iter().any(|point| point.date.is_some()) { "date" } else { "" };
    let headings = [dates, "years", "EPE", "std error", "ENE", "std error", "PFE", "std error", "EE"];
    Table::block(format!("Profile of {}", set.id), headings, set.profile.iter().map(row))
}

fn charts(set: &NettingSet) -> [Figure; 2] {
    let line = |label: &str, of: fn(&ExposurePoint) -> f64| Series {
        label: label.to_owned(),
        ..Series::new(Style::Line, set.profile.iter().map(|it| (it.time, of(it), 0.0)))
    };
    let chart = |title: String, series: Vec<Series>| {
        Figure::Chart(Chart { title, x_label: "years".to_owned(), series, ..Chart::default() })
    };
    let drift = Series::new(Style::Dots, set.profile.iter().map(|it| (it.time, it.drift, 1.96 * it.drift_std_error)));
    [
        chart(set.id.clone(), vec![line("EPE", |it| it.epe), line("ENE", |it| it.ene), line("PFE", |it| it.pfe)]),
        chart(format!("{}: drift", set.id), vec![drift]),
    ]
}

fn drift_row(name: &str, time: f64, drift: f64, error: f64) -> Vec<Cell> {
    [vec![Cell::words(name), Cell::fixed(time, 2)], with_error(drift, error).into()].concat()
}

fn drifts(sets: &[NettingSet]) -> Block {
    let row = |set: &NettingSet| {
        let worst = set.profile.iter().max_by(|a, b| a.drift.abs().total_cmp(&b.drift.abs()))?;
        Some(drift_row(&set.id, worst.time, worst.drift, worst.drift_std_error))
    };
    let caption =
        "Check: the mean discounted value, plus what has been paid, less today's price, where it is furthest from zero";
    Table::block(caption, ["netting set", "years", "drift", "std error"], sets.iter().filter_map(row))
}

fn checks(sets: &[NettingSet]) -> Block {
    let mut checks: Vec<&RegressionCheck> = sets.iter().flat_map(|set| &set.checks).collect();
    let mut caption = "The same for each trade that is valued by regression".to_owned();
    if checks.len() > MOST_IN_FULL {
        let errors = |it: &RegressionCheck| it.drift.abs() / it.std_error.max(f64::MIN_POSITIVE);
        checks.sort_by(|a, b| errors(b).total_cmp(&errors(a)));
        checks.truncate(MOST_IN_FULL);
        caption += &format!(": the {MOST_IN_FULL} with the most standard errors");
    }
    let rows = checks.iter().map(|it| drift_row(&it.id, it.time, it.drift, it.std_error));
    Table::block(caption, ["trade", "years", "drift", "std error"], rows)
}
