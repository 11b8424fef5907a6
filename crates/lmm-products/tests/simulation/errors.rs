//! Standard errors, and what is refused.

use crate::models::{self, SHIFT};
use crate::{assert_near, paths, price};
use core_types::{Fixing, OptionType};
use lmm_mc::{Draws, Pricer, Scheme, Settings};
use lmm_models::Kind;
use lmm_products::{Leg, Side, Trade, trades_from_toml};
use sabr_formulas::Vanilla;

#[test]
fn ninety_five_per_cent_intervals_cover_a_known_price_that_often() {
    const SEEDS: u64 = 1000;
    let model = models::of_kind(Kind::Displaced, Fixing::InAdvance).to_builder().g(0.15).build().unwrap();
    let option = Vanilla::new(OptionType::Call, model.curve().forwards()[4], 0.04, 2.0).unwrap();
    let exact = 0.5 * model.curve().discounts()[5] * option.black(0.15, SHIFT).unwrap();
    for draws in [Draws::Sobol, Draws::Pseudo] {
        let covers = |seed: &u64| {
            let settings = paths(2048).draws(draws).seed(*seed).threads(1);
            let (low, high) = price(&model, &[Trade::cap(2.0, 2.5, 0.04)], &settings)[0].interval_95();
            (low..high).contains(&exact)
        };
        let share = (0..SEEDS).filter(covers).count() as f64 / SEEDS as f64;
        // Three standard errors of a binomial share.
        assert!((share - 0.95).abs() < 3.0 * (0.95 * 0.05 / SEEDS as f64).sqrt(), "{draws:?}: {share}");
    }
}

#[test]
fn bond_controls_shrink_the_error_and_keep_the_price() {
    let (model, book) = (models::of_kind(Kind::Rebonato, Fixing::InAdvance), [Trade::cap(1.0, 5.0, 0.03)]);
    let precise = price(&model, &book, &paths(131_072))[0];
    let [plain, controlled] = [false, true]
        .map(|wanted| price(&model, &book, &paths(16_384).draws(Draws::Pseudo).control_variates(wanted))[0]);
    assert!(controlled.std_error < 0.5 * plain.std_error, "{plain:?}, {controlled:?}");
    assert_near(controlled, precise.value, 4.0 * precise.std_error, "controlled");
}

#[test]
fn bad_trades_and_settings_name_their_cause() {
    let model = models::of_kind(Kind::Rebonato, Fixing::InAdvance);
    let cap = || Trade::cap(1.0, 5.0, 0.04);
    let refusals = [
        (Trade::cap(1.2, 5.0, 0.04).with_id("odd"), Settings::default(), "trade \"odd\""),
        (Trade::cap(1.0, 6.0, 0.04), Settings::default(), "horizon"),
        (Trade::cap(1.0, 5.0, 4.0), Settings::default(), "strike, in decimals"),
        (Trade::cap(1.0, 5.0, f64::NAN), Settings::default(), "NaN"),
        (Trade::swaption(Side::Payer, 3.0, 2.0, 0.04), Settings::default(), "start"),
        (Leg::cms_swap(1.0, 5.0, 2.0).into(), Settings::default(), "horizon"),
        (cap().with_non_call(2.0), Settings::default(), "non_call"),
        (cap(), paths(u64::MAX), "paths"),
        (cap(), Settings::default().steps_per_year(0), "steps per year"),
        (cap(), Settings::default().scheme(Scheme::LongJump), "not rebonato"),
    ];
    for (trade, settings, cause) in refusals {
        let message = Pricer::new(&model, &[&trade], &settings).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let message =
        trades_from_toml("format = 1\n[[trade]]\nid = 'a'\ntype = 'cap'\nstrik = 0.04").unwrap_err().to_string();
    assert!(message.contains("strik") && message.contains("strike"), "{message}");
}
