//! The quantities that a run takes the means and the quantiles of.

use super::dates::{Dates, place_of};
use super::fits::TradeId;
use super::netting::{Exposed, Netting, TINY};
use crate::Settings;
use crate::draws::BlockId;
use crate::engine::Engine;
use crate::script::{Node, Script, Value};
use crate::settings::Purpose;
use core_types::Result;

/// The other fields hold places among the `nodes`.
#[derive(Default)]
pub(super) struct Outputs {
    pub nodes: Vec<Node>,
    pub sets: Vec<SetOutputs>,
    pub book: Option<BookOutputs>,
}

pub(super) struct SetOutputs {
    /// What the set pays in all, deflated.
    pub price: usize,
    pub points: Vec<PointOutputs>,
    /// For each trade with a regression, its residual on each date of the profile while it has one.
    pub residuals: Vec<(TradeId, Vec<usize>)>,
    pub largest_notional: f64,
    pub end: f64,
}

/// All but `exposure` are deflated.
pub(super) struct PointOutputs {
    pub exposure: usize,
    pub positive: usize,
    pub negative: usize,
    /// The value, and all that has been paid.
    pub gains: usize,
    /// What the regressions miss: in all, and where that bears on the positive and on the negative exposure.
    pub residual: usize,
    pub positive_residual: usize,
    pub negative_residual: usize,
}

/// The book's value at the horizon, with all that it has paid.
pub(super) struct BookOutputs {
    pub deflated_gains: usize,
    pub gains: usize,
}

impl Outputs {
    pub fn record(script: &Script, nettings: &[Netting], dates: &Dates) -> Result<Self> {
        let (mut outputs, mut gains_at_the_horizon) = (Self::default(), Vec::new());
        for (netting, own_dates) in nettings.iter().zip(&dates.of_set) {
            let valued = netting.valued(&own_dates.valued)?;
            let exposed = netting.exposed(&valued, &dates.profile, own_dates);
            let of_trade = |(trade, _): (TradeId, bool)| {
                let residuals = exposed.iter().map_while(|point| point.now.residuals[trade.place]);
                (trade, residuals.map(|residual| outputs.keep(residual)).collect())
            };
            let set = SetOutputs {
                residuals: netting.open_trades().map(of_trade).collect(),
                price: outputs.keep(valued[0].value + valued[0].paid + valued[0].residual),
                points: exposed.iter().map(|point| outputs.keep_point(point)).collect(),
                largest_notional: netting.largest_notional(),
                end: netting.end(),
            };
            outputs.sets.push(set);
            let at_the_horizon = dates.horizon.map(|time| &valued[place_of(&own_dates.valued, time)]);
            gains_at_the_horizon.extend(at_the_horizon.map(|it| it.value * it.deflator + it.paid));
        }
        if let Some(horizon) = dates.horizon {
            let deflated_gains = script.sum(gains_at_the_horizon);
            let gains = deflated_gains / (script.deflator(horizon) + TINY);
            outputs.book =
                Some(BookOutputs { deflated_gains: outputs.keep(deflated_gains), gains: outputs.keep(gains) });
        }
        Ok(outputs)
    }

    fn keep(&mut self, value: Value) -> usize {
        self.nodes.push(value.node());
        self.nodes.len() - 1
    }

    fn keep_point(&mut self, &Exposed { now, net, secured: [held, posted], .. }: &Exposed) -> PointOutputs {
        let unsecured_residual = now.residual * (1.0 - held - posted);
        PointOutputs {
            exposure: self.keep(net.positive_part()),
            positive: self.keep(net.positive_part() * now.deflator),
            negative: self.keep((-net).positive_part() * now.deflator),
            gains: self.keep(now.value * now.deflator + now.paid),
            residual: self.keep(now.residual),
            positive_residual: self.keep(unsecured_residual * net.is_positive()),
            negative_residual: self.keep(unsecured_residual * (-net).is_positive()),
        }
    }

    /// The book's value by a few paths, if it has a horizon.
    pub fn pilot_value(&self, engine: &Engine, settings: &Settings) -> f64 {
        let Some(book) = &self.book else { return 0.0 };
        let mut block = engine.block();
        engine.run(BlockId { seed: settings.seed_for(Purpose::Pilot), index: 0 }, &mut block);
        block.rows[self.nodes[book.deflated_gains] as usize].mean()
    }
}
