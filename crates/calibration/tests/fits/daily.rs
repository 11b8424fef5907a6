//! A fit ends at a stationary point that does not depend on its start, and records how it got there.

use crate::{market, quick};
use approx::assert_relative_eq;
use calibration::{Calibration, CalibrationOptions, Fit, Parameter, Stop, calibrate};
use core_types::{BP, Quote};
use correlation::Form;
use lmm_models::Model;

fn long_run(model: &Model) -> f64 {
    model.rate_correlation().unwrap().parameters()[0].value
}

#[track_caller]
fn assert_same_fit(one: &Calibration, other: &Calibration) {
    assert_eq!((one.stop, other.stop), (Stop::Stationary, Stop::Stationary));
    assert_relative_eq!(long_run(&one.model), long_run(&other.model), max_relative = 2e-3);
    assert_relative_eq!(one.model.k(), other.model.k(), max_relative = 0.01);
    assert_relative_eq!(one.model.h().value(1.0), other.model.h().value(1.0), max_relative = 0.02);
}

#[test]
fn refits_do_not_drift() {
    for options in [quick(), quick().fit(Fit::Caps)] {
        let cold = calibrate(&market(), &options).unwrap();
        let mut warm = cold.clone();
        for _ in 0..3 {
            warm = calibrate(&market(), &options.clone().start_from(warm.model)).unwrap();
            assert_same_fit(&cold, &warm);
            assert!(warm.rounds < cold.rounds, "the recorded corrections save the first rounds");
        }
    }
}

#[test]
fn a_start_far_away_and_without_a_record_ends_at_the_same_model() {
    let cold = calibrate(&market(), &quick()).unwrap();
    let far = cold.model.to_builder().k(1.4).h(vol_functions::Abcd::new(0.1, 0.1, 1.0, 0.5).unwrap()).skew(0.4);
    let far = far.rate_correlation(Form::Exponential { long_run: 0.95, decay: 0.4 }).build().unwrap();
    assert_same_fit(&cold, &calibrate(&market(), &quick().start_from(far)).unwrap());
}

#[test]
fn the_users_prior_for_the_correlation_outlives_the_day() {
    let believed = quick().rate_correlation(Form::Exponential { long_run: 0.8, decay: 0.05 });
    let yesterday = calibrate(&market(), &believed).unwrap();
    let stored = Model::from_toml(&yesterday.model.to_toml()).unwrap();
    assert_eq!(stored, yesterday.model);
    assert_same_fit(&yesterday, &calibrate(&market(), &quick().start_from(stored)).unwrap());
    assert!(long_run(&yesterday.model) > 0.75);
}

#[test]
fn a_damaged_record_is_named_when_it_is_needed() {
    let text = calibrate(&market(), &quick().fit(Fit::Caps)).unwrap().model.to_toml();
    let damages = [
        ("prior_vols", "prior_vol", "did you mean"),
        ("[\"cap 2Y at atm\", ", "[", "quotes[2]"),
        (", true, ", ", ", "simulated[0]"),
    ];
    for (from, to, cause) in damages {
        let damaged = Model::from_toml(&text.replace(from, to)).unwrap();
        let message = calibrate(&market(), &quick().start_from(damaged)).unwrap_err().to_string();
        assert!(message.contains("calibration") && message.contains(cause), "{message}");
    }
}

/// Short expiries that are dearer and more skewed than any time-homogeneous model can make them.
fn uneven_market() -> core_types::Market {
    let changed = |quote: &Quote| {
        let by = match quote.instrument {
            core_types::Instrument::Swaption { expiry: 12, tenor: 60 } => 6.0 * BP - 0.06 * quote.strike.rate(0.0),
            _ => 0.0,
        };
        Quote::new(quote.instrument, quote.strike, quote.vol + by, quote.vol_type).unwrap()
    };
    market().with_quotes(market().quotes().iter().map(changed).collect()).unwrap()
}

