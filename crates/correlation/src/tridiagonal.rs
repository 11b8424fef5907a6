//! The eigenvalues of a large symmetric matrix, and as many of its vectors as are wanted.
//!
//! The method is the usual one: Householder's reflections make the matrix tridiagonal, and implicit QL rotations make that
//! diagonal. nalgebra applies each of those to the whole matrix of vectors, and
//! waits for memory. Here they are kept, and then a few vectors at a time go through them all while they stay in cache.
//! No product is fused with a sum, so every processor gets the same bits.

use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use ndarray::{Array2, ArrayView2};

/// The vectors that go through the rotations together.
const TOGETHER: usize = 8 * WIDE;
const WIDE: usize = 4;
/// An eigenvalue takes about two.
const MOST_SWEEPS: usize = 60;

pub(crate) struct Decomposition {
    /// In no order.
    pub values: Vec<f64>,
    /// The `i`-th is `I − v vᵀ`, where `v` has `i` entries.
    reflections: Vec<Vec<f64>>,
    sweeps: Vec<Sweep>,
}

/// Rotations of neighbouring entries, each as its cosine and sine, from the last pair back to the one that starts at `first`.
struct Sweep {
    first: usize,
    rotations: Vec<[f64; 2]>,
}

impl Decomposition {
    /// None if the rotations do not converge.
    pub fn of(matrix: ArrayView2<f64>) -> Option<Self> {
        let scale = matrix.fold(f64::MIN_POSITIVE, |largest, entry| entry.abs().max(largest));
        let scaled = &matrix / scale;
        let Tridiagonal { diagonal: mut values, beside, reflections } =
            dispatch!(Level::new(), simd => tridiagonalise(simd, &scaled));
        let sweeps = diagonalise(&mut values, beside)?;
        values.iter_mut().for_each(|value| *value *= scale);
        Some(Self { values, reflections, sweeps })
    }

    /// The vectors of the values at these places, as columns. Two threads share the work.
    pub fn vectors(&self, places: &[usize]) -> Array2<f64> {
        let groups: Vec<&[usize]> = places.chunks(TOGETHER).collect();
        let of_groups = |groups: &[&[usize]]| -> Vec<_> {
            groups.iter().map(|group| dispatch!(Level::new(), simd => self.vectors_together(simd, group))).collect()
        };
        let (first, second) = groups.split_at(groups.len() / 2);
        let (mut found, rest) = crate::arrays::side_by_side(|| of_groups(first), || of_groups(second));
        found.extend(rest);
        Array2::from_shape_fn((self.values.len(), places.len()), |(i, k)| found[k / TOGETHER][i][k % TOGETHER])
    }

    #[inline(always)]
    fn vectors_together<S: Simd>(&self, simd: S, places: &[usize]) -> Vec<[f64; TOGETHER]> {
        let zeros = [f64x8::splat(simd, 0.0); WIDE];
        let mut entries = vec![zeros; self.values.len()];
        for (k, place) in places.iter().enumerate() {
            entries[*place][k / 8][k % 8] = 1.0;
        }
        // The later sweeps turn only entries that are still zero.
        let last_place = places.iter().copied().max().unwrap_or(0);
        for sweep in self.sweeps.iter().rev().skip_while(|sweep| sweep.first > last_place) {
            let entries = &mut entries[sweep.first..=sweep.first + sweep.rotations.len()];
            let mut upper = entries[0];
            for (i, &[cosine, sine]) in sweep.rotations.iter().rev().enumerate() {
                for k in 0..WIDE {
                    let lower = entries[i + 1][k];
                    entries[i][k] = upper[k] * cosine + lower * sine;
                    upper[k] = lower * cosine - upper[k] * sine;
                }
            }
            entries[sweep.rotations.len()] = upper;
        }
        for reflection in &self.reflections {
            let mut along = zeros;
            for (v, entry) in reflection.iter().zip(&entries) {
                for k in 0..WIDE {
                    along[k] += entry[k] * *v;
                }
            }
            for (v, entry) in reflection.iter().zip(&mut entries) {
                for k in 0..WIDE {
                    entry[k] -= along[k] * *v;
                }
            }
        }
        entries.iter().map(|entry| std::array::from_fn(|k| entry[k / 8][k % 8])).collect()
    }
}

