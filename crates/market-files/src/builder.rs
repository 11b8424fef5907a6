//! A market with the account of how it was read, and the way to make one from memory.

use crate::curve::{self, Curves};
use crate::notes::Notes;
use crate::quoted_curve::{Instrument, Point, QuotedCurve};
use crate::quotes::Quotes;
use crate::{Compounding, Conventions, CurveType, Pillar, ReadOptions, plausibility};
use core_types::{CmsQuote, Error, Market, Quote, Result, SabrQuote, Time};

/// A market, with its conventions, its curve's pillars and all that was inferred on the way.
#[derive(Clone, Debug)]
pub struct MarketFile {
    pub(crate) market: Market,
    pub(crate) conventions: Conventions,
    /// What the market's curve was built from.
    pub(crate) options: ReadOptions,
    pub(crate) curves: Curves,
    pub(crate) pillars: Vec<Pillar>,
    pub(crate) inferences: Vec<String>,
    pub(crate) passed_over: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) description: String,
}

/// Two are equal if all that can be asked of them is, however their curves were spelled.
impl PartialEq for MarketFile {
    fn eq(&self, other: &Self) -> bool {
        (&self.market, &self.conventions, &self.pillars) == (&other.market, &other.conventions, &other.pillars)
            && [&self.inferences, &self.passed_over, &self.warnings]
                == [&other.inferences, &other.passed_over, &other.warnings]
            && self.description == other.description
    }
}

impl MarketFile {
    pub(crate) fn assemble(
        options: &ReadOptions,
        mut curves: Curves,
        quotes: Quotes,
        description: String,
        notes: &mut Notes,
    ) -> Result<Self> {
        let conventions = Conventions::new(options)?;
        curves.tidy(conventions.date, notes)?;
        let (curve, pillars) = curve::build(&conventions, options, curves.clone(), notes)?;
        let (quotes, sabr_quotes) = quotes.sorted(options.vol_type, notes)?;
        let market = Market::new(curve, conventions.cap, quotes, sabr_quotes)?;
        plausibility::warn(&market, notes);
        Ok(Self {
            market,
            conventions,
            options: options.clone(),
            curves,
            pillars,
            inferences: notes.inferences.clone(),
            passed_over: notes.passed_over.clone(),
            warnings: notes.warnings(),
            description,
        })
    }

    pub(crate) fn with_cms_quotes(self, quotes: Vec<CmsQuote>) -> Result<Self> {
        Ok(Self { market: self.market.with_cms_quotes(quotes)?, ..self })
    }

    /// The market. Its quotes are sorted by instrument, then offsets before absolute strikes.
    pub fn market(&self) -> &Market {
        &self.market
    }

    /// The market alone.
    pub fn into_market(self) -> Market {
        self.market
    }

    /// The date, the index and every convention in force.
    pub fn conventions(&self) -> &Conventions {
        &self.conventions
    }

    /// The conventions as keys and values: [`Conventions::entries`], then the index's calendar and lags.
    #[doc(hidden)]
    pub fn convention_entries(&self) -> Vec<(&'static str, String)> {
        let mut entries = self.conventions.entries();
        if let Some(Ok(rules)) = self.market.curve().index().map(schedules::Rules::of_index) {
            entries.extend([("calendar", rules.calendar.to_string()), ("roll", rules.roll.to_string())]);
            let lags =
                [("spot_lag", rules.spot_lag), ("fixing_lag", rules.fixing_lag), ("payment_lag", rules.payment_lag)];
            entries.extend(lags.map(|(key, days)| (key, days.to_string())));
        }
        entries
    }

    /// The curve as it was read or bootstrapped, from the market's date on.
    pub fn pillars(&self) -> &[Pillar] {
        &self.pillars
    }

    /// Every inference made and everything passed over, each with its file and place.
    pub fn inferences(&self) -> &[String] {
        &self.inferences
    }

    /// Those of the inferences that name a file, a sheet, a table or a curve that was left out.
    pub fn passed_over(&self) -> &[String] {
        &self.passed_over
    }

