//! Dated books: prices and dates against QuantLib's, fixings, tables, and mistakes.

use crate::{Desk, fixtures, list, number};
use serde_json::Value;
use std::fs;

const BOOK: &str = "model.toml trades.toml --fixings fixings.csv";

fn desk(case: &str) -> Desk {
    let desk = Desk::new();
    for file in fs::read_dir(fixtures().join("dated").join(case)).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), desk.0.path().join(file.file_name())).unwrap();
    }
    desk
}

fn rows(text: &str) -> Vec<Vec<&str>> {
    text.lines().skip(1).map(|line| line.split(',').collect()).collect()
}

#[test]
fn prices_and_dates_are_the_reference_ones() {
    for desk in ["sofr", "euribor"].map(desk) {
        let prices = desk.json(&format!("price {BOOK}"));
        for (row, trade) in rows(&desk.read("expected.csv")).iter().zip(list(&prices["trades"])) {
            let (wanted, error) = (row[1].parse::<f64>().unwrap(), number(&trade["std_error"]));
            // Four standard errors and a step's bias, unless the row has a tolerance of its own.
            let allowed = row[3].parse().unwrap_or(4.0 * error + 0.002 * wanted);
            assert!((number(&trade["price"]) - wanted).abs() <= allowed, "{trade}, not {wanted}");
            assert_eq!(error == 0.0, row[2] == "0", "{trade}");
        }
        let mut dates = String::new();
        for trade in list(&desk.json(&format!("cashflows {BOOK}"))["trades"]) {
            for flow in
                list(&trade["cash_flows"]).iter().filter(|it| it["contingent"] == false && it["leg"] != "option")
            {
                let cells = [&trade["id"], &flow["leg"], &flow["start"], &flow["end"], &flow["payment"]];
                dates += &(cells.map(|cell| cell.as_str().unwrap()).join(",") + "\n");
            }
        }
        assert_eq!(rows(&format!("\n{dates}")), rows(&desk.read("coupons.csv")));
    }
}

#[test]
fn swaps_with_any_conventions_have_quantlibs_prices_and_are_worth_their_listed_flows() {
    for desk in ["sofr", "euribor"].map(desk) {
        let [prices, formulas, flows] = ["price --paths 100", "price --method formula", "cashflows"]
            .map(|command| desk.json(&format!("{command} model.toml swaps.csv --fixings fixings.csv")));
        for (n, row) in rows(&desk.read("swaps.csv")).iter().enumerate() {
            let worth = |flow: &Value| ["notional", "accrual", "forecast", "discount"].map(|key| number(&flow[key]));
            let listed = list(&flows["trades"][n]["cash_flows"]).iter().map(|flow| worth(flow).iter().product::<f64>());
            for found in [number(&prices["trades"][n]["price"]), number(&formulas["trades"][n]["price"]), listed.sum()]
            {
                assert!((found - row[row.len() - 1].parse::<f64>().unwrap()).abs() < 1e-10, "{found}: {row:?}");
            }
        }
        assert_eq!(prices["total"]["std_error"], 0.0);
    }
}

#[test]
fn options_have_their_volatilities_and_the_book_its_total() {
    let desk = desk("sofr");
    let prices = desk.json(&format!("price {BOOK}"));
    let formulas = desk.json(&format!("price {BOOK} --method formula --skip-bad"));
    let trades = list(&prices["trades"]);
    for (simulated, formula) in trades.iter().zip(list(&formulas["trades"])).filter(|(it, _)| it["std_error"] != 0.0) {
        let allowed = 4.0 * number(&simulated["normal_vol_std_error"]) + 0.3e-4;
        assert!((number(&simulated["normal_vol"]) - number(&formula["normal_vol"])).abs() < allowed, "{simulated}");
    }
    // Hull and White's volatility of a one-year rate in 2.6 years, on Act/360 and compounded once.
    let (speed, expiry) = (0.05_f64, 958.0 / 365.0);
    let faded = -(-speed).exp_m1() / speed * (-(-2.0 * speed * expiry).exp_m1() / (2.0 * speed * expiry)).sqrt();
    let wanted = 0.01 * faded * 0.04_f64.exp() * 360.0 / 365.0;
    assert!((number(&trades[11]["normal_vol"]) - wanted).abs() < 0.2e-4, "{}, not {wanted}", trades[11]);
    let sum = |key: &str| trades.iter().map(|trade| number(&trade[key])).sum::<f64>();
    assert!((number(&prices["total"]["value"]) - sum("price")).abs() < 1e-14);
    assert!((1e-6..sum("std_error")).contains(&number(&prices["total"]["std_error"])));
}

