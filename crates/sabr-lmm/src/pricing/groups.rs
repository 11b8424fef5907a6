//! The groups of a book whose risk is taken together.

use lmm_products::Trade;
use std::collections::HashMap;

pub(super) struct Groups {
    /// Each trade's group, counted in the order in which they first appear.
    pub numbers: Vec<usize>,
    /// Empty if no trade has a group. Where only some have, the name of the others' is empty.
    names: Vec<String>,
}

impl Groups {
    pub fn of(trades: &[Trade]) -> Self {
        let (mut names, mut known) = (Vec::new(), HashMap::new());
        let mut number_of = |name: &str| {
            *known.entry(name.to_owned()).or_insert_with(|| {
                names.push(name.to_owned());
                names.len() - 1
            })
        };
        let numbers = trades.iter().map(|trade| number_of(trade.group().unwrap_or_default())).collect();
        let has_groups = trades.iter().any(|trade| trade.group().is_some());
        Self { numbers, names: if has_groups { names } else { Vec::new() } }
    }

    /// Each group's name and trades.
    pub fn named(&self) -> impl Iterator<Item = (&str, Vec<usize>)> {
        let members = |group: usize| (0..self.numbers.len()).filter(|trade| self.numbers[*trade] == group).collect();
        self.names.iter().enumerate().map(move |(group, name)| (name.as_str(), members(group)))
    }
}
