//! A matrix in colours.

use super::{Frame, TOP, pixel, upright};
use crate::report::format::tidy;
use maud::{Markup, html};
use ndarray::Array2;

/// More cells than this along a side would swell the page, and show nothing new.
const MOST_CELLS: usize = 40;
const LEFT: f64 = 42.0;

/// Blue at −1, white at 0 and red at 1.
pub(in crate::report) fn colour(heat: f64) -> String {
    let full = if heat < 0.0 { [33.0, 102.0, 172.0] } else { [200.0, 50.0, 40.0] };
    let [r, g, b] = full.map(|channel: f64| (255.0 + heat.abs() * (channel - 255.0)).round() as u8);
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// A matrix, with its first row at the top.
#[derive(Clone, Debug, Default)]
pub struct HeatMap {
    /// What stands above it.
    pub title: String,
    /// What stands under it.
    pub x_label: String,
    /// What stands beside it.
    pub y_label: String,
    /// The name of each row.
    pub rows: Vec<String>,
    /// The name of each column.
    pub columns: Vec<String>,
    /// The cells.
    pub values: Array2<f64>,
    /// The size of a value that is coloured fully.
    pub full: f64,
}

impl HeatMap {
    pub(super) fn draw(&self, frame: Frame) -> Markup {
        let width = frame.width - 90.0;
        let height = frame.height.max(190.0);
        let shown = |count: usize| Vec::from_iter((0..count).step_by(count.div_ceil(MOST_CELLS).max(1)));
        let rows = shown(self.rows.len());
        let columns = shown(self.columns.len());
        let cell_width = width / columns.len().max(1) as f64;
        let cell_height = height / rows.len().max(1) as f64;
        let labelled = |shown: &[usize], most: usize| {
            Vec::from_iter(shown.iter().copied().enumerate().step_by(shown.len().div_ceil(most).max(1)))
        };
        let content = html! {
            g transform={ "translate(" (LEFT) " " (TOP) ") scale(" (cell_width) " " (cell_height) ")" } shape-rendering="crispEdges" {
                @for (row, &i) in rows.iter().enumerate() { @for (column, &j) in columns.iter().enumerate() {
                    rect x=(column) y=(row) width="1" height="1" fill=(colour((self.values[[i, j]] / self.full).clamp(-1.0, 1.0))) {}
                } }
            }
            @for (n, j) in labelled(&columns, (width / 27.0) as usize) {
                text x=(pixel(LEFT + (n as f64 + 0.5) * cell_width)) y=(TOP + height + 12.0) text-anchor="middle" { (self.columns[j]) }
            }
            @for (n, i) in labelled(&rows, 14) {
                text x=(LEFT - 5.0) y=(pixel(TOP + (n as f64 + 0.5) * cell_height + 3.0)) text-anchor="end" { (self.rows[i]) }
            }
            text x=(LEFT + width / 2.0) y=(TOP + height + 26.0) text-anchor="middle" { (self.x_label) }
            (upright(&self.y_label, TOP + height / 2.0))
            (self.scale(LEFT + width + 8.0, height))
        };
        frame.around(&self.title, LEFT, TOP + height + 31.0, &content)
    }

    fn scale(&self, left: f64, height: f64) -> Markup {
        html! {
            @for step in 0..=10 {
                @let heat = f64::from(5 - step) / 5.0;
                @let top = pixel(TOP + f64::from(step) * height / 11.0);
                rect x=(left) y=(top) width="9" height=(pixel(height / 11.0)) fill=(colour(heat)) {}
                @if step % 5 == 0 { text x=(left + 13.0) y=(pixel(top + 12.0)) { (tidy(heat * self.full)) } }
            }
        }
    }
}
