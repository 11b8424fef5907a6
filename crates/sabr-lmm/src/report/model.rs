//! A market model's shape.

use super::block::Block;
use super::format::{counted, fixed, tidy};
use super::plot::{Chart, Figure, HeatMap, Series, Style};
use core_types::ForwardCurve;
use lmm_models::{Kind, Model};
use ndarray::Array2;
use vol_functions::{StochasticAbcd, Surface};

pub(super) fn blocks(model: &Model) -> Vec<Block> {
    let (curve, repair) = (model.curve(), model.loadings().repair());
    let change = repair.unwrap_or_else(|| model.loadings().largest_change());
    let mut facts = format!(
        "A {} model of {} to {:.2} years, with a shift of {}% and {}.",
        model.kind(),
        counted(curve.count(), "forward"),
        curve.times()[curve.count()],
        tidy((model.shift() * 1e5).round() / 1e3),
        counted(model.loadings().factors(), "Brownian driver"),
    );
    if repair.is_some() || change >= 0.0005 {
        let cause = if repair.is_some() { "Repair and rank reduction move" } else { "Rank reduction moves" };
        facts += &format!(" {cause} a correlation by up to {change:.4}.");
    }
    if let Some(ceiling) = model.vol_ceiling() {
        facts += &format!(" No volatility counts for more than {ceiling:.1} times today's.");
    }
    vec![
        Block::Text(facts),
        Block::Figures("Curve and volatility".to_owned(), charts(model)),
        Block::Figures("Corrections to the time-homogeneous form".to_owned(), surfaces(model)),
        Block::Figures("Correlations, as simulated".to_owned(), matrices(model)),
    ]
}

fn chart(title: &str, x_label: &str, points: Vec<(f64, f64, f64)>) -> Figure {
    let series = vec![Series::new(Style::Line, points)];
    Figure::Chart(Chart { title: title.into(), x_label: x_label.into(), series, ..Chart::default() })
}

pub(super) fn by_forward(curve: &ForwardCurve, title: &str, values: &[f64]) -> Figure {
    let line = curve.times().iter().zip(values).map(|(time, value)| (*time, *value, 0.0));
    chart(title, "years to the forward's start", line.collect())
}

fn charts(model: &Model) -> Vec<Figure> {
    let (curve, kind) = (model.curve(), model.kind());
    let by_forward = |title: &str, values: &[f64]| by_forward(curve, title, values);
    let by_time = |title: &str, x_label, value: &dyn Fn(f64) -> f64| {
        // Closer points at the start, where the hump is.
        let times = (0..=200).map(|n| (f64::from(n) / 200.0).powi(2) * curve.times()[curve.count()].floor().max(1.0));
        chart(title, x_label, times.map(|time| (time, value(time), 0.0)).collect())
    };
    let has_g = !matches!(kind, Kind::HaganLesniewski | Kind::MercurioMorini);
    let mut charts = vec![by_forward("forward, %", &curve.forwards().iter().map(|f| 100.0 * f).collect::<Vec<_>>())];
    if let Some(process) = model.stochastic_abcd() {
        charts.push(by_time("g today", "years to expiry", &StochasticAbcd::shape(process.initial_state())));
    } else if model.rate_correlation().is_none() {
        let lengths: Vec<f64> = (1..curve.count()).map(|i| model.g_between(i, 0, 0.0, 0.0)).collect();
        charts.extend((!lengths.is_empty()).then(|| by_forward("length of the loadings", &lengths)));
    } else if has_g {
        charts.push(by_time("g", "years to expiry", &|tau| model.g().value(tau)));
    }
    charts.push(by_forward(if has_g { "k" } else { "sigma" }, model.k()));
    if kind.is_sabr() {
        charts.push(by_time("h", "years to expiry", &|tau| model.h().value(tau)));
        charts.extend(kind.has_vol_per_forward().then(|| by_forward("xi", model.xi())));
        charts.push(by_forward("skew", model.skew()));
    }
    for (title, factor) in [("calendar", model.calendar()), ("h_calendar", model.h_calendar())] {
        charts.extend(factor.map(|factor| by_time(title, "years from today", &|time| factor.value(time))));
    }
    charts
}

fn surfaces(model: &Model) -> Vec<Figure> {
    let all = [
        ("g_surface, on ln g", model.g_surface()),
        ("h_surface, on ln h", model.h_surface()),
        ("skew_surface, on atanh skew", model.skew_surface()),
    ];
    let figure = |title: &str, surface: &Surface| {
        let (times, to_expiry) = (surface.times(), surface.to_expiry());
        let values =
            Array2::from_shape_fn((times.len(), to_expiry.len()), |(i, j)| surface.value(times[i], to_expiry[j]));
        let largest = values.fold(0.1, |largest, value| value.abs().max(largest));
        Figure::HeatMap(HeatMap {
            title: title.to_owned(),
            x_label: "years to expiry".to_owned(),
            y_label: "years from today".to_owned(),
            rows: years(times),
            columns: years(to_expiry),
            values,
            full: (10.0 * largest).ceil() / 10.0,
        })
    };
    all.into_iter().filter_map(|(title, surface)| Some(figure(title, surface?))).collect()
}

fn years(times: &[f64]) -> Vec<String> {
    times
        .iter()
        .map(|time| {
            format!("{time:.*}", if *time < 1.0 { 2 } else { 1 }).trim_end_matches('0').trim_end_matches('.').to_owned()
        })
        .collect()
}

pub(super) fn matrices(model: &Model) -> Vec<Figure> {
    let (loadings, times) = (model.loadings(), model.curve().times());
    let all = [
        ("forwards", Some(loadings.rate_correlation())),
        ("volatilities", loadings.vol_correlation()),
        ("forwards (rows) with volatilities", loadings.cross_correlation()),
    ];
    let figure = |title: &str, values: Array2<f64>| {
        let times = years(times.get(..values.nrows()).filter(|_| values.is_square())?);
        let (least, most) = values.iter().fold((1.0, -1.0), |(least, most), it| (it.min(least), it.max(most)));
        Some(Figure::HeatMap(HeatMap {
            title: title.to_owned(),
            x_label: format!("years to the start; from {} to {}", fixed(least, 2), fixed(most, 2)),
            rows: times.clone(),
            columns: times,
            values,
            full: 1.0,
            ..HeatMap::default()
        }))
    };
    all.into_iter().filter_map(|(title, values)| figure(title, values?)).collect()
}
