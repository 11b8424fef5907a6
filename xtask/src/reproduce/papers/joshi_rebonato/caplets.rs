//! Table IX: one rescaling of each `k` (eq. 21) recovers the at-the-money caplets.

use super::inputs::{GLOBAL_FIT, INPUTS, SAMPLING_SLACK, caplet_vols, rescaled};
use super::*;

pub fn at_the_money() -> Result<Outcome> {
    let (table, global) = (PAPER.table("table-9")?, GLOBAL_FIT.get()?);
    let market = Series::given("market", table.column("market_vol")?);
    let once = rescaled(global, &market)?;
    let errors =
        |label, model| anyhow::Ok(Series::computed(label, caplet_vols(model)?).minus(&market).with_slack(1e-5));
    let (ours, twice) = (errors("ours, rescaled once", &once)?, errors("rescaled twice", &rescaled(&once, &market)?)?);
    let theirs = Series::given("the paper's, to two decimals", table.column("calibrated_vol")?).minus(&market);

    let axis = Axis::years("caplet expiry", &table.column("expiry")?);
    let global_vols = Series::given("global fit, which gave the curve", table.column("global_vol")?);
    let fitted = Series::computed("ours, rescaled once", caplet_vols(&once)?).with_slack(1e-5);
    let forwards =
        Series::computed("inferred", global.curve().forwards()[1..].to_vec()).with_slack(2.0 * SAMPLING_SLACK);
    let printed_error = theirs.largest().value;
    // The table's rounding is noise, which 58 rows average away.
    let bias = mean(ours.minus(&theirs).values());
    Ok(Outcome::new(
        format!(
            "{INPUTS} The two global columns therefore match by construction, and the rescaled K follow from them by \
             division. What is tested is the last column: the error that the rescaling leaves."
        ),
        [
            Plot::vols("At-the-money caplets", &axis).of([&fitted, &market, &global_vols]),
            Plot::vol_errors("Rescaled model less market", &axis).of([&ours, &theirs, &twice]),
            Plot::new("The inferred curve", &axis, "forward rate", Unit::Percent).of([&forwards]),
        ],
        [
            Claim::at_most("One rescaling leaves errors of 0.01% at most", ours.largest(), printed_error, Unit::Bp)
                .found(NotMet(
                    "Our largest error is just above it, though it would print as 0.01% to the table's two decimals.",
                )),
            Claim::at_most("Two leave errors that are strictly under 0.01%", twice.largest(), printed_error, Unit::Bp),
            Claim::at_most("Our mean error is the table's", bias.value.abs(), 3.0 * bias.std_error, Unit::Bp),
        ],
    ))
}
