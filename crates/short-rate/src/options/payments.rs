//! Flows that come after an expiry, and the factors' law then, under the measure of the bond that pays then.

use super::Legs;
use super::contour::Shape;
use super::exercise::{Exercise, Flow, Remainder, crossing};
use crate::{Polynomial, ShortRate, Term, Transition};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Payments {
    pub legs: Vec<Legs>,
    /// The logarithm of each payment's bond at the expiry, but for a constant.
    pub bonds: Vec<Polynomial>,
    /// Each independent factor's law, and its value today.
    laws: Vec<(Transition, f64)>,
    /// Of the Gaussian factors.
    covariance: Vec<Vec<f64>>,
}

impl Payments {
    pub fn new(model: &ShortRate, legs: &[(f64, Legs)], expiry: f64) -> Self {
        Self {
            legs: legs.iter().map(|(_, legs)| *legs).collect(),
            bonds: legs.iter().map(|(time, _)| model.bond_slopes((time - expiry).max(0.0))).collect(),
            laws: model.independents().iter().map(|it| (it.forward_transition(expiry), it.initial)).collect(),
            covariance: model.covariance(expiry),
        }
    }

    /// A weighted sum of the bonds' logarithms.
    pub fn weighted(&self, weight: impl Fn(usize, Legs) -> f64) -> Polynomial {
        let mut sum = Polynomial::zero(self.laws.len() + self.covariance.len());
        for (n, (legs, bond)) in self.legs.iter().zip(&self.bonds).enumerate() {
            sum.add_scaled(weight(n, *legs), bond);
        }
        sum
    }

    /// The covariances of a function with each factor and its square.
    pub fn covariances(&self, function: &Polynomial) -> Polynomial {
        let of_independents = self.independents(function).map(|(law, x, term)| law.covariances(x, term));
        let of_gaussians = self.covariance.iter().map(|row| Term::linear(self.gaussian_sum(row, function)));
        Polynomial { constant: 0.0, terms: of_independents.chain(of_gaussians).collect() }
    }

    /// `ln E exp(function − its mean)`.
    pub fn centred_cumulant(&self, function: &Polynomial) -> f64 {
        let of_independents = self.independents(function).map(|(law, x, term)| law.centred_cumulant(x, term));
        let slopes = &function.terms[self.laws.len()..];
        let of_gaussians =
            self.covariance.iter().zip(slopes).map(|(row, term)| term.linear * self.gaussian_sum(row, function));
        of_independents.sum::<f64>() + 0.5 * of_gaussians.sum::<f64>()
    }

    /// `G` weighs each bond's logarithm by the payment's value on the boundary, to which it is then tangent.
    pub fn exercise_at(&self, strike: f64) -> Option<Exercise> {
        let mut index = self.weighted(|_, legs| legs.net(strike));
        let mut flows = self.regressed_on(&index)?;
        if let Some(offset) = crossing(&flows, strike).filter(|_| flows.len() > 2) {
            index = self.weighted(|n, _| flows[n].value_at(strike, offset));
            flows = self.regressed_on(&index)?;
        }
        let covariances = self.covariances(&index);
        let with_gaussians = |function: &Polynomial| {
            let pairs = function.terms.iter().zip(&covariances.terms).skip(self.laws.len());
            pairs.map(|(term, covariance)| term.linear * covariance.linear).sum()
        };
        flows.iter_mut().zip(&self.bonds).for_each(|(flow, bond)| flow.gaussian_mean = with_gaussians(bond));

        let mut shape = Shape::normal(index.dot(&covariances));
        for (law, x, term) in self.independents(&index) {
            shape.mean += law.mean(x, term);
            shape.edge += law.edge(term);
            shape.add_pole(law.inverse_pole(term));
        }
        let under_its_measure = |bond: &Polynomial| {
            let tilts = self.independents(&index).zip(&bond.terms);
            tilts.map(|((law, x, term), tilt)| (law.tilted(*tilt), x, term)).collect()
        };
        let remainder =
            (!self.laws.is_empty()).then(|| Remainder::Terms(self.bonds.iter().map(under_its_measure).collect()));
        Some(Exercise { flows, shape, gaussian_variance: with_gaussians(&index), remainder })
    }

    /// Each bond's mean, over its forward price, given the index. None, if the index is certain.
    fn regressed_on(&self, index: &Polynomial) -> Option<Vec<Flow>> {
        let covariances = self.covariances(index);
        let variance = index.dot(&covariances);
        let flow = |(legs, bond): (&Legs, &Polynomial)| {
            let slope = bond.dot(&covariances) / variance;
            let beyond_normal = |(law, x, term): (Transition, f64, Term)| {
                let Term { linear, square } = law.covariances(x, term);
                law.centred_cumulant(x, term) - 0.5 * (term.linear * linear + term.square * square)
            };
            let intercept = -0.5 * slope * slope * variance - self.independents(bond).map(beyond_normal).sum::<f64>();
            Flow { legs: *legs, intercept, slope, gaussian_mean: 0.0 }
        };
        (variance > 1e-200).then(|| self.legs.iter().zip(&self.bonds).map(flow).collect())
    }

    /// Each independent factor's law and value today, with a function's term in it.
    fn independents(&self, function: &Polynomial) -> impl Iterator<Item = (Transition, f64, Term)> {
        self.laws.iter().zip(&function.terms).map(|(&(law, x), &term)| (law, x, term))
    }

    fn gaussian_sum(&self, weights: &[f64], function: &Polynomial) -> f64 {
        weights.iter().zip(&function.terms[self.laws.len()..]).map(|(weight, term)| weight * term.linear).sum()
    }
}
