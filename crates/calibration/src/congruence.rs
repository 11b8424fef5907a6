//! By how much the caps and the swaptions disagree.

use crate::objective::Objective;
use crate::targets::Target;
use crate::{CalibrationOptions, QuoteKind, paper, start};
use core_types::document::Given;
use core_types::{ForwardCurve, Result};
use lmm_models::{Kind, Model, ModelBuilder};
use serde::Serialize;

/// One at-the-money swaption, in bp of normal volatility, beside what the caps imply for it.
///
/// The caps imply it through Rebonato's model fitted to them alone, with the calibrated model's correlation. Both
/// sides go through Hagan's formula, whose error therefore cancels.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Congruence {
    /// Years to the expiry.
    pub expiry: f64,
    /// Years from there to the swap's end.
    pub tenor: f64,
    /// The swaption's quote.
    pub market_bp: f64,
    /// What the caps imply.
    pub from_caps_bp: f64,
}

/// Rebonato's model fitted to the caps alone, and the swaptions that end by the longest cap.
pub(crate) struct CapsAlone {
    model: Model,
    swaptions: Objective,
}

impl CapsAlone {
    /// None unless both markets are there, and a market model is being fitted.
    pub fn fit(curve: &ForwardCurve, targets: &[Target], options: &CalibrationOptions) -> Result<Option<Self>> {
        let caps: Vec<Target> = targets.iter().filter(|target| target.kind() == QuoteKind::Cap).cloned().collect();
        let quoted = caps.iter().map(|cap| cap.end).max().unwrap_or(0);
        let covered =
            |target: &&Target| target.kind() == QuoteKind::Swaption && target.is_at_the_money() && target.end <= quoted;
        let swaptions = Objective::new(targets.iter().filter(covered).cloned().collect(), false);
        if swaptions.targets.is_empty() || options.chosen_kind().is_short_rate() {
            return Ok(None);
        }
        let options = CalibrationOptions::default().kind(Kind::Rebonato).simulation(options.simulation.clone());
        let guess = start::first_guess(curve, &caps, &options)?;
        Ok(Some(Self { model: paper::fit_caps(&caps, false, &guess, &options)?.model, swaptions }))
    }

    /// No cap depends on the correlation, so it is taken from the calibrated model afterwards.
    pub fn table(self, calibrated: &Model) -> Result<Vec<Congruence>> {
        let correlation = calibrated.rate_correlation().cloned();
        let model = self.model.to_builder().given(correlation, ModelBuilder::rate_correlation).build()?;
        let row = |(target, value): (&Target, f64)| {
            let fit = target.beside(value, 0.0)?;
            Ok(Congruence {
                expiry: fit.expiry,
                tenor: fit.tenor,
                market_bp: fit.market_bp,
                from_caps_bp: fit.model_bp,
            })
        };
        self.swaptions.targets.iter().zip(self.swaptions.values(&model)?).map(row).collect()
    }
}
