//! Rebonato and White (2007): the SABR parameters that a market model implies for caplets and swaptions.

mod caplets;
mod model;
mod search;
mod swaptions;
mod table;

use super::prelude::*;
use swaptions::LONG_SWAP;

static PAPER: Paper = Paper {
    name: "rebonato-white",
    citation: "Rebonato and White (2007), Linking caplets and swaptions prices in the LMM-SABR model",
    not_drawn: &["The two market curves in each of figures 4 to 10 come from swaption quotes that are not published."],
};

pub fn items() -> Vec<Item> {
    vec![
        PAPER.item("fig-1", Illustrated, "Early and late volatility of volatility", caplets::timing),
        PAPER.item("fig-2", Inferred, "The old and new fits to the 5-year caplet", || caplets::old_and_new(0)),
        PAPER.item("fig-3", Inferred, "The old and new fits to the 10-year caplet", || caplets::old_and_new(1)),
        PAPER.item("fig-4", Inferred, "The 5 into 2 swaption", || swaptions::smile("5x2", Holds)),
        PAPER.item("fig-5", Inferred, "The 5 into 5 swaption", || swaptions::smile("5x5", Holds)),
        PAPER.item("fig-6", Inferred, "The 5 into 10 swaption", || swaptions::smile("5x10", LONG_SWAP)),
        PAPER.item("fig-7", Inferred, "The 5 into 15 swaption", || swaptions::smile("5x15", LONG_SWAP)),
        PAPER.item("fig-8", Inferred, "The 10 into 2 swaption", || swaptions::smile("10x2", Holds)),
        PAPER.item("fig-9", Inferred, "The 10 into 5 swaption", || swaptions::smile("10x5", Holds)),
        PAPER.item("fig-10", Inferred, "The 10 into 10 swaption", || swaptions::smile("10x10", Holds)),
        PAPER.item("table-1", Inferred, "SABR parameters of the simulation and the approximation", table::parameters),
        PAPER.item("inputs", Inferred, "The search for the unpublished inputs", search::inputs),
    ]
}
