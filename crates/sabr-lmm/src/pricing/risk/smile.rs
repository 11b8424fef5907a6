//! The risk to skew, to volatility of volatility and to the correlations.

use super::Change;
use crate::TradePrice;
use core_types::Result;
use correlation::Form;
use lmm_mc::{Move, Replicates, RiskRequest};
use lmm_models::{Cell, Field, Kind, Model, ModelBuilder};
use std::ops::Range;
use std::sync::Arc;
use vol_functions::StochasticAbcd;

/// The step to a moved model.
const STEP: f64 = 1e-5;
/// The risk is reported for a move of this size.
const UNIT: f64 = 0.01;

/// Where each derivative is, among a request's.
#[derive(Default)]
pub(super) struct SmileRisk {
    skew: Option<usize>,
    vol_of_vol: Option<usize>,
    skews: Range<usize>,
    vols_of_vol: Range<usize>,
    correlations: Vec<(String, usize)>,
}

impl SmileRisk {
    /// Asks for the totals and, `with_greeks`, for all that the steps' adjoint gives beside them.
    pub fn new(
        model: &Model,
        with_greeks: bool,
        request: &mut RiskRequest,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut total = |name: &str, moved: Option<Result<Model>>| {
            warnings.extend(
                moved.is_none().then(|| format!("this {} model has no {name} that can be bumped", model.kind())),
            );
            let moved = moved.transpose().map_err(|error| error.at(format_args!("bumping {name}")))?;
            Ok::<_, core_types::Error>(moved.map(|moved| request.add(Move::Model { moved, size: STEP }).start))
        };
        let skew = total("skew", with_more_skew(model, |_| true))?;
        let vol_of_vol = total("volatility of volatility", with_more_vol_of_vol(model))?;
        let mut risk = Self { skew, vol_of_vol, ..Self::default() };
        if !with_greeks {
            return Ok(risk);
        }
        if skew.is_some() {
            risk.skews = add_skews(model, request)?;
        }
        if model.kind().has_vol_per_forward() {
            risk.vols_of_vol = request.add(by_forward(model, Field::VolOfVol, vec![1.0; model.curve().count()]));
        }
        for (name, moved, size) in moved_correlations(model)? {
            risk.correlations.push((name, request.add(Move::Correlations { moved, size }).start));
        }
        Ok(risk)
    }

    pub fn describe(&self, by_move: &[Replicates], price: &mut TradePrice) {
        let risk = |place: usize| by_move[place].estimate().scaled(UNIT);
        price.skew_risk = self.skew.map(risk);
        price.vol_of_vol_risk = self.vol_of_vol.map(risk);
        price.skew_risk_by_forward = self.skews.clone().map(risk).collect();
        price.vol_of_vol_risk_by_forward = self.vols_of_vol.clone().map(risk).collect();
        price.correlation_risk =
            self.correlations.iter().map(|(name, place)| Change::new(name, risk(*place))).collect();
    }
}

/// Adds a step to some forwards' skews. None if the model has no skew, or no room to move it.
fn with_more_skew(model: &Model, is_moved: impl Fn(usize) -> bool) -> Option<Result<Model>> {
    let has_room = model.skew().iter().all(|skew| skew.abs() <= 0.999);
    let skews = model.skew().iter().enumerate().map(|(i, skew)| if is_moved(i) { skew + STEP } else { *skew });
    (model.kind().is_sabr() && has_room).then(|| model.to_builder().skew(skews.collect::<Vec<_>>()).build())
}

/// Scales every volatility of volatility. None if the model has none.
fn with_more_vol_of_vol(model: &Model) -> Option<Result<Model>> {
    let (builder, scale) = (model.to_builder(), 1.0 + STEP);
    let of_coefficients = |builder: ModelBuilder, process: &StochasticAbcd| {
        let [a, b, c, d] = process.coefficients().map(|it| it.with_vol(it.vol() * scale));
        builder.stochastic_abcd(StochasticAbcd::new([a?, b?, c?, d?])?).build()
    };
    match (model.stochastic_abcd(), model.kind()) {
        (Some(process), _) => Some(of_coefficients(builder, process)),
        (_, Kind::MercurioMorini) => Some(builder.h(model.h().value(0.0) * scale).build()),
        (_, kind) => {
            kind.is_sabr().then(|| builder.xi(model.xi().iter().map(|xi| xi * scale).collect::<Vec<_>>()).build())
        }
    }
}

fn add_skews(model: &Model, request: &mut RiskRequest) -> Result<Range<usize>> {
    if model.kind().has_vol_per_forward() {
        let atanh_slopes = model.skew().iter().map(|skew| 1.0 / (1.0 - skew * skew)).collect();
        return Ok(request.add(by_forward(model, Field::Skew, atanh_slopes)));
    }
    // Under one common volatility, a skew turns its forward's own driver.
    let (count, mut end) = (model.curve().count(), 0);
    for moved in (0..count).filter_map(|forward| with_more_skew(model, |i| i == forward)) {
        end = request.add(Move::Correlations { moved: moved?, size: STEP }).end;
    }
    Ok(end - count..end)
}

/// For each forward, a move of one of its coefficients at all times.
fn by_forward(model: &Model, moved: Field, slopes: Vec<f64>) -> Move {
    let (times, count) = (model.curve().times().to_vec(), slopes.len());
    let slopes = move |field: Field, cell: Cell, found: &mut Vec<(usize, f64)>| {
        let forward = times.partition_point(|start| *start < cell.expiry);
        found.extend((field == moved).then_some((forward, slopes[forward])));
    };
    Move::Cells { count, slopes: Arc::new(slopes) }
}

/// For the rates and then the volatilities: all correlations a step towards one, and then each named parameter a step up.
fn moved_correlations(model: &Model) -> Result<Vec<(String, Model, f64)>> {
    type Setter = fn(ModelBuilder, Form) -> ModelBuilder;
    let forms: [(&str, _, Setter); 2] = [
        ("rates", model.rate_correlation(), ModelBuilder::rate_correlation),
        ("vols", model.vol_correlation(), ModelBuilder::vol_correlation),
    ];
    let mut all = Vec::new();
    for (key, form, set) in forms {
        let Some(form) = form else { continue };
        let moved =
            |form: Form| set(model.to_builder(), form).build().map_err(|error| error.at("bumping the correlations"));
        let matrix = form.matrix(&model.curve().times()[..model.curve().count()])?;
        let nearer_one = matrix.outer_iter().map(|row| row.iter().map(|rho| rho + STEP * (1.0 - rho)).collect());
        all.push((key.to_owned(), moved(Form::Explicit { matrix: nearer_one.collect() })?, STEP));

        let parameters = form.parameters();
        // The entries of a list share a name, and one number for each forward would say little.
        for (n, parameter) in parameters.iter().enumerate().filter(|_| Form::named(form.name()).is_ok()) {
            let size = if parameter.value + STEP > parameter.high { -STEP } else { STEP };
            let mut values: Vec<f64> = parameters.iter().map(|it| it.value).collect();
            values[n] += size;
            all.push((format!("{key}.{}", parameter.name), moved(form.with_parameters(&values)?)?, size));
        }
    }
    Ok(all)
}
