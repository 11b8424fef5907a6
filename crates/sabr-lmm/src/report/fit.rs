//! The evidence on a fit: a calibration's, a check's and a history's.

use super::block::{Block, Cell, Table};
use super::format::{counted, fixed, term, tidy};
use super::quotes::{self, by_tenor, grid};
use crate::correlation::HistoryFit;
use calibration::{Calibration, Check, CmsFit, Diagnostics, ErrorSummary, Inhomogeneity, Skipped, Spread, Unused};

/// A longer list of quotes that were set aside is folded away.
const MOST_SHOWN: usize = 30;

pub(super) fn calibration(it: &Calibration) -> Vec<Block> {
    let method = match it.rounds {
        0 => "through the formulas alone".to_owned(),
        rounds => format!("with {} of correction by simulation", counted(rounds, "round")),
    };
    let outcome = if it.converged { "converged" } else { "did not converge" };
    let (kind, count) = (it.model.kind(), counted(it.quotes.len() + it.cms_quotes.len(), "quote"));
    let congruence = it.congruence.iter().map(|row| by_tenor(row.expiry, row.tenor, row.from_caps_bp - row.market_bp));
    let caption = "Congruence: what the caps imply less the swaption's quote, at the money, in bp, by expiry and tenor";
    let unquoted = it.rests_on_prior.iter().map(|part| part.explanation().to_owned());
    let mut blocks = vec![
        Block::Text(format!("A {} fit of the {kind} model to {count}, {method}. It {outcome}.", it.fit)),
        summary(&it.summary),
        unused(it.unused),
        cms(&it.cms_quotes),
        Block::List("What no quote fixes".to_owned(), unquoted.collect()),
    ];
    if !kind.is_short_rate() {
        blocks.extend(diagnostics(&it.diagnostics));
    }
    blocks.push(grid(caption.to_owned(), "", congruence.collect()));
    blocks.extend(quotes::blocks(&it.quotes));
    blocks.extend(skipped(&it.skipped));
    blocks
}

pub(super) fn check(it: &Check) -> Vec<Block> {
    let (count, paths) = (counted(it.quotes.len() + it.cms_quotes.len(), "quote"), fixed(it.paths as f64, 0));
    let mut blocks = vec![
        Block::Text(format!("{count} repriced on {paths} fresh paths.")),
        summary(&[&it.summary[..], &it.wings].concat()),
        unused(it.unused),
        cms(&it.cms_quotes),
    ];
    blocks.extend(quotes::blocks(&it.quotes));
    blocks.extend(skipped(&it.skipped));
    blocks
}

pub(super) fn history(it: &HistoryFit) -> Vec<Block> {
    let (name, changes, error) = (it.form.name(), counted(it.changes, "change"), it.rms_error);
    let values: Vec<_> = it.form.parameters().iter().map(|it| format!("{} = {:.4}", it.name, it.value)).collect();
    let values = values.join(", ");
    vec![Block::Text(format!("The {name} form fits {changes} in the curve with an RMS error of {error:.3}: {values}."))]
}

fn summary(sets: &[ErrorSummary]) -> Block {
    let row = |it: &ErrorSummary| {
        let [rms, max, noise] = [it.rms_bp, it.max_bp, it.noise_bp].map(|bp| Cell::fixed(bp, 2));
        [Cell::words(it.set), Cell::number(it.count), rms, max, noise]
    };
    let caption =
        "Errors in bp of normal volatility, from one year and within 200 bp of the money unless a row says otherwise";
    Table::block(caption, ["", "quotes", "RMS", "largest", "noise"], sets.iter().map(row))
}

fn cms(quotes: &[CmsFit]) -> Block {
    let row = |it: &CmsFit| {
        let [market, model, noise] = [it.market_bp, it.model_bp, it.std_error_bp].map(|bp| Cell::fixed(bp, 2));
        [Cell::words(&it.quote), market, model, noise]
    };
    let caption = "CMS spreads and premiums in bp; their rows above are in bp a year";
    Table::block(caption, ["", "market", "model", "noise"], quotes.iter().map(row))
}

fn unused(it: Unused) -> Block {
    let causes = [
        (it.strike_range, "outside the strike range"),
        (it.horizon, "past the horizon"),
        (it.not_measured, "not measured, as too few paths reach the strike"),
        (it.set_aside, "set aside by a rule for bad quotes"),
        (it.other, "not chosen, or not on the model's grid"),
    ];
    let rows = causes
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, cause)| [Cell::number(count), Cell::words(cause)]);
    Table::block("Quotes that those errors leave out", ["count", "why"], rows)
}

fn diagnostics(it: &Diagnostics) -> [Block; 2] {
    let factors = [("k", it.k), ("xi", it.xi), ("calendar", it.calendar), ("co-terminal scales", it.coterminal_scales)];
    let row = |(name, spread): (&str, Option<Spread>)| {
        let [min, max, rms] = spread.map(|it| [it.min, it.max, it.rms_from_one])?.map(|value| Cell::fixed(value, 3));
        Some([Cell::words(name), min, max, rms])
    };
    let homogeneity = match &it.inhomogeneous_expiries[..] {
        [] => "The caplets' total variance rises with expiry, as a time-homogeneous volatility needs.".to_owned(),
        expiries @ [first, ..] => format!(
            "The caplets' total variance falls at {} from {}, which no time-homogeneous volatility can fit.",
            counted(expiries.len(), "date"),
            term(*first)
        ),
    };
    let Inhomogeneity { vol, vol_of_vol, skew, .. } = it.inhomogeneity;
    let distance = format!(
        "In the root mean square, the volatilities are {:.0}% from time-homogeneous, their volatilities {:.0}%, and \
         the skews {skew:.2}.",
        100.0 * vol,
        100.0 * vol_of_vol
    );
    let share = tidy((100.0 * it.explosive_share).round());
    let tail = format!("The highest 1% of volatility paths carry up to {share}% of a forward's expected k².");
    let headings = ["", "least", "greatest", "RMS from 1"];
    [
        Table::block("Factors that are 1 in a time-homogeneous model", headings, factors.into_iter().filter_map(row)),
        Block::List("Diagnostics".to_owned(), vec![distance, homogeneity, tail]),
    ]
}

/// Every quote that a rule set aside, and a count of the rest by their reason.
fn skipped(skipped: &[Skipped]) -> [Block; 2] {
    let (set_aside, unused): (Vec<_>, Vec<_>) = skipped.iter().partition(|it| it.set_aside);
    let mut reasons: Vec<(&Skipped, usize)> = Vec::new();
    for quote in unused {
        match reasons.iter_mut().find(|(first, _)| first.reason == quote.reason) {
            Some((_, count)) => *count += 1,
            None => reasons.push((quote, 1)),
        }
    }
    let counts =
        reasons.iter().map(|(it, count)| [Cell::number(count), Cell::words(&it.quote), Cell::words(&it.reason)]);
    let bad = set_aside.iter().map(|it| [Cell::words(&it.quote), Cell::words(&it.reason)]);
    let bad = Table::block("Quotes set aside", ["quote", "why"], bad);
    [
        if set_aside.len() > MOST_SHOWN { bad.detail() } else { bad },
        Table::block("Quotes not used", ["count", "the first", "why"], counts).detail(),
    ]
}
