//! Vector instructions, by the `fearless_simd` crate.
//!
//! A hot loop is generic over a token `S: Simd`, which proves that the processor has some
//! instructions, and is written with that crate's types, such as `i16x16<S>`. [`vectorised!`]
//! compiles it for each instruction set, and runs the best. Every set must give the same bits, so
//! use no fused or approximate operation.

#[doc(hidden)]
pub mod kernels;

use std::array::from_fn;
use std::sync::LazyLock;

use fearless_simd::Level;
#[cfg(target_arch = "x86_64")]
use fearless_simd::{Avx2, Avx512};

/// What every processor of this family has.
#[cfg(target_arch = "x86_64")]
#[doc(hidden)]
pub type Baseline = fearless_simd::Sse2;
#[cfg(target_arch = "aarch64")]
#[doc(hidden)]
pub type Baseline = fearless_simd::Neon;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
#[doc(hidden)]
pub type Baseline = fearless_simd::Fallback;

#[inline(always)]
#[doc(hidden)]
pub fn baseline() -> Baseline {
    std::cfg_select! {
        target_arch = "x86_64" => { Level::baseline().as_sse2().expect("x86-64 has SSE2") }
        target_arch = "aarch64" => { Level::baseline().as_neon().expect("AArch64 has NEON") }
        _ => { Baseline::new() }
    }
}

/// An instruction set that this processor has. Each costs time to compile, so SSE4.2 is left out.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Instructions {
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    /// In the form of Ice Lake and Zen 4. The first processors with AVX-512 gain nothing from it.
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl Instructions {
    /// From the slowest to the fastest, each with its name, and `None` if this processor lacks it.
    fn all() -> impl Iterator<Item = (&'static str, Option<Self>)> {
        [
            ("portable", Some(Self::Baseline)),
            #[cfg(target_arch = "x86_64")]
            ("avx2", Level::new().as_avx2().map(Self::Avx2)),
            #[cfg(target_arch = "x86_64")]
            ("avx512", Level::new().as_avx512().map(Self::Avx512)),
        ]
        .into_iter()
    }

    /// The fastest, unless `COVRAD_SIMD` names another.
    pub fn chosen() -> Self {
        static CHOSEN: LazyLock<Instructions> = LazyLock::new(|| {
            let asked = std::env::var("COVRAD_SIMD").unwrap_or_default();
            let present = || Instructions::all().filter_map(|(name, set)| Some((name, set?)));
            present().find(|(name, _)| *name == asked).or(present().last()).expect("the baseline").1
        });
        *CHOSEN
    }

    /// The sets that a test can compare, the baseline first. It says which it cannot.
    pub fn to_test() -> Vec<Self> {
        use std::io::Write;
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        for (name, _) in Self::all().filter(|(_, set)| set.is_none()) {
            // `eprintln!` would be captured.
            let note = format!("SKIPPED: this processor lacks {name}, in {test}\n");
            std::io::stderr().write_all(note.as_bytes()).unwrap();
        }
        Self::all().filter_map(|(_, set)| set).collect()
    }
}

/// `vectorised!(set, |simd| work)` compiles the work once for each instruction set, and runs it for
/// this one. All that it calls must be `#[inline(always)]`.
#[doc(hidden)]
#[macro_export]
macro_rules! vectorised {
    ($set:expr, |$simd:ident| $work:expr) => {
        match $set {
            $crate::Instructions::Baseline => {
                let $simd = $crate::baseline();
                $crate::apart(
                    #[inline(always)]
                    || $work,
                )
            }
            #[cfg(target_arch = "x86_64")]
            $crate::Instructions::Avx2($simd) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $work,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::Instructions::Avx512($simd) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $work,
            ),
        }
    };
}

/// Keeps the baseline's copy of some work out of its caller, as the other copies are.
#[inline(never)]
#[doc(hidden)]
pub fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// `std::array::from_fn`, but certain to be inlined, and so compiled for the instructions in use.
#[inline(always)]
#[doc(hidden)]
pub fn lanes<T: Default + Clone, const N: usize>(entry: impl Fn(usize) -> T) -> [T; N] {
    let mut row = from_fn(|_| T::default());
    for j in 0..N {
        row[j] = entry(j);
    }
    row
}

/// Ends the body of a loop over rows that are plain arrays. Without it the compiler vectorises
/// across the rows, with slow gathers, and not along each.
#[inline(always)]
#[allow(unsafe_code)]
#[doc(hidden)]
pub fn row_by_row() {
    // SAFETY: the assembly is empty.
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}
