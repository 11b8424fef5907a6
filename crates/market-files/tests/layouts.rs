//! The same made-up quotes, laid out as people do, read the same.

mod common;

use common::*;
use core_types::{Instrument, VolType};
use market_files::read_market_texts;

#[track_caller]
fn assert_all_read_as(name: &str, tidy: &str, layouts: &[&str]) {
    let expected = read(name, tidy, "").unwrap();
    for layout in layouts {
        let file = read(name, layout, "").unwrap_or_else(|error| panic!("{error}\n{layout}"));
        assert_eq!(file.market(), expected.market(), "{layout}");
        assert_eq!(file.warnings(), [""; 0], "{layout}");
    }
}

#[test]
fn caps() {
    assert_all_read_as(
        "caps.csv",
        CAPS,
        &[
            "Cap normal vol (bp)\r\nTerm,2.00%,4.00%\r\n1Yr,101,112.5\r\n18Mo,98,107\r\n",
            "Normal vol %\n;2,00%;4,00%\n12 MO;1,01;1,125\n1Y6M;0,98;1,07\nSource: desk\n",
            "Normal vol (bp) by strike (%)\n\nMaturity\t2\t4\n1\t101\t112.5\n1.5\t98\t107\n",
            "4%,2%,Term\n0.01125,0.0101,1Y\n0.0107,0.0098,18M\n",
            "Strike,1Y,18M\n2%,0.0101,0.0098\n4%,0.01125,0.0107\n",
            "sep=;\nTERM;STRIKE;NORMALVOL\n1y;0.02;101bp\n1y;0.04;112.5 bp\n1.5y;0.02;98bp\n1.5y;0.04;107bp\n",
            "Term,Strike,Normal Vol\n,%,bp\n1Y,2,101\n1Y,4,112.5\n18M,2,98\n18M,4,107\n",
            "Normal vols in bp\nterm,strike,bid,ask\n1Y,0.02,100,102\n1Y,0.04,112,113\n18M,0.02,98,98\n18M,0.04,106.1,107.9\n",
            "As of,2025-01-15\n\n,Term,2%,4%\n,2026-01-15,0.0101,0.01125\n\n,2026-07-17,0.0098,0.0107\n",
            "Term,2%,4%\n1Y,0.0101,0.01125\n# 2Y,0.5,0.5\nTerm,2%,4%\n18M,0.0098,0.0107\nAverage,0.01,0.011\n",
            "term,strike,vol,vol_type\n1Y,2%,101,normal\n1Y,4%,112.5,normal\n18M,2%,98,normal\n18M,4%,107,normal\n",
            "Normal vol, strike 2%\nterm,vol\n1Y,101\n18M,98\n\nStrike,4%\nterm,vol\n1Y,112.5\n18M,107\n",
            "Term (months),2%,4%,5%\n12,0.0101,0.01125,#N/A\n18,0.0098,0.0107,\n",
        ],
    );
}

#[test]
fn swaptions() {
    let tidy = "expiry,tenor,offset_bp,normal_vol\n6M,2Y,0,0.009\n6M,5Y,0,0.0091\n1Y,2Y,0,0.0092\n1Y,5Y,0,0.0093\n\
                6M,2Y,-25,0.0094\n1Y,5Y,-25,0.0095\n";
    assert_all_read_as(
        "swaptions.csv",
        tidy,
        &[
            "Normal vol (bp)\n\nATM\nExpiry,2Y,5Y\n6M,90,91\n1Y,92,93\n\nATM-25bp\nExpiry,2Y,5Y\n6M,94,\n1Y,n/a,95\n",
            "Normal vol (bp)\nExpiry \\ Tenor,2Y,5Y\nATM\n6M,90,91\n1Y,92,93\nATM - 25\n6M,94\n1Y,NaN,95\n",
            "Normal, ATM\n,2Y,5Y\n6M,90,91\n1Y,92,93\nOffset,-25\n,2Y,5Y\n6M,94,\n1Y,,95\n",
            "Normal vol\nTenor/Expiry,6M,1Y\n2Y,90,92\n5Y,91,93\n\u{2212}25 bp\nTenor/Expiry,6M,1Y\n2Y,94,\n5Y,,95\n",
            "Normal vol (bp)\nTenor;Expiry;-25bp;ATM\n2y;6m;94;90\n5y;6m;;91\n2y;1y;;92\n5y;1y;95;93\n",
            "Normal vol (bp)\nOption,Swap,ATM-25bp,ATM\n6M,2Y,94,90\n6M,5Y,,91\n1Y,2Y,,92\n1Y,5Y,95,93\n",
            "Normal vol (bp)\n,-25,ATM,+25\n6Mx2Y,94,90,\n6M x 5Y,,91,\n1Yx2Y,,92,\n1Yx5Y,95,93,\n",
            "Offset (bp),Expiry,2Y,5Y\n0,6M,0.009,0.0091\n0,1Y,0.0092,0.0093\n-25,6M,0.0094,\n-25,1Y,,0.0095\n",
        ],
    );
}

