//! The model that a fit starts from.

use crate::parameters::{DEFAULT_VOL_CEILING, SPARSE_KNOTS, interpolate};
use crate::record::Record;
use crate::selection::Selection;
use crate::targets::Target;
use crate::typical::{
    TYPICAL_G, TYPICAL_H, TYPICAL_NOISE, TYPICAL_RATE_CORRELATION, TYPICAL_SPEED, TYPICAL_VOL_CORRELATION,
    typical_factors, vol_unit,
};
use crate::{CalibrationOptions, Parameter, QuoteKind, paper};
use core_types::document::Given;
use core_types::{Error, ForwardCurve, Market, Result, SabrQuote, VolType};
use correlation::Cross;
use lmm_models::{FactorKind, Kind, MeanReversion, Model, ModelBuilder, ShortRate};
use vol_functions::{Abcd, OrnsteinUhlenbeck, Piecewise, StochasticAbcd, Surface, VolFunction};

/// Between neighbouring Gaussian factors, which then give a hump. From independent ones, fits to the EUR markets'
/// swaptions end in a minimum that has none.
const HUMP_CORRELATION: f64 = -0.7;

/// The first guess, and the options as the market completes them. Quotes that the guess cannot price are left out.
pub(crate) fn prepare(
    market: &Market,
    selection: &mut Selection,
    options: &CalibrationOptions,
    yesterday: Option<&Record>,
) -> Result<(Model, CalibrationOptions)> {
    use Parameter::{Beta, H, HCalendar, Shift, Skew, VolCorrelation, Xi};
    if options.chosen_kind().is_short_rate() {
        return Ok((first_short_rate(&selection.curve, &selection.chosen, options)?, options.clone()));
    }
    let mut options = with_given_smiles(options, market.sabr_quotes());
    let ceiling = ceiling(&mut options, selection.quotes_tails(), yesterday).filter(|it| *it != f64::INFINITY);
    let guess = first_guess(&selection.curve, &selection.chosen, &options)?;
    let mut guess = guess.to_builder().given(ceiling, ModelBuilder::vol_ceiling).build()?;
    if selection.chosen.iter().all(Target::is_at_the_money) {
        // At-the-money quotes say nothing of a smile.
        guess = with_smile_of_caps(guess, &selection.usable, &options)?;
        options.fixed.extend([Beta, Shift, H, HCalendar, Xi, Skew, VolCorrelation]);
    } else if !guess.kind().is_sabr() {
        // These kinds miss a smile by several bp, and would bend `k` to chase it.
        options.smoothness *= 4.0;
    }
    selection.keep_above_barrier(&guess, &options)?;
    Ok((guess, options))
}

/// The ceiling to start with. One that a user chose carries over, and one that only yesterday's quotes fixed does not.
fn ceiling(options: &mut CalibrationOptions, is_quoted: bool, yesterday: Option<&Record>) -> Option<f64> {
    let by_default = (options.chosen_kind().is_sabr() && !options.paper).then_some(DEFAULT_VOL_CEILING);
    let Some(of_start) = options.start.as_ref().map(Model::vol_ceiling) else {
        return options.vol_ceiling.or(by_default);
    };
    if !options.moves(Parameter::VolCeiling) {
        return options.vol_ceiling.or(of_start);
    }
    match yesterday {
        _ if options.paper => None,
        Some(record) if !is_quoted && record.held_ceiling() => {
            options.fixed.push(Parameter::VolCeiling);
            of_start
        }
        Some(_) if !is_quoted => by_default,
        _ => of_start.or(by_default),
    }
}

/// SABR parameters in the market bring their exponent and shift, unless the user sets others.
fn with_given_smiles(options: &CalibrationOptions, smiles: &[SabrQuote]) -> CalibrationOptions {
    let mut options = options.clone();
    if let Some(first) = smiles.first().filter(|_| options.chosen_kind().is_sabr() && options.start.is_none()) {
        options.beta.get_or_insert(first.beta);
        // Hagan's normal model has no barrier, so its shift says nothing about where one should be.
        options.shift = options.shift.or((first.beta > 0.0).then_some(first.shift));
    }
    options
}

