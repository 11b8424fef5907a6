//! Lines and points on two axes.

use super::{Frame, TOP, pixel, upright};
use crate::report::format::tidy;
use maud::{Markup, html};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const LEGEND_ROW: f64 = 14.0;

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Joined by a line.
    Line,
    /// By a thinner one, as a sample path is.
    Hairline,
    /// As dots, as measurements are.
    Dots,
    /// As rings, as given values are.
    Rings,
}

/// Some points.
#[derive(Clone, Debug)]
pub struct Series {
    /// Its entry in the legend, if it is not empty.
    pub label: String,
    /// How it is drawn.
    pub style: Style,
    /// `(x, y, half the error bar)`.
    pub points: Vec<(f64, f64, f64)>,
}

impl Series {
    /// One with no entry in the legend.
    pub fn new(style: Style, points: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self { label: String::new(), style, points: points.into_iter().collect() }
    }

    fn draw(&self, colour: &str, at: impl Fn(f64, f64) -> (f64, f64)) -> Markup {
        let places: Vec<(f64, f64)> = self.points.iter().map(|&(x, y, _)| at(x, y)).collect();
        let bar = |&(x, y, half): &(f64, f64, f64)| {
            let ((x, low), (_, high)) = (at(x, y - half), at(x, y + half));
            format!("M{} {low}h4m-2 0V{high}m-2 0h4", pixel(x - 2.0))
        };
        let bars: String = self.points.iter().filter(|point| point.2 > 0.0).map(bar).collect();
        let is_joined = matches!(self.style, Style::Line | Style::Hairline) && places.len() > 1;
        let width = if self.style == Style::Hairline { 0.7 } else { 1.4 };
        html! {
            g stroke=(colour) stroke-width=(width) fill="none" {
                @if is_joined {
                    polyline points=(places.iter().map(|(x, y)| format!("{x},{y} ")).collect::<String>()) {}
                } @else if self.style == Style::Rings {
                    @for (x, y) in &places { circle cx=(x) cy=(y) r="3" {} }
                } @else {
                    @for (x, y) in &places { circle cx=(x) cy=(y) r="1.5" fill=(colour) {} }
                }
                @if !bars.is_empty() { path d=(bars) {} }
            }
        }
    }
}

/// Some series on common axes.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    /// What stands above it.
    pub title: String,
    /// What stands under it.
    pub x_label: String,
    /// What stands beside it.
    pub y_label: String,
    /// The names of the places 0, 1, 2 and so on along the horizontal axis, if those are separate cases.
    pub cases: Vec<String>,
    /// Each takes the next colour.
    pub series: Vec<Series>,
}

impl Chart {
    pub(super) fn draw(&self, frame: Frame) -> Markup {
        let left = if self.y_label.is_empty() { 42.0 } else { 58.0 };
        let right = frame.width - 12.0;
        let bottom = TOP + frame.height;
        let points = || self.series.iter().flat_map(|series| &series.points);
        let y = Axis::round(points().flat_map(|(_, y, bar)| [y - bar, y + bar]), (bottom, TOP));
        let x = match self.cases.is_empty() {
            true => Axis::round(points().map(|point| point.0), (left, right)),
            false => Axis::of_cases(&self.cases, (left, right)),
        };

        let coloured = || self.series.iter().zip(COLOURS.iter().cycle());
        let legend: Vec<_> = coloured().filter(|(series, _)| !series.label.is_empty()).collect();
        let columns = if frame.is_a_file { 2 } else { 1 };
        let legend_top = bottom + 35.0;
        let content = html! {
            @for (tick, label) in &x.ticks {
                path d={ "M" (x.at(*tick)) " " (TOP) "V" (bottom) } stroke="#e6e9ee" {}
                text x=(x.at(*tick)) y=(bottom + 13.0) text-anchor="middle" { (label) }
            }
            @for (tick, label) in &y.ticks {
                path d={ "M" (left) " " (y.at(*tick)) "H" (right) } stroke=(if *tick == 0.0 { "#aab2bf" } else { "#e6e9ee" }) {}
                text x=(left - 5.0) y=(pixel(y.at(*tick) + 3.0)) text-anchor="end" { (label) }
            }
            text x=((left + right) / 2.0) y=(bottom + 27.0) text-anchor="middle" { (self.x_label) }
            (upright(&self.y_label, (TOP + bottom) / 2.0))
            @for (series, colour) in coloured() { (series.draw(colour, |across, up| (x.at(across), y.at(up)))) }
            @for (n, (series, colour)) in legend.iter().enumerate() {
                @let start = 20.0 + (n % columns) as f64 * (frame.width - 20.0) / columns as f64;
                (legend_entry(series, colour, start, legend_top + (0.5 + (n / columns) as f64) * LEGEND_ROW))
            }
        };
        frame.around(&self.title, left, legend_top + legend.len().div_ceil(columns) as f64 * LEGEND_ROW, &content)
    }
}

fn legend_entry(series: &Series, colour: &str, start: f64, middle: f64) -> Markup {
    let offsets: &[f64] = if matches!(series.style, Style::Line | Style::Hairline) { &[0.0, 14.0] } else { &[7.0] };
    let sample = Series::new(series.style, offsets.iter().map(|offset| (start + offset, middle, 0.0)));
    html! {
        (sample.draw(colour, |x, y| (x, y)))
        text x=(start + 19.0) y=(middle + 3.0) { (series.label) }
    }
}

/// A range of values laid over a range of pixels.
struct Axis {
    ends: (f64, f64),
    pixels: (f64, f64),
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// One with round ends that holds the values.
    fn round(values: impl Iterator<Item = f64>, pixels: (f64, f64)) -> Self {
        let range = values.map(|value| (value, value)).reduce(|(low, high), (x, _)| (low.min(x), high.max(x)));
        let (mut low, mut high) = range.unwrap_or_default();
        if high - low < 1e-4 * high.abs().max(0.1) {
            let margin = 0.1 * high.abs().max(0.1);
            (low, high) = (low - margin, high + margin);
        }
        let rough = (high - low) / 5.0;
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0) * power;
        let first = (low / step + 1e-9).floor() as i64;
        let last = (high / step - 1e-9).ceil() as i64;
        let ticks = (first..=last).map(|n| n as f64 * step).map(|tick| (tick, tidy(tick).to_string()));
        Self { ends: (first as f64 * step, last as f64 * step), pixels, ticks: ticks.collect() }
    }

    fn of_cases(names: &[String], pixels: (f64, f64)) -> Self {
        let ticks = names.iter().enumerate().map(|(n, name)| (n as f64, name.clone()));
        Self { ends: (-0.5, names.len() as f64 - 0.5), pixels, ticks: ticks.collect() }
    }

    fn at(&self, value: f64) -> f64 {
        let share = (value - self.ends.0) / (self.ends.1 - self.ends.0);
        pixel(self.pixels.0 + share * (self.pixels.1 - self.pixels.0))
    }
}
