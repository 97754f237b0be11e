//! Where a runner may still be: an interval of a circle of 2¹⁶ cells, less a few exclusions.
//!
//! Runner j is at vⱼt − pⱼ, and pⱼ is its *phase*. Cell c holds the phases from c/2¹⁶ to just below
//! (c + 1)/2¹⁶. A time is a multiple of 1/2¹⁶ too, so vⱼt is exact in arithmetic that wraps.

use std::hint::select_unpredictable;

use covrad_exact::{narrow, wrapped};

pub(in crate::regions) const CELLS: i32 = 1 << 16;
/// Further exclusions are forgotten. `Domain::split` is written for two.
const MOST_EXCLUSIONS: usize = 2;

/// The cell `first`, and the next `extent` round the circle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::regions) struct Span {
    pub(in crate::regions) first: u16,
    pub(in crate::regions) extent: u16,
}

impl Span {
    /// The cells with a phase that is less than `half` cells from this one. `half` is 1 to 2¹⁵.
    #[inline(always)]
    pub(in crate::regions) fn around(phase: u16, half: u16) -> Self {
        Self { first: phase.wrapping_sub(half), extent: half - 1 + half }
    }

    #[inline(always)]
    pub(in crate::regions) fn size(self) -> i32 {
        i32::from(self.extent) + 1
    }

    /// Whether it goes on past the last cell, to cell 0.
    pub(in crate::regions) fn wraps(self) -> bool {
        self.first.checked_add(self.extent).is_none()
    }

    /// How many cells after its first this one comes.
    #[inline(always)]
    fn place_of(self, cell: u16) -> i32 {
        cell.wrapping_sub(self.first).into()
    }

    /// Its cells from one place up to just before another.
    #[inline(always)]
    pub(in crate::regions) fn part(self, from: i32, to: i32) -> Self {
        Self { first: self.first.wrapping_add(wrapped(from)), extent: wrapped(to - from - 1) }
    }

    /// Its least cell, and the one after its greatest.
    pub(in crate::regions) fn ends(self) -> [i64; 2] {
        let first = i32::from(self.first);
        if self.wraps() { [0, CELLS] } else { [first, first + self.size()] }.map(i64::from)
    }

    /// Two spans that share out its cells, unless it has just one. One that wraps is cut there.
    pub(in crate::regions) fn halves(self) -> Option<[Self; 2]> {
        let cut = if self.wraps() { self.place_of(0) } else { self.size() / 2 };
        (cut > 0).then(|| [self.part(0, cut), self.part(cut, self.size())])
    }

    /// The first cells, as many as hold the phases below 1/`parts`.
    pub(in crate::regions) fn share(parts: i32) -> Self {
        Self { first: 0, extent: narrow((CELLS - 1) / parts) }
    }
}

/// Cells that are ruled out: the first of them, and their number. Unused exclusions have none.
pub(in crate::regions) type Exclusions = [[u16; 2]; MOST_EXCLUSIONS];

/// The exclusions touch neither each other nor the ends of the hull. To forget one loses no start.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::regions) struct Domain {
    pub(in crate::regions) hull: Span,
    pub(in crate::regions) exclusions: Exclusions,
}

impl Domain {
    #[inline(always)]
    pub(in crate::regions) fn of(hull: Span) -> Self {
        Self { hull, exclusions: Exclusions::default() }
    }

    /// The number of its cells.
    #[inline(always)]
    pub(in crate::regions) fn size(&self) -> i32 {
        self.hull.size()
            - self.exclusions.iter().map(|exclusion| i32::from(exclusion[1])).sum::<i32>()
    }

    /// The places of an exclusion's first cell and of the one after its last.
    #[inline(always)]
    fn places(&self, [first, size]: [u16; 2]) -> (i32, i32) {
        let from = self.hull.place_of(first);
        (from, from + i32::from(size))
    }

    /// Whether the exclusions are where they belong.
    pub(in crate::regions) fn is_sound(&self) -> bool {
        let used = self
            .exclusions
            .iter()
            .filter(|exclusion| exclusion[1] > 0)
            .map(|&exclusion| self.places(exclusion));
        let mut end = 0;
        itertools::sorted(used).all(|(from, to)| from > std::mem::replace(&mut end, to))
            && end < self.hull.size()
    }

    /// A span that holds its cells within the window, and a domain that holds the others. `None` if
    /// it has no cell in the window, which must meet the hull.
    ///
    /// Either may hold more, and the second holds all if there would be no others.
    #[inline(always)]
    pub(in crate::regions) fn split(&self, window: Span) -> Option<(Span, Self)> {
        let (hull, size) = (self.hull, self.hull.size());
        let from = hull.place_of(window.first);
        let from = if from < size { from } else { from - CELLS };
        let to = from + window.size();
        if size == CELLS && window.size() < CELLS && self.exclusions == Exclusions::default() {
            return Some((window, Self::of(window.part(window.size(), CELLS))));
        } else if to > CELLS {
            // The window meets both ends of the hull.
            return Some((window, *self));
        }
        // The window shrinks to the cells that are left in it, and grows to an exclusion with those it touches.
        let (mut inside, mut exclusion, mut exclusions) =
            ((from.max(0), to.min(size)), (from, to), self.exclusions);
        for other in &mut exclusions {
            let (begin, end) = self.places(*other);
            let touches = (begin < end) & (begin <= to) & (from <= end);
            inside.0 = select_unpredictable(touches & (begin <= from), end, inside.0);
            inside.1 = select_unpredictable(touches & (to <= end), begin, inside.1);
            exclusion = select_unpredictable(
                touches,
                (exclusion.0.min(begin), exclusion.1.max(end)),
                exclusion,
            );
            *other = select_unpredictable(touches, [0; 2], *other);
        }
        let outside = match (exclusion.0 > 0, exclusion.1 < size) {
            (false, false) => *self,
            (false, true) => Self { hull: hull.part(exclusion.1, size), exclusions },
            (true, false) => Self { hull: hull.part(0, exclusion.0), exclusions },
            (true, true) => {
                // Where there is no room, it takes the place of the smaller.
                let smallest = usize::from(exclusions[1][1] < exclusions[0][1]);
                exclusions[smallest] =
                    [hull.part(exclusion.0, exclusion.1).first, wrapped(exclusion.1 - exclusion.0)];
                Self { hull, exclusions }
            }
        };
        (inside.0 < inside.1).then(|| (hull.part(inside.0, inside.1), outside))
    }
}
