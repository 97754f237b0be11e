//! Several solvers in turns, until one of them meets the goal.
//!
//! This is the only scheduler. It shares work among the engines for a polytope, between those and the
//! engines for runners or for coins, and between the writers of a certificate. Work is counted and
//! never timed, so the result is the same on every machine.

use covrad_budget::Budget;
use covrad_exact::error::{Bounds, Error, Result};
use itertools::Itertools;

use super::Engine;

/// What is known so far. All the solvers of a portfolio read it, and add to it.
pub trait Goal {
    fn is_met(&self) -> bool;
}

impl<T> Goal for Option<T> {
    fn is_met(&self) -> bool {
        self.is_some()
    }
}

/// The goal of solvers that share nothing: a result, and until then bounds on μ.
#[derive(Clone)]
pub struct Answer<T> {
    pub result: Option<T>,
    pub bounds: Bounds,
}

impl<T> Goal for Answer<T> {
    fn is_met(&self) -> bool {
        self.result.is_some()
    }
}

/// A search that can be left and taken up again.
pub trait Solver<G> {
    fn name(&self) -> Engine;

    /// About the nanoseconds that it has taken, and that it knows its next step to take.
    fn work(&self) -> u64;

    /// Does a millisecond or so of work, or a longer step that it has announced. False if it gives up.
    fn step(&mut self, goal: &mut G, budget: &Budget) -> Result<bool>;

    /// It waits as if it had done this much more, which leaves the time to likelier solvers.
    fn pause(&self) -> u64 {
        0
    }

    /// Adds what its unfinished search proves.
    fn report(&self, _: &mut G) {}
}

/// A solver's place in a portfolio.
#[derive(Clone, Copy, PartialEq)]
pub struct Share {
    /// [`Engine::Auto`] stands for all the engines for a polytope together.
    pub engine: Engine,
    /// Its part of the work.
    pub weight: u64,
    /// It starts when it would have done this much work.
    pub delay: u64,
    /// The work that it must do in one piece before its first turn.
    pub setup: u64,
    /// A reserve gets no turn until all the others have given up.
    pub is_reserve: bool,
}

impl Share {
    pub fn new(engine: Engine, weight: u64) -> Self {
        Self { engine, weight, delay: 0, setup: 0, is_reserve: false }
    }
}

/// A solver that is ready for its first turn. `None` if it does not apply after all.
pub type Started<'a, G> = Result<Option<Box<dyn Solver<G> + 'a>>>;

struct Member<'a, G> {
    share: Share,
    solver: Option<Box<dyn Solver<G> + 'a>>,
}

impl<G> Member<'_, G> {
    /// Until it starts, this is the work of starting.
    fn work(&self) -> u64 {
        self.solver.as_ref().map_or(self.share.setup, |solver| solver.work())
    }

    /// The member with the least goes next.
    fn rank(&self) -> (bool, u64) {
        let pause = self.solver.as_ref().map_or(0, |solver| solver.pause());
        let ahead = self.work().saturating_add(self.share.delay).saturating_add(pause);
        (self.share.is_reserve, ahead / self.share.weight)
    }
}

type Start<'a, G> = dyn Fn(Engine, &Budget) -> Started<'a, G> + 'a;

/// Solvers at work on one goal. It too can be left and taken up again.
pub struct Portfolio<'a, G> {
    pub goal: G,
    members: Vec<Member<'a, G>>,
    start: Box<Start<'a, G>>,
    last: Engine,
}

impl<'a, G: Goal> Portfolio<'a, G> {
    /// `start` makes a solver once it has its first turn. The first share is the favourite.
    pub fn new(
        goal: G,
        shares: Vec<Share>,
        start: impl Fn(Engine, &Budget) -> Started<'a, G> + 'a,
    ) -> Self {
        let last = shares[0].engine;
        let members = shares.into_iter().map(|share| Member { share, solver: None }).collect();
        Self { goal, members, start: Box::new(start), last }
    }

    /// Whether the goal is met, or every solver has given up.
    pub(crate) fn is_over(&self) -> bool {
        self.goal.is_met() || self.members.is_empty()
    }

    /// The name of the solver that had the last turn. If none was needed, it is the favourite.
    pub fn last(&self) -> Engine {
        self.last
    }

