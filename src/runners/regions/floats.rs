//! Rows of `f32` in vector registers. Every implementation gives the same bits.

use std::array::from_fn;

/// A fixed number of lanes.
///
/// A row is made only from a proof that the processor has its instructions. So a row that exists is
/// such a proof too, and its methods are safe.
pub(super) trait Floats: Copy {
    type Proof: Copy;
    const LANES: usize;

    fn load(proof: Self::Proof, lanes: &[f32]) -> Self;
    fn store(self, lanes: &mut [f32]);
    fn splat(proof: Self::Proof, x: f32) -> Self;
    fn proof(self) -> Self::Proof;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    /// `other`, unless `self` is greater.
    fn max(self, other: Self) -> Self;
    /// `other`, unless `self` is less.
    fn min(self, other: Self) -> Self;
    /// Adds the upper half of the lanes to the lower, again and again.
    fn sum(self) -> f32;

    #[inline(always)]
    fn array<const N: usize>(self) -> [f32; N] {
        let mut lanes = [0.0; N];
        self.store(&mut lanes);
        lanes
    }
}

macro_rules! lanewise {
    ($($method:ident($a:ident, $b:ident) => $result:expr;)*) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            let ($a, $b) = (self, other);
            $result
        }
    )*};
}

impl Floats for [f32; 4] {
    type Proof = ();
    const LANES: usize = 4;

    #[inline(always)]
    fn proof(self) {}
    #[inline(always)]
    fn load((): (), lanes: &[f32]) -> Self {
        from_fn(|j| lanes[j])
    }
    #[inline(always)]
    fn store(self, lanes: &mut [f32]) {
        lanes[..4].copy_from_slice(&self);
    }
    #[inline(always)]
    fn splat((): (), x: f32) -> Self {
        [x; 4]
    }
    lanewise! {
        add(a, b) => from_fn(|j| a[j] + b[j]);
        sub(a, b) => from_fn(|j| a[j] - b[j]);
        mul(a, b) => from_fn(|j| a[j] * b[j]);
        div(a, b) => from_fn(|j| a[j] / b[j]);
        max(a, b) => from_fn(|j| if a[j] > b[j] { a[j] } else { b[j] });
        min(a, b) => from_fn(|j| if a[j] < b[j] { a[j] } else { b[j] });
    }
    #[inline(always)]
    fn sum(self) -> f32 {
        (self[0] + self[2]) + (self[1] + self[3])
    }
}

/// Twice as many lanes.
#[derive(Clone, Copy)]
pub(super) struct Pair<F>(F, F);

impl<F: Floats> Floats for Pair<F> {
    type Proof = F::Proof;
    const LANES: usize = 2 * F::LANES;

    #[inline(always)]
    fn proof(self) -> F::Proof {
        self.0.proof()
    }
    #[inline(always)]
    fn load(proof: F::Proof, lanes: &[f32]) -> Self {
        Self(F::load(proof, lanes), F::load(proof, &lanes[F::LANES..]))
    }
    #[inline(always)]
    fn store(self, lanes: &mut [f32]) {
        self.0.store(lanes);
        self.1.store(&mut lanes[F::LANES..]);
    }
    #[inline(always)]
    fn splat(proof: F::Proof, x: f32) -> Self {
        Self(F::splat(proof, x), F::splat(proof, x))
    }
    lanewise! {
        add(a, b) => Self(a.0.add(b.0), a.1.add(b.1));
        sub(a, b) => Self(a.0.sub(b.0), a.1.sub(b.1));
        mul(a, b) => Self(a.0.mul(b.0), a.1.mul(b.1));
        div(a, b) => Self(a.0.div(b.0), a.1.div(b.1));
        max(a, b) => Self(a.0.max(b.0), a.1.max(b.1));
        min(a, b) => Self(a.0.min(b.0), a.1.min(b.1));
    }
    #[inline(always)]
    fn sum(self) -> f32 {
        self.0.add(self.1).sum()
    }
}

/// Each register carries its proof, which takes no space.
#[cfg(target_arch = "x86_64")]
pub(super) mod x86 {
    use std::arch::x86_64::*;

    use super::Floats;
    use crate::cpu::{Avx2, Avx512};

    macro_rules! register {
        ($name:ident($inner:ty; $lanes:literal, $proof:ty): $load:ident $store:ident $splat:ident,
         $($method:ident $instruction:ident),*; |$x:ident, $held:ident| $sum:expr) => {
            #[derive(Clone, Copy)]
            pub(in super::super) struct $name($inner, $proof);

            impl Floats for $name {
                type Proof = $proof;
                const LANES: usize = $lanes;

                #[inline(always)]
                fn proof(self) -> $proof {
                    self.1
                }
                #[inline(always)]
                fn load(proof: $proof, lanes: &[f32]) -> Self {
                    // SAFETY: `proof` shows the instructions present, and the slice is long enough.
                    unsafe { Self($load(lanes[..$lanes].as_ptr()), proof) }
                }
                #[inline(always)]
                fn store(self, lanes: &mut [f32]) {
                    // SAFETY: `self` holds the proof, and the slice is long enough.
                    unsafe { $store(lanes[..$lanes].as_mut_ptr(), self.0) }
                }
                #[inline(always)]
                fn splat(proof: $proof, x: f32) -> Self {
                    // SAFETY: `proof` shows the instructions present.
                    unsafe { Self($splat(x), proof) }
                }
                $(
                    #[inline(always)]
                    fn $method(self, other: Self) -> Self {
                        // SAFETY: `self` holds the proof.
                        unsafe { Self($instruction(self.0, other.0), self.1) }
                    }
                )*
                #[inline(always)]
                fn sum(self) -> f32 {
                    let Self($x, $held) = self;
                    // SAFETY: `self` holds the proof.
                    unsafe { $sum }
                }
            }
        };
    }

    register! {
        X4(__m128; 4, Avx2): _mm_loadu_ps _mm_storeu_ps _mm_set1_ps,
        add _mm_add_ps, sub _mm_sub_ps, mul _mm_mul_ps, div _mm_div_ps, max _mm_max_ps,
        min _mm_min_ps;
        |x, _proof| {
            let pairs = _mm_add_ps(x, _mm_movehl_ps(x, x));
            _mm_cvtss_f32(_mm_add_ss(pairs, _mm_movehdup_ps(pairs)))
        }
    }
    register! {
        X8(__m256; 8, Avx2): _mm256_loadu_ps _mm256_storeu_ps _mm256_set1_ps,
        add _mm256_add_ps, sub _mm256_sub_ps, mul _mm256_mul_ps, div _mm256_div_ps, max _mm256_max_ps,
        min _mm256_min_ps;
        |x, proof| X4(_mm_add_ps(_mm256_castps256_ps128(x), _mm256_extractf128_ps::<1>(x)), proof).sum()
    }
    register! {
        X16(__m512; 16, Avx512): _mm512_loadu_ps _mm512_storeu_ps _mm512_set1_ps,
        add _mm512_add_ps, sub _mm512_sub_ps, mul _mm512_mul_ps, div _mm512_div_ps, max _mm512_max_ps,
        min _mm512_min_ps;
        |x, proof| {
            let halves = _mm256_add_ps(_mm512_castps512_ps256(x), _mm512_extractf32x8_ps::<1>(x));
            X8(halves, proof.avx2()).sum()
        }
    }
}
