//! Quotes are set aside by rule, and listed.

use crate::{assert_reprices, fit, market, quick};
use calibration::Fit;
use core_types::{Instrument, Market, Quote, VolType};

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