    /// The text of a `market.toml` that reads the same files with no guess: the settings, and a `[[table]]` for each
    /// table that was read. Empty for a market that was made in memory.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// What was read but looks wrong, and what was left out but looks wanted.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

type Points = (CurveType, Vec<(Time, f64)>);

/// Makes a market from numbers in memory, all in decimals.
///
/// ```
/// use core_types::{Date, Instrument, Quote, Strike, VolType};
/// use market_files::{CurveType, MarketBuilder, ReadOptions};
///
/// let options = ReadOptions::default().date(Date::new(2025, 1, 15)?).index("EUR-EURIBOR-6M");
/// let file = MarketBuilder::new(&options)
///     .curve(CurveType::ParRate, [(1.0, 0.024), (5.0, 0.023), (10.0, 0.025)])
///     .quotes([Quote::new(Instrument::Cap { term: 60 }, Strike::ATM, 0.0075, VolType::Normal)?])
///     .build()?;
/// assert_eq!(file.market().curve().count(), 20);
/// # Ok::<(), core_types::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct MarketBuilder {
    options: ReadOptions,
    curve: Option<Points>,
    projection: Option<Points>,
    quotes: Vec<Quote>,
    sabr_quotes: Vec<SabrQuote>,
    cms_quotes: Vec<CmsQuote>,
}

impl MarketBuilder {
    /// Starts from the date, the index, any overrides of its conventions and the compounding in `options`.
    pub fn new(options: &ReadOptions) -> Self {
        Self {
            options: options.clone(),
            curve: None,
            projection: None,
            quotes: Vec::new(),
            sabr_quotes: Vec::new(),
            cms_quotes: Vec::new(),
        }
    }

    /// The curve to discount with. Whole months and years count along the calendar; other years are Act/365.
    pub fn curve(self, kind: CurveType, pillars: impl IntoIterator<Item = (impl Into<Time>, f64)>) -> Self {
        Self { curve: Some(points(kind, pillars)), ..self }
    }

    /// The curve that gives the index's forwards. Default: the curve to discount with.
    pub fn projection(self, kind: CurveType, pillars: impl IntoIterator<Item = (impl Into<Time>, f64)>) -> Self {
        Self { projection: Some(points(kind, pillars)), ..self }
    }

    /// Adds implied volatilities.
    pub fn quotes(mut self, quotes: impl IntoIterator<Item = Quote>) -> Self {
        self.quotes.extend(quotes);
        self
    }

    /// Adds caplet smiles given as SABR parameters.
    pub fn sabr_quotes(mut self, quotes: impl IntoIterator<Item = SabrQuote>) -> Self {
        self.sabr_quotes.extend(quotes);
        self
    }

    /// Adds quotes of CMS trades.
    pub fn cms_quotes(mut self, quotes: impl IntoIterator<Item = CmsQuote>) -> Self {
        self.cms_quotes.extend(quotes);
        self
    }

    /// Checks the values and makes the market.
    pub fn build(self) -> Result<MarketFile> {
        let today = Conventions::new(&self.options)?.date;
        let compounding = self.options.compounding.unwrap_or(Compounding::Continuous);
        let quoted = |name: &str, (kind, pillars): Points| -> Result<QuotedCurve> {
            let points = pillars.into_iter().enumerate().map(|(i, (time, value))| {
                let place = format!("{name}[{i}]");
                let date = curve::date_of(today, time).map_err(|error| error.at(&place))?;
                Ok(Point { place, date, value, instrument: Instrument::Swap })
            });
            Ok(QuotedCurve {
                place: name.to_owned(),
                kind,
                compounding,
                points: points.collect::<Result<_>>()?,
                spot_lag: None,
            })
        };
        let discount = quoted("curve", self.curve.ok_or_else(|| Error::invalid("the market has no curve"))?)?;
        let projection = self.projection.map(|points| quoted("projection", points)).transpose()?;
        let mut quotes = Quotes::default();
        for (i, quote) in self.quotes.into_iter().enumerate() {
            quotes.add(quote, format!("quotes[{i}]"))?;
        }
        for (i, quote) in self.sabr_quotes.into_iter().enumerate() {
            quotes.add_sabr(quote, format!("sabr_quotes[{i}]"))?;
        }
        MarketFile::assemble(
            &self.options,
            Curves::new(discount, projection),
            quotes,
            String::new(),
            &mut Notes::default(),
        )?
        .with_cms_quotes(self.cms_quotes)
    }
}

fn points(kind: CurveType, pillars: impl IntoIterator<Item = (impl Into<Time>, f64)>) -> Points {
    (kind, pillars.into_iter().map(|(time, value)| (time.into(), value)).collect())
}
