//! Which index a name speaks of. Names are matched by whole words: term SOFR is not SOFR.

use crate::Conventions;
use crate::sheet::clean;
use crate::table::{is_one_of, split_humps};

pub(crate) const CURRENCIES: [&str; 9] = ["USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "SEK", "NOK"];

/// Each family's name, its spellings, and whether it is an overnight rate.
const FAMILIES: [(&str, &str, bool); 14] = [
    ("SOFR", "sofr", true),
    ("ESTR", "estr ester", true),
    ("SONIA", "sonia", true),
    ("EONIA", "eonia", true),
    ("TONA", "tona tonar", true),
    ("SARON", "saron", true),
    ("CORRA", "corra", true),
    ("Fed Funds", "fedfunds fedfund effr fed ff", true),
    ("EURIBOR", "euribor eurib", false),
    ("LIBOR", "libor", false),
    ("TIBOR", "tibor", false),
    ("BSBY", "bsby", false),
    ("SIFMA", "sifma bma", false),
    ("term SOFR", "tsfr termsofr", false),
];

/// What a name says of an index.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct IndexName {
    pub family: Option<&'static str>,
    /// The tenor, as in `Euribor 6M`.
    months: Option<u32>,
    is_overnight: bool,
    /// Whether it is a term rate derived from an overnight one.
    is_term_version: bool,
}

/// How a name stands to the market's index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    /// It has the index's own name.
    Named,
    /// It has the index's tenor, or says `OIS` of an overnight index.
    Implied,
    /// It is an overnight rate, and the index is a term rate.
    Overnight,
    Other,
    Unsaid,
}

impl IndexName {
    pub fn of(text: &str) -> Self {
        let words = words(text);
        let family_of = |word: &String| FAMILIES.iter().find(|(_, spellings, _)| is_one_of(word, spellings));
        let mut families: Vec<_> = words.iter().filter_map(family_of).collect();
        families.sort();
        families.dedup();
        // In `Euribor against ESTR`, the overnight rate only discounts.
        if families.iter().any(|(.., is_overnight)| !is_overnight) {
            families.retain(|(.., is_overnight)| !is_overnight);
        }
        let family = if let [only] = families[..] { Some(only) } else { None };
        let says_overnight = words.iter().any(|word| is_one_of(word, "ois overnight 1d")) || words == ["on"];
        let is_overnight = family.map_or(says_overnight, |(.., is_overnight)| *is_overnight);
        let months = tenor(&words, |word| family_of(word).is_some());
        // `USD-SOFR-3M` is the term rate, while `SOFR 3M` may only give the period of a cap.
        let is_joined =
            |months| family.is_some_and(|(name, ..)| clean(text).contains(&clean(&format!("{name}-{months}m"))));
        let says_term =
            words.windows(2).any(|pair| pair[0] == "term" && family_of(&pair[1]).is_some()) && !text.contains(',');
        Self {
            family: family.map(|(name, ..)| *name),
            months,
            is_overnight,
            is_term_version: is_overnight && (says_term || months.is_some_and(is_joined)),
        }
    }

    /// A name that is all about the index, as a curve's or a tag is, so that any tenor in it is the index's.
    pub fn strict(text: &str) -> Self {
        let name = Self::of(text);
        Self {
            is_term_version: name.is_term_version || (name.is_overnight && name.family.and(name.months).is_some()),
            ..name
        }
    }

    pub fn relation(self, conventions: &Conventions) -> Relation {
        let is_ours = self.family.map(|family| family == conventions.family());
        match conventions.term_months() {
            _ if self.is_term_version => Relation::Other,
            None if is_ours == Some(true) => Relation::Named,
            None if is_ours.is_none() && self.is_overnight => Relation::Implied,
            None if is_ours.is_some() || self.months.is_some() => Relation::Other,
            None => Relation::Unsaid,
            Some(own) if is_ours.is_none() && self.months == Some(own) => Relation::Implied,
            Some(_) if self.is_overnight => Relation::Overnight,
            Some(own) if is_ours == Some(false) || self.months.is_some_and(|months| months != own) => Relation::Other,
            Some(_) if is_ours.is_some() => Relation::Named,
            Some(_) => Relation::Unsaid,
        }
    }

