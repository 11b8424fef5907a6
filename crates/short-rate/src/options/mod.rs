//! Options on one rate, which is a ratio of fixed flows.
//!
//! A call pays `V⁺`, where `V` is the floating leg less the strike times the annuity. It is taken to be exercised where one
//! quadratic function `G` of the factors is above a level, so that its price is each flow's value times that event's chance
//! under the flow's own measure. That is exact for a caplet, and a close lower bound for a swaption (Singleton and Umantsev,
//! 2002; Gambaro, Caldana and Fusai, 2017).

mod compounded;
mod contour;
mod exercise;
mod payments;
mod series;

use crate::ShortRate;
use compounded::Compounded;
use contour::Contour;
use core_types::{Error, Fixing, ForwardCurve, OptionType, RateFlows, Result, ensure};
use exercise::Exercise;
use payments::Payments;

/// The strikes, in deviations of `G` below its mean and above it, that share a contour in a fit.
const SHARED: [f64; 2] = [4.0, 5.0];

/// How closely to price.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// Each strike gets its own `G` and its own integral.
    Full,
    /// Strikes share those of the money, which is typically good to 1e-7 of its price and at worst to 1e-3.
    ForAFit,
}

/// Today's values of what the floating leg and the annuity pay at one time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Legs<T = f64> {
    floating: T,
    annuity: T,
}

impl<T: std::ops::Sub<Output = T> + std::ops::Mul<f64, Output = T>> Legs<T> {
    fn net(self, strike: f64) -> T {
        self.floating - self.annuity * strike
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Underlying {
    /// Flows that all come after the option's expiry.
    Payments(Payments),
    /// A rate that is known only as it is paid.
    Compounded(Compounded),
}

/// All that the options on a rate share.
#[derive(Clone, Debug, PartialEq)]
pub struct RateOptions {
    total: Legs,
    underlying: Underlying,
    precision: Precision,
    /// For a fit.
    at_the_money: Option<(Exercise, Option<Contour>)>,
}

impl RateOptions {
    /// The rate's times must be ones that the curve has checked.
    pub fn new(model: &ShortRate, curve: &ForwardCurve, rate: &RateFlows, precision: Precision) -> Result<Self> {
        let legs = legs_by_time(curve, rate);
        let total = sum(legs.iter().map(|(_, legs)| legs));
        if total.annuity == 0.0 {
            return Err(Error::invalid("a rate's annuity must not be zero"));
        }
        let underlying = match legs[0].0 {
            start if curve.fixing() == Fixing::InArrears && start < rate.fixes => {
                Underlying::Compounded(Compounded::new(model, &legs, start, rate.fixes))
            }
            _ => Underlying::Payments(Payments::new(model, &legs, rate.expiry)),
        };
        let mut options = Self { total, underlying, precision, at_the_money: None };
        if precision == Precision::ForAFit {
            options.at_the_money = options.exercise_at(options.forward()).map(|exercise| {
                let contour = exercise.shared_contour(SHARED, precision);
                (exercise, contour)
            });
        }
        Ok(options)
    }

    /// The rate today.
    pub fn forward(&self) -> f64 {
        self.total.floating / self.total.annuity
    }

    /// Today's value of being paid a rate of one.
    pub fn annuity(&self) -> f64 {
        self.total.annuity
    }

    /// Today's price.
    pub fn price(&self, option_type: OptionType, strike: f64) -> Result<f64> {
        let swap = self.total.net(ensure::finite("the strike", strike)?);
        let time_value = match &self.at_the_money {
            Some((exercise, contour)) => exercise.time_value(strike, contour.as_ref(), self.precision),
            None => self.exercise_at(strike).map_or(0.0, |exercise| exercise.time_value(strike, None, self.precision)),
        };
        if !time_value.is_finite() {
            return Err(Error::numerical("the model is too volatile for its formula; use the method `mc`"));
        }
        // Never exercising, or always, is a lower bound too.
        Ok((option_type.sign() * swap).max(0.0) + time_value.max(0.0))
    }

    /// The same by the cumulant series, which may be far off or negative; none for a rate that compounds.
    pub fn price_by_series(&self, option_type: OptionType, strike: f64) -> Option<f64> {
        let Underlying::Payments(payments) = &self.underlying else { return None };
        let call = series::call(payments, strike);
        Some(if option_type == OptionType::Call { call } else { call - self.total.net(strike) })
    }

    /// The variance of this swap rate less another of the same expiry, to first order in the bonds.
    pub fn spread_variance(&self, other: &Self) -> f64 {
        let (Underlying::Payments(ours), Underlying::Payments(theirs)) = (&self.underlying, &other.underlying) else {
            return 0.0;
        };
        let mut spread = ours.weighted(|_, legs| legs.net(self.forward()) / self.annuity());
        spread.add_scaled(-1.0, &theirs.weighted(|_, legs| legs.net(other.forward()) / other.annuity()));
        spread.dot(&ours.covariances(&spread))
    }

    /// None, if nothing is random.
    fn exercise_at(&self, strike: f64) -> Option<Exercise> {
        match &self.underlying {
            Underlying::Payments(payments) => payments.exercise_at(strike),
            Underlying::Compounded(compounded) => compounded.exercise(),
        }
    }
}

/// In order of time, without those that are only rounding.
fn legs_by_time(curve: &ForwardCurve, rate: &RateFlows) -> Vec<(f64, Legs)> {
    let floating = rate.floating.iter().map(|&(time, floating)| (time, Legs { floating, annuity: 0.0 }));
    let annuity = rate.annuity.iter().map(|&(time, annuity)| (time, Legs { floating: 0.0, annuity }));
    let mut amounts: Vec<(f64, Legs)> = floating.chain(annuity).collect();
    amounts.sort_by(|a, b| a.0.total_cmp(&b.0));
    let rounding = 1e-14 * rate.floating.iter().fold(0.0, |most, (_, amount)| amount.abs().max(most));
    let valued = |same_time: &[(f64, Legs)]| {
        let (time, Legs { floating, annuity }) = (same_time[0].0, sum(same_time.iter().map(|(_, legs)| legs)));
        (annuity != 0.0 || floating.abs() > rounding).then(|| {
            let discount = curve.discount_to(time);
            (time, Legs { floating: floating * discount, annuity: annuity * discount })
        })
    };
    amounts.chunk_by(|a, b| a.0 == b.0).filter_map(valued).collect()
}

fn sum<'a>(legs: impl Iterator<Item = &'a Legs>) -> Legs {
    legs.fold(Legs::default(), |sum, it| Legs {
        floating: sum.floating + it.floating,
        annuity: sum.annuity + it.annuity,
    })
}
