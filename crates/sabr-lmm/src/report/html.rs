//! A report as one page. The templates escape all text.

use super::block::{Block, Table};
use super::{Report, plot, printable};
use maud::{DOCTYPE, Markup, PreEscaped, html};

/// The browser itself then refuses any script, and any resource from elsewhere.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

pub(super) fn render(report: &Report) -> String {
    let title = printable(&report.title);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { (title) }
                nav {
                    @for (n, (heading, _)) in report.sections.iter().enumerate() { a href={ "#s" (n) } { (heading) } }
                }
                @if !report.warnings.is_empty() {
                    aside { h3 { "Warnings" } (list(&report.warnings)) }
                }
                @for (n, (heading, blocks)) in report.sections.iter().enumerate() {
                    section id={ "s" (n) } {
                        h2 { (heading) }
                        @for block in blocks.iter().filter(|block| !block.is_empty()) { (captioned(block)) }
                    }
                }
                footer { "sabr-lmm " (env!("CARGO_PKG_VERSION")) }
            }
        }
    };
    page.into_string()
}

fn captioned(block: &Block) -> Markup {
    let caption = printable(block.caption());
    html! {
        @match block {
            Block::Text(_) => (body(block)),
            Block::Detail(_) => details { summary { (caption) } (body(block)) },
            _ => { h3 { (caption) } (body(block)) },
        }
    }
}

fn body(block: &Block) -> Markup {
    match block {
        Block::Text(text) => html! { p { (printable(text)) } },
        Block::List(_, items) => list(items),
        Block::Table(it) => table(it),
        Block::Figures(_, figures) => html! { .figures { @for figure in figures { (figure.inline()) } } },
        Block::Detail(block) => body(block),
    }
}

fn list(items: &[String]) -> Markup {
    html! { ul { @for item in items { li { (printable(item)) } } } }
}

/// Short of the full colour, so that the number stays legible.
fn shade(heat: f64) -> String {
    format!("background:{}", plot::colour(0.75 * heat.clamp(-1.0, 1.0)))
}

fn table(table: &Table) -> Markup {
    let classes: Vec<_> = (0..table.headings.len()).map(|column| table.is_words(column).then_some("words")).collect();
    html! {
        .scroll { table {
            thead { tr {
                @for (text, class) in table.headings.iter().zip(&classes) { th class=[class] { (printable(text)) } }
            } }
            tbody { @for row in &table.rows { tr {
                @for (cell, class) in row.iter().zip(&classes) {
                    td class=[class] style=[cell.heat.map(shade)] { (printable(&cell.text)) }
                }
            } } }
        } }
    }
}
