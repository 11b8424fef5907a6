//! The models that these contain, each by its own textbook formula.

use approx::assert_abs_diff_eq;
use core_types::{Fixing, ForwardCurve, OptionType, Swap};
use sabr_formulas::normal_cdf;
use short_rate::{Factor, ShortRate};
use statrs::function::gamma::{gamma_lr, ln_gamma};

const STRIKES: [f64; 6] = [0.005, 0.025, 0.035, 0.04, 0.06, 0.12];

fn curve(fixing: Fixing) -> ForwardCurve {
    let forwards: Vec<f64> = (0..10).map(|n| 0.03 + 0.0015 * f64::from(n)).collect();
    ForwardCurve::builder((0..=10).map(f64::from).collect::<Vec<_>>(), forwards).fixing(fixing).build().unwrap()
}

/// The coupon bond whose put a payer swaption is.
fn coupons(swap: Swap, strike: f64) -> impl Iterator<Item = (usize, f64)> + Clone {
    (swap.start() + 1..=swap.end()).map(move |date| (date, strike + f64::from(date == swap.end())))
}

/// Where a falling function is one.
fn root(falling: impl Fn(f64) -> f64, [mut low, mut high]: [f64; 2]) -> f64 {
    for _ in 0..100 {
        let middle = 0.5 * (low + high);
        *(if falling(middle) > 1.0 { &mut low } else { &mut high }) = middle;
    }
    low
}

fn duration(speed: f64, length: f64) -> f64 {
    if speed == 0.0 { length } else { -(-speed * length).exp_m1() / speed }
}

/// Jamshidian's (1989) payer, where each bond is lognormal about its forward, with these deviations, on one normal.
fn jamshidian(swap: Swap, strike: f64, forward: impl Fn(usize) -> f64, deviation: impl Fn(usize) -> f64) -> f64 {
    let bond = |date: usize, z: f64| forward(date) * (-deviation(date) * z - 0.5 * deviation(date).powi(2)).exp();
    let z = root(|z| coupons(swap, strike).map(|(date, coupon)| coupon * bond(date, z)).sum(), [-200.0, 200.0]);
    normal_cdf(-z)
        - coupons(swap, strike)
            .map(|(date, coupon)| coupon * forward(date) * normal_cdf(-z - deviation(date)))
            .sum::<f64>()
}

fn swaps() -> [Swap; 3] {
    [(1, 2), (2, 10), (7, 10)].map(|(start, end)| Swap::new(start, end, 1).unwrap())
}

#[test]
fn one_gaussian_factor_is_hull_and_white() {
    let curve = curve(Fixing::InAdvance);
    for (speed, swap, strike) in
        [0.0, 1e-9, 0.1, 3.0].into_iter().flat_map(|a| swaps().map(|b| STRIKES.map(|c| (a, b, c)))).flatten()
    {
        let (expiry, discounts) = (swap.start() as f64, curve.discounts());
        let deviation =
            |date: usize| 0.01 * duration(speed, date as f64 - expiry) * duration(2.0 * speed, expiry).sqrt();
        let expected = discounts[swap.start()]
            * jamshidian(swap, strike, |date| discounts[date] / discounts[swap.start()], deviation);
        let model = ShortRate::new([Factor::gaussian(0.01).with_speed(speed)]).unwrap();
        assert_abs_diff_eq!(model.swaption(&curve, swap, OptionType::Call, strike).unwrap(), expected, epsilon = 1e-13);
    }
}

#[test]
fn a_compounded_caplet_in_ho_and_lees_model_is_blacks_with_a_third_of_its_period() {
    let (curve, model) = (curve(Fixing::InArrears), ShortRate::new([Factor::gaussian(0.01)]).unwrap());
    for (start, strike) in [0, 4].into_iter().flat_map(|start| STRIKES.map(|strike| (start, strike))) {
        let deviation = 0.01 * (start as f64 + 1.0 / 3.0).sqrt();
        let [first, second] = [curve.discounts()[start], (1.0 + strike) * curve.discounts()[start + 1]];
        let d = (first / second).ln() / deviation + 0.5 * deviation;
        let expected = first * normal_cdf(d) - second * normal_cdf(d - deviation);
        assert_abs_diff_eq!(model.caplet(&curve, start, OptionType::Call, strike).unwrap(), expected, epsilon = 1e-14);
    }
}

