//! Which curve, which surface and which day: made-up markets that hold more than one of each.

mod common;

use approx::assert_abs_diff_eq;
use common::*;
use core_types::Result;
use market_files::{MarketFile, read_market_texts};

const SWAPTIONS: (&str, &str) = ("swaptions.csv", "expiry,tenor,normal_vol\n1Y,2Y,0.0091\n");
const OIS: &str = "term,par_rate\n1Y,2%\n5Y,2%\n";
const SWAPS: &str = "term,rate\n1Y,3%\n5Y,3%\n";

fn market(files: &[(&str, &str)], settings: &str) -> Result<MarketFile> {
    read_market_texts(files, &with(sofr(), settings))
}

fn par_rate(file: &MarketFile, years: f64) -> f64 {
    let curve = file.market().curve();
    curve.swap_rate(curve.swap(0.0, years, None).unwrap()).unwrap()
}

#[test]
fn an_overnight_curve_discounts_a_term_index_and_never_projects_it() {
    let euribor = &format!("index=EUR-EURIBOR-6M {ON_THE_GRID}");
    for (overnight, own) in
        [("ois.csv", "irs.csv"), ("ESTR curve.csv", "Euribor6M swaps.csv"), ("eonia.csv", "swap rates.csv")]
    {
        let file = market(&[(overnight, OIS), (own, SWAPS), SWAPTIONS], euribor).unwrap();
        assert_abs_diff_eq!(par_rate(&file, 5.0), 0.03, epsilon = 1e-12);
        assert_abs_diff_eq!(file.market().curve().discounts()[2], 1.0 / (1.0 + 0.02 * 365.0 / 360.0), epsilon = 1e-12);

        assert_refused(market(&[(overnight, OIS), SWAPTIONS], euribor), &[overnight, "EUR-EURIBOR-6M", "--curve"]);
    }
    let insisted = market(&[("ois.csv", OIS), SWAPTIONS], "index=EUR-EURIBOR-6M curve=ois").unwrap();
    assert_mentions(insisted.warnings(), &["ois.csv", "all the same"]);
}

#[test]
fn another_indexs_tables_are_named_and_left_out() {
    let files = [
        ("Term SOFR curve.csv", "term,par_rate\n5Y,5%\n"),
        ("SOFR curve.csv", OIS),
        ("Term SOFR caps.csv", CAPS),
        SWAPTIONS,
    ];
    let file = market(&files, "").unwrap();
    assert_eq!((file.market().quotes().len(), (par_rate(&file, 5.0) * 1e6).round()), (1, 2e4));
    assert_mentions(file.passed_over(), &["Term SOFR curve.csv", "in favour of"]);
    assert_mentions(file.warnings(), &["Term SOFR caps.csv", "labelled term SOFR"]);
    assert_refused(market(&[files[0], SWAPTIONS], ""), &["labelled term SOFR"]);

    let files = [("curve.csv", CURVE), ("Euribor 3M caps.csv", CAPS), SWAPTIONS];
    assert_mentions(market(&files, "index=EUR-EURIBOR-6M").unwrap().warnings(), &["labelled EURIBOR 3M"]);
}

#[test]
fn cash_and_swaps_on_two_sheets_make_one_curve() {
    let cash = "Term,Rate\n3M,4.4\n6M,4.3\n12M,4.25\n";
    let swaps = "Term,Rate\n1Y,4.2\n5Y,3.9\n";
    let whole =
        read("curve.csv", "term,type,par_rate\n3M,cash,4.4%\n6M,cash,4.3%\n1Y,swap,4.2%\n5Y,swap,3.9%\n", "").unwrap();
    let stacked = format!("Deposits\n{cash}\nSwaps\n{swaps}");
    for curve in [&[("cash.csv", cash), ("swaps.csv", swaps)][..], &[("rates.csv", stacked.as_str())]] {
        let file = market(&[curve, &[("caps.csv", CAPS)]].concat(), "").unwrap();
        assert_eq!(file.market(), whole.market());
        assert_mentions(file.passed_over(), &["1 deposit as long as the first swap"]);
    }
}

#[test]
fn a_setting_that_changes_nothing_is_reported() {
    let idle = "curve_type=par-rate vol_type=black vol_unit=bp rate_unit=percent quote_shift=0.02 strike_type=offset \
                strike_unit=bp grid_rows=tenor sheet=x skip=none quote_tag=x";
    let caps = "term,strike,normal_vol (%)\n1Y,2%,1.01\n";
    for setting in idle.split_whitespace() {
        let flag = format!("--{}", setting.replace('_', "-").replace('=', " "));
        let file = market(&[("curve.csv", "term,discount\n5Y,0.8\n"), ("caps.csv", caps)], setting).unwrap();
        assert_mentions(file.warnings(), &[&flag, "not applied"]);
    }
    let agreeing = read("caps.csv", caps, "curve_type=zero-rate vol_type=normal vol_unit=percent strike_unit=percent");
    assert_eq!(agreeing.unwrap().warnings(), [""; 0]);
}

