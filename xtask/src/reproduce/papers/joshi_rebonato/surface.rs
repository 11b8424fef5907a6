//! Figures 17 to 22 and table XIII: one model fitted to a whole caplet surface (section 8.6).

use calibration::{CalibrationOptions, calibrate};
use core_types::{CapConvention, Instrument, Market, Quote, VolType};
use sabr_formulas::Sabr;
use vol_functions::StochasticAbcd;

use super::inputs::{coefficients as printed_coefficients, rescaled};
use super::*;

const INPUTS: &str = "The quotes are not published. The stated market has table IX's at-the-money volatilities, every \
    half year to ten years, on a flat 6% curve. Its smiles are Hagan's, with β = 0.75, no correlation and ν = 20% + \
    25% exp(−T / 2), from 4% to 8%, so neither fit is the model that made them. The fits are the library's published \
    method, and eq. 21 then matches the at-the-money quotes.";

const FORWARD: f64 = 0.06;
/// How far another optimum may move a fitted Black volatility at one year, where the fit is loosest.
const FIT_SLACK: f64 = 0.008;

struct Surface {
    quotes: Vec<(Strip, Series)>,
    only_d: Model,
    all: Model,
}

static SURFACE: Shared<Surface> = Shared::new(|| {
    let (table, curve) = (PAPER.table("table-9")?, ForwardCurve::flat(FORWARD, 0.5, 21)?);
    let quotes = each(&curve.caplet_times()[1..], |&expiry| {
        let at_the_money = table.value(&expiry.to_string(), "market_vol")?;
        let sabr = |alpha| Sabr::new(alpha, 0.75).nu(0.2 + 0.25 * (-expiry / 2.0).exp());
        let [alpha] =
            least_squares([0.1], |[alpha]| Ok(vec![sabr(alpha).black_vol(FORWARD, FORWARD, expiry)? - at_the_money]))?;
        let strip = Strip::caplet(&curve, expiry)?.at(evenly(0.04, 0.08, 9));
        let vols = Series::given("stated market", strip.hagan("market", sabr(alpha))?.values());
        Ok((strip, vols))
    })?;
    let quoted = quotes.iter().flat_map(|(strip, vols)| {
        let instrument = Instrument::Caplet { expiry: (12.0 * strip.expiry) as u32 };
        let quote =
            move |(strike, vol): (&f64, f64)| Quote::new(instrument, *strike, vol, VolType::Black { shift: 0.0 });
        strip.strikes.iter().zip(vols.values()).map(quote)
    });
    let market = Market::new(curve, CapConvention::default(), quoted.collect::<Result<_, _>>()?, vec![])?;
    let options = CalibrationOptions::default().kind(Kind::JoshiRebonato).paper(true);
    // The library matches `k` to smoothed smiles, and the paper to the quotes themselves.
    let at_the_money = Series::given("market", quotes.iter().map(|(_, vols)| vols.points[4].value));
    let fit = |only_d| rescaled(&calibrate(&market, &options.clone().only_d_stochastic(only_d))?.model, &at_the_money);
    Ok(Surface { only_d: fit(true)?, all: fit(false)?, quotes })
});

/// Figures 17 to 21.
pub fn smile(expiry: f64) -> Result<Outcome> {
    let Surface { quotes, only_d, all } = SURFACE.get()?;
    let (strip, market) = quotes.iter().find(|(strip, _)| strip.expiry == expiry).context("there is no such quote")?;
    let fits = each([("only d random", only_d), ("all four random", all)], |(label, model)| {
        Ok(strip
            .approximated(label, &Approximation::new(model).smile(strip.rate)?)?
            .with_slack(FIT_SLACK / expiry.sqrt()))
    })?;
    let claims = fits.iter().map(|fit| {
        let statement = format!("With {}, the fit is within a vega out to 100 bp from the money", fit.label);
        Claim::at_most(statement, fit.minus(market).part(2..7).largest(), VEGA, Unit::Bp)
    });
    let plot = Plot::vols(format!("The {expiry}-year caplet"), &strip.axis()).of(&fits).of([market]);
    Ok(Outcome::new(INPUTS, [plot], claims.collect::<Vec<_>>()))
}

/// Figure 22.
pub fn scaling_factors() -> Result<Outcome> {
    let (model, band) = (&SURFACE.get()?.only_d, PAPER.says("k_band")?);
    let k = Series::computed("only d random", model.k()[1..].to_vec()).with_slack(0.03);
    let outside = k.values().iter().filter(|k| (*k - 1.0).abs() > band).count() as f64;
    let axis = Axis::years("caplet expiry", &model.curve().caplet_times()[1..]);
    // The paper's exceptions are quarterly caplets, and these are half-yearly.
    let allowed = PAPER.says("k_outside_band")? / 2.0;
    Ok(Outcome::new(
        INPUTS,
        [Plot::new("The factors that match the at-the-money caplets", &axis, "k", Unit::One).of([&k])],
        [Claim::at_most(
            "All but a year's worth of the factors are within 5% of one",
            outside,
            allowed,
            Unit::Count("outside"),
        )],
    ))
}

/// Table XIII.
pub fn coefficients() -> Result<Outcome> {
    let (Surface { only_d, all, .. }, times) = (SURFACE.get()?, evenly(0.0, 10.0, 101));
    let shape = |label, process: &StochasticAbcd| {
        Series::computed(label, times.iter().copied().map(StochasticAbcd::shape(process.initial_state())))
    };
    let ours = each([("ours, only d random", only_d), ("ours, all four random", all)], |(label, model)| {
        Ok(shape(label, model.stochastic_abcd().context("the fit is of another kind")?).with_slack(0.01))
    })?;
    let theirs = [
        shape("table XIII, only d random", &printed_coefficients("table-13-only-d", &[])?),
        shape("table XIII, all four random", &printed_coefficients("table-13-all", &[])?),
    ];
    let (gap, their_gap) = (ours[0].minus(&ours[1]).largest(), theirs[0].minus(&theirs[1]).largest().value);
    let (hump, printed) = (times[theirs[0].extremes().1], PAPER.says("hump_years")?);
    let axis = Axis::years("time to expiry", &times);
    Ok(Outcome::new(
        format!(
            "{INPUTS} The table's coefficients are drawn as the function that they define; they fit another market."
        ),
        [Plot::new("Today's volatility function", &axis, "displaced volatility", Unit::Percent).of(&ours).of(&theirs)],
        [
            Claim::at_most("Our two fits are as alike as the paper's two", gap, their_gap, Unit::Percent),
            Claim::between("The table's hump is near one year", hump, [printed - 0.5, printed + 0.5], Unit::YEARS)
                .found(Disputed("The peak is at 1/c − a/b, which is nearer two years in both halves of the table.")),
        ],
    ))
}
