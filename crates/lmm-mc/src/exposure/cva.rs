//! A netting set's CVA as a payoff, whose derivatives are then those of any trade.
//!
//! A regression's coefficients move with the model, and the adjoint cannot see that. So where the set is exposed, the
//! payoff also takes what the regressions miss. That has a mean of zero, and its derivative puts the amounts' own in place
//! of their estimates'.

use super::netting::{Exposed, Netting, TINY, value_called_on};
use super::{ExposureRun, NettingSet};
use crate::moves::RiskRequest;
use crate::script::{Script, Value};
use crate::{Pricer, Product};
use core_types::Result;

struct Cva<'a> {
    run: &'a ExposureRun,
    number: usize,
    set: &'a NettingSet<'a>,
    weights: &'a [f64],
}

impl ExposureRun {
    /// Gives the risk of each set's sum of discounted exposures, with its `weights` for the profile's dates. The sets must
    /// be those that the run was made with. It has the same parts.
    pub fn cva_pricer(&self, sets: &[NettingSet], weights: &[Vec<f64>], request: &RiskRequest) -> Result<Pricer> {
        let cvas = sets.iter().zip(weights).enumerate();
        let cvas: Vec<Cva> = cvas.map(|(number, (set, weights))| Cva { run: self, number, set, weights }).collect();
        let products: Vec<&dyn Product> = cvas.iter().map(|cva| cva as _).collect();
        Pricer::with_risk(&self.model, &products, &self.settings.clone().greeks(true), request)
    }
}

impl Product for Cva<'_> {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        let (dates, own_dates) = (&self.run.dates, &self.run.dates.of_set[self.number]);
        script.stop_at(&dates.stops);
        let netting = Netting::new(script, self.number, self.set, &self.run.fits)?;
        let valued = netting.valued(&own_dates.valued)?;
        for (point, weight) in netting.exposed(&valued, &dates.profile, own_dates).iter().zip(self.weights) {
            let (Exposed { now, net, .. }, is_exposed) = (point, point.net.is_positive().held());
            let exposure = is_exposed * (*net * now.deflator + now.residual) - missed_of_collateral(point, is_exposed);
            script.pay_at(0.0, (exposure + switching(script, &netting, point)) * *weight);
        }
        Ok(())
    }
}

/// What the regressions miss at the margin call is weighted by the chance, then, of being exposed. Whether the set
/// is exposed in the end goes with what they miss, and would bias it.
fn missed_of_collateral<'s>(point: &Exposed<'_, 's>, is_exposed: Value<'s>) -> Value<'s> {
    let chance = |is_secured: Value<'s>| match point.at_the_call.time < point.now.time {
        true => is_secured * (is_exposed * is_secured).block_mean() / (is_secured.block_mean() + TINY),
        false => is_secured * is_exposed,
    };
    let [held, posted] = point.secured.map(chance);
    (held + posted).held() * point.at_the_call.residual
}

/// Zero, with the derivative that comes from paths which are about to be exercised or triggered otherwise. The exposure
/// is not linear in such a jump, so it is found on both sides of it.
fn switching<'s>(script: &'s Script, netting: &Netting<'s>, point: &Exposed<'_, 's>) -> Value<'s> {
    let Exposed { now, at_the_call, has_begun, .. } = *point;
    let exposure = |value: Value<'s>, value_at_the_call: Value<'s>| {
        let due = netting.collateral.map(|terms| terms.due_on(value_called_on(value_at_the_call, at_the_call, now)));
        due.map_or(value, |due| value - has_begun * due).positive_part() * now.deflator
    };
    let mut terms = Vec::new();
    for ((life, cases), cases_at_the_call) in netting.lives.iter().zip(&now.cases).zip(&at_the_call.cases) {
        let others = now.value - netting.value_of(cases);
        let others_at_the_call = at_the_call.value - netting.value_of(cases_at_the_call);
        for case in cases.iter().filter(|case| case.holds.as_constant().is_none()) {
            // A switch before the margin call moves the collateral too.
            let earlier = cases_at_the_call.iter().find(|earlier| earlier.holds.is_same_as(case.holds));
            let with_it = exposure(others + case.value, others_at_the_call + earlier.unwrap_or(case).value);
            let jump = with_it - exposure(others, others_at_the_call);
            let since_the_call =
                earlier.map_or_else(|| life.held_until(case.holds, at_the_call.time), |_| case.holds.held());
            terms.push((case.holds - since_the_call) * jump.held());

            // One after it does not.
            let jump = exposure(others + case.value, at_the_call.value) - exposure(others, at_the_call.value);
            terms.extend(earlier.is_none().then(|| (since_the_call - case.holds.held()) * jump.held()));
        }
    }
    script.sum(terms)
}
