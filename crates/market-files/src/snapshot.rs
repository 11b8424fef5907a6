//! A market as plain data, for a process that does not have its files.

use crate::basis::BasisSwaps;
use crate::curve::{self, Curves};
use crate::notes::Notes;
use crate::quoted_curve::{self, Point, QuotedCurve};
use crate::{Conventions, MarketFile, ReadOptions};
use core_types::{
    CmsPayoff, CmsQuote, Error, Instrument, Market, OptionType, Quote, Result, SabrQuote, Strike, VolType,
};
use serde::{Deserialize, Serialize};

/// It is for sending between processes of one release, not for keeping.
#[derive(Serialize, Deserialize)]
pub struct Snapshot {
    settings: Vec<(String, String)>,
    discount: Curve,
    projection: Option<Curve>,
    basis: Option<(Curve, Option<u32>, bool)>,
    quotes: Vec<Vol>,
    /// The expiry, then `alpha`, `beta`, `rho`, `nu` and the shift.
    sabr_quotes: Vec<(u32, [f64; 5])>,
    cms_quotes: Vec<Cms>,
    inferences: Vec<String>,
    passed_over: Vec<String>,
    warnings: Vec<String>,
    description: String,
}

#[derive(Serialize, Deserialize)]
struct Curve {
    place: String,
    kind: String,
    compounding: String,
    spot_lag: Option<i32>,
    /// Each one's date, value, whether it is a deposit, and its start if it is a forward.
    points: Vec<(String, f64, bool, Option<String>)>,
}

#[derive(Serialize, Deserialize)]
struct Vol {
    /// A cap has no expiry, and a caplet no length.
    expiry: Option<u32>,
    length: Option<u32>,
    strike: f64,
    is_an_offset: bool,
    vol: f64,
    black_shift: Option<f64>,
    weight: f64,
}

#[derive(Serialize, Deserialize)]
struct Cms {
    /// Whether it is a call, and its strike.
    option: Option<(bool, f64)>,
    start: u32,
    end: u32,
    swap_tenor: u32,
    short_tenor: Option<u32>,
    value: f64,
    weight: f64,
}

impl Snapshot {
    /// That of a market.
    pub fn of(file: &MarketFile) -> Self {
        let (market, Curves { discount, projection, basis }) = (&file.market, &file.curves);
        let smile = |it: &SabrQuote| (it.expiry, [it.alpha, it.beta, it.rho, it.nu, it.shift]);
        Self {
            settings: file.options.given().into_iter().map(|(key, text)| (key.to_owned(), text)).collect(),
            discount: Curve::of(discount),
            projection: projection.as_ref().map(Curve::of),
            basis: basis.as_ref().map(|it| (Curve::of(&it.spreads), it.other_months, it.index_has_spread)),
            quotes: market.quotes().iter().map(Vol::of).collect(),
            sabr_quotes: market.sabr_quotes().iter().map(smile).collect(),
            cms_quotes: market.cms_quotes().iter().map(Cms::of).collect(),
            inferences: file.inferences.clone(),
            passed_over: file.passed_over.clone(),
            warnings: file.warnings.clone(),
            description: file.description.clone(),
        }
    }

    /// The market again.
    pub fn restored(self) -> Result<MarketFile> {
        let options =
            self.settings.iter().try_fold(ReadOptions::default(), |options, (key, text)| options.set(key, text))?;
        let conventions = Conventions::new(&options)?;
        let mut curves = Curves::new(self.discount.restored()?, self.projection.map(Curve::restored).transpose()?);
        if let Some((spreads, other_months, index_has_spread)) = self.basis {
            curves.basis = Some(BasisSwaps { spreads: spreads.restored()?, other_months, index_has_spread });
        }
        curves.tidy(conventions.date, &mut Notes::default())?;
        let (curve, pillars) = curve::build(&conventions, &options, curves.clone(), &mut Notes::default())?;

        let smile = |(expiry, [alpha, beta, rho, nu, shift]): (u32, [f64; 5])| {
            let mut smile = SabrQuote::new(expiry, alpha, beta);
            (smile.rho, smile.nu, smile.shift) = (rho, nu, shift);
            smile
        };
        let quotes = self.quotes.iter().map(Vol::restored).collect::<Result<_>>()?;
        let market = Market::new(curve, conventions.cap, quotes, self.sabr_quotes.into_iter().map(smile).collect())?
            .with_cms_quotes(self.cms_quotes.iter().map(Cms::restored).collect())?;
        let Self { inferences, passed_over, warnings, description, .. } = self;
        Ok(MarketFile { market, conventions, options, curves, pillars, inferences, passed_over, warnings, description })
    }
}

