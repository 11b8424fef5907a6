//! From a market to a model: picks the quotes, the starting point and the route.

use crate::check::first_reason;
use crate::closed_loop::{Fitted, closed_loop, open_loop};
use crate::objective::Objective;
use crate::parameters::Parameters;
use crate::start::{first_guess, knots};
use crate::targets::{Target, targets};
use crate::{CalibrationOptions, Congruence, Diagnostics, ErrorSummary, Fit, Parameter, QuoteFit, QuoteKind, Skipped};
use crate::{SkipCause, Unused, congruence, paper};
use core_types::{BP, Error, ErrorKind, ForwardCurve, Market, Result, SabrQuote, Time};
use lmm_models::Model;
use serde::{Serialize, Serializer};

/// The paths of the closed loop's last round.
const PATHS: u64 = 1 << 17;
/// A root mean square error that earns a warning.
const POOR_FIT_BP: f64 = 3.0;

/// A calibrated model, and the evidence on it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The model.
    #[serde(skip)]
    pub model: Model,
    /// What it was fitted to.
    #[serde(serialize_with = "as_text")]
    pub fit: Fit,
    /// Whether the optimiser converged, and the closed loop settled.
    pub converged: bool,
    /// The closed loop's rounds of simulation; 0 for the published method.
    pub rounds: usize,
    /// The errors of every set that was fitted.
    pub summary: Vec<ErrorSummary>,
    /// How many quotes those leave out.
    pub unused: Unused,
    /// The fitted quotes, by the formulas plus their simulated corrections. [`check`](crate::check) is the
    /// independent test.
    pub quotes: Vec<QuoteFit>,
    /// Every other quote.
    pub skipped: Vec<Skipped>,
    /// The parameters that ended on a bound.
    pub on_bounds: Vec<String>,
    /// Nawalkha's measures of the model.
    pub diagnostics: Diagnostics,
    /// By how much the caps and the swaptions disagree, if the market has both.
    pub congruence: Vec<Congruence>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

fn as_text<S: Serializer>(fit: &Fit, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(fit)
}

/// Calibrates a model to a market. The result does not depend on the number of threads.
pub fn calibrate(market: &Market, options: &CalibrationOptions) -> Result<Calibration> {
    options.check()?;
    let options = &with_given_smiles(options, market.sabr_quotes());
    options.simulation.thread_pool()?.install(|| run(market, options))
}

