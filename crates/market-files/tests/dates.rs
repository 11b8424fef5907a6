//! Fixings, futures, lags and an index of one's own. Every number is made up.

mod common;

use approx::assert_abs_diff_eq;
use common::*;
use core_types::{Date, ForwardCurve, Result};
use market_files::{ReadOptions, read_fixings, read_market_texts};
use proptest::prelude::*;
use schedules::Fixings;

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

fn fixings(text: &str) -> Result<Fixings> {
    on_disk("fixings.csv", text, |path| read_fixings(path, &ReadOptions::default()))
}

const FED: &str = "Effective Date,Rate Type,Rate (%),1st Percentile (%),Volume ($Billions),30-Day Average SOFR\n\
                   03/04/2024,EFFR,0.08,0.07,80,\n03/04/2024,SOFR,0.05,0.01,1800,\n03/04/2024,SOFRAI,,,,0.04\n\
                   03/01/2024,SOFR,0.04,0.01,1900,\n";

#[test]
fn each_banks_download_reads_as_it_comes() {
    let ecb = "\"DATE\",\"TIME PERIOD\",\"Euro short-term rate - Volume-weighted trimmed mean rate (EST.B.EU000A2X2A25.WT)\"\n\
               \"2024-03-01\",\"01 Mar 2024\",\"0.040\"\n\"2024-03-04\",\"04 Mar 2024\",\"0.050\"\n";
    let ecb_service = "KEY,FREQ,BENCHMARK_ITEM,DATA_TYPE_EST,TIME_PERIOD,OBS_VALUE,OBS_STATUS\n\
                       EST.B.EU000A2X2A25.TT,B,EU000A2X2A25,TT,2024-03-04,52000,A\n\
                       EST.B.EU000A2X2A25.WT,B,EU000A2X2A25,WT,2024-03-04,0.05,A\n";
    let england = "\"Date\",\"Daily Sterling overnight index average (SONIA) rate   [a] [b]   IUDSOIA\"\n\
                   \"04 Mar 24\",\"0.05\"\n\"01 Mar 24\",\"0.04\"\n";
    for (text, index) in [
        (FED, "USD-SOFR"),
        (ecb, "EUR-ESTR"),
        (ecb_service, "EUR-ESTR"),
        (england, "GBP-SONIA"),
        ("DATE,IUDSOIA\n01 Mar 2024,0.04\n04 Mar 2024,0.05\n", "GBP-SONIA"),
        ("Date;Rate (%);Index\n04.03.2024;0,05;SARON\n29.02.2024;0,04;SARON\n", "CHF-SARON"),
    ] {
        let known = |index| fixings(text).unwrap().known(index, None, date("2024-03-04"), date("2024-03-19"));
        assert_abs_diff_eq!(known(index).unwrap().unwrap(), 0.0005, epsilon = 1e-15);
        assert!(known("JPY-TONA").unwrap_err().to_string().contains("the fixings are those of"), "{text}");
    }
}

#[test]
fn a_plain_table_holds_decimals_and_swap_rates() {
    let read = fixings("date,tenor,rate\n2024-03-04,,0.05\n2024-03-04,10Y,4%\n2024-03-05,,#N/A\n").unwrap();
    let known = |months, day| read.known("USD-SOFR", months, date(day), date("2024-03-06"));
    assert_eq!((known(None, "2024-03-04"), known(Some(120), "2024-03-04")), (Ok(Some(0.05)), Ok(Some(0.04))));
    assert_eq!(known(None, "2024-03-06"), Ok(None));
    assert!(known(None, "2024-03-05").unwrap_err().to_string().contains("no USD-SOFR fixing for 2024-03-05"));
    for (text, cause) in [
        ("date,rate\n2024-03-04,0.05\n2024-03-04,0.06\n", "two fixings"),
        ("date,rate\nsoon,0.05\n", "expected a date"),
        ("date,bid,ask\n2024-03-04,0.05,0.06\n", "found no header"),
        ("date,rate\n", "no fixing"),
    ] {
        assert!(fixings(text).unwrap_err().to_string().contains(cause), "{text}");
    }
}

