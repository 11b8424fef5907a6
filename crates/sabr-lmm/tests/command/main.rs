//! The command, run as a user runs it.

mod bad_input;
mod books;
mod cases;
mod cms;
mod dated;
mod docs;
mod exposure;
mod field;
mod outputs;
mod paths;
mod payoffs;
mod report;
mod risk;
mod short_rates;
mod workflow;

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures")
}

/// A folder to work in.
struct Desk(tempfile::TempDir);

impl Desk {
    /// With the sample market in `market`, a small model in `model.toml` and every type of trade in `trades.toml`.
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.text("init .");
        for (fixture, name) in [("rebonato.toml", "model.toml"), ("trades.toml", "trades.toml")] {
            fs::copy(fixtures().join("format-1").join(fixture), desk.path(name)).unwrap();
        }
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    fn edit(&self, name: &str, from: &str, to: &str) {
        let text = self.read(name);
        assert!(text.contains(from), "{name} has no {from}");
        self.write(name, &text.replacen(from, to, 1));
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sabr-lmm"));
        command.args(words.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Standard output and standard error, if the exit status is `code`.
    fn run(&self, words: &str, code: i32) -> (String, String) {
        let Output { status, stdout, stderr } = self.command(words).output().unwrap();
        let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(status.code(), Some(code), "{words}: {err}");
        (out, err)
    }

    fn text(&self, words: &str) -> String {
        self.run(words, 0).0
    }

    fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{words} --json"))).unwrap()
    }

    /// The command must fail with all these in its message, and print and leave nothing.
    fn refuses(&self, words: &str, needles: &[&str]) {
        let before = self.names();
        let (out, err) = self.run(words, 1);
        assert!(needles.iter().all(|needle| err.contains(needle)), "{words}: wanted {needles:?} in {err}");
        assert_eq!((out.as_str(), self.names()), ("", before));
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

fn assert_has(value: &Value, keys: &str) {
    keys.split(' ').for_each(|key| assert!(!value[key].is_null(), "no {key} in {value}"));
}
