//! The rules that set a quote aside. They look at the market alone, never at how well a model fits it.

use crate::targets::Target;
use core_types::{BP, Instrument, Quote, VolType};
use std::collections::BTreeMap;

/// A Black volatility this near its barrier says nearly nothing about a price.
const LOWEST_BLACK_STRIKE: f64 = 20.0 * BP;
/// A quote is a spike if it is this many times above, or below, both its neighbours.
const SPIKE: f64 = 1.5;
/// At the end of a row, where smiles are steep, it takes this many times its two nearest neighbours.
const EDGE_SPIKE: f64 = 3.0;

/// Why a Black quote cannot be meant, if it cannot.
pub(crate) fn filler(target: &Target) -> Option<String> {
    let VolType::Black { shift } = target.quote.vol_type else { return None };
    if target.optionlets.iter().any(|part| part.option.forward() + shift <= 0.0) {
        Some("a Black quote on a forward that is not above −shift".to_owned())
    } else if target.strike + shift < LOWEST_BLACK_STRIKE && !target.is_at_the_money() {
        Some(format!("filler: a Black quote whose shifted strike is under {} bp", LOWEST_BLACK_STRIKE / BP))
    } else {
        None
    }
}

/// For each target, why it is an outlier, if it is. Rows run along the strikes, the expiries or terms, and the tenors.
pub(crate) fn find(targets: &[Target]) -> Vec<Option<String>> {
    let mut reasons = vec![None; targets.len()];
    for (axis, name) in ["strike", "expiry or term", "tenor"].into_iter().enumerate() {
        let mut rows: BTreeMap<_, Vec<(i64, usize)>> = BTreeMap::new();
        for (n, target) in targets.iter().enumerate() {
            let (sort, mut place) = place_of(&target.quote, target);
            let along = std::mem::take(&mut place[axis]);
            rows.entry((sort, place)).or_default().push((along, n));
        }
        for row in rows.values_mut().filter(|row| row.len() >= 3) {
            row.sort_unstable();
            let last = row.len() - 1;
            for at in 0..=last {
                let (neighbours, limit) = match at {
                    0 => ([1, 2], EDGE_SPIKE),
                    _ if at == last => ([last - 1, last - 2], EDGE_SPIKE),
                    _ => ([at - 1, at + 1], SPIKE),
                };
                let ratios = neighbours.map(|other| targets[row[at].1].normal_vol / targets[row[other].1].normal_vol);
                if ratios.iter().all(|ratio| *ratio > limit) || ratios.iter().all(|ratio| ratio * limit < 1.0) {
                    reasons[row[at].1] =
                        Some(format!("outlier: more than {limit} times above or below both neighbours by {name}"));
                }
            }
        }
    }
    reasons
}

/// The sort of quote, and its strike, expiry and tenor as whole numbers.
fn place_of(quote: &Quote, target: &Target) -> ((u8, bool), [i64; 3]) {
    let relative = quote.strike.rate(1.0) != quote.strike.rate(0.0);
    let strike = (if relative { target.offset } else { target.strike } / BP * 100.0).round() as i64;
    let months = |years: f64| (12.0 * years).round() as i64;
    match quote.instrument {
        Instrument::Cap { .. } => ((0, relative), [strike, months(target.tenor), 0]),
        Instrument::Swaption { .. } => ((1, relative), [strike, months(target.expiry), months(target.tenor)]),
        _ => ((2, relative), [strike, months(target.expiry), 0]),
    }
}