#[test]
fn curves() {
    let tidy = "date,discount\n2025-01-15,1\n2026-01-15,0.96\n2030-01-15,0.83\n";
    assert_all_read_as(
        "curve.csv",
        tidy,
        &[
            "\u{feff}USD SOFR discount curve,\n,\nMaturity Date,Discount Factor\n01/15/2026,0.96\n01/15/2030,0.83\n",
            "Date;DF\n15.01.2030;0,83\n15.01.2026;0,96\n",
            "Term,Zero rate,DiscountFactor\n1 Yr,4%,0.96\n60M,3.7%,0.83\n",
            ",discount\n15-Jan-26,0.96\n15-Jan-30,0.83\n",
            "date,discount\n46037,0.96\n20300115,83%\n",
            "Date,Term,Discount\n2025-01-15,1Y,0.96\n2025-01-15,5Y,0.83\n",
            "Discount factors\nEnd date,Value\n\"January 15, 2026\",0.96\n2030-01-15 00:00:00,0.83\n",
        ],
    );
    assert_all_read_as(
        "curve.csv",
        "term,par_rate\n1D,0.043\n6M,0.041\n5Y,0.0375\n",
        &[
            "Term,InstType,Mid\nON,CASH,4.3\n6 MO,SWAP,4.1\n5 YR,SWAP,3.75\n",
            "Par swap rates (%)\nTenor,Bid,Ask\n1D,4.3,4.3\n6M,4.0,4.2\n5Y,3.74,3.76\n",
        ],
    );
}

#[test]
fn one_file_can_hold_a_whole_market() {
    let stacked = format!("Zero curve\n{CURVE}\nCap volatilities\n{CAPS}");
    let file = read_market_texts(&[("today.csv", &stacked)], &sofr()).unwrap();
    assert_eq!(file.market(), read("caps.csv", CAPS, "").unwrap().market());
}

#[test]
fn an_atm_column_among_strikes_is_at_the_money() {
    let file = read("caps.csv", "Expiry,ATM strike,-1%,ATM,0%,5%\n1Y,0.04,0.012,0.009,0.011,0.01\n", "").unwrap();
    let expected = ["atm: 0.009", "-1%: 0.012", "0%: 0.011", "5%: 0.01"].map(|end| format!("cap 1Y at {end} Normal"));
    assert_eq!(quotes(&file), expected);
    assert_mentions(file.inferences(), &["caps.csv: line 1, column 2", "passed over the column"]);
}

#[test]
fn shifts_come_from_a_column_a_title_or_the_settings() {
    for (text, settings) in [
        ("term,strike,black_vol,shift\n1Y,0.01,0.25,0.02\n", ""),
        ("Shifted lognormal vol (%), shift 2%\nterm,1%\n1Y,25\n", ""),
        ("Black vol\nShift (%),2\nterm,1%\n1Y,25\n", ""),
        ("term,strike,black_vol\n1Y,0.01,0.25\n", "quote_shift=2%"),
    ] {
        assert_eq!(quotes(&read("caps.csv", text, settings).unwrap()), ["cap 1Y at 1%: 0.25 Black { shift: 0.02 }"]);
    }
}

