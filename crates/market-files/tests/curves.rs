//! Grids, day counts and the bootstrap, on made-up curves.

mod common;

use approx::assert_abs_diff_eq;
use common::*;
use core_types::{Date, Fixing, Instrument, Quote, Strike, Time, VolType};
use market_files::{Compounding, CurveType, MarketBuilder, ReadOptions};

const PAR: [(f64, f64); 7] =
    [(1.0, 0.041), (2.0, 0.036), (3.0, 0.034), (5.0, 0.0345), (10.0, 0.037), (20.0, 0.04), (30.0, 0.039)];

fn builder(options: &ReadOptions) -> MarketBuilder {
    MarketBuilder::new(options)
        .quotes([Quote::new(Instrument::Cap { term: 12 }, Strike::ATM, 0.01, VolType::Normal).unwrap()])
}

#[test]
fn every_preset_reprices_its_par_rates_with_smooth_forwards() {
    let indices =
        ["USD-SOFR", "EUR-ESTR", "GBP-SONIA", "EUR-EURIBOR-6M", "EUR-EURIBOR-3M", "GBP-LIBOR-3M", "USD-LIBOR-3M"];
    for (index, level) in indices.into_iter().flat_map(|index| [(index, 0.0), (index, -0.042)]) {
        let rates = PAR.map(|(years, rate)| (years, rate + level));
        let single = builder(&with(sofr(), ON_THE_GRID).index(index)).curve(CurveType::ParRate, rates);
        let overnight = rates.map(|(years, rate)| (years, rate - 0.002));
        let dual = single.clone().curve(CurveType::ParRate, overnight).projection(CurveType::ParRate, rates);
        // An overnight swap pays yearly, so with a basis it is no swap of the grid.
        for builder in [single, dual].into_iter().take(if index.contains("IBOR") { 2 } else { 1 }) {
            let market = builder.build().unwrap().into_market();
            let curve = market.curve();
            for (years, rate) in rates {
                let swap = curve.swap(Time::Years(0.0), Time::Years(years), None).unwrap();
                assert_abs_diff_eq!(curve.swap_rate(swap).unwrap(), rate, epsilon = 1e-12);
            }
            let bends = curve.forwards().windows(3).map(|f| (f[0] - 2.0 * f[1] + f[2]).abs());
            assert!(bends.skip(8).all(|bend| bend < 5e-4), "{index}");
        }
    }
}

#[test]
fn the_grid_follows_the_index() {
    let file = builder(&sofr().index("EUR-EURIBOR-6M"))
        .curve(CurveType::Discount, [(0.5, 0.99), (1.0, 0.98)])
        .projection(CurveType::Discount, [(0.5, 0.985), (1.0, 0.97)])
        .build()
        .unwrap();
    let curve = file.market().curve();
    assert_eq!(curve.times(), [0.0, 181.0 / 365.0, 1.0]);
    assert_eq!(curve.accruals(), [181.0 / 360.0, 184.0 / 360.0]);
    assert_eq!(curve.fixed_accruals(), [0.5, 0.5]);
    assert_abs_diff_eq!(curve.forwards()[1], (0.985 / 0.97 - 1.0) * 360.0 / 184.0, epsilon = 1e-15);
    assert_abs_diff_eq!(curve.discounts()[2], 0.98, epsilon = 1e-15);
    assert_eq!((curve.fixing(), curve.date(), curve.fixed_period()), (Fixing::InAdvance, Some(today()), 1.0));
    assert!(!file.market().cap_convention().includes_first_period);
    assert_eq!((file.pillars()[2].discount, file.pillars()[2].projection), (0.98, Some(0.97)));
}

#[test]
fn thirty_360_years_are_whole_at_a_month_end() {
    let options = sofr().index("EUR-EURIBOR-6M").date(Date::new(2023, 8, 31).unwrap());
    let market = builder(&options).curve(CurveType::ParRate, PAR).build().unwrap().into_market();
    for year in market.curve().fixed_accruals().chunks(2) {
        assert_abs_diff_eq!(year[0] + year[1], 1.0, epsilon = 1e-14);
    }
}

#[test]
fn the_grid_ends_with_the_pillars_or_at_sixty_years() {
    let count = |end: Time| {
        builder(&sofr()).curve(CurveType::ZeroRate, [(end, 0.03)]).build().unwrap().market().curve().count()
    };
    assert_eq!(count(Date::new(2030, 1, 11).unwrap().into()), 20);
    assert_eq!(count(Date::new(2030, 1, 1).unwrap().into()), 19);
    assert_eq!(count(100.0.into()), 240);
}

#[test]
fn zero_rates_compound_as_asked() {
    for (compounding, expected) in [
        (Compounding::Continuous, (-0.1_f64).exp()),
        (Compounding::Annual, 1.05_f64.powi(-2)),
        (Compounding::Semiannual, 1.025_f64.powi(-4)),
        (Compounding::Quarterly, 1.0125_f64.powi(-8)),
        (Compounding::Simple, 1.0 / 1.1),
    ] {
        let file = builder(&sofr().compounding(compounding)).curve(CurveType::ZeroRate, [(2.0, 0.05)]).build().unwrap();
        assert_abs_diff_eq!(file.pillars()[1].discount, expected, epsilon = 1e-15);
    }
}

#[test]
fn short_par_rates_pay_once_and_futures_without_dates_are_set_aside() {
    let file =
        read("curve.csv", "term,type,rate\n1W,Deposit,4.3\n3M,Future,95.8\n6M,Swap,4.1\n2Y,Swap,3.9\n", ON_THE_GRID)
            .unwrap();
    assert_abs_diff_eq!(file.pillars()[1].discount, 1.0 / (1.0 + 0.043 * 7.0 / 360.0), epsilon = 1e-14);
    assert_abs_diff_eq!(file.pillars()[2].discount, 1.0 / (1.0 + 0.041 * 181.0 / 360.0), epsilon = 1e-14);
    assert_mentions(file.warnings(), &["curve.csv: line 3", "futures"]);
}

#[test]
fn a_mistyped_pillar_is_a_warning() {
    let file = read("curve.csv", "term,discount\n1Y,0.96\n15M,0.85\n18M,0.94\n2Y,0.92\n", "").unwrap();
    assert_mentions(file.warnings(), &["curve.csv", "forwards jump"]);
}

#[test]
fn the_builder_names_the_bad_entry() {
    assert_refused(builder(&sofr()).build(), &["no curve"]);
    assert_refused(
        builder(&sofr()).curve(CurveType::ZeroRate, [(1.0, 0.03), (2.0, f64::NAN)]).build(),
        &["curve[1]", "NaN"],
    );
    assert_refused(builder(&sofr()).curve(CurveType::ZeroRate, [(f64::NAN, 0.03)]).build(), &["curve[0]", "NaN"]);
}
