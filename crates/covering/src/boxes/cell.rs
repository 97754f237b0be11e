//! Points and boxes within the cell of the lattice that is searched.

/// The largest dimension. Far lower ones already have more boxes than can be visited.
pub(super) const MAX_DIMENSION: usize = 12;
/// A side of the cell has this many steps.
pub(super) const SIDE: i32 = 1 << 15;
/// The entries of the cell's axes are multiples of one over this.
pub(super) const SHEAR: i64 = 16;

/// Coordinates, with room for a level after them.
pub(super) type Point = [f64; MAX_DIMENSION + 1];
/// A lattice point.
pub(super) type Translate = [i32; MAX_DIMENSION];

/// A box within the cell, in steps.
#[derive(Clone, Copy)]
pub(super) struct GridBox {
    pub(super) low: [i32; MAX_DIMENSION],
    pub(super) high: [i32; MAX_DIMENSION],
}

impl GridBox {
    pub(super) const WHOLE: Self = Self { low: [0; MAX_DIMENSION], high: [SIDE; MAX_DIMENSION] };

    #[inline(always)]
    pub(super) fn size(&self, k: usize) -> i32 {
        self.high[k] - self.low[k]
    }

    #[inline(always)]
    pub(super) fn half(mut self, k: usize, is_upper: bool) -> Self {
        let middle = (self.low[k] + self.high[k]) / 2;
        *(if is_upper { &mut self.low[k] } else { &mut self.high[k] }) = middle;
        self
    }

    pub(super) fn centre(&self) -> Point {
        let middle = |k: usize| f64::from(self.low[k] + self.high[k]) / f64::from(2 * SIDE);
        std::array::from_fn(|k| if k < MAX_DIMENSION { middle(k) } else { 0.0 })
    }
}
