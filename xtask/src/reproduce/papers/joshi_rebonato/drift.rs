//! Table VII: a caplet less a floorlet must be the FRA, whichever bond is the numeraire (section 8.2).

use lmm_mc::{Measure, Scheme};
use lmm_products::{Side, Trade, Trigger};

use super::inputs::builder;
use super::*;

const EXPIRY: f64 = 10.0;
const PERIOD: f64 = 0.5;
/// Past the FRA's payment, so that drifts of both signs are tested.
const FORWARDS: usize = 25;

pub fn fra() -> Result<Outcome> {
    let (table, strike) = (PAPER.table("table-7")?, PAPER.says("fra_strike")?);
    let curve = ForwardCurve::flat((strike * PERIOD).exp_m1() / PERIOD, PERIOD, FORWARDS)?;
    let model = builder("table-3", curve.clone())?.shift(PAPER.says("fra_shift")?).build()?;
    let (strip, end) = (Strip::caplet(&curve, EXPIRY)?, EXPIRY + PERIOD);
    let trades = [
        Trade::cap(EXPIRY, end, strike),
        Trade::floor(EXPIRY, end, strike),
        // The caplet less the floorlet on every path, and so with the standard error of that difference. A barrier that is
        // met at once keeps the swap from being valued exactly.
        Trade::trigger_swap(Side::Payer, EXPIRY, end, strike, Trigger::UpAndIn, -1.0).with_fixed_period(PERIOD),
    ];
    let papers: Vec<f64> = table.column("numeraire")?;
    let maturities = [&papers[..], &[end, curve.times()[FORWARDS]]].concat();
    let simulate = |label: &str, settings: Settings| {
        let under =
            |time: &f64| simulate_prices(&model, &trades, &settings.clone().measure(Measure::Forward((*time).into())));
        let prices = each(&maturities, under)?;
        anyhow::Ok([0, 1, 2].map(|trade| Series::simulated(label, prices.iter().map(|prices| prices[trade]))))
    };
    let [caplet, floorlet, jumped] =
        simulate("one long jump", Settings::default().scheme(Scheme::LongJump).steps_per_year(4).paths(1 << 22))?;
    let [.., stepped] = simulate("half-yearly steps", Settings::default().steps_per_year(2).paths(1 << 18))?;

    let level = |label, value| Series::computed(label, vec![value; maturities.len()]);
    let exact = level("exact", strip.annuity * (strip.forward - strike));
    let smile = Approximation::new(&model).vol_paths(1 << 14).smile(strip.rate)?;
    let formula = level("caplet by eq. 19", smile.price(core_types::OptionType::Call, strike)?).with_slack(1e-6);
    let printed_caplet = table.value("10", "caplet")?;
    let printed = Series::given("the paper's caplet", vec![printed_caplet; maturities.len()]);
    let (errors, axis) = (jumped.minus(&exact), Axis::years("maturity of the numeraire bond", &maturities));
    let printed_error = Series::given("table VII", table.column("fra")?).minus(&exact).largest().value;
    let vega = VEGA * strip.annuity * strip.option(strike)?.black_vega(smile.black_vol(strike, 0.0)?, 0.0)?;
    Ok(Outcome::new(
        "Table VI, with a shift of 2%. The curve is inferred from the printed exact price, which is therefore no \
         match: a flat 5%, compounded continuously, in half-yearly periods. The paper's numeraires, and the bonds to \
         10.5 and 12.5 years, are taken in turn; one that has paid is rolled on.",
        [
            Plot::new("The 10-year FRA", &axis, "price", Unit::Bp).of([&jumped, &exact, &stepped]),
            Plot::new("The 10-year caplet and floorlet, by one long jump", &axis, "price", Unit::Bp).of([
                &caplet.clone().named("caplet"),
                &formula,
                &floorlet.named("floorlet"),
                &printed,
            ]),
        ],
        [
            Claim::at_most(
                "Under the paper's numeraires one jump prices the FRA as well as the table does",
                errors.part(0..papers.len()).largest(),
                printed_error,
                Unit::Bp,
            ),
            Claim::at_most(
                "Under later ones it errs by less than a hundredth of a vega",
                errors.largest(),
                0.01 * vega,
                Unit::Bp,
            ),
            Claim::at_most(
                "So does the caplet, under them all",
                caplet.minus(&formula).largest(),
                0.01 * vega,
                Unit::Bp,
            ),
            Claim::at_most(
                "So does the FRA in half-yearly steps",
                stepped.minus(&exact).largest(),
                0.01 * vega,
                Unit::Bp,
            ),
            Claim::at_most(
                "The printed caplet follows from table VI",
                formula.relative_to(&printed).largest(),
                0.1,
                Unit::Percent,
            )
            .found(Disputed(
                "On the curve that gives the printed FRA, it implies under a third of table VI's volatility.",
            )),
        ],
    ))
}
