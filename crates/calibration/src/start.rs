//! The model that a fit starts from, and the knots of its term structures.

use crate::targets::Target;
use crate::{CalibrationOptions, Parameter, QuoteKind};
use core_types::document::Given;
use core_types::{Error, ForwardCurve, Result, VolType};
use correlation::{Cross, Form};
use lmm_models::{Kind, MeanReversion, Model, ModelBuilder};
use vol_functions::{Abcd, OrnsteinUhlenbeck, Piecewise, StochasticAbcd, VolFunction};

const DENSE: &[f64] =
    &[0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 12.0, 15.0, 17.5, 20.0, 22.5, 25.0];
const SPARSE: &[f64] = &[0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0];
const BY_EXPIRY: &[f64] = &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0, 15.0, 20.0];
const EARLY: &[f64] = &[0.0, 0.5, 1.0, 2.0, 5.0, 10.0];

/// Linear between the knots and flat beyond them.
pub(crate) fn interpolate(knots: &[f64], values: &[f64], at: f64) -> f64 {
    match knots.partition_point(|knot| *knot <= at) {
        0 => values[0],
        above if above == knots.len() => values[above - 1],
        above => {
            let share = (at - knots[above - 1]) / (knots[above] - knots[above - 1]);
            values[above - 1] + share * (values[above] - values[above - 1])
        }
    }
}

/// The model volatility that gives an average forward a normal volatility of 100 bp. Fitting in this unit keeps the
/// level apart from the shift and the exponent.
pub(crate) fn vol_unit(curve: &ForwardCurve, shift: f64, beta: f64) -> f64 {
    0.01 / (curve.forwards().iter().sum::<f64>() / curve.count() as f64 + shift).powf(beta)
}

pub(crate) fn abcd([a, b, c, d]: [f64; 4]) -> Result<Abcd> {
    Abcd::new(a, b, c, d)
}

/// The grid times at which a term structure may bend or break, as far as the targets can see it.
pub(crate) fn knots(parameter: Parameter, curve: &ForwardCurve, targets: &[Target]) -> Vec<f64> {
    let has_swaptions = targets.iter().any(|target| target.kind() == QuoteKind::Swaption);
    let first = targets.iter().map(|target| target.start).min().unwrap_or(0);
    let last = targets.iter().map(|target| target.end - 1).max().unwrap_or(0);
    let date = |years: f64| curve.times().partition_point(|time| *time < years - 0.1);
    let beyond = (5..24).map(|n| 5.0 * f64::from(n));
    let mut dates: Vec<usize> = if matches!(parameter, Parameter::Calendar | Parameter::HCalendar) {
        let seen = |target: &Target| if target.kind() == QuoteKind::Swaption { target.start } else { target.end - 1 };
        let latest = targets.iter().map(seen).max().unwrap_or(0).max(1);
        let breaks = if parameter == Parameter::Calendar { BY_EXPIRY } else { EARLY };
        breaks.iter().copied().chain(beyond).map(date).filter(|date| *date < latest).collect()
    } else {
        let years = if has_swaptions && parameter != Parameter::K { SPARSE } else { DENSE };
        let inner = years.iter().copied().chain(beyond).map(date).filter(|date| first < *date && *date < last);
        // A knot right beside the last would have nothing of its own to fit.
        let inner = inner.filter(|date| curve.times()[*date] < 0.95 * curve.times()[last]);
        [first].into_iter().chain(inner).chain([last]).collect()
    };
    dates.dedup();
    dates.into_iter().map(|date| curve.times()[date]).collect()
}

/// Yesterday's model on today's curve, or else typical values at the targets' level of volatility.
pub(crate) fn first_guess(curve: &ForwardCurve, targets: &[Target], options: &CalibrationOptions) -> Result<Model> {
    let (kind, start) = (options.chosen_kind(), options.start.as_ref());
    let lowest = curve.forwards().iter().fold(f64::INFINITY, |least, forward| forward.min(least));
    let shift = options.shift.or(start.map(Model::shift)).unwrap_or_else(|| default_shift(lowest, targets));
    if lowest + shift <= 0.0 {
        return Err(Error::invalid(format!(
            "a model with a shift of {shift} cannot hold this market's lowest forward of {lowest:.6}; use a shift above {:.4}",
            lowest.abs() + 5e-5
        )));
    }
    let builder = Model::builder(kind, curve.clone()).shift(shift);
    let builder = match start {
        Some(start) => carried_over(builder, curve, start)?,
        None => {
            let level = targets.iter().map(|target| target.normal_vol).sum::<f64>() / targets.len() as f64 / 0.01;
            let beta = if kind.is_lognormal() { 1.0 } else { options.beta.unwrap_or(0.5) };
            typical(
                builder,
                level * vol_unit(curve, shift, core_types::ensure::within("beta", beta, 0.0, 1.0)?),
                options,
            )?
        }
    };
    builder
        .given(options.beta.filter(|_| !kind.is_lognormal()), ModelBuilder::beta)
        .given(options.factors, ModelBuilder::factors)
        .given(options.rate_correlation.clone(), ModelBuilder::rate_correlation)
        .given(options.mean_reversion.map(MeanReversion::new), ModelBuilder::mean_reversion)
        .build()
}

