//! Draws a plot.

use crate::reproduce::plot::Plot;
use crate::reproduce::series::{Origin, Series};
use ndarray::Array2;
use sabr_lmm::internal::plot::{self, Chart, Figure, HeatMap, Style};

pub fn draw(plot: &Plot) -> String {
    if plot.is_matrix { Figure::HeatMap(heat_map(plot)) } else { Figure::Chart(chart(plot)) }.to_file()
}

fn chart(plot: &Plot) -> Chart {
    Chart {
        title: plot.title.clone(),
        x_label: plot.axis.label.clone(),
        y_label: plot.unit.label(plot.quantity),
        cases: if plot.axis.is_list { plot.axis.names.clone() } else { Vec::new() },
        series: plot.series.iter().enumerate().map(|(n, series)| drawn(plot, n, series)).collect(),
    }
}

fn drawn(plot: &Plot, n: usize, series: &Series) -> plot::Series {
    let style = match series.origin {
        Origin::Sample => Style::Hairline,
        Origin::Computed if !plot.axis.is_list => Style::Line,
        Origin::Given => Style::Rings,
        _ => Style::Dots,
    };
    // Separate cases stand side by side, so that equal values do not hide each other.
    let aside = if plot.axis.is_list { 0.14 * (n as f64 - (plot.series.len() - 1) as f64 / 2.0) } else { 0.0 };
    let scale = plot.unit.scale();
    let points = plot.axis.positions.iter().zip(&series.points);
    let points = points.map(|(x, point)| (x + aside, point.value * scale, 2.0 * point.std_error * scale));
    let bars = if series.origin == Origin::Simulated { " (± 2 s.e.)" } else { "" };
    plot::Series { label: format!("{}{bars}", series.label), style, points: points.collect() }
}

fn heat_map(plot: &Plot) -> HeatMap {
    let shape = (plot.series.len(), plot.axis.names.len());
    HeatMap {
        title: plot.title.clone(),
        x_label: format!("{}; the price depends on the coloured cells", plot.axis.label),
        y_label: plot.unit.label(plot.quantity),
        rows: (0..shape.0).map(|row| row.to_string()).collect(),
        columns: plot.axis.names.clone(),
        values: Array2::from_shape_fn(shape, |(row, column)| f64::from(plot.series[row].points[column].value != 0.0)),
        full: 1.0,
    }
}
