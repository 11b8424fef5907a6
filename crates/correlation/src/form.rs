//! Functional forms for the correlation among forwards, or among their volatilities.

use crate::check;
use core_types::{Error, Result, document, ensure};
use ndarray::Array2;

/// A rule for the correlation `ρ_ij` of forwards that start at `T_i` and `T_j`, or of their volatilities.
///
/// The Schoenmakers-Coffey and Doust forms count forwards rather than years, so the meaning of their parameters
/// depends on the grid.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Form {
    /// `long_run + (1 − long_run) · exp(−decay · |T_i − T_j|)`: Rebonato and White, eq. 36 and 37.
    Exponential {
        /// The correlation of distant forwards, from −1 to 1. Below 0 the matrix may be indefinite.
        long_run: f64,
        /// Per year; zero or more.
        decay: f64,
    },
    /// The stable two-parameter form of Schoenmakers and Coffey (2003). With `i` and `j` from 1 to `N`,
    ///
    /// ```text
    /// ρ_ij = exp(−|i − j| / (N − 1) · (−ln long_run + eta · q_ij))
    /// q_ij = (i² + j² + ij − 3(N − 1)(i + j) + 2N² − N − 4) / ((N − 2)(N − 3))
    /// ```
    SchoenmakersCoffey {
        /// The correlation of the first forward with the last: above 0 and at most 1.
        long_run: f64,
        /// How much closer late neighbours are than early ones, from 0 to `−ln long_run`. It needs four forwards
        /// to have an effect.
        eta: f64,
    },
    /// `exp(−Σ_{k > i} min(k − i, j − i) · Δ_k)` for `i < j`: their semi-parametric form (Nawalkha, eq. 37, in which
    /// both sums are to be subtracted).
    SchoenmakersCoffeySemi {
        /// `Δ_1` to `Δ_N−1`, each zero or more.
        deltas: Vec<f64>,
    },
    /// [`DoustFree`](Self::DoustFree) with `b_k = exp(−beta / k^gamma)`: Doust (2007), as in Nawalkha, section 2.4.
    Doust {
        /// Zero or more.
        beta: f64,
        /// From −10 to 10; 1 gives the one-parameter form.
        gamma: f64,
    },
    /// `b_i+1 · … · b_j` for `i < j`: Nawalkha, eq. 40.
    DoustFree {
        /// The `N − 1` correlations of neighbours.
        b: Vec<f64>,
    },
    /// Lesniewski, eq. 40-42. With `T` the earlier of the two times,
    ///
    /// ```text
    /// ρ_ij = level + (1 − level) · exp(−decay · T^−kappa · |T_i − T_j|),   level = long_run · tanh(mu · T)
    /// ```
    ///
    /// The decay is singular at `T = 0`, so a forward that starts today takes the next one's `T`. The matrix may be
    /// indefinite.
    Lesniewski {
        /// The correlation of late, distant forwards, from −1 to 1.
        long_run: f64,
        /// How fast the level nears `long_run`; zero or more.
        mu: f64,
        /// Per year, at `T = 1`; zero or more.
        decay: f64,
        /// How fast the decay slows along the curve, from −10 to 10.
        kappa: f64,
    },
    /// A given matrix: symmetric with a unit diagonal, though it may be indefinite.
    Explicit {
        /// `N` rows of `N`.
        matrix: Vec<Vec<f64>>,
    },
}

/// One of a form's numbers, as an optimiser sees it. Every point within the bounds is a valid form.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// The entries of a list share its name.
    pub name: &'static str,
    /// The present value. The form may accept values outside the bounds, so this may be one.
    pub value: f64,
    /// The least value worth trying.
    pub low: f64,
    /// The greatest value worth trying.
    pub high: f64,
}

impl Form {
    pub(crate) const NAMES: [&str; 7] = [
        "exponential",
        "schoenmakers-coffey",
        "schoenmakers-coffey-semi",
        "doust",
        "doust-free",
        "lesniewski",
        "explicit",
    ];

    /// A parametric form by its name in a file, with typical values to start a fit from.
    pub fn named(name: &str) -> Result<Self> {
        match name.trim().to_ascii_lowercase().as_str() {
            "exponential" => Ok(Self::Exponential { long_run: 0.5, decay: 0.1 }),
            "schoenmakers-coffey" => Ok(Self::SchoenmakersCoffey { long_run: 0.4, eta: 0.4 }),
            "doust" => Ok(Self::Doust { beta: 0.15, gamma: 1.0 }),
            "lesniewski" => Ok(Self::Lesniewski { long_run: 0.5, mu: 0.5, decay: 0.2, kappa: 0.3 }),
            listed if Self::NAMES.contains(&listed) => Err(Error::invalid(format!(
                "the `{listed}` form needs numbers for each forward, so it has no typical values; \
                 give them, or use exponential, schoenmakers-coffey, doust or lesniewski"
            ))),
            _ => Err(document::unknown("form", name, Self::NAMES)),
        }
    }

