//! The sets that quotes are judged in.

use crate::{CmsFit, ErrorSummary, QuoteFit, QuoteKind};
use std::collections::HashMap;

/// The strikes within this many bp of the money make the main sets.
const CORE_BP: f64 = 200.0;
const AT_THE_MONEY_BP: f64 = 0.5;
const SHORT_SWAPTIONS: &str = "swaptions under a year";

/// A quote that was measured.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    /// Among all the quotes, with the caps and swaptions first.
    pub place: usize,
    pub error_bp: f64,
    noise_bp: f64,
}

pub(crate) struct Set {
    name: &'static str,
    members: Vec<Member>,
}

impl Set {
    fn of(name: &'static str, quotes: &[QuoteFit], belongs: impl Fn(&QuoteFit) -> bool) -> Self {
        let counted = quotes.iter().enumerate().filter(|(_, quote)| quote.measured && belongs(quote));
        let member =
            |(place, it): (usize, &QuoteFit)| Member { place, error_bp: it.error_bp(), noise_bp: it.std_error_bp };
        Self { name, members: counted.map(member).collect() }
    }

    /// Those within 200 bp of the money.
    pub fn of_core(quotes: &[QuoteFit]) -> Vec<Self> {
        let sets = [
            ("caps", QuoteKind::Cap, CORE_BP, false),
            ("swaptions", QuoteKind::Swaption, CORE_BP, false),
            ("at-the-money swaptions", QuoteKind::Swaption, AT_THE_MONEY_BP, false),
            ("caps under a year", QuoteKind::Cap, CORE_BP, true),
            (SHORT_SWAPTIONS, QuoteKind::Swaption, CORE_BP, true),
            ("at-the-money swaptions under a year", QuoteKind::Swaption, AT_THE_MONEY_BP, true),
        ];
        let set = |(name, kind, range, is_short)| {
            Self::of(name, quotes, |it| {
                it.kind == kind && it.offset_bp.abs() <= range && is_under_a_year(it) == is_short
            })
        };
        sets.into_iter().map(set).chain([Self::short_within_two_deviations(quotes)]).collect()
    }

    /// A standard deviation is that of the at-the-money quote, where there is one.
    fn short_within_two_deviations(quotes: &[QuoteFit]) -> Self {
        let is_short = |it: &QuoteFit| it.kind == QuoteKind::Swaption && is_under_a_year(it);
        let swap = |it: &QuoteFit| (it.expiry.to_bits(), it.tenor.to_bits());
        let at_the_money = quotes.iter().filter(|it| is_short(it) && it.offset_bp.abs() <= AT_THE_MONEY_BP);
        let vols: HashMap<_, f64> = at_the_money.map(|it| (swap(it), it.market_bp)).collect();
        let deviation_bp = |it: &QuoteFit| vols.get(&swap(it)).unwrap_or(&it.market_bp) * it.expiry.sqrt();
        Self::of("swaptions under a year, within two deviations", quotes, |it| {
            is_short(it) && it.offset_bp.abs() <= CORE_BP.min(2.0 * deviation_bp(it))
        })
    }

    /// Those beyond 200 bp.
    pub fn of_wings(quotes: &[QuoteFit]) -> [Self; 2] {
        [("caps beyond 200 bp", QuoteKind::Cap), ("swaptions beyond 200 bp", QuoteKind::Swaption)]
            .map(|(name, kind)| Self::of(name, quotes, |it| it.kind == kind && it.offset_bp.abs() > CORE_BP))
    }

    /// Those of the CMS quotes, whose places start at `first`.
    pub fn of_cms(quotes: &[CmsFit], first: usize) -> Vec<Self> {
        let mut sets: Vec<Self> = Vec::new();
        for (quote, place) in quotes.iter().zip(first..) {
            let error_bp = (quote.model_bp - quote.market_bp) / quote.annuity;
            let member = Member { place, error_bp, noise_bp: quote.std_error_bp / quote.annuity };
            match sets.iter_mut().find(|set| set.name == quote.set) {
                Some(set) => set.members.push(member),
                None => sets.push(Self { name: quote.set, members: vec![member] }),
            }
        }
        sets
    }

    /// The caps and swaptions that a fit answers for. It hardly weighs a short expiry's far strikes.
    pub fn judged(quotes: &[QuoteFit]) -> Vec<Self> {
        Self::of_core(quotes)
            .into_iter()
            .filter(|set| set.name != SHORT_SWAPTIONS)
            .chain(Self::of_wings(quotes))
            .collect()
    }

    pub fn worst(&self) -> Option<Member> {
        self.members.iter().copied().max_by(|a, b| a.error_bp.abs().total_cmp(&b.error_bp.abs()))
    }

    /// None, if it is empty.
    pub fn summary(&self) -> Option<ErrorSummary> {
        let count = self.members.len();
        let rms =
            |of: fn(&Member) -> f64| (self.members.iter().map(|it| of(it).powi(2)).sum::<f64>() / count as f64).sqrt();
        let max_bp = self.worst()?.error_bp.abs();
        Some(ErrorSummary {
            set: self.name,
            count,
            rms_bp: rms(|it| it.error_bp),
            max_bp,
            noise_bp: rms(|it| it.noise_bp),
        })
    }
}

fn is_under_a_year(quote: &QuoteFit) -> bool {
    let years = if quote.expiry == 0.0 { quote.tenor } else { quote.expiry };
    years < 1.0
}