/// Given the first factor, the second is Hull and White's (Brigo and Mercurio, 2006, eq. 4.31).
#[test]
fn two_gaussian_factors_are_g2() {
    let (curve, speeds, vols, rho) = (curve(Fixing::InAdvance), [0.06, 0.55], [0.011, 0.013], -0.7);
    let factors = [0, 1].map(|n| Factor::gaussian(vols[n]).with_speed(speeds[n]));
    let model = ShortRate::new(factors).unwrap().with_correlation(vec![vec![1.0, rho], vec![rho, 1.0]]).unwrap();
    for (swap, strike) in swaps().into_iter().flat_map(|swap| STRIKES.map(|strike| (swap, strike))) {
        let (expiry, discounts) = (swap.start() as f64, curve.discounts());
        let deviations = [0, 1].map(|n| vols[n] * duration(2.0 * speeds[n], expiry).sqrt());
        let along = rho * vols[0] * vols[1] * duration(speeds[0] + speeds[1], expiry) / deviations[0];
        let across = (deviations[1].powi(2) - along * along).sqrt();
        let slope = |n: usize, date: usize| duration(speeds[n], date as f64 - expiry);
        let given = |z: f64| {
            let first = |date| slope(0, date) * deviations[0] + slope(1, date) * along;
            let forward =
                |date| discounts[date] / discounts[swap.start()] * (-first(date) * z - 0.5 * first(date).powi(2)).exp();
            jamshidian(swap, strike, forward, |date| slope(1, date) * across) * (-0.5 * z * z).exp()
        };
        let integral =
            (-200..=200).map(|n| given(0.04 * f64::from(n))).sum::<f64>() * 0.04 / std::f64::consts::TAU.sqrt();
        let found = model.swaption(&curve, swap, OptionType::Call, strike).unwrap();
        let shortfall = discounts[swap.start()] * integral - found;
        assert!((-1e-13..1e-8).contains(&shortfall), "{swap:?} at {strike}: {shortfall:e}");
    }
}

fn chi_square(x: f64, degrees: f64, non_centrality: f64) -> f64 {
    let mean = 0.5 * non_centrality;
    let term = |n: f64| {
        let chance = if 0.5 * degrees + n == 0.0 { 1.0 } else { gamma_lr(0.5 * degrees + n, 0.5 * x) };
        chance * (n * mean.ln() - mean - ln_gamma(n + 1.0)).exp()
    };
    if x <= 1e-12 { 0.0 } else { (0..400).map(|n| term(f64::from(n))).sum() }
}

