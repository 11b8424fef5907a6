//! The published fits to caps: a smile for each caplet first, and the model's functions from those.

use crate::closed_loop::{Fitted, open_loop};
use crate::objective::{Objective, formulas};
use crate::parameters::Parameters;
use crate::solver::{Patience, minimise};
use crate::start::{interpolate, knots, vol_unit};
use crate::{CalibrationOptions, Parameter, VolOfVolFit};
use core_types::{ForwardCurve, Result, SabrQuote};
use correlation::Form;
use lmm_models::{Kind, Model};
use sabr_formulas::Sabr;
use swaption_approx::{Approximation, Rate, Smile};

/// A SABR smile for each forward, held as the model in which each is exactly that: Hagan and Lesniewski's with `h = 1`.
fn smiles_model(curve: &ForwardCurve, shift: f64) -> lmm_models::ModelBuilder {
    Model::builder(Kind::HaganLesniewski, curve.clone())
        .shift(shift)
        .h(1.0)
        .rate_correlation(Form::Exponential { long_run: 1.0, decay: 0.0 })
}

/// Both stages: the caplets' smiles, and the model like `guess` that has them.
pub(crate) fn fit_caps(caps: &Objective, guess: &Model, options: &CalibrationOptions) -> Result<Fitted> {
    match_smiles(fit_smiles(caps, guess, options)?, guess, caps, options)
}

/// Smooth caplet smiles that price the caps best. Quoted caps hold arbitrage, so they cannot be stripped exactly.
pub(crate) fn fit_smiles(objective: &Objective, like: &Model, options: &CalibrationOptions) -> Result<Fitted> {
    let (curve, targets) = (like.curve(), &objective.targets);
    let beta = if like.kind().is_sabr() { like.beta().to_vec() } else { vec![0.5; curve.count()] };
    let level = targets.iter().map(|target| target.normal_vol).sum::<f64>() / targets.len() as f64;
    let nus: Vec<f64> = curve.times()[..curve.count()].iter().map(|time| 0.25 + 0.4 * (-0.4 * time).exp()).collect();
    let alpha = level / 0.01 * vol_unit(curve, like.shift(), beta[0]);
    let guess = smiles_model(curve, like.shift()).beta(beta).k(alpha).xi(nus).skew(0.0).build()?;
    let mut options = CalibrationOptions { kind: None, start: None, ..options.clone() };
    options.fixed.retain(|parameter| matches!(parameter, Parameter::Skew | Parameter::Xi));
    let wanted = [Parameter::K, Parameter::Xi, Parameter::Skew];
    open_loop(
        objective,
        &mut Parameters::new(&guess, &wanted, |parameter| knots(parameter, curve, targets), &options),
        1e-3,
        0.0,
        &options,
    )
}

/// The user's own smiles, interpolated between their expiries.
pub(crate) fn given_smiles(quotes: &[SabrQuote], curve: &ForwardCurve) -> Result<Fitted> {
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
    Ok(Fitted::of(builder.xi(by_forward(|it| it.nu)).skew(by_forward(|it| it.rho)).build()?, true, Vec::new()))
}

fn caplets(model: &Model) -> Result<Vec<Smile>> {
    formulas(model, true).smiles(&(0..model.curve().count()).map(Rate::Forward).collect::<Vec<_>>())
}

/// Rebonato (2007, section 4): fits `g` to the smiles' `α` and takes `k` for the rest, then does the same with `h`,
/// `ν` and `ξ`. Only the forwards that some cap holds have a say in the functions.
pub(crate) fn match_smiles(
    smiles: Fitted,
    guess: &Model,
    caps: &Objective,
    options: &CalibrationOptions,
) -> Result<Fitted> {
    let quoted = caps.targets.iter().map(|target| target.end).max().unwrap_or(1);
    let (wanted, times) = (&smiles.model, guess.curve().times());
    let mut fitted = Fitted::of(
        guess.to_builder().beta(wanted.beta()).skew(wanted.skew()).build()?,
        smiles.converged,
        smiles.on_bounds.clone(),
    );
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
        let mut parameters = Parameters::new(&fitted.model, &[function], |_| Vec::new(), options);
        // In per cent of the average, the penalties weigh about as they do against bp.
        let scale = 100.0 / (wanted[..quoted].iter().sum::<f64>() / quoted as f64).max(1e-4) / (quoted as f64).sqrt();
        let residuals = |x: &[f64]| {
            let model = parameters.model(x)?;
            let misses = measure(&model)?.into_iter().zip(&wanted[..quoted]);
            Ok(misses
                .map(|(found, wanted)| found.map_or(0.0, |found| scale * (found - wanted)))
                .chain(parameters.penalties(x, &model))
                .collect())
        };
        let mut variables = parameters.variables.clone();
        fitted.converged &= minimise(
            &residuals,
            &mut variables,
            Patience { jacobians: 100, tolerance: 1e-5 },
            options.simulation.chosen_monitor(),
        )?;
        parameters.variables = variables;
        fitted.on_bounds.extend(parameters.on_bounds());
        fitted.model = parameters.current()?;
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
pub(crate) fn match_at_the_money(mut model: Model, smiles: &Model, caps: &Objective) -> Result<Model> {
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
    for caplet in caps.targets.iter().filter(|target| target.end == target.start + 1 && target.is_at_the_money()) {
        // A quote may run to its period's end, and the model's volatility never does.
        let (i, quoted_time) = (caplet.start, caplet.optionlets[0].option.expiry());
        wanted[i] = caplet.normal_vol * (quoted_time / caplet_times[i]).sqrt();
    }
    for _ in 0..8 {
        model = rescale(&model, Parameter::K, &vols(&model)?, &wanted)?;
    }
    Ok(model)
}
