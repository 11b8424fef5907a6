//! Rebonato (2007): one time-homogeneous model for every caplet's SABR smile.

mod market;
mod reversion;
mod smiles;

use super::prelude::*;

static PAPER: Paper = Paper {
    name: "rebonato",
    citation: "Rebonato (2007), A time-homogeneous, SABR-consistent extension of the LMM",
    not_drawn: &[
        "The market fits of September 2006 and January 2007, behind figures 1, 2, 7 and 13, are not published.",
    ],
};

pub fn items() -> Vec<Item> {
    vec![
        PAPER.item("fig-1", Illustrated, "The volatility of volatility by expiry", reversion::hump),
        PAPER.item("fig-2", Illustrated, "The fit of h to the volatility of volatility", market::fit_of_h),
        PAPER.item("fig-3", Illustrated, "SABR and LMM smiles at 4 years", || smiles::smile(0)),
        PAPER.item("fig-4", Illustrated, "SABR and LMM smiles at 10 years", || smiles::smile(1)),
        PAPER.item("fig-5", Illustrated, "SABR and LMM smiles at 20 years", || smiles::smile(2)),
        PAPER.item("fig-6", Illustrated, "SABR and LMM smiles at 30 years", || smiles::smile(3)),
        PAPER.item("fig-7", Illustrated, "The correction factors", market::correction_factors),
        PAPER.item("fig-8", Illustrated, "The errors at 4 years", || smiles::errors(0)),
        PAPER.item("fig-9", Illustrated, "The errors at 10 years", || smiles::errors(1)),
        PAPER.item("fig-10", Illustrated, "The errors at 20 years", || smiles::errors(2)),
        PAPER.item("fig-11", Illustrated, "The errors at 30 years", || smiles::errors(3)),
        PAPER.item("fig-12", Illustrated, "One smile from a mean-reverting volatility", reversion::one_expiry),
        PAPER.item("fig-13", Illustrated, "The skew by expiry at a fixed exponent", market::skew_by_expiry),
    ]
}