/// Black quotes say that the market sees a barrier at their own shift, so the model's lies just below it.
fn default_shift(lowest_forward: f64, targets: &[Target]) -> f64 {
    let quoted =
        |target: &Target| if let VolType::Black { shift } = target.quote.vol_type { Some(shift) } else { None };
    match targets.iter().map(quoted).collect::<Option<Vec<f64>>>() {
        Some(shifts) => shifts.into_iter().fold(-lowest_forward, f64::max) + 0.005,
        None => (0.02 - lowest_forward).max(0.03),
    }
}

fn typical(builder: ModelBuilder, vol: f64, options: &CalibrationOptions) -> Result<ModelBuilder> {
    let shape = [0.0, 0.3 * vol, 0.5, 0.85 * vol];
    let g: VolFunction =
        if options.piecewise_g { Piecewise::new(SPARSE, vec![vol; SPARSE.len()])?.into() } else { abcd(shape)?.into() };
    let builder = builder.rate_correlation(Form::Exponential { long_run: 0.5, decay: 0.1 }).factors(5);
    let own_vols = |builder: ModelBuilder| {
        let builder = builder.beta(0.5).h(Abcd::new(0.35, 0.0, 0.5, 0.15)?).skew(0.0).factors(8);
        Ok(builder
            .vol_correlation(Form::Exponential { long_run: 0.7, decay: 0.1 })
            .cross_correlation(Cross::Orthogonal))
    };
    match options.chosen_kind() {
        Kind::Rebonato => own_vols(builder.g(g)),
        Kind::HaganLesniewski => own_vols(builder.k(vol)),
        Kind::MercurioMorini => Ok(builder.beta(0.5).k(vol).h(0.3).skew(0.0)),
        Kind::Cev => Ok(builder.beta(0.5).g(g)),
        Kind::JoshiRebonato => {
            let others = if options.only_d_stochastic { 0.0 } else { 0.2 };
            let vols = [others * vol, others * vol, others, 0.3];
            let [a, b, c, d] =
                [0, 1, 2, 3].map(|n| OrnsteinUhlenbeck::new(shape[n])?.with_vol(vols[n])?.with_speed(0.3));
            Ok(builder.stochastic_abcd(StochasticAbcd::new([a?, b?, c?, d?])?))
        }
        _ => Ok(builder.g(g)),
    }
}

/// Everything but a co-terminal mixing, which belongs to one day's curve.
fn carried_over(builder: ModelBuilder, curve: &ForwardCurve, start: &Model) -> Result<ModelBuilder> {
    let kind = start.kind();
    let rates =
        start.rate_correlation().ok_or_else(|| Error::invalid("a fit cannot start from explicit factor loadings"))?;
    let old_times = &start.curve().times()[..start.curve().count()];
    let moved = |values: &[f64]| -> Vec<f64> {
        curve.times()[..curve.count()].iter().map(|time| interpolate(old_times, values, *time)).collect()
    };
    Ok(builder
        .k(moved(start.k()))
        .rate_correlation(rates.clone())
        .given((!kind.is_lognormal()).then(|| moved(start.beta())), ModelBuilder::beta)
        .given(matches!(kind, Kind::Rebonato | Kind::Cev | Kind::Displaced).then(|| start.g().clone()), ModelBuilder::g)
        .given(kind.is_sabr().then(|| start.h().clone()), ModelBuilder::h)
        .given(kind.is_sabr().then(|| moved(start.skew())), ModelBuilder::skew)
        .given(start.vol_correlation().map(|_| moved(start.xi())), ModelBuilder::xi)
        .given(start.vol_correlation().cloned(), ModelBuilder::vol_correlation)
        .given(start.cross_correlation().cloned(), ModelBuilder::cross_correlation)
        .given(start.calendar().cloned(), ModelBuilder::calendar)
        .given(start.h_calendar().cloned(), ModelBuilder::h_calendar)
        .given(start.mean_reversion(), ModelBuilder::mean_reversion)
        .given(start.stochastic_abcd().copied(), ModelBuilder::stochastic_abcd)
        .given(start.factors(), ModelBuilder::factors))
}
