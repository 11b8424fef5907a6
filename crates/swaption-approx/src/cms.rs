//! CMS coupons by replication over the swaption smile (Rebonato and White, 2007, section 10).

use crate::Smile;
use crate::quadrature::Rule;
use core_types::{Error, ForwardCurve, OptionType, Result, Swap};

/// A swap rate that is paid once, on an accrual of one.
///
/// The paying bond over the annuity is taken to be linear in the swap rate, with its slope under a parallel move of
/// the forwards. Strikes count up to ten at-the-money standard deviations, past which an expansion's wings mean nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct Cms {
    smile: Smile,
    /// That ratio today, and its slope.
    ratio: f64,
    slope: f64,
    deviation: f64,
}

impl Cms {
    const DEVIATIONS: f64 = 10.0;

    /// From the swap's smile, which many coupons can get from one [`Approximation::smiles`](crate::Approximation::smiles).
    pub fn new(curve: &ForwardCurve, swap: Swap, paid: usize, smile: Smile) -> Result<Self> {
        if !(swap.start()..=curve.count()).contains(&paid) {
            return Err(Error::invalid(format!(
                "a CMS coupon is paid between its fixing and the horizon, not at grid date {paid}"
            )));
        }
        let moved = |by: f64| {
            let curve =
                curve.to_builder().forwards(curve.forwards().iter().map(|f| f + by).collect::<Vec<_>>()).build()?;
            Ok::<_, Error>((curve.discounts()[paid] / curve.annuity(swap)?, curve.swap_rate(swap)?))
        };
        let (up, down) = (moved(1e-5)?, moved(-1e-5)?);
        let deviation =
            smile.price(OptionType::Call, smile.forward())? / smile.annuity() * std::f64::consts::TAU.sqrt();
        Ok(Self {
            ratio: curve.discounts()[paid] / smile.annuity(),
            slope: (up.0 - down.0) / (up.1 - down.1),
            deviation,
            smile,
        })
    }

    /// The expected rate: the forward swap rate plus its convexity adjustment.
    pub fn rate(&self) -> Result<f64> {
        let forward = self.smile.forward();
        let adjustment = self.price(OptionType::Call, forward)? - self.price(OptionType::Put, forward)?;
        Ok(forward + adjustment / (self.ratio * self.smile.annuity()))
    }

    /// Today's price of a CMS caplet (a call) or floorlet (a put).
    pub fn price(&self, option_type: OptionType, strike: f64) -> Result<f64> {
        let (forward, sign) = (self.smile.forward(), option_type.sign());
        if option_type != OptionType::out_of_the_money(forward, strike) && strike != forward {
            let other = self.price(OptionType::out_of_the_money(forward, strike), strike)?;
            return Ok(other + sign * (self.rate()? - strike) * self.ratio * self.smile.annuity());
        }
        let far = (forward + sign * Self::DEVIATIONS * self.deviation).max(self.smile.barrier());
        let (rule, width, mut wing) = (Rule::<6>::new(), sign * (sign * (far - strike)).max(0.0) / 16.0, 0.0);
        for panel in (0..16).map(|n| strike + f64::from(n) * width) {
            for (at, weight) in rule.points(panel, panel + width) {
                wing += weight * self.smile.price(option_type, at)?;
            }
        }
        Ok((self.ratio + self.slope * (strike - forward)) * self.smile.price(option_type, strike)?
            + 2.0 * self.slope * wing)
    }
}
