//! The index page: a table of verdicts, then each item's inputs, claims, plots and numbers.

use std::fmt::{self, Write};

use anyhow::Result;

use super::picture_name;
use crate::reproduce::claim::Claim;
use crate::reproduce::plot::Plot;
use crate::reproduce::{Item, Outcome};

const HEAD: &str = include_str!("head.html");

pub fn render(results: &[(Item, Result<Outcome>)]) -> Result<String> {
    let mut page = String::from(HEAD);
    page += "<table><tr><th>item<th>what<th>status<th>claims</tr>\n";
    for (item, outcome) in results {
        let (name, verdicts) = (item.name(), outcome.as_ref().map_or(badge("FAILS"), |it| verdicts(&it.claims)));
        writeln!(page, "<tr><td><a href='#{name}'>{name}</a><td>{}<td>{}<td>{verdicts}</tr>", item.title, item.status)?;
    }
    page += "</table>\n";
    for of_paper in results.chunk_by(|a, b| a.0.paper == b.0.paper) {
        let paper = of_paper[0].0.paper;
        writeln!(page, "<h2>{}</h2>", paper.citation)?;
        paper.not_drawn.iter().try_for_each(|what| writeln!(page, "<p><b>Not drawn.</b> {what}</p>"))?;
        for (item, outcome) in of_paper {
            let (name, title, status) = (item.name(), item.title, item.status);
            writeln!(page, "<h3 id='{name}'>{title}</h3>\n<p><code>{name}</code>, {status}.</p>")?;
            match outcome {
                Ok(outcome) => section(&mut page, item, outcome)?,
                Err(error) => writeln!(page, "<p>{} {}</p>", badge("FAILS"), escape(&format!("{error:#}")))?,
            }
        }
    }
    Ok(page)
}

fn badge(verdict: &str) -> String {
    format!("<span class='{}'>{verdict}</span>", verdict.to_lowercase().replace(' ', "-"))
}

fn verdicts(claims: &[Claim]) -> String {
    claims.iter().map(|claim| badge(claim.verdict())).collect::<Vec<_>>().join(" ")
}

fn section(page: &mut String, item: &Item, outcome: &Outcome) -> fmt::Result {
    writeln!(page, "<p><b>Inputs.</b> {}</p>\n<table>", escape(&outcome.inputs))?;
    for claim in &outcome.claims {
        let reason = claim.reason().map_or(String::new(), |text| format!("<br><i>{}</i>", escape(text)));
        let (verdict, statement) = (badge(claim.verdict()), escape(&claim.statement));
        writeln!(page, "<tr><td>{verdict}<td>{statement}{reason}<td>{}</tr>", claim.evidence())?;
    }
    writeln!(page, "</table>")?;
    for (n, plot) in outcome.plots.iter().enumerate() {
        write!(page, "<img src='{}' alt=\"{}\">", picture_name(item, n), escape(&plot.title))?;
    }
    writeln!(page, "\n<details><summary>The numbers (<a href='{}.csv'>CSV</a>)</summary>", item.name())?;
    outcome.plots.chunk_by(|a, b| a.axis == b.axis).try_for_each(|plots| numbers(page, plots))?;
    writeln!(page, "</details>")
}

/// One table for plots that share an axis, so that a difference stands beside what it compares.
fn numbers(page: &mut String, plots: &[Plot]) -> fmt::Result {
    let axis = &plots[0].axis;
    let columns = || plots.iter().flat_map(|plot| plot.series.iter().map(|series| (plot.unit, series)));
    write!(page, "<table class='numbers'><tr><th rowspan=2>{}", axis.label)?;
    for plot in plots {
        write!(page, "<th colspan={}>{}<br>{}", plot.series.len(), plot.title, plot.unit.label(plot.quantity))?;
    }
    write!(page, "</tr><tr>")?;
    columns().try_for_each(|(_, series)| write!(page, "<th>{}", escape(&series.label)))?;
    for (n, name) in axis.names.iter().enumerate() {
        write!(page, "</tr>\n<tr><td>{name}")?;
        columns().try_for_each(|(unit, series)| write!(page, "<td>{}", unit.with_error(series.points[n], 5)))?;
    }
    writeln!(page, "</tr></table>")
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}
