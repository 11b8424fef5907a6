//! A product of your own: a range accrual. Written once, it gets a price and Greeks under every model.

use sabr_lmm::{BP, CalibrationOptions, Fit, Pricer, Product, Result, Script, Settings, calibrate, sample};

/// Pays `coupon` for each period whose rate fixes between `low` and `high`.
struct RangeAccrual {
    years: f64,
    coupon: f64,
    low: f64,
    high: f64,
}

impl Product for RangeAccrual {
    fn cash_flows(&self, script: &Script) -> Result<()> {
        let curve = script.curve();
        for period in 0..curve.index_of(self.years)? {
            let rate = script.fixing(period);
            let in_range = (rate - self.low).is_positive() * (self.high - rate).is_positive();
            script.pay(period + 1, in_range * self.coupon * curve.accruals()[period]);
        }
        Ok(())
    }
}

fn main() -> Result<()> {
    let options = CalibrationOptions::default().fit(Fit::Caps).horizon(5.0);
    let model = calibrate(sample::market()?.market(), &options)?.model;
    let note = RangeAccrual { years: 5.0, coupon: 0.06, low: 0.03, high: 0.05 };
    let value = &Pricer::new(&model, &[&note], &Settings::default().greeks(true))?.run()?.trades[0];
    println!("price {:.5} ± {:.5}", value.price.value, value.price.std_error);
    if let Some(greeks) = &value.greeks {
        println!("for 1 bp more of every forward {:.7}", greeks.deltas().iter().map(|it| it.value * BP).sum::<f64>());
    }
    Ok(())
}
