use crate::Desk;

const PRICE: &str = "price model.toml trades.toml --report r.html";
const CALIBRATE: &str = "calibrate market --out new.toml";

fn refused_after(file: &str, (from, to): (&str, &str), words: &str, needles: &[&str]) {
    let desk = Desk::new();
    desk.edit(file, from, to);
    desk.refuses(words, &[&[file.rsplit('/').next().unwrap()], needles].concat());
}

#[test]
fn a_missing_file_is_named() {
    let desk = Desk::new();
    desk.refuses("price absent.toml trades.toml", &["absent.toml"]);
    desk.refuses("price model.toml absent.csv", &["absent.csv"]);
    desk.refuses("calibrate absent --out new.toml", &["absent"]);
    desk.refuses("calibrate market --out new.toml --history absent.csv", &["absent.csv"]);
}

#[test]
fn a_bad_model_names_its_place_and_cause() {
    let refused = |edit, needles| refused_after("model.toml", edit, PRICE, needles);
    refused(("[model]", "[model"), &["line 15"]);
    refused(("skew =", "skeew ="), &["model", "`skeew`", "did you mean `skew`"]);
    refused(("beta = 0.5", "beta = nan"), &["model.beta", "NaN"]);
    refused(("k = [0.98", "k = [-0.98"), &["k[0]", "-0.98"]);
    refused(("forwards = [0.03,", "forwards = [-0.03,"), &["forwards[0]", "raise the shift"]);
    refused(("format = 1", "format = 2"), &["format 2"]);
    let times: String = (1..800).map(|n| format!("{}, ", f64::from(n) / 2000.0)).collect();
    refused(("times = [0.0, ", &format!("times = [0.0, {times}")), &["limit", "720"]);
}

#[test]
fn a_bad_trade_is_named_with_its_key() {
    let refused = |edit, needles| refused_after("trades.toml", edit, PRICE, needles);
    refused(("end = \"5Y\"", "end = 4.2"), &["zero-bond", "end", "off the grid", "4Y"]);
    refused(("end = \"5Y\"", "end = \"40Y\""), &["zero-bond", "past the horizon"]);
    refused(("strike = 0.035", "strike = 3.5"), &["caplet", "in decimals"]);
    refused(("id = \"caplet\"", "id = \"\""), &["trade 2", "id is empty"]);
    refused(("notional =", "notionnal ="), &["zero-bond", "did you mean `notional`"]);
    let desk = Desk::new();
    desk.write("t.csv", "id,type,start,end,strike,callable\nx,tarn,1Y,2Y,0.05,perhaps\n");
    desk.refuses("price model.toml t.csv", &["t.csv", "line 2", "callable", "true or false"]);
    desk.refuses("price model.toml trades.toml --method formula", &["cms-spread-caplet", "no formula"]);
}

#[test]
fn a_bad_quote_names_its_line() {
    for vol in ["-0.01", "NaN"] {
        let edit = ("normal_vol\n", &*format!("normal_vol\n4Y,0.04,{vol}\n"));
        refused_after("market/caps.csv", edit, CALIBRATE, &["line 3"]);
    }
    refused_after("market/market.toml", ("index =", "indx ="), CALIBRATE, &["did you mean `index`"]);
}

#[test]
fn wrong_usage_exits_with_two_and_names_the_flag() {
    let desk = Desk::new();
    let wrong = [
        ("price model.toml", "TRADES"),
        ("price model.toml trades.toml --paths 0", "--paths"),
        ("price model.toml trades.toml --paths 99999999999", "--paths"),
        ("price model.toml trades.toml --measure termnal", "did you mean `terminal`"),
        ("price model.toml trades.toml --pillars 2Y", "--greeks"),
        ("calibrate market --out m.toml --model sabr", "--model"),
        ("market market --vol-unit furlongs", "--vol-unit"),
    ];
    for (words, needle) in wrong {
        assert!(desk.run(words, 2).1.contains(needle), "{words}");
    }
}

#[test]
fn a_repaired_matrix_a_risky_measure_and_a_failing_formula_are_warned_of() {
    let desk = Desk::new();
    desk.write("one.toml", "format = 1\n[[trade]]\nid = 'a'\ntype = 'cap'\nstart = 1\nend = 2\nstrike = 0.04");
    let warnings = |flags: &str| desk.run(&format!("price model.toml one.toml --paths 64 {flags}"), 0).1;
    assert_eq!(warnings("--measure terminal --greeks"), "");
    desk.edit("model.toml", "xi = 1.05\nskew = -0.2", "xi = 12\nskew = -0.97");
    desk.edit("model.toml", "mean_reversion", "# mean_reversion");
    let found = warnings("--measure terminal --greeks");
    assert!(["repaired", "spot measure", "leading term"].iter().all(|cause| found.contains(cause)), "{found}");
}
