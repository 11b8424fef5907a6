use crate::{model, on_paths, price_one};
use sabr_lmm::{Draws, Estimate, PriceOptions, Settings, Side, Tolerance, Trade, TradePrice, price};

fn within(tolerance: &str, settings: Settings) -> PriceOptions {
    PriceOptions::default().simulation(settings).tolerance(tolerance.parse().unwrap())
}

#[test]
fn a_tolerance_is_met_and_gives_the_plain_run_on_as_many_paths() {
    let book = [Trade::bermudan_swaption(Side::Payer, 1.0, 4.0, 0.035), Trade::cap(1.0, 3.0, 0.05)];
    let found = price(&model("rebonato"), &book, &within("0.3%", Settings::default().threads(1)).greeks(true)).unwrap();
    assert!(found.trades.iter().all(|it| it.std_error <= 0.003 * it.price) && found.warnings.is_empty());
    assert_eq!(found.trades, price(&model("rebonato"), &book, &on_paths(found.paths).greeks(true)).unwrap().trades);
}

#[test]
fn one_out_of_reach_is_refused_or_else_given_the_most_paths_and_a_warning() {
    let run = |settings| price(&model("cev"), &[Trade::cap(1.0, 2.0, 0.03)], &within("1e-12", settings));
    assert!(run(Settings::default()).unwrap_err().to_string().contains("past the limit"));
    let capped = run(Settings::default().paths(10_000)).unwrap();
    assert!(capped.paths == 10_000 && capped.warnings[0].contains("not met"), "{capped:?}");
    assert!(["0", "-1%", "nan", "inf", "tight"].iter().all(|text| text.parse::<Tolerance>().is_err()));
}

#[test]
fn intervals_still_cover_when_the_errors_decide_the_paths() {
    const SEEDS: u64 = 400;
    let (model, caplet) = (model("cev"), Trade::cap(1.0, 1.5, 0.035));
    let figures = |it: TradePrice| {
        let risk = it.risk.unwrap();
        [Estimate::new(it.price, it.std_error), Estimate::new(risk.vegas[2], risk.vega_std_errors[2])]
    };
    let precise = figures(price_one(&model, &caplet, &on_paths(1 << 21).greeks(true)));
    for draws in [Draws::Sobol, Draws::Pseudo] {
        let settings = |seed: u64| Settings::default().draws(draws).seed(seed).threads(1);
        // Stopping is most selective where the tolerance is just the error of some run.
        let usual = |seed| price_one(&model, &caplet, &on_paths(16).simulation(settings(seed).paths(8192))).std_error;
        let tolerance = ((SEEDS..SEEDS + 10).map(usual).sum::<f64>() / 10.0).to_string();
        let run = |seed| figures(price_one(&model, &caplet, &within(&tolerance, settings(seed)).greeks(true)));
        let runs: Vec<_> = (0..SEEDS).map(run).collect();
        for (n, precise) in precise.iter().enumerate() {
            let covers = |run: &&[Estimate; 2]| (run[n].value - precise.value).abs() < 1.96 * run[n].std_error;
            let share = runs.iter().filter(covers).count() as f64 / SEEDS as f64;
            // Three standard errors of a binomial share.
            assert!((share - 0.95).abs() < 3.0 * (0.95 * 0.05 / SEEDS as f64).sqrt(), "{draws:?}, figure {n}: {share}");
        }
    }
}
