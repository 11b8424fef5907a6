//! The published fits to caps: a smile for each caplet first, and the model's functions from those.

use crate::closed_loop::open_loop;
use crate::objective::{Objective, formulas};
use crate::parameters::{Parameters, Reach, interpolate};
use crate::prior::Prior;
use crate::problem::Problem;
use crate::selection::Selection;
use crate::targets::Target;
use crate::typical::{Beliefs, vol_unit};
use crate::{CalibrationOptions, Fit, Parameter, Stop, VolOfVolFit};
use core_types::{ForwardCurve, Market, Result, SabrQuote};
use correlation::Form;
use lmm_models::{Kind, Model};
use numerics::{Stopping, minimise};
use sabr_formulas::Sabr;
use swaption_approx::{Approximation, Rate, Smile};

/// A model that was fitted stage by stage.
pub(crate) struct Published {
    pub model: Model,
    /// That of the first stage that did not converge, if one did not.
    pub stop: Stop,
    pub on_bounds: Vec<(Parameter, String)>,
}

/// The published fit to caps, for the kinds that have one in stages. A closed loop starts from it.
pub(crate) fn in_stages(
    market: &Market,
    selection: &Selection,
    guess: &Model,
    options: &CalibrationOptions,
) -> Result<Option<Published>> {
    let caps = &selection.chosen;
    if selection.fit != Fit::Caps {
        return Ok(None);
    }
    if guess.kind().has_vol_per_forward() && options.start.is_none() {
        let given = market.sabr_quotes();
        let is_as_given =
            |smile: &SabrQuote| smile.shift == guess.shift() && Some(given[0].beta) == options.beta && smile.beta > 0.0;
        if !given.is_empty() && given.iter().all(is_as_given) && options.moves(Parameter::Skew) {
            return match_smiles(given_smiles(given, guess.curve())?, guess, caps, options).map(Some);
        }
        return fit_caps(caps, options.paper, guess, options).map(Some);
    }
    if options.paper && !guess.kind().is_sabr() && options.moves(Parameter::K) {
        let global = fit(caps, true, guess, &[Parameter::Shift, Parameter::Beta, Parameter::G, Parameter::H], options)?;
        let smiles = fit_smiles(caps, true, guess, options)?;
        return Ok(Some(Published { model: match_at_the_money(global.model, &smiles.model, caps)?, ..global }));
    }
    Ok(None)
}

/// Fits some groups of parameters to caps by formula: the published one, or else the quickest.
fn fit(
    caps: &[Target],
    paper: bool,
    guess: &Model,
    groups: &[Parameter],
    options: &CalibrationOptions,
) -> Result<Published> {
    let problem = Problem::new(Objective::new(caps.to_vec(), paper), free(guess, groups, caps, options), options);
    let fitted = open_loop(&problem)?;
    let on_bounds = problem.parameters.on_bounds(&fitted.point);
    Ok(Published { model: problem.parameters.model(&fitted.point)?, stop: fitted.stop, on_bounds })
}

fn free(model: &Model, groups: &[Parameter], caps: &[Target], options: &CalibrationOptions) -> Parameters {
    Parameters::new(model, groups, &Reach::new(model.curve(), caps), &Beliefs::new(model, options, None), options)
}

/// A SABR smile for each forward, held as the model in which each is exactly that: Hagan and Lesniewski's with `h = 1`.
fn smiles_model(curve: &ForwardCurve, shift: f64) -> lmm_models::ModelBuilder {
    Model::builder(Kind::HaganLesniewski, curve.clone())
        .shift(shift)
        .h(1.0)
        .rate_correlation(Form::Exponential { long_run: 1.0, decay: 0.0 })
}

/// Both stages: the caplets' smiles, and the model like `guess` that has them.
pub(crate) fn fit_caps(caps: &[Target], paper: bool, guess: &Model, options: &CalibrationOptions) -> Result<Published> {
    match_smiles(fit_smiles(caps, paper, guess, options)?, guess, caps, options)
}

