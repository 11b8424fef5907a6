//! SABR and LIBOR market models, with short-rate models beside them: read a market, calibrate, check the fit by simulation, and price with risk.
//!
//! ```
//! use sabr_lmm::{CalibrationOptions, Fit, PriceOptions, Side, Strike, Trade, calibrate, price, sample};
//!
//! let market = sample::market()?.into_market();
//! let model = calibrate(&market, &CalibrationOptions::default().fit(Fit::Caps).horizon(5.0))?.model;
//!
//! let european = Trade::swaption(Side::Payer, 1.0, 5.0, Strike::ATM);
//! let bermudan = Trade::bermudan_swaption(Side::Payer, 1.0, 5.0, Strike::ATM);
//! let prices = price(&model, &[european, bermudan], &PriceOptions::default())?;
//! assert!(prices.trades[1].price > prices.trades[0].price);
//! # Ok::<(), sabr_lmm::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | read files | [`read_market`], [`read_model`], [`read_trades`], [`read_book`], [`read_scenarios`], [`read_credit`] |
//! | fit a model, and test the fit | [`calibrate`], [`check`] |
//! | price trades, with risk | [`price`], or [`PriceJob`] across machines |
//! | measure model risk | [`compare`] |
//! | find exposure, CVA and value at risk | [`exposure()`], or [`ExposureJob`] across machines; [`estimate_risk_prices`] |
//! | list what trades have still to pay | [`cash_flows`], with [`dates`] |
//! | price a product of your own | [`Product`] and [`Pricer`] |
//! | take the paths | [`simulate`] |
//!
//! | feature | adds |
//! |---|---|
//! | `report` | `Report`: results as text tables or as one HTML page |
//! | `export` | `write_paths`, to Parquet or CSV; `write_prices`, `write_exposure` and `write_cash_flows`, to CSV or xlsx |
//! | `cli` (default) | both, and the `sabr-lmm` command |

mod book;
mod cash_flows;
mod comparison;
#[cfg(feature = "export")]
mod export;
mod exposure;
mod files;
mod history;
mod market_json;
mod output;
mod pricing;
#[cfg(feature = "report")]
mod report;
mod risk_prices;
mod rows;
pub mod sample;
mod scenario_file;

pub use book::{Book, read_book, read_grouped_book, read_trades};
pub use calibration::{Calibration, CalibrationOptions, Check, Fit, calibrate, check};
pub use cash_flows::{CashFlow, CashFlows, TradeCashFlows, cash_flows};
pub use comparison::{ComparedModel, Comparison, PriceSpread, compare};
pub use core_types::{BP, Date, Error, ErrorKind, Estimate, ForwardCurve, Market, Monitor, OptionType, Result};
pub use core_types::{Strike, Swap, Time};
#[cfg(feature = "export")]
pub use export::{write_cash_flows, write_exposure, write_paths, write_prices};
pub use exposure::{Credit, ExposureJob, ExposureOptions, ExposurePart, exposure, read_credit};
pub use exposure::{CvaRisk, Exposure, ExposurePoint, NettingSet, RegressionCheck, ValueAtRisk};
pub use files::{read_model, write_model};
pub use lmm_mc::{Draws, InstructionSet, Measure, Pricer, Product, Scheme, Script, Settings, Value, simulate};
pub use lmm_models::{Kind, Model};
pub use lmm_products::{Index, Leg, OptionStrip, Settlement, Side, Trade, Trigger};
pub use market_files::{ReadOptions, read_market};
pub use pricing::{BadTrade, TradePrice, price};
pub use pricing::{Bucket, Control, ExerciseDate, Method, PriceJob, PriceOptions, PricePart, Prices, Risk};
pub use pricing::{Change, QuoteDelta, QuoteRisk, QuoteVega, Scenario, Tolerance};
#[cfg(feature = "report")]
pub use report::Report;
pub use risk_prices::{ExcessReturn, RiskPrice, RiskPrices, estimate_risk_prices};
pub use scenario_file::read_scenarios;

/// The manual's Rust examples.
#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
#[doc = include_str!("../../../docs/formulas.md")]
struct Manual;

/// What the command line and the Python package share. Not a stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::book::{fixing_list, read_trade_tables, write_trade_tables};
    #[cfg(feature = "export")]
    pub use crate::export::{PathTable, check_table_path, write_table};
    pub use crate::exposure::{credit_of, parse_length, read_credit_rows};
    pub use crate::files::check_model_path;
    pub use crate::market_json::market_json;
    pub use crate::output::write_text;
    pub use crate::pricing::{parse_rate, parse_route, parse_weights};
    #[cfg(feature = "report")]
    pub use crate::report::{check_report_path, plot, printable};
    pub use crate::scenario_file::{scenario_rows, scenarios_of};
    pub use market_files::Snapshot;
}

/// Quotes, conventions and curves, and the ways to read or build a market.
pub mod market {
    pub use core_types::{
        CapConvention, CmsPayoff, CmsQuote, CurveBuilder, Fixing, Instrument, Quote, SabrQuote, VolType,
    };
    pub use market_files::{Compounding, CurveType, DateOrder, DayCount, DecimalMark, GridRows, StrikeType, Unit};
    pub use market_files::{Conventions, MarketBuilder, MarketFile, Pillar, SmileType, read_market_texts};
}

/// Calendars, the conventions of a [dated trade](Trade::with_conventions), and past fixings.
pub mod dates {
    pub use market_files::read_fixings;
    pub use schedules::{Calendar, DayCount, Fixings, Roll, Stub, TradeConventions};
}

/// The parts of a [`Model`], and the papers' measures of it.
pub mod model {
    pub use core_types::PerForward;
    pub use lmm_models::{Factor, FactorKind, ShortRate};
    pub use lmm_models::{MeanReversion, Mixing, ModelBuilder, inhomogeneous_expiries, volatility_domain};
    pub use vol_functions::{Abcd, OrnsteinUhlenbeck, Piecewise, StochasticAbcd, Surface, Transition, VolFunction};
}

/// The choices in a [`calibrate`], and the evidence that it and [`check`] return.
pub mod fit {
    pub use calibration::{
        CmsFit, Congruence, Diagnostics, ErrorSummary, Inhomogeneity, QuoteFit, QuoteKind, Skipped, Spread,
    };
    pub use calibration::{Parameter, SkipCause, Stop, Unquoted, Unused, VolOfVolFit};
}

/// What a [`Pricer`] and [`simulate`] return.
pub mod engine {
    pub use lmm_mc::{Exercise, Greeks, Partial, PathBlock, TradeValue, Valuation};
}

/// Black, Bachelier, CEV and SABR prices and implied volatilities for one expiry.
pub mod formulas {
    pub use sabr_formulas::{Caveat, Cev, Displaced, Expansion, Sabr, Vanilla};
    pub use sabr_formulas::{DroppedQuote, FitStop, SmileFit, SmileFitter};
}

/// A model's caplet, swaption and CMS prices without simulating its rates.
pub mod approx {
    pub use swaption_approx::{Approximation, Cms, Rate, Route, Smile, SwapExponent, Weights, lesniewski_exponent};
}

/// Correlation forms, repair, rank reduction and estimation.
pub mod correlation {
    pub use crate::history::{HistoryFit, fit_history};
    pub use ::correlation::{Adjustment, Cross, Form, FormFit, Historical, Loadings, Parameter, Properties};
    pub use ::correlation::{eigenvalues, estimate, joint_matrix, nearest_correlation, spectral_repair};
    pub use ::correlation::{ndarray, optimised_angles, principal_components};
    pub use market_files::{History, read_history};
}
