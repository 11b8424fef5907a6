//! The workspace's one plotter: charts and heat maps as SVG, small enough for hundreds to share a page.

mod chart;
mod heat_map;

pub use chart::{Chart, Series, Style};
pub use heat_map::HeatMap;
pub(super) use heat_map::colour;

use maud::{Markup, html};

/// A picture.
#[derive(Clone, Debug)]
pub enum Figure {
    /// Lines and points.
    Chart(Chart),
    /// A matrix in colours.
    HeatMap(HeatMap),
}

impl Figure {
    /// To stand in a page beside others.
    pub(super) fn inline(&self) -> Markup {
        self.draw(Frame { width: 280.0, height: 136.0, is_a_file: false })
    }

    /// An SVG file of its own.
    pub fn to_file(&self) -> String {
        self.draw(Frame { width: 520.0, height: 250.0, is_a_file: true }).into_string()
    }

    fn draw(&self, frame: Frame) -> Markup {
        match self {
            Self::Chart(chart) => chart.draw(frame),
            Self::HeatMap(heat_map) => heat_map.draw(frame),
        }
    }
}

/// The room above a plot, for its title.
const TOP: f64 = 24.0;

#[derive(Clone, Copy)]
struct Frame {
    /// Of the whole picture.
    width: f64,
    /// Of a chart's plot, without its labels.
    height: f64,
    is_a_file: bool,
}

impl Frame {
    /// The picture, down to `bottom`, with its title starting at `left`.
    fn around(self, title: &str, left: f64, bottom: f64, content: &Markup) -> Markup {
        let namespace = self.is_a_file.then_some("http://www.w3.org/2000/svg");
        html! {
            svg xmlns=[namespace] viewBox={ "0 0 " (self.width) " " (bottom) } width=[self.is_a_file.then_some(720)]
                role="img" aria-label=(title) font-family="sans-serif" font-size="10" fill="#4a5565" {
                @if self.is_a_file { rect width="100%" height="100%" fill="white" {} }
                text x=(left) y="13" font-size="12" font-weight="600" fill="#1c2430" { (title) }
                (content)
            }
        }
    }
}

fn pixel(position: f64) -> f64 {
    (position * 10.0).round() / 10.0
}

/// The label of a vertical axis.
fn upright(label: &str, middle: f64) -> Markup {
    html! {
        @if !label.is_empty() {
            text transform={ "translate(10 " (pixel(middle)) ") rotate(-90)" } text-anchor="middle" { (label) }
        }
    }
}
