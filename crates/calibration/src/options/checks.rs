//! Which options go together.

use super::{CalibrationOptions, Fit, Parameter, VolOfVolFit};
use core_types::{Error, Result, ensure};
use lmm_models::Kind;

/// No market tells more factors apart, and a fit's time grows as the square of their number.
const MOST_FITTED_FACTORS: f64 = 8.0;

impl CalibrationOptions {
    /// Refuses options that no market could make sense of.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        ensure::within("smoothness", self.smoothness, 0.0, 1e4)?;
        ensure::within("the cap weight", self.cap_weight, 1e-4, 1e4)?;
        ensure::within("the strike range, in decimals,", self.strike_range, 0.0, 1.0)?;
        let kind = self.chosen_kind();
        let misfits = [
            ("beta", self.beta.is_some_and(|beta| beta != 1.0) && kind.is_lognormal()),
            ("mean reversion", self.mean_reversion.is_some() && kind != Kind::Rebonato),
            ("volatility ceiling", self.vol_ceiling.is_some() && kind.is_lognormal()),
            ("piecewise g", self.piecewise_g && !matches!(kind, Kind::Rebonato | Kind::Cev | Kind::Displaced)),
            ("stochastic d", self.only_d_stochastic && kind != Kind::JoshiRebonato),
            ("square-root factors", self.square_root_factors.is_some() && kind != Kind::Affine),
        ];
        refuse_any(kind, &misfits)?;
        if let Some(other) = self.fixed.iter().find(|it| Parameter::OF_FACTORS.contains(it) != kind.is_short_rate()) {
            return Err(Error::invalid(format!("{} has no {other} to fix", kind.described())));
        }
        if kind.is_short_rate() {
            self.check_short_rate(kind)?;
        }
        if matches!(self.fit, Some(Fit::Coterminal(_))) && !kind.is_lognormal() && !self.moves(Parameter::K) {
            return Err(Error::invalid("a co-terminal fit works through k, so k cannot be fixed"));
        }
        match &self.start {
            Some(_) if self.piecewise_g || self.only_d_stochastic => Err(Error::invalid(
                "a starting model brings its own functions, so leave out piecewise g and only d stochastic",
            )),
            Some(start) if start.kind() != kind => {
                Err(Error::invalid(format!("a {kind} fit cannot start from {}", start.kind().described())))
            }
            _ => Ok(()),
        }
    }

    fn check_short_rate(&self, kind: Kind) -> Result<()> {
        let misfits = [
            ("beta", self.beta.is_some()),
            ("shift", self.shift.is_some()),
            ("volatility ceiling", self.vol_ceiling.is_some()),
            ("form of correlation between forwards", self.rate_correlation.is_some()),
            ("volatility-of-volatility fit", self.vol_of_vol_fit != VolOfVolFit::default()),
            ("published method", self.paper),
            ("k for a co-terminal fit", matches!(self.fit, Some(Fit::Coterminal(_)))),
        ];
        refuse_any(kind, &misfits)?;
        let (factors, square_roots) = self.factor_counts();
        ensure::within("the number of factors", factors as f64, 1.0, MOST_FITTED_FACTORS)?;
        ensure::within("the number of square-root factors", square_roots as f64, 0.0, factors as f64)?;
        if self.start.is_some() && (self.factors.is_some() || self.square_root_factors.is_some()) {
            return Err(Error::invalid("a starting model brings its own factors, so leave out their numbers"));
        }
        Ok(())
    }

    /// A short-rate model's factors, and how many of them are square roots if it is affine.
    pub(crate) fn factor_counts(&self) -> (usize, usize) {
        let factors = self.factors.unwrap_or(self.square_root_factors.unwrap_or(0).max(3));
        (factors, self.square_root_factors.unwrap_or(usize::from(factors > 1)))
    }
}

fn refuse_any(kind: Kind, misfits: &[(&str, bool)]) -> Result<()> {
    match misfits.iter().find(|(_, misfit)| *misfit) {
        Some((name, _)) => Err(Error::invalid(format!("{} has no {name} to set", kind.described()))),
        None => Ok(()),
    }
}
