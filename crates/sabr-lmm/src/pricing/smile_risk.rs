//! The bumped models behind the risk to skew and to volatility of volatility.

use core_types::Result;
use lmm_models::{Kind, Model};
use vol_functions::StochasticAbcd;

/// Large enough that a refitted exercise rule adds little noise; the differences are central, so it adds little bias.
const SIZE: f64 = 0.05;
/// The risk is reported for a move of this size.
const UNIT: f64 = 0.01;

/// A model or a pricer on each side of the one that is priced.
pub(super) struct Bump<T> {
    pub up: T,
    pub down: T,
    /// Turns their difference in price into the reported risk.
    pub scale: f64,
}

impl Bump<Model> {
    fn of(size: f64, moved: impl Fn(f64) -> Result<Model>) -> Result<Self> {
        Ok(Self { up: moved(size)?, down: moved(-size)?, scale: UNIT / (2.0 * size) })
    }

    /// Adds to every skew. None if the model has no skew, or no room to move it.
    pub fn skew(model: &Model) -> Result<Option<Self>> {
        let room = model.skew().iter().fold(1.0, |room, skew| f64::min(room, 1.0 - skew.abs()));
        let moved =
            |by: f64| model.to_builder().skew(model.skew().iter().map(|it| it + by).collect::<Vec<_>>()).build();
        (model.kind().is_sabr() && room >= 1e-3).then(|| Self::of(SIZE.min(room / 2.0), moved)).transpose()
    }

    /// Scales every volatility of volatility. None if the model has none.
    pub fn vol_of_vol(model: &Model) -> Result<Option<Self>> {
        let moved = |by: f64| {
            let (builder, scale) = (model.to_builder(), 1.0 + by);
            match (model.stochastic_abcd(), model.kind()) {
                (Some(process), _) => {
                    let [a, b, c, d] = process.coefficients().map(|it| it.with_vol(it.vol() * scale));
                    builder.stochastic_abcd(StochasticAbcd::new([a?, b?, c?, d?])?)
                }
                (_, Kind::MercurioMorini) => builder.h(model.h().value(0.0) * scale),
                _ => builder.xi(model.xi().iter().map(|xi| xi * scale).collect::<Vec<_>>()),
            }
            .build()
        };
        (model.kind().is_sabr() || model.stochastic_abcd().is_some()).then(|| Self::of(SIZE, moved)).transpose()
    }
}
