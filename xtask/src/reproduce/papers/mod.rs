//! The experiments, paper by paper.

mod joshi_rebonato;
mod lesniewski;
mod nawalkha;
mod rebonato;
mod rebonato_white;

use super::Item;

/// What every experiment works with.
mod prelude {
    pub use anyhow::{Context, Result};
    pub use core_types::{Estimate, ForwardCurve};
    pub use correlation::Form;
    pub use lmm_mc::Settings;
    pub use lmm_models::{Kind, Model};
    pub use swaption_approx::Approximation;

    pub use crate::reproduce::claim::{Claim, Finding, Finding::*};
    pub use crate::reproduce::item::{Item, Outcome, Paper, Shared, Status::*};
    pub use crate::reproduce::numerics::{each, evenly, least_squares, mean, root_mean_square};
    pub use crate::reproduce::plot::{Axis, Plot};
    pub use crate::reproduce::series::{Series, Unit, VEGA};
    pub use crate::reproduce::strip::{Strip, simulate_prices, simulate_vols};

    /// A caplet does not see the correlation between forwards, and one driver for them all is the quickest.
    pub const LOCKSTEP: Form = Form::Exponential { long_run: 1.0, decay: 0.0 };

    /// The SABR parameters that a model's formulas give a rate.
    pub fn sabr_of(formulas: &Approximation, strip: &Strip) -> Result<sabr_formulas::Sabr> {
        formulas.smile(strip.rate)?.sabr().context("the model is not a SABR one")
    }
}

pub fn items() -> Vec<Item> {
    let papers = [rebonato::items, rebonato_white::items, joshi_rebonato::items, lesniewski::items, nawalkha::items];
    papers.iter().flat_map(|items| items()).collect()
}
