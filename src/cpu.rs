//! The vector instructions of this processor, found at run time.

use std::array::from_fn;
use std::sync::LazyLock;

/// Plain Rust, which the compiler vectorises for whatever instructions it may use.
#[derive(Clone, Copy)]
pub(crate) struct Plain;

/// Proof that the processor has AVX-512.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Avx512(());

/// Proof that the processor has AVX2.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Avx2(());

#[cfg(target_arch = "x86_64")]
impl Avx512 {
    /// The larger set is chosen only where the smaller is present.
    #[inline(always)]
    pub(crate) fn avx2(self) -> Avx2 {
        Avx2(())
    }

    /// Runs work that is `#[inline(always)]`, and so is compiled for these instructions.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512vl,avx512dq,avx512bw")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: only `available` makes the proof, after detecting these features.
        unsafe { compiled(work) }
    }
}

#[cfg(target_arch = "x86_64")]
impl Avx2 {
    /// Runs work that is `#[inline(always)]`, and so is compiled for these instructions.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn compiled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: only `available` makes the proof, after detecting these features.
        unsafe { compiled(work) }
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl Instructions {
    /// From the slowest to the fastest.
    pub(crate) fn available() -> Vec<Self> {
        let mut sets = vec![Self::Portable];
        #[cfg(target_arch = "x86_64")]
        {
            use std::is_x86_feature_detected as has;
            if has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt") {
                sets.push(Self::Avx2(Avx2(())));
                if has!("avx512f") && has!("avx512vl") && has!("avx512dq") && has!("avx512bw") {
                    sets.push(Self::Avx512(Avx512(())));
                }
            }
        }
        sets
    }

    /// The fastest, unless `COVRAD_SIMD` says `portable` or `avx2`.
    pub(crate) fn chosen() -> Self {
        static CHOSEN: LazyLock<Instructions> = LazyLock::new(|| {
            let most = match std::env::var("COVRAD_SIMD").as_deref() {
                Ok("portable") => 1,
                Ok("avx2") => 2,
                _ => usize::MAX,
            };
            Instructions::available().into_iter().take(most).next_back().expect("the portable set")
        });
        *CHOSEN
    }
}

/// `vectorised!(set, |proof| work)` compiles the work once for each instruction set, and runs it for
/// this one. All that it calls must be `#[inline(always)]`.
macro_rules! vectorised {
    ($set:expr, |$proof:ident| $work:expr) => {
        match $set {
            $crate::cpu::Instructions::Portable => {
                let $proof = $crate::cpu::Plain;
                $work
            }
            #[cfg(target_arch = "x86_64")]
            $crate::cpu::Instructions::Avx2($proof) => $proof.run(
                #[inline(always)]
                || $work,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::cpu::Instructions::Avx512($proof) => $proof.run(
                #[inline(always)]
                || $work,
            ),
        }
    };
}
pub(crate) use vectorised;

/// 1.5 · 2²³. Adding this to |x| < 2²² rounds it to an integer, which then stands in the low bits.
pub(crate) const ROUNDER: f32 = 12_582_912.0;

/// `std::array::from_fn`, but certain to be inlined, and so compiled for the instructions in use.
#[inline(always)]
pub(crate) fn lanes<T: Default + Clone, const N: usize>(entry: impl Fn(usize) -> T) -> [T; N] {
    let mut row = from_fn(|_| T::default());
    for j in 0..N {
        row[j] = entry(j);
    }
    row
}

/// Ends the body of a loop over rows. Without it the compiler vectorises across the rows, with
/// slow gathers, and not along each.
#[inline(always)]
pub(crate) fn row_by_row() {
    // SAFETY: the assembly is empty.
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    unsafe {
        std::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
}
