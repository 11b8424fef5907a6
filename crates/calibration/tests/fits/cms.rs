//! CMS quotes fix the tails and the correlation.

use crate::recovery::{known, made_by};
use crate::{assert_reprices, fit, market, quick};
use calibration::{Fit, SkipCause, Unquoted, calibrate, check};
use core_types::{BP, CmsPayoff, CmsQuote, Market, OptionType};
use correlation::Form;
use lmm_mc::Settings;
use lmm_models::{Kind, Model};

fn layout() -> Vec<CmsQuote> {
    let option = |option_type, strike| CmsQuote::new(CmsPayoff::Option(option_type, strike), 36, 36, 0.0);
    let on_spread = |mut quote: CmsQuote| {
        quote.short_tenor = Some(12);
        quote
    };
    vec![
        CmsQuote::new(CmsPayoff::Swap, 36, 36, 0.0),
        option(OptionType::Call, 0.06),
        option(OptionType::Call, 0.075),
        on_spread(option(OptionType::Call, 0.003)),
        on_spread(option(OptionType::Put, 0.002)),
    ]
}

fn quoted_by(model: &Model) -> Market {
    let market = made_by(model).with_cms_quotes(layout()).unwrap();
    let priced = check(model, &market, &Settings::default().paths(1 << 17).seed(7)).unwrap().cms_quotes;
    let mut quotes = layout();
    quotes.iter_mut().zip(priced).for_each(|(quote, priced)| quote.value = priced.model_bp * BP);
    // Three years show little of the tails, so the caps that see them must count for much.
    quotes[1..3].iter_mut().for_each(|quote| quote.weight = 100.0);
    market.with_cms_quotes(quotes).unwrap()
}

#[test]
fn they_move_the_ceiling_and_the_correlation_to_those_of_the_model_that_made_them() {
    let tight = Form::Exponential { long_run: 0.75, decay: 0.06 };
    let model = known(Kind::Rebonato).to_builder().rate_correlation(tight).vol_ceiling(2.5).build().unwrap();
    let market = quoted_by(&model);
    let (with, checked) = fit(&market, quick());
    let without = calibrate(&market.clone().with_cms_quotes(vec![]).unwrap(), &quick()).unwrap();
    assert!(with.converged && with.rests_on_prior.is_empty());
    assert_eq!(Unquoted::of(&without.model), [Unquoted::Tails, Unquoted::Correlation]);
    for set in ["CMS swap spreads", "CMS caps and floors", "CMS spread options", "swaptions"] {
        assert_reprices(&checked, set, 0.3, set);
    }
    let far_apart = |model: &Model| model.loadings().rate_correlation()[[2, 8]];
    let misses = |fitted: &Model| [far_apart(fitted) - far_apart(&model), fitted.vol_ceiling().unwrap() - 2.5];
    for (with, without) in misses(&with.model).into_iter().zip(misses(&without.model)) {
        assert!(with.abs() < 0.4 * without.abs(), "{with}, {without}");
    }
}

#[test]
fn a_cms_rate_without_volatility_is_its_forward() {
    let curve = core_types::ForwardCurve::flat(0.04, 0.5, 12).unwrap();
    let still =
        Model::builder(Kind::Displaced, curve.clone()).g(1e-9).rate_correlation(Form::named("exponential").unwrap());
    let quotes = vec![layout()[0], CmsQuote::new(CmsPayoff::Option(OptionType::Call, 0.03), 12, 24, 0.0)];
    let flat = Market::new(curve.clone(), Default::default(), market().quotes().to_vec(), vec![]).unwrap();
    let checked =
        check(&still.build().unwrap(), &flat.with_cms_quotes(quotes).unwrap(), &Settings::default().paths(64));
    let rate = curve.swap_rate(curve.swap(0.0, 3.0, None).unwrap()).unwrap();
    let expected = [rate - 0.04, (rate - 0.03) * 0.5 * curve.discounts()[2]];
    for (found, expected) in checked.unwrap().cms_quotes.iter().zip(expected) {
        approx::assert_abs_diff_eq!(found.model_bp, expected / BP, epsilon = 1e-4);
    }
}

#[test]
fn those_that_a_fit_cannot_use_are_named() {
    let too_long = CmsQuote::new(CmsPayoff::Swap, 36, 120, 0.001);
    let market = market().with_cms_quotes(vec![too_long, layout()[0]]).unwrap();
    let calibration = calibrate(&market, &quick().paper(true).fit(Fit::Caps)).unwrap();
    let causes = calibration.skipped.iter().filter(|it| it.quote.starts_with("cms")).map(|it| it.cause);
    assert_eq!(causes.collect::<Vec<_>>(), [SkipCause::Horizon, SkipCause::NotChosen]);
    assert!(calibration.warnings.iter().any(|it| it.contains("cms-swap 3Y on 10Y") && it.contains("--horizon")));
}
