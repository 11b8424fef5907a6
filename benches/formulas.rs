//! The formulas, a swaption cube, and calibration.

use criterion::Criterion;
use sabr_lmm::approx::{Approximation, Rate};
use sabr_lmm::formulas::{Cev, Sabr, Vanilla};
use sabr_lmm::{CalibrationOptions, Fit, Model, OptionType, Result, calibrate, sample};
use std::hint::black_box;

fn one_expiry(criterion: &mut Criterion) -> Result<()> {
    let option = Vanilla::new(OptionType::Call, 0.04, 0.05, 10.0)?;
    let (sabr, price) = (Sabr::new(0.035, 0.5).rho(-0.3).nu(0.35), option.black(0.2, 0.02)?);
    let mut group = criterion.benchmark_group("formulas");
    group.bench_function("bachelier", |b| b.iter(|| black_box(option).bachelier(0.01)));
    group.bench_function("black", |b| b.iter(|| black_box(option).black(0.2, 0.02)));
    group.bench_function("implied black", |b| b.iter(|| option.implied_black_vol(black_box(price), 0.02)));
    group.bench_function("implied normal", |b| b.iter(|| option.implied_normal_vol(black_box(price))));
    group.bench_function("cev", |b| b.iter(|| Cev::new(0.04, 0.5).price(black_box(option))));
    group.bench_function("hagan", |b| b.iter(|| black_box(sabr).black_vol(0.04, 0.05, 10.0)));
    group.bench_function("hagan normal", |b| b.iter(|| black_box(sabr).normal_vol(0.04, 0.05, 10.0)));
    group.bench_function("arbitrage free", |b| b.iter(|| black_box(sabr).arbitrage_free_prices(0.04, 10.0, &[0.05])));
    group.bench_function("sabr process", |b| b.iter(|| black_box(sabr).process_prices(0.04, 10.0, &[0.05])));
    group.finish();
    Ok(())
}

fn swaption_cube(criterion: &mut Criterion) -> Result<()> {
    let model = Model::from_toml(include_str!("workloads/sabr-120/model.toml"))?;
    let years = [1.0, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0, 12.0, 15.0];
    let swaps = years.iter().flat_map(|expiry| years.map(|tenor| model.curve().swap(*expiry, expiry + tenor, None)));
    let rates = swaps.map(|swap| swap.map(Rate::Swap)).collect::<Result<Vec<_>>>()?;
    criterion
        .bench_function("swaption cube, 81 smiles", |b| b.iter(|| Approximation::new(&model).smiles(&rates).unwrap()));
    Ok(())
}

fn calibration(criterion: &mut Criterion) -> Result<()> {
    let market = sample::market()?.into_market();
    let mut group = criterion.benchmark_group("calibration to 10 years");
    group.sample_size(10);
    for (name, fit, paper) in [("caps, as published", Fit::Caps, true), ("joint, closed loop", Fit::Joint, false)] {
        let options = CalibrationOptions::default().fit(fit).paper(paper).horizon(10.0);
        group.bench_function(name, |b| b.iter(|| calibrate(&market, &options).unwrap()));
    }
    group.finish();
    Ok(())
}

fn main() -> Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    [one_expiry, swaption_cube, calibration].into_iter().try_for_each(|bench| bench(&mut criterion))
}
