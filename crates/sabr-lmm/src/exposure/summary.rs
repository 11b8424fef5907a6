//! From the engine's profiles to the figures that a user reads.

use super::credit::DefaultCurve;
use super::sets::Set;
use super::{ExposurePoint, NettingSet, RegressionCheck, ValueAtRisk};
use core_types::{Estimate, ForwardCurve};
use lmm_mc::{Figure, Point, Profile, Tail, TradeCheck};

pub(super) fn netting_set(set: &Set, profile: &Profile, times: &[f64], curve: &ForwardCurve) -> NettingSet {
    let expected_loss = |default: &Option<DefaultCurve>, exposure: fn(&Point) -> Figure| {
        let weights = default.as_ref()?.weights(times);
        Some(Figure::combination(weights.into_iter().zip(profile.points.iter().map(exposure))).estimate())
    };
    let cva = expected_loss(&set.counterparty, |point| point.positive);
    let dva = expected_loss(&set.own, |point| point.negative);
    let eepe = effective_exposure(profile, times);
    let check = |&TradeCheck { place, time, drift }: &TradeCheck| RegressionCheck {
        id: set.trades[place].id().to_owned(),
        time,
        drift: drift.value,
        std_error: drift.std_error,
    };
    NettingSet {
        id: set.id.clone(),
        trades: set.trades.iter().map(|trade| trade.id().to_owned()).collect(),
        collateralised: set.collateral.is_some(),
        price: profile.price.value,
        std_error: profile.price.std_error,
        cva: cva.map(|it| it.value),
        cva_std_error: cva.map(|it| it.std_error),
        dva: dva.map(|it| it.value),
        dva_std_error: dva.map(|it| it.std_error),
        eepe: eepe.value,
        eepe_std_error: eepe.std_error,
        profile: profile.points.iter().zip(times).map(|(it, time)| point(it, *time, curve)).collect(),
        checks: profile.checks.iter().map(check).collect(),
        cva_risk: None,
    }
}

fn point(point: &Point, time: f64, curve: &ForwardCurve) -> ExposurePoint {
    let [epe, ene, ee] = [point.positive, point.negative, point.mean].map(|figure| figure.estimate());
    ExposurePoint {
        time,
        date: curve.day_at(time).map(|day| day.to_string()),
        epe: epe.value,
        epe_std_error: epe.std_error,
        ene: ene.value,
        ene_std_error: ene.std_error,
        pfe: point.quantile.value,
        pfe_std_error: point.quantile.std_error,
        ee: ee.value,
        ee_std_error: ee.std_error,
        drift: point.drift.value,
        drift_std_error: point.drift.std_error,
    }
}

/// Basel's effective EPE: each period of the first year, or of a shorter life, counts with the highest mean up to its end.
fn effective_exposure(profile: &Profile, times: &[f64]) -> Estimate {
    let span = profile.end.min(times[times.len() - 1]).min(1.0);
    let (mut highest, mut terms) = (profile.points[0].mean, Vec::new());
    for (period, point) in times.windows(2).zip(&profile.points[1..]).filter(|(period, _)| period[0] < span) {
        if point.mean.estimate().value > highest.estimate().value {
            highest = point.mean;
        }
        terms.push(((period[1].min(span) - period[0]) / span, highest));
    }
    if terms.is_empty() { highest } else { Figure::combination(terms) }.estimate()
}

pub(super) fn value_at_risk(Tail { mean, quantile, mean_beyond }: &Tail, horizon: f64) -> ValueAtRisk {
    ValueAtRisk {
        horizon,
        var: quantile.value,
        var_std_error: quantile.std_error,
        expected_shortfall: mean_beyond.value,
        expected_shortfall_std_error: mean_beyond.std_error,
        expected_gain: 0.0 - mean.value,
        expected_gain_std_error: mean.std_error,
    }
}
