//! Risk to the quotes of a synthetic market with two curves, against moving them and calibrating again.

use crate::{on_paths, price_one};
use sabr_lmm::dates::TradeConventions;
use sabr_lmm::fit::QuoteKind;
use sabr_lmm::internal::Snapshot;
use sabr_lmm::market::{CmsPayoff, CmsQuote, CurveType, Instrument, MarketBuilder, MarketFile, Quote, VolType};
use sabr_lmm::{
    BP, CalibrationOptions, Date, Fit, Kind, Model, QuoteRisk, ReadOptions, Settings, Side, Strike, Time, Trade,
};
use sabr_lmm::{Leg, calibrate, price};
use std::sync::LazyLock;

const PILLARS: [u32; 7] = [6, 12, 24, 36, 48, 60, 72];

/// What is added to the quotes, in bp.
#[derive(Clone, Copy, Default)]
struct Moves {
    vols: f64,
    two_year_row: f64,
    discount: [f64; 7],
    projection: [f64; 7],
}

fn builder(moves: Moves) -> MarketBuilder {
    let caps = [24, 36, 48, 72].map(|term| (Instrument::Cap { term }, f64::from(term) / 24.0));
    let swaptions = [(12, 12), (12, 60), (24, 24), (24, 48), (36, 36), (48, 24), (60, 12)];
    let swaptions =
        swaptions.map(|(expiry, tenor)| (Instrument::Swaption { expiry, tenor }, f64::from(expiry + tenor / 4) / 12.0));
    let smile = |(instrument, years): (Instrument, f64)| {
        let row = if matches!(instrument, Instrument::Swaption { expiry: 24, .. }) { moves.two_year_row } else { 0.0 };
        [-1.0, 0.0, 1.0].map(|percent: f64| {
            let vol = 92.0 - years + 3.0 * percent + 4.0 * percent * percent / (1.0 + years).sqrt() + moves.vols + row;
            Quote::new(instrument, Strike::Offset(0.01 * percent), vol * BP, VolType::Normal).unwrap()
        })
    };
    let par_rates = |level: f64, moves: [f64; 7]| {
        PILLARS
            .into_iter()
            .zip(moves)
            .map(move |(months, by)| (Time::Months(months), level + f64::from(months) * BP + by * BP))
    };
    MarketBuilder::new(&ReadOptions::default().date(Date::new(2025, 1, 15).unwrap()).index("EUR-EURIBOR-6M"))
        .curve(CurveType::ParRate, par_rates(0.025, moves.discount))
        .projection(CurveType::ParRate, par_rates(0.028, moves.projection))
        .quotes(caps.into_iter().chain(swaptions).flat_map(smile))
}

fn market(moves: Moves) -> MarketFile {
    builder(moves).build().unwrap()
}

fn fitted(market: &MarketFile, options: CalibrationOptions) -> Model {
    let settings = Settings::default().paths(8192).steps_per_year(8);
    calibrate(market.market(), &options.simulation(settings)).unwrap().model
}

static MODEL: LazyLock<Model> = LazyLock::new(|| fitted(&market(Moves::default()), CalibrationOptions::default()));

fn risk_of(model: &Model, market: &MarketFile, trade: &Trade) -> QuoteRisk {
    price_one(model, trade, &on_paths(16_384).market(market)).quote_risk.unwrap()
}

/// The change in each price for a unit of some moves, by calibrating to either side of the market.
fn recalibrated(options: &CalibrationOptions, trades: &[Trade], moves: impl Fn(f64) -> Moves) -> Vec<f64> {
    const SIZE: f64 = 3.0;
    // A quarter of these leave about 3% of noise in a Bermudan's bumped delta to the discounting curve.
    const PATHS: u64 = 65_536;
    let on_common_draws = on_paths(PATHS).simulation(Settings::default().paths(PATHS).steps_per_year(8));
    let [up, down] =
        [SIZE, -SIZE].map(|by| price(&fitted(&market(moves(by)), options.clone()), trades, &on_common_draws).unwrap());
    up.trades.iter().zip(&down.trades).map(|(up, down)| (up.price - down.price) / (2.0 * SIZE)).collect()
}

