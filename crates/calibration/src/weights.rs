//! How much each quote counts.

use crate::QuoteKind;
use crate::cms::CmsTarget;
use crate::objective::Objective;
use crate::targets::Target;

/// Errors beyond this many bp count by their size, not their square, so that one bad quote cannot bend a fit.
const ROBUST_BP: f64 = 8.0;
/// What a quote under a year counts for in a model that has no surfaces, and so no way to fit it.
const SHORT_WITHOUT_SURFACES: f64 = 0.03;
/// A set under a year with fewer quotes than this counts for less.
const FEWEST_SHORT: f64 = 15.0;

/// Each set has its own share of the mean square error, however many quotes it has. The shares were tuned on the
/// USD 2024, EUR 2012 and EUR 2016 markets.
#[derive(Clone, Copy, PartialEq)]
enum Set {
    Caps,
    AtTheMoney,
    Smile,
    ShortAtTheMoney,
    ShortSmile,
}

/// The square root of each quote's share in the mean square error.
pub(crate) fn of(objective: &Objective, cap_weight: f64, has_surfaces: bool) -> Vec<f64> {
    let set = |target: &Target| match (target.is_under_a_year() && has_surfaces, target.is_at_the_money()) {
        (true, true) => Set::ShortAtTheMoney,
        (true, false) => Set::ShortSmile,
        _ if target.kind() == QuoteKind::Cap => Set::Caps,
        (false, true) => Set::AtTheMoney,
        (false, false) => Set::Smile,
    };
    let count = |target: &Target| if target.is_under_a_year() && !has_surfaces { SHORT_WITHOUT_SURFACES } else { 1.0 };
    let mut totals = [0.0; 5];
    objective.targets.iter().for_each(|target| totals[set(target) as usize] += count(target));

    let vanilla = |target: &Target| {
        let total = totals[set(target) as usize];
        let share = match set(target) {
            Set::Caps => 1.25 * count(target) / total,
            Set::AtTheMoney | Set::Smile => count(target) / total,
            Set::ShortAtTheMoney => 0.25 / total.max(FEWEST_SHORT),
            Set::ShortSmile => 0.2 / total.max(FEWEST_SHORT),
        };
        share * nearness(target) * target.quote.weight * if target.kind() == QuoteKind::Cap { cap_weight } else { 1.0 }
    };
    let peers = |set: &str| objective.cms.iter().filter(|other| other.set() == set).count() as f64;
    // A spread option is worth few bp a year, and the correlation that it fixes costs the other quotes little.
    let share = |target: &CmsTarget| if target.quote.short_tenor.is_some() { 5.0 } else { 1.0 };
    let cms = objective.cms.iter().map(|target| target.quote.weight * share(target) / peers(target.set()));
    objective.targets.iter().map(vanilla).chain(cms).map(f64::sqrt).collect()
}

/// Under a year, falls from one to nothing around two standard deviations from the money. Over a month 200 bp is seven,
/// where a quote has no price to speak of.
fn nearness(target: &Target) -> f64 {
    if !target.is_under_a_year() {
        return 1.0;
    }
    let deviations = target.offset.abs() / (target.normal_vol * target.years().sqrt());
    1.0 / (1.0 + (deviations / 2.0).powi(10))
}

/// The residual whose square is the pseudo-Huber loss of an error, and its derivative by the error.
pub(crate) fn robust(error_bp: f64) -> (f64, f64) {
    let stretch = (error_bp / ROBUST_BP).hypot(1.0);
    let shrinkage = (2.0 / (1.0 + stretch)).sqrt();
    (error_bp * shrinkage, 1.0 / (stretch * shrinkage))
}
