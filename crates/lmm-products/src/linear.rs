//! Coupons that the curve alone values.

use crate::floating::{FloatingRate, Replication};
use core_types::{Flow, ForwardCurve};
use lmm_mc::{LinearCoupon, Script};

/// Known amounts, and multiples of floating rates.
#[derive(Default)]
pub(crate) struct LinearFlows {
    pub fixed: Vec<Flow>,
    /// Each with its time of payment, and what the rate is multiplied by.
    pub floating: Vec<(Flow, FloatingRate)>,
}

impl LinearFlows {
    pub fn known(paid: f64, amount: f64) -> Self {
        Self { fixed: vec![(paid, amount)], floating: Vec::new() }
    }

    pub fn value_today(&self, curve: &ForwardCurve) -> f64 {
        curve.value_of(&self.replication(curve).flows)
    }

    /// No right may cancel them. A price takes them as their value today, which has no noise.
    pub fn pay(&self, script: &Script) {
        if !script.follows_coupons() {
            let Replication { flows, loans } = self.replication(script.curve());
            return script.pay_at(0.0, script.floating_value_at(0.0, flows, loans));
        }
        for &(paid, known) in self.fixed.iter().filter(|(_, amount)| *amount != 0.0) {
            let (amount, flows) = (script.constant(known), vec![(paid, known)]);
            script.pay_coupon(LinearCoupon { amount, paid, starts: paid, flows, loans: Vec::new() });
        }
        for &((paid, multiple), ref rate) in &self.floating {
            let Replication { flows, loans } = rate.replicated(script.curve(), multiple, paid);
            let (amount, starts) = (rate.fixing(script) * multiple, rate.starts().unwrap_or(paid));
            script.pay_coupon(LinearCoupon { amount, paid, starts, flows, loans });
        }
    }

    fn replication(&self, curve: &ForwardCurve) -> Replication {
        let mut all = Replication { flows: self.fixed.clone(), loans: Vec::new() };
        for &((paid, multiple), ref rate) in &self.floating {
            let Replication { flows, loans } = rate.replicated(curve, multiple, paid);
            all.flows.extend(flows);
            all.loans.extend(loans);
        }
        all
    }
}
