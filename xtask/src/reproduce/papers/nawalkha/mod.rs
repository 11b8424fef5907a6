//! Nawalkha's review, which has no figures. Each item tests one of its arguments.

mod alternatives;
mod critique;
mod risk_and_return;

use super::prelude::*;

static PAPER: Paper = Paper {
    name: "nawalkha",
    citation: "Nawalkha, The LIBOR/SABR market models: a critical review",
    not_drawn: &["The errors that section 5 quotes from other works come from cap prices that are not published."],
};

pub fn items() -> Vec<Item> {
    vec![
        PAPER.item("homogeneity", Illustrated, "The limit of time-homogeneous volatility", critique::homogeneity),
        PAPER.item("correlations", Illustrated, "The correlation forms and their properties", critique::correlations),
        PAPER.item("cev", Illustrated, "CEV against displaced smiles", critique::cev),
        PAPER.item("reversion", Illustrated, "Driftless against mean-reverting volatility", critique::reversion),
        PAPER.item("physical", Illustrated, "What prices and history say of returns", risk_and_return::physical),
        PAPER.item("exact-laws", Illustrated, "The curve and a smile from exact steps", alternatives::exact_laws),
        PAPER.item("one-integral", Illustrated, "Caplets by one integral, for any factors", alternatives::one_integral),
        PAPER.item("series", Illustrated, "Swaptions by the cumulant series", alternatives::series),
        PAPER.item("decorrelation", Illustrated, "More factors decorrelate the forwards", alternatives::decorrelation),
        PAPER.item("stochastic-vol", Illustrated, "Which factors make volatility random", alternatives::stochastic_vol),
        PAPER.item("fits", Illustrated, "Three factors fitted to caps", alternatives::fits),
    ]
}
