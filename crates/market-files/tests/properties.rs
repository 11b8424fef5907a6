//! Random markets, written in random styles, read back exactly; and damaged files give errors, never panics.

mod common;

use common::*;
use core_types::{Instrument, Strike, Time, VolType};
use market_files::{CurveType, MarketBuilder, read_history, read_market, read_market_texts, read_records};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;

#[derive(Clone, Debug)]
struct Style {
    delimiter: &'static str,
    comma: bool,
    newline: &'static str,
    /// The unit's name, and the decimal places that hundredths of a basis point take in it.
    unit: (&'static str, usize),
    months: &'static str,
    missing: &'static str,
    capitals: bool,
}

fn style() -> impl Strategy<Value = Style> {
    let of = |choices: &[&'static str]| proptest::sample::select(choices.to_vec());
    let unit = proptest::sample::select(vec![("", 6), ("(%)", 4), ("(bp)", 2), ("", 2)]);
    let words = (of(&["M", " MO", "m", " months"]), of(&["", "#N/A", "n/a", "-"]));
    (of(&[",", ";", "\t", "|"]), any::<bool>(), of(&["\n", "\r\n", "\r"]), unit, words, any::<bool>()).prop_map(
        |(delimiter, comma, newline, unit, (months, missing), capitals)| Style {
            delimiter,
            comma,
            newline,
            unit,
            months,
            missing,
            capitals,
        },
    )
}

impl Style {
    fn number(&self, count: i32, places: usize) -> String {
        let text = format!("{:.places$}", f64::from(count) / 10_f64.powi(places as i32));
        if self.comma { text.replace('.', ",") } else { text }
    }

    fn file(&self, rows: Vec<Vec<String>>) -> String {
        let guard = |cell: &String| if cell.contains(self.delimiter) { format!("\"{cell}\"") } else { cell.clone() };
        let lines = rows.iter().map(|row| row.iter().map(guard).collect::<Vec<_>>().join(self.delimiter));
        let text = lines.collect::<Vec<_>>().join(self.newline);
        if self.capitals { text.to_uppercase() } else { text }
    }
}

const SEEDS: [(&str, &str); 14] = [
    ("curve.csv", "Zero curve\nDate;Zero rate (%);Projection\n15.01.2026;4,0;4,1\n15-Jan-30;3,7;3,9\n"),
    ("curve.csv", "Term,Type,Bid,Ask\nON,CASH,4.3,4.4\n1Y,SWAP,4,4.1\n18M,SWAP,4,4\n10Y,SWAP,3.7,3.8\n"),
    ("caps.csv", "Shifted Black vol %, shift 2%\nTerm,-0.5%,ATM,3%\n1Y,25,#N/A,22\n2Y,24,23,21\n"),
    ("caps.csv", "term,strike,normal_vol,weight\n1Y,0.02,0.01,1\n2Y,atm+50bp,0.011,2\n"),
    ("caplets.csv", "expiry,alpha,beta,rho,nu,shift\n1Y,0.05,0.5,-0.2,0.4,0.01\n"),
    ("swaptions.csv", "Normal (bp)\nATM\nExpiry\\Tenor,2Y,5Y\n6M,90,91\n\nATM-25bp\n,2Y,5Y\n6M,94,95\n"),
    ("market.toml", "format = 1\nfloating_period = \"6M\"\nfixed_day_count = \"30/360\"\nquote_shift = 0.01\n"),
    ("book.csv", "id,type,date,1Y,Strike (%)\na,cap,01/15/2026,0.03,\"1,000.5\"\nb,swap,2026-01-16,0.04,atm\n"),
    ("swaptions_m50.csv", "Date,1Yx2Y,1Yx5Y\n2025-01-14,0.008,0.008\n2025-01-15,0.0091,0.009\n"),
    ("swaptions.csv", "Normal vol\nExpiry,Maturity,-50,ATM,+50\n360D,3Y,88,91,95\n2Y,4Y,87,90,93\n"),
    ("curve.csv", "Cash\nTerm,Rate\n3M,4.4\n12M,4.2\nSOFR swaps\nTerm,Rate\n1Y,4.2\n5Y,3.9\n"),
    (
        "market.toml",
        "format = 1\nsmile_type = \"outright\"\n[[table]]\nfile = \"caps.csv\"\nrange = \"C2:C3, C4:C\"\nkind = \"caps\"\n\
         term = \"column A\"\nstrike = \"column 2\"\nshift = 0.01\nweight = \"cell B2\"\nvol_type = \"normal\"\n",
    ),
    (
        "ore.txt",
        "15-01-2025 IR_SWAP/RATE/USD/2D/1D/5Y 0.04\n15-01-2025 IR_SWAP/RATE/USD/2D/6M/5Y 0.043\n\
         15-01-2025 BASIS_SWAP/BASIS_SPREAD/6M/3M/USD/5Y 0.001\n15-01-2025 SWAPTION/RATE_NVOL/USD/1Y/2Y/ATM/P 0.01\n\
         15-01-2025 CAPFLOOR/RATE_NVOL/USD/USD-LIBOR-3M/2Y/3M/true/true/0/C 0.01\n",
    ),
    (
        "ore.txt",
        "20250115 MM/RATE/USD/0D/1D 0.04\n20250115 IR_SWAP/RATE/USD/2D/1D/5Y 0.04\n20250115 ZERO/RATE/USD/SOFR/A365/9Y 0.04\n\
         20250115 CAPFLOOR/RATE_SLNVOL/USD/2Y/1D/0/0/0.04 0.2\n20250115 CAPFLOOR/SHIFT/USD/1D 0.02\n\
         20250115 SWAPTION/RATE_NVOL/USD/1Y/2Y/Smile/0.01 0.01\n",
    ),
];

const SCRAPS: &str = ",|;|\t|\n|\n\n|\"|#|-|+|.|%|bp|/|(|)|:|x| |0|1|9|99999999999|1e308|1e-320|nan|Y|M|D|W|ATM|€|İ|ß|年|\u{a0}|\
                      \u{feff}|\0|term|expiry|tenor|date|strike|offset|shift|vol|type|bid|alpha|black|curve|9999-12-31|sep=|\
                      row |column |cell |ZZ|OIS|maturity|minus|2025-01-15|3M";

/// A seed with some stretches replaced by scraps, by other stretches of it, or by nothing.
fn damaged() -> impl Strategy<Value = (&'static str, String)> {
    let edit = (any::<prop::sample::Index>(), 0..5_usize, any::<prop::sample::Index>(), 0..4_u8);
    (proptest::sample::select(SEEDS.to_vec()), vec(edit, 1..5)).prop_map(|((name, seed), edits)| {
        let scraps: Vec<&str> = SCRAPS.split('|').collect();
        let mut text: Vec<char> = seed.chars().collect();
        for (at, length, choice, sort) in edits {
            let at = at.index(text.len() + 1);
            let patch: Vec<char> = match sort {
                0 => Vec::new(),
                1 => seed.chars().skip(choice.index(seed.len())).take(12).collect(),
                _ => choice.get(&scraps).chars().collect(),
            };
            text.splice(at..text.len().min(at + length), patch);
        }
        (name, text.into_iter().collect())
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn caps_read_back_exactly(
        style in style(),
        layout in 0..3,
        terms in btree_set(1..360_u32, 1..6),
        mut strikes in btree_set(-100..1_000_i32, 0..5),
        vols in vec(proptest::option::weighted(0.9, 2_000..30_000_i32), 30),
    ) {
        strikes.insert(500);
        let (terms, strikes) = (Vec::from_iter(terms), Vec::from_iter(strikes));
        let cells: Vec<(usize, usize)> = (0..terms.len()).flat_map(|i| (0..strikes.len()).map(move |j| (i, j))).collect();
        let vol = |i: usize, j: usize| vols[5 * i + j].or((i + j == 0).then_some(9_000));
        let term = |i: usize| format!("{}{}", terms[i], style.months);
        let strike = |j: usize| format!("{}%", style.number(strikes[j], 2));
        let value = |i, j| vol(i, j).map_or(style.missing.to_owned(), |vol| style.number(vol, style.unit.1));
        let row = |first: String, count, cell: &dyn Fn(usize) -> String| [first].into_iter().chain((0..count).map(cell)).collect();
        let mut rows: Vec<Vec<String>> = vec![vec![format!("Cap normal vol {}", style.unit.0)]];
        if layout == 0 {
            rows.push(["Term", "Strike", "Vol"].map(String::from).into());
            rows.extend(cells.iter().rev().map(|&(i, j)| vec![term(i), strike(j), value(i, j)]));
        } else if layout == 1 {
            rows.push(row(String::new(), strikes.len(), &strike));
            rows.extend((0..terms.len()).map(|i| row(term(i), strikes.len(), &|j| value(i, j))));
        } else {
            rows.push(row("Strike".to_owned(), terms.len(), &term));
            rows.extend((0..strikes.len()).map(|j| row(strike(j), terms.len(), &|i| value(i, j))));
        }

        let exact = |count: i32, places: i32| format!("{count}e-{places}").parse::<f64>().unwrap();
        let expected = cells.iter().filter_map(|&(i, j)| {
            Some((Instrument::Cap { term: terms[i] }, Strike::Rate(exact(strikes[j], 4)), exact(vol(i, j)?, 6), VolType::Normal))
        });
        let file = read("caps.csv", &style.file(rows), "").unwrap();
        let found = file.market().quotes().iter().map(|q| (q.instrument, q.strike, q.vol, q.vol_type));
        prop_assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    }

    #[test]
    fn dates_read_back_or_are_refused(style in style(), form in 0..6, days in btree_set(100..18_000_i32, 1..4)) {
        let dates: Vec<_> = days.iter().map(|days| today().add_days(*days).unwrap()).collect();
        let mut rows = vec![vec!["Date".to_owned(), "Zero rate".to_owned()]];
        rows.extend(dates.iter().map(|date| {
            let (y, m, d) = date.ymd();
            let name = &"JanFebMarAprMayJunJulAugSepOctNovDec"[3 * m as usize - 3..][..3];
            let spelled = match form {
                0 => format!("{y}{m:02}{d:02}"),
                1 => format!("{d:02}.{m:02}.{y}"),
                2 => format!("{m}/{d}/{}", y % 100),
                3 => format!("{d:02}/{m:02}/{y}"),
                4 => format!("{d}-{name}-{}", y % 100),
                _ => format!("{name} {d}, {y}"),
            };
            vec![spelled, style.number(325, 4)]
        }));
        match read("curve.csv", &style.file(rows), "") {
            Ok(file) => prop_assert_eq!(file.pillars()[1..].iter().map(|pillar| pillar.date).collect::<Vec<_>>(), dates),
            Err(error) => {
                prop_assert!(error.to_string().contains("--date-order") && dates.iter().all(|date| date.ymd().2 <= 12));
            }
        }
    }

    #[test]
    fn the_bootstrap_reprices(
        years in btree_set(1..40_u32, 1..12),
        (long, slope, day) in (-0.005..0.07, -0.02..0.02, 0..1_500),
    ) {
        let rates: Vec<(f64, f64)> = years.iter().map(|y| f64::from(*y)).map(|y| (y, long + slope * (-y / 4.0).exp())).collect();
        let options = with(sofr(), ON_THE_GRID).index("USD-LIBOR-3M").date(today().add_days(day).unwrap()).fixed_period(1.0);
        let quotes = read("caps.csv", CAPS, "").unwrap().market().quotes().to_vec();
        let file = MarketBuilder::new(&options).curve(CurveType::ParRate, rates.clone()).quotes(quotes).build().unwrap();
        let curve = file.market().curve();
        for (years, rate) in rates {
            let swap = curve.swap(Time::Years(0.0), Time::Years(years), None).unwrap();
            prop_assert!((curve.swap_rate(swap).unwrap() - rate).abs() < 1e-12);
        }
    }
}

proptest! {
    #![proptest_config(seeded(fuzz_cases()))]

    #[test]
    fn damaged_text_never_panics((name, text) in damaged()) {
        let mut files = vec![(name, text.as_str())];
        files.extend([("curve.csv", CURVE), ("caps.csv", CAPS)].into_iter().filter(|file| file.0 != name && name != "ore.txt"));
        for options in [sofr(), with(sofr(), "index=USD-LIBOR-3M"), with(sofr(), "smile_type=difference")] {
            if let Ok(file) = read_market_texts(&files, &options) {
                assert_finite(&file);
                assert_description_reads_back(&file, &files);
            }
        }
        if name == "book.csv" {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, &text).unwrap();
            let _ = (read_records(&file, &sofr()), read_market(&file, &sofr()));
            let history = read_history(&file, &sofr());
            prop_assert!(history.iter().flat_map(|history| history.rates.concat()).all(f64::is_finite));
        }
    }
}
