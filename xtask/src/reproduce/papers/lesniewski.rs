//! Lesniewski (2015): the volatility matrix, the swap rate's exponent, and a correlation form.

use core_types::{OptionType, Swap};
use lmm_models::volatility_domain;
use swaption_approx::{Rate, lesniewski_exponent};
use vol_functions::Piecewise;

use super::prelude::*;

static PAPER: Paper = Paper {
    name: "lesniewski",
    citation: "Lesniewski (2015), Interest rate volatility IV: the SABR-LMM model",
    not_drawn: &[],
};

pub fn items() -> Vec<Item> {
    vec![
        PAPER.item("table-1", Reproduced, "The volatility matrix", || {
            domain("table-1", "Every caplet", 0..FORWARDS, None)
        }),
        PAPER.item("table-2", Reproduced, "The cells that a cap depends on", || {
            domain("table-2", "A cap from 6 months to 5 years", 2..20, None)
        }),
        PAPER.item("table-3", Reproduced, "The cells that a swaption depends on", || {
            domain("table-3", "A swaption of 6 months into 4.5 years", 2..20, Some(2))
        }),
        PAPER.item("exponent", Illustrated, "The convexity term of a swap rate's exponent", exponent),
        PAPER.item("eigenvalues", Illustrated, "The negative eigenvalues of his correlation form", eigenvalues),
    ]
}

/// Enough quarterly forwards to show the tables' last numbered row.
const FORWARDS: usize = 22;
const FORM_INPUTS: &str = "The slides give no parameters. Eq. 40-42 take those that docs/correlation.md fits to the \
    euro curve of 2004 to 2024: ϱ = 0.349, μ = 1.6, λ = 0.294 and κ = 0.656, on 120 quarterly forwards.";
const KAPPA: f64 = 0.656;

fn form(kappa: f64) -> Form {
    Form::Lesniewski { long_run: 0.349, mu: 1.6, decay: 0.294, kappa }
}

fn model(count: usize) -> Result<Model> {
    let builder = Model::builder(Kind::HaganLesniewski, ForwardCurve::flat(0.03, 0.25, count)?);
    Ok(builder.beta(0.5).k(0.05).h(0.3).skew(0.0).rate_correlation(form(KAPPA)).build()?)
}

/// Tables 1 to 3: a cap on these forwards or, with an expiry, a swaption.
fn domain(table: &str, title: &str, forwards: std::ops::Range<usize>, expiry: Option<usize>) -> Result<Outcome> {
    let (model, table, swap) = (model(FORWARDS)?, PAPER.table(table)?, Swap::new(forwards.start, forwards.end, 1)?);
    let cells = volatility_domain(model.curve(), swap, expiry)?;
    let mut misprinted = 0;
    for row in table.row_names() {
        for column in table.column_names() {
            misprinted += usize::from(cells[[row.parse()?, column.parse()?]] != (table.value(row, column)? == 1.0));
        }
    }
    let rates = if expiry.is_some() { vec![Rate::Swap(swap)] } else { forwards.map(Rate::Forward).collect() };
    let felt = each(cells.indexed_iter(), |((forward, period), marked)| {
        Ok(feels(&model, &rates, forward, period)? == *marked)
    })?;
    let row = |i| Series::computed(format!("forward {i}"), cells.row(i).iter().map(|marked| f64::from(*marked)));
    let axis = Axis::numbers("period", Unit::One, &evenly(0.0, (FORWARDS - 1) as f64, FORWARDS));
    Ok(Outcome::new(
        "Quarterly forwards, as in the slides. The pattern does not depend on the parameters.",
        [Plot::new(title, &axis, "forward", Unit::One).of(&Vec::from_iter((0..FORWARDS).map(row))).into_matrix()],
        [
            Claim::always("Every printed cell is ours", misprinted),
            Claim::always(
                "Bumping a cell moves the price if and only if it is marked",
                felt.iter().filter(|agrees| !**agrees).count(),
            ),
        ],
    ))
}

