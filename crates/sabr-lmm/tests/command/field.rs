//! The awkward files of `fixtures/field`, each against its `expected.json`.

use crate::{Desk, fixtures, list, number};
use regex_lite::RegexBuilder;
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};

/// A copy of one folder, and what is expected of it.
struct Case {
    name: String,
    desk: Desk,
    expected: Value,
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for path in fs::read_dir(from).unwrap().map(|entry| entry.unwrap().path()) {
        let target = to.join(path.file_name().unwrap());
        if path.is_dir() { copy(&path, &target) } else { _ = fs::copy(&path, target).unwrap() }
    }
}

fn cases() -> Vec<Case> {
    let entries = fs::read_dir(fixtures().join("field")).unwrap();
    let case = |folder: PathBuf| {
        let desk = Desk(tempfile::tempdir().unwrap());
        copy(&folder, desk.0.path());
        let expected = serde_json::from_str(&desk.read("expected.json")).unwrap();
        Case { name: folder.file_name().unwrap().to_str().unwrap().to_owned(), desk, expected }
    };
    let cases: Vec<Case> = entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).map(case).collect();
    assert_eq!(cases.len(), 36);
    cases
}

fn is_near(found: &Value, wanted: &Value, tolerance: f64) -> bool {
    found.as_f64().zip(wanted.as_f64()).map_or(found == wanted, |(found, wanted)| (found - wanted).abs() <= tolerance)
}

impl Case {
    fn words(&self) -> Vec<String> {
        list(&self.expected["run"]).iter().map(|word| word.as_str().unwrap().replace("SCRATCH/", "fitted-")).collect()
    }

    fn wanted(&self, key: &str) -> &[Value] {
        self.expected[key].as_array().map_or(&[], Vec::as_slice)
    }

    /// The JSON, if the command succeeds, and standard error.
    fn run(&self, words: &[String]) -> (Option<Value>, String) {
        let output = self.desk.command(&format!("{} --json", words.join(" "))).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(matches!(output.status.code(), Some(0 | 1)), "{}: {said}", self.name);
        (output.status.success().then(|| serde_json::from_slice(&output.stdout).unwrap()), said)
    }

    fn assert_says(&self, key: &str, said: &str) {
        for pattern in self.wanted(key).iter().map(|pattern| pattern.as_str().unwrap()) {
            let pattern = RegexBuilder::new(pattern).case_insensitive(true).build().unwrap();
            assert!(pattern.is_match(said), "{}: no {pattern} in {said}", self.name);
        }
    }

    fn assert_holds(&self, result: &Value) {
        let (name, expected) = (&self.name, &self.expected);
        if let Some(count) = expected["quote_count"].as_u64() {
            assert_eq!(list(&result["quotes"]).len() as u64, count, "{name}");
        }
        for wanted in self.wanted("quotes") {
            let matches =
                |quote: &Value| wanted.as_object().unwrap().iter().all(|(key, it)| is_near(&quote[key], it, 1e-6));
            assert!(list(&result["quotes"]).iter().any(matches), "{name}: no {wanted}");
        }
        for wanted in self.wanted("curve") {
            let pillar = list(&result["curve"]).iter().find(|it| is_near(&it["time"], &wanted["time"], 0.011)).unwrap();
            let mut values = wanted.as_object().unwrap().iter().filter(|(key, _)| *key != "time");
            assert!(values.all(|(key, it)| is_near(&pillar[key], it, 2e-4)), "{name}: {pillar}, not {wanted}");
        }
        if let Some(most) = expected["rms_bp_below"].as_f64() {
            let summary = list(&result["summary"]);
            assert!(
                !summary.is_empty() && summary.iter().all(|row| number(&row["rms_bp"]) < most),
                "{name}: {summary:?}"
            );
        }
        for (id, wanted) in expected["prices"].as_object().into_iter().flatten() {
            let trade = list(&result["trades"]).iter().find(|trade| trade["id"] == *id).unwrap();
            assert!(is_near(&trade["price"], wanted, 0.01 * number(wanted)), "{name}: {trade}, not {wanted}");
        }
    }
}

#[test]
fn every_folder_is_read_rightly_or_refused_with_its_cause() {
    for case in cases() {
        match case.run(&case.words()) {
            (Some(result), said) => {
                assert!(case.wanted("refuses").is_empty(), "{} was not refused", case.name);
                case.assert_says("warns", &said);
                case.assert_holds(&result);
            }
            (None, said) => {
                let key = if case.wanted("refuses").is_empty() { "may_refuse" } else { "refuses" };
                assert!(!case.wanted(key).is_empty(), "{}: {said}", case.name);
                case.assert_says(key, &said);
            }
        }
    }
}

#[test]
fn a_map_reads_each_layout_that_need_not_be_guessed() {
    let names_a_map = |case: &Case| case.wanted("may_refuse").iter().any(|it| it.as_str().unwrap().contains("table"));
    let mapped: Vec<Case> = cases().into_iter().filter(names_a_map).collect();
    assert_eq!(mapped.len(), 5);
    for case in mapped {
        fs::copy(fixtures().join(format!("field-maps/{}.toml", case.name)), case.desk.path("market.toml")).unwrap();
        let (result, said) = case.run(&case.words());
        case.assert_holds(&result.unwrap_or_else(|| panic!("{}: {said}", case.name)));
    }
}

#[test]
fn the_description_of_a_guess_reads_the_same_market_with_no_flag() {
    let mut described = 0;
    for case in cases().into_iter().filter(|case| case.words()[0] == "market") {
        let (Some(guessed), _) = case.run(&case.words()) else { continue };
        case.desk.write("market.toml", &case.desk.text(&format!("{} --describe", case.words().join(" "))));
        let (mapped, said) = case.run(&case.words()[..2]);
        let mapped = mapped.unwrap_or_else(|| panic!("{}: {said}", case.name));
        for key in ["conventions", "curve", "quotes", "description"] {
            assert_eq!(mapped[key], guessed[key], "{}", case.name);
        }
        described += 1;
    }
    assert!(described >= 18, "{described}");
}
