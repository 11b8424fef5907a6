//! `exposure`, `risk-prices` and `simulate --physical`.

use crate::{Desk, assert_has, list, number};

const FEW: &str = "--paths 1024 --fitting-paths 1024";

fn desk() -> Desk {
    let desk = Desk::new();
    let rows =
        "a,=Bank,swap,payer,0,5Y,3.5%\nb,007,bermudan-swaption,payer,1Y,5Y,3.5%\nc,007,swap,receiver,0,5Y,3.5%\n";
    desk.write("book.csv", &format!("id,Netting Set,type,side,start,end,strike\n{rows}"));
    desk
}

#[test]
fn the_json_the_tables_and_the_page_hold_the_profiles() {
    let desk = desk();
    let flags = "--every 3M --hazard 2% --own-hazard 0.01 --var-horizon 10D --out out.csv --report out.html";
    let found = desk.json(&format!("exposure model.toml book.csv {FEW} {flags}"));
    assert_has(&found, "seconds paths fitting_paths quantile sketch_error value_at_risk");
    let set = &found["netting_sets"][1];
    assert_eq!((set["id"].as_str(), list(&set["profile"]).len(), list(&set["checks"]).len()), (Some("007"), 21, 1));
    assert_has(set, "cva cva_std_error dva eepe price");
    assert_has(
        &set["profile"][4],
        "time epe ene pfe ee drift epe_std_error ene_std_error pfe_std_error drift_std_error",
    );

    assert!(
        desk.read("out.csv").starts_with("netting_set,time,date,epe,")
            && desk.read("out.csv").contains("\n'=Bank,0.0,")
    );
    assert!(desk.read("out.html").contains(">007: drift<") && !desk.read("out.html").contains("NaN"));
    let text = desk.text(&format!("exposure model.toml book.csv {FEW}"));
    assert!(
        text.contains("Profile of 007") && text.contains("Check: the mean discounted value") && !text.contains("CVA")
    );
}

#[test]
fn a_credit_file_gives_each_set_its_terms_and_the_flags_the_rest() {
    let desk = desk();
    desk.write("credit.csv", "Netting Set;Until;Hazard (bp);Margin period\n007;1Y;200;2W\n007;5Y;200;\nother;;100;\n");
    desk.write("credit.toml", "format = 1\n[[credit]]\nnetting_set = \"007\"\nhazard = 0.02\nthreshold = 0\n");
    let run =
        |flags: &str| desk.json(&format!("exposure model.toml book.csv {FEW} --hazard 0.05 --recovery 0.25 {flags}"));
    let [table, toml, flags] = ["--credit credit.csv", "--credit credit.toml", "--margin-period 14D"].map(run);
    let cva = |found: &serde_json::Value, set: usize| number(&found["netting_sets"][set]["cva"]);
    assert!((cva(&table, 1) / cva(&toml, 1) - 1.0).abs() < 1e-12 && cva(&table, 1) < 0.5 * cva(&flags, 1));
    assert!(cva(&table, 0) > 3.0 * cva(&flags, 0));
    assert!(table["warnings"].to_string().contains("no trade, for \\\"other"), "{}", table["warnings"]);
}

#[test]
fn a_cvas_vega_to_the_quotes_is_that_of_the_swaptions_that_it_is_made_of() {
    let desk = desk();
    desk.text("calibrate market --horizon 5Y --paths 4096 --out fit.toml");
    desk.write("swap.csv", "id,type,side,start,end,strike\ns,swap,payer,2Y,5Y,4%\n");
    desk.write("option.csv", "id,type,side,start,end,strike\ns,swaption,payer,2Y,5Y,4%\n");
    let found =
        desk.json("exposure fit.toml swap.csv --dates 2Y --hazard 0.1 --recovery 0 --market market --paths 8192");
    let option = &desk.json("price fit.toml option.csv --market market --paths 8192")["trades"][0];
    let weight = 0.5 * (1.0 - (-0.1 * number(&found["netting_sets"][0]["profile"][1]["time"])).exp());
    let (cva, swaption) = (&found["netting_sets"][0]["cva_risk"]["total_vega"], &option["total_vega"]);
    let error = number(&cva["std_error"]).hypot(weight * number(&swaption["std_error"]));
    assert!(
        (number(&cva["value"]) - weight * number(&swaption["value"])).abs() < 4.0 * error,
        "{cva} against {swaption}"
    );
    assert!(found["warnings"].to_string().contains("leaves out any default"));
}

