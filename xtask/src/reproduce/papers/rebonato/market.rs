//! A stated market that agrees with the captions, and the paper's calibration to it (section 4).

use calibration::{CalibrationOptions, VolOfVolFit, calibrate};
use core_types::{CapConvention, Market, SabrQuote};
use sabr_formulas::Sabr;

use super::*;

pub const INPUTS: &str = "From the captions of figures 3 to 6: forwards of 4%, β = 0.75, ρ = −0.1, and ν at 4, 10, 20 \
    and 30 years. Stated: annual periods, a hump in ν at two years, and a σ₀ worth 15% of Black volatility at one \
    year, 18% at three and 12.2% at thirty. The model is the library's published fit, with eq. 31 for h.";

/// The expiry, `σ₀` as a Black volatility, and `ν` where no caption gives it.
const SMILES: [(u32, f64, Option<f64>); 11] = [
    (1, 0.150, Some(0.275)),
    (2, 0.175, Some(0.290)),
    (3, 0.180, Some(0.285)),
    (4, 0.180, None),
    (5, 0.177, Some(0.270)),
    (7, 0.170, Some(0.260)),
    (10, 0.160, None),
    (15, 0.145, Some(0.225)),
    (20, 0.135, None),
    (25, 0.128, Some(0.200)),
    (30, 0.122, None),
];
/// The paper asks only for factors near one. This is the band that Joshi and Rebonato (2003, section 8.6) set.
const NEAR_ONE: f64 = 0.05;

pub static MARKET: Shared<Market> = Shared::new(|| {
    let captions = PAPER.table("captions")?;
    let (forward, beta, rho) =
        (captions.value("3", "forward")?, captions.value("3", "beta")?, captions.value("3", "rho")?);
    let printed: Vec<(f64, f64)> = captions.column("expiry")?.into_iter().zip(captions.column("nu")?).collect();
    let quote = |(years, vol, stated): (u32, f64, Option<f64>)| {
        let printed = printed.iter().find(|(expiry, _)| *expiry == f64::from(years)).map(|(_, nu)| *nu);
        let mut quote = SabrQuote::default();
        (quote.expiry, quote.alpha, quote.beta, quote.rho) = (12 * years, vol * forward.powf(1.0 - beta), beta, rho);
        quote.nu = stated.or(printed).context("a caption is missing")?;
        Ok(quote)
    };
    Ok(Market::new(ForwardCurve::flat(forward, 1.0, 31)?, CapConvention::default(), vec![], each(SMILES, quote)?)?)
});

pub static MODEL: Shared<Model> = Shared::new(|| {
    let options = CalibrationOptions::default().paper(true).vol_of_vol_fit(VolOfVolFit::RootMeanSquare).horizon(31.0);
    let model = calibrate(MARKET.get()?, &options.rate_correlation(LOCKSTEP))?.model;
    Ok(model.to_builder().vol_correlation(LOCKSTEP).build()?)
});

pub fn expiries() -> Vec<f64> {
    SMILES.iter().map(|(years, ..)| f64::from(*years)).collect()
}

pub fn nus() -> Result<Series> {
    Ok(Series::given("stated market", MARKET.get()?.sabr_quotes().iter().map(|quote| quote.nu)))
}

/// The root mean square of `h` to each expiry.
pub fn fitted_nus() -> Result<Series> {
    let h = MODEL.get()?.h();
    let nus = expiries().into_iter().map(|expiry| h.root_mean_square(0.0, expiry));
    Ok(Series::computed("root mean square of the fitted h", nus).with_slack(0.005))
}

pub fn nu_plot(title: &str) -> Plot {
    Plot::new(title, &Axis::years("caplet expiry", &expiries()), "volatility of volatility", Unit::Percent)
}

/// Figure 2.
pub fn fit_of_h() -> Result<Outcome> {
    let (market, fitted) = (nus()?, fitted_nus()?);
    let miss = fitted.relative_to(&market).largest();
    let claim = Claim::at_most("One abcd function gives ν at every expiry", miss, NEAR_ONE, Unit::Percent);
    Ok(Outcome::new(INPUTS, [nu_plot("Market and fitted ν").of([&market, &fitted])], [claim]))
}

/// Figure 7.
pub fn correction_factors() -> Result<Outcome> {
    let model = MODEL.get()?;
    let factors = |label, values: &[f64]| Series::computed(label, values[1..].to_vec()).with_slack(0.02);
    let (xi, k) = (factors("ξ, on h", model.xi()), factors("k, on g", model.k()));
    let ones = Series::given("one", vec![1.0; xi.points.len()]);
    let near_one = |name: &str, factors: &Series| {
        Claim::at_most(format!("Every {name} is near one"), factors.minus(&ones).largest(), NEAR_ONE, Unit::Percent)
    };
    let axis = Axis::years("caplet expiry", &model.curve().caplet_times()[1..]);
    let plot = Plot::new("Correction factors", &axis, "factor", Unit::One).of([&xi, &k]);
    Ok(Outcome::new(INPUTS, [plot], [near_one("ξ", &xi), near_one("k", &k)]))
}

/// Figure 13. The quotes have another exponent than the fit, as a real market's would.
pub fn skew_by_expiry() -> Result<Outcome> {
    const TRUE_BETA: f64 = 0.5;
    let (market, mut skews, mut misses) = (MARKET.get()?, Vec::new(), Vec::new());
    for (quote, expiry) in market.sabr_quotes().iter().zip(expiries()) {
        let strip = Strip::caplet(market.curve(), expiry)?.reaching(0.5);
        let alpha = quote.alpha * strip.forward.powf(quote.beta - TRUE_BETA);
        let quotes = strip.hagan("quotes", Sabr::new(alpha, TRUE_BETA).rho(quote.rho).nu(quote.nu))?;
        let fitted = strip.fit_hagan(&quotes, quote.beta)?;
        skews.push(fitted.rho);
        misses.push(strip.hagan("fit", fitted)?.minus(&quotes).largest().value);
    }
    let skews = Series::computed("fitted with β = 0.75", skews).with_slack(1e-4);
    let stated = Series::given("the quotes' own, with β = 0.5", market.sabr_quotes().iter().map(|quote| quote.rho));
    let miss = Series::computed("misses", misses).largest();
    Ok(Outcome::new(
        "The stated market of figure 1, but with β = 0.5, quoted by Hagan's formula from 2.4% to 6.6%. Each smile is \
         then fitted with β fixed at the paper's 0.75.",
        [Plot::new("The fitted skew", &Axis::years("caplet expiry", &expiries()), "ρ", Unit::One)
            .of([&stated, &skews])],
        [
            Claim::at_most("ρ makes up for another β to a tenth of a vega", miss, 0.1 * VEGA, Unit::Bp),
            Claim::at_most("At a fixed β, ρ varies little with expiry", skews.range(), 0.1, Unit::One),
        ],
    ))
}
