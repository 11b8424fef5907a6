//! Arithmetic on many paths at once, written as it would be for one.
//!
//! A step is one long chain of operations, each of which waits for the last. So a strip is several vectors, and does
//! each operation on all of them before the next: while one waits, the others keep the processor busy.

use crate::functions;
use crate::lanes::{LANES, Row};
use crate::precision::Precision;
use fearless_simd::{SimdFloatElement, prelude::*};
use std::f64::consts::LOG2_E;
use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Sub};

type Vector<S, P> = <P as SimdFloatElement>::Native<S>;

/// An array with one entry for each vector of a strip. A closure here might not be inlined.
macro_rules! each {
    (|$n:ident| $entry:expr) => {{
        let $n = 0;
        let mut entries = [$entry; WIDE];
        for $n in 1..Span::<S, P, N>::VECTORS {
            entries[$n] = $entry;
        }
        entries
    }};
}

/// The vectors in a strip for a stage with many values in hand, which must all fit the registers.
pub const NARROW: usize = 2;
/// The same for a sum over factors, which has few: as many as a multiply-add takes cycles.
pub const WIDE: usize = 4;

/// One quantity on the paths of a [`Span`]. Nothing reads a narrow strip's last vectors, so the compiler drops them.
#[derive(Clone, Copy)]
pub struct Strip<S: Simd, P: Precision, const N: usize = NARROW>([Vector<S, P>; WIDE]);

/// Where a comparison of strips holds.
#[derive(Clone, Copy)]
pub struct Mask<S: Simd, P: Precision, const N: usize>([<Vector<S, P> as SimdBase<S>>::Mask; WIDE]);

/// As many of a block's paths as a strip holds.
#[derive(Clone, Copy)]
pub struct Span<S, P, const N: usize = NARROW> {
    simd: S,
    first: usize,
    precision: PhantomData<P>,
}

/// The spans that make up a block.
#[inline(always)]
pub fn spans<S: Simd, P: Precision>(simd: S) -> impl Iterator<Item = Span<S, P>> {
    Span::all(simd)
}

#[inline(always)]
pub fn wide_spans<S: Simd, P: Precision>(simd: S) -> impl Iterator<Item = Span<S, P, WIDE>> {
    Span::all(simd)
}

/// Starts a kernel's stack frame on a cache line. The vectors that do not fit the registers go there, and are slow to
/// read back from across two lines.
#[inline(always)]
pub fn align_spills() {
    #[repr(align(64))]
    struct CacheLine(#[expect(dead_code)] u8);
    std::hint::black_box(&mut CacheLine(0));
}

/// A sum over paths, kept lane by lane until it is needed, since adding across a vector is slow.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Subtotals<P>([P; 16]);

impl<P: Precision> Subtotals<P> {
    pub fn total(&self) -> f64 {
        self.0.iter().map(|subtotal| (*subtotal).into()).sum()
    }
}

impl<S: Simd, P: Precision, const N: usize> Span<S, P, N> {
    const WIDTH: usize = Vector::<S, P>::LEN;
    /// AVX-512 has registers enough for every strip to be wide.
    const VECTORS: usize = if S::f32s::LEN == 16 { WIDE } else { N };
    const PATHS: usize = Self::VECTORS * Self::WIDTH;

    #[inline(always)]
    fn all(simd: S) -> impl Iterator<Item = Self> {
        (0..LANES / Self::PATHS).map(move |n| Self { simd, first: n * Self::PATHS, precision: PhantomData })
    }

    #[inline(always)]
    fn lanes(self, vector: usize) -> std::ops::Range<usize> {
        self.first + vector * Self::WIDTH..self.first + (vector + 1) * Self::WIDTH
    }

    #[inline(always)]
    pub fn constant(self, value: f64) -> Strip<S, P, N> {
        Strip([Vector::<S, P>::splat(self.simd, P::of(value)); WIDE])
    }

    #[inline(always)]
    pub fn load(self, row: &Row<P>) -> Strip<S, P, N> {
        Strip(each!(|n| Vector::<S, P>::from_slice(self.simd, &row.0[self.lanes(n)])))
    }

    #[inline(always)]
    pub fn store(self, row: &mut Row<P>, strip: Strip<S, P, N>) {
        for n in 0..Span::<S, P, N>::VECTORS {
            strip.0[n].store_slice(&mut row.0[self.lanes(n)]);
        }
    }

    #[inline(always)]
    pub fn load_single(self, row: &Row<f32>) -> Strip<S, P, N> {
        Strip(each!(|n| P::from_single(self.simd, &row.0[self.lanes(n)])))
    }

    /// `row += a · b`.
    #[inline(always)]
    pub fn add_product(self, row: &mut Row<P>, a: Strip<S, P, N>, b: impl Operand<S, P, N>) {
        self.store(row, a.mul_add(b, self.load(row)));
    }
}

/// The highest value that a stage has written to a row, or zero.
pub struct Highest<S: Simd, P: Precision>(Vector<S, P>);

impl<S: Simd, P: Precision> Highest<S, P> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(Vector::<S, P>::splat(simd, P::of(0.0)))
    }

    #[inline(always)]
    pub fn note<const N: usize>(&mut self, strip: Strip<S, P, N>) {
        for n in 0..Span::<S, P, N>::VECTORS {
            self.0 = P::greater_by_bits::<S>(self.0, strip.0[n]);
        }
    }

    /// Holds the row at a cap, and returns a bit for each path that is there. The usual block has none, and costs one test.
    #[inline(always)]
    pub fn hold_at(self, Rounded(cap): Rounded<P>, row: &mut Row<P>) -> u64 {
        if self.0.simd_lt(cap).all_true() { 0 } else { hold_each_at(cap, row) }
    }
}

