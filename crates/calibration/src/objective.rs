//! How far a model's formulas are from the quotes.

use crate::cms::{CmsTarget, Coupon};
use crate::targets::Target;
use core_types::{CmsPayoff, ForwardCurve, OptionType, Result};
use lmm_models::Model;
use rayon::prelude::*;
use std::collections::BTreeMap;
use swaption_approx::{Approximation, Averaging, Cms, Rate, Smile, Weights};

/// A formula price is never less, so that it has a logarithm.
const LEAST_VALUE: f64 = 1e-300;

/// A short-rate model's rates may have a floor, at which the logarithm of a price has no bound. So this share of about an
/// at-the-money option is added to both sides' values.
const CUSHION: f64 = 1e-3;

/// One option or coupon. Rates are given by their place in [`Objective::rates`].
pub(crate) enum Term {
    Option { rate: usize, option_type: OptionType, strike: f64 },
    Cms { rate: usize, coupon: Cms, payoff: CmsPayoff, accrual: f64, discount: f64 },
    Spread { rates: [usize; 3], coupons: [Cms; 2], option_type: OptionType, strike: f64, amount: f64 },
}

impl Term {
    /// The rates whose smiles it reads.
    pub fn rates(&self) -> &[usize] {
        match self {
            Self::Option { rate, .. } | Self::Cms { rate, .. } => std::slice::from_ref(rate),
            Self::Spread { rates, .. } => rates,
        }
    }

    pub fn value<'s>(&self, smile: impl Fn(usize) -> &'s Smile) -> Result<f64> {
        match *self {
            Self::Option { rate, option_type, strike } => smile(rate).price(option_type, strike),
            Self::Cms { rate, ref coupon, payoff, accrual, discount } => {
                let coupon = coupon.coarse(smile(rate).clone());
                match payoff {
                    CmsPayoff::Option(option_type, strike) => Ok(accrual * coupon.price(option_type, strike)?),
                    _ => Ok(accrual * discount * coupon.rate()?),
                }
            }
            Self::Spread { rates: [long, short, spread], ref coupons, option_type, strike, amount } => {
                let long = coupons[0].coarse(smile(long).clone()).rate()?;
                let short = coupons[1].coarse(smile(short).clone()).rate()?;
                let convexity = long - short - smile(spread).forward();
                Ok(amount * smile(spread).price(option_type, strike - convexity)?)
            }
        }
    }
}

/// The quotes of a fit, each as a sum of terms. They are counted with the caps and swaptions first.
#[derive(Default)]
pub(crate) struct Objective {
    pub targets: Vec<Target>,
    pub cms: Vec<CmsTarget>,
    pub rates: Vec<Rate>,
    /// Caps of all terms share their caplets.
    pub terms: Vec<Term>,
    /// The terms that each quote adds up.
    pub sums: Vec<Vec<usize>>,
    pub is_short_rate: bool,
    /// Whether the formulas are the published ones.
    paper: bool,
    places: BTreeMap<Rate, usize>,
}

impl Objective {
    pub fn new(targets: Vec<Target>, paper: bool) -> Self {
        let mut objective = Self { paper, ..Self::default() };
        let mut known = BTreeMap::new();
        for target in &targets {
            let mut sum = Vec::new();
            for part in &target.optionlets {
                let rate = objective.place_of(part.rate);
                let term = Term::Option { rate, option_type: part.option.option_type(), strike: target.strike };
                let place =
                    known.entry((rate, target.strike.to_bits())).or_insert_with(|| push(&mut objective.terms, term));
                sum.push(*place);
            }
            objective.sums.push(sum);
        }
        Self { targets, ..objective }
    }

    /// Adds CMS quotes, on any model of the fit's curve.
    pub fn with_cms(mut self, cms: Vec<CmsTarget>, model: &Model) -> Result<Self> {
        let coupons = cms.iter().flat_map(|target| &target.coupons);
        let swaps = coupons.flat_map(|coupon| [Some(coupon.long), coupon.short]).flatten();
        let swaps: Vec<_> = swaps.collect::<std::collections::BTreeSet<_>>().into_iter().collect();
        let rates: Vec<Rate> = swaps.iter().copied().map(Rate::Swap).collect();
        let smiles = if rates.is_empty() { Vec::new() } else { formulas(model, self.paper).smiles(&rates)? };
        let mut replications = BTreeMap::new();
        for (swap, smile) in swaps.into_iter().zip(smiles) {
            replications.insert(swap, Cms::new(model.curve(), swap, swap.start() + 1, smile)?);
        }
        for target in &cms {
            let mut sum = Vec::new();
            for coupon in &target.coupons {
                let term = self.coupon(*coupon, target.quote.payoff, model.curve(), |swap| replications[&swap].clone());
                sum.push(push(&mut self.terms, term));
            }
            self.sums.push(sum);
        }
        Ok(Self { cms, ..self })
    }

