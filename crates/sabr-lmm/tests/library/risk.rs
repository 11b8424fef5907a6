use crate::{model, on_paths, price_one};
use sabr_lmm::approx::{Approximation, Rate};
use sabr_lmm::correlation::{Cross, Form};
use sabr_lmm::formulas::Vanilla;
use sabr_lmm::{BP, Kind, Method, Model, OptionStrip, OptionType, PriceOptions, Side, Strike, Trade, price};

#[test]
fn a_par_swap_has_its_annuity_at_its_own_pillar_and_no_other_risk() {
    let model = model("rebonato");
    let annuity = model.curve().annuity(model.curve().swap(0.0, 3.0, None).unwrap()).unwrap();
    let swap = Trade::swap(Side::Payer, 0.0, 3.0, Strike::ATM);
    let risk = price_one(&model, &swap, &on_paths(1 << 14).greeks(true)).risk.unwrap();
    assert_eq!(risk.curve_risk.iter().map(|it| &it.pillar).collect::<Vec<_>>(), ["1Y", "2Y", "3Y", "5Y", "6Y"]);
    for (rate, vol) in risk.curve_risk.iter().zip(&risk.vol_risk) {
        let expected = if rate.pillar == "3Y" { annuity * BP } else { 0.0 };
        assert!((rate.value - expected).abs() <= 4.0 * rate.std_error + 1e-12, "{rate:?}");
        assert!(vol.value.abs() <= 4.0 * vol.std_error, "{vol:?}");
    }
}

/// The model on the curve whose par rates to `ends` are today's plus `moves`, by bisection on each bucket in turn.
fn rebootstrapped(model: &Model, ends: [usize; 3], moves: [f64; 3]) -> Model {
    let (today, mut curve, mut start) = (model.curve(), model.curve().clone(), 0);
    for (end, by) in ends.into_iter().zip(moves) {
        let (swap, before) = (today.swap_between(0, end, None).unwrap(), curve.clone());
        let (mut low, mut high) = (-0.01, 0.01);
        for _ in 0..50 {
            let (middle, mut forwards) = (0.5 * (low + high), before.forwards().to_vec());
            forwards[start..end].iter_mut().for_each(|forward| *forward += middle);
            curve = before.to_builder().forwards(forwards).build().unwrap();
            let is_short = curve.swap_rate(swap).unwrap() < today.swap_rate(swap).unwrap() + by;
            if is_short { low = middle } else { high = middle }
        }
        start = end;
    }
    model.to_builder().curve(curve).build().unwrap()
}

#[test]
fn curve_risk_is_what_a_real_bump_of_the_par_rate_gives() {
    let (model, options) = (model("rebonato"), on_paths(1 << 13));
    let swaption = Trade::swaption(Side::Receiver, 2.0, 5.0, 0.036).with_notional(1e6);
    let risk = price_one(&model, &swaption, &options.clone().greeks(true).pillars([2.0, 4.0])).risk.unwrap();
    assert_eq!(risk.curve_risk.len(), 3);
    for (n, bucket) in risk.curve_risk.iter().enumerate() {
        let bumped = |by: f64| {
            let model = rebootstrapped(&model, [4, 8, 12], std::array::from_fn(|m| if m == n { by } else { 0.0 }));
            price_one(&model, &swaption, &options).price
        };
        // On common draws the two agree far more closely than either is known.
        let difference = (bumped(BP) - bumped(-BP)) / 2.0;
        assert!((bucket.value - difference).abs() < bucket.std_error, "{bucket:?} against {difference}");
    }
}

#[test]
fn an_at_the_money_caplet_has_bacheliers_vega_in_its_own_bucket() {
    for kind in Kind::ALL.iter().filter(|kind| **kind != Kind::JoshiRebonato) {
        let model = model(kind.name());
        let smile = Approximation::new(&model).smile(Rate::Forward(4)).unwrap();
        let option = Vanilla::new(OptionType::Call, smile.forward(), smile.forward(), smile.expiry()).unwrap();
        let vega = BP * smile.annuity() * option.bachelier_vega(0.01).unwrap();
        let risk = price_one(&model, &Trade::cap(2.0, 2.5, Strike::ATM), &on_paths(1 << 14).greeks(true)).risk.unwrap();
        // The bucket's size comes from the formula, which is good to a hundredth here.
        let bucket = &risk.vol_risk[2];
        assert!((bucket.value - vega).abs() < 4.0 * bucket.std_error + 0.01 * vega, "{kind}: {bucket:?}, {vega}");
    }
}