    /// As messages give it: `EURIBOR 3M`, `term SOFR`.
    pub fn label(self) -> String {
        let family = self.family.or(self.is_overnight.then_some("overnight")).map(str::to_owned);
        let parts = [self.is_term_version.then(|| "term".to_owned()), family, self.months.map(|n| format!("{n}M"))];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}

/// Lower-case words and terms, with a currency parted from what it is glued to: `eurEuribor6M` has three.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in clean(&split_humps(text)).replace("€str", "estr").chars() {
        let starts_a_number = letter.is_ascii_digit() && spaced.ends_with(char::is_alphabetic);
        spaced.extend(starts_a_number.then_some(' '));
        spaced.push(if letter.is_alphanumeric() { letter } else { ' ' });
    }
    let is_index = |word: &str| word == "ois" || FAMILIES.iter().any(|(_, spellings, _)| is_one_of(word, spellings));
    let parted = |word: &str| match word.split_at_checked(3) {
        Some((currency, rest)) if is_currency(currency) && is_index(rest) => vec![currency.to_owned(), rest.to_owned()],
        _ => vec![word.to_owned()],
    };
    spaced.split_whitespace().flat_map(parted).collect()
}

fn is_currency(word: &str) -> bool {
    CURRENCIES.iter().any(|code| code.eq_ignore_ascii_case(word))
}

/// The one tenor that stands alone or beside a word for an index or a curve.
fn tenor(words: &[String], is_family: impl Fn(&String) -> bool) -> Option<u32> {
    let marks_a_tenor = |word: &String| {
        is_family(word) || is_currency(word) || is_one_of(word, "curve forward fwd projection swap swaps irs vs")
    };
    let is_marked = |i: usize| {
        words.len() == 1 || words[i.saturating_sub(1)..].iter().take(if i == 0 { 2 } else { 3 }).any(marks_a_tenor)
    };
    let months = |word: &String| word.strip_suffix('m')?.parse().ok().filter(|months| [1, 3, 6, 12].contains(months));
    let found: Vec<(usize, u32)> = words.iter().enumerate().filter_map(|(i, word)| Some((i, months(word)?))).collect();
    let (_, first) = *found.first()?;
    (found.iter().all(|(_, months)| *months == first) && found.iter().any(|(i, _)| is_marked(*i))).then_some(first)
}

#[cfg(test)]
mod tests {
    use super::Relation::*;
    use super::*;
    use crate::ReadOptions;

    fn relation(name: &str, index: &str) -> Relation {
        let options = ReadOptions::default().set("date", "2025-01-15").unwrap().index(index);
        IndexName::strict(name).relation(&Conventions::new(&options).unwrap())
    }

    #[test]
    fn names_are_matched_by_whole_words() {
        let sofr = [
            (Named, "SOFR|USD-SOFR|USDSOFR|usd_sofr_ois|SOFR term structure|USD-SOFR-1D"),
            (Implied, "OIS|USD1D"),
            (Other, "USD-SOFR-3M|Term SOFR|TermSOFR|TSFR3M|SOFR1M|USD-FedFunds|USD3M|USD-LIBOR-3M"),
            (Unsaid, "Funding|"),
        ];
        let euribor = [
            (Named, "EURIBOR|EUR-EURIBOR-6M|Euribor6M|6M Euribor vs ESTR"),
            (Implied, "EUR6M|6M|6M forward curve"),
            (Overnight, "EUR-ESTER|€STR|EONIA|EUR1D|OIS"),
            (Other, "EUR-EURIBOR-3M|EUR3M|EUR-LIBOR-6M|EUR12M"),
        ];
        for (index, groups) in [("USD-SOFR", sofr), ("EUR-EURIBOR-6M", euribor)] {
            for (wanted, names) in groups {
                names.split('|').for_each(|name| assert_eq!(relation(name, index), wanted, "{name}"));
            }
        }
    }
}
