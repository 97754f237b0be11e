//! The subtraction of a translate from a region, for both kinds of difference-bound matrix.

/// The half-space x_a − x_b ≤ limit.
pub(super) struct Cut<W> {
    pub(super) a: usize,
    pub(super) b: usize,
    pub(super) limit: W,
}

/// A translate, with what it takes to cut regions of one kind. Each method must be `#[inline(always)]`.
pub(super) trait Translate {
    type Region: Clone;
    type Word;

    /// A facet past which the region reaches, preferably far. `None` only if it reaches past none.
    fn deepest_cut(&mut self, region: &Self::Region) -> Option<Cut<Self::Word>>;

    /// Whether the region has interior points within the cut.
    fn has_room(&self, region: &Self::Region, cut: &Cut<Self::Word>) -> bool;

    fn keep_within(&self, region: &mut Self::Region, cut: &Cut<Self::Word>);

    fn keep_beyond(&self, region: &mut Self::Region, cut: &Cut<Self::Word>);

    /// Whether the last cut is known to have been the last, which saves a copy.
    #[inline(always)]
    fn is_used_up(&self) -> bool {
        false
    }
}

/// Replaces the top region by its disjoint pieces outside the translate.
///
/// False if that leaves the region as it was.
#[inline(always)]
pub(super) fn subtract<T: Translate>(stack: &mut Vec<T::Region>, mut translate: T) -> bool {
    let height = stack.len();
    // The top of the stack is what remains to be split.
    while let Some(rest) = stack.last_mut() {
        let Some(cut) = translate.deepest_cut(rest) else {
            stack.truncate(stack.len() - 1);
            break;
        };
        // The uncovered set is open, so a remainder with no interior can be dropped.
        if !translate.has_room(rest, &cut) {
            return stack.len() > height;
        }
        if translate.is_used_up() {
            translate.keep_beyond(rest, &cut);
            break;
        }
        split(stack, &translate, &cut);
    }
    true
}

/// Replaces the top region by its part beyond the cut, and puts the other part above that.
#[inline(always)]
fn split<T: Translate>(stack: &mut Vec<T::Region>, kind: &T, cut: &Cut<T::Word>) {
    stack.extend_from_within(stack.len() - 1..);
    let [beyond, within] = stack.last_chunk_mut().expect("just doubled");
    kind.keep_beyond(beyond, cut);
    kind.keep_within(within, cut);
}

/// The slow twin, with which the tests check single steps of the fast searches.
#[cfg(test)]
pub(super) mod tests {
    use itertools::iproduct;

    /// Entry b of row a bounds x_a − x_b.
    pub(crate) type Bounds = Vec<Vec<i128>>;

    /// By Floyd and Warshall. `None` if the set has no interior.
    fn tightened(mut set: Bounds) -> Option<Bounds> {
        let d = set.len();
        for (k, a, b) in iproduct!(0..d, 0..d, 0..d) {
            set[a][b] = set[a][b].min(set[a][k] + set[k][b]);
        }
        iproduct!(0..d, 0..d).all(|(a, b)| a == b || set[a][b] + set[b][a] > 0).then_some(set)
    }

    /// Whether these closed sets cover the interior of the region.
    pub(crate) fn is_covered(region: Bounds, sets: &[Bounds]) -> bool {
        let Some(region) = tightened(region) else { return true };
        let Some((set, others)) = sets.split_first() else { return false };
        let d = region.len();
        let pairs = iproduct!(0..d, 0..d).filter(|(a, b)| a != b);
        let (a, b) = pairs.max_by_key(|&(a, b)| region[a][b] - set[a][b]).unwrap();
        if region[a][b] <= set[a][b] {
            return true;
        }
        let (mut beyond, mut within) = (region.clone(), region);
        (beyond[b][a], within[a][b]) = (beyond[b][a].min(-set[a][b]), set[a][b]);
        is_covered(beyond, others) && is_covered(within, sets)
    }

    #[test]
    fn the_twin_sees_the_least_hole() {
        let interval = |low: i128, high: i128| vec![vec![0, -low], vec![high, 0]];
        assert!(is_covered(interval(0, 9), &[interval(4, 9), interval(-1, 4)]));
        assert!(!is_covered(interval(0, 9), &[interval(5, 9), interval(-1, 4)]));
    }
}
