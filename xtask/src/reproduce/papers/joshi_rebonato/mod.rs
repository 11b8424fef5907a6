//! Joshi and Rebonato (2003): a displaced diffusion whose abcd coefficients are random.

mod caplets;
mod coefficients;
mod convergence;
mod drift;
mod inputs;
mod smiles;
mod surface;
mod swaptions;

use super::prelude::*;

static PAPER: Paper = Paper {
    name: "joshi-rebonato",
    citation: "Joshi and Rebonato (2003), A stochastic-volatility, displaced-diffusion extension of the LIBOR market \
        model",
    not_drawn: &[
        "Figure 4 is a diagram of the notation.",
        "Figures 12 and 13 are private time series of GBP and FRF volatilities from 1996.",
        "The quotes of 2000 in figures 1 to 3 and 17 to 22 are not published.",
    ],
};

pub fn items() -> Vec<Item> {
    vec![
        PAPER.item("fig-1", Illustrated, "Hockey-stick smiles around 7%", || smiles::hockey_sticks(0.07)),
        PAPER.item("fig-2", Illustrated, "Hockey-stick smiles around 5.5%", || smiles::hockey_sticks(0.055)),
        PAPER.item("fig-3", Illustrated, "Hockey-stick smiles around 6.25%", || smiles::hockey_sticks(0.0625)),
        PAPER.item("fig-5", Illustrated, "Volatility paths with a random a", || coefficients::one_random(0)),
        PAPER.item("fig-6", Illustrated, "Volatility paths with a random b", || coefficients::one_random(1)),
        PAPER.item("fig-7", Illustrated, "Volatility paths with a random c", || coefficients::one_random(2)),
        PAPER.item("fig-8", Illustrated, "Volatility paths with a random d", || coefficients::one_random(3)),
        PAPER.item("fig-9", Illustrated, "Volatility paths with all four random", coefficients::all_random),
        PAPER.item("fig-10", Illustrated, "Term structures along one path", || coefficients::term_structures(10)),
        PAPER.item("fig-11", Illustrated, "Term structures along another", || coefficients::term_structures(11)),
        PAPER.item("fig-13bis", Illustrated, "CEV and displaced smiles by delta", smiles::marris),
        PAPER.item("fig-14", Inferred, "Convergence of the 1 x 1 swaption", || convergence::by_paths("1x1")),
        PAPER.item("fig-15", Inferred, "Convergence of the 10 x 10 swaption", || convergence::by_paths("10x10")),
        PAPER.item("fig-16", Inferred, "Convergence in the step", convergence::by_steps),
        PAPER.item("fig-17", Illustrated, "The fitted smile at 1 year", || surface::smile(1.0)),
        PAPER.item("fig-18", Illustrated, "The fitted smile at 2 years", || surface::smile(2.0)),
        PAPER.item("fig-19", Illustrated, "The fitted smile at 4 years", || surface::smile(4.0)),
        PAPER.item("fig-20", Illustrated, "The fitted smile at 6 years", || surface::smile(6.0)),
        PAPER.item("fig-21", Illustrated, "The fitted smile at 8 years", || surface::smile(8.0)),
        PAPER.item("fig-22", Illustrated, "The scaling factors of that fit", surface::scaling_factors),
        PAPER.item("table-4", Inferred, "The swaptions' vegas", convergence::vegas),
        PAPER.item("table-5", Inferred, "Swaption prices by number of paths", convergence::prices),
        PAPER.item("table-7", Inferred, "An FRA by one long jump under every numeraire", drift::fra),
        PAPER.item("table-9", Inferred, "Recovering at-the-money caplets", caplets::at_the_money),
        PAPER.item("table-11", Inferred, "The swaption formula against simulation", swaptions::formula),
        PAPER.item("table-12", Inferred, "Recovering co-terminal swaptions", swaptions::coterminals),
        PAPER.item("table-13", Illustrated, "The fitted coefficients", surface::coefficients),
    ]
}
