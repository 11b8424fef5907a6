//! A report as aligned text.

use super::block::{Block, Table};
use super::{Report, printable};
use unicode_width::UnicodeWidthStr;

pub(super) fn render(report: &Report, with_details: bool) -> String {
    let mut paragraphs = Vec::new();
    for (heading, blocks) in &report.sections {
        paragraphs.push(format!("{heading}\n{}\n", "=".repeat(heading.len())));
        paragraphs.extend(blocks.iter().filter(|it| !it.is_empty()).filter_map(|it| paragraph(it, with_details)));
    }
    paragraphs.join("\n")
}

fn paragraph(block: &Block, with_details: bool) -> Option<String> {
    let lines = match block {
        Block::Text(text) => return Some(printable(text) + "\n"),
        Block::List(_, items) => items.iter().map(|item| printable(item)).collect(),
        Block::Table(table) => table_lines(table),
        Block::Detail(block) if with_details => return paragraph(block, true),
        Block::Detail(_) | Block::Figures(..) => return None,
    };
    let body: String = lines.iter().map(|line| format!("  {}\n", line.trim_end())).collect();
    Some(format!("{}\n{body}", printable(block.caption())))
}

fn table_lines(table: &Table) -> Vec<String> {
    let headings = table.headings.iter().map(|heading| printable(heading)).collect();
    let cells = table.rows.iter().map(|row| row.iter().map(|cell| printable(&cell.text)).collect());
    let rows: Vec<Vec<String>> = [headings].into_iter().chain(cells).collect();
    let column = |n: usize| (rows.iter().map(|row| row[n].width()).max().unwrap_or(0), table.is_words(n));
    let columns: Vec<(usize, bool)> = (0..table.headings.len()).map(column).collect();
    let padded = |(text, &(width, is_words)): (&String, &(usize, bool))| {
        let padding = " ".repeat(width - text.width());
        if is_words { format!("{text}{padding}") } else { format!("{padding}{text}") }
    };
    rows.iter().map(|row| row.iter().zip(&columns).map(padded).collect::<Vec<_>>().join("  ")).collect()
}
