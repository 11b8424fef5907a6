//! Made-up numbers in the format of the Open Source Risk Engine.

mod common;

use approx::assert_abs_diff_eq;
use common::*;
use core_types::Result;
use market_files::{MarketFile, ReadOptions, read_market_texts};

const FILE: &str = "\
# Synthetic
20250115 MM/RATE/EUR/0D/1D 0.029
20250115 MM/RATE/EUR/2D/6M 0.0265
20250115 IR_SWAP/RATE/EUR/2D/1D/1Y 0.024
20250115 IR_SWAP/RATE/EUR/2D/1D/5Y 0.023
20250115 IR_SWAP/RATE/EUR/2D/6M/1Y 0.026
20250115 IR_SWAP/RATE/EUR/2D/6M/5Y 0.025
20250115 IR_SWAP/RATE/EUR/2D/3M/5Y 0.024
20250115 ZERO/RATE/EUR/FUNDING/A360/5Y 0.03
20250115 FRA/RATE/EUR/1M/6M 0.026
20250115 FX/RATE/EUR/USD 1.1
20250115 CAPFLOOR/RATE_NVOL/EUR/2Y/6M/0/0/0.02 0.007
20250115 CAPFLOOR/RATE_NVOL/EUR/2Y/6M/1/1/0 0.0071
20250115 CAPFLOOR/RATE_NVOL/EUR/2Y/3M/0/0/0.02 0.008
20250115 SWAPTION/RATE_SLNVOL/EUR/1Y/2Y/ATM 0.2
20250115 SWAPTION/RATE_SLNVOL/EUR/1Y/2Y/Smile/-0.005 0.22
20250115 SWAPTION/SHIFT/EUR/2Y 0.02
2025-01-15,IR_SWAP/RATE/USD/2D/1D/5Y,0.041
2025-01-15,DISCOUNT/RATE/USD/USD-SOFR/2030-01-15,0.82
2025-01-15,SWAPTION/RATE_NVOL/USD/SOFR/1Y/2Y/ATM,0.0101
2025-01-15,CAPFLOOR/RATE_NVOL/USD/2Y/1D/0/0/0.04,0.0102
";

fn read(extra: &str, settings: &str) -> Result<MarketFile> {
    read_market_texts(&[("market.txt", &format!("{FILE}{extra}"))], &with(ReadOptions::default(), settings))
}

#[test]
fn a_term_rate_is_discounted_on_overnight_swaps() {
    let file = read("", &format!("index=EUR-EURIBOR-6M {ON_THE_GRID}")).unwrap();
    let curve = file.market().curve();
    assert_abs_diff_eq!(curve.forwards()[0], 0.0265, epsilon = 1e-12);
    assert_abs_diff_eq!(curve.discounts()[2], 1.0 / (1.0 + 0.024 * 365.0 / 360.0), epsilon = 1e-12);
    assert_abs_diff_eq!(curve.swap_rate(curve.swap(0.0, 5.0, None).unwrap()).unwrap(), 0.025, epsilon = 1e-12);
    assert_eq!(
        quotes(&file),
        [
            "cap 2Y at atm: 0.0071 Normal",
            "cap 2Y at 2%: 0.007 Normal",
            "swaption 1Yx2Y at atm-50bp: 0.22 Black { shift: 0.02 }",
            "swaption 1Yx2Y at atm: 0.2 Black { shift: 0.02 }",
        ]
    );
    assert_mentions(file.inferences(), &["market.txt: line 18", "4 lines in other currencies"]);
    assert_mentions(file.inferences(), &["market.txt: line 9", "curve FUNDING"]);
}

#[test]
fn the_curve_that_names_the_index_is_chosen_unless_another_is_asked_for() {
    let file = read("", "index=USD-SOFR").unwrap();
    assert_eq!((file.conventions().date, file.pillars()[1].discount), (today(), 0.82));
    assert_eq!(quotes(&file), ["cap 2Y at 4%: 0.0102 Normal", "swaption 1Yx2Y at atm: 0.0101 Normal"]);

    let funded = read("", "index=EUR-EURIBOR-6M curve=funding").unwrap();
    assert_abs_diff_eq!(funded.market().curve().discounts()[10], (-0.03 * 1826.0 / 360.0_f64).exp(), epsilon = 1e-14);
}