#[cold]
fn hold_each_at<P: Precision>(cap: P, row: &mut Row<P>) -> u64 {
    let mut capped = 0;
    for (lane, value) in row.0.iter_mut().enumerate().filter(|(_, value)| **value >= cap) {
        *value = cap;
        capped |= 1 << lane;
    }
    capped
}

impl<S: Simd, P: Precision, const N: usize> Mask<S, P, N> {
    #[inline(always)]
    pub fn any(self) -> bool {
        let mut any = self.0[0];
        for n in 1..Span::<S, P, N>::VECTORS {
            any |= self.0[n];
        }
        any.any_true()
    }
}

/// A strip, or a number that is the same on every path.
pub trait Operand<S: Simd, P: Precision, const N: usize>: Copy {
    fn vector(self, simd: S, n: usize) -> Vector<S, P>;
}

impl<S: Simd, P: Precision, const N: usize> Operand<S, P, N> for Strip<S, P, N> {
    #[inline(always)]
    fn vector(self, _: S, n: usize) -> Vector<S, P> {
        self.0[n]
    }
}

impl<S: Simd, P: Precision, const N: usize> Operand<S, P, N> for f64 {
    #[inline(always)]
    fn vector(self, simd: S, _: usize) -> Vector<S, P> {
        Vector::<S, P>::splat(simd, P::of(self))
    }
}

/// A number that is already in a strip's precision.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rounded<P>(pub P);

impl<P: Precision> Rounded<P> {
    #[inline(always)]
    pub fn of(value: f64) -> Self {
        Self(P::of(value))
    }

    #[inline(always)]
    pub fn get(self) -> f64 {
        self.0.into()
    }
}

impl<S: Simd, P: Precision, const N: usize> Operand<S, P, N> for Rounded<P> {
    #[inline(always)]
    fn vector(self, simd: S, _: usize) -> Vector<S, P> {
        Vector::<S, P>::splat(simd, self.0)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd, P: Precision, const N: usize, Other: Operand<S, P, N>> $operator<Other> for Strip<S, P, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Other) -> Self {
                Self(each!(|n| self.0[n].$method(other.vector(self.simd(), n))))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd, P: Precision, const N: usize> Strip<S, P, N> {
    #[inline(always)]
    fn simd(self) -> S {
        self.0[0].token()
    }

    /// A strip of the same size with one value on every path.
    #[inline(always)]
    pub fn constant(self, value: f64) -> Self {
        Self([Vector::<S, P>::splat(self.simd(), P::of(value)); WIDE])
    }

    /// `self · factor + term`.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<S, P, N>, term: impl Operand<S, P, N>) -> Self {
        Self(each!(|n| self.0[n].mul_add(factor.vector(self.simd(), n), term.vector(self.simd(), n))))
    }

    /// `self · factor − term`.
    #[inline(always)]
    pub fn mul_sub(self, factor: impl Operand<S, P, N>, term: impl Operand<S, P, N>) -> Self {
        Self(each!(|n| self.0[n].mul_sub(factor.vector(self.simd(), n), term.vector(self.simd(), n))))
    }

    #[inline(always)]
    pub fn min(self, other: impl Operand<S, P, N>) -> Self {
        Self(each!(|n| self.0[n].min(other.vector(self.simd(), n))))
    }

    #[inline(always)]
    pub fn max(self, other: impl Operand<S, P, N>) -> Self {
        Self(each!(|n| self.0[n].max(other.vector(self.simd(), n))))
    }

    /// A quicker [`Self::max`], for a floor that is not negative.
    #[inline(always)]
    pub fn at_least(self, floor: f64) -> Self {
        Self(each!(|n| P::greater_by_bits::<S>(self.0[n], self.constant(floor).0[n])))
    }

    /// A quicker [`Self::min`]. Of two negative numbers it gives either.
    #[inline(always)]
    pub fn at_most(self, other: impl Operand<S, P, N>) -> Self {
        Self(each!(|n| P::lesser_by_bits::<S>(self.0[n], other.vector(self.simd(), n))))
    }

    #[inline(always)]
    pub fn below(self, other: impl Operand<S, P, N>) -> Mask<S, P, N> {
        Mask(each!(|n| self.0[n].simd_lt(other.vector(self.simd(), n))))
    }

    #[inline(always)]
    pub fn above(self, other: impl Operand<S, P, N>) -> Mask<S, P, N> {
        Mask(each!(|n| self.0[n].simd_gt(other.vector(self.simd(), n))))
    }

    /// Itself where the mask holds, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn only_if(self, mask: Mask<S, P, N>, otherwise: impl Operand<S, P, N>) -> Self {
        Self(each!(|n| mask.0[n].select(self.0[n], otherwise.vector(self.simd(), n))))
    }

