//! Dated trades, each against a limit in which it is a sum of simpler ones.

use crate::{assert_near, paths, price, value};
use core_types::{Date, Estimate};
use lmm_mc::Pricer;
use lmm_models::Model;
use lmm_products::{Trade, trades_from_toml};
use schedules::Fixings;

/// A model, its index, and fixings for the three years before its date.
struct Case(Model, &'static str, Fixings);

fn cases() -> [Case; 2] {
    [("sofr", "USD-SOFR"), ("euribor", "EUR-EURIBOR-6M")].map(|(name, index)| {
        let text = std::fs::read_to_string(format!("../../fixtures/dated/{name}/model.toml")).unwrap();
        let (model, mut fixings) = (Model::from_toml(&text).unwrap(), Fixings::default());
        for back in 1..1100 {
            let day = model.curve().date().unwrap().add_days(-back).unwrap();
            let rate = model.curve().forwards()[0] + 0.002 * (f64::from(back) / 90.0).sin();
            fixings.add(day, rate).and(fixings.add_swap_rate(2.0, day, rate + 0.001)).unwrap();
        }
        Case(model, index, fixings)
    })
}

impl Case {
    fn day(&self, days: i32) -> Date {
        self.0.curve().date().unwrap().add_days(days).unwrap()
    }

    /// A trade of four years that starts some days from today. In `keys`, `K` is a strike near the money.
    fn trade(&self, kind: &str, starts: i32, keys: &str) -> Trade {
        let (effective, strike) = (self.day(starts), self.0.curve().forwards()[0]);
        let keys = keys.replace("K", &format!("{strike:.3}")).replace("; ", "\n");
        let dates = format!("effective = {effective}\nmaturity = \"4Y\"\nconventions = {:?}", self.1);
        let text = format!("format = 1\n[[trade]]\nid = \"t\"\ntype = {kind:?}\n{dates}\n{keys}");
        trades_from_toml(&text).unwrap().remove(0).with_fixings(&self.2)
    }

    /// The first trade is worth the sum of the rest, within four standard errors of their difference.
    #[track_caller]
    fn assert_same(&self, left: Trade, right: &[Trade]) {
        let short = right.iter().map(|trade| trade.clone().with_notional(-trade.notional()));
        let book: Vec<Trade> = [left].into_iter().chain(short).collect();
        let products: Vec<&dyn lmm_mc::Product> = book.iter().map(|trade| trade as _).collect();
        let found = Pricer::new(&self.0, &products, &paths(8192)).unwrap().run().unwrap();
        assert!(found.trades[0].price.value.abs() > 1e-4, "{found:?}");
        // A payment lag has a convexity, which an exact value leaves out.
        assert_near(found.total, 0.0, 2e-6, (self.1, found.trades.iter().map(|it| it.price).collect::<Vec<_>>()));
    }
}

fn short(trade: Trade) -> Trade {
    trade.with_notional(-1.0)
}

/// Seasoned, and starting in the middle of a period.
const STARTS: [i32; 2] = [-430, 47];

#[test]
fn a_cap_less_a_floor_is_a_floater_less_its_strikes() {
    for (case, starts) in cases().iter().flat_map(|case| STARTS.map(|starts| (case, starts))) {
        let keys = "period = \"1Y\"; notionals = [1, 2, 3, 0.5]";
        let strikes = format!("{keys}; strikes = [0.01, 0.0, 0.02, 0.05]");
        let floater = case.trade("inverse-floater", starts, &format!("{strikes}; floor = -1; funded = false"));
        assert_eq!(price(&case.0, &[case.trade("leg", starts, keys)], &paths(100))[0].std_error, 0.0);
        case.assert_same(floater, &[case.trade("floor", starts, &strikes), short(case.trade("cap", starts, &strikes))]);
        case.assert_same(
            case.trade("leg", starts, keys),
            &[
                case.trade("cap", starts, &format!("{keys}; strike = 0")),
                short(case.trade("floor", starts, &format!("{keys}; strike = 0"))),
            ],
        );
    }
}

#[test]
fn a_payer_less_a_receiver_is_the_swap_whatever_the_expiry() {
    for case in cases() {
        let swap = "notionals = [1, 0.8, 0.6, 0.4]; strikes = [0.0, 0.01, 0.02, 0.03]";
        for keys in ["notice = 30", "expiry = \"3M\"", "settlement = \"cash\""] {
            let swaption = |side| case.trade("swaption", 500, &format!("{swap}; side = {side:?}; {keys}"));
            let outright = case.trade("swap", 500, &format!("{swap}; side = \"payer\""));
            case.assert_same(outright, &[swaption("payer"), short(swaption("receiver"))]);
        }
    }
}

#[test]
fn a_mid_curve_has_the_variance_of_its_own_expiry_and_a_par_yield_is_near_the_swaps() {
    let [case, _] = cases();
    let swaption = |keys: &str| case.trade("swaption", 1461, &format!("side = \"payer\"; strike = \"atm\"; {keys}"));
    let book = ["notice = 0", "expiry = \"1Y\"", "notice = 0; settlement = \"cash-par-yield\""].map(swaption);
    let [whole, mid_curve, par_yield] = price(&case.0, &book, &paths(65_536))[..] else { panic!() };
    // Hull and White's variance with a mean reversion of 0.05, up to the first year and up to the fourth.
    let share = (0.1_f64.exp_m1() / 0.4_f64.exp_m1()).sqrt();
    assert_near(mid_curve, share * whole.value, 0.003 * mid_curve.value, "a mid-curve");
    // On a flat curve with one factor the two annuities differ only by the payment lag and the slope.
    assert_near(par_yield, whole.value, 0.003 * whole.value, "a par yield");
}

#[test]
fn a_bermudan_with_one_date_is_a_european() {
    for case in cases() {
        let terms = "side = \"receiver\"; strike = K";
        let european = case.trade("swaption", 400, &format!("{terms}; expiry = {}", case.day(300)));
        let bermudan = case.trade("bermudan-swaption", 400, &format!("{terms}; exercise_dates = [{}]", case.day(300)));
        case.assert_same(bermudan, &[european]);
    }
}

#[test]
fn a_callable_swap_is_the_swap_and_the_bermudan_that_undoes_it() {
    for (case, starts) in cases().iter().flat_map(|case| STARTS.map(|starts| (case, starts))) {
        let callable = case.trade("leg", starts, "index = \"fixed\"; spread = K; funded = true; callable = true");
        let swap = case.trade("swap", starts, "side = \"receiver\"; strike = K");
        let undoing = case.trade("bermudan-swaption", starts, "side = \"payer\"; strike = K; non_call = \"6M\"");
        let found = price(&case.0, &[callable, swap, undoing], &paths(32_768));
        let sum = Estimate::new(found[1].value + found[2].value, found[0].std_error.hypot(found[2].std_error));
        // Each has a rule of its own, which may lose a few parts in a thousand.
        assert_near(sum, found[0].value, 0.005 * found[2].value, (case.1, starts));
    }
}

#[test]
fn an_issuer_calls_a_dear_zero_coupon_bond_at_once_and_a_cheap_one_never() {
    for case in cases() {
        let bond = |rate: f64| case.trade("zero-coupon-callable", 47, &format!("strike = {rate}"));
        let flows = |rate: f64| {
            case.trade("swap", 47, &format!("side = \"receiver\"; strike = {rate}")).coupons(case.0.curve())
        };
        let found = price(&case.0, &[bond(0.5), bond(-0.3)], &paths(8192));
        let discount = |date: Date| case.0.curve().discount_at(case.0.curve().time_of(date).unwrap()).unwrap();
        let (dear, cheap) = (flows(0.5).unwrap(), flows(-0.3).unwrap());
        assert_near(found[0], (1.0 + dear[0].amount.unwrap()) * discount(dear[0].dates.unwrap()[1]), 1e-5, "called");
        let redemption: f64 = cheap[..4].iter().map(|coupon| 1.0 + coupon.amount.unwrap()).product();
        assert_near(found[1], redemption * discount(cheap[3].dates.unwrap()[2]), 1e-12, "never called");
    }
}

#[test]
fn ranges_that_meet_accrue_the_whole_coupon() {
    for (case, index) in
        cases().iter().flat_map(|case| ["", "; index = \"cms\"; swap_tenor = \"2Y\""].map(|it| (case, it)))
    {
        let range =
            |keys: &str| case.trade("range-accrual", -430, &format!("strike = 0.05; funded = false; {keys}{index}"));
        let all_days = case.trade("leg", -430, "gearing = 1e-9; spread = 0.05");
        case.assert_same(all_days, &[range("upper = K"), range("lower = K")]);
        let below = price(&case.0, &[range("upper = K"), range("upper = 0.9")], &paths(1024));
        assert!((0.3..0.7).contains(&(below[0].value / below[1].value)), "{below:?}");
    }
}

#[test]
fn a_snowball_adds_each_coupon_to_the_next() {
    for (case, starts) in cases().iter().flat_map(|case| STARTS.map(|starts| (case, starts))) {
        let keys = "period = \"1Y\"; funded = false";
        let snowball =
            case.trade("snowball", starts, &format!("{keys}; gearing = 0.0001; strike = 0.01; previous_coupon = 0.02"));
        let steps = case.trade(
            "inverse-floater",
            starts,
            &format!("{keys}; gearing = 0.0001; strikes = [0.03, 0.04, 0.05, 0.06]"),
        );
        let [snowball, steps] = price(&case.0, &[snowball, steps], &paths(1024))[..] else { panic!() };
        // They differ by the geared index of the earlier periods.
        assert_near(snowball, steps.value, 0.0001 * 0.04 * 6.0, case.1);
        let callable = "strike = 0.03; previous_coupon = 0.02; gearing = 0.7; period = \"1Y\"";
        let [plain, callable] =
            ["", "; callable = true"].map(|call| case.trade("snowball", starts, &format!("{callable}{call}")));
        let found = value(&case.0, &[plain, callable], &paths(4096).upper_bound(true));
        assert!(found[1].price.value >= found[0].price.value - 4.0 * found[0].price.std_error);
        assert!(found[1].exercise.as_ref().unwrap().gap.unwrap().value < 5e-4);
    }
}

#[test]
fn path_dependent_trades_remember_their_past_fixings() {
    for case in cases() {
        let swap = |kind, keys: &str| case.trade(kind, -430, &format!("side = \"payer\"; strike = 0.02; {keys}"));
        let triggered = |trigger| swap("trigger-swap", &format!("barrier = K; trigger = {trigger:?}"));
        case.assert_same(swap("swap", ""), &[triggered("up-and-in"), triggered("up-and-out")]);
        // Each of the gone caplets paid, which used up the first two of three.
        let gone = if case.1 == "USD-SOFR" { 4 } else { 2 };
        let flexi = case.trade("flexi-cap", -430, &format!("strike = -0.5; max_exercises = {}", gone + 1));
        let next = case.trade("cap", -430, "strike = -0.5").coupons(case.0.curve()).unwrap().remove(0);
        let worth = (next.forecast.unwrap() + 0.5) * next.accrual * case.0.curve().discount_at(next.paid).unwrap();
        assert_near(price(&case.0, &[flexi], &paths(1024))[0], worth, 1e-8, case.1);
        let met = case.trade("tarn", -430, "strike = 0.5; target = 0.1");
        assert_eq!(price(&case.0, &[met], &paths(64))[0], Estimate::new(0.0, 0.0));
        let ratchets = ["ratchet-cap", "sticky-cap"].map(|kind| case.trade(kind, -430, "spread = 0"));
        let [ratchet, sticky] = price(&case.0, &ratchets, &paths(1024))[..] else { panic!() };
        assert!(0.0 < ratchet.value && ratchet.value < sticky.value);
    }
}