/// Smooth caplet smiles that price the caps best. Quoted caps hold arbitrage, so they cannot be stripped exactly.
fn fit_smiles(caps: &[Target], paper: bool, like: &Model, options: &CalibrationOptions) -> Result<Published> {
    let curve = like.curve();
    let beta = if like.kind().is_sabr() { like.beta().to_vec() } else { vec![0.5; curve.count()] };
    let level = caps.iter().map(|cap| cap.normal_vol).sum::<f64>() / caps.len() as f64;
    let nus: Vec<f64> = curve.times()[..curve.count()].iter().map(|time| 0.25 + 0.4 * (-0.4 * time).exp()).collect();
    let alpha = level / 0.01 * vol_unit(curve, like.shift(), beta[0]);
    let guess = smiles_model(curve, like.shift()).beta(beta).k(alpha).xi(nus).skew(0.0).build()?;
    let mut options = CalibrationOptions { kind: None, start: None, cap_weight: 1.0, ..options.clone() };
    options.fixed.retain(|parameter| matches!(parameter, Parameter::Skew | Parameter::Xi));
    fit(caps, paper, &guess, &[Parameter::K, Parameter::Xi, Parameter::Skew], &options)
}

/// The user's own smiles, interpolated between their expiries.
fn given_smiles(quotes: &[SabrQuote], curve: &ForwardCurve) -> Result<Published> {
    let mut quotes = quotes.to_vec();
    quotes.sort_by_key(|quote| quote.expiry);
    let expiries: Vec<f64> = quotes.iter().map(|quote| f64::from(quote.expiry)).collect();
    let by_forward = |of: fn(&SabrQuote) -> f64| -> Vec<f64> {
        let values: Vec<f64> = quotes.iter().map(of).collect();
        curve.times()[..curve.count()]
            .iter()
            .map(|time| interpolate(&expiries, &values, (12.0 * time).round()))
            .collect()
    };
    let builder = smiles_model(curve, quotes[0].shift).beta(by_forward(|it| it.beta)).k(by_forward(|it| it.alpha));
    let model = builder.xi(by_forward(|it| it.nu)).skew(by_forward(|it| it.rho)).build()?;
    Ok(Published { model, stop: Stop::Stationary, on_bounds: Vec::new() })
}

fn caplets(model: &Model) -> Result<Vec<Smile>> {
    formulas(model, true).smiles(&(0..model.curve().count()).map(Rate::Forward).collect::<Vec<_>>())
}

