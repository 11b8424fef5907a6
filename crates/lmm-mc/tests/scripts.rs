//! A product's mistakes come back as errors.

use core_types::{ForwardCurve, Result};
use lmm_mc::{Pricer, Product, Script, Settings};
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
    let curve = ForwardCurve::flat(0.04, 1.0, 5).unwrap();
    let model = Model::builder(Kind::Displaced, curve).factor_loadings(vec![vec![0.2]; 4]).build().unwrap();
    let mistakes = [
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