#[test]
fn bad_lines_are_named() {
    let euribor = "index=EUR-EURIBOR-6M";
    assert_refused(read("", ""), &["market.txt", "--index"]);
    assert_refused(read("", "index=GBP-SONIA"), &["no DISCOUNT, ZERO or IR_SWAP lines in GBP"]);
    assert_refused(read("", "index=USD-SOFR date=2025-01-16"), &["no line is dated 2025-01-16"]);
    assert_refused(read("", "index=USD-SOFR curve=none"), &["names no curve", "USD-SOFR"]);
    assert_refused(read("20250116 FX/RATE/EUR/USD 1.1", euribor), &["several dates", "--date"]);
    assert_refused(
        read("20250115 SWAPTION/RATE_NVOL/EUR/1Y/5Y/ATM", euribor),
        &["line 22", "a date, a key and a value"],
    );
    assert_refused(read("20250115 SWAPTION/RATE_NVOL/EUR/1Y/5Y/ATM nan", euribor), &["line 22", "nan"]);
    assert_refused(read("20250115 SWAPTION/RATE_NVOL/EUR/1Y/5Y/ATM -0.01", euribor), &["line 22", "-0.01"]);
    assert_refused(read("20250115 SWAPTION/RATE_SLNVOL/EUR/1Y/5Y/ATM 0.2", euribor), &["line 22", "--quote-shift"]);
}

fn alone(lines: &str, settings: &str) -> Result<MarketFile> {
    let text: String = lines.split_whitespace().map(|line| format!("15/01/25 {}\n", line.replace('=', " "))).collect();
    read_market_texts(&[("market.txt", &text)], &with(ReadOptions::default(), settings))
}

#[test]
fn basis_swaps_give_the_curve_that_the_indexs_own_swaps_would() {
    let common = "IR_SWAP/RATE/EUR/2D/1D/1Y=0 IR_SWAP/RATE/EUR/2D/1D/5Y=0 SWAPTION/RATE_NVOL/EUR/1Y/2Y/ATM=0.01";
    let three_months = "IR_SWAP/RATE/EUR/2D/3M/5Y=0.02";
    // With no discounting a spread adds its own days on Act/360 to five years of the fixed rate.
    let added = 0.001 * 1826.0 / 360.0 / 5.0;
    for (lines, wanted) in [
        (format!("{three_months} BASIS_SWAP/BASIS_SPREAD/6M/3M/EUR/5Y=0.001"), 0.02 + added),
        (format!("{three_months} BASIS_SWAP/BASIS_SPREAD/3M/6M/EUR/5Y=-0.001"), 0.02 + added),
        ("BASIS_SWAP/BASIS_SPREAD/6M/1D/EUR/EURIBOR_ESTER/5Y=0.001".to_owned(), added),
    ] {
        let file = alone(&format!("{common} {lines}"), &format!("index=EUR-EURIBOR-6M {ON_THE_GRID}")).unwrap();
        let curve = file.market().curve();
        assert_abs_diff_eq!(curve.swap_rate(curve.swap(0.0, 5.0, None).unwrap()).unwrap(), wanted, epsilon = 1e-12);
        assert!(file.warnings().iter().all(|warning| !warning.contains("swap the two")));
    }
    let backwards =
        alone(&format!("{common} {three_months} BASIS_SWAP/BASIS_SPREAD/3M/6M/EUR/5Y=0.001"), "index=EUR-EURIBOR-6M");
    assert_mentions(backwards.unwrap().warnings(), &["basis swaps 3M/6M", "swap the two tenors"]);
}

#[test]
fn tags_and_curve_names_are_matched_whole() {
    let swaption = "SWAPTION/RATE_NVOL/USD/1Y/2Y/ATM=0.01";
    let term_sofr = "DISCOUNT/RATE/USD/USD-SOFR-3M/01-02-2030=0.8";
    assert_refused(
        alone(&format!("{term_sofr} {swaption}"), "index=USD-SOFR"),
        &["no curve is plainly", "USD-SOFR-3M"],
    );
    let overnight = format!("{term_sofr} DISCOUNT/RATE/USD/USD1D/01-02-2030=0.82");
    let file = alone(&format!("{overnight} {swaption}"), "index=USD-SOFR").unwrap();
    assert_eq!((file.pillars()[1].date.to_string().as_str(), file.pillars()[1].discount), ("2030-02-01", 0.82));
    assert_refused(
        alone(&format!("DISCOUNT/RATE/USD/USD-SOFR/5Y=0.8 {swaption}"), "index=USD-LIBOR-3M"),
        &["--projection"],
    );

    let tagged =
        format!("{overnight} SWAPTION/RATE_SLNVOL/USD/2024B/1Y/2Y/Smile/0.01/R=0.2 SWAPTION/SHIFT/USD/2024B/2Y=0.03");
    assert_refused(alone(&tagged, "index=USD-SOFR"), &["--quote-tag 2024B"]);
    let file = alone(&tagged, "index=USD-SOFR quote_tag=2024b").unwrap();
    assert_eq!(quotes(&file), ["swaption 1Yx2Y at atm+100bp: 0.2 Black { shift: 0.03 }"]);
}