fn run(market: &Market, options: &CalibrationOptions) -> Result<Calibration> {
    let curve = horizon_curve(market.curve(), options)?;
    let (mut usable, mut skipped) = targets(market, curve.count());
    drop_unless(&mut usable, &mut skipped, (SkipCause::NotChosen, "its weight is zero"), |target| {
        target.quote.weight > 0.0
    });
    let reason = format!("it is more than {} bp from the money", (options.strike_range / BP).round());
    drop_unless(&mut usable, &mut skipped, (SkipCause::StrikeRange, &reason), |target| {
        target.offset.abs() <= options.strike_range + 1e-9
    });
    if usable.is_empty() {
        return Err(Error::invalid(format!("no quote can be fitted; {}{}", first_reason(&skipped), remedy(&skipped))));
    }
    let has = |kind| usable.iter().any(|target| target.kind() == kind);
    let fit = options.fit.unwrap_or(match (has(QuoteKind::Cap), has(QuoteKind::Swaption)) {
        (true, true) => Fit::Joint,
        (false, true) => Fit::Swaptions,
        _ => Fit::Caps,
    });
    let wants = |kind| fit == Fit::Joint || (fit == Fit::Caps) == (kind == QuoteKind::Cap);
    if let Some(kind) = [QuoteKind::Cap, QuoteKind::Swaption].into_iter().find(|kind| wants(*kind) && !has(*kind)) {
        let name = if kind == QuoteKind::Cap { "cap" } else { "swaption" };
        let of_kind: Vec<_> = skipped.iter().filter(|skip| skip.quote.starts_with(name)).cloned().collect();
        return Err(Error::invalid(format!("a {fit} fit needs a usable {name} quote; {}", first_reason(&of_kind))));
    }
    let mut chosen = usable.clone();
    drop_unless(
        &mut chosen,
        &mut skipped,
        (SkipCause::NotChosen, &format!("it is not part of a {fit} fit")),
        |target| wants(target.kind()),
    );
    let (guess, mut options) =
        with_smiles_from_caps(first_guess(&curve, &chosen, options)?, &chosen, &usable, options)?;
    if !guess.kind().is_sabr() && !chosen.iter().all(Target::is_at_the_money) {
        // These kinds miss a smile by several bp, and would bend `k` to chase it.
        options.smoothness *= 4.0;
    }
    let options = &options;
    // A fitted shift stays above 125 bp, and a strike at the barrier has no time value to fit.
    let barrier = if guess.kind().is_lognormal() && options.moves(Parameter::Shift) { 0.0125 } else { guess.shift() };
    drop_unless(&mut chosen, &mut skipped, (SkipCause::Unpriceable, "its strike is not above −shift"), |target| {
        target.strike + barrier > 0.0
    });
    if chosen.is_empty() {
        return Err(Error::invalid("every strike is at or below −shift; raise the shift"));
    }

    let mut objective = Objective::new(chosen, options.cap_weight, options.paper);
    let paths = options.simulation.chosen_paths().unwrap_or(PATHS);
    let fitted = match fit {
        Fit::Caps => fit_caps(market, &mut objective, &guess, paths, options)?,
        Fit::Coterminal(end) => fit_coterminals(&mut objective, &guess, end, paths, options)?,
        _ => fit_all(&mut objective, &guess, paths, options)?,
    };
    let mut warnings = warnings_of(&fitted);
    let congruence = match congruence::table(&fitted.model, &usable, options) {
        Err(error) if error.kind() != ErrorKind::Cancelled => {
            warnings.push(format!("there is no congruence table, since the caps alone cannot be fitted: {error}"));
            Vec::new()
        }
        table => table?,
    };
    let quotes = fitted.quotes(&objective)?;
    let summary = [ErrorSummary::of_core(&quotes), ErrorSummary::of_wings(&quotes)].concat();
    let unused = Unused::of(&skipped, &quotes);
    warnings.extend(summary.iter().filter_map(poor_fit_warning));
    // A horizon that the user chose is no surprise.
    let unasked = Unused { horizon: if options.horizon.is_some() { 0 } else { unused.horizon }, ..unused };
    warnings.extend(unasked.warnings(usable.len() - unused.not_measured));
    Ok(Calibration {
        fit,
        converged: fitted.converged,
        rounds: fitted.rounds,
        summary,
        unused,
        quotes,
        skipped,
        diagnostics: Diagnostics::of(&fitted.model)?,
        congruence,
        warnings,
        on_bounds: fitted.on_bounds,
        // Read back from its file, the model is the very one that a user will load.
        model: Model::from_json(&fitted.model.to_json())?,
    })
}

fn drop_unless(
    targets: &mut Vec<Target>,
    skipped: &mut Vec<Skipped>,
    (cause, reason): (SkipCause, &str),
    keep: impl Fn(&Target) -> bool,
) {
    skipped
        .extend(targets.extract_if(.., |target| !keep(target)).map(|target| Skipped::new(target.quote, cause, reason)));
}

/// The flag that would bring in quotes that were left out.
fn remedy(skipped: &[Skipped]) -> &'static str {
    let has = |cause| skipped.iter().any(|quote| quote.cause == cause);
    if has(SkipCause::StrikeRange) { "; --strike-range widens the range" } else { "" }
}

