//! Draws a plot.

use std::ops::Range;

use anyhow::Result;
use plotters::coord::{Shift, types::RangedCoordf64};
use plotters::prelude::*;

use crate::reproduce::plot::Plot;
use crate::reproduce::series::{Origin, Series, Unit};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Canvas<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

const WIDTH: u32 = 720;
const HEIGHT: u32 = 420;
const LEGEND_ROW: u32 = 20;
const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

pub fn draw(plot: &Plot) -> Result<String> {
    let mut svg = String::new();
    let entries = if plot.is_matrix { 1 } else { plot.series.len() as u32 };
    let size = (WIDTH, HEIGHT + LEGEND_ROW * entries.div_ceil(2) + 8);
    paint(&SVGBackend::with_string(&mut svg, size).into_drawing_area(), plot)?;
    Ok(svg)
}

fn paint(whole: &Area, plot: &Plot) -> Result<()> {
    whole.fill(&WHITE)?;
    let (top, legend) = whole.split_vertically(HEIGHT);
    let canvas = axes(&top, plot)?;
    if plot.is_matrix {
        cells(&canvas, plot)?;
        legend.draw(&Rectangle::new([(84, 2), (96, 14)], COLOURS[0].filled()))?;
        legend.draw(&Text::new("the price depends on this cell", (108, 2), (FONT, 16)))?;
    } else {
        for (n, series) in plot.series.iter().enumerate() {
            let colour = COLOURS[n % COLOURS.len()];
            curve(&canvas, plot, n, colour)?;
            let corner = (40 + 340 * (n as i32 % 2), LEGEND_ROW as i32 * (n as i32 / 2));
            legend_entry(&legend, corner, series, plot.axis.is_list, colour)?;
        }
    }
    Ok(whole.present()?)
}

/// Draws the title, the grid and the labels, and returns the space that they frame.
fn axes<'a>(area: &Area<'a>, plot: &Plot) -> Result<Canvas<'a>> {
    let axis = &plot.axis;
    let count = axis.names.len();
    let across = if axis.is_list { -0.5..count as f64 - 0.5 } else { padded(axis.positions.iter().copied(), 0.03) };
    let bar_ends = plot
        .series
        .iter()
        .flat_map(|series| &series.points)
        .flat_map(|point| [-2.0, 2.0].map(|errors| (point.value + errors * point.std_error) * plot.unit.scale()));
    let up = if plot.is_matrix { plot.series.len() as f64..-1.0 } else { padded(bar_ends, 0.06) };
    let zero_line = (up.start < 0.0 && 0.0 < up.end).then_some([(across.start, 0.0), (across.end, 0.0)]);
    let mut chart = ChartBuilder::on(area)
        .caption(&plot.title, (FONT, 20))
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(72)
        .build_cartesian_2d(across, up)?;
    let number = |value: &f64| Unit::One.number(if value.abs() < 1e-12 { 0.0 } else { *value }, 6);
    let name = |position: &f64| match axis.positions.iter().position(|it| (it - position).abs() < 1e-6) {
        Some(n) => axis.names[n].clone(),
        None => String::new(),
    };
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style((FONT, 14))
        .axis_desc_style((FONT, 16))
        .x_labels(if axis.is_list { count + 1 } else { 12 })
        .x_label_formatter(if axis.is_list { &name } else { &number })
        .y_label_formatter(&number)
        .x_desc(&axis.label)
        .y_desc(plot.unit.label(plot.quantity))
        .draw()?;
    chart.draw_series(zero_line.map(|ends| PathElement::new(ends, BLACK.mix(0.5))))?;
    Ok(chart.plotting_area().clone())
}

/// The span of the values, and a share of it more at each end.
fn padded(values: impl Iterator<Item = f64>, share: f64) -> Range<f64> {
    let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let margin = share * if high > low { high - low } else { 1.0 };
    low - margin..high + margin
}

/// The width of the line that joins a series' points, if one does.
fn line_width(series: &Series, is_list: bool) -> Option<u32> {
    match series.origin {
        Origin::Sample => Some(1),
        Origin::Computed if !is_list => Some(2),
        _ => None,
    }
}

fn curve(canvas: &Canvas, plot: &Plot, n: usize, colour: RGBColor) -> Result<()> {
    let (series, scale) = (&plot.series[n], plot.unit.scale());
    // Separate cases stand side by side, so that equal values do not hide each other.
    let aside = if plot.axis.is_list { 0.14 * (n as f64 - (plot.series.len() - 1) as f64 / 2.0) } else { 0.0 };
    let places = plot.axis.positions.iter().zip(&series.points).map(|(x, point)| (x + aside, point.value * scale));
    if let Some(width) = line_width(series, plot.axis.is_list) {
        return Ok(canvas.draw(&PathElement::new(places.collect::<Vec<_>>(), colour.stroke_width(width)))?);
    }
    for ((x, y), point) in places.zip(&series.points) {
        if series.origin == Origin::Given {
            canvas.draw(&Cross::new((x, y), 4, colour.stroke_width(2)))?;
            continue;
        }
        canvas.draw(&Circle::new((x, y), 3, colour.filled()))?;
        if point.std_error > 0.0 {
            let ends = [-2.0, 2.0].map(|errors| (x, y + errors * point.std_error * scale));
            canvas.draw(&PathElement::new(ends, colour))?;
            for end in ends {
                canvas.draw(&(EmptyElement::at(end) + PathElement::new([(-4, 0), (4, 0)], colour)))?;
            }
        }
    }
    Ok(())
}

fn cells(canvas: &Canvas, plot: &Plot) -> Result<()> {
    for (row, series) in plot.series.iter().enumerate() {
        for (x, point) in plot.axis.positions.iter().zip(&series.points) {
            let corners = [-0.4, 0.4].map(|half| (x + half, row as f64 + half));
            let fill = if point.value == 0.0 { BLACK.mix(0.05) } else { COLOURS[0].mix(1.0) };
            canvas.draw(&Rectangle::new(corners, fill.filled()))?;
        }
    }
    Ok(())
}

fn legend_entry(area: &Area, (x, y): (i32, i32), series: &Series, is_list: bool, colour: RGBColor) -> Result<()> {
    let middle = (x + 10, y + 8);
    match line_width(series, is_list) {
        Some(width) => area.draw(&PathElement::new([(x, y + 8), (x + 20, y + 8)], colour.stroke_width(width)))?,
        None if series.origin == Origin::Given => area.draw(&Cross::new(middle, 4, colour.stroke_width(2)))?,
        None => area.draw(&Circle::new(middle, 3, colour.filled()))?,
    }
    let bars = if series.origin == Origin::Simulated { " (± 2 s.e.)" } else { "" };
    Ok(area.draw(&Text::new(format!("{}{bars}", series.label), (x + 28, y + 2), (FONT, 16)))?)
}