/// The simple Act/360 rate between two dates.
fn rate(curve: &ForwardCurve, start: &str, end: &str) -> f64 {
    let [from, to] = [start, end].map(|day| curve.time_of(date(day)).unwrap());
    curve.interest_between(from, to) * 360.0 / f64::from(date(start).days_until(date(end)))
}

#[test]
fn deposits_futures_and_agreements_reprice_on_their_own_dates() {
    let rows = "term,type,rate\n1W,Deposit,4.3\n2025-06-18,Future,95.8\n6x9,FRA,4.05\n2Y,Swap,3.9\n";
    for (settings, convexity) in [("", 0.0), ("futures_volatility=100bp", 0.5e-4 * 63.0 * 154.0 / 365.0 / 365.0)] {
        let file = read("curve.csv", rows, settings).unwrap();
        let curve = file.market().curve();
        assert_eq!(file.warnings(), [""; 0]);
        assert_abs_diff_eq!(rate(curve, "2025-01-17", "2025-01-24"), 0.043, epsilon = 1e-11);
        assert_abs_diff_eq!(rate(curve, "2025-03-19", "2025-06-18"), 0.042 - convexity, epsilon = 1e-11);
        assert_abs_diff_eq!(rate(curve, "2025-07-17", "2025-10-17"), 0.0405, epsilon = 1e-11);
    }
}

#[test]
fn the_engines_futures_fill_the_curve_before_its_first_swap() {
    let lines = "IR_SWAP/RATE/USD/2D/1D/2Y,0.04 OI_FUTURE/PRICE/USD/2025-03/XCME:SRA/3M,95.7 \
                 OI_FUTURE/PRICE/USD/2025-09/XCME:SRA/3M,95.9 SWAPTION/RATE_NVOL/USD/1Y/1Y/ATM,0.01";
    let text: String = lines.split_whitespace().map(|line| format!("2025-01-15,{line}\n")).collect();
    let file = read_market_texts(&[("market.txt", &text)], &sofr()).unwrap();
    assert_abs_diff_eq!(rate(file.market().curve(), "2025-06-18", "2025-09-17"), 0.041, epsilon = 1e-11);
    assert_mentions(file.passed_over(), &["line 2", "its period has begun"]);
    assert_mentions(file.inferences(), &["no convexity"]);
    assert_eq!(file.warnings(), [""; 0]);
}

#[test]
fn an_index_of_ones_own_states_its_conventions_and_holidays() {
    let settings = "format = 1\ndate = 2025-01-15\nindex = \"SEK-STIBOR-3M\"\nfixing = \"in-advance\"\n\
                    floating_period = \"3M\"\nfloating_day_count = \"Act/360\"\nfixed_day_count = \"30/360\"\n\
                    spot_lag = 2\nholidays = [2025-01-16, 2025-06-06]\n";
    let files = |settings| {
        [("market.toml", settings), ("curve.csv", "term,par_rate\n3M,0.025\n2Y,0.024\n"), ("caps.csv", CAPS)]
    };
    let file = read_market_texts(&files(settings), &ReadOptions::default()).unwrap();
    assert_eq!(file.conventions().index, "SEK-STIBOR-3M");
    assert_abs_diff_eq!(rate(file.market().curve(), "2025-01-20", "2025-04-21"), 0.025, epsilon = 1e-11);
    assert_description_reads_back(&file, &files(settings));
    let unstated = settings.replace("fixing = \"in-advance\"\n", "");
    let refusal = read_market_texts(&files(&unstated), &ReadOptions::default()).unwrap_err().to_string();
    assert!(refusal.contains("An index of your own needs fixing"), "{refusal}");
}

proptest! {
    #![proptest_config(seeded(fuzz_cases() / 3))]

    #[test]
    fn damaged_fixings_never_panic(edits in prop::collection::vec((0..FED.len(), "[ -~\n]{0,3}"), 1..6)) {
        let mut text = FED.to_owned();
        for (at, letters) in edits {
            let at = at.min(text.len() - 1);
            text.replace_range(at..=at, &letters);
        }
        if let Ok(read) = fixings(&text) {
            prop_assert!(read.entries().all(|(.., rate)| (-0.2..=1.0).contains(&rate)));
        }
    }
}