/// Whether the options' price depends on one cell of the matrix. A model scales whole rows, by `k`, and whole
/// columns, by its calendar factor; a cell is what the two bumps do together and neither does alone.
fn feels(model: &Model, rates: &[Rate], forward: usize, period: usize) -> Result<bool> {
    let price = |on_row: f64, on_column: f64| {
        let (mut k, mut calendar) = (model.k().to_vec(), vec![1.0; FORWARDS]);
        k[forward] *= on_row;
        calendar[period] *= on_column;
        let calendar = Piecewise::new(&model.curve().times()[..FORWARDS], calendar)?;
        let smiles = Approximation::new(&model.to_builder().k(k).calendar(calendar).build()?).smiles(rates)?;
        anyhow::Ok(each(smiles, |smile| Ok(smile.price(OptionType::Call, smile.forward())?))?.iter().sum::<f64>())
    };
    Ok((price(2.0, 2.0)? - price(2.0, 1.0)? - price(1.0, 2.0)? + price(1.0, 1.0)?).abs() > 1e-12)
}

/// Eq. 32-33.
fn exponent() -> Result<Outcome> {
    let (model, lengths) = (model(PAPER.says("forwards")? as usize)?, [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0]);
    let terms = each([1.0, 5.0, 10.0], |expiry| {
        let term = |length| Ok(lesniewski_exponent(&model, model.curve().span(expiry, expiry + length)?)?.convexity);
        Ok(Series::computed(format!("{expiry}-year expiry"), each(lengths, term)?))
    })?;
    let (short, long) = (terms[1].points[0], terms[1].points[5]);
    let order = 10f64.sqrt() * PAPER.says("convexity")?;
    Ok(Outcome::new(
        format!(
            "{FORM_INPUTS} The curve is flat at 3%. A term counts as of order 0.001 while that is the nearest power \
             of ten."
        ),
        [Plot::new("The convexity term b", &Axis::years("length of the swap", &lengths), "b", Unit::One).of(&terms)],
        [
            Claim::at_most("For the 5 into 1 swaption the term is of order 0.001", short, order, Unit::One),
            Claim::at_most("For the 5 into 10 it is too", long, order, Unit::One).found(Disputed(
                "The term is the mean of ln ρ over twice the logarithm of the rate. For 0.001 at a rate of 3%, the \
                 swap's forwards would need a correlation of 99.3%.",
            )),
        ],
    ))
}

/// The caution after eq. 42.
fn eigenvalues() -> Result<Outcome> {
    let count = PAPER.says("forwards")? as usize;
    let times = evenly(0.0, 0.25 * (count - 1) as f64, count);
    let negative = |kappa: f64| {
        let values = correlation::eigenvalues(form(kappa).matrix(&times)?.view())?;
        anyhow::Ok(values.into_iter().filter(|value| *value < 0.0).collect::<Vec<f64>>())
    };
    let (kappas, fitted) = (evenly(0.0, 2.0, 21), negative(KAPPA)?);
    let swept = each(&kappas, |kappa| negative(*kappa))?;
    let counts = Series::computed("eq. 40", swept.iter().map(|values| values.len() as f64));
    let share = |values: &Vec<f64>| values.iter().sum::<f64>().abs() / count as f64;
    let (shares, axis) = (Series::computed("eq. 40", swept.iter().map(share)), Axis::numbers("κ", Unit::One, &kappas));
    Ok(Outcome::new(
        format!("{FORM_INPUTS} Then κ runs from 0 to 2."),
        [
            Plot::new("How many eigenvalues are negative", &axis, "negative eigenvalues, of 120", Unit::One)
                .of([&counts]),
            Plot::new("How large they are", &axis, "their sum, as a share of the trace", Unit::Percent).of([&shares]),
        ],
        [
            Claim::between("The form can have a few negative eigenvalues", counts.largest(), [1.0, 12.0], Unit::One),
            Claim::at_most("Together they are under 1% of the trace", shares.largest(), 0.01, Unit::Percent),
            Claim::at_least("It typically has some", fitted.len() as f64, 1.0, Unit::Count("at the fitted κ"))
                .found(NotMet("On this fit they appear only once κ is twice its fitted value.")),
        ],
    ))
}
