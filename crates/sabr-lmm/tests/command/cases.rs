use crate::{Desk, fixtures, list, number};
use std::fs;

/// Holds a case's prices to its reference values, which come from other implementations.
fn holds(case: &str, flags: &str) {
    let (desk, folder) = (Desk::new(), fixtures().join("cases").join(case));
    for name in ["model.toml", "trades.toml"] {
        fs::copy(folder.join(name), desk.path(name)).unwrap();
    }
    let prices = desk.json(&format!("price model.toml trades.toml {flags}"));
    let expected = fs::read_to_string(folder.join("expected.csv")).unwrap();
    assert_eq!(expected.lines().count() - 1, list(&prices["trades"]).len());
    for line in expected.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let (id, [wanted, error]) = (cells[0], [1, 2].map(|n| cells[n].parse::<f64>().unwrap()));
        let trade = list(&prices["trades"]).iter().find(|trade| trade["id"] == id).unwrap();
        // A wide error bar must not buy a pass. The slack is for the two implementations' time steps.
        let own_error = number(&trade["std_error"]).min(0.02 * wanted);
        let allowed = 4.0 * own_error.hypot(error) + if id.starts_with("bond") { 0.0005 } else { 0.005 } * wanted;
        assert!(
            (number(&trade["price"]) - wanted).abs() <= allowed,
            "{case} {flags}: {trade}, not {wanted} ± {allowed}"
        );
    }
}

#[test]
fn every_case_holds_by_default() {
    let cases: Vec<_> = fs::read_dir(fixtures().join("cases")).unwrap().map(|it| it.unwrap().path()).collect();
    assert!(cases.len() >= 7);
    cases.iter().filter(|it| it.is_dir()).for_each(|case| holds(case.file_name().unwrap().to_str().unwrap(), ""));
}

#[test]
fn the_cases_hold_under_other_measures_and_draws() {
    holds("rebonato", "--measure terminal");
    holds("hagan-lesniewski", "--measure forward:5");
    holds("mercurio-morini", "--measure forward:5 --draws pseudo --seed 1");
    holds("joshi-rebonato", "--measure forward:5 --scheme long-jump");
}
