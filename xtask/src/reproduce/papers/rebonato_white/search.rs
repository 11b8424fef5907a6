//! The search for the four inputs that the paper does not print.

use calibration::VolOfVolFit;
use swaption_approx::Weights;

use super::model::{DECAYS, Decays, LONG_NU, caplet_model, correlated};
use super::swaptions::SWAPTIONS;
use super::*;

/// It must be under the ten-year caplet's.
const LONG_NUS: [f64; 4] = [0.18, 0.21, 0.24, 0.27];
const RATE_DECAYS: [f64; 3] = [0.05, 0.1, 0.2];
const VOL_DECAYS: [f64; 3] = [0.02, 0.05, 0.1];
const CROSS_DECAYS: [f64; 3] = [0.01, 0.03, 0.1];

/// A point of the grid, and by what share it misses table 1 in the root mean square.
struct Trial {
    long_nu: f64,
    decays: Decays,
    miss: f64,
}

pub fn inputs() -> Result<Outcome> {
    let (table, swaptions) = (PAPER.table("table-1")?, SWAPTIONS.get()?);
    // Table 1 holds Hagan's formula fitted to the process. The fit's effect is taken once, at the inputs in use.
    let mut wanted = Vec::new();
    for (name, it) in swaptions {
        let fitted = it.strip.fit_hagan(&it.process, it.sabr.beta)?;
        let effects = [fitted.alpha / it.sabr.alpha, fitted.nu / it.sabr.nu, fitted.rho / it.sabr.rho];
        for (column, effect) in ["approx_alpha", "approx_nu", "approx_rho"].into_iter().zip(effects) {
            wanted.push(table.value(name, column)? / effect);
        }
    }
    let miss = |model: &Model| {
        let formulas = Approximation::new(model).weights(Weights::Frozen);
        let found = each(swaptions, |(_, it)| sabr_of(&formulas, &it.strip).map(|it| [it.alpha, it.nu, it.rho]))?;
        anyhow::Ok(
            root_mean_square(found.concat().iter().zip(&wanted).map(|(found, wanted)| found / wanted - 1.0)).value,
        )
    };

    let mut trials = Vec::new();
    for long_nu in LONG_NUS {
        let caplets = caplet_model(long_nu, VolOfVolFit::Weighted)?;
        for decays in grid() {
            let model = correlated(&caplets, decays)?;
            if model.loadings().repair().is_none() {
                trials.push(Trial { long_nu, decays, miss: miss(&model)? });
            }
        }
    }
    let least = |is_counted: &dyn Fn(&Trial) -> bool| {
        trials.iter().filter(|trial| is_counted(trial)).map(|trial| trial.miss).fold(f64::INFINITY, f64::min)
    };
    let in_use = least(&|trial| (trial.long_nu, trial.decays) == (LONG_NU, DECAYS));
    let by_nu = LONG_NUS.map(|long_nu| least(&|trial| trial.long_nu == long_nu));
    Ok(Outcome::new(
        format!(
            "Every combination of a long-run ν in {LONG_NUS:?}, and of λ in {RATE_DECAYS:?} for the rates, in {VOL_DECAYS:?} \
             for the volatilities and in {CROSS_DECAYS:?} between them; {} give a valid matrix. Each is held against the \
             approximate Σ₀, V and Φ of table 1's seven swaptions.",
            trials.len()
        ),
        [Plot::new(
            "The best point at each ν",
            &Axis::numbers("long-run ν", Unit::Percent, &LONG_NUS),
            "RMS miss",
            Unit::Percent,
        )
        .of([&Series::computed("least miss", by_nu).with_slack(2e-3)])],
        [Claim::at_most(
            "The inputs in use are the grid's best: they miss by no more",
            in_use,
            least(&|_| true),
            Unit::Percent,
        )],
    ))
}

fn grid() -> impl Iterator<Item = Decays> {
    let with_vols = RATE_DECAYS.into_iter().flat_map(|rates| VOL_DECAYS.map(|vols| (rates, vols)));
    with_vols.flat_map(|(rates, vols)| CROSS_DECAYS.map(|cross| Decays { rates, vols, cross }))
}
