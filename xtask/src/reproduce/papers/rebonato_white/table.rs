//! Table 1: Hagan's formula fitted to the simulated smile, and to the SABR process at the approximate parameters.

use sabr_formulas::Sabr;

use super::caplets::NEW_FITS;
use super::model::{Comparison, INPUTS};
use super::swaptions::SWAPTIONS;
use super::*;

/// A parameter's symbol, its name in the fixture, and how to read it.
type Parameter = (&'static str, &'static str, fn(&Sabr) -> f64);

const PARAMETERS: [Parameter; 3] = [("Σ₀", "alpha", |it| it.alpha), ("V", "nu", |it| it.nu), ("Φ", "rho", |it| it.rho)];

const LEVEL: Finding = NotMet(
    "The long swaps' levels suffer from frozen weights on a rising curve (figure 7), and the 5-year caplet's from a \
     steep h (figure 2). The paper's curve and h are not published.",
);

const CURVATURE: Finding = NotMet(
    "The 5 into 15 alone passes the paper's figure. Its error nearly vanishes without a skew, of which eq. 64 takes \
     no account.",
);

pub fn parameters() -> Result<Outcome> {
    let table = PAPER.table("table-1")?;
    let rows: Vec<&Comparison> = NEW_FITS.get()?.iter().chain(SWAPTIONS.get()?.iter().map(|(_, it)| it)).collect();
    let of_process = each(&rows, |row| row.strip.fit_hagan(&row.process, row.sabr.beta))?;
    let of_runs = each(&rows, |row| each(&row.runs, |run| row.strip.fit_hagan(run, row.sabr.beta)))?;

    let (axis, mut plots, mut claims) = (Axis::list("option", table.row_names()), Vec::new(), Vec::new());
    for (symbol, name, read) in PARAMETERS {
        // The finite differences' error, and another optimum for `g` and `h`, move a fitted parameter by this much.
        let slack = 3e-3 * read(&of_process[0]).abs();
        let simulated = of_runs.iter().map(|fits| mean(fits.iter().map(read)));
        let simulated = Series::simulated("market model", simulated).with_slack(slack);
        let approximate = Series::computed("approximation", of_process.iter().map(read)).with_slack(slack);
        let their_simulated = Series::given("the paper's market model", table.column(&format!("lmm_{name}"))?);
        let their_approximate = Series::given("the paper's approximation", table.column(&format!("approx_{name}"))?);
        let errors = [
            simulated.relative_to(&approximate).named("ours"),
            their_simulated.relative_to(&their_approximate).named("the paper's"),
        ];
        let limit = PAPER.says(&format!("{name}_error"))?;
        let statement = format!("The largest error in {symbol} is no more than the paper's");
        let finding = match name {
            "alpha" => LEVEL,
            "nu" => CURVATURE,
            _ => Holds,
        };
        claims.push(Claim::at_most(statement, errors[0].largest(), limit, Unit::Percent).found(finding));
        // These two rows depend on the captions alone, so they are the paper's own numbers recomputed.
        let caplets = approximate.relative_to(&their_approximate).part(0..2).largest();
        let statement = format!("The caplets' approximate {symbol} is the printed one, within that error");
        claims.push(Claim::at_most(statement, caplets, limit, Unit::Percent));
        let values = [&simulated, &approximate, &their_simulated, &their_approximate];
        plots.push(Plot::new(format!("Fitted {symbol}"), &axis, symbol, Unit::Percent).of(values));
        let title = format!("{symbol}: market model less approximation");
        plots.push(Plot::new(title, &axis, "relative error", Unit::Percent).of(&errors));
    }
    let inputs = format!(
        "{INPUTS} As in the paper's footnote 7, both rows are fits of Hagan's formula. What is tested is the gap \
         between them, and the caplets' approximate parameters, which follow from the captions alone."
    );
    Ok(Outcome::new(inputs, plots, claims))
}