    fn next(&self) -> Option<usize> {
        self.members.iter().position_min_by_key(|member| member.rank())
    }

    /// Its work so far, and what it knows its next turn to take.
    pub fn work(&self) -> u64 {
        let (next, members) = (self.next(), self.members.iter().enumerate());
        let counted = members.filter(|(k, member)| Some(*k) == next || member.solver.is_some());
        counted.fold(0, |sum, (_, member)| member.work().saturating_add(sum))
    }

    /// One turn, for the solver that is furthest behind its share.
    pub fn step(&mut self, budget: &Budget) -> Result<()> {
        budget.check()?;
        let Some(index) = self.next() else { return Ok(()) };
        let Member { share, solver } = &mut self.members[index];
        let goes_on = match solver {
            Some(solver) => {
                let goes_on = solver.step(&mut self.goal, budget)?;
                self.last = solver.name();
                goes_on
            }
            // It then knows what its first step takes, and may have to wait for that.
            None => {
                *solver = (self.start)(share.engine, budget)?;
                solver.is_some()
            }
        };
        if !goes_on {
            self.members.remove(index);
        }
        Ok(())
    }

    /// Takes turns until it is over.
    pub fn run(&mut self, budget: &Budget) -> Result<()> {
        let progress = budget.progress("steps", None);
        while !self.is_over() {
            self.step(budget)?;
            progress.advance(1);
        }
        Ok(())
    }

    /// The goal, with what the unfinished searches prove.
    pub(crate) fn proven(&self) -> G
    where
        G: Clone,
    {
        let mut goal = self.goal.clone();
        self.members.iter().flat_map(|member| &member.solver).for_each(|own| own.report(&mut goal));
        goal
    }
}

impl<T: Clone> Portfolio<'_, Answer<T>> {
    /// The result, and the engine that found it. If the budget ends first, the error has bounds.
    pub fn answer(mut self, budget: &Budget) -> Result<(T, Engine)> {
        match self.run(budget) {
            Ok(()) => Ok((self.goal.result.expect("some engine never gives up"), self.last)),
            Err(error) if error.is_interruption() => {
                Err(Error::OutOfTime(self.proven().bounds.into()))
            }
            Err(error) => Err(error),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// It meets the goal with its last step, or else gives up there.
    struct Countdown(Engine, u64, u64, bool);

    impl Solver<Option<()>> for Countdown {
        fn name(&self) -> Engine {
            self.0
        }

        fn work(&self) -> u64 {
            1000 * self.1
        }

        fn step(&mut self, goal: &mut Option<()>, _: &Budget) -> Result<bool> {
            self.1 += 1;
            *goal = (self.1 == self.2 && self.3).then_some(());
            Ok(self.1 < self.2)
        }
    }

    /// Boxes need 100 steps, if they succeed at all, and branching needs 40.
    fn winner(boxes: Share, succeeds: bool, branch: Share) -> Engine {
        let start = move |engine, _: &Budget| -> Started<_> {
            let (steps, succeeds) =
                if engine == Engine::Boxes { (100, succeeds) } else { (40, true) };
            Ok(Some(Box::new(Countdown(engine, 0, steps, succeeds))))
        };
        let mut portfolio = Portfolio::new(None, vec![boxes, branch], start);
        portfolio.run(&Budget::UNLIMITED).unwrap();
        assert!(portfolio.goal.is_met());
        portfolio.last()
    }

    #[test]
    fn weights_delays_and_reserves_decide_who_finishes() {
        let (boxes, branch) =
            (|weight| Share::new(Engine::Boxes, weight), Share::new(Engine::Branch, 1));
        assert_eq!(winner(boxes(2), true, branch), Engine::Branch);
        assert_eq!(winner(boxes(3), true, branch), Engine::Boxes);
        assert_eq!(winner(boxes(2), true, Share { delay: 15_000, ..branch }), Engine::Boxes);
        assert_eq!(winner(boxes(2), true, Share { setup: 60_000, ..branch }), Engine::Boxes);
        assert_eq!(winner(boxes(1), true, Share { is_reserve: true, ..branch }), Engine::Boxes);
        assert_eq!(winner(boxes(1), false, Share { is_reserve: true, ..branch }), Engine::Branch);
    }
}
