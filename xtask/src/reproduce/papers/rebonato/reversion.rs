//! Figures 1 and 12: what a mean-reverting volatility with constant parameters (eq. 12) can and cannot fit.

use lmm_models::MeanReversion;
use sabr_formulas::Sabr;

use super::market::{self, INPUTS, MARKET};
use super::*;

fn reverting(curve: &ForwardCurve, like: Sabr, g: f64, h: f64, speed: f64) -> Result<Model> {
    let builder = Model::builder(Kind::Rebonato, curve.clone()).beta(like.beta).skew(like.rho).g(g).h(h);
    Ok(builder.mean_reversion(MeanReversion::new(speed)).rate_correlation(LOCKSTEP).build()?)
}

/// Figure 1.
pub fn hump() -> Result<Outcome> {
    let (market, stated) = (MARKET.get()?, market::nus()?);
    let like = Sabr::from(market.sabr_quotes()[0]);
    let nus = |h: f64, speed: f64| {
        let model = reverting(market.curve(), like, like.alpha, h, speed)?;
        let nu = |expiry| Ok(sabr_of(&Approximation::new(&model), &Strip::caplet(model.curve(), expiry)?)?.nu);
        anyhow::Ok(Series::computed(format!("reverting at {speed} a year"), each(market::expiries(), nu)?))
    };
    let best = each([0.02, 0.1, 0.5], |speed| {
        let [h] = least_squares([like.nu], |[h]| Ok(nus(h, speed)?.minus(&stated).values()))?;
        Ok(nus(h, speed)?.with_slack(1e-4))
    })?;
    let rises = best.iter().map(Series::rises).sum();
    Ok(Outcome::new(
        format!("{INPUTS} Beside it, at three speeds of reversion, the constant h whose ν comes nearest."),
        [market::nu_plot("A hump that mean reversion cannot make").of([&stated]).of(&best)],
        [Claim::always("Under mean reversion ν falls with expiry, and so has no hump", rises)],
    ))
}

/// Figure 12.
pub fn one_expiry() -> Result<Outcome> {
    const FORWARD: f64 = 0.04;
    const VOL: f64 = 0.15;
    const SPEED: f64 = 0.2;
    let captions = PAPER.table("captions")?;
    let caption = |name| captions.value("12", name);
    let sabr = Sabr::new(VOL, caption("beta")?).rho(caption("rho")?).nu(caption("nu")?);
    let curve = ForwardCurve::flat(FORWARD, 1.0, 6)?;
    let strip = Strip::caplet(&curve, caption("expiry")?)?.reaching(2f64.ln());
    let [g, h] = least_squares([sabr.alpha, sabr.nu], |[g, h]| {
        let found = sabr_of(&Approximation::new(&reverting(&curve, sabr, g, h, SPEED)?), &strip)?;
        Ok(vec![found.alpha - sabr.alpha, found.nu - sabr.nu])
    })?;
    let model = reverting(&curve, sabr, g, h, SPEED)?;
    let settings = Settings::default().paths(1 << 18).steps_per_year(12).measure(strip.own_measure());
    let (process, simulated) =
        (strip.process("SABR process", sabr)?, strip.simulated("mean-reverting", &model, &settings)?);
    let errors = simulated.minus(&process);
    Ok(Outcome::new(
        format!(
            "From the caption: five years, β = 1, ρ = −0.3 and ν = 50%. Stated: a forward of 4%, σ₀ = 15% and a \
             reversion speed of {SPEED}. The constants g = {g:.4} and h = {h:.4} match the expected integrated \
             variance to first order in ν²."
        ),
        [
            Plot::vols("The 5-year caplet", &strip.axis()).of([&process, &simulated]),
            Plot::vol_errors("Less the SABR process", &strip.axis()).of([&errors]),
        ],
        [Claim::at_most("Mean reversion fits one expiry within a vega", errors.largest(), VEGA, Unit::Bp)],
    ))
}
