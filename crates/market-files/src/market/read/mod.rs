//! Reads tables by their layouts. Nothing here knows whether the user or the guesser wrote a layout, but for how far a
//! unit is believed.

mod curve;
mod sabr;
mod times;
mod vols;

pub(super) use curve::{is_deposit, is_future};
pub(super) use times::months;

use super::Context;
use super::surface::{self, Surface};
use crate::choices::TableKind;
use crate::curve::Curves;
use crate::layout::{Entry, Fact, Layout, Placed};
use crate::quotes::Quotes;
use crate::sheet::{Number, Value};
use crate::units::Label;
use core_types::Result;

/// The curve to discount with and any to project with. Each table's layout is left complete.
pub(super) fn curves(tables: &mut [Placed], context: &mut Context) -> Result<Option<Curves>> {
    let mut joined = |kind| curve::join(tables.iter_mut().filter(|table| table.layout.kind == kind), context);
    let Some(discount) = joined(TableKind::Curve)? else { return Ok(None) };
    Ok(Some(Curves::new(discount, joined(TableKind::Projection)?)))
}

/// The volatilities and smiles. Each table's layout is left complete.
pub(super) fn quotes(tables: &mut [Placed], context: &mut Context) -> Result<Quotes> {
    let mut quotes = Quotes::default();
    let (mut surfaces, mut their_layouts) = (Vec::<Surface>::new(), Vec::<&mut Layout>::new());
    for table in tables.iter_mut().filter(|table| !table.layout.is_curve()) {
        let mut layout = table.layout.clone();
        if layout.kind == TableKind::Sabr {
            sabr::read(table, &mut layout, &mut quotes, context)?;
            table.layout = layout;
        } else {
            let earlier = surfaces.iter().map(|surface| surface.readings.len()).sum::<usize>();
            surfaces.push(vols::read(table, &mut layout, earlier + quotes.len(), context)?);
            table.layout = layout;
            their_layouts.push(&mut table.layout);
        }
    }
    surface::add_all(&mut surfaces, &mut quotes, context)?;
    for (layout, surface) in their_layouts.into_iter().zip(surfaces) {
        layout.formula = surface.formula;
        layout.unit = surface.label.unit;
        layout.smile_type = surface.smile_type;
    }
    Ok(quotes)
}

impl Placed<'_> {
    fn label(&self, unit: Option<crate::Unit>) -> Label {
        Label { unit, is_believed: !self.is_guessed }
    }
}

/// The plain numbers that a fact has.
fn numbers(entries: &[Entry], fact: Fact) -> Vec<Number> {
    let number = |entry: &Entry| if let Value::Number(number) = entry.fact(fact).value { Some(number) } else { None };
    entries.iter().filter_map(number).collect()
}
