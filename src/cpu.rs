//! The vector instructions of this processor, found at run time.

use std::sync::LazyLock;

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