impl Curve {
    fn of(curve: &QuotedCurve) -> Self {
        let point = |point: &Point| {
            let (is_a_deposit, start) = match point.instrument {
                quoted_curve::Instrument::Forward(start) | quoted_curve::Instrument::Future(start) => {
                    (false, Some(start))
                }
                other => (other == quoted_curve::Instrument::Deposit, None),
            };
            (point.date.to_string(), point.value, is_a_deposit, start.map(|start| start.to_string()))
        };
        Self {
            place: curve.place.clone(),
            kind: curve.kind.to_string(),
            compounding: curve.compounding.to_string(),
            spot_lag: curve.spot_lag,
            points: curve.points.iter().map(point).collect(),
        }
    }

    fn restored(self) -> Result<QuotedCurve> {
        let point = |(date, value, is_a_deposit, start): &(String, f64, bool, Option<String>)| {
            let instrument = match start {
                Some(start) => quoted_curve::Instrument::Forward(start.parse()?),
                None if *is_a_deposit => quoted_curve::Instrument::Deposit,
                None => quoted_curve::Instrument::Swap,
            };
            Ok(Point { place: format!("{}: {date}", self.place), date: date.parse()?, value: *value, instrument })
        };
        let points = self.points.iter().map(point).collect::<Result<_>>()?;
        let (kind, compounding) = (self.kind.parse()?, self.compounding.parse()?);
        Ok(QuotedCurve { place: self.place, kind, compounding, points, spot_lag: self.spot_lag })
    }
}

impl Vol {
    fn of(quote: &Quote) -> Self {
        let (expiry, length) = match quote.instrument {
            Instrument::Cap { term } => (None, Some(term)),
            Instrument::Caplet { expiry } => (Some(expiry), None),
            Instrument::Swaption { expiry, tenor } => (Some(expiry), Some(tenor)),
            _ => (None, None),
        };
        Self {
            expiry,
            length,
            strike: quote.strike.rate(0.0),
            is_an_offset: matches!(quote.strike, Strike::Offset(_)),
            vol: quote.vol,
            black_shift: if let VolType::Black { shift } = quote.vol_type { Some(shift) } else { None },
            weight: quote.weight,
        }
    }

    fn restored(&self) -> Result<Quote> {
        let instrument = match (self.expiry, self.length) {
            (None, Some(term)) => Instrument::Cap { term },
            (Some(expiry), None) => Instrument::Caplet { expiry },
            (Some(expiry), Some(tenor)) => Instrument::Swaption { expiry, tenor },
            (None, None) => return Err(Error::invalid("a quote has neither an expiry nor a length")),
        };
        let strike = if self.is_an_offset { Strike::Offset(self.strike) } else { Strike::Rate(self.strike) };
        let vol_type = self.black_shift.map_or(VolType::Normal, |shift| VolType::Black { shift });
        Quote::new(instrument, strike, self.vol, vol_type)?.with_weight(self.weight)
    }
}

impl Cms {
    fn of(&CmsQuote { payoff, start, end, swap_tenor, short_tenor, value, weight, .. }: &CmsQuote) -> Self {
        let option =
            if let CmsPayoff::Option(sort, strike) = payoff { Some((sort == OptionType::Call, strike)) } else { None };
        Self { option, start, end, swap_tenor, short_tenor, value, weight }
    }

    fn restored(&self) -> CmsQuote {
        let option =
            |(is_a_call, strike)| CmsPayoff::Option(if is_a_call { OptionType::Call } else { OptionType::Put }, strike);
        let mut quote =
            CmsQuote::new(self.option.map_or(CmsPayoff::Swap, option), self.end, self.swap_tenor, self.value);
        (quote.start, quote.short_tenor, quote.weight) = (self.start, self.short_tenor, self.weight);
        quote
    }
}