/// The guess with the caps' smile, if they have one and the user gave no start.
fn with_smile_of_caps(guess: Model, usable: &[Target], options: &CalibrationOptions) -> Result<Model> {
    let is_live_cap = |target: &&Target| target.kind() == QuoteKind::Cap && target.strike + guess.shift() > 0.0;
    let caps: Vec<Target> = usable.iter().filter(is_live_cap).cloned().collect();
    if !guess.kind().has_vol_per_forward() || options.start.is_some() || caps.iter().all(Target::is_at_the_money) {
        return Ok(guess);
    }
    let from_caps = paper::fit_caps(&caps, false, &guess, options)?.model;
    guess.to_builder().h(from_caps.h().clone()).xi(from_caps.xi()).skew(from_caps.skew()).build()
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
        Some(start) => carried_over(builder, curve, start, options)?,
        None => {
            let level = level_of(targets);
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

/// The same for a short-rate model.
fn first_short_rate(curve: &ForwardCurve, targets: &[Target], options: &CalibrationOptions) -> Result<Model> {
    let (kind, (count, square_roots)) = (options.chosen_kind(), options.factor_counts());
    let kind_of = |factor: usize| match kind {
        Kind::Quadratic => FactorKind::Squared,
        _ if factor < square_roots => FactorKind::SquareRoot,
        _ => FactorKind::Gaussian,
    };
    let factors = match options.start.as_ref().and_then(Model::short_rate) {
        Some(start) => start.clone(),
        None => {
            let typical = typical_factors(&(0..count).map(kind_of).collect::<Vec<_>>());
            let factors = ShortRate::new(typical.into_iter().map(|it| it.with_vol(it.vol * level_of(targets))))?;
            let gaussians = 0..factors.correlation().len() as i32;
            let row = |j: i32| gaussians.clone().map(|k| HUMP_CORRELATION.powi((j - k).abs())).collect();
            factors.with_correlation(gaussians.clone().map(row).collect())?
        }
    };
    Model::builder(kind, curve.clone()).short_rate(factors).build()
}

/// The mean normal volatility, over 100 bp.
fn level_of(targets: &[Target]) -> f64 {
    targets.iter().map(|target| target.normal_vol).sum::<f64>() / targets.len() as f64 / 0.01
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
    let abcd = |[a, b, c, d]: [f64; 4]| Abcd::new(a, b, c, d);
    let shape = [TYPICAL_G[0] * vol, TYPICAL_G[1] * vol, TYPICAL_G[2], TYPICAL_G[3] * vol];
    let g: VolFunction = if options.piecewise_g {
        Piecewise::new(SPARSE_KNOTS, vec![vol; SPARSE_KNOTS.len()])?.into()
    } else {
        abcd(shape)?.into()
    };
    let builder = builder.rate_correlation(TYPICAL_RATE_CORRELATION).factors(5);
    let own_vols = |builder: ModelBuilder| {
        let builder = builder.beta(0.5).h(abcd(TYPICAL_H)?).skew(0.0).factors(8);
        Ok(builder.vol_correlation(TYPICAL_VOL_CORRELATION).cross_correlation(Cross::Orthogonal))
    };
    match options.chosen_kind() {
        Kind::Rebonato => own_vols(builder.g(g)),
        Kind::HaganLesniewski => own_vols(builder.k(vol)),
        Kind::MercurioMorini => Ok(builder.beta(0.5).k(vol).h(0.3).skew(0.0)),
        Kind::Cev => Ok(builder.beta(0.5).g(g)),
        Kind::JoshiRebonato => {
            let others = if options.only_d_stochastic { 0.0 } else { 1.0 };
            let units = [others * vol, others * vol, others, 1.0];
            let [a, b, c, d] = [0, 1, 2, 3].map(|n| {
                OrnsteinUhlenbeck::new(shape[n])?.with_vol(units[n] * TYPICAL_NOISE[n])?.with_speed(TYPICAL_SPEED)
            });
            Ok(builder.stochastic_abcd(StochasticAbcd::new([a?, b?, c?, d?])?))
        }
        _ => Ok(builder.g(g)),
    }
}

/// Everything but the ceiling, and a co-terminal mixing, which belongs to one day's curve.
fn carried_over(
    builder: ModelBuilder,
    curve: &ForwardCurve,
    start: &Model,
    options: &CalibrationOptions,
) -> Result<ModelBuilder> {
    let kind = start.kind();
    let rates =
        start.rate_correlation().ok_or_else(|| Error::invalid("a fit cannot start from explicit factor loadings"))?;
    let old_times = &start.curve().times()[..start.curve().count()];
    let moved = |values: &[f64]| -> Vec<f64> {
        curve.times()[..curve.count()].iter().map(|time| interpolate(old_times, values, *time)).collect()
    };
    // The papers' own forms have no surfaces.
    let keeps = |parameter| options.mean_reversion.is_none() && !(options.paper && options.moves(parameter));
    let surface = |surface: Option<&Surface>, parameter| surface.filter(|_| keeps(parameter)).cloned();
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
        .given(surface(start.g_surface(), Parameter::GSurface), ModelBuilder::g_surface)
        .given(surface(start.h_surface(), Parameter::HSurface), ModelBuilder::h_surface)
        .given(surface(start.skew_surface(), Parameter::SkewSurface), ModelBuilder::skew_surface)
        .given(start.mean_reversion(), ModelBuilder::mean_reversion)
        .given(start.stochastic_abcd().copied(), ModelBuilder::stochastic_abcd)
        .given(start.factors(), ModelBuilder::factors))
}
