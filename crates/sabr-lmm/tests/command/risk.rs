//! The flags of `price` that ask for risk.

use crate::{Desk, assert_has, list, number};
use serde_json::Value;

const BOOK: &str = "id,type,side,start,end,strike,notional,Book,strategy\n\
                    a,swaption,payer,1Y,3Y,atm,1e6,007,carry\n\
                    b,bermudan-swaption,receiver,1Y,3Y,4%,2e6,=exotics,carry\n\
                    c,swap,payer,0,2Y,4%,1e6,007,\n";

fn total(position: &Value, key: &str) -> f64 {
    list(&position[key]).iter().map(|entry| number(&entry["value"])).sum()
}

#[test]
fn a_books_risk_to_quotes_is_the_sum_of_its_groups_and_of_its_trades() {
    let desk = Desk::new();
    desk.write("book.csv", &BOOK.replace(",strategy", ",comment"));
    desk.text("calibrate market --horizon 3Y --paths 4096 --out model.toml");
    let run =
        |flags: &str| desk.json(&format!("price model.toml book.csv --market market --paths 512 --gamma {flags}"));
    let (each, whole, grouped) =
        (run(""), run("--book-risk"), run("--group-by book --out risk.xlsx --report risk.html"));

    assert_has(&each["trades"][0]["quote_vegas"][0], "kind expiry tenor offset_bp value");
    assert_has(&each["trades"][0]["quote_deltas"][0], "pillar value");
    assert_has(&whole["book"], "price std_error deltas vegas curve_risk vol_risk quote_vegas quote_deltas gamma");
    assert!(whole["trades"][0]["deltas"].is_null() && whole["groups"].is_null() && each["book"].is_null());
    assert_eq!([&grouped["groups"][0]["id"], &grouped["groups"][1]["id"]], ["007", "=exotics"]);
    for key in ["quote_vegas", "quote_deltas", "curve_risk", "gamma_by_pillar"] {
        for parts in [&each["trades"], &grouped["groups"]] {
            let sum: f64 = list(parts).iter().map(|part| total(part, key)).sum();
            assert!((sum / total(&whole["book"], key) - 1.0).abs() < 1e-9, "{key}");
        }
    }
    let page = desk.read("risk.html");
    assert!(["by expiry and tenor", "by bp from the money", "are held"].iter().all(|words| page.contains(words)));

    desk.edit("market/market.toml", "2025-01-15", "2025-01-16");
    desk.refuses("price model.toml book.csv --market market", &["not the one", "2025-01-16"]);
}

#[test]
fn any_column_can_group_and_only_that_one_is_let_in() {
    let desk = Desk::new();
    desk.write("book.csv", BOOK);
    let groups = desk.json("price model.toml book.csv --paths 64 --group-by Strategy")["groups"].take();
    assert_eq!([&groups[0]["id"], &groups[1]["id"]], ["carry", ""]);
    desk.refuses("price model.toml book.csv --group-by type", &["strategy"]);
    desk.refuses("price model.toml book.csv --group-by strategi", &["strategi", "strategy"]);
    desk.run("price model.toml book.csv --vol-unit bp", 2);
}

#[test]
fn scenarios_read_alike_from_a_table_and_from_toml() {
    let desk = Desk::new();
    desk.write("book.csv", &BOOK.replace(",strategy", ",comment"));
    desk.write(
        "moves.csv",
        "Name;Type;At;Move (bp)\n100bp;Curve;;+100\ntwist;curve;1Y;-10\ntwist;curve;5Y;12,5\ntwist;vol;;5\n",
    );
    let rows = [
        ("100bp", "curve", "", "'1%'"),
        ("twist", "curve", "at = '1Y'", "'-10bp'"),
        ("twist", "curve", "at = 5", "0.00125"),
        ("twist", "vol", "", "'+5bp'"),
    ];
    let row = |(name, sort, at, size)| format!("[[scenario]]\nname = '{name}'\ntype = '{sort}'\n{at}\nmove = {size}\n");
    desk.write("moves.toml", &format!("format = 1\n{}", rows.map(row).concat()));
    let [table, toml] =
        ["csv", "toml"].map(|it| desk.json(&format!("price model.toml book.csv --paths 256 --scenarios moves.{it}")));
    assert_eq!([&table["scenarios"][0]["name"], &table["scenarios"][1]["name"]], ["100bp", "twist"]);
    assert!((total(&table, "scenarios") / total(&toml, "scenarios") - 1.0).abs() < 1e-6);

    desk.write("moves.csv", "name,type,move\nup,curve,25\n");
    desk.refuses("price model.toml book.csv --scenarios moves.csv", &["moves.csv", "line 2", "25bp"]);
    desk.refuses("price model.toml book.csv --scenarios moves.csv --out moves.csv", &["also an input"]);
    desk.refuses("price model.toml book.csv --scenarios moves.toml --method formula", &["simulation"]);
}
