//! One search tree on many threads, with a result that does not depend on their number.
//!
//! The open nodes are dealt into a fixed number of stacks. In a round every stack advances by a
//! fixed amount of work, knowing only the best result of the rounds before. So nothing that a
//! thread sees depends on timing, and even the witness is the same on every machine.

use covrad_budget::Budget;
use covrad_exact::error::Result;
use covrad_exact::hint;
use covrad_loops::parallel;

/// Enough for a large machine, and few enough that all the stacks fit in tens of megabytes.
const STACKS: usize = 256;

/// A branch-and-bound search.
pub trait Tree: Sync {
    type Node: Send;
    type Best: Clone + Send + Sync;

    /// How fast the number of stacks may grow. With few, a better result reaches them all sooner.
    const STACKS_PER_ROUND: usize = STACKS;

    /// Works depth first for about a millisecond, and returns a count of that work.
    ///
    /// If the budget ends within a node, that node stays on the stack.
    fn advance(
        &self,
        stack: &mut Vec<Self::Node>,
        best: &mut Self::Best,
        budget: &Budget,
    ) -> Result<u64>;

    fn is_better(&self, best: &Self::Best, than: &Self::Best) -> bool;

    /// Whether the rest of the tree no longer matters.
    fn is_settled(&self, best: &Self::Best) -> bool;

    /// Brings nodes made under the best result `old` up to date with `new`.
    fn rebase(&self, _stack: &mut [Self::Node], _old: &Self::Best, _new: &Self::Best) {}

    /// The best result, for progress reports.
    fn describe(&self, best: &Self::Best) -> String;
}

/// The open nodes of a search that can be left and taken up again.
pub struct Frontier<N> {
    stacks: Vec<Vec<N>>,
    rounds: usize,
}

impl<N: Send> Frontier<N> {
    pub fn new(roots: Vec<N>) -> Self {
        Self { stacks: if roots.is_empty() { Vec::new() } else { vec![roots] }, rounds: 0 }
    }

    /// Whether the search has ended, or has settled.
    pub fn is_empty(&self) -> bool {
        self.stacks.is_empty()
    }

    pub fn nodes(&self) -> impl Iterator<Item = &N> {
        self.stacks.iter().flatten()
    }

    /// Gives each stack a turn, and returns the sum of their counts.
    pub fn round<T: Tree<Node = N>>(
        &mut self,
        tree: &T,
        best: &mut T::Best,
        budget: &Budget,
    ) -> Result<u64> {
        let Self { stacks, rounds } = self;
        if *rounds > 0 {
            deal(stacks, T::STACKS_PER_ROUND.saturating_mul(*rounds + 3).min(STACKS));
        }
        *rounds += 1;
        let advance = |stack: &mut Vec<N>| {
            let mut own = best.clone();
            let count = if budget.is_spent() { 0 } else { tree.advance(stack, &mut own, budget)? };
            Ok((own, count))
        };
        let results: Vec<_> = match &mut stacks[..] {
            [only] => vec![advance(only)?],
            stacks => parallel::try_map(stacks.iter_mut(), advance)?,
        };
        // A stack that has settled is left in no state to go on, so its result ends the search even
        // if another stack has a better one.
        let is_settled = results.iter().any(|(own, _)| tree.is_settled(own));
        for (own, _) in results.iter().filter(|(own, _)| tree.is_settled(own) == is_settled) {
            if tree.is_better(own, best) {
                *best = own.clone();
            }
        }
        if is_settled {
            stacks.clear();
        }
        for (stack, (own, _)) in stacks.iter_mut().zip(&results) {
            tree.rebase(stack, own, best);
        }
        stacks.retain(|stack| !stack.is_empty());
        Ok(results.iter().map(|(_, count)| count).sum())
    }
}

/// Explores the tree below `roots`, of `expected` nodes. Returns the nodes left open, if time ran out.
pub fn explore<T: Tree>(
    tree: &T,
    mut roots: Vec<T::Node>,
    best: &mut T::Best,
    expected: Option<f64>,
    budget: &Budget,
) -> Result<Frontier<T::Node>> {
    // Most trees end here, and never meet a thread pool.
    let mut nodes = tree.advance(&mut roots, best, budget)?;
    if roots.is_empty() || tree.is_settled(best) {
        return Ok(Frontier::new(Vec::new()));
    }
    let progress = budget.progress("nodes", expected.map(hint::count)).estimated();
    let mut frontier = Frontier { rounds: 1, ..Frontier::new(roots) };
    while !frontier.is_empty() && !budget.is_spent() {
        nodes += frontier.round(tree, best, budget)?;
        progress.advance_with(std::mem::take(&mut nodes), || tree.describe(best));
    }
    Ok(frontier)
}

/// At most doubles the number of stacks. The bottom node of a tall stack has the most work below it.
fn deal<N>(stacks: &mut Vec<Vec<N>>, most: usize) {
    for _ in 0..stacks.len().min(most.saturating_sub(stacks.len())) {
        let Some(tallest) = stacks.iter_mut().filter(|s| s.len() > 1).max_by_key(|s| s.len())
        else {
            return;
        };
        let bottom = tallest.remove(0);
        stacks.push(vec![bottom]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each node is a result. Odd ones settle the search, as an incumbent that outgrows its word does.
    struct Numbers;

    impl Tree for Numbers {
        type Node = u32;
        type Best = u32;

        fn advance(&self, stack: &mut Vec<u32>, best: &mut u32, _: &Budget) -> Result<u64> {
            *best = stack.pop().max(Some(*best)).unwrap();
            Ok(1)
        }
        fn is_better(&self, best: &u32, than: &u32) -> bool {
            best > than
        }
        fn is_settled(&self, best: &u32) -> bool {
            best % 2 == 1
        }
        fn describe(&self, _: &u32) -> String {
            String::new()
        }
    }

    #[test]
    fn a_settled_stack_is_not_hidden_by_a_better_one() {
        let mut best = 0;
        explore(&Numbers, vec![3, 4, 2], &mut best, None, &Budget::UNLIMITED).unwrap();
        assert_eq!(best, 3);
    }
}
