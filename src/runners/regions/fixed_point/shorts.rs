//! Rows of sixteen 16-bit integers. Every implementation gives the same bits.

use crate::cpu::{Plain, lanes};

pub(super) const LANES: usize = 16;

/// A row in memory.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct ShortRow(pub(super) [i16; LANES]);

impl ShortRow {
    /// The low sixteen bits of each entry.
    #[inline(always)]
    pub(super) fn of(entry: impl Fn(usize) -> i32) -> Self {
        Self(lanes(|j| entry(j) as i16))
    }
}

/// `unrolled!(j in ..count => work)` is a loop of at most sixteen steps, written out. The steps are
/// so short that counting them would take as long as the work.
macro_rules! unrolled {
    ($j:ident in ..$count:expr => $work:expr) => {
        unrolled!($j, $count, $work, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($j:ident, $count:expr, $work:expr, $($step:literal)*) => {
        'steps: {$(
            let $j: usize = $step;
            if $j >= $count {
                break 'steps;
            }
            $work;
        )*}
    };
}
pub(super) use unrolled;

/// The bits of a float grow as its logarithm does. Subtracting them from these gives about 2²²/x.
const INVERSION: i32 = (2 * 127 + 22) << 23;
/// The least x for which that fits a lane.
const LEAST_INVERTED: i16 = 129;

/// A row in a register. It holds the proof that the processor has its instructions.
///
/// Arithmetic goes lane by lane, and wraps unless it is `clamped`. A `u` reads the lanes as unsigned.
pub(super) trait Shorts: Copy {
    /// Another row for the same instructions.
    fn load(self, lanes: &[i16; LANES]) -> Self;
    fn stored(self) -> ShortRow;
    fn all(self, x: i16) -> Self;
    /// These two, eight times over.
    fn pairs(self, pair: &[i16; 2]) -> Self;

    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn add_clamped(self, other: Self) -> Self;
    fn sub_clamped(self, other: Self) -> Self;
    fn add_clamped_u(self, other: Self) -> Self;
    fn sub_clamped_u(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn max_u(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// The product over 2¹⁶, rounded down.
    fn mul_high_u(self, other: Self) -> Self;
    /// The product over 2¹⁵, rounded.
    fn mul_fraction(self, other: Self) -> Self;
    /// −1 where this is greater, else 0.
    fn exceeds(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn abs(self) -> Self;

    /// Each pair of lanes filled with its first entry, and with its second.
    fn unzip(self) -> [Self; 2];
    /// About 2²²/x, where a small x counts as 129.
    fn inverse(self) -> Self;
    /// The least lane when read as unsigned, and its first place.
    fn least_u(self) -> (u16, usize);
    fn has_negative(self) -> bool;
    /// Moves the lanes in which the two others agree to the front of `room`, and counts them.
    fn select(self, those: [Self; 2], room: &mut [i16; LANES]) -> usize;
    fn transposed(rows: [Self; LANES]) -> [Self; LANES];

    #[inline(always)]
    fn get(self, row: &ShortRow) -> Self {
        self.load(&row.0)
    }
}

/// An instruction set, with its kind of row.
pub(super) trait ShortRegisters: Copy {
    fn zeros(self) -> impl Shorts;
}

impl ShortRegisters for Plain {
    #[inline(always)]
    fn zeros(self) -> impl Shorts {
        ShortRow::default()
    }
}

macro_rules! lanewise {
    (|$a:ident, $b:ident| $($method:ident => $result:expr;)*) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self(lanes(|j| {
                let ($a, $b) = (self.0[j], other.0[j]);
                $result
            }))
        }
    )*};
}

