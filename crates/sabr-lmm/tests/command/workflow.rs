use crate::{Desk, assert_has, list, number};
use sabr_lmm::{ReadOptions, read_model};

/// A calibration that takes moments.
const QUICK: &str = "calibrate market --horizon 5Y --paper";

#[test]
fn the_demo_fits_its_market_without_a_warning() {
    let desk = Desk::new();
    let (out, err) = desk.run("demo --out demo --paths 8192 --json", 0);
    let demo: serde_json::Value = serde_json::from_str(&out).unwrap();
    assert_eq!(err, "");
    assert!(
        list(&demo["check"]["summary"]).iter().all(|set| number(&set["rms_bp"]) < 2.0),
        "{}",
        demo["check"]["summary"]
    );
    assert!(desk.read("demo/report.html").contains("bermudan-10y-nc1"));
    let again = desk.json("price demo/model.toml demo/trades.toml --paths 8192");
    assert_eq!(again["trades"][3]["price"], demo["prices"]["trades"][3]["price"]);
}

#[test]
fn market_shows_its_quotes_and_every_inference() {
    let desk = Desk::new();
    let (market, text) = (desk.json("market market"), desk.text("market market"));
    assert_has(&market["curve"][1], "time discount");
    assert_has(&market["quotes"][0], "kind expiry tenor strike vol vol_type");
    assert_has(list(&market["quotes"]).last().unwrap(), "kind expiry tenor offset_bp vol vol_type");
    assert!(!list(&market["inferences"]).is_empty());
    assert!(list(&market["inferences"]).iter().all(|line| text.contains(line.as_str().unwrap())));
    assert_eq!(desk.json("market market --fixed-period 6M")["conventions"]["fixed_period"], "6M");
    let help = desk.text("calibrate --help");
    assert!(ReadOptions::keys().all(|(key, _)| help.contains(&format!("--{} ", key.replace('_', "-")))));
}

#[test]
fn a_calibrated_model_reprices_its_market() {
    let desk = Desk::new();
    let fit = desk.json("calibrate market --out m.json --horizon 5Y --fit caps --paths 16384");
    assert_has(&fit, "model kind fit converged summary quotes skipped diagnostics congruence warnings");
    let check = desk.json("check m.json market --paths 16384");
    assert_has(&check["quotes"][0], "kind expiry tenor strike offset_bp market_bp model_bp std_error_bp");
    assert_has(&check["skipped"][0], "quote reason");
    assert!(number(&check["summary"][0]["rms_bp"]) < 1.0, "{}", check["summary"]);
    let text = desk.text("check m.json market --paths 1024");
    assert!(text.find("RMS").unwrap() < text.find("Caps: model less market").unwrap());
}

#[test]
fn the_fit_flags_reach_the_model() {
    let desk = Desk::new();
    let fitted = |name: &str, flags: &str| {
        desk.text(&format!("{QUICK} --out {name} {flags}"));
        read_model(desk.path(name)).unwrap()
    };
    let first = fitted("a.toml", "--beta 0.3 --shift 2% --factors 4 --mean-reversion 0.2 --correlation doust");
    assert_eq!((first.beta()[5], first.shift(), first.factors()), (0.3, 0.02, Some(4)));
    assert_eq!((first.mean_reversion().unwrap().speed, first.rate_correlation().unwrap().name()), (0.2, "doust"));
    let second =
        fitted("b.toml", "--start-from a.toml --fix g,rates --smoothness 5 --cap-weight 2 --strike-range 60bp");
    assert_eq!((second.g(), second.rate_correlation()), (first.g(), first.rate_correlation()));
    assert_ne!(second.k(), first.k());
    let cev = fitted("c.toml", "--model cev --fit caps --piecewise-g");
    assert!(matches!(cev.g(), sabr_lmm::model::VolFunction::Piecewise(_)));
}

#[test]
fn a_history_sets_the_correlation_and_holds_it() {
    let desk = Desk::new();
    // Made-up rates: a wave in common, and one for each term.
    let day = |n: u32| {
        let wave = |speed: u32| (f64::from(n * n * speed)).sin();
        let rates: String =
            [2, 3, 5, 7].map(|own| format!(",{:.6}", 0.03 + 0.002 * wave(1) + 0.0003 * wave(own))).concat();
        format!("2024-{:02}-{:02}{rates}\n", 1 + n / 28, 1 + n % 28)
    };
    desk.write("h.csv", &format!("date,1Y,2Y,3Y,6Y\n{}", (0..200).map(day).collect::<String>()));
    let history = &desk.json(&format!("{QUICK} --out m.json --history h.csv --correlation exponential"))["history"];
    assert_eq!((&history["changes"], &history["form"]["form"]), (&199.into(), &"exponential".into()));
    let model: serde_json::Value = serde_json::from_str(&desk.read("m.json")).unwrap();
    assert_eq!(model["correlation"]["rates"], history["form"]);
}

#[test]
fn prices_have_their_keys_and_do_not_depend_on_threads() {
    let desk = Desk::new();
    desk.write(
        "t.csv",
        "id,type,side,start,end,strike\nb,bermudan-swaption,payer,1Y,4Y,atm\ne,swaption,payer,1Y,4Y,atm\n",
    );
    let words = "price model.toml t.csv --paths 2048 --greeks --upper-bound";
    let prices = desk.json(&format!("{words} --threads 1"));
    assert_eq!(prices["trades"], desk.json(&format!("{words} --threads 3"))["trades"]);
    assert_has(&prices, "method seconds paths capped_paths controls warnings");
    for trade in list(&prices["trades"]) {
        assert_has(trade, "id price std_error upper_bound upper_bound_std_error gap gap_std_error curve_risk vol_risk");
        for key in ["deltas", "vegas", "delta_std_errors", "vega_std_errors"] {
            assert_eq!(list(&trade[key]).iter().filter(|it| it.is_f64()).count(), 12);
        }
        assert!(number(&trade["upper_bound"]) >= number(&trade["price"]));
    }
    let rights = list(&prices["trades"][0]["exercise"]);
    assert_eq!(rights.iter().map(|it| &it["date"]).collect::<Vec<_>>(), ["2026-01-15", "2027-01-15", "2028-01-15"]);
    assert!((0.2..1.0).contains(&rights.iter().map(|it| number(&it["probability"])).sum::<f64>()));
}
