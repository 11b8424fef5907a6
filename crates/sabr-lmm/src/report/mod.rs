//! Results for people to read. Each section is described once, as blocks, and then shown as text or as a page.

mod block;
mod cash_flows;
mod comparison;
mod exposure;
mod fit;
mod format;
mod html;
mod market;
mod model;
pub mod plot;
mod prices;
mod quotes;
mod risk;
mod risk_prices;
mod short_rate;
mod text;
mod vegas;

pub use format::printable;

use crate::output::{check_writable, extension, write_text};
use crate::{
    Calibration, CashFlows, Check, Comparison, Error, Exposure, Model, Prices, Result, RiskPrices,
    correlation::HistoryFit, market::MarketFile,
};
use block::Block;
use std::path::Path;

/// Results as tables for a terminal, or as one HTML page with charts that needs no network. Sections come in the
/// order in which they are added.
///
/// ```
/// use sabr_lmm::{Report, sample};
///
/// let report = Report::new("The sample").market(&sample::market()?);
/// assert!(report.to_text().contains("USD-SOFR"));
/// assert!(report.to_html().starts_with("<!DOCTYPE html>"));
/// # Ok::<(), sabr_lmm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    title: String,
    warnings: Vec<String>,
    sections: Vec<(&'static str, Vec<Block>)>,
}

impl Report {
    /// An empty report. The title heads the page.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), warnings: Vec::new(), sections: Vec::new() }
    }

    /// Adds a market as it was read, with every inference.
    pub fn market(self, file: &MarketFile) -> Self {
        self.section("Market", market::blocks(file), file.warnings())
    }

    /// Adds a correlation fitted to history.
    pub fn history(self, fit: &HistoryFit) -> Self {
        self.section("Historical correlation", fit::history(fit), &fit.warnings)
    }

    /// Adds a calibration's errors, diagnostics and congruence table.
    pub fn calibration(self, calibration: &Calibration) -> Self {
        self.section("Calibration", fit::calibration(calibration), &calibration.warnings)
    }

    /// Adds a market repriced by simulation.
    pub fn check(self, check: &Check) -> Self {
        self.section("Check by simulation", fit::check(check), &check.warnings)
    }

    /// Adds a model's volatility functions and correlations.
    pub fn model(self, model: &Model) -> Self {
        let blocks =
            model.short_rate().map_or_else(|| model::blocks(model), |factors| short_rate::blocks(model, factors));
        self.section("Model", blocks, &[])
    }

    /// Adds prices and risk.
    pub fn prices(self, prices: &Prices) -> Self {
        self.section("Prices", prices::blocks(prices), &prices.warnings)
    }

    /// Adds models side by side.
    pub fn comparison(self, comparison: &Comparison) -> Self {
        self.section("Model risk", comparison::blocks(comparison), &comparison.warnings)
    }

    /// Adds each netting set's exposure, with its CVA and the checks on its regressions.
    pub fn exposure(self, exposure: &Exposure) -> Self {
        self.section("Exposure", exposure::blocks(exposure), &exposure.warnings)
    }

    /// Adds prices of risk that were estimated from a history.
    pub fn risk_prices(self, estimates: &RiskPrices) -> Self {
        self.section("Prices of risk", risk_prices::blocks(estimates), &estimates.warnings)
    }

    /// Adds the payments that are still to come.
    pub fn cash_flows(self, flows: &CashFlows) -> Self {
        self.section("Cash flows", cash_flows::blocks(flows), &flows.warnings)
    }

    /// Adds warnings to those that the sections bring. The page lists them all first.
    pub fn warnings(mut self, warnings: &[String]) -> Self {
        self.warnings.extend_from_slice(warnings);
        self
    }

    /// Every table. Warnings are left to the caller, since they belong on another stream.
    pub fn to_text(&self) -> String {
        text::render(self, true)
    }

    /// The main tables alone.
    pub fn to_summary(&self) -> String {
        text::render(self, false)
    }

    /// The page.
    pub fn to_html(&self) -> String {
        html::render(self)
    }

    /// Writes the page to a file whose name ends in `.html`. The file appears whole or not at all.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        check_report_path(path.as_ref())?;
        write_text(path.as_ref(), &self.to_html())
    }

    fn section(mut self, heading: &'static str, blocks: Vec<Block>, warnings: &[String]) -> Self {
        self.sections.push((heading, blocks));
        self.warnings(warnings)
    }
}

/// Fails now if [`Report::write`] would.
pub fn check_report_path(path: &Path) -> Result<()> {
    match extension(path).as_str() {
        "html" | "htm" => check_writable(path),
        _ => Err(Error::invalid("a report's file name must end in .html").at(path.display())),
    }
}
