use crate::Desk;
use std::process::Stdio;

/// So many paths that a test ends only if the work never starts.
const ENDLESS: &str = "--paths 4294967296";

#[test]
fn an_unwritable_output_is_noticed_before_the_work() {
    let desk = Desk::new();
    desk.refuses(&format!("calibrate market --out no/m.toml {ENDLESS}"), &["no/m.toml", "no folder"]);
    desk.refuses(&format!("calibrate market --out m.yaml {ENDLESS}"), &["m.yaml", ".toml or .json"]);
    desk.refuses(&format!("calibrate market --out m.toml --report no/r.html {ENDLESS}"), &["no/r.html"]);
    desk.refuses(&format!("price model.toml trades.toml --report no/r.html {ENDLESS}"), &["no/r.html"]);
    desk.refuses(&format!("simulate model.toml --out no/p.csv {ENDLESS}"), &["no/p.csv"]);
    desk.refuses(&format!("simulate model.toml --out p.txt {ENDLESS}"), &[".parquet or .csv"]);
}

#[test]
fn no_input_is_overwritten() {
    let desk = Desk::new();
    let inputs = || ["model.toml", "trades.toml", "market/market.toml", "market/caps.csv"].map(|name| desk.read(name));
    desk.edit("market/caps.csv", "# Synthetic", "# Edited");
    let before = inputs();
    desk.refuses("init .", &["exists already"]);
    desk.refuses("calibrate market --out market/market.toml", &["market.toml", "settings"]);
    desk.refuses("calibrate market --out trades.toml", &["trade file"]);
    desk.refuses("calibrate market --start-from model.toml --out ./model.toml", &["also an input"]);
    desk.refuses("price model.toml trades.toml --report trades.toml", &["also an input"]);
    assert_eq!(inputs(), before);
}

#[test]
fn a_failure_leaves_the_earlier_output_as_it_was() {
    let desk = Desk::new();
    ["old.toml", "old.csv"].into_iter().for_each(|name| desk.write(name, "earlier"));
    desk.refuses("calibrate market --out old.toml --horizon 50Y", &["horizon"]);
    // This one fails after its draft is begun.
    desk.refuses("simulate model.toml --out old.csv --measure forward:99Y", &["forward measure"]);
    assert_eq!([desk.read("old.toml"), desk.read("old.csv")], ["earlier"; 2]);
}

#[cfg(unix)]
#[test]
fn an_interrupted_simulation_leaves_no_file() {
    let desk = Desk::new();
    let before = desk.names();
    let words = format!("simulate model.toml --out p.csv --dates 6Y {ENDLESS}");
    let mut child = desk.command(&words).stderr(Stdio::null()).spawn().unwrap();
    while desk.names() == before && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!((child.wait().unwrap().code(), desk.names()), (Some(1), before));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let (desk, (reader, writer)) = (Desk::new(), std::io::pipe().unwrap());
    drop(reader);
    for words in ["market market", "market market --json"] {
        let output = desk.command(words).stdout(writer.try_clone().unwrap()).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn an_id_cannot_steer_the_terminal() {
    let desk = Desk::new();
    desk.edit("trades.toml", "id = \"caplet\"", r#"id = "a\u001b[2J\nb""#);
    let text = desk.text("price model.toml trades.toml --paths 64");
    assert!(text.contains(r"a\u{1b}[2J\nb") && !text.contains('\u{1b}'), "{text}");
    assert_eq!(desk.json("price model.toml trades.toml --paths 64")["trades"][1]["id"], "a\u{1b}[2J\nb");
}
