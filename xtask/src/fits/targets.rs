//! The figures that the fits to part of a market are held to.

use super::{Real, rms};
use crate::scorecard::{Scorecard, Target};
use anyhow::Result;
use calibration::{CalibrationOptions, Check, QuoteKind};
use core_types::{BP, Strike};
use lmm_mc::{Pricer, Settings};
use lmm_models::Model;
use lmm_products::{Side, Trade};

const AT_THE_MONEY: &str = "at-the-money swaptions";

/// The published method is measured alike, but held to nothing.
pub fn other_fits(card: &mut Scorecard, markets: &[Real; 3], paper: bool) -> Result<()> {
    let options = || CalibrationOptions::default().paper(paper);
    let at_most = |most| if paper { Target::None } else { Target::AtMost(most) };
    let usd = &markets[0];
    for real in markets {
        let (name, is_usd) = (real.name, real.name == usd.name);
        let mut fits = vec![("caps", vec![("caps", 1.0)]), ("swaptions", vec![(AT_THE_MONEY, 1.0)])];
        if is_usd {
            fits[1].1.push(("swaptions", 1.5));
        }
        for (fit, sets) in fits {
            let (calibration, check) = real.fit(fit, options())?;
            for (set, most) in sets {
                let (error, detail) = rms(&check, set)?;
                card.add(format!("{name}, `--fit {fit}`: {set}"), error, at_most(most), detail);
            }
            if fit == "caps" {
                let (share, detail) = set_aside(&check);
                card.add(format!("{name}: share set aside"), share, at_most(real.most_set_aside), detail);
                if is_usd && !paper {
                    cap_premiums(card, &calibration.model)?;
                }
            }
        }
        let (_, check) = real.fit("coterminal:20Y", options())?;
        let coterminals = check.quotes.iter().filter(|it| it.kind == QuoteKind::Swaption && it.offset_bp.abs() < 0.5);
        let errors: Vec<f64> =
            coterminals.filter(|it| it.expiry + it.tenor == 20.0).map(|it| it.error_bp().abs()).collect();
        let (worst, detail) = (errors.iter().copied().reduce(f64::max), format!("{} quotes", errors.len()));
        card.add(format!("{name}, `--fit coterminal:20Y`: the worst"), worst.unwrap_or(f64::NAN), at_most(0.3), detail);
    }
    Ok(())
}

/// Of the caps or of the swaptions, whichever is more, against those within 200 bp of the money.
fn set_aside(check: &Check) -> (f64, String) {
    let set_aside = |name| check.skipped.iter().filter(|it| it.set_aside && it.quote.starts_with(name)).count();
    let share = |(kind, name)| {
        let counted = check.quotes.iter().filter(|it| it.kind == kind && it.offset_bp.abs() <= 200.0).count();
        set_aside(name) as f64 / (set_aside(name) + counted) as f64
    };
    let [caps, swaptions] = [(QuoteKind::Cap, "cap"), (QuoteKind::Swaption, "swaption")].map(share);
    (caps.max(swaptions), format!("{} caps and {} swaptions", set_aside("cap"), set_aside("swaption")))
}

/// The Open Source Risk Engine's premiums, in bp of notional, for four of the USD 2024 caps.
fn cap_premiums(card: &mut Scorecard, model: &Model) -> Result<()> {
    for (years, strike, premium) in [(1.0, 0.05, 23.42), (2.0, 0.045, 96.07), (5.0, 0.04, 350.3), (10.0, 0.04, 731.1)] {
        let cap = Trade::cap(0.0, years, strike);
        let price = Pricer::new(model, &[&cap], &Settings::default())?.run()?.trades[0].price.scaled(1.0 / BP);
        let name = format!("USD 2024: the {years}-year cap at {}% from the engine's premium, in %", 100.0 * strike);
        let detail = format!("{:.2} ± {:.2} bp, against {premium}", price.value, price.std_error);
        card.add(name, 100.0 * (price.value / premium - 1.0).abs(), Target::AtMost(1.0), detail);
    }
    Ok(())
}

pub fn duality_gap(card: &mut Scorecard, model: &Model) -> Result<()> {
    for side in [Side::Payer, Side::Receiver] {
        let bermudan = Trade::bermudan_swaption(side, 1.0, 20.0, Strike::ATM);
        let priced = Pricer::new(model, &[&bermudan], &Settings::default().upper_bound(true))?.run()?.trades.remove(0);
        let gap = priced.exercise.and_then(|exercise| exercise.gap).ok_or_else(|| anyhow::anyhow!("no upper bound"))?;
        let gap = gap.scaled(100.0 / priced.price.value);
        let name = format!("USD 2024: a 20-year annual Bermudan's gap in %, {side:?}");
        card.add(name, gap.value, Target::AtMost(2.0), format!("± {:.2}", gap.std_error));
    }
    Ok(())
}
