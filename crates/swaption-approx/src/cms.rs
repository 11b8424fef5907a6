//! CMS coupons by replication over the swaption smile (Rebonato and White, 2007, section 10).

use crate::Smile;
use core_types::{Error, ForwardCurve, OptionType, Result, Swap};
use numerics::Rule;
use std::f64::consts::TAU;
use std::sync::LazyLock;

static RULE: LazyLock<Rule<6>> = LazyLock::new(Rule::default);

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
    /// How many standard deviations of strikes count, in how many panels.
    deviations: f64,
    panels: u32,
}

impl Cms {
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
        Ok(Self {
            ratio: curve.discounts()[paid] / smile.annuity(),
            slope: (up.0 - down.0) / (up.1 - down.1),
            deviations: 10.0,
            panels: 16,
            smile,
        })
    }

    /// The same coupon on another smile of its swap, with the short wings that serve a fit.
    #[doc(hidden)]
    pub fn coarse(&self, smile: Smile) -> Self {
        Self { smile, deviations: 4.0, panels: 1, ..*self }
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
        let deviation = self.smile.price(OptionType::Call, forward)? / self.smile.annuity() * TAU.sqrt();
        let far = (forward + sign * self.deviations * deviation).max(self.smile.barrier());
        let width = sign * (sign * (far - strike)).max(0.0) / f64::from(self.panels);
        let mut wing = 0.0;
        for panel in (0..self.panels).map(|n| strike + f64::from(n) * width) {
            for (at, weight) in RULE.points(panel, panel + width) {
                wing += weight * self.smile.price(option_type, at)?;
            }
        }
        Ok((self.ratio + self.slope * (strike - forward)) * self.smile.price(option_type, strike)?
            + 2.0 * self.slope * wing)
    }
}