#[test]
fn estimated_prices_of_risk_reach_the_paths_and_the_next_days_model() {
    let desk = desk();
    let day = |n: u32| format!("{}-01-15,{rate},{rate},{rate}\n", 2000 + n, rate = 0.06 - 0.002 * f64::from(n + n % 2));
    desk.write("history.csv", &format!("date,3M,2Y,5Y\n{}", (0..20).map(day).collect::<String>()));
    desk.text("calibrate market --paper --fit caps --horizon 5Y --out fit.toml");
    assert!(desk.run("simulate fit.toml --physical --paths 4 --out spot.csv", 0).1.contains("no price of risk"));
    let estimates = desk.json("risk-prices fit.toml history.csv --out physical.toml");
    assert!(
        number(&estimates["drivers"][0]["risk_price"]) < 0.0 && number(&estimates["drivers"][0]["std_error"]) > 0.0
    );
    desk.text("simulate physical.toml --physical --paths 4 --out physical.csv");
    desk.text("simulate physical.toml --paths 4 --out plain.csv");
    assert!(desk.read("plain.csv") == desk.read("spot.csv") && desk.read("physical.csv") != desk.read("spot.csv"));
    desk.text("calibrate market --paper --fit caps --horizon 5Y --start-from physical.toml --out next.toml");
    assert!(desk.read("next.toml").contains("risk_price = [-"));
}

#[test]
fn figures_that_would_mislead_are_warned_of() {
    let desk = desk();
    let warnings = |rest: &str| desk.json(&format!("exposure model.toml {rest} {FEW}"))["warnings"].to_string();
    assert_eq!(warnings("book.csv --hazard 2% --every 3M"), "[]");
    assert!(warnings("book.csv --hazard 2% --every 1Y").contains("20% of its life"));
    assert!(warnings("book.csv --dates 10D").contains("eepe") && warnings("book.csv --dates 3Y").contains("eepe"));
    desk.write("two.csv", "id,counterparty,type,end\na,Bank,zero-bond,1Y\nb,Fund,zero-bond,2Y\n");
    assert!(warnings("two.csv").contains("give each counterparty"));
    desk.edit("model.toml", "[model]", "[model]\nrisk_price = -2");
    assert!(warnings("book.csv --physical").contains("from 1.56 years on"));
}

#[test]
fn bad_terms_and_dates_are_refused_with_their_cause() {
    let desk = desk();
    desk.write("one.csv", "netting_set,hazard\n007,0.01\n");
    desk.write("twice.csv", "netting_set,hazard,recovery\n007,0.01,0.4\n007,0.02,0.4\n=Bank,0.01,\n");
    desk.write("negative.csv", "netting_set,until,hazard\n007,1Y,0.01\n007,2Y,-0.01\n");
    let cases: [(&str, &[&str]); 16] = [
        ("--hazard -0.01", &["hazard rate", "-0.01"]),
        ("--hazard 150", &["hazard rate", "150"]),
        ("--hazard 0.01 --recovery 40", &["recovery", "40"]),
        ("--hazard 0.01 --own-hazard 0.01 --own-recovery -0.1", &["own recovery"]),
        ("--quantile 95", &["quantile", "95"]),
        ("--quantile 1", &["quantile"]),
        ("--credit one.csv", &["netting set \"=Bank\"", "no credit curve"]),
        ("--greeks", &["no credit curve", "--hazard"]),
        ("--credit twice.csv", &["007", "until"]),
        ("--credit negative.csv", &["negative.csv", "line 3", "hazard rate"]),
        ("--every 1D", &["1825 dates", "limit of 1000"]),
        ("--dates 1Y,7Y", &["7Y", "horizon"]),
        ("--threshold -1", &["threshold"]),
        ("--margin-period 10", &["margin period", "14D"]),
        ("--measure terminal", &["spot measure"]),
        ("--credit one.csv --out one.csv", &["also an input"]),
    ];
    cases.iter().for_each(|(flags, needles)| desk.refuses(&format!("exposure model.toml book.csv {flags}"), needles));
    desk.edit("model.toml", "[model]", "[model]\nrisk_price = [0.1, 90]");
    desk.refuses("exposure model.toml book.csv", &["risk_price", "90"]);
}