#[test]
fn smile_risk_agrees_with_the_formula_bumped() {
    let (model, cap) = (model("hagan-lesniewski"), Trade::cap(1.0, 3.0, Strike::Offset(0.015)));
    let formula = |skew: f64, xi: f64| {
        let model = model.to_builder().skew(skew).xi(xi).build().unwrap();
        price_one(&model, &cap, &PriceOptions::default().method(Method::Formula)).price
    };
    let found = price_one(&model, &cap, &on_paths(1 << 16).smile_risk(true));
    let skew = (found.skew_risk.unwrap(), formula(-0.245, 1.0) - formula(-0.255, 1.0));
    let vol_of_vol = (found.vol_of_vol_risk.unwrap(), formula(-0.25, 1.005) - formula(-0.25, 0.995));
    for (found, expected) in [skew, vol_of_vol] {
        assert!(found.std_error < 0.1 * expected.abs(), "the draws are common: {found:?} against {expected}");
        // These risks are the expansion's first corrections, so their own error is of the order of ν² T.
        assert!((found.value - expected).abs() < 4.0 * found.std_error + 0.1 * expected.abs(), "{found:?}, {expected}");
    }
}

#[test]
fn each_kind_gives_the_smile_risk_that_it_has_and_warns_of_the_rest() {
    for &kind in Kind::ALL {
        let prices =
            price(&model(kind.name()), &[Trade::cap(1.0, 3.0, 0.05)], &on_paths(4096).smile_risk(true)).unwrap();
        let (skew, vol_of_vol) = (prices.trades[0].skew_risk, prices.trades[0].vol_of_vol_risk);
        assert_eq!(skew.is_some(), kind.is_sabr());
        assert_eq!(vol_of_vol.is_some(), kind.is_sabr() || kind == Kind::JoshiRebonato);
        assert!(skew.iter().chain(&vol_of_vol).all(|risk| risk.value > 0.0), "{kind}: a high strike gains from both");
        assert_eq!(prices.warnings.len(), usize::from(skew.is_none()) + usize::from(vol_of_vol.is_none()));
    }
}

#[test]
fn only_a_payoff_that_jumps_is_smoothed() {
    let cap = OptionStrip::new(OptionType::Call, 1.0, 2.0, 0.03);
    let prices =
        price(&model("cev"), &[cap.clone().into(), cap.digital().into()], &on_paths(256).greeks(true)).unwrap();
    assert_eq!(prices.trades.iter().map(|it| it.risk.as_ref().unwrap().smoothed).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn smile_risk_by_forward_adds_up_to_the_totals_that_moved_models_give() {
    for kind in Kind::ALL.iter().filter(|kind| kind.is_sabr()) {
        let model = model(kind.name());
        // With any other form, a skew moves the volatilities' drivers too, which the adjoint holds.
        let model = match model.cross_correlation() {
            Some(_) => model.to_builder().cross_correlation(Cross::Orthogonal).build().unwrap(),
            None => model,
        };
        let found = price_one(&model, &Trade::cap(1.0, 3.0, 0.05), &on_paths(1024).smile_risk(true).greeks(true));
        let pairs = [
            (found.skew_risk, &found.skew_risk_by_forward),
            (found.vol_of_vol_risk, &found.vol_of_vol_risk_by_forward),
        ];
        for (total, by_forward) in pairs.into_iter().take(if *kind == Kind::MercurioMorini { 1 } else { 2 }) {
            let sum: f64 = by_forward.iter().map(|it| it.value).sum();
            assert!((sum / total.unwrap().value - 1.0).abs() < 0.01, "{kind}: {sum}, {total:?}");
        }
    }
}

#[test]
fn a_swaption_gains_from_correlation_as_the_formula_says() {
    let with = |long_run: f64| {
        model("cev").to_builder().rate_correlation(Form::Exponential { long_run, decay: 0.3 }).build().unwrap()
    };
    let swaption = Trade::swaption(Side::Payer, 1.0, 6.0, Strike::ATM);
    let formula =
        |long_run| price_one(&with(long_run), &swaption, &PriceOptions::default().method(Method::Formula)).price;
    let found = price_one(&with(0.4), &swaption, &on_paths(1 << 14).smile_risk(true).greeks(true)).correlation_risk;
    assert_eq!(found.iter().map(|it| &it.name).collect::<Vec<_>>(), ["rates", "rates.long_run", "rates.decay"]);
    // A hundredth of the way to one is 0.006 more of this form's `long_run`. The formula is good to a hundredth.
    for (found, by) in found.iter().zip([0.006, 0.01]) {
        let expected = formula(0.4 + by / 2.0) - formula(0.4 - by / 2.0);
        assert!((found.value - expected).abs() < 4.0 * found.std_error + 0.01 * expected, "{found:?}, {expected}");
    }
}
