//! A swaption by the cumulant series of Collin-Dufresne and Goldstein (2002), which needs no integral.
//!
//! Each moment of the swap's value is a sum over the ways to choose that many of its payments. Only what a product's mean
//! exceeds the product of the means by is summed, since whole moments would cancel to nothing for a short option.

use super::payments::Payments;
use crate::Polynomial;
use sabr_formulas::normal_cdf;
use std::f64::consts::TAU;

const ORDER: usize = 7;
/// The series stops at a lower order where the next would take more terms: from 24 payments on.
const MOST_TERMS: f64 = 2.5e6;

/// A payment whose bond is random.
struct Random<'p> {
    value: f64,
    bond: &'p Polynomial,
    cumulant: f64,
}

/// Some payments, chosen with repeats.
#[derive(Clone, Copy)]
struct Choice {
    count: usize,
    /// The last payment, and how often it was chosen.
    last: usize,
    repeats: usize,
    /// The product of their values, times the number of their orders.
    weight: f64,
    cumulants: f64,
}

struct Moments<'p> {
    payments: &'p Payments,
    randoms: Vec<Random<'p>>,
    /// By the count of a choice: the sum of its bonds' logarithms,
    sums: Vec<Polynomial>,
    /// and `E Vᵐ − (E V)ᵐ`.
    excesses: Vec<f64>,
}

impl Moments<'_> {
    /// Adds every choice that goes on from this one.
    fn extend(&mut self, choice: Choice) {
        let count = choice.count + 1;
        for last in choice.last..self.randoms.len() {
            let Random { value, bond, cumulant } = self.randoms[last];
            let repeats = if last == choice.last { choice.repeats + 1 } else { 1 };
            let weight = choice.weight * value * count as f64 / repeats as f64;
            let cumulants = choice.cumulants + cumulant;

            let (earlier, later) = self.sums.split_at_mut(count);
            later[0].terms.copy_from_slice(&earlier[choice.count].terms);
            later[0].add_scaled(1.0, bond);
            self.excesses[count] += weight * (self.payments.centred_cumulant(&later[0]) - cumulants).exp_m1();
            if count + 1 < self.sums.len() {
                self.extend(Choice { count, last, repeats, weight, cumulants });
            }
        }
    }
}

/// The central moments of the swap's value, from the zeroth.
fn central_moments(payments: &Payments, strike: f64) -> Vec<f64> {
    let all = payments.legs.iter().zip(&payments.bonds);
    let all =
        all.map(|(legs, bond)| Random { value: legs.net(strike), bond, cumulant: payments.centred_cumulant(bond) });
    let randoms: Vec<Random> = all.filter(|it| it.cumulant > 0.0).collect();
    let mean: f64 = randoms.iter().map(|it| it.value).sum();
    let order = (3..=ORDER).rev().find(|order| binomial(randoms.len() + order, *order) <= MOST_TERMS).unwrap_or(2);

    let sums = vec![payments.weighted(|_, _| 0.0); order + 1];
    let mut moments = Moments { payments, randoms, sums, excesses: vec![0.0; order + 1] };
    moments.extend(Choice { count: 0, last: 0, repeats: 0, weight: 1.0, cumulants: 0.0 });
    let central = |m: usize| (2..=m).map(|k| binomial(m, k) * (-mean).powi((m - k) as i32) * moments.excesses[k]).sum();
    [1.0].into_iter().chain((1..=order).map(central)).collect()
}

pub(super) fn call(payments: &Payments, strike: f64) -> f64 {
    let mean: f64 = payments.legs.iter().map(|legs| legs.net(strike)).sum();
    let moments = central_moments(payments, strike);
    if moments[2] <= 0.0 {
        return mean.max(0.0);
    }
    let deviation = moments[2].sqrt();
    let distance = -mean / deviation;
    // Gram and Charlier's coefficients are the means of Hermite's polynomials, over k!.
    let correction = |k: usize| {
        let coefficient = hermite(k, |power| moments[power] / deviation.powi(power as i32)) / factorial(k);
        coefficient * hermite(k - 2, |power| distance.powi(power as i32))
    };
    let density = (-0.5 * distance * distance).exp() / TAU.sqrt();
    deviation * (density * (1.0 + (3..moments.len()).map(correction).sum::<f64>()) - distance * normal_cdf(-distance))
}

/// `He_k`, given each power of its argument.
fn hermite(k: usize, power: impl Fn(usize) -> f64) -> f64 {
    let term =
        |j: usize| (-0.5f64).powi(j as i32) * factorial(k) / factorial(j) / factorial(k - 2 * j) * power(k - 2 * j);
    (0..=k / 2).map(term).sum()
}

fn factorial(n: usize) -> f64 {
    (1..=n).product::<usize>() as f64
}

fn binomial(n: usize, k: usize) -> f64 {
    (n - k + 1..=n).map(|factor| factor as f64).product::<f64>() / factorial(k)
}