#[test]
fn an_offset_in_a_files_name_is_read() {
    let grid = |vol: u32| format!("expiry,2Y\n1Y,{vol}\n");
    let wanted =
        ["atm-50bp: 0.0089", "atm: 0.0091", "atm+50bp: 0.0096"].map(|it| format!("swaption 1Yx2Y at {it} Normal"));
    for names in [
        "cube_minus50 cube_atm cube_plus50",
        "swaptions_m50 swaptions swaptions_p50",
        "vols_-50 vols_0 vols_50",
        "ATM-50bp ATM ATM+50bp",
        "atm_minus_50bps_vols atm_vols atm_plus_50bps_vols",
        "swpnDown50 swpnAtm swpnUp50",
    ] {
        let files: Vec<_> =
            names.split(' ').zip([89, 91, 96]).map(|(name, vol)| (format!("{name}.csv"), grid(vol))).collect();
        let files: Vec<_> =
            files.iter().map(|(name, text)| (name.as_str(), text.as_str())).chain([("curve.csv", CURVE)]).collect();
        assert_eq!(quotes(&market(&files, "vol_type=normal").unwrap()), wanted, "{names}");
    }
    for name in ["swaptions-2025-01-15.csv", "swaptions-2.csv", "swaptions_v10.csv"] {
        assert_eq!(quotes(&read(name, &grid(91), "vol_type=normal").unwrap()), wanted[1..2], "{name}");
    }
}

#[test]
fn only_the_markets_day_is_read() {
    let wanted = market(&[("curve.csv", CURVE), SWAPTIONS], "").unwrap();
    let by_row = ("zero curve.csv", "Date,1Y,5Y,10Y\n2025-01-14,5,5,5\n2025-01-15,4,3.7,3.8\n2025-01-16,6,6,6\n");
    let long = "date,term,zero_rate\n2025-01-14,1Y,5\n2025-01-15,1Y,4\n2025-01-15,5Y,3.7\n2025-01-15,10Y,3.8\n";
    let pairs = ("swaptions.csv", "Date,1Yx2Y,1Yx5Y\n2025-01-14,0.008,0.008\n2025-01-15,0.0091,\n");
    let listed =
        ("swaptions.csv", "as of date,expiry,tenor,normal_vol\n2025-01-14,1Y,2Y,0.008\n2025-01-15,1Y,2Y,0.0091\n");
    let by_file = [("curve_20250114.csv", "term,zero_rate\n5Y,5%\n"), ("curve_20250115.csv", CURVE), SWAPTIONS];
    for files in [&[by_row, pairs][..], &[("curve.csv", long), listed], &by_file] {
        assert_eq!(market(files, "").unwrap().market(), wanted.market(), "{files:?}");
    }
    assert_refused(market(&[by_row, SWAPTIONS], "date=2025-01-17"), &["nothing is dated 2025-01-17", "2025-01-14 to"]);
    assert_mentions(market(&[by_file[0], SWAPTIONS], "").unwrap().warnings(), &["its name says 2025-01-14"]);
}

#[test]
fn differences_are_refused_until_declared_and_then_added() {
    let outright = read("swaptions.csv", "Normal vol (bp)\nExpiry,Tenor,-50,ATM,+50\n1Y,2Y,88.5,91,91\n", "").unwrap();
    for differences in [
        "Normal vol (bp)\nExpiry,Tenor,-50,ATM,+50\n1Y,2Y,-2.5,91,0\n",
        "expiry,tenor,offset_bp,normal_vol\n1Y,2Y,-50,-0.00025\n1Y,2Y,0,0.0091\n1Y,2Y,50,0\n",
        "Normal vol\nExpiry,2Y\n1Y,91\n\nSmile\nExpiry,Tenor,-50,ATM,+50\n1Y,2Y,-2.5,0,0\n",
    ] {
        assert_refused(read("swaptions.csv", differences, ""), &["differences", "--smile-type"]);
        assert_eq!(read("swaptions.csv", differences, "smile_type=difference").unwrap().market(), outright.market());

        let with_caps = market(
            &[("curve.csv", CURVE), ("caps.csv", CAPS), ("swaptions.csv", differences)],
            "smile_type=difference",
        );
        assert_eq!(quotes(&with_caps.unwrap())[..4], quotes(&read("caps.csv", CAPS, "").unwrap()));
    }
    assert_refused(read("caps.csv", CAPS, "smile_type=difference"), &["need an at-the-money quote"]);
}

