//! The choice of the integer type and of the length of a row, for the exact search.

use covrad_exact::{Integer, Word};

use super::dbm::Dbm;
use super::search::Search;
use super::tree::{Root, TreeTask};
use crate::dispatch::MAX_REGION_RUNNERS;

/// Work for the exact search, that is generic over the word and the number of lanes.
pub(super) trait Task {
    type Output;
    fn run<W: Word, const N: usize>(self, root: Root) -> Self::Output;
}

impl<'a> Root<'a> {
    /// Runs a task in the narrowest registers that hold the exact numbers at this γ.
    pub(super) fn exactly<T: Task>(self, task: T) -> T::Output {
        let (d, bits) = (self.instance.speeds.len(), self.instance.bits(self.gap));
        // A row is the least number of lanes that holds d. Four lanes of 64 bits fill one register.
        match (d, bits <= <i32 as Word>::BITS, bits <= <i64 as Word>::BITS) {
            (4, _, true) => task.run::<i64, 4>(self),
            (..=8, true, _) => task.run::<i32, 8>(self),
            (..=8, _, true) => task.run::<i64, 8>(self),
            (..=8, ..) => task.run::<Integer, 8>(self),
            (..=16, true, _) => task.run::<i32, 16>(self),
            (..=16, _, true) => task.run::<i64, 16>(self),
            (..=16, ..) => task.run::<Integer, 16>(self),
            (_, _, true) => task.run::<i64, MAX_REGION_RUNNERS>(self),
            _ => task.run::<Integer, MAX_REGION_RUNNERS>(self),
        }
    }

    /// The exact search, and a stack with the region or the whole box on it.
    pub(super) fn start<W: Word, const N: usize>(self) -> (Search<'a, W, N>, Vec<Dbm<W, N>>) {
        let Self { instance, region, gap, enough, instructions } = self;
        // Room for the depth that four runners reach, whose whole tree costs only a few allocations.
        let mut stack = Vec::with_capacity(15);
        let d = instance.speeds.len();
        stack.push(Dbm::new(d, |i, j| instance.reach(region, gap, i, j)));
        for (a, b) in instance.sorted_pairs().filter(|_| region.is_none()) {
            stack[0].cut(d, a, b, &W::of(0));
        }
        (Search::new(instance, enough, instructions), stack)
    }
}

impl<T: TreeTask> Task for T {
    type Output = T::Output;

    fn run<W: Word, const N: usize>(self, root: Root) -> T::Output {
        let (tree, stack) = root.start::<W, N>();
        TreeTask::run(self, &tree, stack)
    }
}
