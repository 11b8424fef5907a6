//! A book's netting sets, each with its terms.

use super::credit::DefaultCurve;
use super::{Credit, ExposureOptions};
use crate::pricing::MOST_NAMED;
use core_types::wording::{counted, listed};
use core_types::{Error, ForwardCurve, Result};
use lmm_mc::Collateral;
use lmm_products::Trade;
use std::collections::{BTreeSet, HashMap};

/// The set of the trades that name none.
const UNNAMED: &str = "default";

pub(super) struct Set {
    pub id: String,
    pub trades: Vec<Trade>,
    pub counterparty: Option<DefaultCurve>,
    pub own: Option<DefaultCurve>,
    pub collateral: Option<Collateral>,
}

impl Set {
    /// In the order in which they first appear.
    pub fn all(
        curve: &ForwardCurve,
        trades: Vec<Trade>,
        options: &ExposureOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Self>> {
        options.credit.check()?;
        let unnamed = trades.iter().filter(|trade| trade.netting_set().is_none()).count();
        if (1..trades.len()).contains(&unnamed) {
            let trades = counted(unnamed, "trade");
            warnings.push(format!("the set {UNNAMED:?} holds {trades} with no netting_set, though others have one"));
        }

        let (mut sets, mut places) = (Vec::<Self>::new(), HashMap::new());
        for trade in trades {
            let id = trade.netting_set().unwrap_or(UNNAMED).to_owned();
            let place = *places.entry(id.clone()).or_insert(sets.len());
            if place == sets.len() {
                let set = Self::new(curve, &id, options);
                sets.push(set.map_err(|error| error.at(format_args!("netting set {id:?}")))?);
            }
            sets[place].trades.push(trade);
        }

        warnings.extend(sets.iter().filter_map(Self::mixed_counterparties));
        let unused = quoted(options.credit_by_set.keys().filter(|id| !places.contains_key(*id)));
        if !unused.is_empty() {
            warnings.push(format!("there are credit terms, and no trade, for {}", listed(&unused, MOST_NAMED)));
        }
        check_curves(&sets, options).map(|()| sets)
    }

    fn new(curve: &ForwardCurve, id: &str, options: &ExposureOptions) -> Result<Self> {
        let credit = options.credit_by_set.get(id).unwrap_or(&Credit::default()).or(&options.credit);
        credit.check()?;
        Ok(Self {
            id: id.to_owned(),
            trades: Vec::new(),
            counterparty: credit.counterparty.curve(curve.date())?,
            own: credit.own.curve(curve.date())?,
            collateral: credit.collateral()?,
        })
    }

    fn mixed_counterparties(&self) -> Option<String> {
        let names: BTreeSet<String> = self.trades.iter().filter_map(Trade::counterparty).map(str::to_owned).collect();
        (names.len() > 1).then(|| {
            let names = listed(&quoted(names.iter()), MOST_NAMED);
            format!("the set {:?} nets the trades of {names}; give each counterparty a netting_set of its own", self.id)
        })
    }

    pub fn for_the_engine(&self) -> lmm_mc::NettingSet<'_> {
        lmm_mc::NettingSet {
            products: self.trades.iter().map(|trade| trade as _).collect(),
            collateral: self.collateral,
        }
    }
}

/// Once anything asks for a CVA or a DVA, every set needs its curve, or a total would leave some out.
fn check_curves(sets: &[Set], options: &ExposureOptions) -> Result<()> {
    let all_terms = || options.credit_by_set.values().chain([&options.credit]);
    let wants_cva = options.pricing.needs_greeks() || all_terms().any(|it| it.counterparty != Default::default());
    let wants_dva = all_terms().any(|it| it.own != Default::default());
    let lacking = |curve: fn(&Set) -> &Option<DefaultCurve>| {
        quoted(sets.iter().filter(|set| curve(set).is_none()).map(|set| &set.id))
    };
    let needs = [
        (wants_cva, lacking(|set| &set.counterparty), "the CVA: give a `hazard` in the credit file, or --hazard"),
        (wants_dva, lacking(|set| &set.own), "the DVA: give an `own_hazard` in the credit file, or --own-hazard"),
    ];
    match needs.into_iter().find(|(is_wanted, lacking, _)| *is_wanted && !lacking.is_empty()) {
        None => Ok(()),
        Some((_, lacking, remedy)) => {
            let (names, subject) = (listed(&lacking, MOST_NAMED), if lacking.len() == 1 { "set" } else { "sets" });
            Err(Error::invalid(format!("netting {subject} {names}: there is no credit curve for {remedy}")))
        }
    }
}

fn quoted<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    names.map(|name| format!("{name:?}")).collect()
}
