//! CMS quotes.

mod common;

use common::{CAPS, CURVE, assert_mentions, assert_refused, sofr};
use core_types::Result;
use market_files::{MarketFile, read_market_texts};

const QUOTES: &str = "type,start,end,swap_tenor,short_tenor,strike,spread_bp,premium_bp,weight
cms-swap,,5Y,2Y,,,-12.5,,
cms-floor,1Y,5,18M,,3%,,88,2
cms-spread-cap,0,5Y,5Y,2Y,0.005,,41.5,
";

fn read(cms: &str) -> Result<MarketFile> {
    read_market_texts(&[("curve.csv", CURVE), ("caps.csv", CAPS), ("cms.csv", cms)], &sofr())
}

#[test]
fn each_type_reads_in_any_unit_and_locale() {
    let continental = QUOTES.replace(',', ";").replace('.', ",");
    for text in [QUOTES, &continental, &QUOTES.replace("_bp", " (bp)").replace("swap_tenor", "Swap tenor")] {
        let file = read(text).unwrap();
        let quotes = file.market().cms_quotes().iter().map(|it| format!("{it}: {:.5} × {}", it.value, it.weight));
        let wanted = [
            "cms-swap 5Y on 2Y: -0.00125 × 1",
            "cms-floor 1Y to 5Y on 18M at 3%: 0.00880 × 2",
            "cms-spread-cap 5Y on 5Y-2Y at 0.5%: 0.00415 × 1",
        ];
        assert_eq!((quotes.collect::<Vec<_>>(), file.warnings()), (wanted.map(str::to_owned).to_vec(), &[][..]));
    }
}

#[test]
fn a_bad_row_is_named_with_its_fault() {
    for (from, to, wanted) in [
        ("cms-floor", "cms-flor", ["line 3", "did you mean `cms-floor`"]),
        ("premium_bp", "premium", ["line 3", "a premium, in decimals"]),
        ("0.005", "0.5", ["line 4", "a strike, in decimals"]),
        ("5Y,2Y,0.005", "5Y,,0.005", ["line 4", "needs `short_tenor`"]),
        ("5Y,2Y,0.005", "2Y,5Y,0.005", ["line 4", "short_tenor must lie between"]),
        ("2Y,,,-12.5", "2Y,,4%,-12.5", ["line 2", "takes no `strike`"]),
        ("1Y,5,18M", "6Y,5,18M", ["line 3", "end after it starts"]),
        ("18M", "soon", ["line 3", "whole months or years"]),
        ("41.5,\n", "41.5,\ncms-swap,0,5Y,2Y,,,-11,,\n", ["line 5", "quoted twice"]),
    ] {
        assert_refused(read(&QUOTES.replace(from, to)), &wanted);
    }
}

#[test]
fn a_missing_quote_and_a_column_of_ones_own_are_passed_over() {
    let file = read(&QUOTES.replace("-12.5", "#N/A").replace("weight", "wieght")).unwrap();
    assert_eq!(file.market().cms_quotes().len(), 2);
    assert_mentions(file.warnings(), &["line 2: passed over a CMS quote"]);
    assert_mentions(file.warnings(), &["did you mean `weight`"]);
}

#[test]
fn a_file_of_that_name_that_holds_something_else_is_passed_over() {
    for other in [
        "id,type,start,end,swap_tenor,spread\na,cms-swap,0,5Y,2Y,0.001\n",
        "type,expiry,tenor,spread\nswap,5Y,2Y,0.001\n",
        "term,10Y\n5Y,12\n",
    ] {
        let file = read(other).unwrap();
        assert!(file.market().cms_quotes().is_empty());
        assert_mentions(file.warnings(), &["cms.csv: passed over"]);
    }
}
