//! A rate as a frozen combination of forwards.

use crate::Smile;
use crate::smile::Law;
use core_types::{Error, RateFlows, Result, Swap};
use lmm_models::Model;
use std::ops::Range;

/// What an option is written on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rate {
    /// A forward's fixing: the option is a caplet or a floorlet.
    Forward(usize),
    /// A swap's rate at its start: the option is a swaption.
    Swap(Swap),
    /// The same for a quoted swap whose dates are not all on the grid. The curve must have a date.
    #[doc(hidden)]
    SwapOffGrid { expiry_months: u32, tenor_months: u32 },
    /// And for a quoted caplet.
    #[doc(hidden)]
    ForwardOffGrid { expiry_months: u32 },
    /// One swap's rate less another's, at their common start.
    #[doc(hidden)]
    Spread { long: Swap, short: Swap },
}

impl Rate {
    /// Whether its dates are the grid's.
    #[doc(hidden)]
    pub fn is_on_the_grid(self) -> bool {
        matches!(self, Self::Forward(_) | Self::Swap(_) | Self::Spread { .. })
    }
}

/// How a swap rate is taken to move with its forwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// By its true derivatives (Jäckel and Rebonato, 2003).
    #[default]
    Exact,
    /// By its weights, as if those did not move (Rebonato and White, 2007, eq. 43).
    Frozen,
}

#[derive(Clone)]
pub(crate) struct Exposure {
    /// The time up to which its variance is counted, and the first grid date that is not before it.
    pub time: f64,
    pub date: usize,
    /// The time that its volatility is quoted over.
    pub expiry: f64,
    pub forward: f64,
    pub annuity: f64,
    /// `B`, eq. 79.
    pub beta: f64,
    pub shift: f64,
    /// Whether it is a forward's own rate, whose volatility fades through its period.
    pub fades: bool,
    pub first: usize,
    /// `W_i k_i` (eq. 47) for the forwards from `first` on.
    pub loads: Vec<f64>,
}

impl Exposure {
    pub fn new(model: &Model, rate: Rate, weights: Weights, caplet_times: &[f64]) -> Result<Self> {
        let curve = model.curve();
        let by_rate = match rate {
            Rate::Forward(i) if i < curve.count() => Self {
                time: curve.times()[curve.fixing_date(i)],
                date: curve.fixing_date(i),
                expiry: caplet_times[i],
                forward: curve.forwards()[i],
                annuity: curve.accruals()[i] * curve.discounts()[i + 1],
                beta: model.beta()[i],
                shift: model.shift(),
                fades: true,
                first: i,
                loads: vec![1.0],
            },
            Rate::Forward(i) => {
                return Err(Error::invalid(format!("forward {i} is past the model's {} forwards", curve.count())));
            }
            Rate::Swap(swap) => Self::of_swap(model, swap, weights)?,
            Rate::Spread { long, short } => Self::of_spread(model, long, short, weights)?,
            Rate::ForwardOffGrid { expiry_months } => {
                return Self::of_flows(model, &curve.quoted_caplet(expiry_months)?.0);
            }
            Rate::SwapOffGrid { expiry_months, tenor_months } => {
                return Self::of_flows(model, &curve.quoted_swap(expiry_months, tenor_months)?);
            }
        };
        Self::by_volatility(model, by_rate)
    }

    /// A ratio of flows, by its true derivatives. A forward moves a bond by the share of its period that the bond spans.
    pub fn of_flows(model: &Model, rate: &RateFlows) -> Result<Self> {
        let curve = model.curve();
        let annuity = curve.value_of(&rate.annuity);
        let forward = curve.value_of(&rate.floating) / annuity;
        let fixed = rate.annuity.iter().map(|(paid, amount)| (*paid, -forward * amount));
        let values = rate
            .floating
            .iter()
            .copied()
            .chain(fixed)
            .map(|(paid, amount)| (curve.place_of(paid), amount * curve.discount_to(paid)));
        let values: Vec<_> = values.collect();
        let first = values.iter().map(|(place, _)| place.date).min().unwrap_or(0).min(curve.count() - 1);
        let end = values.iter().map(|(place, _)| place.next_date()).fold(first + 1, usize::max);
        let load = |i: usize| {
            let spanned =
                |place: &core_types::Place| if place.date == i { place.elapsed } else { f64::from(place.date > i) };
            let later: f64 = values.iter().map(|(place, value)| spanned(place) * value).sum();
            -later * curve.accruals()[i] * curve.discounts()[i + 1] / curve.discounts()[i] / annuity
        };
        let beta = model.beta()[first]
            + (first..end).map(|i| model.beta()[i] - model.beta()[first]).sum::<f64>() / (end - first) as f64;
        let (time, loads) = (rate.expiry.min(curve.horizon()), (first..end).map(load).collect());
        let date = curve.place_of(time).next_date();
        Self::by_volatility(
            model,
            Self {
                time,
                date,
                expiry: rate.expiry,
                forward,
                annuity,
                beta,
                shift: model.shift(),
                fades: false,
                first,
                loads,
            },
        )
    }