    fn coupon(
        &mut self,
        Coupon { long, short }: Coupon,
        payoff: CmsPayoff,
        curve: &ForwardCurve,
        replication: impl Fn(core_types::Swap) -> Cms,
    ) -> Term {
        let accrual = curve.accruals()[long.start()];
        let discount = curve.discounts()[long.start() + 1];
        let (Some(short), CmsPayoff::Option(option_type, strike)) = (short, payoff) else {
            return Term::Cms {
                rate: self.place_of(Rate::Swap(long)),
                coupon: replication(long),
                payoff,
                accrual,
                discount,
            };
        };
        let rates = [Rate::Swap(long), Rate::Swap(short), Rate::Spread { long, short }].map(|rate| self.place_of(rate));
        Term::Spread { rates, coupons: [long, short].map(replication), option_type, strike, amount: accrual * discount }
    }

    fn place_of(&mut self, rate: Rate) -> usize {
        *self.places.entry(rate).or_insert_with(|| push(&mut self.rates, rate))
    }

    pub fn len(&self) -> usize {
        self.sums.len()
    }

    /// The `n`-th quote in words, which are its identity from day to day.
    pub fn name(&self, n: usize) -> String {
        self.targets.get(n).map_or_else(|| self.cms_target(n).quote.to_string(), |target| target.quote.to_string())
    }

    /// Its value and its weight, as they were quoted.
    pub fn quoted(&self, n: usize) -> [f64; 2] {
        match self.targets.get(n) {
            Some(target) => [target.quote.vol, target.quote.weight],
            None => [self.cms_target(n).quote.value, self.cms_target(n).quote.weight],
        }
    }

    pub fn cms_target(&self, n: usize) -> &CmsTarget {
        &self.cms[n - self.targets.len()]
    }

    /// Whether a model's smiles come from [`Averaging`], which has exact derivatives.
    pub fn is_averaged(&self, model: &Model) -> bool {
        Averaging::serves(model) && (!self.paper || model.h_surface().is_some() || model.skew_surface().is_some())
    }

    /// Each quote's value by formula, uncorrected: the time value of a cap or a swaption, or that of CMS coupons.
    pub fn values(&self, model: &Model) -> Result<Vec<f64>> {
        if !self.is_averaged(model) {
            return self.values_on(&formulas(model, self.paper).smiles(&self.rates)?);
        }
        let averaging = Averaging::new(model, &self.rates)?;
        let smile = |n: usize| averaging.smile(n, averaging.averages(n));
        self.values_on(&(0..self.rates.len()).into_par_iter().map(smile).collect::<Result<Vec<_>>>()?)
    }

    /// The same for a report, where a short-rate model's far strikes need all their digits.
    pub fn reported_values(&self, model: &Model) -> Result<Vec<f64>> {
        if self.is_short_rate {
            self.values_on(&Approximation::new(model).smiles(&self.rates)?)
        } else {
            self.values(model)
        }
    }

    pub fn values_on(&self, smiles: &[Smile]) -> Result<Vec<f64>> {
        let terms = self.terms.iter().map(|term| term.value(|rate| &smiles[rate])).collect::<Result<Vec<f64>>>()?;
        Ok(self.sums.iter().map(|sum| sum.iter().map(|term| terms[*term]).sum()).collect())
    }

    /// Each quote's error by formula, uncorrected.
    pub fn errors_bp(&self, model: &Model) -> Result<Vec<f64>> {
        Ok(self.values(model)?.into_iter().enumerate().map(|(n, value)| self.error_bp(n, value)).collect())
    }

    /// The `n`-th quote's error at a value: in bp of normal volatility to first order, or for CMS in bp a year.
    pub fn error_bp(&self, n: usize, value: f64) -> f64 {
        match self.targets.get(n) {
            Some(target) => {
                let cushion = self.cushion(target);
                target.error_bp(((value.max(LEAST_VALUE) + cushion) / (target.time_value + cushion)).ln())
            }
            None => self.cms_target(n).error_bp(value),
        }
    }

    /// Its derivative by the value.
    pub fn error_slope(&self, n: usize, value: f64) -> f64 {
        match self.targets.get(n) {
            Some(_) if value <= LEAST_VALUE => 0.0,
            Some(target) => target.error_bp(1.0) / (value + self.cushion(target)),
            None => self.cms_target(n).error_slope(),
        }
    }

    /// The value at which the error is `by_bp` more.
    pub fn corrected(&self, n: usize, value: f64, by_bp: f64) -> f64 {
        match self.targets.get(n) {
            Some(target) => {
                let growth = by_bp / target.error_bp(1.0);
                (value.max(LEAST_VALUE) * growth.exp() + self.cushion(target) * growth.exp_m1()).max(LEAST_VALUE)
            }
            None => value + by_bp / self.cms_target(n).error_slope(),
        }
    }

    fn cushion(&self, target: &Target) -> f64 {
        if self.is_short_rate { CUSHION * target.deviation() } else { 0.0 }
    }
}

fn push<T>(items: &mut Vec<T>, item: T) -> usize {
    items.push(item);
    items.len() - 1
}

/// The published formulas, or else the quickest, since the closed loop corrects any.
pub(crate) fn formulas(model: &Model, paper: bool) -> Approximation<'_> {
    let coarse = Approximation::new(model).coarse();
    if paper { coarse.weights(Weights::Frozen).vol_paths(64) } else { coarse.normal_expansion().vol_paths(16) }
}