/// Rebonato (2007, section 4): fits `g` to the smiles' `α` and takes `k` for the rest, then does the same with `h`,
/// `ν` and `ξ`. Only the forwards that some cap holds have a say in the functions.
fn match_smiles(smiles: Published, guess: &Model, caps: &[Target], options: &CalibrationOptions) -> Result<Published> {
    let quoted = caps.iter().map(|cap| cap.end).max().unwrap_or(1);
    let (wanted, times) = (&smiles.model, guess.curve().times());
    let model = guess.to_builder().beta(wanted.beta()).skew(wanted.skew()).build()?;
    let mut fitted = Published { model, stop: smiles.stop, on_bounds: smiles.on_bounds.clone() };
    let of_smile =
        |model: &Model, of: fn(Sabr) -> f64| Ok(caplets(model)?.iter().map(|smile| smile.sabr().map(of)).collect());
    let alphas = |model: &Model| of_smile(model, |sabr| sabr.alpha);
    let nus = |model: &Model| match options.vol_of_vol_fit {
        VolOfVolFit::Weighted => of_smile(model, |sabr| sabr.nu),
        VolOfVolFit::RootMeanSquare => Ok(model
            .xi()
            .iter()
            .zip(times)
            .map(|(xi, time)| Some(xi * model.h().root_mean_square(0.0, *time)))
            .collect()),
    };
    let stages: [(Parameter, Parameter, &[f64], &Measure); 2] =
        [(Parameter::G, Parameter::K, wanted.k(), &alphas), (Parameter::H, Parameter::Xi, wanted.xi(), &nus)];
    for (function, _, wanted, measure) in stages {
        let parameters = free(&fitted.model, &[function], caps, options);
        let prior = Prior::new(&parameters, options.smoothness);
        // In per cent of the average, the prior weighs about as it does against bp.
        let scale = 100.0 / (wanted[..quoted].iter().sum::<f64>() / quoted as f64).max(1e-4) / (quoted as f64).sqrt();
        let residuals = |x: &[f64]| {
            let pairs = measure(&parameters.model(x)?)?.into_iter().zip(&wanted[..quoted]);
            let misses = pairs.map(|(found, wanted)| found.map_or(0.0, |found| scale * (found - wanted)));
            Ok(misses.chain(prior.residuals(x)).collect())
        };
        options.simulation.chosen_monitor().report("fitting", 0.0)?;
        let stopping = Stopping { tolerance: 1e-6, ..Stopping::default() };
        let minimum = minimise(&residuals, &parameters.variables(&parameters.start()), stopping)?;
        if fitted.stop == Stop::Stationary {
            fitted.stop = minimum.stop.into();
        }
        fitted.on_bounds.extend(parameters.on_bounds(&minimum.point));
        fitted.model = parameters.model(&minimum.point)?;
    }
    // Each factor scales its own measure exactly, but for mean reversion, which needs a few turns.
    for _ in 0..if guess.mean_reversion().is_some() { 30 } else { 1 } {
        for (_, factor, wanted, measure) in stages.into_iter().filter(|(_, factor, ..)| options.moves(*factor)) {
            fitted.model = rescale(&fitted.model, factor, &measure(&fitted.model)?, wanted)?;
        }
    }
    Ok(fitted)
}

type Measure<'a> = dyn Fn(&Model) -> Result<Vec<Option<f64>>> + Sync + 'a;

/// Multiplies `k` or `ξ` by `wanted / found`. A forward that has fixed takes its neighbour's.
fn rescale(model: &Model, factor: Parameter, found: &[Option<f64>], wanted: &[f64]) -> Result<Model> {
    let mut values = if factor == Parameter::K { model.k() } else { model.xi() }.to_vec();
    for i in (0..values.len()).rev() {
        values[i] = match found[i] {
            Some(found) if found > 0.0 => values[i] * wanted[i] / found,
            _ => *values.get(i + 1).unwrap_or(&values[i]),
        };
    }
    if factor == Parameter::K { model.to_builder().k(values) } else { model.to_builder().xi(values) }.build()
}

/// Scales each `k` until its caplet has its at-the-money quote or, without one, the smiles' price (Joshi and
/// Rebonato, 2003, eq. 21). That price is nearly linear in `k`, so few turns reach it.
fn match_at_the_money(mut model: Model, smiles: &Model, caps: &[Target]) -> Result<Model> {
    let rates: Vec<Rate> = (0..model.curve().count()).map(Rate::Forward).collect();
    let vols = |model: &Model| -> Result<Vec<Option<f64>>> {
        Approximation::new(model)
            .vol_paths(1024)
            .smiles(&rates)?
            .iter()
            .map(|smile| (smile.expiry() > 0.0).then(|| smile.normal_vol(smile.forward())).transpose())
            .collect()
    };
    let mut wanted: Vec<f64> = vols(smiles)?.into_iter().map(Option::unwrap_or_default).collect();
    let caplet_times = model.curve().caplet_times();
    for caplet in caps.iter().filter(|target| target.end == target.start + 1 && target.is_at_the_money()) {
        // A quote may run to its period's end, and the model's volatility never does.
        let (i, quoted_time) = (caplet.start, caplet.optionlets[0].option.expiry());
        wanted[i] = caplet.normal_vol * (quoted_time / caplet_times[i]).sqrt();
    }
    for _ in 0..8 {
        model = rescale(&model, Parameter::K, &vols(&model)?, &wanted)?;
    }
    Ok(model)
}
