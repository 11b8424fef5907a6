//! The default step's bias, against a step eight times finer.

use super::{Real, name_of};
use crate::scorecard::{Scorecard, Target};
use anyhow::{Context, Result};
use calibration::{CalibrationOptions, QuoteFit, calibrate, check};
use core_types::{Instrument, Market, Quote};
use lmm_mc::Settings;
use lmm_models::Model;

const PATHS: u64 = 1 << 20;
/// Options that expire within this many months cost little, and their wings hold most of the noise,
const SHORT_MONTHS: u32 = 3;
/// so they are measured again on this many times the paths.
const SHORT_PATHS: u64 = 8;
/// A strike that next to no path reaches has no volatility to compare.
const MOST_NOISE_BP: f64 = 2.0;

/// The two runs share their paths only at the grid dates, so each difference is read with its standard error.
struct Bias {
    quote: QuoteFit,
    bp: f64,
    noise_bp: f64,
}

impl Bias {
    fn beyond_noise(&self) -> f64 {
        self.bp.abs() - 2.0 * self.noise_bp
    }
}

pub fn measure(card: &mut Scorecard, real: &Real) -> Result<()> {
    let model = calibrate(&real.market, &CalibrationOptions::default())?.model;
    let mut all = biases(&model, &real.market, PATHS)?;
    all.retain(|bias| bias.noise_bp < MOST_NOISE_BP);

    let is_short = |it: &Quote| matches!(it.instrument, Instrument::Swaption { expiry, .. } if expiry <= SHORT_MONTHS);
    let short = real.market.with_quotes(real.market.quotes().iter().copied().filter(is_short).collect())?;
    for precise in biases(&model, &short, SHORT_PATHS * PATHS)? {
        if let Some(bias) = all.iter_mut().find(|bias| is_same(&bias.quote, &precise.quote)) {
            *bias = precise;
        }
    }

    let rms = |of: fn(&Bias) -> f64| (all.iter().map(|bias| of(bias).powi(2)).sum::<f64>() / all.len() as f64).sqrt();
    let detail = format!("{} quotes, noise {:.2}", all.len(), rms(|bias| bias.noise_bp));
    card.add(format!("{}: root mean square", real.name), rms(|bias| bias.bp), Target::AtMost(0.2), detail);

    let worst = all.iter().max_by(|a, b| a.beyond_noise().total_cmp(&b.beyond_noise())).context("no quote is left")?;
    let detail = format!("{:.2} ± {:.2}: {}", worst.bp, worst.noise_bp, name_of(&worst.quote));
    let name = format!("{}: the worst, less two standard errors", real.name);
    card.add(name, worst.beyond_noise(), Target::AtMost(0.2), detail);
    Ok(())
}

/// Of the quotes within 200 bp of the money.
fn biases(model: &Model, market: &Market, paths: u64) -> Result<Vec<Bias>> {
    let coarse = check(model, market, &Settings::default().paths(paths))?.quotes;
    let fine = check(model, market, &Settings::default().paths(paths / 2).refine(8))?.quotes;
    let bias = |quote: QuoteFit| {
        let fine = fine.iter().find(|fine| is_same(&quote, fine))?;
        Some(Bias { bp: quote.model_bp - fine.model_bp, noise_bp: quote.std_error_bp.hypot(fine.std_error_bp), quote })
    };
    Ok(coarse.into_iter().filter(|quote| quote.offset_bp.abs() <= 200.0).filter_map(bias).collect())
}

fn is_same(a: &QuoteFit, b: &QuoteFit) -> bool {
    (a.kind, a.expiry, a.tenor, a.strike) == (b.kind, b.expiry, b.tenor, b.strike)
}
