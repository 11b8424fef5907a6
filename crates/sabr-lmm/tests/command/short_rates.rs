//! The affine and quadratic models, and `compare`.

use crate::{Desk, assert_has, fixtures, list, number};

fn desk_with(case: &str) -> Desk {
    let desk = Desk::new();
    for (name, copy) in [("model.toml", "short.toml"), ("trades.toml", "case.toml")] {
        std::fs::copy(fixtures().join("cases").join(case).join(name), desk.path(copy)).unwrap();
    }
    desk
}

#[test]
fn the_formulas_give_the_references_eight_decimals() {
    for case in ["affine-gaussian", "affine-mixed", "quadratic"] {
        let prices = desk_with(case).json("price short.toml case.toml --method formula --skip-bad");
        let expected = std::fs::read_to_string(fixtures().join("cases").join(case).join("expected.csv")).unwrap();
        assert_eq!(list(&prices["trades"]).len(), 15);
        for trade in list(&prices["trades"]) {
            let row =
                expected.lines().find_map(|line| line.strip_prefix(&format!("{},", trade["id"].as_str().unwrap())));
            let wanted: f64 = row.unwrap().split(',').next().unwrap().parse().unwrap();
            assert!((number(&trade["price"]) - wanted).abs() < 1e-8, "{case}: {trade}, not {wanted}");
        }
    }
}

#[test]
fn the_series_warns_of_just_the_trades_that_it_misses() {
    let desk = desk_with("affine-mixed");
    let [integral, series] =
        ["", "--cumulant-series"].map(|flag| desk.json(&format!("price short.toml case.toml --method formula {flag}")));
    let mut missed = 0;
    for (exact, trade) in list(&integral["trades"]).iter().zip(list(&series["trades"])) {
        let error = (number(&trade["price"]) / number(&exact["price"]) - 1.0).abs();
        let is_named = series["warnings"].to_string().contains(trade["id"].as_str().unwrap());
        assert!(error < 0.03 && (is_named == (error > 0.005) || (0.004..0.005).contains(&error)), "{trade}: {error}");
        missed += usize::from(is_named);
    }
    assert_eq!(missed, 4);
}

#[test]
fn a_fitted_model_is_checked_priced_hedged_and_simulated() {
    let desk = Desk::new();
    let flags = "--model affine --factors 2 --horizon 6Y --strike-range 50bp";
    let fit = desk.json(&format!("calibrate market {flags} --out a.toml --report a.html"));
    assert!(fit["converged"] == true && desk.read("a.html").contains("square_root[0]"), "{fit}");
    let at_the_money = |result: &serde_json::Value| {
        number(&list(&result["summary"]).iter().find(|row| row["set"] == "at-the-money swaptions").unwrap()["rms_bp"])
    };
    assert!((at_the_money(&desk.json("check a.toml market --paths 32768")) - at_the_money(&fit)).abs() < 0.3);

    desk.write("book.csv", "id,type,side,start,end,strike\nb,bermudan-swaption,payer,1Y,5Y,atm\n");
    let priced = &desk.json("price a.toml book.csv --market market --gamma --theta --paths 1024")["trades"][0];
    assert_has(priced, "quote_vegas quote_deltas gamma theta");
    assert_eq!(priced["factors"], serde_json::json!(["square_root[0]", "gaussian[0]"]));
    desk.text("simulate a.toml --paths 3 --dates 1Y --out paths.csv");
    assert_eq!(desk.read("paths.csv").lines().count(), 4);
}

#[test]
fn what_means_nothing_for_these_kinds_is_refused() {
    let desk = desk_with("affine-mixed");
    let original = desk.read("short.toml");
    let edits = [
        ("speed = 0.7", "speed = -0.7", "gaussian[1]: speed must be zero or more"),
        ("-0.6], [-0.6", "-1.6], [-1.6", "correlation"),
        ("kind = \"affine\"", "kind = \"affine\"\nshift = 0.01", "unknown key `shift`"),
        ("kind = \"affine\"", "kind = \"quadratic\"", "unknown key `square_root`"),
        ("speed = 0.04,", "speed = 0.04, level = 0.02,", "unknown key `level`"),
        ("[model]", "[correlation]\nfactors = 2\n[model]", "takes no [correlation] table"),
    ];
    for (from, to, cause) in edits {
        desk.write("bad.toml", &original);
        desk.edit("bad.toml", from, to);
        desk.refuses("price bad.toml case.toml", &[cause]);
    }
    let commands = [
        ("price short.toml case.toml --scheme euler", "no scheme"),
        ("price short.toml case.toml --smile-risk", "no smile risk"),
        ("price short.toml case.toml --method formula --weights frozen", "no weights"),
        ("price short.toml case.toml --cumulant-series", "method `formula`"),
        ("price model.toml trades.toml --method formula --cumulant-series", "no cumulant series"),
        ("calibrate market --out m.toml --model affine --beta 0.5", "an affine model has no beta"),
        ("calibrate market --out m.toml --model affine --fix k", "no k to fix"),
        ("calibrate market --out m.toml --model affine --factors 2 --square-root-factors 3", "between 0 and 2"),
        ("calibrate market --out m.toml --model quadratic --paper", "no published method"),
        ("calibrate market --out m.toml --model quadratic --square-root-factors 1", "no square-root factors"),
        ("calibrate market --out m.toml --fix speed", "no speed to fix"),
        ("compare market trades.toml --horizon 2Y", "past the horizon"),
    ];
    commands.iter().for_each(|(words, cause)| desk.refuses(words, &[cause]));
}

#[test]
fn a_comparison_holds_each_models_own_prices_and_their_spread() {
    let desk = Desk::new();
    desk.write(
        "book.csv",
        "id,type,side,start,end,strike\n<b>,bermudan-swaption,payer,1Y,4Y,atm\n=s,swap,payer,0,3Y,1%\n",
    );
    let flags = "--horizon 4Y --strike-range 50bp --paths 2048";
    let compared =
        desk.json(&format!("compare market book.csv --models cev,affine {flags} --report c.html --out c.csv"));
    let mut prices = Vec::new();
    for (model, kind) in list(&compared["models"]).iter().zip(["cev", "affine"]) {
        let fit = desk.json(&format!("calibrate market --model {kind} {flags} --out own.toml"));
        assert_eq!((&model["kind"], &model["summary"]), (&fit["kind"], &fit["summary"]));
        assert_eq!(model["trades"], desk.json("price own.toml book.csv --paths 2048")["trades"]);
        prices.push(number(&model["trades"][0]["price"]));
    }
    assert_eq!(number(&compared["spreads"][0]["spread"]), (prices[0] - prices[1]).abs());
    assert!(number(&compared["spreads"][1]["spread"]) < 1e-12, "every model fits the curve");
    assert!(desk.read("c.html").contains("&lt;b&gt;") && desk.read("c.csv").contains("'=s"));

    let partial = desk.json(&format!("compare market book.csv --models affine,cev {flags} --scheme euler"));
    assert!(list(&partial["models"]).len() == 1 && partial["warnings"].to_string().contains("left out"), "{partial}");
}