fn poor_fit_warning(ErrorSummary { set, rms_bp, max_bp, .. }: &ErrorSummary) -> Option<String> {
    let misses = format!("it misses the {set} by {rms_bp:.1} bp in the root mean square, and by {max_bp:.1} at worst");
    (*rms_bp > POOR_FIT_BP).then(|| format!("the fit is poor: {misses}"))
}

fn horizon_curve(curve: &ForwardCurve, options: &CalibrationOptions) -> Result<ForwardCurve> {
    let end = match (options.horizon, options.fit) {
        (Some(horizon), _) => {
            curve.index_of(horizon).map_err(|error| error.at("the horizon, on the market's curve"))?
        }
        (None, fit) => {
            let coterminal = if let Some(Fit::Coterminal(end)) = fit {
                curve.index_of(end).map_err(|error| error.at("coterminal"))?
            } else {
                0
            };
            coterminal.max(curve.times().partition_point(|time| *time < 30.05) - 1)
        }
    };
    curve.truncated(end).map_err(|error| error.at("the horizon"))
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

/// At-the-money quotes say nothing of a smile, so a fit to those alone holds the caps' smile, or the starting one.
fn with_smiles_from_caps(
    guess: Model,
    chosen: &[Target],
    usable: &[Target],
    options: &CalibrationOptions,
) -> Result<(Model, CalibrationOptions)> {
    use Parameter::{Beta, H, HCalendar, Shift, Skew, VolCorrelation, Xi};
    if !chosen.iter().all(Target::is_at_the_money) {
        return Ok((guess, options.clone()));
    }
    let caps: Vec<Target> =
        usable.iter().filter(|it| it.kind() == QuoteKind::Cap && it.strike + guess.shift() > 0.0).cloned().collect();
    let borrows =
        guess.kind().has_vol_per_forward() && options.start.is_none() && !caps.iter().all(Target::is_at_the_money);
    let guess = if borrows {
        let from_caps = paper::fit_caps(&Objective::new(caps, 1.0, false), &guess, options)?.model;
        guess.to_builder().h(from_caps.h().clone()).xi(from_caps.xi()).skew(from_caps.skew()).build()?
    } else {
        guess
    };
    Ok((
        guess,
        [Beta, Shift, H, HCalendar, Xi, Skew, VolCorrelation]
            .into_iter()
            .fold(options.clone(), CalibrationOptions::fix),
    ))
}

fn fit_caps(
    market: &Market,
    objective: &mut Objective,
    guess: &Model,
    paths: u64,
    options: &CalibrationOptions,
) -> Result<Fitted> {
    use Parameter::{Beta, G, H, K, Shift, Skew, Xi};
    let free = |model: &Model, wanted: &[Parameter], targets: &[Target]| {
        Parameters::new(model, wanted, |parameter| knots(parameter, model.curve(), targets), options)
    };
    let by_stages = guess.kind().has_vol_per_forward() && options.start.is_none();
    if by_stages {
        let given = market.sabr_quotes();
        let as_given =
            |smile: &SabrQuote| smile.shift == guess.shift() && Some(given[0].beta) == options.beta && smile.beta > 0.0;
        let published = if !given.is_empty() && given.iter().all(as_given) && options.moves(Skew) {
            paper::match_smiles(paper::given_smiles(given, guess.curve())?, guess, objective, options)?
        } else {
            paper::fit_caps(objective, guess, options)?
        };
        if options.paper {
            return Ok(published);
        }
        let mut parameters = free(&published.model, &[K, Xi, Skew], &objective.targets);
        closed_loop(objective, &mut parameters, paths, options)
    } else if options.paper && !guess.kind().is_sabr() && options.moves(K) {
        let global =
            open_loop(objective, &mut free(guess, &[Shift, Beta, G, H], &objective.targets), 1e-3, 0.0, options)?;
        let smiles = paper::fit_smiles(objective, guess, options)?;
        Ok(Fitted::of(
            paper::match_at_the_money(global.model, &smiles.model, objective)?,
            global.converged,
            global.on_bounds,
        ))
    } else {
        let mut parameters = free(guess, &[Shift, Beta, G, H, K, Xi, Skew], &objective.targets);
        closed_loop(objective, &mut parameters, paths, options)
    }
}

fn fit_all(objective: &mut Objective, guess: &Model, paths: u64, options: &CalibrationOptions) -> Result<Fitted> {
    use Parameter::{Beta, Calendar, G, H, HCalendar, K, RateCorrelation, Shift, Skew, VolCorrelation, Xi};
    let wanted = [Shift, Beta, G, H, K, Xi, Skew, Calendar, HCalendar, RateCorrelation, VolCorrelation];
    let mut parameters =
        Parameters::new(guess, &wanted, |parameter| knots(parameter, guess.curve(), &objective.targets), options);
    closed_loop(objective, &mut parameters, paths, options)
}

/// Fits all the swaptions, then rescales until the co-terminals are exact. The objective is left holding all.
fn fit_coterminals(
    objective: &mut Objective,
    guess: &Model,
    end: Time,
    paths: u64,
    options: &CalibrationOptions,
) -> Result<Fitted> {
    let last = guess.curve().index_of(end).map_err(|error| error.at("coterminal"))?;
    let is_coterminal = |target: &Target| target.end == last && target.is_on_the_grid() && target.is_at_the_money();
    let mut coterminals: Vec<Target> =
        objective.targets.iter().filter(|target| is_coterminal(target)).cloned().collect();
    coterminals.sort_by_key(|target| target.start);
    coterminals.dedup_by_key(|target| target.start);
    if coterminals.is_empty() {
        return Err(Error::invalid(format!("the market has no usable at-the-money swaption that ends at {end}")));
    }
    // The surface already leans towards the co-terminals, so that making them exact hardly disturbs it.
    let mut leaning = objective.targets.clone();
    leaning.iter_mut().filter(|target| is_coterminal(target)).for_each(|target| target.quote.weight *= 50.0);
    *objective = Objective::new(leaning, 1.0, options.paper);
    let surface = fit_all(objective, guess, (paths / 4).max(paths.min(4096)), options)?;
    let knots = if guess.kind().is_lognormal() {
        coterminals.iter().map(|target| guess.curve().times()[target.start]).collect()
    } else {
        let mut all = knots(Parameter::K, guess.curve(), &objective.targets);
        all.extend(coterminals.iter().map(|target| guess.curve().times()[target.start]));
        all.sort_by(f64::total_cmp);
        all.dedup();
        all
    };
    let mut exact = Objective::new(coterminals, 1.0, options.paper);
    let mut parameters = Parameters::coterminal(&surface.model, knots, last);
    let mut fitted =
        closed_loop(&mut exact, &mut parameters, paths.saturating_mul(4).min(lmm_mc::Settings::MAX_PATHS), options)?;
    // The other swaptions keep the corrections and the errors of the first stage.
    let last_round = std::mem::replace(&mut fitted.simulated, surface.simulated);
    for ((target, correction), simulated) in exact.targets.iter().zip(exact.corrections).zip(last_round) {
        if let Some(n) = objective.targets.iter().position(|other| is_coterminal(other) && other.start == target.start)
        {
            objective.corrections[n] = correction;
            fitted.simulated[n] = simulated;
        }
    }
    fitted.rounds += surface.rounds;
    fitted.on_bounds.extend(surface.on_bounds);
    Ok(fitted)
}

fn warnings_of(fitted: &Fitted) -> Vec<String> {
    let mut warnings = fitted.model.warnings();
    warnings.extend(lmm_mc::capped_paths_warning(fitted.capped_paths));
    if !fitted.converged {
        warnings.push("the fit did not converge; see how well `check` reprices the market before using it".to_owned());
    }
    if !fitted.on_bounds.is_empty() {
        warnings.push(format!("the fit ended on a bound of {}", fitted.on_bounds.join(", ")));
    }
    warnings
}
