//! The factors under the physical measure, where each has a constant price of risk.

use crate::gaussian::{duration, integral_of_duration};
use crate::{Factor, FactorKind, ShortRate, Step, Term, Transition};

impl ShortRate {
    /// A step under that measure. Each factor's law is exact. Given its two ends, the account grows as it does under the
    /// bank account's own measure.
    #[doc(hidden)]
    pub fn physical_step(&self, length: f64) -> Step {
        let mut step = self.step(length, None);
        for (transition, factor) in step.transitions.iter_mut().zip(self.independents()) {
            if factor.risk_price != 0.0 {
                *transition = factor.physical_transition(length);
            }
        }
        for (drift, factor) in step.drifts.iter_mut().zip(self.gaussians()) {
            let added_drift = factor.vol * factor.risk_price;
            *drift += added_drift * duration(factor.speed, length);
            step.at_start.constant += added_drift * integral_of_duration(factor.speed, length);
        }
        step
    }

    /// For each factor, a bond's expected return a year over the short rate, today, for a price of risk of one.
    #[doc(hidden)]
    pub fn return_loadings(&self, maturity: f64) -> Vec<f64> {
        let bond = self.bond_slopes(maturity);
        let loading = |(factor, term): (&Factor, &Term)| {
            let slope = term.linear + 2.0 * term.square * factor.initial;
            let level = if factor.kind == FactorKind::SquareRoot { factor.initial } else { 1.0 };
            slope * factor.vol * level
        };
        self.factors().iter().zip(&bond.terms).map(loading).collect()
    }
}

impl Factor {
    fn physical_transition(&self, length: f64) -> Transition {
        let Self { speed, level, vol, risk_price, .. } = *self;
        if self.kind == FactorKind::Squared {
            return Transition::Normal {
                variance: vol * vol * duration(2.0 * speed, length),
                decay: (-speed * length).exp(),
                drift: (speed * level + vol * risk_price) * duration(speed, length),
            };
        }
        // This speed may be negative, and the law holds all the same.
        let physical_speed = speed - vol * risk_price;
        Transition::SquareRoot {
            scale: 0.25 * vol * vol * duration(physical_speed, length),
            decay: (-physical_speed * length).exp(),
            degrees: 4.0 * speed * level / (vol * vol),
        }
    }
}
