//! Where a trade's rights are used, as part of its graph.

use super::Ledger;
use crate::script::graph::Right;
use crate::script::{Fitted, Script, Value};

/// The paths that say how a margin moves lie within about this share of its mean size from zero: ten or so of a block.
const NEAR_THE_BOUNDARY: f64 = 0.15;
/// Keeps a block with no such path from dividing by zero.
const TINY: f64 = 1e-100;

/// Each value is 0 or 1.
pub(super) struct Decisions<'s> {
    /// For each right, and then for what follows the last.
    pub reached: Vec<Value<'s>>,
    pub used: Vec<Value<'s>>,
}

impl<'s> Decisions<'s> {
    /// `margin(n)` is what using the `n`-th right gains over waiting, given its features.
    pub fn new(script: &'s Script, ledger: &Ledger, rights: &[Right], margin: impl Fn(usize) -> Fitted) -> Self {
        let margin_at = |(n, right): (usize, &Right)| {
            let features: Vec<Value> = right.features.iter().map(|node| script.value_of_node(*node)).collect();
            script.fitted(&margin(n), &features)
        };
        let margins: Vec<Value> = rights.iter().enumerate().map(margin_at).collect();
        let decisions = Self::by(script, &margins);
        if script.has_greeks {
            Self::by(script, &decisions.moving(script, ledger, rights, &margins))
        } else {
            decisions
        }
    }

    fn by(script: &'s Script, margins: &[Value<'s>]) -> Self {
        let (mut reached, mut used) = (vec![script.constant(1.0)], Vec::new());
        for (n, margin) in margins.iter().enumerate() {
            used.push(reached[n] * margin.is_positive());
            reached.push(reached[n] * (1.0 - margin.is_positive()));
        }
        Self { reached, used }
    }

    /// The margins, with the derivatives that they would have if the rules were fitted again.
    ///
    /// A price does not feel the boundary move, and an exposure does. A fit's own derivatives miss what moves its
    /// coefficients, and are wild across features that move together. So they are taken from what exercise turns out to
    /// gain, averaged over the block's paths near the boundary, which leaves out how it goes with any one path's future.
    fn moving(&self, script: &'s Script, ledger: &Ledger, rights: &[Right], margins: &[Value<'s>]) -> Vec<Value<'s>> {
        let (mut moving, mut waiting) = (Vec::new(), script.constant(0.0));
        for (n, (right, &margin)) in rights.iter().zip(margins).enumerate().rev() {
            let until_the_next = ledger.payments.iter().filter(|payment| payment.rights == n + 1);
            waiting = waiting + script.sum(until_the_next.map(|it| script.value(it.amount) * script.deflator(it.time)));
            let deflator = script.value_of_node(right.deflator);
            let gain = script.value_of_node(right.payoff) * deflator - waiting;

            let width = (margin * margin).sqrt().block_mean() * NEAR_THE_BOUNDARY + TINY;
            let nearness = 1.0 / ((margin / width) * (margin / width) + 1.0);
            let weight = (self.reached[n] * nearness * nearness).held();
            let mean_gain = (weight * gain).block_mean() / ((weight * deflator).block_mean() + TINY).held();
            moving.push(margin.moving_as(mean_gain));
            waiting = waiting + margin.is_positive().held() * gain;
        }
        moving.reverse();
        moving
    }
}
