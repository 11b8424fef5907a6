use crate::{Desk, list, number};
use serde_json::{Value, json};

const BOOK: &str = "id,type,start,end,strike,swap_tenor,short_tenor
spread,cms-spread-cap,3M,2Y,0,3Y,1Y
rate,cms-cap,3M,2Y,0.05,3Y,
plain,cap,3M,2Y,0.05,,
";
const FIT: &str = "calibrate market --out m.toml --horizon 5Y --paths 8192";

fn resting(prices: &Value) -> Value {
    list(&prices["trades"]).iter().map(|trade| trade["rests_on_prior"].clone()).collect()
}

#[test]
fn a_price_rests_on_the_prior_until_a_quote_fixes_it() {
    let desk = Desk::new();
    desk.write("book.csv", BOOK);
    assert_eq!(desk.json(FIT)["rests_on_prior"], json!(["tails", "correlation"]));
    let before = desk.json("price m.toml book.csv --paths 16384");
    assert_eq!(resting(&before), json!([["correlation"], ["tails"], null]));
    assert!(desk.text("price m.toml book.csv --paths 64").contains("trade \"spread\": options on CMS spreads rest"));

    // A synthetic quote, a fifth under the prior's price.
    let premium = 0.8 * number(&before["trades"][0]["price"]);
    desk.write(
        "market/cms.csv",
        &format!("type,end,swap_tenor,short_tenor,strike,premium\ncms-spread-cap,2Y,3Y,1Y,0,{premium}\n"),
    );
    assert_eq!(desk.json("market market")["cms_quotes"][0]["premium"], premium);
    assert_eq!(desk.json(&format!("{FIT} --report fit.html"))["rests_on_prior"], json!(["tails"]));
    let after = desk.json("price m.toml book.csv --paths 16384");
    assert_eq!(resting(&after), json!([null, ["tails"], null]));
    let spread = &after["trades"][0];
    assert!(
        (number(&spread["price"]) - premium).abs() < 0.02 * premium + 4.0 * number(&spread["std_error"]),
        "{spread}"
    );

    let page = desk.read("fit.html");
    for needle in
        ["cms-spread-cap 2Y on 3Y-1Y at 0%", "g_surface", "h_surface", "skew_surface", "from time-homogeneous"]
    {
        assert!(page.contains(needle), "the report lacks {needle}");
    }
}
