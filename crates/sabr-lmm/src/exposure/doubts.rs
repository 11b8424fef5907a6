//! Warnings of figures that are less sure than their standard errors say.

use super::sets::Set;
use super::{ExposurePoint, NettingSet};
use lmm_mc::{Exposures, Profile};

/// A drift is warned of when it is this many standard errors, and this share of the set's size.
const DRIFT_ERRORS: f64 = 4.0;
const DRIFT_SHARE: f64 = 0.01;
const FEWEST_TAIL_PATHS: f64 = 20.0;
/// The trapezoid rule misses up to about one period's share of a CVA, since payments make a profile jump.
const LONGEST_SHARE_OF_A_LIFE: f64 = 0.06;
/// Physical paths that lie this many standard deviations from the spot measure's leave the regressions' sample.
const FARTHEST_PHYSICAL_PATHS: f64 = 2.5;
/// A week, by which a trade's dates may miss the grid's.
const NEARLY: f64 = 0.02;

pub(super) fn of_dates(sets: &[Set], found: &Exposures, times: &[f64], horizon: f64) -> Vec<String> {
    let last = times[times.len() - 1];
    let end = found.profiles.iter().map(|profile| profile.end).fold(0.0, f64::max).min(horizon);
    let has_credit = sets.iter().any(|set| set.counterparty.is_some() || set.own.is_some());
    let (mut doubts, first_year) = (Vec::new(), end.min(1.0));
    if has_credit && last < end - NEARLY {
        doubts.push(format!(
            "the dates end at {last:.2} years and the book at {end:.2}, so a CVA or a DVA leaves out any default in between"
        ));
    }
    if last < first_year - NEARLY || times.get(1).is_some_and(|first| *first > 1.0 + NEARLY) {
        doubts.push("the dates do not span the first year, so eepe is not Basel's; add dates within it".to_owned());
    }
    let shares = sets.iter().zip(&found.profiles).map(|(set, profile)| (set, longest_share(profile, times)));
    let coarsest = shares.max_by(|a, b| a.1.total_cmp(&b.1));
    if let Some((set, share)) = coarsest.filter(|(_, share)| has_credit && *share > LONGEST_SHARE_OF_A_LIFE) {
        doubts.push(format!(
            "netting set {:?}: one period between dates is {:.0}% of its life, and a CVA or a DVA may be off by about as \
             much; use closer dates, such as --every 1M",
            set.id,
            100.0 * share
        ));
    }
    doubts
}

/// The most of a set's life that lies between two dates.
fn longest_share(profile: &Profile, times: &[f64]) -> f64 {
    let periods = times.windows(2).filter(|period| period[0] < profile.end);
    periods.map(|period| (period[1].min(profile.end) - period[0]) / profile.end).fold(0.0, f64::max)
}

pub(super) fn of_the_cvas_risk(sets: &[Set]) -> Option<String> {
    let set = sets.iter().find(|set| set.collateral.is_some_and(|terms| terms.minimum_transfer > 0.0))?;
    Some(format!(
        "netting set {:?}: a CVA's risk holds fixed what the minimum transfer leaves unsecured, which is fair only if \
         that is small beside the set's move between dates",
        set.id
    ))
}

pub(super) fn of_the_quantile(quantile: f64, found: &Exposures) -> Option<String> {
    ((1.0 - quantile) * (found.paths as f64) < FEWEST_TAIL_PATHS).then(|| {
        format!("fewer than {FEWEST_TAIL_PATHS} paths lie beyond the quantile, so its error is no guide; add --paths")
    })
}

pub(super) fn of_physical_paths(risk_price: f64, found: &Exposures, times: &[f64]) -> Option<String> {
    let parting = (FARTHEST_PHYSICAL_PATHS / risk_price).powi(2);
    (found.fitting_paths.is_some() && parting < times[times.len() - 1]).then(|| {
        format!(
            "from {parting:.2} years on, the prices of risk take the paths far from those that the regressions were \
             fitted on, so an option's pfe and ee are unsure"
        )
    })
}

/// If a set's drift is more than noise, and enough to matter.
pub(super) fn of_drift(set: &NettingSet) -> Option<String> {
    let size = set.profile.iter().map(|point| point.epe + point.ene).fold(set.price.abs(), f64::max);
    let is_real = |it: &&ExposurePoint| it.drift.abs() > (DRIFT_ERRORS * it.drift_std_error).max(DRIFT_SHARE * size);
    let worst = set.profile.iter().filter(is_real).max_by(|a, b| a.drift.abs().total_cmp(&b.drift.abs()))?;
    let (id, share, time) = (&set.id, 100.0 * worst.drift / size, worst.time);
    // Where a set nets to nothing, its drift is rounding.
    (worst.drift.abs() > 1e-9).then(|| {
        format!(
            "netting set {id:?}: its mean discounted value drifts by {share:.1}% of its exposure at {time:.2} years, which is more \
             than noise; compare with more --fitting-paths, and with --refine 2"
        )
    })
}