#[track_caller]
fn assert_within(found: f64, expected: f64, allowed: f64, what: impl std::fmt::Debug) {
    assert!((found - expected).abs() <= allowed.abs(), "{what:?}: {found}, expected {expected} ± {allowed}");
}

fn bermudan() -> Trade {
    Trade::bermudan_swaption(Side::Payer, 1.0, 6.0, 0.036)
}

fn delta(risk: &QuoteRisk, curve: &str) -> f64 {
    risk.quote_deltas.iter().filter(|it| it.curve == curve).map(|it| it.value).sum()
}

#[test]
fn vegas_and_deltas_foretell_a_new_calibration() {
    let dated = |trade: Trade| trade.with_conventions(TradeConventions::default());
    let trades = [
        bermudan(),
        dated(Trade::swaption(Side::Receiver, Time::Months(20), 3.0, 0.04)),
        dated(Trade::cap(Time::Months(4), 4.0, 0.03)),
        Leg::cms_swap(1.0, 3.0, 2.0).floor(0.035).into(),
    ];
    let options = CalibrationOptions::default();
    let parallel = recalibrated(&options, &trades, |vols| Moves { vols, ..Moves::default() });
    let row = recalibrated(&options, &trades[..1], |two_year_row| Moves { two_year_row, ..Moves::default() });
    let projection = recalibrated(&options, &trades, |by| Moves { projection: [by; 7], ..Moves::default() });
    let discount = recalibrated(&options, &trades, |by| Moves { discount: [by; 7], ..Moves::default() });
    for (n, trade) in trades.iter().enumerate() {
        let risk = risk_of(&MODEL, &market(Moves::default()), trade);
        let in_the_row = risk.quote_vegas.iter().filter(|it| it.kind == QuoteKind::Swaption && it.expiry == 2.0);
        assert_within(risk.total_vega.value, parallel[n], 0.04 * parallel[n], ("vega", n));
        if n == 0 {
            assert_within(in_the_row.map(|it| it.value).sum(), row[0], 0.04 * parallel[0], "the Bermudan's row");
        }
        assert_within(delta(&risk, "projection"), projection[n], 0.04 * projection[n], ("projection", n));
        // Discounting is a small part of the delta, and must be right by its own size.
        assert_within(
            delta(&risk, "discount"),
            discount[n],
            0.05 * discount[n].abs() + 0.001 * projection[n].abs(),
            ("discount", n),
        );
    }
}

#[test]
fn so_they_do_in_every_kind_and_form() {
    let defaults = CalibrationOptions::default;
    let kinds = [Kind::MercurioMorini, Kind::Cev, Kind::JoshiRebonato, Kind::Affine, Kind::Quadratic]
        .map(|kind| defaults().kind(kind));
    let forms = [
        defaults().kind(Kind::Displaced).fit(Fit::Coterminal(Time::Months(72))),
        defaults().mean_reversion(0.3).fit(Fit::Caps),
        defaults().kind(Kind::HaganLesniewski).paper(true),
    ];
    for (n, options) in kinds.into_iter().chain(forms).enumerate() {
        let today = market(Moves::default());
        let risk = risk_of(&fitted(&today, options.clone()), &today, &bermudan());
        let moves = |by: f64| Moves { vols: by, projection: [by; 7], ..Moves::default() };
        let expected = recalibrated(&options, &[bermudan()], moves)[0];
        assert_within(risk.total_vega.value + delta(&risk, "projection"), expected, 0.04 * expected, n);
    }
}

