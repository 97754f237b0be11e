//! A stable sort, with the results of the standard one.

use std::cmp::Ordering;
use std::vec::IntoIter;

/// Up to this length, insertion is the quickest.
const SHORT: usize = 16;

/// The places of the items in ascending order. Equal ones keep theirs.
#[inline(never)]
fn ranking(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places: Vec<_> = (0..length).collect();
    places.sort_by(|&a, &b| compare(a, b));
    places
}

/// Brings the item of each place of the ranking to its rank, one cycle after another.
#[inline(never)]
fn rearrange(mut ranking: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for first in 0..ranking.len() {
        let mut rank = first;
        while ranking[rank] != first {
            let place = std::mem::replace(&mut ranking[rank], rank);
            swap(rank, place);
            rank = place;
        }
        ranking[rank] = rank;
    }
}

/// Sorts a slice.
pub trait Order<T> {
    /// As `sort_by`.
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    /// As `sort_by_cached_key`: each key is computed once.
    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);

    /// As `sort`.
    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        if self.len() > SHORT {
            let ranking = ranking(self.len(), &mut |a, b| compare(&self[a], &self[b]));
            return rearrange(ranking, &mut |a, b| self.swap(a, b));
        }
        for mut place in 1..self.len() {
            while place > 0 && compare(&self[place], &self[place - 1]).is_lt() {
                self.swap(place, place - 1);
                place -= 1;
            }
        }
    }

    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        if self.len() > 1 {
            let keys: Vec<_> = self.iter().map(key).collect();
            let ranking = ranking(keys.len(), &mut |a, b| keys[a].cmp(&keys[b]));
            rearrange(ranking, &mut |a, b| self.swap(a, b));
        }
    }
}

/// Sorts what an iterator gives.
pub trait Ordered: Iterator + Sized {
    /// As itertools' `sorted_by`.
    fn ordered_by(
        self,
        compare: impl FnMut(&Self::Item, &Self::Item) -> Ordering,
    ) -> IntoIter<Self::Item> {
        let mut items: Vec<_> = self.collect();
        items.order_by(compare);
        items.into_iter()
    }

    /// As its `sorted_by_cached_key`.
    fn ordered_by_key<K: Ord>(self, key: impl FnMut(&Self::Item) -> K) -> IntoIter<Self::Item> {
        let mut items: Vec<_> = self.collect();
        items.order_by_key(key);
        items.into_iter()
    }

    /// As its `sorted`.
    fn ordered(self) -> IntoIter<Self::Item>
    where
        Self::Item: Ord,
    {
        self.ordered_by(Ord::cmp)
    }
}

impl<I: Iterator> Ordered for I {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_standard_stable_sort() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in (0..3 * SHORT).chain([1000]).cycle().take(500) {
            let items: Vec<_> = (0..length).map(|place| (rng.u8(..9), place)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            assert!(items.iter().ordered_by(|a, b| a.0.cmp(&b.0)).eq(&expected));
            assert!(items.iter().ordered_by_key(|item| item.0).eq(&expected));
            assert!(items.iter().ordered().eq(&expected));
        }
    }
}
