use crate::{every_trade, model, on_paths};
use sabr_lmm::{Control, PriceJob, PriceOptions, PricePart, Settings, Side, Strike, Trade, price};

#[test]
fn parts_from_separate_jobs_merge_to_the_local_result_bit_for_bit() {
    let (model, trades) = (model("rebonato"), &every_trade()[18..22]);
    let options = |threads| {
        let options = PriceOptions::default().simulation(Settings::default().paths(3000).threads(threads));
        options.greeks(true).smile_risk(true).control(Control::Bonds).control(Control::Sabr)
    };
    let job = |threads| PriceJob::new(&model, trades, &options(threads)).unwrap();
    let sent = |parts| {
        let text = serde_json::to_string(&job(1).run_parts(parts).unwrap()).unwrap();
        serde_json::from_str::<PricePart>(&text).unwrap()
    };
    let head = job(3);
    let merged = head.merge(&[sent(5..head.parts()), sent(0..5)]).unwrap();
    assert_eq!(merged.trades, price(&model, trades, &options(2)).unwrap().trades);
}

#[test]
fn a_merge_refuses_missing_repeated_and_foreign_parts() {
    let (model, trades) = (model("hagan-lesniewski"), [Trade::swaption(Side::Payer, 1.0, 3.0, Strike::ATM)]);
    let job = |options: PriceOptions| PriceJob::new(&model, &trades, &options).unwrap();
    let (own, whole) = (job(on_paths(64)), |job: &PriceJob| job.run_parts(0..job.parts()).unwrap());
    assert!(own.merge(&[whole(&own)]).is_ok());
    assert!(own.merge(&[own.run_parts(1..own.parts()).unwrap()]).is_err());
    assert!(own.merge(&[whole(&own), whole(&own)]).is_err());
    assert!(own.merge(&[whole(&job(on_paths(128)))]).is_err());
    assert!(own.merge(&[whole(&job(on_paths(64).smile_risk(true)))]).is_err());
}
