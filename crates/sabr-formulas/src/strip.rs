//! Several options at one volatility, as a cap is quoted.

use crate::Vanilla;
use core_types::Result;

/// Options that are out of the money, each after its annuity.
#[derive(Clone, Debug)]
pub struct Strip(pub Vec<(f64, Vanilla)>);

impl Strip {
    /// Their vega at one normal volatility.
    pub fn bachelier_vega(&self, vol: f64) -> Result<f64> {
        self.total(|option| option.bachelier_vega(vol))
    }

    /// The one normal volatility at which they are worth `time_value`.
    pub fn flat_normal_vol(&self, time_value: f64) -> Result<f64> {
        // Any one option reaches the whole value at a higher volatility than all do together.
        let alone = self.0.iter().map(|(annuity, option)| option.implied_normal_vol(time_value / annuity));
        let mut vol = alone.collect::<Result<Vec<f64>>>()?.into_iter().fold(f64::INFINITY, f64::min);
        // The logarithm of the value is nearly linear in that of the volatility, so Newton's steps are sure there.
        for _ in 0..if vol > 0.0 && self.0.len() > 1 { 60 } else { 0 } {
            let value = self.total(|option| option.bachelier(vol))?;
            let step = ((time_value / value).ln() * value / (vol * self.bachelier_vega(vol)?)).clamp(-0.5, 0.5);
            vol *= if step.is_nan() { 1.5 } else { step.exp() };
            if step.abs() < 1e-13 {
                break;
            }
        }
        Ok(vol)
    }

    fn total(&self, of: impl Fn(&Vanilla) -> Result<f64>) -> Result<f64> {
        self.0.iter().map(|(annuity, option)| Ok(annuity * of(option)?)).sum()
    }
}