impl Shorts for ShortRow {
    #[inline(always)]
    fn load(self, lanes: &[i16; LANES]) -> Self {
        Self(*lanes)
    }
    #[inline(always)]
    fn stored(self) -> ShortRow {
        self
    }
    #[inline(always)]
    fn all(self, x: i16) -> Self {
        Self([x; LANES])
    }
    #[inline(always)]
    fn pairs(self, pair: &[i16; 2]) -> Self {
        Self(lanes(|j| pair[j % 2]))
    }
    lanewise! { |a, b|
        add => a.wrapping_add(b);
        sub => a.wrapping_sub(b);
        add_clamped => a.saturating_add(b);
        sub_clamped => a.saturating_sub(b);
        add_clamped_u => (a as u16).saturating_add(b as u16) as i16;
        sub_clamped_u => (a as u16).saturating_sub(b as u16) as i16;
        min => Ord::min(a, b);
        max => Ord::max(a, b);
        max_u => Ord::max(a as u16, b as u16) as i16;
        mul => a.wrapping_mul(b);
        mul_high_u => ((u32::from(a as u16) * u32::from(b as u16)) >> 16) as i16;
        mul_fraction => ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16;
        exceeds => -i16::from(a > b);
        and => a & b;
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(lanes(|j| self.0[j].wrapping_abs()))
    }
    #[inline(always)]
    fn unzip(self) -> [Self; 2] {
        [Self(lanes(|j| self.0[j & !1])), Self(lanes(|j| self.0[j | 1]))]
    }
    #[inline(always)]
    fn inverse(self) -> Self {
        let bits = |j: usize| f32::from(self.0[j].max(LEAST_INVERTED)).to_bits();
        Self(lanes(|j| f32::from_bits(INVERSION as u32 - bits(j)) as i16))
    }
    #[inline(always)]
    fn least_u(self) -> (u16, usize) {
        let keys: [u32; LANES] = lanes(|j| u32::from(self.0[j] as u16) << 4 | j as u32);
        let least = keys.into_iter().fold(u32::MAX, u32::min);
        ((least >> 4) as u16, least as usize % LANES)
    }
    #[inline(always)]
    fn has_negative(self) -> bool {
        self.0.into_iter().fold(0, |bits, x| bits | x) < 0
    }
    #[inline(always)]
    fn select(self, [a, b]: [Self; 2], room: &mut [i16; LANES]) -> usize {
        (0..LANES).fold(0, |count, j| {
            room[count % LANES] = self.0[j];
            count + usize::from(a.0[j] == b.0[j])
        })
    }
    #[inline(always)]
    fn transposed(rows: [Self; LANES]) -> [Self; LANES] {
        lanes(|i| Self(lanes(|j| rows[j].0[i])))
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::{arch::x86_64::*, mem::transmute};

    use super::{INVERSION, LANES, LEAST_INVERTED, ShortRegisters, ShortRow, Shorts};
    use crate::cpu::{Avx2, Avx512};

    #[derive(Clone, Copy)]
    struct Register(__m256i, Avx2);

    impl ShortRegisters for Avx2 {
        #[inline(always)]
        fn zeros(self) -> impl Shorts {
            // SAFETY: `self` proves the instructions present.
            Register(unsafe { _mm256_setzero_si256() }, self)
        }
    }

    /// A row fills half of a register of AVX-512, so that adds only more registers.
    impl ShortRegisters for Avx512 {
        #[inline(always)]
        fn zeros(self) -> impl Shorts {
            self.avx2().zeros()
        }
    }

    /// For each set of eight lanes, the bytes that bring its members to the front.
    static FRONTS: [[u8; 16]; 256] = {
        let (mut table, mut k) = ([[0; 16]; 256], 0_usize);
        while k < 256 * 8 {
            let (set, lane) = (k / 8, k % 8);
            // A lane outside the set is overwritten by the next member.
            let place = 2 * (set % (1 << lane)).count_ones() as usize;
            (table[set][place], table[set][place + 1]) = (2 * lane as u8, 2 * lane as u8 + 1);
            k += 1;
        }
        table
    };

    macro_rules! instructions {
        ($($method:ident $instruction:ident),*) => {$(
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: `self` holds the proof.
                Self(unsafe { $instruction(self.0, other.0) }, self.1)
            }
        )*};
    }

