//! Which of a market's quotes a fit takes, and on how much of its curve.

use crate::check::first_reason;
use crate::cms::{self, CmsTarget};
use crate::outliers::PLACEHOLDER;
use crate::targets::{Target, targets};
use crate::{CalibrationOptions, Fit, Parameter, QuoteKind, SkipCause, Skipped};
use core_types::wording::counted;
use core_types::{BP, CapConvention, Error, ForwardCurve, Market, Result};
use lmm_models::Model;

pub(crate) struct Selection {
    pub curve: ForwardCurve,
    pub fit: Fit,
    /// The caps and swaptions that any fit could take.
    pub usable: Vec<Target>,
    /// Those that this one does.
    pub chosen: Vec<Target>,
    pub cms: Vec<CmsTarget>,
    pub skipped: Vec<Skipped>,
    /// The CMS quotes among those that the model cannot price.
    lost_cms: Vec<Skipped>,
}

impl Selection {
    pub fn new(market: &Market, options: &CalibrationOptions) -> Result<Self> {
        let curve = horizon_curve(market.curve(), options)?;
        let (chosen, mut skipped) = targets(market, curve.count());
        let (cms, lost_cms) = cms::targets(market.cms_quotes(), &curve);
        skipped.extend(lost_cms.iter().cloned());
        let mut selection = Self { curve, fit: Fit::Joint, usable: Vec::new(), chosen, cms, skipped, lost_cms };

        selection.keep(SkipCause::NotChosen, "its weight is zero", |target| target.quote.weight > 0.0);
        selection.keep_cms("its weight is zero", |target| target.quote.weight > 0.0);
        let too_far = format!("it is more than {} bp from the money", (options.strike_range / BP).round());
        selection.keep(SkipCause::StrikeRange, &too_far, |target| target.offset.abs() <= options.strike_range + 1e-9);
        selection.usable = selection.chosen.clone();

        let fit = selection.choose_fit(options)?;
        let unwanted = format!("it is not part of a {fit} fit");
        selection.keep(SkipCause::NotChosen, &unwanted, |target| takes(fit, target.kind()));
        selection.keep_cms(&unwanted, |_| options.fit != Some(Fit::Caps));
        selection.keep_cms("the published fit to caps takes no CMS quote", |_| !(options.paper && fit == Fit::Caps));
        Ok(Self { fit, ..selection })
    }

    /// The same quotes on another curve with the same periods.
    pub fn on_curve(&self, curve: &ForwardCurve, convention: CapConvention) -> Result<Self> {
        Ok(Self {
            curve: curve.clone(),
            fit: self.fit,
            usable: Vec::new(),
            chosen: self.chosen.iter().map(|target| target.as_quoted_on(curve, convention)).collect::<Result<_>>()?,
            cms: self.cms.iter().map(|target| CmsTarget::new(target.quote, curve)).collect::<Result<_>>()?,
            skipped: Vec::new(),
            lost_cms: Vec::new(),
        })
    }

    /// Leaves out the strikes that have no time value to fit, at or below the model's barrier.
    pub fn keep_above_barrier(&mut self, model: &Model, options: &CalibrationOptions) -> Result<()> {
        if model.kind().is_short_rate() {
            return Ok(());
        }
        // A fitted shift stays above 125 bp.
        let barrier =
            if model.kind().is_lognormal() && options.moves(Parameter::Shift) { -0.0125 } else { -model.shift() };
        self.keep(SkipCause::Unpriceable, "its strike is not above −shift", |target| target.strike > barrier);
        if self.chosen.is_empty() {
            return Err(Error::invalid("every strike is at or below −shift; raise the shift"));
        }
        Ok(())
    }

    /// The places among the chosen quotes of the at-the-money swaptions that a co-terminal fit makes exact.
    pub fn coterminals(&self) -> Result<Vec<usize>> {
        let Fit::Coterminal(end) = self.fit else { return Ok(Vec::new()) };
        let last = self.curve.index_of(end).map_err(|error| error.at("coterminal"))?;
        let is_coterminal = |target: &Target| target.end == last && target.is_on_the_grid() && target.is_at_the_money();
        let mut places: Vec<usize> = (0..self.chosen.len()).filter(|n| is_coterminal(&self.chosen[*n])).collect();
        places.sort_by_key(|n| self.chosen[*n].start);
        places.dedup_by_key(|n| self.chosen[*n].start);
        if places.is_empty() {
            return Err(Error::invalid(format!("the market has no usable at-the-money swaption that ends at {end}")));
        }
        Ok(places)
    }

