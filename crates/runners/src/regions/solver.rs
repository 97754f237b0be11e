//! The tree of regions as a solver, which takes turns with the engines for polytopes.

use covrad_budget::Budget;
use covrad_covering::Engine;
use covrad_covering::portfolio::{Answer, Solver};
use covrad_covering::rounds::{Frontier, Tree};
use covrad_exact::error::Result;
use covrad_exact::{Rational, Word, frac};

use super::dbm::Dbm;
use super::instance::{Incumbent, Instance};
use super::search::Search;
use super::tree::Root;
use super::words::Task;
use crate::mu_of;

/// μ, and starting points that attain the gap.
pub(crate) type Worst = (Rational, Vec<Rational>);

/// A tree in any word.
trait Rounds {
    /// Returns its work, and `Some` once the tree is empty: whether an incumbent cut it short.
    fn round(&mut self, best: &mut Incumbent, budget: &Budget) -> Result<(u64, Option<bool>)>;
}

impl<W: Word, const N: usize> Rounds for (Search<'_, W, N>, Frontier<Dbm<W, N>>) {
    fn round(&mut self, best: &mut Incumbent, budget: &Budget) -> Result<(u64, Option<bool>)> {
        let (search, open) = self;
        open.round(search, best, budget)?;
        Ok((search.take_work(), open.is_empty().then(|| search.is_settled(best))))
    }
}

struct Open<'a>(&'a Instance, &'a Rational);

impl<'a> Task for Open<'a> {
    type Output = Box<dyn Rounds + 'a>;

    fn run<W: Word, const N: usize>(self, root: Root) -> Self::Output {
        let search = Search::new(self.0, self.1, root.instructions);
        Box::new((search, Frontier::new(root.start::<W, N>().1)))
    }
}

pub(crate) struct Regions<'a> {
    instance: &'a Instance,
    /// No gap is below this.
    least: &'a Rational,
    best: Incumbent,
    tree: Option<Box<dyn Rounds + 'a>>,
    work: u64,
}

impl<'a> Regions<'a> {
    /// The search begins with this guess at the gap.
    pub(crate) fn new(instance: &'a Instance, least: &'a Rational, guess: Rational) -> Self {
        Self { instance, least, best: Incumbent::guess(guess), tree: None, work: 0 }
    }
}

impl Solver<Answer<Worst>> for Regions<'_> {
    fn name(&self) -> Engine {
        Engine::Regions
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn step(&mut self, answer: &mut Answer<Worst>, budget: &Budget) -> Result<bool> {
        let Self { instance, least, best, tree, .. } = self;
        let open = || Root::new(instance, &best.gap).exactly(Open(instance, least));
        let (work, end) = tree.get_or_insert_with(open).round(best, budget)?;
        self.work = self.work.saturating_add(work);
        let Some(is_cut_short) = end else { return Ok(true) };
        // Unless it has the answer, it starts again: above a wrong guess, or in a wider word.
        *tree = None;
        if best.is_guess() {
            best.gap = frac(1, 2);
        } else if !is_cut_short || best.gap <= **least {
            answer.result = Some((mu_of(&best.gap), instance.starts(best)));
        }
        Ok(true)
    }

    fn report(&self, answer: &mut Answer<Worst>) {
        if !self.best.is_guess() {
            answer.bounds.lower = mu_of(&self.best.gap).max(answer.bounds.lower.clone());
        }
    }
}