    impl Shorts for Register {
        #[inline(always)]
        fn load(self, lanes: &[i16; LANES]) -> Self {
            // SAFETY: `self` holds the proof, and the array fills a register.
            Self(unsafe { _mm256_loadu_si256(lanes.as_ptr().cast()) }, self.1)
        }
        #[inline(always)]
        fn stored(self) -> ShortRow {
            // SAFETY: both are 32 bytes, and any bits are valid.
            unsafe { transmute::<__m256i, ShortRow>(self.0) }
        }
        #[inline(always)]
        fn all(self, x: i16) -> Self {
            // SAFETY: `self` holds the proof.
            Self(unsafe { _mm256_set1_epi16(x) }, self.1)
        }
        #[inline(always)]
        fn pairs(self, pair: &[i16; 2]) -> Self {
            // SAFETY: `self` holds the proof, and any four bytes are an integer.
            Self(unsafe { _mm256_set1_epi32(transmute::<[i16; 2], i32>(*pair)) }, self.1)
        }
        instructions! {
            add _mm256_add_epi16, sub _mm256_sub_epi16, add_clamped _mm256_adds_epi16,
            sub_clamped _mm256_subs_epi16, add_clamped_u _mm256_adds_epu16,
            sub_clamped_u _mm256_subs_epu16, min _mm256_min_epi16, max _mm256_max_epi16,
            max_u _mm256_max_epu16, mul _mm256_mullo_epi16, mul_high_u _mm256_mulhi_epu16,
            mul_fraction _mm256_mulhrs_epi16, exceeds _mm256_cmpgt_epi16, and _mm256_and_si256
        }
        #[inline(always)]
        fn abs(self) -> Self {
            // SAFETY: `self` holds the proof.
            Self(unsafe { _mm256_abs_epi16(self.0) }, self.1)
        }
        #[inline(always)]
        fn unzip(self) -> [Self; 2] {
            let bytes =
                |member| self.get(&ShortRow::of(|j| ((j as i32 & 6) + member) * 0x202 + 0x100));
            // SAFETY: `self` holds the proof.
            unsafe {
                [
                    Self(_mm256_shuffle_epi8(self.0, bytes(0).0), self.1),
                    Self(_mm256_shuffle_epi8(self.0, bytes(1).0), self.1),
                ]
            }
        }
        #[inline(always)]
        fn inverse(self) -> Self {
            let (x, zero) = (self.max(self.all(LEAST_INVERTED)).0, self.all(0).0);
            // SAFETY: `self` holds the proof.
            unsafe {
                let mut halves = [_mm256_unpacklo_epi16(x, zero), _mm256_unpackhi_epi16(x, zero)];
                for half in &mut halves {
                    let bits = _mm256_castps_si256(_mm256_cvtepi32_ps(*half));
                    let bits = _mm256_sub_epi32(_mm256_set1_epi32(INVERSION), bits);
                    *half = _mm256_cvttps_epi32(_mm256_castsi256_ps(bits));
                }
                Self(_mm256_packs_epi32(halves[0], halves[1]), self.1)
            }
        }
        #[inline(always)]
        fn least_u(self) -> (u16, usize) {
            // SAFETY: `self` holds the proof, and a register is two halves.
            let [low, high] = unsafe {
                let [low, high] = transmute::<__m256i, [__m128i; 2]>(self.0);
                [
                    _mm_cvtsi128_si32(_mm_minpos_epu16(low)),
                    _mm_cvtsi128_si32(_mm_minpos_epu16(high)),
                ]
            };
            let least = (low as u32).rotate_left(16).min((high as u32).rotate_left(16) + 8);
            ((least >> 16) as u16, least as usize % LANES)
        }
        #[inline(always)]
        fn has_negative(self) -> bool {
            // SAFETY: `self` holds the proof.
            unsafe { _mm256_movemask_epi8(self.0) as u32 & 0xaaaa_aaaa != 0 }
        }
        #[inline(always)]
        fn select(self, [a, b]: [Self; 2], room: &mut [i16; LANES]) -> usize {
            // SAFETY: `self` holds the proof. Each half writes eight lanes, from lane 8 at most.
            unsafe {
                let agree = _mm256_cmpeq_epi16(a.0, b.0);
                let (bits, mut count) = (_mm256_movemask_epi8(_mm256_packs_epi16(agree, agree)), 0);
                let halves = transmute::<__m256i, [__m128i; 2]>(self.0);
                for (half, set) in halves.into_iter().zip([bits as u8, (bits >> 16) as u8]) {
                    let front = transmute::<[u8; 16], __m128i>(FRONTS[usize::from(set)]);
                    let place = room.as_mut_ptr().add(count);
                    _mm_storeu_si128(place.cast(), _mm_shuffle_epi8(half, front));
                    count += set.count_ones() as usize;
                }
                count
            }
        }
        #[inline(always)]
        fn transposed(mut rows: [Self; LANES]) -> [Self; LANES] {
            // Three perfect shuffles transpose each block of 8 × 8. Then two blocks change places.
            // SAFETY: each row holds the proof.
            unsafe {
                for _ in 0..3 {
                    let old = rows;
                    for k in 0..LANES / 2 {
                        let first = k / 4 * 8 + k % 4;
                        let (a, b) = (old[first].0, old[first + 4].0);
                        rows[2 * k].0 = _mm256_unpacklo_epi16(a, b);
                        rows[2 * k + 1].0 = _mm256_unpackhi_epi16(a, b);
                    }
                }
                for k in 0..LANES / 2 {
                    let (a, b) = (rows[k].0, rows[k + 8].0);
                    rows[k].0 = _mm256_permute2x128_si256::<0x20>(a, b);
                    rows[k + 8].0 = _mm256_permute2x128_si256::<0x31>(a, b);
                }
            }
            rows
        }
    }
}
