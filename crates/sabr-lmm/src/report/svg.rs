//! Charts and matrices as inline SVG.

use super::block::{Chart, Figure};
use super::format::{fixed, tidy};
use maud::{Markup, html};
use ndarray::Array2;

/// The plot's edges in a picture 280 wide.
const LEFT: f64 = 42.0;
const RIGHT: f64 = 268.0;
const TOP: f64 = 24.0;
const BOTTOM: f64 = 160.0;
/// More cells than this along a matrix's side would swell the page, and show nothing new.
const MOST_CELLS: usize = 40;

pub(super) fn figure(figure: &Figure) -> Markup {
    match figure {
        Figure::Chart(it) => chart(it),
        Figure::Matrix { title, times, values } => matrix(title, times, values),
    }
}

/// Blue at −1, white at 0 and red at 1.
pub(super) fn colour(heat: f64) -> String {
    let full = if heat < 0.0 { [33.0, 102.0, 172.0] } else { [200.0, 50.0, 40.0] };
    let [r, g, b] = full.map(|channel: f64| (255.0 + heat.abs() * (channel - 255.0)).round() as u8);
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// A range of values with round ends, laid over a range of pixels.
struct Axis {
    ticks: Vec<f64>,
    pixels: (f64, f64),
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, pixels: (f64, f64)) -> Self {
        let (mut low, mut high) = values.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
        if high - low < 1e-4 * high.abs().max(0.1) {
            let margin = 0.1 * high.abs().max(0.1);
            (low, high) = (low - margin, high + margin);
        }
        let rough = (high - low) / 5.0;
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0) * power;
        let (first, last) = ((low / step + 1e-9).floor() as i64, (high / step - 1e-9).ceil() as i64);
        Self { ticks: (first..=last).map(|n| n as f64 * step).collect(), pixels }
    }

    fn at(&self, value: f64) -> f64 {
        let (low, high) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        pixel(self.pixels.0 + (value - low) / (high - low) * (self.pixels.1 - self.pixels.0))
    }
}

fn pixel(position: f64) -> f64 {
    (position * 10.0).round() / 10.0
}

fn chart(Chart { title, x_label, line, marks }: &Chart) -> Markup {
    let x = Axis::new(line.iter().map(|point| point.0), (LEFT, RIGHT));
    let heights = line.iter().flat_map(|(_, y, bar)| [y - bar, y + bar]).chain(marks.iter().map(|mark| mark.1));
    let y = Axis::new(heights, (BOTTOM, TOP));
    let points: String = line.iter().map(|point| format!("{},{} ", x.at(point.0), y.at(point.1))).collect();
    let bar = |&(at, value, half): &(f64, f64, f64)| {
        format!("M{} {}h4m-2 0V{}m-2 0h4", pixel(x.at(at) - 2.0), y.at(value - half), y.at(value + half))
    };
    // A lone point has no line to show it, so it gets its bar's caps.
    let bars: String = line.iter().filter(|point| point.2 > 0.0 || line.len() == 1).map(bar).collect();
    html! {
        svg viewBox="0 0 280 195" role="img" aria-label=(title) {
            text.title x=(LEFT) y="13" { (title) }
            @for &tick in &x.ticks {
                path.grid d={ "M" (x.at(tick)) " " (TOP) "V" (BOTTOM) } {}
                text x=(x.at(tick)) y=(BOTTOM + 13.0) text-anchor="middle" { (tidy(tick)) }
            }
            @for &tick in &y.ticks {
                path.grid d={ "M" (LEFT) " " (y.at(tick)) "H" (RIGHT) } {}
                text x=(LEFT - 5.0) y=(pixel(y.at(tick) + 3.0)) text-anchor="end" { (tidy(tick)) }
            }
            text x=((LEFT + RIGHT) / 2.0) y=(BOTTOM + 27.0) text-anchor="middle" { (x_label) }
            polyline.line points=(points) {}
            @if !bars.is_empty() { path.line d=(bars) {} }
            @for &(at, value) in marks { circle.mark cx=(x.at(at)) cy=(y.at(value)) r="3" {} }
        }
    }
}

fn matrix(title: &str, times: &[f64], values: &Array2<f64>) -> Markup {
    const SIDE: f64 = 190.0;
    let shown: Vec<usize> = (0..times.len()).step_by(times.len().div_ceil(MOST_CELLS)).collect();
    let cell = SIDE / shown.len() as f64;
    let (least, most) = values.iter().fold((1.0, -1.0), |(least, most), it| (it.min(least), it.max(most)));
    html! {
        svg viewBox="0 0 280 245" role="img" aria-label=(title) {
            text.title x=(LEFT) y="13" { (title) }
            g transform={ "translate(" (LEFT) " " (TOP) ") scale(" (cell) ")" } {
                @for (row, &i) in shown.iter().enumerate() { @for (column, &j) in shown.iter().enumerate() {
                    rect x=(column) y=(row) width="1" height="1" fill=(colour(values[[i, j]])) {}
                } }
            }
            @for (n, &i) in shown.iter().enumerate().step_by(shown.len().div_ceil(6)) {
                @let (middle, label) = ((n as f64 + 0.5) * cell, pixel(times[i]));
                text x=(pixel(LEFT + middle)) y=(TOP + SIDE + 12.0) text-anchor="middle" { (label) }
                text x=(LEFT - 5.0) y=(pixel(TOP + middle + 3.0)) text-anchor="end" { (label) }
            }
            text x=(LEFT + SIDE / 2.0) y=(TOP + SIDE + 26.0) text-anchor="middle" {
                "years to the start; from " (fixed(least, 2)) " to " (fixed(most, 2))
            }
            @for step in 0..=10 {
                @let (heat, top) = (f64::from(5 - step) / 5.0, pixel(TOP + f64::from(step) * SIDE / 11.0));
                rect x=(LEFT + SIDE + 8.0) y=(top) width="9" height=(pixel(SIDE / 11.0)) fill=(colour(heat)) {}
                @if step % 5 == 0 { text x=(LEFT + SIDE + 21.0) y=(pixel(top + 12.0)) { (heat) } }
            }
        }
    }
}