#[test]
fn a_maturity_is_an_end_only_where_the_numbers_show_it() {
    let read = |heading: &str, rows: &[(&str, &str)]| {
        let rows: String = rows.iter().map(|(expiry, other)| format!("{expiry},{other},0.01\n")).collect();
        let file = read("swaptions.csv", &format!("expiry,{heading},normal_vol\n{rows}"), "").unwrap();
        (file.market().quotes()[0].instrument.to_string(), file.warnings().len())
    };
    assert_eq!(read("maturity", &[("1Y", "3Y"), ("2Y", "4Y")]), ("swaption 1Yx2Y".into(), 1));
    assert_eq!(read("maturity", &[("1Y", "3Y"), ("5Y", "3Y")]), ("swaption 1Yx3Y".into(), 0));
    assert_eq!(read("maturity", &[("1Y", "10Y"), ("2Y", "10Y")]), ("swaption 1Yx10Y".into(), 1));
    assert_eq!(read("swap end", &[("1Y", "10Y"), ("2Y", "10Y")]), ("swaption 1Yx9Y".into(), 0));
    assert_eq!(read("tenor", &[("1Y", "3Y"), ("2Y", "4Y")]), ("swaption 1Yx3Y".into(), 0));
}

#[test]
fn terms_in_days_are_counted_as_systems_and_calendars_count_them() {
    for (days, term) in
        [(90, "3M"), (181, "6M"), (540, "18M"), (1_800, "5Y"), (1_826, "5Y"), (2_520, "7Y"), (3_650, "10Y")]
    {
        for text in [format!("term,normal_vol\n{days}D,0.01\n"), format!("term (days),normal_vol\n{days},0.01\n")] {
            assert_eq!(quotes(&read("caps.csv", &text, "").unwrap()), [format!("cap {term} at atm: 0.01 Normal")]);
        }
    }
}

#[test]
fn what_is_quoted_beside_volatilities_is_not_taken_for_them() {
    let vols = "Normal vol (bp)\nExpiry,2Y\n1Y,91\n";
    for title in ["Straddle premiums (bp)", "ATM forward rates", "Vega"] {
        let file = read("swaptions.csv", &format!("{vols}\n{title}\nExpiry,2Y,5Y\n1Y,140,300\n"), "").unwrap();
        assert_eq!(quotes(&file), ["swaption 1Yx2Y at atm: 0.0091 Normal"], "{title}");
        assert_mentions(file.warnings(), &[title, "passed over"]);
    }
    assert_refused(read("swaptions.csv", ",Vol,Premium\nExpiry,2Y,2Y\n1Y,91,140\n", ""), &["comes twice", "[[table]]"]);
}

#[test]
fn a_black_surface_is_not_merged_into_a_normal_one() {
    let both = "expiry,tenor,offset_bp,normal_vol,black_vol\n1Y,2Y,0,0.009,0.2\n1Y,2Y,50,,0.21\n2Y,2Y,0,,0.2\n";
    let file = read("swaptions.csv", both, "").unwrap();
    assert_eq!(quotes(&file), ["swaption 1Yx2Y at atm: 0.009 Normal"]);
    assert_mentions(file.passed_over(), &["3 Black quotes"]);
    assert_eq!(read("swaptions.csv", both, "vol_type=black").unwrap().market().quotes().len(), 3);
}

#[test]
fn a_unit_at_the_edge_of_its_range_is_doubted_until_confirmed() {
    for (name, text, setting) in [
        ("curve.csv", "term,zero_rate\n5Y,0.45\n", "rate_unit=percent"),
        ("curve.csv", "term,zero_rate\n5Y,60\n", "rate_unit=bp"),
        ("caps.csv", "term,normal_vol\n5Y,3.5\n", "vol_unit=percent"),
        ("caps.csv", "term,black_vol\n5Y,2.2\n", "vol_unit=decimal"),
        ("caps.csv", "term,strike,normal_vol\n5Y,50,0.01\n", "strike_unit=bp"),
    ] {
        let flag = format!("--{}", setting.replace('_', "-").replace('=', " "));
        assert_mentions(read(name, text, "").unwrap().warnings(), &[name, &flag]);
        assert_eq!(read(name, text, setting).unwrap().warnings(), [""; 0], "{text}");
    }
}

#[test]
fn a_repeated_warning_is_counted() {
    let rows: String = (1..=40).map(|year| format!("{year}Y,0.05,0.5,,0.3\n")).collect();
    let file = read("caplets.csv", &format!("expiry,alpha,beta,rho,nu\n6M,0.05,0.5,0,0.3\n{rows}"), "").unwrap();
    assert!(matches!(file.warnings(), [only] if only.contains("40 times")), "{:?}", file.warnings());
}
