//! The rules that set a quote aside. They look at the market alone, never at how well a model fits it.

use crate::QuoteKind;
use crate::targets::Target;
use core_types::{BP, ForwardCurve, Instrument, Quote, VolType};
use std::collections::BTreeMap;

/// A Black volatility this near its barrier says nearly nothing about a price.
const LOWEST_BLACK_STRIKE: f64 = 20.0 * BP;
/// A quote is a spike if it is this many times above, or below, both its neighbours.
const SPIKE: f64 = 1.5;
/// At the end of a row, where smiles are steep, it takes this many times its two nearest neighbours.
const EDGE_SPIKE: f64 = 3.0;
/// A one-year swaption this many times above the two-year one is taken to be on another index.
const OTHER_INDEX: f64 = 1.1;

pub(crate) const PLACEHOLDER: &str = "placeholder: its smile is one number at every strike away from the money";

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

/// For each target, why it is set aside, if it is.
pub(crate) fn find(targets: &[Target], curve: &ForwardCurve) -> Vec<Option<String>> {
    let mut reasons = vec![None; targets.len()];
    mark_placeholders(targets, &mut reasons);
    if curve.index().is_some_and(|index| index.name == "EUR-EURIBOR-6M") {
        mark_three_month_swaps(targets, &mut reasons);
    }
    mark_spikes(targets, &mut reasons);
    reasons
}

/// Vendors fill a smile that they lack with one number, which may be the at-the-money quote. A flat row of caps counts
/// only where the market has a real smile, since it may be all that the user has.
fn mark_placeholders(targets: &[Target], reasons: &mut [Option<String>]) {
    let mut smiles: BTreeMap<Instrument, Vec<usize>> = BTreeMap::new();
    targets.iter().enumerate().for_each(|(n, target)| smiles.entry(target.quote.instrument).or_default().push(n));
    let vol = |n: &usize| targets[*n].quote.vol;
    let is_level = |smile: &[usize]| smile.iter().all(|n| (vol(n) / vol(&smile[0]) - 1.0).abs() < 1e-9);
    let has_real_smile = !smiles.values().all(|smile| is_level(smile));
    for smile in smiles.values_mut().filter(|smile| smile.len() >= 3) {
        smile.sort_by(|a, b| targets[*a].offset.abs().total_cmp(&targets[*b].offset.abs()));
        let wings = &smile[1..];
        // Two equal wings alone are a symmetric smile.
        let is_flat = is_level(smile) || (wings.len() >= 3 && targets[smile[0]].is_at_the_money() && is_level(wings));
        if is_flat && (has_real_smile || targets[smile[0]].kind() == QuoteKind::Swaption) {
            wings.iter().for_each(|n| reasons[*n] = Some(PLACEHOLDER.to_owned()));
        }
    }
}

/// The market's one-year EUR swap pays three-month Euribor. Where the basis is a large share of the rate, a Black quote
/// on that swap, read on the six-month curve, is dearer than the caps that cover it.
fn mark_three_month_swaps(targets: &[Target], reasons: &mut [Option<String>]) {
    for row in rows(targets, TENOR, reasons) {
        let [(12, one), (24, two), ..] = row[..] else { continue };
        let is_black_swaption =
            targets[one].kind() == QuoteKind::Swaption && targets[one].quote.vol_type != VolType::Normal;
        let ratio = targets[one].normal_vol / targets[two].normal_vol;
        if is_black_swaption && ratio > OTHER_INDEX {
            reasons[one] = Some(format!(
                "another index: a one-year EUR swap pays three-month Euribor, and on the six-month curve this Black quote \
                 comes out {:.0}% above the two-year swap's",
                100.0 * (ratio - 1.0)
            ));
        }
    }
}

const AXES: [&str; 3] = ["strike", "expiry or term", "tenor"];
const TENOR: usize = 2;

/// The targets that still stand, in rows along one of [`AXES`]: each with its place on that axis, in order.
fn rows(targets: &[Target], axis: usize, reasons: &[Option<String>]) -> Vec<Vec<(i64, usize)>> {
    let mut rows: BTreeMap<_, Vec<(i64, usize)>> = BTreeMap::new();
    for (n, target) in targets.iter().enumerate().filter(|(n, _)| reasons[*n].is_none()) {
        let (sort, mut place) = place_of(&target.quote, target);
        let along = std::mem::take(&mut place[axis]);
        rows.entry((sort, place)).or_default().push((along, n));
    }
    rows.values_mut().for_each(|row| row.sort_unstable());
    rows.into_values().collect()
}

fn mark_spikes(targets: &[Target], reasons: &mut [Option<String>]) {
    let standing = reasons.to_vec();
    for (axis, name) in AXES.into_iter().enumerate() {
        for row in rows(targets, axis, &standing).into_iter().filter(|row| row.len() >= 3) {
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
