//! The correlation of forwards with volatilities, and the joint matrix that it completes.

use crate::arrays::from_blocks;
use crate::{Form, check};
use core_types::{Error, Result, ensure};
use ndarray::Array2;

/// A rule for `φ_ij = corr(W_i, Z_j)`, where `W_i` drives forward `i` and `Z_j` the volatility of forward `j`.
///
/// The diagonal is given: `φ_ii` is the skew of caplet `i`, SABR's ρ.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cross {
    /// `sign(φ_ii) · √|φ_ii φ_jj| · exp(−λ_3 (T_i − T_j)⁺ − λ_4 (T_j − T_i)⁺)`: Rebonato and White, eq. 38.
    RebonatoWhite {
        /// `λ_3`, per year.
        decay: f64,
        /// `λ_4`, which applies above the diagonal, to a forward and a later one's volatility. By default, `decay`.
        decay_above: Option<f64>,
    },
    /// `φ_ii · exp(−decay · |T_i − T_j|)`: Lesniewski, eq. 39.
    Lesniewski {
        /// Per year.
        decay: f64,
    },
    /// A given matrix, whose diagonal must agree with the skews.
    Explicit {
        /// A row for each forward, and a column for each volatility.
        matrix: Vec<Vec<f64>>,
    },
    /// `Z_i = φ_ii W_i + √(1 − φ_ii²) U_i`, with every `U` independent of every `W`, so that `φ_ij = ρ_ij φ_jj`.
    ///
    /// The volatilities' form then gives the correlation of the `U`s, not of the `Z`s. The joint matrix is smooth in
    /// the skews, and semi-definite whenever the two forms are.
    Orthogonal,
}

impl Cross {
    pub(crate) const NAMES: [&str; 4] = ["rebonato-white", "lesniewski", "explicit", "orthogonal"];

    /// The form's name in a file.
    pub fn name(&self) -> &'static str {
        match self {
            Self::RebonatoWhite { .. } => "rebonato-white",
            Self::Lesniewski { .. } => "lesniewski",
            Self::Explicit { .. } => "explicit",
            Self::Orthogonal => "orthogonal",
        }
    }

    /// Checks all that does not depend on the grid or the skews.
    pub(crate) fn validate(&self) -> Result<()> {
        match *self {
            Self::RebonatoWhite { decay, decay_above } => {
                ensure::non_negative("decay", decay)?;
                ensure::non_negative("decay_above", decay_above.unwrap_or(decay)).map(drop)
            }
            Self::Lesniewski { decay } => ensure::non_negative("decay", decay).map(drop),
            Self::Explicit { ref matrix } => check::square(matrix, matrix.len()).map(drop),
            Self::Orthogonal => Ok(()),
        }
    }

    fn validate_for(&self, skews: &[f64]) -> Result<()> {
        let Self::Explicit { matrix } = self else { return self.validate() };
        for (i, (&entry, &skew)) in check::square(matrix, skews.len())?.diag().iter().zip(skews).enumerate() {
            if (entry - skew).abs() > check::ROUNDING {
                return Err(Error::invalid(format!("matrix[{i}][{i}] must equal skew[{i}], {skew}, not {entry}")));
            }
        }
        Ok(())
    }
}

/// The `2N × 2N` matrix `[[ρ, φ], [φᵀ, θ]]` of the forwards and then their volatilities: Rebonato and White, eq. 35.
///
/// It is as the forms give it, and so often indefinite. [`Loadings::joint`](crate::Loadings::joint) repairs it.
pub fn joint_matrix(times: &[f64], rates: &Form, vols: &Form, cross: &Cross, skews: &[f64]) -> Result<Array2<f64>> {
    Ok(Joint::new(times, rates, vols, cross, skews)?.matrix(skews))
}

/// All that fixes a joint matrix except the skews, checked.
#[derive(Debug, PartialEq)]
pub(crate) struct Joint {
    times: Vec<f64>,
    pub rates: Array2<f64>,
    pub vols: Array2<f64>,
    pub cross: Cross,
}

impl Joint {
    pub fn new(times: &[f64], rates: &Form, vols: &Form, cross: &Cross, skews: &[f64]) -> Result<Self> {
        check::times(times)?;
        check::skews(skews, times.len())?;
        cross.validate_for(skews).map_err(|error| error.at("cross"))?;
        Ok(Self {
            times: times.to_vec(),
            rates: rates.matrix(times).map_err(|error| error.at("rates"))?,
            vols: vols.matrix(times).map_err(|error| error.at("vols"))?,
            cross: cross.clone(),
        })
    }

    pub fn matrix(&self, skews: &[f64]) -> Array2<f64> {
        let n = skews.len();
        let phi = Array2::from_shape_fn((n, n), |(i, j)| self.phi(skews, i, j));
        let theta = Array2::from_shape_fn((n, n), |(i, j)| self.theta(skews, i, j));
        from_blocks(&self.rates, &phi, &theta)
    }

    fn phi(&self, skews: &[f64], i: usize, j: usize) -> f64 {
        let gap = (self.times[i] - self.times[j]).abs();
        match self.cross {
            _ if i == j => skews[i],
            Cross::RebonatoWhite { decay, decay_above } => {
                let decay = if j > i { decay_above.unwrap_or(decay) } else { decay };
                (skews[i] * skews[j]).abs().sqrt().copysign(skews[i]) * (-decay * gap).exp()
            }
            Cross::Lesniewski { decay } => skews[i] * (-decay * gap).exp(),
            Cross::Explicit { ref matrix } => matrix[i][j],
            Cross::Orthogonal => self.rates[[i, j]] * skews[j],
        }
    }

    fn theta(&self, skews: &[f64], i: usize, j: usize) -> f64 {
        match self.cross {
            Cross::Orthogonal if i != j => {
                skews[i] * skews[j] * self.rates[[i, j]] + sine(skews[i]) * sine(skews[j]) * self.vols[[i, j]]
            }
            _ => self.vols[[i, j]],
        }
    }
}

/// `√(1 − skew²)`, without cancellation near ±1.
pub(crate) fn sine(skew: f64) -> f64 {
    ((1.0 - skew) * (1.0 + skew)).sqrt()
}
