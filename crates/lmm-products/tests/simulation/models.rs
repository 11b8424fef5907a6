//! A synthetic five-year model of each kind and variant.

use core_types::{Fixing, ForwardCurve};
use correlation::{Cross, Form};
use lmm_models::{Kind, MeanReversion, Mixing, Model};
use vol_functions::{Abcd, OrnsteinUhlenbeck, Piecewise, StochasticAbcd, Surface};

pub const FIXINGS: [Fixing; 2] = [Fixing::InAdvance, Fixing::InArrears];
pub const SHIFT: f64 = 0.02;

/// Ten half-years, with a slope and a basis.
pub fn curve(fixing: Fixing) -> ForwardCurve {
    let times: Vec<f64> = (0..=10).map(|n| 0.5 * f64::from(n)).collect();
    let forwards: Vec<f64> = (0..10).map(|n| 0.03 + 0.002 * f64::from(n)).collect();
    ForwardCurve::builder(times, forwards).basis(0.003).fixing(fixing).build().unwrap()
}

pub fn of_kind(kind: Kind, fixing: Fixing) -> Model {
    let exponential = |long_run| Form::Exponential { long_run, decay: 0.2 };
    let hump = |scale: f64| Abcd::new(0.2 * scale, 0.5 * scale, 0.8, scale).unwrap();
    let base = Model::builder(kind, curve(fixing)).shift(SHIFT).rate_correlation(exponential(0.4));
    let own_vols = |builder: lmm_models::ModelBuilder| {
        builder
            .h(hump(0.3))
            .skew(-0.4)
            .vol_correlation(exponential(0.7))
            .cross_correlation(Cross::Orthogonal)
            .factors(6)
    };
    let process = |initial, vol| OrnsteinUhlenbeck::new(initial)?.with_vol(vol)?.with_speed(0.4);
    let processes = [(0.02, 0.05), (0.1, 0.1), (0.8, 0.1), (0.17, 0.3)].map(|(x, vol)| process(x, vol).unwrap());
    match kind {
        Kind::Rebonato => own_vols(base.beta(0.5).g(hump(0.04))),
        Kind::HaganLesniewski => own_vols(base.beta(0.7).k(0.08)),
        Kind::MercurioMorini => base.beta(0.5).k(0.05).h(0.4).skew(-0.3).factors(4),
        Kind::Cev => base.beta(0.3).g(hump(0.025)).factors(3),
        Kind::JoshiRebonato => base.stochastic_abcd(StochasticAbcd::new(processes).unwrap()).factors(3),
        _ => base.g(hump(0.15)).factors(3),
    }
    .build()
    .unwrap()
}

/// Bent in both directions, and crossing zero.
pub fn surface(scale: f64) -> Surface {
    let rows = [[0.4, 0.1, -0.2], [0.0, 0.2, 0.1], [-0.3, -0.1, 0.2]].map(|row| row.map(|it| scale * it).to_vec());
    Surface::new([0.0, 0.7, 3.0], [0.0, 1.0, 4.0], rows.to_vec()).unwrap()
}

/// Every kind, and every option that takes its own way through a kernel.
pub fn all(fixing: Fixing) -> Vec<(String, Model)> {
    let like = |kind| of_kind(kind, fixing).to_builder();
    let calendar = Piecewise::new([0.0, 2.0], [1.2, 0.9]).unwrap();
    let scales: Vec<f64> = (0..8).map(|n| 1.1 - 0.02 * f64::from(n)).collect();
    let variants = [
        ("mean reversion", like(Kind::Rebonato).mean_reversion(MeanReversion::new(0.5).with_drift(0.05))),
        ("calendars", like(Kind::Rebonato).calendar(calendar.clone()).h_calendar(calendar)),
        ("surfaces", like(Kind::Rebonato).g_surface(surface(1.0)).h_surface(surface(-1.0)).skew_surface(surface(2.0))),
        ("ceiling", like(Kind::Rebonato).vol_ceiling(1.5)),
        ("ceiling, any exponent", like(Kind::MercurioMorini).beta(0.7).k(0.08).vol_ceiling(1.5)),
        ("normal", like(Kind::HaganLesniewski).beta(0.0).k(0.008)),
        ("lognormal SABR", like(Kind::HaganLesniewski).beta(1.0).k(0.17)),
        ("high volatility", like(Kind::Displaced).k(2.0)),
        ("mixing", like(Kind::Displaced).mixing(Mixing::new(scales, vec![1.0; 8]).unwrap())),
    ];
    let kinds = Kind::ALL.iter().map(|kind| (kind.to_string(), of_kind(*kind, fixing)));
    let all = kinds.chain(variants.map(|(name, builder)| (name.to_owned(), builder.build().unwrap())));
    all.map(|(name, model)| (format!("{name}, {fixing:?}"), model)).collect()
}
