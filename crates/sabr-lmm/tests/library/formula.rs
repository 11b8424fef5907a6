use crate::{every_trade, model, on_paths, price_one};
use sabr_lmm::approx::{Route, Weights};
use sabr_lmm::{Control, Method, PriceOptions, Side, Strike, Trade, price};

fn by_formula() -> PriceOptions {
    PriceOptions::default().method(Method::Formula)
}

#[test]
fn formulas_agree_with_the_simulation() {
    for name in ["hagan-lesniewski", "cev", "displaced"] {
        let model = model(name);
        let has_formula = |trade: &Trade| price(&model, std::slice::from_ref(trade), &by_formula()).is_ok();
        let trades: Vec<Trade> = every_trade().into_iter().filter(has_formula).collect();
        assert_eq!(trades.len(), 17);
        let simulated = price(&model, &trades, &on_paths(1 << 16)).unwrap().trades;
        for (formula, simulated) in price(&model, &trades, &by_formula()).unwrap().trades.iter().zip(simulated) {
            // Beside the noise there is the approximation's own error, on all but the linear trades.
            let slack = if ["zero-bond", "swap"].contains(&formula.id.as_str()) { 1e-12 } else { 0.01 };
            let allowed = 4.0 * simulated.std_error + slack * simulated.price.abs();
            assert!((formula.price - simulated.price).abs() <= allowed, "{name}: {formula:?} against {simulated:?}");
        }
    }
}

#[test]
fn a_trade_with_no_formula_is_refused_by_name() {
    let trade = Trade::ratchet_cap(1.0, 3.0, 0.0).with_id("r1");
    let message = price(&model("cev"), &[trade], &by_formula()).unwrap_err().to_string();
    assert!(message.starts_with("trade \"r1\": it has no formula"), "{message}");
    assert!(price(&model("cev"), &[Trade::zero_bond(1.0)], &by_formula().greeks(true)).is_err());
}

#[test]
fn the_formula_warns_only_outside_its_range() {
    let calm = model("hagan-lesniewski");
    let (wild, cap) = (calm.to_builder().h(0.6).build().unwrap(), [Trade::cap(1.0, 4.0, Strike::ATM)]);
    assert_eq!(price(&calm, &cap, &by_formula()).unwrap().warnings, [""; 0]);
    assert!(price(&wild, &cap, &by_formula()).unwrap().warnings[0].contains("nu² × expiry"));
}

#[test]
fn the_weights_and_the_route_reach_the_formula() {
    let (model, swaption) = (model("hagan-lesniewski"), Trade::swaption(Side::Payer, 2.0, 6.0, Strike::Offset(0.01)));
    let usual = price_one(&model, &swaption, &by_formula()).price;
    for other in [by_formula().weights(Weights::Frozen), by_formula().route(Route::FirstFrozen)] {
        let other = price_one(&model, &swaption, &other).price;
        assert!(other != usual && (other / usual - 1.0).abs() < 0.1, "{other} against {usual}");
    }
}

#[test]
fn controls_cut_the_error_and_the_formula_control_is_labelled() {
    let (model, trade) = (model("displaced"), [Trade::cap(1.0, 5.0, Strike::Offset(0.002))]);
    let options = PriceOptions::default().simulation(sabr_lmm::Settings::default().draws(sabr_lmm::Draws::Pseudo));
    let exact = price_one(&model, &trade[0], &by_formula()).price;
    let plain = price_one(&model, &trade[0], &options);
    for control in [Control::Bonds, Control::Sabr] {
        let prices = price(&model, &trade, &options.clone().control(control)).unwrap();
        let controlled = &prices.trades[0];
        assert!(controlled.std_error < 0.7 * plain.std_error, "{control:?}: {controlled:?} against {plain:?}");
        assert!((controlled.price - exact).abs() < 4.0 * controlled.std_error, "{control:?}: {controlled:?}, {exact}");
        assert_eq!(prices.warnings.iter().any(|it| it.contains("ties each price")), control == Control::Sabr);
    }
}