#[test]
fn each_mistake_names_its_trade_and_its_key() {
    for (from, to, needles) in [
        ("maturity = \"2034-03-21\"", "maturity = \"2024-03-20\"", ["maturity", "after effective"]),
        (
            "maturity = \"2034-03-21\"",
            "maturity = \"2044-03-21\"",
            ["maturity", "2044-03-21 is past the model's horizon"],
        ),
        ("strike = 0.039", "strike = 0.039\ncalendar = \"Paris\"", ["calendar", "unknown calendar `Paris`"]),
        ("strike = 0.039", "strike = 0.039\nnotionals = [1, 2]", ["notionals", "has 2 values, but the leg has 10"]),
        ("effective = \"2024-03-21\"", "start = 1", ["start and maturity", "do not mix"]),
        ("strike = 0.039", "strike = 0.039\npayment_lag = 4000", ["payment_lag", "the limit is 30"]),
        ("conventions = \"USD-SOFR\"", "conventions = \"EUR-EURIBOR-6M\"", ["conventions", "term rate"]),
        ("conventions = \"USD-SOFR\"", "", ["conventions", "the model names no index"]),
    ] {
        let desk = desk("sofr");
        desk.edit("trades.toml", from, to);
        for command in ["price", "cashflows"] {
            desk.refuses(&format!("{command} {BOOK}"), &["spot-swap", needles[0], needles[1]]);
        }
    }
}

#[test]
fn a_missing_fixing_stops_a_price_but_not_a_list() {
    let desk = desk("sofr");
    desk.edit("fixings.csv", "2024-02-14", "# 2024-02-14");
    desk.refuses(&format!("price {BOOK}"), &["seasoned-swap", "USD-SOFR", "2024-02-14"]);
    desk.refuses("price model.toml trades.toml", &["USD-SOFR", "--fixings"]);
    assert!(desk.run(&format!("cashflows {BOOK}"), 0).1.contains("2024-02-14"));
}

#[test]
fn a_trade_that_has_run_off_is_worth_zero_and_says_so() {
    let desk = desk("sofr");
    let header = "id,type,side,effective,maturity,strike,conventions";
    let rows = "old,swap,payer,2019-03-15,2024-03-15,0.02,USD-SOFR\nlapsed,swaption,payer,2024-03-21,5Y,0.02,USD-SOFR";
    desk.write("old.csv", &format!("{header}\n{rows}\n"));
    for flags in ["--greeks --upper-bound --controls bonds,sabr", "--method formula"] {
        let prices = desk.json(&format!("price model.toml old.csv {flags}"));
        assert!(list(&prices["trades"]).iter().all(|trade| trade["price"] == 0.0 && trade["run_off"] == true));
        assert!(prices["warnings"].to_string().contains("has run off"));
    }
}

#[test]
fn a_table_keeps_users_text_as_text() {
    let desk = desk("euribor");
    desk.edit("trades.toml", "\"spot-swap\"", "'=HYPERLINK(\"x\",1)'");
    let price = desk.json(&format!("price {BOOK} --paths 256 --out prices.csv"))["trades"][0]["price"].to_string();
    assert!(desk.read("prices.csv").contains(&format!("\n\"'=HYPERLINK(\"\"x\"\",1)\",{price},0.0,")));
    for (command, sheet) in [("price --paths 256", "prices"), ("cashflows", "cash flows")] {
        desk.text(&format!("{command} {BOOK} --out table.xlsx"));
        let mut workbook: calamine::Xlsx<_> = calamine::open_workbook(desk.path("table.xlsx")).unwrap();
        assert!(calamine::Reader::worksheet_formula(&mut workbook, sheet).unwrap().is_empty());
        let cells = calamine::Reader::worksheet_range(&mut workbook, sheet).unwrap();
        assert_eq!(cells[(1, 0)], calamine::Data::String("=HYPERLINK(\"x\",1)".to_owned()));
    }
    desk.refuses(&format!("price {BOOK} --out fixings.csv"), &["also an input"]);
    desk.refuses(&format!("price {BOOK} --out prices.txt"), &[".csv or .xlsx"]);
}