    /// The form's name in a file.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Exponential { .. } => "exponential",
            Self::SchoenmakersCoffey { .. } => "schoenmakers-coffey",
            Self::SchoenmakersCoffeySemi { .. } => "schoenmakers-coffey-semi",
            Self::Doust { .. } => "doust",
            Self::DoustFree { .. } => "doust-free",
            Self::Lesniewski { .. } => "lesniewski",
            Self::Explicit { .. } => "explicit",
        }
    }

    /// The matrix for forwards that start at `times`, as the form gives it: nothing is repaired.
    pub fn matrix(&self, times: &[f64]) -> Result<Array2<f64>> {
        check::times(times)?;
        self.validate()?;
        let n = times.len();
        Ok(match *self {
            Self::Exponential { long_run, decay } => {
                let steps: Vec<f64> = times.windows(2).map(|pair| (-decay * (pair[1] - pair[0])).exp()).collect();
                chain(&steps).mapv_into(|decayed| decayed + long_run * (1.0 - decayed))
            }
            Self::SchoenmakersCoffey { long_run, eta } => {
                // For neighbours k and k + 1, q falls from 2 at the front to −1 at the back.
                let m = n as f64;
                let q = |k: f64| {
                    if n < 4 { 0.0 } else { 3.0 * (m - k - 1.0) * (m - k - 2.0) / ((m - 2.0) * (m - 3.0)) - 1.0 }
                };
                let neighbours = |k: usize| ((long_run.ln() - eta * q(k as f64)) / (m - 1.0)).exp();
                chain(&(1..n).map(neighbours).collect::<Vec<_>>())
            }
            Self::SchoenmakersCoffeySemi { ref deltas } => {
                one_per_gap("deltas", deltas, n)?;
                chain(&(0..n - 1).map(|k| (-deltas[k..].iter().sum::<f64>()).exp()).collect::<Vec<_>>())
            }
            Self::Doust { beta, gamma } => {
                chain(&(1..n).map(|k| (-beta / (k as f64).powf(gamma)).exp()).collect::<Vec<_>>())
            }
            Self::DoustFree { ref b } => {
                one_per_gap("b", b, n)?;
                chain(b)
            }
            Self::Lesniewski { long_run, mu, decay, kappa } => {
                let mut matrix = Array2::eye(n);
                for i in 0..n - 1 {
                    let time = if times[i] > 0.0 { times[i] } else { times[i + 1] };
                    let level = long_run * (mu * time).tanh();
                    let rate = if decay > 0.0 { decay * time.powf(-kappa) } else { 0.0 };
                    for j in i + 1..n {
                        matrix[[i, j]] = level + (1.0 - level) * (-rate * (times[j] - times[i])).exp();
                        matrix[[j, i]] = matrix[[i, j]];
                    }
                }
                matrix
            }
            Self::Explicit { ref matrix } => check::correlations(check::square(matrix, n)?.view())?,
        })
    }

    /// The numbers that a fit may move, in the order of the fields; none for an explicit matrix.
    ///
    /// The limit on Schoenmakers and Coffey's `eta` depends on `long_run`, which bounds cannot express. So it appears
    /// here as `eta_share = eta / (−ln long_run)`, from 0 to 1.
    pub fn parameters(&self) -> Vec<Parameter> {
        let free = |name, value, low, high| Parameter { name, value, low, high };
        match *self {
            Self::Exponential { long_run, decay } => {
                vec![free("long_run", long_run, 0.0, 1.0), free("decay", decay, 0.0, 5.0)]
            }
            Self::SchoenmakersCoffey { long_run, eta } => {
                let share = if long_run < 1.0 { eta / -long_run.ln() } else { 0.0 };
                vec![free("long_run", long_run, 1e-3, 1.0), free("eta_share", share, 0.0, 1.0)]
            }
            Self::SchoenmakersCoffeySemi { ref deltas } => {
                deltas.iter().map(|&d| free("deltas", d, 0.0, 10.0)).collect()
            }
            Self::Doust { beta, gamma } => vec![free("beta", beta, 0.0, 5.0), free("gamma", gamma, 0.0, 3.0)],
            Self::DoustFree { ref b } => b.iter().map(|&b| free("b", b, -1.0, 1.0)).collect(),
            Self::Lesniewski { long_run, mu, decay, kappa } => vec![
                free("long_run", long_run, 0.0, 1.0),
                free("mu", mu, 0.0, 10.0),
                free("decay", decay, 0.0, 5.0),
                free("kappa", kappa, 0.0, 3.0),
            ],
            Self::Explicit { .. } => Vec::new(),
        }
    }

    /// The same form with other values for its [`parameters`](Self::parameters).
    pub fn with_parameters(&self, values: &[f64]) -> Result<Self> {
        let form = match (self, values) {
            (Self::Exponential { .. }, &[long_run, decay]) => Self::Exponential { long_run, decay },
            (Self::SchoenmakersCoffey { .. }, &[long_run, share]) => {
                let eta = ensure::within("eta_share", share, 0.0, 1.0)? * long_run.ln().abs();
                Self::SchoenmakersCoffey { long_run, eta }
            }
            (Self::SchoenmakersCoffeySemi { deltas }, _) if deltas.len() == values.len() => {
                Self::SchoenmakersCoffeySemi { deltas: values.to_vec() }
            }
            (Self::Doust { .. }, &[beta, gamma]) => Self::Doust { beta, gamma },
            (Self::DoustFree { b }, _) if b.len() == values.len() => Self::DoustFree { b: values.to_vec() },
            (Self::Lesniewski { .. }, &[long_run, mu, decay, kappa]) => Self::Lesniewski { long_run, mu, decay, kappa },
            (Self::Explicit { .. }, []) => self.clone(),
            _ => {
                let (name, count) = (self.name(), self.parameters().len());
                return Err(Error::invalid(format!("this `{name}` form has {count} parameters, not {}", values.len())));
            }
        };
        form.validate()?;
        Ok(form)
    }

    /// Checks all that does not depend on the grid.
    pub(crate) fn validate(&self) -> Result<()> {
        match *self {
            Self::Exponential { long_run, decay } => {
                ensure::within("long_run", long_run, -1.0, 1.0)?;
                ensure::non_negative("decay", decay)?;
            }
            Self::SchoenmakersCoffey { long_run, eta } => {
                ensure::within("long_run", ensure::positive("long_run", long_run)?, 0.0, 1.0)?;
                ensure::within("eta, which −ln(long_run) limits,", eta, 0.0, long_run.ln().abs())?;
            }
            Self::SchoenmakersCoffeySemi { ref deltas } => {
                for (k, &delta) in deltas.iter().enumerate() {
                    ensure::non_negative(format_args!("deltas[{k}]"), delta)?;
                }
            }
            Self::Doust { beta, gamma } => {
                ensure::non_negative("beta", beta)?;
                ensure::within("gamma", gamma, -10.0, 10.0)?;
            }
            Self::DoustFree { ref b } => check::each_within("b", b, -1.0, 1.0)?,
            Self::Lesniewski { long_run, mu, decay, kappa } => {
                ensure::within("long_run", long_run, -1.0, 1.0)?;
                ensure::non_negative("mu", mu)?;
                ensure::non_negative("decay", decay)?;
                ensure::within("kappa", kappa, -10.0, 10.0)?;
            }
            Self::Explicit { ref matrix } => {
                check::correlations(check::square(matrix, matrix.len())?.view())?;
            }
        }
        Ok(())
    }
}

