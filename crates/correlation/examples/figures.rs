//! Prints the measured figures in `docs/correlation.md`.
//!
//! An optional argument names a history to fit: a CSV file with a header such as `date,3M,6M,1Y` and decimal zero
//! rates.

use correlation::{Cross, Form, Loadings, estimate, optimised_angles, principal_components};
use ndarray::Array2;
use std::error::Error;
use std::time::{Duration, Instant};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let dates: Vec<f64> = (0..=120).map(|i| 0.25 * i as f64).collect();
    reduction(&dates[..120])?;
    std::env::args().nth(1).map_or(Ok(()), |path| history(&path, &dates))
}

/// The result, and the best time of five.
fn timed<T>(work: impl Fn() -> core_types::Result<T>) -> Result<(T, Duration)> {
    let mut best = Duration::MAX;
    for _ in 0..5 {
        let start = Instant::now();
        work()?;
        best = best.min(start.elapsed());
    }
    Ok((work()?, best))
}

fn reduction(times: &[f64]) -> Result<()> {
    let rates = Form::Exponential { long_run: 0.5, decay: 0.2 };
    let vols = Form::Exponential { long_run: 0.7, decay: 0.1 };
    let skews = vec![-0.2; times.len()];
    for cross in [Cross::Orthogonal, Cross::RebonatoWhite { decay: 0.05, decay_above: None }] {
        for factors in [Some(8), None] {
            let (loadings, time) = timed(|| Loadings::joint(times, &rates, &vols, &cross, &skews, factors))?;
            let (change, turning) = (loadings.adjustment().largest_change, timed(|| loadings.with_skews(&skews))?.1);
            let (name, factors) = (cross.name(), loadings.factors());
            println!("{name}, {factors} factors: {time:.1?}, largest change {change:.1e}, new skews {turning:.1?}");
        }
    }
    let target = rates.matrix(times)?;
    let components = timed(|| principal_components(target.view(), 5))?;
    for (name, (rows, time)) in [("components", components), ("angles", timed(|| optimised_angles(target.view(), 5))?)]
    {
        let error = (rows.dot(&rows.t()) - &target).pow2().sum().sqrt() / times.len() as f64;
        println!("5 factors by {name}: {time:.1?}, rms error {error:.4}");
    }
    Ok(())
}

fn history(path: &str, dates: &[f64]) -> Result<()> {
    let text = std::fs::read_to_string(path)?;
    let mut lines = text.lines().map(|line| line.split(',').skip(1));
    let years = |label: &str| match label.strip_suffix('M') {
        Some(months) => months.parse().map(|months: f64| months / 12.0),
        None => label.trim_end_matches('Y').parse(),
    };
    let pillars = lines.next().into_iter().flatten().map(years).collect::<std::result::Result<Vec<f64>, _>>()?;
    let rates = lines.flatten().map(str::parse).collect::<std::result::Result<Vec<f64>, _>>()?;
    let curves = Array2::from_shape_vec((rates.len() / pillars.len().max(1), pillars.len()), rates)?;

    let (found, time) = timed(|| estimate(&pillars, curves.view(), dates))?;
    println!("{} changes: {time:.1?}", found.changes);
    let parametric = ["exponential", "schoenmakers-coffey", "doust", "lesniewski"].map(Form::named);
    let lists = [Form::SchoenmakersCoffeySemi { deltas: Vec::new() }, Form::DoustFree { b: Vec::new() }].map(Ok);
    for form in parametric.into_iter().chain(lists) {
        let form = form?;
        let (fit, time) = timed(|| form.fit(&dates[..dates.len() - 1], found.matrix.view()))?;
        let values = if fit.form.parameters().len() < 5 { format!("{:.3?}", fit.form) } else { form.name().to_owned() };
        println!("{values}: {time:.1?}, rms error {:.3}, converged {}", fit.rms_error, fit.converged);
    }
    Ok(())
}