struct Tridiagonal {
    diagonal: Vec<f64>,
    /// It ends in a zero.
    beside: Vec<f64>,
    reflections: Vec<Vec<f64>>,
}

/// Reflects the rows away from the last up.
///
/// A reflection `v` changes the rest of the matrix by `−v wᵀ − w vᵀ`. That waits for the next one's product with the
/// matrix, so that both make one trip through memory.
#[inline(always)]
fn tridiagonalise<S: Simd>(simd: S, matrix: &Array2<f64>) -> Tridiagonal {
    let size = matrix.nrows();
    // Each row is kept as far as the eight entries that hold its diagonal.
    let lower_row = |i: usize| in_eights(simd, &matrix.row(i).to_vec()[..size.min(i / 8 * 8 + 8)]);
    let mut rows: Vec<Vec<f64x8<S>>> = (0..size).map(lower_row).collect();
    let mut found =
        Tridiagonal { diagonal: vec![0.0; size], beside: vec![0.0; size], reflections: vec![Vec::new(); size] };
    let mut v = in_eights(simd, &vec![0.0; size]);
    let mut w = v.clone();
    for i in (0..size).rev() {
        let changed = |j: usize| at(&rows[i], j) - (at(&v, i) * at(&w, j) + at(&w, i) * at(&v, j));
        let mut reflection: Vec<f64> = (0..i).map(changed).collect();
        found.diagonal[i] = changed(i);
        if i > 0 {
            found.beside[i - 1] = make_reflection(&mut reflection);
        }

        let next = in_eights(simd, &reflection);
        let mut product = vec![f64x8::splat(simd, 0.0); next.len()];
        // Down and then up, so that each trip starts with the rows that are still in cache.
        for r in (0..i).map(|n| if i % 2 == 0 { n } else { i - 1 - n }) {
            let row = &mut rows[r];
            let (own_v, own_w, own_next) = (at(&v, r), at(&w, r), reflection[r]);
            let mut sums = f64x8::splat(simd, 0.0);
            for (n, entries) in row.iter_mut().enumerate() {
                *entries -= w[n] * own_v + v[n] * own_w;
                sums += *entries * next[n];
                // The entries before those eight also stand for a column.
                if n < r / 8 {
                    product[n] += *entries * own_next;
                }
            }
            product[r / 8][r % 8] += sums.to_array().iter().sum::<f64>();
        }
        let along = 0.5 * (0..i).map(|j| at(&product, j) * reflection[j]).sum::<f64>();
        for (product, next) in product.iter_mut().zip(&next) {
            *product -= *next * along;
        }
        (v, w) = (next, product);
        found.reflections[i] = reflection;
    }
    found
}

/// Padded with zeros.
fn in_eights<S: Simd>(simd: S, entries: &[f64]) -> Vec<f64x8<S>> {
    let padded = |eight: &[f64]| f64x8::load_array(simd, std::array::from_fn(|k| eight.get(k).copied().unwrap_or(0.0)));
    entries.chunks(8).map(padded).collect()
}

#[inline(always)]
fn at<S: Simd>(eights: &[f64x8<S>], place: usize) -> f64 {
    eights[place / 8][place % 8]
}

/// Turns a row into the reflection that leaves only its last entry, and returns that.
fn make_reflection(row: &mut [f64]) -> f64 {
    let (length, last) = (row.iter().map(|entry| entry * entry).sum::<f64>().sqrt(), row.len() - 1);
    // Far below rounding, its squares would underflow.
    if length < 1e-30 {
        row.fill(0.0);
        return 0.0;
    }
    let left = -length.copysign(row[last]);
    let scale = (length * (length + row[last].abs())).sqrt().recip();
    row[last] -= left;
    row.iter_mut().for_each(|entry| *entry *= scale);
    left
}