fn one_per_gap(name: &str, values: &[f64], forwards: usize) -> Result<()> {
    if values.len() + 1 == forwards {
        return Ok(());
    }
    let (wanted, found) = (forwards - 1, values.len());
    Err(Error::invalid(format!("{name} must have {wanted} entries, one fewer than there are forwards, not {found}")))
}

/// The matrix whose entries are products of the correlations of neighbours. It is that of a Markov chain along the
/// curve, and so always semi-definite.
fn chain(neighbours: &[f64]) -> Array2<f64> {
    let n = neighbours.len() + 1;
    let mut matrix = Array2::eye(n);
    for i in 0..n {
        let mut product = 1.0;
        for j in i + 1..n {
            product *= neighbours[j - 1];
            matrix[[i, j]] = product;
            matrix[[j, i]] = product;
        }
    }
    matrix
}

impl Form {
    /// Whether `matrix`, which this form gave, needs repair. A product along a chain of neighbours never does.
    pub(crate) fn needs_repair(&self, matrix: &Array2<f64>) -> bool {
        match *self {
            Self::Exponential { long_run, .. } if long_run >= 0.0 => false,
            Self::Doust { .. } | Self::DoustFree { .. } | Self::SchoenmakersCoffeySemi { .. } => false,
            _ => crate::spectrum::is_indefinite(matrix.view()),
        }
    }
}
