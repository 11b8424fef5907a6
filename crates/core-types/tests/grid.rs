//! Naming times, and valuing swaps, on a grid.

use approx::assert_relative_eq;
use core_types::{Date, ForwardCurve, Strike, Swap, Time, document};

fn dated() -> ForwardCurve {
    let today = Date::new(2024, 3, 19).unwrap();
    let times: Vec<f64> = (0..=40).map(|i| today.years_until(today.add_months(3 * i).unwrap())).collect();
    ForwardCurve::builder(times, 0.04).calendar(today, 3).build().unwrap()
}

#[test]
fn labels_years_and_dates_name_the_same_grid_date() {
    for text in ["5Y", "60 MO", "4y12m", "5", "2029-03-19"] {
        assert_eq!(dated().index_of(text.parse::<Time>().unwrap()), Ok(20), "{text}");
    }
}

#[test]
fn a_time_off_the_grid_is_refused_with_its_neighbours() {
    let message = |time: &str| dated().index_of(time.parse::<Time>().unwrap()).unwrap_err().to_string();
    assert!(message("4M").contains("3M (2024-06-19) and 6M (2024-09-19)"));
    assert!(message("2029-03-20").contains("off the grid"));
    assert!(message("11Y").contains("past the horizon"));
    assert!(message("2020-01-01").contains("in the past"));
}

#[test]
fn a_floating_leg_telescopes() {
    let curve = dated();
    let swap = curve.swap(2.0, 7.0, None).unwrap();
    let floating = curve.swap_rate(swap).unwrap() * curve.annuity(swap).unwrap();
    assert_relative_eq!(floating, curve.discounts()[8] - curve.discounts()[28], max_relative = 1e-13);
}

#[test]
fn an_odd_fixed_period_comes_first() {
    assert_eq!(Swap::new(1, 6, 2).unwrap().fixed_periods().collect::<Vec<_>>(), [(1, 2), (2, 4), (4, 6)]);
}

#[test]
fn strikes_parse_with_their_units() {
    assert_eq!("ATM - 50bp".parse(), Ok(Strike::Offset(-0.005)));
    assert_eq!("4%".parse(), Ok(Strike::Rate(0.04)));
    assert!("atm+50".parse::<Strike>().is_err());
}

#[test]
fn documents_name_the_key_at_fault() {
    let value = document::parse_toml("format = 1\nday = 2024-03-19\n[curve]\ntimes = [0, nan]\nbassis = 1").unwrap();
    let top = document::Table::top(&value).unwrap();
    assert_eq!(top.required::<Date>("day"), Date::new(2024, 3, 19));
    let curve: document::Table = top.required("curve").unwrap();
    assert!(curve.required::<Vec<f64>>("times").unwrap_err().to_string().starts_with("curve.times[1]"));
    assert!(curve.allow(&["times", "basis"]).unwrap_err().to_string().contains("did you mean `basis`"));
}

#[test]
fn an_uneven_grid_gives_the_right_fixed_dates_or_none() {
    let curve = ForwardCurve::builder([0.0, 0.25, 0.5, 0.75, 1.0, 2.0, 3.0], 0.05).build().unwrap();
    let dates = |from, to| curve.swap(from, to, None).map(|swap| swap.fixed_periods().collect::<Vec<_>>());
    assert_eq!(dates(0.0, 1.0).unwrap(), [(0, 4)]);
    assert_eq!(dates(0.75, 3.0).unwrap(), [(3, 4), (4, 5), (5, 6)]);
    assert!(dates(0.0, 3.0).unwrap_err().to_string().contains("fixed_period"));
    assert!(ForwardCurve::flat(0.05, 1.0, 5).unwrap().swap(0.0, 5.0, Some(Time::Months(13))).is_err());
}