    /// Turns loads on the forwards into loads on their volatilities.
    fn by_volatility(model: &Model, mut exposure: Self) -> Result<Self> {
        let curve = model.curve();
        let level = exposure.forward + exposure.shift;
        if level <= 0.0 {
            return Err(Error::numerical(format!("the swap rate {} is not above −shift", exposure.forward)));
        }
        let scale = power(level, exposure.beta);
        for (load, i) in exposure.loads.iter_mut().zip(exposure.first..) {
            *load *= model.k()[i] * power(curve.forwards()[i] + model.shift(), model.beta()[i]) / scale;
        }
        if let Some(mixing) = model.mixing() {
            // The transpose of the mixing carries the loads back to the unmixed forwards.
            exposure.loads.resize(exposure.loads.len().max(mixing.scales().len().saturating_sub(exposure.first)), 0.0);
            let mut earlier = 0.0;
            for (load, i) in exposure.loads.iter_mut().zip(exposure.first..) {
                let (own, borrowed, weight) = mixing.row(i);
                (*load, earlier) = (own * *load + weight * earlier, earlier + borrowed * *load);
            }
        }
        Ok(exposure)
    }

    fn of_swap(model: &Model, swap: Swap, weights: Weights) -> Result<Self> {
        let curve = model.curve();
        let (annuity, forward, first) = (curve.annuity(swap)?, curve.swap_rate(swap)?, swap.start());
        let frozen = |i: usize| curve.accruals()[i] * curve.discounts()[i + 1] / annuity;
        let mut loads: Vec<f64> = (first..swap.end()).map(frozen).collect();
        // Written about the first exponent, so that equal exponents give exactly their own value.
        let excess =
            loads.iter().zip(&model.beta()[first..]).map(|(w, beta)| w * (beta - model.beta()[first])).sum::<f64>();
        let beta = model.beta()[first] + excess / loads.iter().sum::<f64>();
        if weights == Weights::Exact {
            // Raising a forward also discounts every later payment of both legs.
            let mut later = 0.0;
            for (from, to) in swap.fixed_periods().rev() {
                later -=
                    forward * curve.fixed_accruals()[from..to].iter().sum::<f64>() * curve.discounts()[to] / annuity;
                for i in (from..to).rev() {
                    later += frozen(i) * curve.forwards()[i];
                    loads[i - first] -= later * curve.accruals()[i] * curve.discounts()[i + 1] / curve.discounts()[i];
                }
            }
        }
        let time = curve.times()[first];
        Ok(Self {
            time,
            date: first,
            expiry: time,
            forward,
            annuity,
            beta,
            shift: model.shift(),
            fades: false,
            first,
            loads,
        })
    }

    /// A spread has no barrier, so it is normal at a given volatility, and it is paid on an annuity of one.
    fn of_spread(model: &Model, long: Swap, short: Swap, weights: Weights) -> Result<Self> {
        let long = Self::of_swap(model, long, weights)?;
        let short = Self::of_swap(model, short, weights)?;
        let load = |swap: &Self, n: usize| swap.loads.get(n).copied().unwrap_or(0.0);
        let loads = (0..long.loads.len().max(short.loads.len())).map(|n| load(&long, n) - load(&short, n)).collect();
        Ok(Self { forward: long.forward - short.forward, annuity: 1.0, beta: 0.0, shift: 1.0, loads, ..long })
    }

    pub fn smile(&self, law: Law) -> Smile {
        Smile::new(self.forward, self.annuity, self.expiry, self.shift, law)
    }

    pub fn forwards(&self) -> Range<usize> {
        self.first..self.first + self.loads.len()
    }
}

fn power(x: f64, beta: f64) -> f64 {
    match beta {
        0.5 => x.sqrt(),
        1.0 => x,
        _ => x.powf(beta),
    }
}
