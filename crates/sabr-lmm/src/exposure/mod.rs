//! What a book will be worth to its holder if a counterparty defaults, and what that risk costs.

mod credit;
mod credit_file;
mod dates;
mod doubts;
mod figures;
mod job;
mod options;
mod sets;
mod summary;

pub use credit::Credit;
pub use credit_file::{credit_of, read_credit, read_credit_rows};
pub use dates::parse_length;
pub use figures::{CvaRisk, Exposure, ExposurePoint, NettingSet, RegressionCheck, ValueAtRisk};
pub use job::{ExposureJob, ExposurePart};
pub use options::ExposureOptions;

use core_types::Result;
use lmm_models::Model;
use lmm_products::Trade;

/// Finds each [netting set](Trade::with_netting_set)'s profile of exposure, and its CVA if it has a hazard rate.
///
/// ```
/// use sabr_lmm::{Credit, ExposureOptions, ForwardCurve, Kind, Model, Side, Strike, Trade, exposure};
///
/// let curve = ForwardCurve::flat(0.04, 1.0, 5)?;
/// let model = Model::builder(Kind::Displaced, curve).factor_loadings(vec![vec![0.2]; 4]).build()?;
/// let swap = Trade::swap(Side::Payer, 0.0, 5.0, Strike::ATM).with_netting_set("bank");
/// let found = exposure(&model, &[swap], &ExposureOptions::default().credit(Credit::default().hazard(0.02)))?;
/// let bank = &found.netting_sets[0];
/// assert!(bank.profile[2].pfe > bank.profile[2].epe && bank.cva > Some(0.0));
/// # Ok::<(), sabr_lmm::Error>(())
/// ```
pub fn exposure(model: &Model, trades: &[Trade], options: &ExposureOptions) -> Result<Exposure> {
    ExposureJob::new(model, trades, options)?.run()
}
