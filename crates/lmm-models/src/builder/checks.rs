//! What a kind of model may be given.

use super::ModelBuilder;
use crate::Kind;
use crate::model::{CorrelationSpec, Surfaces};
use core_types::{Error, Result, ensure};
use vol_functions::VolFunction;

impl ModelBuilder {
    pub(super) fn check_keys(&self) -> Result<()> {
        let (kind, explicit) = (self.kind, self.factor_loadings.is_some());
        // Each parameter's key, whether it is given, and whether a kind that takes it needs it.
        let parameters = [
            ("beta", self.beta.is_some(), true),
            ("g", self.g.is_some(), !explicit),
            (kind.k_key(), self.k.is_some(), kind.k_key() == "sigma"),
            (kind.h_key(), self.h.is_some(), true),
            ("xi", self.xi.is_some(), false),
            ("h_calendar", self.h_calendar.is_some(), false),
            ("skew", self.skew.is_some(), true),
            ("g_surface", self.surfaces.g.is_some(), false),
            ("h_surface", self.surfaces.h.is_some(), false),
            ("skew_surface", self.surfaces.skew.is_some(), false),
            ("vol_ceiling", self.vol_ceiling.is_some(), false),
            ("mean_reversion", self.mean_reversion.is_some(), false),
            ("a", self.stochastic_abcd.is_some(), true),
            ("loadings", explicit, false),
            ("mixing", self.mixing.is_some(), false),
        ];
        for (key, given, needed) in parameters {
            let name = if key == "a" { "stochastic_abcd" } else { key };
            match (kind.keys().contains(&key), given) {
                (false, true) => return Err(Error::invalid(format!("{} takes no `{name}`", kind.described()))),
                (true, false) if needed => return Err(Error::invalid(format!("a {kind} model needs `{name}`"))),
                _ => {}
            }
        }
        let refusal = if explicit && (self.g.is_some() || self.correlation != CorrelationSpec::default()) {
            "`loadings` sets the volatilities and the correlation, so leave out `g` and [correlation]".to_owned()
        } else if !kind.has_vol_per_forward() && (self.correlation.vols.is_some() || self.correlation.cross.is_some()) {
            format!("a {kind} model has no volatility per forward, so leave out correlation.vols and correlation.cross")
        } else if kind == Kind::MercurioMorini && !matches!(self.h, Some(VolFunction::Constant(_))) {
            "vol_of_vol must be one number".to_owned()
        } else if self.mean_reversion.is_some() && self.surfaces != Surfaces::default() {
            "mean_reversion belongs to Rebonato's own form, so leave out it or the surfaces".to_owned()
        } else if self.mixing.as_ref().is_some_and(|mixing| mixing.scales().len() > self.curve.count()) {
            "mixing has more scales than the curve has forwards".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::invalid(refusal))
    }

    pub(super) fn shape(&self, name: &str, given: &Option<VolFunction>, default: f64) -> Result<VolFunction> {
        let shape = given.clone().unwrap_or(default.into());
        let least = shape.minimum(self.curve.times()[self.curve.count() - 1]);
        if least < -1e-14 {
            return Err(Error::invalid(format!("{name} falls to {least}, and a volatility cannot be negative")));
        }
        ensure::within(name, least.abs(), 0.0, 100.0)?;
        Ok(shape)
    }

    pub(super) fn check_shift(&self) -> Result<()> {
        let (curve, shift) = (&self.curve, ensure::within("shift", self.shift, 0.0, 1e4)?);
        for (i, forward) in curve.forwards().iter().enumerate() {
            if forward + shift <= 0.0 {
                return Err(Error::invalid(format!(
                    "forwards[{i}] is {forward}, at or below −shift with a shift of {shift}; raise the shift above {}",
                    forward.abs()
                )));
            }
            // At the barrier the bond must keep a price. A lognormal rate never gets there, so it may touch the limit.
            let growth = 1.0 - curve.accruals()[i] * (shift + curve.basis()[i]);
            if growth < if self.kind.is_lognormal() { -1e-12 } else { 1e-6 } {
                return Err(Error::invalid(format!(
                    "a shift of {shift} lets the bond of period {i} lose its price; keep it under 1 / accrual − basis"
                )));
            }
        }
        Ok(())
    }

    pub(super) fn check_short_rate(&self) -> Result<()> {
        let model = self.kind.described();
        let refusal = match (&self.short_rate, self.kind.is_short_rate()) {
            (None, false) => return Ok(()),
            (None, true) => format!("{model} needs `short_rate`"),
            (Some(_), false) => format!("{model} takes no `short_rate`"),
            (Some(factors), true) if factors.is_quadratic() != (self.kind == Kind::Quadratic) => {
                "a quadratic model has squared factors, and an affine one has none".to_owned()
            }
            _ if self.shift != 0.0 => format!("{model} takes no `shift`"),
            _ if self.calendar.is_some() => format!("{model} takes no `calendar`"),
            _ if self.correlation != CorrelationSpec::default() => {
                format!("{model} takes no [correlation]: its factors set the correlation between forwards")
            }
            _ => return Ok(()),
        };
        Err(Error::invalid(refusal))
    }
}
