//! A few leading eigenvectors of a large matrix, which is all that a calibration's inner loop needs.

use crate::spectrum::Spectrum;
use ndarray::{Array1, Array2, ArrayView2, Axis};

/// The `count` largest eigenvalues and their vectors, to rounding, by Lanczos's method with full reorthogonalisation.
///
/// `None` means that a dense solver is the better tool: the matrix is small or of low rank, or its leading eigenvalues
/// are repeated or hardly fall.
pub(crate) fn leading(matrix: ArrayView2<f64>, count: usize) -> Option<(Array1<f64>, Array2<f64>)> {
    let n = matrix.nrows();
    let (first_look, most) = (count.saturating_mul(3).saturating_add(8), (n / 2).min(160));
    if count == 0 || first_look > most {
        return None;
    }
    let squares = matrix.fold(0.0, |sum, entry| sum + entry * entry);
    let size = squares.sqrt();

    let mut basis = Array2::zeros((most, n));
    // The matrix as seen from the basis, where it is tridiagonal.
    let mut seen = Array2::zeros((most + 1, most + 1));
    let mut seen_squares = 0.0;
    // A fixed start with no pattern, so that no eigenvector is orthogonal to it by symmetry.
    let mut next = Array1::from_shape_fn(n, |i| (((i + 1) * (i + 1)) as f64 * std::f64::consts::SQRT_2).fract() - 0.4);
    let mut length = next.dot(&next).sqrt();

    for k in 0..most {
        basis.row_mut(k).assign(&(&next / length));
        next = matrix.dot(&basis.row(k));
        seen[[k, k]] = next.dot(&basis.row(k));
        // The second pass removes what cancellation left in the first.
        for earlier in (0..=k).rev().chain(0..=k).map(|j| basis.row(j)) {
            let along = next.dot(&earlier);
            next.scaled_add(-along, &earlier);
        }
        length = next.dot(&next).sqrt();
        if length <= 1e-12 * size {
            return None;
        }
        (seen[[k, k + 1]], seen[[k + 1, k]]) = (length, length);
        seen_squares += seen[[k, k]] * seen[[k, k]] + 2.0 * length * length;

        let steps = k + 1;
        if steps >= first_look && (steps - first_look) % 8 == 0 {
            let ritz = Spectrum::of(Array2::from_shape_fn((steps, steps), |at| seen[at]).view()).positive(count);
            let settled = ritz.vectors.row(k).iter().all(|last| (length * last).abs() <= f64::EPSILON * size);
            // The method cannot see a second copy of an eigenvalue, but its square would be among those unseen.
            let unseen = squares - seen_squares + 1e-13 * squares;
            if settled && ritz.len() == count && unseen < ritz.values[count - 1].powi(2) {
                return Some((ritz.values, basis.view().split_at(Axis(0), steps).0.t().dot(&ritz.vectors)));
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Form;
    use crate::arrays::{from_blocks, largest_change};

    fn quarterly(form: Form, count: usize) -> Array2<f64> {
        form.matrix(&(0..count).map(|i| 0.25 * i as f64).collect::<Vec<_>>()).unwrap()
    }

    #[test]
    fn agrees_with_the_dense_solver() {
        for form in [
            Form::Exponential { long_run: 0.5, decay: 0.2 },
            Form::Exponential { long_run: 0.9, decay: 0.01 },
            Form::DoustFree { b: vec![-0.95; 119] },
            Form::named("schoenmakers-coffey").unwrap(),
            Form::named("doust").unwrap(),
            Form::named("lesniewski").unwrap(),
        ] {
            let matrix = quarterly(form, 120);
            assert!(leading(matrix.view(), 5).is_some());
            let (fast, dense) = (Spectrum::leading(matrix.view(), 5), Spectrum::of(matrix.view()).positive(5));
            assert!(largest_change(&fast.root(), &dense.root()) < 1e-12);
        }
    }

    #[test]
    fn does_not_miss_a_repeated_eigenvalue() {
        let block = quarterly(Form::Exponential { long_run: 0.5, decay: 0.2 }, 60);
        let twins = from_blocks(&block, &Array2::zeros((60, 60)), &block);
        let values = Spectrum::leading(twins.view(), 2).values;
        assert!((values[0] - values[1]).abs() < 1e-12);
    }
}
