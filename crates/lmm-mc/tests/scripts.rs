//! Products of a user's own: their mistakes, their jumps and their explosive paths.

use core_types::{ForwardCurve, Result};
use lmm_mc::{Pricer, Product, Script, Settings, Value, simulate};
use lmm_models::{Kind, Model};

struct Written(fn(&Script));

impl Product for Written {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        self.0(script);
        Ok(())
    }
}

#[test]
fn mistakes_are_errors_that_name_the_trade() {
    let model = lognormal(0.2, 0.04);
    let mistakes = [
        (
            Written(|script| {
                script.exercise_right(3, script.fixing(1), &[]);
                script.pay(2, script.fixing(1));
            }),
            "write it before that right",
        ),
        (Written(|script| script.pay(2, script.fixing(3))), "known only at grid date 3"),
        (Written(|script| script.pay(6, script.constant(1.0))), "past the horizon"),
        (Written(|script| script.pay(5, script.fixing(usize::MAX))), "past the horizon"),
        (Written(|script| script.pay(3, script.bond(3, 2))), "a bond"),
        (Written(|script| script.pay(3, (script.fixing(2) - 0.04).ln())), "not finite"),
        (Written(|script| script.pay(3, script.constant(f64::NAN))), "finite"),
        (
            Written(|script| [3, 2].into_iter().for_each(|date| script.exercise_right(date, script.fixing(1), &[]))),
            "order",
        ),
    ];
    for (product, cause) in mistakes {
        let priced = Pricer::new(&model, &[&product], &Settings::default().paths(64)).and_then(|pricer| pricer.run());
        let message = priced.unwrap_err().to_string();
        assert!(message.starts_with("trade 1") && message.contains(cause), "{message}");
    }
}

/// Five annual lognormal forwards, with one factor.
fn lognormal(vol: f64, level: f64) -> Model {
    let curve = ForwardCurve::flat(level, 1.0, 5).unwrap();
    Model::builder(Kind::Displaced, curve).factor_loadings(vec![vec![vol]; 4]).build().unwrap()
}

/// How many of the later fixings end above 4.2%.
fn count(script: &Script) -> Value<'_> {
    (1..5).fold(script.constant(0.0), |count, i| count + (script.fixing(i) - 0.042).is_positive())
}

#[test]
fn the_greeks_cross_a_jump_in_a_rate_an_amount_or_a_count() {
    let products = [
        Written(|script| script.pay(5, (script.fixing(3) - 0.042).is_positive())),
        Written(|script| script.pay(5, (script.fixing(3) * 1e7 - 420_000.0).is_positive())),
        Written(|script| script.pay(5, (script.fixing(3) * 1e-6 - 0.042e-6).is_positive())),
        Written(|script| script.pay(5, (script.fixing(3) - 0.042).positive_part().is_positive())),
        Written(|script| script.pay(5, (count(script) - 1.5).is_positive())),
        Written(|script| script.pay(5, (count(script) - 2.0).is_positive())),
        Written(|script| script.pay(5, (count(script) * 250_000.0 + script.fixing(2) * 1e7 - 900_000.0).is_positive())),
    ];
    let book: Vec<&dyn Product> = products.iter().map(|product| product as _).collect();
    let settings = Settings::default().paths(1 << 20);
    let run = |level, settings: &Settings| {
        Pricer::new(&lognormal(0.2, level), &book, settings).unwrap().run().unwrap().trades
    };
    let (base, up, down) = (run(0.04, &settings.clone().greeks(true)), run(0.0404, &settings), run(0.0396, &settings));
    for n in 0..products.len() {
        let adjoint = base[n].greeks.as_ref().unwrap().along(&[1.0; 5], &[0.0; 5]).unwrap();
        let bumped = up[n].minus(&down[n]).scaled(1.0 / 0.0008);
        let error = adjoint.std_error.hypot(bumped.std_error);
        assert!(
            (adjoint.value - bumped.value).abs() < 4.0 * error && error < 0.02 * bumped.value,
            "{n}: {adjoint:?}, {bumped:?}"
        );
    }
}

#[test]
fn a_path_that_was_ever_capped_is_counted() {
    let (model, mut ever, mut at_the_end) = (lognormal(2.5, 0.5), 0, 0);
    let settings = Settings::default().paths(4096).steps_per_year(1);
    simulate(&model, &settings, |block| {
        let is_capped = |path: usize, date| (0..5).any(|i| block.forward(i, date).unwrap()[path] >= 1e6);
        ever += (0..block.count()).filter(|path| (0..=5).any(|date| is_capped(*path, date))).count() as u64;
        at_the_end += (0..block.count()).filter(|path| is_capped(*path, 5)).count() as u64;
        Ok(())
    })
    .unwrap();
    let last_fixing = Written(|script| script.pay(5, script.fixing(4)));
    let counted = Pricer::new(&model, &[&last_fixing], &settings).unwrap().run().unwrap().capped_paths;
    assert!(counted == ever && ever > at_the_end, "{counted}, {ever}, {at_the_end}");
}
