//! The manual's examples.

use crate::{Desk, fixtures, list, number};

/// A page's fenced blocks, each with its language.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(fixtures().join("../docs").join(page)).unwrap();
    let split = |block: &str| block.split_once('\n').map(|(language, body)| (language.to_owned(), body.to_owned()));
    text.split("```").skip(1).step_by(2).filter_map(split).collect()
}

fn first(page: &str, wanted: &str) -> String {
    blocks(page).into_iter().find(|(language, _)| language == wanted).unwrap().1
}

#[test]
fn the_tutorial_runs_without_a_warning_fits_its_market_and_hedges_its_book() {
    let desk = Desk(tempfile::tempdir().unwrap());
    std::fs::create_dir(desk.path("today")).unwrap();
    for (language, body) in blocks("tutorial.md") {
        if language == "sh" {
            body.lines().for_each(|line| {
                let notices = desk.run(line.strip_prefix("sabr-lmm ").unwrap(), 0).1;
                assert!(!notices.contains("warning"), "{line}: {notices}");
            });
        } else {
            desk.write(body.lines().next().unwrap().strip_prefix("# ").unwrap(), &body);
        }
    }
    assert!(number(&desk.json("check next.toml today --paths 32768")["summary"][0]["rms_bp"]) < 1.0);
    let hedged = &desk.json("price model.toml hedged.csv --fixings fixings.csv --market today --book-risk")["book"];
    for figure in list(&hedged["quote_deltas"]).iter().chain([&hedged["total_vega"]]) {
        assert!(number(&figure["value"]).abs() < 100.0, "{figure}");
    }
}

#[test]
fn the_reference_pages_files_are_read() {
    let desk = Desk::new();
    desk.write("page.toml", &first("models.md", "toml"));
    assert_eq!(sabr_lmm::read_model(desk.path("page.toml")).unwrap().curve().count(), 5);
    desk.write("short.toml", &first("short-rates.md", "toml"));
    assert_eq!(sabr_lmm::read_model(desk.path("short.toml")).unwrap().short_rate().unwrap().factors().len(), 3);
    desk.text("calibrate market --paper --fit caps --out long.toml");
    desk.write("market/cms.csv", &first("markets.md", "csv"));
    assert_eq!(list(&desk.json("market market")["cms_quotes"]).len(), 3);
    desk.write("moves.csv", &first("risk.md", "csv"));
    assert_eq!(sabr_lmm::read_scenarios(desk.path("moves.csv"), &Default::default()).unwrap().len(), 3);
    desk.write("credit.csv", &first("exposure.md", "csv"));
    assert_eq!(sabr_lmm::read_credit(desk.path("credit.csv"), &Default::default()).unwrap().len(), 2);
    desk.write("payoff.toml", &first("payoffs.md", "toml"));
    assert!(number(&desk.json("price model.toml payoff.toml --paths 64")["total"]["value"]) > 0.0);
    for language in ["toml", "csv"] {
        desk.write(&format!("book.{language}"), &first("trades.md", language));
        assert!(
            number(&list(&desk.json(&format!("price long.toml book.{language} --paths 64"))["trades"])[0]["price"])
                .abs()
                > 0.0
        );
    }
}

#[test]
fn the_page_on_dates_is_priced_on_the_sample() {
    let desk = Desk::new();
    desk.text("calibrate market --paper --fit caps --horizon 10Y --out model.toml");
    desk.write("book.toml", &first("dates.md", "toml"));
    let prices = desk.json("price model.toml book.toml --paths 1024");
    assert!(prices["trades"][0]["std_error"] == 0.0 && number(&prices["trades"][1]["normal_vol"]) > 0.005, "{prices}");
}
