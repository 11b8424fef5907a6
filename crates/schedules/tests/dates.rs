//! Calendars against a published list, and schedules against what must hold of any.

use core_types::{Date, IndexTerms};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use schedules::{Calendar, DayCount, RateIndex, Roll, Rules, Stub, TradeConventions};
use std::collections::{BTreeMap, BTreeSet};

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

fn rules(index: &str, own: TradeConventions) -> Rules {
    Rules::of_index(&IndexTerms { name: index.to_owned(), stated: Vec::new() }).unwrap().with(&own).unwrap()
}

#[test]
fn each_centres_holidays_are_the_reference_ones() {
    let text = std::fs::read_to_string("../../fixtures/reference/holidays.csv").unwrap();
    let mut centres = BTreeMap::<&str, BTreeSet<Date>>::new();
    for (centre, day) in text.lines().skip(1).filter_map(|line| line.split_once(',')) {
        centres.entry(centre).or_default().insert(date(day));
    }
    assert_eq!(centres.len(), 5);
    for (centre, wanted) in centres {
        let (calendar, first): (Calendar, _) = (centre.parse().unwrap(), *wanted.first().unwrap());
        let days = (0..=first.days_until(date("2060-12-31"))).map(|n| first.add_days(n).unwrap());
        let found: BTreeSet<Date> = days.filter(|day| !day.is_weekend() && !calendar.is_business_day(*day)).collect();
        assert_eq!(Vec::from_iter(found.symmetric_difference(&wanted)), [&first; 0], "{centre}");
    }
}

#[test]
fn calendars_join_and_take_holidays_of_ones_own() {
    let joined: Calendar = "target + Tokyo".parse().unwrap();
    assert_eq!(joined.to_string(), "TARGET+Tokyo");
    assert_eq!(joined.advance(date("2025-04-28"), 2).unwrap(), date("2025-05-02"));
    let own = joined.with_holidays([date("2025-05-02")]);
    assert_eq!(own.roll(date("2025-05-01"), Roll::Following).unwrap(), date("2025-05-07"));
    assert_eq!(own.roll(date("2025-05-01"), Roll::ModifiedPreceding).unwrap(), date("2025-05-07"));
    assert!("none".parse::<Calendar>().unwrap().is_business_day(date("2025-05-03")));
    assert!("Londn".parse::<Calendar>().unwrap_err().to_string().contains("did you mean `London`"));
}

#[test]
fn each_stub_goes_where_it_says() {
    for (stub, wanted) in [
        (Stub::ShortFirst, ["2025-10-15", "2026-10-15", "2027-10-15"].as_slice()),
        (Stub::LongFirst, &["2026-10-15", "2027-10-15"]),
        (Stub::ShortLast, &["2026-01-15", "2027-01-15", "2027-10-15"]),
        (Stub::LongLast, &["2026-01-15", "2027-10-15"]),
    ] {
        let rules = rules("EUR-ESTR", TradeConventions::default().stub(stub));
        let periods = rules.periods(date("2025-01-15"), date("2027-10-15"), Some(12), DayCount::Act360).unwrap();
        assert_eq!(Vec::from_iter(periods.iter().map(|period| period.end.to_string())), wanted, "{stub}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn periods_tile_the_trades_life_on_business_days(
        index in prop::sample::select(Vec::from_iter(RateIndex::presets())),
        stub in prop::sample::select(vec![Stub::ShortFirst, Stub::ShortLast, Stub::LongFirst, Stub::LongLast]),
        (start, length, months, end_of_month) in (0..4000, 20..4000, 1..13_u32, any::<bool>()),
    ) {
        let rules = rules(index, TradeConventions::default().stub(stub).end_of_month(end_of_month));
        let effective = date("2020-01-01").add_days(start).unwrap();
        let maturity = effective.add_days(length).unwrap();
        let periods = rules.periods(effective, maturity, Some(months), DayCount::ActAct).unwrap();
        let (first, last) = (periods[0].start, periods[periods.len() - 1].end);
        prop_assert_eq!((first, last), (rules.rolled(effective).unwrap(), rules.rolled(maturity).unwrap()));
        prop_assert!(periods.windows(2).all(|pair| pair[0].end == pair[1].start));
        for period in &periods {
            prop_assert!(period.start < period.end && period.end <= period.payment);
            prop_assert!(rules.calendar.is_business_day(period.end) && rules.calendar.is_business_day(period.payment));
        }
        let accrual: f64 = periods.iter().map(|period| period.accrual).sum();
        prop_assert!((accrual - DayCount::ActAct.year_fraction(first, last)).abs() < 1e-12);
    }
}
