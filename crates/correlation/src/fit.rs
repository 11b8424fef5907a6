//! Fits a form to a given matrix.

use crate::{Form, Parameter, check};
use core_types::{Error, Result};
use ndarray::{Array2, ArrayView2};
use numerics::{Stop, Stopping, Variable, minimise};

/// A form with a parameter per forward has a Jacobian of `N³ / 2` numbers: 55 MB at this size.
const MOST_FORWARDS_FOR_LISTS: usize = 240;

/// What [`Form::fit`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FormFit {
    /// The fitted form.
    pub form: Form,
    /// The root-mean-square error of the correlations off the diagonal.
    pub rms_error: f64,
    /// Whether the search stopped at a minimum, rather than running out of steps.
    pub converged: bool,
    /// The parameters that ended on a bound.
    pub on_bounds: Vec<Parameter>,
}

impl Form {
    /// The form of this kind that is nearest to `target` by least squares, within the bounds of its
    /// [`parameters`](Self::parameters). An explicit form becomes the target itself.
    ///
    /// The search runs from this form's values and from typical ones, and keeps the better end. The two forms with a
    /// list may start from an empty one, and take at most 240 forwards.
    pub fn fit(&self, times: &[f64], target: ArrayView2<f64>) -> Result<FormFit> {
        check::on_grid(target, times)?;
        let target = check::correlations(target)?;
        let n = times.len();
        let has_list = matches!(self, Self::SchoenmakersCoffeySemi { .. } | Self::DoustFree { .. });
        if has_list && n > MOST_FORWARDS_FOR_LISTS {
            return Err(Error::invalid(format!(
                "the `{}` form can be fitted to at most {MOST_FORWARDS_FOR_LISTS} forwards, not {n}; \
                 use a coarser grid or a parametric form",
                self.name()
            )));
        }

        let typical = self.typical(&target)?;
        if matches!(self, Self::Explicit { .. }) {
            return Ok(FormFit { form: typical, rms_error: 0.0, converged: true, on_bounds: Vec::new() });
        }
        let best = typical.descend(times, &target)?;
        if *self == typical || self.parameters().is_empty() {
            return Ok(best);
        }
        self.validate()?;
        let own = self.descend(times, &target)?;
        Ok(if own.rms_error <= best.rms_error { own } else { best })
    }

    /// A start that does not depend on this form's values.
    fn typical(&self, target: &Array2<f64>) -> Result<Self> {
        let gaps = target.nrows() - 1;
        Ok(match self {
            Self::Explicit { .. } => Self::Explicit { matrix: target.outer_iter().map(|row| row.to_vec()).collect() },
            Self::DoustFree { .. } => {
                Self::DoustFree { b: (0..gaps).map(|k| target[[k, k + 1]].clamp(-1.0, 1.0)).collect() }
            }
            // The last delta alone gives exponential decay, here to 1/e between the ends.
            Self::SchoenmakersCoffeySemi { .. } => Self::SchoenmakersCoffeySemi {
                deltas: (1..=gaps).map(|k| if k == gaps { 1.0 / gaps as f64 } else { 0.0 }).collect(),
            },
            _ => Self::named(self.name())?,
        })
    }

    fn descend(&self, times: &[f64], target: &Array2<f64>) -> Result<FormFit> {
        let n = times.len();
        let pairs: Vec<(usize, usize)> = (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))).collect();
        let errors = |values: &[f64]| {
            let matrix = self.with_parameters(values)?.matrix(times)?;
            Ok(pairs.iter().map(|&at| matrix[at] - target[at]).collect())
        };
        let start: Vec<Variable> =
            self.parameters().iter().map(|it| Variable::new(it.value, it.low, it.high)).collect();
        let minimum = minimise(&errors, &start, Stopping::default())?;
        let form = self.with_parameters(&minimum.point)?;
        Ok(FormFit {
            rms_error: (minimum.squares / pairs.len().max(1) as f64).sqrt(),
            converged: minimum.stop == Stop::Stationary,
            on_bounds: form.parameters().into_iter().filter(|p| p.value <= p.low || p.value >= p.high).collect(),
            form,
        })
    }
}