#[test]
fn the_surfaces_buy_a_closer_fit_and_can_be_left_out() {
    let without = [Parameter::Calendar, Parameter::HCalendar].into_iter().fold(quick(), CalibrationOptions::fix);
    let [with, without] = [quick(), without].map(|options| calibrate(&uneven_market(), &options).unwrap());
    let surfaces = |model: &Model| [model.g_surface(), model.h_surface(), model.skew_surface()].map(|it| it.is_some());
    assert_eq!((surfaces(&with.model), surfaces(&without.model)), ([true; 3], [false; 3]));
    assert!(with.summary[1].rms_bp < 0.7 * without.summary[1].rms_bp, "{:?} {:?}", with.summary, without.summary);
}

#[test]
fn a_start_brings_its_users_ceiling_but_no_surface_into_the_papers_forms() {
    let caps = || quick().fit(Fit::Caps);
    for chosen in [4.0, f64::INFINITY] {
        let mut model = calibrate(&market(), &caps().vol_ceiling(chosen)).unwrap().model;
        for _ in 0..2 {
            model = calibrate(&market(), &caps().start_from(model)).unwrap().model;
            assert_eq!(model.vol_ceiling().unwrap_or(f64::INFINITY), chosen);
        }
    }
    let start = calibrate(&market(), &quick()).unwrap().model;
    for (options, ceiling) in [(quick().paper(true), None), (caps().mean_reversion(0.2), Some(6.0))] {
        let model = calibrate(&market(), &options.start_from(start.clone())).unwrap().model;
        assert_eq!((model.g_surface(), model.vol_ceiling()), (None, ceiling));
    }
}

#[test]
fn a_model_in_which_only_d_is_random_stays_so() {
    let options = quick().kind(lmm_models::Kind::JoshiRebonato).fit(Fit::Caps).paper(true);
    let start = calibrate(&market(), &options.clone().only_d_stochastic(true)).unwrap().model;
    let refit = calibrate(&market(), &options.start_from(start)).unwrap().model;
    assert_eq!(refit.stochastic_abcd().unwrap().coefficients().map(|it| it.vol() > 0.0), [false, false, false, true]);
}

/// A fit, and the record of the round on all the paths that it rests on.
fn with_anchor(market: &core_types::Market, options: CalibrationOptions) -> (Calibration, String) {
    let fit = calibrate(market, &options).unwrap();
    let anchor = fit.model.record().unwrap()["simulated"].clone();
    assert_eq!(anchor.as_array().unwrap().len(), fit.quotes.len());
    (fit, anchor.to_string())
}

#[test]
fn yesterdays_large_round_serves_until_the_market_is_far_from_it() {
    let on = |paths| quick().simulation(lmm_mc::Settings::default().paths(paths));
    let scaled = |factor: f64| {
        let moved = |it: &Quote| Quote::new(it.instrument, it.strike, it.vol * factor, it.vol_type).unwrap();
        market().with_quotes(market().quotes().iter().map(moved).collect()).unwrap()
    };
    let (yesterday, anchor) = with_anchor(&market(), on(16_384));
    let from_yesterday = |paths| on(paths).start_from(yesterday.model.clone());

    let (near, near_anchor) = with_anchor(&scaled(1.01), from_yesterday(16_384));
    assert_eq!(near_anchor, anchor);
    assert_same_fit(&calibrate(&scaled(1.01), &on(16_384)).unwrap(), &near);

    assert_ne!(with_anchor(&scaled(2.0), from_yesterday(16_384)).1, anchor);
    assert_ne!(with_anchor(&market(), from_yesterday(8192)).1, anchor);
    // Two more steps a year change the few paths little, and the round is still not theirs.
    let stepped = |steps| quick().simulation(lmm_mc::Settings::default().paths(16_384).steps_per_year(steps));
    let (yesterday, anchor) = with_anchor(&market(), stepped(8));
    assert_ne!(with_anchor(&market(), stepped(10).start_from(yesterday.model)).1, anchor);
}