/// Cox, Ingersoll and Ross (1985), eq. 23 and 32, with the curve's shift and Jamshidian's sum.
#[test]
fn one_square_root_is_cir_whether_or_not_fellers_condition_holds() {
    let curve = curve(Fixing::InAdvance);
    for [initial, speed, level, vol] in [[0.02, 0.2, 0.03, 0.07], [0.01, 0.1, 0.01, 0.2], [0.03, 0.0, 0.0, 0.1]] {
        let factor = Factor::square_root(vol).with_initial(initial).with_speed(speed).with_level(level);
        let (model, variance) = (ShortRate::new([factor]).unwrap(), vol * vol);
        let (gamma, degrees) = ((speed * speed + 2.0 * variance).sqrt(), 4.0 * speed * level / variance);
        let below = |length: f64| 2.0 * gamma + (speed + gamma) * (gamma * length).exp_m1();
        let slope = |length: f64| 2.0 * (gamma * length).exp_m1() / below(length);
        let bond = |length: f64, v: f64| {
            (2.0 * gamma * (0.5 * (speed + gamma) * length).exp() / below(length)).powf(0.5 * degrees)
                * (-slope(length) * v).exp()
        };
        let shift = |date: usize| curve.discounts()[date] / bond(date as f64, initial);
        assert_abs_diff_eq!(
            model.bond(&curve, 2.0, 9.0, &[0.05]).unwrap(),
            bond(7.0, 0.05) * shift(9) / shift(2),
            epsilon = 1e-13
        );

        for (swap, strike) in swaps().into_iter().flat_map(|swap| STRIKES.map(|strike| (swap, strike))) {
            let (start, expiry) = (swap.start(), swap.start() as f64);
            let value = |v| {
                coupons(swap, strike)
                    .map(|(date, it)| it * shift(date) / shift(start) * bond(date as f64 - expiry, v))
                    .sum()
            };
            let (critical, rho) = (root(value, [-1.0, 2.0]), 2.0 * gamma / (variance * (gamma * expiry).exp_m1()));
            let chance = |date: usize| {
                let scale = rho + (speed + gamma) / variance + slope(date as f64 - expiry);
                let non_centrality = 2.0 * rho * rho * initial * (gamma * expiry).exp() / scale;
                curve.discounts()[date] * chi_square(2.0 * critical * scale, degrees, non_centrality)
            };
            let receiver =
                coupons(swap, strike).map(|(date, coupon)| coupon * chance(date)).sum::<f64>() - chance(start);
            let found = model.swaption(&curve, swap, OptionType::Put, strike).unwrap();
            assert!((found - receiver).abs() < 1e-11, "{factor:?}, {swap:?} at {strike}: {found}, not {receiver}");
        }
    }
}

#[test]
fn a_squared_factor_with_no_level_is_a_square_root() {
    let (initial, speed, vol) = (0.15, 0.2, 0.04);
    let squared = ShortRate::new([Factor::squared(vol).with_initial(initial).with_speed(speed)]).unwrap();
    let root = Factor::square_root(2.0 * vol).with_initial(initial * initial).with_speed(2.0 * speed);
    let root = ShortRate::new([root.with_level(vol * vol / (2.0 * speed))]).unwrap();
    for (curve, strike) in
        [Fixing::InAdvance, Fixing::InArrears].into_iter().flat_map(|it| STRIKES.map(|strike| (curve(it), strike)))
    {
        let prices = |model: &ShortRate| {
            let caplets = [0, 5].map(|forward| model.caplet(&curve, forward, OptionType::Call, strike).unwrap());
            [caplets[0], caplets[1], model.swaption(&curve, swaps()[1], OptionType::Put, strike).unwrap()]
        };
        assert_abs_diff_eq!(prices(&squared)[..], prices(&root)[..], epsilon = 1e-11);
    }
}

#[test]
fn a_squared_factors_bond_solves_its_equations() {
    let (speed, level, vol, curve) = (0.3, 0.12, 0.05, curve(Fixing::InAdvance));
    let model = ShortRate::new([Factor::squared(vol).with_initial(0.1).with_speed(speed).with_level(level)]).unwrap();
    let slopes = |[_, b, c]: [f64; 3]| {
        let (drift, variance) = (speed * level, vol * vol);
        [
            0.5 * variance * b * b - variance * c - drift * b,
            2.0 * drift * c - speed * b - 2.0 * variance * b * c,
            1.0 - 2.0 * speed * c - 2.0 * variance * c * c,
        ]
    };
    let ln_bond = |length: f64, y: f64| {
        let moved = |from: [f64; 3], by: [f64; 3], step: f64| [0, 1, 2].map(|n| from[n] + step * by[n]);
        let step = length / 20_000.0;
        let [a, b, c] = (0..20_000).fold([0.0; 3], |it, _| moved(it, slopes(moved(it, slopes(it), 0.5 * step)), step));
        a - b * y - c * y * y
    };
    let shift = |date: usize| curve.discounts()[date].ln() - ln_bond(date as f64, 0.1);
    let expected = (ln_bond(7.0, -0.2) + shift(10) - shift(3)).exp();
    assert_abs_diff_eq!(model.bond(&curve, 3.0, 10.0, &[-0.2]).unwrap(), expected, epsilon = 1e-8);
}
