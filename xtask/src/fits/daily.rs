//! What a desk needs of the default calibration: a close fit, no overfitting, no drift, and tame tails.

use super::exotics::{Prices, cms_cap};
use super::{Real, largest, rms};
use crate::markets::shaken;
use crate::scorecard::{Scorecard, Target};
use anyhow::{Result, ensure};
use calibration::{CalibrationOptions, QuoteFit, calibrate, check};
use core_types::{BP, Instrument, Market, Strike};
use lmm_mc::{Pricer, Settings};
use lmm_models::Model;
use rand::{SeedableRng, seq::SliceRandom};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::collections::BTreeSet;
use std::time::Instant;

/// Measures all of it, and returns the default model.
pub fn measure(card: &mut Scorecard, real: &Real) -> Result<Model> {
    let started = Instant::now();
    let model = fitted(&real.market, None)?;
    let seconds = started.elapsed().as_secs_f64();
    card.add(
        format!("{}: seconds to calibrate", real.name),
        seconds,
        Target::None,
        "`cargo xtask bench` has its target",
    );
    errors(card, real, "the default fit", &model)?;
    left_out(card, real)?;
    stability(card, real, &model)?;
    tails(card, real, &model)?;
    Ok(model)
}

fn fitted(market: &Market, start: Option<&Model>) -> Result<Model> {
    let options = CalibrationOptions::default();
    let calibration = calibrate(market, &start.cloned().into_iter().fold(options, CalibrationOptions::start_from))?;
    ensure!(calibration.converged, "a fit ended as {:?}", calibration.stop);
    Ok(calibration.model)
}

fn errors(card: &mut Scorecard, real: &Real, fit: &str, model: &Model) -> Result<()> {
    let check = check(model, &real.market, &Settings::default())?;
    let sets = [
        ("caps", real.joint_caps),
        ("swaptions", real.joint_swaptions),
        ("at-the-money swaptions under a year", Target::AtMost(1.5)),
        ("swaptions under a year, within two deviations", Target::AtMost(3.0)),
    ];
    for (set, target) in sets {
        let (error, detail) = rms(&check, set)?;
        card.add(format!("{}, {fit}: {set}", real.name), error, target, detail);
    }
    Ok(())
}

/// Each fifth of the swaptions in turn, with their whole smiles, is priced by a fit to the rest.
fn left_out(card: &mut Scorecard, real: &Real) -> Result<()> {
    let quotes = real.market.quotes();
    let swaptions = quotes.iter().map(|quote| quote.instrument).filter(|it| matches!(it, Instrument::Swaption { .. }));
    let mut swaptions = Vec::from_iter(swaptions.collect::<BTreeSet<_>>());
    swaptions.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(0));
    let mut fifths = Vec::new();
    for unseen in swaptions.chunks(swaptions.len().div_ceil(5)) {
        let seen = quotes.iter().filter(|quote| !unseen.contains(&quote.instrument));
        let model = fitted(&real.market.with_quotes(seen.copied().collect())?, None)?;
        // The whole market is checked, since the rules for bad quotes look at their neighbours.
        let check = check(&model, &real.market, &Settings::default().paths(1 << 15))?;
        let is_counted = |it: &&QuoteFit| {
            let [expiry, tenor] = [it.expiry, it.tenor].map(|years| (12.0 * years).round() as u32);
            let reach_bp = if it.expiry < 1.0 { 0.0 } else { 200.0 };
            it.offset_bp.abs() <= reach_bp && unseen.contains(&Instrument::Swaption { expiry, tenor })
        };
        fifths.push(check.quotes.iter().filter(is_counted).map(QuoteFit::error_bp).collect::<Vec<f64>>());
    }
    let rms = |errors: &[f64]| (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
    let each: Vec<f64> = fifths.iter().map(|errors| rms(errors)).collect();
    let name = format!("{}: swaptions that the fit left out, a fifth at a time", real.name);
    card.add(name, rms(&fifths.concat()), Target::AtMost(2.0), format!("{each:.2?}; under a year, at the money only"));
    Ok(())
}

fn stability(card: &mut Scorecard, real: &Real, model: &Model) -> Result<()> {
    let prices = Prices::of(model, model)?;
    let add = |card: &mut Scorecard, what: &str, others: &[Prices]| {
        let (largest, detail) = prices.moves_to(others);
        card.add(
            format!("{}: the largest move of a price in %, {what}", real.name),
            largest,
            Target::AtMost(1.0),
            detail,
        );
    };
    let mut refit = model.clone();
    let mut refits = Vec::new();
    for _ in 0..3 {
        refit = fitted(&real.market, Some(&refit))?;
        refits.push(Prices::of(&refit, model)?);
    }
    add(card, "over three refits", &refits);

    let yesterday = fitted(&shaken(&real.market, 0, 5.0 * BP, BP)?, None)?;
    add(
        card,
        "from the model of quotes 4 to 6 bp higher",
        &[Prices::of(&fitted(&real.market, Some(&yesterday))?, model)?],
    );

    let mut day = model.clone();
    for seed in 1..=5 {
        day = fitted(&shaken(&real.market, seed, 0.7 * BP, 0.7 * BP)?, Some(&day))?;
    }
    let back_again = fitted(&real.market, Some(&day))?;
    add(card, "after five days of 1 bp moves, each fitted from the last", &[Prices::of(&back_again, model)?]);
    errors(card, real, "after those days", &back_again)?;

    let of_shaken = |seed| Prices::of(&fitted(&shaken(&real.market, seed, 0.0, 0.1 * BP)?, None)?, model);
    add(card, "with quotes moved by 0.1 bp", &[of_shaken(1)?, of_shaken(2)?]);
    Ok(())
}

fn tails(card: &mut Scorecard, real: &Real, model: &Model) -> Result<()> {
    let (near, far) = (cms_cap(Strike::ATM), cms_cap(0.5));
    let (mut errors, mut shares, mut prices) = (Vec::new(), Vec::new(), Vec::new());
    for seed in 0..8 {
        let priced = Pricer::new(model, &[&near, &far], &Settings::default().seed(seed))?.run()?.trades;
        let price = priced[0].price;
        errors.push(100.0 * price.std_error / price.value);
        shares.push(100.0 * priced[1].price.value / price.value);
        prices.push(price.value / BP);
    }
    let name = format!("{}: a 9-year cap on the 10-year rate, at worst over eight seeds", real.name);
    card.add(format!("{name}: its error in %"), largest(errors), Target::AtMost(0.2), format!("{prices:.1?} bp"));
    card.add(format!("{name}: struck at 50%, in % of that"), largest(shares), Target::AtMost(0.2), "");
    Ok(())
}
