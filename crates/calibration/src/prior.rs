//! What a fit believes before it sees a quote. It depends on neither the start nor the quoted values.

use crate::CalibrationOptions;
use crate::parameters::Parameters;
use crate::record::Record;
use crate::start::{TYPICAL_RATE_CORRELATION, TYPICAL_VOL_CORRELATION};
use correlation::Form;
use lmm_models::Model;
use ndarray::{Array1, Array2, ArrayView1};
use numerics::Quadratic;

/// The part of the prior that a user can choose, and that a model file therefore records.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Beliefs {
    pub rates: Form,
    pub vols: Form,
}

impl Beliefs {
    /// The user's correlation, else the one that yesterday's fit believed, else typical values of the model's forms.
    pub fn new(model: &Model, options: &CalibrationOptions, yesterday: Option<&Record>) -> Self {
        let belief = |form: Option<&Form>, recorded: Option<&Form>, typical: Form| match form {
            None => typical,
            Some(form) => match recorded.filter(|recorded| has_parameters_of(recorded, form)) {
                Some(recorded) => recorded.clone(),
                None if form.name() == typical.name() => typical,
                // A form with numbers for each forward has no typical values.
                None => Form::named(form.name()).unwrap_or_else(|_| form.clone()),
            },
        };
        let recorded = yesterday.map(|record| &record.beliefs);
        let rates = belief(model.rate_correlation(), recorded.map(|it| &it.rates), TYPICAL_RATE_CORRELATION);
        Self {
            rates: options.rate_correlation.clone().unwrap_or(rates),
            vols: belief(model.vol_correlation(), recorded.map(|it| &it.vols), TYPICAL_VOL_CORRELATION),
        }
    }
}

fn has_parameters_of(form: &Form, other: &Form) -> bool {
    form.name() == other.name() && form.parameters().len() == other.parameters().len() && !form.parameters().is_empty()
}

/// A weighted sum of some unknowns' distances from their typical values, in bp.
pub(crate) struct Penalty(Vec<(usize, f64)>);

impl Penalty {
    /// The same, where its block's unknowns start at `first`.
    pub fn moved_by(self, first: usize) -> Self {
        Self(self.0.into_iter().map(|(n, weight)| (first + n, weight)).collect())
    }
}

/// The error in bp that costs as much as a structure that is off by one, in the root mean square, in its level or in
/// its first or second differences from knot to knot.
#[derive(Clone, Copy)]
pub(crate) struct Stiffness {
    pub level: f64,
    pub slope: f64,
    pub curvature: f64,
}

impl Stiffness {
    pub fn of_line(self, knots: usize) -> Vec<Penalty> {
        self.of_grid(1, knots)
    }

    /// For knots that are counted row by row.
    pub fn of_grid(self, rows: usize, columns: usize) -> Vec<Penalty> {
        let scale = ((rows * columns) as f64).sqrt().recip();
        let mut penalties = Vec::new();
        let mut add = |weight: f64, stencil: &[f64], first: usize, stride: usize| {
            let terms = stencil.iter().enumerate().map(|(n, sign)| (first + n * stride, scale * weight * sign));
            penalties.extend((weight > 0.0).then(|| Penalty(terms.collect())));
        };
        for knot in 0..rows * columns {
            add(self.level, &[1.0], knot, 1);
            for (stride, further) in [(1, columns - 1 - knot % columns), (columns, rows - 1 - knot / columns)] {
                if further >= 1 {
                    add(self.slope, &[-1.0, 1.0], knot, stride);
                }
                if further >= 2 {
                    add(self.curvature, &[1.0, -2.0, 1.0], knot, stride);
                }
            }
        }
        penalties
    }
}

/// Residuals that are linear in the unknowns.
pub(crate) struct Prior {
    typical: Array1<f64>,
    penalties: Vec<Penalty>,
    curvature: Array2<f64>,
}

impl Prior {
    pub fn new(parameters: &Parameters, smoothness: f64) -> Self {
        let unknowns = &parameters.unknowns;
        let anchors = unknowns.iter().enumerate().map(|(n, unknown)| Penalty(vec![(n, unknown.anchor)]));
        let scaled = |penalty: Penalty| Penalty(penalty.0.into_iter().map(|(n, it)| (n, smoothness * it)).collect());
        let penalties: Vec<Penalty> = anchors.chain(parameters.roughness().map(scaled)).collect();
        let mut curvature = Array2::zeros((unknowns.len(), unknowns.len()));
        for Penalty(terms) in &penalties {
            for (i, a) in terms {
                terms.iter().for_each(|(j, b)| curvature[[*i, *j]] += a * b);
            }
        }
        Self { typical: unknowns.iter().map(|unknown| unknown.typical).collect(), penalties, curvature }
    }

    pub fn residuals(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        let residual = |Penalty(terms): &Penalty| terms.iter().map(|(n, it)| it * (point[*n] - self.typical[*n])).sum();
        self.penalties.iter().map(residual)
    }

    pub fn quadratic(&self, point: &[f64]) -> Quadratic {
        let distance = &ArrayView1::from(point) - &self.typical;
        Quadratic { gradient: self.curvature.dot(&distance), curvature: self.curvature.clone() }
    }
}
