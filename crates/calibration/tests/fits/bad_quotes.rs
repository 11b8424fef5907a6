//! Quotes are set aside by rule, and listed.

use crate::{assert_reprices, fit, market, quick};
use calibration::{Fit, calibrate};
use core_types::{IndexTerms, Instrument, Market, Quote, Strike, VolType};

fn with_one_scaled(by: f64) -> Market {
    let mut quotes = market().quotes().to_vec();
    quotes[7] = Quote::new(quotes[7].instrument, quotes[7].strike, by * quotes[7].vol, VolType::Normal).unwrap();
    market().with_quotes(quotes).unwrap()
}

#[test]
fn a_spike_and_filler_are_listed_and_do_not_bend_the_fit() {
    let filler = Quote::new(Instrument::Cap { term: 36 }, 0.0005, 1.5, VolType::Black { shift: 0.0 }).unwrap();
    let market = market().with_quotes([with_one_scaled(10.0).quotes(), &[filler]].concat()).unwrap();
    let (calibration, checked) = fit(&market, quick().fit(Fit::Caps));
    for skipped in [&calibration.skipped, &checked.skipped] {
        let reasons: Vec<_> = skipped.iter().filter(|it| it.set_aside).map(|it| &it.reason[..6]).collect();
        assert_eq!(reasons, ["filler", "outlie"]);
    }
    assert_reprices(&checked, "caps", 0.3, "the other caps");
}

#[test]
fn a_quote_that_merely_fits_badly_stays_and_shows() {
    let (calibration, checked) = fit(&with_one_scaled(1.2), quick().fit(Fit::Caps));
    assert!(!calibration.skipped.iter().any(|it| it.set_aside));
    assert!(checked.summary[0].max_bp > 5.0, "{:?}", checked.summary);
}

#[test]
fn a_fit_that_ends_on_a_bound_says_so() {
    let old = market();
    let steep = |quote: &Quote| {
        Quote::new(quote.instrument, quote.strike, 0.009 + 0.5 * quote.strike.rate(0.0), VolType::Normal).unwrap()
    };
    let steep = old.with_quotes(old.quotes().iter().map(steep).collect()).unwrap();
    let calibration = fit(&steep, quick().fit(Fit::Caps).kind(lmm_models::Kind::Cev)).0;
    assert!(calibration.on_bounds.contains(&"beta".to_owned()), "{:?}", calibration.on_bounds);
    assert!(calibration.warnings.iter().any(|warning| warning.contains("bound")));
}

#[test]
fn a_poor_fit_names_the_quotes_that_conflict_and_the_flag_to_try() {
    let cheap = |quote: &Quote| {
        let share = if matches!(quote.instrument, Instrument::Cap { term: 24 }) { 0.7 } else { 1.0 };
        Quote::new(quote.instrument, quote.strike, share * quote.vol, quote.vol_type).unwrap()
    };
    let market = market().with_quotes(market().quotes().iter().map(cheap).collect()).unwrap();
    let warnings = calibrate(&market, &quick()).unwrap().warnings;
    let says = |words: &[&str]| warnings.iter().any(|warning| words.iter().all(|word| warning.contains(word)));
    assert!(says(&["the fit is poor", "cap 2Y", "conflicts with", "swaption 1Yx1Y", "--cap-weight"]), "{warnings:?}");
}

#[test]
fn a_poor_fit_that_no_quote_causes_blames_the_model() {
    let smile = [(-0.01, 0.0105), (0.0, 0.009), (0.01, 0.0105)].map(|(offset, vol)| {
        Quote::new(Instrument::Swaption { expiry: 24, tenor: 24 }, Strike::Offset(offset), vol, VolType::Normal)
            .unwrap()
    });
    let options = quick().kind(lmm_models::Kind::Displaced);
    let warnings = calibrate(&market().with_quotes(smile.to_vec()).unwrap(), &options).unwrap().warnings;
    assert!(warnings.iter().any(|it| it.contains("form does") && it.contains("--model rebonato")), "{warnings:?}");
}

#[test]
fn a_flat_smile_is_a_placeholder_and_changes_nothing() {
    let is_swaption = |quote: &Quote| matches!(quote.instrument, Instrument::Swaption { .. });
    let mut quotes = market().quotes().to_vec();
    quotes.retain(|quote| !is_swaption(quote) || quote.strike == Strike::ATM);
    let filler = |quote: &Quote| if quote.vol > 0.009 { quote.vol } else { 0.01 };
    let copies = quotes.iter().filter(|quote| is_swaption(quote)).flat_map(|quote| {
        [-0.01, -0.005, 0.005, 0.01]
            .map(|offset| Quote::new(quote.instrument, Strike::Offset(offset), filler(quote), quote.vol_type).unwrap())
    });
    let padded = quotes.iter().copied().chain(copies).collect();
    let [plain, padded] =
        [quotes, padded].map(|it| calibrate(&market().with_quotes(it).unwrap(), &quick().paper(true)).unwrap());
    assert_eq!(padded.model, plain.model);
    assert_eq!(padded.skipped.iter().filter(|it| it.set_aside && it.reason.starts_with("placeholder")).count(), 28);
    assert!(padded.warnings.iter().any(|warning| warning.contains("placeholder")), "{:?}", padded.warnings);
}

#[test]
fn a_dear_black_quote_on_a_one_year_swap_is_on_another_index_in_euros_alone() {
    let quotes = [(12, 0.30), (24, 0.24), (36, 0.235)].map(|(tenor, vol)| {
        Quote::new(Instrument::Swaption { expiry: 12, tenor }, Strike::ATM, vol, VolType::Black { shift: 0.0 }).unwrap()
    });
    let set_aside = |name: &str| {
        let index = IndexTerms { name: name.to_owned(), stated: Vec::new() };
        let curve = crate::curve().to_builder().index(index).build().unwrap();
        let market = Market::new(curve, Default::default(), quotes.to_vec(), vec![]).unwrap();
        calibrate(&market, &quick().paper(true)).unwrap().unused.set_aside
    };
    assert_eq!([set_aside("EUR-EURIBOR-6M"), set_aside("EUR-ESTR")], [1, 0]);
}