#[test]
fn a_quoted_swaption_has_bacheliers_vega_and_most_of_it_on_its_own_smile() {
    let (curve, trade) = (MODEL.curve(), Trade::swaption(Side::Payer, 3.0, 6.0, Strike::ATM));
    let swap = curve.swap(3.0, 6.0, None).unwrap();
    let bachelier = BP * curve.annuity(swap).unwrap() * (curve.times()[swap.start()] / std::f64::consts::TAU).sqrt();
    let risk = risk_of(&MODEL, &market(Moves::default()), &trade);
    assert_within(risk.total_vega.value, bachelier, 0.03 * bachelier, "in all");
    let own = risk.quote_vegas.iter().filter(|it| (it.expiry, it.tenor) == (3.0, 3.0));
    assert_within(own.map(|it| it.value).sum(), bachelier, 0.2 * bachelier, "on its own smile");
}

#[test]
fn a_par_swap_has_its_annuity_on_its_own_quote_and_nothing_on_any_other() {
    let today = market(Moves::default());
    for months in [12, 48] {
        let swap = |by: f64| {
            let swap = Trade::swap(Side::Payer, 0.0, Time::Months(months), 0.028 + (f64::from(months) + by) * BP);
            swap.with_conventions(TradeConventions::default())
        };
        let annuity = -price_one(&MODEL, &swap(1.0), &on_paths(16)).price;
        let risk = risk_of(&MODEL, &today, &swap(0.0));
        for it in &risk.quote_deltas {
            let is_its_own = it.curve == "projection" && it.pillar == Time::Months(months).to_string();
            assert_within(it.value, if is_its_own { annuity } else { 0.0 }, 1e-4 * annuity, it);
        }
        assert!(risk.quote_vegas.iter().all(|it| it.value == 0.0));
    }
}

#[test]
fn a_quoted_cms_swap_has_its_risk_on_its_own_quote() {
    let today = builder(Moves::default()).cms_quotes([CmsQuote::new(CmsPayoff::Swap, 36, 36, 0.0028)]).build().unwrap();
    let model = fitted(&today, CalibrationOptions::default());
    let risk = risk_of(&model, &today, &Leg::cms_swap(0.0, 3.0, 3.0).into());
    // A higher spread makes the CMS leg dearer, by no more than the annuity.
    assert!(
        (0.0..3.0 * BP).contains(&risk.cms_risk[0].value) && risk.cms_risk[0].value > 4.0 * risk.cms_risk[0].std_error,
        "{:?}",
        risk.cms_risk
    );
    assert_eq!(Snapshot::of(&today).restored().unwrap(), today);
}

#[test]
fn another_market_is_refused_with_what_differs() {
    let refusal = |model: &Model, market: MarketFile| {
        price(model, &[bermudan()], &on_paths(16).market(&market)).unwrap_err().to_string()
    };
    let one_more = Quote::new(Instrument::Cap { term: 60 }, Strike::ATM, 0.009, VolType::Normal).unwrap();
    let today = || market(Moves::default());
    let edited = MODEL.to_builder().k(MODEL.k().iter().map(|k| 1.02 * k).collect::<Vec<_>>()).build().unwrap();
    let staged = fitted(&today(), CalibrationOptions::default().paper(true).fit(Fit::Caps));
    let cases = [
        (
            refusal(&MODEL, market(Moves { two_year_row: 0.1, ..Moves::default() })),
            "differs in 6 quotes (swaption 2Yx2Y at",
        ),
        (refusal(&MODEL, market(Moves { projection: [0.1; 7], ..Moves::default() })), "differs in 12 forwards"),
        (
            refusal(&MODEL, builder(Moves::default()).quotes([one_more]).build().unwrap()),
            "adds 1 quote (cap 5Y at atm)",
        ),
        (refusal(&MODEL, sabr_lmm::sample::market().unwrap()), "floating_period"),
        (refusal(&edited, today()), "[calibration]"),
        (refusal(&edited.with_record(MODEL.record().unwrap().clone()), today()), "edited"),
        (refusal(&staged, today()), "without --paper"),
    ];
    cases.iter().for_each(|(message, cause)| assert!(message.contains(cause), "{message}"));
}