/// Leaves the eigenvalues on the diagonal, and returns the rotations that found them.
fn diagonalise(diagonal: &mut [f64], mut beside: Vec<f64>) -> Option<Vec<Sweep>> {
    let size = diagonal.iter().zip(&beside).fold(0.0, |largest, (a, b)| f64::max(a.abs() + b.abs(), largest));
    let mut sweeps = Vec::new();
    for first in 0..diagonal.len() {
        for count in 0.. {
            let last = first + beside[first..].iter().position(|entry| entry.abs() <= 0.5 * f64::EPSILON * size)?;
            beside[last] = 0.0;
            if last == first {
                break;
            } else if count == MOST_SWEEPS {
                return None;
            }
            let rotations = sweep(&mut diagonal[first..=last], &mut beside[first..=last]);
            sweeps.push(Sweep { first, rotations });
        }
    }
    Some(sweeps)
}

/// One QL step with Wilkinson's shift: the first rotation makes a bulge, and the others chase it up and out.
fn sweep(diagonal: &mut [f64], beside: &mut [f64]) -> Vec<[f64; 2]> {
    let last = diagonal.len() - 1;
    let gap = (diagonal[1] - diagonal[0]) / (2.0 * beside[0]);
    let shift = diagonal[0] - beside[0] / (gap + gap.hypot(1.0).copysign(gap));
    let (mut pivot, mut bulge) = (diagonal[last] - shift, beside[last - 1]);
    let mut rotations = Vec::with_capacity(last);
    for i in (0..last).rev() {
        let length = (pivot * pivot + bulge * bulge).sqrt();
        let [cosine, sine] = if length > 0.0 { [pivot / length, bulge / length] } else { [1.0, 0.0] };
        rotations.push([cosine, sine]);
        if i + 1 < last {
            beside[i + 1] = length;
        }

        let (upper, lower, between) = (diagonal[i], diagonal[i + 1], beside[i]);
        let turned = sine * (upper - lower) + 2.0 * cosine * between;
        diagonal[i] = upper - sine * turned;
        diagonal[i + 1] = lower + sine * turned;
        beside[i] = cosine * turned - between;
        if i > 0 {
            (pivot, bulge) = (beside[i], sine * beside[i - 1]);
            beside[i - 1] *= cosine;
        }
    }
    rotations
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arrays::{from_blocks, gram, largest_change};
    use ndarray::Array1;

    #[test]
    fn its_vectors_are_orthonormal_and_give_the_matrix_back() {
        let noise =
            |rows, columns| Array2::from_shape_fn((rows, columns), |(i, j)| ((7 * i * i + j * j * j) as f64).sin());
        let chain = Array2::from_shape_fn((35, 35), |(i, j)| 0.9f64.powi(i.abs_diff(j) as i32));
        let matrices = [
            noise(70, 70) + noise(70, 70).t(),
            gram(&noise(70, 3)) * 1e200,
            from_blocks(&chain, &Array2::zeros((35, 35)), &chain),
            Array2::ones((40, 40)),
            Array2::eye(33),
            Array2::zeros((5, 5)),
            Array2::ones((1, 1)),
        ];
        for matrix in matrices {
            let (size, found) = (matrix.nrows(), Decomposition::of(matrix.view()).unwrap());
            let vectors = found.vectors(&(0..size).collect::<Vec<_>>());
            let rebuilt = (&vectors * &Array1::from(found.values)).dot(&vectors.t());
            let largest = largest_change(&matrix, &Array2::zeros((size, size)));
            assert!(largest_change(&gram(&vectors), &Array2::eye(size)) < 1e-13);
            assert!(largest_change(&rebuilt, &matrix) <= 1e-13 * largest);
        }
    }
}
