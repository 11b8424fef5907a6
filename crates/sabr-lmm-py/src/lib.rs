//! The native half of the `sabr_lmm` Python package. It only converts; `_native.pyi` states its interface.

mod error;
mod exposure;
mod fit;
mod formulas;
mod inputs;
mod keywords;
mod outcome;
mod pricing;
mod watch;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::exposure::{ExposureJob, estimate_risk_prices, read_credit};
    #[pymodule_export]
    use crate::fit::{calibrate, check, compare};
    #[pymodule_export]
    use crate::formulas::{evaluate, finite_difference_prices, fit_smile};
    #[pymodule_export]
    use crate::inputs::{Market, Model, read_fixings, read_scenarios, read_trades, sample_fixings, sample_trades};
    #[pymodule_export]
    use crate::inputs::{check_trades, write_trades};
    #[pymodule_export]
    use crate::outcome::write_report;
    #[pymodule_export]
    use crate::pricing::{Job, cash_flows, price, simulate, write_paths, write_table};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
