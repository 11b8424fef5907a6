//! The numbers that a market's curve was built from, and the curve with one of them moved.

use crate::curve::{self, Curves};
use crate::notes::Notes;
use crate::quoted_curve::{Point, QuotedCurve};
use crate::{CurveType, MarketFile};
use core_types::{Date, ForwardCurve, Result, Time};

/// One rate or discount factor.
#[derive(Clone, Debug, PartialEq)]
pub struct CurveQuote {
    /// `discount`, `projection`, or `basis` for a basis swap's spread.
    pub curve: &'static str,
    /// A label such as `5Y`, if it is a whole number of months away, or else its date.
    pub pillar: String,
    /// Act/365 years from the market's date.
    pub time: f64,
    date: Date,
}

impl Curves {
    fn named(&mut self) -> Vec<(&'static str, &mut QuotedCurve)> {
        // A basis swap's other leg may be the very curve that discounts.
        let is_the_same =
            self.basis.is_some() && self.projection.as_ref().is_some_and(|it| it.place == self.discount.place);
        let projection =
            self.projection.as_mut().map(|curve| (if is_the_same { "discount" } else { "projection" }, curve));
        let basis = self.basis.as_mut().map(|basis| ("basis", &mut basis.spreads));
        [("discount", &mut self.discount)].into_iter().chain(projection).chain(basis).collect()
    }
}

#[doc(hidden)]
impl MarketFile {
    /// Each curve's quotes, by date.
    pub fn curve_quotes(&self) -> Vec<CurveQuote> {
        let (today, mut curves) = (self.conventions.date, self.curves.clone());
        let mut named = curves.named();
        named.dedup_by_key(|(name, _)| *name);
        let mut quotes = Vec::new();
        for (curve, quoted) in named {
            let mut dates: Vec<Date> =
                quoted.points.iter().map(|point| point.date).filter(|date| *date > today).collect();
            dates.sort();
            dates.dedup();
            quotes.extend(dates.into_iter().map(|date| {
                let time = today.years_until(date);
                let months = (12.0 * time).round() as u32;
                let is_whole = today.add_months(months as i32).is_ok_and(|day| day == date);
                let pillar = if is_whole { Time::Months(months).to_string() } else { date.to_string() };
                CurveQuote { curve, pillar, time, date }
            }));
        }
        quotes
    }

    /// The curve that the market would have if a quote's rate were `by` higher. That of a discount factor is its
    /// continuous zero rate.
    pub fn moved_curve(&self, quote: &CurveQuote, by: f64) -> Result<ForwardCurve> {
        let mut curves = self.curves.clone();
        for (_, curve) in curves.named().into_iter().filter(|(name, _)| *name == quote.curve) {
            for Point { value, .. } in curve.points.iter_mut().filter(|point| point.date == quote.date) {
                *value =
                    if curve.kind == CurveType::Discount { *value * (-by * quote.time).exp() } else { *value + by };
            }
        }
        Ok(curve::build(&self.conventions, &self.options, curves, &mut Notes::default())?.0)
    }
}
