//! Recorded payoffs, priced with no Python.

use crate::{Desk, fixtures, list, number};

#[test]
fn the_stored_recording_is_a_caplet_and_a_swaption() {
    let desk = Desk::new();
    std::fs::copy(fixtures().join("format-1/payoffs.json"), desk.path("mine.json")).unwrap();
    desk.write(
        "parts.csv",
        "id,type,side,start,end,strike,notional\nc,caplet,,1Y,18M,0.03,2\ns,swaption,payer,2,5,0.035,2\n",
    );
    let total =
        |book: &str| number(&desk.json(&format!("price model.toml {book} --paths 1024 --no-hedges"))["total"]["value"]);
    assert!((total("mine.json") / total("parts.csv") - 1.0).abs() < 1e-12);
    assert_eq!(list(&desk.json("cashflows model.toml mine.json")["trades"][0]["cash_flows"]).len(), 2);
    desk.refuses("price model.toml mine.json --method formula", &["every step"]);
}

#[test]
fn a_recording_that_is_malformed_or_too_large_is_refused() {
    let desk = Desk::new();
    let (fixing, pay) = (r#"{"op":"fixing","start":1}"#, r##"{"op":"pay","at":2,"of":["#0"]}"##);
    let chain: String = (0..10_000).map(|n| format!(r##"{{"op":"exp","of":["#{n}"]}},"##)).collect();
    let cases: [(String, &[&str]); 9] = [
        (pay.to_owned(), &["steps[0]", "earlier step"]),
        (format!(r##"{fixing},{pay},{{"op":"exp","of":["#1"]}}"##), &["steps[2]", "with a value"]),
        (format!(r#"{{"op":"eval","line":"x.py"}},{pay}"#), &["x.py", "unknown op `eval`"]),
        (format!(r#"{{"op":"add","of":[1]}},{pay}"#), &["must hold 2 values"]),
        (format!(r#"{{"op":"fixing","start":1,"when":2}},{pay}"#), &["unknown key `when`"]),
        (format!(r#"{{"op":"log","of":[-1]}},{pay}"#), &["steps[0]", "NaN"]),
        (fixing.to_owned(), &["pays nothing"]),
        (format!("{fixing},{chain}{pay}"), &["limit of 10000"]),
        (format!("{}{pay}", format!("{fixing},").repeat(100_000)), &["100001 steps"]),
    ];
    for (steps, needles) in cases {
        desk.write("bad.json", &format!(r#"{{"format":1,"trade":[{{"id":"a","type":"payoff","steps":[{steps}]}}]}}"#));
        desk.refuses("price model.toml bad.json", needles);
    }
}
