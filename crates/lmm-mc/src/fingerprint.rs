//! Tells one run from another, so that parts of different runs are never merged.

use crate::{Measure, Settings};
use lmm_models::Model;
use quasi_random::Fingerprint;

/// Of the release, the model, and every setting that bears on a result.
pub(crate) fn of_run(model: &Model, settings: &Settings) -> Fingerprint {
    let mut fingerprint = of_draws_and_steps(settings);
    fingerprint.text(env!("CARGO_PKG_VERSION"));
    fingerprint.text(&model.to_json());
    fingerprint.words([settings.path_count()]);
    fingerprint.words([settings.greeks, settings.control_variates, settings.is_unhedged].map(u64::from));
    // Under a cap, a machine that falls short of it would not agree with the others.
    fingerprint.words(settings.capped_instruction_set().map(|set| set as u64));
    fingerprint.words([u64::from(settings.double_precision)]);
    fingerprint.words([settings.measure.bond_date(model.curve()).unwrap_or(0) as u64]);
    fingerprint
}

/// Of the settings that pick a model's paths, however many are taken.
pub(crate) fn of_paths(settings: &Settings) -> Fingerprint {
    let mut fingerprint = of_draws_and_steps(settings);
    // No one curve serves every day, so a forward measure goes in as it is written.
    fingerprint.text(&match settings.measure {
        Measure::Forward(time) => time.to_string(),
        Measure::Terminal => "terminal".to_owned(),
        Measure::Spot | Measure::Physical => "spot".to_owned(),
    });
    fingerprint
}

fn of_draws_and_steps(settings: &Settings) -> Fingerprint {
    let Settings { seed, steps_per_year, refinement, draws, scheme, .. } = *settings;
    let mut fingerprint = Fingerprint::default();
    fingerprint.words([seed, draws as u64, scheme as u64]);
    fingerprint.words([steps_per_year, refinement].map(|count| count.map_or(0, u64::from)));
    fingerprint
}