#[test]
fn a_unit_does_not_outlive_its_formula() {
    let file = read("caps.csv", "Normal vol (bp)\nTerm,3%\n1Y,95\nBlack vol\nTerm,3%\n2Y,0.25\n", "").unwrap();
    assert_eq!(quotes(&file), ["cap 1Y at 3%: 0.0095 Normal", "cap 2Y at 3%: 0.25 Black { shift: 0.0 }"]);
}

#[test]
fn of_two_types_for_one_option_normal_stays_unless_black_is_asked_for() {
    let both = "term,strike,normal_vol,black_vol\n1Y,0.04,0.01,0.25\n";
    let file = read("caps.csv", both, "").unwrap();
    assert_eq!(quotes(&file), ["cap 1Y at 4%: 0.01 Normal"]);
    assert_mentions(file.inferences(), &["1 Black quote", "--vol-type"]);
    assert_eq!(
        read("caps.csv", both, "vol_type=black").unwrap().market().quotes()[0].vol_type,
        VolType::Black { shift: 0.0 }
    );
}

#[test]
fn weights_caplets_and_sabr_parameters() {
    let file =
        read("caplets.csv", "expiry,strike,normal_vol,weight\n1Y,atm,0.01,0.5\n2Y,atm+50bp,0.01,\n", "").unwrap();
    let found: Vec<_> = file.market().quotes().iter().map(|quote| (quote.instrument, quote.weight)).collect();
    assert_eq!(found, [(Instrument::Caplet { expiry: 12 }, 0.5), (Instrument::Caplet { expiry: 24 }, 1.0)]);

    let file = read("caplets.csv", "expiry,alpha,beta,Vol of vol,rho,shift\n2Y,0.05,0.5,40%,-0.2,0.01\n", "").unwrap();
    let smile = file.market().sabr_quotes()[0];
    assert_eq!(
        (smile.expiry, smile.alpha, smile.beta, smile.rho, smile.nu, smile.shift),
        (24, 0.05, 0.5, -0.2, 0.4, 0.01)
    );
}

#[test]
fn everything_left_out_is_reported() {
    let text = "term,strike,normal_vol,wieght\n1Y,0.02,0.01,2\n1Y,0.02,0.01,2\n2Y,0.02,#N/A,2\n3Y,0.02,,2\n2W,0.02,0.01,2\nEnd\n";
    let file = read("caps.csv", text, "").unwrap();
    assert_eq!(file.market().quotes().len(), 1);
    assert_mentions(file.inferences(), &["caps.csv: line 3", "1 repeated quote"]);
    assert_mentions(file.inferences(), &["caps.csv: line 4", "2 missing quotes"]);
    assert_mentions(file.inferences(), &["caps.csv: line 7", "End"]);
    assert_mentions(file.warnings(), &["caps.csv: line 6", "whole number of months"]);
    assert_mentions(file.warnings(), &["caps.csv: line 1, column 4", "wieght"]);
}

#[test]
fn other_files_in_a_folder_are_passed_over() {
    let trades = "id,type,expiry,tenor,strike\na,swaption,1Y,5Y,0.03\n";
    let other = "term,strike,normal_vol\n1Y,0.02,0.02\n";
    let files = [("curve.csv", CURVE), ("caps.csv", CAPS), ("caps (old).csv", other), ("swaption trades.csv", trades)];
    let euro = ("EUR swaptions.csv", "expiry,tenor,normal_vol\n1Y,1Y,0.006\n");
    let file = read_market_texts(&[&files[..], &[euro, ("notes.txt", "\"")]].concat(), &sofr()).unwrap();
    assert_eq!(file.market(), read("caps.csv", CAPS, "").unwrap().market());
    assert_mentions(file.warnings(), &["caps (old).csv", "passed over"]);
    assert_mentions(file.warnings(), &["EUR swaptions.csv", "passed over"]);
    assert_mentions(file.inferences(), &["swaption trades.csv", "trades"]);
}
