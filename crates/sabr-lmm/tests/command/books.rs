//! Books with bad or doubtful trades.

use crate::{Desk, list};

const BOOK: &str = "id,type,start,end,strike\ngood,cap,1Y,3Y,4%\nlate,cap,1Y,90Y,4%\nodd,kap,1Y,3Y,4%\n\
                    later,floor,1Y,90Y,4%\nsplit,cap,1Y,3Y,4,5\nlast,floor,1Y,3Y,4%\n";

#[test]
fn every_bad_trade_is_named_and_the_rest_can_be_priced() {
    let desk = Desk::new();
    desk.write("book.csv", BOOK);
    desk.write("good.csv", "id,type,start,end,strike\ngood,cap,1Y,3Y,4%\nlast,floor,1Y,3Y,4%\n");
    for method in ["mc", "formula"] {
        let price = |rest: &str| format!("price model.toml {rest} --paths 256 --method {method}");
        desk.refuses(
            &price("book.csv"),
            &["4 trades", "2 trades (\"late\", \"later\")", "\"odd\"", "line 6", "--skip-bad"],
        );
        let result = desk.json(&price("book.csv --skip-bad"));
        assert_eq!(result["trades"], desk.json(&price("good.csv"))["trades"]);
        let skipped: Vec<_> = list(&result["skipped"]).iter().map(|trade| trade["id"].as_str().unwrap()).collect();
        assert_eq!(skipped, ["late", "odd", "later", "split"]);
    }
    desk.write("bad.csv", "id,type,start,end,strike\nlate,cap,1Y,90Y,4%\n");
    desk.refuses("price model.toml bad.csv --skip-bad", &["\"late\"", "horizon"]);
}

#[test]
fn a_warning_about_many_trades_is_counted() {
    let desk = Desk::new();
    let rows: String = (0..500).map(|n| format!("t{n},cap,1Y,3Y,0.75\n")).collect();
    desk.write("book.csv", &format!("id,type,start,end,strike\n{rows}"));
    let said = desk.run("price model.toml book.csv --paths 64", 0).1;
    let about_strikes: Vec<&str> = said.lines().filter(|line| line.contains("strike")).collect();
    assert!(matches!(about_strikes[..], [line] if line.contains("500 trades") && line.contains("490 more")), "{said}");
}

#[test]
fn only_terms_that_the_curve_belies_are_doubted() {
    let desk = Desk::new();
    let header = "id,type,side,start,end,strike,barrier,target,spread";
    let rows = [
        ("a,trigger-swap,payer,1Y,3Y,0.04,0.9,,", "barrier"),
        ("a,swaption,payer,1Y,3Y,0.0004,,,", "a hundredth"),
        ("a,swaption,payer,1Y,3Y,atm+50%,,,", "strike offset"),
        ("a,tarn,,1Y,3Y,0.08,,0.9,", "target"),
        ("a,ratchet-cap,,1Y,3Y,,,,0.25", "spread"),
        ("a,cap,,1Y,3Y,0.1,,,", ""),
        ("a,floor,,1Y,3Y,0,,,", ""),
        ("a,tarn,,1Y,3Y,0.08,,0.1,", ""),
    ];
    for (row, doubted) in rows {
        desk.write("book.csv", &format!("{header}\n{row}\n"));
        let said = desk.run("price model.toml book.csv --paths 64", 0).1;
        assert!(said.contains(doubted) && said.contains("trade \"a\"") != doubted.is_empty(), "{row}: {said}");
    }
}
