//! Every name that the released crate exports. `.ci/api` cannot see those that come from the other crates, so this
//! file stops compiling if one goes.
#![allow(unused_imports)]

use sabr_lmm::{
    BP, Bucket, Calibration, CalibrationOptions, Check, Control, Date, Draws, Error, ErrorKind, Estimate, ExerciseDate,
    Fit, ForwardCurve, Index, Kind, Leg, Market, Measure, Method, Model, Monitor, OptionStrip, OptionType, PriceJob,
    PriceOptions, PricePart, Pricer, Prices, Product, ReadOptions, Result, Risk, Scheme, Script, Settings, Side,
    Strike, Swap, Time, Trade, TradePrice, Trigger, Value, calibrate, check, price, read_market, read_model,
    read_trades, simulate, write_model,
};

mod market {
    use sabr_lmm::market::{
        CapConvention, Compounding, Conventions, CurveBuilder, CurveType, DateOrder, DayCount, DecimalMark, Fixing,
        GridRows, Instrument, MarketBuilder, MarketFile, Pillar, Quote, SabrQuote, StrikeType, Unit, VolType,
        read_market_texts,
    };
}

mod model {
    use sabr_lmm::model::{
        Abcd, MeanReversion, Mixing, ModelBuilder, OrnsteinUhlenbeck, PerForward, Piecewise, StochasticAbcd,
        Transition, VolFunction, inhomogeneous_expiries, volatility_domain,
    };
}

mod fit {
    use sabr_lmm::fit::{
        Congruence, Diagnostics, ErrorSummary, Parameter, QuoteFit, QuoteKind, Skipped, Spread, VolOfVolFit,
    };
}

mod engine {
    use sabr_lmm::engine::{Exercise, Greeks, Partial, PathBlock, TradeValue, Valuation};
}

mod formulas {
    use sabr_lmm::formulas::{
        Caveat, Cev, Displaced, DroppedQuote, Expansion, FitStop, Sabr, SmileFit, SmileFitter, Vanilla,
    };
}

mod approx {
    use sabr_lmm::approx::{Approximation, Cms, Rate, Route, Smile, SwapExponent, Weights, lesniewski_exponent};
}

mod correlation {
    use sabr_lmm::correlation::{
        Adjustment, Cross, Form, FormFit, Historical, History, HistoryFit, Loadings, Parameter, Properties,
        eigenvalues, estimate, fit_history, joint_matrix, ndarray, nearest_correlation, optimised_angles,
        principal_components, read_history, spectral_repair,
    };
}

mod moved_between_crates {
    use market_files::DayCount::{Act360, Act365, Thirty360, ThirtyE360};
}
