//! The parameters that are the same for every forward at every time.

use super::{Block, Draft, FAINT, Unknown, ln};
use core_types::Result;
use correlation::Form;
use lmm_models::Model;
use numerics::Variable;

/// The ceiling where no CMS quote says otherwise.
pub(crate) const DEFAULT_VOL_CEILING: f64 = 6.0;

/// The parameters of a correlation's form, which holds their values in the prior.
pub(super) enum Correlation {
    Rates(Form),
    Vols(Form),
}

impl Block for Correlation {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let (prior, form) = match self {
            Self::Rates(prior) => (prior, start.rate_correlation()),
            Self::Vols(prior) => (prior, start.vol_correlation()),
        };
        // Caps and swaptions see these only dimly, and would buy a tenth of a bp with perfect correlation.
        let unknown = |(prior, start): (correlation::Parameter, correlation::Parameter)| Unknown {
            part: format!(".{}", prior.name),
            variable: Variable::new(start.value, start.low, start.high),
            typical: prior.value,
            anchor: 1.0 / prior.value.abs().max(0.1),
        };
        prior.parameters().into_iter().zip(form.unwrap_or(prior).parameters()).map(unknown).collect()
    }

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>> {
        let (Self::Rates(form) | Self::Vols(form)) = self;
        let form = form.with_parameters(x)?;
        Ok(draft.set(|builder| match self {
            Self::Rates(_) => builder.rate_correlation(form),
            Self::Vols(_) => builder.vol_correlation(form),
        }))
    }
}

/// The ceiling, by [`ceiling_variable`].
pub(super) struct Ceiling;

/// The default over the ceiling, in which prices are nearly linear. It is its own inverse.
fn ceiling_variable(ceiling: f64) -> f64 {
    DEFAULT_VOL_CEILING / ceiling
}

impl Block for Ceiling {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let value = ceiling_variable(start.vol_ceiling().unwrap_or(DEFAULT_VOL_CEILING));
        let variable = Variable::new(value, ceiling_variable(20.0), ceiling_variable(2.0));
        vec![Unknown { part: String::new(), variable, typical: 1.0, anchor: 0.1 }]
    }

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>> {
        Ok(draft.set(|builder| builder.vol_ceiling(ceiling_variable(x[0]))))
    }
}

/// One exponent for all forwards.
pub(super) struct Beta;

impl Block for Beta {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let variable = Variable::new(start.beta()[0], 0.0, 1.0);
        vec![Unknown { part: String::new(), variable, typical: 0.5, anchor: FAINT }]
    }

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>> {
        Ok(Draft { beta: x[0], ..draft }.set(|builder| builder.beta(x[0])))
    }
}

/// The logarithm of the shift, which keeps the barrier 125 bp or more below zero and below every forward.
pub(super) struct Shift;

impl Block for Shift {
    fn unknowns(&self, start: &Model) -> Vec<Unknown> {
        let lowest = start.curve().forwards().iter().fold(0.0, |least, forward| forward.min(least));
        let least = ln(0.0125 - lowest);
        let variable = Variable::new(ln(start.shift()), least, ln(0.5).max(least));
        vec![Unknown { part: String::new(), variable, typical: ln(0.03), anchor: FAINT }]
    }

    fn apply<'m>(&self, x: &[f64], draft: Draft<'m>) -> Result<Draft<'m>> {
        let shift = x[0].exp();
        Ok(Draft { shift, ..draft }.set(|builder| builder.shift(shift)))
    }
}