    /// What the user should know of the quotes that were left out.
    pub fn warnings(&self) -> Vec<String> {
        let placeholders = self.skipped.iter().filter(|quote| quote.reason == PLACEHOLDER).count();
        let flat = format!("the fit leaves out {} of flat placeholder smiles", counted(placeholders, "quote"));
        (placeholders > 0).then_some(flat).into_iter().chain(self.lost_cms_warning()).collect()
    }

    /// CMS quotes are few, and nothing else does their work, so each loss is worth a warning.
    fn lost_cms_warning(&self) -> Option<String> {
        let is_too_long = self.lost_cms.first()?.cause == SkipCause::Horizon;
        let remedy = if is_too_long { "; --horizon must reach the end of its last swap" } else { "" };
        let count = counted(self.lost_cms.len(), "CMS quote");
        Some(format!("the fit leaves out {count}; {}{remedy}", first_reason(&self.lost_cms)))
    }

    /// Whether the fit rests on formulas alone: the published ones, or a short-rate model's, which are exact but for CMS.
    pub fn needs_no_simulation(&self, options: &CalibrationOptions) -> bool {
        options.paper || (options.chosen_kind().is_short_rate() && self.cms.is_empty())
    }

    /// Whether a CMS quote sees the tails of a single rate.
    pub fn quotes_tails(&self) -> bool {
        self.cms.iter().any(|target| target.quote.short_tenor.is_none())
    }

    fn keep(&mut self, cause: SkipCause, reason: &str, wanted: impl Fn(&Target) -> bool) {
        let dropped = self.chosen.extract_if(.., |target| !wanted(target));
        self.skipped.extend(dropped.map(|target| Skipped::of(&target.quote, cause, reason)));
    }

    fn keep_cms(&mut self, reason: &str, wanted: impl Fn(&CmsTarget) -> bool) {
        let dropped = self.cms.extract_if(.., |target| !wanted(target));
        self.skipped.extend(dropped.map(|target| Skipped::new(target.quote, SkipCause::NotChosen, reason)));
    }

    fn choose_fit(&self, options: &CalibrationOptions) -> Result<Fit> {
        if self.usable.is_empty() {
            let is_narrow = self.skipped.iter().any(|quote| quote.cause == SkipCause::StrikeRange);
            let remedy = if is_narrow { "; --strike-range widens the range" } else { "" };
            return Err(Error::invalid(format!("no quote can be fitted; {}{remedy}", first_reason(&self.skipped))));
        }
        let has = |kind| self.usable.iter().any(|target| target.kind() == kind);
        let fit = options.fit.unwrap_or(match (has(QuoteKind::Cap), has(QuoteKind::Swaption)) {
            (true, true) => Fit::Joint,
            (false, true) => Fit::Swaptions,
            _ => Fit::Caps,
        });
        for (kind, name) in [(QuoteKind::Cap, "cap"), (QuoteKind::Swaption, "swaption")] {
            if takes(fit, kind) && !has(kind) {
                let of_kind = self.skipped.iter().filter(|skipped| skipped.kind == Some(kind));
                let reason = first_reason(&of_kind.cloned().collect::<Vec<_>>());
                return Err(Error::invalid(format!("a {fit} fit needs a usable {name} quote; {reason}")));
            }
        }
        Ok(fit)
    }
}

fn takes(fit: Fit, kind: QuoteKind) -> bool {
    fit == Fit::Joint || (fit == Fit::Caps) == (kind == QuoteKind::Cap)
}

impl CalibrationOptions {
    /// The part of a market's curve that the model will have.
    #[doc(hidden)]
    pub fn curve_of(&self, market: &Market) -> Result<ForwardCurve> {
        horizon_curve(market.curve(), self)
    }
}

fn horizon_curve(curve: &ForwardCurve, options: &CalibrationOptions) -> Result<ForwardCurve> {
    let thirty_years = curve.times().partition_point(|time| *time < 30.05) - 1;
    let end = match (options.horizon, options.fit) {
        (Some(horizon), _) => {
            curve.index_of(horizon).map_err(|error| error.at("the horizon, on the market's curve"))?
        }
        (None, Some(Fit::Coterminal(end))) => {
            curve.index_of(end).map_err(|error| error.at("coterminal"))?.max(thirty_years)
        }
        (None, _) => thirty_years,
    };
    curve.truncated(end).map_err(|error| error.at("the horizon"))
}