    /// This and [`Self::recip`] are exact. The processors' quicker estimates differ from one make to the next.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(each!(|n| self.0[n].sqrt()))
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        Self(each!(|n| self.0[n].recip()))
    }

    /// A polynomial from its highest coefficient down.
    #[inline(always)]
    pub fn polynomial(self, coefficients: &[f64]) -> Self {
        Self(each!(|n| functions::polynomial(self.0[n], coefficients)))
    }

    /// `2^self`, which must not overflow.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        let power = self.max(P::LEAST_EXPONENT);
        Self(each!(|n| functions::exp2(power.0[n])))
    }

    /// `e^self`, held where it would overflow.
    #[inline(always)]
    pub fn exp(self) -> Self {
        (self * LOG2_E).min(-P::LEAST_EXPONENT).exp2()
    }

    #[inline(always)]
    pub fn log2(self) -> Self {
        Self(each!(|n| functions::log2(self.0[n])))
    }

    /// Adds the sum of `self · other` over its paths.
    #[inline(always)]
    pub fn add_dot_to(self, other: Self, subtotals: &mut Subtotals<P>) {
        let lanes = &mut subtotals.0[..Vector::<S, P>::LEN];
        let mut sums = Vector::<S, P>::from_slice(self.simd(), lanes);
        for n in 0..Span::<S, P, N>::VECTORS {
            sums = self.0[n].mul_add(other.0[n], sums);
        }
        sums.store_slice(lanes);
    }
}

/// A sum over a block's paths that a stage keeps in a register.
#[derive(Clone, Copy)]
pub struct Total<S: Simd, P: Precision>(Vector<S, P>);

impl<S: Simd, P: Precision> Total<S, P> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(Vector::<S, P>::splat(simd, P::of(0.0)))
    }

    #[inline(always)]
    pub fn add<const N: usize>(&mut self, strip: Strip<S, P, N>) {
        for n in 0..Span::<S, P, N>::VECTORS {
            self.0 += strip.0[n];
        }
    }

    #[inline(always)]
    pub fn value(self) -> f64 {
        self.0.reduce_sum().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scalar_and_vector_levels;
    use fearless_simd::dispatch;

    /// The largest errors of `exp2`, relative, and of `log2`.
    fn errors<P: Precision>(level: fearless_simd::Level, powers: &Row) -> [f64; 2] {
        let [mut given, mut raised, mut back] = [Row::<P>::splat(0.0); 3];
        given.assign(powers);
        dispatch!(level, simd => for span in spans::<_, P>(simd) {
            span.store(&mut raised, span.load(&given).exp2());
            span.store(&mut back, span.load(&raised).log2());
        });
        let [given, raised, back] = [given, raised, back].map(|row| row.widened());
        let worst = |error: &dyn Fn(usize) -> f64| (0..LANES).map(|lane| error(lane).abs()).fold(0.0, f64::max);
        [worst(&|n| raised[n] / given[n].exp2() - 1.0), worst(&|n| back[n] - raised[n].log2())]
    }

    #[test]
    fn powers_and_logarithms_match_scalar_ones() {
        for (level, scale) in
            scalar_and_vector_levels().flat_map(|level| [0.013, 0.17, 1.21].map(|scale| (level, scale)))
        {
            let powers = Row::from_fn(|lane| scale * (lane as f64 - 32.0));
            let ([single, _], [double, logarithm]) = (errors::<f32>(level, &powers), errors::<f64>(level, &powers));
            assert!(single < 3.1e-6 && double < 1e-13 && logarithm < 1e-13, "{level:?}: {single} {double} {logarithm}");
        }
    }
}
